//! The transactions of one Call-ID, on all hops.

use std::net::IpAddr;
use std::sync::Arc;
use std::vec::Vec;

use super::Context;
use super::summary::{Method, Summary, may_be_same};
use super::views::{ViewId, Views};
use crate::trace::Record;
use crate::{Message, Party};

/// How many transactions of one Call-ID are kept, counting each hop.
const TRANSACTIONS: usize = 128;
/// How many of a transaction's responses are kept until a proxy forwards them.
const RESPONSES: usize = 4;

/// A message that later ones may refer to. Its record has no context, so that no chain of records stays alive.
struct Kept {
    record: Arc<Record>,
    summary: Summary,
}

impl Kept {
    fn new(record: &Record, summary: Summary) -> Self {
        Self { record: Arc::new(record.clone()), summary }
    }

    fn held_bytes(&self) -> usize {
        size_of::<Transaction>() + size_of::<Record>() + self.record.as_bytes().len()
    }
}

/// A response that a proxy has received.
struct Response {
    kept: Kept,
    is_passed_on: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Likeness {
    Altered,
    Copy,
}

struct Transaction {
    request: Kept,
    responses: Vec<Response>,
    is_completed: bool,
    /// The best final status so far.
    status: Option<u16>,
    /// The views of the user agents that sent and that answered the request on this hop.
    client: Option<ViewId>,
    server: Option<ViewId>,
    /// Whether a message was lost since. It may have been the copy which shows that the receiver is a proxy.
    has_gap: bool,
}

impl Transaction {
    fn is_forwarded_from(&self, request: &Summary) -> bool {
        request.has_branch(self.request.summary.previous_branch)
    }
}

#[derive(Default)]
pub(super) struct Call {
    transactions: Vec<Transaction>,
    views: Views,
    /// The latest 401 or 407 that reached a user agent.
    challenge: Option<Kept>,
    has_evicted: bool,
}

impl Call {
    pub fn held_bytes(&self) -> usize {
        let kept = self.transactions.iter().flat_map(|it| it.responses.iter().map(|it| &it.kept).chain([&it.request]));
        // The tables of all calls take a share for each.
        512 + self.views.held_bytes() + kept.chain(&self.challenge).map(Kept::held_bytes).sum::<usize>()
    }

    pub fn is_open(&self) -> bool {
        self.views.has_open_dialog() || self.transactions.iter().any(|transaction| !transaction.is_completed)
    }

    pub fn take_eviction(&mut self) -> bool {
        std::mem::take(&mut self.has_evicted) | std::mem::take(&mut self.views.has_evicted)
    }

    pub fn forget_dialogs(&mut self, is_doubtful: impl Fn(Option<IpAddr>) -> bool) {
        self.transactions.iter_mut().for_each(|it| it.has_gap |= is_doubtful(it.request.summary.destination));
        self.views.forget(is_doubtful);
    }

    pub fn follow(&mut self, record: &Record, message: &Message<'_>, summary: Summary) -> Context {
        match summary.status {
            None => self.request(record, message, summary),
            Some(_) => self.response(record, message, summary).unwrap_or_default(),
        }
    }

    /// The latest transaction whose request fits.
    fn find(&self, fits: impl Fn(&Summary) -> bool) -> Option<usize> {
        self.transactions.iter().rposition(|transaction| fits(&transaction.request.summary))
    }

    fn request_at(&self, index: Option<usize>) -> Option<Arc<Record>> {
        index.map(|index| Arc::clone(&self.transactions[index].request.record))
    }

