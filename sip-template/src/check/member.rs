//! Rows about one of several things: a value of a list, a feature tag or a URI parameter.

use sip_template_syntax::chars::{ascii, same_ignoring_case};
use sip_template_syntax::element::{Element, ParsedValue};
use sip_template_syntax::form::{self, Form};
use sip_template_syntax::header::{Grammar, Header};
use sip_template_syntax::table::{Expect, Field, HeaderRows, RowId, RowSet, Source};
use sip_template_syntax::{compare, uri, uri_compare};

use super::context::{FieldContext, HeaderContext, end_of};
use super::{Checker, Detail, Reporter};
use crate::Verdict;

impl<'m> Checker<'_, 'm> {
    /// Records the rows that this value of a list decides, and takes them out of `unsettled`.
    #[inline(never)]
    pub(super) fn settle_members(
        &self,
        rows: &HeaderRows,
        value: &ParsedValue<'m>,
        context: &FieldContext<'_, 'm>,
        unsettled: &mut RowSet,
    ) {
        // `q=0` takes a media range back, whatever another value says.
        let is_taken_back = rows.header == Header::Accept
            && matches!(&value.parameters[..], [q] if same_ignoring_case(q.name, b"q") && compare::is_zero_q(q.value));
        for row in self.counting(rows.members) {
            if is_taken_back && self.asks_for(row, value, context) {
                self.fail(row, value.element.raw, Detail::Wrong(format_args!("q=0, which refuses it")));
                unsettled.remove(row);
            } else if unsettled.has(row) && self.settles(row, value, context) {
                unsettled.remove(row);
            }
        }
    }

    #[cold]
    fn asks_for(&self, row: RowId, value: &ParsedValue<'m>, context: &FieldContext<'_, 'm>) -> bool {
        let data = self.row(row);
        let context = FieldContext { element: Some(&value.element), ..context.for_row(data) };
        matches!(data.expect, Expect::Is(_) | Expect::Pattern(_))
            && self.member(&data.expect, value, &context, Reporter::Silent) == Verdict::Pass
    }

    /// Whether this value of a list decides a row about its members, which is then recorded.
    fn settles(&self, row: RowId, parsed: &ParsedValue<'m>, context: &FieldContext<'_, 'm>) -> bool {
        let data = self.row(row);
        let context = FieldContext { element: Some(&parsed.element), ..context.for_row(data) };
        let is_refused = || {
            data.form == Form::Value(Grammar::MediaType)
                && matches!(parsed.parameter(b"q"), Some(q) if compare::is_zero_q(q.value))
        };
        let holds = |expect| self.member(expect, parsed, &context, Reporter::Silent) == Verdict::Pass && !is_refused();
        match &data.expect {
            Expect::Not(_) if data.field == Field::Feature && holds(&data.expect) => return false,
            Expect::Not(banned) if data.field == Field::Feature || holds(banned) => {
                self.fail(row, parsed.element.raw, Detail::Row)
            }
            Expect::Not(_) => return false,
            expect if !holds(expect) => return false,
            _ if matches!(data.field, Field::Feature) => self.capture_parameter(row, &parsed.element),
            _ => self.capture(data.capture, Some(parsed.element.raw)),
        }
        true
    }

    /// No value of the list passed the row. One may still have come close, for want of an input.
    pub(super) fn unsettled_member(&self, row: RowId, header: &HeaderContext<'_, 'm>, context: &FieldContext<'_, 'm>) {
        let (expect, is_banned) = match self.expect(row) {
            Expect::Not(banned) => (*banned, true),
            Expect::Optional(_) => return,
            expect => (expect, false),
        };
        let reporter = self.reporter(row);
        let mut is_undecided = false;
        header.each_value(|_, value| {
            let context = FieldContext { element: Some(&value.element), ..context.for_row(self.row(row)) };
            is_undecided = is_undecided
                || self.member(expect, value, &context, reporter.without_failures()) == Verdict::Inconclusive;
        });
        match (is_undecided, is_banned) {
            (true, _) => self.record(row, Verdict::Inconclusive),
            (false, true) => {}
            (false, false) => self.fail(row, context.anchor, Detail::Row),
        }
    }

    #[inline(always)]
    pub(super) fn member(
        &self,
        expect: &'static Expect,
        parsed: &ParsedValue<'m>,
        context: &FieldContext<'_, 'm>,
        reporter: Reporter<'_>,
    ) -> Verdict {
        match context.field {
            Field::Feature | Field::UriParameter => self.named_parameter(expect, parsed, context, reporter),
            _ => self.value(expect, Some(parsed.element.raw), context, reporter),
        }
    }

    /// A row that names a feature tag or a URI parameter in its value.
    fn named_parameter(
        &self,
        expect: &'static Expect,
        parsed: &ParsedValue<'m>,
        context: &FieldContext<'_, 'm>,
        reporter: Reporter<'_>,
    ) -> Verdict {
        let element = &parsed.element;
        let wanted = match expect {
            Expect::Is(Source::Literal(wanted)) => wanted,
            Expect::Not(Expect::Is(Source::Literal(banned))) => {
                return reporter.require(!has_banned(element, context.field, banned), element.raw);
            }
            Expect::Optional(_) => return Verdict::Pass,
            _ => return self.value(expect, Some(element.raw), context, reporter),
        };
        let (name, value) = form::feature(wanted.as_bytes());
        if matches!(context.field, Field::UriParameter) {
            let at = element.uri.as_ref().map_or(element.raw, uri::bytes);
            return reporter.require(element.uri.is_some_and(|uri| uri_compare::has_parameter(&uri, name, value)), at);
        }
        match parsed.parameter(name) {
            Some(found) if compare::covers_feature(found.value, value) => Verdict::Pass,
            Some(found) => reporter.fail(if found.value.is_empty() { found.name } else { found.value }, Detail::Row),
            None => reporter.fail(end_of(element.raw), Detail::Absent),
        }
    }

    /// Captures the value of the feature tag or the URI parameter that the row names.
    #[inline]
    pub(super) fn capture_parameter(&self, row: RowId, element: &Element<'m>) {
        let data = self.row(row);
        if data.capture.is_some()
            && let Expect::Is(Source::Literal(wanted)) | Expect::Optional(Expect::Is(Source::Literal(wanted))) =
                &data.expect
        {
            let name = form::feature(wanted.as_bytes()).0;
            let found = match data.field {
                Field::Feature => element.parameter(name),
                _ => element.uri.and_then(|uri| uri.param(ascii(name))).map(str::as_bytes),
            };
            self.capture(data.capture, found);
        }
    }
}

/// A name alone is banned with any value, but for a feature tag's `FALSE`.
fn has_banned(element: &Element<'_>, field: &Field, banned: &str) -> bool {
    let (name, value) = form::feature(banned.as_bytes());
    if *field == Field::UriParameter {
        return element.uri.is_some_and(|uri| uri_compare::has_parameter_at_all(&uri, name, value));
    }
    let is_banned = |found| match value {
        [] => !compare::covers_feature(b"FALSE", found),
        _ => compare::covers_feature(found, value),
    };
    element.each_parameter().any(|found| same_ignoring_case(found.name, name) && is_banned(found.value))
}
