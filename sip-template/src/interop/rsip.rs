//! The `rsip` crate, version 0.4.
//!
//! Its parser refuses `urn:`, `tel:+…` and IPv6 URIs, and its `Display` corrupts a binary body. So its fields are
//! filled from our own view, and head and body are written here.

use alloc::string::{String, ToString};
use alloc::vec::Vec;
use alloc::{format, vec};
use core::fmt;

use rsip::headers::{self, UntypedHeader};
use sip_template_syntax::header::Header;

use crate::message::StartLine;
use crate::{AsMessage, BuildError, Case, Failure, Ids, Message, ParseError, Text};

/// An `rsip::Request`, `rsip::Response` or `rsip::SipMessage`, converted with nothing lost.
///
/// Use these methods rather than rsip's own `TryFrom`, `Display` and `Into<Vec<u8>>`. A URI that rsip cannot hold
/// is kept whole in `Host::Domain` with no scheme, and a reason phrase that is not rsip's name for the code in
/// `StatusCode::Other`, so compare codes with `.code()`.
///
/// ```
/// use sip_template::RsipMessage;
///
/// let wire = b"MESSAGE urn:service:sos SIP/2.0\r\nContent-Length: 2\r\n\r\n\xFF\x00";
/// let request = rsip::Request::from_wire(wire)?;
/// assert_eq!(request.to_wire(), wire);
/// # Ok::<(), sip_template::RsipError>(())
/// ```
pub trait RsipMessage: Sized + sealed::Sealed {
    /// Reads a message.
    ///
    /// # Errors
    /// If it cannot be read, is of the other kind, or has what rsip has no place for: an extension method, a version
    /// other than 2.0, or a header that is not UTF-8.
    fn from_wire<'m>(message: impl AsMessage<'m>) -> Result<Self, RsipError> {
        message.parsed(|message| Self::from_view(message.map_err(|error| RsipError(Cause::Parse(error)))?))
    }

    /// The message as it would be sent. Content-Length is left as it is.
    fn to_wire(&self) -> Vec<u8> {
        let (start_line, headers, body) = self.start_line_headers_and_body();
        let headers: String = headers.iter().map(|header| format!("{header}\r\n")).collect();
        [format!("{start_line}\r\n{headers}\r\n").as_bytes(), body].concat()
    }
}

mod sealed {
    use super::{Message, RsipError, String};

    pub trait Sealed: Sized {
        fn from_view(message: &Message<'_>) -> Result<Self, RsipError>;
        fn start_line_headers_and_body(&self) -> (String, &rsip::Headers, &[u8]);
    }
}

impl RsipMessage for rsip::Request {}
impl RsipMessage for rsip::Response {}
impl RsipMessage for rsip::SipMessage {}

impl sealed::Sealed for rsip::Request {
    fn from_view(message: &Message<'_>) -> Result<Self, RsipError> {
        let (Some(name), StartLine::Request { uri: request_uri, version: sip_version, .. }) =
            (message.method(), message.start_line)
        else {
            return Err(RsipError(Cause::NotARequest));
        };
        let method = rsip::Method::all().into_iter().find(|method| method.to_string() == name);
        Ok(Self {
            method: method.ok_or_else(|| unsupported(format!("the method {name}")))?,
            uri: uri(core::str::from_utf8(request_uri).map_err(|_| not_utf8("the Request-URI"))?),
            version: version(sip_version)?,
            headers: headers(message)?,
            body: message.rest.to_vec(),
        })
    }

    fn start_line_headers_and_body(&self) -> (String, &rsip::Headers, &[u8]) {
        (format!("{} {} {}", self.method, self.uri, self.version), &self.headers, &self.body)
    }
}

impl sealed::Sealed for rsip::Response {
    fn from_view(message: &Message<'_>) -> Result<Self, RsipError> {
        let (Some(code), StartLine::Status { version: sip_version, .. }) = (message.status(), message.start_line)
        else {
            return Err(RsipError(Cause::NotAResponse));
        };
        let reason = message.reason().as_ref().and_then(Text::as_str).ok_or_else(|| not_utf8("the reason phrase"))?;
        let named = Some(rsip::StatusCode::from(code)).filter(|named| named.to_string() == format!("{code} {reason}"));
        Ok(Self {
            status_code: named.unwrap_or_else(|| rsip::StatusCode::Other(code, reason.into())),
            version: version(sip_version)?,
            headers: headers(message)?,
            body: message.rest.to_vec(),
        })
    }

    fn start_line_headers_and_body(&self) -> (String, &rsip::Headers, &[u8]) {
        (format!("{} {}", self.version, self.status_code), &self.headers, &self.body)
    }
}

impl sealed::Sealed for rsip::SipMessage {
    fn from_view(message: &Message<'_>) -> Result<Self, RsipError> {
        if message.is_request() {
            rsip::Request::from_view(message).map(Self::Request)
        } else {
            rsip::Response::from_view(message).map(Self::Response)
        }
    }

