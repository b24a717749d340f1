//! What a dialog keeps, for the whole call and for each fork.

use sip_template_syntax::limits;

use super::Party;
use crate::store::Store;

/// The method of the request that opened the dialog.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Opener {
    Invite,
    Subscribe,
    Refer,
}

impl Opener {
    pub fn of(method: &str) -> Option<Self> {
        match method {
            "INVITE" => Some(Self::Invite),
            "SUBSCRIBE" => Some(Self::Subscribe),
            "REFER" => Some(Self::Refer),
            _ => None,
        }
    }
}

/// The number of a fork, in the order of their first answers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct ForkId(pub u8);

impl ForkId {
    /// The state that the opening request leaves. It has no callee, and each fork starts as a copy of it.
    pub const UNANSWERED: Self = Self(0);
}

/// The numbers of one party's messages within one fork.
#[derive(Clone, Copy, Default)]
pub(super) struct Counters {
    pub cseq: Option<u32>,
    pub invite_cseq: Option<u32>,
    /// The latest INVITE whose 2xx has been taken in, so that a repeat of the 2xx brings back no old target.
    pub accepted_invite: Option<u32>,
    /// The same for the other requests that refresh the target, which may overtake an INVITE.
    pub accepted_refresh: Option<u32>,
    /// The latest INVITE that has failed, whose ACK shares its branch.
    pub failed_invite: Option<u32>,
    pub rseq: Option<u32>,
}

/// All of a fork but its texts.
#[derive(Clone, Copy, Default)]
pub(super) struct Fork {
    /// By party.
    pub counters: [Counters; 2],
    /// By party: whether its route set starts with a strict router.
    pub is_strict: [bool; 2],
    /// Whether a 2xx has answered the opening request.
    pub is_accepted: bool,
    /// Whether the route set is final: by the 2xx to an INVITE, or by a subscription's first NOTIFY.
    pub is_confirmed: bool,
}

/// A text that each party has in each fork.
#[derive(Clone, Copy)]
pub(super) enum PartyText {
    Target,
    /// The route set that the party sends with.
    RouteSet,
    /// The Request-URI of the party's requests. It is empty where that is the other party's target as it stands.
    RequestUri,
    /// The Route of the party's requests after a strict router.
    StrictRoute,
    /// The lines with credentials of the party's latest INVITE.
    Credentials,
    /// `id type`, ended by a zero, for each part of the party's latest INFO.
    InfoParts,
}

const PARTY_TEXTS: usize = PartyText::InfoParts as usize + 1;
const CALL_TEXTS: usize = 6;
const FORK_TEXTS: usize = 1 + 2 * PARTY_TEXTS;

/// The name of a text.
#[derive(Clone, Copy)]
pub(super) enum Key {
    CallId,
    /// The event package that a subscription is for.
    EventPackage,
    EventId,
    CallerTag,
    Uri(Party),
    CalleeTag(ForkId),
    Party(ForkId, Party, PartyText),
}

impl Key {
    pub fn tag(fork: ForkId, party: Party) -> Self {
        match party {
            Party::Caller => Self::CallerTag,
            Party::Callee => Self::CalleeTag(fork),
        }
    }

    /// The callee's route set comes from the opening request, so all forks share it.
    pub fn route_set(fork: ForkId, party: Party) -> Self {
        Self::Party(if party == Party::Callee { ForkId::UNANSWERED } else { fork }, party, PartyText::RouteSet)
    }
}

impl From<Key> for usize {
    #[inline]
    fn from(key: Key) -> Self {
        let first_of = |fork: ForkId| CALL_TEXTS + usize::from(fork.0) * FORK_TEXTS;
        match key {
            Key::CallId => 0,
            Key::EventPackage => 1,
            Key::EventId => 2,
            Key::CallerTag => 3,
            Key::Uri(party) => 4 + party as usize,
            Key::CalleeTag(fork) => first_of(fork),
            Key::Party(fork, party, text) => first_of(fork) + 1 + party as usize * PARTY_TEXTS + text as usize,
        }
    }
}

pub(super) type Texts = Store<{ CALL_TEXTS + (1 + limits::FORKS) * FORK_TEXTS }, { limits::FORKED_DIALOG_BYTES }>;
