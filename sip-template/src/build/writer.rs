//! What a template's generated code calls to write a message.

use memchr::memmem;
use sip_template_syntax::compare::BRANCH_COOKIE;
use sip_template_syntax::element::split_list;
use sip_template_syntax::form::Form;
use sip_template_syntax::header::Header;
use sip_template_syntax::limits;
use sip_template_syntax::table::{Custom, Demand, DialogText, Escape, Rest, RowId, Source};

use super::escape::write_value;
use super::plan::WriteFn;
use super::{BuildError, Builder, Output};
use crate::Sink;
use crate::case::exchange::Need;
use crate::check::lone_field;
use crate::input::Value;
use crate::message::values_in;
use crate::{Host, Row, value_type};

/// Keeps the first error and goes on, so that the generated code has no branch for errors and compiles quickly.
pub struct Writer<'w, 'b> {
    pub(super) builder: &'w Builder<'w>,
    pub(super) out: &'w mut Output<'b>,
    /// The start of a list's line, until the list gets its first item.
    list_start: Option<&'static str>,
    /// How many items the current list has.
    items: usize,
    result: Result<(), BuildError>,
}

impl Builder<'_> {
    #[inline]
    pub fn run(&self, write: WriteFn, out: &mut Output<'_>) -> Result<(), BuildError> {
        let mut writer = Writer { builder: self, out, list_start: None, items: 0, result: Ok(()) };
        write(&mut writer);
        if writer.result.is_ok() { Ok(()) } else { writer.result }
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

    /// Writes a branch that neither the dialog nor a message input has, even if the source of identifiers repeats itself.
    pub fn new_branch(&mut self, row: RowId) {
        let exchange = self.builder.exchange;
        let is_used = |branch: &[u8]| {
            exchange.choices.dialog.as_ref().is_some_and(|side| side.may_know_branch(branch))
                || exchange.table.messages.iter().any(|&input| {
                    matches!(exchange.set_input(input), Some(Value::Bytes(message)) if memmem::find(message, branch).is_some())
                })
        };
        let mut slot = row;
        loop {
            let mut branch = [0; BRANCH_COOKIE.len() + 16];
            let (cookie, id) = branch.split_at_mut(BRANCH_COOKIE.len());
            cookie.copy_from_slice(BRANCH_COOKIE.as_bytes());
            id.copy_from_slice(&self.builder.ids.hex(slot));
            match slot.checked_add(limits::ROWS as RowId) {
                Some(next) if is_used(&branch) => slot = next,
                _ => return self.out.put(&branch),
            }
        }
    }

    /// Writes a text of the dialog whose place needs no escaping.
    pub fn dialog_text(&mut self, field: DialogText, row: RowId) {
        match self.builder.exchange.choices.dialog.as_ref().and_then(|side| side.text_field(field)) {
            Some(text) => self.out.put(text),
            None => self.fail_to_resolve(Source::DialogText(field), row),
        }
    }

    /// Writes the Content-ID of one of the message's parts.
    pub fn part_id(&mut self, part: u8, row: RowId) {
        let result = self.builder.part_id(part, self.out);
        self.note(result, row);
    }

    pub fn input(&mut self, input: u8, escape: &Escape, row: RowId) {
        match self.builder.exchange.set_input(input) {
            Some(value) => self.write(value, &Source::Input(input), escape, row),
            None => self.value(&Source::Input(input), escape, row),
        }
    }

    pub fn value(&mut self, source: &Source, escape: &Escape, row: RowId) {
        let source = self.builder.exchange.source_under(source, &self.builder.written);
        if let Source::Verbatim(place) = source
            && self.has_malformed_original(place)
        {
            return self.fail(BuildError::needs(self.builder.exchange.unreadable(place)), row);
        }
        match &self.builder.exchange.resolve(source) {
            Ok(value) => self.write(value, source, escape, row),
            Err(_) => self.fail_to_resolve(*source, row),
        }
    }

    #[inline]
    fn write(&mut self, value: &Value<'_>, source: &Source, escape: &Escape, row: RowId) {
        let written = match value {
            // A message may have such a host, since phones send it, but RFC 3261 lets nobody write one.
            Value::Host(Host::Name(name)) if name.bytes().all(|byte| byte.is_ascii_digit()) => {
                Err("a number is no domain name or IP address")
            }
            _ => write_value(self.out, value, escape),
        };
        if let Err(why) = written {
            self.refuse(source, why, row);
        }
    }

    #[cold]
    fn fail_to_resolve(&mut self, source: Source, row: RowId) {
        let need = self.builder.exchange.resolve(&source).err().unwrap_or(Need::Argument);
        self.fail(BuildError::needs(need), row);
    }

    #[cold]
    fn refuse(&mut self, source: &Source, why: &'static str, row: RowId) {
        self.fail(BuildError::unfit(self.builder.exchange.input_name(source), why), row);
    }

    /// Starts a line that is left out unless it gets an item.
    #[inline]
    pub fn start_list(&mut self, start: &'static str) {
        (self.list_start, self.items) = (Some(start), 0);
    }

    #[inline]
    pub fn item(&mut self) {
        let separator = self.list_start.take().unwrap_or(", ");
        self.text(separator);
        self.items += 1;
    }

    pub(super) fn has_items(&self) -> bool {
        self.items > 0
    }

    /// What goes before a parameter of a header that has nothing but parameters.
    #[inline]
    pub fn parameter(&mut self) {
        let separator = self.list_start.take().unwrap_or(";");
        self.text(separator);
    }

    #[inline]
    pub fn end_list(&mut self) {
        if self.list_start.take().is_none() {
            self.text("\r\n");
        }
    }

    /// Writes those lines of the INVITE's credentials that are of this header.
    pub fn invite_credentials(&mut self, name: &str, row: RowId) {
        let copied = self.builder.exchange.dialog_text(DialogText::InviteCredentials).map(|lines| {
            for value in values_in(lines, Header::named(name.as_bytes())) {
                [name.as_bytes(), b": ", value, b"\r\n"].iter().for_each(|piece| self.out.put(piece));
            }
        });
        self.note(copied.map_err(BuildError::needs), row);
    }

    /// Writes a value that holds any number of a list's items.
    pub fn items(&mut self, source: &Source, escape: &Escape, row: RowId) {
        match (source, &self.builder.exchange.resolve(source)) {
            (Source::Verbatim(place), _) => {
                let copied = self.copy_list(place);
                self.note(copied.map_err(BuildError::needs), row);
            }
            (_, Ok(Value::Bytes([]))) if *escape == Escape::Trusted => {}
            (_, Ok(value)) => {
                self.item();
                self.write(value, source, escape, row);
                // A short list cannot come near the limit, so it counts as one item.
                if let Value::Bytes(list) = value
                    && list.len() > limits::HEADER_VALUES / 2
                {
                    self.items += split_list(list).skip(1).count();
                }
            }
            (_, Err(_)) => self.fail_to_resolve(*source, row),
        }
        if self.items > limits::HEADER_VALUES {
            self.refuse(source, "the header would have more than 256 values, which is the limit", row);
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

    /// Writes a value that the other terms of its cell must accept.
    pub fn demanded(&mut self, demands: &'static [Demand], write: WriteFn, row: RowId) {
        let exchange = self.builder.exchange;
        let result = gather(&|out| self.builder.run(write, out), |text| {
            let refusal = demands.iter().find(|demand| lone_field::refuses(exchange, row, &demand.expect, text));
            self.out.put(text);
            let name = |demand: &Demand| exchange.input_name(&Source::Input(demand.input?));
            refusal.map_or(Ok(()), |demand| Err(BuildError::unfit(name(demand), demand.why)))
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
    fn note(&mut self, result: Result<(), BuildError>, row: RowId) {
        if let Err(error) = result {
            self.fail(error, row);
        }
    }

    #[cold]
    fn fail(&mut self, error: BuildError, id: RowId) {
        if self.result.is_ok() {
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
    gather(write, |text| write_value(out, &Value::Bytes(text), &escape).map_err(|why| BuildError::unfit(None, why)))
}

/// Hands `then` all that `write` writes, in one piece.
fn gather(
    write: &dyn Fn(&mut Output<'_>) -> Result<(), BuildError>,
    then: impl FnOnce(&[u8]) -> Result<(), BuildError>,
) -> Result<(), BuildError> {
    let mut buffer = [0; limits::PATTERN_BYTES];
    let mut gathered = Output::new(&mut buffer);
    write(&mut gathered)?;
    let too_long = BuildError::unfit(None, "the value is longer than 2048 bytes, which is the limit");
    then(gathered.since(0).ok_or(too_long)?)
}
