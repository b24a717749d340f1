//! Reading the fields of the request, and of the inputs of type `SipMessage`.

use sip_template_syntax::form::Form;
use sip_template_syntax::header::Count;
use sip_template_syntax::table::{Field, Place};
use sip_template_syntax::{chars, text};

use super::error::SetupProblem;
use super::exchange::{Exchange, Need};
use super::facts::field_of;
use crate::input::Value;
use crate::message::Name;
use crate::{AsMessage, Message, SetupError};

impl<'a> Exchange<'a> {
    /// Fails if the input was given and is no message.
    #[inline(never)]
    pub(super) fn check_message(&self, input: u8) -> Result<(), SetupError> {
        let Value::Bytes(bytes) = self.input(input) else { return Ok(()) };
        let name = self.table.inputs[usize::from(input)].name;
        bytes
            .parsed(|message| message.map(drop))
            .map_err(|error| SetupError(SetupProblem::UnreadableMessage(name, error)))
    }

    /// Runs `then` on the message that a place is in. An input is indexed anew each time, so no index needs room.
    pub fn with_message<R>(
        &self,
        place: &Place,
        then: impl FnOnce(&Message<'a>) -> Result<R, Need>,
    ) -> Result<R, Need> {
        let Some(input) = place.message else { return then(self.request.ok_or(Need::Request)?) };
        let Value::Bytes(bytes) = self.given_input(input)? else { return Err(Need::Argument) };
        self.with_input_message(bytes, place, then)
    }

    #[inline(never)] // The index takes kilobytes of stack, which a copy from the request should not pay.
    fn with_input_message<R>(
        &self,
        bytes: &'a [u8],
        place: &Place,
        then: impl FnOnce(&Message<'a>) -> Result<R, Need>,
    ) -> Result<R, Need> {
        bytes.parsed(|message| then(message.map_err(|_| self.unreadable(place))?))
    }

    /// `the request`, or the name of the input.
    pub fn message_name(&self, place: &Place) -> &'static str {
        place.message.map_or("the request", |input| self.table.inputs[usize::from(input)].name)
    }

    pub fn unreadable(&self, place: &Place) -> Need {
        match place.message {
            None => Need::ReadableRequest(title(place)),
            Some(_) => Need::ReadableInput(self.message_name(place), title(place)),
        }
    }

    fn absent(&self, place: &Place) -> Need {
        match place.message {
            None => Need::RequestField(title(place)),
            Some(_) => Need::InputField(self.message_name(place), title(place)),
        }
    }

    /// The field as its message spells it. A number is read, since the place may add to it.
    #[inline(never)]
    pub(super) fn verbatim_field(&self, place: &Place) -> Result<Value<'a>, Need> {
        let field = self.with_message(place, |message| self.find_field(message, place))?;
        if !matches!(place.form, Form::Number(_) | Form::StatusCode) {
            return Ok(Value::Bytes(field));
        }
        let number = chars::decimal(field).ok_or_else(|| self.unreadable(place))?;
        number.checked_add_signed(place.offset).map(Value::Number).ok_or(Need::NumberInRange(title(place)))
    }

    /// The field without its quotes.
    pub(super) fn field_value(&self, place: &Place) -> Result<Value<'a>, Need> {
        let (field, text) = match (self.verbatim_field(place)?, place.form) {
            (Value::Bytes(field), Form::Token | Form::Parameter | Form::Quoted | Form::DisplayName) => {
                (field, text::unquoted(field))
            }
            (Value::Bytes(field), form) if form != Form::Content => (field, text::verbatim(field)),
            (other, _) => return Ok(other),
        };
        let has_escape = text.as_bytes().len() < field.len() && field.contains(&b'\\');
        if has_escape || field.contains(&b'\n') {
            return Err(Need::PlainText(title(place)));
        }
        Ok(Value::Bytes(text.as_bytes()))
    }

    fn find_field(&self, message: &Message<'a>, place: &Place) -> Result<&'a [u8], Need> {
        let found = match (place.header, place.field) {
            (None, Field::Whole) => Some(message.as_bytes()),
            (None, Field::Content) => Some(message.body()).filter(|body| !body.is_empty()),
            (None, Field::RequestUri) if message.is_request() && message.request_uri().is_err() => {
                return Err(self.unreadable(place));
            }
            (None, field) => message.start_line.field(field),
            (Some((header, text)), field @ Field::NamedMember(_)) => {
                let mut values = message.fields().values(Name { header, text });
                let member = values.find_map(|value| value.map(|value| field_of(&value, header, field)).transpose());
                member.transpose().map_err(|_| self.unreadable(place))?
            }
            (Some((header, text)), field) => {
                let mut values = message.fields().values(Name { header, text });
                let first = values.next().transpose().map_err(|_| self.unreadable(place))?;
                if header.count() == Count::One && values.next().is_some() {
                    return Err(self.unreadable(place));
                }
                first.and_then(|value| value.field(field))
            }
        };
        found.ok_or_else(|| self.absent(place))
    }
}

/// What an error calls the header of a place.
fn title(place: &Place) -> &'static str {
    match (place.header, place.field) {
        (Some((_, name)), _) => name,
        (None, Field::Content | Field::Whole) => "Message-body",
        (None, Field::RequestUri) => "Request-URI",
        (None, Field::Method) => "Request-Line",
        (None, _) => "Status-Line",
    }
}
