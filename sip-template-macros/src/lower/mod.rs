//! From proved rows to the table that the matcher reads and the steps that the builder takes.

mod guards;
mod layout;
mod plan;
mod table;

use sip_template_syntax::limits;
use sip_template_syntax::table::Rows;

pub use self::plan::{PartSteps, Plan, plan};
pub use self::table::{inputs, table};
use crate::keep::keep;
use crate::model::RowId;

/// A set of rows, as a chain of 64-bit words.
fn row_set(rows: &[RowId]) -> Rows {
    let mut words = [0u64; limits::ROWS / 64];
    rows.iter().for_each(|row| words[row / 64] |= 1 << (row % 64));
    let used = words.into_iter().enumerate().rev().filter(|(_, bits)| *bits != 0);
    let chain =
        used.fold(None, |more: Option<Rows>, (word, bits)| Some(Rows { word: word as u8, bits, more: more.map(keep) }));
    chain.unwrap_or(Rows::NONE)
}
