//! The handle of a call, and how a test chooses what its steps refer to.

mod receive;
mod send;
mod suite;

use std::fmt;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use super::call_state::CallId;
use super::error::{Error, Problem};
use super::links::{Identity, Links};
use super::node::Node;
use super::packet::Packet;
use super::view::{Fork, Options, View};
use super::{Network, Step};
use crate::Dialog;

/// The messages of one Call-ID at one agent: a call with its forks, a subscription, a registration or a single request.
///
/// A call has no message at first. It is bound by the first request that it sends, or takes any request that can
/// start a call. Methods such as [`within`](Self::within) give another handle of the same call, whose steps go
/// otherwise: `call.within(second).expect(200)`. A [`Step`] that it returns keeps the fork and the addresses, and
/// nothing else.
#[derive(Clone)]
pub struct Call {
    pub(super) network: Network,
    agent: Arc<Identity>,
    id: Arc<CallId>,
    /// The agent's own, which a step returns to.
    usual: Options,
    view: View,
}

/// Other handles of the same call.
impl Call {
    pub(super) fn new(network: Network, agent: Arc<Identity>, id: Arc<CallId>, usual: Options) -> Self {
        Self { network, agent, id, usual, view: View::new(usual) }
    }

    fn viewed(&self, change: impl FnOnce(&mut View)) -> Self {
        let mut call = self.clone();
        change(&mut call.view);
        call
    }

    /// Waits this long for a message.
    #[must_use]
    pub fn within(&self, timeout: Duration) -> Self {
        self.viewed(|view| view.options.timeout = timeout)
    }

    /// Answers, cancels or expects the responses to this request, and not the latest one that is open.
    #[must_use]
    pub fn about<T>(&self, request: &Step<T>) -> Self {
        self.viewed(|view| view.about = Some(request.packet.clone()))
    }

    /// Sends and expects within the fork that this response to the first request has made.
    #[must_use]
    pub fn fork<T>(&self, response: &Step<T>) -> Self {
        self.viewed(|view| view.fork = Fork::Tagged(response.packet.keys.to_tag.clone()))
    }

    /// Replies with a new To tag, as another callee behind a forking proxy would. The reply's step stays in that fork.
    #[must_use]
    pub fn new_fork(&self) -> Self {
        self.viewed(|view| view.fork = Fork::New)
    }

    /// Sends from this port of the agent, and fails a message that arrives at another.
    #[must_use]
    pub fn on(&self, port: SocketAddr) -> Self {
        self.viewed(|view| view.port = Some(port))
    }

    /// Sends to this address, whatever the headers say. A response still takes its request's connection.
    #[must_use]
    pub fn towards(&self, address: impl Into<SocketAddr>) -> Self {
        self.viewed(|view| view.towards = Some(address.into()))
    }

    /// Checks only what the template's rows mention.
    #[must_use]
    pub fn lenient(&self) -> Self {
        self.viewed(|view| view.options.is_strict = false)
    }

    /// Sends each message once, also where the peer repeats what it answers.
    #[must_use]
    pub fn without_retransmission(&self) -> Self {
        self.viewed(|view| view.options.conduct.retransmits = false)
    }

    /// Leaves the failure response to an INVITE of this handle unacknowledged. The ACK of a 2xx is always a step.
    #[must_use]
    pub fn without_ack(&self) -> Self {
        self.viewed(|view| view.options.conduct.acknowledges_failures = false)
    }

    /// A copy of the dialog as the steps so far have left it, if the call has one.
    pub fn dialog(&self) -> Option<Dialog> {
        self.locked(|node, _| Ok(node.calls[&self.id].dialog().cloned())).ok()?
    }

    /// The network that the agent is on.
    pub fn network(&self) -> &Network {
        &self.network
    }

    fn locked<R>(&self, work: impl FnOnce(&mut Node, &mut Links) -> Result<R, Problem>) -> Result<R, Problem> {
        self.network.0.with(|world| world.node(self.agent.id).and_then(|(node, links)| work(node, links)))
    }

    #[track_caller]
    fn conclude<T>(&self, result: Result<T, Problem>) -> Result<T, Error> {
        self.network.0.conclude(result, Some(&self.agent))
    }

    /// The handle that the step of this message has.
    fn after(&self, packet: &Packet) -> Self {
        let fork = match &self.view.fork {
            Fork::New => Fork::Tagged(packet.keys.to_tag.clone()),
            fork => fork.clone(),
        };
        self.viewed(|view| *view = View { fork, port: view.port, towards: view.towards, ..View::new(self.usual) })
    }
}

impl fmt::Debug for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Call").field("agent", &self.agent.name).finish_non_exhaustive()
    }
}
