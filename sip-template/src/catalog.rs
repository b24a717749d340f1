//! A template's table as a value, for tests that are driven by data.

use core::fmt;

use crate::build::plan::Plan;
use crate::input::Kind;
use crate::selection::{self, same_name};
use crate::value_type::Methods;
use crate::{Case, Release, SelectionError};
use sip_template_syntax::table::{Expect, RowId, TableData};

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

    /// The table under the conditions of these names, completed with all that they force.
    ///
    /// # Errors
    /// If a name is unknown or void, a relation is broken, or a required choice is left open.
    pub fn select<'a, 'n>(&'static self, names: impl IntoIterator<Item = &'n str>) -> Result<Case<'a>, SelectionError> {
        selection::select_by_name(&self.data, names).map(|selected| Case::new(self, selected))
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.data.name, self.data.source)
    }
}

/// One row of a [`Table`]. It displays as `Header/param`.
#[derive(Clone, Copy)]
pub struct Row {
    pub(crate) table: &'static TableData,
    pub(crate) id: RowId,
}

impl Row {
    /// The header's long name, or `Request-Line`, `Status-Line` or `Message-body`.
    pub fn header(&self) -> &'static str {
        self.table.row(self.id).header
    }

    /// What the row speaks of within the header, unless it is the header's own row.
    pub fn parameter(&self) -> Option<&'static str> {
        Some(self.table.row(self.id).parameter).filter(|text| !text.is_empty())
    }

    /// Its condition as written, or else that of the row that it stands under.
    pub fn condition(&self) -> Option<&'static str> {
        Some(self.table.row(self.id).condition).filter(|text| !text.is_empty())
    }

    /// The release from which it applies.
    pub fn release(&self) -> Option<Release> {
        Release::new(self.table.row(self.id).release)
    }

    /// Its reference, or else that of the row that it stands under.
    pub fn reference(&self) -> Option<&'static str> {
        Some(self.table.row(self.id).reference).filter(|text| !text.is_empty())
    }

    /// The source of the table that declared the row, which for an inherited row is the base's.
    pub fn source(&self) -> &'static str {
        self.table.row(self.id).source
    }

    /// Whether the matcher looks at the row. It skips one that only builds or that removes another.
    pub fn is_checked(&self) -> bool {
        !matches!(self.table.row(self.id).expect, Expect::Nothing)
    }
}

impl PartialEq for Row {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id && core::ptr::eq(self.table, other.table)
    }
}

impl Eq for Row {}

impl fmt::Display for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.header())?;
        self.parameter().map_or(Ok(()), |parameter| write!(f, "/{parameter}"))
    }
}

impl fmt::Debug for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}")?;
        self.condition().map_or(Ok(()), |condition| write!(f, " when {condition}"))
    }
}
