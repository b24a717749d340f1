//! What one build or check knows beside the table: inputs, dialog and request.

use core::fmt;

use sip_template_syntax::form::Form;
use sip_template_syntax::limits;
use sip_template_syntax::logic::{self, Bits};

use crate::case::Choices;
use crate::case::encoded::DecodedBytes;
use crate::case::error::SetupProblem;
use crate::case::inputs::{Inputs, InputsRef};
use crate::input::{Invalid, Kind, Value};
use crate::message::PartIds;
use crate::value_type::Methods;
use crate::{AsMessage, Message, Release, SetupError, Transport};
use sip_template_syntax::table::{Custom, DialogNumber, DialogText, Fact, InputData, RowSet, Source, TableData};

/// What a row lacks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Need {
    Input(&'static str),
    Dialog,
    DialogField(&'static str),
    InfoPart(&'static str),
    Request,
    /// The request is at hand and has no such field.
    RequestField(&'static str),
    ReadableRequest(&'static str),
    RequestPart(&'static str),
    /// The message in this input is at hand, and this header of it has no such field.
    InputField(&'static str, &'static str),
    ReadableInput(&'static str, &'static str),
    /// A field of this header in another message has an escape or a fold, so only a copy can use it.
    PlainText(&'static str),
    /// No number is that much more or less than the one in this header.
    NumberInRange(&'static str),
    Part(&'static str),
    /// A value type asked for an argument that it did not declare so.
    Argument,
}

impl Need {
    /// Whether another message is at hand, and lacks the field.
    pub fn is_absent_field(self) -> bool {
        matches!(self, Self::RequestField(_) | Self::InputField(..))
    }

    /// Whether another message has the field, but it cannot be used.
    pub fn is_unusable_field(self) -> bool {
        matches!(self, Self::ReadableRequest(_) | Self::ReadableInput(..) | Self::PlainText(_) | Self::NumberInRange(_))
    }
}

impl fmt::Display for Need {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Input(name) => f.write_str(name),
            Self::Dialog => f.write_str("the dialog"),
            Self::DialogField(name) => write!(f, "dialog.{name}, which no message so far has told"),
            Self::InfoPart(media_type) => {
                write!(f, "an earlier INFO with a part of type {media_type} and a Content-ID")
            }
            Self::Request => f.write_str("the request"),
            Self::RequestField(header) => write!(f, "this field in the request's {header}"),
            Self::ReadableRequest(header) => write!(f, "a request whose {header} is well-formed"),
            Self::RequestPart(media_type) => write!(f, "a request with a part of type {media_type} and a Content-ID"),
            Self::InputField(input, header) => write!(f, "this field in the {header} of {input}"),
            Self::ReadableInput(input, header) => write!(f, "a well-formed {header} in {input}"),
            Self::PlainText(header) => write!(f, "a field of {header} without backslashes or folds"),
            Self::NumberInRange(header) => write!(f, "a {header} that leaves a number in range"),
            Self::Part(name) => write!(f, "the part {name} with a Content-ID"),
            Self::Argument => f.write_str("an argument that its value type's ARGUMENTS do not declare"),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Exchange<'a> {
    pub table: &'static TableData,
    pub choices: &'a Choices<'a>,
    pub(super) own: InputsRef<'a>,
    pub request: Option<&'a Message<'a>>,
    /// `None` if the table needs none, or the request's body is malformed.
    pub(super) request_parts: Option<&'a PartIds<'a>>,
    /// Stands in for a transport that was not given.
    pub assumed_transport: Option<Transport>,
}

impl<'a> Exchange<'a> {
    /// Runs `then` unless the choices are unusable.
    #[inline]
    pub fn open<R>(
        choices: &Choices<'_>,
        own: InputsRef<'_>,
        then: impl FnOnce(&Exchange<'_>) -> R,
    ) -> Result<R, SetupError> {
        let table = choices.table;
        let exchange = Exchange { table, choices, own, request: None, request_parts: None, assumed_transport: None };
        if choices.release.0 < table.since {
            let (since, chosen) = (Release(table.since), choices.release);
            return Err(SetupError(SetupProblem::TooEarly { table: table.source, since, chosen }));
        }
        table.messages.iter().try_for_each(|input| exchange.check_message(*input))?;
        if own.unready | choices.shared.unready == 0 && exchange.unread_request().is_none() {
            return Ok(then(&exchange));
        }
        let (mut then, mut result) = (Some(then), None);
        let then = &mut |exchange: &Exchange<'_>| result = then.take().map(|then| then(exchange));
        match exchange.unread_request() {
            Some(request) if own.unready | choices.shared.unready == 0 => exchange.with_request(request, then)?,
            _ => exchange.with_decoded_inputs(then)?,
        }
        Ok(result.expect("each path calls `then` unless it fails"))
    }

    #[inline]
    fn unread_request(&self) -> Option<&'a [u8]> {
        self.choices.request.filter(|_| self.table.uses_request)
    }

    /// This and the next need kilobytes of stack, so each has a frame that only its own cases pay for.
    #[inline(never)]
    fn with_request(&self, request: &[u8], then: &mut dyn FnMut(&Exchange<'_>)) -> Result<(), SetupError> {
        request.parsed(|request| {
            let request = request.map_err(|error| SetupError(SetupProblem::UnreadableRequest(error)))?;
            request.method().ok_or(SetupError(SetupProblem::NotARequest))?;
            let parts = self.table.uses_request_parts.then(|| PartIds::of(request)).flatten();
            then(&Exchange { request: Some(request), request_parts: parts.as_ref(), ..*self });
            Ok(())
        })
    }

    #[inline(never)]
    fn with_decoded_inputs(&self, then: &mut dyn FnMut(&Exchange<'_>)) -> Result<(), SetupError> {
        let (mut bytes, mut inputs) = (DecodedBytes::new(), Inputs::EMPTY);
        let exchange: Exchange<'_> = *self;
        exchange.decode_inputs(&mut bytes, &mut inputs)?;
        let exchange = Exchange { own: inputs.borrow(), ..exchange };
        match self.unread_request() {
            Some(request) => exchange.with_request(request, then)?,
            None => then(&exchange),
        }
        Ok(())
    }

    pub fn assuming(&self, transport: Transport) -> Self {
        Self { assumed_transport: Some(transport), ..*self }
    }

    /// Puts into `inputs` all that were set, the shared ones too, with the captures among them decoded into `bytes`.
    #[inline(never)]
    fn decode_inputs(
        &self,
        bytes: &'a mut DecodedBytes,
        inputs: &mut Inputs<'a, { limits::INPUTS }>,
    ) -> Result<(), SetupError> {
        let declared = || (0..).zip(self.table.inputs).filter(|(index, _)| self.is_given(*index));
        let given = || declared().map(|(index, input)| (usize::from(index), input, self.input(index)));
        let refuse = |input: &InputData, invalid| SetupError(SetupProblem::Invalid(input.name, invalid));
        let mut ranges = [const { 0..0 }; limits::INPUTS];
        for (index, input, value) in given() {
            if let Value::Encoded(capture) = value {
                let start = bytes.len();
                capture.decode(input.kind, bytes).map_err(|_| refuse(input, Invalid::TooLong))?;
                ranges[index] = start..bytes.len();
            }
        }
        let bytes = &*bytes;
        for (index, input, mut value) in given() {
            if let Value::Encoded(_) = value {
                value = Value::parse(input.kind, &bytes[ranges[index].clone()]);
            }
            if let Value::Invalid(invalid) = value {
                return Err(refuse(input, invalid));
            }
            inputs.put(index, value);
        }
        Ok(())
    }

    /// Whether the input was set. A default does not count.
    #[inline]
    pub fn is_given(&self, index: u8) -> bool {
        (self.own.given | self.choices.shared.given << self.table.own_inputs) >> index & 1 == 1
    }

    #[inline]
    pub fn input(&self, index: u8) -> Value<'a> {
        self.set_input(index).map_or_else(|| self.default(index), |value| *value)
    }

    /// The input's value if it was set, on the template or else in the shared set.
    #[inline]
    pub fn set_input(&self, index: u8) -> Option<&'a Value<'a>> {
        let (at, is_set) = (usize::from(index), |value: &&Value<'_>| !matches!(value, Value::Missing));
        let shared = || self.choices.shared.values.get(at.wrapping_sub(self.table.own_inputs)).filter(is_set);
        self.own.values.get(at).filter(is_set).or_else(shared)
    }

    #[cold]
    fn default(&self, index: u8) -> Value<'a> {
        match self.assumed_transport.filter(|_| self.table.transport == Some(index)) {
            Some(transport) => Value::Transport(transport),
            None => self.table.inputs[usize::from(index)].default.map_or(Value::Missing, Value::from),
        }
    }

    pub fn value_type(&self, custom: &Custom) -> &'static Methods {
        &self.choices.template.value_types[custom.value_type]
    }

    #[inline]
    pub fn kind(&self, source: &Source) -> Kind {
        match source {
            Source::Input(index) => self.table.inputs[usize::from(*index)].kind,
            Source::Verbatim(place) | Source::Field(place) if place.form == Form::Content => Kind::Bytes,
            _ => Kind::Text,
        }
    }

    pub fn input_name(&self, source: &Source) -> Option<&'static str> {
        match source {
            Source::Input(index) => Some(self.table.inputs[usize::from(*index)].name),
            _ => None,
        }
    }

    /// The transport input, if a row depends on it and it was not given.
    #[inline]
    pub fn missing_transport(&self) -> Option<Need> {
        self.given_input(self.table.transport?).err()
    }

    /// The conditions, the release and the facts. `is_true` decides the facts about the message itself.
    #[inline]
    pub fn state(&self, is_true: impl Fn(&Fact) -> bool) -> Bits {
        let mut state = Bits(self.choices.conditions, 0).or(Bits::up_to_release(self.choices.release.0));
        match self.table.transport.map(|index| self.input(index)) {
            Some(Value::Transport(Transport::Udp)) => state = state.or(Bits::one(logic::UDP)),
            Some(Value::Transport(Transport::Tcp | Transport::Tls)) => state = state.or(Bits::one(logic::TCP)),
            _ => {}
        }
        for (fact, variable) in self.table.facts.iter().zip(logic::FIRST_TABLE_FACT..) {
            let holds = match (fact, self.request) {
                (Fact::Given(index), _) => self.is_given(*index),
                (Fact::Dialog, _) => self.choices.dialog.is_some(),
                (Fact::Known(source), _) => match (source, self.resolve(source)) {
                    // `Contact: *` has no address.
                    (Source::Verbatim(place), Ok(Value::Bytes(b"*"))) => place.form != Form::Uri,
                    // A field that cannot be used still counts, so that the rows which read it say so.
                    (_, field) => field.err().is_none_or(Need::is_unusable_field),
                },
                (Fact::Request(method), Some(request)) => request.method() == Some(method),
                _ => is_true(fact),
            };
            if holds {
                state = state.or(Bits::one(variable));
            }
        }
        state
    }

    /// What a source stands for while these rows count. A strict router takes the Request-URI only in a request that
    /// still has its route set: by the time that is used up, the target is back in its place (RFC 3261 16.6).
    #[inline]
    pub fn source_under<'s>(&self, source: &'s Source, rows: &RowSet) -> &'s Source {
        let is_past_router = matches!(source, Source::DialogText(DialogText::RequestUri))
            && self.choices.dialog.is_some_and(|side| side.has_strict_router())
            && !rows.has_any(self.table.route_set_rows);
        if is_past_router { &Source::DialogText(DialogText::RemoteTarget) } else { source }
    }

    #[inline]
    pub fn resolve(&self, source: &Source) -> Result<Value<'a>, Need> {
        match *source {
            Source::Literal(text) => Ok(Value::Bytes(text.as_bytes())),
            Source::Number(number) => Ok(Value::Number(number)),
            Source::Input(index) => self.given_input(index),
            Source::DialogText(field) => self.dialog_text(field).map(Value::Bytes),
            Source::DialogNumber(field) => self.dialog_number(field).map(Value::Number),
            _ => self.resolve_from_messages(source),
        }
    }

    /// An input that was given or has a default.
    #[inline]
    pub fn given_input(&self, index: u8) -> Result<Value<'a>, Need> {
        self.set_input(index).map_or_else(|| self.default_or_need(index), |value| Ok(*value))
    }

    #[cold]
    fn default_or_need(&self, index: u8) -> Result<Value<'a>, Need> {
        match self.default(index) {
            Value::Missing => Err(Need::Input(self.table.inputs[usize::from(index)].name)),
            value => Ok(value),
        }
    }

    #[inline]
    pub fn dialog_text(&self, field: DialogText) -> Result<&'a [u8], Need> {
        self.choices.dialog.ok_or(Need::Dialog)?.text_field(field).ok_or(Need::DialogField(field.name()))
    }

    #[inline]
    pub fn dialog_number(&self, field: DialogNumber) -> Result<u32, Need> {
        self.choices.dialog.ok_or(Need::Dialog)?.number_field(field).ok_or(Need::DialogField(field.name()))
    }

    #[inline(never)]
    fn resolve_from_messages(&self, source: &Source) -> Result<Value<'a>, Need> {
        match *source {
            Source::Verbatim(place) => self.verbatim_field(place),
            Source::Field(place) => self.field_value(place),
            Source::RemoteInfoPart(media_type) => {
                let id = self.choices.dialog.ok_or(Need::Dialog)?.remote_info_part(media_type);
                id.map(Value::Bytes).ok_or(Need::InfoPart(media_type))
            }
            Source::RequestPart(media_type) => self.request_part(media_type).map(Value::Bytes),
            Source::Part(part) => Err(Need::Part(self.table.parts[usize::from(part)].name)),
            _ => Err(Need::Argument),
        }
    }

    /// The Content-ID of the request's part of this type.
    fn request_part(&self, media_type: &'static str) -> Result<&'a [u8], Need> {
        self.request.ok_or(Need::Request)?;
        let parts = self.request_parts.ok_or(Need::ReadableRequest("body"))?;
        parts.id_of(media_type).ok_or(Need::RequestPart(media_type))
    }
}
