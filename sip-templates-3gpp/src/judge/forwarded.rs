//! Choosing for a message that the trace shows on both sides of a proxy.

use std::vec;
use std::vec::Vec;

use sip_template::plain::{ForwardedRequest, ForwardedResponse};
use sip_template::{Message, Uri};

use super::choice::Choice;
use super::signs;

pub(super) fn choose(message: &Message<'_>, original: &Message<'_>) -> Choice {
    let mut choice = match message.method() {
        Some(_) if has_double_route(original) => Choice::new(ForwardedRequest::TABLE, vec!["DoubleRoute"]),
        Some(_) => {
            let selections = vec![Vec::new(), vec!["DoubleRoute"]];
            Choice { selections, ..Choice::new(ForwardedRequest::TABLE, Vec::new()) }
        }
        None => Choice::new(ForwardedResponse::TABLE, Vec::new()),
    };
    if message.method().is_some() {
        if has_strict_router(original) {
            choice.doubt(&["Route"], "a strict router is on the way, and its rules for a proxy are not checked");
        }
    } else if has_rewritten_one_route(message, original) {
        choice.doubt(&["other-headers"], "one Record-Route entry was changed, which a proxy may do to its own");
    } else if has_gathered_challenges(message, original) {
        choice.doubt(&["other-headers"], "challenges were added, which may be those of other forks");
    }
    if signs::is_ims(original) || signs::is_ims(message) {
        let reason = "it was changed, which the proxies of IMS do by rules of TS 24.229 that are not checked";
        choice.doubt(&["other-headers", "Message-body"], reason);
    }
    choice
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
fn has_strict_router(request: &Message<'_>) -> bool {
    let is_loose = |uri: Uri<'_>| uri.param("lr").is_some();
    request.request_uri().is_ok_and(is_loose)
        || !request.values("Route").map_while(|route| route.ok()?.uri()).all(is_loose)
}

/// RFC 3261 16.7, step 8.
fn has_rewritten_one_route(response: &Message<'_>, original: &Message<'_>) -> bool {
    let [sent, received] = [response, original].map(|message| texts(message, "Record-Route"));
    sent.len() == received.len() && sent.iter().zip(&received).filter(|(sent, received)| sent != received).count() == 1
}

/// RFC 3261 16.7, step 7.
fn has_gathered_challenges(response: &Message<'_>, original: &Message<'_>) -> bool {
    let [sent, received] = [response, original]
        .map(|message| [texts(message, "WWW-Authenticate"), texts(message, "Proxy-Authenticate")].concat());
    matches!(response.status(), Some(401 | 407))
        && sent.len() > received.len()
        && received.iter().all(|challenge| sent.contains(challenge))
}

fn texts<'a>(message: &Message<'a>, header: &str) -> Vec<&'a [u8]> {
    message.values(header).flatten().map(|value| value.text().as_bytes()).collect()
}
