//! The caller's buffer.

use core::mem;

use super::lines::{Line, LineEnd};
use super::{Cause, LoadError, Loaded, Mend, Mends};

/// Writing goes on past the end of the buffer, so that only [`finish`](Self::finish) can fail.
pub(super) struct Output<'b> {
    buffer: &'b mut [u8],
    length: usize,
    too_small: Cause,
    pub mends: Mends,
}

impl<'b> Output<'b> {
    pub fn new(buffer: &'b mut [u8], enough: usize) -> Self {
        let too_small = Cause::SmallBuffer { given: buffer.len(), enough };
        Self { buffer, length: 0, too_small, mends: Mends::default() }
    }

    pub fn put(&mut self, bytes: &[u8]) {
        let end = self.length.saturating_add(bytes.len());
        if let Some(place) = self.buffer.get_mut(self.length..end) {
            place.copy_from_slice(bytes);
        }
        self.length = end;
    }

    pub fn put_with_crlf(&mut self, line: Line<'_>) {
        self.put(line.text);
        match line.end {
            LineEnd::Missing => return,
            LineEnd::CrLf => {}
            LineEnd::Lf => self.mends.insert(Mend::LineFeeds),
            LineEnd::Cr => self.mends.insert(Mend::CarriageReturns),
        }
        self.put(b"\r\n");
    }

    /// Splits off what has been written, and goes on in the rest of the buffer.
    pub fn take(&mut self) -> Result<&'b [u8], LoadError> {
        let length = mem::take(&mut self.length);
        let (written, rest) = mem::take(&mut self.buffer).split_at_mut_checked(length).ok_or(self.too_small)?;
        self.buffer = rest;
        Ok(written)
    }

    pub fn finish(mut self) -> Result<Loaded<'b>, LoadError> {
        Ok(Loaded { bytes: self.take()?, mends: self.mends })
    }
}
