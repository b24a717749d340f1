//! Changing some bytes of a message and leaving all others as they are.

use alloc::vec::Vec;
use core::ops::Range;

use sip_template_syntax::error::offset_in;

/// New bytes for a slice of the message. An empty slice marks the place of an insertion.
#[derive(Clone)]
pub(super) struct Edit<'m> {
    pub at: &'m [u8],
    pub with: Vec<u8>,
}

impl<'m> Edit<'m> {
    pub fn replace(at: &'m [u8], with: impl Into<Vec<u8>>) -> Self {
        Self { at, with: with.into() }
    }

    pub fn remove(at: &'m [u8]) -> Self {
        Self::replace(at, [])
    }

    pub fn before(text: &'m [u8], with: impl Into<Vec<u8>>) -> Self {
        Self::replace(&text[..0], with)
    }

    pub fn after(text: &'m [u8], with: impl Into<Vec<u8>>) -> Self {
        Self::replace(&text[text.len()..], with)
    }
}

/// Applies the edits to `text`. The result is `None` if an edit lies outside of `text` or two edits overlap.
pub(super) fn splice(text: &[u8], edits: &[Edit<'_>]) -> Option<Vec<u8>> {
    let mut placed = edits.iter().map(|edit| Some((range_in(text, edit.at)?, edit))).collect::<Option<Vec<_>>>()?;
    placed.sort_by_key(|(range, _)| (range.start, range.end));
    let (mut edited, mut done) = (Vec::with_capacity(text.len()), 0);
    for (range, edit) in placed {
        edited.extend_from_slice(text.get(done..range.start)?);
        edited.extend_from_slice(&edit.with);
        done = range.end;
    }
    edited.extend_from_slice(&text[done..]);
    Some(edited)
}

/// Where `piece` lies, if it is a slice of `text`.
pub(super) fn range_in(text: &[u8], piece: &[u8]) -> Option<Range<usize>> {
    offset_in(text, piece).map(|start| start..start + piece.len())
}

/// The slice of `text` from the start of `first` to the end of `last`.
pub(super) fn span<'m>(text: &'m [u8], first: &[u8], last: &[u8]) -> &'m [u8] {
    let range = range_in(text, first).zip(range_in(text, last)).map(|(first, last)| first.start..last.end);
    range.and_then(|range| text.get(range)).unwrap_or_default()
}

/// The empty slice at the end of `text`.
pub(super) fn end_of(text: &[u8]) -> &[u8] {
    &text[text.len()..]
}

pub(super) fn contains(text: &[u8], piece: impl AsRef<[u8]>) -> bool {
    memchr::memmem::find(text, piece.as_ref()).is_some()
}

/// `text` with each letter in its other case.
pub(super) fn other_case(text: &[u8]) -> Vec<u8> {
    text.iter().map(|byte| if byte.is_ascii_alphabetic() { byte ^ 0x20 } else { *byte }).collect()
}

/// Joins text and bytes into one vector.
macro_rules! join {
    ($($piece:expr),+ $(,)?) => { [$(AsRef::<[u8]>::as_ref(&$piece)),+].concat() };
}

pub(super) use join;
