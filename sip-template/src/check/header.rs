//! Whether each header is there and well-formed, and which of its values each row is held against.

use core::cell::RefCell;

use sip_template_syntax::chars::skip_space;
use sip_template_syntax::element::ParsedValue;
use sip_template_syntax::form::Form;
use sip_template_syntax::header::{Count, Grammar, Header};
use sip_template_syntax::limits;
use sip_template_syntax::table::{HeaderRows, Presence, RowId};

use super::context::{FieldContext, HeaderContext};
use super::{Checker, Detail, Reporter};
use crate::Verdict;
use crate::case::describe::Contents;
use crate::message::{Headers, Lines, Name, ParseErrorAt, ParseErrorKind, boundary_of};

impl<'m> Checker<'_, 'm> {
    /// Checks the headers of the message or of a body part.
    pub(super) fn headers(&self, table_headers: &'static [HeaderRows], headers: Headers<'_, 'm>) {
        for rows in table_headers {
            let Some((header_row, presence)) = self.presence(rows.presence) else { continue };
            if presence == Presence::IfDemanded && !self.active.has_any(rows.all) {
                continue;
            }
            let lines = headers.lines(Name { header: rows.header, text: rows.name });
            match (lines.clone().next().map(skip_space), presence) {
                (None, Presence::Optional | Presence::Forbidden) => {}
                (None, _) => self.absent_header(rows, header_row, presence, &lines),
                (Some(first_line), Presence::Forbidden) => self.fail(header_row, first_line, Detail::Row),
                (Some(first_line), _) => {
                    if let Err(error) = self.present_header(rows, header_row, &lines, first_line) {
                        self.fail(header_row, error.at, Detail::Wrong(format_args!("{error}")));
                    }
                }
            }
        }
    }

    /// A missing header is one failure, of its own row.
    fn absent_header(&self, rows: &'static HeaderRows, header_row: RowId, presence: Presence, lines: &Lines<'_, 'm>) {
        let later = &lines.clone().values();
        let header = &HeaderContext { rows, lines, first: None, later, verdicts: RefCell::default() };
        let context = FieldContext { header: Some(header), ..FieldContext::bare(Form::Content, &[]) };
        let verdict = |row, reporter| self.value(self.expect(row), None, &context.for_row(self.row(row)), reporter);
        // An empty route is no header, so its row decides even where the header's own has a condition.
        let is_route = rows.header.grammar() == Grammar::Route && self.active.has_any(rows.sequences);
        if presence == Presence::Required && !is_route
            || self.counting(rows.all).any(|row| verdict(row, Reporter::Silent) == Verdict::Fail)
        {
            let contents = Contents(self.exchange, header_row, self.counting(rows.all));
            return self.fail(header_row, &[], Detail::Lacking(format_args!("the header{contents}")));
        }
        self.counting(rows.all).for_each(|row| self.record(row, verdict(row, self.reporter(row))));
    }

    /// Reads every value, and then checks the rows. It fails if the header is malformed.
    fn present_header(
        &self,
        rows: &'static HeaderRows,
        header_row: RowId,
        lines: &Lines<'_, 'm>,
        first_line: &'m [u8],
    ) -> Result<(), ParseErrorAt<'m>> {
        let malformed = |error| ParseErrorAt::in_header("", error);
        let (mut later, mut first) = (lines.clone().values(), ParsedValue::default());
        let first = later.read(&mut first).map_err(malformed)?.then_some(&first);
        let header = &HeaderContext { rows, lines, first, later: &later, verdicts: RefCell::default() };
        let context = &FieldContext { header: Some(header), ..FieldContext::bare(Form::Content, first_line) };

        // Rows about members are settled as the values go by, so that a list is read only once.
        let mut unsettled = self.active.has_any(rows.members).then(|| *self.active);
        let mut visit = |value: &ParsedValue<'m>| {
            if let Some(unsettled) = &mut unsettled {
                self.settle_members(rows, value, context, unsettled);
            }
        };
        first.inspect(|first| visit(first));
        if !later.is_done() {
            let (mut later, mut value, mut count) = (later.clone(), ParsedValue::default(), 1);
            while later.read(&mut value).map_err(malformed)? {
                count += 1;
                self.allow_another(rows, count).map_err(|kind| kind.in_header(rows.name, value.element.raw))?;
                visit(&value);
            }
        }
        if let (Header::ContentType, Some(first)) = (rows.header, first) {
            boundary_of(&first.element)?;
        }

        for row in self.counting(rows.sequences) {
            self.judge(row, Some(first_line), &context.for_row(self.row(row)));
        }
        if let Some(unsettled) = &unsettled {
            unsettled.among(rows.members).for_each(|row| self.unsettled_member(row, header, context));
        }
        self.entries(header, header_row, context);
        Ok(())
    }

    fn allow_another(&self, rows: &HeaderRows, count: usize) -> Result<(), ParseErrorKind> {
        // Only registrations, redirections and capability queries list several (RFC 3261 8.1.1.8, 12.1.1).
        let lists_contacts = || {
            matches!(self.message.status(), Some(300..400 | 485))
                || self.message.cseq().is_ok_and(|cseq| matches!(cseq.method, "REGISTER" | "OPTIONS"))
        };
        if rows.header.count() == Count::One || rows.header == Header::Contact && count == 2 && !lists_contacts() {
            Err(ParseErrorKind::RepeatedHeader)
        } else if count > limits::HEADER_VALUES {
            Err(ParseErrorKind::TooManyValues)
        } else {
            Ok(())
        }
    }
}
