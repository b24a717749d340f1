//! The state of a registration, kept up from its messages (RFC 3261 section 10).

mod error;
mod record;
mod security;

use core::fmt;

use sip_template_syntax::element::{self, Elements};
use sip_template_syntax::header::Grammar;
use sip_template_syntax::{chars, limits, text, uri};

pub use self::error::{RegistrationError, RegistrationErrorKind};
use self::record::challenge_values;
pub use self::security::SecurityMechanism;
use crate::store::Store;
use crate::{AsMessage, HeaderValue, Message, Text, Uri};

/// The name of a text that a registration keeps.
#[derive(Clone, Copy)]
enum Key {
    AddressOfRecord,
    CallId,
    FormerCallId,
    /// The head of the latest REGISTER.
    Request,
    /// The head of the latest 401 or 407.
    Challenge,
    Contact,
    UnprotectedContact,
    SecurityClient,
    /// The Security-Client of the REGISTER that the Security-Server answered.
    AnsweredSecurityClient,
    SecurityServer,
    /// The client's Contact as the latest 2xx lists it.
    Binding,
    ServiceRoute,
    Path,
    AssociatedUris,
}

impl From<Key> for usize {
    fn from(key: Key) -> Self {
        key as Self
    }
}

/// What the REGISTERs of one client and their responses have settled. It serves the client and the registrar alike.
///
/// It copies what it needs, as a [`Dialog`](crate::Dialog) does. Give it every REGISTER and every response **after**
/// that message was built or checked. A retransmission changes nothing. It has no clock, so a binding lasts until a
/// 2xx shows that it is gone. What no message has told yet is `None`.
///
/// ```
/// # use sip_template::Registration;
/// let ids = "To: <sip:bob@a.example>\r\nCall-ID: r\r\nCSeq: 1 REGISTER\r\nContact: <sip:bob@192.0.2.1>";
/// let mut registration = Registration::start(&format!("REGISTER sip:a.example SIP/2.0\r\n{ids}\r\n\r\n"))?;
/// registration.update(&format!("SIP/2.0 200 OK\r\n{ids};expires=60\r\nService-Route: <sip:home;lr>\r\n\r\n"))?;
///
/// assert!(registration.is_registered());
/// assert_eq!((registration.expires(), registration.next_cseq()), (Some(60), 2));
/// assert_eq!(registration.service_route().unwrap(), "<sip:home;lr>");
/// # Ok::<(), sip_template::RegistrationError>(())
/// ```
#[derive(Clone)]
pub struct Registration {
    texts: Store<{ Key::AssociatedUris as usize + 1 }, { limits::REGISTRATION_BYTES }>,
    cseq: u32,
    status: Option<u16>,
    /// Whether the latest REGISTER only removes bindings.
    is_removal: bool,
    /// The number of the Digest challenge that the client has answered, or zero.
    answered: usize,
    /// How many requests have used the challenge's nonce.
    nonce_count: u32,
    expires: Option<u32>,
    min_expires: Option<u32>,
}

