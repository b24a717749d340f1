//! SIP's transport layer (RFC 3261 18): the ports and connections of all agents, framing, and the recording.

use std::boxed::Box;
use std::collections::VecDeque;
use std::format;
use std::net::SocketAddr;
use std::string::String;
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::Duration;
use std::vec::Vec;

use super::error::{ErrorKind, Problem};
use super::keep_alive::{self, PING, PONG};
use super::limits;
use super::packet::{Keys, Packet};
use super::recording::{EntryId, Recording};
use super::wire::{Connection, Event, Fate, Flow, Wire};
use crate::{Message, Transport, Uri, Verdict};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct AgentId(pub u64);

/// The way from one of an agent's ports to a peer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Route {
    pub transport: Transport,
    /// What Via and Contact name. A connection that the agent opens has another local address.
    pub port: SocketAddr,
    pub remote: SocketAddr,
}

/// How the other agents of the network know an agent.
pub(super) struct Identity {
    pub id: AgentId,
    pub uri: String,
    /// The user or the host of its URI.
    pub name: String,
    /// That name with its address.
    pub lifeline: Arc<str>,
}

pub(super) struct Port {
    pub owner: Arc<Identity>,
    pub transport: Transport,
    pub address: SocketAddr,
    /// The one peer that it reaches, if it is the local end of a user's stream.
    pub peer: Option<SocketAddr>,
}

struct Link {
    owner: Arc<Identity>,
    flow: Flow,
    route: Route,
    is_accepted: bool,
    unframed: Vec<u8>,
}

/// What an event has brought to an agent.
pub(super) type Delivery = (AgentId, Result<Arc<Packet>, Problem>);

pub(super) struct Links {
    pub wire: Box<dyn Wire>,
    pub recording: Recording,
    ports: Vec<Port>,
    connections: Vec<Link>,
    /// What one agent has sent to another and has not arrived yet. It is recorded only once.
    in_flight: VecDeque<(Flow, Arc<[u8]>, EntryId)>,
    /// The latest addresses that agents have given up, so that a late message still points to their lifelines.
    closed: VecDeque<(Transport, SocketAddr, Arc<str>)>,
}

impl Links {
    pub fn new(wire: Box<dyn Wire>) -> Self {
        let (ports, connections, in_flight, closed) = Default::default();
        Self { wire, recording: Recording::new(), ports, connections, in_flight, closed }
    }

    pub fn now(&self) -> Duration {
        self.wire.now()
    }

    pub fn bind(&mut self, transport: Transport, address: SocketAddr) -> Result<SocketAddr, Problem> {
        if transport == Transport::Tls {
            return Err(Problem::usage("the agent has no TLS of its own: bring a stream as a `Connection`"));
        }
        if address.ip().is_unspecified() {
            return Err(Problem::usage(format!("{address} would go into Via and Contact, so name one address")));
        }
        self.wire.listen(transport, address).map_err(|error| Problem::io(format!("cannot listen on {address}"), error))
    }

    pub fn add_port(&mut self, owner: &Arc<Identity>, transport: Transport, address: SocketAddr) {
        self.ports.push(Port { owner: owner.clone(), transport, address, peer: None });
    }

    pub fn attach(&mut self, owner: &Arc<Identity>, connection: Connection) -> Result<(), Problem> {
        let (flow, is_accepted) = (connection.flow, connection.is_accepted);
        if !flow.is_stream() {
            return Err(Problem::usage("the transport of a `Connection` is TCP or TLS"));
        }
        if self.is_open(flow) {
            return Err(Problem::usage(format!("there is a {connection:?} already")));
        }
        self.make_room(owner.id)?;
        self.wire.attach(connection).map_err(|error| Problem::io("cannot use the stream", error))?;
        let Flow { transport, local, remote } = flow;
        self.ports.push(Port { owner: owner.clone(), transport, address: local, peer: Some(remote) });
        self.add_connection(owner.clone(), flow, local, is_accepted);
        Ok(())
    }

