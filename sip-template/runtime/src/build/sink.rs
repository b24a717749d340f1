//! Where built bytes go.

use core::fmt;

/// Takes the bytes of a message, piece by piece. [`value_type::sink`](crate::value_type::sink) makes one of a closure.
pub trait Sink {
    /// Appends `bytes`.
    fn put(&mut self, bytes: &[u8]);

    /// How many more bytes fit. A build that needs more fails before it writes any.
    fn room(&self) -> usize {
        usize::MAX
    }
}

#[cfg(feature = "alloc")]
impl Sink for alloc::vec::Vec<u8> {
    fn put(&mut self, bytes: &[u8]) {
        self.extend_from_slice(bytes);
    }
}

impl dyn Sink + '_ {
    /// Appends formatted text, so that `write!(sink, …)` works.
    pub fn write_fmt(&mut self, text: fmt::Arguments<'_>) {
        put_formatted(self, text);
    }
}

/// A sink that hands each piece to a closure: a hash's `update`, for instance.
pub fn from_fn(put: impl FnMut(&[u8])) -> impl Sink {
    struct FromFn<F>(F);

    impl<F: FnMut(&[u8])> Sink for FromFn<F> {
        fn put(&mut self, bytes: &[u8]) {
            (self.0)(bytes);
        }
    }
    FromFn(put)
}

pub(crate) fn put_formatted<S: Sink + ?Sized>(sink: &mut S, text: fmt::Arguments<'_>) {
    struct Adapter<'s, S: ?Sized>(&'s mut S);

    impl<S: Sink + ?Sized> fmt::Write for Adapter<'_, S> {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            self.0.put(text.as_bytes());
            Ok(())
        }
    }
    // Only a `Display` that breaks its contract fails when the writer does not.
    let _ = fmt::write(&mut Adapter(sink), text);
}

/// Fills a buffer and goes on counting past its end, so that the size needed is known.
pub(crate) struct Slice<'b> {
    pub buffer: &'b mut [u8],
    pub length: usize,
}

impl<'b> Slice<'b> {
    #[inline]
    pub fn new(buffer: &'b mut [u8]) -> Self {
        Self { buffer, length: 0 }
    }

    /// What was written, if it all fitted.
    #[inline]
    pub fn finish(self) -> Option<&'b [u8]> {
        self.buffer.get(..self.length)
    }
}

impl Sink for Slice<'_> {
    #[inline(always)]
    fn put(&mut self, bytes: &[u8]) {
        let end = self.length + bytes.len();
        if let Some(room) = self.buffer.get_mut(self.length..end) {
            copy(room, bytes);
        }
        self.length = end;
    }
}

/// `copy_from_slice`, without a call for the short pieces that most of a message is made of.
#[inline(always)]
fn copy(to: &mut [u8], from: &[u8]) {
    #[inline(always)]
    fn both_ends<const N: usize>(to: &mut [u8], from: &[u8]) {
        let last = from.len() - N;
        to[..N].copy_from_slice(&from[..N]);
        to[last..][..N].copy_from_slice(&from[last..][..N]);
    }
    let length = from.len();
    if length >= 16 {
        if length <= 32 { both_ends::<16>(to, from) } else { to.copy_from_slice(from) }
    } else if length >= 8 {
        both_ends::<8>(to, from);
    } else if length >= 4 {
        both_ends::<4>(to, from);
    } else if length > 0 {
        (to[0], to[length / 2], to[length - 1]) = (from[0], from[length / 2], from[length - 1]);
    }
}

/// Compares instead of writing: what is left of a text, as long as it went on as what was put.
pub(crate) struct Remainder<'t>(pub Option<&'t [u8]>);

impl Sink for Remainder<'_> {
    #[inline]
    fn put(&mut self, bytes: &[u8]) {
        self.0 = self.0.and_then(|rest| rest.strip_prefix(bytes));
    }
}

/// Counts bytes and looks for a delimiter among them, across the pieces that they come in.
pub(crate) struct Scanner<'d> {
    delimiter: &'d [u8],
    matched: usize,
    pub length: usize,
}

impl<'d> Scanner<'d> {
    /// An empty delimiter is not looked for.
    #[inline]
    pub fn new(delimiter: &'d [u8]) -> Self {
        Self { delimiter, matched: 0, length: 0 }
    }

    #[inline]
    pub fn has_found(&self) -> bool {
        self.matched == self.delimiter.len() && self.matched > 0
    }
}

impl Sink for Scanner<'_> {
    #[inline]
    fn put(&mut self, mut bytes: &[u8]) {
        self.length += bytes.len();
        while self.matched < self.delimiter.len() {
            if self.matched == 0 {
                let Some(at) = memchr::memchr(self.delimiter[0], bytes) else { return };
                bytes = &bytes[at..];
            }
            let [byte, rest @ ..] = bytes else { return };
            bytes = rest;
            let seen = &self.delimiter[..self.matched];
            let continues = |kept: &usize| self.delimiter[*kept] == *byte && seen.ends_with(&self.delimiter[..*kept]);
            self.matched = (0..=self.matched).rev().find(continues).map_or(0, |kept| kept + 1);
        }
    }
}
