//! What the values of one header must keep, each by itself and among one another.

use sip_template_syntax::element::{self, ParsedValue};
use sip_template_syntax::header::{Count, Header};
use sip_template_syntax::{chars, limits};

use super::{Message, ParseErrorAt, ParseErrorKind, Values};

/// Is shown each value of a header in turn. A check and `validate` both judge a header with it.
pub(crate) struct HeaderRules<'r> {
    message: &'r Message<'r>,
    header: Header,
    count: usize,
    /// For the headers that take one value of each of two kinds: whether each has been seen.
    has_kind: [bool; 2],
    has_star: bool,
}

impl<'r> HeaderRules<'r> {
    #[inline]
    pub fn new(message: &'r Message<'r>, header: Header) -> Self {
        Self { message, header, count: 0, has_kind: [false; 2], has_star: false }
    }

    /// How many values it has been shown.
    #[inline]
    pub fn count(&self) -> usize {
        self.count
    }

    #[inline(always)]
    pub fn admit<'a>(&mut self, value: &ParsedValue<'a>) -> Result<(), ParseErrorAt<'a>> {
        element::check_rules(self.header, value).map_err(|error| ParseErrorAt::in_header(self.header.name(), error))?;
        self.count += 1;
        let has_kinds_of_value = matches!(
            self.header,
            Header::Contact | Header::PAssertedIdentity | Header::PPreferredIdentity | Header::Reason
        );
        if self.count > 1 || has_kinds_of_value { self.admit_among_others(value) } else { Ok(()) }
    }

    #[inline(never)]
    fn admit_among_others<'a>(&mut self, value: &ParsedValue<'a>) -> Result<(), ParseErrorAt<'a>> {
        self.has_star |= self.header == Header::Contact && value.element.uri.is_none();
        let kind = if self.count > 1 && self.header.count() == Count::One {
            ParseErrorKind::RepeatedHeader
        } else if self.count > limits::HEADER_VALUES {
            ParseErrorKind::TooManyValues
        } else if self.has_star && (self.count > 1 || self.message.method() != Some("REGISTER")) {
            ParseErrorKind::MisplacedStar
        } else if self.kind_of(value).is_some_and(|kind| core::mem::replace(&mut self.has_kind[kind], true)) {
            ParseErrorKind::RepeatedKind
        } else {
            return Ok(());
        };
        Err(kind.in_header(self.header.name(), value.element.raw))
    }

    /// Admits all values, and says how many there are.
    pub fn admit_all<'a>(mut self, mut values: Values<'_, 'a>) -> Result<usize, ParseErrorAt<'a>> {
        let (name, mut value) = (self.header.name(), ParsedValue::default());
        while values.read(&mut value).map_err(|error| ParseErrorAt::in_header(name, error))? {
            self.admit(&value)?;
        }
        Ok(self.count)
    }

    /// An identity has at most one SIP URI and one tel URI (RFC 3325 9), and a Reason one value for each of its two
    /// protocols (RFC 3326 2).
    fn kind_of(&self, value: &ParsedValue<'_>) -> Option<usize> {
        match self.header {
            Header::PAssertedIdentity | Header::PPreferredIdentity => Some(value.element.uri?.is_sip().into()),
            Header::Reason => {
                [&b"SIP"[..], b"Q.850"].iter().position(|it| chars::same_ignoring_case(it, value.element.value))
            }
            _ => None,
        }
    }
}
