//! Cutting saved text into lines, less their indentation.

use sip_template_syntax::chars::before;

use super::{LoadError, Mend, Mends, Reason};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum End {
    #[default]
    Missing,
    CrLf,
    Lf,
    Cr,
}

impl End {
    pub fn as_bytes(self) -> &'static [u8] {
        match self {
            Self::Missing => b"",
            Self::CrLf => b"\r\n",
            Self::Lf => b"\n",
            Self::Cr => b"\r",
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub text: &'a [u8],
    pub end: End,
}

impl Line<'_> {
    pub fn is_fold(&self) -> bool {
        matches!(self.text, [b' ' | b'\t', ..])
    }
}

pub(super) fn is_blank(bytes: &[u8]) -> bool {
    bytes.iter().all(is_space)
}

fn is_space(byte: &u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\r' | b'\n')
}

#[derive(Clone)]
pub(super) struct Lines<'a> {
    pub rest: &'a [u8],
    pub indent: &'a [u8],
    /// LF, or CR in a text that is saved that way throughout. Anywhere else a lone CR is the sender's fault.
    pub separator: u8,
    /// The number of the next line.
    pub number: usize,
    /// Whether any line of text so far has ended in CRLF.
    pub has_seen_crlf: bool,
    /// The white space at the end of the text, in bytes.
    blank_tail: usize,
}

impl<'a> Lines<'a> {
    /// Skips blank lines, and takes the start line's indentation for that of all.
    pub fn from_start_line(text: &'a [u8], mends: &mut Mends) -> Self {
        let (space, message) = text.split_at(text.iter().take_while(|byte| is_space(byte)).count());
        let last_end = memchr::memrchr2(b'\r', b'\n', space).map_or(0, |at| at + 1);
        let (skipped, indent) = space.split_at(if message.is_empty() { space.len() } else { last_end });
        if !skipped.is_empty() {
            mends.insert(Mend::LeadingBlankLines);
        }
        if !indent.is_empty() {
            mends.insert(Mend::Indentation);
        }
        let separator = if has_cr_line_ends(message) { b'\r' } else { b'\n' };
        Self {
            rest: &text[skipped.len()..],
            indent,
            separator,
            number: 1 + memchr::memchr_iter(separator, skipped).count(),
            has_seen_crlf: false,
            blank_tail: text.iter().rev().take_while(|byte| is_space(byte)).count(),
        }
    }

    pub fn only_blanks_are_left(&self) -> bool {
        self.rest.len() <= self.blank_tail
    }

    /// The next line as it stands.
    pub fn next_raw(&mut self) -> Option<Line<'a>> {
        let whole = self.rest;
        self.rest = memchr::memchr(self.separator, whole).map_or(&[], |at| &whole[at + 1..]);
        self.number += 1;
        let (text, end) = match before(whole, self.rest) {
            [] => return None,
            [text @ .., b'\r', b'\n'] => (text, End::CrLf),
            [text @ .., b'\n'] if self.separator == b'\n' => (text, End::Lf),
            // Also at the very end of CRLF text, where a shell's `$(…)` strips only the LF.
            [text @ .., b'\r'] => (text, End::Cr),
            text => (text, End::Missing),
        };
        Some(Line { text, end })
    }

    /// The next line of text.
    pub fn next(&mut self) -> Result<Option<Line<'a>>, LoadError> {
        let number = self.number;
        let Some(line) = self.next_raw() else { return Ok(None) };
        self.has_seen_crlf |= line.end == End::CrLf;
        if self.separator == b'\r' && line.text.contains(&b'\n') && !is_blank(line.text) {
            return Err(Reason::CrAndLf.on(number));
        }
        match line.text.strip_prefix(self.indent) {
            Some(text) => Ok(Some(Line { text, ..line })),
            None if is_blank(line.text) => Ok(Some(Line { text: &[], ..line })),
            None => Err(Reason::UnevenIndentation.on(number)),
        }
    }

    /// The next line, if it can be read as text.
    pub fn peek(&self) -> Option<Line<'a>> {
        self.clone().next().ok().flatten()
    }
}

/// Whether the whole head, and not just one line of it, ends before the first LF.
fn has_cr_line_ends(message: &[u8]) -> bool {
    let (first, rest) = message.split_at(memchr::memchr(b'\n', message).unwrap_or(message.len()));
    let first = if rest.is_empty() { first } else { first.trim_ascii_end() };
    first.contains(&b'\r') && (is_blank(rest) || first.split(|&byte| byte == b'\r').any(is_blank))
}
