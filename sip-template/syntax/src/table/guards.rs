//! Which rows count in a given state of conditions, release and facts.

use super::{RowId, RowSet, Rows, set_bits};
use crate::logic::Bits;

/// When each row counts.
pub struct Guards {
    /// The rows that always apply.
    pub always: Rows,
    pub blocks: &'static [Block],
    /// Each row that can be beaten, with the rows that beat it.
    pub contests: &'static [(RowId, Rows)],
}

/// Up to 64 conjunctions, which are tested together as the bits of one word.
pub struct Block {
    /// For each variable, the conjunctions that can still hold if it is false and if it is true.
    pub tests: &'static [(u8, [u64; 2])],
    /// For each conjunction, the rows that it makes apply.
    pub rows: &'static [Rows],
}

impl Guards {
    /// The rows that count when just the variables in `state` are true.
    #[inline]
    pub fn active_rows(&self, state: Bits) -> RowSet {
        let mut active = RowSet::EMPTY;
        self.add_active_rows(state, &mut active);
        active
    }

    /// [`active_rows`](Self::active_rows) into a set that is empty.
    pub fn add_active_rows(&self, state: Bits, active: &mut RowSet) {
        active.insert_all(&self.always);
        let state = [state.0 as u64, (state.0 >> 64) as u64, state.1 as u64, (state.1 >> 64) as u64];
        let value = |variable: u8| (state[usize::from(variable / 64)] >> (variable % 64) & 1) as usize;
        for block in self.blocks {
            let holding =
                block.tests.iter().fold(u64::MAX, |holding, (variable, left)| holding & left[value(*variable)]);
            set_bits(holding).for_each(|conjunction| active.insert_all(&block.rows[conjunction]));
        }
        // A row that is beaten itself still beats others.
        let applying = *active;
        for (row, beaters) in self.contests {
            if applying.has_any(*beaters) {
                active.remove(*row);
            }
        }
    }
}
