//! When two URIs mean the same.

use crate::chars::{self, unescaped};
use crate::host;
use crate::uri::{self, Scheme, Uri};

/// Equality by the scheme's RFC.
pub fn equivalent(a: &Uri<'_>, b: &Uri<'_>) -> bool {
    // Naming the default transport makes another URI, while naming any other does not (RFC 3261 19.1.4).
    let names_udp_alone = |ours: &Uri<'_>, theirs: &Uri<'_>| {
        ours.param("transport").is_some_and(|it| it.eq_ignore_ascii_case("udp")) && theirs.param("transport").is_none()
    };
    a.raw == b.raw || same_but_for_transport(a, b) && !names_udp_alone(a, b) && !names_udp_alone(b, a)
}

/// Equality where a `transport` that just one URI has makes no difference, whatever its value.
fn same_but_for_transport(a: &Uri<'_>, b: &Uri<'_>) -> bool {
    let (a, b) = (&a.laid_out(), &b.laid_out());
    let (a_rest, b_rest) = (uri::after_scheme(a), uri::after_scheme(b));
    a.scheme() == b.scheme()
        && match a.scheme() {
            Scheme::Sip | Scheme::Sips => same_sip(a, b),
            Scheme::Tel => same_tel(a, b),
            Scheme::Urn => same_urn(a_rest, b_rest),
            Scheme::Cid => unescaped(a_rest).map(|(byte, _)| byte).eq(unescaped(b_rest).map(|(byte, _)| byte)),
            Scheme::Other => a.scheme_name().eq_ignore_ascii_case(b.scheme_name()) && same_escaped(a_rest, b_rest),
        }
}

/// Whether `found` equals `wanted` and lacks none of the parameters that `wanted` writes. It may add a `transport`.
pub fn satisfies(found: &Uri<'_>, wanted: &Uri<'_>) -> bool {
    found.raw == wanted.raw
        || same_but_for_transport(found, wanted)
            && pairs(uri::parameters(wanted), b';').all(|(name, _)| find(uri::parameters(found), b';', name).is_some())
}

/// Whether `uri` has the parameter with this value.
pub fn has_parameter(uri: &Uri<'_>, name: &[u8], value: &[u8]) -> bool {
    find(uri::parameters(uri), b';', name).is_some_and(|found| same_parameter(name, found, value))
}

/// Whether `uri` has the parameter with this value, or with any if `value` is empty.
pub fn has_parameter_at_all(uri: &Uri<'_>, name: &[u8], value: &[u8]) -> bool {
    find(uri::parameters(uri), b';', name).is_some_and(|found| value.is_empty() || same_parameter(name, found, value))
}

/// The digits of a telephone number, without visual separators and in lower case.
pub fn dialled(number: &[u8]) -> impl Iterator<Item = u8> + Clone {
    unescaped(number).map(|(byte, _)| byte.to_ascii_lowercase()).filter(|byte| !b"-.()".contains(byte))
}

/// Equality of percent-encoded text, where only a reserved character differs from its escape.
pub fn same_escaped_ignoring_case(a: &[u8], b: &[u8]) -> bool {
    let lower = |(byte, escaped): (u8, bool)| (byte.to_ascii_lowercase(), escaped);
    a == b || normalised(a).map(lower).eq(normalised(b).map(lower))
}

fn same_escaped(a: &[u8], b: &[u8]) -> bool {
    a == b || normalised(a).eq(normalised(b))
}

fn normalised(text: &[u8]) -> impl Iterator<Item = (u8, bool)> {
    unescaped(text).map(|(byte, escaped)| (byte, escaped && b";/?:@&=+$,".contains(&byte)))
}

/// Names and values of a list in which a separator leads each pair.
fn pairs(list: &[u8], separator: u8) -> impl Iterator<Item = (&[u8], &[u8])> {
    let items = list.get(1..).into_iter().flat_map(move |items| items.split(move |&byte| byte == separator));
    items.map(|pair| chars::split_once(pair, b'=').unwrap_or(pair.split_at(pair.len())))
}

