//! What rows captured from a message.

use sip_template_syntax::error::offset_in;
use sip_template_syntax::header::Header;
use sip_template_syntax::xml::XmlText;
use sip_template_syntax::{chars, limits, text, uri};

use crate::{HeaderValues, Text, Uri};

/// The start and the end of each capture in the message. An end of zero stands for no capture.
#[derive(Clone, Copy)]
pub(crate) struct Spans([(u32, u32); limits::CAPTURES]);

impl Spans {
    pub const EMPTY: Self = Self([(0, 0); limits::CAPTURES]);

    pub fn set(&mut self, slot: u8, message: &[u8], found: Option<&[u8]>) {
        let span =
            found.and_then(|found| offset_in(message, found).map(|start| (start as u32, (start + found.len()) as u32)));
        self.0[usize::from(slot)] = span.unwrap_or((0, 0));
    }

    /// Takes from `other` the captures that are missing here.
    pub fn fill_from(&mut self, other: &Self) {
        self.0.iter_mut().zip(other.0).filter(|(span, _)| span.1 == 0).for_each(|(span, other)| *span = other);
    }
}

/// Turns captures into their types.
#[derive(Clone, Copy)]
pub struct Captured<'s, 'm>(pub(crate) &'s Spans, pub(crate) &'m [u8]);

#[allow(missing_docs)]
impl<'m> Captured<'_, 'm> {
    #[inline]
    pub fn bytes(self, slot: usize) -> Option<&'m [u8]> {
        let &(start, end) = self.0.0.get(slot).filter(|(_, end)| *end > 0)?;
        self.1.get(start as usize..end as usize)
    }

    #[inline]
    pub fn text(self, slot: usize) -> Option<Text<'m>> {
        self.bytes(slot).map(text::verbatim)
    }

    #[inline]
    pub fn unquoted(self, slot: usize) -> Option<Text<'m>> {
        self.bytes(slot).map(text::unquoted)
    }

    #[inline]
    pub fn uri(self, slot: usize) -> Option<Uri<'m>> {
        uri::proved(self.bytes(slot)?)
    }

    #[inline]
    pub fn number(self, slot: usize) -> Option<u32> {
        chars::decimal(self.unquoted(slot)?.as_bytes())
    }

    pub fn values(self, slot: usize, header: &'static str) -> Option<HeaderValues<'m>> {
        let start = offset_in(self.1, self.bytes(slot)?)?;
        Some(HeaderValues { header: Header::named(header.as_bytes()), rest: &self.1[start..] })
    }

    pub fn xml_attribute(self, slot: usize) -> Option<XmlText<'m>> {
        self.text(slot)?.as_str().map(XmlText::from_attribute)
    }

    pub fn xml_content(self, slot: usize) -> Option<XmlText<'m>> {
        self.text(slot)?.as_str().map(XmlText::from_content)
    }
}
