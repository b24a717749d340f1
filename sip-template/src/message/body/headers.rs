//! The headers that say what a body or a part is: its type, its identifier and its encoding.

use sip_template_syntax::chars::{self, same_ignoring_case};
use sip_template_syntax::element::{Element, Elements, ParsedValue};
use sip_template_syntax::header::{Count, Header};
use sip_template_syntax::{form, text};

use super::BodyPart;
use crate::message::{Message, ParseErrorAt, ParseErrorKind};

const HEADERS: [Header; 4] =
    [Header::ContentType, Header::ContentId, Header::ContentTransferEncoding, Header::ContentEncoding];

/// The encodings that leave the bytes as they are (RFC 2045 6.2, RFC 3261 20.2).
const IDENTITY_ENCODINGS: [&[u8]; 4] = [b"binary", b"8bit", b"7bit", b"identity"];

#[derive(Default)]
pub(super) struct ContentHeaders<'a> {
    is_of_part: bool,
    /// For each of [`HEADERS`], whether it has had a line.
    is_seen: [bool; HEADERS.len()],
    media_type: Option<Element<'a>>,
    charset: &'a [u8],
    id: &'a [u8],
    encoding: &'a [u8],
    /// Whether Content-Type is malformed, is missing from a message, or has two lines that differ.
    pub is_type_unknown: bool,
    /// The first header that cannot be read, or Content-Type if that cannot.
    pub error: Option<(Header, ParseErrorAt<'a>)>,
}

impl<'a> ContentHeaders<'a> {
    pub fn of_part() -> Self {
        Self { is_of_part: true, ..Self::default() }
    }

    pub fn of_message(message: &Message<'a>, content: &'a [u8]) -> Self {
        let mut headers = Self::default();
        for header in HEADERS {
            message.fields().lines(header.into()).for_each(|value| headers.add(header, value));
        }
        // A message has no default type (RFC 3261 20.15). Bytes past Content-Length are only a fault of that header.
        if !headers.has_type_line() && !content.is_empty() && !message.body().trim_ascii().is_empty() {
            let missing = ParseErrorKind::MissingHeader.in_header("Content-Type", &content[..0]);
            headers.refuse(Header::ContentType, missing);
        }
        headers
    }

    fn has_type_line(&self) -> bool {
        self.is_seen[0]
    }

    /// Takes in a header line of any name.
    pub fn add(&mut self, header: Header, value: &'a [u8]) {
        let Some(index) = HEADERS.iter().position(|&it| it == header) else { return };
        let is_repeated = core::mem::replace(&mut self.is_seen[index], true) && header.count() == Count::One;
        if is_repeated {
            // The first line still tells which part is meant, so that a report blames the second.
            let is_same = self.media_type.is_some_and(|first| first.raw == chars::trim(value));
            self.is_type_unknown |= header == Header::ContentType && !is_same;
            return self.refuse(header, ParseErrorKind::RepeatedHeader.in_header(header.name(), chars::trim(value)));
        }
        let mut values = if self.is_of_part { Elements::in_part(header, value) } else { Elements::new(header, value) };
        let mut parsed = ParsedValue::default();
        while !values.is_done() {
            match (header, values.read(&mut parsed).map(|_| &parsed.element)) {
                (Header::ContentType, Ok(element)) => {
                    self.media_type = Some(*element);
                    let charset = parsed.parameter(b"charset").map(|it| text::unquoted(it.value).as_bytes());
                    self.charset = charset.filter(|name| !same_ignoring_case(name, b"utf-8")).unwrap_or_default();
                }
                (Header::ContentId, Ok(element)) => self.id = element.value,
                // No link can lead to such a part, so only a row about this header is concerned.
                (Header::ContentId, Err(_)) => {}
                (_, Ok(element)) if IDENTITY_ENCODINGS.iter().any(|it| same_ignoring_case(element.value, it)) => {}
                (_, Ok(element)) => self.encoding = element.value,
                (_, Err(error)) => self.refuse(header, ParseErrorAt::in_header(header.name(), error)),
            }
        }
    }

    #[cold]
    fn refuse(&mut self, header: Header, error: ParseErrorAt<'a>) {
        self.is_type_unknown |= header == Header::ContentType && self.media_type.is_none();
        if self.error.is_none() || header == Header::ContentType {
            self.error = Some((header, error));
        }
    }

    #[inline]
    pub fn describe(&self, head: &'a [u8], content: &'a [u8], ancestors: u32) -> BodyPart<'a> {
        let media_type = self.media_type.as_ref();
        BodyPart {
            head,
            content,
            media_type: media_type.map_or(&[], |element| element.value),
            id: self.id,
            encoding: self.encoding,
            charset: self.charset,
            is_type_unknown: self.is_type_unknown,
            has_default_type: self.is_of_part && !self.has_type_line(),
            ancestors,
        }
    }

    pub fn boundary(&self) -> Result<Option<&'a [u8]>, ParseErrorAt<'a>> {
        let boundary = self.media_type.as_ref().map_or(Ok(None), boundary_of)?;
        match self.error {
            // A multipart whose encoding is unknown cannot be cut into parts.
            Some((header, error))
                if boundary.is_some() && !matches!(header, Header::ContentId | Header::ContentType) =>
            {
                Err(error)
            }
            _ => Ok(boundary),
        }
    }
}

/// The boundary of a Content-Type, if it is a multipart.
pub(crate) fn boundary_of<'a>(media_type: &Element<'a>) -> Result<Option<&'a [u8]>, ParseErrorAt<'a>> {
    // Only white space or a comment can stand between the type and its slash.
    let after_type = chars::strip_prefix_ignoring_case(media_type.value, b"multipart");
    if !matches!(after_type, Some([b'/' | b'(' | b' ' | b'\t' | b'\r', ..])) {
        return Ok(None);
    }
    let boundary = media_type.parameter(b"boundary").ok_or_else(|| ParseErrorKind::NoBoundary.at(media_type.raw))?;
    let boundary = text::unquoted(boundary).as_bytes();
    form::check_boundary(boundary).map_err(|error| ParseErrorAt::in_header("Content-Type", error))?;
    Ok(Some(boundary))
}
