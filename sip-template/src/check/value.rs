//! One field against one value form.

use sip_template_syntax::chars::{self, same_ignoring_case};
use sip_template_syntax::form::Form;
use sip_template_syntax::table::{DialogText, Expect, Field, RowId, Source};
use sip_template_syntax::{compare, host, uri};

use super::context::FieldContext;
use super::{Checker, Detail, Reporter};
use crate::case::describe::Named;
use crate::case::exchange::Need;
use crate::input::Value;
use crate::sink::Remainder;
use crate::{Scheme, Verdict, value_type};

impl<'m> Checker<'_, 'm> {
    /// Checks a row's field, records the verdict and captures.
    #[inline(always)]
    pub(super) fn judge(&self, row: RowId, found: Option<&'m [u8]>, context: &FieldContext<'_, 'm>) {
        let data = self.row(row);
        let verdict = self.value(&data.expect, found, context, self.reporter(row));
        self.record(row, verdict);
        if verdict != Verdict::Fail {
            self.capture(data.capture, found);
        }
    }

    /// The verdict of a value form on a field, which is `None` if the message lacks it.
    #[inline(always)]
    pub(super) fn value(
        &self,
        expect: &'static Expect,
        found: Option<&'m [u8]>,
        context: &FieldContext<'_, 'm>,
        reporter: Reporter<'_>,
    ) -> Verdict {
        match (expect, found) {
            (_, None) => self.absent_field(expect, context, reporter),
            (Expect::Is(Source::Literal(wanted)), Some(found)) => {
                reporter.require(same_literal(found, wanted.as_bytes(), context), found)
            }
            (_, Some(found)) => self.present_field(expect, found, context, reporter),
        }
    }

    fn present_field(
        &self,
        expect: &'static Expect,
        bytes: &'m [u8],
        context: &FieldContext<'_, 'm>,
        reporter: Reporter<'_>,
    ) -> Verdict {
        let found = Some(bytes);
        match expect {
            Expect::Nothing => Verdict::Pass,
            Expect::Any if context.form == Form::Token => {
                reporter.require(chars::TOKEN.spans(context.unquoted(bytes)), bytes)
            }
            Expect::Any => reporter.require(
                !context.unquoted(bytes).is_empty()
                    || context.element.is_none()
                    || matches!(context.form, Form::Phrase | Form::DisplayName),
                bytes,
            ),
            Expect::NonEmpty => reporter.require(!context.unquoted(bytes).trim_ascii().is_empty(), bytes),
            Expect::Flag => reporter.require(bytes.is_empty(), bytes),
            Expect::Absent => reporter.fail(bytes, Detail::Row),
            Expect::Optional(inner) => self.value(inner, found, context, reporter),
            Expect::All(all) => {
                all.iter().map(|one| self.value(one, found, context, reporter)).max().unwrap_or(Verdict::Pass)
            }
            Expect::OneOf(choices) => self.one_of(choices, found, context, reporter),
            Expect::Every(inner) => self.every(inner, context, reporter),
            Expect::Not(_) if context.form == Form::Token && !chars::TOKEN.spans(context.unquoted(bytes)) => {
                reporter.fail(bytes, Detail::Row)
            }
            Expect::Not(banned) => match self.value(banned, found, context, reporter.without_failures()) {
                Verdict::Pass => reporter.fail(bytes, Detail::Row),
                Verdict::Fail => Verdict::Pass,
                Verdict::Inconclusive => Verdict::Inconclusive,
            },
            Expect::Is(source) => self.is(self.exchange.source_under(source, self.active), bytes, context, reporter),
            Expect::Pattern(pieces) => self.pattern(pieces, bytes, context, reporter),
            Expect::Entries(items) => self.sequence(items, context, reporter),
            Expect::Among(input) => self.among(*input, bytes, context, reporter),
            Expect::Prefix { prefix, is_case_sensitive } => match self.exchange.resolve(prefix) {
                Ok(Value::Bytes(prefix)) => {
                    let text = context.unquoted(bytes);
                    let rest = if *is_case_sensitive {
                        text.strip_prefix(prefix)
                    } else {
                        chars::strip_prefix_ignoring_case(text, prefix)
                    };
                    reporter.require(rest.is_some(), bytes)
                }
                Ok(_) => reporter.needs(Need::Argument),
                Err(need) => reporter.needs(need),
            },
            Expect::Range(least, most) => reporter.require(
                chars::decimal(context.unquoted(bytes)).is_some_and(|it| (*least..=*most).contains(&it)),
                bytes,
            ),
            Expect::SameAs { .. } => self.copy(expect, found, context, reporter),
            Expect::Rest(rest) => self.rest_of_header(rest, context, reporter),
            Expect::BodyLength => match self.message.rest.len() {
                length if chars::decimal(bytes).is_some_and(|declared| declared as usize == length) => Verdict::Pass,
                length => reporter.fail(bytes, Detail::Expected(format_args!("{length}, the length of the body"))),
            },
            Expect::UnusedBranch => self.unused_branch(bytes, reporter),
            Expect::Link(part) => self.link(*part, context.uri(bytes), bytes, reporter),
            Expect::ServiceUrn(service) => {
                let rest = chars::strip_prefix_ignoring_case(bytes, service.as_bytes());
                let is_urn = context.uri(bytes).is_some_and(|uri| uri.scheme() == Scheme::Urn);
                reporter.require(is_urn && matches!(rest, Some([] | [b'.', ..])), bytes)
            }
            Expect::Endpoint(host, port) => self.endpoint(host, port, bytes, context, reporter),
            Expect::Custom(custom) => value_type::check(self, custom, context.form, bytes, context.element, reporter),
            Expect::Xml(pattern) => self.xml(pattern, bytes, reporter),
            Expect::Line(_) | Expect::HopsWithRows | Expect::AnyEntries => reporter.fail(bytes, Detail::Row),
        }
    }

    fn among(&self, input: u8, found: &'m [u8], context: &FieldContext<'_, 'm>, reporter: Reporter<'_>) -> Verdict {
        match (self.exchange.resolve(&Source::Input(input)), context.uri(found)) {
            (Ok(Value::Bytes(list)), Some(uri)) => {
                reporter.require(uri::list(list).flatten().any(|wanted| uri.satisfies(&wanted)), found)
            }
            (Ok(_), _) => reporter.fail(found, Detail::Row),
            (Err(need), _) => reporter.needs(need),
        }
    }

    /// The verdict on a field that is not there.
    pub(super) fn absent_field(
        &self,
        expect: &'static Expect,
        context: &FieldContext<'_, 'm>,
        reporter: Reporter<'_>,
    ) -> Verdict {
        match expect {
            Expect::Nothing | Expect::Absent | Expect::Optional(_) | Expect::Rest(_) => Verdict::Pass,
            Expect::Not(_) if matches!(context.field, Field::Member | Field::Feature | Field::UriParameter) => {
                Verdict::Pass
            }
            Expect::All(all) => {
                all.iter().map(|one| self.absent_field(one, context, reporter)).max().unwrap_or(Verdict::Pass)
            }
            Expect::OneOf(choices) => self.one_of(choices, None, context, reporter),
            // The header is there and this value lacks the field, which `inner` may well allow.
            Expect::Every(inner) if context.element.is_some() => self.every(inner, context, reporter),
            Expect::Entries(items) => self.sequence(items, context, reporter),
            Expect::SameAs { .. } => self.copy(expect, None, context, reporter),
            _ => reporter.fail(context.anchor, Detail::Absent),
        }
    }

    fn one_of(
        &self,
        choices: &'static [Expect],
        found: Option<&'m [u8]>,
        context: &FieldContext<'_, 'm>,
        reporter: Reporter<'_>,
    ) -> Verdict {
        match (
            choices.iter().map(|choice| self.value(choice, found, context, reporter.without_failures())).min(),
            found,
        ) {
            (Some(Verdict::Fail) | None, Some(bytes)) => reporter.fail(bytes, Detail::Row),
            (Some(Verdict::Fail) | None, None) => reporter.fail(context.anchor, Detail::Absent),
            (Some(verdict), _) => verdict,
        }
    }

    #[inline(never)]
    fn every(&self, inner: &'static Expect, context: &FieldContext<'_, 'm>, reporter: Reporter<'_>) -> Verdict {
        let Some(header) = context.header else { return Verdict::Pass };
        header.once(inner, context.field, reporter, || {
            let mut worst = Verdict::Pass;
            header.each_value(|_, value| {
                let context = FieldContext { element: Some(&value.element), anchor: value.element.raw, ..*context };
                worst = worst.max(self.value(inner, value.field(context.field), &context, reporter));
            });
            worst
        })
    }

    /// The value of a source. Only the checker knows which part of the message a part of the table stands for.
    pub(super) fn resolve(&self, source: &Source) -> Result<Value<'_>, Need> {
        match source {
            Source::Part(part) if self.assigned_part(*part).is_some_and(|part| !part.id.is_empty()) => {
                Ok(Value::Bytes(self.assigned_part(*part).map_or(&[][..], |part| part.id)))
            }
            _ => self.exchange.resolve(source),
        }
    }

    fn is(&self, source: &Source, found: &'m [u8], context: &FieldContext<'_, 'm>, reporter: Reporter<'_>) -> Verdict {
        let holds = match self.resolve(source) {
            Ok(Value::Bytes(wanted)) if same_text(found, wanted, context) => true,
            Ok(Value::Bytes(wanted)) => match self.unfit_input(source, context.form, wanted) {
                Some(verdict) => return verdict,
                None => false,
            },
            Ok(Value::Number(wanted)) => {
                let is_free = matches!((source, self.exchange.choices.dialog), (Source::DialogNumber(field), Some(side)) if side.is_first(*field));
                // A first number is below 2^31, so that counting on never wraps (RFC 3261 8.1.1.5, RFC 3262 3).
                chars::decimal(context.unquoted(found))
                    .is_some_and(|it| if is_free { it < 1 << 31 } else { it == wanted })
            }
            Ok(Value::Host(wanted)) => host::parse(context.unquoted(found)).is_ok_and(|found| found == wanted),
            Ok(Value::Transport(wanted)) => context.unquoted(found).eq_ignore_ascii_case(wanted.token().as_bytes()),
            Ok(Value::Content(wanted)) => {
                let mut rest = Remainder(Some(found));
                if let Err(why) = wanted.write_to(&mut rest) {
                    return self.refuse_input(self.exchange.input_name(source).unwrap_or_default(), why);
                }
                rest.0.is_some_and(<[u8]>::is_empty)
            }
            Ok(Value::Missing | Value::Encoded(_) | Value::Hex(_) | Value::Invalid(_)) => {
                return reporter.needs(Need::Argument);
            }
            // Whatever the dialog holds, a target is a SIP URI (RFC 3261 12.1).
            Err(_)
                if matches!(
                    source,
                    Source::DialogText(DialogText::RemoteTarget | DialogText::LocalTarget | DialogText::RequestUri)
                ) && !context.uri(found).is_some_and(|uri| uri.is_sip()) =>
            {
                return reporter.fail(found, Detail::Expected(format_args!("the dialog's target, which is a SIP URI")));
            }
            Err(need) => return reporter.needs(need),
        };
        match source {
            // The row may name the strict router, for which the target stands here.
            Source::DialogText(DialogText::RemoteTarget) if !holds && context.form == Form::RequestUri => {
                reporter.fail(found, Detail::Expected(format_args!("{}", Named(self.exchange, source))))
            }
            _ => reporter.require(holds, found),
        }
    }

    /// An input that could match no message is the test's mistake, not the message's.
    #[cold]
    pub(super) fn unfit_input(&self, source: &Source, form: Form, text: &[u8]) -> Option<Verdict> {
        let name = self.exchange.input_name(source)?;
        form.check(text).err().map(|error| self.refuse_input(name, error.kind.words()))
    }
}

/// [`same_text`] for a literal, which the compiler has proved valid. Only quotes make a text mean other than itself.
#[inline(always)]
fn same_literal<'m>(found: &'m [u8], wanted: &[u8], context: &FieldContext<'_, 'm>) -> bool {
    found == wanted && !found.starts_with(b"\"") || same_text(found, wanted, context)
}

/// Whether the field means `wanted`. A header value that has been read is not read again.
pub(super) fn same_text<'m>(found: &'m [u8], wanted: &[u8], context: &FieldContext<'_, 'm>) -> bool {
    match (context.form, context.element) {
        (Form::Value(grammar), Some(element)) => compare::includes_text(grammar, element, wanted),
        (Form::Token, _) => same_ignoring_case(context.unquoted(found), wanted),
        (form, _) => compare::field(form, found, wanted),
    }
}
