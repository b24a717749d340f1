//! The line of a message that a finding is about, with the fault underlined.

use core::fmt::{self, Display, Formatter, Write};

use super::keys::is_digit_of_key;
use crate::Position;

/// Prints nothing unless `at` is a slice of `message`.
pub(super) struct Excerpt<'a> {
    pub message: &'a [u8],
    pub at: &'a [u8],
}

/// How many bytes are shown before, in and after the fault.
const BEFORE: usize = 100;
const WITHIN: usize = 120;
const AFTER: usize = 40;

impl fmt::Display for Excerpt<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(position) = Position::of(self.message, self.at) else { return Ok(()) };
        let (number, start) = (position.line(), position.range().start);
        let line_start = start + 1 - position.column();
        let rest = &self.message[start..];
        let rest = &rest[..memchr::memchr(b'\n', rest).unwrap_or(rest.len())];
        let rest = rest.strip_suffix(b"\r").unwrap_or(rest);
        let before = &self.message[line_start..start];
        let (within, after) = rest.split_at(self.at.len().min(rest.len()).min(WITHIN));

        write!(f, "\n  line {number:<4} ")?;
        let mut indent = "  line 1234 ".len() + (number.max(1000).ilog10() as usize - 3);
        if before.len() > BEFORE {
            f.write_char('…')?;
            indent += 1;
        }
        indent += self.write_without_keys(f, &before[before.len().saturating_sub(BEFORE)..])?;
        let width = self.write_without_keys(f, within)?.max(1);
        self.write_without_keys(f, &after[..after.len().min(AFTER)])?;
        write!(f, "{}\n{:indent$}{:^<width$}", if after.len() > AFTER { "…" } else { "" }, "", "")
    }
}

impl Excerpt<'_> {
    /// Writes a slice of the message, with a star for each digit of an AKA key that a network has leaked.
    fn write_without_keys(&self, f: &mut fmt::Formatter<'_>, piece: &[u8]) -> Result<usize, fmt::Error> {
        let start = crate::store::range_in(self.message, piece).start;
        let (mut columns, mut written) = (0, 0);
        for at in (0..piece.len()).filter(|at| is_digit_of_key(self.message, start + at)) {
            columns += write_printable(f, &piece[written..at])? + 1;
            f.write_char('*')?;
            written = at + 1;
        }
        Ok(columns + write_printable(f, &piece[written..])?)
    }
}

/// Writes bytes so that they stay on one line, and returns how many columns they take.
fn write_printable(f: &mut fmt::Formatter<'_>, bytes: &[u8]) -> Result<usize, fmt::Error> {
    let mut columns = 0;
    for chunk in bytes.utf8_chunks() {
        for c in chunk.valid().chars() {
            if c.is_control() && c != '\t' {
                write!(f, "\\x{:02X}", u32::from(c))?;
                columns += 4;
            } else if matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}') {
                // These break a line or change the direction of its text.
                write!(f, "{}", c.escape_unicode())?;
                columns += c.escape_unicode().len();
            } else {
                f.write_char(if c == '\t' { ' ' } else { c })?;
                columns += 1;
            }
        }
        chunk.invalid().iter().try_for_each(|byte| write!(f, "\\x{byte:02X}"))?;
        columns += 4 * chunk.invalid().len();
    }
    Ok(columns)
}

/// Keeps text from a message or an input from starting a line of the report.
pub(super) struct OneLine<T>(pub T);

impl<T: Display> Display for OneLine<T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        struct Printable<'f, 'w>(&'f mut Formatter<'w>);

        impl Write for Printable<'_, '_> {
            fn write_str(&mut self, text: &str) -> fmt::Result {
                write_printable(self.0, text.as_bytes()).map(drop)
            }
        }
        write!(Printable(f), "{}", self.0)
    }
}
