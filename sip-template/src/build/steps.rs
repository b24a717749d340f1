//! Running the steps of a plan.

use sip_template_syntax::header::Header;
use sip_template_syntax::limits;

use super::escape::write_value;
use super::plan::{Op, Step};
use super::{BuildError, Builder, Obstacle, Output, Sink};
use crate::case::exchange::Need;
use crate::input::Value;
use crate::message::Name;
use crate::{Row, value_type};
use sip_template_syntax::table::{Escape, Field, Place, RowId, Source};

impl Builder<'_> {
    pub fn run(&self, mut steps: &'static [Step], out: &mut Output<'_>) -> Result<(), BuildError> {
        while let [Step(text, op), later @ ..] = steps {
            steps = later;
            if !text.is_empty() {
                out.put(text.as_bytes());
            }
            match op {
                Op::Nothing => {}
                Op::Id(slot) => out.put_sixteen(self.ids.hex(*slot)),
                Op::TextWhen(rows, text) if self.written.has_any(*rows) => out.put(text.as_bytes()),
                Op::When(rows, count) if !self.written.has_any(*rows) => steps = &steps[*count..],
                Op::Unless(rows, count) if self.written.has_any(*rows) => steps = &steps[*count..],
                Op::TextWhen(..) | Op::When(..) | Op::Unless(..) => {}
                Op::Put(Source::DialogText(field), Escape::Trusted, row) => {
                    out.put(self.exchange.dialog_text(*field).map_err(|need| self.needs(*row, need))?);
                }
                Op::Items(Source::DialogText(field), Escape::Trusted, row) => {
                    let items = self.exchange.dialog_text(*field).map_err(|need| self.needs(*row, need))?;
                    if !items.is_empty() {
                        self.item(out);
                        out.put(items);
                    }
                }
                Op::Items(source, style, row) => self.items(source, style, *row, out)?,
                Op::Put(source, style, row) => self.put(source, style, row, out)?,
                Op::List(start) => self.list.set(Some(start)),
                Op::EndOfList if self.list.take().is_none() => out.put(b"\r\n"),
                Op::EndOfList => {}
                Op::Item => self.item(out),
                Op::FirstOf(choices) => self.run(self.first_at_hand(choices), out)?,
                Op::Valid(form, steps, row) => as_one_value(Escape::Checked(*form), out, &|out| self.run(steps, out))
                    .map_err(|error| error.in_row(self.row(*row)))?,
                Op::Boundary(part) => self.boundary_parameter(*part, out),
                Op::Custom(custom, style, row) => match style {
                    Escape::Trusted => value_type::write(self, custom, *row, out),
                    _ => as_one_value(*style, out, &|out| value_type::write(self, custom, *row, out)),
                }
                .map_err(|error| error.in_row(self.row(*row)))?,
            }
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn put(&self, source: &Source, style: &Escape, row: &RowId, out: &mut Output<'_>) -> Result<(), BuildError> {
        let mut write = |value: &Value<'_>| write_value(out, value, style);
        let written = match source {
            Source::DialogNumber(field) => self.exchange.dialog_number(*field).map(|it| write(&Value::Number(it))),
            Source::Input(index) => self.exchange.given_input(*index).map(|it| write(&it)),
            Source::Part(part) => return self.part_id(*part, out).map_err(|error| error.in_row(self.row(*row))),
            _ => return self.put_other(source, style, *row, out),
        };
        written.map_err(|need| self.needs(*row, need))?.map_err(|why| self.unfit(*row, source, why))
    }

    #[inline(never)]
    fn put_other(&self, source: &Source, style: &Escape, row: RowId, out: &mut Output<'_>) -> Result<(), BuildError> {
        let value = self.exchange.resolve(source).map_err(|need| self.needs(row, need))?;
        write_value(out, &value, style).map_err(|why| self.unfit(row, source, why))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn item(&self, out: &mut Output<'_>) {
        out.put(self.list.take().unwrap_or(", ").as_bytes());
    }

    #[inline(never)]
    fn items(&self, source: &Source, style: &Escape, row: RowId, out: &mut Output<'_>) -> Result<(), BuildError> {
        if let Source::Request(Place { header: Some((header, text)), field: Field::Sequence }) = source {
            return self.echo_items(Name { header: *header, text }, out).map_err(|need| self.needs(row, need));
        }
        if !matches!((self.exchange.resolve(source), style), (Ok(Value::Bytes([])), Escape::Trusted)) {
            self.item(out);
        }
        self.put_other(source, style, row, out)
    }

    fn echo_items(&self, name: Name<'static>, out: &mut Output<'_>) -> Result<(), Need> {
        let (fields, unreadable) =
            (self.exchange.request.ok_or(Need::Request)?.fields(), Need::ReadableRequest(name.text));
        // Any other list may be empty, but an answer without Via could not travel.
        if name.header == Header::Via && fields.lines(name).next().is_none() {
            return Err(unreadable);
        }
        for value in fields.values(name) {
            self.item(out);
            out.put(value.map_err(|_| unreadable)?.raw);
        }
        Ok(())
    }

    #[inline(never)]
    fn first_at_hand(&self, choices: &[&'static [Step]]) -> &'static [Step] {
        choices.iter().find(|steps| self.is_at_hand(steps)).or(choices.last()).map_or(&[], |steps| steps)
    }

    /// A request that is absent or unreadable is an error to report, not a reason to fall back.
    fn is_at_hand(&self, mut steps: &[Step]) -> bool {
        while let [Step(_, op), later @ ..] = steps {
            steps = later;
            match op {
                Op::Put(source, ..) => match self.exchange.resolve(source) {
                    Ok(_) | Err(Need::Request | Need::ReadableRequest(_) | Need::Part(_)) => {}
                    Err(_) => return false,
                },
                Op::When(rows, count) if !self.written.has_any(*rows) => steps = &steps[*count..],
                Op::Unless(rows, count) if self.written.has_any(*rows) => steps = &steps[*count..],
                Op::Valid(_, steps, _) if !self.is_at_hand(steps) => return false,
                _ => {}
            }
        }
        true
    }

    fn row(&self, id: RowId) -> Row {
        Row { table: self.exchange.table, id }
    }

    #[cold]
    fn needs(&self, row: RowId, need: Need) -> BuildError {
        BuildError(Obstacle::Needs(Some(self.row(row)), need))
    }

    #[cold]
    fn unfit(&self, row: RowId, source: &Source, why: &'static str) -> BuildError {
        BuildError(Obstacle::Unfit(Some(self.row(row)), self.exchange.input_name(source), why))
    }
}

/// Gathers all that `write` writes, so that the style applies to it as a whole.
#[inline(never)]
fn as_one_value(
    style: Escape,
    out: &mut Output<'_>,
    write: &dyn Fn(&mut Output<'_>) -> Result<(), BuildError>,
) -> Result<(), BuildError> {
    let mut buffer = [0; limits::PATTERN_BYTES];
    let mut text = Output::new(&mut buffer);
    write(&mut text)?;
    let length = text.length();
    let text = buffer.get(..length).ok_or("the value is longer than 2048 bytes, which is the limit");
    text.and_then(|text| write_value(out, &Value::Bytes(text), &style))
        .map_err(|why| BuildError(Obstacle::Unfit(None, None, why)))
}
