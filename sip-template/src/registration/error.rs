//! Why a registration refuses a message.

use core::fmt;

use sip_template_syntax::limits;

use crate::ParseError;
use crate::store::Full;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cause {
    Unreadable(ParseError),
    NotARegister,
    Foreign(&'static str),
    UnknownRequest,
    TooLarge,
}

/// A message that a [`Registration`](super::Registration) cannot take in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct RegistrationError(pub(super) Cause);

/// The kind of a [`RegistrationError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RegistrationErrorKind {
    /// The message, or a header that the registration needs, is missing or malformed. The source is a [`ParseError`].
    Unreadable,
    /// The message is no REGISTER and answers none, or the first message is a response.
    NotARegister,
    /// The message is about another address of record, or answers a request with another Call-ID.
    OtherRegistration,
    /// The message answers a REGISTER that the registration was not given.
    UnknownRequest,
    /// The registration would need more bytes than the limit.
    TooLarge,
}

impl RegistrationError {
    /// What went wrong, for a program to match.
    pub fn kind(&self) -> RegistrationErrorKind {
        match self.0 {
            Cause::Unreadable(_) => RegistrationErrorKind::Unreadable,
            Cause::NotARegister => RegistrationErrorKind::NotARegister,
            Cause::Foreign(_) => RegistrationErrorKind::OtherRegistration,
            Cause::UnknownRequest => RegistrationErrorKind::UnknownRequest,
            Cause::TooLarge => RegistrationErrorKind::TooLarge,
        }
    }
}

impl From<ParseError> for Cause {
    fn from(error: ParseError) -> Self {
        Self::Unreadable(error)
    }
}

impl From<Full> for Cause {
    fn from(_: Full) -> Self {
        Self::TooLarge
    }
}

impl fmt::Display for RegistrationError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Cause::Unreadable(error) => write!(f, "the registration cannot use this message: {error}"),
            Cause::NotARegister => {
                f.write_str("a registration starts with a REGISTER, and takes only those and their responses")
            }
            Cause::Foreign(field) => write!(f, "the message belongs to another registration: its {field} differs"),
            Cause::UnknownRequest => {
                f.write_str("the response's CSeq is that of a REGISTER which the registration was not given")
            }
            Cause::TooLarge => {
                write!(
                    f,
                    "the registration would need more than {} bytes, which is the limit",
                    limits::REGISTRATION_BYTES
                )
            }
        }
    }
}

/// The same as `Display`, so that `unwrap()` and `?` show a sentence.
impl fmt::Debug for RegistrationError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl core::error::Error for RegistrationError {
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        match &self.0 {
            Cause::Unreadable(error) => Some(error),
            _ => None,
        }
    }
}
