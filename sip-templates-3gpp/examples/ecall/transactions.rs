//! Bearing with a real network: messages that are lost, repeated or overtaken (RFC 3261 section 17).

use std::time::{Duration, Instant};

use sip_templates_3gpp::{Message, Transport};

use crate::ladder::{Ladder, Mark};
use crate::link::{Arrival, Link};
use crate::{Role, Stop, summary};

const T1: Duration = Duration::from_millis(500);
const T2: Duration = Duration::from_secs(4);
/// More than a peer can send out of turn in this call.
const EARLY_MESSAGES: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Request,
    Response,
}

/// What a message has in common with its retransmissions.
#[derive(PartialEq)]
struct Identity {
    call_id: String,
    cseq: u32,
    method: String,
    status: Option<u16>,
    rseq: Option<String>,
}

impl Identity {
    fn of(message: &[u8]) -> Option<Self> {
        let message = Message::parse(message).ok()?;
        let (call_id, cseq) = (message.call_id().ok()?.into(), message.cseq().ok()?);
        let rseq = message.header("RSeq").map(|number| number.to_string());
        let method = message.method().unwrap_or(cseq.method).into();
        Some(Self { call_id, cseq: cseq.number, method, status: message.status(), rseq })
    }

    /// Whether this is a response to `other`, or its ACK.
    fn answers(&self, other: &Self) -> bool {
        let is_reply = match (self.status, other.status) {
            (Some(_), None) => self.method == other.method,
            (None, Some(200..)) => self.method == "ACK" && other.method == "INVITE",
            _ => false,
        };
        is_reply && self.cseq == other.cseq && self.call_id == other.call_id
    }
}

/// A message of ours.
struct Sent {
    identity: Identity,
    bytes: Vec<u8>,
    /// A request with no final response, or a 2xx to an INVITE with no ACK.
    is_open: bool,
    /// When to send it again, and the interval that led there.
    retransmission: Option<(Instant, Duration)>,
}

pub struct Transactions<'a> {
    peer: Role,
    link: &'a mut Link,
    timeout: Duration,
    ladder: &'a Ladder,
    sent: Vec<Sent>,
    received: Vec<Identity>,
    /// Messages that overtook the one that was due.
    early: Vec<Vec<u8>>,
    /// The one of those whose turn has come.
    due: Vec<u8>,
}

impl<'a> Transactions<'a> {
    pub fn new(peer: Role, link: &'a mut Link, timeout: Duration, ladder: &'a Ladder) -> Self {
        Self { peer, link, timeout, ladder, sent: Vec::new(), received: Vec::new(), early: Vec::new(), due: Vec::new() }
    }

    pub fn send(&mut self, bytes: Vec<u8>) -> Result<(), Stop> {
        self.link.send(&bytes)?;
        let Some(identity) = Identity::of(&bytes) else { return Ok(()) };
        let awaits_ack = identity.status == Some(200) && identity.method == "INVITE";
        let is_open = awaits_ack || identity.status.is_none() && identity.method != "ACK";
        let may_be_lost = awaits_ack || is_open && self.link.transport() == Transport::Udp;
        let retransmission = may_be_lost.then(|| (Instant::now() + T1, T1));
        self.sent.push(Sent { identity, bytes, is_open, retransmission });
        Ok(())
    }

