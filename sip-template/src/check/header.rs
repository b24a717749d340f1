//! Whether each header is there and well-formed, and which of its values each row is held against.

use sip_template_syntax::chars::{same_ignoring_case, skip_space};
use sip_template_syntax::element::ParsedValue;
use sip_template_syntax::form;
use sip_template_syntax::header::{Grammar, Header};
use sip_template_syntax::table::{Expect, Fact, Field, HeaderRows, Presence, RowId, Source};

use super::context::{FieldContext, HeaderContext};
use super::{Checker, Detail, Reporter};
use crate::Verdict;
use crate::case::describe::Contents;
use crate::message::{HeaderRules, Headers, Lines, Name, ParseErrorAt, ParseErrorKind, boundary_of};

impl<'m> Checker<'_, 'm> {
    /// Checks the headers of the message or of a body part.
    pub(super) fn headers(&self, table_headers: &'static [HeaderRows], headers: Headers<'_, 'm>) {
        let parsed = &mut ParsedValue::default();
        for rows in table_headers {
            let Some((header_row, presence)) = self.presence(rows.presence) else { continue };
            if presence == Presence::IfDemanded && !self.active.has_any(rows.all) {
                continue;
            }
            let mut lines = headers.lines(Name { header: rows.header, text: rows.name });
            match (lines.next().map(skip_space), presence) {
                (None, Presence::Optional | Presence::Forbidden) => {}
                (None, _) => self.absent_header(rows, header_row, presence, &headers),
                (Some(first_line), Presence::Forbidden) => self.fail(header_row, first_line, Detail::Row),
                (Some(first_line), _) if self.is_as_written(rows, &headers, first_line, lines.is_done()) => {}
                (Some(first_line), _) => {
                    if let Err(error) = self.present_header(rows, header_row, &headers, first_line, lines, parsed) {
                        let row = self.row_of_parameter(rows, &error).unwrap_or(header_row);
                        self.fail(row, error.at, Detail::Wrong(format_args!("{error}")));
                    }
                }
            }
        }
    }

    /// A missing header is one failure, of its own row.
    #[cold]
    fn absent_header(
        &self,
        rows: &'static HeaderRows,
        header_row: RowId,
        presence: Presence,
        headers: &Headers<'_, 'm>,
    ) {
        let header = &HeaderContext::new(rows, headers, false);
        let context = FieldContext::of_header(header, &[]);
        let verdict = |row, reporter| self.value(self.expect(row), None, &context.for_row(self.row(row)), reporter);
        // An empty route is no header, so its row decides even where the header's own has a condition.
        let is_route = rows.header.grammar() == Grammar::Route && self.active.has_any(rows.sequences);
        let is_in_optional_entry = |row: RowId| {
            let optional = rows.entries.iter().filter(|entry| self.is_optional(entry));
            optional
                .flat_map(|entry| self.counting(entry.rows).chain(entry.presence.iter().map(|it| it.0)))
                .any(|it| it == row)
        };
        let demands = self.counting(rows.all).filter(|&row| !is_in_optional_entry(row));
        if presence == Presence::Required && !is_route
            || demands.clone().any(|row| verdict(row, Reporter::Silent) == Verdict::Fail)
        {
            let contents = Contents(self.exchange, header_row, demands);
            return self.fail(header_row, &[], Detail::Lacking(format_args!("the header{contents}")));
        }
        demands.for_each(|row| self.record(row, verdict(row, self.reporter(row))));
    }

    /// Reads every value, and then checks the rows. It fails if the header is malformed.
    #[inline(always)]
    fn present_header(
        &self,
        rows: &'static HeaderRows,
        header_row: RowId,
        headers: &Headers<'_, 'm>,
        first_line: &'m [u8],
        mut later_lines: Lines<'_, 'm>,
        value: &mut ParsedValue<'m>,
    ) -> Result<(), ParseErrorAt<'m>> {
        let splits_text = rows.header.grammar() == Grammar::Opaque && self.speaks_of_parameters(rows);
        let mut header = HeaderContext::new(rows, headers, splits_text);
        // Rows about members are settled as the values go by, so that a list is read only once.
        let mut unsettled = None;
        if self.active.has_any(rows.members) {
            unsettled = Some(*self.active);
        }
        let (mut rules, mut line) = (HeaderRules::new(self.message, rows.header), Some(first_line));
        while let Some(text) = line {
            let mut elements = headers.elements(rows.header, text, splits_text);
            while !elements.is_done() {
                elements.read(value).map_err(|error| ParseErrorAt::in_header("", error))?;
                if rules.count() == 1 && rows.header == Header::Contact && !self.lists_contacts() {
                    return Err(ParseErrorKind::RepeatedHeader.in_header(rows.name, value.element.raw));
                }
                rules.admit(value).map_err(without_header_name)?;
                if let Some(unsettled) = &mut unsettled {
                    self.settle_members(rows, value, &FieldContext::of_header(&header, first_line), unsettled);
                }
            }
            line = later_lines.next();
        }
        header.only = (rules.count() == 1).then_some(value);
        if let (Header::ContentType, Some(only)) = (rows.header, header.only) {
            boundary_of(&only.element)?;
        }

        let (header, context) = (&header, &FieldContext::of_header(&header, first_line));
        for row in self.counting(rows.sequences) {
            self.judge(row, Some(first_line), &context.for_row(self.row(row)));
        }
        if let Some(unsettled) = &unsettled {
            unsettled.among(rows.members).for_each(|row| self.unsettled_member(row, header, context));
        }
        self.entries(header, header_row, context);
        Ok(())
    }

    /// If what makes a header malformed is one parameter: the one row that names it.
    #[cold]
    fn row_of_parameter(&self, rows: &HeaderRows, error: &ParseErrorAt<'_>) -> Option<RowId> {
        let name = error.parameter(self.message.as_bytes())?;
        let names_it = |row: &RowId| match (self.row(*row).field, self.expect(*row)) {
            (Field::Parameter(known), _) => same_ignoring_case(known.as_bytes(), name),
            (Field::Feature | Field::UriParameter, &Expect::Not(inner) | &Expect::Optional(inner) | inner) => {
                matches!(inner, Expect::Is(Source::Literal(text)) if same_ignoring_case(form::feature(text.as_bytes()).0, name))
            }
            _ => false,
        };
        let mut naming = self.counting(rows.all).filter(names_it);
        naming.next().filter(|_| naming.next().is_none())
    }

    /// For rows and facts about its parameters, a header that is text is read as a list of values with parameters.
    #[inline(never)]
    fn speaks_of_parameters(&self, rows: &HeaderRows) -> bool {
        let is_parameter = |row| matches!(self.row(row).field, Field::Parameter(_));
        let is_about_parameter = |fact: &Fact| matches!(fact, Fact::Has(it) if it.field.is_some() && it.name.eq_ignore_ascii_case(rows.name));
        self.counting(rows.all).any(is_parameter) || self.exchange.table.facts.iter().any(is_about_parameter)
    }

    /// Only registrations, redirections and capability queries list several (RFC 3261 8.1.1.8, 12.1.1).
    #[cold]
    fn lists_contacts(&self) -> bool {
        let method = self.message.method().or_else(|| Some(self.message.cseq().ok()?.method));
        matches!(self.message.status(), Some(300..400 | 485)) || matches!(method, Some("REGISTER" | "OPTIONS"))
    }
}

/// A report names the row's header already.
#[cold]
fn without_header_name(error: ParseErrorAt<'_>) -> ParseErrorAt<'_> {
    match error.kind {
        ParseErrorKind::Syntax(_) => ParseErrorAt { header: None, ..error },
        _ => error,
    }
}
