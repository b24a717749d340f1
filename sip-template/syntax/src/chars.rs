//! Character classes of RFC 3261 section 25.1, as one table, and the small steps of reading text.
//!
//! These steps, and those of reading and checking a header elsewhere, are inlined by force because that is worth more
//! than a tenth: with a mere hint the benchmark's sixteen checks take 15% more instructions, as callgrind counts them.

/// A set of bytes.
#[derive(Clone, Copy)]
pub struct Class(u16);

const fn enrol(table: &mut [u16; 256], class: Class, mut members: &[u8]) {
    while let [byte, rest @ ..] = members {
        table[*byte as usize] |= class.0;
        members = rest;
    }
}

/// Each class holds letters, digits and the bytes that it lists.
macro_rules! classes {
    ($($(#[$doc:meta])* $name:ident = $bit:literal, $extra:literal;)*) => {
        $($(#[$doc])* pub const $name: Class = Class(1 << $bit);)*

        static TABLE: [u16; 256] = {
            let mut table = [0; 256];
            enrol(&mut table, Class(u16::MAX), b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz");
            $(enrol(&mut table, $name, $extra);)*
            table
        };
    };
}

classes! {
    /// `token`.
    TOKEN = 0, b"-.!%*_+`'~";
    /// `word`, of which a Call-ID is made.
    WORD = 1, b"-.!%*_+`'~()<>:\\\"/[]?{}";
    /// What a URI never needs to escape.
    UNRESERVED = 2, b"-_.!~*'()";
    /// The user part of a SIP URI.
    USER = 3, b"-_.!~*'()&=+$,;?/";
    /// The password of a SIP URI.
    PASSWORD = 4, b"-_.!~*'()&=+$,";
    /// A URI parameter's name or value.
    URI_PARAMETER = 5, b"-_.!~*'()[]/:&+$";
    /// A URI header's name or value.
    URI_HEADER = 6, b"-_.!~*'()[]/?:+$";
    /// Any URI.
    URI = 7, b"-_.!~*'();/?:@&=+$,[]#";
    /// A host name or an IPv4 address.
    HOST = 8, b"-.";
    /// A URI scheme.
    SCHEME = 9, b"+-.";
    /// An unquoted header parameter value: a token or a host.
    PARAMETER_VALUE = 10, b"-.!%*_+`'~[]:";
    /// A multipart boundary (RFC 2046).
    BOUNDARY = 11, b"'()+_,-./:=? ";
    /// What a Content-ID may hold so that it reads the same in a cid URL and in XML.
    PLAIN_ID = 12, b"-_.!~*+=@";
    /// What may stand within the brackets of a Content-ID.
    CONTENT_ID = 14, b"!\"#$%&'()*+,-./:;=?@[\\]^_`{|}~";
    /// The ASCII that stands for itself in XML text and between double quotes.
    PLAIN_XML = 15, b" !#$%'()*+,-./:;=>?@[\\^_`{|}~";
    /// The ASCII that a quoted string holds without a backslash.
    PLAIN_QUOTED = 13, b" \t!#$%&'()*+,-./:;<=>?@[]^_`{|}~";
}

impl Class {
    /// Whether `byte` belongs to the class.
    #[inline]
    pub fn has(self, byte: u8) -> bool {
        TABLE[usize::from(byte)] & self.0 != 0
    }

    /// Splits `bytes` after its leading members.
    #[inline(always)]
    pub fn split(self, bytes: &[u8]) -> (&[u8], &[u8]) {
        bytes.split_at(self.count(bytes).min(bytes.len()))
    }

    /// How many members `bytes` starts with. Chunks spare most tests for the end of the text.
    fn count(self, bytes: &[u8]) -> usize {
        let (chunks, tail) = bytes.as_chunks::<8>();
        let first_other = |bytes: &[u8]| bytes.iter().position(|&byte| !self.has(byte));
        for (number, chunk) in chunks.iter().enumerate() {
            if let Some(at) = first_other(chunk) {
                return number * 8 + at;
            }
        }
        chunks.len() * 8 + first_other(tail).unwrap_or(tail.len())
    }

    /// Like [`split`](Self::split), with `%` escapes counting as members.
    #[inline(always)]
    pub fn split_escaped(self, bytes: &[u8]) -> (&[u8], &[u8]) {
        let mut rest = self.split(bytes).1;
        while let [b'%', high, low, after @ ..] = rest
            && high.is_ascii_hexdigit()
            && low.is_ascii_hexdigit()
        {
            rest = self.split(after).1;
        }
        (before(bytes, rest), rest)
    }

    /// Whether `bytes` is one or more members.
    #[inline]
    pub fn spans(self, bytes: &[u8]) -> bool {
        !bytes.is_empty() && self.split(bytes).1.is_empty()
    }
}

/// The part of `whole` that comes before its tail `rest`.
#[inline]
pub fn before<'a>(whole: &'a [u8], rest: &[u8]) -> &'a [u8] {
    &whole[..whole.len().saturating_sub(rest.len())]
}

/// Skips blanks and folds. A lone CR is neither.
#[inline(always)]
pub fn skip_space(bytes: &[u8]) -> &[u8] {
    match bytes {
        [] | [b'!'..=255, ..] => bytes,
        [b' ', b'!'..=255, ..] => &bytes[1..],
        _ => skip_long_space(bytes),
    }
}

#[cold]
fn skip_long_space(mut bytes: &[u8]) -> &[u8] {
    while let [b' ' | b'\t', rest @ ..] | [b'\r', b'\n', b' ' | b'\t', rest @ ..] = bytes {
        bytes = rest;
    }
    bytes
}

/// Drops blanks and folds from both ends.
#[inline]
pub fn trim(bytes: &[u8]) -> &[u8] {
    let mut bytes = skip_space(bytes);
    while let [rest @ .., b' ' | b'\t'] = bytes {
        bytes = rest.strip_suffix(b"\r\n").unwrap_or(rest);
    }
    bytes
}

/// The position of the first `needle`. SIP's texts are short, so choosing the widest instructions at each call would
/// cost more than it saves.
#[inline]
pub fn find(needle: u8, bytes: &[u8]) -> Option<usize> {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    if let Some(finder) = memchr::arch::x86_64::sse2::memchr::One::new(needle) {
        return finder.find(bytes);
    }
    memchr::memchr(needle, bytes)
}

/// Splits `bytes` around its first `separator`.
#[inline]
pub fn split_once(bytes: &[u8], separator: u8) -> Option<(&[u8], &[u8])> {
    let at = find(separator, bytes)?;
    Some((&bytes[..at], &bytes[at + 1..]))
}

/// What follows `prefix`, whatever its case.
#[inline]
pub fn strip_prefix_ignoring_case<'a>(bytes: &'a [u8], prefix: &[u8]) -> Option<&'a [u8]> {
    let (head, rest) = bytes.split_at_checked(prefix.len())?;
    same_ignoring_case(head, prefix).then_some(rest)
}

/// ASCII case-insensitive equality.
#[inline(always)]
pub fn same_ignoring_case(a: &[u8], b: &[u8]) -> bool {
    // Names of one length tend to differ at their end, as `port-c` and `port-s` do.
    let ending = |text: &[u8]| text.last().map(|byte| byte | 0x20);
    a.len() == b.len() && ending(a) == ending(b) && (a == b || a.eq_ignore_ascii_case(b))
}

/// A decimal number, with any count of leading zeros.
#[inline]
pub fn decimal(digits: &[u8]) -> Option<u32> {
    match take_decimal(digits) {
        (number, [_, ..], []) => number.try_into().ok(),
        _ => None,
    }
}

/// Splits the digits off the front of `input`, and gives their value first. That stops growing once it is no `u32`.
#[inline]
pub fn take_decimal(input: &[u8]) -> (u64, &[u8], &[u8]) {
    let (mut number, mut rest) = (0, input);
    while let [digit @ b'0'..=b'9', after @ ..] = rest {
        (number, rest) = (u64::min(number * 10 + u64::from(digit - b'0'), 1 << 32), after);
    }
    (number, before(input, rest), rest)
}

/// The byte that two hex digits spell.
#[inline]
pub fn hex_pair(high: u8, low: u8) -> Option<u8> {
    Some((char::from(high).to_digit(16)? * 16 + char::from(low).to_digit(16)?) as u8)
}

/// The bytes of percent-encoded text, each with whether it was escaped.
pub fn unescaped(mut bytes: &[u8]) -> impl Iterator<Item = (u8, bool)> + Clone {
    core::iter::from_fn(move || {
        if let [b'%', high, low, rest @ ..] = bytes
            && let Some(byte) = hex_pair(*high, *low)
        {
            bytes = rest;
            return Some((byte, true));
        }
        let (&byte, rest) = bytes.split_first()?;
        bytes = rest;
        Some((byte, false))
    })
}

/// ASCII as a string. Callers have checked the bytes against a class.
pub fn ascii(bytes: &[u8]) -> &str {
    core::str::from_utf8(bytes).unwrap_or_else(|_| bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid()))
}

#[cfg(test)]
mod tests {
    use super::{decimal, same_ignoring_case};

    #[test]
    fn a_difference_is_seen_at_every_place_of_every_length() {
        let (text, capitals) = ([b'a'; 40], [b'A'; 40]);
        for length in 0..text.len() {
            let text = &text[..length];
            assert!(same_ignoring_case(text, &capitals[..length]));
            assert!(!same_ignoring_case(text, &capitals[..=length]));
            for at in 0..length {
                let mut changed = [b'a'; 40];
                changed[at] = b'b';
                assert!(!same_ignoring_case(text, &changed[..length]));
            }
        }
    }

    #[test]
    fn a_number_past_u32_never_wraps_into_range() {
        assert_eq!(decimal(b"0000000000004294967295"), Some(u32::MAX));
        for wrong in ["", "1a", "4294967296", "4294967297", "18446744073709551617", "42949672960"] {
            assert_eq!(decimal(wrong.as_bytes()), None, "{wrong}");
        }
    }
}
