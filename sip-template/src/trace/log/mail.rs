//! Undoing what a mail program does to a message's lines.

use std::vec::Vec;

use super::lines::{End, Line, Lines};
use crate::trace::{head, start_line};

/// The most lines that are rewritten for one message.
const LINES: usize = 2000;

/// Decodes the message that starts on the next line, if it is quoted-printable (RFC 2045 6.7).
pub(super) fn undo_quoted_printable(lines: &mut Lines<'_>) -> Option<()> {
    let (number, mut bytes, mut count) = (lines.peek(0)?.number, Vec::new(), 0);
    while let Some(line) = lines.peek(count).filter(|line| is_of_this_message(line, count))
        && let Some(decoded) = decode(line)
    {
        bytes.extend(decoded);
        count += 1;
    }
    // A bare `=` would have ended the decoding, so these were encoded.
    (head::contains(&bytes, "branch=z9hG4bK") && head::contains(&bytes, "tag=")).then(|| {
        let decoded = bytes.split_inclusive(|&byte| byte == b'\n').map(|text| Line::new(number, text));
        lines.rewrite(count, decoded.collect());
    })
}

fn decode(line: &Line) -> Option<Vec<u8>> {
    let (text, end) = line.text.strip_suffix(b"=").map_or((&line.text[..], line.end), |text| (text, End::Missing));
    let mut pieces = text.split(|&byte| byte == b'=');
    let mut bytes = pieces.next()?.to_vec();
    for piece in pieces {
        let (digits, rest) = piece.split_at_checked(2)?;
        let is_hex = digits.iter().all(|digit| matches!(digit, b'0'..=b'9' | b'A'..=b'F'));
        bytes.push(u8::from_str_radix(str::from_utf8(digits).ok().filter(|_| is_hex)?, 16).ok()?);
        bytes.extend_from_slice(rest);
    }
    bytes.extend_from_slice(end.as_bytes());
    Some(bytes)
}

/// Drops every second line, if an empty one follows each line of the message that starts at `start` in the next.
pub(super) fn undo_double_spacing(lines: &mut Lines<'_>, start: usize) -> Option<()> {
    let quote_marks = lines.peek(0)?.text[..start].to_vec();
    let is_empty = |line: &Line| [&[][..], quote_marks.trim_ascii()].contains(&line.text.trim_ascii());
    let mut kept = Vec::new();
    while lines.peek(2 * kept.len() + 1).is_some_and(is_empty)
        && let Some(line) = lines.peek(2 * kept.len()).filter(|line| is_of_this_message(line, kept.len()))
    {
        kept.push(line.clone());
    }
    let is_header = |line: &Line| head::split(line.text.strip_prefix(&quote_marks[..]).unwrap_or(&line.text)).is_some();
    kept.get(1..4)?.iter().all(is_header).then(|| lines.rewrite(2 * kept.len(), kept))
}

fn is_of_this_message(line: &Line, index: usize) -> bool {
    !line.is_unfolded && !line.is_cut && (index == 0 || index < LINES && start_line::find(&line.text).is_none())
}
