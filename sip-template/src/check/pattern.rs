//! Texts with inputs in them.

use sip_template_syntax::compare::DEFAULT_PORT;
use sip_template_syntax::form::Form;
use sip_template_syntax::host::{self, HostPort};
use sip_template_syntax::table::{Escape, Piece, Source};
use sip_template_syntax::{chars, element, text, uri};

use super::context::FieldContext;
use super::value::same_text;
use super::{Checker, Detail, Reporter};
use crate::build::escape::{write_number, write_value};
use crate::input::Value;
use crate::sink::Gathered;
use crate::{Sink, Verdict};

impl<'m> Checker<'_, 'm> {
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
        let mut wanted = Gathered::default();
        match self.fill(pieces, || address_in(found, form), &mut wanted, reporter) {
            Ok((verdict, wanted)) if same(wanted) => verdict,
            Err(Verdict::Inconclusive) if has_fixed_ends(pieces, found, form) => Verdict::Inconclusive,
            Ok(_) | Err(_) => mismatch(),
        }
    }

    /// Fails if the text cannot be made at all.
    fn fill<'b, 'f>(
        &self,
        pieces: &'static [Piece],
        address: impl Fn() -> Option<HostPort<'f>>,
        out: &'b mut Gathered,
        reporter: Reporter<'_>,
    ) -> Result<(Verdict, &'b [u8]), Verdict> {
        let mut verdict = Verdict::Pass;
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
            let value = self.resolve(source);
            // The message's own address matters only where it may lack the port, or must stand in for an input.
            let found = match (piece, &value) {
                (Piece::Port { is_optional: false, .. }, Ok(Value::Number(port))) if *port != DEFAULT_PORT.into() => {
                    None
                }
                (Piece::Port { .. }, _) | (Piece::Host(_), Err(_)) => address(),
                _ => None,
            };
            let is_portless = found.is_some_and(|found| found.port.is_none());
            match (piece, value, found) {
                (Piece::Port { is_optional: true, .. }, ..) if is_portless => {}
                (Piece::Port { .. }, Ok(Value::Number(port)), _) if is_portless && port == DEFAULT_PORT.into() => {}
                (Piece::Port { .. }, Ok(Value::Number(port)), _) => {
                    out.put(b":");
                    write_number(out, port);
                }
                (_, Ok(value), _) => write_value(out, &value, &style).map_err(|why| refuse(source, why))?,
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
        Ok((verdict, out.text().ok_or_else(too_long)?))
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
