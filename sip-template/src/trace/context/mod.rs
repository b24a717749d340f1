//! Following calls and registrations, to give each message its request, its dialog and its registration.

mod call;
mod client;
mod clients;
mod gaps;
mod summary;
mod views;

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;
use std::vec::Vec;

use self::call::Call;
use self::clients::{Clients, Registered};
use self::gaps::Gaps;
use self::summary::{Method, Summary};
use super::{Loss, LossKind, Record, head};
use crate::{Dialog, Party};

/// How much memory all calls may hold. A simple call takes about 26 KiB.
const CALL_BYTES: usize = 24 << 20;
/// How many ended calls are kept for their last messages, such as the ACK of a failure or an answer to a challenge.
const ENDED_CALLS: usize = 256;

/// What the earlier messages say about one message.
#[derive(Clone, Default)]
pub(super) struct Context {
    pub request: Option<Arc<Record>>,
    pub original: Option<Arc<Record>>,
    pub challenge: Option<Arc<Record>>,
    pub acknowledged: Option<u16>,
    pub is_forwarded: bool,
    pub registered: Option<Registered>,
    pub dialog: Option<(Arc<Dialog>, Party)>,
}

type CallId = Arc<[u8]>;
/// Ended calls sort first, and among them and among the open ones, those that were used longest ago.
type Rank = (bool, u64);

#[derive(Default)]
pub(super) struct Calls {
    calls: HashMap<CallId, (Rank, Call)>,
    ranking: BTreeMap<Rank, CallId>,
    ended: usize,
    held_bytes: usize,
    /// The clock: how many messages and losses there have been.
    now: u64,
    clients: Clients,
    gaps: Gaps,
}

impl Calls {
    /// Gives the record its context, and then takes it in. The losses are what had to be evicted for it.
    pub fn follow(&mut self, record: &mut Record) -> Vec<Loss> {
        self.now += 1;
        let evicted = Loss { kind: LossKind::EvictedCall, origin: record.origin };
        let kind = record.loss().map(|loss| loss.kind());
        let is_head_doubtful = matches!(kind, Some(LossKind::CutText | LossKind::AlteredText));
        let message = record.message().ok().filter(|_| !is_head_doubtful);
        let Some((message, summary)) = message.and_then(|it| Summary::of(&it, record).map(|summary| (it, summary)))
        else {
            if !record.is_retransmission() {
                self.forget(record);
            }
            return Vec::new();
        };
        let Some(call_id) = message.header("Call-ID") else { return Vec::new() };
        let (call_id, mut call) =
            self.take(call_id.as_bytes()).unwrap_or_else(|| (call_id.as_bytes().into(), Call::default()));
        // The message borrows the record, so the context goes into a copy.
        let mut seen = record.clone();
        seen.context = call.follow(record, &message, summary);
        seen.context.registered = match summary.method {
            Method::Register => self.clients.follow(&seen, &message, &self.gaps, self.now),
            _ => self.clients.of(&seen, &message),
        };
        *record = seen;
        let mut losses = Vec::from_iter(call.take_eviction().then_some(evicted));
        if std::mem::take(&mut self.clients.has_evicted) {
            losses.push(Loss { kind: LossKind::EvictedRegistration, ..evicted });
        }
        self.put(call_id, call);
        while (self.held_bytes > CALL_BYTES || self.ended > ENDED_CALLS)
            && let Some((&(is_open, _), oldest)) = self.ranking.first_key_value()
        {
            self.take(&Arc::clone(oldest));
            losses.extend(is_open.then_some(evicted));
        }
        losses
    }

    /// Takes in a loss that has left nothing of its message.
    pub fn miss(&mut self, loss: &Loss) {
        self.now += 1;
        self.gaps.note(loss, self.now);
    }

    /// A dialog that has missed a message would blame the next one for its CSeq or its target.
    fn forget(&mut self, unreadable: &Record) {
        let Some(call_id) = head::value(unreadable.as_bytes(), head::CALL_ID) else {
            return unreadable.loss().iter().for_each(|loss| self.miss(loss));
        };
        self.clients.forget(call_id);
        if let Some((call_id, mut call)) = self.take(call_id) {
            call.forget_dialogs(|_| true);
            self.put(call_id, call);
        }
    }

    fn take(&mut self, call_id: &[u8]) -> Option<(CallId, Call)> {
        let (call_id, (rank, mut call)) = self.calls.remove_entry(call_id)?;
        self.ranking.remove(&rank);
        self.held_bytes -= call_id.len() + call.held_bytes();
        self.ended -= usize::from(!rank.0);
        call.forget_dialogs(|host| self.gaps.has_gap_since(host, rank.1));
        Some((call_id, call))
    }

    fn put(&mut self, call_id: CallId, call: Call) {
        let rank = (call.is_open(), self.now);
        self.ranking.insert(rank, Arc::clone(&call_id));
        self.held_bytes += call_id.len() + call.held_bytes();
        self.ended += usize::from(!rank.0);
        self.calls.insert(call_id, (rank, call));
    }
}
