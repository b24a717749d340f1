//! The transactions of RFC 3261 17 and RFC 6026, with the retransmission of 2xx and of reliable provisional responses.
//!
//! They know nothing of templates. What they cannot settle by sending a message again, they hand up.

use std::collections::{HashMap, VecDeque};
use std::hash::Hash;
use std::string::String;
use std::sync::Arc;
use std::time::Duration;
use std::vec::Vec;

use super::call_state::CallId;
use super::limits::{self, T2, TRYING_DELAY};
use super::links::Links;
use super::packet::{Keys, Packet};

/// What an agent does by itself, each of which a test can switch off.
#[derive(Clone, Copy)]
pub(super) struct Conduct {
    pub t1: Duration,
    pub retransmits: bool,
    pub acknowledges_failures: bool,
    pub sends_trying: bool,
}

impl Conduct {
    /// Timers B, F, H, J, L and M.
    fn lifetime(self) -> Duration {
        self.t1.saturating_mul(64)
    }
}

/// A request with another Call-ID or CSeq is no retransmission, even if it reuses a branch.
#[derive(PartialEq, Eq, Hash)]
struct ServerKey {
    method: String,
    branch: String,
    sent_by: String,
    call_id: String,
    cseq: Option<u32>,
}

impl ServerKey {
    fn new(request: &Keys, method: &str) -> Self {
        // Some agents give each copy of an ACK a new branch, and the tag tells the forks apart.
        let branch = if method == "ACK" { &request.to_tag } else { &request.branch };
        let Keys { sent_by, call_id, cseq, .. } = request.clone();
        Self { method: method.into(), branch: branch.clone(), sent_by, call_id, cseq }
    }
}

/// The branch and the method.
type ClientKey = (String, String);

fn client_key(keys: &Keys) -> ClientKey {
    (keys.branch.clone(), keys.method.clone())
}

struct Client {
    call: CallId,
    request: Arc<Packet>,
    conduct: Conduct,
    responses: VecDeque<Arc<Packet>>,
    /// One for each To tag.
    acks: Vec<Arc<Packet>>,
    has_final: bool,
}

struct Server {
    request: Arc<Packet>,
    /// What a repeat of the request gets.
    response: Option<Arc<Packet>>,
    status: Option<u16>,
    /// The failure response to an INVITE, until its ACK comes.
    unacknowledged: Option<Arc<Packet>>,
    /// When a message with its key is a new request again.
    ends: Duration,
}

/// A message that is sent again until its answer comes.
struct Retransmission {
    packet: Arc<Packet>,
    due: Duration,
    interval: Duration,
    longest_interval: Duration,
    ends: Duration,
}

/// What the transactions make of a message.
pub(super) enum Arrival {
    /// It repeats this message.
    Repeat(Arc<Packet>),
    /// A provisional response after the final one.
    Late,
    Request,
    /// The ACK of a failure response.
    AckOfFailure,
    Response {
        call: CallId,
        request: Arc<Packet>,
        needs_ack: bool,
    },
    /// A response to no request of this agent.
    Stray,
}

#[derive(Default)]
pub(super) struct Transactions {
    clients: HashMap<ClientKey, Client>,
    servers: HashMap<ServerKey, Server>,
    retransmissions: Vec<Retransmission>,
    /// The INVITEs that have no response yet and are to get 100 Trying.
    unanswered: VecDeque<Arc<Packet>>,
}

impl Transactions {
    /// Starts a client transaction, in place of any earlier one with the same branch and method.
    pub fn request_sent(&mut self, request: &Arc<Packet>, call: CallId, conduct: Conduct) {
        if conduct.retransmits && !request.flow.is_stream() {
            self.retransmit(request, conduct, if request.keys.method == "INVITE" { Duration::MAX } else { T2 });
        }
        let is_over = |client: &Client| {
            let is_ringing = client.request.keys.method == "INVITE" && !client.responses.is_empty();
            client.has_final || !is_ringing && client.request.at + client.conduct.lifetime() < request.at
        };
        evict(&mut self.clients, |client| is_over(client).then_some(client.request.at));
        let (responses, acks) = Default::default();
        let client = Client { call, request: request.clone(), conduct, responses, acks, has_final: false };
        if let Some(earlier) = self.clients.insert(client_key(&request.keys), client) {
            self.give_up(&earlier.request);
        }
    }

