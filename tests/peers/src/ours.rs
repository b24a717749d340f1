//! Our side of the checks, on the public API alone.

use sip_templates_3gpp::{MoInvite, Setup, Transport, sip_template, when};

sip_template! {
    template Sixteen {
        check_only,

        | Request-Line    | |                                                         | | |
        |  .Method        | | "INVITE"                                                | | |
        |  .Request-URI   | | "sip:+49891234567@ims.mnc001.mcc001.3gppnetwork.org"    | | |
        | Via             | |                                                         | | |
        |  .sent-protocol | | "SIP/2.0/UDP"                                           | | |
        |  .sent-by       | | host_port("192.0.2.10", 5064)                           | | |
        |  .via-branch    | | starts_with("z9hG4bK")                                  | | |
        | From            | |                                                         | | |
        |  .addr-spec     | | "sip:+491701234567@ims.mnc001.mcc001.3gppnetwork.org"   | | |
        |  .tag           | | any                                                     | | |
        | To              | |                                                         | | |
        |  .addr-spec     | | "sip:+49891234567@ims.mnc001.mcc001.3gppnetwork.org"    | | |
        |  .tag           | | not_present                                             | | |
        | Contact         | |                                                         | | |
        |  .addr-spec     | | sip_uri(any, 5064)                                      | | |
        |  .feature-param | | r#"+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mmtel""# | | |
        | CSeq            | |                                                         | | |
        |  .value         | | 1                                                       | | |
        |  .method        | | "INVITE"                                                | | |
        | Route           | | "<sip:192.0.2.1:5066;lr>, <sip:orig@scscf.3gpp.org;lr>" | | |
        | Max-Forwards    | | non_zero                                                | | |
        | Call-ID         | | any                                                     | | |
    }
}

pub fn check16(message: &[u8]) -> bool {
    Sixteen::new().check(message).is_ok()
}

pub fn setup() -> Setup<'static> {
    Setup::new()
        .transport(Transport::Udp)
        .ue_host("192.0.2.10")
        .ue_protected_port(5064)
        .pcscf_host("192.0.2.1")
        .pcscf_protected_port(5066)
        .service_route("<sip:orig@scscf.3gpp.org;lr>")
        .callee_uri(crate::peers::CALLEE)
        .public_identities(crate::peers::CALLER)
        .emergency_identity(crate::peers::CALLER)
        .register_call_id("1@192.0.2.10")
        .security_server(
            "ipsec-3gpp;q=0.1;alg=hmac-sha-1-96;ealg=aes-cbc;spi-c=11111;spi-s=22222;port-c=5065;port-s=5066",
        )
}

pub fn voice_table(setup: &Setup<'_>, message: &[u8]) -> bool {
    when!(MoInvite: A1, A4, A22, A23, A26).setup(setup).check(message).is_ok()
}

pub fn ecall_table(setup: &Setup<'_>, message: &[u8]) -> bool {
    when!(MoInvite: A7, A8, A20, A22, A23).setup(setup).check(message).is_ok()
}

/// The benchmark's INVITE as A.2.1 wants it: with one more media type, and in an emergency with one Route.
pub fn passing_invite(message: &[u8]) -> Vec<u8> {
    let message = replace(message, "Accept: ", "Accept: application/3gpp-ims+xml, ");
    if message.starts_with(b"INVITE urn:") {
        replace(&message, "Route: <sip:orig@scscf.3gpp.org;lr>\r\n", "")
    } else {
        message
    }
}

pub fn replace(message: &[u8], from: &str, to: &str) -> Vec<u8> {
    let at = message.windows(from.len()).position(|window| window == from.as_bytes()).expect(from);
    [&message[..at], to.as_bytes(), &message[at + from.len()..]].concat()
}
