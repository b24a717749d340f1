//! A borrowed view of a message.

mod as_message;
mod body;
pub(crate) mod captured;
mod error;
mod fields;
mod index;
mod lines;
mod position;
mod rules;
mod start_line;
mod stream;
mod validate;

use core::fmt;

use sip_template_syntax::chars::{self, ascii, trim};
use sip_template_syntax::header::Header;
use sip_template_syntax::table::Field;
use sip_template_syntax::{form, limits, text};

pub use self::as_message::AsMessage;
pub(crate) use self::body::{Body, BodyPart, PartIds, UnknownParts, boundary_of};
pub use self::body::{Part, Parts};
pub(crate) use self::error::ParseErrorAt;
pub use self::error::{ParseError, ParseErrorKind};
pub use self::fields::{CSeq, HeaderValue, HeaderValues, Via};
pub(crate) use self::index::{Headers, Index, Lines, Name, Values};
pub(crate) use self::lines::values_in;
pub use self::position::Position;
pub(crate) use self::rules::HeaderRules;
pub(crate) use self::start_line::StartLine;
pub(crate) use self::validate::Section;
use crate::{Text, Uri};

/// A SIP request or response, borrowed from the bytes that it came in.
///
/// [`parse`](Self::parse) only finds the start line, the header lines and the body. A header's value is read when
/// it is asked for, so one malformed header leaves the others usable; [`validate`](Self::validate) reads them all.
///
/// ```
/// # use sip_template::Message;
/// let message = Message::parse(b"BYE sip:bob@[2001:db8::1] SIP/2.0\r\nf: <tel:+4989123>;tag=7a\r\n\r\n")?;
/// assert_eq!(message.method(), Some("BYE"));
/// assert_eq!(message.from()?.param("tag").unwrap(), "7a");
/// assert_eq!(message.validate().unwrap_err().to_string(), "line 1, column 1: the message has no Via header");
/// # Ok::<(), sip_template::ParseError>(())
/// ```
#[derive(Clone)]
pub struct Message<'a> {
    bytes: &'a [u8],
    pub(crate) start_line: StartLine<'a>,
    index: Index,
    /// All that follows the empty line, whatever Content-Length says.
    pub(crate) rest: &'a [u8],
}

impl<'a> Message<'a> {
    /// Reads one message: a datagram, or a piece of a stream that [`frame`](Self::frame) has cut.
    ///
    /// # Errors
    /// If the start line or a header line has no recognisable shape, the empty line is missing, or a
    /// [limit](https://docs.rs/sip-template/latest/sip_template/manual/limits/) is passed.
    #[inline]
    pub fn parse(bytes: &'a [u8]) -> Result<Self, ParseError> {
        let mut message = Self::empty(bytes);
        message.read_in_place().map(|()| message)
    }

    /// Spares a move of the index, which is the bulk of a message.
    pub(crate) fn read_in_place(&mut self) -> Result<(), ParseError> {
        self.read().map_err(|error| error.locate(self.bytes))
    }

    #[inline]
    pub(crate) fn empty(bytes: &'a [u8]) -> Self {
        let start_line = StartLine::Status { version: &[], code: &[], reason: &[] };
        Self { bytes, start_line, index: Index::new(), rest: &[] }
    }

