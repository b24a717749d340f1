//! The parts of a body (RFC 2046).

mod headers;
mod part;

use core::mem::ManuallyDrop;

use arrayvec::ArrayVec;
use memchr::memmem;
use sip_template_syntax::chars::before;
use sip_template_syntax::header::Header;
use sip_template_syntax::limits;

use self::headers::ContentHeaders;
pub(crate) use self::headers::boundary_of;
pub(crate) use self::part::{BodyPart, PartIds};
pub use self::part::{Part, Parts};
use super::lines::take_line;
use super::{Message, ParseErrorAt, ParseErrorKind};

/// The parts in document order, as far as they could be read.
#[derive(Clone)]
pub(crate) struct Body<'a> {
    /// There is nothing to drop, and a destructor would keep the message borrowed to the end of its scope.
    parts: ManuallyDrop<ArrayVec<BodyPart<'a>, { limits::BODY_PARTS }>>,
    pub is_multipart: bool,
    /// What ended the reading.
    pub error: Option<ParseErrorAt<'a>>,
    /// Whether the error is only that the outermost multipart is not closed, so that it hides no part.
    lacks_only_its_end: bool,
    /// A header that says what a part is and cannot be read. One that leaves a type unknown comes before any other.
    pub header_error: Option<HeaderError<'a>>,
    /// The encoding of the first multipart whose parts it hides.
    pub multipart_encoding: Option<&'a [u8]>,
}

#[derive(Clone, Copy)]
pub(crate) struct HeaderError<'a> {
    /// The number of the part, unless the header is the message's own.
    pub part: Option<u8>,
    pub is_type_unknown: bool,
    pub header: Header,
    pub error: ParseErrorAt<'a>,
}

/// Why a body may have a part of some type although none was found.
#[derive(Clone, Copy)]
pub(crate) enum UnknownParts<'a> {
    Malformed(ParseErrorAt<'a>),
    PastLimit(ParseErrorAt<'a>),
    /// This encoding or media type wraps parts.
    Encoded(&'a [u8]),
}

impl<'a> Body<'a> {
    #[inline]
    pub fn new() -> Self {
        let parts = ManuallyDrop::new(ArrayVec::new());
        Self {
            parts,
            is_multipart: false,
            error: None,
            lacks_only_its_end: false,
            header_error: None,
            multipart_encoding: None,
        }
    }

    pub fn parts(&self) -> impl Iterator<Item = &BodyPart<'a>> + Clone {
        self.parts.iter()
    }

    pub fn part(&self, number: usize) -> Option<&BodyPart<'a>> {
        self.parts.get(number)
    }

    /// Whether some part is known to be of this type.
    pub fn has_part_of_type(&self, media_type: &str) -> bool {
        self.parts().any(|part| part.is_or_defaults_to(media_type) && !part.is_type_unknown)
    }

    /// Says why, unless every part and its type are known.
    pub fn unknown_parts(&self) -> Option<UnknownParts<'a>> {
        use ParseErrorKind::{TooDeep, TooManyLines, TooManyParts};
        let unreadable_type = self.header_error.filter(|it| it.is_type_unknown).map(|it| it.error);
        match unreadable_type.or(self.error.filter(|_| !self.lacks_only_its_end)) {
            Some(error) if matches!(error.kind, TooDeep | TooManyLines | TooManyParts) => {
                Some(UnknownParts::PastLimit(error))
            }
            Some(error) => Some(UnknownParts::Malformed(error)),
            None => {
                let s_mime = || self.parts().find(|part| part.is("application/pkcs7-mime")).map(|part| part.media_type);
                self.multipart_encoding.or_else(s_mime).map(UnknownParts::Encoded)
            }
        }
    }

    pub fn read(&mut self, message: &Message<'a>, content: &'a [u8]) {
        let headers = ContentHeaders::of_message(message, content);
        let part = headers.describe(message.header_block(), content, 0);
        if !content.is_empty() {
            self.note_header_error(&headers, None);
        }
        let result = headers.boundary().and_then(|boundary| {
            self.is_multipart = boundary.is_some();
            match boundary {
                Some(boundary) => self.enter(&part, boundary, 0),
                None if content.is_empty() => Ok(()),
                None => self.push(part),
            }
        });
        self.error = result.err();
    }

    fn note_header_error(&mut self, headers: &ContentHeaders<'a>, part: Option<u8>) {
        let is_type_unknown = headers.is_type_unknown;
        if let Some((header, error)) = headers.error
            && self.header_error.is_none_or(|first| is_type_unknown && !first.is_type_unknown)
        {
            self.header_error = Some(HeaderError { part, is_type_unknown, header, error });
        }
    }

    fn push(&mut self, part: BodyPart<'a>) -> Result<(), ParseErrorAt<'a>> {
        self.parts.try_push(part).map_err(|_| ParseErrorKind::TooManyParts.at(&part.head[..0]))
    }

    /// Reads the parts within a multipart, unless an encoding hides them.
    fn enter(&mut self, multipart: &BodyPart<'a>, boundary: &[u8], ancestors: u32) -> Result<(), ParseErrorAt<'a>> {
        if multipart.encoding.is_empty() {
            return self.read_multipart(multipart.content, boundary, ancestors);
        }
        self.multipart_encoding.get_or_insert(multipart.encoding);
        Ok(())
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
                let last = self.read_part(without_broken_end(rest, boundary), ancestors);
                self.lacks_only_its_end = last.is_ok() && ancestors == 0;
                let last_line = content.trim_ascii_end().rsplit(|&byte| byte == b'\n').next().unwrap_or(content);
                return Err(ParseErrorKind::UnclosedMultipart.at(last_line));
            };
            self.read_part(part, ancestors)?;
            let Some(after) = after else { return Ok(()) };
            rest = after;
        }
    }

    fn read_part(&mut self, whole: &'a [u8], ancestors: u32) -> Result<(), ParseErrorAt<'a>> {
        let (mut rest, mut headers, mut lines) = (whole, ContentHeaders::of_part(), 0);
        while !rest.is_empty()
            && let Some(line) = take_line(&mut rest)?
        {
            lines += 1;
            if lines > limits::HEADER_LINES {
                return Err(ParseErrorKind::TooManyLines.at(line.name));
            }
            headers.add(line.header, line.value);
        }
        let part = headers.describe(before(whole, rest), rest, ancestors);
        self.note_header_error(&headers, Some(self.parts.len() as u8));
        self.push(part)?;
        let Some(boundary) = headers.boundary()? else { return Ok(()) };
        self.enter(&part, boundary, ancestors | 1 << (self.parts.len() - 1))
    }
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
