//! The state of a call or a subscription, kept up from its messages (RFC 3261 section 12, RFC 6665 section 4).

mod branches;
mod error;
mod record;
mod routing;
mod rows;
mod side;
mod state;

use core::fmt;

use arrayvec::ArrayVec;
use sip_template_syntax::{chars, limits};

use self::branches::Branches;
use self::error::Cause;
pub use self::error::{DialogError, DialogErrorKind};
pub use self::side::Side;
use self::state::{Fork, ForkId, Key, Opener, Texts};
use crate::{AsMessage, HeaderValue, Message};

/// One of the two ends of a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Party {
    /// Who sent the first INVITE, SUBSCRIBE or REFER.
    Caller,
    /// Who received it.
    Callee,
}

impl Party {
    const fn other(self) -> Self {
        match self {
            Self::Caller => Self::Callee,
            Self::Callee => Self::Caller,
        }
    }
}

/// The identifiers, targets, route sets and counters of a call or a subscription, for both parties.
///
/// It copies what it needs, so the buffer that a message came in can be reused at once. Give it every message of
/// the call, in either direction, **after** that message was built or checked; it tells the sender by the tags.
/// A template takes the [`Side`] of the party that sends the message, whether you build it or check it.
///
/// A retransmission changes nothing. An INVITE, UPDATE, SUBSCRIBE, NOTIFY or REFER moves its sender's target at
/// once, and its 2xx the other party's (RFC 3261 12.2). A first request that is sent anew, as after a challenge,
/// starts the dialog over.
///
/// ```
/// # use sip_template::Dialog;
/// let call = "From: <sip:car@a.example>;tag=1\r\nCall-ID: c\r\nCSeq: 7 INVITE\r\nTo: <urn:service:sos>";
/// let invite = format!("INVITE urn:service:sos SIP/2.0\r\nContact: <sip:192.0.2.1>\r\n{call}\r\n\r\n");
/// let answer = format!("SIP/2.0 200 OK\r\nContact: <sip:192.0.2.9>\r\n{call};tag=2\r\n\r\n");
///
/// let dialog = Dialog::new(&invite, &answer)?;
/// assert_eq!(dialog.caller().remote_target().unwrap(), "sip:192.0.2.9");
/// assert_eq!(dialog.callee().remote_cseq(), Some(7));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Forks
///
/// Each To tag among the answers is a fork, with its own targets, route set and counters. [`caller`](Self::caller)
/// and [`callee`](Self::callee) follow the latest answer until a 2xx confirms a fork, and then stay with that one.
/// [`Side::fork`] addresses any other. A check picks the fork by the tag in the checked message.
///
/// # Subscriptions
///
/// The first NOTIFY confirms a subscription's fork, whether it comes before the 2xx or after it. From then on the
/// subscriber's route set is that NOTIFY's Record-Route (RFC 6665 4.4.1).
#[derive(Clone)]
pub struct Dialog {
    texts: Texts,
    /// By [`ForkId`].
    forks: ArrayVec<Fork, { 1 + limits::FORKS }>,
    /// The fork that `caller` and `callee` show.
    current: ForkId,
    branches: Branches,
    opener: Opener,
    first_cseq: u32,
    is_restarted: bool,
}

impl Dialog {
    /// The dialog that a request and an answer to it create. For a SUBSCRIBE or a REFER the answer may be a NOTIFY.
    ///
    /// # Errors
    /// As for [`start`](Self::start) and [`update`](Self::update).
    pub fn new<'r, 'a>(request: impl AsMessage<'r>, answer: impl AsMessage<'a>) -> Result<Self, DialogError> {
        let mut dialog = Self::EMPTY;
        request.parsed(|request| dialog.open(request?)).map_err(DialogError)?;
        let answered = answer.parsed(|answer| match answer? {
            answer if answer.status().is_some() || dialog.is_notification(answer) => dialog.record(answer),
            _ => Err(Cause::NotAnAnswer),
        });
        answered.map_err(DialogError)?;
        Ok(dialog)
    }

