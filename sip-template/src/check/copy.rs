//! Fields, headers and bodies that are copies of another message's.

use core::{ptr, slice};

use sip_template_syntax::copy::{self, ViaChanges};
use sip_template_syntax::element::{Element, split_list};
use sip_template_syntax::form::Form;
use sip_template_syntax::header::{Grammar, Header};
use sip_template_syntax::table::{Expect, Field, Place, Rest, Source};
use sip_template_syntax::{chars, compare, text};

use super::context::{FieldContext, end_of};
use super::{Checker, Detail, Reporter};
use crate::case::exchange::Need;
use crate::input::Value;
use crate::message::Name;
use crate::{Message, Verdict};

impl<'m> Checker<'_, 'm> {
    /// The verdict of an [`Expect::SameAs`].
    pub(super) fn copy(
        &self,
        expect: &'static Expect,
        found: Option<&'m [u8]>,
        context: &FieldContext<'_, 'm>,
        reporter: Reporter<'_>,
    ) -> Verdict {
        let Expect::SameAs { original: place, otherwise } = expect else { return Verdict::Fail };
        if place.field == Field::Sequence {
            return self.sequence(slice::from_ref(expect), context, reporter);
        }
        match (self.exchange.resolve(&Source::Verbatim(place)), found) {
            (Ok(Value::Bytes(original)), Some(found)) => {
                reporter.require(is_copy(place, found, original, context), found)
            }
            (Ok(Value::Number(wanted)), Some(found)) => reporter.require(chars::decimal(found) == Some(wanted), found),
            (Ok(_), _) => reporter.fail(context.anchor, Detail::Absent),
            (Err(need), _) if need.is_absent_field() => self.value(otherwise, found, context, reporter),
            (Err(Need::NumberInRange(_)), _) => {
                let message = self.exchange.message_name(place);
                let words = format_args!("no such message: counting on from {message} leaves the range of numbers");
                reporter.fail(found.unwrap_or(context.anchor), Detail::Expected(words))
            }
            // Whatever the other message holds, one of the two readings wants the field.
            (Err(_), None) if self.absent_field(otherwise, context, Reporter::Silent) == Verdict::Fail => {
                reporter.fail(context.anchor, Detail::Absent)
            }
            (Err(need), _) => reporter.needs(need),
        }
    }

    /// How a Via entry may differ from its original. Each of the two may be the top entry of its message.
    pub(super) fn via_changes(&self, original: &Message<'_>, was_top: bool, is_top: bool) -> ViaChanges {
        let is_response = !self.message.is_request();
        ViaChanges {
            source: was_top && original.is_request() && (is_response || !is_top),
            keep_value: is_response && (is_top || !original.is_request()),
            drops_keep: is_top && self.message.method() == Some("ACK"),
        }
    }

    /// The parameters that have no row, and the values after the first.
    pub(super) fn rest_of_header(
        &self,
        rest: &'static Rest,
        context: &FieldContext<'_, 'm>,
        reporter: Reporter<'_>,
    ) -> Verdict {
        let (place, message) = (&rest.original, self.exchange.message_name(&rest.original));
        let (Some(found), Some(own), Some((header, text))) = (context.element, context.header, place.header) else {
            return Verdict::Pass;
        };
        if !own.is_first(found) {
            return reporter.fail(found.raw, Detail::Expected(format_args!("the values in the order of {message}")));
        }
        let verdict = self.exchange.with_message(place, |original| {
            let (name, is_via) = (Name { header, text }, header == Header::Via);
            let first = original.fields().values(name).next().transpose();
            // Where the original lacks the header, the row of the main field decides.
            let Some(first) = first.map_err(|_| self.exchange.unreadable(place))? else { return Ok(Verdict::Pass) };
            let changes = if is_via { self.via_changes(original, true, true) } else { ViaChanges::default() };
            let parameters = self.other_parameters(rest, found, &first, changes, reporter);
            // Each hop of a Via has its own rows.
            if is_via || parameters == Verdict::Fail {
                return Ok(parameters);
            }
            let own_name = Name { header: own.rows.header, text: own.rows.name };
            let pairs = pairs(values(self.message, own_name).skip(1), values(original, name).skip(1));
            let is_same = |found: &[u8], original: &[u8]| copy::same_value(header.grammar(), found, original, changes);
            Ok(first_difference(pairs, is_same, (text, message), reporter))
        });
        verdict.unwrap_or_else(|need| reporter.needs(need))
    }

    fn other_parameters(
        &self,
        rest: &Rest,
        found: &Element<'_>,
        original: &Element<'_>,
        changes: ViaChanges,
        reporter: Reporter<'_>,
    ) -> Verdict {
        let has_row = |name: &[u8]| rest.excepts(name, |row| self.active.has(row));
        let Some(changed) = copy::changed_parameter(found, original, changes, has_row) else { return Verdict::Pass };
        let (name, message) = (text::verbatim(changed.name), self.exchange.message_name(&rest.original));
        let own = found.each_parameter().find(|it| it.name.eq_ignore_ascii_case(changed.name));
        let at = own.map_or(end_of(found.raw), |own| if own.value.is_empty() { own.name } else { own.value });
        let words = match original.parameter(changed.name) {
            _ if changes.drops_keep && name.eq_ignore_case("keep") => format_args!("no {name} in an ACK (RFC 6223)"),
            None => format_args!("no {name}, as in {message}"),
            Some([]) => format_args!("{name} without a value, as in {message}"),
            Some(_) => format_args!("{name}={}, as in {message}", text::verbatim(changed.value)),
        };
        reporter.fail(at, if own.is_some() { Detail::Expected(words) } else { Detail::Lacking(words) })
    }

    /// The rows of `other-headers`, and those that make the whole body a copy.
    pub(super) fn copied_headers_and_body(&self) {
        let table = self.exchange.table;
        for row in self.counting(table.other_headers) {
            let Expect::Rest(rest) = self.expect(row) else { continue };
            let reporter = self.reporter(row);
            let compare = |original: &Message<'_>| Ok(self.other_headers(rest, original, reporter));
            self.record(
                row,
                self.exchange.with_message(&rest.original, compare).unwrap_or_else(|it| reporter.needs(it)),
            );
        }
        for row in self.counting(table.copied_body) {
            let body = Some(self.message.rest).filter(|body| !body.is_empty());
            self.judge(row, body, &FieldContext::bare(Form::Content, &[]));
        }
    }

    /// Each header of the original that has no row keeps its values and their order (RFC 3261 16.6).
    fn other_headers(&self, rest: &Rest, original: &Message<'_>, reporter: Reporter<'_>) -> Verdict {
        let message = self.exchange.message_name(&rest.original);
        let verdicts = original.fields().all_lines().map(|(header, written, value)| {
            let text = if header == Header::Extension { chars::ascii(written) } else { header.name() };
            let (name, grammar) = (Name { header, text }, header.grammar());
            let is_first_line = original.fields().lines(name).next().is_some_and(|first| ptr::eq(first, value));
            if !is_first_line || rest.excepts(text.as_bytes(), |row| self.active.has(row)) {
                return Verdict::Pass;
            }
            if self.message.fields().lines(name).next().is_none() {
                let value = text::verbatim(chars::trim(value));
                return reporter.fail(&[], Detail::Lacking(format_args!("{text}: {value} (as in {message})")));
            }
            let is_same = |found: &[u8], original: &[u8]| {
                copy::same_value(grammar, found, original, ViaChanges::default())
                    && copy::same_display_name(grammar, found, original)
            };
            first_difference(
                pairs(values(self.message, name), values(original, name)),
                is_same,
                (text, message),
                reporter,
            )
        });
        verdicts.max().unwrap_or(Verdict::Pass)
    }
}

