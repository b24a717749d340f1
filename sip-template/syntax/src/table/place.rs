//! Places in another message: the request, or an input of type `SipMessage`.

use super::{Field, RowId};
use crate::form::Form;
use crate::header::Header;

/// A field of another message. Of a header with several values it is the first value's, unless it is the whole list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Place {
    /// The number of the input, or `None` for the request.
    pub message: Option<u8>,
    /// The header with its name, or `None` for the start line, the body and the whole message.
    pub header: Option<(Header, &'static str)>,
    pub field: Field,
    pub form: Form,
    /// What is added to a number. For a list it is how many entries are added in front, or taken away there.
    pub offset: i32,
}

impl Place {
    pub const fn whole_message(message: Option<u8>) -> Self {
        Self { message, header: None, field: Field::Whole, form: Form::Content, offset: 0 }
    }

    pub fn is_whole_message(&self) -> bool {
        self.header.is_none() && self.field == Field::Whole
    }
}

/// What a copy covers beside the rows: the other parameters and values of a header, or the other headers.
pub struct Rest {
    pub original: Place,
    /// The name of the row's own header, which need not be the original's.
    pub own_name: &'static str,
    /// Each row that takes a parameter or a header out of the copy, with its name. No name stands for all parameters.
    pub exceptions: &'static [(RowId, &'static str)],
}

impl Rest {
    /// Whether a row that counts speaks of the parameter or the header.
    pub fn excepts(&self, name: &[u8], counts: impl Fn(RowId) -> bool) -> bool {
        let names = |excepted: &str| excepted.is_empty() || excepted.as_bytes().eq_ignore_ascii_case(name);
        self.exceptions.iter().any(|(row, excepted)| names(excepted) && counts(*row))
    }
}
