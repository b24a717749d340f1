//! Undoing the escapes with which a log puts a message on one line.

use std::vec::Vec;

use memchr::memmem;

use super::lines::{self, Line};
use crate::trace::{head, start_line};

/// How far after a version or a status code its line may end.
const REASON_BYTES: usize = 512;
/// How far after a start line the usual headers are looked for.
const HEAD_BYTES: usize = 4096;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Escape<'a> {
    /// `\r\n`, `\x0d`, `\u000d` and `\015`, as in JSON, C and Python.
    Backslash,
    /// Only `\r`, `\n` and `\t`. Quotes and backslashes stand for themselves.
    LineEnds,
    /// `#015#012`, as syslog writes.
    Octal,
    /// `&#13;&#10;` and `&lt;`, as in XML and HTML.
    Entity,
    /// Names for CR and LF.
    Named(&'static str, &'static str),
    /// `""` for a quote, as in CSV.
    DoubledQuotes,
    /// Whatever stands before each of a message's headers, such as `|` or the `", "` in a list of strings.
    Separator { text: &'a [u8], is_quoted: bool },
}

/// How each kind of escape writes LF.
const LINE_FEEDS: [(&str, Escape<'static>); 16] = [
    ("\\n", Escape::Backslash),
    ("\\x0a", Escape::Backslash),
    ("\\x0A", Escape::Backslash),
    ("\\u000a", Escape::Backslash),
    ("\\u000A", Escape::Backslash),
    ("\\012", Escape::Backslash),
    ("#012", Escape::Octal),
    ("&#10;", Escape::Entity),
    ("&#xA;", Escape::Entity),
    ("&#xa;", Escape::Entity),
    ("^J", Escape::Named("^M", "^J")),
    ("<LF>", Escape::Named("<CR>", "<LF>")),
    ("[\\n]", Escape::Named("[\\r]", "[\\n]")),
    ("␊", Escape::Named("␍", "␊")),
    ("<br>", Escape::Named("&#13;", "<br>")),
    ("<br/>", Escape::Named("&#13;", "<br/>")),
];

impl Escape<'_> {
    /// The bytes that `text` stands for, up to a closing quote, and how much of `text` that is.
    pub fn decode(self, text: &[u8], quote: Option<u8>) -> (Vec<u8>, usize) {
        let (mut bytes, mut at) = (Vec::new(), 0);
        while let Some(&byte) = text.get(at) {
            at += match self.decode_one(&text[at..], &mut bytes) {
                Some(length) => length,
                None if Some(byte) == quote => break,
                None => {
                    bytes.push(byte);
                    1
                }
            };
        }
        (bytes, at)
    }

    /// Only some escapes can keep a quote inside a string, so that a bare one ends it.
    fn ends_at_quote(self) -> bool {
        matches!(self, Self::Backslash | Self::Separator { is_quoted: true, .. })
    }

    /// Decodes the escape at the start of `text`, if there is one, and gives its length.
    fn decode_one(self, text: &[u8], bytes: &mut Vec<u8>) -> Option<usize> {
        let (byte, length) = match (self, text) {
            (Self::Backslash | Self::LineEnds, [b'\\', b'r', ..]) => (b'\r', 2),
            (Self::Backslash | Self::LineEnds, [b'\\', b'n', ..]) => (b'\n', 2),
            (Self::Backslash | Self::LineEnds, [b'\\', b't', ..]) => (b'\t', 2),
            (Self::Backslash | Self::DoubledQuotes, [b'"', b'"', ..]) => (b'"', 2),
            (Self::Backslash, [b'\\', b'b', ..]) => (0x08, 2),
            (Self::Backslash, [b'\\', b'f', ..]) => (0x0C, 2),
            (Self::Backslash, [b'\\', byte @ (b'\\' | b'"' | b'\'' | b'/'), ..]) => (*byte, 2),
            (Self::Backslash, [b'\\', b'x', ..]) => (number(text.get(2..4)?, 16)? as u8, 4),
            (Self::Backslash, [b'\\', b'u', ..]) => return unicode(text).map(|it| push_character(it, bytes)),
            (Self::Backslash, [b'\\', digits @ ..]) => {
                let count = digits.iter().take(3).take_while(|digit| matches!(digit, b'0'..=b'7')).count();
                (number(&digits[..count], 8)?.try_into().ok()?, 1 + count)
            }
            // Syslog escapes only control characters, so `*#100#` in a dial string stays.
            (Self::Octal, [b'#', b'0', b'0'..=b'3', ..]) => (number(text.get(1..4)?, 8)? as u8, 4),
            (Self::Entity, [b'&', ..]) => return entity(text).map(|it| push_character(it, bytes)),
            (Self::Named(cr, _), _) if text.starts_with(cr.as_bytes()) => (b'\r', cr.len()),
            (Self::Named(_, lf), _) if text.starts_with(lf.as_bytes()) => (b'\n', lf.len()),
            (Self::Separator { text: separator, .. }, _) if text.starts_with(separator) => (b'\n', separator.len()),
            (Self::Separator { is_quoted: true, .. }, _) => return Self::Backslash.decode_one(text, bytes),
            _ => return None,
        };
        bytes.push(byte);
        Some(length)
    }
}

