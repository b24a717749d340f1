//! What can be wrong with the inputs, the release or the request of a case.

use core::error::Error;
use core::fmt;

use sip_template_syntax::limits;

use super::input::Invalid;
use crate::table::names::UnknownName;
use crate::{ParseError, Release};

/// What a [`SetupError`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SetupErrorKind {
    /// The table has no input of that name.
    UnknownInput,
    /// An input's value does not fit its type, or the field that a row uses it for.
    InvalidInput,
    /// The table does not exist yet in the chosen release.
    ReleaseTooEarly,
    /// The request cannot be read.
    UnreadableRequest,
    /// A response was given as the request.
    NotARequest,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SetupProblem {
    UnknownInput(UnknownName),
    Invalid(&'static str, Invalid),
    Unfit(&'static str, &'static str),
    NotBytes(&'static str),
    TooEarly { table: &'static str, since: Release, chosen: Release },
    UnreadableRequest(ParseError),
    UnreadableMessage(&'static str, ParseError),
    NotARequest,
}

/// A mistake in the test rather than in a message: a wrong input, release or request.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct SetupError(pub(crate) SetupProblem);

impl SetupError {
    /// What is wrong.
    pub fn kind(&self) -> SetupErrorKind {
        match self.0 {
            SetupProblem::UnknownInput(_) => SetupErrorKind::UnknownInput,
            SetupProblem::Invalid(..)
            | SetupProblem::UnreadableMessage(..)
            | SetupProblem::Unfit(..)
            | SetupProblem::NotBytes(_) => SetupErrorKind::InvalidInput,
            SetupProblem::TooEarly { .. } => SetupErrorKind::ReleaseTooEarly,
            SetupProblem::UnreadableRequest(_) => SetupErrorKind::UnreadableRequest,
            SetupProblem::NotARequest => SetupErrorKind::NotARequest,
        }
    }

    /// The name of the input whose value is at fault.
    pub fn input(&self) -> Option<&'static str> {
        match self.0 {
            SetupProblem::Invalid(name, _)
            | SetupProblem::UnreadableMessage(name, _)
            | SetupProblem::Unfit(name, _)
            | SetupProblem::NotBytes(name) => Some(name),
            _ => None,
        }
    }
}

impl fmt::Display for SetupError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            SetupProblem::UnknownInput(name) => write!(f, "there is no input `{name}`"),
            SetupProblem::Invalid(name, invalid) => {
                write!(f, "input {name} is not valid: ")?;
                match invalid {
                    Invalid::Syntax(error) => write!(f, "{error}"),
                    Invalid::Xml(_) => f.write_str("it is not well-formed XML"),
                    Invalid::Number => f.write_str("it is not a decimal number that fits its type"),
                    Invalid::Transport => f.write_str("a transport is udp or tcp"),
                    Invalid::TooLong => write!(
                        f,
                        "with it the captures that need decoding pass {} bytes, which is the limit",
                        limits::DECODED_INPUT_BYTES
                    ),
                    Invalid::Content(why) => f.write_str(why),
                    Invalid::Hex => f.write_str("a key is written as pairs of hex digits"),
                }
            }
            SetupProblem::Unfit(name, why) => write!(f, "input {name} is not valid: {why}"),
            SetupProblem::NotBytes(name) => write!(f, "input {name} takes text, not bytes"),
            SetupProblem::TooEarly { table, since, chosen } => {
                write!(f, "{table} exists since {since}, so not in {chosen}")
            }
            SetupProblem::UnreadableRequest(error) => write!(f, "the request cannot be read: {error}"),
            SetupProblem::UnreadableMessage(name, error) => write!(f, "input {name} is no message: {error}"),
            SetupProblem::NotARequest => f.write_str("what was given as the request is a response"),
        }
    }
}

impl fmt::Debug for SetupError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Error for SetupError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        match &self.0 {
            SetupProblem::Invalid(_, Invalid::Syntax(error)) => Some(error),
            SetupProblem::Invalid(_, Invalid::Xml(error)) => Some(error),
            SetupProblem::UnreadableRequest(error) | SetupProblem::UnreadableMessage(_, error) => Some(error),
            _ => None,
        }
    }
}
