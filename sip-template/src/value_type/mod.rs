//! Values that are real logic: a digest, a signature, a binary format.
//!
//! A type that implements [`ValueType`] can stand in a table's Value cell, with its arguments in brackets. The
//! [guide](https://docs.rs/sip-template/latest/sip_template/manual/guide/#add-a-value-type) has an example.

pub(crate) mod draft;
mod found;
pub(crate) mod offers;

use core::fmt;

use sip_template_syntax::table::{Escape, Source};
use sip_template_syntax::uri;

pub use self::draft::Draft;
pub(crate) use self::draft::write;
pub use self::found::Found;
pub(crate) use self::found::check;
pub use self::offers::{Offers, ViolationKind};
use crate::build::Output;
use crate::build::escape::write_value;
use crate::case::exchange::{Exchange, Need};
use crate::input::{Kind, Value};
pub use crate::sink::from_fn as sink;
use crate::{BuildError, HeaderValue, Host, Message, Sink, Uri, Verdict};

/// A value that both writes a field and checks it.
///
/// A message is written and checked more than once (to measure it, to explain a failure), so each function must
/// give the same result each time.
pub trait ValueType {
    /// The type of each argument. The compiler holds every row that uses this value type against it.
    const ARGUMENTS: &'static [Kind];

    /// What the row expects, as a report says it: "an MSD that decodes".
    const EXPECTED: &'static str;

    /// Writes the field's value.
    ///
    /// # Errors
    /// If an argument is missing, or [`Draft::refuse`] says why it is of no use.
    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError>;

    /// Checks a field that is present. Check first what needs no argument, since `?` on a missing one ends the
    /// check as inconclusive.
    ///
    /// # Errors
    /// A fault made by one of [`Found`]'s methods, or a [`Missing`] argument.
    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault>;

    /// Offers wrong values for a field that is right, for the row's violations. They come beside those that any field
    /// gets, such as absence and another text, so offer what only this type can know: a bad checksum, a wrong version.
    fn violations(found: &Found<'_>, arguments: &Arguments<'_>, offers: &mut Offers<'_>) {
        let _ = (found, arguments, offers);
    }
}

/// A [`ValueType`] as data.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct Methods {
    pub(crate) expected: &'static str,
    arguments: &'static [Kind],
    write: fn(&mut Draft<'_>, &Arguments<'_>) -> Result<(), BuildError>,
    pub(crate) check: fn(&Found<'_>, &Arguments<'_>) -> Result<(), Fault>,
    #[cfg(feature = "alloc")]
    pub(crate) violations: fn(&Found<'_>, &Arguments<'_>, &mut Offers<'_>),
}

impl Methods {
    pub const fn of<T: ValueType>() -> Self {
        Self {
            expected: T::EXPECTED,
            arguments: T::ARGUMENTS,
            write: T::write,
            check: T::check,
            #[cfg(feature = "alloc")]
            violations: T::violations,
        }
    }

    pub const fn takes(&self, count: usize) -> bool {
        self.arguments.len() == count
    }

    /// A wrong count is another error's business.
    pub const fn takes_at(&self, index: usize, kind: Kind) -> bool {
        index >= self.arguments.len() || self.arguments[index] as u8 == kind as u8
    }
}

/// An argument that has no value. `?` turns it into a build error or an inconclusive row that names the input.
#[derive(Clone, Copy)]
pub struct Missing(Need);

impl Missing {
    /// What is missing, as a build would report it.
    pub fn kind(&self) -> crate::BuildErrorKind {
        BuildError::from(*self).kind()
    }
}

impl fmt::Display for Missing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "needs {}", self.0)
    }
}

crate::error_traits!(Missing);

impl From<Missing> for BuildError {
    fn from(missing: Missing) -> Self {
        Self::needs(missing.0)
    }
}

/// Why a value type's check did not pass.
#[derive(Clone, Copy, Debug)]
pub struct Fault(Reason);

