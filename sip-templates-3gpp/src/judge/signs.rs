//! What a message gives away about its network, its sender and its call.

use sip_template::{HeaderValue, Message, Text, Uri};

use crate::msd::Msd;

const MSD_TYPE: &str = "application/EmergencyCallData.eCall.MSD";

/// The headers in which the name of 3GPP, of an IMEI or of an eCall shows IMS. In others it may be chance.
const TELLING: [&str; 16] = [
    "Accept",
    "Accept-Contact",
    "Contact",
    "From",
    "P-Preferred-Service",
    "Record-Route",
    "Recv-Info",
    "Route",
    "Security-Client",
    "Security-Server",
    "Security-Verify",
    "To",
    "a",
    "f",
    "m",
    "t",
];

pub(super) fn is_ims(message: &Message<'_>) -> bool {
    let is_telling = |name: &str| TELLING.iter().any(|known| name.eq_ignore_ascii_case(known));
    let has_word = |value: Text<'_>| {
        let text = value.as_bytes();
        let is_at = |at: usize| match text[at] | 0x20 {
            b'3' => starts_with(&text[at..], "3gpp"),
            b':' => starts_with(&text[at..], ":gsma:imei:") || starts_with(&text[at..], ":sos.ecall"),
            b'.' => starts_with(&text[at..], ".eCall.MSD"),
            _ => false,
        };
        (0..text.len()).any(is_at)
    };
    message
        .headers()
        .any(|(name, value)| name.eq_ignore_ascii_case("P-Access-Network-Info") || is_telling(name) && has_word(value))
}

/// Whether the network has put in a header that no UE sends.
pub(super) fn is_from_network(message: &Message<'_>) -> bool {
    let headers = ["P-Asserted-Identity", "P-Called-Party-ID", "P-Charging-Vector", "P-Charging-Function-Addresses"];
    headers.into_iter().any(|header| message.header(header).is_some())
}

/// Whether an INVITE of an IMS has several Via values, but no other trace of a P-CSCF. One would have recorded its
/// route and asserted an identity (TS 24.229 5.2.6.3).
pub(super) fn lacks_pcscf(request: &Message<'_>) -> bool {
    request.method() == Some("INVITE")
        && request.vias().nth(1).is_some()
        && !super::choice::has_to_tag(request)
        && request.header("Record-Route").is_none()
        && !is_from_network(request)
        && is_ims(request)
}

/// Whether there is a header that a UE puts into each message.
pub(super) fn is_from_ue(message: &Message<'_>) -> bool {
    message.header("P-Access-Network-Info").is_some() || verifies_ipsec(message)
}

/// A P-CSCF takes this header out, so it should stand on the first hop only.
pub(super) fn verifies_ipsec(message: &Message<'_>) -> bool {
    message.values("Security-Verify").flatten().any(|value| value.value().eq_ignore_case("ipsec-3gpp"))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Call {
    Ordinary,
    Emergency,
    ManualEcall,
    AutomaticEcall,
    TestEcall,
}

impl Call {
    /// Each sign of an emergency call or an eCall makes it one, so that an INVITE which lacks the others fails.
    pub fn of(invite: &Message<'_>) -> Self {
        let targets = [invite.request_uri().ok(), invite.to().ok().and_then(|to| to.uri())];
        let by_urn = |call| targets.into_iter().flatten().any(|uri| Self::of_urn(uri) == call);
        let msd = invite.parts().ok().and_then(|parts| parts.of_type(MSD_TYPE));
        let msd = msd.map(|part| Msd::decode(part.content()).ok());
        match msd {
            _ if by_urn(Self::ManualEcall) => Self::ManualEcall,
            _ if by_urn(Self::AutomaticEcall) => Self::AutomaticEcall,
            Some(Some(msd)) if msd.test_call && !by_urn(Self::Emergency) => Self::TestEcall,
            Some(Some(msd)) if msd.automatic => Self::AutomaticEcall,
            Some(_) => Self::ManualEcall,
            None if links_msd(invite) => Self::ManualEcall,
            None if by_urn(Self::Emergency) => Self::Emergency,
            None => Self::Ordinary,
        }
    }

    pub fn of_urn(uri: Uri<'_>) -> Self {
        let is = |urn| starts_with(uri.as_str().as_bytes(), urn);
        match () {
            () if is("urn:service:sos.ecall.manual") => Self::ManualEcall,
            () if is("urn:service:sos.ecall.automatic") => Self::AutomaticEcall,
            () if is("urn:service:sos") => Self::Emergency,
            () => Self::Ordinary,
        }
    }
}

pub(super) fn links_msd(message: &Message<'_>) -> bool {
    let is_msd = |purpose: Text<'_>| purpose.eq_ignore_case("EmergencyCallData.eCall.MSD");
    message.values("Call-Info").flatten().any(|link| link.param("purpose").is_some_and(is_msd))
}

pub(super) fn has_part(message: &Message<'_>, media_type: &str) -> bool {
    message.parts().is_ok_and(|parts| parts.of_type(media_type).is_some())
}

pub(super) fn has_msd(message: &Message<'_>) -> bool {
    links_msd(message) || has_part(message, MSD_TYPE)
}

pub(super) fn contact<'m>(message: &Message<'m>) -> Option<HeaderValue<'m>> {
    message.values("Contact").next()?.ok()
}

pub(super) fn has_contact_parameter(message: &Message<'_>, name: &str) -> bool {
    contact(message).and_then(|contact| contact.uri()?.param(name)).is_some()
}

pub(super) fn starts_with(text: &[u8], prefix: &str) -> bool {
    text.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix.as_bytes()))
}

/// The branch of the top Via.
pub(super) fn branch<'a>(message: &Message<'a>) -> Option<&'a [u8]> {
    Some(message.vias().next()?.ok()?.param("branch")?.as_bytes())
}