    /// Keeps an ACK for the repeats of the response that it acknowledges.
    pub fn ack_sent(&mut self, ack: &Arc<Packet>, invite: &Packet) {
        if let Some(client) = self.clients.get_mut(&client_key(&invite.keys)) {
            client.acks.retain(|earlier| earlier.keys.to_tag != ack.keys.to_tag);
            client.acks.push(ack.clone());
        }
    }

    pub fn response_sent(&mut self, response: &Arc<Packet>, request: &Arc<Packet>, conduct: Conduct) {
        let (keys, is_invite) = (&response.keys, request.keys.method == "INVITE");
        let is_acceptance = is_invite && matches!(keys.status, Some(200..300));
        self.unanswered.retain(|invite| !Arc::ptr_eq(invite, request));
        if let Some(server) = self.servers.get_mut(&ServerKey::new(&request.keys, &request.keys.method)) {
            // After a 2xx a repeat of the INVITE is only absorbed (RFC 6026 7.1).
            server.response = (conduct.retransmits && !is_acceptance).then(|| response.clone());
            server.status = keys.status;
            server.unacknowledged = (is_invite && keys.is_failure()).then(|| response.clone());
            if keys.is_final() {
                server.ends = response.at + conduct.lifetime();
            }
        }
        if is_invite && keys.is_final() {
            self.stop(|sent| sent.rseq.is_some() && sent.status.is_some() && is_same_exchange(sent, keys));
        }
        // The 2xx and the reliable provisional response go end to end, so they are repeated over TCP too.
        match (is_invite && conduct.retransmits, keys.is_final()) {
            (true, true) if is_acceptance || !response.flow.is_stream() => self.retransmit(response, conduct, T2),
            (true, false) if keys.rseq.is_some() => self.retransmit(response, conduct, Duration::MAX),
            _ => {}
        }
    }

    fn retransmit(&mut self, packet: &Arc<Packet>, conduct: Conduct, longest_interval: Duration) {
        let (due, ends) = (packet.at + conduct.t1, packet.at + conduct.lifetime());
        let (packet, longest_interval) = (packet.clone(), longest_interval.max(conduct.t1));
        self.retransmissions.push(Retransmission { packet, due, interval: conduct.t1, longest_interval, ends });
    }

    fn stop(&mut self, is_answered: impl Fn(&Keys) -> bool) {
        self.retransmissions.retain(|it| !is_answered(&it.packet.keys));
    }

    pub fn give_up(&mut self, request: &Arc<Packet>) {
        self.retransmissions.retain(|it| !Arc::ptr_eq(&it.packet, request));
    }

    /// Whether a request of this agent has had a response, so that it may be cancelled.
    pub fn has_response(&self, request: &Packet) -> bool {
        self.clients.get(&client_key(&request.keys)).is_some_and(|client| !client.responses.is_empty())
    }

    /// The failure responses to INVITEs that have had no ACK.
    pub fn unacknowledged(&self) -> impl Iterator<Item = &Arc<Packet>> {
        self.servers.values().filter_map(|server| server.unacknowledged.as_ref())
    }

    pub fn arrive(&mut self, packet: &Arc<Packet>, conduct: Conduct, links: &mut Links) -> Arrival {
        let arrival = match packet.keys.status {
            Some(_) => self.response_arrives(packet, links),
            None => self.request_arrives(packet, conduct, links),
        };
        if matches!(arrival, Arrival::Repeat(_) | Arrival::Late) {
            links.recording.remark(packet.entry, "repeated or late");
        }
        arrival
    }

    fn request_arrives(&mut self, request: &Arc<Packet>, conduct: Conduct, links: &mut Links) -> Arrival {
        let (keys, key) = (&request.keys, ServerKey::new(&request.keys, &request.keys.method));
        if let Some(server) = self.servers.get(&key).filter(|server| request.at < server.ends) {
            links.count_repeat(&server.request);
            server.response.iter().for_each(|response| links.send_again(response));
            return Arrival::Repeat(server.request.clone());
        }
        let ends = if keys.method == "ACK" { request.at + conduct.lifetime() } else { Duration::MAX };
        let is_over = |server: &Server| server.ends != Duration::MAX;
        evict(&mut self.servers, |server| is_over(server).then_some(server.request.at));
        self.servers
            .insert(key, Server { request: request.clone(), response: None, status: None, unacknowledged: None, ends });
        match &*keys.method {
            "INVITE" if conduct.sends_trying => self.unanswered.push_back(request.clone()),
            "PRACK" => self.stop(|sent| {
                let is_same_dialog = sent.call_id == keys.call_id && sent.to_tag == keys.to_tag;
                sent.status.is_some() && sent.rseq.is_some() && sent.rseq == keys.rseq && is_same_dialog
            }),
            "ACK" => {
                self.stop(|sent| sent.is_final() && is_same_exchange(sent, keys) && sent.to_tag == keys.to_tag);
                let invite = self.servers.get_mut(&ServerKey::new(keys, "INVITE"));
                if let Some(invite) = invite.filter(|invite| matches!(invite.status, Some(300..))) {
                    invite.unacknowledged = None;
                    return Arrival::AckOfFailure;
                }
            }
            _ => {}
        }
        Arrival::Request
    }

