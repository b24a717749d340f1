//! The parts of a body (RFC 2046).

use core::fmt;
use core::mem::ManuallyDrop;

use arrayvec::ArrayVec;
use memchr::memmem;
use sip_template_syntax::chars::{self, ascii, before, trim};
use sip_template_syntax::element::{self, Element};
use sip_template_syntax::header::Header;
use sip_template_syntax::{form, limits, text};

use super::lines::take_line;
use super::{Headers, Index, Message, Name, ParseErrorAt, ParseErrorKind};
use crate::Text;

#[derive(Clone, Copy)]
pub(crate) struct BodyPart<'a> {
    pub head: &'a [u8],
    pub content: &'a [u8],
    /// `type/subtype`; empty where Content-Type is absent or malformed.
    pub media_type: &'a [u8],
    /// Without brackets; empty where Content-ID is absent or malformed.
    pub id: &'a [u8],
    /// The multiparts that hold this part, as bits by their number.
    pub ancestors: u32,
}

/// The parts in document order, as far as they could be read.
#[derive(Clone)]
pub(crate) struct Body<'a> {
    /// There is nothing to drop, and a destructor would keep the message borrowed to the end of its scope.
    parts: ManuallyDrop<ArrayVec<BodyPart<'a>, { limits::BODY_PARTS }>>,
    pub is_multipart: bool,
    pub error: Option<ParseErrorAt<'a>>,
}

impl<'a> Body<'a> {
    #[inline]
    pub fn new() -> Self {
        Self { parts: ManuallyDrop::new(ArrayVec::new()), is_multipart: false, error: None }
    }

    pub fn parts(&self) -> impl Iterator<Item = &BodyPart<'a>> + Clone {
        self.parts.iter()
    }

    pub fn part(&self, number: usize) -> Option<&BodyPart<'a>> {
        self.parts.get(number)
    }

    pub fn read(&mut self, message: &Message<'a>, content: &'a [u8]) {
        let first = |header: Header| message.fields().lines(header.into()).next();
        let (part, media_type) =
            describe(message.header_block(), content, first(Header::ContentType), first(Header::ContentId), 0);
        let result = match media_type.map(|media_type| boundary_of(&media_type)).transpose().map(Option::flatten) {
            Ok(Some(boundary)) => {
                self.is_multipart = true;
                self.read_multipart(content, boundary, 0)
            }
            Ok(None) if content.is_empty() => Ok(()),
            Ok(None) => self.push(part),
            Err(error) => Err(error),
        };
        self.error = result.err();
    }

    fn push(&mut self, part: BodyPart<'a>) -> Result<(), ParseErrorAt<'a>> {
        self.parts.try_push(part).map_err(|_| ParseErrorKind::TooManyParts.at(&part.head[..0]))
    }

    fn read_multipart(&mut self, content: &'a [u8], boundary: &[u8], ancestors: u32) -> Result<(), ParseErrorAt<'a>> {
        if ancestors.count_ones() as usize >= limits::MULTIPART_DEPTH {
            return Err(ParseErrorKind::TooDeep.at(&content[..0]));
        }
        let finder = memmem::Finder::new(b"\r\n--");
        let next = |from: &'a [u8]| {
            finder.find_iter(from).find_map(|at| Some((&from[..at], after_delimiter(&from[at + 2..], boundary)?)))
        };
        let first = after_delimiter(content, boundary).or_else(|| next(content).map(|(_, after)| after));
        let mut rest = first
            .ok_or_else(|| ParseErrorKind::NoFirstBoundary.at(&content[..0]))?
            .ok_or_else(|| ParseErrorKind::EmptyMultipart.at(&content[..0]))?;
        loop {
            let Some((part, after)) = next(rest) else {
                // The last part is kept, so that rows about it do not fail along with the multipart.
                let _ = self.read_part(without_broken_end(rest, boundary), ancestors);
                let last_line = content.trim_ascii_end().rsplit(|&byte| byte == b'\n').next().unwrap_or(content);
                return Err(ParseErrorKind::UnclosedMultipart.at(last_line));
            };
            self.read_part(part, ancestors)?;
            let Some(after) = after else { return Ok(()) };
            rest = after;
        }
    }

    fn read_part(&mut self, whole: &'a [u8], ancestors: u32) -> Result<(), ParseErrorAt<'a>> {
        let (mut rest, mut media_type, mut id, mut lines) = (whole, None, None, 0);
        while !rest.is_empty()
            && let Some(line) = take_line(&mut rest)?
        {
            lines += 1;
            match line.header {
                _ if lines > limits::HEADER_LINES => return Err(ParseErrorKind::TooManyLines.at(line.name)),
                Header::ContentType => media_type = media_type.or(Some(line.value)),
                Header::ContentId => id = id.or(Some(line.value)),
                _ => {}
            }
        }
        let (part, media_type) = describe(before(whole, rest), rest, media_type, id, ancestors);
        self.push(part)?;
        match media_type.map(|media_type| boundary_of(&media_type)).transpose()?.flatten() {
            Some(boundary) => self.read_multipart(rest, boundary, ancestors | 1 << (self.parts.len() - 1)),
            None => Ok(()),
        }
    }
}

fn describe<'a>(
    head: &'a [u8],
    content: &'a [u8],
    media_type: Option<&'a [u8]>,
    id: Option<&'a [u8]>,
    ancestors: u32,
) -> (BodyPart<'a>, Option<Element<'a>>) {
    let read = |header: Header, value: Option<&'a [u8]>| element::parse(header.grammar(), value?).ok();
    let value_of = |element: &Option<Element<'a>>| element.as_ref().map_or(&[][..], |element| element.value);
    let media_type = read(Header::ContentType, media_type);
    let id = value_of(&read(Header::ContentId, id));
    (BodyPart { head, content, media_type: value_of(&media_type), id, ancestors }, media_type)
}

