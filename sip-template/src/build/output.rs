//! What the builder writes to.

use crate::Sink;

/// Fills a buffer and goes on counting past its end, so that the size needed is known.
///
/// It also stands in front of any other sink, so that a template's code is compiled once and not for each sink.
pub(crate) struct Output<'b> {
    buffer: &'b mut [u8],
    length: usize,
    /// Takes what does not fit into the buffer.
    overflow: Option<&'b mut dyn Sink>,
}

impl<'b> Output<'b> {
    pub fn new(buffer: &'b mut [u8]) -> Self {
        Self { buffer, length: 0, overflow: None }
    }

    pub fn to(sink: &'b mut dyn Sink) -> Self {
        Self { buffer: &mut [], length: 0, overflow: Some(sink) }
    }

    pub fn length(&self) -> usize {
        self.length
    }

    /// The bytes that were written from `start` on, if the buffer has them all.
    pub fn since(&self, start: usize) -> Option<&[u8]> {
        self.buffer.get(start..self.length)
    }

    /// A new output that starts where this one is. Afterwards, [`skip`](Self::skip) its length.
    pub fn lend(&mut self) -> Output<'_> {
        let overflow = self.overflow.as_mut().map(|sink| &mut **sink as &mut dyn Sink);
        Output { buffer: self.buffer.get_mut(self.length..).unwrap_or_default(), length: 0, overflow }
    }

    pub fn skip(&mut self, count: usize) {
        self.length += count;
    }

    #[cold]
    fn overflow(&mut self, bytes: &[u8]) {
        if let Some(sink) = &mut self.overflow {
            sink.put(bytes);
        }
    }

    /// Writes the length of `content`, then `separator`, and then the content.
    ///
    /// A buffer has the content moved to make room for its length. A sink cannot, so it gets the content in a second run.
    #[inline]
    pub fn with_length<E>(
        &mut self,
        separator: &[u8],
        content: impl Fn(&mut Output<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let free = self.buffer.get_mut(self.length..).unwrap_or_default();
        let (mut first_run, mut digits) = (Output::new(free), itoa::Buffer::new());
        content(&mut first_run)?;
        let length = first_run.length;
        let digits = digits.format(length).as_bytes();
        if digits.len() + separator.len() + length <= free.len() {
            free.copy_within(..length, digits.len() + separator.len());
        }
        self.put(digits);
        self.put(separator);
        if self.overflow.is_some() {
            return content(self);
        }
        self.skip(length);
        Ok(())
    }
}

impl Sink for Output<'_> {
    #[inline]
    fn put(&mut self, bytes: &[u8]) {
        let free = self.buffer.get_mut(self.length..);
        self.length += bytes.len();
        match free.and_then(|free| free.get_mut(..bytes.len())) {
            Some(room) => room.copy_from_slice(bytes),
            None => self.overflow(bytes),
        }
    }
}
