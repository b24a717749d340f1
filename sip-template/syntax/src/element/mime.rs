//! The headers of a body part, which have MIME's grammar (RFC 2045 5.1): wider tokens than SIP's, and comments
//! wherever white space may stand.

use super::parameter::take_quoted;
use super::{Element, Parameter, ParsedValue, Taken};
use crate::chars::{self, TOKEN, before};
use crate::error::{SyntaxErrorAt, SyntaxErrorKind};
use crate::header::{Grammar, Header};

/// Whether MIME defines this header of a part. Any other is read as in a message.
#[inline]
pub(super) fn defines(header: Header) -> bool {
    use Header::*;
    matches!(
        header,
        ContentType
            | ContentId
            | ContentDisposition
            | ContentTransferEncoding
            | ContentEncoding
            | ContentLanguage
            | MimeVersion
    )
}

/// Reads one value off the front of `input`, and returns what follows it and its comments.
#[inline(never)]
pub(super) fn take<'a>(
    grammar: Grammar,
    input: &'a [u8],
    parsed: &mut ParsedValue<'a>,
) -> Result<&'a [u8], SyntaxErrorAt<'a>> {
    let input = skip_comments(input);
    let (value, after_value) = match grammar {
        Grammar::ContentId => super::main_value::take_content_id(input)?,
        Grammar::MediaType => take_media_type(input).ok_or_else(|| SyntaxErrorKind::MediaType.at(input))?,
        _ => take_token(input).ok_or_else(|| SyntaxErrorKind::Token.at(input))?,
    };
    parsed.parameters.clear();
    let mut rest = after_value;
    while super::has_parameters(grammar)
        && let [b';', next @ ..] = skip_comments(rest)
    {
        let parameter;
        (parameter, rest) = take_parameter(next)?;
        super::add_parameter(&mut parsed.parameters, parameter)?;
    }
    let (raw, parameters) = (before(input, rest), before(after_value, rest));
    parsed.element = Element { raw, value, parameters, is_mime: true, ..Element::default() };
    Ok(skip_comments(rest))
}

pub(super) fn take_parameter(input: &[u8]) -> Taken<'_, Parameter<'_>> {
    let input = skip_comments(input);
    let (name, rest) = take_token(input).ok_or_else(|| SyntaxErrorKind::ParameterName.at(input))?;
    let [b'=', value @ ..] = skip_comments(rest) else { return Ok((Parameter { name, value: &rest[..0] }, rest)) };
    let (value, rest) = match skip_comments(value) {
        quoted @ [b'"', ..] => take_quoted(quoted)?,
        other => take_token(other).ok_or_else(|| SyntaxErrorKind::ParameterValue.at(other))?,
    };
    Ok((Parameter { name, value }, rest))
}

#[inline(always)]
fn take_token(input: &[u8]) -> Option<(&[u8], &[u8])> {
    let mut rest = TOKEN.split(input).1;
    while let [b'#' | b'$' | b'&' | b'^' | b'{' | b'|' | b'}', after @ ..] = rest {
        rest = TOKEN.split(after).1;
    }
    (rest.len() < input.len()).then(|| (before(input, rest), rest))
}

fn take_media_type(input: &[u8]) -> Option<(&[u8], &[u8])> {
    let (_, subtype) = type_and_subtype(input)?;
    Some(input.split_at(crate::error::offset_in(input, subtype)? + subtype.len()))
}

/// The two names that a media type starts with, without the white space and the comments between them.
pub fn type_and_subtype(media_type: &[u8]) -> Option<(&[u8], &[u8])> {
    let (main, rest) = take_token(media_type)?;
    let (subtype, _) = take_token(skip_comments(skip_comments(rest).strip_prefix(b"/")?))?;
    Some((main, subtype))
}

/// Skips white space and comments. It stops before a comment that is never closed, which no grammar then takes.
#[inline(always)]
pub(super) fn skip_comments(input: &[u8]) -> &[u8] {
    if let [] | [b')'..=255, ..] = input { input } else { skip_any_comments(input) }
}

fn skip_any_comments(input: &[u8]) -> &[u8] {
    let mut rest = chars::skip_space(input);
    while let Some(after) = rest.strip_prefix(b"(").and_then(end_of_comment) {
        rest = chars::skip_space(after);
    }
    rest
}

/// What follows the comment that `rest` lies in. Comments nest, and a backslash quotes (RFC 822 3.3).
fn end_of_comment(mut rest: &[u8]) -> Option<&[u8]> {
    let mut depth = 1usize;
    while depth > 0 {
        rest = match rest {
            [b'\r', b'\n', b' ' | b'\t', after @ ..] => after,
            [] | [b'\r' | b'\n', ..] | [b'\\', b'\r' | b'\n', ..] => return None,
            [b'\\', _, after @ ..] => after,
            [byte, after @ ..] => {
                depth = depth + usize::from(*byte == b'(') - usize::from(*byte == b')');
                after
            }
        };
    }
    Some(rest)
}
