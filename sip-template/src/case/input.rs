//! The types that a template's inputs can have, and what each accepts.
//!
//! An input's setter takes anything that is [`Accepted`] by its type. Text that does not fit the type is no
//! panic: it is kept, and the build or the check then reports which input is wrong and why.
//!
//! `u16`, `u32` and [`Transport`] inputs take just those types.

use core::marker::PhantomData;
use core::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use sip_template_syntax::error::{SyntaxError, SyntaxErrorKind};
use sip_template_syntax::form::Form;
use sip_template_syntax::header::Grammar;
use sip_template_syntax::table::DefaultValue;
pub use sip_template_syntax::table::Kind;
use sip_template_syntax::{chars, host, uri, xml};

use crate::table::names::same_name;
use crate::{Sink, Transport};

/// Any text, from `&str` or `&String`. It is quoted or escaped wherever it is written, or else refused.
pub enum Text {}
/// One URI without `<>`, from text or a [`Uri`](crate::Uri).
pub enum Uri {}
/// URIs with commas between them, each bare or within `<>`.
pub enum Uris {}
/// Entries of a route, as `<sip:a;lr>, <sip:b;lr>`. It may be empty.
pub enum Routes {}
/// A name or an address, from text, a `core::net` address or a [`Host`](crate::Host). IPv6 needs no brackets.
pub enum Host {}
/// A header's value in SIP syntax, parameters included. It must fit the header that it is used in.
pub enum HeaderValue {}
/// The bytes of a body, from anything that is `AsRef<[u8]>`.
pub enum Bytes {}
/// Text that no report and no `Debug` output shows. Only a value type can use it.
pub enum Password {}
/// Bytes that no report and no `Debug` output shows: a `&[u8]`, or hex digits as text. Only a value type can use it.
pub enum Key {}
/// A type of your own that is [`Content`], given by reference or as [`Raw`] bytes.
pub struct Own<T: ?Sized>(PhantomData<T>);

/// Bytes that stand in for a typed input as they are: to replay a capture, or to send something wrong on purpose.
#[derive(Clone, Copy, Debug)]
pub struct Raw<'a>(pub &'a [u8]);

/// XML that is meant as markup. All other text is escaped where it is written into XML.
#[derive(Clone, Copy, Debug)]
pub struct Markup<'a>(&'a str);

impl<'a> Markup<'a> {
    /// Accepts the content of an element: text and balanced elements that declare the prefixes they use.
    ///
    /// # Errors
    /// If it is not well-formed.
    pub fn new(content: &'a str) -> Result<Self, xml::XmlError> {
        let mut reader = xml::Reader::fragment(content.as_bytes())?;
        while reader.read()?.is_some() {}
        Ok(Self(content))
    }
}

/// A typed input that turns itself into the bytes of a body part.
pub trait Content: Sync {
    /// Writes the bytes, the same each time.
    ///
    /// # Errors
    /// Why the value cannot be written. The build fails with these words.
    fn write_to(&self, sink: &mut dyn Sink) -> Result<(), &'static str>;
}

/// What an input of type `K` can be set from.
#[diagnostic::on_unimplemented(
    message = "an input of type `{K}` cannot be set from `{Self}`",
    note = "the documentation of `sip_template::input` lists what each type accepts"
)]
pub trait Accepted<'a, K> {
    #[doc(hidden)]
    fn into_value(self) -> Value<'a>;
}

macro_rules! from_text {
    ($($kind:ident)*) => {$(
        impl<'a, T: AsRef<str> + ?Sized> Accepted<'a, $kind> for &'a T {
            #[inline]
            fn into_value(self) -> Value<'a> {
                Value::parse(Kind::$kind, self.as_ref())
            }
        }
    )*};
}

from_text!(Text Uri Uris Routes Host HeaderValue Password);

macro_rules! accepted {
    ($($kind:ty: $from:ty, $value:ident => $result:expr;)*) => {$(
        impl<'a> Accepted<'a, $kind> for $from {
            #[inline]
            fn into_value(self) -> Value<'a> {
                let $value = self;
                $result
            }
        }
    )*};
}

