//! The methods of a [`Case`] that build.

use super::{BuildError, Ids, Sink};
use crate::Case;

impl<const N: usize> Case<'_, N> {
    /// Writes the message to the start of `buffer` and returns it. The rest of `buffer` may change too.
    ///
    /// # Errors
    /// If an input is missing or does not fit its place, or `buffer` is too small.
    #[inline]
    pub fn build<'b>(&self, ids: &mut Ids, buffer: &'b mut [u8]) -> Result<&'b [u8], BuildError> {
        super::into_slice(&self.choices, self.inputs.borrow(), ids, buffer)
    }

    /// Writes the message to any sink and returns its length. After an error nothing has been written.
    ///
    /// # Errors
    /// If an input is missing or does not fit its place, or the sink has too little room.
    pub fn build_into(&self, ids: &mut Ids, sink: &mut dyn Sink) -> Result<usize, BuildError> {
        super::into_sink(&self.choices, self.inputs.borrow(), ids, sink)
    }

    /// The message as a new vector.
    ///
    /// # Errors
    /// If an input is missing or does not fit its place.
    #[cfg(feature = "alloc")]
    pub fn build_vec(&self, ids: &mut Ids) -> Result<alloc::vec::Vec<u8>, BuildError> {
        let mut bytes = alloc::vec::Vec::new();
        self.build_into(ids, &mut bytes).map(|_| bytes)
    }

    /// How many bytes the message will have, whatever identifiers it gets.
    ///
    /// # Errors
    /// If an input is missing or does not fit its place.
    pub fn length(&self) -> Result<usize, BuildError> {
        super::length(&self.choices, self.inputs.borrow())
    }
}
