//! What the messages of one call have settled, as far as the test's steps have come.

use std::boxed::Box;
use std::net::SocketAddr;
use std::string::String;
use std::sync::{Arc, Weak};
use std::time::Duration;
use std::vec::Vec;

use super::links::Route;
use super::packet::{Keys, Packet};
use crate::{Dialog, DialogError, Party, Side};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct CallId(pub u64);

/// A request that has no final response yet.
pub(super) struct Pending {
    pub request: Arc<Packet>,
    pub has_failed_check: bool,
    pub is_cancelled: bool,
}

/// What one side has asked, and how it was challenged.
#[derive(Default)]
pub(super) struct Requester {
    pub latest: Option<Arc<Packet>>,
    pub invite: Option<Arc<Packet>>,
    pub challenge: Option<Arc<Packet>>,
    pub proxy_challenge: Option<Arc<Packet>>,
    /// How many requests have followed the latest challenge.
    pub answers: u32,
}

/// A fork that a 2xx has confirmed.
pub(super) struct Session {
    pub callee_tag: String,
    /// Whether this agent has yet to acknowledge a 2xx.
    pub owes_ack: bool,
    pub is_ended: bool,
    /// How often the agent has tried to end it by itself.
    pub hang_ups: u8,
}

/// A request that got its standing answer while an earlier message of its dialog was waiting for a step.
struct Overtaker {
    after: Arc<Packet>,
    exchange: Vec<Arc<Packet>>,
}

#[derive(Default)]
pub(super) struct CallState {
    /// The state is dropped when the test has no handle left and nothing has to be hung up.
    pub handle: Weak<CallId>,
    /// The latest request outside a dialog, or the first of any kind.
    pub opener: Option<Arc<Packet>>,
    has_opener_failed: bool,
    /// Whether this agent has asked for NOTIFYs, so that they are not unsolicited.
    pub has_subscribed: bool,
    dialog: Option<Box<Dialog>>,
    /// The standing answers that the dialog is yet to learn of.
    overtakers: Vec<Overtaker>,
    own_tags: Vec<String>,
    pub pending: Vec<Pending>,
    /// The peer, then this agent.
    requesters: [Requester; 2],
    pub sessions: Vec<Session>,
    /// The way of the latest request, in either direction.
    pub route: Option<Route>,
    /// Where the test has last told a message to go, whatever its headers say.
    pub towards: Option<SocketAddr>,
    /// Until then the messages that end the call need no step, since an agent has hung up by itself.
    pub excused_until: Duration,
}

impl CallState {
    pub fn new(handle: &Arc<CallId>) -> Self {
        Self { handle: Arc::downgrade(handle), ..Self::default() }
    }

    pub fn requester(&self, is_ours: bool) -> &Requester {
        &self.requesters[usize::from(is_ours)]
    }

    /// The latest request of one side that has no final response.
    pub fn open_request(&self, is_ours: bool) -> Option<&Arc<Packet>> {
        self.pending.iter().map(|pending| &pending.request).rfind(|request| request.is_ours == is_ours)
    }

    pub fn call_id(&self) -> Option<&str> {
        self.opener.as_ref().map(|opener| &*opener.keys.call_id)
    }

    pub fn dialog(&self) -> Option<&Dialog> {
        self.dialog.as_deref()
    }

    /// Whether a request other than ACK is one within the dialog.
    pub fn is_in_dialog(&self) -> bool {
        self.dialog.is_some() && !self.has_opener_failed
    }

