//! URIs: sip and sips (RFC 3261), tel (RFC 3966), urn (RFC 8141, 5031), cid (RFC 2392) and any other.

use core::fmt;

use crate::chars::{HOST, PASSWORD, SCHEME, URI, URI_HEADER, URI_PARAMETER, USER, ascii};
use crate::error::{SyntaxError, SyntaxErrorAt, SyntaxErrorKind};
use crate::host::{self, Host, HostPort};
use crate::{limits, uri_compare};

/// The kind of a [`Uri`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// `sip:`
    Sip,
    /// `sips:`
    Sips,
    /// `tel:`
    Tel,
    /// `urn:`
    Urn,
    /// `cid:`
    Cid,
    /// Any other.
    Other,
}

/// A valid URI, borrowed. `==` compares by the scheme's own rules (RFC 3261 19.1.4, 3966, 5031, 8141).
#[derive(Clone, Copy)]
pub struct Uri<'a> {
    pub(crate) raw: &'a [u8],
    scheme: Scheme,
    port: Option<u16>,
    // Offsets into `raw`, in order. A piece that is absent is empty.
    after_scheme: u32,
    host_start: u32,
    host_end: u32,
    parameters_start: u32,
    headers_start: u32,
}

impl<'a> Uri<'a> {
    /// Reads a URI that has no `<>` around it.
    ///
    /// # Errors
    /// If `text` breaks its scheme's grammar.
    pub fn parse(text: &'a str) -> Result<Self, SyntaxError> {
        parse(text.as_bytes()).map_err(|flaw| flaw.locate(text.as_bytes()))
    }

    /// The URI as it was written.
    pub fn as_str(&self) -> &'a str {
        ascii(self.raw)
    }

    /// The scheme.
    pub fn scheme(&self) -> Scheme {
        self.scheme
    }

    /// Whether the scheme is sip or sips.
    pub fn is_sip(&self) -> bool {
        matches!(self.scheme, Scheme::Sip | Scheme::Sips)
    }

    /// The user of a SIP URI or the number of a tel URI, with any escapes still in it.
    pub fn user(&self) -> Option<&'a str> {
        let user = match self.scheme {
            Scheme::Sip | Scheme::Sips => self.user_info().split(|&byte| byte == b':').next()?,
            Scheme::Tel => self.number(),
            _ => return None,
        };
        (!user.is_empty()).then(|| ascii(user))
    }

    /// The host of a SIP URI.
    pub fn host(&self) -> Option<Host<'a>> {
        self.is_sip().then(|| host::view(host_port(self).host))
    }

    /// The port of a SIP URI, if it names one.
    pub fn port(&self) -> Option<u16> {
        self.port
    }

    /// The value of a SIP or tel URI's parameter, with any escapes still in it. It is empty for a flag such as `lr`.
    pub fn param(&self, name: &str) -> Option<&'a str> {
        uri_compare::find(parameters(self), b';', name.as_bytes()).map(ascii)
    }

    /// Whether this equals `wanted` and lacks none of its parameters, which is how a row compares. `==` ignores most
    /// parameters that only one side has.
    pub fn satisfies(&self, wanted: &Uri<'_>) -> bool {
        uri_compare::satisfies(self, wanted)
    }

    pub(crate) fn slice(&self, from: u32, to: u32) -> &'a [u8] {
        self.raw.get(from as usize..to as usize).unwrap_or(&[])
    }

    pub(crate) fn user_info(&self) -> &'a [u8] {
        self.slice(self.after_scheme, self.host_start.saturating_sub(1))
    }

    pub(crate) fn number(&self) -> &'a [u8] {
        self.slice(self.after_scheme, self.parameters_start)
    }

    pub(crate) fn scheme_name(&self) -> &'a [u8] {
        self.slice(0, self.after_scheme)
    }
}

impl PartialEq for Uri<'_> {
    fn eq(&self, other: &Self) -> bool {
        uri_compare::equivalent(self, other)
    }
}

/// Compares by meaning. Text that is no URI equals none.
impl PartialEq<&str> for Uri<'_> {
    fn eq(&self, other: &&str) -> bool {
        parse(other.as_bytes()).is_ok_and(|other| *self == other)
    }
}

impl fmt::Display for Uri<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for Uri<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "<{self}>")
    }
}

/// The URI's text.
#[inline]
pub fn bytes<'a>(uri: &Uri<'a>) -> &'a [u8] {
    uri.raw
}

/// What reading a URI found out, without the text.
#[derive(Clone, Copy)]
pub struct Shape(Uri<'static>);

impl Shape {
    /// The shape of `uri`.
    #[inline]
    pub fn of(uri: &Uri<'_>) -> Self {
        Self(Uri { raw: &[], ..*uri })
    }

    /// The URI again, given the text that it was read from.
    #[inline]
    pub fn around<'a>(&self, raw: &'a [u8]) -> Uri<'a> {
        Uri { raw, ..self.0 }
    }
}

/// All that follows the scheme's colon.
pub fn after_scheme<'a>(uri: &Uri<'a>) -> &'a [u8] {
    &uri.raw[uri.after_scheme as usize..]
}

