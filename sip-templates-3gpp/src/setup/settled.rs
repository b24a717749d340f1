//! The inputs that a registration has settled.

use sip_template::{Case, HeaderValue, Message, Registration, Text, Uri};

use super::Setup;
use crate::MoInvite;

/// The default of `register_expiry`.
const USUAL_EXPIRY: u32 = 600_000;

impl<'a> Setup<'a> {
    /// Adds what a registration has settled. An input that is set already stays as it is, so after a re-registration
    /// call this on your own set-up again, not on its result.
    ///
    /// | Inputs | From |
    /// |---|---|
    /// | `register_request`, `register_identity`, `register_call_id`, `home_domain`, `access_info` | the latest REGISTER |
    /// | `challenged_register` | the same, if it has got a 401 |
    /// | `register_expiry` | a 423 that asks for more than 600000 seconds |
    /// | `private_identity`, `digest_username`, `digest_uri` | its credentials |
    /// | `pcscf_host`, `pcscf_unprotected_port` | its Route, if it has one |
    /// | `ue_host`, `ue_unprotected_port`, `imei` | the Contact |
    /// | `register_challenge`, `digest_realm`, `digest_nonce`, `digest_nonce_count` | the challenge; the count only together with the nonce |
    /// | `security_server`, `ue_protected_port`, `pcscf_protected_port` | the security agreement |
    /// | `service_route`, `public_identities`, `public_gruu` | the 2xx; without P-Associated-URI the identity is the one in To |
    /// | `emergency_identity` | the same, if the Contact has `sos` |
    ///
    /// A registration does not settle `transport`, since a UE may send each request over another. Nor does Path give
    /// `pcscf_host`: it names the P-CSCF as the core network reaches it.
    ///
    /// ```
    /// use sip_templates_3gpp::{Registration, Setup};
    ///
    /// let register = "REGISTER sip:ims.example SIP/2.0\r\nTo: <sip:car@ims.example>\r\nCall-ID: r\r\nCSeq: 1 REGISTER\r\n\r\n";
    /// let registration = Registration::start(register)?;
    /// let setup = Setup::new().register_call_id("mine").registration(&registration);
    /// assert!(["mine", "home_domain"].iter().all(|it| format!("{setup:?}").contains(it)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use = "the set-up is returned, not changed"]
    pub fn registration(mut self, registration: &'a Registration) -> Self {
        let mut settled =
            Self::new().with_request(registration).with_contact(registration).with_challenge(registration);
        if !self.0.overlaps(&Self::new().digest_nonce("").0) && registration.digest_challenge().is_some() {
            settled = settled.digest_nonce_count(registration.next_nonce_count());
        }
        // A 2xx counts even where a proxy has rewritten the Contact beyond recognition.
        if registration.is_registered() || registration.service_route().or(registration.associated_uris()).is_some() {
            settled = settled.with_binding(registration);
        }
        self.0.fill_from(&settled.0);
        self
    }

