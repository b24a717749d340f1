//! One field against one value form.

use sip_template_syntax::chars::{self, same_ignoring_case};
use sip_template_syntax::element::Element;
use sip_template_syntax::form::Form;
use sip_template_syntax::header::Grammar;
use sip_template_syntax::{compare, host, text, uri};

use super::{Checker, Detail, Reporter};
use crate::build::sink::Remainder;
use crate::case::exchange::Need;
use crate::input::Value;
use crate::message::{Headers, Lines, Name, Values};
use crate::{Scheme, Uri, Verdict, value_type};
use sip_template_syntax::table::{DialogText, Expect, Field, HeaderRows, Place, RowId, Source};

/// Where a field stands.
#[derive(Clone, Copy)]
pub(super) struct FieldContext<'s, 'm> {
    pub form: Form,
    pub field: &'static Field,
    pub element: Option<&'s Element<'m>>,
    pub header: Option<(&'s Headers<'s, 'm>, &'static HeaderRows)>,
    /// Whether the header has no other value.
    pub is_alone: bool,
    /// What a report points at when the field is absent.
    pub anchor: &'m [u8],
}

impl<'s, 'm> FieldContext<'s, 'm> {
    /// A field that is in no header.
    #[inline]
    pub fn bare(form: Form, anchor: &'m [u8]) -> Self {
        Self { form, field: &Field::Content, element: None, header: None, is_alone: false, anchor }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn in_header(headers: &'s Headers<'s, 'm>, section: &'static HeaderRows, anchor: &'m [u8]) -> Self {
        Self { header: Some((headers, section)), ..Self::bare(Form::Content, anchor) }
    }

    /// All lines of the field's header.
    #[inline]
    pub fn lines(&self) -> Option<Lines<'s, 'm>> {
        self.header.map(|(headers, section)| headers.lines(Name { header: section.header, text: section.name }))
    }

    /// All values of the field's header.
    #[inline]
    pub fn values(&self) -> Option<Values<'s, 'm>> {
        self.lines().map(Lines::values)
    }

    /// `found` as a URI, without reading it a second time.
    #[inline]
    pub fn uri(&self, found: &'m [u8]) -> Option<Uri<'m>> {
        let parsed = self.element.and_then(|element| element.uri);
        parsed.filter(|uri| core::ptr::eq(uri::bytes(uri), found)).or_else(|| uri::parse(found).ok())
    }

    /// `found` without quotes that mean nothing.
    #[inline]
    fn plain(&self, found: &'m [u8]) -> &'m [u8] {
        let may_be_quoted = matches!(self.field, Field::Parameter(_)) || self.form == Form::DisplayName;
        if may_be_quoted { text::unquoted(found).as_bytes() } else { found }
    }
}

impl<'m> Checker<'_, 'm> {
    /// Checks a row's field, records the verdict and captures.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn judge(&self, row: RowId, found: Option<&'m [u8]>, context: &FieldContext<'_, 'm>) {
        let data = self.row(row);
        let verdict = match (&data.expect, found) {
            (Expect::Is(Source::Literal(wanted)), Some(found)) if chars::same(found, wanted.as_bytes()) => {
                Verdict::Pass
            }
            (Expect::Any, Some([b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z', ..])) if context.form != Form::Token => {
                Verdict::Pass
            }
            (Expect::Absent, None) => Verdict::Pass,
            (expect, _) => self.value(expect, found, context, self.reporter(row)),
        };
        self.record(row, verdict);
        if verdict != Verdict::Fail {
            self.capture_within(data.capture, found, context.element);
        }
    }

    pub(super) fn value(
        &self,
        expect: &'static Expect,
        found: Option<&'m [u8]>,
        context: &FieldContext<'_, 'm>,
        reporter: Reporter<'_>,
    ) -> Verdict {
        let Some(bytes) = found else { return self.nothing(expect, context, reporter) };
        match expect {
            Expect::Nothing => Verdict::Pass,
            Expect::Any if context.form == Form::Token => {
                reporter.require(chars::TOKEN.spans(context.plain(bytes)), bytes)
            }
            Expect::Any => reporter.require(
                !context.plain(bytes).is_empty()
                    || context.element.is_none()
                    || matches!(context.form, Form::Phrase | Form::DisplayName),
                bytes,
            ),
            Expect::NonEmpty => reporter.require(!context.plain(bytes).trim_ascii().is_empty(), bytes),
            Expect::Flag => reporter.require(bytes.is_empty(), bytes),
            Expect::Absent => reporter.fail(bytes, Detail::Row),
            Expect::Optional(inner) => self.value(inner, found, context, reporter),
            Expect::All(all) => {
                all.iter().map(|one| self.value(one, found, context, reporter)).max().unwrap_or(Verdict::Pass)
            }
            Expect::OneOf(choices) => self.one_of(choices, found, context, reporter),
            Expect::Every(inner) if context.is_alone => self.value(inner, found, context, reporter),
            Expect::Every(inner) => self.every(inner, context, reporter),
            Expect::Not(_) if context.form == Form::Token && !chars::TOKEN.spans(context.plain(bytes)) => {
                reporter.fail(bytes, Detail::Row)
            }
            Expect::Not(banned) => match self.value(banned, found, context, reporter.without_failures()) {
                Verdict::Pass => reporter.fail(bytes, Detail::Row),
                Verdict::Fail => Verdict::Pass,
                Verdict::Inconclusive => Verdict::Inconclusive,
            },
            Expect::Is(source) => self.is(source, bytes, context, reporter),
            Expect::Pattern(pieces) => self.pattern(pieces, bytes, context, reporter),
            Expect::Entries(items) => self.sequence(items, context, reporter),
            Expect::Among(input) => self.among(*input, bytes, context, reporter),
            Expect::Prefix { prefix, is_case_sensitive: is_exact } => match self.exchange.resolve(prefix) {
                Ok(Value::Bytes(prefix)) => {
                    let head = context.plain(bytes).get(..prefix.len());
                    reporter.require(
                        head.is_some_and(|head| {
                            chars::same(head, prefix) || !is_exact && head.eq_ignore_ascii_case(prefix)
                        }),
                        bytes,
                    )
                }
                Ok(_) => reporter.needs(Need::Argument),
                Err(need) => reporter.needs(need),
            },
            Expect::Range(least, most) => reporter
                .require(chars::decimal(context.plain(bytes)).is_some_and(|it| (*least..=*most).contains(&it)), bytes),
            Expect::SameAs { original: place, otherwise } => self.echo(place, otherwise, found, context, reporter),
            Expect::BodyLength => match self.message.rest.len() {
                length if chars::decimal(bytes).is_some_and(|declared| declared as usize == length) => Verdict::Pass,
                length => reporter.fail(bytes, Detail::Expected(format_args!("{length}, the length of the body"))),
            },
            Expect::Link(part) => self.link(*part, context.uri(bytes), bytes, reporter),
            Expect::ServiceUrn(service) => {
                let rest = chars::strip_prefix_ignoring_case(bytes, service.as_bytes());
                let is_urn = context.uri(bytes).is_some_and(|uri| uri.scheme() == Scheme::Urn);
                reporter.require(is_urn && matches!(rest, Some([] | [b'.', ..])), bytes)
            }
            Expect::Endpoint(host, port) => self.endpoint(host, port, bytes, context, reporter),
            Expect::Custom(custom) => value_type::check(self, custom, context.form, bytes, context.element, reporter),
            Expect::Xml(pattern) => self.xml(pattern, bytes, reporter),
            Expect::Line(_) => reporter.fail(bytes, Detail::Row),
        }
    }

    #[inline(never)]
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
    #[inline(never)]
    fn nothing(&self, expect: &'static Expect, context: &FieldContext<'_, 'm>, reporter: Reporter<'_>) -> Verdict {
        match expect {
            Expect::Nothing | Expect::Absent | Expect::Optional(_) => Verdict::Pass,
            Expect::Not(_) if matches!(context.field, Field::Member | Field::Feature | Field::UriParameter) => {
                Verdict::Pass
            }
            Expect::All(all) => {
                all.iter().map(|one| self.nothing(one, context, reporter)).max().unwrap_or(Verdict::Pass)
            }
            Expect::OneOf(choices) => self.one_of(choices, None, context, reporter),
            Expect::Entries(items) => self.sequence(items, context, reporter),
            Expect::SameAs { original: place, otherwise } => self.echo(place, otherwise, None, context, reporter),
            _ => reporter.fail(context.anchor, Detail::Absent),
        }
    }

    #[inline(never)]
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
        let verdicts = context.values().into_iter().flatten().flatten().map(|element| {
            let context = FieldContext { element: Some(&element), anchor: element.raw, ..*context };
            self.value(inner, element.field(*context.field), &context, reporter)
        });
        verdicts.max().unwrap_or(Verdict::Pass)
    }

    pub(super) fn resolve(&self, source: &Source) -> Result<Value<'_>, Need> {
        match source {
            Source::Part(part) if self.assigned_part(*part).is_some_and(|part| !part.id.is_empty()) => {
                Ok(Value::Bytes(self.assigned_part(*part).map_or(&[][..], |part| part.id)))
            }
            _ => self.exchange.resolve(source),
        }
    }

    #[inline(never)]
    fn is(&self, source: &Source, found: &'m [u8], context: &FieldContext<'_, 'm>, reporter: Reporter<'_>) -> Verdict {
        if let Source::Literal(wanted) = source {
            return reporter.require(same_text(found, wanted.as_bytes(), context), found);
        }
        let holds = match self.resolve(source) {
            Ok(Value::Bytes(wanted)) if same_text(found, wanted, context) => true,
            Ok(Value::Bytes(wanted)) => match self.unfit_input(source, context.form, wanted) {
                Some(verdict) => return verdict,
                None => false,
            },
            Ok(Value::Number(wanted)) => {
                let is_free = matches!((source, self.exchange.choices.dialog), (Source::DialogNumber(field), Some(side)) if side.is_first(*field));
                chars::decimal(context.plain(found)).is_some_and(|found| is_free || found == wanted)
            }
            Ok(Value::Host(wanted)) => host::parse(context.plain(found)).is_ok_and(|found| found == wanted),
            Ok(Value::Transport(wanted)) => context.plain(found).eq_ignore_ascii_case(wanted.token().as_bytes()),
            Ok(Value::Content(wanted)) => {
                let mut rest = Remainder(Some(found));
                if let Err(why) = wanted.write_to(&mut rest) {
                    return self.refuse_input(self.exchange.input_name(source).unwrap_or_default(), why);
                }
                rest.0.is_some_and(<[u8]>::is_empty)
            }
            Ok(Value::Missing | Value::TokenList(_) | Value::Hex(_) | Value::Invalid(_)) => {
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
        reporter.require(holds, found)
    }

    /// An input that could match no message is the test's mistake, not the message's.
    #[cold]
    pub(super) fn unfit_input(&self, source: &Source, form: Form, text: &[u8]) -> Option<Verdict> {
        let name = self.exchange.input_name(source)?;
        form.check(text).err().map(|flaw| self.refuse_input(name, flaw.kind.words()))
    }

    #[inline(never)]
    fn echo(
        &self,
        place: &'static Place,
        otherwise: &'static Expect,
        found: Option<&'m [u8]>,
        context: &FieldContext<'_, 'm>,
        reporter: Reporter<'_>,
    ) -> Verdict {
        if place.field == Field::Sequence {
            return self.echo_sequence(place, context, reporter);
        }
        match (self.exchange.resolve(&Source::Request(place)), found) {
            (Ok(Value::Bytes(original)), Some(found)) => {
                let (value, original) = (context.plain_token(found), context.plain_token(original));
                let keeps_cookie =
                    *context.field != Field::Parameter("branch") || compare::same_cookie(value, original);
                reporter.require(keeps_cookie && compare::echoed(context.form, value, original), found)
            }
            (Ok(_), _) => reporter.fail(context.anchor, Detail::Absent),
            (Err(Need::RequestField(_)), _) => self.value(otherwise, found, context, reporter),
            // Whatever the request holds, one of the two readings wants the field.
            (Err(_), None) if self.nothing(otherwise, context, Reporter::Silent) == Verdict::Fail => {
                reporter.fail(context.anchor, Detail::Absent)
            }
            (Err(need), _) => reporter.needs(need),
        }
    }
}

impl FieldContext<'_, '_> {
    #[inline]
    fn plain_token<'t>(&self, text: &'t [u8]) -> &'t [u8] {
        if self.form == Form::Token { text::unquoted(text).as_bytes() } else { text }
    }
}

/// [`compare::field`], making use of what has been read already.
#[inline]
pub(super) fn same_text<'m>(found: &'m [u8], wanted: &[u8], context: &FieldContext<'_, 'm>) -> bool {
    match (context.form, context.element) {
        (Form::Value(grammar), Some(element)) if element.uri.is_none() && grammar != Grammar::Opaque => {
            let bare = element.value;
            if found == wanted || bare == wanted {
                true
            } else if wanted.len() != bare.len() && grammar == Grammar::Token {
                false
            } else if chars::find(b';', wanted).is_none() {
                compare::same_bare_value(grammar, bare, chars::trim(wanted))
            } else {
                let wanted = sip_template_syntax::element::parse(grammar, wanted);
                wanted.is_ok_and(|wanted| compare::includes(grammar, element, &wanted))
            }
        }
        (Form::Token, _) => same_ignoring_case(context.plain_token(found), wanted),
        (form, _) => compare::field(form, found, wanted),
    }
}
