//! Hosts and ports, and texts with inputs in them.

use sip_template_syntax::compare::DEFAULT_PORT;
use sip_template_syntax::form::Form;
use sip_template_syntax::host::{self, HostPort};
use sip_template_syntax::{chars, element, limits, text, uri};

use super::value::{FieldContext, same_text};
use super::{Checker, Detail, Reporter};
use crate::build::Output;
use crate::build::escape::{write_number, write_value};
use crate::build::sink::Remainder;
use crate::case::describe::Named;
use crate::input::Value;
use crate::{Host, Sink, Verdict};
use sip_template_syntax::table::{Escape, HostRule, Piece, PortRule, Source};

impl<'m> Checker<'_, 'm> {
    /// A Via's sent-by, or a SIP URI.
    #[inline(never)]
    pub(super) fn endpoint(
        &self,
        host: &HostRule,
        port: &PortRule,
        found: &'m [u8],
        context: &FieldContext<'_, 'm>,
        reporter: Reporter<'_>,
    ) -> Verdict {
        let parts = match context.form {
            Form::HostPort => host::take_sent_by(found).ok().map(|(parts, _)| parts),
            _ => context.uri(found).filter(|uri| uri.is_sip()).map(|uri| uri::host_port(&uri)),
        };
        let Some(parts) = parts else { return reporter.fail(found, Detail::Row) };
        self.host(host, parts.host, reporter).max(self.port(port, &parts, reporter))
    }

    #[inline]
    fn host(&self, rule: &HostRule, text: &[u8], reporter: Reporter<'_>) -> Verdict {
        let (HostRule::Is(source) | HostRule::Ip(source) | HostRule::IpOrFqdn(source)) = rule else {
            return Verdict::Pass;
        };
        if matches!((rule, source), (HostRule::Is(_), Source::Literal(wanted)) if chars::same(text, wanted.as_bytes()))
        {
            return Verdict::Pass;
        }
        let found = host::view(text);
        let wanted = match (self.exchange.resolve(source), rule, found) {
            (_, HostRule::Ip(_), Host::Name(_)) => {
                return reporter.fail(text, Detail::Expected(format_args!("an IP address, not a name")));
            }
            (_, HostRule::IpOrFqdn(_), Host::Name(_)) if !host::is_domain_name(text) => {
                return reporter.fail(text, Detail::Expected(format_args!("an IP address or a domain name")));
            }
            (Ok(Value::Host(wanted)), ..) => Some(wanted),
            (Ok(Value::Bytes(wanted)), ..) => host::parse(wanted).ok(),
            (Ok(_), ..) => None,
            (Err(need), ..) => return reporter.needs(need),
        };
        match (rule, found, wanted) {
            (HostRule::IpOrFqdn(_), Host::Name(_), Some(Host::Ip(_))) => Verdict::Pass,
            _ if Some(found) == wanted => Verdict::Pass,
            _ => reporter.fail(text, Detail::Expected(format_args!("host {}", Named(self.exchange, source)))),
        }
    }

    #[inline]
    fn port(&self, rule: &PortRule, found: &HostPort<'_>, reporter: Reporter<'_>) -> Verdict {
        let source = match rule {
            PortRule::Optional(source) if found.port.is_some() => source,
            PortRule::Is(source) => source,
            PortRule::Any | PortRule::Optional(_) => return Verdict::Pass,
        };
        let expected = Named(self.exchange, source);
        match (self.exchange.resolve(source), found.port) {
            (Ok(Value::Number(wanted)), port) if wanted == port.unwrap_or(DEFAULT_PORT).into() => Verdict::Pass,
            (Ok(_), Some(_)) => reporter.fail(found.digits, Detail::Expected(format_args!("port {expected}"))),
            (Ok(_), None) => reporter.fail(found.digits, Detail::Lacking(format_args!("port {expected}"))),
            (Err(need), _) => reporter.needs(need),
        }
    }

    #[inline(never)]
    pub(super) fn pattern(
        &self,
        pieces: &'static [Piece],
        found: &'m [u8],
        context: &FieldContext<'_, 'm>,
        reporter: Reporter<'_>,
    ) -> Verdict {
        let same = |wanted: &[u8]| same_text(found, wanted, context);
        self.against_pattern(pieces, found, context.form, reporter, same, || reporter.fail(found, Detail::Row))
    }

    /// Fills the inputs in and compares. A host or port that was not given is taken from `found`, so that the rest
    /// is still checked.
    pub(super) fn against_pattern(
        &self,
        pieces: &'static [Piece],
        found: &[u8],
        form: Form,
        reporter: Reporter<'_>,
        same: impl Fn(&[u8]) -> bool,
        mismatch: impl FnOnce() -> Verdict,
    ) -> Verdict {
        if self.after_pattern(pieces, found).is_some_and(<[u8]>::is_empty)
            && !matches!(form, Form::Quoted | Form::DisplayName)
        {
            return Verdict::Pass;
        }
        let mut buffer = [0; limits::PATTERN_BYTES];
        match self.fill(pieces, address_in(found, form), &mut buffer, reporter) {
            Ok((verdict, wanted)) if same(wanted) => verdict,
            Err(Verdict::Inconclusive) if has_fixed_ends(pieces, found, form) => Verdict::Inconclusive,
            Ok(_) | Err(_) => mismatch(),
        }
    }

    /// What follows, if `text` starts byte for byte with what the pattern writes.
    pub(super) fn after_pattern<'t>(&self, pieces: &'static [Piece], text: &'t [u8]) -> Option<&'t [u8]> {
        let mut rest = Remainder(Some(text));
        for piece in pieces {
            let (source, style) = match piece {
                Piece::Text(literal) => (&Source::Literal(literal), Escape::Trusted),
                Piece::Hole(source, style) => (source, *style),
                Piece::Host(source) => (source, Escape::Trusted),
                Piece::Port { port: source, .. } => {
                    rest.put(b":");
                    (source, Escape::Trusted)
                }
            };
            write_value(&mut rest, &self.exchange.resolve(source).ok()?, &style).ok()?;
        }
        rest.0
    }

    /// Fails if the text cannot be made at all.
    fn fill<'b>(
        &self,
        pieces: &'static [Piece],
        found: Option<HostPort<'_>>,
        buffer: &'b mut [u8],
        reporter: Reporter<'_>,
    ) -> Result<(Verdict, &'b [u8]), Verdict> {
        let (mut out, mut verdict) = (Output::new(&mut *buffer), Verdict::Pass);
        let refuse =
            |source: &Source, why| self.refuse_input(self.exchange.input_name(source).unwrap_or_default(), why);
        for piece in pieces {
            let (source, style) = match piece {
                Piece::Text(text) => {
                    out.put(text.as_bytes());
                    continue;
                }
                Piece::Hole(source, style) => (source, *style),
                Piece::Host(source) | Piece::Port { port: source, .. } => (source, Escape::Trusted),
            };
            let is_portless = found.is_some_and(|found| found.port.is_none());
            match (piece, self.resolve(source), found) {
                (Piece::Port { is_optional: true, .. }, ..) if is_portless => {}
                (Piece::Port { .. }, Ok(Value::Number(port)), _) if is_portless && port == DEFAULT_PORT.into() => {}
                (Piece::Port { .. }, Ok(Value::Number(port)), _) => {
                    out.put(b":");
                    write_number(&mut out, port);
                }
                (_, Ok(value), _) => write_value(&mut out, &value, &style).map_err(|why| refuse(source, why))?,
                (Piece::Host(_), Err(need), Some(found)) => {
                    verdict = reporter.needs(need);
                    out.put(found.host);
                }
                (Piece::Port { .. }, Err(need), Some(found)) => {
                    verdict = reporter.needs(need);
                    out.put(if is_portless { b"" } else { b":" });
                    out.put(found.digits);
                }
                (_, Err(need), _) => return Err(reporter.needs(need)),
            }
        }
        let too_long =
            || self.refuse_input("of a text", "with it the text is longer than 2048 bytes, which is the limit");
        let length = out.length();
        Ok((verdict, buffer.get(..length).ok_or_else(too_long)?))
    }
}