    fn make_room(&self, agent: AgentId) -> Result<(), Problem> {
        if self.connections.iter().filter(|link| link.owner.id == agent).count() < limits::CONNECTIONS {
            return Ok(());
        }
        let text = format!("{} connections are open, which is the limit", limits::CONNECTIONS);
        Err(Problem::new(ErrorKind::Limit, text))
    }

    fn add_connection(&mut self, owner: Arc<Identity>, flow: Flow, port: SocketAddr, is_accepted: bool) {
        let route = Route { transport: flow.transport, port, remote: flow.remote };
        self.connections.push(Link { owner, flow, route, is_accepted, unframed: Vec::new() });
    }

    /// An agent's ports, the main one first.
    pub fn ports(&self, agent: AgentId) -> impl Iterator<Item = &Port> + Clone {
        self.ports.iter().filter(move |port| port.owner.id == agent)
    }

    /// The main port of the agent that has this URI.
    pub fn find_agent(&self, uri: Uri<'_>) -> Option<&Port> {
        self.ports.iter().find(|port| Uri::parse(&port.owner.uri).is_ok_and(|own| own == uri))
    }

    pub fn is_open(&self, flow: Flow) -> bool {
        !flow.is_stream() || self.connections.iter().any(|link| link.flow == flow)
    }

    pub fn is_connected(&self, agent: AgentId, route: Route) -> bool {
        route.transport == Transport::Udp || self.connections.iter().any(|it| it.owner.id == agent && it.route == route)
    }

    /// Whether the route leads to an agent that has closed, whose port may be another test's by now.
    pub fn has_closed(&self, Route { transport, port, remote }: Route) -> bool {
        self.closed.iter().any(|it| (it.0, it.1) == (transport, remote))
            && self.owner(Flow { transport, local: remote, remote: port }).is_none()
    }

    /// Whether a message is on its way from one agent to another.
    pub fn is_delivering(&self) -> bool {
        self.in_flight.iter().any(|(flow, ..)| self.owner(flow.reversed()).is_some() && self.is_open(*flow))
    }

    /// The agent at the local end.
    fn owner(&self, flow: Flow) -> Option<&Arc<Identity>> {
        let connection = self.connections.iter().find(|link| link.flow == flow).map(|link| &link.owner);
        let is_there = |port: &&Port| (port.transport, port.address, port.peer) == (flow.transport, flow.local, None);
        connection.or_else(|| self.ports.iter().find(is_there).map(|port| &port.owner))
    }

    /// Whether the route takes a stream that the test has brought, and that the agent cannot open itself.
    pub fn is_users_stream(&self, agent: AgentId, route: Route) -> bool {
        route.transport == Transport::Tls
            || self.ports(agent).any(|it| (it.address, it.peer) == (route.port, Some(route.remote)))
    }

    /// Closes the route's connection, so that the next message opens a new one.
    pub fn disconnect(&mut self, agent: AgentId, route: Route) {
        for link in self.connections.extract_if(.., |link| link.owner.id == agent && link.route == route) {
            self.wire.disconnect(link.flow);
        }
    }

    /// Finds or opens the connection that a route needs.
    fn flow(&mut self, owner: &Arc<Identity>, route: Route) -> Result<Flow, Problem> {
        let Route { transport, port, remote } = route;
        if transport == Transport::Udp {
            return Ok(Flow { transport, local: port, remote });
        }
        if let Some(link) = self.connections.iter().find(|link| link.owner.id == owner.id && link.route == route) {
            return Ok(link.flow);
        }
        if self.is_users_stream(owner.id, route) {
            return Err(Problem::new(ErrorKind::Disconnected, format!("no {transport} stream to {remote} is open")));
        }
        self.make_room(owner.id)?;
        let flow = self.wire.connect(port.ip(), remote);
        let flow = flow.map_err(|error| Problem::io(format!("cannot connect to {remote}"), error))?;
        self.add_connection(owner.clone(), flow, port, false);
        Ok(flow)
    }

