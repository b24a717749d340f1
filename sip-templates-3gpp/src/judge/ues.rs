//! Who is a UE of an IMS.

use std::collections::HashSet;
use std::hash::{BuildHasher, RandomState};
use std::mem;

use sip_template::trace::Record;
use sip_template::{Host, Message, Registration};

use super::choice::has_to_tag;
use super::security::{self, Security};
use super::{Judge, signs};

/// The least number of senders that are remembered. Twice as many are the most.
const REMEMBERED: usize = 16_384;

/// The senders that have shown themselves to be UEs without a registration in the trace, as hashes in two generations.
#[derive(Default)]
pub(super) struct Ues {
    hasher: RandomState,
    newer: HashSet<u64>,
    older: HashSet<u64>,
}

impl Ues {
    /// Whether a UE has sent the message. `answer` is the final response to a REGISTER.
    pub fn has_sent(
        &mut self,
        judge: &Judge,
        record: &Record,
        message: &Message<'_>,
        answer: Option<&Message<'_>>,
    ) -> bool {
        if record.original().is_some() {
            return false;
        } else if message.method() == Some("REGISTER") {
            return !record.is_forwarded() && registers_with_ims(judge, record, message, answer);
        } else if let Some(registration) = record.registration() {
            if !record.is_from_client() || is_with_ims(registration) {
                return record.is_from_client();
            }
        } else if record.is_forwarded() {
            return false;
        }
        let is_known = !self.newer.is_empty()
            && self.keys(record, message).any(|key| self.newer.contains(&key) || self.older.contains(&key));
        let is_ue = is_known || looks_like_ue(judge, record, message);
        if is_ue {
            if self.newer.len() >= REMEMBERED {
                self.older = mem::take(&mut self.newer);
            }
            let keys: std::vec::Vec<u64> = self.keys(record, message).collect();
            self.newer.extend(keys);
        }
        is_ue
    }

    /// A sender is known by its host, by its port on a host that it shares with its peer, and by its tag in a call.
    fn keys(&self, record: &Record, message: &Message<'_>) -> impl Iterator<Item = u64> {
        let is_shared = record.source().map(|it| it.ip()) == record.destination().map(|it| it.ip());
        let address = record.source().map(|source| (source.ip(), is_shared.then_some(source.port())));
        let own = if message.method().is_some() { message.from() } else { message.to() };
        let tag = own.ok().and_then(|own| own.param("tag")).zip(message.call_id().ok());
        let host = record.source().map(|source| source.ip());
        let by_tag = tag.map(|(tag, call_id)| self.hasher.hash_one((tag.as_bytes(), call_id, host)));
        address.map(|address| self.hasher.hash_one(address)).into_iter().chain(by_tag)
    }
}

fn registers_with_ims(judge: &Judge, record: &Record, register: &Message<'_>, answer: Option<&Message<'_>>) -> bool {
    // An S-CSCF registers its users with application servers.
    let is_third_party = signs::is_from_network(register)
        && register.from().ok().and_then(|from| from.uri()) != register.to().ok().and_then(|to| to.uri());
    let is_ims_answer = |answer: &Message<'_>| {
        Security::of_challenge(answer) == Some(Security::Aka) || answer.header("P-Associated-URI").is_some()
    };
    let is_ims = signs::is_ims(register)
        || answer.is_some_and(is_ims_answer)
        || record.registration().is_some_and(is_with_ims)
        || security::is_claimed(judge);
    is_ims && !is_third_party
}

fn is_with_ims(registration: &Registration) -> bool {
    let challenge = || Message::parse(registration.challenge()?).ok();
    registration.associated_uris().is_some()
        || Message::parse(registration.request()).is_ok_and(|register| signs::is_ims(&register))
        || challenge().is_some_and(|challenge| Security::of_challenge(&challenge) == Some(Security::Aka))
}

/// Whether a message of a sender that nothing is known of shows a UE.
fn looks_like_ue(judge: &Judge, record: &Record, message: &Message<'_>) -> bool {
    let shows_ue = match message.method() {
        Some("INVITE") if !has_to_tag(message) => signs::is_ims(message) || security::is_claimed(judge),
        Some(_) => signs::is_from_ue(message),
        // A response that a proxy has passed on has the same headers, so the addresses must agree as well.
        None => {
            let names_sender = |host: Option<Host<'_>>| match (host, record.source()) {
                (Some(Host::Ip(named)), Some(source)) => named == source.ip(),
                _ => true,
            };
            let is_last_hop = || message.vias().nth(1).is_some() || record.source().is_some() && is_from_target(record);
            (signs::is_from_ue(message) || has_ims_contact(message))
                && names_sender(signs::contact(message).and_then(|contact| contact.uri()?.host()))
                && is_last_hop()
        }
    };
    shows_ue && !signs::is_from_network(message)
}

fn has_ims_contact(message: &Message<'_>) -> bool {
    let is_tag = |(name, _): (&str, _)| signs::starts_with(name.as_bytes(), "+g.3gpp.");
    message.cseq().is_ok_and(|cseq| cseq.method != "REGISTER")
        && signs::contact(message).is_some_and(|contact| contact.params().any(is_tag))
}

/// Whether a response comes from the very host that its request was addressed to, and the request from the network.
fn is_from_target(record: &Record) -> bool {
    let Some(request) = record.request().and_then(|request| request.message().ok()) else { return false };
    let target = request.request_uri().ok().and_then(|uri| uri.host());
    !signs::is_from_ue(&request) && target == record.source().map(|source| Host::Ip(source.ip()))
}
