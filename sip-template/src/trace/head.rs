//! Reading header lines leniently. A trace must find the end of messages that `Message::parse` refuses.

use memchr::memmem;

/// The limit of `Message::parse`.
pub(super) const MESSAGE_BYTES: usize = 1 << 20;

pub(super) const CONTENT_LENGTH: [&str; 2] = ["Content-Length", "l"];
pub(super) const CONTENT_TYPE: [&str; 2] = ["Content-Type", "c"];
pub(super) const CALL_ID: [&str; 2] = ["Call-ID", "i"];
pub(super) const VIA: [&str; 2] = ["Via", "v"];

/// Headers of which every message has some, with their compact names.
pub(super) const CORE: [[&str; 2]; 8] =
    [VIA, ["From", "f"], ["To", "t"], CALL_ID, ["CSeq"; 2], ["Max-Forwards"; 2], ["Contact", "m"], CONTENT_LENGTH];

pub(super) fn is_token(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"-.!%*_+`'~".contains(&byte)
}

/// The name and the value, if the line has the shape of a header.
pub(super) fn split(line: &[u8]) -> Option<(&[u8], &[u8])> {
    let (name, rest) = line.split_at(line.iter().position(|&byte| !is_token(byte))?);
    let value = rest.trim_ascii_start().strip_prefix(b":")?;
    name.first()?.is_ascii_alphabetic().then_some((name, value.trim_ascii()))
}

pub(super) fn is_any(word: &[u8], words: &[&str]) -> bool {
    words.iter().any(|other| word.eq_ignore_ascii_case(other.as_bytes()))
}

pub(super) fn is_core(line: &[u8]) -> bool {
    split(line).is_some_and(|(name, _)| is_any(name, CORE.as_flattened()))
}

/// The value of the first such header before the empty line. Of a folded value it is the first line with text.
pub(super) fn value<'a>(message: &'a [u8], names: [&str; 2]) -> Option<&'a [u8]> {
    let mut lines = lines(message).skip(1).take_while(|line| !matches!(line, [] | [b'\r']));
    let (_, value) = lines.by_ref().filter_map(split).find(|(name, _)| is_any(name, &names))?;
    let fold = || lines.next().filter(|line| matches!(line, [b' ' | b'\t', ..])).unwrap_or_default().trim_ascii();
    Some(Some(value).filter(|value| !value.is_empty()).unwrap_or_else(fold))
}

pub(super) fn content_length(message: &[u8]) -> Option<usize> {
    decimal(value(message, CONTENT_LENGTH)?)
}

pub(super) fn decimal<T: std::str::FromStr>(digits: &[u8]) -> Option<T> {
    str::from_utf8(digits).ok().filter(|_| digits.iter().all(u8::is_ascii_digit))?.parse().ok()
}

/// Whether the headers are those of SIP, whatever the start line is.
pub(super) fn has_sip_headers(message: &[u8]) -> bool {
    value(message, CALL_ID).is_some() && value(message, ["CSeq"; 2]).is_some()
        || value(message, VIA).is_some_and(|via| via.starts_with(b"SIP/"))
}

/// The offset after the first empty line.
pub(super) fn end(bytes: &[u8]) -> Option<usize> {
    memchr::memchr_iter(b'\n', bytes).find_map(|at| match bytes[at + 1..] {
        [b'\n', ..] => Some(at + 2),
        [b'\r', b'\n', ..] => Some(at + 3),
        _ => None,
    })
}

/// The lines without their LF.
pub(super) fn lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut start = 0;
    let ends = memchr::memchr_iter(b'\n', bytes).chain([bytes.len()]);
    ends.map(move |end| &bytes[std::mem::replace(&mut start, end + 1)..end])
}

pub(super) fn contains(bytes: &[u8], part: &str) -> bool {
    memmem::find(bytes, part.as_bytes()).is_some()
}
