//! How a UE has registered.

use std::vec;
use std::vec::Vec;

use sip_template::trace::Record;
use sip_template::{HeaderValue, Message, Registration};

use super::{Judge, signs};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Security {
    Aka,
    Giba,
    Digest,
}

/// The mechanisms that a UE may have, the likeliest first.
pub(super) struct Mechanisms {
    pub possible: Vec<Security>,
    /// What the trace does not show, if the first is a guess.
    pub unknown: Option<&'static str>,
}

impl Security {
    /// The name of its condition in the templates of `ims`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Aka => "Aka",
            Self::Giba => "Giba",
            Self::Digest => "Digest",
        }
    }

    pub fn claimed(judge: &Judge) -> Option<Self> {
        let claims_one = |names: &[&str]| names.iter().any(|name| judge.claims(name));
        let aka = claims_one(&["ImsSecurity", "EmergencyImsSecurity", "Aka"]).then_some(Self::Aka);
        let giba = claims_one(&["Giba", "EmergencyGiba"]).then_some(Self::Giba);
        aka.or(giba).or(judge.claims("Digest").then_some(Self::Digest))
    }

    pub fn of_challenge(response: &Message<'_>) -> Option<Self> {
        let challenges = || response.values("WWW-Authenticate").chain(response.values("Proxy-Authenticate")).flatten();
        let is_aka =
            |it: HeaderValue<'_>| it.param("algorithm").is_some_and(|it| signs::starts_with(it.as_bytes(), "AKA"));
        challenges().next().map(|_| if challenges().any(is_aka) { Self::Aka } else { Self::Digest })
    }

    /// What the network has accepted, where it sent no challenge.
    pub fn of_accepted(register: &Message<'_>) -> Option<Self> {
        match ["Security-Verify", "Security-Client", "Authorization"].map(|name| register.header(name).is_some()) {
            [true, ..] => Some(Self::Aka),
            [false, false, false] => Some(Self::Giba),
            _ => None,
        }
    }

    pub fn of_registration(registration: &Registration) -> Option<Self> {
        let challenge = registration.challenge().and_then(|challenge| Message::parse(challenge).ok());
        let accepted = || Self::of_accepted(&Message::parse(registration.request()).ok()?);
        challenge
            .and_then(|it| Self::of_challenge(&it))
            .or_else(|| accepted().filter(|_| registration.is_registered() || registration.status() == Some(200)))
    }
}

impl Mechanisms {
    pub fn known(security: Security) -> Self {
        Self { possible: vec![security], unknown: None }
    }

    /// For any message of a UE but a REGISTER.
    pub fn of(judge: &Judge, record: &Record, message: &Message<'_>) -> Self {
        let registration = record.registration();
        let shown = || {
            // Where the network offers no IPsec, not even a UE with AKA can use it.
            let lacks_ipsec = registration?.challenge().is_some() && registration?.security_server().is_none();
            Security::of_registration(registration?).filter(|&security| security != Security::Aka || !lacks_ipsec)
        };
        Security::claimed(judge).or_else(shown).map_or_else(|| Self::guessed(message), Self::known)
    }

    pub fn guessed(message: &Message<'_>) -> Self {
        let has = |header| message.header(header).is_some();
        let possible = match () {
            () if has("Security-Verify") => vec![Security::Aka],
            () if message.status().is_some() || has("Security-Client") => {
                vec![Security::Aka, Security::Giba, Security::Digest]
            }
            () if has("Proxy-Authorization") || has("Authorization") => vec![Security::Digest, Security::Giba],
            () => vec![Security::Giba, Security::Digest],
        };
        Self { possible, unknown: Some("the trace does not show how the UE has registered") }
    }
}

/// Whether the claims say how the UE has registered, or that it has not, and so that there is an IMS.
pub(super) fn is_claimed(judge: &Judge) -> bool {
    Security::claimed(judge).is_some() || judge.claims("EmergencyUnregistered")
}

/// Whether a condition of any table says how the UE has registered.
pub(super) fn is_about_security(name: &str) -> bool {
    ["Aka", "Giba", "Digest", "ImsSecurity", "Protected", "Unprotected", "Unregistered"]
        .iter()
        .any(|end| name.ends_with(end))
}
