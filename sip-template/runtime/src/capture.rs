//! What rows captured from a message.

use sip_template_syntax::flaw::offset_in;
use sip_template_syntax::xml::XmlText;
use sip_template_syntax::{chars, limits, text, uri};

use crate::message::{Headers, Name};
use crate::{HeaderValues, Text, Uri};

/// Where in the message each capture lies. Nothing that is captured ends at zero.
#[derive(Clone, Copy)]
pub(crate) struct Spans([(u32, u32); limits::CAPTURES]);

impl Spans {
    pub const NONE: Self = Self([(0, 0); limits::CAPTURES]);

    #[inline]
    pub fn set(&mut self, slot: u8, message: &[u8], found: Option<&[u8]>) {
        let span =
            found.and_then(|found| offset_in(message, found).map(|start| (start as u32, (start + found.len()) as u32)));
        self.0[usize::from(slot)] = span.unwrap_or((0, 0));
    }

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
        uri::parse(self.bytes(slot)?).ok()
    }

    #[inline]
    pub fn number(self, slot: usize) -> Option<u32> {
        chars::decimal(self.unquoted(slot)?.as_bytes())
    }

    pub fn values(self, slot: usize, header: &'static str) -> Option<HeaderValues<'m>> {
        self.bytes(slot)?;
        let (_, headers) = chars::split_once(self.1, b'\n')?;
        Some(HeaderValues(Headers::Block(headers).values(Name::of(header))))
    }

    pub fn xml_attribute(self, slot: usize) -> Option<XmlText<'m>> {
        self.text(slot)?.as_str().map(XmlText::from_attribute)
    }

    pub fn xml_content(self, slot: usize) -> Option<XmlText<'m>> {
        self.text(slot)?.as_str().map(XmlText::from_content)
    }
}
