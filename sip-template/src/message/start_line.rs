//! The request line and the status line.

use sip_template_syntax::chars::{self, TOKEN};
use sip_template_syntax::error::SyntaxErrorKind;
use sip_template_syntax::form::Form;
use sip_template_syntax::table::Field;

use super::{ParseErrorAt, ParseErrorKind};

/// The first line of a message. Only the method and the status code have been held against their grammar.
#[derive(Clone, Copy)]
pub(crate) enum StartLine<'a> {
    Request { method: &'a [u8], uri: &'a [u8], version: &'a [u8] },
    Status { version: &'a [u8], code: &'a [u8], reason: &'a [u8] },
}

impl<'a> StartLine<'a> {
    pub(super) fn parse(line: &'a [u8]) -> Result<Self, ParseErrorAt<'a>> {
        let malformed = |at| ParseErrorKind::StartLine.at(at);
        let (first, rest) = chars::split_once(line, b' ').ok_or_else(|| malformed(line))?;
        let (second, third) = chars::split_once(rest, b' ').ok_or_else(|| malformed(&rest[rest.len()..]))?;
        if chars::strip_prefix_ignoring_case(first, b"SIP/").is_some() {
            Form::StatusCode.check(second).map_err(|error| ParseErrorAt::in_header("Status-Line", error))?;
            Ok(Self::Status { version: first, code: second, reason: third })
        } else if !TOKEN.spans(first) {
            Err(ParseErrorAt::in_header("Request-Line", SyntaxErrorKind::Token.at(TOKEN.split(first).1)))
        } else if second.is_empty() {
            Err(malformed(rest))
        } else if let Some(extra) = third.iter().position(|&byte| byte == b' ') {
            Err(malformed(&third[extra..]))
        } else {
            Ok(Self::Request { method: first, uri: second, version: third })
        }
    }

    /// The text of a field, if this kind of line has it.
    #[inline]
    pub fn field(&self, field: Field) -> Option<&'a [u8]> {
        match (*self, field) {
            (Self::Request { method: text, .. }, Field::Method)
            | (Self::Request { uri: text, .. }, Field::RequestUri)
            | (Self::Request { version: text, .. } | Self::Status { version: text, .. }, Field::Version)
            | (Self::Status { code: text, .. }, Field::StatusCode)
            | (Self::Status { reason: text, .. }, Field::ReasonPhrase) => Some(text),
            _ => None,
        }
    }

    /// The method or the version, at which an error about the whole message points.
    pub fn first_word(&self) -> &'a [u8] {
        let (Self::Request { method: word, .. } | Self::Status { version: word, .. }) = *self;
        word
    }
}
