//! The Request-URI and the Route of a request within a dialog (RFC 3261 12.2.1.1).
//!
//! After a strict router they are no pieces of any message, so the dialog composes them whenever a fork changes.

use core::ops::Range;

use sip_template_syntax::{chars, element, uri, uri_compare};

use super::state::{ForkId, Key, PartyText};
use super::{Dialog, Party};
use crate::Uri;
use crate::store::{Full, range_in};

impl Dialog {
    pub(super) fn compose_routing(&mut self, fork: ForkId, sender: Party) -> Result<(), Full> {
        let [request_uri, route] =
            [PartyText::RequestUri, PartyText::StrictRoute].map(|it| Key::Party(fork, sender, it));
        let (target, route_set) = (Key::Party(fork, sender.other(), PartyText::Target), Key::route_set(fork, sender));
        self.texts.clear(request_uri);
        self.texts.clear(route);

        let side = self.side_in(fork, sender);
        let router = side.route_set().next().and_then(|first| first.uri()).filter(|uri| uri.param("lr").is_none());
        let has_method = side.remote_target().is_some_and(|target| method_parameter(&target).is_some());
        let routes = self.texts.get(route_set);
        let router = router.map(|router| range_in(routes, without_headers(&router)));
        let further_routes =
            element::split_list(routes).nth(1).map(|second| range_in(routes, second).start..routes.len());
        let whole_target = 0..self.texts.get(target).len();

        self.fork_mut(fork).is_strict[sender as usize] = router.is_some();
        match router {
            Some(router) => self.append_uri(request_uri, route_set, router)?,
            None if has_method => return self.append_uri(request_uri, target, whole_target),
            None => return Ok(()),
        }
        if whole_target.is_empty() {
            return Ok(());
        }
        if let Some(further_routes) = further_routes {
            self.texts.append_from(route, route_set, further_routes)?;
            self.texts.append(route, &[b", "])?;
        }
        self.texts.append(route, &[b"<"])?;
        self.append_uri(route, target, whole_target)?;
        self.texts.append(route, &[b">"])
    }

    /// Appends a URI without its `method`, which neither a Request-URI nor a Route may carry (RFC 3261 19.1.1).
    fn append_uri(&mut self, key: Key, source: Key, piece: Range<usize>) -> Result<(), Full> {
        let start = self.texts.get(key).len();
        self.texts.append_from(key, source, piece)?;
        while let Some(method) = uri::parse(&self.texts.get(key)[start..]).ok().and_then(|uri| method_parameter(&uri)) {
            self.texts.remove(key, start + method.start..start + method.end);
        }
        Ok(())
    }
}

/// The text of a URI without its `?headers`, which no Request-URI may carry (RFC 3261 19.1.1).
pub(super) fn without_headers<'a>(uri: &Uri<'a>) -> &'a [u8] {
    chars::before(uri::bytes(uri), uri::headers(uri))
}

/// Where the first `method` parameter of a SIP URI stands, with its semicolon.
fn method_parameter(uri: &Uri<'_>) -> Option<Range<usize>> {
    let method = uri::parameters(uri).split(|&byte| byte == b';').find(|parameter| {
        let name = chars::split_once(parameter, b'=').map_or(*parameter, |(name, _)| name);
        uri.is_sip() && uri_compare::same_escaped_ignoring_case(name, b"method")
    });
    method.map(|method| range_in(uri::bytes(uri), method)).map(|range| range.start - 1..range.end)
}
