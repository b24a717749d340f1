use sip_template::sip_template;

use crate::Setup;
use crate::msd::Msd;
use crate::values::{
    AccessInfo, CalleeUri, DigestResponse, ImeiUrn, Location, NonceCount, RegisteredIdentity, ValidMsd,
};

sip_template! {
    /// The INVITE that a UE sends: a call, an emergency call, an eCall or a re-INVITE.
    ///
    /// ```
    /// use sip_templates_3gpp::{Ids, MoInvite, Setup, Transport, when};
    ///
    /// let setup = Setup::new()
    ///     .transport(Transport::Udp)
    ///     .ue_host("192.0.2.10").ue_unprotected_port(5060)
    ///     .pcscf_host("192.0.2.1").pcscf_unprotected_port(5060)
    ///     .imei("35209900-176148-0")
    ///     .access_info("3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=0010100010019B01")
    ///     .register_call_id("none");
    /// let emergency_call = when!(MoInvite: EmergencyUnregistered).setup(&setup).sdp("v=0\r\n");
    ///
    /// let mut buffer = [0; 1500];
    /// let invite = emergency_call.build(&mut Ids::seeded(1), &mut buffer).unwrap();
    /// assert!(invite.starts_with(b"INVITE urn:service:sos SIP/2.0\r\n"));
    /// assert_eq!(emergency_call.check(invite).unwrap().contact.unwrap(), "sip:192.0.2.10:5060");
    /// ```
    pub template MoInvite uses Setup {
        source: "TS 34.229-1 A.2.1",

        conditions {
            /// The UE has registered with IMS security.
            A1 as ImsSecurity,
            /// The UE has registered with GIBA.
            A2 as Giba,
            /// The UE is an MTSI client.
            A3 as Mtsi,
            /// The INVITE starts a dialog.
            A4 as Initial,
            /// The INVITE is sent within a dialog.
            A5 as ReInvite,
            /// An emergency call by a UE that has not registered.
            A6 as EmergencyUnregistered,
            /// An emergency call after an emergency registration with IMS security.
            A7 as EmergencyImsSecurity,
            /// An emergency call by a UE that knows where it is.
            A8 as Located,
            A9 void,
            /// The UE uses the `video` feature tag.
            A10 as VideoTag,
            /// The call is a video call.
            A11 as VideoCall,
            /// A voice or video call by a UE that announces SRVCC while alerting.
            A12 as SrvccAlerting,
            /// A voice call during reverse SRVCC, by a UE with the MSC-assisted mid-call feature.
            A13 as ReverseSrvccMidCall,
            /// A voice call by a UE that can move a call from CS to PS while it alerts.
            A14 as ReverseSrvccAlerting,
            /// The UE gets a GRUU and uses it.
            A15 as Gruu,
            /// The UE can take early media.
            A16 as EarlyMedia,
            /// The UE is on fixed broadband and uses SIP Digest with no TLS.
            A17 as Digest,
            /// The UE announces SRVCC before alerting for the calls that it makes.
            A18 as SrvccPreAlerting,
            /// An emergency call after an emergency registration with GIBA.
            A19 as EmergencyGiba,
            /// An eCall that a person started.
            A20 as ManualEcall,
            /// An eCall that the vehicle started.
            A21 as AutomaticEcall,
            /// The UE uses the `audio` feature tag.
            A22 as AudioTag,
            /// The UE is on E-UTRAN, and was told on attach that IMS voice is available.
            A23 as VoiceOverEutran,
            /// The UE is on UTRAN or GERAN, and was told on attach that IMS voice is available.
            A24 as VoiceOverUtran,
            /// An eCall made as a test.
            A25 as TestEcall,
            /// The UE has session timers.
            A26 as SessionTimer,

            exactly_one(A4, A5),
            at_most_one(A1, A2, A17),
            at_least_one(A1, A2, A17, A6),
            at_most_one(A6, A7, A19),
            at_most_one(A20, A21),
            at_most_one(A23, A24),
            (A6, A7, A8, A19, A20, A21, A25) implies A4,
            A7 implies A1,
            A19 implies A2,
            (A20, A21) AND NOT A25 implies (A6, A7, A19),
        }

        inputs {
            /// The SDP offer. Beside other parts it may be left out.
            sdp: Bytes,
            /// Where the UE is, under A8.
            location: Location,
            /// The crash data of an eCall.
            msd: Msd,
        }

        // Header/param           | Cond                   | Value                                                        | Rel    | Reference
        | Request-Line            |                        |                                                              |        | "RFC 3261"           |
        |  .Method                |                        | "INVITE"                                                     |        | "RFC 3261"           |
        /// A local number may be dialled as a tel URI, or as a SIP URI with `user=phone` or `user=dialstring`.
        |  .Request-URI           | NOT A5                 | CalleeUri(callee_uri, home_domain) => request_uri            |        | "TS 24.229 5.1.2A.1.3, 5.1.2A.1.5, 7.2A.10" |
        #[erratum(printed = "px_IMS_CalleeContactUri", reason = "That is the target only in a call that the UE made, and only until it is refreshed (RFC 3261 12.2.1.1).")]
        |                         | A5                     | dialog.remote_target => request_uri                          |        |                      |
        #[erratum(printed = "A6,A7", reason = "An emergency call under GIBA goes to the same URN.")]
        |                         | A6,A7,A19              | service_urn("urn:service:sos") => request_uri                |        | "RFC 5031"           |
        |                         | A20 AND (NOT A25)      | "urn:service:sos.ecall.manual" => request_uri                | Rel-14 | "RFC 8147"           |
        #[erratum(printed = "`urn:service:sos:ecall.automatic`", reason = "Dots join the labels of a service URN (RFC 8147).")]
        |                         | A21 AND (NOT A25)      | "urn:service:sos.ecall.automatic" => request_uri             | Rel-14 | "RFC 8147"           |
        |                         | override A25           | ecall_test_uri => request_uri                                | Rel-14 | "RFC 8147"           |
        |  .SIP-Version           |                        | "SIP/2.0"                                                    |        |                      |
        | Via                     |                        |                                                              |        | "RFC 3261"           |
        |  .sent-protocol         |                        | "SIP/2.0/{transport}"                                        |        |                      |
        |  .sent-by               | A1,A7                  | host_port(ip_or_fqdn(ue_host), ue_protected_port)            |        |                      |
        |                         | A2,A19                 | host_port(ip_or_fqdn(ue_host), any(ue_unprotected_port))     |        |                      |
        |                         | override A6 AND udp    | host_port(ip(ue_host), ue_unprotected_port)                  |        |                      |
        |                         | override A6 AND tcp    | host_port(ip(ue_host), any(ue_unprotected_port))             |        |                      |
        |                         | A17                    | host_port(ip(ue_host), ue_unprotected_port)                  |        |                      |
        |  .response-port         | A6 AND udp             | "rport"                                                      |        | "RFC 3581"           |
        #[erratum(printed = "only the prefix", reason = "A new request also needs a new branch (RFC 3261 8.1.1.7).")]
        |  .via-branch            |                        | dialog.new_branch => branch                                  |        |                      |
        | Route                   |                        |                                                              |        | "RFC 3261"           |
        |  .route-param           | A1                     | "<sip:{pcscf_host}:{pcscf_protected_port};lr>, {service_route}" |     |                      |
        #[erratum(printed = "`<sip:scscf.3gpp.orgf;lr`", reason = "A slip for the second entry under A1.")]
        |                         | A2,A17                 | "<sip:{pcscf_host}:{pcscf_unprotected_port?};lr>, {service_route}" |  |                      |
        #[erratum(printed = "one rule for a call that the UE made and one for a call that it took", reason = "Both describe the dialog's route set (RFC 3261 12.1).")]
        |                         | override A5            | dialog.route_set                                             |        |                      |
        |                         | override A6,A19        | "<sip:{pcscf_host}:{pcscf_unprotected_port};lr>"             |        |                      |
        |                         | A7                     | "<sip:{pcscf_host}:{pcscf_protected_port};lr>"               |        |                      |
        #[erratum(printed = "no such row", reason = "A dialog is made from this header, so it must be well-formed (RFC 3261 12.1).")]
        | Record-Route            |                        | optional                                                     |        | "RFC 3261"           |
        | From                    |                        |                                                              |        | "RFC 3261"           |
        |  .addr-spec             | A6                     | any("sip:anonymous@anonymous.invalid") and sip_uri => from   |        |                      |
        |  .display-name          | A6                     | "Anonymous"                                                  |        |                      |
        |  .addr-spec             | A7,A19                 | emergency_identity => from                                   |        |                      |
        /// Where P-Preferred-Identity has a SIP URI, it must be that one. A tel URI fails.
        |                         | A4                     | RegisteredIdentity(public_identities) => from                |        |                      |
        |  .tag                   | A4                     | any => from_tag                                              |        |                      |
        |  .addr-spec             | A5                     | dialog.local_uri => from                                     |        |                      |
        |  .tag                   | A5                     | dialog.local_tag => from_tag                                 |        |                      |
        | To                      |                        |                                                              |        | "RFC 3261"           |
        #[erratum(printed = "A6,A7", reason = "An emergency call under GIBA goes to the same URN.")]
        |  .addr-spec             | A6,A7,A19              | service_urn("urn:service:sos")                               |        | "RFC 5031"           |
        |                         | A20 AND (NOT A25)      | "urn:service:sos.ecall.manual"                               | Rel-14 | "RFC 8147"           |
        #[erratum(printed = "`urn:service:sos:ecall:automatic`", reason = "Dots join the labels of a service URN (RFC 8147).")]
        |                         | A21 AND (NOT A25)      | "urn:service:sos.ecall.automatic"                            | Rel-14 | "RFC 8147"           |
        |                         | override A25           | ecall_test_uri                                               | Rel-14 | "RFC 8147"           |
        |                         | A4                     | CalleeUri(callee_uri, home_domain)                           |        |                      |
        |  .tag                   | A4                     | not_present                                                  |        |                      |
        |  .addr-spec             | A5                     | dialog.remote_uri                                            |        |                      |
        |  .tag                   | A5                     | dialog.remote_tag                                            |        |                      |
        | Call-ID                 |                        |                                                              |        | "RFC 3261"           |
        |  .callid                | A4                     | different_from(register_call_id) => call_id                  |        |                      |
        |                         | A5                     | dialog.call_id => call_id                                    |        |                      |
        | Call-Info               | A20,A21                |                                                              | Rel-14 | "RFC 8147"           |
        #[erratum(printed = "any URL", reason = "It must lead to the MSD (RFC 8147).")]
        |  .cid URL               |                        | cid(msd)                                                     |        |                      |
        #[erratum(printed = "`emergencyCallData.eCall.MSD`", reason = "Written as RFC 8147 registers it; either case passes.")]
        |  .purpose               |                        | "EmergencyCallData.eCall.MSD"                                |        |                      |
        | CSeq                    |                        |                                                              |        | "RFC 3261"           |
        |  .value                 | A4                     | any(1) => cseq                                               |        |                      |
        |                         | A5                     | dialog.next_cseq => cseq                                     |        |                      |
        |  .method                |                        | "INVITE"                                                     |        |                      |
        | Supported               |                        |                                                              |        | "RFC 3261"           |
        |  .option-tag            |                        | "100rel"                                                     |        |                      |
        |                         | A13 OR A14             | "norefersub"                                                 | Rel-11 | "RFC 4488"           |
        |                         | A4 AND A26 AND NOT (A6 OR A7 OR A19 OR A20 OR A21) | "timer"                          |        | "RFC 4028"           |
        | P-Early-Media           | A16 AND (NOT A5)       |                                                              |        | "RFC 5009, IR.92"    |
        |  .em-param              |                        | "supported"                                                  |        |                      |
        | Geolocation             | A8                     |                                                              | Rel-9  | "RFC 6442"           |
        /// The location comes by value: the SS keeps none that a URI could refer to.
        |  .locationURI           |                        | cid(location) and every(starts_with("cid:"))                 |        |                      |
        | Geolocation-Routing     | A8                     | "yes"                                                        | Rel-9  | "RFC 6442"           |
        | Require                 | A1,A7                  |                                                              |        | "RFC 3261"           |
        |                         | override A6            | not_present                                                  |        |                      |
        |  .option-tag            | A1,A7                  | "sec-agree"                                                  |        | "RFC 3329"           |
        | Proxy-Require           | A1,A7                  |                                                              |        | "RFC 3261, RFC 3329" |
        |                         | override A6            | not_present                                                  |        |                      |
        |  .option-tag            | A1,A7                  | "sec-agree"                                                  |        |                      |
        | Security-Verify         | A1,A7                  |                                                              |        | "RFC 3329"           |
        |                         | override A2,A6         | not_present                                                  |        |                      |
        |  .sec-mechanism         | A1,A7                  | security_server                                              |        |                      |
        | Contact                 |                        |                                                              |        | "RFC 3261"           |
        |  .addr-spec             | (A1 OR A7) AND NOT A15 | sip_uri(ip_or_fqdn(ue_host), ue_protected_port) => contact   |        |                      |
        #[erratum(printed = "(A2 OR A19) AND NOT A15", reason = "That leaves no Contact under A17, which has no protected port either.")]
        |                         | (A2 OR A17 OR A19) AND NOT A15 | sip_uri(ip_or_fqdn(ue_host), ue_unprotected_port) => contact | |                     |
        |                         | A15 AND NOT A6         | public_gruu => contact                                       |        | "RFC 5627"           |
        |                         | override A6            | sip_uri(ip(ue_host), ue_unprotected_port) => contact         |        |                      |
        #[erratum(printed = "a space after `imei:`, and a curly closing quote", reason = "RFC 7254 has no space, and SIP has only plain quotes.")]
        |  .c-p-instance          | A6                     | ImeiUrn(imei)                                                | Rel-10 | "RFC 5626, RFC 7254" |
        #[erratum(printed = "under c-p-instance", reason = "It is a feature tag, whose value is a list that must hold this URN (RFC 3840).")]
        |  .feature-param         | A3,A17                 | r#"+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mmtel""# |   |                      |
        |                         | A10                    | "video"                                                      |        | "RFC 3840"           |
        |                         | A12                    | "+g.3gpp.srvcc-alerting"                                     |        | "RFC 3840"           |
        |                         | A22 AND (A23 OR A24)   | "audio"                                                      |        | "RFC 3840"           |
        |                         | A18 AND NOT A5         | "+g.3gpp.ps2cs-srvcc-orig-pre-alerting"                      |        | "RFC 3840"           |
        | Max-Forwards            |                        |                                                              |        | "RFC 3261"           |
        |  .value                 |                        | any(70) and non_zero                                         |        |                      |
        | P-Access-Network-Info   | NOT A2                 |                                                              |        | "RFC 7315"           |
        |                         | A2(o)                  |                                                              |        |                      |
        |  .access-net-spec       |                        | every(AccessInfo(access_info))                               |        |                      |
        | Accept                  | NOT A5                 |                                                              | Rel-7  | "RFC 3261"           |
        |                         | A5(o)                  |                                                              |        |                      |
        |  .media-range           | A4                     | "application/sdp"                                            |        |                      |
        |                         | A4                     | "application/3gpp-ims+xml"                                   |        |                      |
        |                         | A13                    | "application/vnd.3gpp.mid-call+xml"                          | Rel-11 |                      |
        |                         | A14                    | "application/vnd.3gpp.state-and-event-info+xml"              | Rel-11 |                      |
        |                         | A20,A21                | "application/EmergencyCallData.Control+xml"                  | Rel-14 | "RFC 8147"           |
        | P-Preferred-Service     |                        |                                                              |        | "RFC 6050"           |
        |  .Service-ID            | A3 AND A4              | "urn:urn-7:3gpp-service.ims.icsi.mmtel"                      |        |                      |
        | P-Preferred-Identity    |                        |                                                              |        | "RFC 3325"           |
        |  .PPreferredID-value    | A7                     | emergency_identity                                           |        |                      |
        | Recv-Info               |                        |                                                              |        | "RFC 6086"           |
        |  .Info-package-type     | A14                    | "g.3gpp.state-and-event"                                     |        |                      |
        |                         | A20,A21                | "EmergencyCallData.eCall.MSD"                                | Rel-14 | "RFC 8147"           |
        #[erratum(printed = "no `*`", reason = "Each value starts with `*;` (RFC 3841).")]
        | Accept-Contact          |                        |                                                              |        | "RFC 3841"           |
        |  .ac-value              | A3 AND A4              | r#"+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mmtel""# |   |                      |
        |                         | A10 AND A11            | "video"                                                      |        |                      |
        | Proxy-Authorization     | A17                    |                                                              |        | "RFC 2617, RFC 3310" |
        #[erratum(printed = "no such row", reason = "The rows below are those of this scheme.")]
        |  .auth-scheme           | A17                    | "Digest"                                                     |        |                      |
        |  .username              | A17                    | digest_username                                              |        |                      |
        #[erratum(printed = "from the SS's Proxy-Authorization", reason = "The challenge is Proxy-Authenticate (RFC 3261 22.3).")]
        |  .realm                 | A17                    | digest_realm                                                 |        |                      |
        #[erratum(printed = "from the SS's Proxy-Authorization", reason = "The challenge is Proxy-Authenticate (RFC 3261 22.3).")]
        |  .nonce                 | A17                    | digest_nonce                                                 |        |                      |
        |  .digest-uri            | A17                    | digest_uri                                                   |        |                      |
        |  .qop-value             | A17                    | "auth"                                                       |        |                      |
        |  .cnonce-value          | A17                    | any                                                          |        |                      |
        |  .nonce-count           | A17                    | NonceCount(digest_nonce_count)                               |        |                      |
        |  .response              | A17                    | DigestResponse("INVITE", digest_password)                    |        |                      |
        |  .algorithm             | A17                    | "MD5"                                                        |        |                      |
        | Content-Type            |                        |                                                              |        | "RFC 3261"           |
        |  .media-type            | NOT A8 AND NOT A20 AND NOT A21 AND NOT A25 | "application/sdp"                        |        |                      |
        |                         | A8,A20,A21,A25         | "multipart/mixed"                                            |        | "RFC 6442, RFC 8147" |
        | Content-Length          | tcp                    |                                                              |        | "RFC 3261"           |
        |                         | udp(o)                 |                                                              |        |                      |
        |  .value                 |                        | body_length                                                  |        |                      |
        | Message-body            |                        |                                                              |        |                      |
        /// The table leaves its content to each test case.
        |  .part(sdp)             | NOT A8 AND NOT A20 AND NOT A21 AND NOT A25 |                                          |        |                      |
        |                         | (A8,A20,A21,A25)(o)    |                                                              |        |                      |
        |   ..Content-Type        |                        | "application/sdp"                                            |        |                      |
        |   ..content             |                        | any(sdp) => sdp                                              |        |                      |
        |  .part(location)        | A8                     |                                                              |        | "RFC 6442"           |
        |   ..Content-Type        |                        | "application/pidf+xml"                                       |        |                      |
        |   ..Content-ID          |                        | any                                                          |        |                      |
        |   ..content             |                        | any(location) and xml_contains(r#"
              <presence xmlns="urn:ietf:params:xml:ns:pidf">
                <geopriv xmlns="urn:ietf:params:xml:ns:pidf:geopriv10" _match="anywhere every">
                  <location-info _match="once">{non_empty}</location-info>
                  <usage-rules _match="once"/>
                </geopriv>
              </presence>"#) => location | | "RFC 4119" |
        #[erratum(printed = "no MSD under A25", reason = "Call-Info still refers to one, so it may be sent, and is built whenever Call-Info is.")]
        #[erratum(printed = "no empty line after a part's headers, and no `--` after the last boundary", reason = "A multipart needs both (RFC 2046 5.1.1).")]
        |  .part(msd)             | (A20 OR A21) AND NOT A25, A25(o) |                                                    | Rel-14 | "RFC 8147"           |
        |   ..Content-Type        |                        | "application/EmergencyCallData.eCall.MSD"                    |        |                      |
        #[erratum(printed = "the URL of Call-Info", reason = "The header has `<cid:x@y>` where the part has `<x@y>` (RFC 2392).")]
        |   ..Content-ID          |                        | any => msd_id                                                |        |                      |
        |   ..Content-Disposition |                        | "by-reference;handling=optional"                             |        |                      |
        |   ..content             |                        | ValidMsd(msd) => msd                                         |        |                      |
    }
}
