//! Sets of a table's rows, as bits, so that the rows which do not count cost nothing to pass over.

use crate::limits;

/// A row's position in its table.
pub type RowId = u16;

const WORDS: usize = limits::ROWS / 64;

/// A constant set: one word of a [`RowSet`], and any later ones.
#[derive(Clone, Copy)]
pub struct Rows {
    pub word: u8,
    pub bits: u64,
    pub more: Option<&'static Rows>,
}

impl Rows {
    /// The empty set.
    pub const NONE: Self = Self { word: 0, bits: 0, more: None };
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct RowSet([u64; WORDS]);

impl RowSet {
    pub const EMPTY: Self = Self([0; WORDS]);

    #[inline]
    fn word(&mut self, row: RowId) -> &mut u64 {
        &mut self.0[usize::from(row) / 64 % WORDS]
    }

    #[inline]
    fn shared_bits(&self, rows: &Rows) -> u64 {
        self.0[usize::from(rows.word) % WORDS] & rows.bits
    }

    #[inline]
    pub fn has(&self, row: RowId) -> bool {
        self.0[usize::from(row) / 64 % WORDS] & 1 << (row % 64) != 0
    }

    #[inline]
    pub fn has_any(&self, rows: Rows) -> bool {
        self.shared_bits(&rows) != 0 || rows.more.is_some_and(|more| self.among(*more).next().is_some())
    }

    /// Those of `rows` that are in this set, in order.
    #[inline]
    pub fn among(&self, rows: Rows) -> Among<'_> {
        Among { set: self, left: Rows { bits: self.shared_bits(&rows), ..rows } }
    }

    #[inline]
    pub fn insert(&mut self, row: RowId) {
        *self.word(row) |= 1 << (row % 64);
    }

    #[inline]
    pub fn insert_all(&mut self, mut rows: &Rows) {
        loop {
            self.0[usize::from(rows.word) % WORDS] |= rows.bits;
            let Some(more) = rows.more else { return };
            rows = more;
        }
    }

    #[inline]
    pub fn remove(&mut self, row: RowId) {
        *self.word(row) &= !(1 << (row % 64));
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.iter().fold(0, |all, word| all | word) == 0
    }

    pub fn add(&mut self, other: &Self) {
        self.0.iter_mut().zip(other.0).for_each(|(word, other)| *word |= other);
    }

    pub fn iter(&self) -> impl Iterator<Item = RowId> + '_ {
        self.0.iter().enumerate().flat_map(|(word, bits)| set_bits(*bits).map(move |bit| (word * 64 + bit) as RowId))
    }
}

#[derive(Clone)]
pub struct Among<'s> {
    set: &'s RowSet,
    left: Rows,
}

impl Iterator for Among<'_> {
    type Item = RowId;

    #[inline]
    fn next(&mut self) -> Option<RowId> {
        while self.left.bits == 0 {
            *self = self.set.among(*self.left.more?);
        }
        let bit = self.left.bits.trailing_zeros() as RowId;
        self.left.bits &= self.left.bits - 1;
        Some(RowId::from(self.left.word) * 64 + bit)
    }
}

/// The numbers of the bits that are set.
#[inline]
pub fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let number = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(number)
    })
}

/// The numbers of the body parts in a set.
#[inline]
pub fn part_numbers(parts: u32) -> impl Iterator<Item = u8> {
    set_bits(parts.into()).map(|part| part as u8)
}
