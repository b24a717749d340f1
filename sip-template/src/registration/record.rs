//! What each message changes in a registration.

use sip_template_syntax::header::Header;
use sip_template_syntax::{chars, element, text};

use super::error::Cause;
use super::{Key, Registration};
use crate::message::Name;
use crate::store::range_in;
use crate::{HeaderValue, Message, Text};

/// The headers that are kept of a REGISTER or a challenge: those that a later message may be held to.
const KEPT: [Header; 19] = {
    use Header::*;
    [
        Via,
        Route,
        From,
        To,
        CallId,
        CSeq,
        Contact,
        Expires,
        Supported,
        Require,
        ProxyRequire,
        Authorization,
        ProxyAuthorization,
        WwwAuthenticate,
        ProxyAuthenticate,
        SecurityClient,
        SecurityServer,
        SecurityVerify,
        PAccessNetworkInfo,
    ]
};

impl Registration {
    pub(super) fn open(&mut self, register: &Message<'_>) -> Result<(), Cause> {
        register.method().filter(|method| *method == "REGISTER").ok_or(Cause::NotARegister)?;
        self.texts.set(Key::AddressOfRecord, register.to()?.value().as_bytes())?;
        self.record(register)
    }

    pub(super) fn record(&mut self, message: &Message<'_>) -> Result<(), Cause> {
        let (cseq, call_id) = (message.cseq()?, message.call_id()?.as_bytes());
        if cseq.method != "REGISTER" || message.method().is_some_and(|method| method != "REGISTER") {
            return Err(Cause::NotARegister);
        }
        if message.to()?.uri() != self.address_of_record() {
            return Err(Cause::Foreign("To"));
        }
        let is_same_call = call_id == self.texts.get(Key::CallId);
        match message.status() {
            // A straggler from before the client changed its Call-ID.
            _ if call_id == self.texts.get(Key::FormerCallId) => Ok(()),
            None if is_same_call && cseq.number <= self.cseq => Ok(()),
            None => self.record_request(message),
            Some(_) if !is_same_call => Err(Cause::Foreign("Call-ID")),
            Some(_) if cseq.number > self.cseq => Err(Cause::UnknownRequest),
            Some(status @ 200..) if cseq.number == self.cseq && self.status.is_none() => {
                self.record_response(status, message)
            }
            Some(_) => Ok(()),
        }
    }

    fn record_request(&mut self, register: &Message<'_>) -> Result<(), Cause> {
        let call_id = register.call_id()?.as_bytes();
        if call_id != self.texts.get(Key::CallId) {
            self.texts.clear(Key::FormerCallId);
            self.texts.append_from(Key::FormerCallId, Key::CallId, 0..self.call_id().len())?;
            self.texts.set(Key::CallId, call_id)?;
        }
        (self.cseq, self.status) = (register.cseq()?.number, None);
        register.request_uri()?;
        self.record_head(Key::Request, register)?;
        self.record_list(Key::SecurityClient, Header::SecurityClient, register)?;

        let (mut added, mut removed) = (None, None);
        for contact in register.values("Contact") {
            let contact = contact?;
            let is_removal = contact.uri().is_none() || expiry(&contact, register)? == Some(0);
            if is_removal { &mut removed } else { &mut added }.get_or_insert(contact);
        }
        self.is_removal = added.is_none() && removed.is_some();
        // Removing a binding, which may be a stale one, does not change which binding is followed.
        let first_known = removed.filter(|contact| contact.uri().is_some() && self.contact().is_none());
        if let Some(contact) = added.or(first_known) {
            self.texts.set(Key::Contact, contact.text().as_bytes())?;
            if register.header("Security-Verify").is_none() {
                self.texts.set(Key::UnprotectedContact, contact.value().as_bytes())?;
            }
        }
        if let Some((answered, credentials)) = self.answered_challenge() {
            let count = credentials.param("nc").and_then(|count| u32::from_str_radix(count.as_str()?, 16).ok());
            self.answered = answered;
            self.nonce_count = self.nonce_count.saturating_add(1).max(count.unwrap_or(0));
        }
        Ok(())
    }

