//! The security mechanism that a client and a server agree on (RFC 3329).

use crate::HeaderValue;

/// An entry of Security-Server, and the entry of Security-Client that offers the same.
///
/// Each has its own side's ports and SPIs as parameters.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SecurityMechanism<'a> {
    /// The entry of Security-Client.
    pub client: HeaderValue<'a>,
    /// The entry of Security-Server.
    pub server: HeaderValue<'a>,
}

/// The parameters that both sides must agree on, each with the value that holds without it (RFC 3329 Appendix A).
const AGREED: [(&str, &str); 4] = [("alg", ""), ("prot", "esp"), ("mod", "trans"), ("ealg", "null")];

/// Among the server's entries that the client has offered, the first with the highest `q` (RFC 3329 2.3.1).
pub(super) fn choose<'a>(
    offers: impl Iterator<Item = HeaderValue<'a>> + Clone,
    answers: impl Iterator<Item = HeaderValue<'a>>,
) -> Option<SecurityMechanism<'a>> {
    let common = answers.filter_map(|server| {
        let wanted = terms(&server);
        let is_same =
            |client: &HeaderValue<'_>| terms(client).iter().zip(wanted).all(|(a, b)| a.eq_ignore_ascii_case(b));
        offers.clone().find(is_same).map(|client| SecurityMechanism { client, server })
    });
    common.min_by_key(|mechanism| core::cmp::Reverse(preference(&mechanism.server)))
}

/// The mechanism's name and its agreed parameters.
fn terms<'a>(entry: &HeaderValue<'a>) -> [&'a [u8]; 5] {
    let [alg, prot, mode, ealg] =
        AGREED.map(|(name, usual)| entry.param(name).map_or(usual.as_bytes(), |it| it.as_bytes()));
    [entry.value().as_bytes(), alg, prot, mode, ealg]
}

/// The `q` in thousandths. An entry without one comes last.
fn preference(entry: &HeaderValue<'_>) -> u32 {
    let digits = entry.param("q").into_iter().flat_map(|q| q.bytes()).filter_map(|byte| char::from(byte).to_digit(10));
    digits.zip([1000, 100, 10, 1]).map(|(digit, weight)| digit * weight).sum()
}
