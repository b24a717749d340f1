//! The syntax of the fields that a row can speak of.

use crate::chars::{self, BOUNDARY, TOKEN};
use crate::element::{self, Elements};
use crate::error::{SyntaxErrorAt, SyntaxErrorKind};
use crate::header::Grammar;
use crate::{host, uri, uri_compare};

/// The syntax of a field, which decides how it is written and compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// A token in any case.
    Token,
    /// A token whose case matters.
    Method,
    /// A Call-ID.
    CallId,
    /// A Content-ID without its brackets.
    ContentId,
    /// A number of this grammar.
    Number(Grammar),
    /// 100 to 699.
    StatusCode,
    /// `SIP/2.0`.
    Version,
    /// `SIP/2.0/UDP`.
    Protocol,
    /// A host and perhaps a port.
    HostPort,
    /// A URI.
    Uri,
    /// A URI without headers.
    RequestUri,
    /// Free text in any case.
    Phrase,
    /// A display name, which is written in quotes.
    DisplayName,
    /// A parameter's value in any case, quoted only where it must be.
    Parameter,
    /// A parameter's value that is always quoted, and whose case matters.
    Quoted,
    /// A feature tag with any value (RFC 3840).
    Feature,
    /// A URI parameter with any value.
    UriParameter,
    /// A whole value of a header, with its parameters.
    Value(Grammar),
    /// All values of a header, in order.
    Sequence(Grammar),
    /// The bytes of a body.
    Content,
    /// One line of SDP.
    SdpLine,
}

impl Form {
    /// Accepts what may stand in such a field, before any quoting.
    pub fn check(self, text: &[u8]) -> Result<(), SyntaxErrorAt<'_>> {
        // A Call-ID that has been read to its end holds no line end.
        if self == Self::CallId && matches!(element::take_call_id(text), Ok((_, []))) {
            return Ok(());
        }
        if self != Self::Content
            && let Some(at) = text.iter().position(|byte| b"\r\n".contains(byte))
        {
            return Err(SyntaxErrorKind::Control.at(&text[at..]));
        }
        match self {
            Self::Token | Self::Method => match TOKEN.split(text) {
                ([_, ..], []) => Ok(()),
                (_, rest) => Err(SyntaxErrorKind::Token.at(rest)),
            },
            Self::CallId => nothing_else(text, element::parse(Grammar::CallId, text)?.raw),
            Self::ContentId if chars::PLAIN_ID.spans(text) => Ok(()),
            Self::ContentId => Err(SyntaxErrorKind::Stray.at(chars::PLAIN_ID.split(text).1)),
            Self::Number(grammar) => {
                let grammar = if grammar == Grammar::Hops { grammar } else { Grammar::Number };
                let digits = element::parse(grammar, text)?.raw;
                let fits = chars::decimal(digits).is_some_and(|number| number <= self.range().1);
                if fits { nothing_else(text, digits) } else { Err(SyntaxErrorKind::NumberTooLarge.within(text)) }
            }
            Self::StatusCode => match text {
                [b'1'..=b'6', b'0'..=b'9', b'0'..=b'9'] => Ok(()),
                _ => Err(SyntaxErrorKind::StatusCode.within(text)),
            },
            Self::Version if text.eq_ignore_ascii_case(b"SIP/2.0") => Ok(()),
            Self::Version => Err(SyntaxErrorKind::Version.within(text)),
            Self::Protocol => nothing_after(element::take_protocol(text)?.1),
            Self::HostPort => nothing_after(host::take_sent_by(text)?.1),
            Self::Uri => uri::parse(text).map(drop),
            Self::RequestUri => match request_uri(text)? {
                uri if uri.is_sip() && uri_compare::has_parameter_at_all(&uri, b"method", b"") => {
                    Err(SyntaxErrorKind::UriMethod.within(text))
                }
                _ => Ok(()),
            },
            Self::Phrase | Self::DisplayName | Self::Parameter | Self::Quoted => element::check_text(text),
            Self::Feature => {
                let feature = element::parse(Grammar::TokenWithParameters, feature(text).0)?;
                nothing_after(feature.parameters)?;
                match chars::split_once(text, b'=') {
                    Some((_, value)) => nothing_after(element::take_parameter_value(chars::skip_space(value))?.1),
                    None => Ok(()),
                }
            }
            Self::UriParameter => text.splitn(2, |&byte| byte == b'=').try_for_each(|piece| match chars::URI_PARAMETER
                .split_escaped(piece)
            {
                ([_, ..], []) => Ok(()),
                (_, rest) => Err(SyntaxErrorKind::UriCharacter.at(rest)),
            }),
            Self::Value(grammar) => element::parse(grammar, text).map(drop),
            Self::Sequence(grammar) => Elements::list(grammar, text).try_for_each(|element| element.map(drop)),
            Self::Content => Ok(()),
            Self::SdpLine => crate::sdp::check_line(text),
        }
    }

    /// The least and the greatest number that such a field holds.
    pub const fn range(self) -> (u32, u32) {
        match self {
            Self::StatusCode => (100, 699),
            Self::Number(Grammar::Hops) => (0, 255),
            Self::Number(Grammar::CSeq) => (0, i32::MAX.cast_unsigned()),
            _ => (0, u32::MAX),
        }
    }
}

/// All of `text` as the URI of a request line.
pub fn request_uri(text: &[u8]) -> Result<uri::Uri<'_>, SyntaxErrorAt<'_>> {
    let parsed = uri::parse(text)?;
    match uri::headers(&parsed) {
        [] => Ok(parsed),
        headers => Err(SyntaxErrorKind::UriHeaders.within(headers)),
    }
}

/// The name and the value of `name=value`. The value is empty for a flag.
#[inline]
pub fn feature(text: &[u8]) -> (&[u8], &[u8]) {
    chars::find(b'=', text).map_or((text, &[]), |at| (chars::trim(&text[..at]), chars::trim(&text[at + 1..])))
}

/// Accepts a multipart boundary, without quotes.
pub fn check_boundary(text: &[u8]) -> Result<(), SyntaxErrorAt<'_>> {
    let is_valid = text.len() <= 70 && BOUNDARY.spans(text) && !text.ends_with(b" ");
    if is_valid { Ok(()) } else { Err(SyntaxErrorKind::Boundary.within(text)) }
}

fn nothing_after(rest: &[u8]) -> Result<(), SyntaxErrorAt<'_>> {
    if rest.is_empty() { Ok(()) } else { Err(SyntaxErrorKind::Stray.at(rest)) }
}

fn nothing_else<'a>(text: &'a [u8], taken: &[u8]) -> Result<(), SyntaxErrorAt<'a>> {
    if text.len() == taken.len() { Ok(()) } else { Err(SyntaxErrorKind::Stray.within(text)) }
}

/// Accepts a `Reason-Phrase` of RFC 3261.
pub fn check_reason_phrase(text: &[u8]) -> Result<(), SyntaxErrorAt<'_>> {
    Form::Phrase.check(text)?;
    let is_wrong = |at: &usize| match &text[*at..] {
        [b'%', high, low, ..] => chars::hex_pair(*high, *low).is_none(),
        rest => b"%\"#<>[\\]^`{|}".contains(&rest[0]),
    };
    (0..text.len()).find(is_wrong).map_or(Ok(()), |at| Err(SyntaxErrorKind::ReasonPhrase.at(&text[at..])))
}
