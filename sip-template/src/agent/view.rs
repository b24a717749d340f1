//! What a test has chosen for an agent's steps, and for those of one handle of a call.

use std::net::SocketAddr;
use std::string::String;
use std::sync::Arc;
use std::time::Duration;

use super::limits::{STEP_TIMEOUT, T1};
use super::packet::Packet;
use super::transactions::Conduct;
use crate::Side;

#[derive(Clone, Copy)]
pub(super) struct Options {
    pub timeout: Duration,
    pub is_strict: bool,
    pub accepts_inconclusive: bool,
    pub conduct: Conduct,
}

impl Options {
    pub const USUAL: Self = Self {
        timeout: STEP_TIMEOUT,
        is_strict: true,
        accepts_inconclusive: false,
        conduct: Conduct { t1: T1, retransmits: true, acknowledges_failures: true, sends_trying: true },
    };
}

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Fork {
    /// The one that the dialog follows.
    Current,
    /// The one where the callee has this tag.
    Tagged(String),
    New,
}

impl Fork {
    pub fn of<'a>(&self, side: Side<'a>) -> Side<'a> {
        if let Self::Tagged(tag) = self { side.fork(tag).unwrap_or(side) } else { side }
    }
}

#[derive(Clone)]
pub(super) struct View {
    pub options: Options,
    pub about: Option<Arc<Packet>>,
    pub fork: Fork,
    pub port: Option<SocketAddr>,
    pub towards: Option<SocketAddr>,
}

impl View {
    pub fn new(options: Options) -> Self {
        Self { options, about: None, fork: Fork::Current, port: None, towards: None }
    }
}