/// The boundary of a Content-Type, if it is a multipart.
pub(crate) fn boundary_of<'a>(media_type: &Element<'a>) -> Result<Option<&'a [u8]>, ParseErrorAt<'a>> {
    let subtype = chars::strip_prefix_ignoring_case(media_type.value, b"multipart").map(chars::skip_space);
    if !matches!(subtype, Some([b'/', ..])) {
        return Ok(None);
    }
    let boundary = media_type.parameter(b"boundary").ok_or_else(|| ParseErrorKind::NoBoundary.at(media_type.raw))?;
    let boundary = text::unquoted(boundary).as_bytes();
    form::check_boundary(boundary).map_err(|error| ParseErrorAt::in_header("Content-Type", error))?;
    Ok(Some(boundary))
}

/// If `line` starts a delimiter: what follows it, or `None` where it closes the multipart.
fn after_delimiter<'a>(line: &'a [u8], boundary: &[u8]) -> Option<Option<&'a [u8]>> {
    let rest = line.strip_prefix(b"--")?.strip_prefix(boundary)?;
    let (mut rest, closes) = rest.strip_prefix(b"--").map_or((rest, false), |rest| (rest, true));
    while let [b' ' | b'\t', after @ ..] = rest {
        rest = after;
    }
    match rest {
        [] | [b'\r', b'\n', ..] if closes => Some(None),
        [b'\r', b'\n', after @ ..] => Some(Some(after)),
        _ => None,
    }
}

fn without_broken_end<'a>(part: &'a [u8], boundary: &[u8]) -> &'a [u8] {
    let part = part.strip_suffix(b"\r\n").unwrap_or(part);
    part.strip_suffix(boundary).and_then(|part| part.strip_suffix(b"\r\n--")).unwrap_or(part)
}

/// The parts of a body, from [`Message::parts`].
#[derive(Clone)]
pub struct Parts<'a>(pub(super) Body<'a>);

impl<'a> Parts<'a> {
    /// The parts in the order that they stand in. A nested multipart comes before its own parts.
    pub fn iter(&self) -> impl Iterator<Item = Part<'a>> + use<'a, '_> {
        self.0.parts().copied().map(Part)
    }

    /// The first part of a media type such as `application/sdp`.
    pub fn of_type(&self, media_type: &str) -> Option<Part<'a>> {
        self.0.parts().find(|part| part.is(media_type)).copied().map(Part)
    }
}

impl fmt::Debug for Parts<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

impl<'a> BodyPart<'a> {
    /// Indexes the part's header lines for `read`.
    pub fn with_headers<R>(&self, read: impl FnOnce(Headers<'_, 'a>) -> R) -> R {
        let mut index = Index::new();
        // The lines were read when the part was found. A part without content may lack the empty line.
        let _ = index.read(self.head, self.head);
        read(Headers { index: &index, text: self.head })
    }

    #[inline]
    pub fn is(&self, media_type: &str) -> bool {
        let grammar = Header::ContentType.grammar();
        self.media_type.len() >= media_type.len()
            && sip_template_syntax::compare::same_bare_value(grammar, self.media_type, media_type.as_bytes())
    }

    /// Whether a `cid:` URL, less its scheme, names this part (RFC 2392).
    pub fn answers_to(&self, cid: &[u8]) -> bool {
        !cid.is_empty() && chars::unescaped(cid).map(|(byte, _)| byte).eq(self.id.iter().copied())
    }
}

/// One part of a body.
#[derive(Clone, Copy)]
pub struct Part<'a>(pub(crate) BodyPart<'a>);

impl<'a> Part<'a> {
    /// The `type/subtype` of its Content-Type, as written.
    pub fn media_type(&self) -> Option<&'a str> {
        (!self.0.media_type.is_empty()).then(|| ascii(self.0.media_type))
    }

    /// Its Content-ID, without the brackets.
    pub fn content_id(&self) -> Option<&'a str> {
        (!self.0.id.is_empty()).then(|| ascii(self.0.id))
    }

    /// Whether a `cid:` URL names this part.
    pub fn is_named_by(&self, url: &crate::Uri<'_>) -> bool {
        url.scheme() == crate::Scheme::Cid && self.0.answers_to(sip_template_syntax::uri::after_scheme(url))
    }

    /// The unread value of one of its headers.
    pub fn header(&self, name: &str) -> Option<Text<'a>> {
        self.0.with_headers(|headers| headers.lines(Name::of(name)).next()).map(|value| text::verbatim(trim(value)))
    }

    /// Its bytes.
    pub fn content(&self) -> &'a [u8] {
        self.0.content
    }
}

impl fmt::Debug for Part<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Part")
            .field("media_type", &self.media_type())
            .field("content_id", &self.content_id())
            .field("length", &self.0.content.len())
            .finish()
    }
}
