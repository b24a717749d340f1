//! Why saved text cannot be restored.

use core::fmt;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cause {
    SmallBuffer { given: usize, enough: usize },
    Utf32,
    InvalidUtf16,
    UnevenIndentation,
    CrAndLf,
    BinaryInUtf16,
    BinaryReencoded,
    BinaryLineEnds,
    BinaryIndented,
    BinaryPadded,
    AmbiguousLineEnds { declared: usize },
    AmbiguousEnd { declared: usize },
    AmbiguousSpaces { declared: usize },
}

impl Cause {
    pub fn on(self, line: usize) -> LoadError {
        LoadError { line: Some(line), cause: self }
    }
}

impl From<Cause> for LoadError {
    fn from(cause: Cause) -> Self {
        Self { line: None, cause }
    }
}

/// Saved text whose original cannot be told: why, and what to do about it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct LoadError {
    line: Option<usize>,
    cause: Cause,
}

/// The kind of a [`LoadError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LoadErrorKind {
    /// The buffer is too small. [`buffer_size`](super::buffer_size) gives one that is enough.
    BufferTooSmall,
    /// The text is in UTF-32, or in UTF-16 with half a character.
    Encoding,
    /// A line is not indented as the start line is.
    UnevenIndentation,
    /// Some lines end in a lone CR and others in LF.
    MixedLineEnds,
    /// Saving has changed a binary part.
    DamagedBinaryPart,
    /// Content-Length may be wrong, or may be right for a body that saving has changed.
    AmbiguousLength,
}

impl LoadError {
    /// What went wrong, for a program to match.
    pub fn kind(&self) -> LoadErrorKind {
        match self.cause {
            Cause::SmallBuffer { .. } => LoadErrorKind::BufferTooSmall,
            Cause::Utf32 | Cause::InvalidUtf16 => LoadErrorKind::Encoding,
            Cause::UnevenIndentation => LoadErrorKind::UnevenIndentation,
            Cause::CrAndLf => LoadErrorKind::MixedLineEnds,
            Cause::BinaryInUtf16
            | Cause::BinaryReencoded
            | Cause::BinaryLineEnds
            | Cause::BinaryIndented
            | Cause::BinaryPadded => LoadErrorKind::DamagedBinaryPart,
            Cause::AmbiguousLineEnds { .. } | Cause::AmbiguousEnd { .. } | Cause::AmbiguousSpaces { .. } => {
                LoadErrorKind::AmbiguousLength
            }
        }
    }

    /// The line of the saved text, counted from 1, if the cause lies in one.
    pub fn line(&self) -> Option<usize> {
        self.line
    }
}

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const AS_SENT: &str = "save the message again as the bytes that were sent";
        if let Some(line) = self.line {
            write!(f, "line {line}: ")?;
        }
        match self.cause {
            Cause::SmallBuffer { given, enough } => {
                write!(f, "a buffer of {given} bytes is too small; saved::buffer_size gives {enough} for this text")
            }
            Cause::Utf32 => f.write_str("the text is in UTF-32; save it as UTF-8"),
            Cause::InvalidUtf16 => f.write_str("the text is in UTF-16 but has half a character; save it as UTF-8"),
            Cause::UnevenIndentation => {
                f.write_str("this line is not indented as the start line is; indent all lines alike, or none")
            }
            Cause::CrAndLf => write!(f, "the lines above end in a lone CR, but this one has an LF; {AS_SENT}"),
            Cause::BinaryInUtf16 => write!(f, "a binary part does not survive UTF-16; {AS_SENT}"),
            Cause::BinaryReencoded => write!(f, "this binary part has been re-encoded as UTF-8 text; {AS_SENT}"),
            Cause::BinaryLineEnds => {
                write!(f, "line ends were converted in this binary part, or Content-Length is wrong; {AS_SENT}")
            }
            Cause::BinaryIndented => write!(f, "indentation has been put inside this binary part; {AS_SENT}"),
            Cause::BinaryPadded => {
                write!(f, "the spaces at the ends of the lines cannot be told from this binary part's bytes; {AS_SENT}")
            }
            Cause::AmbiguousSpaces { declared } => write!(
                f,
                "Content-Length {declared} is either wrong or counts some of the spaces at the ends of the body's \
                 lines; delete those that were not sent"
            ),
            Cause::AmbiguousLineEnds { declared } => write!(
                f,
                "Content-Length {declared} is either wrong or counted for other line ends than the body seems to \
                 need; {AS_SENT}"
            ),
            Cause::AmbiguousEnd { declared } => write!(
                f,
                "Content-Length {declared} is either wrong or leaves out some of the line ends after the body; \
                 delete those that were not sent"
            ),
        }
    }
}

crate::error_traits!(LoadError);