    /// What is known from the first INVITE, SUBSCRIBE or REFER alone.
    ///
    /// # Errors
    /// If it is no request that starts a dialog, or a header that the dialog needs is missing or malformed.
    pub fn start<'m>(request: impl AsMessage<'m>) -> Result<Self, DialogError> {
        let mut dialog = Self::EMPTY;
        request.parsed(|request| dialog.open(request?)).map_err(DialogError)?;
        Ok(dialog)
    }

    /// Takes in a later request or response, sent by either party. On an error the dialog stays as it was.
    ///
    /// # Errors
    /// If the message belongs to another dialog, a header that the dialog needs is missing or malformed, or the
    /// dialog would outgrow a [limit](https://docs.rs/sip-template/latest/sip_template/manual/limits/).
    pub fn update<'m>(&mut self, message: impl AsMessage<'m>) -> Result<(), DialogError> {
        let mut updated = self.clone();
        message.parsed(|message| updated.record(message?)).map_err(DialogError)?;
        *self = updated;
        Ok(())
    }

    /// As [`start`](Self::start), but on the heap, which spares two copies of its kilobytes.
    #[cfg(feature = "trace")]
    pub(crate) fn start_shared(request: &crate::Message<'_>) -> Option<std::sync::Arc<Self>> {
        let mut dialog = std::sync::Arc::new(Self::EMPTY);
        std::sync::Arc::get_mut(&mut dialog)?.open(request).ok().map(|()| dialog)
    }

    /// As [`update`](Self::update), but without a copy to fall back on. Only a response that is refused for its tags
    /// or its Call-ID leaves the dialog as it was.
    #[cfg(feature = "trace")]
    pub(crate) fn update_in_place(&mut self, message: &crate::Message<'_>) -> Result<(), DialogError> {
        self.record(message).map_err(DialogError)
    }

    /// The dialog as the caller sees it: for messages that the caller sends.
    pub fn caller(&self) -> Side<'_> {
        self.side(Party::Caller)
    }

    /// The dialog as the callee sees it: for messages that the callee sends.
    pub fn callee(&self) -> Side<'_> {
        self.side(Party::Callee)
    }

    /// The dialog as `party` sees it.
    pub fn side(&self, party: Party) -> Side<'_> {
        self.side_in(self.current, party)
    }

    /// The callee's tag in each fork, in the order of their first answers.
    pub fn forks(&self) -> impl Iterator<Item = &str> {
        self.answered_forks().map(|fork| chars::ascii(self.texts.get(Key::CalleeTag(fork))))
    }

    /// It is of use only after `open`.
    const EMPTY: Self = Self {
        texts: Texts::EMPTY,
        forks: ArrayVec::new_const(),
        current: ForkId::UNANSWERED,
        branches: Branches::EMPTY,
        opener: Opener::Invite,
        first_cseq: 0,
        is_restarted: false,
    };

    fn side_in(&self, fork: ForkId, party: Party) -> Side<'_> {
        Side { dialog: self, party, fork, is_fork_chosen: false }
    }

    fn answered_forks(&self) -> impl Iterator<Item = ForkId> + use<> {
        (1..self.forks.len() as u8).map(ForkId)
    }

    fn find_fork(&self, tag: &[u8]) -> Option<ForkId> {
        self.answered_forks().find(|&fork| self.texts.get(Key::CalleeTag(fork)).eq_ignore_ascii_case(tag))
    }

    fn fork(&self, fork: ForkId) -> &Fork {
        &self.forks[usize::from(fork.0)]
    }

    fn fork_mut(&mut self, fork: ForkId) -> &mut Fork {
        &mut self.forks[usize::from(fork.0)]
    }

    /// Whether the message is a NOTIFY that can make a fork of this dialog.
    fn is_notification(&self, message: &Message<'_>) -> bool {
        self.opener != Opener::Invite && message.method() == Some("NOTIFY")
    }
}

fn tag<'a>(address: &HeaderValue<'a>) -> Option<&'a [u8]> {
    address.0.parameter(b"tag").filter(|tag| chars::TOKEN.spans(tag))
}

impl fmt::Debug for Dialog {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Dialog");
        fields.field("caller", &self.caller()).field("callee", &self.callee());
        for fork in self.answered_forks().filter(|&fork| fork != self.current) {
            fields.field("other_callee", &self.side_in(fork, Party::Callee));
        }
        fields.finish()
    }
}
