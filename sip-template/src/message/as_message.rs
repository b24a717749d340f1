//! What a template takes as a message.

use super::{Message, ParseError};

/// A message as a template takes it: a `&Message`, or its bytes as a `&[u8]`, `&str`, `&Vec<u8>` and the like.
pub trait AsMessage<'m>: Copy {
    #[doc(hidden)]
    fn bytes(self) -> &'m [u8];

    #[doc(hidden)]
    #[inline]
    fn parsed<R>(self, then: impl FnOnce(Result<&Message<'m>, ParseError>) -> R) -> R {
        let mut message = Message::empty(self.bytes());
        then(message.read_in_place().map(|()| &message))
    }
}

impl<'m, T: AsRef<[u8]> + ?Sized> AsMessage<'m> for &'m T {
    #[inline]
    fn bytes(self) -> &'m [u8] {
        self.as_ref()
    }
}

impl<'m> AsMessage<'m> for &Message<'m> {
    #[inline]
    fn bytes(self) -> &'m [u8] {
        self.as_bytes()
    }

    #[inline]
    fn parsed<R>(self, then: impl FnOnce(Result<&Message<'m>, ParseError>) -> R) -> R {
        then(Ok(self))
    }
}
