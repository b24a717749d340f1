//! The methods of a [`Case`] that build.

use super::{BuildError, Ids, Output, with_builder};
use crate::{Case, Sink};

/// A message up to this size reaches a sink in one piece.
const STAGING_BYTES: usize = 2048;

impl<const N: usize> Case<'_, N> {
    /// Writes the message to the start of `buffer` and returns it. The rest of `buffer` may change too.
    ///
    /// # Errors
    /// If an input is missing or does not fit its place, or `buffer` is too small.
    #[inline]
    pub fn build<'b>(&self, ids: &mut Ids, buffer: &'b mut [u8]) -> Result<&'b [u8], BuildError> {
        let available = buffer.len();
        let length = with_builder(&self.choices, self.inputs.borrow(), ids, |builder| {
            builder.message(&mut Output::new(buffer), available)
        })?;
        Ok(&buffer[..length])
    }

    /// Writes the message to any sink and returns its length. After an error nothing has been written.
    ///
    /// # Errors
    /// If an input is missing or does not fit its place, or the sink has too little room.
    pub fn build_into(&self, ids: &mut Ids, sink: &mut dyn Sink) -> Result<usize, BuildError> {
        with_builder(&self.choices, self.inputs.borrow(), ids, |builder| {
            // The sink gets nothing before one whole run has met no error.
            let mut staging = [0; STAGING_BYTES];
            let length = builder.message(&mut Output::new(&mut staging), sink.room())?;
            match staging.get(..length) {
                Some(message) => sink.put(message),
                None => _ = builder.message(&mut Output::to(sink), length)?,
            }
            Ok(length)
        })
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
        with_builder(&self.choices, self.inputs.borrow(), &mut Ids::seeded(0), |builder| {
            builder.message(&mut Output::new(&mut []), usize::MAX)
        })
    }
}
