//! A template's table as a value, for tests that are driven by data.

mod error;
pub(crate) mod names;
mod release;
mod row;
pub(crate) mod selection;

use core::fmt;

use sip_template_syntax::table::{Kind, RowId, TableData};

pub use self::error::{SelectionError, SelectionErrorKind};
use self::names::same_name;
pub use self::release::Release;
pub use self::row::Row;
pub use self::selection::Condition;
use crate::build::plan::Plan;
use crate::value_type::Methods;

/// A template's table as a value: `MoInvite::TABLE`. With it, conditions and inputs are chosen by name at run time.
///
/// Names match whatever their case, spaces, hyphens and underscores.
pub struct Table {
    #[doc(hidden)]
    pub data: TableData,
    #[doc(hidden)]
    pub value_types: &'static [Methods],
    /// `None` for a template that only checks.
    #[doc(hidden)]
    pub plan: Option<Plan>,
}

impl Table {
    /// The name of the template's type.
    pub fn name(&self) -> &'static str {
        self.data.name
    }

    /// The document that the table comes from.
    pub fn source(&self) -> &'static str {
        self.data.source
    }

    /// Whether `name` is the template's name, or its source with or without the first words (`A.2.1`).
    pub fn is_named(&self, name: &str) -> bool {
        let endings = self.data.source.match_indices(' ').map(|(at, _)| &self.data.source[at..]);
        endings.chain([self.data.name, self.data.source]).any(|known| same_name(known, name))
    }

    /// The first release that has the table.
    pub fn since(&self) -> Release {
        Release(self.data.since)
    }

    /// The identifier and the readable name of each condition.
    pub fn conditions(&self) -> impl Iterator<Item = (&'static str, &'static str)> + use<> {
        self.data.conditions.iter().map(|condition| (condition.id, condition.name))
    }

    /// The name and type of each input, those of the shared set included.
    pub fn inputs(&self) -> impl Iterator<Item = (&'static str, Kind)> + use<> {
        self.data.inputs.iter().map(|input| (input.name, input.kind))
    }

    /// Whether the table has an input of this name.
    pub fn has_input(&self, name: &str) -> bool {
        self.data.inputs.iter().any(|input| same_name(input.name, name))
    }

    /// Whether some row reads the input of this name.
    pub fn uses_input(&self, name: &str) -> bool {
        self.data.inputs.iter().any(|input| input.is_used && same_name(input.name, name))
    }

    /// Every row, whatever its condition.
    pub fn rows(&'static self) -> impl Iterator<Item = Row> {
        (0..self.data.rows.len()).map(|id| Row { table: &self.data, id: id as RowId })
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.data.name, self.data.source)
    }
}