pub(crate) fn find<'a>(list: &'a [u8], separator: u8, name: &[u8]) -> Option<&'a [u8]> {
    values(list, separator, name).next()
}

/// The name of a URI's header may stand more than once, as in `?Route=a&Route=b`.
fn values<'a>(list: &'a [u8], separator: u8, name: &[u8]) -> impl Iterator<Item = &'a [u8]> {
    pairs(list, separator).filter(move |pair| same_escaped_ignoring_case(pair.0, name)).map(|pair| pair.1)
}

fn same_parameter(name: &[u8], a: &[u8], b: &[u8]) -> bool {
    let is = |known: &[u8]| same_escaped_ignoring_case(name, known);
    if is(b"lr") {
        let is_on = |value: &[u8]| value.is_empty() || same_escaped_ignoring_case(value, b"on");
        if is_on(a) && is_on(b) {
            return true;
        }
    } else if is(b"method") {
        return same_escaped(a, b);
    } else if is(b"maddr")
        && let (Ok(a), Ok(b)) = (host::parse(a), host::parse(b))
    {
        return a == b;
    }
    same_escaped_ignoring_case(a, b)
}

fn same_sip(a: &Uri<'_>, b: &Uri<'_>) -> bool {
    let parameters_agree = |ours: &Uri<'_>, theirs: &Uri<'_>| {
        pairs(uri::parameters(ours), b';').all(|(name, value)| match find(uri::parameters(theirs), b';', name) {
            Some(other) => same_parameter(name, value, other),
            None => !counts_when_alone(name),
        })
    };
    let headers_agree = |ours: &Uri<'_>, theirs: &Uri<'_>| {
        pairs(uri::headers(ours), b'&')
            .all(|(name, value)| values(uri::headers(theirs), b'&', name).any(|other| same_escaped(value, other)))
    };
    same_escaped(a.user_info(), b.user_info())
        && a.port() == b.port()
        && a.host() == b.host()
        && parameters_agree(a, b)
        && parameters_agree(b, a)
        && headers_agree(a, b)
        && headers_agree(b, a)
}

/// RFC 3261 19.1.4 ignores a parameter that just one URI has, except for these.
fn counts_when_alone(name: &[u8]) -> bool {
    let is = |known: &[u8]| same_escaped_ignoring_case(name, known);
    is(b"user") || is(b"ttl") || is(b"method") || is(b"maddr")
}

fn same_tel(a: &Uri<'_>, b: &Uri<'_>) -> bool {
    let parameters_agree = |ours: &Uri<'_>, theirs: &Uri<'_>| {
        pairs(uri::parameters(ours), b';').all(|(name, value)| {
            let is_number = name.eq_ignore_ascii_case(b"ext")
                || name.eq_ignore_ascii_case(b"phone-context") && value.starts_with(b"+");
            find(uri::parameters(theirs), b';', name).is_some_and(|other| {
                if is_number { dialled(value).eq(dialled(other)) } else { same_parameter(name, value, other) }
            })
        })
    };
    dialled(a.number()).eq(dialled(b.number())) && parameters_agree(a, b) && parameters_agree(b, a)
}

fn same_urn(a: &[u8], b: &[u8]) -> bool {
    fn assigned_name(urn: &[u8]) -> Option<(&[u8], &[u8])> {
        chars::split_once(urn.split(|byte| b"?#".contains(byte)).next()?, b':')
    }
    let (Some((a_space, a)), Some((b_space, b))) = (assigned_name(a), assigned_name(b)) else { return false };
    let ignores_case = [&b"service"[..], b"uuid"].iter().any(|space| a_space.eq_ignore_ascii_case(space));
    // RFC 8141 3.1 never decodes an escape, but ignores the case of its digits.
    a_space.eq_ignore_ascii_case(b_space)
        && if ignores_case { a.eq_ignore_ascii_case(b) } else { unescaped(a).eq(unescaped(b)) }
}
