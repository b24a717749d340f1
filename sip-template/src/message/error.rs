//! Why a message cannot be read.

use core::error::Error;
use core::fmt;

use sip_template_syntax::chars::TOKEN;
use sip_template_syntax::error::{SyntaxErrorAt, SyntaxErrorKind, offset_in};

use super::Position;
use crate::SyntaxError;

/// What a [`ParseError`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ParseErrorKind {
    /// There are no bytes.
    Empty,
    /// The message passes the limit on its size.
    TooLong,
    /// The message or a part passes the limit on header lines.
    TooManyLines,
    /// A header passes the limit on its values.
    TooManyValues,
    /// A line ends in LF without CR.
    BareLineFeed,
    /// The text starts with a byte-order mark.
    ByteOrderMark,
    /// An empty line stands before the start line.
    LeadingEmptyLine,
    /// The first line is no request line and no status line.
    StartLine,
    /// A header line does not start with a name and a colon.
    HeaderName,
    /// No empty line ends the headers.
    NoEmptyLine,
    /// A response was asked for its Request-URI.
    NotARequest,
    /// A header's value or a field of the start line breaks its grammar.
    Syntax(SyntaxErrorKind),
    /// A header that is needed is not there.
    MissingHeader,
    /// A header that takes one value has a second.
    RepeatedHeader,
    /// A header has two values of a kind that it takes once, such as two SIP URIs in P-Asserted-Identity.
    RepeatedKind,
    /// `Contact: *` is not alone, or not in a REGISTER.
    MisplacedStar,
    /// The method in CSeq is not that of the request line.
    CSeqMethod,
    /// Fewer bytes follow the headers than Content-Length says.
    #[non_exhaustive]
    ShortBody {
        /// The value of Content-Length.
        declared: usize,
        /// How many bytes follow the headers.
        actual: usize,
    },
    /// A message on a stream has no Content-Length.
    UnframedStream,
    /// A multipart's Content-Type has no boundary.
    NoBoundary,
    /// A multipart's boundary never occurs.
    NoFirstBoundary,
    /// A multipart lacks its closing boundary.
    UnclosedMultipart,
    /// A multipart has no part.
    EmptyMultipart,
    /// The body passes the limit on parts.
    TooManyParts,
    /// Multiparts pass the limit on nesting.
    TooDeep,
    /// A multipart is encoded as a whole, as with gzip, so its parts cannot be found.
    EncodedMultipart,
}

impl ParseErrorKind {
    #[cold]
    #[inline]
    pub(crate) fn at(self, at: &[u8]) -> ParseErrorAt<'_> {
        ParseErrorAt { at, kind: self, header: None }
    }

    #[cold]
    pub(crate) fn in_header<'a>(self, header: &'static str, at: &'a [u8]) -> ParseErrorAt<'a> {
        ParseErrorAt { at, kind: self, header: Some(header).filter(|name| !name.is_empty()) }
    }

    fn write(self, header: Option<&str>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = header.unwrap_or("this header");
        f.write_str(match self {
            Self::Empty => "the message is empty",
            Self::TooLong => "the message is longer than 1 MiB, which is the limit",
            Self::TooManyLines => "more than 256 header lines, which is the limit",
            Self::TooManyValues => return write!(f, "more than 256 values of {name}, which is the limit"),
            Self::BareLineFeed => "lines end in LF, but SIP needs CRLF (sip_template::saved reads text saved that way)",
            Self::ByteOrderMark => {
                "the text starts with a byte-order mark (sip_template::saved reads text saved that way)"
            }
            Self::LeadingEmptyLine => {
                "an empty line stands before the start line (sip_template::saved reads text saved that way)"
            }
            Self::StartLine => "a start line has three parts with one space between them",
            Self::HeaderName => "a header line starts with a name and a colon",
            Self::NoEmptyLine => "the headers are not ended by an empty line",
            Self::NotARequest => "a response has no Request-URI",
            Self::Syntax(kind) if header.is_none() => kind.words(),
            Self::Syntax(kind) => return write!(f, "in {name}, {kind}"),
            Self::MissingHeader => return write!(f, "the message has no {name} header"),
            Self::RepeatedHeader => return write!(f, "{name} may have only one value, and this is a second"),
            Self::RepeatedKind if header == Some("Reason") => {
                "Reason takes one value for each protocol, and this is a second"
            }
            Self::RepeatedKind => return write!(f, "{name} takes one SIP URI and one tel URI, and this is a second"),
            Self::MisplacedStar => "`Contact: *` stands only in a REGISTER, and with no other Contact",
            Self::CSeqMethod => "the CSeq method is not the request's",
            Self::ShortBody { declared, actual } => {
                return write!(f, "Content-Length is {declared}, but only {actual} bytes follow");
            }
            Self::UnframedStream => "a message on a stream needs a Content-Length",
            Self::NoBoundary => "a multipart's Content-Type needs a boundary",
            Self::NoFirstBoundary => "the multipart's boundary never occurs in the body",
            Self::UnclosedMultipart => "the multipart is not closed by its boundary with -- after it",
            Self::EmptyMultipart => "the multipart has no part",
            Self::EncodedMultipart => "the multipart is encoded, and no encoding is undone",
            Self::TooManyParts => "more than 32 body parts, which is the limit",
            Self::TooDeep => "multiparts are nested more than 4 deep, which is the limit",
        })
    }
}

