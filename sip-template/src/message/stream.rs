//! Cutting a byte stream into messages.

use core::ops::Range;

use sip_template_syntax::limits;

use super::{Message, ParseError, ParseErrorKind};

impl Message<'_> {
    /// Where the first whole message lies in the bytes read so far from a TCP stream, or `None` if more must be
    /// read. The range starts after any keep-alive line ends; drop all up to its end before asking again.
    ///
    /// ```
    /// # use sip_template::Message;
    /// let stream = b"\r\n\r\nSIP/2.0 100 Trying\r\nl: 0\r\n\r\nSIP/2.0 180 Ri";
    /// let first = Message::frame(stream)?.unwrap();
    /// assert_eq!(Message::parse(&stream[first.clone()])?.status(), Some(100));
    /// assert_eq!(Message::frame(&stream[first.end..])?, None);
    /// # Ok::<(), sip_template::ParseError>(())
    /// ```
    ///
    /// # Errors
    /// If the head cannot be read, Content-Length is missing or unusable, or the message would pass the size
    /// limit. The stream cannot be followed after that.
    pub fn frame(stream: &[u8]) -> Result<Option<Range<usize>>, ParseError> {
        let mut rest = stream;
        while let [b'\r', b'\n', after @ ..] = rest {
            rest = after;
        }
        let start = stream.len() - rest.len();
        let window = &rest[..rest.len().min(limits::MESSAGE_BYTES)];
        let too_long = || ParseErrorKind::TooLong.at(&window[..0]).locate(window);
        let message = match Message::parse(window) {
            Ok(message) => message,
            Err(error) if !matches!(error.kind(), ParseErrorKind::Empty | ParseErrorKind::NoEmptyLine) => {
                return Err(error);
            }
            Err(_) if window.len() < limits::MESSAGE_BYTES => return Ok(None),
            Err(_) => return Err(too_long()),
        };
        let body = message.declared_length().map_err(|error| message.error(error))?;
        let body =
            body.ok_or_else(|| message.error(ParseErrorKind::UnframedStream.at(message.start_line.first_word())))?;
        match (window.len() - message.rest.len()).saturating_add(body) {
            length if length > limits::MESSAGE_BYTES => Err(too_long()),
            length => Ok((length <= rest.len()).then(|| start..start + length)),
        }
    }
}
