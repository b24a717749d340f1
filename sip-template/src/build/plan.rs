//! The steps that the builder runs.
#![allow(missing_docs)]

use sip_template_syntax::form::Form;
use sip_template_syntax::table::{Custom, Escape, RowId, Rows, Source};

pub struct Plan {
    /// The start line and all headers but Content-Length.
    pub head: &'static [Step],
    /// Whether the transport decides a row that writes something.
    pub needs_transport: bool,
    pub body: Scope,
    pub parts: &'static [PartPlan],
    pub optional: &'static [OptionalRow],
    /// Parameters that a value type may read back: row, name and unquoted value.
    pub siblings: &'static [(RowId, &'static str, &'static [Step])],
}

/// The message, or a part that may be a multipart.
pub struct Scope {
    /// Its Content-Type rows.
    pub typed: Rows,
    /// Those that name a multipart, with any fixed boundary.
    pub multiparts: &'static [(RowId, Option<&'static str>)],
    /// As bits by their number.
    pub children: u32,
}

pub struct PartPlan {
    pub presence: Rows,
    pub scope: Scope,
    pub headers: &'static [Step],
    /// The same without Content-Type.
    pub untyped_headers: &'static [Step],
    pub id: &'static [Step],
    pub content: &'static [Step],
}

/// A row that is written only if its inputs were given or a link leads to it.
pub struct OptionalRow {
    pub row: RowId,
    /// It and the rows under it, each with the inputs that it writes, as bits.
    pub members: &'static [(RowId, u64)],
    pub links: Rows,
}

/// A text to write, and what to do after it.
pub struct Step(pub &'static str, pub Op);

#[repr(u8)]
pub enum Op {
    Nothing,
    /// Written if one of the rows is.
    TextWhen(Rows, &'static str),
    /// Passes over so many steps unless one of the rows is written.
    When(Rows, usize),
    /// Passes over so many steps if one of them is.
    Unless(Rows, usize),
    /// Starts a header that is left out if it gets no item.
    List(&'static str),
    EndOfList,
    Item,
    /// Any number of items.
    Items(Source, Escape, RowId),
    Put(Source, Escape, RowId),
    /// The first choice whose values are at hand, or else the last.
    FirstOf(&'static [&'static [Step]]),
    Id(u16),
    /// A text with inputs in it, which must fit the form as a whole.
    Valid(Form, &'static [Step], RowId),
    /// Of this part, or of the message.
    Boundary(Option<u8>),
    Custom(Custom, Escape, RowId),
}