    pub fn send(&mut self, owner: &Arc<Identity>, route: Route, bytes: Arc<[u8]>) -> Result<Arc<Packet>, Problem> {
        let (flow, at) = (self.flow(owner, route)?, self.now());
        let entry = self.transmit(flow, &bytes)?;
        let (keys, repeats) = (Keys::of(&bytes), Mutex::default());
        Ok(Arc::new(Packet { bytes, keys, route, flow, is_ours: true, at, entry, repeats }))
    }

    /// Sends a message once more. A failure is only remarked on, since the step that waits for the answer times out.
    pub fn send_again(&mut self, packet: &Packet) {
        match self.transmit(packet.flow, &packet.bytes) {
            Ok(entry) => self.recording.remark(entry, "sent again"),
            Err(problem) => self.recording.remark(packet.entry, problem.text),
        }
        self.count_repeat(packet);
    }

    pub fn count_repeat(&self, packet: &Packet) {
        let mut repeats = super::lock(&packet.repeats);
        if repeats.len() < limits::REPEATS {
            repeats.push(self.now());
        }
    }

    fn transmit(&mut self, flow: Flow, bytes: &Arc<[u8]>) -> Result<EntryId, Problem> {
        let fate = self.wire.send(flow, bytes);
        let fate = fate.map_err(|error| Problem::io(format!("cannot send to {}", flow.remote), error))?;
        let entry = self.record(flow, bytes.clone());
        if fate == Fate::Lost {
            self.recording.remark(entry, "lost");
        } else if self.owner(flow.reversed()).is_some() && !keep_alive::is_filler(bytes) {
            if self.in_flight.len() == limits::RECORDED_MESSAGES {
                self.in_flight.pop_front();
            }
            self.in_flight.push_back((flow, bytes.clone(), entry));
        }
        Ok(entry)
    }

    fn record(&mut self, flow: Flow, bytes: Arc<[u8]>) -> EntryId {
        let closed = |end: Flow| self.closed.iter().rfind(|it| (it.0, it.1) == (end.transport, end.local));
        let lifeline = |end| self.owner(end).map(|owner| &owner.lifeline).or_else(|| Some(&closed(end)?.2)).cloned();
        let names = [flow, flow.reversed()].map(lifeline);
        self.recording.push(self.now(), flow, bytes, names)
    }

    /// The messages that an event completes.
    pub fn receive(&mut self, event: Event) -> Vec<Delivery> {
        let mut deliveries = Vec::new();
        match event {
            Event::Accepted(flow) => match self.owner(flow).map(|owner| (owner.clone(), self.make_room(owner.id))) {
                Some((owner, Ok(()))) => self.add_connection(owner, flow, flow.local, true),
                refused => {
                    self.wire.disconnect(flow);
                    deliveries.extend(refused.and_then(|(owner, room)| Some((owner.id, Err(room.err()?)))));
                }
            },
            Event::Bytes(flow, bytes) if flow.is_stream() => self.frame(flow, &bytes, &mut deliveries),
            Event::Bytes(flow, datagram) => deliveries.extend(self.receive_datagram(flow, &datagram)),
            Event::Closed(flow) => {
                let link = self.connections.iter().position(|link| link.flow == flow);
                let link = link.map(|at| self.connections.remove(at)).inspect(|_| drop(self.wire.disconnect(flow)));
                if let Some(link) = link.filter(|link| !keep_alive::is_filler(&link.unframed)) {
                    let why = "ends with its connection, before all of it has come";
                    deliveries.push((link.owner.id, Err(self.refuse(flow, &link.unframed, why))));
                }
            }
        }
        deliveries
    }

    fn receive_datagram(&mut self, flow: Flow, datagram: &[u8]) -> Option<Delivery> {
        let agent = self.owner(flow).filter(|_| !keep_alive::is_filler(datagram))?.id;
        if let Some(answer) = keep_alive::answer_stun(datagram, flow.remote) {
            let _ = self.wire.send(flow, &answer.into());
            return None;
        }
        let route = Route { transport: flow.transport, port: flow.local, remote: flow.remote };
        Some((agent, self.read(flow, route, datagram)))
    }

