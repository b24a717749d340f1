//! What the builder must know of a table to choose its rows and to frame its body.

use super::{Expect, Place, RowId, Rows};

pub struct BuildLayout {
    /// Whether the transport decides a row that writes something.
    pub needs_transport: bool,
    pub body: Container,
    /// The rows that make the whole body a copy.
    pub copied_body: &'static [(RowId, &'static Place)],
    pub parts: &'static [PartLayout],
    pub optional: &'static [OptionalRow],
    pub siblings: &'static [Sibling],
}

/// What may hold body parts: the message, or a part.
pub struct Container {
    pub content_types: Rows,
    /// The Content-Type rows that name a multipart, each with its boundary if the table fixes it.
    pub multiparts: &'static [(RowId, Option<&'static str>)],
    /// The parts right inside, as bits by their number.
    pub children: u32,
}

pub struct PartLayout {
    /// The part is written if one of these rows is.
    pub presence: Rows,
    pub container: Container,
    /// Whether its headers hold only the table's own text and fresh identifiers, which no drawn boundary is among.
    pub has_plain_headers: bool,
}

/// A row that is written only if its inputs were given or a link leads to it.
pub struct OptionalRow {
    pub row: RowId,
    /// The row and the rows under it, each with the inputs that it writes.
    pub members: &'static [(RowId, &'static [u8])],
    pub links: Rows,
}

/// A parameter that a value type in the same header may read back.
pub struct Sibling {
    pub row: RowId,
    pub name: &'static str,
    pub has_value_type: bool,
}

/// In `a and b`, a term that does not write the value but must accept it.
pub struct Demand {
    pub expect: Expect,
    /// The input that the value is written from.
    pub input: Option<u8>,
    /// What an error says.
    pub why: &'static str,
}
