//! Why a message cannot be built.

use core::error::Error;
use core::fmt;

use crate::case::exchange::Need;
use crate::{Row, SetupError};

/// What a [`BuildError`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BuildErrorKind {
    /// An input, the release or the request is unusable. The error's source is the [`SetupError`].
    Setup,
    /// The template is declared `check_only`.
    CheckOnly,
    /// The buffer or the sink has too little room. [`BuildError::needed_size`] says how much it takes.
    BufferTooSmall,
    /// The message would pass the limit of 1 MiB, or a line that a fact reads would pass its limit.
    TooLong,
    /// An input was not given. [`BuildError::missing_input`] names it.
    MissingInput,
    /// A row needs the dialog, another message or a body part, or a field that these lack.
    MissingContext,
    /// A value does not fit the field that it is written to.
    InvalidValue,
    /// The parts that apply give no valid body.
    InvalidBody,
    /// Whichever rows are written, they undo a fact such as `has(…)` that they depend on.
    Contradiction,
}

#[derive(Clone, Copy)]
pub(crate) enum BuildProblem {
    Setup(SetupError),
    CheckOnly(&'static str),
    TooSmall { needed: usize, available: usize },
    TooLong(usize),
    Needs(Need),
    Unfit { input: Option<&'static str>, why: &'static str },
    BoundaryInPart(&'static str),
    NoPart,
    SeveralParts,
    Contradiction,
    LongLine(&'static str),
}

/// A message that cannot be built, and what it lacks.
#[derive(Clone, Copy)]
pub struct BuildError {
    problem: BuildProblem,
    row: Option<Row>,
}

impl BuildError {
    /// What is wrong.
    pub fn kind(&self) -> BuildErrorKind {
        match self.problem {
            BuildProblem::Setup(_) => BuildErrorKind::Setup,
            BuildProblem::CheckOnly(_) => BuildErrorKind::CheckOnly,
            BuildProblem::TooSmall { .. } => BuildErrorKind::BufferTooSmall,
            BuildProblem::Contradiction => BuildErrorKind::Contradiction,
            BuildProblem::TooLong(_) | BuildProblem::LongLine(_) => BuildErrorKind::TooLong,
            BuildProblem::Needs(Need::Input(_)) => BuildErrorKind::MissingInput,
            BuildProblem::Needs(_) => BuildErrorKind::MissingContext,
            BuildProblem::Unfit { .. } => BuildErrorKind::InvalidValue,
            BuildProblem::BoundaryInPart(_) | BuildProblem::NoPart | BuildProblem::SeveralParts => {
                BuildErrorKind::InvalidBody
            }
        }
    }

    /// The row that could not be written, if the error is about one.
    pub fn row(&self) -> Option<Row> {
        self.row
    }

    /// The size that the buffer must have, if that was all that was wrong.
    pub fn needed_size(&self) -> Option<usize> {
        if let BuildProblem::TooSmall { needed, .. } = self.problem { Some(needed) } else { None }
    }

    /// The input that was not given, if that was what was wrong.
    pub fn missing_input(&self) -> Option<&'static str> {
        if let BuildProblem::Needs(Need::Input(name)) = self.problem { Some(name) } else { None }
    }

    pub(crate) fn needs(need: Need) -> Self {
        BuildProblem::Needs(need).into()
    }

    pub(crate) fn unfit(input: Option<&'static str>, why: &'static str) -> Self {
        BuildProblem::Unfit { input, why }.into()
    }

    /// Names the row of an error about a value, unless a row within it is named already.
    #[cold]
    pub(crate) fn in_row(mut self, row: Row) -> Self {
        if matches!(self.problem, BuildProblem::Needs(_) | BuildProblem::Unfit { .. }) {
            self.row.get_or_insert(row);
        }
        self
    }
}

impl From<BuildProblem> for BuildError {
    fn from(problem: BuildProblem) -> Self {
        Self { problem, row: None }
    }
}

impl From<SetupError> for BuildError {
    fn from(error: SetupError) -> Self {
        BuildProblem::Setup(error).into()
    }
}

impl fmt::Display for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.row {
            Some(row) => write!(f, "cannot build {row}: "),
            None => f.write_str("cannot build the message: "),
        }?;
        match self.problem {
            BuildProblem::Setup(error) => write!(f, "{error}"),
            BuildProblem::CheckOnly(name) => write!(f, "{name} is declared check_only"),
            BuildProblem::TooSmall { needed, available } => {
                write!(f, "it takes {needed} bytes, and there is room for {available}")
            }
            BuildProblem::TooLong(length) => write!(f, "it takes {length} bytes, and 1 MiB is the limit"),
            BuildProblem::Needs(Need::Input(name)) => write!(f, "it needs the input {name}"),
            BuildProblem::Needs(need) => write!(f, "it needs {need}"),
            BuildProblem::Unfit { input: Some(input), why } => write!(f, "input {input} does not fit: {why}"),
            BuildProblem::Unfit { input: None, why } => f.write_str(why),
            BuildProblem::BoundaryInPart(name) => write!(f, "the multipart's boundary occurs inside the part {name}"),
            BuildProblem::Contradiction => {
                f.write_str("whichever rows are written, they undo a fact about the message that they depend on")
            }
            BuildProblem::LongLine(header) => {
                write!(f, "a fact reads a line of {header} that is longer than 2048 bytes, which is the limit")
            }
            BuildProblem::NoPart => f.write_str("a multipart needs a part, and the inputs of none were given"),
            BuildProblem::SeveralParts => f.write_str("several body parts apply, but Content-Type is no multipart"),
        }
    }
}

/// The same as `Display`, so that `unwrap()` and `?` show a sentence.
impl fmt::Debug for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Error for BuildError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        if let BuildProblem::Setup(error) = &self.problem { Some(error) } else { None }
    }
}