    fn response_arrives(&mut self, response: &Arc<Packet>, links: &mut Links) -> Arrival {
        let keys = &response.keys;
        let Some(client) = self.clients.get_mut(&client_key(keys)) else { return Arrival::Stray };
        if let Some(earlier) = client.responses.iter().find(|earlier| is_repeat(earlier, response)) {
            links.count_repeat(earlier);
            let ack = client.acks.iter().find(|ack| keys.is_final() && ack.keys.to_tag == keys.to_tag);
            ack.filter(|_| client.conduct.retransmits).iter().for_each(|ack| links.send_again(ack));
            return Arrival::Repeat(earlier.clone());
        }
        if client.has_final && !keys.is_final() {
            return Arrival::Late;
        }
        if client.responses.len() == limits::REPEATS {
            client.responses.pop_front();
        }
        client.responses.push_back(response.clone());
        client.has_final |= keys.is_final();

        let (call, request, is_invite) = (client.call, client.request.clone(), keys.method == "INVITE");
        let needs_ack = is_invite && keys.is_failure() && client.conduct.acknowledges_failures;
        if is_invite || keys.is_final() {
            self.give_up(&request);
        } else if let Some(own) = self.retransmissions.iter_mut().find(|it| Arc::ptr_eq(&it.packet, &request)) {
            own.interval = own.longest_interval;
        }
        Arrival::Response { call, request, needs_ack }
    }

    pub fn next_timer(&self) -> Option<Duration> {
        let trying = self.unanswered.front().map(|invite| invite.at + TRYING_DELAY);
        self.retransmissions.iter().map(|it| it.due).chain(trying).min()
    }

    /// Retransmits what is due, and returns the INVITEs that need 100 Trying.
    pub fn run_timers(&mut self, links: &mut Links) -> Vec<Arc<Packet>> {
        let now = links.now();
        self.retransmissions.retain_mut(|it| {
            if it.due <= now {
                links.send_again(&it.packet);
                it.interval = it.interval.saturating_mul(2).min(it.longest_interval);
                it.due = now + it.interval;
            }
            it.due < it.ends && links.is_open(it.packet.flow)
        });
        let due = self.unanswered.iter().take_while(|invite| invite.at + TRYING_DELAY <= now).count();
        self.unanswered.drain(..due).collect()
    }
}

fn is_same_exchange(a: &Keys, b: &Keys) -> bool {
    (&a.call_id, &a.from_tag, a.cseq) == (&b.call_id, &b.from_tag, b.cseq)
}

/// A fork may send several different provisional responses with one status, unless it numbers them.
fn is_repeat(earlier: &Packet, response: &Packet) -> bool {
    let (a, b) = (&earlier.keys, &response.keys);
    let is_alike = (a.status, &a.to_tag, a.rseq) == (b.status, &b.to_tag, b.rseq) && is_same_exchange(a, b);
    is_alike && (b.is_final() || b.rseq.is_some() || earlier.bytes == response.bytes)
}

/// Now and then drops the oldest finished transactions. `finished` gives the start of one that is over.
fn evict<K: Eq + Hash, T>(transactions: &mut HashMap<K, T>, finished: impl Fn(&T) -> Option<Duration>) {
    if !transactions.len().is_multiple_of(limits::FINISHED_TRANSACTIONS / 4) {
        return;
    }
    let mut starts: Vec<_> = transactions.values().filter_map(&finished).collect();
    if let Some(surplus) = starts.len().checked_sub(limits::FINISHED_TRANSACTIONS) {
        let oldest_kept = *starts.select_nth_unstable(surplus).1;
        transactions.retain(|_, transaction| finished(transaction).is_none_or(|start| start >= oldest_kept));
    }
}
