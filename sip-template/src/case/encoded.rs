//! Captures that are passed to inputs, where the message does not spell them as the input would.
//!
//! A setter has nowhere to put decoded text. So it keeps the capture, and each build or check decodes it on its stack.

use core::fmt;

use arrayvec::ArrayVec;
use sip_template_syntax::header::Header;
use sip_template_syntax::table::Kind;
use sip_template_syntax::xml::XmlText;
use sip_template_syntax::{chars, limits, text};

use super::value::Value;
use crate::{HeaderValues, Text};

/// Room for the decoded captures of one build or check.
pub(super) type DecodedBytes = ArrayVec<u8, { limits::DECODED_INPUT_BYTES }>;

/// Bytes of a message, and how they spell a value.
#[derive(Clone, Copy)]
pub struct Encoded<'a> {
    raw: &'a [u8],
    encoding: Encoding,
}

#[derive(Clone, Copy)]
pub(super) enum Encoding {
    /// Text with folds.
    Folded,
    /// The inside of a quoted string.
    Quoted,
    XmlAttribute,
    XmlContent,
    /// A URI that needs `<>` to keep its commas and parameters.
    Uri,
    /// The rest of a message, from a value of this header on.
    Values(Header),
}

impl Encoding {
    pub fn of(self, raw: &[u8]) -> Value<'_> {
        Value::Encoded(Encoded { raw, encoding: self })
    }
}

impl<'a> Value<'a> {
    pub(super) fn from_text(kind: Kind, text: Text<'a>) -> Self {
        match text.as_bytes() {
            raw if text.bytes().eq(raw.iter().copied()) => Self::parse(kind, raw),
            raw if text::is_quoted(&text) => Encoding::Quoted.of(raw),
            raw => Encoding::Folded.of(raw),
        }
    }

    pub(super) fn from_xml(kind: Kind, text: XmlText<'a>) -> Self {
        // White space around an element's text makes no difference to a row, so it is no part of the value.
        let text = if text.is_content() { text.trim() } else { text };
        match text.raw().as_bytes() {
            raw if text.is_verbatim() => Self::parse(kind, raw),
            raw if text.is_content() => Encoding::XmlContent.of(raw),
            raw => Encoding::XmlAttribute.of(raw),
        }
    }
}

impl Encoded<'_> {
    /// Appends the text that an input of this type would be given. It fails if `out` is full.
    pub(super) fn decode(&self, kind: Kind, out: &mut DecodedBytes) -> Result<(), arrayvec::CapacityError> {
        let mut put =
            |text: Text<'_>| text.bytes().try_for_each(|byte| out.try_push(byte).map_err(|full| full.simplify()));
        let mut put_all = |pieces: &[&[u8]]| pieces.iter().try_for_each(|piece| put(text::verbatim(piece)));
        match self.encoding {
            Encoding::Folded => put_all(&[self.raw]),
            Encoding::Quoted => put(text::within_quotes(self.raw)),
            Encoding::XmlAttribute | Encoding::XmlContent => {
                self.xml().chars().try_for_each(|c| out.try_extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes()))
            }
            Encoding::Uri => put_all(&[b"<", self.raw, b">"]),
            Encoding::Values(header) => {
                HeaderValues { header, rest: self.raw }.enumerate().try_for_each(|(count, value)| {
                    let comma: &[u8] = if count == 0 { b"" } else { b", " };
                    match value.uri().filter(|_| kind == Kind::Uris) {
                        Some(uri) => put_all(&[comma, b"<", uri.as_str().as_bytes(), b">"]),
                        None => put_all(&[comma, value.text().as_bytes()]),
                    }
                })
            }
        }
    }

    fn xml(&self) -> XmlText<'_> {
        let raw = chars::ascii(self.raw);
        if matches!(self.encoding, Encoding::XmlContent) {
            XmlText::from_content(raw)
        } else {
            XmlText::from_attribute(raw)
        }
    }
}

impl fmt::Display for Encoded<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.encoding {
            Encoding::Folded | Encoding::Uri => text::verbatim(self.raw).fmt(f),
            Encoding::Quoted => text::within_quotes(self.raw).fmt(f),
            Encoding::XmlAttribute | Encoding::XmlContent => self.xml().fmt(f),
            Encoding::Values(header) => write!(f, "{:?}", HeaderValues { header, rest: self.raw }),
        }
    }
}
