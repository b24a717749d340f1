//! The handle of an agent.

use std::boxed::Box;
use std::net::SocketAddr;
use std::panic::Location;
use std::sync::Arc;
use std::time::Duration;
use std::{eprintln, fmt, format, thread, vec};

use super::call_state::CallId;
use super::error::{Error, ErrorKind, Problem};
use super::links::{Identity, Links};
use super::node::Node;
use super::standing::Standing;
use super::view::Options;
use super::{Call, Connection, Network, Pattern, Profile, Step, limits};
use crate::plain::{Register, Response, Setup};
use crate::{InputSet, Registration, Transport};

/// One SIP user agent, with its ports, its transactions and its calls. See [the module](super) for how to use it.
///
/// `&agent` serves as its URI wherever a template takes one.
///
/// # Panics
///
/// Dropping it hangs up and frees its ports, and then panics if a message has arrived that no step has expected. If
/// the test is failing already, it prints that instead. [`finish`](Self::finish) returns it as an error.
pub struct Agent {
    network: Network,
    identity: Arc<Identity>,
    transport: Transport,
    address: SocketAddr,
    made_at: &'static Location<'static>,
}

/// Making an agent. Those that one thread makes with these functions share a [`Network`] of sockets.
impl Agent {
    #[track_caller]
    pub(super) fn new(network: Network, identity: Arc<Identity>, transport: Transport, address: SocketAddr) -> Self {
        Self { network, identity, transport, address, made_at: Location::caller() }
    }

    /// An agent with this address of record, on a free UDP port of 127.0.0.1.
    ///
    /// # Errors
    /// As for [`bind`](Self::bind).
    #[track_caller]
    pub fn udp(uri: &str) -> Result<Self, Error> {
        Network::of_this_thread().udp(uri)
    }

    /// The same on a free TCP port.
    ///
    /// # Errors
    /// As for [`bind`](Self::bind).
    #[track_caller]
    pub fn tcp(uri: &str) -> Result<Self, Error> {
        Network::of_this_thread().tcp(uri)
    }

    /// An agent on this IPv4 or IPv6 address, which a device on another host needs. Port 0 is a free one.
    ///
    /// # Errors
    /// If `uri` is no URI, or the address is unspecified or cannot be bound.
    #[track_caller]
    pub fn bind(uri: &str, transport: Transport, address: impl Into<SocketAddr>) -> Result<Self, Error> {
        Network::of_this_thread().bind(uri, transport, address)
    }

    /// An agent that has no port, and sends all over a stream of your own.
    ///
    /// # Errors
    /// If `uri` is no URI, or the connection's transport is UDP.
    #[track_caller]
    pub fn over(uri: &str, connection: Connection) -> Result<Self, Error> {
        Network::of_this_thread().over(uri, connection)
    }

    /// Opens a further port and returns its address. [`Call::on`] chooses it.
    ///
    /// # Errors
    /// If the address is unspecified or cannot be bound.
    #[track_caller]
    pub fn listen(&self, transport: Transport, address: impl Into<SocketAddr>) -> Result<SocketAddr, Error> {
        let address = address.into();
        self.conclude(self.locked(|_, links| {
            links.bind(transport, address).inspect(|bound| links.add_port(&self.identity, transport, *bound))
        }))
    }

    /// Takes a further stream of your own. [`Call::towards`] its peer chooses it for a new call.
    ///
    /// # Errors
    /// If its transport is UDP, or the network is in memory.
    #[track_caller]
    pub fn attach(&self, connection: Connection) -> Result<(), Error> {
        self.conclude(self.locked(|_, links| links.attach(&self.identity, connection)))
    }
}

/// Settings, which hold for the calls that start afterwards.
impl Agent {
    fn configure(self, change: impl FnOnce(&mut Node)) -> Self {
        self.network.0.with(|world| world.nodes.get_mut(&self.identity.id).map(change));
        self
    }

    /// Sends here each request outside a dialog that has no Route, and each whose next hop is a name.
    #[must_use]
    pub fn proxy(self, address: impl Into<SocketAddr>) -> Self {
        let address = address.into();
        self.configure(|node| node.proxy = Some(address))
    }

