//! The lines of a log, with a look ahead.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::io::{self, BufRead, Read};
use std::vec::Vec;

use crate::trace::input::Input;
use crate::trace::{Position, TraceError, head};

/// The rest of a longer line is skipped, and reported.
const LINE_BYTES: u64 = 4 << 20;
/// How far one may look ahead. The text seems to end there.
const AHEAD_BYTES: usize = 16 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum End {
    Missing,
    Lf,
    CrLf,
}

impl End {
    pub fn as_bytes(self) -> &'static [u8] {
        match self {
            Self::Missing => b"",
            Self::Lf => b"\n",
            Self::CrLf => b"\r\n",
        }
    }

    pub fn split(line: &[u8]) -> (&[u8], Self) {
        match line {
            [text @ .., b'\r', b'\n'] => (text, Self::CrLf),
            [text @ .., b'\n'] => (text, Self::Lf),
            text => (text, Self::Missing),
        }
    }
}

#[derive(Clone)]
pub(super) struct Line {
    pub number: u64,
    /// The text without its end and without colours.
    pub text: Vec<u8>,
    /// The text with its colours, if it had any.
    pub coloured: Option<Vec<u8>>,
    pub end: End,
    /// Whether the line came out of an escaped string, and whether it was that string's last.
    pub is_unfolded: bool,
    pub ends_string: bool,
    /// Whether it was split off at a separator that may stand in a value as well.
    pub is_split: bool,
    /// Whether this stands for the skipped rest of a line that was too long.
    pub is_cut: bool,
}

impl Line {
    pub fn new(number: u64, bytes: &[u8]) -> Self {
        let (text, end) = End::split(bytes);
        let (text, coloured) = match without_colours(text) {
            Some(plain) => (plain, Some(text.to_vec())),
            None => (text.to_vec(), None),
        };
        Self { number, text, coloured, end, is_unfolded: false, ends_string: false, is_split: false, is_cut: false }
    }

    fn size(&self) -> usize {
        size_of::<Self>() + self.text.len() + self.coloured.as_ref().map_or(0, Vec::len)
    }
}

/// The text without a terminal's control sequences, if it has some and is no binary data.
fn without_colours(text: &[u8]) -> Option<Vec<u8>> {
    let text = with_escape_bytes(text);
    memchr::memchr(0x1B, &text)?;
    let mut pieces = text.split(|&byte| byte == 0x1B);
    let mut plain = pieces.next()?.to_vec();
    for piece in pieces {
        let [b'[' | b'(', rest @ ..] = piece else { return None };
        let last = rest.iter().position(|byte| !matches!(byte, b'0'..=b'9' | b';' | b':' | b'?'))?;
        plain.extend_from_slice(rest[last].is_ascii_alphabetic().then(|| &rest[last + 1..])?);
    }
    (!is_binary(&plain)).then_some(plain)
}

/// Syslog and pagers spell out the byte that starts a colour.
fn with_escape_bytes(text: &[u8]) -> Cow<'_, [u8]> {
    let (mut bytes, mut copied) = (Vec::new(), 0);
    for at in memchr::memchr_iter(b'[', text) {
        let before = ["^[", "#033", "ESC", "␛"].iter().find_map(|name| text[copied..at].strip_suffix(name.as_bytes()));
        let is_colour = || text[at + 1..].iter().find(|byte| !matches!(byte, b'0'..=b'9' | b';')) == Some(&b'm');
        if let Some(before) = before.filter(|_| is_colour()) {
            bytes.extend(before.iter().chain(&[0x1B]));
            copied = at;
        }
    }
    if copied == 0 { text.into() } else { [&bytes, &text[copied..]].concat().into() }
}

/// Whether the text starts as a line of SDP does, such as `v=`.
pub(super) fn is_sdp_line(text: &[u8]) -> bool {
    matches!(text, [b'a'..=b'z', b'=', ..])
}

/// How many bytes two texts share at their ends.
pub(super) fn common_suffix_length(a: &[u8], b: &[u8]) -> usize {
    a.iter().rev().zip(b.iter().rev()).take_while(|(a, b)| a == b).count()
}