fn number(digits: &[u8], radix: u32) -> Option<u32> {
    u32::from_str_radix(str::from_utf8(digits).ok()?, radix).ok()
}

fn push_character((character, length): (char, usize), bytes: &mut Vec<u8>) -> usize {
    bytes.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
    length
}

/// `\u00e4`, a pair of such surrogates, or Rust's `\u{e4}`.
fn unicode(text: &[u8]) -> Option<(char, usize)> {
    if text.get(2) == Some(&b'{') {
        let close = text.iter().take(10).position(|&byte| byte == b'}')?;
        return Some((char::from_u32(number(&text[3..close], 16)?)?, close + 1));
    }
    let units = text.chunks_exact(6).take(2).map_while(|unit| number(unit.strip_prefix(b"\\u")?, 16));
    let character = char::decode_utf16(units.map(|unit| unit as u16)).next()?.unwrap_or(char::REPLACEMENT_CHARACTER);
    Some((character, 6 * character.len_utf16()))
}

fn entity(text: &[u8]) -> Option<(char, usize)> {
    let end = text.iter().take(10).position(|&byte| byte == b';')?;
    let character = match &text[1..end] {
        b"lt" => '<',
        b"gt" => '>',
        b"amp" => '&',
        b"quot" => '"',
        b"apos" => '\'',
        [b'#', b'x', digits @ ..] => char::from_u32(number(digits, 16)?)?,
        [b'#', digits @ ..] => char::from_u32(number(digits, 10)?)?,
        _ => return None,
    };
    Some((character, end + 1))
}

/// The quote that is open at the end of `before`.
pub(super) fn open_quote(before: &[u8]) -> Option<u8> {
    // An apostrophe follows a letter, and so does only the quote of Python's `b'…'`.
    let opens = |at: usize| !matches!(before[..at], [.., b'a' | b'c'..=b'z' | b'A'..=b'Z' | b'0'..=b'9']);
    let is_odd = memchr::memchr_iter(b'\'', before).count() % 2 == 1;
    let is_open = before.ends_with(b"'") || is_odd && memchr::memrchr(b'\'', before).is_some_and(opens);
    if bare_quotes(before).count() % 2 == 1 { Some(b'"') } else { is_open.then_some(b'\'') }
}

/// The offsets of the double quotes that no backslash escapes.
pub(super) fn bare_quotes(text: &[u8]) -> impl Iterator<Item = usize> {
    let backslashes = |at: usize| text[..at].iter().rev().take_while(|&&byte| byte == b'\\').count();
    memchr::memchr_iter(b'"', text).filter(move |&at| backslashes(at) % 2 == 0)
}

