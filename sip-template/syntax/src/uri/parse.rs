//! Reading a URI by the grammar of its scheme.

use super::{Layout, Scheme, Uri};
use crate::chars::{HOST, PASSWORD, SCHEME, URI, URI_HEADER, URI_PARAMETER, USER, before, same_ignoring_case};
use crate::error::{SyntaxErrorAt, SyntaxErrorKind};
use crate::{host, limits, uri_compare};

/// All of `raw` as a URI.
pub fn parse(raw: &[u8]) -> Result<Uri<'_>, SyntaxErrorAt<'_>> {
    parse_inline(raw)
}

/// The URI in a field that a check has read. It is `None` for what stands there in place of one, as in `Contact: *`.
#[inline]
pub fn proved(raw: &[u8]) -> Option<Uri<'_>> {
    Some(Uri { raw, scheme: take_scheme(raw).ok()?.0, layout: None })
}

#[cold]
pub(super) fn layout_of(raw: &[u8]) -> Layout {
    parse(raw).ok().and_then(|uri| uri.layout).unwrap_or_default()
}

/// [`parse`] for the reader of addresses, which then writes the URI straight into its place.
#[inline(always)]
pub(crate) fn parse_inline(raw: &[u8]) -> Result<Uri<'_>, SyntaxErrorAt<'_>> {
    let (scheme, rest) = take_scheme(raw)?;
    let Ok(end) = u32::try_from(raw.len()) else { return Err(SyntaxErrorKind::Stray.at(raw)) };
    if rest.is_empty() {
        return Err(SyntaxErrorKind::EmptyUri.within(raw));
    }
    let offset = |rest: &[u8]| end - rest.len() as u32;
    let start = offset(rest);
    let mut layout = Layout {
        port: None,
        after_scheme: start,
        host_start: start,
        host_end: start,
        parameters_start: end,
        headers_start: end,
    };
    let rest = match scheme {
        Scheme::Sip | Scheme::Sips => {
            let rest = skip_user_info(rest)?;
            layout.host_start = offset(rest);
            let mut rest = host::take(rest)?.1;
            layout.host_end = offset(rest);
            if let [b':', digits @ ..] = rest {
                let (port, after) = host::take_port(digits)?;
                (layout.port, rest) = (Some(port), after);
            }
            layout.parameters_start = offset(rest);
            let rest = if rest.is_empty() { rest } else { skip_parameters(rest)? };
            layout.headers_start = offset(rest);
            if rest.is_empty() { rest } else { skip_headers(rest)? }
        }
        Scheme::Tel => {
            let rest = skip_number(rest)?;
            layout.parameters_start = offset(rest);
            skip_parameters(rest)?
        }
        Scheme::Urn => skip_urn(rest)?,
        Scheme::Cid | Scheme::Other => URI.split_escaped(rest).1,
    };
    if rest.is_empty() {
        Ok(Uri { raw, scheme, layout: Some(layout) })
    } else {
        Err(SyntaxErrorKind::UriCharacter.at(rest))
    }
}

#[inline(always)]
fn take_scheme(raw: &[u8]) -> Result<(Scheme, &[u8]), SyntaxErrorAt<'_>> {
    Ok(match raw {
        [b's' | b'S', b'i' | b'I', b'p' | b'P', b':', rest @ ..] => (Scheme::Sip, rest),
        [b's' | b'S', b'i' | b'I', b'p' | b'P', b's' | b'S', b':', rest @ ..] => (Scheme::Sips, rest),
        [b't' | b'T', b'e' | b'E', b'l' | b'L', b':', rest @ ..] => (Scheme::Tel, rest),
        [b'u' | b'U', b'r' | b'R', b'n' | b'N', b':', rest @ ..] => (Scheme::Urn, rest),
        [b'c' | b'C', b'i' | b'I', b'd' | b'D', b':', rest @ ..] => (Scheme::Cid, rest),
        _ => match SCHEME.split(raw) {
            ([b'a'..=b'z' | b'A'..=b'Z', ..], [b':', rest @ ..]) => (Scheme::Other, rest),
            _ => return Err(SyntaxErrorKind::Scheme.at(raw)),
        },
    })
}

