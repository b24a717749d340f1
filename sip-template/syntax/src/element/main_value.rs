//! Reading what stands before the parameters of a header value.

use super::parameter::take_quoted;
use super::{Element, Taken, check_text};
use crate::chars::{self, TOKEN, WORD, before, skip_space, trim};
use crate::error::{SyntaxErrorAt, SyntaxErrorKind};
use crate::header::Grammar;
use crate::{host, uri};

/// Fills in the fields of `element` that its grammar has, and returns the rest of `input`.
#[inline(always)]
pub(super) fn take_main_value<'a>(
    grammar: Grammar,
    input: &'a [u8],
    element: &mut Element<'a>,
) -> Result<&'a [u8], SyntaxErrorAt<'a>> {
    use Grammar::*;
    if input.is_empty() && grammar != Opaque {
        return Err(SyntaxErrorKind::EmptyValue.within(input));
    }
    let mut rest;
    (element.value, rest) = match grammar {
        Contact if input.starts_with(b"*") && trim(input) == b"*" => input.split_at(1),
        Address | Contact | Route | Identity | Link => return take_address(grammar, input, element),
        Via => take_protocol(input)?,
        Token | Method | TokenWithParameters | Package | Credentials => take_token(input)?,
        MediaType => take_slashed(input, 2).ok_or_else(|| SyntaxErrorKind::MediaType.at(input))?,
        Number | NumberWithParameters | RAck => take_number(input, u32::MAX, SyntaxErrorKind::NumberTooLarge)?,
        CSeq => take_number(input, i32::MAX.cast_unsigned(), SyntaxErrorKind::NumberTooLarge)?,
        Hops => take_number(input, 255, SyntaxErrorKind::MaxForwards)?,
        CallId | CallIdWithParameters => take_call_id(input)?,
        TokenOrQuoted if input.starts_with(b"\"") => take_quoted(input)?,
        TokenOrQuoted => take_token(input)?,
        Parameters | AuthParameters => input.split_at(0),
        TextWithParameters => take_text(input)?,
        ContentId => take_content_id(input)?,
        Preference if input.starts_with(b"*") => input.split_at(1),
        Preference => return Err(SyntaxErrorKind::Star.at(input)),
        Service => take_service(input)?,
        Opaque => {
            let text = trim(input);
            check_text(text)?;
            input.split_at(text.len())
        }
    };
    match grammar {
        Via => {
            let sent_by = take_space(rest)?;
            rest = host::take_sent_by(sent_by)?.1;
            element.sent_by = before(sent_by, rest);
        }
        CSeq => (element.method, rest) = take_token(take_space(rest)?)?,
        RAck => {
            (element.cseq_number, rest) = take_number(take_space(rest)?, u32::MAX, SyntaxErrorKind::NumberTooLarge)?;
            (element.method, rest) = take_token(take_space(rest)?)?;
        }
        _ => {}
    }
    Ok(rest)
}

#[inline(always)]
fn take_address<'a>(
    grammar: Grammar,
    input: &'a [u8],
    element: &mut Element<'a>,
) -> Result<&'a [u8], SyntaxErrorAt<'a>> {
    let mut rest = input;
    if grammar != Grammar::Link && !rest.starts_with(b"<") {
        if rest.starts_with(b"\"") {
            rest = skip_space(take_quoted(rest)?.1);
        } else {
            while let ([_, ..], after) = TOKEN.split(rest) {
                rest = skip_space(after);
            }
        }
    }
    let text;
    if let [b'<', inside @ ..] = rest {
        if rest.len() < input.len() {
            element.display_name = trim(before(input, rest));
        }
        let end = chars::find(b'>', inside).ok_or_else(|| SyntaxErrorKind::UnclosedBracket.at(rest))?;
        (text, rest) = (&inside[..end], &inside[end + 1..]);
    } else if matches!(grammar, Grammar::Route | Grammar::Link) {
        return Err(SyntaxErrorKind::BracketsNeeded.at(input));
    } else if !rest.starts_with(b":") && (input.starts_with(b"\"") || rest.contains(&b'<')) {
        return Err(SyntaxErrorKind::DisplayName.at(rest));
    } else {
        // An identity has no parameters of its own, so a semicolon there still belongs to the URI.
        let ends = |byte: &u8| b", \t\r?".contains(byte) || *byte == b';' && grammar != Grammar::Identity;
        (text, rest) = input.split_at(input.iter().position(ends).unwrap_or(input.len()));
        if rest.starts_with(b"?") {
            return Err(SyntaxErrorKind::BracketsNeeded.at(rest));
        }
    }
    element.value = text;
    element.uri = Some(uri::parse_inline(text)?);
    Ok(rest)
}