pub(super) fn is_binary(bytes: &[u8]) -> bool {
    bytes.iter().any(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace()) || str::from_utf8(bytes).is_err()
}

pub(super) struct Lines<'r> {
    input: Input<'r>,
    ahead: VecDeque<Line>,
    ahead_bytes: usize,
    buffer: Vec<u8>,
    count: u64,
    /// How the input ended. An error waits here until all lines before it are used.
    end: Option<io::Result<()>>,
    /// Whether the log has shown that it leaves out empty lines.
    pub drops_empty_lines: bool,
}

impl<'r> Lines<'r> {
    pub fn new(input: Input<'r>) -> Self {
        let (ahead, buffer) = Default::default();
        Self { input, ahead, ahead_bytes: 0, buffer, count: 0, end: None, drops_empty_lines: false }
    }

    pub fn peek(&mut self, index: usize) -> Option<&Line> {
        while self.ahead.len() <= index && self.end.is_none() && self.ahead_bytes < AHEAD_BYTES {
            if let Err(error) = self.read_line() {
                self.end = Some(Err(error));
            }
        }
        self.ahead.get(index)
    }

    pub fn pop(&mut self) -> Option<Line> {
        self.ahead.pop_front().inspect(|line| self.ahead_bytes -= line.size())
    }

    pub fn skip(&mut self, count: usize) {
        (0..count).for_each(|_| drop(self.pop()));
    }

    /// Replaces the next `count` lines.
    pub fn rewrite(&mut self, count: usize, lines: Vec<Line>) {
        self.skip(count);
        lines.into_iter().rev().for_each(|line| self.put_back(line));
    }

    pub fn put_back(&mut self, line: Line) {
        self.ahead_bytes += line.size();
        self.ahead.push_front(line);
    }

    pub fn replace(&mut self, index: usize, lines: Vec<Line>) {
        self.ahead_bytes -= self.ahead.remove(index).map_or(0, |line| line.size());
        for line in lines.into_iter().rev() {
            self.ahead_bytes += line.size();
            self.ahead.insert(index, line);
        }
    }

    /// Whether the input broke off, so that its end is not the end of the text.
    pub fn has_failed(&self) -> bool {
        matches!(self.end, Some(Err(_)))
    }

    pub fn take_error(&mut self) -> Result<(), TraceError> {
        let position = Position::Line(self.count.max(1));
        self.end.replace(Ok(())).unwrap_or(Ok(())).map_err(|error| TraceError::from(error).at(position))
    }

    fn read_line(&mut self) -> io::Result<()> {
        let mut buffer = std::mem::take(&mut self.buffer);
        buffer.clear();
        let result = self.input.by_ref().take(LINE_BYTES).read_until(b'\n', &mut buffer);
        // Files that were joined with `cat` have a byte-order mark in the middle. One before XML is part of a body.
        let unmarked = buffer.strip_prefix("\u{FEFF}".as_bytes());
        let bytes = unmarked
            .filter(|rest| self.count == 0 || !matches!(rest.trim_ascii_start(), [] | [b'<', ..]))
            .unwrap_or(&buffer);
        if has_cr_line_ends(bytes) {
            for text in End::split(bytes).0.split(|&byte| byte == b'\r') {
                self.push(Line { end: End::Lf, ..Line::new(self.count + 1, text) });
            }
        } else if !bytes.is_empty() {
            self.push(Line::new(self.count + 1, bytes));
        }
        let length = result?;
        if length == 0 {
            self.end = Some(Ok(()));
        } else if length as u64 == LINE_BYTES && !buffer.ends_with(b"\n") {
            self.input.skip_until(b'\n')?;
            self.push(Line { is_cut: true, ..Line::new(self.count, b"") });
        }
        self.buffer = buffer;
        Ok(())
    }

    fn push(&mut self, line: Line) {
        self.count = line.number;
        self.ahead_bytes += line.size();
        self.ahead.push_back(line);
    }
}

/// Whether a whole head stands before the first LF. A single stray CR is the sender's fault, and stays.
fn has_cr_line_ends(bytes: &[u8]) -> bool {
    let count = memchr::memchr_iter(b'\r', bytes).count();
    (4..=100_000).contains(&count) && head::contains(bytes, "SIP/2.0")
}
