//! Why a dialog refuses a message.

use core::fmt;

use sip_template_syntax::limits;

use crate::ParseError;
use crate::store::Full;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cause {
    Unreadable(ParseError),
    NotAnOpener,
    NotAnAnswer,
    NoFromTag,
    NoToTag,
    StarContact,
    Foreign(&'static str),
    TooManyForks,
    TooLarge { limit: usize },
}

/// A message that a [`Dialog`](super::Dialog) cannot take in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct DialogError(pub(super) Cause);

/// The kind of a [`DialogError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DialogErrorKind {
    /// The message, or a header that the dialog needs, is missing or malformed. The source is a [`ParseError`].
    Unreadable,
    /// The first message is no INVITE, SUBSCRIBE or REFER outside a dialog.
    NotAnInitialRequest,
    /// The answer is neither a response nor a subscription's NOTIFY.
    NotAnAnswer,
    /// From or To lacks its tag.
    MissingTag,
    /// The Contact is `*`.
    StarContact,
    /// The Call-ID, a tag or the Event belongs to another dialog.
    OtherDialog,
    /// The message would make more forks than the limit.
    TooManyForks,
    /// The dialog would need more bytes than the limit.
    TooLarge,
}

impl DialogError {
    /// What went wrong, for a program to match.
    pub fn kind(&self) -> DialogErrorKind {
        match self.0 {
            Cause::Unreadable(_) => DialogErrorKind::Unreadable,
            Cause::NotAnOpener => DialogErrorKind::NotAnInitialRequest,
            Cause::NotAnAnswer => DialogErrorKind::NotAnAnswer,
            Cause::NoFromTag | Cause::NoToTag => DialogErrorKind::MissingTag,
            Cause::StarContact => DialogErrorKind::StarContact,
            Cause::Foreign(_) => DialogErrorKind::OtherDialog,
            Cause::TooManyForks => DialogErrorKind::TooManyForks,
            Cause::TooLarge { .. } => DialogErrorKind::TooLarge,
        }
    }
}

impl From<ParseError> for DialogError {
    fn from(error: ParseError) -> Self {
        Self(Cause::Unreadable(error))
    }
}

impl From<ParseError> for Cause {
    fn from(error: ParseError) -> Self {
        Self::Unreadable(error)
    }
}

impl From<Full> for Cause {
    fn from(_: Full) -> Self {
        Self::TooLarge { limit: limits::FORKED_DIALOG_BYTES }
    }
}

impl fmt::Display for DialogError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Cause::Unreadable(error) => write!(f, "the dialog cannot use this message: {error}"),
            Cause::NotAnOpener => f.write_str("a dialog starts with an INVITE, SUBSCRIBE or REFER that has no To tag"),
            Cause::NotAnAnswer => f.write_str("the answer to the INVITE is a request, not a response"),
            Cause::NoFromTag => f.write_str("the message's From has no tag"),
            Cause::NoToTag => f.write_str("the message's To has no tag, so it is outside the dialog"),
            Cause::StarContact => f.write_str("the message's Contact is *, which is no target"),
            Cause::Foreign(field) => write!(f, "the message belongs to another dialog: its {field} differs"),
            Cause::TooManyForks => {
                write!(f, "the dialog would have more than {} forks, which is the limit", limits::FORKS)
            }
            Cause::TooLarge { limit } => write!(f, "the dialog would need more than {limit} bytes, which is the limit"),
        }
    }
}

/// The same as `Display`, so that `unwrap()` and `?` show a sentence.
impl fmt::Debug for DialogError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl core::error::Error for DialogError {
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        match &self.0 {
            Cause::Unreadable(error) => Some(error),
            _ => None,
        }
    }
}
