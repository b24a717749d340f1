//! The header lines of a message or a part, and what they say of the content.

use sip_template_syntax::chars::{self, TOKEN};
use sip_template_syntax::element::{Element, Elements};
use sip_template_syntax::header::Header;
use sip_template_syntax::text;

use super::lines::{Line, LineEnd, Lines, is_blank};
use super::{Cause, LoadError, Mend, Output};
use crate::message::boundary_of;

/// The head of the message, once it is written.
pub(super) struct Head {
    pub content: Content,
    pub has_media_type: bool,
    pub length: Option<usize>,
}

impl Head {
    /// Writes the start line, the headers and the empty line, and leaves `lines` at the body.
    pub fn mend(lines: &mut Lines<'_>, output: &mut Output<'_>) -> Result<Self, LoadError> {
        let mut fields = ContentHeaders::default();
        let first_header = lines.number + 1;
        let (mut count, mut folds, mut last_end) = (0, 0, LineEnd::Missing);
        while !lines.only_blanks_are_left()
            && lines.peek().is_none_or(|line| !line.text.is_empty())
            && let Some(line) = lines.next()?
        {
            output.put(line.text);
            if count > 0 {
                fields.read(line);
            } else if ends_with_status_code(line.text) {
                output.put(b" ");
                output.mends.insert(Mend::SpaceAfterStatusCode);
            }
            output.put_with_crlf(Line { text: &[], ..line });
            (count, folds, last_end) = (count + 1, folds + usize::from(line.is_fold()), line.end);
        }
        // Every header looks like a fold in a string literal whose first line follows the quote.
        if folds > 1 && folds == count - 1 {
            return Err(Cause::UnevenIndentation.on(first_header));
        }
        let empty_line = lines.next()?;
        if empty_line.is_some_and(|line| !line.text.is_empty() || line.end == LineEnd::Missing) {
            output.mends.insert(Mend::TrailingBlankLines);
        }
        match empty_line {
            Some(line) if line.end != LineEnd::Missing => output.put_with_crlf(Line { text: &[], ..line }),
            _ if count < 2 || fields.is_malformed => {}
            _ => {
                if last_end == LineEnd::Missing {
                    output.put(b"\r\n");
                    output.mends.insert(Mend::LastLineEnd);
                }
                output.put(b"\r\n");
                output.mends.insert(Mend::EmptyLine);
            }
        }
        let length = fields.length.element(Header::ContentLength).and_then(|length| chars::decimal(length.raw));
        let is_bodiless = length.unwrap_or(0) == 0 && is_blank(lines.rest);
        Ok(Self {
            content: if is_bodiless { Content::Text } else { fields.content() },
            has_media_type: fields.media_type.is_present,
            length: length.map(|length| length as usize),
        })
    }
}

/// Whether the line is a status line without a reason phrase, and without the space that must stand before one.
fn ends_with_status_code(line: &[u8]) -> bool {
    let (version, code) = chars::split_once(line, b' ').unwrap_or_default();
    version.eq_ignore_ascii_case(b"SIP/2.0") && code.len() == 3 && code.iter().all(u8::is_ascii_digit)
}

#[derive(Clone, Copy)]
pub(super) enum Content {
    /// Every line, the last included, must end in CRLF.
    Sdp,
    /// Lines may end as they like.
    Text,
    Multipart(Boundary),
    Binary,
    /// The Content-Type is malformed.
    Unknown,
}

#[derive(Clone, Copy)]
pub(super) struct Boundary(BoundedBytes<70>);

impl Boundary {
    /// Tells whether a delimiter closes the multipart, and gives `None` for any other line.
    pub fn delimits(&self, line: &[u8]) -> Option<bool> {
        let rest = line.strip_prefix(b"--")?.strip_prefix(self.0.get()?)?;
        let (padding, closes) = rest.strip_prefix(b"--").map_or((rest, false), |padding| (padding, true));
        chars::skip_space(padding).is_empty().then_some(closes)
    }
}

/// The headers that describe content, unfolded so that the wire grammar reads them whatever the line ends were.
#[derive(Default)]
pub(super) struct ContentHeaders {
    media_type: UnfoldedValue,
    length: UnfoldedValue,
    encoding: UnfoldedValue,
    transfer_encoding: UnfoldedValue,
    /// The header that a fold would continue.
    open: Option<Header>,
    is_malformed: bool,
}

