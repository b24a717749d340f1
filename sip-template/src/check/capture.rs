//! What rows captured from a message.

use sip_template_syntax::error::offset_in;
use sip_template_syntax::uri::Shape;
use sip_template_syntax::xml::XmlText;
use sip_template_syntax::{chars, limits, text, uri};

use crate::message::{Headers, Name};
use crate::{HeaderValues, Text, Uri};

type Span = (u32, u32);

/// Where in the message each capture lies. Nothing that is captured ends at zero.
#[derive(Clone, Copy)]
pub(crate) struct Spans {
    spans: [Span; limits::CAPTURES],
    /// URIs that the check has read, and that need not be read again. A capture's number decides the place.
    uris: [Option<(Span, Shape)>; Self::URIS],
}

impl Spans {
    const URIS: usize = 8;

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new() -> Self {
        Self { spans: [(0, 0); limits::CAPTURES], uris: [None; Self::URIS] }
    }

    /// `uri` is that of the header value which `found` is a part of.
    #[inline(never)]
    pub fn set(&mut self, slot: u8, message: &[u8], found: Option<&[u8]>, uri: Option<&Uri<'_>>) {
        let span =
            found.and_then(|found| offset_in(message, found).map(|start| (start as u32, (start + found.len()) as u32)));
        self.spans[usize::from(slot)] = span.unwrap_or((0, 0));
        if let (Some(span), Some(found), Some(uri)) = (span, found, uri)
            && core::ptr::eq(uri::bytes(uri), found)
        {
            self.uris[usize::from(slot) % Self::URIS] = Some((span, Shape::of(uri)));
        }
    }

    pub fn fill_from(&mut self, other: &Self) {
        let spans = self.spans.iter_mut().zip(other.spans);
        spans.filter(|(span, _)| span.1 == 0).for_each(|(span, other)| *span = other);
    }
}

/// Turns captures into their types.
#[derive(Clone, Copy)]
pub struct Captured<'s, 'm>(pub(crate) &'s Spans, pub(crate) &'m [u8]);

#[allow(missing_docs)]
impl<'m> Captured<'_, 'm> {
    #[inline]
    pub fn bytes(self, slot: usize) -> Option<&'m [u8]> {
        let &(start, end) = self.0.spans.get(slot).filter(|(_, end)| *end > 0)?;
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
        let bytes = self.bytes(slot)?;
        match &self.0.uris[slot % Spans::URIS] {
            Some((span, shape)) if *span == self.0.spans[slot] => Some(shape.around(bytes)),
            _ => uri::parse(bytes).ok(),
        }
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
