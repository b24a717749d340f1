//! The types that a template's inputs can have, and what each accepts.
//!
//! An input's setter takes anything that is [`Accepted`] by its type. Text that does not fit the type is no
//! panic: it is kept, and the build or the check then reports which input is wrong and why.
//!
//! What a check has captured can be passed on as it is. Its quotes, escapes, folds and XML references keep their
//! meaning, and `None` leaves the input not given.
//!
//! | A capture of type | Is accepted by |
//! |---|---|
//! | [`Text`](crate::Text) | every type that takes text, and [`Bytes`] |
//! | [`XmlText`](xml::XmlText) | the same, and [`Markup`], which takes it with its elements |
//! | [`Uri`](crate::Uri) | [`Uri`], [`Text`], and within `<>` [`Uris`], [`Routes`] and [`HeaderValue`] |
//! | [`HeaderValues`] | [`Routes`], [`HeaderValue`], [`Text`], and [`Uris`], which takes just the URIs |
//! | `&[u8]` | [`Bytes`], [`Key`] and [`Own`] |
//!
//! `u16`, `u32` and [`Transport`](crate::Transport) inputs take just those types.

use core::marker::PhantomData;
use core::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use core::ops::{Index, RangeFull};

pub use sip_template_syntax::table::Kind;
use sip_template_syntax::{uri, xml};

use super::encoded::Encoding;
use super::value::KeyMaterial;
#[doc(hidden)]
pub use super::value::{Invalid, Value};
use crate::{HeaderValues, Sink};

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
/// Another SIP message: a `&Message`, or its bytes as anything that is `AsRef<[u8]>`.
pub enum SipMessage {}
/// Text that no report and no `Debug` output shows. Only a value type can use it.
pub enum Password {}
/// Bytes that no report and no `Debug` output shows: bytes, or hex digits as text. Only a value type can use it.
pub enum Key {}
/// A type of your own that is [`Content`], given by reference, or as bytes that stand in for it.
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
        check_markup(content.as_bytes()).map(|()| Self(content))
    }
}

pub(super) fn check_markup(content: &[u8]) -> Result<(), xml::XmlError> {
    let mut reader = xml::Reader::fragment(content)?;
    while reader.read()?.is_some() {}
    Ok(())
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

/// `None` leaves the input not given, so a field of a captures struct can be passed as it is.
impl<'a, K, T: Accepted<'a, K>> Accepted<'a, K> for Option<T> {
    fn into_value(self) -> Value<'a> {
        self.map_or(Value::Missing, T::into_value)
    }
}

macro_rules! from_str {
    ($($kind:ident)*) => {$(
        impl<'a, T: AsRef<str> + ?Sized> Accepted<'a, $kind> for &'a T {
            #[inline]
            fn into_value(self) -> Value<'a> {
                Value::parse(Kind::$kind, self.as_ref().as_bytes())
            }
        }
    )*};
}

from_str!(Text Uri Uris Routes Host HeaderValue Password);

macro_rules! from_captured_text {
    ($($kind:ident)*) => {$(
        impl<'a> Accepted<'a, $kind> for crate::Text<'a> {
            fn into_value(self) -> Value<'a> {
                Value::from_text(Kind::$kind, self)
            }
        }

        impl<'a> Accepted<'a, $kind> for xml::XmlText<'a> {
            fn into_value(self) -> Value<'a> {
                Value::from_xml(Kind::$kind, self)
            }
        }
    )*};
}

from_captured_text!(Text Uri Uris Routes Host HeaderValue Bytes Password Key);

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
        crate::Host::Name(name) => Value::parse(Kind::Host, name.as_bytes()),
        crate::Host::Ip(_) => Value::Host(it),
    };
    Markup<'a>: Markup<'a>, it => Value::Bytes(it.0.as_bytes());
    Markup<'a>: xml::XmlText<'a>, it => Value::parse(Kind::Markup, it.raw().as_bytes());
    Text: crate::Uri<'a>, it => Value::Bytes(uri::bytes(&it));
    Uris: crate::Uri<'a>, it => Encoding::Uri.of(uri::bytes(&it));
    Routes: crate::Uri<'a>, it => Encoding::Uri.of(uri::bytes(&it));
    HeaderValue: crate::Uri<'a>, it => Encoding::Uri.of(uri::bytes(&it));
    Text: HeaderValues<'a>, it => Encoding::Values(it.header).of(it.rest);
    Uris: HeaderValues<'a>, it => Encoding::Values(it.header).of(it.rest);
    Routes: HeaderValues<'a>, it => Encoding::Values(it.header).of(it.rest);
    HeaderValue: HeaderValues<'a>, it => Encoding::Values(it.header).of(it.rest);
    Routes: crate::HeaderValue<'a>, it => Value::from_text(Kind::Routes, it.text());
    HeaderValue: crate::HeaderValue<'a>, it => Value::from_text(Kind::HeaderValue, it.text());
}

/// Indexing by `..` tells text from bytes, be it a `String`, a `Vec<u8>`, an array or a slice.
impl<'a, T: Index<RangeFull> + ?Sized> Accepted<'a, Key> for &'a T
where
    T::Output: KeyMaterial + 'a,
{
    fn into_value(self) -> Value<'a> {
        self[..].as_key()
    }
}

impl<'a, T: AsRef<[u8]> + ?Sized> Accepted<'a, Bytes> for &'a T {
    #[inline]
    fn into_value(self) -> Value<'a> {
        Value::Bytes(self.as_ref())
    }
}

impl<'a, T: AsRef<[u8]> + ?Sized> Accepted<'a, SipMessage> for &'a T {
    fn into_value(self) -> Value<'a> {
        Value::Bytes(self.as_ref())
    }
}

impl<'a> Accepted<'a, SipMessage> for &crate::Message<'a> {
    fn into_value(self) -> Value<'a> {
        Value::Bytes(self.as_bytes())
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

impl<'a, T: Content> Accepted<'a, Own<T>> for &'a [u8] {
    #[inline]
    fn into_value(self) -> Value<'a> {
        Value::Bytes(self)
    }
}