/// The host and port of a SIP URI.
#[inline]
pub fn host_port<'a>(uri: &Uri<'a>) -> HostPort<'a> {
    let digits = uri.slice(uri.host_end + u32::from(uri.port.is_some()), uri.parameters_start);
    HostPort { host: uri.slice(uri.host_start, uri.host_end), digits, port: uri.port }
}

/// The parameters, each with its `;` in front.
pub fn parameters<'a>(uri: &Uri<'a>) -> &'a [u8] {
    uri.slice(uri.parameters_start, uri.headers_start)
}

/// The headers, with their `?` in front.
pub fn headers<'a>(uri: &Uri<'a>) -> &'a [u8] {
    &uri.raw[uri.headers_start as usize..]
}

/// All of `raw` as a URI.
pub fn parse(raw: &[u8]) -> Result<Uri<'_>, SyntaxErrorAt<'_>> {
    read(raw)
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn read(raw: &[u8]) -> Result<Uri<'_>, SyntaxErrorAt<'_>> {
    let (scheme, rest) = match raw {
        [b's', b'i', b'p', b':', rest @ ..] => (Scheme::Sip, rest),
        [b'u', b'r', b'n', b':', rest @ ..] => (Scheme::Urn, rest),
        [b'c', b'i', b'd', b':', rest @ ..] => (Scheme::Cid, rest),
        _ => take_scheme(raw)?,
    };
    let Ok(end) = u32::try_from(raw.len()) else { return Err(SyntaxErrorKind::Stray.at(raw)) };
    if rest.is_empty() {
        return Err(SyntaxErrorKind::EmptyUri.within(raw));
    }
    let offset = |rest: &[u8]| end - rest.len() as u32;
    let start = offset(rest);
    let mut uri = Uri {
        raw,
        scheme,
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
            uri.host_start = offset(rest);
            let mut rest = host::take(rest)?.1;
            uri.host_end = offset(rest);
            if let [b':', digits @ ..] = rest {
                let (port, after) = host::take_port(digits)?;
                (uri.port, rest) = (Some(port), after);
            }
            uri.parameters_start = offset(rest);
            let rest = if rest.is_empty() { rest } else { skip_parameters(rest)? };
            uri.headers_start = offset(rest);
            if rest.is_empty() { rest } else { skip_headers(rest)? }
        }
        Scheme::Tel => {
            let rest = skip_number(rest)?;
            uri.parameters_start = offset(rest);
            skip_parameters(rest)?
        }
        Scheme::Urn => skip_urn(rest)?,
        Scheme::Cid | Scheme::Other => URI.split_escaped(rest).1,
    };
    if rest.is_empty() { Ok(uri) } else { Err(SyntaxErrorKind::UriCharacter.at(rest)) }
}

fn take_scheme(raw: &[u8]) -> Result<(Scheme, &[u8]), SyntaxErrorAt<'_>> {
    let (name @ [b'a'..=b'z' | b'A'..=b'Z', ..], [b':', rest @ ..]) = SCHEME.split(raw) else {
        return Err(SyntaxErrorKind::Scheme.at(raw));
    };
    let known = [
        (&b"urn"[..], Scheme::Urn),
        (b"cid", Scheme::Cid),
        (b"tel", Scheme::Tel),
        (b"sip", Scheme::Sip),
        (b"sips", Scheme::Sips),
    ];
    Ok((known.iter().find(|(known, _)| name.eq_ignore_ascii_case(known)).map_or(Scheme::Other, |entry| entry.1), rest))
}

#[inline]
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

#[inline]
fn skip_parameters(mut rest: &[u8]) -> Result<&[u8], SyntaxErrorAt<'_>> {
    let mut count = 0;
    while let [b';', parameter @ ..] = rest {
        count += 1;
        let (name, after) = URI_PARAMETER.split_escaped(parameter);
        if name.is_empty() {
            return Err(SyntaxErrorKind::ParameterName.at(rest));
        }
        if count > limits::PARAMETERS {
            return Err(SyntaxErrorKind::TooManyParameters.within(name));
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
        (2..=32).contains(&namespace.len()) && !namespace.contains(&b'.') && host::is_dotted_labels(namespace)
    };
    let (is_service, name) = match input.strip_prefix(b"service:") {
        Some(name @ [_, ..]) => (true, name),
        _ => match HOST.split(input) {
            (namespace, [b':', name @ ..]) if is_namespace(namespace) && !name.is_empty() => {
                (namespace.eq_ignore_ascii_case(b"service"), name)
            }
            _ => return Err(SyntaxErrorKind::Urn.within(input)),
        },
    };
    if !is_service {
        return Ok(URI.split_escaped(name).1);
    }
    match HOST.split(name) {
        (labels, rest @ []) if host::is_dotted_labels(labels) => Ok(rest),
        _ => Err(SyntaxErrorKind::ServiceUrn.within(name)),
    }
}

/// The URIs of a comma list, each bare or within `<>`.
pub fn list(text: &[u8]) -> impl Iterator<Item = Result<Uri<'_>, SyntaxErrorAt<'_>>> + Clone {
    crate::element::split_list(text).map(|item| match item {
        [b'<', inside @ .., b'>'] => parse(inside),
        _ => parse(item),
    })
}
