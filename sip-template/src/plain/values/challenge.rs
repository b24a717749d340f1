//! Challenges, and credentials that must answer one (RFC 3261 22).

use crate::digest::{NO_KNOWN_QOP, offers_qop, preferred_qop};
use crate::input::Kind;
use crate::value_type::{Arguments, Draft, Fault, Found};
use crate::{BuildError, HeaderValue, Message, Sink, Text, ValueType};

/// `ChallengeScheme()`: the scheme of a challenge. It writes `Digest`.
///
/// A Digest challenge needs a `realm` and a `nonce`, and Basic is refused (RFC 3261 22.1). Any other scheme passes.
pub struct ChallengeScheme;

impl ValueType for ChallengeScheme {
    const ARGUMENTS: &'static [Kind] = &[];
    const EXPECTED: &'static str = "a scheme other than Basic";

    fn write(draft: &mut Draft<'_>, _: &Arguments<'_>) -> Result<(), BuildError> {
        draft.put(b"Digest");
        Ok(())
    }

    fn check(found: &Found<'_>, _: &Arguments<'_>) -> Result<(), Fault> {
        let lacks = |name: &&str| found.header_value().filter(is_digest).is_some_and(|it| it.param(name).is_none());
        match ["realm", "nonce"].into_iter().find(lacks) {
            Some(name) => Err(found.wrong(found.bytes(), format_args!("a Digest challenge with no {name}"))),
            None if found.text().eq_ignore_case("Basic") => Err(found.mismatch()),
            None => Ok(()),
        }
    }
}

/// `ChallengedNonce(response)`: the `nonce` of credentials that answer a 401 or a 407.
///
/// A response may offer several algorithms, each in a challenge of its own (RFC 8760). The builder answers the first
/// Digest challenge. A check accepts the nonce of any, together with the algorithm of that same challenge.
pub struct ChallengedNonce;

impl ValueType for ChallengedNonce {
    const ARGUMENTS: &'static [Kind] = &[Kind::Message];
    const EXPECTED: &'static str = "the nonce of the challenge";

    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
        let response = arguments.message(0)?;
        let challenge = digest_challenges(&response).next().ok_or_else(|| draft.refuse(0, NO_CHALLENGE))?;
        if unforeseen_parameters(&response, &challenge).any(|name| !draft.has_parameter(name)) {
            return Err(draft.refuse(0, "a challenge of another scheme stands before its Digest challenge"));
        }
        let nonce = challenge.param("nonce").ok_or_else(|| draft.refuse(0, NO_CHALLENGE))?;
        nonce.bytes().for_each(|byte| draft.put(&[byte]));
        Ok(())
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        let (response, credentials) = (arguments.message(0)?, found.header_value().ok_or_else(|| found.mismatch())?);
        let challenge = answered(&response, &credentials).ok_or_else(|| found.refuse(0, NO_CHALLENGE))?;
        let nonce = challenge.param("nonce").ok_or_else(|| found.refuse(0, NO_CHALLENGE))?;
        if nonce != found.text() {
            return Err(found.expected(format_args!("{nonce}, as in the challenge")));
        }
        if !algorithm(&challenge).eq_ignore_ascii_case(algorithm(&credentials)) {
            let [asked, answered] = [&challenge, &credentials].map(|it| algorithm(it).escape_ascii());
            return Err(
                found.wrong(found.bytes(), format_args!("its challenge asks for {asked}, and not for {answered}"))
            );
        }
        match unforeseen_parameters(&response, &challenge).find(|name| credentials.param(name).is_none()) {
            Some(name) => Err(found.wrong(found.bytes(), format_args!("its challenge asks for {name} too"))),
            None => Ok(()),
        }
    }
}

/// `AsChallenged(response, "opaque")`: this parameter as the challenge has it that the credentials answer. A `qop` is one
/// of that challenge's options.
///
/// Each of several challenges may have its own `realm`, `opaque` and `qop`. [`ChallengedNonce`] says which is answered.
pub struct AsChallenged;

