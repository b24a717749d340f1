//! Why a message cannot be built.

use core::fmt;

use crate::case::exchange::Need;
use crate::{Row, SetupError};

#[derive(Clone, Copy)]
pub(crate) enum Obstacle {
    Setup(SetupError),
    ChecksOnly(&'static str),
    TooSmall {
        needed: usize,
        available: usize,
    },
    TooLong(usize),
    Needs(Option<Row>, Need),
    /// With the input, if the value came from one.
    Unfit(Option<Row>, Option<&'static str>, &'static str),
    BoundaryInPart(&'static str),
    NoPart,
    SeveralParts,
}

/// A message that cannot be built, and what it lacks.
#[derive(Clone, Copy)]
pub struct BuildError(pub(crate) Obstacle);

impl BuildError {
    /// The size that the buffer must have, if that was all that was wrong.
    pub fn needed_size(&self) -> Option<usize> {
        match self.0 {
            Obstacle::TooSmall { needed, .. } => Some(needed),
            _ => None,
        }
    }

    /// The input that was not given, if that was what was wrong.
    pub fn missing_input(&self) -> Option<&'static str> {
        match self.0 {
            Obstacle::Needs(_, Need::Input(name)) => Some(name),
            _ => None,
        }
    }

    /// Names the row of an error that a value type gave.
    pub(crate) fn in_row(mut self, row: Row) -> Self {
        if let Obstacle::Needs(place, _) | Obstacle::Unfit(place, ..) = &mut self.0 {
            place.get_or_insert(row);
        }
        self
    }
}

impl From<SetupError> for BuildError {
    fn from(error: SetupError) -> Self {
        Self(Obstacle::Setup(error))
    }
}

impl fmt::Display for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Obstacle::Needs(Some(row), _) | Obstacle::Unfit(Some(row), ..) => write!(f, "cannot build {row}: "),
            _ => f.write_str("cannot build the message: "),
        }?;
        match self.0 {
            Obstacle::Setup(error) => write!(f, "{error}"),
            Obstacle::ChecksOnly(name) => write!(f, "{name} is declared check_only"),
            Obstacle::TooSmall { needed, available } => {
                write!(f, "it takes {needed} bytes, and there is room for {available}")
            }
            Obstacle::TooLong(length) => write!(f, "it takes {length} bytes, and 1 MiB is the limit"),
            Obstacle::Needs(_, Need::Input(name)) => write!(f, "it needs the input {name}"),
            Obstacle::Needs(_, need) => write!(f, "it needs {need}"),
            Obstacle::Unfit(_, Some(input), why) => write!(f, "input {input} does not fit: {why}"),
            Obstacle::Unfit(_, None, why) => f.write_str(why),
            Obstacle::BoundaryInPart(name) => write!(f, "the multipart's boundary occurs inside the part {name}"),
            Obstacle::NoPart => f.write_str("a multipart needs a part, and the inputs of none were given"),
            Obstacle::SeveralParts => f.write_str("several body parts apply, but Content-Type is no multipart"),
        }
    }
}

crate::error_traits!(BuildError);
