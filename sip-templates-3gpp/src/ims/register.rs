//! The UE's REGISTER.

use sip_template::digest::{Digest, NonceCount};
use sip_template::plain::values::{AsChallenged, ChallengedNonce, RequestedExpiry};
use sip_template::sip_template;

use crate::Setup;
use crate::aka::{AkaAuts, AkaResponse, AkaResyncResponse};
use crate::values::{AccessInfo, ExpiryOrZero, ImeiUrn, NextCSeq, RegisterUri, RegisteredIdentity, SameAsTo};

sip_template! {
    /// The REGISTER of a UE: the first, the answer to a challenge, a re-registration or a deregistration.
    ///
    /// **This is not a 3GPP table.** Each row cites what it rests on. A reference with (m) is from memory, and was not
    /// compared with the text.
    ///
    /// For each REGISTER but the first, give it [`Setup::registration`]. That tells it the challenge, and whether this
    /// one answers it or renews the binding.
    pub template ImsRegister uses Setup {
        conditions {
            /// The UE authenticates with AKA, and agrees on IPsec.
            Aka,
            /// The network trusts the UE's address, and sends no challenge.
            Giba,
            /// The UE authenticates with SIP Digest, and has no TLS.
            Digest,
            /// The UE has not answered a challenge yet.
            Unprotected,
            /// The UE answers a challenge, or has done so before.
            Protected,
            /// The UE refuses the challenge's sequence number, and tells its own.
            Resync,
            /// The UE registers for an emergency call.
            Emergency,
            /// The UE removes its binding.
            Deregister,
            /// The UE removes every binding of its identity.
            AllBindings,
            /// The UE asks for a GRUU.
            Gruu,
            /// The UE is an MTSI client.
            Mtsi,
            /// The UE uses the `audio` feature tag.
            AudioTag,
            /// The UE uses the `video` feature tag.
            VideoTag,
            /// The UE can send and receive SMS over IP.
            SmsTag,

            exactly_one(Aka, Giba, Digest),
            exactly_one(Unprotected, Protected),
            Giba implies Unprotected,
            Resync implies Aka AND Unprotected,
            AllBindings implies Deregister,
        }

        | Request-Line            |                                       |                                                          | | "RFC 3261 10.2"       |
        |  .Method                |                                       | "REGISTER"                                               | |                       |
        |  .Request-URI           |                                       | "sip:{home_domain}"                                      | |                       |
        | Via                     |                                       |                                                          | | "RFC 3261 8.1.1.7"    |
        |  .sent-protocol         |                                       | "SIP/2.0/{transport}"                                    | |                       |
        |  .sent-by               |                                       | build_only(host_port(ue_host, any(ue_unprotected_port))) | |                       |
        |                         | Aka AND Protected                     | build_only(host_port(ue_host, ue_protected_port))        | |                       |
        |                         | Aka AND Protected AND udp             | host_port(any(ue_host), ue_protected_port)               | | "TS 24.229 5.1.1 (m)" |
        |  .via-branch            |                                       | starts_with("z9hG4bK") and different_from("z9hG4bK") => branch | |                       |
        |                         | given(register_request)               | starts_with("z9hG4bK") and different_from("z9hG4bK") and different_from(same_as(register_request)) => branch | | |
        |  .response-port         | Unprotected AND udp                   | flag                                                     | | "TS 24.229 5.1.1 (m)" |
        | Route                   | given(pcscf_host)                     | build_only                                               | | "RFC 3261 8.1.1.1"    |
        |  .route-param           |                                       | "<sip:{pcscf_host}:{pcscf_unprotected_port?};lr>"        | |                       |
        |                         | Aka AND Protected                     | "<sip:{pcscf_host}:{pcscf_protected_port};lr>"           | |                       |
        | Max-Forwards            |                                       | any(70) and non_zero                                     | | "RFC 3261 8.1.1.6"    |
        | From                    |                                       |                                                          | | "RFC 3261 10.2"       |
        |  .addr-spec             |                                       | any(RegisteredIdentity(public_identities)) and SameAsTo() | |                      |
        |                         | Emergency AND given(emergency_identity) | emergency_identity                                     | |                       |
        |                         | override given(register_identity)     | register_identity                                        | |                       |
        |  .tag                   |                                       | any(register_request.From.tag, id) => from_tag           | |                       |
        | To                      |                                       |                                                          | | "RFC 3261 10.2"       |
        |  .addr-spec             |                                       | any(RegisteredIdentity(public_identities)) and sip_uri => identity | |             |
        |                         | Emergency AND given(emergency_identity) | emergency_identity and sip_uri => identity             | |                       |
        |                         | override given(register_identity)     | register_identity and sip_uri => identity                | |                       |
        |  .tag                   |                                       | not_present                                              | |                       |
        | Call-ID                 |                                       |                                                          | | "RFC 3261 10.2"       |
        |  .callid                |                                       | any(register_request.Call-ID, id) => call_id             | |                       |
        |                         | (Protected, Resync) AND (given(challenged_register), NOT given(register_request)) | register_call_id => call_id | | "RFC 3261 8.1.3.5" |
        | CSeq                    |                                       |                                                          | | "RFC 3261 10.2"       |
        |  .value                 |                                       | any(1) => cseq                                           | |                       |
        |                         | Protected, Resync, given(register_request) | NextCSeq(register_request) => cseq                  | |                       |
        |  .method                |                                       | "REGISTER"                                               | |                       |
        | Contact                 | NOT AllBindings                       |                                                          | | "RFC 3261 10.2.1"     |
        |  .addr-spec             |                                       | sip_uri(ip_or_fqdn(ue_host), any(ue_unprotected_port)) => contact | |              |
        |                         | Aka AND Protected                     | sip_uri(ip_or_fqdn(ue_host), ue_protected_port) => contact | | "TS 24.229 5.1.1 (m)" |
        /// Another Contact may remove an old binding.
        |                         | override has(Contact.entry(2)) AND NOT Deregister | sip_uri(ip_or_fqdn(ue_host), any(ue_unprotected_port)) and RequestedExpiry(register_expiry) and every(ExpiryOrZero(register_expiry)) => contact | | |
        |                         | override has(Contact.entry(2)) AND NOT Deregister AND Aka AND Protected | sip_uri(ip_or_fqdn(ue_host), ue_protected_port) and RequestedExpiry(register_expiry) and every(ExpiryOrZero(register_expiry)) => contact | | "TS 24.229 5.1.1 (m)" |
        |  .uri-parameter         | Emergency                             | "sos"                                                    | | "TS 24.229 5.1.6 (m)" |
        /// A UE on fixed broadband, which uses SIP Digest, may have no IMEI.
        |  .c-p-instance          | NOT Digest, given(imei)               | ImeiUrn(imei)                                            | | "RFC 7254"            |
        |  .feature-param         | Mtsi                                  | r#"+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mmtel""# | | "RFC 3840"   |
        |                         | AudioTag                              | "audio"                                                  | | "RFC 3840"            |
        |                         | VideoTag                              | "video"                                                  | | "RFC 3840"            |
        |                         | SmsTag                                | "+g.3gpp.smsip"                                          | | "TS 24.341 (m)"       |
        |  .expires               | NOT Deregister AND has(Contact.expires) AND NOT has(Contact.entry(2)) | register_expiry          | | "TS 24.229 5.1.1 (m)" |
        |                         | Deregister AND has(Contact.expires)   | 0                                                        | | "RFC 3261 10.2.2"     |
        | Contact                 | AllBindings                           | "*"                                                      | | "RFC 3261 10.2.2"     |
        | Expires                 | AllBindings, NOT has(Contact.expires) |                                                          | | "RFC 3261 10.2.1.1"   |
        |  .value                 | NOT Deregister                        | register_expiry                                          | | "TS 24.229 5.1.1 (m)" |
        |                         | Deregister                            | 0                                                        | | "RFC 3261 10.2.2"     |
        | Supported               |                                       |                                                          | |                       |
        |  .option-tag            |                                       | "path"                                                   | | "RFC 3327"            |
        |                         | Gruu                                  | "gruu"                                                   | | "RFC 5627"            |
        | Require                 | Aka                                   | "sec-agree"                                              | | "RFC 3329 2.3.1"      |
        | Proxy-Require           | Aka                                   | "sec-agree"                                              | | "RFC 3329 2.3.1"      |
        /// The UE chooses its own numbers. The captures are those of its first offer.
        | Security-Client         | Aka                                   |                                                          | | "RFC 3329 2.3.1"      |
        |  .entries("ipsec-3gpp") |                                       |                                                          | | "TS 33.203 (m)"       |
        |   ..alg                 |                                       | any("hmac-sha-1-96") => alg                              | |                       |
        |   .."prot"              |                                       | optional("esp")                                          | |                       |
        |   .."mod"               |                                       | optional("trans")                                        | |                       |
        |   ..spi-c               |                                       | any(ue_spi_c) => spi_c                                   | |                       |
        |   ..spi-s               |                                       | any(ue_spi_s) => spi_s                                   | |                       |
        |   ..port-c              |                                       | any(ue_protected_client_port) and in_range(1..=65535) => port_c | |                |
        |   ..port-s              |                                       | any(ue_protected_port) and in_range(1..=65535) => port_s | |                       |
        | Security-Client         | Aka AND Protected AND given(challenged_register) | same_as(challenged_register)                  | | "TS 24.229 5.1.1 (m)" |
        | Security-Verify         | Unprotected                           | not_present                                              | | "RFC 3329 2.3.1"      |
        | Security-Verify         | Protected AND (Aka, given(register_challenge.Security-Server)) | security_server                 | | "RFC 3329 2.3.1"      |
        | Authorization           | Aka AND Unprotected AND NOT Resync    |                                                          | | "TS 24.229 5.1.1 (m)" |
        |  .auth-scheme           |                                       | "Digest"                                                 | |                       |
        |  .username              |                                       | private_identity                                         | |                       |
        |  .realm                 |                                       | home_domain                                              | |                       |
        |  .uri                   |                                       | RegisterUri(home_domain)                                 | |                       |
        |  .nonce                 |                                       | ""                                                       | |                       |
        |  .response              |                                       | ""                                                       | |                       |
        | Authorization           | Protected, Resync                     |                                                          | | "RFC 3261 22.4"       |
        |  .auth-scheme           |                                       | "Digest"                                                 | |                       |
        |  .username              |                                       | private_identity                                         | | "TS 24.229 5.1.1 (m)" |
        |                         | Digest AND given(digest_username) AND NOT given(private_identity) | digest_username              | |                       |
        |  .realm                 |                                       | digest_realm                                             | |                       |
        |                         | given(register_challenge)             | AsChallenged(register_challenge, "realm")                | |                       |
        |  .uri                   |                                       | RegisterUri(home_domain)                                 | |                       |
        |  .nonce                 |                                       | digest_nonce                                             | |                       |
        |                         | given(register_challenge)             | ChallengedNonce(register_challenge)                      | |                       |
        |  .algorithm             | Aka AND NOT given(register_challenge) | "AKAv1-MD5"                                              | | "RFC 3310 3.1"        |
        |                         | given(register_challenge.WWW-Authenticate.algorithm) | build_only(register_challenge.WWW-Authenticate.algorithm) | |       |
        |  .opaque                | given(register_challenge.WWW-Authenticate.opaque), given(register_challenge) AND has(Authorization.opaque) | AsChallenged(register_challenge, "opaque")   | | "RFC 2617 3.2.2" |
        |  .qop                   | given(register_challenge.WWW-Authenticate.qop), given(register_challenge) AND has(Authorization.qop) | AsChallenged(register_challenge, "qop")             | | "RFC 2617 3.2.2" |
        |  .cnonce                | given(register_challenge.WWW-Authenticate.qop) | any                                             | |                       |
        /// A re-registration may repeat its last credentials, and other requests may have used the nonce since.
        |  .nc                    | given(register_challenge.WWW-Authenticate.qop) | any(NonceCount(digest_nonce_count)) and different_from("00000000") | |                       |
        |                         | given(register_challenge.WWW-Authenticate.qop) AND given(challenged_register) | NonceCount(digest_nonce_count) | |         |
        |  .response              | Aka AND NOT Resync                    | AkaResponse(aka_k, aka_opc, aka_res)                     | | "RFC 3310 3.3"        |
        |                         | Resync                                | AkaResyncResponse()                                      | | "RFC 3310 3.4"        |
        |                         | Digest                                | Digest(digest_password)                                  | |                       |
        |  ."auts"                | Resync                                | AkaAuts(aka_k, aka_opc, aka_sqn) => auts                 | | "RFC 3310 3.4"        |
        |                         | Aka AND NOT Resync                    | not_present                                              | | "RFC 3310 3.4"        |
        | Authorization           | Giba                                  | not_present                                              | | "TS 24.229 5.1.1 (m)" |
        | P-Access-Network-Info   | Protected, Unprotected(o)             | every(AccessInfo(access_info))                           | | "TS 24.229 5.1.1 (m)" |
        | Content-Type            | body                                  |                                                          | | "RFC 3261 20.15"      |
        | Content-Length          | tcp, udp(o)                           | body_length                                              | | "RFC 3261 20.14"      |
    }
}
