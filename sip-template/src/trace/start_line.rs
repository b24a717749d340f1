//! Finding a start line among other bytes, even one that its sender malformed.

use std::ops::Range;

use super::head;

const METHODS: [&str; 14] = [
    "INVITE",
    "PRACK",
    "ACK",
    "BYE",
    "CANCEL",
    "OPTIONS",
    "REGISTER",
    "SUBSCRIBE",
    "NOTIFY",
    "PUBLISH",
    "INFO",
    "REFER",
    "MESSAGE",
    "UPDATE",
];

/// How far before its version a request line is looked for. It keeps the search linear.
const REQUEST_LINE_BYTES: usize = 4096;

/// The first start line in a line of text: from its first byte to the end of the version or the status code.
pub(super) fn find(line: &[u8]) -> Option<Range<usize>> {
    let mut earliest = 0;
    memchr::memchr_iter(b'/', line).find_map(|slash| {
        // JSON may escape the slash.
        let name = line[..slash].strip_suffix(b"\\").unwrap_or(&line[..slash]);
        let version = name.len().checked_sub(3).filter(|&at| name[at..].eq_ignore_ascii_case(b"SIP"))?;
        let [b'0'..=b'9', b'.', b'0'..=b'9', after @ ..] = &line[slash + 1..] else { return None };
        let end = slash + 4 + count(after, u8::is_ascii_digit);
        let from = std::mem::replace(&mut earliest, end).max(version.saturating_sub(REQUEST_LINE_BYTES)).min(version);
        let spaces = count(&line[end..], |byte| matches!(byte, b' ' | b'\t'));
        let digits = count(&line[end + spaces..], u8::is_ascii_digit);
        // This is a Via's protocol.
        if matches!(line[end + spaces..], [b'/', ..] | [b'\\', b'/', ..]) {
            return None;
        }
        let request = method_start(&line[from..version]).map(|start| from + start..end);
        let response = (digits > 0).then_some(version..end + spaces + digits);
        response.or(request)
    })
}

/// Where the method starts in the text before a version.
fn method_start(text: &[u8]) -> Option<usize> {
    text.last().filter(|byte| byte.is_ascii_whitespace())?;
    let mut rest = text;
    let mut words = std::iter::from_fn(|| {
        let trimmed = rest.trim_ascii_end();
        let start = trimmed.iter().rposition(u8::is_ascii_whitespace).map_or(0, |space| space + 1);
        rest = &trimmed[..start];
        (!trimmed.is_empty()).then_some((start, &trimmed[start..]))
    });
    let (_, uri) = words.next()?;
    let (start, word) = words.next()?;
    let known = |start: usize, word: &[u8]| {
        let method = METHODS.iter().find(|method| word.ends_with(method.as_bytes()))?;
        let before = &word[..word.len() - method.len()];
        let own = before.len() - before.iter().rev().take_while(|byte| byte.is_ascii_alphabetic()).count();
        let own = own + usize::from(before[..own].ends_with(b"\\") && before[own..].starts_with(b"n"));
        // Letters before a method belong to it, unless they are the end of an escape or of a packet's binary header.
        let follows_line_end = [&b"\\n"[..], b"#012"].iter().any(|end| word[..own].ends_with(end));
        let is_word = own == 0 || follows_line_end || b"\"'`([]{<>=:,|".contains(&word[own - 1]);
        let follows_dots = head::contains(&text[(start + own).saturating_sub(4)..start + own], "..");
        Some(start + if is_word && !follows_dots { own } else { before.len() })
    };
    // The sender may have put a space into the URI, or left out its scheme.
    let before_broken_uri = || words.next().filter(|_| word.starts_with(b"sip")).and_then(|(at, word)| known(at, word));
    known(start, word).or_else(before_broken_uri).or_else(|| {
        let has_scheme = uri[0].is_ascii_alphabetic() && uri[..uri.len() - 1].contains(&b':');
        let letters = word.iter().rev().take_while(|byte| byte.is_ascii_alphabetic()).count();
        let length = if word.iter().all(|&byte| head::is_token(byte)) { word.len() } else { letters };
        (has_scheme && length > 0).then_some(start + word.len() - length)
    })
}

/// Whether a line starts like a request or a response, although it may be cut or lack a version.
pub(super) fn has_known_beginning(line: &[u8]) -> bool {
    let mut words = line.split(|&byte| byte == b' ');
    let (first, second) = (words.next().unwrap_or_default(), words.next().unwrap_or_default());
    let has_scheme = ["sip:", "sips:", "tel:", "urn:"].iter().any(|scheme| second.starts_with(scheme.as_bytes()));
    first.starts_with(b"SIP") && !first.contains(&b':') || has_scheme && first.iter().all(u8::is_ascii_alphabetic)
}

/// Whether a datagram, or a stream at its first byte, holds a SIP message, however malformed.
pub(super) fn begins_message(bytes: &[u8]) -> bool {
    let bytes = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes).trim_ascii_start();
    // Syslog and JSON may carry a copy of a message.
    if matches!(bytes, [] | [0..=b' ' | b'<' | b'{' | 0x7F..=0xFF, ..]) {
        return false;
    }
    let line = head::lines(bytes).next().unwrap_or_default();
    // The binary header of another protocol may stand before a message that it carries.
    let is_text = |text: &[u8]| !text.iter().any(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace());
    has_known_beginning(line) && line.contains(&b' ')
        || find(line).is_some_and(|start| start.start == 0)
        || (is_text(line) || METHODS.iter().any(|it| line.starts_with(it.as_bytes()))) && head::has_sip_headers(bytes)
}

fn count(bytes: &[u8], is_wanted: impl Fn(&u8) -> bool) -> usize {
    bytes.iter().take_while(|byte| is_wanted(byte)).count()
}
