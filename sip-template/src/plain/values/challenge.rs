//! Challenges, and credentials that must answer one (RFC 3261 22).

use crate::input::Kind;
use crate::value_type::{Arguments, Draft, Fault, Found};
use crate::{BuildError, HeaderValue, Message, Sink, ValueType};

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
/// A response may offer several algorithms, each in a challenge of its own (RFC 8760). The builder answers the first.
/// A check accepts the nonce of any, together with the algorithm of that same challenge.
pub struct ChallengedNonce;

impl ValueType for ChallengedNonce {
    const ARGUMENTS: &'static [Kind] = &[Kind::Message];
    const EXPECTED: &'static str = "the nonce of the challenge";

    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
        let response = arguments.message(0)?;
        let nonce = digest_challenges(&response).next().and_then(|challenge| challenge.param("nonce"));
        let nonce = nonce.ok_or_else(|| draft.refuse(0, "it has no Digest challenge with a nonce"))?;
        nonce.bytes().for_each(|byte| draft.put(&[byte]));
        Ok(())
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        let (response, credentials) = (arguments.message(0)?, found.header_value().ok_or_else(|| found.mismatch())?);
        let with_nonce = || digest_challenges(&response).filter(|it| it.param("nonce") == Some(found.text()));
        let answered = algorithm(&credentials);
        match (with_nonce().next(), digest_challenges(&response).find_map(|it| it.param("nonce"))) {
            _ if with_nonce().any(|challenge| algorithm(&challenge).eq_ignore_ascii_case(answered)) => Ok(()),
            (Some(challenge), _) => {
                let [asked, answered] = [algorithm(&challenge), answered].map(<[u8]>::escape_ascii);
                Err(found.wrong(found.bytes(), format_args!("its challenge asks for {asked}, and not for {answered}")))
            }
            (None, Some(nonce)) => Err(found.expected(format_args!("{nonce}, as in the challenge"))),
            (None, None) => Err(found.refuse(0, "it has no Digest challenge with a nonce")),
        }
    }
}

fn digest_challenges<'m>(response: &Message<'m>) -> impl Iterator<Item = HeaderValue<'m>> {
    let (own, other) = ("WWW-Authenticate", "Proxy-Authenticate");
    // A forking proxy gathers both kinds into one response (RFC 3261 16.7), and the status tells which comes first.
    let (own, other) = if response.status() == Some(407) { (other, own) } else { (own, other) };
    response.values(own).chain(response.values(other)).flatten().filter(is_digest)
}

fn is_digest(value: &HeaderValue<'_>) -> bool {
    value.value().eq_ignore_case("Digest")
}

fn algorithm<'m>(value: &HeaderValue<'m>) -> &'m [u8] {
    value.param("algorithm").map_or(b"MD5", |name| name.as_bytes())
}
