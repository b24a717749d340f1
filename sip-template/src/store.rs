//! Numbered texts, packed into one inline buffer. A dialog and a registration keep their copies in it.

use core::ops::Range;

/// The buffer has no room for a text.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Full;

/// `TEXTS` texts of `BYTES` bytes in all. Each is empty at first.
#[derive(Clone)]
pub(crate) struct Store<const TEXTS: usize, const BYTES: usize> {
    bytes: [u8; BYTES],
    /// Where each text ends, and so where the next one starts.
    ends: [u16; TEXTS],
}

impl<const TEXTS: usize, const BYTES: usize> Store<TEXTS, BYTES> {
    pub const EMPTY: Self = {
        assert!(BYTES <= u16::MAX as usize);
        Self { bytes: [0; BYTES], ends: [0; TEXTS] }
    };

    #[inline]
    fn range(&self, key: usize) -> Range<usize> {
        key.checked_sub(1).map_or(0, |previous| self.ends[previous].into())..self.ends[key].into()
    }

    #[inline]
    pub fn get(&self, key: impl Into<usize>) -> &[u8] {
        &self.bytes[self.range(key.into())]
    }

    /// The text, unless it is empty.
    #[inline]
    pub fn text(&self, key: impl Into<usize>) -> Option<&[u8]> {
        Some(self.get(key)).filter(|text| !text.is_empty())
    }

    pub fn clear(&mut self, key: impl Into<usize> + Copy) {
        self.remove(key, 0..self.get(key).len());
    }

    /// Takes a piece out of a text.
    pub fn remove(&mut self, key: impl Into<usize>, piece: Range<usize>) {
        let key = key.into();
        let start = self.range(key).start;
        self.bytes.copy_within(start + piece.end..self.ends[TEXTS - 1].into(), start + piece.start);
        self.ends[key..].iter_mut().for_each(|end| *end -= piece.len() as u16);
    }

    pub fn set(&mut self, key: impl Into<usize> + Copy, text: &[u8]) -> Result<(), Full> {
        self.clear(key);
        self.append(key, &[text])
    }

    /// Puts `text` in place of a piece of a text.
    pub fn replace(&mut self, key: impl Into<usize>, piece: Range<usize>, text: &[u8]) -> Result<(), Full> {
        let key = key.into();
        self.remove(key, piece.clone());
        self.insert(key, self.range(key).start + piece.start, text)
    }

    pub fn prepend(&mut self, key: impl Into<usize>, pieces: &[&[u8]]) -> Result<(), Full> {
        let key = key.into();
        pieces.iter().rev().try_for_each(|piece| self.insert(key, self.range(key).start, piece))
    }

    pub fn append(&mut self, key: impl Into<usize>, pieces: &[&[u8]]) -> Result<(), Full> {
        let key = key.into();
        pieces.iter().try_for_each(|piece| self.insert(key, self.range(key).end, piece))
    }

    /// Appends a piece of another text.
    pub fn append_from<K: Into<usize>>(&mut self, key: K, source: K, piece: Range<usize>) -> Result<(), Full> {
        let key = key.into();
        let at = self.range(key).end;
        self.open_gap(key, at, piece.len())?;
        let start = self.range(source.into()).start;
        self.bytes.copy_within(start + piece.start..start + piece.end, at);
        Ok(())
    }

    fn insert(&mut self, key: usize, at: usize, text: &[u8]) -> Result<(), Full> {
        self.open_gap(key, at, text.len())?;
        self.bytes[at..at + text.len()].copy_from_slice(text);
        Ok(())
    }

    fn open_gap(&mut self, key: usize, at: usize, length: usize) -> Result<(), Full> {
        let used = usize::from(self.ends[TEXTS - 1]);
        if used + length > BYTES {
            return Err(Full);
        }
        self.bytes.copy_within(at..used, at + length);
        self.ends[key..].iter_mut().for_each(|end| *end += length as u16);
        Ok(())
    }
}

/// Where `piece`, which is a slice of `whole`, stands in it.
pub(crate) fn range_in(whole: &[u8], piece: &[u8]) -> Range<usize> {
    let start = piece.as_ptr().addr() - whole.as_ptr().addr();
    start..start + piece.len()
}
