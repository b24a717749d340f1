//! Where a message goes, and from which port (RFC 3261 8.1.2, 12.2.1.1, 18.2.2). No name is looked up in DNS.

use std::format;
use std::net::SocketAddr;

use super::call_state::CallState;
use super::error::Problem;
use super::filling::Way;
use super::links::{Links, Port, Route};
use super::node::Node;
use super::packet::{Keys, Packet};
use super::view::View;
use crate::{Host, Message, Scheme, Transport, Uri};

pub(super) fn usual_port(transport: Transport) -> u16 {
    if transport == Transport::Tls { 5061 } else { 5060 }
}

impl Way {
    pub fn of(route: Route, is_sending: bool) -> Self {
        Self { is_sending, transport: route.transport, local: route.port, remote: Some(route.remote) }
    }
}

impl Node {
    /// The way that a request takes unless its headers say otherwise.
    pub fn usual_way(&self, call: &CallState, view: &View, links: &Links) -> Result<Way, Problem> {
        let mut ports = links.ports(self.identity.id);
        let way = |port: &Port| Way {
            is_sending: true,
            transport: port.transport,
            local: port.address,
            remote: view.towards.or(port.peer).or(self.proxy),
        };
        if let Some(port) = ports.clone().find(|port| port.peer.is_some() && port.peer == view.towards) {
            return Ok(way(port));
        }
        match call.route.filter(|route| view.port.is_none_or(|port| port == route.port)) {
            Some(route) => Ok(Way::of(Route { remote: view.towards.unwrap_or(route.remote), ..route }, true)),
            None => {
                ports.find(|port| view.port.is_none_or(|chosen| chosen == port.address)).map(way).ok_or_else(|| {
                    Problem::usage(view.port.map_or("has no port".into(), |port| format!("does not listen on {port}")))
                })
            }
        }
    }

    pub fn request_route(&self, call: &CallState, view: &View, bytes: &[u8], links: &Links) -> Result<Route, Problem> {
        let message = Message::parse(bytes).ok();
        let keys = message.as_ref().map(Keys::of_message).unwrap_or_default();
        // CANCEL and the ACK of a failure go where their INVITE went (RFC 3261 9.1, 17.1.1.3).
        let invite = call.requester(true).invite.as_ref().filter(|invite| invite.keys.branch == keys.branch);
        if let Some(invite) = invite.filter(|_| matches!(&*keys.method, "CANCEL" | "ACK")) {
            return Ok(invite.route);
        }
        let usual = self.usual_way(call, view, links)?;
        let is_own_stream =
            |port: &Port| port.peer.is_some() && (port.address, port.peer) == (usual.local, usual.remote);
        let is_fixed = view.towards.is_some() || links.ports(self.identity.id).any(is_own_stream);
        let (transport, remote) = match usual.remote.filter(|_| is_fixed) {
            Some(remote) => (usual.transport, remote),
            None => self.next_hop(call, view, message.as_ref(), &keys, usual, links)?,
        };
        self.route_to(call, view, Way { transport, remote: Some(remote), ..usual }, remote, links)
    }

    fn next_hop(
        &self,
        call: &CallState,
        view: &View,
        message: Option<&Message<'_>>,
        keys: &Keys,
        usual: Way,
        links: &Links,
    ) -> Result<(Transport, SocketAddr), Problem> {
        let first_route = message.and_then(|message| message.values("Route").next()?.ok()?.uri());
        let first_router = call.side(true).and_then(|side| view.fork.of(side).route_set().next()?.uri());
        let is_in_dialog = !keys.to_tag.is_empty() && call.is_in_dialog();
        // After a strict router the Request-URI names the next hop.
        let first_route =
            first_route.filter(|_| !is_in_dialog || first_router.is_none_or(|it| it.param("lr").is_some()));
        let proxy = self.proxy.map(|proxy| (usual.transport, proxy));
        if let Some(proxy) = proxy.filter(|_| first_route.is_none() && !is_in_dialog) {
            return Ok(proxy);
        }
        let uri = first_route.or_else(|| message?.request_uri().ok());
        if let Some(uri) = uri
            && let Some(Host::Ip(address)) = uri.host()
        {
            let transport = transport_of(uri)?.unwrap_or(usual.transport);
            return Ok((transport, SocketAddr::new(address, uri.port().unwrap_or(usual_port(transport)))));
        }
        let agent = uri.and_then(|uri| links.find_agent(uri)).map(|port| (port.transport, port.address));
        proxy.or(agent).or(usual.remote.map(|remote| (usual.transport, remote))).ok_or_else(|| {
            let target = uri.map_or("a message without a readable Request-URI".into(), |uri| format!("{uri}"));
            Problem::usage(format!("has no address for {target}, since it asks no DNS: use `proxy` or `towards`"))
        })
    }

    pub fn response_route(
        &self,
        call: &CallState,
        view: &View,
        request: &Packet,
        links: &Links,
    ) -> Result<Route, Problem> {
        if request.flow.is_stream() && links.is_open(request.flow) {
            return Ok(request.route);
        }
        let remote = view.towards.unwrap_or_else(|| request.response_address());
        self.route_to(call, view, Way::of(Route { remote, ..request.route }, true), remote, links)
    }

    /// Chooses the port: the test's, the profile's, the one in `way`, or else the first that can reach `remote`.
    fn route_to(
        &self,
        call: &CallState,
        view: &View,
        way: Way,
        remote: SocketAddr,
        links: &Links,
    ) -> Result<Route, Problem> {
        let transport = way.transport;
        let secured = self.profile.as_ref().and_then(|profile| profile.source_port(&self.situation(call, way)));
        let can_reach = |port: &&Port| {
            port.address.is_ipv4() == remote.is_ipv4()
                && port.peer.is_none_or(|peer| peer == remote)
                && (port.transport == transport || transport == Transport::Tcp)
                && view.port.is_none_or(|chosen| chosen == port.address)
        };
        let preference = |port: &&Port| {
            (secured != Some(port.address.port()), port.transport != transport, port.address != way.local)
        };
        let port = links.ports(self.identity.id).filter(can_reach).min_by_key(preference);
        let route = port.map(|port| Route { transport, port: port.address, remote });
        route.ok_or_else(|| Problem::usage(format!("has no port from which {transport} reaches {remote}")))
    }
}

fn transport_of(uri: Uri<'_>) -> Result<Option<Transport>, Problem> {
    if uri.scheme() == Scheme::Sips {
        return Ok(Some(Transport::Tls));
    }
    let Some(name) = uri.param("transport") else { return Ok(None) };
    let named =
        [Transport::Udp, Transport::Tcp, Transport::Tls].into_iter().find(|it| it.token().eq_ignore_ascii_case(name));
    named.map(Some).ok_or_else(|| Problem::usage(format!("cannot reach {uri}, whose transport it does not have")))
}
