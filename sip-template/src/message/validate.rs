//! The strict pass over a whole message.

use sip_template_syntax::chars::{self, trim};
use sip_template_syntax::element::{Element, Elements};
use sip_template_syntax::error::{SyntaxErrorAt, SyntaxErrorKind};
use sip_template_syntax::form::Form;
use sip_template_syntax::header::{Count, Header};
use sip_template_syntax::limits;

use super::{Message, ParseError, ParseErrorAt, ParseErrorKind, StartLine};

impl<'a> Message<'a> {
    /// Holds the whole message against RFC 3261: the start line, every header whose grammar is known, the headers
    /// that every message needs, the body's length and any multipart.
    ///
    /// A template checks only what its rows mention, so call this too where all of a message matters.
    ///
    /// # Errors
    /// The first fault.
    pub fn validate(&self) -> Result<(), ParseError> {
        self.validate_start_line()?;
        for (header, _, value) in self.fields().all_lines() {
            validate_line(header, value).map_err(|error| self.error(error))?;
            if header.count() == Count::One {
                self.optional(header)?;
            }
        }
        for &header in Header::KNOWN.iter().filter(|header| header.count().is_list()) {
            if let Some(Ok(spare)) = self.fields().values(header.into()).nth(limits::HEADER_VALUES) {
                return Err(self.error(ParseErrorKind::TooManyValues.in_header(header.name(), spare.raw)));
            }
        }
        for header in [Header::Via, Header::From, Header::To, Header::CallId, Header::CSeq] {
            self.fields().lines(header.into()).next().ok_or_else(|| self.missing(header))?;
        }
        let method = self.required(Header::CSeq)?.method;
        if self.method().is_some_and(|own| own.as_bytes() != method) {
            return Err(self.error(ParseErrorKind::CSeqMethod.at(method)));
        }
        if let Some(length) = self.optional(Header::ContentLength)?
            && let Some(declared) = chars::decimal(length.raw).map(|declared| declared as usize)
            && declared > self.rest.len()
        {
            return Err(self.error(ParseErrorKind::ShortBody { declared, actual: self.rest.len() }.at(length.raw)));
        }
        if !self.body().is_empty() {
            self.required(Header::ContentType)?;
        }
        self.parts().map(drop)
    }

    fn validate_start_line(&self) -> Result<(), ParseError> {
        let (name, result) = match self.start_line {
            StartLine::Request { version, .. } => {
                self.request_uri()?;
                ("Request-Line", Form::Version.check(version))
            }
            StartLine::Status { version, reason, .. } => {
                ("Status-Line", Form::Version.check(version).and(Form::Phrase.check(reason)))
            }
        };
        result.map_err(|error| self.error(ParseErrorAt::in_header(name, error)))
    }
}

fn validate_line(header: Header, value: &[u8]) -> Result<(), ParseErrorAt<'_>> {
    Elements::new(header, value).try_for_each(|element| {
        let element = element.and_then(|element| validate_numbers(header, &element).map(|()| element));
        let element = element.map_err(|error| ParseErrorAt::in_header(header.name(), error))?;
        for (count, parameter) in element.each_parameter().enumerate() {
            if element.each_parameter().take(count).any(|earlier| earlier.name.eq_ignore_ascii_case(parameter.name)) {
                return Err(ParseErrorKind::RepeatedParameter.at(parameter.name));
            }
        }
        Ok(())
    })
}

/// The numbers that a header's general grammar lets through as text.
fn validate_numbers<'a>(header: Header, element: &Element<'a>) -> Result<(), SyntaxErrorAt<'a>> {
    let seconds =
        |digits| chars::decimal(digits).map(drop).ok_or_else(|| SyntaxErrorKind::NumberTooLarge.within(digits));
    let digits = &element.raw[..element.raw.iter().take_while(|byte| byte.is_ascii_digit()).count()];
    match header {
        Header::Contact => element.parameter(b"expires").map_or(Ok(()), |expires| seconds(trim(expires))),
        Header::RetryAfter if digits.is_empty() => Err(SyntaxErrorKind::Number.at(element.raw)),
        Header::RetryAfter => seconds(digits),
        Header::Warning if digits.len() != 3 => Err(SyntaxErrorKind::Warning.within(element.raw)),
        _ => Ok(()),
    }
}