    fn request(&mut self, record: &Record, message: &Message<'_>, new: Summary) -> Context {
        let invite = matches!(new.method, Method::Ack | Method::Cancel).then(|| self.invite_of(&new)).flatten();
        // A proxy makes its own CANCEL, and its own ACK of a failure.
        let is_from_proxy =
            new.hops > 1 || invite.is_some_and(|index| self.transactions[index].request.summary.hops > 1);
        let original = self.find(|old| old.has_branch(new.previous_branch) && old.method == new.method);
        let (request, original) = (self.request_at(invite), self.request_at(original));
        let challenge = self.challenge.as_ref().filter(|it| new.hops == 1 && it.summary.from_tag == new.from_tag);
        let challenge = challenge.map(|kept| Arc::clone(&kept.record));
        let mut context = Context { request, original, challenge, is_forwarded: new.hops > 1, ..Context::default() };
        context.acknowledged = invite.filter(|_| new.method == Method::Ack).and_then(|it| self.transactions[it].status);
        if record.is_retransmission() {
            return context;
        }
        // Behind a NAT the same request shows again with another destination, after its dialog has taken it in.
        let has_same_bytes_and_sender =
            |old: &Kept| old.record.as_bytes() == record.as_bytes() && may_be_same(old.summary.source, new.source);
        let is_copy =
            new.to_tag.is_some() && self.transactions.iter().any(|old| has_same_bytes_and_sender(&old.request));
        let mut client = None;
        if !is_from_proxy && !is_copy {
            // A request without a To tag starts a dialog, or else it has lost its tag.
            if !self.views.is_in_confirmed_dialog(&new) {
                client = self.views.start(Party::Caller, new.source, message, &new);
            }
            if client.is_none() {
                client = self.views.of_sender(&new).or_else(|| self.notifier_of(message, &new));
                // A sender that plays the proxies too has no view, since its answers seemed to come from beyond it.
                context.dialog = self.views.get(client).or_else(|| self.views.mirror_of_receiver(&new));
                self.views.update(client, message, &new);
            }
        } else if context.original.is_none() && !is_copy {
            context.dialog = self.views.mirror_of_receiver(&new);
        }
        if self.transactions.len() == TRANSACTIONS {
            let oldest = self.transactions.iter().position(|transaction| transaction.is_completed).unwrap_or(0);
            self.has_evicted |= !self.transactions.remove(oldest).is_completed;
        }
        let (request, is_completed) = (Kept::new(record, new), new.method == Method::Ack);
        self.transactions.push(Transaction {
            request,
            responses: Vec::new(),
            is_completed,
            status: None,
            client,
            server: None,
            has_gap: false,
        });
        context
    }

    /// A NOTIFY may overtake the answer to its SUBSCRIBE or REFER (RFC 6665 4.1.2.4).
    fn notifier_of(&mut self, message: &Message<'_>, new: &Summary) -> Option<ViewId> {
        let is_subscription = |old: &Summary| {
            old.to_tag.is_none() && old.from_tag == new.to_tag && may_be_same(old.destination, new.source)
        };
        let index = self.find(is_subscription).filter(|_| message.method() == Some("NOTIFY"))?;
        self.server_of(index, new)
    }

    /// The INVITE that a CANCEL or an ACK is about. The ACK of a 2xx has a branch of its own.
    fn invite_of(&self, new: &Summary) -> Option<usize> {
        let is_candidate = |old: &Summary| old.method == Method::Invite && may_be_same(old.source, new.source);
        let is_on_hop = |old: &Summary| is_candidate(old) && old.hops == new.hops && old.from_tag == new.from_tag;
        self.find(|old| is_candidate(old) && old.has_branch(new.branch))
            .or_else(|| self.find(|old| is_on_hop(old) && old.cseq == new.cseq))
    }

    /// The transaction of a response. One wrong field does not hide it, so that a check can name that field.
    fn transaction_of(&self, record: &Record, new: &Summary) -> Option<usize> {
        let is_on_hop =
            |old: &Summary| may_be_same(old.source, new.destination) && may_be_same(old.destination, new.source);
        let is_exact = |old: &Summary| old.has_branch(new.branch) && old.method == new.method;
        let is_near = |transaction: &Transaction| {
            let old = &transaction.request.summary;
            let has_same_method = old.method == new.method && old.from_tag == new.from_tag && old.hops == new.hops;
            !transaction.is_completed
                && is_on_hop(old)
                && old.cseq == new.cseq
                && (has_same_method || old.has_branch(new.branch))
        };
        let returns_to_port = |old: &Kept| {
            let way = record.destination().zip(record.source());
            way.is_some() && old.record.source().zip(old.record.destination()) == way
        };
        // The second branch is the request's where a proxy has left its own Via on top.
        let along = |is_way: &dyn Fn(&Kept) -> bool| {
            [new.branch, new.previous_branch].into_iter().find_map(|branch| {
                self.transactions.iter().rposition(|Transaction { request: old, .. }| {
                    let Summary { method, cseq, .. } = old.summary;
                    old.summary.has_branch(branch) && (method, cseq) == (new.method, new.cseq) && is_way(old)
                })
            })
        };
        along(&returns_to_port)
            .or_else(|| along(&|old| is_on_hop(&old.summary)))
            .or_else(|| self.find(is_exact))
            .or_else(|| self.transactions.iter().rposition(is_near))
    }

