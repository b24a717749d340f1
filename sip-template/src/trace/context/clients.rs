//! Following registrations, to give each message the one of the client that sends or receives it.

use std::collections::{BTreeMap, HashMap};
use std::net::SocketAddr;
use std::sync::Arc;

use super::client::{Client, Endpoint, Sign, is_emergency_call, is_emergency_register};
use super::gaps::Gaps;
use super::summary::{Token, may_be_same};
use crate::trace::Record;
use crate::{Message, Registration, RegistrationErrorKind};

/// How many registrations are kept. Each takes about 10 KiB.
const CLIENTS: usize = 1024;

/// A message's registration, as it was before the message.
#[derive(Clone)]
pub(in crate::trace) struct Registered {
    pub registration: Arc<Registration>,
    pub registrar: Option<SocketAddr>,
    pub is_from_client: bool,
}

/// A client's number is the time of its latest REGISTER or response, counted in messages.
type Id = u64;

#[derive(Default)]
pub(super) struct Clients {
    clients: BTreeMap<Id, Client>,
    /// The latest client with each sign, apart for emergency registrations.
    index: HashMap<(Sign, bool), Id>,
    pub has_evicted: bool,
}

/// A request and the addresses between which it went. A response is traced back by that of its request.
struct Request<'a> {
    message: &'a Message<'a>,
    source: Option<SocketAddr>,
    destination: Option<SocketAddr>,
    is_emergency: bool,
}

impl Clients {
    /// The registration of a message that is neither a REGISTER nor the answer to one.
    pub fn of(&self, record: &Record, message: &Message<'_>) -> Option<Registered> {
        if self.clients.is_empty() {
            return None;
        }
        let is_response = message.status().is_some();
        let asked = record.request().filter(|_| is_response).and_then(|it| Some((it, it.message().ok()?)));
        let (message, source, destination) = match &asked {
            Some((record, message)) => (message, record.source(), record.destination()),
            None if is_response => (message, record.destination(), record.source()),
            None => (message, record.source(), record.destination()),
        };
        let request = Request { message, source, destination, is_emergency: is_emergency_call(message) };
        let (id, is_requester) = self.party_to(&request)?;
        self.registered(id, is_requester != is_response)
    }

    /// Takes in a REGISTER or the answer to one, and gives the registration as it was before.
    pub fn follow(&mut self, record: &Record, message: &Message<'_>, gaps: &Gaps, now: u64) -> Option<Registered> {
        // A copy that has passed a proxy is not what the client sent or received.
        if message.vias().nth(1).is_some() {
            return None;
        }
        let is_request = message.method().is_some();
        let id = self.registering(record, message);
        let before = id.and_then(|id| self.registered(id, is_request));
        if record.is_retransmission() {
            return before;
        }
        let known = id.and_then(|id| self.take(id).filter(|it| !it.is_pending() || !gaps.has_gap_since(it.host, id)));
        let before = before.filter(|_| known.is_some());
        let mut client = match known {
            None => Client::start(record, message)?,
            Some(mut client) => match Arc::make_mut(&mut client.registration).update(message).map_err(|it| it.kind()) {
                Err(RegistrationErrorKind::TooLarge) => {
                    self.has_evicted = true;
                    return before;
                }
                // The recording lacks the REGISTER, so what is known is out of date.
                Err(RegistrationErrorKind::UnknownRequest) if record.request().is_none() => return None,
                _ => client,
            },
        };
        client.learn(record, message);
        self.put(now, client);
        before
    }

    /// A registration that has missed a message would blame the client for its CSeq or its ports.
    pub fn forget(&mut self, call_id: &[u8]) {
        for is_emergency in [false, true] {
            if let Some(&id) = self.index.get(&(Sign::CallId(Token::of(call_id)), is_emergency)) {
                self.take(id);
            }
        }
    }

    fn registered(&self, id: Id, is_from_client: bool) -> Option<Registered> {
        let client = self.clients.get(&id)?;
        Some(Registered { registration: Arc::clone(&client.registration), registrar: client.registrar, is_from_client })
    }

    /// The clients with a sign: that of the wanted kind of registration first.
    fn with(&self, sign: Option<Sign>, is_emergency: bool) -> impl Iterator<Item = (Id, &Client)> {
        let ids = [is_emergency, !is_emergency].into_iter().filter_map(move |kind| self.index.get(&(sign?, kind)));
        ids.filter_map(|id| Some((*id, self.clients.get(id)?)))
    }