accepted! {
    Uri: crate::Uri<'a>, it => Value::Bytes(uri::bytes(&it));
    Host: IpAddr, it => Value::Host(crate::Host::Ip(it));
    Host: Ipv4Addr, it => Value::Host(crate::Host::Ip(it.into()));
    Host: Ipv6Addr, it => Value::Host(crate::Host::Ip(it.into()));
    Host: crate::Host<'a>, it => match it {
        crate::Host::Name(name) => Value::parse(Kind::Host, name),
        crate::Host::Ip(_) => Value::Host(it),
    };
    Markup<'a>: Markup<'a>, it => Value::Bytes(it.0.as_bytes());
    Key: &'a [u8], it => Value::Bytes(it);
    Key: &'a str, it => Value::parse(Kind::Key, it);
}

impl<'a, const N: usize> Accepted<'a, Key> for &'a [u8; N] {
    fn into_value(self) -> Value<'a> {
        Value::Bytes(self)
    }
}

impl<'a, T: AsRef<[u8]> + ?Sized> Accepted<'a, Bytes> for &'a T {
    #[inline]
    fn into_value(self) -> Value<'a> {
        Value::Bytes(self.as_ref())
    }
}

impl<'a, T: Content> Accepted<'a, Own<T>> for &'a T {
    #[inline]
    fn into_value(self) -> Value<'a> {
        Value::Content(self)
    }
}

impl<'a, T: Content> Accepted<'a, Own<T>> for Raw<'a> {
    #[inline]
    fn into_value(self) -> Value<'a> {
        Value::Bytes(self.0)
    }
}

/// What an input, a dialog or a request holds.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub enum Value<'a> {
    Missing,
    Bytes(&'a [u8]),
    /// A list of tokens with parameters that has proved valid. It is stored as `Bytes`.
    TokenList(&'a [u8]),
    Hex(&'a [u8]),
    Number(u32),
    Host(crate::Host<'a>),
    Transport(Transport),
    Content(&'a dyn Content),
    Invalid(Invalid),
}

#[doc(hidden)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Invalid {
    Syntax(SyntaxError),
    Xml(xml::XmlError),
    Number,
    Transport,
    Hex,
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
    pub(crate) fn parse(kind: Kind, text: &'a str) -> Self {
        let bytes = text.as_bytes();
        let number = |most: u32| chars::decimal(text.trim().as_bytes()).filter(|&number| number <= most);
        let read = match kind {
            Kind::HeaderValue if Form::Sequence(Grammar::TokenWithParameters).check(bytes).is_ok() => {
                return Self::TokenList(bytes);
            }
            Kind::Uri => uri::parse(bytes).map(|_| Self::Bytes(bytes)),
            Kind::Uris if chars::trim(bytes).is_empty() => Err(SyntaxErrorKind::EmptyValue.within(bytes)),
            Kind::Uris => uri::list(bytes).try_for_each(|uri| uri.map(drop)).map(|()| Self::Bytes(bytes)),
            Kind::Routes if chars::trim(bytes).is_empty() => Ok(Self::Bytes(&[])),
            Kind::Routes => Form::Sequence(Grammar::Route).check(bytes).map(|()| Self::Bytes(chars::trim(bytes))),
            Kind::Host => host::parse(bytes).map(Self::Host),
            Kind::U16 => return number(u16::MAX.into()).map_or(Self::Invalid(Invalid::Number), Self::Number),
            Kind::U32 => return number(u32::MAX).map_or(Self::Invalid(Invalid::Number), Self::Number),
            Kind::Transport => {
                let named = [Transport::Udp, Transport::Tcp].into_iter().find(|it| same_name(it.token(), text));
                return named.map_or(Self::Invalid(Invalid::Transport), Self::Transport);
            }
            Kind::Markup => {
                return Markup::new(text)
                    .map_or_else(|error| Self::Invalid(Invalid::Xml(error)), |_| Self::Bytes(bytes));
            }
            Kind::Key
                if !bytes.is_empty() && bytes.len().is_multiple_of(2) && bytes.iter().all(u8::is_ascii_hexdigit) =>
            {
                return Self::Hex(bytes);
            }
            Kind::Key => return Self::Invalid(Invalid::Hex),
            _ => return Self::Bytes(bytes),
        };
        read.unwrap_or_else(|flaw| Self::Invalid(Invalid::Syntax(flaw.locate(bytes))))
    }
}
