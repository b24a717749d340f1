//! Values that are real logic: a digest, a signature, a binary format.
//!
//! A type that implements [`ValueType`] can stand in a table's Value cell, with its arguments in brackets. The
//! [guide](https://docs.rs/sip-template/latest/sip_template/manual/guide/#add-a-value-type) has an example.

use core::fmt;

use sip_template_syntax::element::Element;
use sip_template_syntax::form::Form;
use sip_template_syntax::{text, uri};

use crate::build::escape::write_value;
pub use crate::build::sink::from_fn as sink;
use crate::build::sink::put_formatted;
use crate::build::{Builder, Obstacle, Output};
use crate::check::{Checker, Detail, Tell};
use crate::exchange::{Exchange, Need};
use crate::input::{Kind, Value};
use crate::table::{Custom, Op, RowId, Source, Style};
use crate::{BuildError, HeaderValue, Host, Message, Part, Sink, Text, Uri, Verdict};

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
}

/// A [`ValueType`] as data.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct Methods {
    pub(crate) expected: &'static str,
    arguments: &'static [Kind],
    write: fn(&mut Draft<'_>, &Arguments<'_>) -> Result<(), BuildError>,
    check: fn(&Found<'_>, &Arguments<'_>) -> Result<(), Fault>,
}

impl Methods {
    pub const fn of<T: ValueType>() -> Self {
        Self { expected: T::EXPECTED, arguments: T::ARGUMENTS, write: T::write, check: T::check }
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

impl fmt::Display for Missing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "needs {}", self.0)
    }
}

crate::error_traits!(Missing);

impl From<Missing> for BuildError {
    fn from(missing: Missing) -> Self {
        Self(Obstacle::Needs(None, missing.0))
    }
}

/// Why a value type's check did not pass.
#[derive(Clone, Copy, Debug)]
pub struct Fault(Reason);

#[derive(Clone, Copy, Debug)]
enum Reason {
    Told,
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
    #[cfg_attr(not(debug_assertions), inline(always))]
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

    /// Streams a `Key` argument into `sink`.
    pub fn key(&self, index: usize, sink: &mut dyn Sink) -> Result<(), Missing> {
        write_value(&mut Output::to(sink), &self.value(index)?, &Style::Trusted).map_err(|_| Missing(Need::Argument))
    }
}

/// The field that a value type is writing. As a [`Sink`] it takes the value; `write!(draft, …)` works too.
///
/// In a header the value is held against the field's grammar and quoted as needed, so it cannot add a header or a
/// parameter. The content of a body part is written as it is.
pub struct Draft<'a> {
    builder: &'a Builder<'a>,
    arguments: &'a Arguments<'a>,
    row: RowId,
    out: Output<'a>,
}

impl Sink for Draft<'_> {
    fn put(&mut self, bytes: &[u8]) {
        self.out.put(bytes);
    }
}

#[allow(clippy::missing_errors_doc)]
impl Draft<'_> {
    /// Appends formatted text.
    pub fn write_fmt(&mut self, text: fmt::Arguments<'_>) {
        put_formatted(&mut self.out, text);
    }

    /// Appends an argument as it is: the bytes of a body, for instance.
    pub fn put_argument(&mut self, index: usize) -> Result<(), BuildError> {
        write_value(&mut self.out, &self.arguments.value(index)?, &Style::Trusted)
            .map_err(|why| self.refuse(index, why))
    }

    /// Appends a text argument, escaped for XML content or an attribute.
    pub fn put_xml_text(&mut self, index: usize) -> Result<(), BuildError> {
        write_value(&mut self.out, &self.arguments.value(index)?, &Style::Xml).map_err(|why| self.refuse(index, why))
    }

    /// Appends the Content-ID of a part argument, without brackets. It needs no escaping.
    pub fn put_part_id(&mut self, index: usize) -> Result<(), BuildError> {
        self.builder.part_id(self.arguments.part(index)?, &mut self.out)
    }

    /// Streams into `sink` what another row writes for a parameter of this header, without quotes.
    pub fn parameter(&self, name: &str, sink: &mut dyn Sink) -> Result<(), BuildError> {
        let table = self.builder.exchange.table;
        let sibling = self.builder.plan.siblings.iter().find(|(row, sibling, steps)| {
            // Reading only earlier value types rules out two that wait for each other.
            (*row < self.row || !steps.iter().any(|step| matches!(step.1, Op::Custom(..))))
                && self.builder.written.has(*row)
                && table.row(*row).header == table.row(self.row).header
                && sibling.eq_ignore_ascii_case(name)
        });
        let absent = Obstacle::Unfit(None, None, "its value type reads a parameter that no row writes");
        self.builder.run(sibling.ok_or(BuildError(absent))?.2, &mut Output::to(sink))
    }

    /// Streams the Content-ID of a part argument into `sink`, without brackets. It needs no escaping.
    pub fn part_id(&self, index: usize, sink: &mut dyn Sink) -> Result<(), BuildError> {
        self.builder.part_id(self.arguments.part(index)?, &mut Output::to(sink))
    }

    /// Streams the content of a part argument into `sink`.
    pub fn part_content(&self, index: usize, sink: &mut dyn Sink) -> Result<(), BuildError> {
        let part = self.arguments.part(index)?;
        self.builder.require_part(part)?;
        self.builder.content(part, &mut Output::to(sink))
    }

    /// The error that says why an argument is of no use.
    pub fn refuse(&self, index: usize, why: &'static str) -> BuildError {
        BuildError(Obstacle::Unfit(None, input_name(self.arguments, index), why))
    }
}

