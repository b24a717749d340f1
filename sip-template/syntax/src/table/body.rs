//! The rows of body parts, and the patterns that XML and SDP are held against.

use super::{Expect, HeaderRows, PresenceRows, RowId, Rows, Source};
use crate::header::Header;

/// The checked rows of one body part.
pub struct PartRows {
    pub name: &'static str,
    /// The multipart that the part stands in, unless that is the body itself.
    pub parent: Option<u8>,
    pub presence: PresenceRows,
    /// The media type that each Content-Type row names.
    pub types: &'static [(RowId, &'static str)],
    /// The rows that link to this part, with their headers.
    pub links: &'static [(RowId, Header)],
    pub headers: &'static [HeaderRows],
    pub content: Rows,
    pub sdp: &'static [SdpSection],
}

pub struct SdpSection {
    /// The media type, or `None` for the session.
    pub media: Option<&'static str>,
    pub presence: PresenceRows,
    pub payloads: Rows,
    pub lines: Rows,
}

/// A place in an XML or SDP template that a value decides.
#[derive(Clone, Copy)]
pub struct Hole {
    pub expect: Expect,
    pub capture: Option<u8>,
}

#[derive(Clone, Copy)]
pub struct XmlPattern {
    /// The elements in document order, so the root is first.
    pub elements: &'static [XmlElement],
    /// Whether the document may have no other elements.
    pub is_exact: bool,
}

pub struct XmlElement {
    pub namespace: &'static str,
    pub local: &'static str,
    /// The child elements, as bits by their number.
    pub children: u64,
    pub attributes: &'static [XmlAttribute],
    pub text: Option<Hole>,
    /// Whether `text` may hold markup.
    pub is_open: bool,
    pub anywhere: bool,
    pub every: bool,
    pub once: bool,
    pub each: Option<XmlEach>,
    /// The index of the attribute whose value no two such elements may share.
    pub unique: Option<u8>,
}

/// Makes an element stand once for each item of a list.
#[derive(Clone, Copy)]
pub struct XmlEach {
    /// The number of the list input.
    pub input: u8,
    /// The element that names the item: the repeated one, or one below it.
    pub key_element: u8,
    /// How far below the repeated element that is.
    pub key_depth: u8,
    /// The index of the attribute that holds the item, unless the element's text does.
    pub key_attribute: Option<u8>,
}

pub struct XmlAttribute {
    pub namespace: &'static str,
    pub local: &'static str,
    pub value: Hole,
}

#[derive(Clone, Copy)]
pub struct LinePattern {
    /// The line as the table writes it.
    pub text: &'static str,
    pub head: &'static [LineToken],
    /// The formats of an `m=` line or the parameters of an `fmtp` line, in any order.
    pub items: &'static [&'static [LineToken]],
    /// The row of the payload type that the line is about.
    pub payload: Option<RowId>,
}

#[derive(Clone, Copy)]
pub enum LineToken {
    Text(&'static str),
    Hole(Hole),
    Address(Source),
    Payload,
}