impl ContentHeaders {
    pub fn read(&mut self, line: Line<'_>) {
        let mut value = line.text;
        if !line.is_fold() {
            let (name, rest) = TOKEN.split(line.text);
            let after_colon = chars::skip_space(rest).strip_prefix(b":").filter(|_| !name.is_empty());
            self.is_malformed |= after_colon.is_none();
            let header = after_colon.map(|_| Header::named(name));
            // The first line of a header counts, as it does for the parser.
            self.open = header.filter(|&header| self.field(header).is_some_and(|field| !field.is_present));
            value = after_colon.unwrap_or(&[]);
        }
        if let Some(field) = self.open.and_then(|header| self.field(header)) {
            field.is_present = true;
            field.value.push(value);
        }
    }

    fn field(&mut self, header: Header) -> Option<&mut UnfoldedValue> {
        match header {
            Header::ContentType => Some(&mut self.media_type),
            Header::ContentLength => Some(&mut self.length),
            Header::ContentEncoding => Some(&mut self.encoding),
            Header::ContentTransferEncoding => Some(&mut self.transfer_encoding),
            _ => None,
        }
    }

    pub fn content(&self) -> Content {
        if self.transfer_encoding.is("base64") || self.transfer_encoding.is("quoted-printable") {
            return Content::Text;
        }
        if self.encoding.is_present && !self.encoding.is("identity") {
            return Content::Binary;
        }
        let Some(media_type) = self.media_type.element(Header::ContentType) else {
            return if self.media_type.is_present { Content::Unknown } else { Content::Text };
        };
        match boundary_of(&media_type) {
            Ok(Some(boundary)) => {
                let mut bytes = BoundedBytes::default();
                bytes.push(boundary);
                Content::Multipart(Boundary(bytes))
            }
            Ok(None) => content_of(&media_type),
            Err(_) => Content::Unknown,
        }
    }
}

fn content_of(media_type: &Element<'_>) -> Content {
    let is_any =
        |word: &[u8], words: &[&str]| words.iter().any(|it| chars::trim(word).eq_ignore_ascii_case(it.as_bytes()));
    let (kind, subtype) = chars::split_once(media_type.value, b'/').unwrap_or_default();
    let suffix = subtype.rsplit(|&byte| byte == b'+').next().unwrap_or_default();
    let charset = text::unquoted(media_type.parameter(b"charset").unwrap_or_default()).as_bytes();
    if chars::strip_prefix_ignoring_case(charset, b"utf-16").is_some() {
        Content::Binary
    } else if is_any(subtype, &["sdp"]) {
        Content::Sdp
    } else if is_any(kind, &["text", "message"])
        || is_any(suffix, &["xml", "json"])
        || is_any(subtype, &["dtmf", "dtmf-relay", "simple-message-summary", "trickle-ice-sdpfrag"])
    {
        Content::Text
    } else {
        Content::Binary
    }
}

#[derive(Default)]
struct UnfoldedValue {
    is_present: bool,
    value: BoundedBytes<512>,
}

impl UnfoldedValue {
    fn element(&self, header: Header) -> Option<Element<'_>> {
        Elements::new(header, self.value.get()?).next()?.ok()
    }

    fn is(&self, token: &str) -> bool {
        self.value.get().is_some_and(|value| chars::trim(value).eq_ignore_ascii_case(token.as_bytes()))
    }
}

/// Holds up to `N` bytes. After more have been pushed, `get` gives `None`.
#[derive(Clone, Copy)]
struct BoundedBytes<const N: usize> {
    bytes: [u8; N],
    length: usize,
}

impl<const N: usize> Default for BoundedBytes<N> {
    fn default() -> Self {
        Self { bytes: [0; N], length: 0 }
    }
}

impl<const N: usize> BoundedBytes<N> {
    fn push(&mut self, more: &[u8]) {
        let end = self.length + more.len();
        if let Some(place) = self.bytes.get_mut(self.length..end) {
            place.copy_from_slice(more);
        }
        self.length = end;
    }

    fn get(&self) -> Option<&[u8]> {
        self.bytes.get(..self.length)
    }
}
