//! One row of a table, as reports name it.

use core::fmt;

use sip_template_syntax::header::Header;
use sip_template_syntax::limits;
use sip_template_syntax::table::{Expect, RowData, RowId, TableData};

use super::Release;
use crate::message::Section;

/// One row of a [`Table`](crate::Table). It displays as `Header/param`.
///
/// A [strict](crate::Case::strict) check has further rows that no table declares: one for the grammar of each header,
/// of the start line and of the body. Their source is RFC 3261.
#[derive(Clone, Copy)]
pub struct Row {
    pub(crate) table: &'static TableData,
    /// A declared row's position, or for a row about grammar a number from `limits::ROWS` on.
    pub(crate) id: RowId,
}

impl Row {
    /// The header's long name, or `Request-Line`, `Status-Line` or `Message-body`.
    pub fn header(&self) -> &'static str {
        match self.section() {
            None => self.table.row(self.id).header,
            Some(Section::StartLine) if self.table.is_request => "Request-Line",
            Some(Section::StartLine) => "Status-Line",
            Some(Section::Header(Header::Extension)) => "extension-header",
            Some(Section::Header(header)) => header.name(),
            Some(Section::Body) => "Message-body",
        }
    }

    /// What the row speaks of within the header, unless it is the header's own row.
    pub fn parameter(&self) -> Option<&'static str> {
        Some(self.declared()?.parameter).filter(|text| !text.is_empty())
    }

    /// The row's condition as written, or else the condition of the row above it.
    pub fn condition(&self) -> Option<&'static str> {
        Some(self.declared()?.condition).filter(|text| !text.is_empty())
    }

    /// The release from which the row applies.
    pub fn release(&self) -> Option<Release> {
        Release::new(self.declared()?.release)
    }

    /// The row's reference, or else the reference of the row above it.
    pub fn reference(&self) -> Option<&'static str> {
        Some(self.declared()?.reference).filter(|text| !text.is_empty())
    }

    /// The source of the table that declared the row, which for an inherited row is the base's.
    pub fn source(&self) -> &'static str {
        self.declared().map_or("RFC 3261", |row| row.source)
    }

    /// Whether the matcher looks at the row. It skips one that only builds or that removes another.
    pub fn is_checked(&self) -> bool {
        self.declared().is_none_or(|row| !matches!(row.expect, Expect::Nothing))
    }

    fn declared(&self) -> Option<&'static RowData> {
        self.table.rows.get(usize::from(self.id))
    }

    /// The row about the grammar of a section.
    pub(crate) fn of_section(table: &'static TableData, section: Section) -> Self {
        let number = match section {
            Section::StartLine => 0,
            Section::Body => 1,
            Section::Header(header) => 2 + header as usize,
        };
        Self { table, id: (limits::ROWS + number) as RowId }
    }

    /// The section whose grammar the row is about, unless the table declares the row.
    pub(crate) fn section(&self) -> Option<Section> {
        Some(match usize::from(self.id).checked_sub(limits::ROWS)? {
            0 => Section::StartLine,
            1 => Section::Body,
            number => Section::Header(Header::KNOWN.get(number - 2).copied().unwrap_or(Header::Extension)),
        })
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
