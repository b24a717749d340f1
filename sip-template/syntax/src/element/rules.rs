//! What single headers demand of a value beyond the grammar that they share with others.
//!
//! A value that breaks one of these rules can still be taken apart, so reading a message does not apply them. A check
//! and `validate` do.

use super::{Parameter, ParsedValue};
use crate::chars::{self, TOKEN, same_ignoring_case};
use crate::error::{SyntaxErrorAt, SyntaxErrorKind};
use crate::header::{Grammar, Header};
use crate::host::{self, Host};
use crate::uri::{self, Scheme};

/// Accepts a value of `header` whose parameters and text have the types that its RFC gives them.
#[inline(always)]
pub fn check_rules<'a>(header: Header, value: &ParsedValue<'a>) -> Result<(), SyntaxErrorAt<'a>> {
    use Header::{Date, PAssertedIdentity, PPreferredIdentity, RetryAfter, Timestamp, Warning};
    if !value.parameters.is_empty() {
        check_parameters(header, value)?;
    }
    match header {
        PAssertedIdentity | PPreferredIdentity | RetryAfter | Warning | Date | Timestamp => check_value(header, value),
        _ => Ok(()),
    }
}

fn check_value<'a>(header: Header, value: &ParsedValue<'a>) -> Result<(), SyntaxErrorAt<'a>> {
    let text = value.element.raw;
    let digits = || chars::take_decimal(text).1;
    match (header, &value.element.uri) {
        (Header::PAssertedIdentity | Header::PPreferredIdentity, Some(uri))
            if !uri.is_sip() && uri.scheme() != Scheme::Tel =>
        {
            Err(SyntaxErrorKind::IdentityScheme.within(uri::bytes(uri)))
        }
        (Header::RetryAfter, _) => check_number(digits(), text),
        (Header::Warning, _) if digits().len() != 3 => Err(SyntaxErrorKind::Warning.within(text)),
        (Header::Date, _) if !is_date(text) => Err(SyntaxErrorKind::Date.within(text)),
        (Header::Timestamp, _) if !is_timestamp(text) => Err(SyntaxErrorKind::Timestamp.within(text)),
        _ => Ok(()),
    }
}

fn check_parameters<'a>(header: Header, value: &ParsedValue<'a>) -> Result<(), SyntaxErrorAt<'a>> {
    let types = match header.grammar() {
        Grammar::Credentials if same_ignoring_case(value.element.value, b"Digest") => DIGEST_TYPES,
        Grammar::AuthParameters => DIGEST_TYPES,
        _ => parameter_types(header),
    };
    let has_feature_tags = has_feature_tags(header);
    for parameter in &value.parameters {
        match (types.iter().find(|(name, _)| same_ignoring_case(name, parameter.name)), parameter.value) {
            (Some((_, wanted)), _) => wanted.check(parameter)?,
            (None, []) if header == Header::ContentType => {
                return Err(SyntaxErrorKind::ParameterValue.within(parameter.name));
            }
            (None, [first, ..]) if has_feature_tags && *first != b'"' && is_feature_tag(header, parameter.name) => {
                return Err(SyntaxErrorKind::QuotesNeeded.within(parameter.value));
            }
            (None, _) => {}
        }
    }
    Ok(())
}

#[inline]
fn has_feature_tags(header: Header) -> bool {
    matches!(header, Header::Contact | Header::ReferTo) || header.grammar() == Grammar::Preference
}

/// Whether a parameter of this header is a feature tag, whose value needs quotes (RFC 3840 9, RFC 4508, RFC 6809).
pub fn is_feature_tag(header: Header, name: &[u8]) -> bool {
    const BASE_TAGS: [&[u8]; 20] = [
        b"actor",
        b"application",
        b"audio",
        b"automata",
        b"class",
        b"control",
        b"data",
        b"description",
        b"duplex",
        b"events",
        b"extensions",
        b"isfocus",
        b"language",
        b"methods",
        b"mobility",
        b"priority",
        b"schemes",
        b"text",
        b"type",
        b"video",
    ];
    has_feature_tags(header) && (name.starts_with(b"+") || BASE_TAGS.iter().any(|tag| same_ignoring_case(tag, name)))
}

#[derive(Clone, Copy)]
enum ParameterType {
    Token,
    Quoted,
    Number,
    QValue,
    IpAddress,
    Host,
    FlagOrPort,
    FlagOrNumber,
    TimeToLive,
    Refresher,
    NonceCount,
}

#[inline]
fn parameter_types(header: Header) -> &'static [(&'static [u8], ParameterType)] {
    use ParameterType::*;
    match header {
        Header::Via => &[
            (b"branch", Token),
            (b"rport", FlagOrPort),
            (b"received", IpAddress),
            (b"maddr", Host),
            (b"ttl", TimeToLive),
            (b"keep", FlagOrNumber),
        ],
        Header::From | Header::To => &[(b"tag", Token)],
        Header::Contact => &[(b"expires", Number), (b"q", QValue), (b"reg-id", Number)],
        Header::Accept | Header::AcceptEncoding | Header::AcceptLanguage => &[(b"q", QValue)],
        Header::SecurityClient | Header::SecurityServer | Header::SecurityVerify => &[(b"q", QValue)],
        Header::SessionExpires => &[(b"refresher", Refresher)],
        Header::SubscriptionState => &[(b"expires", Number), (b"retry-after", Number), (b"reason", Token)],
        Header::Event => &[(b"id", Token)],
        Header::Reason => &[(b"cause", Number), (b"text", Quoted)],
        Header::Replaces | Header::Join => &[(b"to-tag", Token), (b"from-tag", Token)],
        Header::TargetDialog => &[(b"local-tag", Token), (b"remote-tag", Token)],
        _ => &[],
    }
}