impl ValueType for AsChallenged {
    const ARGUMENTS: &'static [Kind] = &[Kind::Message, Kind::Text];
    const EXPECTED: &'static str = "what the challenge asks for";

    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
        let (response, name) = (arguments.message(0)?, arguments.text(1)?);
        let challenge = digest_challenges(&response).next().ok_or_else(|| draft.refuse(0, NO_CHALLENGE))?;
        let value =
            challenge.param(name).ok_or_else(|| draft.refuse(0, "its Digest challenge lacks this parameter"))?;
        if name == "qop" {
            let qop = preferred_qop(options(value)).ok_or_else(|| draft.refuse(0, NO_KNOWN_QOP))?;
            draft.put(qop.token().as_bytes());
        } else {
            value.bytes().for_each(|byte| draft.put(&[byte]));
        }
        Ok(())
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        let (response, name) = (arguments.message(0)?, arguments.text(1)?);
        let credentials = found.header_value().ok_or_else(|| found.mismatch())?;
        let challenge = answered(&response, &credentials).ok_or_else(|| found.refuse(0, NO_CHALLENGE))?;
        match challenge.param(name) {
            Some(list) if name == "qop" && offers_qop(options(list), found.text()) => Ok(()),
            Some(list) if name == "qop" => Err(found.expected(format_args!("one of {list}, as the challenge offers"))),
            Some(value) if value == found.text() => Ok(()),
            Some(value) => Err(found.expected(format_args!("{value}, as in the challenge"))),
            None if name == "realm" => Err(found.undecided(format_args!("the challenge has no realm"))),
            // Some clients return an empty opaque where there was none.
            None if name == "opaque" && found.text() == "" => Ok(()),
            None => Err(found.expected(format_args!("no {name}, since the challenge has none"))),
        }
    }
}

const NO_CHALLENGE: &str = "it has no Digest challenge with a nonce";

fn options(list: Text<'_>) -> &str {
    list.as_str().unwrap_or_default()
}

/// The Digest challenge that the credentials come nearest to.
fn answered<'m>(response: &Message<'m>, credentials: &HeaderValue<'_>) -> Option<HeaderValue<'m>> {
    let [nonce, realm, opaque] = ["nonce", "realm", "opaque"].map(|name| credentials.param(name));
    let chosen = algorithm(credentials);
    digest_challenges(response).min_by_key(|it| {
        let is_other_algorithm = !algorithm(it).eq_ignore_ascii_case(chosen);
        (it.param("nonce") != nonce, is_other_algorithm, it.param("realm") != realm, it.param("opaque") != opaque)
    })
}

/// What this challenge asks for and the first does not. A row's condition sees only the first, so no row demands these.
fn unforeseen_parameters(response: &Message<'_>, challenge: &HeaderValue<'_>) -> impl Iterator<Item = &'static str> {
    let first = challenges(response).next();
    let is_unforeseen = |name| challenge.param(name).is_some() && first.is_some_and(|it| it.param(name).is_none());
    let needs_algorithm = !algorithm(challenge).eq_ignore_ascii_case(b"MD5");
    let names = [("opaque", true), ("qop", true), ("algorithm", needs_algorithm)];
    names.map(|(name, is_needed)| (is_needed && is_unforeseen(name)).then_some(name)).into_iter().flatten()
}

fn digest_challenges<'m>(response: &Message<'m>) -> impl Iterator<Item = HeaderValue<'m>> {
    challenges(response).filter(is_digest)
}

fn challenges<'m>(response: &Message<'m>) -> impl Iterator<Item = HeaderValue<'m>> {
    let (own, other) = ("WWW-Authenticate", "Proxy-Authenticate");
    // A forking proxy gathers both kinds into one response (RFC 3261 16.7), and the status tells which comes first.
    let (own, other) = if response.status() == Some(407) { (other, own) } else { (own, other) };
    response.values(own).chain(response.values(other)).flatten()
}

fn is_digest(value: &HeaderValue<'_>) -> bool {
    value.value().eq_ignore_case("Digest")
}

fn algorithm<'m>(value: &HeaderValue<'m>) -> &'m [u8] {
    value.param("algorithm").map_or(b"MD5", |name| name.as_bytes())
}
