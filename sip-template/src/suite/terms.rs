//! What the forms in a row's Value cell tell about its values.

use alloc::string::ToString;
use alloc::vec;
use alloc::vec::Vec;

use sip_template_syntax::table::{Custom, Expect, LineToken, Piece, Source};

use crate::case::exchange::Exchange;
use crate::input::Value;

/// A form and all that are nested in it, but for those in the holes of XML and SDP.
pub(super) fn terms(expect: &'static Expect) -> Vec<&'static Expect> {
    let nested = match expect {
        Expect::Optional(inner) | Expect::Every(inner) | Expect::Not(inner) => terms(inner),
        Expect::SameAs { otherwise, .. } => terms(otherwise),
        Expect::All(all) | Expect::OneOf(all) => all.iter().flat_map(terms).collect(),
        _ => Vec::new(),
    };
    [vec![expect], nested].concat()
}

/// The forms in the holes of an XML document or an SDP line.
pub(super) fn holes(expect: &'static Expect) -> Vec<&'static Expect> {
    match expect {
        Expect::Xml(pattern) => {
            let holes = pattern.elements.iter().flat_map(|it| it.attributes.iter().map(|it| &it.value).chain(&it.text));
            holes.map(|hole| &hole.expect).collect()
        }
        Expect::Line(pattern) => {
            let tokens = pattern.head.iter().chain(pattern.items.iter().copied().flatten());
            tokens
                .filter_map(|token| if let LineToken::Hole(hole) = token { Some(&hole.expect) } else { None })
                .collect()
        }
        _ => Vec::new(),
    }
}

/// Whether the form holds this very use of a value type.
pub(super) fn has_value_type(expect: &'static Expect, custom: *const Custom) -> bool {
    terms(expect).into_iter().any(|term| match term {
        Expect::Custom(own) => core::ptr::eq(own, custom),
        _ => holes(term).into_iter().any(|hole| has_value_type(hole, custom)),
    })
}

/// The values that a form forbids by name.
pub(super) fn banned(exchange: &Exchange<'_>, expect: &'static Expect) -> Vec<Vec<u8>> {
    let example_of = |term: &Expect| if let Expect::Not(banned) = term { example(exchange, banned) } else { None };
    terms(expect).into_iter().filter_map(example_of).collect()
}

/// A value that the form accepts, if it names one.
pub(super) fn example(exchange: &Exchange<'_>, expect: &Expect) -> Option<Vec<u8>> {
    match expect {
        Expect::Is(source) | Expect::Prefix { prefix: source, .. } => text_of(exchange, source),
        Expect::SameAs { original, .. } => text_of(exchange, &Source::Verbatim(original)),
        Expect::Range(least, _) => Some(least.to_string().into()),
        Expect::ServiceUrn(service) => Some((*service).into()),
        Expect::Optional(inner) | Expect::Every(inner) => example(exchange, inner),
        Expect::All(all) | Expect::OneOf(all) | Expect::Entries(all) => all.iter().find_map(|it| example(exchange, it)),
        Expect::Pattern(pieces) => {
            let text = |piece: &Piece| match piece {
                Piece::Text(text) => Some(Vec::from(*text)),
                Piece::Hole(source, _) | Piece::Host(source) => text_of(exchange, source),
                Piece::Port { port, .. } => Some([b":".into(), text_of(exchange, port)?].concat()),
            };
            pieces.iter().map(text).collect::<Option<Vec<_>>>().map(|pieces| pieces.concat())
        }
        _ => None,
    }
}

fn text_of(exchange: &Exchange<'_>, source: &Source) -> Option<Vec<u8>> {
    match exchange.resolve(source).ok()? {
        Value::Bytes(bytes) => Some(bytes.into()),
        Value::Number(number) => Some(number.to_string().into()),
        Value::Host(host) => Some(host.to_string().into()),
        Value::Transport(transport) => Some(transport.token().into()),
        _ => None,
    }
}
