//! The network's answers to a REGISTER.

use sip_template::plain::{Challenge, Response};
use sip_template::sip_template;

use crate::Setup;
use crate::aka::AkaNonce;
use crate::values::{Binding, Offered};

sip_template! {
    /// The 401 that challenges the REGISTER which is given as the request, as it reaches the UE.
    ///
    /// **This is not a 3GPP table.** Each row cites what it rests on. A reference with (m) is from memory, and was not
    /// compared with the text.
    pub template ImsChallenge modifies Challenge uses Setup {
        conditions {
            /// The challenge is AKA's, and the network agrees on IPsec.
            Aka,
            /// The challenge is SIP Digest's.
            Digest,

            exactly_one(Aka, Digest),
        }

        | WWW-Authenticate        |     |                                      | |                       |
        |  .realm                 | NOT given(realm) AND given(home_domain) | any(home_domain) => realm | | |
        |  .nonce                 | Aka | AkaNonce(aka_k, aka_opc, aka_sqn, aka_rand, aka_amf, request) => nonce | | "RFC 3310 3.2" |
        |  .algorithm             | Aka | "AKAv1-MD5"                          | | "RFC 3310 3.1"        |
        /// The P-CSCF takes the keys out.
        |  ."ck"                  |     | every(not_present)                   | | "TS 24.229 5.2.2 (m)" |
        |  ."ik"                  |     | every(not_present)                   | | "TS 24.229 5.2.2 (m)" |
        | Security-Server         | Aka |                                      | | "RFC 3329 2.3.1"      |
        |  .entries("ipsec-3gpp") |     |                                      | | "TS 33.203 (m)"       |
        |   .."q"                 |     | build_only("0.1")                    | |                       |
        |   ..alg                 |     | Offered(request, "alg") => alg       | |                       |
        |   .."ealg"              |     | build_only(Offered(request, "ealg")) | |                       |
        |   .."prot"              |     | optional("esp")                      | |                       |
        |   .."mod"               |     | optional("trans")                    | |                       |
        |   ..spi-c               |     | any(pcscf_spi_c) => spi_c            | |                       |
        |   ..spi-s               |     | any(pcscf_spi_s) => spi_s            | |                       |
        |   ..port-c              |     | any(pcscf_protected_client_port) and in_range(1..=65535) => port_c | | |
        |   ..port-s              |     | any(pcscf_protected_port) and in_range(1..=65535) => port_s | | |
    }

    /// The 200 OK to the REGISTER which is given as the request, as it reaches the UE.
    ///
    /// **This is not a 3GPP table.** Each row cites what it rests on. A reference with (m) is from memory, and was not
    /// compared with the text.
    pub template ImsRegistered modifies Response uses Setup {
        conditions {
            /// The UE gets a GRUU.
            Gruu,
            /// The UE has registered for an emergency call, which takes no Service-Route.
            Emergency,
            /// The UE has removed its binding.
            Deregister,

            at_most_one(Gruu, Deregister),
        }

        | Status-Line      |                                  |                                                      | |                 |
        |  .Status-Code    |                                  | 200 => status                                        | |                 |
        /// Other bindings may stand beside it.
        | Contact          | NOT Deregister                   | build_only(same_as_request)                          | | "RFC 3261 10.3" |
        |  .addr-spec      | has(Contact.expires)             | any(same_as_request) and Binding(request) => contact | |                 |
        |  .expires        |                                  | any(request.Contact.expires, request.Expires) and non_zero and every(any) => expires | | |
        |                  | given(expires)                   | expires and every(any) => expires                    | |                 |
        |  ."pub-gruu"     | Gruu                             | public_gruu                                          | | "RFC 5627"      |
        | P-Associated-URI | NOT Deregister                   | any(public_identities) => identities                 | | "RFC 7315 4.1"  |
        | Service-Route    | NOT Deregister AND NOT Emergency | any(service_route)                                   | | "RFC 3608"      |
        | Path             | NOT Deregister                   | any("<sip:term@{pcscf_host};lr>")                    | | "RFC 3327"      |
    }
}
