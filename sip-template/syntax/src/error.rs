//! What can be wrong with a piece of SIP.

use core::fmt;

macro_rules! kinds {
    ($($name:ident: $text:literal,)*) => {
        /// Which rule of SIP's grammar a [`SyntaxError`] is about.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum SyntaxErrorKind { $(#[doc = concat!("`", $text, "`")] $name,)* }

        impl SyntaxErrorKind {
            #[doc(hidden)]
            pub const fn words(self) -> &'static str {
                match self { $(Self::$name => $text,)* }
            }
        }
    };
}

kinds! {
    EmptyValue: "the value is empty",
    EmptyItem: "a list has an empty item",
    SecondValue: "this header takes one value, not a list",
    Stray: "this character cannot stand here",
    Control: "a CR, an LF or another control character cannot stand here",
    NotUtf8: "the text is not UTF-8",
    Token: "a token is expected: letters, digits and -.!%*_+'~",
    Number: "a decimal number is expected",
    NumberTooLarge: "the number is too large for this field",
    MaxForwards: "Max-Forwards is at most 255",
    StatusCode: "a status code is three digits, 100 to 699",
    Version: "the version must be SIP/2.0",
    Protocol: "a protocol such as SIP/2.0/UDP is expected",
    MediaType: "a media type such as application/sdp is expected",
    CallId: "a Call-ID is a word, or two joined by @",
    ContentId: "a Content-ID is an identifier within < and >",
    Star: "the value must start with *",
    ServiceId: "a service such as urn:urn-7:3gpp-service is expected",
    Space: "white space is expected here",
    UnclosedQuote: "the quote is never closed",
    UnclosedBracket: "the < is never closed",
    BracketsNeeded: "the URI must stand within < and >",
    DisplayName: "a display name with such characters must be quoted and followed by <",
    ParameterName: "a parameter has no name",
    ParameterValue: "a parameter's value must be a token, a host or a quoted string",
    RepeatedParameter: "this parameter stands a second time",
    TokenValue: "this parameter's value is a token, without quotes",
    QuotesNeeded: "this parameter's value must stand within quotes",
    QValue: "a q value lies between 0 and 1, with at most three decimals",
    IpAddress: "an IP address is expected",
    TimeToLive: "a ttl lies between 0 and 255",
    ReasonPhrase: "a reason phrase cannot hold any of \"#<>[\\]^`{|}, and % only before two hex digits",
    Refresher: "the refresher is uac or uas",
    NonceCount: "a nonce count is eight hex digits, without quotes",
    Date: "a date such as Sat, 13 Nov 2010 23:29:00 GMT is expected",
    Timestamp: "a timestamp is a decimal number, and perhaps a delay after it",
    IdentityScheme: "an identity is a sip, sips or tel URI",
    TooManyParameters: "more than 64 parameters, which is the limit",
    Scheme: "a URI starts with a scheme such as sip: or urn:",
    UriCharacter: "this character must be percent-escaped in a URI",
    EmptyUri: "the URI has nothing after its scheme",
    EmptyUser: "the URI has an @ but no user",
    UriHeaders: "a Request-URI cannot carry ?headers",
    UriMethod: "a Request-URI cannot carry a method parameter",
    Host: "a host name, an IPv4 address or an IPv6 address in brackets is expected",
    Ipv4: "the IPv4 address is not four numbers from 0 to 255",
    Ipv6: "the IPv6 address is malformed",
    Port: "a port is a number up to 65535, and an IPv6 address needs brackets",
    TelNumber: "a tel URI holds digits, with + in front if the number is global",
    Urn: "a URN is urn:NAMESPACE:NAME",
    ServiceUrn: "a service URN has letters, digits and hyphens, with dots between its labels (urn:service:sos.fire)",
    Boundary: "a boundary is 1 to 70 letters, digits or '()+_,-./:=? and does not end in a space",
    Warning: "a warning starts with a three-digit code",
    SdpLine: "an SDP line is a lower-case letter, = and a value",
    SdpMedia: "an m= line holds a media type, a port, a protocol and formats",
    TooManyFormats: "more than 64 formats on an m= line, which is the limit",
}

impl fmt::Display for SyntaxErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.words())
    }
}

/// A [`SyntaxError`] that still borrows the bytes at fault.
#[derive(Clone, Copy, Debug)]
pub struct SyntaxErrorAt<'a> {
    /// A slice of the text that was read.
    pub at: &'a [u8],
    /// What is wrong there.
    pub kind: SyntaxErrorKind,
}

impl SyntaxErrorKind {
    /// An error that covers all of `at`.
    #[doc(hidden)]
    #[cold]
    #[inline]
    pub fn within(self, at: &[u8]) -> SyntaxErrorAt<'_> {
        SyntaxErrorAt { at, kind: self }
    }

    /// An error at the first byte of `rest`.
    #[doc(hidden)]
    #[inline(always)]
    pub fn at(self, rest: &[u8]) -> SyntaxErrorAt<'_> {
        SyntaxErrorAt { at: &rest[..rest.len().min(1)], kind: self.unless_control(rest) }
    }

    #[cold]
    #[inline(never)]
    fn unless_control(self, rest: &[u8]) -> Self {
        if rest.first().is_some_and(|byte| byte.is_ascii_control() && *byte != b'\t') { Self::Control } else { self }
    }
}

/// Where `part` starts in `whole`, if it is a slice of it.
#[inline]
pub fn offset_in(whole: &[u8], part: &[u8]) -> Option<usize> {
    let offset = part.as_ptr().addr().checked_sub(whole.as_ptr().addr())?;
    (offset + part.len() <= whole.len()).then_some(offset)
}

/// Text that breaks SIP's grammar.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct SyntaxError {
    offset: usize,
    kind: SyntaxErrorKind,
}

impl SyntaxError {
    /// The rule that the text breaks.
    pub fn kind(&self) -> SyntaxErrorKind {
        self.kind
    }

    /// How many bytes into the text the fault lies.
    pub fn offset(&self) -> usize {
        self.offset
    }
}

impl SyntaxErrorAt<'_> {
    /// Turns the bytes at fault into their offset in `text`.
    pub fn locate(self, text: &[u8]) -> SyntaxError {
        SyntaxError { offset: offset_in(text, self.at).unwrap_or(0), kind: self.kind }
    }
}

impl fmt::Display for SyntaxError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} (at character {})", self.kind, self.offset + 1)
    }
}

impl fmt::Debug for SyntaxError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl core::error::Error for SyntaxError {}