#[inline(always)]
fn take_space(input: &[u8]) -> Result<&[u8], SyntaxErrorAt<'_>> {
    let rest = skip_space(input);
    if rest.len() < input.len() { Ok(rest) } else { Err(SyntaxErrorKind::Space.at(input)) }
}

#[inline(always)]
fn take_token(input: &[u8]) -> Taken<'_, &[u8]> {
    match TOKEN.split(input) {
        ([], _) => Err(SyntaxErrorKind::Token.at(input)),
        taken => Ok(taken),
    }
}

/// `count` tokens with slashes between them.
#[inline(always)]
fn take_slashed(input: &[u8], count: usize) -> Option<(&[u8], &[u8])> {
    let mut rest = take_token(input).ok()?.1;
    for _ in 1..count {
        rest = take_token(skip_space(skip_space(rest).strip_prefix(b"/")?)).ok()?.1;
    }
    Some((before(input, rest), rest))
}

/// Splits a Via's `sent-protocol` off the front of `input`.
#[inline(always)]
pub fn take_protocol(input: &[u8]) -> Taken<'_, &[u8]> {
    take_slashed(input, 3).ok_or_else(|| SyntaxErrorKind::Protocol.at(input))
}

#[inline(always)]
fn take_number(input: &[u8], most: u32, too_large: SyntaxErrorKind) -> Taken<'_, &[u8]> {
    match chars::take_decimal(input) {
        (_, [], _) => Err(SyntaxErrorKind::Number.at(input)),
        (number, digits, rest) if number <= most.into() => Ok((digits, rest)),
        (_, digits, _) => Err(too_large.within(digits)),
    }
}

pub(crate) fn take_call_id(input: &[u8]) -> Taken<'_, &[u8]> {
    let (word, mut rest) = WORD.split(input);
    if let [b'@', host @ ..] = rest
        && let ([_, ..], after) = WORD.split(host)
    {
        rest = after;
    }
    if word.is_empty() { Err(SyntaxErrorKind::CallId.at(input)) } else { Ok((before(input, rest), rest)) }
}

/// The value is the identifier without its brackets.
pub(super) fn take_content_id(input: &[u8]) -> Taken<'_, &[u8]> {
    match input.strip_prefix(b"<").map(|inside| chars::CONTENT_ID.split(inside)) {
        Some((id @ [_, ..], [b'>', rest @ ..])) => Ok((id, rest)),
        _ => Err(SyntaxErrorKind::ContentId.within(trim(input))),
    }
}

/// Takes all before the first semicolon or comma that is not within quotes, `<>` or a comment.
fn take_text(input: &[u8]) -> Taken<'_, &[u8]> {
    let mut rest = input;
    loop {
        rest = match rest {
            [] | [b';' | b',', ..] => return Ok(input.split_at(trim(before(input, rest)).len())),
            [b'"', ..] => take_quoted(rest)?.1,
            [b'<', ..] => chars::split_once(rest, b'>').ok_or_else(|| SyntaxErrorKind::UnclosedBracket.at(rest))?.1,
            [b'(', ..] => chars::split_once(rest, b')').ok_or_else(|| SyntaxErrorKind::Stray.at(rest))?.1,
            [_, after @ ..] => after,
        };
    }
}

fn take_service(input: &[u8]) -> Taken<'_, &[u8]> {
    match chars::strip_prefix_ignoring_case(input, b"urn:urn-7:").map(|name| chars::HOST.split(name)) {
        Some(([_, ..], rest)) => Ok((before(input, rest), rest)),
        _ => Err(SyntaxErrorKind::ServiceId.at(input)),
    }
}
