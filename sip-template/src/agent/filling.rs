//! Giving a template what the test has left out: addresses, the request, the dialog and the registration.

use std::borrow::Cow;
use std::format;
use std::net::SocketAddr;
use std::string::String;

use super::call_state::CallState;
use super::node::Node;
use super::packet::Packet;
use super::pattern::wants_only;
use super::profile::Situation;
use super::view::{Fork, View};
use crate::case::Defaults;
use crate::{Case, Dialog, Message, Side, Transport, Uri};

/// The inputs that describe who sends a message. The agent's own must not be held against what it receives.
const SENDER: [&str; 7] = ["host", "port", "from", "contact", "route", "username", "password"];

/// The way of a message that is to be built or checked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Way {
    pub is_sending: bool,
    pub transport: Transport,
    pub local: SocketAddr,
    pub remote: Option<SocketAddr>,
}

impl Node {
    pub fn situation(&self, call: &CallState, way: Way) -> Situation<'_> {
        let Way { is_sending, transport, local, remote } = way;
        let registration = self.binding(call, remote).map(|binding| &binding.registration);
        Situation { is_sending, transport, local, remote, registration }
    }

    /// Calls `then` with the template as it is built or checked. `request` is the one that a response answers.
    pub fn complete<R>(
        &self,
        call: &CallState,
        view: &View,
        template: &Case<'_>,
        way: Way,
        request: Option<&Packet>,
        then: impl FnOnce(Case<'_>) -> R,
    ) -> R {
        let (is_request, requester) = (request.is_none(), call.requester(way.is_sending));
        let request = request.or(view.about.as_deref()).or(requester.invite.as_deref()).or(call.opener.as_deref());
        let request = request.map(|it| match way.is_sending && !is_request {
            true => it.with_source_in_via(),
            false => Cow::Borrowed(&*it.bytes),
        });
        // A fork that is yet to be made knows only the request, so that the response gets a tag of its own.
        let unanswered = call.opener.as_ref().filter(|_| view.fork == Fork::New).map(|it| Dialog::start(&*it.bytes));
        let is_outside = || is_request && !call.is_in_dialog() && !wants_only(template, "ACK");
        let side = match (&unanswered, call.side(way.is_sending)) {
            (Some(Ok(dialog)), _) => Some(dialog.callee()),
            (_, side) => side.filter(|_| !is_outside()).map(|side| view.fork.of(side)),
        };

        let (mut transport, mut known) = (Defaults::default(), Defaults::default());
        transport.set_transport(way.transport);
        if is_request {
            fill_challenges(call, way.is_sending, &mut known);
        }
        if way.is_sending {
            self.fill_sender(way, side, &mut known);
        }
        if way.is_sending && is_request && side.is_none() {
            self.fill_opener(call, template, way, &mut known);
        }
        if let Some(profile) = &self.profile {
            profile.fill(template.table(), &self.situation(call, way), &mut known);
        }

        let mut case = *template;
        case.choices.dialog = case.choices.dialog.or(side);
        case.choices.request = case.choices.request.or(request.as_deref());
        transport.fill(&mut case, &[]);
        self.setup.fill(&mut case, if way.is_sending { &[] } else { &SENDER });
        known.fill(&mut case, &[]);
        then(case)
    }

    fn fill_sender(&self, way: Way, side: Option<Side<'_>>, known: &mut Defaults) {
        known.set("host", way.local.ip());
        known.set("port", way.local.port());
        let user = Uri::parse(&self.identity.uri).ok().and_then(|uri| uri.user());
        if let Some(user) = user {
            known.set("username", user);
        }
        if side.and_then(|side| side.local_target()).is_none() {
            known.set("contact", sip_uri(user, way.local, way.transport));
        }
    }

    /// A request outside a dialog. If it is not the call's first, it is sent anew (RFC 3261 8.1.3.5, 10.2.4).
    fn fill_opener(&self, call: &CallState, template: &Case<'_>, way: Way, known: &mut Defaults) {
        known.set("from", &self.identity.uri);
        let earlier = call.requester(true).latest.as_ref().and_then(|it| Message::parse(&it.bytes).ok());
        if let Some(earlier) = earlier
            && let (Ok(call_id), Ok(cseq), Ok(from), Ok(to)) =
                (earlier.call_id(), earlier.cseq(), earlier.from(), earlier.to())
        {
            known.set("call_id", call_id);
            known.set("cseq", cseq.number.saturating_add(1));
            known.set("to", to.value());
            from.param("tag").into_iter().for_each(|tag| known.set("from_tag", tag));
        }
        let own = self.binding(call, way.remote).filter(|binding| binding.request.is_ours);
        let service_route = own.and_then(|binding| binding.registration.service_route());
        if let Some(service_route) = service_route.filter(|_| !wants_only(template, "REGISTER")) {
            let proxy = self.proxy.map(|proxy| format!("<{};lr>, ", sip_uri(None, proxy, way.transport)));
            known.set("route", format_args!("{}{service_route}", proxy.unwrap_or_default()));
        }
    }
}

fn fill_challenges(call: &CallState, is_sending: bool, known: &mut Defaults) {
    let requester = call.requester(is_sending);
    for (name, challenge) in [("challenge", &requester.challenge), ("proxy_challenge", &requester.proxy_challenge)] {
        if let Some(challenge) = challenge {
            known.set_bytes(name, &challenge.bytes);
            if is_sending {
                known.set("nonce_count", requester.answers + 1);
            }
        }
    }
}

fn sip_uri(user: Option<&str>, address: SocketAddr, transport: Transport) -> String {
    let user = user.map(|user| format!("{user}@")).unwrap_or_default();
    // A zone has no place in a URI.
    let address = SocketAddr::new(address.ip(), address.port());
    match transport {
        Transport::Udp => format!("sip:{user}{address}"),
        _ => format!("sip:{user}{address};transport={}", transport.token().to_ascii_lowercase()),
    }
}
