//! What the builder writes to.

use super::Sink;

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

    #[inline(never)]
    fn overflow(&mut self, bytes: &[u8]) {
        if let Some(sink) = &mut self.overflow {
            sink.put(bytes);
        }
    }

    /// Writes `content` after a `prefix` that tells its length.
    ///
    /// A buffer has the content moved to make room for the prefix. A sink cannot, so it gets the content in a second run.
    #[inline]
    pub fn with_length<E>(
        &mut self,
        prefix: impl Fn(&mut Output<'_>, usize),
        content: impl Fn(&mut Output<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let free = self.buffer.get_mut(self.length..).unwrap_or_default();
        let (mut first_run, mut counter) = (Output::new(free), Output::new(&mut []));
        content(&mut first_run)?;
        let length = first_run.length;
        prefix(&mut counter, length);
        if counter.length + length <= free.len() {
            free.copy_within(..length, counter.length);
        }
        prefix(self, length);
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
        let start = self.length;
        self.length += bytes.len();
        match self.buffer.get_mut(start..self.length) {
            Some(room) => room.copy_from_slice(bytes),
            None => self.overflow(bytes),
        }
    }
}