    /// Copies the inputs of a set, and gives each to every template that has an input of its name and no value for it.
    #[must_use]
    pub fn setup(self, inputs: &impl InputSet) -> Self {
        self.configure(|node| node.setup.extend(inputs))
    }

    /// The password with which the agent's requests answer a challenge.
    #[must_use]
    pub fn password(self, password: &str) -> Self {
        self.setup(&Setup::new().password(password))
    }

    /// Lets `profile` fill in inputs too, in place of any earlier one.
    #[must_use]
    pub fn profile(self, profile: impl Profile) -> Self {
        self.configure(|node| node.profile = Some(Box::new(profile)))
    }

    /// How long a step waits. Without this it is 32 seconds.
    #[must_use]
    pub fn timeout(self, timeout: Duration) -> Self {
        self.configure(|node| node.options.timeout = timeout)
    }

    /// RFC 3261's T1, the first interval of retransmission, which is at least a millisecond. Without this it is 500 ms.
    #[must_use]
    pub fn t1(self, t1: Duration) -> Self {
        self.configure(|node| node.options.conduct.t1 = t1.clamp(Duration::from_millis(1), limits::LONGEST_WAIT))
    }

    /// Checks only what a template's rows mention. Without this a message must keep all of RFC 3261's grammar too.
    #[must_use]
    pub fn lenient(self) -> Self {
        self.configure(|node| node.options.is_strict = false)
    }

    /// Goes on after a message that lacks an input to be checked in full. [`Step::inconclusive`] has its report.
    #[must_use]
    pub fn accept_inconclusive(self) -> Self {
        self.configure(|node| node.options.accepts_inconclusive = true)
    }

    /// Sends each message once, also where the peer repeats what it answers.
    #[must_use]
    pub fn without_retransmission(self) -> Self {
        self.configure(|node| node.options.conduct.retransmits = false)
    }

    /// Leaves failure responses unacknowledged. The ACK of a 2xx is always a step.
    #[must_use]
    pub fn without_ack(self) -> Self {
        self.configure(|node| node.options.conduct.acknowledges_failures = false)
    }

    /// Sends no 100 Trying to an INVITE that has waited 200 ms for a response, so that the peer goes on repeating it.
    #[must_use]
    pub fn without_trying(self) -> Self {
        self.configure(|node| node.options.conduct.sends_trying = false)
    }

    /// Answers every request of this template's method with `response`, without a step. The NOTIFYs of the agent's
    /// own subscriptions still wait for theirs. A request that does not pass fails the test.
    #[must_use]
    #[track_caller]
    pub fn always(
        self,
        request: impl Pattern + Send + Sync + 'static,
        response: impl Pattern + Send + Sync + 'static,
    ) -> Self {
        let standing =
            Standing { request: Box::new(request), response: Box::new(response), location: Location::caller() };
        self.configure(|node| node.standing.push(Arc::new(standing)))
    }
}

/// Steps.
impl Agent {
    /// A new call, which has no message yet.
    pub fn call(&self) -> Call {
        self.call_with(Node::new_call)
    }

    fn call_with(&self, choose: impl FnOnce(&mut Node) -> Arc<CallId>) -> Call {
        let known = self.locked(|node, _| Ok((choose(node), node.options)));
        // An agent is there as long as its handle, and a call of one that is gone would only say so.
        let (id, options) = known.unwrap_or_else(|_| (Arc::new(CallId(0)), Options::USUAL));
        Call::new(self.network.clone(), self.identity.clone(), id, options)
    }

    /// Starts a call with this request. It is short for `self.call().send(request)`.
    ///
    /// # Errors
    /// As for [`Call::send`].
    #[track_caller]
    pub fn send<P: Pattern>(&self, request: P) -> Result<Step<P::Template>, Error> {
        self.call().send(request)
    }

    /// Waits for the next request that starts a call, and checks it. It is short for `self.call().expect(request)`.
    ///
    /// # Errors
    /// As for [`Call::expect`].
    #[track_caller]
    pub fn expect<P: Pattern>(&self, request: P) -> Result<Step<P::Template>, Error> {
        self.call().expect(request)
    }

