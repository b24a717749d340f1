//! What a template's generated code calls to write a message.

use sip_template_syntax::form::Form;
use sip_template_syntax::limits;
use sip_template_syntax::table::{Custom, Escape, Rest, RowId, Source};

use super::escape::write_value;
use super::plan::WriteFn;
use super::{BuildError, Builder, Output, Sink};
use crate::case::exchange::Need;
use crate::input::Value;
use crate::{Row, value_type};

/// Keeps the first error and goes on, so that the generated code has no branch for errors and compiles quickly.
pub struct Writer<'w, 'b> {
    pub(super) builder: &'w Builder<'w>,
    pub(super) out: &'w mut Output<'b>,
    /// The start of a list's line, until the list gets its first item.
    list_start: Option<&'static str>,
    result: Result<(), BuildError>,
}

impl Builder<'_> {
    pub fn run(&self, write: WriteFn, out: &mut Output<'_>) -> Result<(), BuildError> {
        let mut writer = Writer { builder: self, out, list_start: None, result: Ok(()) };
        write(&mut writer);
        writer.result
    }
}

#[allow(missing_docs)]
impl Writer<'_, '_> {
    #[inline]
    pub fn is_written(&self, row: RowId) -> bool {
        self.builder.written.has(row)
    }

    /// An original that is absent or unreadable is an error to report, not a reason to fall back on another value.
    pub fn is_at_hand(&self, source: &Source) -> bool {
        match self.builder.exchange.resolve(source) {
            Ok(_) | Err(Need::Part(_)) => true,
            Err(Need::Request) => !matches!(source, Source::Field(_)),
            Err(Need::Input(_)) => matches!(source, Source::Verbatim(_)),
            Err(need) => need.is_unusable_field(),
        }
    }

    #[inline]
    pub fn text(&mut self, text: &str) {
        self.out.put(text.as_bytes());
    }

    pub fn id(&mut self, row: RowId) {
        self.out.put(&self.builder.ids.hex(row));
    }

    pub fn value(&mut self, source: &Source, escape: Escape, row: RowId) {
        let exchange = self.builder.exchange;
        let result = match source {
            Source::Part(part) => self.builder.part_id(*part, self.out),
            _ => match exchange.resolve(source) {
                Ok(value) => write_value(self.out, &value, &escape)
                    .map_err(|why| BuildError::unfit(exchange.input_name(source), why)),
                Err(need) => Err(BuildError::needs(need)),
            },
        };
        self.note(result, row);
    }

    /// Starts a line that is left out unless it gets an item.
    #[inline]
    pub fn start_list(&mut self, start: &'static str) {
        self.list_start = Some(start);
    }

    #[inline]
    pub fn item(&mut self) {
        let separator = self.list_start.take().unwrap_or(", ");
        self.text(separator);
    }

    pub(super) fn has_items(&self) -> bool {
        self.list_start.is_none()
    }

    #[inline]
    pub fn end_list(&mut self) {
        if self.list_start.take().is_none() {
            self.text("\r\n");
        }
    }

    /// Writes a value that holds any number of a list's items.
    pub fn items(&mut self, source: &Source, escape: Escape, row: RowId) {
        if let Source::Verbatim(place) = source {
            let copied = self.copy_list(place);
            self.note(copied.map_err(BuildError::needs), row);
        } else if !matches!((self.builder.exchange.resolve(source), escape), (Ok(Value::Bytes([])), Escape::Trusted)) {
            self.item();
            self.value(source, escape, row);
        }
    }

    /// Writes what a copy covers beside the rows.
    pub fn rest(&mut self, rest: &Rest, row: RowId) {
        let copied = self.copy_rest(rest);
        self.note(copied.map_err(BuildError::needs), row);
    }

    /// Writes a text with inputs in it, which must fit `form` as a whole.
    pub fn checked(&mut self, form: Form, write: WriteFn, row: RowId) {
        let result = as_one_value(Escape::Checked(form), self.out, &|out| self.builder.run(write, out));
        self.note(result, row);
    }

    /// Runs `write` for each item of a list input, which stands for that item meanwhile.
    pub fn each(&mut self, input: u8, write: WriteFn, row: RowId) {
        let (builder, exchange) = (self.builder, self.builder.exchange);
        let result = exchange.uri_list(input).map_err(BuildError::needs).and_then(|list| {
            list.check_length().map_err(|why| BuildError::unfit(exchange.input_name(&Source::Input(input)), why))?;
            list.distinct_uris().try_for_each(|(position, uri)| {
                let ids = builder.ids.for_item(position);
                exchange
                    .with_items([(input, uri)], |exchange| Builder { exchange, ids, ..*builder }.run(write, self.out))
            })
        });
        self.note(result, row);
    }

    /// Writes the boundary of a part or of the message as a parameter's value.
    pub fn boundary(&mut self, part: Option<u8>) {
        self.builder.boundary_parameter(part, self.out);
    }

    pub fn value_type(&mut self, custom: &Custom, escape: Escape, row: RowId) {
        let write = |out: &mut Output<'_>| value_type::write(self.builder, custom, row, out);
        let result = if escape == Escape::Trusted { write(self.out) } else { as_one_value(escape, self.out, &write) };
        self.note(result, row);
    }

    #[inline]
    fn note(&mut self, result: Result<(), BuildError>, id: RowId) {
        if let Err(error) = result
            && self.result.is_ok()
        {
            self.result = Err(error.in_row(Row { table: self.builder.exchange.table, id }));
        }
    }
}

/// Gathers all that `write` writes, so that `escape` applies to it as a whole.
fn as_one_value(
    escape: Escape,
    out: &mut Output<'_>,
    write: &dyn Fn(&mut Output<'_>) -> Result<(), BuildError>,
) -> Result<(), BuildError> {
    let mut buffer = [0; limits::PATTERN_BYTES];
    let mut gathered = Output::new(&mut buffer);
    write(&mut gathered)?;
    let text = gathered.since(0).ok_or("the value is longer than 2048 bytes, which is the limit");
    text.and_then(|text| write_value(out, &Value::Bytes(text), &escape)).map_err(|why| BuildError::unfit(None, why))
}
