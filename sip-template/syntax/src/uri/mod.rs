//! URIs: sip and sips (RFC 3261), tel (RFC 3966), urn (RFC 8141, 5031), cid (RFC 2392) and any other.

mod parse;

use core::fmt;

pub(crate) use self::parse::parse_inline;
pub use self::parse::{parse, proved};
use crate::chars::{self, ascii};
use crate::error::{SyntaxError, SyntaxErrorAt};
use crate::host::{self, Host, HostPort};
use crate::uri_compare;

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
    /// A capture has none, since most are only passed on. It is read again when a piece is asked for.
    layout: Option<Layout>,
}

/// Where the pieces of a URI lie. The offsets are in order, and a piece that is absent is empty.
#[derive(Clone, Copy, Default)]
struct Layout {
    port: Option<u16>,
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
        parse(text.as_bytes()).map_err(|error| error.locate(text.as_bytes()))
    }

    /// The URI as it was written.
    pub fn as_str(&self) -> &'a str {
        ascii(self.raw)
    }

    /// The scheme.
    #[inline]
    pub fn scheme(&self) -> Scheme {
        self.scheme
    }

    /// Whether the scheme is sip or sips.
    #[inline]
    pub fn is_sip(&self) -> bool {
        matches!(self.scheme, Scheme::Sip | Scheme::Sips)
    }

    /// The user of a SIP URI or the number of a tel URI, with any escapes still in it.
    pub fn user(&self) -> Option<&'a str> {
        let user = match self.scheme {
            Scheme::Sip | Scheme::Sips => {
                let user_info = self.user_info();
                chars::split_once(user_info, b':').map_or(user_info, |(user, _)| user)
            }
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
    #[inline]
    pub fn port(&self) -> Option<u16> {
        self.layout().port
    }

    /// The value of a SIP or tel URI's parameter, with any escapes still in it. It is empty for a flag such as `lr`.
    pub fn param(&self, name: &str) -> Option<&'a str> {
        uri_compare::find(parameters(self), b';', name.as_bytes()).map(ascii)
    }

    /// Whether this equals `wanted` and lacks none of its parameters, which is how a row compares. `==` ignores most
    /// parameters that only one side has. Unlike `==`, this lets a URI add `transport=udp`, as it may any other transport.
    pub fn satisfies(&self, wanted: &Uri<'_>) -> bool {
        uri_compare::satisfies(self, wanted)
    }

    /// The same URI with its pieces at hand, for whoever needs several.
    #[inline]
    pub(crate) fn laid_out(&self) -> Self {
        Self { layout: Some(self.layout()), ..*self }
    }

    #[inline]
    fn layout(&self) -> Layout {
        self.layout.unwrap_or_else(|| parse::layout_of(self.raw))
    }

    #[inline]
    pub(crate) fn slice(&self, from: u32, to: u32) -> &'a [u8] {
        self.raw.get(from as usize..to as usize).unwrap_or(&[])
    }

    pub(crate) fn user_info(&self) -> &'a [u8] {
        let layout = self.layout();
        self.slice(layout.after_scheme, layout.host_start.saturating_sub(1))
    }

    pub(crate) fn number(&self) -> &'a [u8] {
        let layout = self.layout();
        self.slice(layout.after_scheme, layout.parameters_start)
    }

    pub(crate) fn scheme_name(&self) -> &'a [u8] {
        self.slice(0, self.layout().after_scheme)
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

/// All that follows the scheme's colon.
#[inline]
pub fn after_scheme<'a>(uri: &Uri<'a>) -> &'a [u8] {
    &uri.raw[uri.layout().after_scheme as usize..]
}

/// The host and port of a SIP URI.
#[inline]
pub fn host_port<'a>(uri: &Uri<'a>) -> HostPort<'a> {
    let Layout { port, host_start, host_end, parameters_start, .. } = uri.layout();
    let digits = uri.slice(host_end + u32::from(port.is_some()), parameters_start);
    HostPort { host: uri.slice(host_start, host_end), digits, port }
}

/// The parameters, each with its `;` in front.
#[inline]
pub fn parameters<'a>(uri: &Uri<'a>) -> &'a [u8] {
    let layout = uri.layout();
    uri.slice(layout.parameters_start, layout.headers_start)
}

/// The headers, with their `?` in front.
#[inline]
pub fn headers<'a>(uri: &Uri<'a>) -> &'a [u8] {
    &uri.raw[uri.layout().headers_start as usize..]
}

/// The URIs of a comma list, each bare or within `<>`.
pub fn list(text: &[u8]) -> impl Iterator<Item = Result<Uri<'_>, SyntaxErrorAt<'_>>> + Clone {
    crate::element::split_list(text).map(|item| match item {
        [b'<', inside @ .., b'>'] => parse(inside),
        _ => parse(item),
    })
}
