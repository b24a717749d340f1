//! The conditions of a UE's REGISTER.

use std::vec::Vec;

use sip_template::trace::Record;
use sip_template::{HeaderValue, Message, Registration};

use super::choice::{Choice, Selection};
use super::security::{Mechanisms, Security};
use super::{Judge, signs};
use crate::ims::ImsRegister;

/// `answer` is the network's final response, which tells the mechanism of a first REGISTER.
pub(super) fn choose(judge: &Judge, record: &Record, register: &Message<'_>, answer: Option<&Message<'_>>) -> Choice {
    let earlier =
        record.registration().filter(|earlier| goes_on(earlier, register) && !lacks_challenge(earlier, register));
    let by_answer = || match answer?.status()? {
        200..300 => Security::of_accepted(register),
        _ => Security::of_challenge(answer?),
    };
    let security = Security::claimed(judge).or_else(|| Security::of_registration(earlier?)).or_else(by_answer);
    let Mechanisms { possible, mut unknown } =
        security.map_or_else(|| Mechanisms::guessed(register), Mechanisms::known);

    let is_protected = match earlier {
        Some(earlier) => is_challenged(earlier) || earlier.is_registered() || has_answered(earlier),
        None => looks_protected(register),
    };
    if earlier.is_none() && is_protected {
        unknown = unknown.or(Some("the trace does not show the challenge"));
    }
    let has_auts = credentials(register).any(|it| it.param("auts").is_some());
    // A UE may also refuse a challenge, or start anew.
    let steps: &[_] = match is_protected {
        true if has_auts => &["Resync"],
        true if !looks_protected(register) => &["Protected", "Unprotected"],
        true => &["Protected"],
        false => &["Unprotected"],
    };
    let kind = kind(earlier, register);
    let selection = |security: Security, step| {
        let step = if security == Security::Giba { "Unprotected" } else { step };
        [&[security.name(), step], &kind[..]].concat()
    };
    let selections = possible.iter().flat_map(|&security| steps.iter().map(move |step| selection(security, step)));
    let selections = selections.collect();
    Choice { selections, unknown, has_registration: earlier.is_some(), ..Choice::new(ImsRegister::TABLE, Vec::new()) }
}

/// A UE may start anew with another Call-ID, but must not answer a challenge with one.
fn goes_on(earlier: &Registration, register: &Message<'_>) -> bool {
    register.call_id() == Ok(earlier.call_id()) || is_challenged(earlier) && looks_protected(register)
}

/// Whether the REGISTER has a new nonce, although the trace shows no answer to the one before.
fn lacks_challenge(earlier: &Registration, register: &Message<'_>) -> bool {
    let nonce = |register: &Message<'_>| {
        let nonce = credentials(register).find_map(|it| it.param("nonce"));
        nonce.map_or(Vec::new(), |nonce| nonce.as_bytes().to_vec())
    };
    earlier.status().is_none()
        && looks_protected(register)
        && Message::parse(earlier.request()).is_ok_and(|before| nonce(&before) != nonce(register))
}

fn is_challenged(earlier: &Registration) -> bool {
    matches!(earlier.status(), Some(401 | 407))
}

/// Whether the latest REGISTER had credentials, and is being sent again.
fn has_answered(earlier: &Registration) -> bool {
    matches!(earlier.status(), None | Some(423))
        && Message::parse(earlier.request()).is_ok_and(|register| looks_protected(&register))
}

fn looks_protected(register: &Message<'_>) -> bool {
    let has_response = |it: HeaderValue<'_>| it.param("response").is_some_and(|text| !text.as_bytes().is_empty());
    register.header("Security-Verify").is_some() || credentials(register).any(has_response)
}

fn credentials<'m>(register: &Message<'m>) -> impl Iterator<Item = HeaderValue<'m>> {
    register.values("Authorization").flatten()
}

/// What the REGISTER asks for.
fn kind(earlier: Option<&Registration>, register: &Message<'_>) -> Selection {
    let contact = signs::contact(register);
    let was_emergency = || earlier?.contact()?.uri()?.param("sos");
    let expires = contact.and_then(|contact| contact.param("expires")).or(register.header("Expires"));
    let is_zero = expires.is_some_and(|text| text.as_str().and_then(|text| text.parse().ok()) == Some(0u32));
    let conditions = [
        ("Emergency", signs::has_contact_parameter(register, "sos") || was_emergency().is_some()),
        ("Deregister", is_zero),
        ("AllBindings", contact.is_some_and(|contact| contact.value() == "*")),
    ];
    conditions.into_iter().filter(|(_, holds)| *holds).map(|(name, _)| name).collect()
}