fn address_in(found: &[u8], form: Form) -> Option<HostPort<'_>> {
    let uri = match form {
        Form::HostPort => return host::take_sent_by(found).ok().map(|(parts, _)| parts),
        Form::Uri | Form::RequestUri => uri::parse(found).ok(),
        Form::Value(grammar) | Form::Sequence(grammar) => element::parse(grammar, found).ok()?.uri,
        _ => None,
    };
    uri.filter(|uri| uri.is_sip()).map(|uri| uri::host_port(&uri))
}

/// What can still be told when an input is missing: whether the text starts and ends as it must.
fn has_fixed_ends(pieces: &[Piece], found: &[u8], form: Form) -> bool {
    let fixed = |piece: Option<&Piece>| match piece {
        Some(Piece::Text(text)) => text.as_bytes(),
        _ => &[],
    };
    let (start, end) = (fixed(pieces.first()), fixed(pieces.last()));
    match form {
        Form::Uri | Form::RequestUri => chars::split_once(start, b':')
            .is_none_or(|(scheme, _)| matches!(chars::strip_prefix_ignoring_case(found, scheme), Some([b':', ..]))),
        Form::Token | Form::Method | Form::CallId | Form::Parameter | Form::Quoted | Form::Content => {
            let lower = |byte: u8| byte.to_ascii_lowercase();
            let found = text::unquoted(found).bytes().map(lower);
            let tail = found.clone().count().saturating_sub(end.len());
            found.clone().take(start.len()).eq(start.iter().copied().map(lower))
                && found.skip(tail).eq(end.iter().copied().map(lower))
        }
        _ => true,
    }
}
