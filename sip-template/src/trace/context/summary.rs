//! The fields by which messages are matched with each other.

use std::hash::{DefaultHasher, Hasher};
use std::net::IpAddr;

use crate::trace::Record;
use crate::{HeaderValue, Message, ParseError};

/// A token, kept as its hash. Case makes no difference.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Token(u64);

impl Token {
    pub fn of(text: impl AsRef<[u8]>) -> Self {
        let mut hasher = DefaultHasher::new();
        for chunk in text.as_ref().chunks(8) {
            hasher.write_u64(chunk.iter().fold(0, |word, byte| word << 8 | u64::from(byte.to_ascii_lowercase())));
        }
        Self(hasher.finish())
    }
}

/// The methods that matching treats differently from the rest.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Method {
    Invite,
    Ack,
    Cancel,
    Bye,
    Register,
    Other(Token),
}

impl Method {
    fn of(name: &str) -> Self {
        match name {
            "INVITE" => Self::Invite,
            "ACK" => Self::Ack,
            "CANCEL" => Self::Cancel,
            "BYE" => Self::Bye,
            "REGISTER" => Self::Register,
            other => Self::Other(Token::of(other)),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Summary {
    pub status: Option<u16>,
    /// A request's own method, or the one in a response's CSeq.
    pub method: Method,
    pub cseq: u32,
    pub from_tag: Option<Token>,
    pub to_tag: Option<Token>,
    /// The number of Via values, and the branches of the first two.
    pub hops: usize,
    pub branch: Option<Token>,
    pub previous_branch: Option<Token>,
    pub record_routes: usize,
    pub source: Option<IpAddr>,
    pub destination: Option<IpAddr>,
}

impl Summary {
    /// Without a CSeq, a message cannot be matched.
    pub fn of(message: &Message<'_>, record: &Record) -> Option<Self> {
        let cseq = message.cseq().ok()?;
        let tag =
            |address: Result<HeaderValue<'_>, ParseError>| Some(Token::of(address.ok()?.param("tag")?.as_bytes()));
        let mut branches = message.vias().map(|via| Some(Token::of(via.ok()?.param("branch")?.as_bytes())));
        let (first, second) = (branches.next(), branches.next());
        Some(Self {
            status: message.status(),
            method: Method::of(message.method().unwrap_or(cseq.method)),
            cseq: cseq.number,
            from_tag: tag(message.from()),
            to_tag: tag(message.to()),
            hops: first.iter().chain(&second).count() + branches.count(),
            branch: first.flatten(),
            previous_branch: second.flatten(),
            record_routes: message.values("Record-Route").count(),
            source: record.source().map(|address| address.ip()),
            destination: record.destination().map(|address| address.ip()),
        })
    }

    pub fn has_branch(&self, branch: Option<Token>) -> bool {
        branch.is_some() && self.branch == branch
    }
}

/// Whether two addresses may be those of one host. A log may name neither.
pub(super) fn may_be_same(first: Option<IpAddr>, second: Option<IpAddr>) -> bool {
    first.zip(second).is_none_or(|(first, second)| first == second)
}
