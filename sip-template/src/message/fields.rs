//! The values of headers, read by their grammar.

use core::fmt;

use sip_template_syntax::chars::{self, ascii};
use sip_template_syntax::element::{Element, Elements};
use sip_template_syntax::error::offset_in;
use sip_template_syntax::header::Header;
use sip_template_syntax::{host, text};

use super::lines::{skip_value, take_line};
use super::{Message, ParseError, ParseErrorAt, ParseErrorKind};
use crate::{Host, Text, Uri};

/// One value of a header: an address, a token or a media type, with its parameters.
#[derive(Clone, Copy)]
pub struct HeaderValue<'a>(pub(crate) Element<'a>);

impl<'a> HeaderValue<'a> {
    /// All of the value, parameters included.
    pub fn text(&self) -> Text<'a> {
        text::verbatim(self.0.raw)
    }

    /// What the parameters belong to: the token, the media type, the number or the URI.
    pub fn value(&self) -> Text<'a> {
        text::verbatim(self.0.value)
    }

    /// The URI, in a header that holds addresses or links.
    pub fn uri(&self) -> Option<Uri<'a>> {
        self.0.uri
    }

    /// The name that stands before an address.
    pub fn display_name(&self) -> Option<Text<'a>> {
        (!self.0.display_name.is_empty()).then(|| text::unquoted(self.0.display_name))
    }

    /// The value of a parameter, whatever the case of its name. It is empty for a flag.
    pub fn param(&self, name: &str) -> Option<Text<'a>> {
        self.0.parameter(name.as_bytes()).map(text::unquoted)
    }

    /// Every parameter's name and value.
    pub fn params(&self) -> impl Iterator<Item = (&'a str, Text<'a>)> + use<'a> {
        self.0.each_parameter().map(|parameter| (ascii(parameter.name), text::unquoted(parameter.value)))
    }
}

impl fmt::Debug for HeaderValue<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text().fmt(f)
    }
}

/// The values of an ordered header such as Route, as a row captured them.
#[derive(Clone)]
pub struct HeaderValues<'a> {
    pub(crate) header: Header,
    /// The message from the start of the next value on. It is empty after the last value.
    pub(crate) rest: &'a [u8],
}

impl<'a> Iterator for HeaderValues<'a> {
    type Item = HeaderValue<'a>;

    // The check that captured the values has found them well-formed, so an error can only be their end.
    fn next(&mut self) -> Option<HeaderValue<'a>> {
        loop {
            let text = core::mem::take(&mut self.rest);
            let mut next_line = skip_value(text).ok()?;
            let mut elements = Elements::new(self.header, chars::before(text, next_line).strip_suffix(b"\r\n")?);
            // A line of a list that may be empty can have no value.
            let value = elements.next().transpose().ok()?;
            let next_value = elements.rest().or_else(|| {
                let mut lines = core::iter::from_fn(|| take_line(&mut next_line).ok()?);
                lines.find(|line| line.header == self.header).map(|line| line.value)
            });
            self.rest = next_value.and_then(|value| offset_in(text, value)).map_or(&[], |start| &text[start..]);
            if let Some(value) = value {
                return Some(HeaderValue(value));
            }
        }
    }
}

impl fmt::Debug for HeaderValues<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}

/// One hop of the Via header.
#[derive(Clone, Copy, Debug)]
pub struct Via<'a> {
    value: HeaderValue<'a>,
    host: Host<'a>,
    port: Option<u16>,
}

impl<'a> Via<'a> {
    /// The transport as written: `UDP`, `TCP` or any other token.
    pub fn transport(&self) -> &'a str {
        ascii(chars::trim(self.value.0.value.rsplit(|&byte| byte == b'/').next().unwrap_or(&[])))
    }

    /// The host of `sent-by`.
    pub fn host(&self) -> Host<'a> {
        self.host
    }

    /// The port of `sent-by`, if it names one.
    pub fn port(&self) -> Option<u16> {
        self.port
    }

    /// The value of a parameter such as `branch`. It is empty for a flag.
    pub fn param(&self, name: &str) -> Option<Text<'a>> {
        self.value.param(name)
    }
}

/// The value of the CSeq header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CSeq<'a> {
    /// The sequence number.
    pub number: u32,
    /// The method.
    pub method: &'a str,
}

/// Each of these fails if its header is missing, repeated or malformed.
impl<'a> Message<'a> {
    /// The From header.
    pub fn from(&self) -> Result<HeaderValue<'a>, ParseError> {
        self.required(Header::From).map(HeaderValue)
    }

    /// The To header.
    pub fn to(&self) -> Result<HeaderValue<'a>, ParseError> {
        self.required(Header::To).map(HeaderValue)
    }

    /// The Call-ID.
    pub fn call_id(&self) -> Result<&'a str, ParseError> {
        self.required(Header::CallId).map(|id| ascii(id.raw))
    }

    /// The CSeq.
    pub fn cseq(&self) -> Result<CSeq<'a>, ParseError> {
        let Element { value: digits, method, .. } = self.required(Header::CSeq)?;
        let number = chars::decimal(digits).ok_or_else(|| self.missing(Header::CSeq))?;
        Ok(CSeq { number, method: ascii(method) })
    }

    /// The hops of the Via header, topmost first. An error ends them.
    pub fn vias(&self) -> impl Iterator<Item = Result<Via<'a>, ParseError>> + use<'a, '_> {
        self.values("Via").map(|value| {
            let value = value?;
            let (sent_by, _) = host::take_sent_by(value.0.sent_by)
                .map_err(|error| self.error(ParseErrorAt::in_header("Via", error)))?;
            Ok(Via { value, host: host::view(sent_by.host), port: sent_by.port })
        })
    }

    pub(crate) fn required(&self, header: Header) -> Result<Element<'a>, ParseError> {
        self.optional(header)?.ok_or_else(|| self.missing(header))
    }

    pub(crate) fn optional(&self, header: Header) -> Result<Option<Element<'a>>, ParseError> {
        self.fields().only(header).map_err(|error| self.error(error))
    }

    pub(super) fn missing(&self, header: Header) -> ParseError {
        self.error(ParseErrorKind::MissingHeader.in_header(header.name(), self.start_line.first_word()))
    }

    /// The branch of the top Via.
    pub(crate) fn branch(&self) -> Option<Text<'a>> {
        self.vias().next()?.ok()?.param("branch")
    }
}
