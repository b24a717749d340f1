//! Choosing for a message that the trace shows on both sides of a proxy.

use std::vec;
use std::vec::Vec;

use sip_template::plain::{ForwardedRequest, ForwardedResponse};
use sip_template::trace::Record;
use sip_template::{Message, Uri};

use super::choice::Choice;
use super::{proxy_changes, signs};

pub(super) fn choose<'m>(record: &Record, message: &Message<'m>, original: &Message<'m>) -> Choice {
    let mut choice = match message.method() {
        Some(_) if has_double_route(original) => Choice::new(ForwardedRequest::TABLE, vec!["DoubleRoute"]),
        Some(_) => {
            let own_entry = is_routed_through_sender(message, original).then_some("InRoute");
            let selections = vec![Vec::from_iter(own_entry), vec!["DoubleRoute"]];
            Choice { selections, ..Choice::new(ForwardedRequest::TABLE, Vec::new()) }
        }
        None => Choice::new(ForwardedResponse::TABLE, Vec::new()),
    };
    if message.method().is_some() && has_strict_neighbour(original) {
        choice.doubt(&["Route"], "a strict router is on the way, and its rules for a proxy are not checked");
    }
    if proxy_changes::are_all_allowed(choice.table, record, message, original) {
        choice.doubt(&["other-headers"], "it was changed in a way that an RFC lets some proxies change it");
    }
    if signs::is_ims(original) || signs::is_ims(message) {
        let reason = "it was changed, which the proxies of IMS do by rules of TS 24.229 that are not checked";
        choice.doubt(&["other-headers", "Message-body"], reason);
    }
    choice
}

/// Whether the original's first Route entry has the host and the port of the copy's Via.
fn is_routed_through_sender(copy: &Message<'_>, original: &Message<'_>) -> bool {
    let port = |port: Option<u16>| port.unwrap_or(5060);
    let first = original.values("Route").next().and_then(|route| route.ok()?.uri());
    let sender = copy.vias().next().and_then(Result::ok);
    first.zip(sender).is_some_and(|(uri, via)| uri.host() == Some(via.host()) && port(uri.port()) == port(via.port()))
}

/// Whether the first two Route entries name one proxy (RFC 5658).
fn has_double_route(request: &Message<'_>) -> bool {
    let mut routes = request.values("Route").map_while(|route| route.ok()?.uri());
    let is_marked = |uri: Uri<'_>| uri.param("r2").is_some();
    let joins_transports =
        |a: Uri<'_>, b: Uri<'_>| a.host() == b.host() && a.param("transport") != b.param("transport");
    routes.next().zip(routes.next()).is_some_and(|(a, b)| joins_transports(a, b) || is_marked(a) && is_marked(b))
}

/// A strict router leaves a loose router's URI in the request line, and its own lacks `lr` (RFC 3261 16.4, 16.6).
fn has_strict_neighbour(request: &Message<'_>) -> bool {
    let is_loose = |uri: Uri<'_>| uri.param("lr").is_some();
    let up_to_next_hop = request.values("Route").take(if has_double_route(request) { 3 } else { 2 });
    request.request_uri().is_ok_and(is_loose) || !up_to_next_hop.map_while(|route| route.ok()?.uri()).all(is_loose)
}