    fn read(&mut self) -> Result<(), ParseErrorAt<'a>> {
        if self.bytes.len() > limits::MESSAGE_BYTES {
            return Err(ParseErrorKind::TooLong.at(&self.bytes[..0]));
        }
        let (line, headers) = lines::take_start_line(self.bytes)?;
        self.start_line = StartLine::parse(line)?;
        self.rest = self.index.read(self.bytes, headers)?;
        Ok(())
    }

    /// The bytes that were parsed.
    pub fn as_bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// The method, if this is a request.
    pub fn method(&self) -> Option<&'a str> {
        self.start_line.field(Field::Method).map(ascii)
    }

    /// The Request-URI.
    ///
    /// # Errors
    /// If it is malformed, or this is a response.
    pub fn request_uri(&self) -> Result<Uri<'a>, ParseError> {
        let StartLine::Request { uri, .. } = self.start_line else {
            return Err(self.error(ParseErrorKind::NotARequest.at(self.start_line.first_word())));
        };
        form::request_uri(uri).map_err(|error| self.error(ParseErrorAt::in_header("Request-URI", error)))
    }

    /// The status code, if this is a response.
    pub fn status(&self) -> Option<u16> {
        chars::decimal(self.start_line.field(Field::StatusCode)?)?.try_into().ok()
    }

    /// The reason phrase, if this is a response.
    pub fn reason(&self) -> Option<Text<'a>> {
        self.start_line.field(Field::ReasonPhrase).map(text::verbatim)
    }

    /// Every header line in order, as its name is written and its value unread.
    pub fn headers(&self) -> impl Iterator<Item = (&'a str, Text<'a>)> + use<'a, '_> {
        self.fields().all_lines().map(|(_, name, value)| (ascii(name), text::verbatim(trim(value))))
    }

    /// The unread value of the first line of a header. Case and compact names make no difference.
    pub fn header(&self, name: &str) -> Option<Text<'a>> {
        self.fields().lines(Name::of(name)).next().map(|value| text::verbatim(trim(value)))
    }

    /// The values of a header, whether they stand on several lines or in a comma list. An error ends them.
    pub fn values<'s>(&'s self, name: &'s str) -> impl Iterator<Item = Result<HeaderValue<'a>, ParseError>> + 's {
        let name = Name::of(name);
        self.fields().values(name).map(move |value| {
            value.map(HeaderValue).map_err(|error| self.error(ParseErrorAt::in_header(name.header.name(), error)))
        })
    }

    /// The body: as many bytes as Content-Length says, or all that follow where it is absent or unusable.
    pub fn body(&self) -> &'a [u8] {
        self.declared_length().ok().flatten().and_then(|length| self.rest.get(..length)).unwrap_or(self.rest)
    }

    /// The parts of the body, nested ones included. A body that is no multipart is one part.
    ///
    /// # Errors
    /// If a multipart is malformed or encoded as a whole, or a header that gives a part's type or encoding is malformed
    /// or stands twice, or a Content-ID stands twice in one part.
    pub fn parts(&self) -> Result<Parts<'a>, ParseError> {
        let mut body = Body::new();
        body.read(self, self.body());
        let header_error = body.header_error.map(|it| it.error).filter(|it| it.kind != ParseErrorKind::MissingHeader);
        let encoded = body.multipart_encoding.map(|name| ParseErrorKind::EncodedMultipart.at(name));
        body.error.or(header_error).or(encoded).map_or(Ok(Parts(body)), |error| Err(self.error(error)))
    }

    pub(crate) fn is_request(&self) -> bool {
        matches!(self.start_line, StartLine::Request { .. })
    }

    #[inline]
    pub(crate) fn fields(&self) -> Headers<'_, 'a> {
        Headers { index: &self.index, text: self.bytes }
    }

    /// The header lines, with the empty line that ends them.
    pub(crate) fn header_block(&self) -> &'a [u8] {
        let head = chars::before(self.bytes, self.rest);
        head.get(self.index.start()..).unwrap_or(&[])
    }

    pub(crate) fn declared_length(&self) -> Result<Option<usize>, ParseErrorAt<'a>> {
        let length = self.fields().only(Header::ContentLength)?;
        Ok(length.and_then(|length| chars::decimal(length.raw)).map(|length| length as usize))
    }

    pub(crate) fn error(&self, error: ParseErrorAt<'_>) -> ParseError {
        error.locate(self.bytes)
    }
}

impl fmt::Debug for Message<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Message(\"{}\")", self.bytes.escape_ascii())
    }
}
