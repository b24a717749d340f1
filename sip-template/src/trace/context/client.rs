//! A user agent that registers, and the signs by which its messages are told from those of others.

use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;
use std::vec::Vec;

use super::summary::Token;
use crate::trace::Record;
use crate::{HeaderValue, Host, Message, Registration, Uri};

/// How many signs of a client are kept. The oldest goes first.
const SIGNS: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Endpoint {
    Address(SocketAddr),
    Name(Token, u16),
}

impl Endpoint {
    fn new(host: Host<'_>, port: Option<u16>) -> Self {
        match (host, port.unwrap_or(5060)) {
            (Host::Ip(address), port) => Self::Address(SocketAddr::new(address, port)),
            (Host::Name(name), port) => Self::Name(Token::of(name), port),
        }
    }

    pub fn of_uri(uri: Uri<'_>) -> Option<Self> {
        Some(Self::new(uri.host()?, uri.port()))
    }

    pub fn of_top_via(message: &Message<'_>) -> Option<Self> {
        message.vias().next()?.ok().map(|via| Self::new(via.host(), via.port()))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Sign {
    CallId(Token),
    Endpoint(Endpoint),
    /// The user part of a URI, at the client's host.
    Identity(Token, Option<IpAddr>),
    /// Only for a client that does not share its host with its registrar.
    Host(IpAddr),
}

impl Sign {
    pub fn identity(uri: Uri<'_>, host: Option<IpAddr>) -> Self {
        Self::Identity(Token::of(uri.user().unwrap_or(uri.as_str())), host)
    }
}

pub(super) struct Client {
    /// A record keeps the state from before its message, so an update copies this while one still lives.
    pub registration: Arc<Registration>,
    pub host: Option<IpAddr>,
    /// Where the latest REGISTER without Security-Verify went, or else the first.
    pub registrar: Option<SocketAddr>,
    pub is_emergency: bool,
    pub signs: Vec<Sign>,
}

impl Client {
    pub fn start(record: &Record, register: &Message<'_>) -> Option<Self> {
        Some(Self {
            registration: Arc::new(Registration::start(register).ok()?),
            host: record.source().map(|address| address.ip()),
            registrar: record.destination(),
            is_emergency: is_emergency_register(register),
            signs: Vec::new(),
        })
    }

    /// Whether a REGISTER or the answer to a challenge is due.
    pub fn is_pending(&self) -> bool {
        matches!(self.registration.status(), None | Some(401 | 407))
    }

    pub fn has(&self, endpoint: Option<Endpoint>) -> bool {
        endpoint.is_some_and(|endpoint| self.signs.contains(&Sign::Endpoint(endpoint)))
    }

    /// Takes the signs from a message that the registration has taken in.
    pub fn learn(&mut self, record: &Record, message: &Message<'_>) {
        let (registration, host) = (&self.registration, self.host);
        let mut signs = Vec::new();
        if message.method().is_some() {
            if message.header("Security-Verify").is_none() {
                self.registrar = record.destination().or(self.registrar);
            }
            let own_host = host.filter(|_| self.registrar.is_none_or(|registrar| Some(registrar.ip()) != host));
            let contact = registration.contact().and_then(|contact| Endpoint::of_uri(contact.uri()?));
            let endpoints = [record.source().map(Endpoint::Address), Endpoint::of_top_via(message), contact];
            signs.push(Sign::CallId(Token::of(registration.call_id())));
            signs.extend(own_host.map(Sign::Host));
            signs.extend(registration.address_of_record().map(|uri| Sign::identity(uri, host)));
            signs.extend(endpoints.into_iter().flatten().map(Sign::Endpoint));
        } else {
            let identities = message.values("P-Associated-URI").filter_map(|value| value.ok()?.uri());
            signs.extend(identities.take(SIGNS / 3).map(|uri| Sign::identity(uri, host)));
            let offer = registration.security_mechanism().map(|mechanism| mechanism.client);
            let address = |name| Some(SocketAddr::new(host?, offer?.param(name)?.as_str()?.parse().ok()?));
            let ports = ["port-c", "port-s"].into_iter().filter_map(address);
            signs.extend(ports.map(|address| Sign::Endpoint(Endpoint::Address(address))));
        }
        self.signs.retain(|sign| !signs.contains(sign));
        self.signs.extend(signs);
        self.signs.drain(..self.signs.len().saturating_sub(SIGNS));
    }
}

/// A client may keep an emergency registration beside its ordinary one (TS 24.229 5.1.6).
pub(super) fn is_emergency_register(register: &Message<'_>) -> bool {
    register.values("Contact").flatten().any(|contact| contact.uri().is_some_and(|uri| uri.param("sos").is_some()))
}

pub(super) fn is_emergency_call(request: &Message<'_>) -> bool {
    const SOS: &[u8] = b"urn:service:sos";
    let addresses = [request.to(), request.from()].map(|address| address.ok().as_ref().and_then(HeaderValue::uri));
    let mut uris = addresses.into_iter().chain([request.request_uri().ok()]).flatten();
    uris.any(|uri| uri.as_str().as_bytes().get(..SOS.len()).is_some_and(|start| start.eq_ignore_ascii_case(SOS)))
}
