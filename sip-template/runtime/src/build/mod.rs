//! Writing a message from a table's plan.

mod body;
mod error;
pub(crate) mod escape;
mod ids;
pub(crate) mod sink;

use core::cell::Cell;

use sip_template_syntax::form::Form;
use sip_template_syntax::header::Header;
use sip_template_syntax::{limits, logic};

pub use self::error::BuildError;
pub(crate) use self::error::Obstacle;
use self::escape::{write_number, write_value};
pub use self::ids::Ids;
use self::ids::MessageIds;
pub use self::sink::Sink;
use self::sink::Slice;
use crate::Row;
use crate::case::Choices;
use crate::exchange::{Exchange, Need};
use crate::input::Value;
use crate::message::Name;
use crate::setup::InputsRef;
use crate::table::{DialogField, Fact, Field, Op, PartPlan, Place, Plan, RowId, RowSet, Source, Step, Style, set_bits};
use crate::value_type;

pub(crate) fn into_slice<'b>(
    choices: &Choices<'_>,
    own: InputsRef<'_>,
    ids: &mut Ids,
    buffer: &'b mut [u8],
) -> Result<&'b [u8], BuildError> {
    let available = buffer.len();
    let mut out = Slice::new(buffer);
    with_builder(choices, own, ids, |builder| {
        builder.run(builder.plan.head, &mut out)?;
        builder.body(&mut out, Builder::multipart_in_place)?;
        fits(out.length, available)
    })?;
    Ok(out.finish().unwrap_or_default())
}

pub(crate) fn into_sink(
    choices: &Choices<'_>,
    own: InputsRef<'_>,
    ids: &mut Ids,
    out: &mut dyn Sink,
) -> Result<usize, BuildError> {
    with_builder(choices, own, ids, |builder| {
        let length = builder.length(out.room())?;
        builder.message(out).map(|()| length)
    })
}

pub(crate) fn length(choices: &Choices<'_>, own: InputsRef<'_>) -> Result<usize, BuildError> {
    with_builder(choices, own, &mut Ids::seeded(0), |builder| builder.length(usize::MAX))
}

/// A build that fails leaves `ids` as they were, so that a second try gives the same message.
#[inline]
fn with_builder(
    choices: &Choices<'_>,
    own: InputsRef<'_>,
    ids: &mut Ids,
    then: impl FnOnce(&Builder<'_>) -> Result<usize, BuildError>,
) -> Result<usize, BuildError> {
    let plan = choices.table.plan.as_ref().ok_or(BuildError(Obstacle::ChecksOnly(choices.table.name)))?;
    Exchange::open(choices, own, |exchange| {
        let mut advanced = ids.clone();
        let mut builder =
            Builder { exchange, plan, written: RowSet::EMPTY, parts: 0, ids: advanced.draw(), list: Cell::new(None) };
        builder.choose_rows()?;
        then(&builder).inspect(|_| *ids = advanced)
    })?
}

#[inline]
fn fits(needed: usize, available: usize) -> Result<usize, BuildError> {
    match needed {
        _ if needed > limits::MESSAGE_BYTES => Err(BuildError(Obstacle::TooLong(needed))),
        _ if needed > available => Err(BuildError(Obstacle::TooSmall { needed, available })),
        _ => Ok(needed),
    }
}

pub(crate) struct Builder<'a> {
    pub exchange: &'a Exchange<'a>,
    pub plan: &'static Plan,
    pub written: RowSet,
    /// The parts that are written, as bits.
    parts: u32,
    pub ids: MessageIds,
    /// The start of a list header that has no item yet.
    list: Cell<Option<&'static str>>,
}