    /// The dialog as this agent or its peer sees it.
    pub fn side(&self, is_ours: bool) -> Option<Side<'_>> {
        let is_caller = self.opener.as_ref()?.is_ours == is_ours;
        Some(self.dialog()?.side(if is_caller { Party::Caller } else { Party::Callee }))
    }

    /// How surely a message belongs to this call, where several calls could claim it.
    pub fn claim(&self, keys: &Keys) -> Option<[bool; 3]> {
        let opener = &self.opener.as_ref()?.keys;
        let is_same_id = opener.call_id == keys.call_id;
        let has_own_tag = self.own_tags.contains(if keys.status.is_some() { &keys.from_tag } else { &keys.to_tag });
        // A proxy may fork a request to one agent twice, and each copy is a call of its own.
        let is_copy = keys.is_opener() && (&opener.method, opener.cseq) == (&keys.method, keys.cseq);
        let is_same_branch = self.requester(false).invite.as_ref().is_some_and(|it| it.keys.branch == keys.branch);
        (is_same_id && !is_copy || has_own_tag).then_some([is_same_id, is_same_branch, has_own_tag])
    }

    pub fn is_up(&self) -> bool {
        self.sessions.iter().any(|session| !session.is_ended)
    }

    pub fn needs_hang_up(&self) -> bool {
        self.is_up() || self.pending.iter().any(|it| !it.request.is_ours || it.request.keys.method == "INVITE")
    }

    /// Takes in a message that was sent, or that a step has taken. A response comes with its request.
    pub fn record(&mut self, packet: &Arc<Packet>, request: Option<&Arc<Packet>>) -> Result<(), DialogError> {
        let keys = &packet.keys;
        let own_tag = if packet.is_ours == keys.status.is_none() { &keys.from_tag } else { &keys.to_tag };
        if packet.is_ours && !own_tag.is_empty() && !self.own_tags.contains(own_tag) {
            self.own_tags.push(own_tag.clone());
        }
        match request {
            Some(request) if keys.is_final() => self.record_final(packet, request),
            _ if keys.status.is_none() => self.record_request(packet),
            _ => {}
        }
        match &mut self.dialog {
            Some(dialog) => {
                let updated = dialog.update(&*packet.bytes);
                let due = self.overtakers.extract_if(.., |it| Arc::ptr_eq(&it.after, packet));
                due.for_each(|overtaker| _ = follow(dialog, &overtaker.exchange));
                updated
            }
            None if keys.is_opener() && matches!(&*keys.method, "INVITE" | "SUBSCRIBE" | "REFER") => {
                Dialog::start(&*packet.bytes).map(|dialog| self.dialog = Some(Box::new(dialog)))
            }
            None => Ok(()),
        }
    }

    /// Moves the dialog past the messages that wait for a step, and returns it as it was.
    pub fn look_ahead(&mut self, waiting: &[Arc<Packet>]) -> Option<Box<Dialog>> {
        let dialog = self.dialog.as_mut().filter(|_| !waiting.is_empty())?;
        let before = dialog.clone();
        for packet in waiting {
            follow(dialog, std::slice::from_ref(packet));
            let overtakers = self.overtakers.iter().filter(|it| Arc::ptr_eq(&it.after, packet));
            overtakers.for_each(|overtaker| _ = follow(dialog, &overtaker.exchange));
        }
        Some(before)
    }

    /// Undoes [`look_ahead`](Self::look_ahead), and keeps what was exchanged meanwhile for its turn.
    pub fn look_back(&mut self, before: Box<Dialog>, waiting: &[Arc<Packet>], exchange: Vec<Arc<Packet>>) {
        let dialog = self.dialog.insert(before);
        let is_numbered = |it: &&Arc<Packet>| it.keys.status.is_none() && it.keys.method != "ACK";
        // A response holds it back only if the dialog knows the request's tags by nothing else.
        let after = waiting.iter().rfind(is_numbered).or_else(|| waiting.last().filter(|_| !follow(dialog, &exchange)));
        if let Some(after) = after {
            self.overtakers.retain(|it| !Arc::ptr_eq(&it.after, after));
            self.overtakers.push(Overtaker { after: after.clone(), exchange });
        }
    }

    fn record_request(&mut self, request: &Arc<Packet>) {
        let keys = &request.keys;
        // A request that the test sends once more takes the place of the first, as its transaction does.
        let is_replaced = |it: &Packet| it.is_ours && request.is_ours && it.bytes == request.bytes;
        self.pending.retain(|pending| !is_replaced(&pending.request));
        if self.opener.is_none() || keys.is_opener() && !self.is_up() && self.may_start_over(keys) {
            if self.call_id() != Some(&keys.call_id) {
                self.dialog = None;
            }
            (self.opener, self.has_opener_failed) = (Some(request.clone()), false);
        }
        self.route = Some(request.route);
        match &*keys.method {
            "ACK" => return self.session(keys).into_iter().for_each(|it| it.owes_ack &= !request.is_ours),
            "SUBSCRIBE" | "REFER" => self.has_subscribed |= request.is_ours,
            "BYE" => self.session(keys).into_iter().for_each(|session| session.is_ended = true),
            _ => {}
        }
        let is_cancelled = |pending: &&mut Pending| match &*keys.method {
            "CANCEL" => pending.request.keys.branch == keys.branch,
            method => method == "BYE" && !pending.request.is_ours,
        };
        self.pending.iter_mut().filter(is_cancelled).for_each(|pending| pending.is_cancelled = true);
        self.pending.push(Pending { request: request.clone(), has_failed_check: false, is_cancelled: false });
        if keys.method != "CANCEL" {
            let requester = &mut self.requesters[usize::from(request.is_ours)];
            requester.latest = Some(request.clone());
            requester.answers += 1;
            if keys.method == "INVITE" {
                requester.invite = Some(request.clone());
            }
        }
    }

    fn may_start_over(&self, request: &Keys) -> bool {
        !self.is_in_dialog() || self.call_id() != Some(&request.call_id)
    }

    fn record_final(&mut self, response: &Arc<Packet>, request: &Arc<Packet>) {
        let keys = &response.keys;
        self.pending.retain(|pending| !Arc::ptr_eq(&pending.request, request));
        if self.opener.as_ref().is_some_and(|opener| Arc::ptr_eq(opener, request)) {
            self.has_opener_failed = keys.is_failure() && self.sessions.is_empty();
        }
        let requester = &mut self.requesters[usize::from(request.is_ours)];
        match keys.status {
            Some(401) => (requester.challenge, requester.answers) = (Some(response.clone()), 0),
            Some(407) => (requester.proxy_challenge, requester.answers) = (Some(response.clone()), 0),
            _ => (requester.challenge, requester.proxy_challenge) = (None, None),
        }
        match (&*request.keys.method, keys.status, self.session(keys)) {
            ("BYE", Some(401 | 407), Some(session)) => session.is_ended = false,
            ("INVITE", Some(..300), Some(session)) => session.owes_ack = request.is_ours,
            ("INVITE", Some(..300), None) => {
                let (callee_tag, owes_ack) = (keys.to_tag.clone(), request.is_ours);
                self.sessions.push(Session { callee_tag, owes_ack, is_ended: false, hang_ups: 0 });
            }
            _ => {}
        }
    }

    fn session(&mut self, keys: &Keys) -> Option<&mut Session> {
        self.sessions.iter_mut().find(|session| keys.has_tag(&session.callee_tag))
    }
}

/// Whether the dialog takes in these messages. What it refuses is told when a step or a standing answer checks it.
fn follow(dialog: &mut Dialog, messages: &[Arc<Packet>]) -> bool {
    messages.iter().all(|message| dialog.update(&*message.bytes).is_ok())
}
