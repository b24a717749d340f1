//! Why saved text cannot be restored.

use core::fmt;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reason {
    SmallBuffer { given: usize, enough: usize },
    Utf32,
    InvalidUtf16,
    UnevenIndentation,
    CrAndLf,
    BinaryInUtf16,
    BinaryReencoded,
    BinaryLineEnds,
    BinaryIndented,
    DoubtfulLineEnds { declared: usize },
    DoubtfulEnd { declared: usize },
}

impl Reason {
    pub fn on(self, line: usize) -> LoadError {
        LoadError { line: Some(line), reason: self }
    }
}

impl From<Reason> for LoadError {
    fn from(reason: Reason) -> Self {
        Self { line: None, reason }
    }
}

/// Saved text whose original cannot be told: why, and what to do about it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct LoadError {
    line: Option<usize>,
    reason: Reason,
}

impl LoadError {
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
        match self.reason {
            Reason::SmallBuffer { given, enough } => {
                write!(f, "a buffer of {given} bytes is too small; saved::buffer_size gives {enough} for this text")
            }
            Reason::Utf32 => f.write_str("the text is in UTF-32; save it as UTF-8"),
            Reason::InvalidUtf16 => f.write_str("the text is in UTF-16 but has half a character; save it as UTF-8"),
            Reason::UnevenIndentation => {
                f.write_str("this line is not indented as the start line is; indent all lines alike, or none")
            }
            Reason::CrAndLf => write!(f, "the lines above end in a lone CR, but this one has an LF; {AS_SENT}"),
            Reason::BinaryInUtf16 => write!(f, "a binary part does not survive UTF-16; {AS_SENT}"),
            Reason::BinaryReencoded => write!(f, "this binary part has been re-encoded as UTF-8 text; {AS_SENT}"),
            Reason::BinaryLineEnds => {
                write!(f, "line ends were converted in this binary part, or Content-Length is wrong; {AS_SENT}")
            }
            Reason::BinaryIndented => write!(f, "indentation has been put inside this binary part; {AS_SENT}"),
            Reason::DoubtfulLineEnds { declared } => write!(
                f,
                "Content-Length {declared} is either wrong or counted for other line ends than the body seems to \
                 need; {AS_SENT}"
            ),
            Reason::DoubtfulEnd { declared } => write!(
                f,
                "Content-Length {declared} is either wrong or leaves out some of the line ends after the body; \
                 delete those that were not sent"
            ),
        }
    }
}

crate::error_traits!(LoadError);