#[inline(always)]
fn skip_user_info(input: &[u8]) -> Result<&[u8], SyntaxErrorAt<'_>> {
    let (user, mut rest) = USER.split_escaped(input);
    if let [b':', password @ ..] = rest {
        rest = PASSWORD.split_escaped(password).1;
    }
    match rest {
        [b'@', ..] if user.is_empty() => Err(SyntaxErrorKind::EmptyUser.at(rest)),
        [b'@', host @ ..] => Ok(host),
        _ if rest.contains(&b'@') => Err(SyntaxErrorKind::UriCharacter.at(rest)),
        _ => Ok(input),
    }
}

fn skip_parameters(input: &[u8]) -> Result<&[u8], SyntaxErrorAt<'_>> {
    let (mut rest, mut count) = (input, 0);
    while let [b';', parameter @ ..] = rest {
        count += 1;
        let (name, after) = URI_PARAMETER.split_escaped(parameter);
        if name.is_empty() {
            return Err(SyntaxErrorKind::ParameterName.at(rest));
        }
        if count > limits::PARAMETERS {
            return Err(SyntaxErrorKind::TooManyParameters.within(name));
        }
        if count > 1 && uri_compare::find(before(input, rest), b';', name).is_some() {
            return Err(SyntaxErrorKind::RepeatedParameter.within(name));
        }
        rest = match after {
            [b'=', value @ ..] => match URI_PARAMETER.split_escaped(value) {
                ([], _) => return Err(SyntaxErrorKind::ParameterValue.at(after)),
                (_, rest) => rest,
            },
            _ => after,
        };
    }
    Ok(rest)
}

fn skip_headers(mut rest: &[u8]) -> Result<&[u8], SyntaxErrorAt<'_>> {
    let mut count = 0;
    while let Some(header) = rest.strip_prefix(if count == 0 { b"?" } else { b"&" }) {
        count += 1;
        let (name @ [_, ..], [b'=', value @ ..]) = URI_HEADER.split_escaped(header) else {
            return Err(SyntaxErrorKind::UriCharacter.at(rest));
        };
        if count > limits::PARAMETERS {
            return Err(SyntaxErrorKind::TooManyParameters.within(name));
        }
        rest = URI_HEADER.split_escaped(value).1;
    }
    Ok(rest)
}

/// A local number needs a `phone-context` by RFC 3966, but `tel:112` is what networks send.
fn skip_number(input: &[u8]) -> Result<&[u8], SyntaxErrorAt<'_>> {
    let (number, rest) = input.split_at(input.iter().position(|&byte| byte == b';').unwrap_or(input.len()));
    let (digits, global) = number.strip_prefix(b"+").map_or((number, false), |digits| (digits, true));
    let is_digit = |byte: u8| byte.is_ascii_digit() || !global && (byte.is_ascii_hexdigit() || b"*#".contains(&byte));
    let mut digits = uri_compare::dialled(digits).peekable();
    if digits.peek().is_some() && digits.all(is_digit) {
        Ok(rest)
    } else {
        Err(SyntaxErrorKind::TelNumber.within(number))
    }
}

fn skip_urn(input: &[u8]) -> Result<&[u8], SyntaxErrorAt<'_>> {
    let is_namespace = |namespace: &[u8]| {
        let is_label = matches!(namespace, [first, .., last] if *first != b'-' && *last != b'-');
        is_label && namespace.len() <= 32 && !namespace.contains(&b'.')
    };
    let (namespace, [b':', name @ ..]) = HOST.split(input) else { return Err(SyntaxErrorKind::Urn.within(input)) };
    if !is_namespace(namespace) || name.is_empty() {
        return Err(SyntaxErrorKind::Urn.within(input));
    }
    if !same_ignoring_case(namespace, b"service") {
        return Ok(URI.split_escaped(name).1);
    }
    match HOST.split(name) {
        (labels, rest @ []) if host::is_dotted_labels(labels) => Ok(rest),
        _ => Err(SyntaxErrorKind::ServiceUrn.within(name)),
    }
}
