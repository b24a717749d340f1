//! Why a trace cannot be read any further.

use std::borrow::Cow;
use std::boxed::Box;
use std::path::Path;
use std::string::ToString;
use std::{fmt, io};

use super::{Loss, LossKind, Position};

/// The cause of a [`TraceError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TraceErrorKind {
    /// The file or the reader failed.
    Io,
    /// The content is neither a capture in a supported format nor text with a SIP message.
    UnknownFormat,
    /// The file ends in the middle of a packet or of its compressed data.
    Truncated,
    /// The file breaks the rules of its format.
    Corrupt,
    /// The recording lost something. Only [`Trace::messages`](super::Trace::messages) makes that an error.
    Loss(LossKind),
}

/// A trace that cannot be read: where, and why.
pub struct TraceError {
    kind: TraceErrorKind,
    words: Cow<'static, str>,
    position: Option<Position>,
    path: Option<Box<Path>>,
    source: Option<io::Error>,
}

impl TraceError {
    /// The cause.
    pub fn kind(&self) -> TraceErrorKind {
        self.kind
    }

    /// The packet or the line at which reading failed, unless it failed at the very start.
    pub fn position(&self) -> Option<Position> {
        self.position
    }

    pub(super) fn new(kind: TraceErrorKind, words: impl Into<Cow<'static, str>>) -> Self {
        Self { kind, words: words.into(), position: None, path: None, source: None }
    }

    pub(super) fn lost(loss: Loss) -> Self {
        Self::new(TraceErrorKind::Loss(loss.kind()), loss.kind().to_string()).at(loss.position())
    }

    pub(super) fn at(self, position: Position) -> Self {
        Self { position: Some(position), ..self }
    }

    pub(super) fn in_file(self, path: Option<&Path>) -> Self {
        Self { path: path.map(Box::from), ..self }
    }
}

impl From<io::Error> for TraceError {
    fn from(error: io::Error) -> Self {
        let (kind, words) = match error.kind() {
            io::ErrorKind::UnexpectedEof => (TraceErrorKind::Truncated, "the file is cut short"),
            // The decoders of gzip and UTF-16 report bad data this way.
            io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData => {
                (TraceErrorKind::Corrupt, "the file is corrupt")
            }
            _ => (TraceErrorKind::Io, "the file cannot be read"),
        };
        let words = std::format!("{words}: {error}");
        Self { source: Some(error), ..Self::new(kind, words) }
    }
}

impl fmt::Display for TraceError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(path) = &self.path {
            write!(f, "{}: ", path.display())?;
        }
        if let Some(position) = self.position {
            write!(f, "{position}: ")?;
        }
        f.write_str(&self.words)
    }
}

/// The same as `Display`, so that `unwrap()` and `?` show a sentence.
impl fmt::Debug for TraceError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for TraceError {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.source.as_ref().map(|error| error as _)
    }
}
