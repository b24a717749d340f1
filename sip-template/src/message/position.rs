//! Where something lies in a message.

use core::ops::Range;

use sip_template_syntax::error::offset_in;

/// Some bytes of a message, by their offsets and by the line that they start in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Position {
    start: usize,
    end: usize,
    line: usize,
    column: usize,
}

impl Position {
    pub(crate) fn in_message(message: &[u8], Range { start, end }: Range<usize>) -> Self {
        let before = &message[..start];
        let line_start = memchr::memrchr(b'\n', before).map_or(0, |line_feed| line_feed + 1);
        Self { start, end, line: memchr::memchr_iter(b'\n', before).count() + 1, column: start - line_start + 1 }
    }

    /// The position of `part`, if it is a slice of `message`.
    pub(crate) fn of(message: &[u8], part: &[u8]) -> Option<Self> {
        offset_in(message, part).map(|start| Self::in_message(message, start..start + part.len()))
    }

    /// The offsets into the message. The range is empty where it marks the place of something that is missing.
    pub fn range(&self) -> Range<usize> {
        self.start..self.end
    }

    /// The line, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The byte in that line, counted from 1.
    pub fn column(&self) -> usize {
        self.column
    }
}
