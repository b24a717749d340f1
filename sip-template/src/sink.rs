//! Where built bytes go.

use core::fmt;

use arrayvec::ArrayVec;
use sip_template_syntax::limits;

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

/// Compares instead of writing: what is left of a text, as long as it went on as what was put.
pub(crate) struct Remainder<'t>(pub Option<&'t [u8]>);

impl Sink for Remainder<'_> {
    #[inline]
    fn put(&mut self, bytes: &[u8]) {
        self.0 = self.0.and_then(|rest| rest.strip_prefix(bytes));
    }
}

/// Gathers a text with its inputs filled in.
#[derive(Default)]
pub(crate) struct Gathered {
    text: ArrayVec<u8, { limits::PATTERN_BYTES }>,
    is_too_long: bool,
}

impl Gathered {
    /// The text, unless it has passed the limit.
    pub fn text(&self) -> Option<&[u8]> {
        (!self.is_too_long).then_some(&self.text)
    }
}

impl Sink for Gathered {
    #[inline]
    fn put(&mut self, bytes: &[u8]) {
        self.is_too_long |= self.text.try_extend_from_slice(bytes).is_err();
    }
}

/// Looks for a delimiter, across the pieces that the bytes come in.
pub(crate) struct Scanner<'d> {
    delimiter: &'d [u8],
    matched: usize,
}

impl<'d> Scanner<'d> {
    #[inline]
    pub fn new(delimiter: &'d [u8]) -> Self {
        Self { delimiter, matched: 0 }
    }

    #[inline]
    pub fn has_found(&self) -> bool {
        self.matched == self.delimiter.len()
    }
}

impl Sink for Scanner<'_> {
    #[inline]
    fn put(&mut self, mut bytes: &[u8]) {
        while self.matched < self.delimiter.len() {
            if self.matched == 0 {
                // A delimiter starts with two dashes, of which the second may come in the next piece.
                let starts_pair = |at: &usize| bytes.get(at + 1).is_none_or(|next| *next == b'-');
                let Some(at) = memchr::memchr_iter(b'-', bytes).find(starts_pair) else { return };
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
