//! What a value type writes to.

use core::fmt;

use sip_template_syntax::table::{Custom, Escape, Field, RowId};

use super::{Arguments, input_name};
use crate::build::escape::write_value;
use crate::build::plan::WriteFn;
use crate::build::{Builder, Output};
use crate::case::exchange::Exchange;
use crate::sink::put_formatted;
use crate::{BuildError, Sink};

/// The field that a value type is writing. As a [`Sink`] it takes the value; `write!(draft, …)` works too.
///
/// In a header the value is held against the field's grammar and quoted as needed, so it cannot add a header or a
/// parameter. The content of a body part is written as it is.
pub struct Draft<'a> {
    surroundings: &'a dyn Surroundings,
    arguments: &'a Arguments<'a>,
    out: Output<'a>,
}

/// What a value type can read of the message around its field. That message is being built, or it was edited and the
/// field is written anew.
pub(crate) trait Surroundings {
    /// A message that was edited is not refused for what it lacks.
    fn has_header(&self, _name: &str) -> bool {
        true
    }
    fn has_parameter(&self, name: &str) -> bool;
    fn parameter(&self, name: &str, out: &mut Output<'_>) -> Result<(), BuildError>;
    fn method(&self, out: &mut Output<'_>) -> Result<(), BuildError>;
    fn status(&self) -> Result<u16, BuildError>;
    fn body(&self, out: &mut Output<'_>) -> Result<(), BuildError>;
    fn part_id(&self, part: u8, out: &mut Output<'_>) -> Result<(), BuildError>;
    fn part_content(&self, part: u8, out: &mut Output<'_>) -> Result<(), BuildError>;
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
        write_value(&mut self.out, &self.arguments.value(index)?, &Escape::Trusted)
            .map_err(|why| self.refuse(index, why))
    }

    /// Appends a text argument, escaped for XML content or an attribute.
    pub fn put_xml_text(&mut self, index: usize) -> Result<(), BuildError> {
        write_value(&mut self.out, &self.arguments.value(index)?, &Escape::Xml).map_err(|why| self.refuse(index, why))
    }

    /// Appends the Content-ID of a part argument, without brackets. It needs no escaping.
    pub fn put_part_id(&mut self, index: usize) -> Result<(), BuildError> {
        self.surroundings.part_id(self.arguments.part(index)?, &mut self.out)
    }

    /// Streams into `sink` what another row writes for a parameter of this header, without quotes.
    pub fn parameter(&self, name: &str, sink: &mut dyn Sink) -> Result<(), BuildError> {
        self.surroundings.parameter(name, &mut Output::to(sink))
    }

    /// Whether another row writes this parameter of this header, so that [`parameter`](Self::parameter) can read it.
    pub fn has_parameter(&self, name: &str) -> bool {
        self.surroundings.has_parameter(name)
    }

    /// Whether a row writes a header of this long name.
    pub(crate) fn has_header(&self, name: &str) -> bool {
        self.surroundings.has_header(name)
    }

    /// Streams the request's method into `sink`.
    pub fn method(&self, sink: &mut dyn Sink) -> Result<(), BuildError> {
        self.surroundings.method(&mut Output::to(sink))
    }

    /// The response's status code.
    pub fn status(&self) -> Result<u16, BuildError> {
        self.surroundings.status()
    }

    /// Streams the whole body into `sink`. A value type that stands within the body cannot ask for it.
    pub fn body(&self, sink: &mut dyn Sink) -> Result<(), BuildError> {
        self.surroundings.body(&mut Output::to(sink))
    }

    /// Streams the Content-ID of a part argument into `sink`, without brackets. It needs no escaping.
    pub fn part_id(&self, index: usize, sink: &mut dyn Sink) -> Result<(), BuildError> {
        self.surroundings.part_id(self.arguments.part(index)?, &mut Output::to(sink))
    }

    /// Streams the content of a part argument into `sink`.
    pub fn part_content(&self, index: usize, sink: &mut dyn Sink) -> Result<(), BuildError> {
        self.surroundings.part_content(self.arguments.part(index)?, &mut Output::to(sink))
    }

    /// The error that says why an argument is of no use.
    pub fn refuse(&self, index: usize, why: &'static str) -> BuildError {
        BuildError::unfit(input_name(self.arguments, index), why)
    }
}

/// A row of a message that is being built.
struct WrittenRow<'a> {
    builder: &'a Builder<'a>,
    row: RowId,
}

impl WrittenRow<'_> {
    fn sibling(&self, name: &str) -> Option<WriteFn> {
        let (table, plan) = (self.builder.exchange.table, self.builder.plan);
        let number = plan.layout.siblings.iter().position(|sibling| {
            // Reading only earlier value types rules out two that wait for each other.
            (sibling.row < self.row || !sibling.has_value_type)
                && self.builder.written.has(sibling.row)
                && table.row(sibling.row).header == table.row(self.row).header
                && sibling.name.eq_ignore_ascii_case(name)
        });
        number.map(|number| plan.siblings[number])
    }
}

impl Surroundings for WrittenRow<'_> {
    fn has_header(&self, name: &str) -> bool {
        self.builder.written.iter().any(|row| self.builder.exchange.table.row(row).header == name)
    }

    fn has_parameter(&self, name: &str) -> bool {
        self.sibling(name).is_some()
    }

    fn parameter(&self, name: &str, out: &mut Output<'_>) -> Result<(), BuildError> {
        let absent = || BuildError::unfit(None, "its value type reads a parameter that no row writes");
        self.builder.run(self.sibling(name).ok_or_else(absent)?, out)
    }

    fn method(&self, out: &mut Output<'_>) -> Result<(), BuildError> {
        let table = self.builder.exchange.table;
        if !table.is_request || table.row(self.row).field == Field::Method && table.row(self.row).header != "CSeq" {
            return Err(BuildError::unfit(None, "its value type reads a method that no other row writes"));
        }
        self.builder.run(self.builder.plan.method_or_status, out)
    }

    fn status(&self) -> Result<u16, BuildError> {
        if self.builder.exchange.table.row(self.row).field == Field::StatusCode {
            return Err(BuildError::unfit(None, "its value type reads the status code that it stands for"));
        }
        self.builder.status()
    }

    fn body(&self, out: &mut Output<'_>) -> Result<(), BuildError> {
        if self.builder.exchange.table.row(self.row).header == "Message-body" {
            return Err(BuildError::unfit(None, "its value type reads the body that it stands in"));
        }
        self.builder.body(out)
    }

    fn part_id(&self, part: u8, out: &mut Output<'_>) -> Result<(), BuildError> {
        self.builder.part_id(part, out)
    }

    fn part_content(&self, part: u8, out: &mut Output<'_>) -> Result<(), BuildError> {
        self.builder.require_part(part)?;
        self.builder.content(part, out)
    }
}

#[inline]
pub(crate) fn write(
    builder: &Builder<'_>,
    custom: &Custom,
    row: RowId,
    out: &mut Output<'_>,
) -> Result<(), BuildError> {
    write_within(&WrittenRow { builder, row }, builder.exchange, custom, out)
}

#[inline]
pub(crate) fn write_within(
    surroundings: &dyn Surroundings,
    exchange: &Exchange<'_>,
    custom: &Custom,
    out: &mut Output<'_>,
) -> Result<(), BuildError> {
    let arguments = &Arguments { exchange, sources: custom.arguments };
    let mut draft = Draft { surroundings, arguments, out: out.lend() };
    (exchange.value_type(custom).write)(&mut draft, arguments)?;
    let length = draft.out.length();
    out.skip(length);
    Ok(())
}