fn is_copy(place: &Place, found: &[u8], original: &[u8], context: &FieldContext<'_, '_>) -> bool {
    match (context.form, place.field, context.element) {
        // The parameters are the business of the rest of the copy.
        (Form::Value(grammar), Field::Value, Some(element)) => {
            compare::same_bare_value(grammar, element.value, original)
        }
        (form, Field::Parameter("branch"), _) => {
            compare::same_cookie(found, original) && copy::same_field(form, found, original)
        }
        (form, ..) => copy::same_field(form, found, original),
    }
}

/// The unread values of a header. One of unknown grammar may be a list, so its commas separate as lines do.
pub(super) fn values<'i, 'a>(message: &'i Message<'a>, name: Name<'i>) -> impl Iterator<Item = &'a [u8]> {
    let is_list = name.header.count().is_list() || name.header.grammar() == Grammar::Opaque;
    message.fields().lines(name).flat_map(move |line| {
        let whole = (!is_list).then(|| chars::trim(line));
        split_list(if is_list { line } else { &[] }).chain(whole)
    })
}

/// The items of two lists side by side, until both have ended.
fn pairs<'a>(
    mut found: impl Iterator<Item = &'a [u8]>,
    mut original: impl Iterator<Item = &'a [u8]>,
) -> impl Iterator<Item = (Option<&'a [u8]>, Option<&'a [u8]>)> {
    core::iter::from_fn(move || Some((found.next(), original.next())).filter(|pair| *pair != (None, None)))
}

fn first_difference<'a>(
    mut pairs: impl Iterator<Item = (Option<&'a [u8]>, Option<&'a [u8]>)>,
    is_same: impl Fn(&[u8], &[u8]) -> bool,
    (header, message): (&str, &str),
    reporter: Reporter<'_>,
) -> Verdict {
    match pairs.find(|(found, original)| !found.zip(*original).is_some_and(|(a, b)| is_same(a, b))) {
        None => Verdict::Pass,
        Some((found, None)) => {
            let words = format_args!("no more values of {header} than in {message}");
            reporter.fail(found.unwrap_or_default(), Detail::Expected(words))
        }
        Some((found, Some(original))) => {
            let words = format_args!("{header}: {} (as in {message})", text::verbatim(original));
            reporter.fail(found.unwrap_or_default(), found.map_or(Detail::Lacking(words), |_| Detail::Expected(words)))
        }
    }
}
