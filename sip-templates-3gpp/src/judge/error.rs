//! Why a judge refuses a claim or an input.

use std::error::Error;
use std::fmt;

use sip_template::{SelectionError, SetupError};

/// The kind of a [`JudgeError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum JudgeErrorKind {
    /// No table has the condition, or it cannot hold with the others. The source is a [`SelectionError`].
    Condition,
    /// There is no such input, or the text does not fit its type. The source is a [`SetupError`].
    Input,
}

/// A claim or an input that a [`Judge`](super::Judge) cannot take.
#[derive(Clone, Copy)]
pub struct JudgeError(Cause);

#[derive(Clone, Copy)]
enum Cause {
    Condition(SelectionError),
    Input(SetupError),
}

impl JudgeError {
    /// The cause.
    pub fn kind(&self) -> JudgeErrorKind {
        match self.0 {
            Cause::Condition(_) => JudgeErrorKind::Condition,
            Cause::Input(_) => JudgeErrorKind::Input,
        }
    }
}

impl From<SelectionError> for JudgeError {
    fn from(error: SelectionError) -> Self {
        Self(Cause::Condition(error))
    }
}

impl From<SetupError> for JudgeError {
    fn from(error: SetupError) -> Self {
        Self(Cause::Input(error))
    }
}

impl fmt::Display for JudgeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Cause::Condition(error) => error.fmt(f),
            Cause::Input(error) => error.fmt(f),
        }
    }
}

/// The same as `Display`, so that `unwrap()` and `?` show a sentence.
impl fmt::Debug for JudgeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Error for JudgeError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        Some(match &self.0 {
            Cause::Condition(error) => error,
            Cause::Input(error) => error,
        })
    }
}