#[derive(Clone, Copy, Debug)]
enum Reason {
    /// The field is wrong or undecided. The number counts the faults that its [`Found`] made before.
    Field {
        verdict: Verdict,
        number: u32,
    },
    Missing(Missing),
    Unusable(usize, &'static str),
}

impl From<Missing> for Fault {
    fn from(missing: Missing) -> Self {
        Self(Reason::Missing(missing))
    }
}

/// The arguments that a row gives its value type, by position. Each getter fails if the input was not given.
pub struct Arguments<'a> {
    exchange: &'a Exchange<'a>,
    sources: &'static [Source],
}

#[allow(clippy::missing_errors_doc)]
impl<'a> Arguments<'a> {
    #[inline]
    fn value(&self, index: usize) -> Result<Value<'a>, Missing> {
        self.exchange.resolve(self.sources.get(index).ok_or(Missing(Need::Argument))?).map_err(Missing)
    }

    /// An argument that is text of any kind, as bytes.
    pub fn bytes(&self, index: usize) -> Result<&'a [u8], Missing> {
        match self.value(index)? {
            Value::Bytes(bytes) => Ok(bytes),
            _ => Err(Missing(Need::Argument)),
        }
    }

    fn part(&self, index: usize) -> Result<u8, Missing> {
        match self.sources.get(index) {
            Some(Source::Part(part)) => Ok(*part),
            _ => Err(Missing(Need::Argument)),
        }
    }

    /// An argument that is text of any kind, a password included.
    pub fn text(&self, index: usize) -> Result<&'a str, Missing> {
        core::str::from_utf8(self.bytes(index)?).map_err(|_| Missing(Need::Argument))
    }

    /// A `u16` or `u32` argument.
    pub fn number(&self, index: usize) -> Result<u32, Missing> {
        match self.value(index)? {
            Value::Number(number) => Ok(number),
            _ => Err(Missing(Need::Argument)),
        }
    }

    /// A `Host` argument.
    pub fn host(&self, index: usize) -> Result<Host<'a>, Missing> {
        match self.value(index)? {
            Value::Host(host) => Ok(host),
            _ => Err(Missing(Need::Argument)),
        }
    }

    /// A `Uri` argument.
    pub fn uri(&self, index: usize) -> Result<Uri<'a>, Missing> {
        uri::parse(self.bytes(index)?).map_err(|_| Missing(Need::Argument))
    }

    /// A `Uris` argument.
    pub fn uris(&self, index: usize) -> Result<impl Iterator<Item = Uri<'a>> + Clone + use<'a>, Missing> {
        Ok(uri::list(self.bytes(index)?).flatten())
    }

    /// A `HeaderValue` argument, read as a value of `header`. It is `None` if it does not fit that header.
    pub fn header_value(&self, index: usize, header: &str) -> Result<Option<HeaderValue<'a>>, Missing> {
        let grammar = crate::message::Name::of(header).header.grammar();
        Ok(sip_template_syntax::element::parse(grammar, self.bytes(index)?).ok().map(HeaderValue))
    }

    /// The request, if the template reads it and it was given.
    pub(crate) fn request(&self) -> Option<&'a Message<'a>> {
        self.exchange.request
    }

    /// The first value of a header of the request.
    pub(crate) fn request_value(&self, header: &'static str) -> Result<HeaderValue<'a>, Missing> {
        let first = self.exchange.request.ok_or(Missing(Need::Request))?.values(header).next();
        first.ok_or(Missing(Need::RequestField(header)))?.map_err(|_| Missing(Need::ReadableRequest(header)))
    }

    /// A `SipMessage` argument: an input of that type, or `request`.
    pub fn message(&self, index: usize) -> Result<Message<'a>, Missing> {
        Message::parse(self.bytes(index)?).map_err(|_| Missing(Need::Argument))
    }

    /// Streams a `Key` argument into `sink`.
    pub fn key(&self, index: usize, sink: &mut dyn Sink) -> Result<(), Missing> {
        write_value(&mut Output::to(sink), &self.value(index)?, &Escape::Trusted).map_err(|_| Missing(Need::Argument))
    }
}

fn input_name(arguments: &Arguments<'_>, index: usize) -> Option<&'static str> {
    arguments.exchange.input_name(arguments.sources.get(index)?)
}
