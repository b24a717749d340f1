//! Text borrowed from a message.

use core::fmt::{self, Write};

use crate::chars::{find, same_ignoring_case, skip_space};

/// Text borrowed from a message.
///
/// It compares and displays by meaning: without the quotes and backslashes of a quoted string, and with a fold as
/// one space. A message need not be UTF-8, so this is no `&str`.
#[derive(Clone, Copy)]
pub struct Text<'a> {
    raw: &'a [u8],
    quoted: bool,
}

/// `raw` as it stands, even if it is within quotes.
#[inline]
pub fn verbatim(raw: &[u8]) -> Text<'_> {
    Text { raw, quoted: false }
}

/// A token, or the inside of a quoted string.
#[inline]
pub fn unquoted(raw: &[u8]) -> Text<'_> {
    match raw {
        [b'"', inside @ .., b'"'] => Text { raw: inside, quoted: true },
        _ => verbatim(raw),
    }
}

/// The inside of a quoted string, whose quotes have been taken off.
pub fn within_quotes(raw: &[u8]) -> Text<'_> {
    Text { raw, quoted: true }
}

/// Whether backslashes in the text are escapes.
pub fn is_quoted(text: &Text<'_>) -> bool {
    text.quoted
}

impl<'a> Text<'a> {
    /// The bytes as the message has them, less the enclosing quotes.
    #[inline]
    pub fn as_bytes(&self) -> &'a [u8] {
        self.raw
    }

    /// [`as_bytes`](Self::as_bytes) as a string, if they are UTF-8.
    pub fn as_str(&self) -> Option<&'a str> {
        core::str::from_utf8(self.raw).ok()
    }

    /// The bytes that the text stands for, with backslash escapes and folds undone.
    #[inline]
    pub fn bytes(&self) -> impl Iterator<Item = u8> + Clone + use<'a> {
        let (mut rest, quoted) = (self.raw, self.quoted);
        core::iter::from_fn(move || {
            let (byte, after) = match rest {
                [b'\\', byte, after @ ..] if quoted => (*byte, after),
                [b'\r', b'\n', b' ' | b'\t', ..] => (b' ', skip_space(rest)),
                [byte, after @ ..] => (*byte, after),
                [] => return None,
            };
            rest = after;
            Some(byte)
        })
    }

    /// Whether this is `other`, but for ASCII case.
    pub fn eq_ignore_case(&self, other: &str) -> bool {
        if self.is_plain() {
            return same_ignoring_case(self.raw, other.as_bytes());
        }
        self.bytes().map(|byte| byte.to_ascii_lowercase()).eq(other.bytes().map(|byte| byte.to_ascii_lowercase()))
    }

    /// Whether the text has no escape and no fold.
    fn is_plain(&self) -> bool {
        find(b'\r', self.raw).is_none() && !(self.quoted && self.raw.contains(&b'\\'))
    }
}

impl PartialEq for Text<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.bytes().eq(other.bytes())
    }
}

impl Eq for Text<'_> {}

impl PartialEq<str> for Text<'_> {
    fn eq(&self, other: &str) -> bool {
        self.bytes().eq(other.bytes())
    }
}

impl PartialEq<&str> for Text<'_> {
    fn eq(&self, other: &&str) -> bool {
        self == *other
    }
}

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut bytes = self.bytes().peekable();
        while let Some(first) = bytes.next() {
            let mut sequence = [first, 0, 0, 0];
            let mut length = 1;
            while length < (first.leading_ones() as usize).min(4)
                && let Some(byte) = bytes.next_if(|byte| byte.leading_ones() == 1)
            {
                sequence[length] = byte;
                length += 1;
            }
            match core::str::from_utf8(&sequence[..length]) {
                Ok(character) => f.write_str(character)?,
                Err(_) => f.write_char(char::REPLACEMENT_CHARACTER)?,
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{}\"", self.raw.escape_ascii())
    }
}
