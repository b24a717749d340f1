//! The start line, and whether each header is there and well-formed.

use sip_template_syntax::chars::{same, skip_space};
use sip_template_syntax::element::{self, Element, Elements};
use sip_template_syntax::form::{self, Form};
use sip_template_syntax::header::{Count, Grammar, Header};
use sip_template_syntax::limits;

use super::current::Current;
use super::value::FieldContext;
use super::{Checker, Detail, Reporter};
use crate::case::describe::Contents;
use crate::message::{Headers, ParseErrorAt, ParseErrorKind, boundary_of};
use crate::{Uri, Verdict};
use sip_template_syntax::table::{Expect, Field, HeaderRows, Presence, PresenceRows, RowData, RowId, Source};

impl<'m> Checker<'_, 'm> {
    pub(super) fn headers(&self) {
        let request_uri = self.start_line();
        self.sections(self.exchange.table.headers, &self.message.fields(), request_uri);
    }

    /// Returns the Request-URI, if a row had it read.
    fn start_line(&self) -> Option<Uri<'m>> {
        let (table, start) = (self.exchange.table, self.message.start_line);
        let (line_row, _) = self.presence(table.start_line.presence)?;
        if table.is_request != self.message.is_request() {
            let wanted = if table.is_request { "a request" } else { "a response" };
            self.fail(line_row, start.first_word(), Detail::Expected(format_args!("{wanted}")));
            return None;
        }
        let mut line = Element { raw: start.first_word(), value: start.first_word(), ..Element::default() };
        for row in self.counting(table.start_line.all) {
            let data = table.row(row);
            let Some(found) = start.field(data.field) else { continue };
            let read = match data.form {
                Form::RequestUri => form::request_uri(found).map(|uri| line.uri = Some(uri)),
                Form::Phrase => data.form.check(found),
                _ => Ok(()),
            };
            match read {
                Ok(()) => self.judge(
                    row,
                    Some(found),
                    &FieldContext { element: Some(&line), ..FieldContext::bare(data.form, found) },
                ),
                Err(flaw) => self.fail(row, flaw.at, Detail::Wrong(format_args!("{}", flaw.kind))),
            }
        }
        line.uri
    }

    /// The row that decides whether a header, an entry or a part must be there, and what it says.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn presence(&self, rows: PresenceRows) -> Option<(RowId, Presence)> {
        rows.iter().copied().find(|(row, _)| self.active.has(*row))
    }

    pub(super) fn sections(
        &self,
        sections: &'static [HeaderRows],
        headers: &Headers<'_, 'm>,
        request_uri: Option<Uri<'m>>,
    ) {
        let mut current = Current::new();
        for section in sections {
            let Some((header_row, presence)) = self.presence(section.presence) else { continue };
            let mut cursor = headers.cursor(section.header);
            let Some(first) = headers.next_line(section.header, section.name, &mut cursor).map(skip_space) else {
                if matches!(presence, Presence::Required | Presence::IfDemanded) {
                    self.absent(section, header_row, presence, headers);
                }
                continue;
            };
            let is_one_line = headers.next_line(section.header, section.name, &mut cursor).is_none();
            let context = &mut FieldContext::in_header(headers, section, first);
            if section.header == Header::To {
                // To mostly repeats it, and then need not be read again.
                current.element.uri = request_uri;
            }
            let has_rows = self.active.has_any(section.all);
            if presence == Presence::Forbidden {
                self.fail(header_row, first, Detail::Row);
            } else if has_rows || presence != Presence::IfDemanded {
                let is_done = is_one_line
                    && (self.is_sole_literal(section, first) || self.sole_value(section, context, &mut current));
                if !is_done {
                    self.all_values(section, header_row, context, &mut current);
                }
            }
        }
    }

    /// The common case: a header of fields, with one well-formed value. It says whether that was so.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sole_value(
        &self,
        section: &'static HeaderRows,
        context: &mut FieldContext<'_, 'm>,
        current: &mut Current<'m>,
    ) -> bool {
        let [entry] = section.entries else { return false };
        let mut elements = Elements::new(section.header, context.anchor);
        let is_sole = section.sequences.bits == 0
            && matches!(current.read(&mut elements), Ok(true))
            && elements.is_done()
            && (section.header != Header::ContentType || boundary_of(&current.element).is_ok());
        if is_sole {
            context.is_alone = true;
            self.entry(entry, current, context);
        }
        is_sole
    }

    /// Whether one row counts and `line` is its literal, which the compiler has proved valid.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_sole_literal(&self, section: &'static HeaderRows, line: &[u8]) -> bool {
        let mut rows = self.counting(section.all);
        let Some(row) = rows.next().map(|row| self.row(row)) else { return false };
        matches!(row, RowData { field: Field::Member | Field::Whole, expect: Expect::Is(Source::Literal(literal)), capture: None, .. }
            if same(line, literal.as_bytes()))
            && rows.next().is_none()
            && section.entries.len() < 2
            && !may_be_multipart(section, line)
    }

    /// A missing header is one failure, of its own row.
    #[inline(never)]
    fn absent(&self, section: &'static HeaderRows, header_row: RowId, presence: Presence, headers: &Headers<'_, 'm>) {
        let context = &FieldContext::in_header(headers, section, &[]);
        let verdict = |row, reporter| self.value(self.expect(row), None, &self.context_of(row, context), reporter);
        // An empty route is no header, so its row decides even where the header's own has a condition.
        let is_route = section.header.grammar() == Grammar::Route && self.active.has_any(section.sequences);
        if presence == Presence::Required && !is_route
            || self.counting(section.all).any(|row| verdict(row, Reporter::Silent) == Verdict::Fail)
        {
            let contents = Contents(self.exchange, header_row, self.counting(section.all));
            return self.fail(header_row, &[], Detail::Lacking(format_args!("the header{contents}")));
        }
        self.counting(section.all).for_each(|row| self.record(row, verdict(row, self.reporter(row))));
    }

    #[inline(never)]
    fn all_values(
        &self,
        section: &'static HeaderRows,
        header_row: RowId,
        context: &FieldContext<'_, 'm>,
        current: &mut Current<'m>,
    ) {
        let is_plainly_right = match section.header.grammar() {
            Grammar::Route | Grammar::TokenWithParameters if section.header.count() == Count::Sequence => {
                self.is_list_as_written(section, context)
            }
            Grammar::Token | Grammar::MediaType if section.header.count().is_list() => {
                self.is_plain_list(section, context)
            }
            _ => false,
        };
        if is_plainly_right {
            return;
        }
        if let Err(error) = self.well_formed_values(section, header_row, context, current) {
            self.fail(header_row, error.at, Detail::Wrong(format_args!("{error}")));
        }
    }

    /// Whether the header is one line of values without parameters, which spells each member as its row does.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_plain_list(&self, section: &'static HeaderRows, context: &FieldContext<'_, 'm>) -> bool {
        let mut values = [&[][..]; 16];
        let count = element::split_plain_list(section.header.grammar(), context.anchor, &mut values);
        let has = |row| {
            matches!(self.row(row), RowData { expect: Expect::Is(Source::Literal(wanted)), capture: None, .. }
            if values[..count].iter().any(|value| same(value, wanted.as_bytes())))
        };
        count > 0
            && self.counting(section.members).all(has)
            && context.lines().is_some_and(|mut it| it.nth(1).is_none())
    }

    /// Fails if the header is malformed.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn well_formed_values(
        &self,
        section: &'static HeaderRows,
        header_row: RowId,
        context: &FieldContext<'_, 'm>,
        current: &mut Current<'m>,
    ) -> Result<(), ParseErrorAt<'m>> {
        let mut count = 0;
        let Some(lines) = context.lines() else { return Ok(()) };
        for line in lines {
            let mut elements = Elements::new(section.header, line);
            while !elements.is_done() {
                current.read(&mut elements).map_err(|flaw| ParseErrorAt::in_header("", flaw))?;
                count += 1;
                if count > 1 {
                    self.allow_another(section, count)
                        .map_err(|kind| kind.in_header(section.name, current.element.raw))?;
                }
                for row in self.counting(section.members) {
                    if !current.settled.has(row) && self.settles(row, current, context) {
                        current.settled.insert(row);
                    }
                }
            }
        }
        if section.header == Header::ContentType {
            boundary_of(&current.element)?;
        }
        for row in self.counting(section.sequences) {
            self.judge(row, Some(context.anchor), &self.context_of(row, context));
        }
        self.counting(section.members)
            .filter(|&row| !current.settled.has(row))
            .for_each(|row| self.unsettled(row, context));
        match section.entries {
            [] => {}
            _ if section.header == Header::Via => self.hops(section, header_row, context),
            _ => self.entries_in_any_order(section, header_row, context),
        }
        Ok(())
    }

    fn allow_another(&self, section: &HeaderRows, count: usize) -> Result<(), ParseErrorKind> {
        // Only registrations, redirections and capability queries list several (RFC 3261 8.1.1.8, 12.1.1).
        let lists_contacts = || {
            matches!(self.message.status(), Some(300..400 | 485))
                || self.message.cseq().is_ok_and(|cseq| matches!(cseq.method, "REGISTER" | "OPTIONS"))
        };
        if section.header.count() == Count::One || section.header == Header::Contact && !lists_contacts() {
            Err(ParseErrorKind::RepeatedHeader)
        } else if count > limits::HEADER_VALUES {
            Err(ParseErrorKind::TooManyValues)
        } else {
            Ok(())
        }
    }

    #[inline]
    pub(super) fn context_of<'s>(&self, row: RowId, context: &FieldContext<'s, 'm>) -> FieldContext<'s, 'm> {
        let data = self.row(row);
        FieldContext { form: data.form, field: &data.field, ..*context }
    }
}

/// A multipart needs a boundary, which its row may leave out.
#[cfg_attr(not(debug_assertions), inline(always))]
fn may_be_multipart(section: &HeaderRows, value: &[u8]) -> bool {
    section.header == Header::ContentType && matches!(value, [b'm' | b'M', ..])
}

/// Where something that is missing from `text` would go.
#[inline]
pub(super) fn end_of(text: &[u8]) -> &[u8] {
    &text[text.len()..]
}
