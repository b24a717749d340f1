//! The texts of a dialog, packed into one inline buffer.

use core::ops::Range;

use sip_template_syntax::limits;

use super::{Cause, DialogError, Party};

#[derive(Clone, Copy)]
pub(super) enum Key {
    CallId,
    Tag(Party),
    Uri(Party),
    Target(Party),
    /// The route set that this party sends with.
    Routes(Party),
    InfoParts(Party),
}

const KEYS: usize = 11;

impl Key {
    #[inline]
    fn number(self) -> usize {
        match self {
            Self::CallId => 0,
            Self::Tag(party) => 1 + party as usize,
            Self::Uri(party) => 3 + party as usize,
            Self::Target(party) => 5 + party as usize,
            Self::Routes(party) => 7 + party as usize,
            Self::InfoParts(party) => 9 + party as usize,
        }
    }
}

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