impl Builder<'_> {
    #[inline]
    fn choose_rows(&mut self) -> Result<(), BuildError> {
        let facts = self.exchange.table.facts;
        if let Some(need) = self.exchange.missing_transport().filter(|_| self.transport_decides_a_row()) {
            return Err(BuildError(Obstacle::Needs(None, need)));
        }
        if self.exchange.request.is_none() && facts.iter().any(|fact| matches!(fact, Fact::Request(_))) {
            return Err(BuildError(Obstacle::Needs(None, Need::Request)));
        }
        self.written = self.rows_to_write(|_| false);
        let is_written = |part: &PartPlan| u32::from(self.written.has_any(part.presence));
        self.parts = self.plan.parts.iter().rev().fold(0, |bits, part| bits << 1 | is_written(part));
        // Which parts there are never depends on a fact about the body, so a second round settles the rest.
        if facts.iter().any(|fact| matches!(fact, Fact::Body | Fact::BodyOf(_))) {
            self.written = self.rows_to_write(|fact| self.body_fact(fact));
        }
        Ok(())
    }

    /// Content-Length does not count, since it is written whatever its rows say.
    #[cold]
    fn transport_decides_a_row(&self) -> bool {
        let table = self.exchange.table;
        let is_about_transport = |test: &(u8, [u64; 2])| matches!(test.0.into(), logic::UDP | logic::TCP);
        table.guards.blocks.iter().any(|block| {
            let decided = block
                .tests
                .iter()
                .filter(|test| is_about_transport(test))
                .fold(0, |all, (_, [no, yes])| all | no ^ yes);
            let mut rows = RowSet::EMPTY;
            set_bits(decided).for_each(|conjunction| rows.insert_all(block.rows[conjunction]));
            rows.iter().any(|row| table.row(row).header != Header::ContentLength.name())
        })
    }

    #[inline]
    fn rows_to_write(&self, is_true: impl Fn(&Fact) -> bool) -> RowSet {
        let mut written = self.exchange.table.active_rows(self.exchange.state(is_true));
        for optional in self.plan.optional {
            if !written.has(optional.row) || written.has_any(optional.links) {
                continue;
            }
            let inputs = optional.members.iter().filter(|(row, _)| written.has(*row)).fold(0, |all, (_, it)| all | it);
            let is_missing =
                |index: u8| inputs >> index & 1 == 1 && matches!(self.exchange.input(index), Value::Missing);
            if inputs & self.exchange.given() == 0 || (0..limits::INPUTS as u8).any(is_missing) {
                optional.members.iter().for_each(|(row, _)| written.remove(*row));
            }
        }
        written
    }

    fn length(&self, available: usize) -> Result<usize, BuildError> {
        let mut counter = Slice::new(&mut []);
        self.message(&mut counter)?;
        fits(counter.length, available)
    }

    #[inline]
    fn message<S: Sink + ?Sized>(&self, out: &mut S) -> Result<(), BuildError> {
        self.run(self.plan.head, out)?;
        self.body(out, Self::multipart_measured)
    }

    pub fn run<S: Sink + ?Sized>(&self, steps: &'static [Step], out: &mut S) -> Result<(), BuildError> {
        for Step(text, op) in steps {
            if !text.is_empty() {
                out.put(text.as_bytes());
            }
            match op {
                Op::Nothing => {}
                Op::Id(slot) => out.put(&self.ids.hex(*slot)),
                Op::TextWhen(rows, text) if self.written.has_any(*rows) => out.put(text.as_bytes()),
                Op::When(rows, steps) if self.written.has_any(*rows) => self.run(steps, out)?,
                Op::Unless(rows, steps) if !self.written.has_any(*rows) => self.run(steps, out)?,
                Op::TextWhen(..) | Op::When(..) | Op::Unless(..) => {}
                Op::Put(source, style, row) => {
                    if !self.put_common(source, *style, out) {
                        self.put(source, *style, *row, out)?;
                    }
                }
                Op::Items(source, style, row) => self.items(source, *style, *row, out)?,
                Op::List(start, steps) => {
                    self.list.set(Some(start));
                    self.run(steps, out)?;
                    if self.list.take().is_none() {
                        out.put(b"\r\n");
                    }
                }
                Op::Item => self.item(out),
                Op::FirstOf(choices) => self.run(self.first_at_hand(choices), out)?,
                Op::Valid(form, steps, row) => {
                    self.valid(*form, steps, *row, &mut sink::from_fn(|bytes| out.put(bytes)))?
                }
                Op::Boundary(part) => self.boundary_parameter(*part, out),
                Op::Custom(custom, style, row) => {
                    value_type::write(self, custom, *style, *row, &mut sink::from_fn(|bytes| out.put(bytes)))
                        .map_err(|error| error.in_row(self.row(*row)))?;
                }
            }
        }
        Ok(())
    }

    /// Writes the values that need no check and cannot fail, and says whether this was one.
    #[inline(always)]
    fn put_common<S: Sink + ?Sized>(&self, source: &Source, style: Style, out: &mut S) -> bool {
        match (source, style) {
            (Source::Dialog(DialogField::NextCSeq, _), Style::Range(least, most)) => {
                let number = self.exchange.choices.dialog.map(|side| side.next_cseq());
                number
                    .filter(|number| (least..=most).contains(number))
                    .map(|number| write_number(out, number))
                    .is_some()
            }
            (Source::Dialog(field, _), Style::Trusted) => self
                .exchange
                .choices
                .dialog
                .and_then(|side| side.text_field(*field))
                .map(|text| out.put(text))
                .is_some(),
            (Source::Input(index), Style::Trusted) => match self.exchange.input(*index) {
                value @ (Value::Bytes(_) | Value::Number(_) | Value::Transport(_) | Value::Host(_)) => {
                    write_value(out, value, Style::Trusted).is_ok()
                }
                _ => false,
            },
            _ => false,
        }
    }

    #[inline(never)]
    fn valid(&self, form: Form, steps: &'static [Step], row: RowId, out: &mut dyn Sink) -> Result<(), BuildError> {
        let mut buffer = [0; limits::PATTERN_BYTES];
        let mut text = Slice::new(&mut buffer);
        self.run(steps, &mut text as &mut dyn Sink)?;
        let text = text.finish().ok_or("with its inputs the text is longer than 2048 bytes, which is the limit");
        text.and_then(|text| write_value(out, Value::Bytes(text), Style::Checked(form)))
            .map_err(|why| BuildError(Obstacle::Unfit(Some(self.row(row)), None, why)))
    }

    #[inline]
    fn item<S: Sink + ?Sized>(&self, out: &mut S) {
        out.put(self.list.take().unwrap_or(", ").as_bytes());
    }

    #[inline(never)]
    fn items<S: Sink + ?Sized>(
        &self,
        source: &Source,
        style: Style,
        row: RowId,
        out: &mut S,
    ) -> Result<(), BuildError> {
        if let Source::Request(Place { header: Some((header, text)), field: Field::Sequence }) = *source {
            let request = self.exchange.request.ok_or_else(|| self.needs(row, Need::Request))?;
            if header == Header::Via && request.fields().lines(header.into()).next().is_none() {
                return Err(self.needs(row, Need::ReadableRequest(text)));
            }
            for value in request.fields().values(Name { header, text }) {
                let value = value.map_err(|_| self.needs(row, Need::ReadableRequest(text)))?;
                self.item(out);
                out.put(value.raw);
            }
            return Ok(());
        }
        match self.exchange.resolve(source).map_err(|need| self.needs(row, need))? {
            Value::Bytes([]) if style == Style::Trusted => Ok(()),
            value => {
                self.item(out);
                write_value(out, value, style).map_err(|why| self.unfit(row, source, why))
            }
        }
    }

    #[inline(never)]
    fn put<S: Sink + ?Sized>(&self, source: &Source, style: Style, row: RowId, out: &mut S) -> Result<(), BuildError> {
        if let Source::Part(part) = source {
            return self.part_id(*part, out).map_err(|error| error.in_row(self.row(row)));
        }
        let value = self.exchange.resolve(source).map_err(|need| self.needs(row, need))?;
        write_value(out, value, style).map_err(|why| self.unfit(row, source, why))
    }

    #[inline(never)]
    fn first_at_hand(&self, choices: &[&'static [Step]]) -> &'static [Step] {
        choices.iter().find(|steps| self.is_at_hand(steps)).or(choices.last()).map_or(&[], |steps| steps)
    }

    /// A request that is absent or unreadable is an error to report, not a reason to fall back.
    fn is_at_hand(&self, steps: &[Step]) -> bool {
        steps.iter().all(|Step(_, op)| match op {
            Op::Put(source, ..) => matches!(
                self.exchange.resolve(source),
                Ok(_) | Err(Need::Request | Need::ReadableRequest(_) | Need::Part(_))
            ),
            Op::When(rows, steps) => !self.written.has_any(*rows) || self.is_at_hand(steps),
            Op::Valid(_, steps, _) => self.is_at_hand(steps),
            _ => true,
        })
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
