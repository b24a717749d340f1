//! A message that was sent or has arrived, with the fields that place it in a transaction and a call.

use std::borrow::Cow;
use std::format;
use std::net::SocketAddr;
use std::string::{String, ToString};
use std::sync::{Arc, Mutex};
use std::time::Duration;
use std::vec::Vec;

use memchr::memmem;
use sip_template_syntax::chars;

use super::links::Route;
use super::recording::EntryId;
use super::wire::Flow;
use crate::store::range_in;
use crate::{HeaderValue, Host, Message, ParseError, Text};

pub(super) struct Packet {
    pub bytes: Arc<[u8]>,
    pub keys: Keys,
    /// The way to the other side, whichever of the two has sent the message.
    pub route: Route,
    pub flow: Flow,
    pub is_ours: bool,
    pub at: Duration,
    pub entry: EntryId,
    /// When it was sent again, or arrived again.
    pub repeats: Mutex<Vec<Duration>>,
}

/// What is missing or malformed is empty here, since a test may send or get anything.
#[derive(Clone, Default)]
pub(super) struct Keys {
    /// A request's own, or that in a response's CSeq.
    pub method: String,
    pub status: Option<u16>,
    /// The branch and the tags are in lower case.
    pub branch: String,
    pub sent_by: String,
    pub call_id: String,
    pub cseq: Option<u32>,
    pub from_tag: String,
    pub to_tag: String,
    /// A response's RSeq, or the one that a PRACK acknowledges.
    pub rseq: Option<u32>,
}

impl Keys {
    pub fn of(bytes: &[u8]) -> Self {
        Message::parse(bytes).map_or_else(|_| Self::of_unreadable(bytes), |message| Self::of_message(&message))
    }

    pub fn of_message(message: &Message<'_>) -> Self {
        let (cseq, via) = (message.cseq().ok(), message.vias().next().and_then(Result::ok));
        let lower = |text: Text<'_>| text.to_string().to_ascii_lowercase();
        let tag = |address: Result<HeaderValue<'_>, ParseError>| Some(lower(address.ok()?.param("tag")?));
        let rseq = message.header(if message.status().is_some() { "RSeq" } else { "RAck" });
        Self {
            method: message.method().or(cseq.map(|cseq| cseq.method)).unwrap_or_default().into(),
            status: message.status(),
            branch: via.map_or_else(
                || first_branch(message.as_bytes()),
                |via| via.param("branch").map_or_else(String::new, lower),
            ),
            sent_by: via.map(|via| format!("{}:{}", via.host(), via.port().unwrap_or(0))).unwrap_or_default(),
            call_id: message.header("Call-ID").map(|id| id.to_string()).unwrap_or_default(),
            cseq: cseq.map(|cseq| cseq.number),
            from_tag: tag(message.from()).unwrap_or_default(),
            to_tag: tag(message.to()).unwrap_or_default(),
            rseq: rseq.and_then(|text| chars::decimal(text.as_bytes().split(u8::is_ascii_whitespace).next()?)),
        }
    }

    /// A peer may answer what this crate cannot read, and then repeats its branch.
    fn of_unreadable(bytes: &[u8]) -> Self {
        Self { method: first_token(bytes.trim_ascii_start()), branch: first_branch(bytes), ..Self::default() }
    }

    pub fn is_request(&self, method: &str) -> bool {
        self.status.is_none() && self.method == method
    }

    pub fn has_tag(&self, tag: &str) -> bool {
        self.to_tag == tag || self.from_tag == tag
    }

    pub fn is_final(&self) -> bool {
        matches!(self.status, Some(200..))
    }

    pub fn is_failure(&self) -> bool {
        matches!(self.status, Some(300..))
    }

    /// Whether this is a request outside a dialog that belongs to no other request.
    pub fn is_opener(&self) -> bool {
        self.status.is_none() && self.to_tag.is_empty() && !matches!(&*self.method, "ACK" | "CANCEL")
    }

    /// `BYE`, or `200 to BYE`.
    pub fn title(&self) -> String {
        match self.status {
            Some(status) if self.method.is_empty() => status.to_string(),
            Some(status) => format!("{status} to {}", self.method),
            None => self.method.clone(),
        }
    }
}

fn first_token(bytes: &[u8]) -> String {
    bytes.chunks(1).take_while(|byte| chars::TOKEN.spans(byte)).map(|byte| char::from(byte[0])).collect()
}

fn first_branch(bytes: &[u8]) -> String {
    const NAME: &[u8] = b"branch=";
    memmem::find(bytes, NAME).map(|at| first_token(&bytes[at + NAME.len()..]).to_ascii_lowercase()).unwrap_or_default()
}

impl Packet {
    pub fn body(&self) -> &[u8] {
        Message::parse(&self.bytes).map_or(&[], |message| message.body())
    }

    /// A request that has arrived, with `received` and the value of `rport` in its top Via, as its responses must
    /// have them (RFC 3261 18.2.1, RFC 3581 4).
    pub fn with_source_in_via(&self) -> Cow<'_, [u8]> {
        self.add_source().map_or(Cow::Borrowed(&self.bytes), Cow::Owned)
    }

    fn add_source(&self) -> Option<Vec<u8>> {
        let (message, source) = (Message::parse(&self.bytes).ok()?, self.flow.remote);
        let (via, value) = (message.vias().next()?.ok()?, message.values("Via").next()?.ok()?);
        let asks_for_port = via.param("rport").is_some_and(|port| port.as_bytes().is_empty());
        let mut stamped = self.bytes.to_vec();
        let is_elsewhere = !matches!(via.host(), Host::Ip(host) if host == source.ip());
        if (asks_for_port || is_elsewhere) && via.param("received").is_none() {
            let end = range_in(&self.bytes, value.text().as_bytes()).end;
            stamped.splice(end..end, format!(";received={}", source.ip()).into_bytes());
        }
        if asks_for_port {
            let name = value.0.each_parameter().find(|it| it.name.eq_ignore_ascii_case(b"rport"))?.name;
            let end = range_in(&self.bytes, name).end;
            stamped.splice(end..end, format!("={}", source.port()).into_bytes());
        }
        Some(stamped)
    }

    /// Where the responses to a request go, unless its connection is still open (RFC 3261 18.2.2, RFC 3581 4).
    pub fn response_address(&self) -> SocketAddr {
        let source = self.flow.remote;
        match Message::parse(&self.bytes).ok().and_then(|message| message.vias().next()?.ok()) {
            Some(via) if self.flow.is_stream() || via.param("rport").is_none() => {
                SocketAddr::new(source.ip(), via.port().unwrap_or(super::routing::usual_port(self.flow.transport)))
            }
            _ => source,
        }
    }
}