    fn record_response(&mut self, status: u16, response: &Message<'_>) -> Result<(), Cause> {
        self.status = Some(status);
        match status {
            200..300 => {
                self.record_binding(response)?;
                self.record_next_nonce(response)
            }
            401 | 407 => {
                challenge_values(response).try_for_each(|challenge| challenge.map(drop))?;
                let nonce = self.digest_challenge().and_then(|challenge| challenge.param("nonce"));
                if !challenge_values(response).flatten().any(|challenge| challenge.param("nonce") == nonce) {
                    self.nonce_count = 0;
                }
                self.answered = 0;
                self.record_head(Key::Challenge, response)?;
                self.record_agreement(response)
            }
            421 | 494 => self.record_agreement(response),
            423 => {
                self.min_expires = number(response, Header::MinExpires)?;
                Ok(())
            }
            _ => Ok(()),
        }
    }

    /// An agreement lasts until the next Security-Server, whatever the client offers in between.
    fn record_agreement(&mut self, response: &Message<'_>) -> Result<(), Cause> {
        if response.header("Security-Server").is_some() {
            self.record_list(Key::SecurityServer, Header::SecurityServer, response)?;
            self.texts.clear(Key::AnsweredSecurityClient);
            let offers = 0..self.texts.get(Key::SecurityClient).len();
            self.texts.append_from(Key::AnsweredSecurityClient, Key::SecurityClient, offers)?;
        }
        Ok(())
    }

    fn record_binding(&mut self, ok: &Message<'_>) -> Result<(), Cause> {
        let binding = match self.find_binding(ok)? {
            Some(binding) if expiry(&binding, ok)? != Some(0) => Some(binding),
            _ => None,
        };
        self.expires = binding.map(|binding| expiry(&binding, ok)).transpose()?.flatten();
        self.texts.set(Key::Binding, binding.map_or(&[], |binding| binding.text().as_bytes()))?;
        if self.is_removal && binding.is_none() {
            [Key::ServiceRoute, Key::Path, Key::AssociatedUris].into_iter().for_each(|key| self.texts.clear(key));
            return Ok(());
        }
        // A 2xx without Service-Route clears the one that was stored (RFC 3608 6.1).
        self.record_list(Key::ServiceRoute, Header::ServiceRoute, ok)?;
        self.record_list(Key::Path, Header::Path, ok)?;
        self.texts.clear(Key::AssociatedUris);
        for (count, identity) in ok.values("P-Associated-URI").enumerate() {
            let opening: &[u8] = if count == 0 { b"<" } else { b", <" };
            self.texts.append(Key::AssociatedUris, &[opening, identity?.value().as_bytes(), b">"])?;
        }
        Ok(())
    }