fn input_name(arguments: &Arguments<'_>, index: usize) -> Option<&'static str> {
    arguments.exchange.input_name(arguments.sources.get(index)?)
}

#[inline]
pub(crate) fn write(
    builder: &Builder<'_>,
    custom: &Custom,
    row: RowId,
    out: &mut Output<'_>,
) -> Result<(), BuildError> {
    let arguments = &Arguments { exchange: builder.exchange, sources: custom.arguments };
    let mut draft = Draft { builder, arguments, row, out: out.lend() };
    (custom.methods.write)(&mut draft, arguments)?;
    let length = draft.out.length();
    out.skip(length);
    Ok(())
}

/// The field that a value type is checking.
pub struct Found<'a> {
    checker: &'a Checker<'a, 'a>,
    arguments: &'a Arguments<'a>,
    bytes: &'a [u8],
    form: Form,
    element: Option<&'a Element<'a>>,
    tell: Tell<'a>,
}

impl<'a> Found<'a> {
    /// The field as the message has it.
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// The field as text, without the quotes of a parameter or a display name.
    pub fn text(&self) -> Text<'a> {
        let may_be_quoted = matches!(self.form, Form::Parameter | Form::Quoted | Form::DisplayName | Form::Token);
        if may_be_quoted { text::unquoted(self.bytes) } else { text::verbatim(self.bytes) }
    }

    /// The field as a URI, if it is one.
    pub fn uri(&self) -> Option<Uri<'a>> {
        let parsed = self.element.and_then(|element| element.uri);
        parsed.filter(|uri| core::ptr::eq(uri::bytes(uri), self.bytes)).or_else(|| uri::parse(self.bytes).ok())
    }

    /// The value of the header that the field is in, for reading its other parameters.
    pub fn header_value(&self) -> Option<HeaderValue<'a>> {
        self.element.copied().map(HeaderValue)
    }

    /// The whole message.
    pub fn message(&self) -> &'a Message<'a> {
        self.checker.message
    }

    /// The part of the message that the rows of a part argument were checked against, if it has one.
    pub fn part(&self, index: usize) -> Option<Part<'a>> {
        self.checker.assigned_part(self.arguments.part(index).ok()?).copied().map(Part)
    }

    /// Every part of the body, as the rows see them; none if the table has no row about the body. Unlike [`Message::parts`], this does not depend on
    /// Content-Length or on the multipart's end being right, since those fail rows of their own.
    pub fn parts(&self) -> impl Iterator<Item = Part<'a>> + Clone + use<'a> {
        self.checker.body.parts().copied().map(Part)
    }

    /// Fails the row with [`ValueType::EXPECTED`].
    pub fn mismatch(&self) -> Fault {
        self.tell.fail(self.bytes, Detail::Row);
        Fault(Reason::Told)
    }

    /// Fails the row, saying more exactly what was expected.
    pub fn expected(&self, what: fmt::Arguments<'_>) -> Fault {
        self.tell.fail(self.bytes, Detail::Expected(what));
        Fault(Reason::Told)
    }

    /// Fails the row, saying what is wrong with `at`, which is any slice of the message.
    pub fn wrong(&self, at: &[u8], what: fmt::Arguments<'_>) -> Fault {
        self.tell.fail(at, Detail::Wrong(what));
        Fault(Reason::Told)
    }

    /// Ends the check because an argument is of no use, which is the test's mistake and not the message's.
    pub fn refuse(&self, index: usize, why: &'static str) -> Fault {
        Fault(Reason::Unusable(index, why))
    }
}

#[inline(never)]
pub(crate) fn check(
    checker: &Checker<'_, '_>,
    custom: &Custom,
    form: Form,
    bytes: &[u8],
    element: Option<&Element<'_>>,
    tell: Tell<'_>,
) -> Verdict {
    let arguments = &Arguments { exchange: checker.exchange, sources: custom.arguments };
    match (custom.methods.check)(&Found { checker, arguments, bytes, form, element, tell }, arguments) {
        Ok(()) => Verdict::Pass,
        Err(Fault(Reason::Told)) => Verdict::Fail,
        Err(Fault(Reason::Missing(missing))) => tell.needs(missing.0),
        Err(Fault(Reason::Unusable(index, why))) => {
            checker.refuse_input(input_name(arguments, index).unwrap_or("of a value type"), why)
        }
    }
}