/// `algorithm` and `qop` are left free, since senders have always differed on their quotes.
const DIGEST_TYPES: &[(&[u8], ParameterType)] = {
    use ParameterType::{NonceCount, Quoted};
    &[
        (b"username", Quoted),
        (b"realm", Quoted),
        (b"nonce", Quoted),
        (b"uri", Quoted),
        (b"response", Quoted),
        (b"cnonce", Quoted),
        (b"opaque", Quoted),
        (b"domain", Quoted),
        (b"nextnonce", Quoted),
        (b"rspauth", Quoted),
        (b"nc", NonceCount),
    ]
};

impl ParameterType {
    #[inline]
    fn check<'a>(self, &Parameter { name, value }: &Parameter<'a>) -> Result<(), SyntaxErrorAt<'a>> {
        let at = if value.is_empty() { name } else { value };
        let (holds, kind) = match self {
            // The parser has read a token, a quoted string or an IPv6 address, which has a colon in its first five bytes.
            Self::Token => {
                let is_token =
                    value.first().is_some_and(|&it| TOKEN.has(it)) && value.iter().take(5).all(|&it| it != b':');
                (is_token, SyntaxErrorKind::TokenValue)
            }
            Self::Quoted => (value.starts_with(b"\""), SyntaxErrorKind::QuotesNeeded),
            Self::FlagOrNumber | Self::FlagOrPort if value.is_empty() => return Ok(()),
            Self::Number | Self::FlagOrNumber => return check_number(value, at),
            Self::TimeToLive => {
                (value.len() <= 3 && chars::decimal(value).is_some_and(|it| it <= 255), SyntaxErrorKind::TimeToLive)
            }
            Self::QValue => (is_q_value(value), SyntaxErrorKind::QValue),
            Self::IpAddress => (matches!(host::parse(value), Ok(Host::Ip(_))), SyntaxErrorKind::IpAddress),
            Self::Host => (host::parse(value).is_ok(), SyntaxErrorKind::Host),
            Self::FlagOrPort => (matches!(host::take_port(value), Ok((_, []))), SyntaxErrorKind::Port),
            Self::Refresher => {
                (same_ignoring_case(value, b"uac") || same_ignoring_case(value, b"uas"), SyntaxErrorKind::Refresher)
            }
            Self::NonceCount => {
                (value.len() == 8 && value.iter().all(u8::is_ascii_hexdigit), SyntaxErrorKind::NonceCount)
            }
        };
        if holds { Ok(()) } else { Err(kind.within(at)) }
    }
}

fn check_number<'a>(digits: &[u8], at: &'a [u8]) -> Result<(), SyntaxErrorAt<'a>> {
    match chars::take_decimal(digits) {
        (number, [_, ..], []) if number <= u32::MAX.into() => Ok(()),
        (_, [_, ..], []) => Err(SyntaxErrorKind::NumberTooLarge.within(&at[..digits.len()])),
        _ => Err(SyntaxErrorKind::Number.within(at)),
    }
}

fn is_q_value(value: &[u8]) -> bool {
    match value {
        [b'0' | b'1'] => true,
        [b'0', b'.', decimals @ ..] => decimals.len() <= 3 && decimals.iter().all(u8::is_ascii_digit),
        [b'1', b'.', decimals @ ..] => decimals.len() <= 3 && decimals.iter().all(|&digit| digit == b'0'),
        _ => false,
    }
}

fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

/// RFC 3261 20.17 allows only this form, and only GMT.
fn is_date(text: &[u8]) -> bool {
    let is_among = |names: &str, word: &[u8]| names.split(' ').any(|name| name.as_bytes().eq_ignore_ascii_case(word));
    let has_shape = |shape: &[u8], word: &[u8]| {
        word.iter().map(|&it| if it.is_ascii_digit() { b'0' } else { it }).eq(shape.iter().copied())
    };
    let mut words = words(text);
    let [Some(weekday), Some(day), Some(month), Some(year), Some(time), Some(zone), None] =
        [(); 7].map(|()| words.next())
    else {
        return false;
    };
    is_among("Mon, Tue, Wed, Thu, Fri, Sat, Sun,", weekday)
        && has_shape(b"00", day)
        && is_among("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec", month)
        && has_shape(b"0000", year)
        && has_shape(b"00:00:00", time)
        && is_among("GMT", zone)
}

fn is_timestamp(text: &[u8]) -> bool {
    let is_decimal = |word: &[u8]| word.splitn(2, |&byte| byte == b'.').flatten().all(u8::is_ascii_digit);
    text.first().is_some_and(u8::is_ascii_digit) && words(text).count() <= 2 && words(text).all(is_decimal)
}