    fn start_line_headers_and_body(&self) -> (String, &rsip::Headers, &[u8]) {
        match self {
            Self::Request(request) => request.start_line_headers_and_body(),
            Self::Response(response) => response.start_line_headers_and_body(),
        }
    }
}

/// rsip parses a SIP URI that it would write back unchanged. Any other URI is kept whole as a host.
fn uri(text: &str) -> rsip::Uri {
    let is_plain_sip = |ours: crate::Uri<'_>| ours.is_sip() && !text.contains(['[', '?']);
    let parsed = crate::Uri::parse(text).is_ok_and(is_plain_sip).then(|| rsip::Uri::try_from(text).ok()).flatten();
    parsed.filter(|uri| uri.to_string() == text).unwrap_or_else(|| rsip::Uri {
        scheme: None,
        auth: None,
        host_with_port: rsip::HostWithPort { host: rsip::Host::Domain(text.into()), port: None },
        params: vec![],
        headers: vec![],
    })
}

fn version(text: &[u8]) -> Result<rsip::Version, RsipError> {
    let unknown = || unsupported(format!("the version {}", text.escape_ascii()));
    text.eq_ignore_ascii_case(b"SIP/2.0").then_some(rsip::Version::V2).ok_or_else(unknown)
}

fn headers(message: &Message<'_>) -> Result<rsip::Headers, RsipError> {
    let read = |(name, value): (&str, Text<'_>)| Ok(header(name, value.as_str().ok_or_else(|| not_utf8(name))?));
    message.headers().map(read).collect::<Result<Vec<_>, _>>().map(Into::into)
}

/// rsip's accessors find only a header that is in its own variant.
fn header(name: &str, value: &str) -> rsip::Header {
    macro_rules! variants {
        ($($variant:ident)*) => {
            match Header::named(name.as_bytes()) {
                $(Header::$variant => headers::$variant::new(value).into(),)*
                _ if name.eq_ignore_ascii_case("Authentication-Info") => headers::AuthenticationInfo::new(value).into(),
                _ if name.eq_ignore_ascii_case("In-Reply-To") => headers::InReplyTo::new(value).into(),
                _ => rsip::Header::Other(name.into(), value.into()),
            }
        };
    }
    variants!(
        Accept AcceptEncoding AcceptLanguage AlertInfo Allow Authorization CSeq CallId CallInfo Contact
        ContentDisposition ContentEncoding ContentLanguage ContentLength ContentType Date ErrorInfo Event Expires From
        MaxForwards MimeVersion MinExpires Organization Priority ProxyAuthenticate ProxyAuthorization ProxyRequire
        RecordRoute ReplyTo Require RetryAfter Route Server Subject SubscriptionState Supported Timestamp To
        Unsupported UserAgent Via Warning WwwAuthenticate
    )
}

impl<const N: usize> Case<'_, N> {
    /// Builds the message as an `rsip::Request`, `Response` or `SipMessage`.
    ///
    /// # Errors
    /// If it cannot be built, or as for [`RsipMessage::from_wire`].
    pub fn build_rsip<M: RsipMessage>(&self, ids: &mut Ids) -> Result<M, RsipError> {
        M::from_wire(&self.build_vec(ids).map_err(|error| RsipError(Cause::Build(error)))?)
    }

    /// Checks an `rsip::Request`, `Response` or `SipMessage`. For captures, `check` its
    /// [`to_wire`](RsipMessage::to_wire) instead.
    ///
    /// # Errors
    /// The report, if a row fails or cannot be checked.
    #[track_caller]
    pub fn check_rsip(&self, message: &impl RsipMessage) -> Result<(), Failure> {
        Ok(self.check_and_capture(&message.to_wire(), |_| ())?)
    }
}

#[derive(Clone)]
enum Cause {
    Build(BuildError),
    Parse(ParseError),
    NotARequest,
    NotAResponse,
    Unsupported(String),
}

fn unsupported(what: String) -> RsipError {
    RsipError(Cause::Unsupported(what))
}

fn not_utf8(what: &str) -> RsipError {
    unsupported(format!("{what}, which is not UTF-8"))
}

/// A message that cannot become one of rsip's.
#[derive(Clone)]
pub struct RsipError(Cause);

/// The kind of an [`RsipError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RsipErrorKind {
    /// The message cannot be built. The source is a [`BuildError`].
    Build,
    /// The bytes are no message. The source is a [`ParseError`].
    Parse,
    /// A response was to become an `rsip::Request`.
    NotARequest,
    /// A request was to become an `rsip::Response`.
    NotAResponse,
    /// rsip's types cannot hold the method, the version, or text that is not UTF-8.
    Unsupported,
}

impl RsipError {
    /// What went wrong, for a program to match.
    pub fn kind(&self) -> RsipErrorKind {
        match self.0 {
            Cause::Build(_) => RsipErrorKind::Build,
            Cause::Parse(_) => RsipErrorKind::Parse,
            Cause::NotARequest => RsipErrorKind::NotARequest,
            Cause::NotAResponse => RsipErrorKind::NotAResponse,
            Cause::Unsupported(_) => RsipErrorKind::Unsupported,
        }
    }
}

impl fmt::Display for RsipError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Cause::Build(error) => error.fmt(f),
            Cause::Parse(error) => error.fmt(f),
            Cause::NotARequest => f.write_str("the message is a response, so it is no rsip::Request"),
            Cause::NotAResponse => f.write_str("the message is a request, so it is no rsip::Response"),
            Cause::Unsupported(what) => write!(f, "rsip has no place for {what}"),
        }
    }
}

/// `Debug` is the same as `Display`, so that `unwrap()` and `?` show a sentence.
impl fmt::Debug for RsipError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl core::error::Error for RsipError {
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        match &self.0 {
            Cause::Build(error) => Some(error),
            Cause::Parse(error) => Some(error),
            _ => None,
        }
    }
}