    /// The client whose registration a message continues. It may have changed its Call-ID, be that right or wrong.
    fn registering(&self, record: &Record, message: &Message<'_>) -> Option<Id> {
        let own = if message.method().is_some() { record.source() } else { record.destination() };
        let (host, to) = (own.map(|address| address.ip()), message.to().ok()?.uri()?);
        let (is_emergency, via) = (is_emergency_register(message), Endpoint::of_top_via(message));
        let call_id = Sign::CallId(Token::of(message.call_id().ok()?));
        let is_same_kind = |client: &Client| client.is_emergency == is_emergency;
        // A challenge or a proxy's answer to it says nothing of the kind of registration.
        let mut by_call_id = self
            .with(Some(call_id), is_emergency)
            .filter(|(_, client)| may_be_same(client.host, host) && (is_same_kind(client) || !is_emergency));
        let mut by_identity = self.with(Some(Sign::identity(to, host)), is_emergency).filter(|(_, client)| {
            is_same_kind(client)
                && client.registration.address_of_record() == Some(to)
                && (client.has(own.map(Endpoint::Address)) || client.has(via))
        });
        by_call_id.next().or_else(|| by_identity.next().filter(|_| message.method().is_some())).map(|(id, _)| id)
    }

    /// The client that sent a request (`true`) or that received it. A wrong port or identity does not hide it, so
    /// that a check can name that field.
    fn party_to(&self, request: &Request<'_>) -> Option<(Id, bool)> {
        let Request { message, source, destination, is_emergency } = *request;
        let (from_host, to_host) = (source.map(|it| it.ip()), destination.map(|it| it.ip()));
        let is_first_hop = message.vias().nth(1).is_none();
        let sent_by = Endpoint::of_top_via(message).filter(|_| is_first_hop);
        let target = message.request_uri().ok().filter(|_| message.header("Route").is_none());
        let target = target.and_then(Endpoint::of_uri);
        let identity = |address: Option<crate::HeaderValue<'_>>, host| Some(Sign::identity(address?.uri()?, host));
        let (caller, callee) = (identity(message.from().ok(), from_host), identity(message.to().ok(), to_host));

        let find = |sign, host| self.with(sign, is_emergency).find(|(_, client)| may_be_same(client.host, host));
        // Several identities may be registered from one port.
        let at = |endpoint: Option<Endpoint>, identity, host| {
            let (id, _) = find(endpoint.map(Sign::Endpoint), host)?;
            Some(self.with(identity, is_emergency).find(|(_, client)| client.has(endpoint)).map_or(id, |it| it.0))
        };
        let is_to_registrar = |id: &Id| destination.is_some() && self.clients[id].registrar == destination;
        let is_from_registrar = |client: &Client| source.is_some() && client.registrar == source;
        let sent = |id| (id, true);
        let received = |id| (id, false);
        (at(source.map(Endpoint::Address), caller, from_host).or_else(|| at(sent_by, caller, from_host)).map(sent))
            .or_else(|| at(destination.map(Endpoint::Address), callee, to_host).map(received))
            .or_else(|| at(target, callee, to_host).filter(|id| !is_to_registrar(id)).map(received))
            .or_else(|| {
                find(caller, from_host).filter(|it| is_first_hop && !is_from_registrar(it.1)).map(|it| sent(it.0))
            })
            .or_else(|| find(from_host.map(Sign::Host), from_host).map(|it| sent(it.0)))
            .or_else(|| find(to_host.map(Sign::Host), to_host).map(|it| received(it.0)))
    }

    fn take(&mut self, id: Id) -> Option<Client> {
        let client = self.clients.remove(&id)?;
        for key in client.signs.iter().map(|&sign| (sign, client.is_emergency)) {
            if self.index.get(&key) == Some(&id) {
                self.index.remove(&key);
            }
        }
        Some(client)
    }

    fn put(&mut self, id: Id, client: Client) {
        self.index.extend(client.signs.iter().map(|&sign| ((sign, client.is_emergency), id)));
        self.clients.insert(id, client);
        if self.clients.len() > CLIENTS
            && let Some(oldest) = self.clients.keys().next().copied().and_then(|id| self.take(id))
        {
            self.has_evicted |= oldest.registration.is_registered() || oldest.is_pending();
        }
    }
}
