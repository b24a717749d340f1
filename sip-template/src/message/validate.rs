//! The strict pass over a whole message.

use sip_template_syntax::element;
use sip_template_syntax::form::{self, Form};
use sip_template_syntax::header::{Count, Header};

use super::{Body, HeaderRules, Message, Name, ParseError, ParseErrorAt, ParseErrorKind, StartLine};

/// A piece of a message that keeps its grammar or breaks it on its own. All extension headers are one section.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Section {
    StartLine,
    Header(Header),
    Body,
}

/// The headers that every message needs (RFC 3261 8.1.1, 8.2.6.2).
const MANDATORY: [Header; 5] = [Header::Via, Header::From, Header::To, Header::CallId, Header::CSeq];

impl<'a> Message<'a> {
    /// Holds the whole message against RFC 3261: the start line, every header whose grammar is known, the headers
    /// that every message needs, the body's length and any multipart.
    ///
    /// A template checks only what its rows mention. [`Case::strict`](crate::Case::strict) adds this to its report.
    ///
    /// # Errors
    /// The first fault.
    pub fn validate(&self) -> Result<(), ParseError> {
        self.sections().try_for_each(|section| self.validate_section(section)).map_err(|error| self.error(error))
    }

    /// The sections that the message has, in its order and each once, and those that it may lack wrongly.
    pub(crate) fn sections(&self) -> impl Iterator<Item = Section> {
        let mut is_seen = [false; Header::KNOWN.len() + 1];
        let headers = self.fields().all_lines().map(|(header, ..)| header).chain(MANDATORY);
        let headers = headers.chain([Header::ContentType]);
        let headers = headers.filter(move |&header| !core::mem::replace(&mut is_seen[header as usize], true));
        [Section::StartLine].into_iter().chain(headers.map(Section::Header)).chain([Section::Body])
    }

    /// Whether a header is fit to be copied. One with a branch in quotes, say, would fail the table that wrote the copy.
    #[inline(never)]
    pub(crate) fn keeps_rules_of(&self, name: Name<'_>) -> bool {
        HeaderRules::new(self, name.header).admit_all(self.fields().values(name)).is_ok()
    }

    /// The first fault of one section.
    pub(crate) fn validate_section(&self, section: Section) -> Result<(), ParseErrorAt<'a>> {
        match section {
            Section::StartLine => self.validate_start_line(),
            Section::Header(header) => self.validate_header(header),
            Section::Body => {
                let mut body = Body::new();
                body.read(self, self.body());
                // The message's own headers are sections of their own.
                let header_error = body.header_error.filter(|it| it.part.is_some()).map(|it| it.error);
                body.error.or(header_error).map_or(Ok(()), Err)
            }
        }
    }

    fn validate_start_line(&self) -> Result<(), ParseErrorAt<'a>> {
        match self.start_line {
            StartLine::Request { uri, version, .. } => {
                form::request_uri(uri).map_err(|error| ParseErrorAt::in_header("Request-URI", error))?;
                Form::Version.check(version).map_err(|error| ParseErrorAt::in_header("Request-Line", error))
            }
            StartLine::Status { version, reason, .. } => {
                let result = Form::Version.check(version).and(form::check_reason_phrase(reason));
                result.map_err(|error| ParseErrorAt::in_header("Status-Line", error))
            }
        }
    }

    fn validate_header(&self, header: Header) -> Result<(), ParseErrorAt<'a>> {
        if header == Header::Extension {
            let mut lines = self.fields().all_lines().filter(|line| line.0 == header);
            let checked = lines.try_for_each(|(.., value)| element::check_text(value));
            return checked.map_err(|error| ParseErrorAt::in_header("", error));
        }
        let count = HeaderRules::new(self, header).admit_all(self.fields().values(header.into()))?;
        if count == 0 && (MANDATORY.contains(&header) || header == Header::ContentType && !self.body().is_empty()) {
            return Err(ParseErrorKind::MissingHeader.in_header(header.name(), self.start_line.first_word()));
        }
        let only = if header.count() == Count::One { self.fields().only(header)? } else { None };
        match (header, only) {
            (Header::CSeq, Some(cseq)) if self.method().is_some_and(|own| own.as_bytes() != cseq.method) => {
                Err(ParseErrorKind::CSeqMethod.at(cseq.method))
            }
            (Header::ContentLength, Some(length)) => match (self.declared_length()?, self.rest.len()) {
                (Some(declared), actual) if declared > actual => {
                    Err(ParseErrorKind::ShortBody { declared, actual }.at(length.raw))
                }
                _ => Ok(()),
            },
            _ => Ok(()),
        }
    }
}
