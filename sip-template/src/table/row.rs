//! One row of a table, as reports name it.

use core::fmt;

use sip_template_syntax::table::{Expect, RowId, TableData};

use super::Release;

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