    fn frame(&mut self, flow: Flow, bytes: &[u8], deliveries: &mut Vec<Delivery>) {
        let Some(at) = self.connections.iter().position(|link| link.flow == flow) else { return };
        let link = &mut self.connections[at];
        let (agent, route, is_accepted) = (link.owner.id, link.route, link.is_accepted);
        let mut unframed = std::mem::take(&mut link.unframed);
        unframed.extend(bytes);
        let mut rest = &unframed[..];
        loop {
            while let Some(after) = rest.strip_prefix(PING) {
                rest = after;
                if is_accepted {
                    let _ = self.wire.send(flow, &PONG.into());
                }
            }
            match Message::frame(rest) {
                Ok(None) => break,
                Ok(Some(message)) => {
                    deliveries.push((agent, self.read(flow, route, &rest[message.clone()])));
                    rest = &rest[message.end..];
                }
                Err(error) => {
                    let problem = self.refuse(flow, rest, &format!("cannot be cut from the stream: {error}"));
                    deliveries.push((agent, Err(problem.because(error))));
                    self.connections.remove(at);
                    self.wire.disconnect(flow);
                    return;
                }
            }
        }
        unframed.drain(..unframed.len() - rest.len());
        self.connections[at].unframed = unframed;
    }

    fn read(&mut self, flow: Flow, route: Route, bytes: &[u8]) -> Result<Arc<Packet>, Problem> {
        let keys = match Message::parse(bytes) {
            Ok(message) => Keys::of_message(&message),
            Err(error) => return Err(self.refuse(flow, bytes, &format!("cannot be read: {error}")).because(error)),
        };
        let (entry, at, repeats) = (self.arrival_entry(flow, bytes), self.now(), Mutex::default());
        Ok(Arc::new(Packet { bytes: bytes.into(), keys, route, flow, is_ours: false, at, entry, repeats }))
    }

    fn refuse(&mut self, flow: Flow, bytes: &[u8], why: &str) -> Problem {
        let (entry, finding) = (self.arrival_entry(flow, bytes), format!("FAIL Message\n  {why}"));
        self.recording.judge(entry, Verdict::Fail, "", [(Verdict::Fail, finding.clone(), None)].into());
        Problem::new(ErrorKind::Failed, format!("got no SIP from {}\n{finding}", flow.remote))
    }

    fn arrival_entry(&mut self, flow: Flow, bytes: &[u8]) -> EntryId {
        let sent = self.in_flight.iter().position(|(way, sent, _)| *way == flow.reversed() && **sent == *bytes);
        match sent.and_then(|at| self.in_flight.remove(at)) {
            Some((.., entry)) => entry,
            None => self.record(flow.reversed(), bytes.into()),
        }
    }

    /// Closes an agent's ports and connections. They are free when these threads have ended.
    pub fn close(&mut self, agent: AgentId) -> Vec<JoinHandle<()>> {
        let mut threads = Vec::new();
        for port in self.ports.iter().filter(|port| port.owner.id == agent && port.peer.is_none()) {
            threads.extend(self.wire.unlisten(port.transport, port.address));
            self.closed.push_back((port.transport, port.address, port.owner.lifeline.clone()));
        }
        for link in self.connections.iter().filter(|link| link.owner.id == agent) {
            threads.extend(self.wire.disconnect(link.flow));
            self.closed.push_back((link.flow.transport, link.flow.local, link.owner.lifeline.clone()));
        }
        self.closed.drain(..self.closed.len().saturating_sub(limits::CONNECTIONS));
        threads
    }

    /// Drops what is known of an agent, once the threads of its ports have handed over all that had arrived.
    pub fn forget(&mut self, agent: AgentId) {
        self.ports.retain(|port| port.owner.id != agent);
        for link in self.connections.extract_if(.., |link| link.owner.id == agent) {
            self.wire.disconnect(link.flow);
        }
    }
}
