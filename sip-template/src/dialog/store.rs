//! The texts of a dialog, packed into one inline buffer.

use core::ops::Range;

use sip_template_syntax::limits;

use super::{Cause, DialogError, Party};

/// The number of a text. Each party has its own of all but the Call-ID.
#[derive(Clone, Copy)]
pub(super) struct Key(u8);

impl Key {
    pub const CALL_ID: Self = Self(0);

    pub const fn tag(party: Party) -> Self {
        Self(1 + party as u8)
    }

    pub const fn uri(party: Party) -> Self {
        Self(3 + party as u8)
    }

    pub const fn target(party: Party) -> Self {
        Self(5 + party as u8)
    }

    /// The route set that this party sends with.
    pub const fn routes(party: Party) -> Self {
        Self(7 + party as u8)
    }

    pub const fn info_parts(party: Party) -> Self {
        Self(9 + party as u8)
    }

    #[inline]
    fn number(self) -> usize {
        self.0.into()
    }
}

const KEYS: usize = 11;

#[derive(Clone)]
pub(super) struct Store {
    bytes: [u8; limits::DIALOG_BYTES],
    /// Text `n` lies between bounds `n` and `n + 1`.
    bounds: [usize; KEYS + 1],
}

impl Store {
    pub const EMPTY: Self = Self { bytes: [0; limits::DIALOG_BYTES], bounds: [0; KEYS + 1] };

    #[inline]
    fn range(&self, key: Key) -> Range<usize> {
        self.bounds[key.number()]..self.bounds[key.number() + 1]
    }

    #[inline]
    pub fn get(&self, key: Key) -> &[u8] {
        &self.bytes[self.range(key)]
    }

    pub fn set(&mut self, key: Key, text: &[u8]) -> Result<(), DialogError> {
        self.splice(key, self.range(key), &[text])
    }

    pub fn prepend(&mut self, key: Key, pieces: &[&[u8]]) -> Result<(), DialogError> {
        let start = self.range(key).start;
        self.splice(key, start..start, pieces)
    }

    pub fn append(&mut self, key: Key, pieces: &[&[u8]]) -> Result<(), DialogError> {
        let end = self.range(key).end;
        self.splice(key, end..end, pieces)
    }

    fn splice(&mut self, key: Key, old: Range<usize>, pieces: &[&[u8]]) -> Result<(), DialogError> {
        let (used, added) = (self.bounds[KEYS], pieces.iter().map(|piece| piece.len()).sum::<usize>());
        if used - old.len() + added > self.bytes.len() {
            return Err(DialogError(Cause::Full));
        }
        self.bytes.copy_within(old.end..used, old.start + added);
        let mut at = old.start;
        for piece in pieces {
            self.bytes[at..at + piece.len()].copy_from_slice(piece);
            at += piece.len();
        }
        for bound in &mut self.bounds[key.number() + 1..] {
            *bound = *bound - old.len() + added;
        }
        Ok(())
    }
}
