//! The `bytes` crate. `Bytes` and `BytesMut` can be checked as they are.

use bytes::{Buf, BufMut, Bytes, BytesMut};

use crate::{BuildError, Case, Ids, Message, ParseError, Sink};

struct Appender<B>(B);

impl<B: BufMut> Sink for Appender<B> {
    fn put(&mut self, bytes: &[u8]) {
        self.0.put_slice(bytes);
    }

    fn room(&self) -> usize {
        self.0.remaining_mut()
    }
}

impl<const N: usize> Case<'_, N> {
    /// Appends the message to any `BufMut` and returns its length. After an error nothing has been written.
    ///
    /// # Errors
    /// If an input is missing or does not fit its place, or `buffer` has too little room.
    pub fn build_buf(&self, ids: &mut Ids, buffer: impl BufMut) -> Result<usize, BuildError> {
        self.build_into(ids, &mut Appender(buffer))
    }
}

impl Message<'_> {
    /// Takes the first whole message off a TCP stream without copying it, or gives `None` if more must be read.
    /// Keep-alive line ends are dropped.
    ///
    /// # Errors
    /// As for [`frame`](Self::frame). The message at fault stays in `stream`.
    pub fn split_from(stream: &mut BytesMut) -> Result<Option<Bytes>, ParseError> {
        while stream.starts_with(b"\r\n") {
            stream.advance(2);
        }
        Ok(Self::frame(stream)?.map(|message| stream.split_to(message.end).freeze()))
    }
}
