//! What holds for every legal selection, shown without listing the selections.

mod completeness;
mod conflicts;
mod entries;
mod precedence;
mod sdp;
#[cfg(test)]
mod tests;

use sip_template_syntax::logic::Bits;

pub use self::completeness::completeness;
pub use self::precedence::precedence;
use crate::logic::{Dnf, Solver};
use crate::model::RowId;

/// What is known about each row, by its number.
pub struct Proofs {
    pub solver: Solver,
    /// When each row applies, by its own cells and those of the rows above.
    pub applies: Vec<Dnf>,
    /// For each row, the rows that beat it where both apply.
    pub beaten_by: Vec<Vec<RowId>>,
}

impl Proofs {
    /// A legal state in which the row counts, `also` holds and none of `nor` does.
    pub fn where_wins(&self, row: RowId, also: &Dnf, nor: &[&Dnf]) -> Option<Bits> {
        let beaters = self.beaten_by[row].iter().map(|&beater| &self.applies[beater]);
        self.solver.find(&[&self.applies[row], also], &beaters.chain(nor.iter().copied()).collect::<Vec<_>>())
    }

    /// A legal state in which all of `rows` count.
    pub fn where_all_win(&self, rows: &[RowId]) -> Option<Bits> {
        let beaters: Vec<&Dnf> =
            rows.iter().flat_map(|&row| &self.beaten_by[row]).map(|&it| &self.applies[it]).collect();
        self.solver.find_simple(&rows.iter().map(|&row| &self.applies[row]).collect::<Vec<_>>(), &beaters)
    }
}