/// The lines of all messages that are escaped in this line, if there are any.
pub(super) fn unfold(line: &Line) -> Option<Vec<Line>> {
    let (mut rest, mut lines) = (&line.text[..], Vec::new());
    while let Some((start, escape, quote)) = find_escaped(rest) {
        let (before, text) = rest.split_at(start);
        let is_raw = escape == Escape::Backslash && quote.is_none() && bare_quotes(text).next().is_some();
        let escape = if is_raw && head::contains(text, "\\n") { Escape::LineEnds } else { escape };
        let quote = quote.filter(|_| escape.ends_at_quote());
        let (mut bytes, length) = escape.decode(text, quote);
        // Syslog drops a last LF.
        let lacks_lf = bytes.ends_with(b"\r") && !lines::is_binary(&bytes);
        bytes.extend(lacks_lf.then_some(b'\n'));
        let after = text.get(length + 1..).unwrap_or_default();
        // The fields after a JSON string describe the message as those before it do, so they join its banner.
        let fields;
        (fields, rest) = after.split_at(after.iter().take(REASON_BYTES).position(|&byte| byte == b'}').unwrap_or(0));
        let fields = if start_line::find(fields).is_some() {
            rest = after;
            &[]
        } else {
            fields
        };
        let bytes = [fields, before, &bytes].concat();
        let pieces = bytes.split_inclusive(|&byte| byte == b'\n');
        let is_split = matches!(escape, Escape::Separator { .. });
        lines.extend(pieces.map(|piece| Line { is_unfolded: true, is_split, ..Line::new(line.number, piece) }));
        // An empty line without an end shows that the string may have been cut.
        if lacks_lf || quote.is_some() && length == text.len() {
            lines.push(Line { is_unfolded: true, ..Line::new(line.number, b"") });
        }
        lines.last_mut()?.ends_string = true;
    }
    (!lines.is_empty()).then_some(lines)
}

/// The first start line that is followed by an escaped line end and a header: its offset, the escape and the quote.
fn find_escaped(text: &[u8]) -> Option<(usize, Escape<'_>, Option<u8>)> {
    let mut from = 0;
    loop {
        let found = start_line::find(&text[from..])?;
        let start = from + found.start;
        from += found.end;
        let after = &text[from..text.len().min(from + REASON_BYTES)];
        if !after.contains(&b':') {
            continue;
        }
        let line_feeds = LINE_FEEDS.iter().filter_map(|&(line_feed, escape)| {
            let at = memmem::find(after, line_feed.as_bytes())?;
            Some((at, at + line_feed.len(), escape))
        });
        if let Some((at, next, escape)) = line_feeds.min_by_key(|&(at, ..)| at)
            && start_line::find(&after[..at]).is_none()
            && head::split(after[next..].trim_ascii_start()).is_some()
            && bare_quotes(&after[..at]).next().is_none()
        {
            return Some((start, escape, open_quote(&text[..start])));
        }
        if let Some(separator) = separator(&text[from..]) {
            let quote = open_quote(&text[..start]);
            return Some((start, Escape::Separator { text: separator, is_quoted: quote.is_some() }, quote));
        }
    }
}

/// What stands before each of the usual headers in the text after a start line, if that can be told from their values.
fn separator(after: &[u8]) -> Option<&[u8]> {
    let after = &after[..after.len().min(HEAD_BYTES)];
    let after = &after[..start_line::find(after).map_or(after.len(), |next| next.start)];
    let names = ["Via:", "From:", "To:", "Call-ID:", "CSeq:"];
    let heads: Vec<&[u8]> = names.iter().filter_map(|it| Some(&after[..memmem::find(after, it.as_bytes())?])).collect();
    let [first, others @ ..] = &heads[..] else { return None };
    let shared = |other: &&[u8]| lines::common_suffix_length(first, other);
    let separator = &first[first.len() - others.iter().map(shared).min().filter(|_| others.len() > 2)?..];
    // Values have these marks too, and dots stand for any byte that cannot be printed.
    let is_telling = separator == b"  " || separator.iter().any(|byte| !b" ,;.".contains(byte));
    let first_header = memmem::find(after, separator)? + separator.len();
    (is_telling && head::split(&after[first_header..]).is_some()).then_some(separator)
}
