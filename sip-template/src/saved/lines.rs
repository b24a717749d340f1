//! Cutting saved text into lines, without their indentation and padding.

use sip_template_syntax::chars::before;

use super::{Cause, LoadError, Mend, Mends};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum LineEnd {
    #[default]
    Missing,
    CrLf,
    Lf,
    Cr,
}

impl LineEnd {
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
    pub end: LineEnd,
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

fn trailing_spaces(text: &[u8]) -> usize {
    text.iter().rev().take_while(|byte| matches!(byte, b' ' | b'\t')).count()
}

#[derive(Clone)]
pub(super) struct Lines<'a> {
    pub rest: &'a [u8],
    pub indent: &'a [u8],
    /// The byte that ends a line: LF, or CR in a text that is saved that way throughout.
    /// Anywhere else a lone CR is the sender's fault.
    pub separator: u8,
    /// The number of the next line.
    pub number: usize,
    /// Whether any line of text so far has ended in CRLF.
    pub has_seen_crlf: bool,
    /// The most spaces and tabs that are removed from the end of a line.
    pub padding: usize,
    /// The white space at the end of the text, in bytes.
    blank_tail: usize,
}

impl<'a> Lines<'a> {
    /// Skips blank lines, and expects every line to be indented as the start line is.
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
            padding: 0,
            blank_tail: text.iter().rev().take_while(|byte| is_space(byte)).count(),
        }
    }

    /// If most lines of the head end in spaces or tabs, the fewest that any of its lines has.
    ///
    /// A sender may put spaces after some headers, or wrongly after the start line, but not after all lines.
    pub fn least_padding(&self) -> Option<usize> {
        let mut lines = self.clone();
        let (mut count, mut padded, mut least) = (0, 0, usize::MAX);
        while let Ok(Some(line)) = lines.next() {
            let padding = trailing_spaces(line.text);
            (count, padded, least) = (count + 1, padded + usize::from(padding > 0), least.min(padding));
            if is_blank(line.text) {
                break;
            }
        }
        (padded > 1 && 2 * padded > count).then_some(least)
    }

    /// The same lines, with up to `padding` spaces and tabs removed from the end of each.
    pub fn with_padding(&self, padding: usize) -> Self {
        Self { padding, ..self.clone() }
    }

    /// A tool that knows only LF puts its padding between the CR and the LF.
    pub fn without_padding(&self, line: Line<'a>) -> Line<'a> {
        let padding = trailing_spaces(line.text).min(self.padding);
        match &line.text[..line.text.len() - padding] {
            [text @ .., b'\r'] if padding > 0 && line.end == LineEnd::Lf => Line { text, end: LineEnd::CrLf },
            text => Line { text, ..line },
        }
    }

    pub fn only_blanks_are_left(&self) -> bool {
        self.rest.len() <= self.blank_tail
    }

    /// The next line, with its indentation and padding.
    pub fn next_raw(&mut self) -> Option<Line<'a>> {
        let whole = self.rest;
        self.rest = memchr::memchr(self.separator, whole).map_or(&[], |at| &whole[at + 1..]);
        self.number += 1;
        let (text, end) = match before(whole, self.rest) {
            [] => return None,
            [text @ .., b'\r', b'\n'] => (text, LineEnd::CrLf),
            [text @ .., b'\n'] if self.separator == b'\n' => (text, LineEnd::Lf),
            // A lone CR also ends CRLF text from which a shell's `$(…)` has stripped the last LF.
            [text @ .., b'\r'] => (text, LineEnd::Cr),
            text => (text, LineEnd::Missing),
        };
        Some(Line { text, end })
    }

    /// The next line of text.
    pub fn next(&mut self) -> Result<Option<Line<'a>>, LoadError> {
        let number = self.number;
        let Some(line) = self.next_raw().map(|line| self.without_padding(line)) else { return Ok(None) };
        self.has_seen_crlf |= line.end == LineEnd::CrLf;
        if self.separator == b'\r' && line.text.contains(&b'\n') && !is_blank(line.text) {
            return Err(Cause::CrAndLf.on(number));
        }
        match line.text.strip_prefix(self.indent) {
            Some(text) => Ok(Some(Line { text, ..line })),
            None if is_blank(line.text) => Ok(Some(Line { text: &[], ..line })),
            None => Err(Cause::UnevenIndentation.on(number)),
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
