//! Rows, and how they are grouped by header.

use super::{Expect, RowId, Rows};
use crate::form::Form;
use crate::header::Header;

pub struct RowData {
    pub field: Field,
    pub form: Form,
    pub expect: Expect,
    pub capture: Option<u8>,
    /// Rows that are alternatives share this number.
    pub group: u16,
    /// The release from which the row applies, or zero.
    pub release: u8,
    pub header: &'static str,
    pub parameter: &'static str,
    pub condition: &'static str,
    pub reference: &'static str,
    pub source: &'static str,
}

/// Whether a header, an entry, a part or an SDP section must be there. The first says most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Presence {
    Required,
    Forbidden,
    Optional,
    /// Required if a row under it needs a value.
    IfDemanded,
}

/// The rows that say whether something must be there, in the order of their [`Presence`].
pub type PresenceRows = &'static [(RowId, Presence)];

/// What a row speaks of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Field {
    /// A header, an entry, a part or an SDP section as such.
    Presence(Presence),
    /// The method of the request line, of CSeq or of RAck.
    Method,
    RequestUri,
    Version,
    StatusCode,
    ReasonPhrase,
    /// What a header's value starts with: a URI, a number, a scheme or Via's protocol.
    Value,
    DisplayName,
    SentBy,
    /// The second number of RAck.
    CSeqNumber,
    /// A value with its parameters.
    Whole,
    Parameter(&'static str),
    AllParameters,
    /// What a copy of a whole header covers beside the fields that have rows.
    OtherParameters,
    /// The headers that have no row.
    OtherHeaders,
    /// A feature tag (RFC 3840).
    Feature,
    UriParameter,
    /// Any one value of an unordered list.
    Member,
    /// The value of an unordered list that has this name.
    NamedMember(&'static str),
    /// All values of a header, in order.
    Sequence,
    /// The bytes of a body part.
    Content,
    /// The `m=` line of an SDP media section.
    MediaLine,
    /// Any other SDP line.
    Line,
    /// The payload type of this name on an `m=` line.
    Payload(&'static str),
}

impl Field {
    /// Whether rows about the field add up, as against being alternatives.
    pub fn is_additive(self) -> bool {
        matches!(self, Self::Feature | Self::UriParameter | Self::Member | Self::Line)
    }
}

/// The checked rows of one header, or of the start line.
pub struct HeaderRows {
    pub header: Header,
    pub name: &'static str,
    pub presence: PresenceRows,
    /// The rows about the list as a whole.
    pub sequences: Rows,
    /// The rows about any one value of the list.
    pub members: Rows,
    /// Every row that has a value: the sequences, the members and the rows of all entries.
    pub all: Rows,
    pub entries: &'static [EntryRows],
}

/// Rows that must all hold for one and the same value of a header.
pub struct EntryRows {
    /// For `entries("…")`: the rows hold for every value that starts so, instead of for one.
    pub main_value: Option<&'static str>,
    pub presence: PresenceRows,
    pub rows: Rows,
}
