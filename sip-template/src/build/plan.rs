//! The builder of one template, as the macro writes it.
#![allow(missing_docs)]

use sip_template_syntax::table::BuildLayout;

use super::Writer;

/// Straight-line code that writes one stretch of a message.
pub type WriteFn = fn(&mut Writer<'_, '_>);

pub struct Plan {
    pub layout: BuildLayout,
    /// The start line, and all headers but those that the body brings.
    pub head: WriteFn,
    /// That one field of the start line.
    pub method_or_status: WriteFn,
    pub parts: &'static [PartWriters],
    /// The value without quotes of each of the layout's siblings.
    pub siblings: &'static [WriteFn],
}

pub struct PartWriters {
    pub content_type: WriteFn,
    pub other_headers: WriteFn,
    /// The Content-ID without its brackets.
    pub id: WriteFn,
    pub content: WriteFn,
}

pub fn write_nothing(_: &mut Writer<'_, '_>) {}