    /// As [`Call::expect_nothing`], for the messages of all calls.
    ///
    /// # Errors
    /// Of kind [`ErrorKind::Unexpected`], as soon as there is one.
    #[track_caller]
    pub fn expect_nothing(&self, duration: Duration) -> Result<(), Error> {
        self.call().expect_none(duration, |_, _| true)
    }

    /// Registers the agent's port under its URI, answers a challenge, and returns the 200. Calling it again refreshes
    /// the registration. The agent keeps the password for later challenges. After a 423 it asks once more, for
    /// Min-Expires, and keeps to that time from then on.
    ///
    /// # Errors
    /// If the registrar refuses, challenges the credentials again, or leaves the Contact out of its 200.
    #[track_caller]
    pub fn register(&self, password: &str) -> Result<Step<Response<'static>>, Error> {
        let call = self.call_with(|node| {
            node.setup.extend(&Setup::new().password(password));
            let id = node.registering.take().unwrap_or_else(|| node.new_call());
            node.registering.insert(id).clone()
        });
        // The registrar and a proxy may each challenge once.
        let mut statuses = vec![200, 401, 407, 423];
        loop {
            let least = self.registration().and_then(|it| it.min_expires());
            call.send(least.map_or(Register::new(), |seconds| Register::new().expires(seconds)))?;
            let response = call.one_of(&statuses[..])?;
            match response.status() {
                Some(200) if self.registration().is_some_and(|it| it.is_registered()) => return Ok(response),
                Some(200) => {
                    let text = format!("the 200 to REGISTER does not list a Contact at {}", self.address);
                    return self.conclude(Err(Problem::new(ErrorKind::Failed, text)));
                }
                // The next REGISTER is a new request, which may be challenged anew.
                Some(423) => statuses = vec![200, 401, 407],
                challenge => statuses.retain(|status| Some(*status) != challenge),
            }
        }
    }

    /// Hangs up, frees the ports, and tells whether every message was expected.
    ///
    /// # Errors
    /// If a message has arrived that no step has expected, that is no SIP, or that has failed a standing answer's check.
    #[track_caller]
    pub fn finish(self) -> Result<(), Error> {
        self.conclude(self.network.0.close(self.identity.id).map_or(Ok(()), Err))
    }
}

/// What an agent knows.
impl Agent {
    /// Its address of record.
    pub fn uri(&self) -> &str {
        &self.identity.uri
    }

    /// The address of its first port.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// The transport of its first port.
    pub fn transport(&self) -> Transport {
        self.transport
    }

    /// The network that it is on.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// A copy of the latest registration that it has made or taken.
    pub fn registration(&self) -> Option<Registration> {
        self.locked(|node, _| Ok(node.bindings.last().map(|binding| binding.registration.clone()))).ok()?
    }

    fn locked<R>(&self, work: impl FnOnce(&mut Node, &mut Links) -> Result<R, Problem>) -> Result<R, Problem> {
        self.network.0.with(|world| world.node(self.identity.id).and_then(|(node, links)| work(node, links)))
    }

    #[track_caller]
    fn conclude<T>(&self, result: Result<T, Problem>) -> Result<T, Error> {
        self.network.0.conclude(result, Some(&self.identity))
    }
}

impl Drop for Agent {
    fn drop(&mut self) {
        let shared = &self.network.0;
        let Some(problem) = shared.close(self.identity.id) else { return };
        // An error that still exists is on its way out of the test, and a panic would hide it.
        let is_failing = thread::panicking() || shared.with(|world| Arc::strong_count(&world.errors) > 1);
        let error = shared.fail(problem, Some(&self.identity), self.made_at);
        assert!(is_failing, "{error}");
        eprintln!("at {}, {}", error.location(), error.summary());
    }
}

impl AsRef<str> for Agent {
    fn as_ref(&self) -> &str {
        self.uri()
    }
}

impl fmt::Debug for Agent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Agent({} at {} over {})", self.uri(), self.address, self.transport)
    }
}
