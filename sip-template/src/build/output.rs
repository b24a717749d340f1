//! What the builder writes to.

use core::mem::take;

use super::Sink;

/// Fills a buffer and goes on counting past its end, so that the size needed is known.
///
/// It also stands in front of any other sink, so that the builder is compiled once and not for each.
pub(crate) struct Output<'b> {
    /// Empty from the first piece that does not fit.
    pub free: &'b mut [u8],
    /// The length at which nothing would be free.
    end: usize,
    /// Takes what does not fit.
    beyond: Option<&'b mut dyn Sink>,
}

impl<'b> Output<'b> {
    #[inline]
    pub fn new(buffer: &'b mut [u8]) -> Self {
        Self { end: buffer.len(), free: buffer, beyond: None }
    }

    #[inline]
    pub fn to(sink: &'b mut dyn Sink) -> Self {
        Self { free: &mut [], end: 0, beyond: Some(sink) }
    }

    #[inline]
    pub fn length(&self) -> usize {
        self.end - self.free.len()
    }

    /// A new output that starts where this one is. Afterwards, [`skip`](Self::skip) its length.
    #[inline]
    pub fn lend(&mut self) -> Output<'_> {
        let beyond = self.beyond.as_mut().map(|sink| &mut **sink as &mut dyn Sink);
        Output { end: self.free.len(), free: self.free, beyond }
    }

    /// Passes over bytes that were written some other way.
    #[inline]
    pub fn skip(&mut self, count: usize) {
        self.end += count.saturating_sub(self.free.len());
        self.free = take(&mut self.free).get_mut(count..).unwrap_or_default();
    }

    /// Puts the number's bytes, lowest first. They go straight from registers, which those of a slice do not.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn put_sixteen(&mut self, bytes: u128) {
        if self.free.len() < 16 {
            return self.pass_on(&bytes.to_le_bytes());
        }
        let room;
        (room, self.free) = take(&mut self.free).split_at_mut(16);
        room.copy_from_slice(&bytes.to_le_bytes());
    }

    #[cold]
    fn pass_on(&mut self, bytes: &[u8]) {
        self.skip(bytes.len());
        if let Some(sink) = &mut self.beyond {
            sink.put(bytes);
        }
    }
}

impl Sink for Output<'_> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn put(&mut self, bytes: &[u8]) {
        if bytes.len() > self.free.len() {
            return self.pass_on(bytes);
        }
        let room;
        (room, self.free) = take(&mut self.free).split_at_mut(bytes.len());
        copy(room, bytes);
    }
}

/// `copy_from_slice`, without a call for the short pieces that most of a message is made of.
#[cfg_attr(not(debug_assertions), inline(always))]
fn copy(to: &mut [u8], from: &[u8]) {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn both_ends<const N: usize>(to: &mut [u8], from: &[u8]) {
        let last = from.len() - N;
        to[..N].copy_from_slice(&from[..N]);
        to[last..][..N].copy_from_slice(&from[last..][..N]);
    }
    let length = from.len();
    if length >= 16 {
        match length {
            ..=32 => both_ends::<16>(to, from),
            33..=64 => both_ends::<32>(to, from),
            _ => to.copy_from_slice(from),
        }
    } else if length >= 8 {
        both_ends::<8>(to, from);
    } else if length >= 4 {
        both_ends::<4>(to, from);
    } else if length > 0 {
        (to[0], to[length / 2], to[length - 1]) = (from[0], from[length / 2], from[length - 1]);
    }
}