impl Registration {
    /// What is known from the first REGISTER alone.
    ///
    /// # Errors
    /// If it is no REGISTER, or as for [`update`](Self::update).
    pub fn start<'m>(register: impl AsMessage<'m>) -> Result<Self, RegistrationError> {
        let mut registration = Self {
            texts: Store::EMPTY,
            cseq: 0,
            status: None,
            is_removal: false,
            answered: 0,
            nonce_count: 0,
            expires: None,
            min_expires: None,
        };
        register.parsed(|register| registration.open(register?)).map_err(RegistrationError)?;
        Ok(registration)
    }

    /// Takes in a later REGISTER or a response. On an error the registration stays as it was.
    ///
    /// # Errors
    /// If the message belongs to another registration, a header that is needed is missing or malformed, or the
    /// registration would outgrow its [limit](https://docs.rs/sip-template/latest/sip_template/manual/limits/).
    pub fn update<'m>(&mut self, message: impl AsMessage<'m>) -> Result<(), RegistrationError> {
        let mut updated = self.clone();
        message.parsed(|message| updated.record(message?)).map_err(RegistrationError)?;
        *self = updated;
        Ok(())
    }

    /// The URI in To.
    pub fn address_of_record(&self) -> Option<Uri<'_>> {
        uri::parse(self.texts.get(Key::AddressOfRecord)).ok()
    }

    /// The Call-ID of the latest REGISTER.
    pub fn call_id(&self) -> &str {
        chars::ascii(self.texts.get(Key::CallId))
    }

    /// The CSeq number that the next REGISTER has.
    pub fn next_cseq(&self) -> u32 {
        self.cseq.saturating_add(1)
    }

    /// The status of the final response to the latest REGISTER.
    pub fn status(&self) -> Option<u16> {
        self.status
    }

    /// The latest REGISTER as a message without a body, for a template that compares with it.
    ///
    /// It has the request line, Via, Route, From, To, Call-ID, CSeq, Contact, Expires, Supported, Require,
    /// Proxy-Require, P-Access-Network-Info, the credentials and the Security headers.
    pub fn request(&self) -> &[u8] {
        self.texts.get(Key::Request)
    }

    /// The latest 401 or 407, cut down as [`request`](Self::request) is and with its challenges. Where a 2xx has
    /// given a `nextnonce`, that stands in place of the nonce.
    pub fn challenge(&self) -> Option<&[u8]> {
        self.texts.text(Key::Challenge)
    }

    /// The Digest challenge in [`challenge`](Self::challenge) that the client has answered, or else the first.
    pub fn digest_challenge(&self) -> Option<HeaderValue<'_>> {
        digest_challenges(&Message::parse(self.challenge()?).ok()?).nth(self.answered)
    }

    /// The latest REGISTER's Digest credentials: those that answer the challenge, or else the first.
    pub fn credentials(&self) -> Option<HeaderValue<'_>> {
        let first = || credentials(&Message::parse(self.request()).ok()?).next();
        self.answered_challenge().map(|(_, credentials)| credentials).or_else(first)
    }

    /// The `nc` of the next request that uses the challenge's nonce. Only REGISTERs are counted.
    pub fn next_nonce_count(&self) -> u32 {
        self.nonce_count.saturating_add(1)
    }

    /// The Contact that the client has asked to be bound, with its parameters. Of several it is the first.
    pub fn contact(&self) -> Option<HeaderValue<'_>> {
        self.contact_in(Key::Contact)
    }

    /// The URI in the Contact of the latest REGISTER that had no Security-Verify.
    pub fn unprotected_contact(&self) -> Option<Uri<'_>> {
        uri::parse(self.texts.text(Key::UnprotectedContact)?).ok()
    }

    /// Whether the latest 2xx lists the client's Contact with time left.
    pub fn is_registered(&self) -> bool {
        self.texts.text(Key::Binding).is_some()
    }

    /// The seconds that the latest 2xx has granted to the client's Contact.
    pub fn expires(&self) -> Option<u32> {
        self.expires
    }

    /// The Min-Expires of the latest 423.
    pub fn min_expires(&self) -> Option<u32> {
        self.min_expires
    }

    /// The `pub-gruu` of the client's binding (RFC 5627).
    pub fn public_gruu(&self) -> Option<Uri<'_>> {
        uri::parse(self.contact_in(Key::Binding)?.param("pub-gruu")?.as_bytes()).ok()
    }

    /// The `temp-gruu` of the client's binding (RFC 5627).
    pub fn temporary_gruu(&self) -> Option<Uri<'_>> {
        uri::parse(self.contact_in(Key::Binding)?.param("temp-gruu")?.as_bytes()).ok()
    }

    /// The Service-Route of the latest 2xx as one comma list, which a `Routes` input takes (RFC 3608).
    pub fn service_route(&self) -> Option<Text<'_>> {
        self.list(Key::ServiceRoute)
    }

    /// The Path of the latest 2xx as one comma list (RFC 3327).
    pub fn path(&self) -> Option<Text<'_>> {
        self.list(Key::Path)
    }

    /// The URIs in the P-Associated-URI of the latest 2xx as one comma list, which a `Uris` input takes. The first is
    /// the default identity (RFC 7315).
    pub fn associated_uris(&self) -> Option<Text<'_>> {
        self.list(Key::AssociatedUris)
    }

    /// The Security-Client of the latest REGISTER as one comma list (RFC 3329).
    pub fn security_client(&self) -> Option<Text<'_>> {
        self.list(Key::SecurityClient)
    }

    /// The latest Security-Server of a 401, 407, 421 or 494 as one comma list, which Security-Verify must repeat.
    pub fn security_server(&self) -> Option<Text<'_>> {
        self.list(Key::SecurityServer)
    }

    /// The server's most preferred mechanism among those that the client had offered when it was challenged.
    pub fn security_mechanism(&self) -> Option<SecurityMechanism<'_>> {
        let entries =
            |key| Some(Elements::list(Grammar::TokenWithParameters, self.texts.text(key)?).flatten().map(HeaderValue));
        security::choose(entries(Key::AnsweredSecurityClient)?, entries(Key::SecurityServer)?)
    }

    fn list(&self, key: Key) -> Option<Text<'_>> {
        self.texts.text(key).map(text::verbatim)
    }

    fn contact_in(&self, key: Key) -> Option<HeaderValue<'_>> {
        element::parse(Grammar::Contact, self.texts.text(key)?).ok().map(HeaderValue)
    }

    /// The number of a Digest challenge, and the credentials in the latest REGISTER that have its nonce.
    fn answered_challenge(&self) -> Option<(usize, HeaderValue<'_>)> {
        let (response, register) = (Message::parse(self.challenge()?).ok()?, Message::parse(self.request()).ok()?);
        let has_same = |name, a: &HeaderValue<'_>, b: &HeaderValue<'_>| a.param(name) == b.param(name);
        credentials(&register).find_map(|answer| {
            let same_nonce = digest_challenges(&response).enumerate().filter(|(_, it)| has_same("nonce", it, &answer));
            let (number, _) = same_nonce.min_by_key(|(_, it)| !has_same("algorithm", it, &answer))?;
            Some((number, answer))
        })
    }
}

fn credentials<'m>(register: &Message<'m>) -> impl Iterator<Item = HeaderValue<'m>> {
    register.values("Authorization").chain(register.values("Proxy-Authorization")).flatten().filter(is_digest)
}

fn digest_challenges<'m>(response: &Message<'m>) -> impl Iterator<Item = HeaderValue<'m>> {
    challenge_values(response).flatten().filter(is_digest)
}

fn is_digest(value: &HeaderValue<'_>) -> bool {
    value.value().eq_ignore_case("Digest")
}

/// Shows neither the challenge nor the credentials, since a network may leak keys in them.
impl fmt::Debug for Registration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Registration")
            .field("address_of_record", &self.address_of_record())
            .field("contact", &self.contact())
            .field("call_id", &self.call_id())
            .field("next_cseq", &self.next_cseq())
            .field("status", &self.status)
            .field("next_nonce_count", &self.next_nonce_count())
            .field("expires", &self.expires)
            .field("service_route", &self.service_route())
            .field("associated_uris", &self.associated_uris())
            .field("security_server", &self.security_server())
            .finish_non_exhaustive()
    }
}
