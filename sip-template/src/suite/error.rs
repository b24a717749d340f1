//! Why a case gives no suite.

use alloc::boxed::Box;
use core::error::Error;
use core::fmt;

use crate::{BuildError, Failure};

/// What a [`SuiteError`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SuiteErrorKind {
    /// The valid message cannot be built. The error's source is the [`BuildError`].
    Build,
    /// The message to start from fails its table, or the set-up is unusable. The error's source is the [`Failure`].
    Check,
}

/// There is no valid message to derive the others from.
#[derive(Clone)]
pub struct SuiteError(Box<Cause>);

#[derive(Clone)]
enum Cause {
    Build(BuildError),
    Check(Failure),
}

impl SuiteError {
    /// What is wrong.
    pub fn kind(&self) -> SuiteErrorKind {
        match *self.0 {
            Cause::Build(_) => SuiteErrorKind::Build,
            Cause::Check(_) => SuiteErrorKind::Check,
        }
    }
}

impl From<BuildError> for SuiteError {
    fn from(error: BuildError) -> Self {
        Self(Box::new(Cause::Build(error)))
    }
}

impl From<Failure> for SuiteError {
    fn from(failure: Failure) -> Self {
        Self(Box::new(Cause::Check(failure)))
    }
}

impl fmt::Display for SuiteError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &*self.0 {
            Cause::Build(error) => error.fmt(f),
            Cause::Check(failure) => write!(f, "a suite starts from a valid message, but {failure}"),
        }
    }
}

/// The same as `Display`, so that `unwrap()` and `?` show a sentence.
impl fmt::Debug for SuiteError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Error for SuiteError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        Some(match &*self.0 {
            Cause::Build(error) => error,
            Cause::Check(failure) => failure,
        })
    }
}