    fn response(&mut self, record: &Record, message: &Message<'_>, new: Summary) -> Option<Context> {
        let index = self.transaction_of(record, &new)?;
        let asked = self.transactions[index].request.summary;
        // A proxy forwards neither a 100 nor the answer to a CANCEL.
        let is_end_to_end = new.status != Some(100) && new.method != Method::Cancel;
        let original = is_end_to_end.then(|| self.original_of(&asked, &new)).flatten();
        // A proxy that the trace does not show gives itself away by the routes that it adds.
        let is_forwarded = original.is_some() || new.record_routes > asked.record_routes && asked.hops == 1;
        let is_from_proxy = is_forwarded || self.transactions.iter().any(|it| it.is_forwarded_from(&asked));
        let mut context =
            Context { request: self.request_at(Some(index)), original, is_forwarded, ..Context::default() };
        if record.is_retransmission() {
            return Some(context);
        }
        let server = (!is_from_proxy && is_end_to_end).then(|| self.server_of(index, &new)).flatten();
        let is_from_beyond = is_forwarded && context.original.is_none();
        context.dialog =
            if is_from_beyond { self.views.mirror(self.transactions[index].client) } else { self.views.get(server) };
        let transaction = &mut self.transactions[index];
        transaction.is_completed |= new.status >= Some(200);
        transaction.status = transaction.status.into_iter().chain(new.status.filter(|&it| it >= 200)).min();
        let has_ended = ends_dialog(&transaction.request, &new);
        for view in [server, transaction.client] {
            self.views.update(view, message, &new);
            self.views.end(view.filter(|_| has_ended));
        }
        if asked.hops == 1 && matches!(new.status, Some(401 | 407)) {
            self.challenge = Some(Kept::new(record, new));
        }
        if asked.hops > 1 && is_end_to_end {
            if transaction.responses.len() == RESPONSES {
                transaction.responses.remove(0);
            }
            transaction.responses.push(Response { kept: Kept::new(record, new), is_passed_on: false });
        }
        Some(context)
    }

    /// The response that a proxy has passed on as `new`, in answer to `asked`. One that it has not passed on yet counts
    /// even if the copy has another To tag, or turns a success into a failure or the reverse, so that a check can say so.
    fn original_of(&mut self, asked: &Summary, new: &Summary) -> Option<Arc<Record>> {
        let is_success = |response: &Summary| response.status.filter(|&it| it >= 200).map(|it| it < 300);
        let likeness = |old: &Response| {
            let old_summary = &old.kept.summary;
            let is_reversed = is_success(old_summary).zip(is_success(new)).is_some_and(|(old, new)| old != new);
            match (old_summary.status == new.status, old_summary.to_tag == new.to_tag) {
                _ if old_summary.method != new.method => None,
                (true, true) => Some(Likeness::Copy),
                _ if old.is_passed_on => None,
                (true, false) if is_success(new) == Some(true) => Some(Likeness::Altered),
                (false, true) if is_reversed => Some(Likeness::Altered),
                _ => None,
            }
        };
        let downstream = self.transactions.iter_mut().filter(|it| it.is_forwarded_from(asked));
        let candidates = downstream.flat_map(|it| &mut it.responses).filter_map(|old| Some((likeness(old)?, old)));
        let (_, original) = candidates.max_by_key(|(likeness, _)| *likeness)?;
        original.is_passed_on = true;
        Some(Arc::clone(&original.kept.record))
    }

    /// Only the first answer shows which copy of a request a user agent received, so its view takes it in here.
    fn server_of(&mut self, index: usize, response: &Summary) -> Option<ViewId> {
        let transaction = &mut self.transactions[index];
        if transaction.server.is_none() && !transaction.has_gap {
            let Kept { record, summary } = &transaction.request;
            let request = record.message().ok()?;
            transaction.server = self.views.start(Party::Callee, response.source, &request, summary).or_else(|| {
                let server = self.views.of_sender(response);
                self.views.update(server, &request, summary);
                server
            });
        }
        transaction.server
    }
}

fn ends_dialog(request: &Kept, response: &Summary) -> bool {
    let is_terminated = || {
        let state = request.record.message().ok()?.values("Subscription-State").next()?.ok()?;
        // The subscription of a REFER within a call ends before the call does.
        let is_refer = request.record.message().ok()?.values("Event").next()?.ok()?.value().eq_ignore_case("refer");
        Some(state.value().eq_ignore_case("terminated") && !is_refer)
    };
    match (response.status, request.summary.method) {
        (None | Some(..200), _) | (_, Method::Cancel) => false,
        (Some(300..), _) if request.summary.to_tag.is_none() => true,
        (Some(401 | 407), _) => false,
        (_, Method::Bye) => true,
        (_, Method::Other(_)) => is_terminated() == Some(true),
        _ => false,
    }
}
