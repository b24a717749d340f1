//! Why a message cannot be read.

use core::fmt;

use sip_template_syntax::flaw::{Flaw, Problem, offset_in};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cause {
    Empty,
    TooLong,
    TooManyLines,
    TooManyValues(&'static str),
    BareLineFeed,
    ByteOrderMark,
    LeadingEmptyLine,
    StartLine,
    HeaderName,
    NoEmptyLine,
    NotARequest,
    Syntax(&'static str, Problem),
    Missing(&'static str),
    Repeated(&'static str),
    RepeatedParameter,
    CSeqMethod,
    ShortBody { declared: usize, actual: usize },
    UnframedStream,
    NoBoundary,
    NoFirstBoundary,
    UnclosedMultipart,
    EmptyMultipart,
    TooManyParts,
    TooDeep,
}

impl Cause {
    #[cold]
    pub(crate) fn at(self, at: &[u8]) -> Stumble<'_> {
        Stumble { at, cause: self }
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Empty => "the message is empty",
            Self::TooLong => "the message is longer than 1 MiB, which is the limit",
            Self::TooManyLines => "more than 256 header lines, which is the limit",
            Self::TooManyValues(header) => return write!(f, "more than 256 values of {header}, which is the limit"),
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
            Self::Syntax("", problem) => problem.words(),
            Self::Syntax(header, problem) => return write!(f, "in {header}, {problem}"),
            Self::Missing(header) => return write!(f, "the message has no {header} header"),
            Self::Repeated(header) => return write!(f, "{header} may have only one value, and this is a second"),
            Self::RepeatedParameter => "this parameter stands a second time",
            Self::CSeqMethod => "the CSeq method is not the request's",
            Self::ShortBody { declared, actual } => {
                return write!(f, "Content-Length is {declared}, but only {actual} bytes follow");
            }
            Self::UnframedStream => "a message on a stream needs a Content-Length",
            Self::NoBoundary => "a multipart's Content-Type needs a boundary",
            Self::NoFirstBoundary => "the multipart's boundary never occurs in the body",
            Self::UnclosedMultipart => "the multipart is not closed by its boundary with -- after it",
            Self::EmptyMultipart => "the multipart has no part",
            Self::TooManyParts => "more than 32 body parts, which is the limit",
            Self::TooDeep => "multiparts are nested more than 4 deep, which is the limit",
        })
    }
}

/// A cause and the bytes that it is about.
#[derive(Clone, Copy)]
pub(crate) struct Stumble<'a> {
    pub at: &'a [u8],
    pub cause: Cause,
}

impl<'a> Stumble<'a> {
    #[cold]
    pub fn in_header(header: &'static str, flaw: Flaw<'a>) -> Self {
        Self { at: flaw.at, cause: Cause::Syntax(header, flaw.problem) }
    }

    #[cold]
    pub fn locate(self, message: &[u8]) -> ParseError {
        let offset = offset_in(message, self.at).unwrap_or(0);
        let (line, line_start) = position(message, offset);
        ParseError { line, column: offset - line_start + 1, cause: self.cause }
    }
}

/// The number of the line that holds `offset`, and where that line starts.
pub(crate) fn position(message: &[u8], offset: usize) -> (usize, usize) {
    let before = &message[..offset];
    (memchr::memchr_iter(b'\n', before).count() + 1, memchr::memrchr(b'\n', before).map_or(0, |end| end + 1))
}

/// A message that cannot be read: where, and why.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ParseError {
    line: usize,
    column: usize,
    pub(crate) cause: Cause,
}

impl ParseError {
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
        write!(f, "line {}, column {}: {}", self.line, self.column, self.cause)
    }
}

crate::error_traits!(ParseError);
