//! Cutting the head of a message or of a body part into lines.

use sip_template_syntax::chars::{self, TOKEN, trim};
use sip_template_syntax::header::Header;

use super::{ParseErrorAt, ParseErrorKind};

pub(super) fn take_start_line(bytes: &[u8]) -> Result<(&[u8], &[u8]), ParseErrorAt<'_>> {
    match bytes {
        [] => Err(ParseErrorKind::Empty.at(bytes)),
        [0xEF, 0xBB, 0xBF, ..] | [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] => Err(ParseErrorKind::ByteOrderMark.at(bytes)),
        [b'\r', b'\n', ..] => Err(ParseErrorKind::LeadingEmptyLine.at(bytes)),
        _ => take_to_line_end(bytes),
    }
}

#[inline(always)]
fn take_to_line_end(input: &[u8]) -> Result<(&[u8], &[u8]), ParseErrorAt<'_>> {
    let end = chars::find(b'\n', input).ok_or_else(|| ParseErrorKind::NoEmptyLine.at(&input[input.len()..]))?;
    let line = input[..end].strip_suffix(b"\r").ok_or_else(|| ParseErrorKind::BareLineFeed.at(&input[end..]))?;
    Ok((line, &input[end + 1..]))
}

/// A header line, with its folds.
pub(crate) struct Line<'a> {
    pub header: Header,
    pub name: &'a [u8],
    pub value: &'a [u8],
}

/// Takes one header line off `rest`, or the empty line that ends them all.
#[inline(always)]
pub(super) fn take_line<'a>(rest: &mut &'a [u8]) -> Result<Option<Line<'a>>, ParseErrorAt<'a>> {
    if let [b'\r', b'\n', body @ ..] = *rest {
        *rest = body;
        return Ok(None);
    }
    let (header, name, value) = take_name(rest).ok_or_else(|| fault_in_name(rest))?;
    *rest = skip_value(value)?;
    let value = &value[..value.len() - rest.len() - b"\r\n".len()];
    Ok(Some(Line { header, name, value }))
}

/// The unread value of each line of `header` among some well-formed header lines.
pub(crate) fn values_in(mut lines: &[u8], header: Header) -> impl Iterator<Item = &[u8]> + Clone {
    let lines = core::iter::from_fn(move || take_line(&mut lines).ok()?);
    lines.filter(move |line| line.header == header).map(|line| trim(line.value))
}

/// What follows the line that `value` is in, and its folds.
#[inline(always)]
pub(super) fn skip_value(mut value: &[u8]) -> Result<&[u8], ParseErrorAt<'_>> {
    loop {
        value = take_to_line_end(value)?.1;
        if !matches!(value, [b' ' | b'\t', ..]) {
            return Ok(value);
        }
    }
}

/// A header, its name, and all that follows its colon.
#[inline(always)]
fn take_name(line: &[u8]) -> Option<(Header, &[u8], &[u8])> {
    let (mut name, value) = line.split_at_checked(chars::find(b':', line)?)?;
    while let [before @ .., b' ' | b'\t'] = name {
        name = before;
    }
    // A known name is a token.
    let header = Header::named(name);
    (header != Header::Extension || TOKEN.spans(name)).then_some((header, name, value.get(1..)?))
}

/// Why a line does not start with a name and a colon.
#[cold]
fn fault_in_name(line: &[u8]) -> ParseErrorAt<'_> {
    let (name, mut after) = TOKEN.split(line);
    while let ([_, ..], [b' ' | b'\t', more @ ..]) = (name, after) {
        after = more;
    }
    match (name, after) {
        (_, []) | ([], [b'\r']) => ParseErrorKind::NoEmptyLine.at(after),
        ([], [b'\n', ..]) => ParseErrorKind::BareLineFeed.at(after),
        _ => ParseErrorKind::HeaderName.at(&after[..1]),
    }
}
