//! The value of an input, read from text by the input's type.
#![allow(missing_docs)]

use sip_template_syntax::error::{SyntaxError, SyntaxErrorKind};
use sip_template_syntax::form::Form;
use sip_template_syntax::header::Grammar;
use sip_template_syntax::table::{DefaultValue, Kind};
use sip_template_syntax::{chars, host, uri, xml};

use super::encoded::Encoded;
use super::input::{Content, check_markup};
use crate::Transport;
use crate::table::names::same_name;

/// What an input, a dialog or a request holds.
#[derive(Clone, Copy)]
pub enum Value<'a> {
    Missing,
    Bytes(&'a [u8]),
    /// A capture that is decoded when a build or a check starts, so no row meets one.
    Encoded(Encoded<'a>),
    Hex(&'a [u8]),
    Number(u32),
    Host(crate::Host<'a>),
    Transport(Transport),
    Content(&'a dyn Content),
    Invalid(Invalid),
}

/// Why text does not fit the type of its input.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Invalid {
    Syntax(SyntaxError),
    Xml(xml::XmlError),
    Number,
    Transport,
    Hex,
    /// The captures that need decoding pass their limit.
    TooLong,
    /// A type of the user's own cannot be written, for this reason.
    Content(&'static str),
}

impl From<DefaultValue> for Value<'_> {
    fn from(default: DefaultValue) -> Self {
        match default {
            DefaultValue::Text(text) => Self::Bytes(text.as_bytes()),
            DefaultValue::Number(number) => Self::Number(number),
            DefaultValue::Host(host) => Self::Host(host),
            DefaultValue::Transport(transport) => Self::Transport(transport),
        }
    }
}

impl<'a> Value<'a> {
    /// Reads an input from text.
    #[inline]
    pub(crate) fn parse(kind: Kind, bytes: &'a [u8]) -> Self {
        let number = |most: u32| chars::decimal(bytes.trim_ascii()).filter(|&number| number <= most);
        let read = match kind {
            Kind::Uri => uri::parse(bytes).map(|_| Self::Bytes(bytes)),
            Kind::Uris if chars::trim(bytes).is_empty() => Err(SyntaxErrorKind::EmptyValue.within(bytes)),
            Kind::Uris => uri::list(bytes).try_for_each(|uri| uri.map(drop)).map(|()| Self::Bytes(bytes)),
            Kind::Routes if chars::trim(bytes).is_empty() => Ok(Self::Bytes(&[])),
            Kind::Routes => Form::Sequence(Grammar::Route).check(bytes).map(|()| Self::Bytes(chars::trim(bytes))),
            Kind::Host => host::parse(bytes).map(Self::Host),
            Kind::U16 => return number(u16::MAX.into()).map_or(Self::Invalid(Invalid::Number), Self::Number),
            Kind::U32 => return number(u32::MAX).map_or(Self::Invalid(Invalid::Number), Self::Number),
            Kind::Transport => {
                let named =
                    [Transport::Udp, Transport::Tcp].into_iter().find(|it| same_name(it.token(), chars::ascii(bytes)));
                return named.map_or(Self::Invalid(Invalid::Transport), Self::Transport);
            }
            Kind::Markup => {
                return check_markup(bytes)
                    .map_or_else(|error| Self::Invalid(Invalid::Xml(error)), |()| Self::Bytes(bytes));
            }
            Kind::Key
                if !bytes.is_empty() && bytes.len().is_multiple_of(2) && bytes.iter().all(u8::is_ascii_hexdigit) =>
            {
                return Self::Hex(bytes);
            }
            Kind::Key => return Self::Invalid(Invalid::Hex),
            _ => return Self::Bytes(bytes),
        };
        read.unwrap_or_else(|error| Self::Invalid(Invalid::Syntax(error.locate(bytes))))
    }
}

/// A key is given as its bytes, or as text that spells them in hex.
pub trait KeyMaterial {
    fn as_key(&self) -> Value<'_>;
}

impl KeyMaterial for [u8] {
    fn as_key(&self) -> Value<'_> {
        Value::Bytes(self)
    }
}

impl KeyMaterial for str {
    fn as_key(&self) -> Value<'_> {
        Value::parse(Kind::Key, self.as_bytes())
    }
}