    /// The next message that is neither a repeat nor ahead of its turn. It lasts until the next call.
    pub fn receive(&mut self, kind: Kind) -> Result<&[u8], Stop> {
        let deadline = Instant::now() + self.timeout;
        if let Some(at) =
            self.early.iter().position(|early| Identity::of(early).is_some_and(|it| !self.is_early(&it, kind)))
        {
            self.due = self.early.remove(at);
            self.settle(Identity::of(&self.due));
            return Ok(&self.due);
        }
        loop {
            self.wait(deadline)?;
            let message = self.link.message();
            match Identity::of(message) {
                Some(identity) if self.is_stale(&identity) => {
                    self.ladder.draw(self.peer, message, Mark::Unjudged("repeated or late"));
                    let reply = self.sent.iter().rfind(|sent| sent.identity.answers(&identity));
                    reply.map_or(Ok(()), |reply| self.link.send(&reply.bytes))?;
                }
                Some(identity) if self.is_early(&identity, kind) && self.early.len() < EARLY_MESSAGES => {
                    self.ladder.draw(self.peer, message, Mark::Unjudged("early, kept for its turn"));
                    self.early.push(message.to_vec());
                    self.received.push(identity);
                }
                identity => {
                    self.settle(identity);
                    return Ok(self.link.message());
                }
            }
        }
    }

    /// A message that was kept for a turn that never came has no place in the call.
    pub fn finish(self) -> Result<(), Stop> {
        let Some(extra) = self.early.first() else { return Ok(()) };
        self.ladder.fail(format!(
            "FAIL Message\n  the call has no step for the {}'s {}",
            self.peer,
            summary::title(extra)
        ));
        Err(Stop::Failed)
    }

    fn is_stale(&self, arrived: &Identity) -> bool {
        let is_provisional = matches!(arrived.status, Some(..200));
        self.received.contains(arrived)
            || is_provisional && self.sent.iter().any(|sent| !sent.is_open && arrived.answers(&sent.identity))
    }

    /// A request while we wait for a response, or the INVITE's response while we wait for the PRACK's.
    fn is_early(&self, arrived: &Identity, awaited: Kind) -> bool {
        let mut older_requests = self.sent.iter().rev().filter(|sent| sent.is_open).skip(1);
        awaited == Kind::Response
            && (arrived.status.is_none() || older_requests.any(|sent| arrived.answers(&sent.identity)))
    }

    /// Notes a message as received, and stops sending what it answers.
    fn settle(&mut self, arrived: Option<Identity>) {
        let Some(arrived) = arrived else { return };
        for sent in self.sent.iter_mut().filter(|sent| arrived.answers(&sent.identity)) {
            sent.is_open = matches!(arrived.status, Some(..200));
            sent.retransmission.take_if(|_| !sent.is_open || sent.identity.method == "INVITE");
        }
        self.received.push(arrived);
    }

    /// Waits until the link has a message, and retransmits meanwhile.
    fn wait(&mut self, deadline: Instant) -> Result<(), Stop> {
        while Instant::now() < deadline {
            for sent in &mut self.sent {
                if let Some((_, interval)) = sent.retransmission.filter(|(at, _)| *at <= Instant::now()) {
                    self.ladder.draw(self.peer.other(), &sent.bytes, Mark::Unjudged("sent again"));
                    self.link.send(&sent.bytes)?;
                    let interval = T2.min(interval * 2);
                    sent.retransmission = Some((Instant::now() + interval, interval));
                }
            }
            let timers = self.sent.iter().filter_map(|sent| Some(sent.retransmission?.0));
            match self.link.receive(timers.fold(deadline, Instant::min))? {
                Arrival::Message => return Ok(()),
                Arrival::Nothing => {}
                Arrival::Closed => return Err(self.lacking("closed the connection and sent")),
                Arrival::Unframed(error) => {
                    self.ladder.fail(format!("FAIL Message\n  cannot be cut from the stream: {error}"));
                    return Err(Stop::Failed);
                }
            }
        }
        Err(self.lacking(&format!("timed out: within {:?} it sent", self.timeout)))
    }

    fn lacking(&self, what_happened: &str) -> Stop {
        let awaited = match self.sent.iter().rfind(|sent| sent.is_open).map(|sent| &sent.identity) {
            Some(Identity { status: Some(_), .. }) => "ACK".into(),
            Some(request) => format!("final response to the {}", request.method),
            None if self.received.is_empty() => "INVITE".into(),
            None => "further request".into(),
        };
        format!("the {} at {} {what_happened} no {awaited}", self.peer, self.link.peer()).into()
    }
}