/// A [`ParseError`] that still borrows the bytes at fault. It displays without a position.
#[derive(Clone, Copy)]
pub(crate) struct ParseErrorAt<'a> {
    pub at: &'a [u8],
    pub kind: ParseErrorKind,
    pub header: Option<&'static str>,
}

impl<'a> ParseErrorAt<'a> {
    #[cold]
    pub fn in_header(header: &'static str, error: SyntaxErrorAt<'a>) -> Self {
        ParseErrorKind::Syntax(error.kind).in_header(header, error.at)
    }

    /// The name of the parameter that stands twice or has a value of the wrong type, if the error is such.
    pub fn parameter<'m>(&self, message: &'m [u8]) -> Option<&'m [u8]> {
        use SyntaxErrorKind::*;
        let ParseErrorKind::Syntax(
            RepeatedParameter | TokenValue | QuotesNeeded | QValue | IpAddress | Refresher | NonceCount | Number
            | NumberTooLarge | Port,
        ) = self.kind
        else {
            return None;
        };
        let start = offset_in(message, self.at)?;
        match message[..start].trim_ascii_end() {
            [before @ .., b'='] => before.trim_ascii_end().rsplit(|&byte| !TOKEN.has(byte)).next(),
            [.., b';' | b','] => message.get(start..start + self.at.len()),
            _ => None,
        }
    }

    /// Turns the bytes at fault into their position in `message`.
    #[cold]
    pub fn locate(self, message: &[u8]) -> ParseError {
        let offset = offset_in(message, self.at).unwrap_or(0);
        let position = Position::in_message(message, offset..offset);
        let source = match self.kind {
            ParseErrorKind::Syntax(kind) => Some(SyntaxErrorAt { at: self.at, kind }.locate(message)),
            _ => None,
        };
        ParseError { line: position.line(), column: position.column(), kind: self.kind, header: self.header, source }
    }
}

impl fmt::Display for ParseErrorAt<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.kind.write(self.header, f)
    }
}

/// A message that cannot be read: where, and why.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ParseError {
    line: usize,
    column: usize,
    kind: ParseErrorKind,
    header: Option<&'static str>,
    source: Option<SyntaxError>,
}

impl ParseError {
    /// What is wrong.
    pub fn kind(&self) -> ParseErrorKind {
        self.kind
    }

    /// The long name of the header at fault, or the name of a field of the start line, if the error is about one.
    pub fn header(&self) -> Option<&'static str> {
        self.header
    }

    /// The line, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The byte in that line, counted from 1.
    pub fn column(&self) -> usize {
        self.column
    }
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}, column {}: ", self.line, self.column)?;
        self.kind.write(self.header, f)
    }
}

impl fmt::Debug for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Error for ParseError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        self.source.as_ref().map(|source| source as _)
    }
}
