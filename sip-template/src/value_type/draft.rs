//! What a value type writes to.

use core::fmt;

use sip_template_syntax::table::{Custom, Escape, RowId};

use super::{Arguments, input_name};
use crate::build::escape::write_value;
use crate::build::plan::Op;
use crate::build::sink::put_formatted;
use crate::build::{Builder, Obstacle, Output};
use crate::{BuildError, Sink};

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
        write_value(&mut self.out, &self.arguments.value(index)?, &Escape::Trusted)
            .map_err(|why| self.refuse(index, why))
    }

    /// Appends a text argument, escaped for XML content or an attribute.
    pub fn put_xml_text(&mut self, index: usize) -> Result<(), BuildError> {
        write_value(&mut self.out, &self.arguments.value(index)?, &Escape::Xml).map_err(|why| self.refuse(index, why))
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

#[inline]
pub(crate) fn write(
    builder: &Builder<'_>,
    custom: &Custom,
    row: RowId,
    out: &mut Output<'_>,
) -> Result<(), BuildError> {
    let arguments = &Arguments { exchange: builder.exchange, sources: custom.arguments };
    let mut draft = Draft { builder, arguments, row, out: out.lend() };
    (builder.exchange.value_type(custom).write)(&mut draft, arguments)?;
    let length = draft.out.length();
    out.skip(length);
    Ok(())
}
