//! One field against one value form.

use sip_template_syntax::chars::{self, same_ignoring_case};
use sip_template_syntax::element::Element;
use sip_template_syntax::form::Form;
use sip_template_syntax::header::Grammar;
use sip_template_syntax::{compare, host, text, uri};

use super::{Checker, Detail, Tell};
use crate::build::sink::Remainder;
use crate::exchange::{Need, field_of};
use crate::input::Value;
use crate::message::{Headers, Lines, Name, Values};
use crate::{Scheme, Uri, Verdict, value_type};
use sip_template_syntax::table::{DialogText, Expect, Field, HeaderRows, Place, RowId, Source};

/// Where a field stands.
#[derive(Clone, Copy)]
pub(super) struct Site<'s, 'm> {
    pub form: Form,
    pub field: &'static Field,
    pub element: Option<&'s Element<'m>>,
    pub header: Option<(&'s Headers<'s, 'm>, &'static HeaderRows)>,
    /// Whether the header has no other value.
    pub is_alone: bool,
    /// What a report points at when the field is absent.
    pub anchor: &'m [u8],
}

impl<'s, 'm> Site<'s, 'm> {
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
    pub(super) fn judge(&self, row: RowId, found: Option<&'m [u8]>, site: &Site<'_, 'm>) {
        let data = self.row(row);
        let verdict = match (&data.expect, found) {
            (Expect::Is(Source::Literal(wanted)), Some(found)) if chars::same(found, wanted.as_bytes()) => {
                Verdict::Pass
            }
            (Expect::Any, Some([b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z', ..])) if site.form != Form::Token => {
                Verdict::Pass
            }
            (Expect::Absent, None) => Verdict::Pass,
            (expect, _) => self.value(expect, found, site, self.tell(row)),
        };
        self.record(row, verdict);
        if verdict != Verdict::Fail {
            self.capture_within(data.capture, found, site.element);
        }
    }

    pub(super) fn value(
        &self,
        expect: &'static Expect,
        found: Option<&'m [u8]>,
        site: &Site<'_, 'm>,
        tell: Tell<'_>,
    ) -> Verdict {
        let Some(bytes) = found else { return self.nothing(expect, site, tell) };
        match expect {
            Expect::Nothing => Verdict::Pass,
            Expect::Any if site.form == Form::Token => tell.unless(chars::TOKEN.spans(site.plain(bytes)), bytes),
            Expect::Any => tell.unless(
                !site.plain(bytes).is_empty()
                    || site.element.is_none()
                    || matches!(site.form, Form::Phrase | Form::DisplayName),
                bytes,
            ),
            Expect::NonEmpty => tell.unless(!site.plain(bytes).trim_ascii().is_empty(), bytes),
            Expect::Flag => tell.unless(bytes.is_empty(), bytes),
            Expect::Absent => tell.fail(bytes, Detail::Row),
            Expect::Optional(inner) => self.value(inner, found, site, tell),
            Expect::All(all) => all.iter().map(|one| self.value(one, found, site, tell)).max().unwrap_or(Verdict::Pass),
            Expect::OneOf(choices) => self.one_of(choices, found, site, tell),
            Expect::Every(inner) if site.is_alone => self.value(inner, found, site, tell),
            Expect::Every(inner) => self.every(inner, site, tell),
            Expect::Not(_) if site.form == Form::Token && !chars::TOKEN.spans(site.plain(bytes)) => {
                tell.fail(bytes, Detail::Row)
            }
            Expect::Not(banned) => match self.value(banned, found, site, tell.needs_only()) {
                Verdict::Pass => tell.fail(bytes, Detail::Row),
                Verdict::Fail => Verdict::Pass,
                Verdict::Inconclusive => Verdict::Inconclusive,
            },
            Expect::Is(source) => self.is(source, bytes, site, tell),
            Expect::Pattern(pieces) => self.pattern(pieces, bytes, site, tell),
            Expect::Entries(items) => self.sequence(items, site, tell),
            Expect::Among(input) => self.among(*input, bytes, site, tell),
            Expect::Prefix { prefix, is_case_sensitive: is_exact } => match self.exchange.resolve(prefix) {
                Ok(Value::Bytes(prefix)) => {
                    let head = site.plain(bytes).get(..prefix.len());
                    tell.unless(
                        head.is_some_and(|head| {
                            chars::same(head, prefix) || !is_exact && head.eq_ignore_ascii_case(prefix)
                        }),
                        bytes,
                    )
                }
                Ok(_) => tell.needs(Need::Argument),
                Err(need) => tell.needs(need),
            },
            Expect::Range(least, most) => {
                tell.unless(chars::decimal(site.plain(bytes)).is_some_and(|it| (*least..=*most).contains(&it)), bytes)
            }
            Expect::SameAs { original: place, otherwise } => self.echo(place, otherwise, found, site, tell),
            Expect::BodyLength => match self.message.rest.len() {
                length if chars::decimal(bytes).is_some_and(|declared| declared as usize == length) => Verdict::Pass,
                length => tell.fail(bytes, Detail::Expected(format_args!("{length}, the length of the body"))),
            },
            Expect::Link(part) => self.link(*part, site.uri(bytes), bytes, tell),
            Expect::ServiceUrn(service) => {
                let rest = chars::strip_prefix_ignoring_case(bytes, service.as_bytes());
                let is_urn = site.uri(bytes).is_some_and(|uri| uri.scheme() == Scheme::Urn);
                tell.unless(is_urn && matches!(rest, Some([] | [b'.', ..])), bytes)
            }
            Expect::Endpoint(host, port) => self.endpoint(host, port, bytes, site, tell),
            Expect::Custom(custom) => value_type::check(self, custom, site.form, bytes, site.element, tell),
            Expect::Xml(pattern) => self.xml(pattern, bytes, tell),
            Expect::Line(_) => tell.fail(bytes, Detail::Row),
        }
    }

    #[inline(never)]
    fn among(&self, input: u8, found: &'m [u8], site: &Site<'_, 'm>, tell: Tell<'_>) -> Verdict {
        match (self.exchange.resolve(&Source::Input(input)), site.uri(found)) {
            (Ok(Value::Bytes(list)), Some(uri)) => {
                tell.unless(uri::list(list).flatten().any(|wanted| uri.satisfies(&wanted)), found)
            }
            (Ok(_), _) => tell.fail(found, Detail::Row),
            (Err(need), _) => tell.needs(need),
        }
    }

    /// The verdict on a field that is not there.
    #[inline(never)]
    fn nothing(&self, expect: &'static Expect, site: &Site<'_, 'm>, tell: Tell<'_>) -> Verdict {
        match expect {
            Expect::Nothing | Expect::Absent | Expect::Optional(_) => Verdict::Pass,
            Expect::Not(_) if matches!(site.field, Field::Member | Field::Feature | Field::UriParameter) => {
                Verdict::Pass
            }
            Expect::All(all) => all.iter().map(|one| self.nothing(one, site, tell)).max().unwrap_or(Verdict::Pass),
            Expect::OneOf(choices) => self.one_of(choices, None, site, tell),
            Expect::Entries(items) => self.sequence(items, site, tell),
            Expect::SameAs { original: place, otherwise } => self.echo(place, otherwise, None, site, tell),
            _ => tell.fail(site.anchor, Detail::Absent),
        }
    }

    #[inline(never)]
    fn one_of(
        &self,
        choices: &'static [Expect],
        found: Option<&'m [u8]>,
        site: &Site<'_, 'm>,
        tell: Tell<'_>,
    ) -> Verdict {
        match (choices.iter().map(|choice| self.value(choice, found, site, tell.needs_only())).min(), found) {
            (Some(Verdict::Fail) | None, Some(bytes)) => tell.fail(bytes, Detail::Row),
            (Some(Verdict::Fail) | None, None) => tell.fail(site.anchor, Detail::Absent),
            (Some(verdict), _) => verdict,
        }
    }

    #[inline(never)]
    fn every(&self, inner: &'static Expect, site: &Site<'_, 'm>, tell: Tell<'_>) -> Verdict {
        let verdicts = site.values().into_iter().flatten().flatten().map(|element| {
            let site = Site { element: Some(&element), anchor: element.raw, ..*site };
            self.value(inner, field_of(&element, *site.field), &site, tell)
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
    fn is(&self, source: &Source, found: &'m [u8], site: &Site<'_, 'm>, tell: Tell<'_>) -> Verdict {
        if let Source::Literal(wanted) = source {
            return tell.unless(same_text(found, wanted.as_bytes(), site), found);
        }
        let holds = match self.resolve(source) {
            Ok(Value::Bytes(wanted)) if same_text(found, wanted, site) => true,
            Ok(Value::Bytes(wanted)) => match self.unfit_input(source, site.form, wanted) {
                Some(verdict) => return verdict,
                None => false,
            },
            Ok(Value::Number(wanted)) => {
                let is_free = matches!((source, self.exchange.choices.dialog), (Source::DialogNumber(field), Some(side)) if side.is_first(*field));
                chars::decimal(site.plain(found)).is_some_and(|found| is_free || found == wanted)
            }
            Ok(Value::Host(wanted)) => host::parse(site.plain(found)).is_ok_and(|found| found == wanted),
            Ok(Value::Transport(wanted)) => site.plain(found).eq_ignore_ascii_case(wanted.token().as_bytes()),
            Ok(Value::Content(wanted)) => {
                let mut rest = Remainder(Some(found));
                if let Err(why) = wanted.write_to(&mut rest) {
                    return self.refuse_input(self.exchange.input_name(source).unwrap_or_default(), why);
                }
                rest.0.is_some_and(<[u8]>::is_empty)
            }
            Ok(Value::Missing | Value::TokenList(_) | Value::Hex(_) | Value::Invalid(_)) => {
                return tell.needs(Need::Argument);
            }
            // Whatever the dialog holds, a target is a SIP URI (RFC 3261 12.1).
            Err(_)
                if matches!(
                    source,
                    Source::DialogText(DialogText::RemoteTarget | DialogText::LocalTarget | DialogText::RequestUri)
                ) && !site.uri(found).is_some_and(|uri| uri.is_sip()) =>
            {
                return tell.fail(found, Detail::Expected(format_args!("the dialog's target, which is a SIP URI")));
            }
            Err(need) => return tell.needs(need),
        };
        tell.unless(holds, found)
    }

    /// An input that could match no message is the test's mistake, not the message's.
    #[cold]
    pub(super) fn unfit_input(&self, source: &Source, form: Form, text: &[u8]) -> Option<Verdict> {
        let name = self.exchange.input_name(source)?;
        form.check(text).err().map(|flaw| self.refuse_input(name, flaw.problem.words()))
    }

    #[inline(never)]
    fn echo(
        &self,
        place: &'static Place,
        otherwise: &'static Expect,
        found: Option<&'m [u8]>,
        site: &Site<'_, 'm>,
        tell: Tell<'_>,
    ) -> Verdict {
        if place.field == Field::Sequence {
            return self.echo_sequence(place, site, tell);
        }
        match (self.exchange.resolve(&Source::Request(place)), found) {
            (Ok(Value::Bytes(original)), Some(found)) => {
                let (value, original) = (site.plain_token(found), site.plain_token(original));
                let keeps_cookie = *site.field != Field::Parameter("branch") || compare::same_cookie(value, original);
                tell.unless(keeps_cookie && compare::echoed(site.form, value, original), found)
            }
            (Ok(_), _) => tell.fail(site.anchor, Detail::Absent),
            (Err(Need::RequestField(_)), _) => self.value(otherwise, found, site, tell),
            // Whatever the request holds, one of the two readings wants the field.
            (Err(_), None) if self.nothing(otherwise, site, Tell::NOBODY) == Verdict::Fail => {
                tell.fail(site.anchor, Detail::Absent)
            }
            (Err(need), _) => tell.needs(need),
        }
    }
}

impl Site<'_, '_> {
    #[inline]
    fn plain_token<'t>(&self, text: &'t [u8]) -> &'t [u8] {
        if self.form == Form::Token { text::unquoted(text).as_bytes() } else { text }
    }
}

/// [`compare::field`], making use of what has been read already.
#[inline]
pub(super) fn same_text<'m>(found: &'m [u8], wanted: &[u8], site: &Site<'_, 'm>) -> bool {
    match (site.form, site.element) {
        (Form::Value(grammar), Some(element)) if element.uri.is_none() && grammar != Grammar::Opaque => {
            let bare = element.slots[0];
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
        (Form::Token, _) => same_ignoring_case(site.plain_token(found), wanted),
        (form, _) => compare::field(form, found, wanted),
    }
}
