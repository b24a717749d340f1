//! URIs (RFC 3261 19.1.4, RFC 3966, RFC 5031, RFC 2392) and hosts (RFC 5954).

use alloc::format;
use alloc::vec::Vec;

use sip_template_syntax::chars;
use sip_template_syntax::header::{Grammar, Header};
use sip_template_syntax::{host, uri};

use super::{Pass, has_identity};
use crate::suite::edit::{Edit, range_in};
use crate::suite::outline::uri_parameters;
use crate::{Scheme, Uri};

impl<'m> Pass<'_, 'm> {
    fn uris(&self) -> Vec<Uri<'m>> {
        if has_identity(self.outline) {
            return Vec::new();
        }
        // A server may compare the Request-URI with the `uri` that the digest covers (RFC 2617 3.2.2.5).
        let is_credentials = |header| matches!(header, Header::Authorization | Header::ProxyAuthorization);
        let has_credentials = self.outline.top().lines.iter().any(|line| is_credentials(line.header));
        let request_uri = self.outline.message.request_uri().ok().filter(|_| !has_credentials);
        request_uri.into_iter().chain(self.values().iter().filter_map(|(_, value)| value.element.uri)).collect()
    }

    /// The hosts of SIP URIs and of Via.
    fn hosts(&self) -> Vec<&'m [u8]> {
        let of_uris = self.uris().into_iter().filter(Uri::is_sip).map(|it| uri::host_port(&it).host);
        let sent_by = self.values().into_iter().filter_map(|(_, it)| host::take_sent_by(it.element.sent_by).ok());
        of_uris.chain(sent_by.map(|(sent_by, _)| sent_by.host)).collect()
    }

    pub(super) fn uri_case(&mut self) {
        self.hosts().into_iter().for_each(|host| self.recase(host));
        for uri in self.uris() {
            let (whole, rest) = (uri::bytes(&uri), uri::after_scheme(&uri));
            let is_service = chars::strip_prefix_ignoring_case(whole, b"urn:service:").is_some();
            self.recase(if is_service { whole } else { chars::before(whole, rest) });
            for parameter in uri_parameters(&uri).into_iter().filter(|_| uri.is_sip()) {
                let is_keyword = [&b"transport"[..], b"user"].iter().any(|it| it.eq_ignore_ascii_case(parameter.name));
                self.recase(if is_keyword { parameter.whole } else { parameter.name });
            }
        }
    }

    /// The parameters of a tel URI have a fixed order (RFC 3966 3).
    pub(super) fn uri_parameter_order(&mut self) {
        for uri in self.uris().into_iter().filter(Uri::is_sip) {
            self.reorder(uri_parameters(&uri).iter().map(|parameter| parameter.whole));
        }
    }

    pub(super) fn escapes(&mut self) {
        for uri in self.uris() {
            if uri.scheme() == Scheme::Cid {
                self.escape(uri::after_scheme(&uri));
            } else if uri.is_sip() {
                self.escape(uri.user().unwrap_or_default().as_bytes());
                uri_parameters(&uri).iter().for_each(|parameter| self.escape(parameter.name));
            }
        }
    }

    /// Escapes a letter or a digit. An escaped reserved character would mean something else.
    fn escape(&mut self, text: &'m [u8]) {
        let letters: Vec<_> = text.chunks(1).filter(|letter| letter[0].is_ascii_alphanumeric()).collect();
        if !letters.is_empty() && !text.contains(&b'%') {
            let letter = self.chooser.pick(&letters);
            self.maybe([Edit::replace(letter, format!("%{:02X}", letter[0]))]);
        }
    }

    pub(super) fn visual_separators(&mut self) {
        for uri in self.uris().into_iter().filter(|uri| uri.scheme() == Scheme::Tel) {
            let number = uri.user().unwrap_or_default().as_bytes();
            for pair in number.chunks(2).skip(1).filter(|_| !number.contains(&b'%')) {
                self.maybe([Edit::before(pair, "-")]);
            }
        }
    }

    pub(super) fn ipv6(&mut self) {
        let vias = self.values().into_iter().filter(|(header, _)| *header == Header::Via);
        let received = vias.filter_map(|(_, via)| via.element.parameter(b"received"));
        for text in self.hosts().into_iter().chain(received) {
            let bare = if let [b'[', bare @ .., b']'] = text { bare } else { text };
            let Some(address) = host::ipv6(bare) else { continue };
            let width = self.chooser.pick(&[1, 4]);
            let groups = address.segments().map(|group| format!("{group:0width$x}"));
            let [.., a, b, c, d] = address.octets();
            let dotted = !self.chooser.is_everywhere && self.chooser.takes_place();
            let spelled = if dotted { format!("{}:{a}.{b}.{c}.{d}", groups[..6].join(":")) } else { groups.join(":") };
            self.maybe([Edit::replace(bare, spelled)]);
        }
    }

    /// A URI with a comma, a semicolon or a question mark needs its brackets, and so does one after a display name.
    pub(super) fn angle_brackets(&mut self) {
        for (header, value) in self.values() {
            let (raw, address) = (value.element.raw, value.element.value);
            let may_be_bare = matches!(header.grammar(), Grammar::Address | Grammar::Contact | Grammar::Identity)
                && value.element.uri.is_some()
                && !address.iter().any(|byte| b",;?".contains(byte));
            match range_in(raw, address).filter(|_| may_be_bare).map(|range| (range.start, range.end)) {
                Some((0, _)) => self.maybe([Edit::before(address, "<"), Edit::after(address, ">")]),
                Some((1, end)) => self.maybe([Edit::remove(&raw[..1]), Edit::remove(&raw[end..=end])]),
                _ => {}
            }
        }
    }
}
