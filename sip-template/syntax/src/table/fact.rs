//! What a Cond cell can name beside conditions.

use super::{Field, Source};
use crate::header::Header;

/// Something about the exchange, or about the message itself.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fact {
    /// The request has this method.
    Request(&'static str),
    /// The input of this number was set.
    Given(u8),
    /// The dialog was given.
    Dialog,
    /// The dialog or another message has this field.
    Known(Source),
    Body,
    /// The body has a part of this media type.
    BodyOf(&'static str),
    /// The status code is this one or a higher one. Two such facts make a range, and their order is all that ties them.
    StatusFrom(u16),
    Has(HeaderFact),
}

/// That the message has a header, or that at least `count` of the header's values have a field.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct HeaderFact {
    pub header: Header,
    pub name: &'static str,
    pub field: Option<Field>,
    pub count: u8,
}

impl Fact {
    /// Whether only the message that is built or checked can tell.
    pub fn is_about_message(&self) -> bool {
        matches!(self, Self::Body | Self::BodyOf(_) | Self::StatusFrom(_) | Self::Has(_))
    }

    /// Whether `other` holds wherever this fact does.
    pub fn implies(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::BodyOf(_), Self::Body) => true,
            (Self::StatusFrom(ours), Self::StatusFrom(theirs)) => ours >= theirs,
            (Self::Has(ours), Self::Has(theirs)) if ours.name.eq_ignore_ascii_case(theirs.name) => {
                theirs.field.is_none() || theirs.field == ours.field && ours.count >= theirs.count
            }
            (Self::Known(Source::DialogText(_) | Source::DialogNumber(_)), Self::Dialog) => true,
            (Self::Known(Source::Verbatim(place)), Self::Given(input)) => place.message == Some(*input),
            (Self::Known(Source::Verbatim(ours)), Self::Known(Source::Verbatim(theirs))) => {
                ours == theirs || ours.message == theirs.message && theirs.is_whole_message()
            }
            _ => self == other,
        }
    }
}
