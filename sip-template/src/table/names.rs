//! Names of conditions, inputs and captures, as people type them.

use core::fmt;

use sip_template_syntax::chars;

/// Names that people type are the same whatever their case, spaces, hyphens and underscores.
pub(crate) fn same_name(a: &str, b: &str) -> bool {
    fn letters(name: &str) -> impl Iterator<Item = char> {
        name.chars().filter(|&c| !c.is_whitespace() && c != '_' && c != '-').map(|c| c.to_ascii_lowercase())
    }
    letters(a).eq(letters(b))
}

/// A copy of what was typed, so that an error borrows nothing. A long name is shown cut, with a mark.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct UnknownName {
    bytes: [u8; 38],
    length: u8,
    is_cut: bool,
}

impl UnknownName {
    pub fn new(text: &str) -> Self {
        let mut bytes = [0; 38];
        let length = text.len().min(bytes.len());
        bytes[..length].copy_from_slice(&text.as_bytes()[..length]);
        Self { bytes, length: length as u8, is_cut: length < text.len() }
    }

    pub fn as_str(&self) -> &str {
        chars::ascii(&self.bytes[..self.length.into()])
    }
}

impl fmt::Display for UnknownName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.as_str().escape_debug(), if self.is_cut { "…" } else { "" })
    }
}