    /// Gives this set-up to a table that was chosen by name, as a template's `setup` does. A table that does not use
    /// `Setup` is returned as it is.
    pub fn give_to(&'a self, mut case: Case<'a>) -> Case<'a> {
        case.share_like(MoInvite::TABLE, self.__inputs());
        case
    }

    fn with_request(self, registration: &'a Registration) -> Self {
        let Ok(register) = Message::parse(registration.request()) else { return self };
        let first = |header| register.values(header).next()?.ok();
        let (route, credentials) = (first("Route").and_then(|route| route.uri()), registration.credentials());
        let unprotected_route = route.filter(|_| register.header("Security-Verify").is_none());
        self.register_call_id(registration.call_id())
            .register_request(registration.request())
            .with((registration.status() == Some(401)).then(|| registration.request()), Self::challenged_register)
            .with(registration.address_of_record(), Self::register_identity)
            .with(registration.min_expires().filter(|&seconds| seconds > USUAL_EXPIRY), Self::register_expiry)
            .with(register.request_uri().ok().and_then(domain), Self::home_domain)
            .with(first("P-Access-Network-Info").and_then(|info| info.text().as_str()), Self::access_info)
            .with(parameter(credentials, "username"), Self::private_identity)
            .with(parameter(credentials, "username"), Self::digest_username)
            .with(parameter(credentials, "uri"), Self::digest_uri)
            .with(route.and_then(|route| route.host()), Self::pcscf_host)
            .with(unprotected_route.map(port), Self::pcscf_unprotected_port)
    }

    fn with_contact(self, registration: &'a Registration) -> Self {
        let contact = registration.contact();
        self.with(contact.and_then(|contact| contact.uri()?.host()), Self::ue_host)
            .with(registration.unprotected_contact().map(port), Self::ue_unprotected_port)
            .with(parameter(contact, "+sip.instance").and_then(imei), Self::imei)
    }

    fn with_challenge(self, registration: &'a Registration) -> Self {
        let (challenge, mechanism) = (registration.digest_challenge(), registration.security_mechanism());
        let server_port = |entry| parameter(entry, "port-s")?.parse().ok();
        self.with(registration.challenge(), Self::register_challenge)
            .with(parameter(challenge, "realm"), Self::digest_realm)
            .with(parameter(challenge, "nonce"), Self::digest_nonce)
            .with(registration.security_server().and_then(|list| list.as_str()), Self::security_server)
            .with(server_port(mechanism.map(|it| it.client)), Self::ue_protected_port)
            .with(server_port(mechanism.map(|it| it.server)), Self::pcscf_protected_port)
    }

    fn with_binding(self, registration: &'a Registration) -> Self {
        let list = |list: Option<Text<'a>>| list.map(|list| list.as_str());
        let own = registration.address_of_record();
        let identities = list(registration.associated_uris()).unwrap_or(own.map(|own| own.as_str()));
        let is_emergency = registration.contact().and_then(|contact| contact.uri()?.param("sos")).is_some();
        // An identity that the network has left out of P-Associated-URI is barred, and the default one stands in for it.
        let associated = || {
            identities
                .into_iter()
                .flat_map(|list| list.split(", "))
                .flat_map(|uri| Uri::parse(uri.trim_matches(['<', '>'])))
        };
        let emergency_identity = associated().find(|identity| Some(*identity) == own).or_else(|| associated().next());
        self.with(list(registration.service_route()).unwrap_or(Some("")), Self::service_route)
            .with(identities, Self::public_identities)
            .with(registration.public_gruu(), Self::public_gruu)
            .with(emergency_identity.filter(|_| is_emergency), Self::emergency_identity)
    }

    fn with<T>(self, value: Option<T>, set: impl FnOnce(Self, T) -> Self) -> Self {
        value.map_or(self, |value| set(self, value))
    }
}

/// A value with a backslash or a fold in it cannot be borrowed as it is meant, so its input stays missing.
fn parameter<'a>(value: Option<HeaderValue<'a>>, name: &str) -> Option<&'a str> {
    let text = value?.param(name)?;
    text.as_str().filter(|plain| text == *plain)
}

fn domain(uri: Uri<'_>) -> Option<&str> {
    match uri.host()? {
        sip_template::Host::Name(name) => Some(name),
        _ => None,
    }
}

fn port(uri: Uri<'_>) -> u16 {
    uri.port().unwrap_or(if uri.scheme() == sip_template::Scheme::Sips { 5061 } else { 5060 })
}

/// The digits in `<urn:gsma:imei:35209900-176148-0>` (RFC 7254).
pub(crate) fn imei(instance: &str) -> Option<&str> {
    const PREFIX: &str = "<urn:gsma:imei:";
    let digits = instance.split_at_checked(PREFIX.len()).filter(|(prefix, _)| prefix.eq_ignore_ascii_case(PREFIX))?.1;
    let digits = digits.split([';', '>']).next()?;
    digits
        .split('-')
        .map(|group| group.bytes().all(|byte| byte.is_ascii_digit()).then_some(group.len()))
        .eq([8, 6, 1].map(Some))
        .then_some(digits)
}