    /// The client's Contact among the bindings: by its URI, or by its instance where a proxy has rewritten the URI.
    fn find_binding<'m>(&self, ok: &Message<'m>) -> Result<Option<HeaderValue<'m>>, Cause> {
        let Some(contact) = self.contact() else { return Ok(None) };
        let mut by_instance = None;
        for binding in ok.values("Contact") {
            let binding = binding?;
            if binding.uri() == contact.uri() {
                return Ok(Some(binding));
            }
            let is_same = |name| binding.param(name) == contact.param(name);
            if !self.is_removal
                && contact.param("+sip.instance").is_some()
                && is_same("+sip.instance")
                && is_same("reg-id")
            {
                by_instance.get_or_insert(binding);
            }
        }
        Ok(by_instance)
    }

    /// The `nextnonce` of Authentication-Info takes the place of the challenge's nonce (RFC 2617 3.2.3).
    fn record_next_nonce(&mut self, ok: &Message<'_>) -> Result<(), Cause> {
        let lines = ok.headers().filter(|(name, _)| name.eq_ignore_ascii_case("Authentication-Info"));
        let mut parameters = lines
            .flat_map(|(_, line)| element::split_list(line.as_bytes()))
            .filter_map(|it| chars::split_once(it, b'='));
        let next = parameters
            .find(|(name, _)| chars::trim(name).eq_ignore_ascii_case(b"nextnonce"))
            .map(|(_, value)| chars::trim(value));
        let nonce = self.digest_challenge().and_then(|challenge| challenge.0.parameter(b"nonce"));
        let (Some(next), Some(nonce)) = (next, nonce) else { return Ok(()) };
        let is_one_value = element::take_parameter_value(next).is_ok_and(|(_, rest)| rest.is_empty());
        if is_one_value && text::unquoted(next) != text::unquoted(nonce) {
            let place = range_in(self.texts.get(Key::Challenge), nonce);
            self.texts.replace(Key::Challenge, place, next)?;
            self.nonce_count = 0;
        }
        Ok(())
    }

    /// Keeps the start line and the headers that matter, as a message without a body.
    fn record_head(&mut self, key: Key, message: &Message<'_>) -> Result<(), Cause> {
        let head = message.as_bytes().trim_ascii_start();
        let start_line = head.split(|byte| b"\r\n".contains(byte)).next().unwrap_or(head);
        self.texts.clear(key);
        self.texts.append(key, &[start_line, b"\r\n"])?;
        for (name, value) in message.headers() {
            if KEPT.contains(&Name::of(name).header) {
                self.texts.append(key, &[name.as_bytes(), b": "])?;
                self.append_unfolded(key, value)?;
                self.texts.append(key, &[b"\r\n"])?;
            }
        }
        Ok(self.texts.append(key, &[b"\r\n"])?)
    }

    /// Keeps all values of a header as one comma list.
    fn record_list(&mut self, key: Key, header: Header, message: &Message<'_>) -> Result<(), Cause> {
        self.texts.clear(key);
        for (count, value) in message.values(header.name()).enumerate() {
            let comma: &[u8] = if count == 0 { b"" } else { b", " };
            self.texts.append(key, &[comma])?;
            self.append_unfolded(key, value?.text())?;
        }
        Ok(())
    }

    /// What is kept becomes an input, and an input cannot hold a line end.
    fn append_unfolded(&mut self, key: Key, value: Text<'_>) -> Result<(), Cause> {
        let mut lines = value.as_bytes().split(|byte| b"\r\n".contains(byte));
        Ok(lines.try_for_each(|line| self.texts.append(key, &[line]))?)
    }
}

/// The values of WWW-Authenticate, then those of Proxy-Authenticate.
pub(super) fn challenge_values<'m>(
    response: &Message<'m>,
) -> impl Iterator<Item = Result<HeaderValue<'m>, crate::ParseError>> {
    response.values("WWW-Authenticate").chain(response.values("Proxy-Authenticate"))
}

/// The seconds of a Contact: its `expires`, or else the message's Expires (RFC 3261 10.2.1.1).
fn expiry(contact: &HeaderValue<'_>, message: &Message<'_>) -> Result<Option<u32>, Cause> {
    // A number that is too large stands for the largest, and any other text for an hour (RFC 3261 20.10, 20.19).
    let seconds = |text: Text<'_>| match text.as_bytes() {
        digits @ [_, ..] if digits.iter().all(u8::is_ascii_digit) => chars::decimal(digits).unwrap_or(u32::MAX),
        _ => 3600,
    };
    contact.param("expires").map_or_else(|| number(message, Header::Expires), |text| Ok(Some(seconds(text))))
}

fn number(message: &Message<'_>, header: Header) -> Result<Option<u32>, Cause> {
    Ok(message.optional(header)?.and_then(|number| chars::decimal(number.raw)))
}
