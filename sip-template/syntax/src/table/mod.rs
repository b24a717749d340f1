//! The description of a table. The macro builds one as a value and writes it out as a static, which the runtime reads.
// These are plain records, whose fields have a comment only where the name does not say it all.
#![allow(missing_docs)]

mod body;
mod dialog;
mod fact;
mod guards;

mod input;
mod layout;
mod place;
mod row;
mod row_set;
mod value;

pub use self::body::{
    Hole, LinePattern, LineToken, PartRows, SdpSection, XmlAttribute, XmlEach, XmlElement, XmlPattern,
};
pub use self::dialog::{DialogNumber, DialogText};
pub use self::fact::{Fact, HeaderFact};
pub use self::guards::{Block, Guards};
pub use self::input::{DefaultValue, InputData, Kind, Transport};
pub use self::layout::{BuildLayout, Container, Demand, OptionalRow, PartLayout, Sibling};
pub use self::place::{Place, Rest};
pub use self::row::{EntryRows, Field, HeaderRows, Presence, PresenceRows, RowData};
pub use self::row_set::{RowId, RowSet, Rows, part_numbers, set_bits};
pub use self::value::{Custom, Escape, Expect, HostRule, Piece, PortRule, Source};
use crate::logic::Rule;

/// All that the matcher knows of a template.
pub struct TableData {
    pub name: &'static str,
    pub source: &'static str,
    /// The first release that has the table.
    pub since: u8,
    pub conditions: &'static [ConditionData],
    /// The conditions that were declared void.
    pub voids: &'static [&'static str],
    pub rules: &'static [Rule],
    /// For each rule, the relation that it is a piece of, in words.
    pub relations: &'static [&'static str],
    pub facts: &'static [Fact],
    /// The template's own inputs, then those of its shared set.
    pub inputs: &'static [InputData],
    pub own_inputs: usize,
    /// The input of type `Transport`, if a row depends on it.
    pub transport: Option<u8>,
    pub uses_request: bool,
    /// Whether a row refers to a part of the request's body.
    pub uses_request_parts: bool,
    /// The inputs of type `SipMessage` that some row reads.
    pub messages: &'static [u8],
    pub captures: &'static [&'static str],
    pub rows: &'static [RowData],
    pub guards: Guards,
    pub is_request: bool,
    /// The rows that give Route the dialog's route set.
    pub route_set_rows: Rows,
    pub start_line: HeaderRows,
    pub headers: &'static [HeaderRows],
    /// The rows of `other-headers`.
    pub other_headers: Rows,
    /// The rows that make the whole body a copy.
    pub copied_body: Rows,
    /// The Message-body rows themselves.
    pub body: PresenceRows,
    /// A multipart comes before the parts within it.
    pub parts: &'static [PartRows],
}

impl TableData {
    #[inline]
    pub fn row(&self, row: RowId) -> &RowData {
        &self.rows[usize::from(row)]
    }
}

pub struct ConditionData {
    /// `A1`.
    pub id: &'static str,
    /// `ImsSecurity`.
    pub name: &'static str,
}
