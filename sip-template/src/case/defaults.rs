//! Inputs that are kept by name, and given to any case that lacks them.

use std::collections::BTreeMap;
use std::string::ToString;
use std::vec::Vec;
use std::{fmt, vec};

use super::Case;
use super::encoded::DecodedBytes;
use super::input::{Invalid, Kind, Value};
use crate::{InputSet, Transport};

/// The value of an input, which borrows nothing.
#[derive(Clone)]
enum Owned {
    /// It is read by the type that the table declares.
    Text(Vec<u8>),
    /// A body or a key, which is taken as it is.
    Bytes(Vec<u8>),
    Plain(Value<'static>),
}

impl Owned {
    fn of(kind: Kind, value: Value<'_>) -> Self {
        let text = |value: &dyn fmt::Display| Self::Text(value.to_string().into());
        match value {
            Value::Bytes(bytes) if matches!(kind, Kind::Bytes | Kind::Key) => Self::Bytes(bytes.into()),
            Value::Bytes(bytes) | Value::Hex(bytes) => Self::Text(bytes.into()),
            Value::Number(number) => text(&number),
            Value::Host(host) => text(&host),
            Value::Encoded(capture) => {
                let mut decoded = DecodedBytes::new();
                match capture.decode(kind, &mut decoded) {
                    Ok(()) => Self::Text(decoded.to_vec()),
                    Err(_) => Self::Plain(Value::Invalid(Invalid::TooLong)),
                }
            }
            Value::Content(content) => {
                let mut bytes = vec![];
                match content.write_to(&mut bytes) {
                    Ok(()) => Self::Bytes(bytes),
                    Err(why) => Self::Plain(Value::Invalid(Invalid::Content(why))),
                }
            }
            Value::Transport(transport) => Self::Plain(Value::Transport(transport)),
            Value::Invalid(invalid) => Self::Plain(Value::Invalid(invalid)),
            Value::Missing => Self::Plain(Value::Missing),
        }
    }

    fn read(&self, kind: Kind) -> Value<'_> {
        match self {
            Self::Bytes(bytes) if matches!(kind, Kind::Bytes | Kind::Key) => Value::Bytes(bytes),
            Self::Plain(Value::Transport(transport)) if kind != Kind::Transport => {
                Value::parse(kind, transport.token().as_bytes())
            }
            Self::Text(text) | Self::Bytes(text) => Value::parse(kind, text),
            Self::Plain(value) => *value,
        }
    }
}

/// Inputs by name, which an agent gives to each template that has an input of that name and no value for it.
#[derive(Clone, Default)]
pub struct Defaults(BTreeMap<&'static str, Owned>);

impl Defaults {
    /// Sets an input from text. A template reads it by the type that it declares.
    pub fn set(&mut self, name: &'static str, text: impl fmt::Display) {
        self.set_bytes(name, text.to_string().as_bytes());
    }

    /// Copies each input that was given in the set.
    pub fn extend(&mut self, set: &impl InputSet) {
        let (declared, given) = set.__declared_and_given();
        for (input, &value) in declared.iter().zip(given.values).filter(|(_, it)| !matches!(it, Value::Missing)) {
            self.0.insert(input.name, Owned::of(input.kind, value));
        }
    }

    /// The input of this name, if it is a port number.
    pub fn port(&self, name: &str) -> Option<u16> {
        if let Value::Number(port) = self.0.get(name)?.read(Kind::U16) { port.try_into().ok() } else { None }
    }

    /// Leaves an input not given.
    pub fn remove(&mut self, name: &str) {
        self.0.remove(name);
    }

    pub(crate) fn set_bytes(&mut self, name: &'static str, text: &[u8]) {
        self.0.insert(name, Owned::Text(text.into()));
    }

    pub(crate) fn set_transport(&mut self, transport: Transport) {
        self.0.insert("transport", Owned::Plain(Value::Transport(transport)));
    }

    /// Gives `case` each of these inputs that it lacks, but for those named in `except`.
    pub(crate) fn fill<'a>(&'a self, case: &mut Case<'a>, except: &[&str]) {
        let table = case.choices.table;
        let given = case.inputs.borrow().given | case.choices.shared.given << table.own_inputs;
        for (index, input) in table.inputs.iter().enumerate().filter(|(index, _)| given >> index & 1 == 0) {
            let name = input.own_name();
            if let Some(owned) = self.0.get(name).filter(|_| !except.contains(&name)) {
                case.inputs.put(index, owned.read(input.kind));
            }
        }
    }
}

/// Shows only the names, since a value may be a key.
impl fmt::Debug for Defaults {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.0.keys()).finish()
    }
}
