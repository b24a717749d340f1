//! The same checks on rsipstack and rsip, as their users would write them. What they compare with is parsed once.

use std::net::{IpAddr, Ipv4Addr};
use std::sync::LazyLock;

pub const CALLER: &str = "sip:+491701234567@ims.mnc001.mcc001.3gppnetwork.org";
pub const CALLEE: &str = "sip:+49891234567@ims.mnc001.mcc001.3gppnetwork.org";
pub const ECALL_URN: &str = "urn:service:sos.ecall.manual";
const ROUTES: [&str; 2] = ["sip:192.0.2.1:5066;lr", "sip:orig@scscf.3gpp.org;lr"];
const UE: IpAddr = IpAddr::V4(Ipv4Addr::new(192, 0, 2, 10));

pub fn httparse_headers(message: &[u8]) -> bool {
    let mut headers = [httparse::EMPTY_HEADER; 32];
    let after_start_line = message.iter().position(|&byte| byte == b'\n').map_or(0, |end| end + 1);
    httparse::parse_headers(&message[after_start_line..], &mut headers).is_ok_and(|status| status.is_complete())
}

pub fn rsipstack_parse(message: &[u8]) -> bool {
    rsipstack::sip::Request::try_from(message).is_ok()
}

pub fn rsipstack_check16(message: &[u8], callee: &str) -> bool {
    use rsipstack::sip::prelude::{HeadersExt, ToTypedHeader};
    use rsipstack::sip::{Error, Host, Method, Param, Request, Transport, Uri};

    static URIS: LazyLock<[Uri; 5]> =
        LazyLock::new(|| [CALLER, CALLEE, ECALL_URN, ROUTES[0], ROUTES[1]].map(|uri| uri.try_into().unwrap()));
    let [caller, voice, ecall, routes @ ..] = &*URIS;
    let (callee, routes) = if callee == CALLEE { (voice, &routes[..]) } else { (ecall, &routes[..1]) };
    let check = || -> Result<bool, Error> {
        let request = Request::try_from(message)?;
        let (via, from, to) =
            (request.via_header()?.typed()?, request.from_header()?.typed()?, request.to_header()?.typed()?);
        let (contact, cseq) = (request.contact_header()?.typed()?, request.cseq_header()?.typed()?);
        let is_icsi = |parameter: &Param| matches!(parameter, Param::Other(name, Some(value)) if name.value() == "+g.3gpp.icsi-ref" && value.value().contains("ims.icsi.mmtel"));
        Ok(request.method == Method::Invite
            && request.uri == *callee
            && via.transport == Transport::Udp
            && via.sent_by().host == Host::IpAddr(UE)
            && via.sent_by().port == Some(5064.into())
            && via.branch().is_some_and(|branch| branch.value().starts_with("z9hG4bK"))
            && from.uri == *caller
            && from.tag().is_some()
            && to.uri == *callee
            && to.tag().is_none()
            && contact.uri.host_with_port.port == Some(5064.into())
            && contact.params.iter().any(is_icsi)
            && (cseq.seq, cseq.method) == (1, Method::Invite)
            && request.typed_route_headers()?.iter().map(|route| &route.uri).eq(routes)
            && request.max_forwards_header()?.value().parse::<u8>().is_ok_and(|hops| hops > 0)
            && !request.call_id_header()?.value().is_empty())
    };
    check().unwrap_or(false)
}

/// Without the two checks of Contact, whose quoted parameters rsip cannot read. It is made to try all the same.
pub fn rsip_check14(message: &[u8]) -> bool {
    use rsip::prelude::{HeadersExt, ToTypedHeader, UntypedHeader};
    use rsip::{Error, Header, Host, Method, Request, Transport, Uri};

    static URIS: LazyLock<[Uri; 4]> =
        LazyLock::new(|| [CALLER, CALLEE, ROUTES[0], ROUTES[1]].map(|uri| uri.try_into().unwrap()));
    let [caller, callee, routes @ ..] = &*URIS;
    let check = || -> Result<bool, Error> {
        let request = Request::try_from(message)?;
        let (via, from, to) =
            (request.via_header()?.typed()?, request.from_header()?.typed()?, request.to_header()?.typed()?);
        let cseq = request.cseq_header()?.typed()?;
        std::hint::black_box(request.contact_header()?.typed().is_ok());
        let mut found_routes = Vec::new();
        for header in request.headers.iter() {
            if let Header::Route(route) = header {
                found_routes.extend(route.typed()?.uris().iter().map(|entry| entry.uri.clone()));
            }
        }
        Ok(request.method == Method::Invite
            && request.uri == *callee
            && via.transport == Transport::Udp
            && *via.uri.host() == Host::IpAddr(UE)
            && via.uri.port() == Some(&5064.into())
            && via.branch().is_some_and(|branch| branch.value().starts_with("z9hG4bK"))
            && from.uri == *caller
            && from.tag().is_some()
            && to.uri == *callee
            && to.tag().is_none()
            && (cseq.seq, cseq.method) == (1, Method::Invite)
            && found_routes == routes
            && request.max_forwards_header()?.num()? > 0
            && !request.call_id_header()?.value().is_empty())
    };
    check().unwrap_or(false)
}
