//! The subscription to the state of a registration.

use sip_template::plain::values::{SubscribedEvent, TimeLeft};
use sip_template::plain::{Notify, Subscribe};
use sip_template::sip_template;

use crate::Setup;
use crate::values::{AccessInfo, RegisteredIdentity, SameAsTo};

sip_template! {
    /// The UE's SUBSCRIBE to the `reg` event. With `.dialog(…)` it renews the subscription, or ends it with
    /// `.expires(0)`.
    ///
    /// **This is not a 3GPP table.** Each row cites what it rests on. A reference with (m) is from memory, and was not
    /// compared with the text.
    pub template ImsSubscribe modifies Subscribe uses Setup {
        conditions {
            /// The UE has registered with AKA, and so has IMS security.
            Aka,
            /// The UE has registered with GIBA.
            Giba,
            /// The UE has registered with SIP Digest.
            Digest,
            /// The UE has got a GRUU and uses it.
            Gruu,

            exactly_one(Aka, Giba, Digest),
        }

        | Request-Line          |                               |                                                          | |                        |
        |  .Request-URI         | NOT given(dialog)             | any(RegisteredIdentity(public_identities)) and one_of(public_identities) and SameAsTo() => request_uri | | "RFC 3680 4.1" |
        | Via                   |                               |                                                          | |                        |
        |  .sent-protocol       |                               | "SIP/2.0/{transport}"                                    | |                        |
        |  .sent-by             |                               | build_only(host_port(ue_host, any(ue_unprotected_port))) | |                        |
        |                       | Aka                           | build_only(host_port(ue_host, ue_protected_port))        | |                        |
        |                       | Aka AND udp                   | host_port(any(ue_host), ue_protected_port)               | | "TS 24.229 5.1.2A (m)" |
        | Route                 |                               |                                                          | | "RFC 3608 6.1"         |
        |  .route-param         | Aka AND NOT given(dialog)     | "<sip:{pcscf_host}:{pcscf_protected_port};lr>, {service_route}" | |                 |
        |                       | NOT Aka AND NOT given(dialog) | "<sip:{pcscf_host}:{pcscf_unprotected_port?};lr>, {service_route}" | |              |
        | From                  |                               |                                                          | |                        |
        |  .addr-spec           | NOT given(dialog)             | any(RegisteredIdentity(public_identities)) and one_of(public_identities) => from | | "TS 24.229 5.1.1 (m)" |
        | To                    |                               |                                                          | |                        |
        |  .addr-spec           | NOT given(dialog)             | any(RegisteredIdentity(public_identities)) and one_of(public_identities) => to | | "TS 24.229 5.1.1 (m)" |
        | Contact               |                               |                                                          | |                        |
        |  .addr-spec           |                               | sip_uri(ip_or_fqdn(ue_host), any(ue_unprotected_port)) => contact | | "TS 24.229 5.1.1 (m)" |
        |                       | Aka                           | sip_uri(ip_or_fqdn(ue_host), ue_protected_port) => contact | | "TS 24.229 5.1.1 (m)" |
        |                       | override Gruu                 | public_gruu => contact                                   | | "RFC 5627"             |
        | Event                 |                               | "reg" => event                                           | | "RFC 3680 4.1"         |
        | Expires               | NOT given(expires)            | 600000                                                   | | "TS 24.229 5.1.1 (m)"  |
        | Accept                | NOT has(Accept)               | build_only("application/reginfo+xml")                    | |                        |
        | Accept                | has(Accept)                   | "application/reginfo+xml"                                | | "RFC 3680 4.5"         |
        | Require               | Aka                           | "sec-agree"                                              | | "RFC 3329 2.3.1"       |
        | Proxy-Require         | Aka                           | "sec-agree"                                              | | "RFC 3329 2.3.1"       |
        | Security-Verify       | Aka                           | security_server                                          | | "RFC 3329 2.3.1"       |
        | P-Access-Network-Info | Aka                           | every(AccessInfo(access_info))                           | | "TS 24.229 5.1.2A (m)" |
    }

    /// The network's NOTIFY of the `reg` event, as it reaches the UE. It may overtake the 200 to the SUBSCRIBE.
    ///
    /// **This is not a 3GPP table.** Each row cites what it rests on. A reference with (m) is from memory, and was not
    /// compared with the text.
    pub template ImsNotify modifies Notify uses Setup {
        conditions {
            /// The UE has no IMS security, so the P-CSCF names its unprotected port.
            Unprotected,
            /// The network tells the UE that it is registered no more.
            Deregistered,
        }

        inputs {
            /// The number of this document within the subscription, for building.
            version: u32 = 0,
        }

        | Via                |                                       |                                                         | |                  |
        |  .sent-by          |                                       | build_only(host_port(pcscf_host, pcscf_protected_port)) | |                  |
        |                    | Unprotected                           | build_only(host_port(pcscf_host, pcscf_unprotected_port)) | |                |
        |  .response-port    |                                       | removed                                                 | |                  |
        | Route              |                                       | not_present                                             | | "RFC 3261 16.4"  |
        | Contact            |                                       |                                                         | |                  |
        |  .addr-spec        | NOT given(contact)                    | any(dialog.local_target, "sip:{home_domain}") and sip_uri => contact | |     |
        | Event              |                                       | "reg" and SubscribedEvent() => event                    | | "RFC 3680 4.1"   |
        | Subscription-State |                                       |                                                         | | "RFC 6665 4.2.2" |
        |  .value            | NOT given(state) AND NOT Deregistered | any("active;expires=600000") and TimeLeft() => state    | |                  |
        |                    | NOT given(state) AND Deregistered     | any("terminated") and TimeLeft() => state               | |                  |
        | Message-body       |                                       |                                                         | | "RFC 3680 5"     |
        |  .part(reginfo)    |                                       |                                                         | |                  |
        |   ..Content-Type   |                                       | "application/reginfo+xml"                               | |                  |
        |   ..content | NOT Deregistered | xml_contains(r#"
              <?xml version="1.0"?>
              <reginfo xmlns="urn:ietf:params:xml:ns:reginfo" version="{any(version) and in_range(0..=4294967295) => version}" state="full">
                <registration _each="public_identities" _unique="id" aor="{public_identities}" id="{any(public_identities)}" state="active">
                  <contact id="{any(public_identities)}" state="active" event="{one_of("registered", "created", "refreshed", "shortened")}">
                    <uri>{register_request.Contact.addr-spec}</uri>
                  </contact>
                </registration>
              </reginfo>"#) => reginfo | | |
        | | Deregistered | xml_contains(r#"
              <?xml version="1.0"?>
              <reginfo xmlns="urn:ietf:params:xml:ns:reginfo" version="{any(version) and in_range(0..=4294967295) => version}" state="full">
                <registration _each="public_identities" _unique="id" aor="{public_identities}" id="{any(public_identities)}" state="terminated">
                  <contact id="{any(public_identities)}" state="terminated" event="{one_of("deactivated", "expired", "probation", "unregistered", "rejected")}">
                    <uri>{any(register_request.Contact.addr-spec)}</uri>
                  </contact>
                </registration>
              </reginfo>"#) => reginfo | | |
    }
}
