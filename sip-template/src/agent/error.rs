//! Why a step fails.

use std::boxed::Box;
use std::panic::Location;
use std::string::String;
use std::sync::Arc;
use std::{error, fmt, format, io};

use crate::ladder::Ladder;
use crate::{BuildError, Failure};

/// The kind of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A message fails its template, is another than the step expects, or is no SIP.
    Failed,
    /// No row fails, but one needs an input that was not given.
    Inconclusive,
    /// A message has arrived that no step expects.
    Unexpected,
    /// The message did not arrive in time.
    TimedOut,
    /// The peer has closed the connection that the step needs.
    Disconnected,
    /// The template cannot be built. The source is a [`BuildError`].
    Build,
    /// A socket or a file has failed. The source is an [`io::Error`].
    Io,
    /// A queue, a dialog or the recording has reached its limit.
    Limit,
    /// The test asks for what cannot be done, such as a reply without a request.
    Usage,
    /// The other script of [`Network::together`](super::Network::together) has failed.
    Interrupted,
}

/// What went wrong, before the step adds its line and the ladder.
pub(super) struct Problem {
    pub kind: ErrorKind,
    /// It follows the agent's name.
    pub text: String,
    pub cause: Option<Box<dyn error::Error + Send + Sync>>,
}

impl Problem {
    pub fn new(kind: ErrorKind, text: impl Into<String>) -> Self {
        Self { kind, text: text.into(), cause: None }
    }

    pub fn usage(text: impl Into<String>) -> Self {
        Self::new(ErrorKind::Usage, text)
    }

    pub fn io(text: impl fmt::Display, error: io::Error) -> Self {
        Self::new(ErrorKind::Io, format!("{text}: {error}")).because(error)
    }

    pub fn build(error: BuildError) -> Self {
        Self::new(ErrorKind::Build, format!("{error}")).because(error)
    }

    pub fn while_doing(self, action: fmt::Arguments<'_>) -> Self {
        Self { text: format!("cannot {action}: {}", self.text), ..self }
    }

    pub fn because(self, cause: impl error::Error + Send + Sync + 'static) -> Self {
        Self { cause: Some(Box::new(cause)), ..self }
    }
}

/// A step that has failed. `Display` and `Debug` both show your line, the report and the ladder so far:
///
/// ```text
/// at tests/call.rs:14:7, alice: expected 200, and got 486 to INVITE from 127.0.0.1:5060
/// FAIL Status-Line/Status-Code  (RFC 3261 8.2.6)
///   …
///          alice 127.0.0.1:40312                             127.0.0.1:5060
///   0.000  ├─ INVITE sip:bob@example.test ──────────────────>│
///   0.002  │<─ 486 Busy Here (INVITE) ───────────────────────┤  FAIL Response
/// ```
pub struct Error(Box<Details>);

struct Details {
    kind: ErrorKind,
    summary: String,
    cause: Option<Box<dyn error::Error + Send + Sync>>,
    location: &'static Location<'static>,
    ladder: Option<Ladder>,
    /// Tells the network that this error still exists.
    counter: Option<Arc<()>>,
}

impl Error {
    pub(super) fn new(Problem { kind, text, cause }: Problem, location: &'static Location<'static>) -> Self {
        Self(Box::new(Details { kind, summary: text.trim_end().into(), cause, location, ladder: None, counter: None }))
    }

    pub(super) fn during(mut self, ladder: Option<Ladder>, counter: Arc<()>) -> Self {
        (self.0.ladder, self.0.counter) = (ladder, Some(counter));
        self
    }

    /// An error of kind [`ErrorKind::Usage`] at the caller's line, for a function of your own that is made of steps.
    #[track_caller]
    pub fn usage(why: impl fmt::Display) -> Self {
        Self::new(Problem::usage(format!("{why}")), Location::caller())
    }

    /// What went wrong, for a program to match.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The report, if a message was checked and did not pass.
    pub fn report(&self) -> Option<&Failure> {
        self.0.cause.as_ref()?.downcast_ref()
    }

    /// What went wrong in words, with the report but without the line and the ladder.
    pub fn summary(&self) -> &str {
        &self.0.summary
    }

    /// The line of the step.
    pub fn location(&self) -> &'static Location<'static> {
        self.0.location
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "at {}, {}", self.0.location, self.0.summary)?;
        self.0.ladder.iter().try_for_each(|ladder| write!(f, "\n\n{ladder}"))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl error::Error for Error {
    fn source(&self) -> Option<&(dyn error::Error + 'static)> {
        Some(&**self.0.cause.as_ref()?)
    }
}
