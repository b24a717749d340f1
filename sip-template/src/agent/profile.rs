//! What an agent knows of a family of templates whose inputs have other names than the plain ones.

use std::net::SocketAddr;

use crate::case::Defaults;
use crate::{Registration, Table, Transport};

/// Teaches an [`Agent`](super::Agent) the inputs of your own templates, where they depend on the message's way or on
/// the registration. Inputs that never change need only [`Agent::setup`](super::Agent::setup).
///
/// The agent calls it while it is locked, so it must not call the agent.
///
/// ```
/// use sip_template::Table;
/// use sip_template::agent::{Agent, Defaults, Profile, Situation};
///
/// struct Handset;
///
/// impl Profile for Handset {
///     fn fill(&self, _: &'static Table, situation: &Situation<'_>, inputs: &mut Defaults) {
///         inputs.set("handset_host", situation.local.ip());
///     }
/// }
///
/// let handset = Agent::udp("sip:alice@example.test")?.profile(Handset);
/// # Ok::<(), sip_template::agent::Error>(())
/// ```
pub trait Profile: Send + 'static {
    /// Changes the inputs that the agent gives by itself to the template of one message. Those of the template and of
    /// [`Agent::setup`](super::Agent::setup) win over them.
    fn fill(&self, table: &'static Table, situation: &Situation<'_>, inputs: &mut Defaults);

    /// The port that a message to `situation.remote` must leave from, where a security association demands one.
    fn source_port(&self, situation: &Situation<'_>) -> Option<u16> {
        let _ = situation;
        None
    }
}

/// A message that is about to be built or checked.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Situation<'a> {
    /// Whether the agent sends it.
    pub is_sending: bool,
    /// What it travels on.
    pub transport: Transport,
    /// The agent's port that it leaves from or has arrived at.
    pub local: SocketAddr,
    /// Where it goes or has come from. It is `None` until the headers of a first request have told.
    pub remote: Option<SocketAddr>,
    /// The agent's own registration, or the one that it has taken from that peer, before this message.
    pub registration: Option<&'a Registration>,
}
