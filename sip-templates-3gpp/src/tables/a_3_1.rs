use sip_template::sip_template;

use crate::Setup;
use crate::values::{AnyAccessInfo, EmergencyNumber, EutranAccessInfo, NrAccessInfo};

sip_template! {
    /// The 200 OK of either side, to any request but REGISTER and SUBSCRIBE.
    ///
    /// ```
    /// use sip_templates_3gpp::{Ids, Ok200, when};
    ///
    /// let bye = "BYE sip:192.0.2.1 SIP/2.0\r\nVia: SIP/2.0/UDP 192.0.2.10;branch=z9hG4bK1\r\n\
    ///            From: <sip:ue@ims.example>;tag=a\r\nTo: <urn:service:sos>;tag=b\r\nCall-ID: c\r\nCSeq: 2 BYE\r\n\r\n";
    /// let answer = when!(Ok200: FromSs).request(bye);
    ///
    /// let mut buffer = [0; 1500];
    /// let ok = answer.build(&mut Ids::seeded(1), &mut buffer).unwrap();
    /// assert_eq!(answer.check(ok).unwrap().to_tag.unwrap(), "b");
    /// ```
    pub template Ok200 uses Setup {
        source: "TS 34.229-1 A.3.1",

        conditions {
            /// The SS answers an INVITE or an UPDATE, under IMS security.
            A1 as SsImsSecurity,
            /// The UE answers an INVITE or an UPDATE, under IMS security.
            A2 as UeImsSecurity,
            /// The SS answers an INVITE or an UPDATE, under GIBA.
            A3 as SsGiba,
            /// The UE answers an INVITE or an UPDATE, under GIBA.
            A4 as UeGiba,
            /// The UE answers within a dialog.
            A5 as UeInDialog,
            /// The SS answers an emergency call, whether or not the UE knew it to be one.
            A6 as Emergency,
            /// The SS answers an emergency call that had no emergency registration.
            A7 as EmergencyUnregistered,
            /// The UE answers within a dialog, and the request is no CANCEL.
            A8 as UeInDialogNotCancel,
            /// The UE gets a GRUU and uses it.
            A9 as Gruu,
            /// The SS sends the response.
            A10 as FromSs,
            /// The UE sends the response.
            A11 as FromUe,
            /// The SS answers an eCall and says whether the MSD arrived.
            A12 as Ecall,
            /// The MSD arrived.
            A13 as MsdReceived,
            /// The MSD did not arrive in a usable state.
            A14 as MsdNotReceived,
            /// The UE uses the `audio` feature tag.
            A15 as AudioTag,
            /// The UE is on E-UTRAN, and was told on attach that IMS voice is available.
            A16 as VoiceOverEutran,
            /// The UE is on UTRAN or GERAN, and was told on attach that IMS voice is available.
            A17 as VoiceOverUtran,
            /// The UE uses the `video` feature tag.
            A18 as VideoTag,
            /// The SS answers an INVITE.
            A19 as SsToInvite,
            /// The UE answers an INVITE.
            A20 as UeToInvite,
            /// The UE is on E-UTRAN.
            A21 as Eutran,
            /// The UE is on NR.
            A22 as Nr,
            /// The request is a re-INVITE.
            A23 as ToReInvite,

            exactly_one(A10, A11),
            at_most_one(A1, A2, A3, A4),
            (A1, A3, A19) implies A10,
            (A2, A4, A5, A20) implies A11,
            A8 implies A5,
            A7 implies A6,
            (A6, A12) implies A19,
            A19 implies (A1, A3),
            A20 implies (A2, A4),
            (A13, A14) implies A12,
            A12 implies (A13, A14),
            at_most_one(A13, A14),
            A23 implies (A19, A20),
            A23 implies NOT (A6, A12),
            at_most_one(A21, A22),
        }

        inputs {
            /// An SDP answer, if the response is to carry one.
            sdp: Bytes,
        }

        // Header/param           | Cond                 | Value                                                          | Rel    | Reference
        | Status-Line             |                      |                                                                |        | "RFC 3261"           |
        |  .SIP-Version           |                      | "SIP/2.0"                                                      |        |                      |
        |  .Status-Code           |                      | 200                                                            |        |                      |
        |  .Reason-Phrase         |                      | "OK"                                                           |        |                      |
        | Via                     |                      |                                                                |        | "RFC 3261"           |
        /// The top one may gain `received`, and a value for `rport` (RFC 3581).
        |  .via-parm              |                      | same_as_request                                                |        |                      |
        | Record-Route            |                      |                                                                |        | "RFC 3261"           |
        |  .rec-route             | A1                   | "{record_route}, <sip:{pcscf_host}:{pcscf_protected_port};lr>" |        |                      |
        |                         | A3                   | "{record_route}, <sip:{pcscf_host}:{pcscf_unprotected_port?};lr>" |     |                      |
        /// The print leaves the header free in an answer to any other request.
        |                         | (A2,A4,A5) AND request(INVITE) | same_as_request                                      |        |                      |
        |                         | override A6          | "{emergency_record_route}, <sip:{pcscf_host}:{pcscf_protected_port};lr>" | |                   |
        |                         | override A7          | "{emergency_record_route}, <sip:{pcscf_host}:{pcscf_unprotected_port};lr>" | |                 |
        |                         | A1 AND A23           | not_present                                                    |        |                      |
        #[erratum(printed = "A2 AND A23", reason = "The request is then an INVITE. Saying so makes this row narrower than the one for A2.")]
        |                         | A2 AND A23 AND request(INVITE) | optional                                             |        |                      |
        #[erratum(printed = "no such row", reason = "A dialog is made from this header, so it must be well-formed (RFC 3261 12.1).")]
        | Record-Route            | NOT (A1,A3,A6,A7) AND NOT ((A2,A4,A5) AND request(INVITE)) | optional                                             |        | "RFC 3261"           |
        | From                    |                      |                                                                |        | "RFC 3261"           |
        |  .addr-spec             |                      | same_as_request                                                |        |                      |
        |  .tag                   |                      | same_as_request                                                |        |                      |
        | To                      |                      |                                                                |        | "RFC 3261"           |
        |  .addr-spec             |                      | same_as_request                                                |        |                      |
        /// The builder keeps the tag of an early dialog, if it is given one.
        |  .tag                   |                      | same_as_request_or(any(dialog.local_tag, id)) => to_tag        |        |                      |
        #[erratum(printed = "no such row", reason = "A UE keeps the tag that it has answered the INVITE with (RFC 3261 8.2.6.2). The network may fork.")]
        |                         | A11 AND request(INVITE) AND given(dialog.local_tag) | same_as_request_or(dialog.local_tag) => to_tag                 |        |                      |
        | P-Asserted-Identity     | A6                   |                                                                |        | "RFC 3325"           |
        |  .addr-spec             |                      | EmergencyNumber(emergency_number)                              |        |                      |
        |  .uri-parameter         |                      | "lr"                                                           |        |                      |
        | Contact                 | A1,A2,A3,A4          |                                                                |        | "RFC 3261, RFC 5627" |
        |  .addr-spec             | A1,A3                | callee_contact_uri => contact                                  |        |                      |
        |                         | A2 AND NOT A9        | sip_uri(ip_or_fqdn(ue_host), ue_protected_port) => contact     |        |                      |
        |                         | A4 AND NOT A9        | sip_uri(ip_or_fqdn(ue_host), ue_unprotected_port) => contact   |        |                      |
        |                         | A2 AND A9            | public_gruu => contact                                         |        |                      |
        |                         | A4 AND A9            | public_gruu => contact                                         |        |                      |
        #[erratum(printed = "A1 AND A5", reason = "That can never hold, since A5 is a response of the UE. What it describes is the SS's own Contact in the dialog.")]
        |                         | A1 AND A23           | dialog.local_target => contact                                 |        |                      |
        #[erratum(printed = "one rule for a call that the UE made and one for a call that it took", reason = "Both describe the UE's own Contact in the dialog.")]
        |                         | override A2 AND A5   | dialog.local_target => contact                                 |        |                      |
        |  .feature-param         | A10                  | "audio"                                                        |        |                      |
        |                         | A18 AND (A19 OR A20) | "video"                                                        |        | "IR.94"              |
        #[erratum(printed = "A11 AND A14 AND (A15 OR A16)", reason = "That can never hold, since A14 is a response of the SS. The numbers are one too low.")]
        |                         | A11 AND A15 AND (A16 OR A17) | "audio"                                                |        |                      |
        #[erratum(printed = "no such row", reason = "A dialog is made from this header, so it must be well-formed (RFC 3261 12.1).")]
        | Contact                 | NOT (A1,A2,A3,A4)    | optional                                                       |        |                      |
        | Call-ID                 |                      |                                                                |        | "RFC 3261"           |
        |  .callid                |                      | same_as_request                                                |        |                      |
        #[erratum(printed = "no Rel", reason = "Before Rel-14 no row gives this header its URL.")]
        | Call-Info               | A12                  |                                                                | Rel-14 | "RFC 8147"           |
        #[erratum(printed = "this URL only", reason = "It is built so, but the choice carries no meaning: any URL passes that leads to the control part.")]
        |  .cid URL               |                      | "<cid:psap@3gpp.org>"                                          | Rel-14 |                      |
        |  .purpose               |                      | "EmergencyCallData.Control"                                    |        |                      |
        | CSeq                    |                      |                                                                |        | "RFC 3261"           |
        |  .value                 |                      | same_as_request                                                |        |                      |
        #[erratum(printed = "no such row", reason = "The method is echoed with the number (RFC 3261 8.2.6.2).")]
        |  .method                |                      | same_as_request                                                |        |                      |
        | P-Access-Network-Info   | A8                   |                                                                |        | "RFC 7315, RFC 7913" |
        |  .access-net-spec       | A21                  | every(EutranAccessInfo(access_info))                           |        |                      |
        |                         | A22                  | every(NrAccessInfo(access_info))                               |        |                      |
        #[erratum(printed = "no such row", reason = "The header is required on other accesses too.")]
        |                         |                      | every(AnyAccessInfo(access_info))                              |        |                      |
        #[erratum(printed = "no Rel", reason = "Before Rel-14 no row gives this header a value.")]
        | Accept                  | A12                  |                                                                | Rel-14 | "RFC 8147"           |
        |  .media-range           |                      | "application/sdp"                                              | Rel-14 |                      |
        |                         |                      | "application/pidf+xml"                                         | Rel-14 |                      |
        |                         |                      | "application/EmergencyCallData.Control+xml"                    | Rel-14 |                      |
        #[erratum(printed = "`application/emergencyCallData.eCall.MSD`", reason = "Written as RFC 8147 registers it; either case passes.")]
        |                         |                      | "application/EmergencyCallData.eCall.MSD"                      | Rel-14 |                      |
        #[erratum(printed = "no Rel", reason = "Before Rel-14 no row gives this header a value.")]
        | Recv-Info               | A12                  |                                                                | Rel-14 | "RFC 8147"           |
        #[erratum(printed = "`emergencyCallData.eCall.MSD`", reason = "Case matters in a package's name (RFC 6086), so that would bar the UE's INFO.")]
        |  .Info-package-type     |                      | "EmergencyCallData.eCall.MSD"                                  | Rel-14 |                      |
        #[erratum(printed = "no Rel", reason = "Before Rel-14 no row gives this header a value.")]
        | Content-Type            | A12                  |                                                                | Rel-14 | "RFC 8147"           |
        #[erratum(printed = "this boundary only", reason = "It is built so, but the choice carries no meaning: any boundary passes.")]
        |  .media-type            |                      | "multipart/mixed;boundary=boundary1"                           | Rel-14 |                      |
        | Content-Length          | A10                  |                                                                |        | "RFC 3261"           |
        #[erratum(printed = "NOT A12", reason = "An answer to an offer has to carry SDP.")]
        |  .value                 | NOT A12 AND NOT body("application/sdp") | 0                                           |        |                      |
        #[erratum(printed = "A12", reason = "An answer to an offer has to carry SDP.")]
        |                         | A12, body("application/sdp") | body_length                                            |        |                      |
        #[erratum(printed = "A12", reason = "An SDP answer may be sent under any condition.")]
        | Message-body            |                      |                                                                |        |                      |
        #[erratum(printed = "no SDP", reason = "An answer can be added, alone or beside the control part (RFC 8147, figure 9).")]
        |  .part(sdp)             |                      | optional                                                       |        | "RFC 3261"           |
        |   ..Content-Type        |                      | "application/sdp"                                              |        |                      |
        |   ..content             |                      | any(sdp) => sdp                                                |        |                      |
        #[erratum(printed = "no Rel", reason = "Its Content-Type and the URL that leads to it start in Rel-14.")]
        #[erratum(printed = "no empty line after a part's headers, and no `--` after the last boundary", reason = "A multipart needs both (RFC 2046 5.1.1).")]
        |  .part(control)         | A12                  |                                                                | Rel-14 | "RFC 8147"           |
        #[erratum(printed = "`application/EmergencyCallData.eCall.Control+xml`", reason = "RFC 8147 registers this type.")]
        |   ..Content-Type        |                      | "application/EmergencyCallData.Control+xml"                    |        |                      |
        #[erratum(printed = "this Content-ID only", reason = "It is built so, but the choice carries no meaning: any passes that Call-Info leads to.")]
        |   ..Content-ID          |                      | "<psap@3gpp.org>"                                              |        |                      |
        |   ..Content-Disposition |                      | "by-reference"                                                 |        |                      |
        #[erratum(printed = "the root `EmergencyCallData.control`, and a space in `ref`", reason = "RFC 8147 has this root, and `ref` is the bare Content-ID.")]
        |   ..content             | A13                  | xml(r#"
              <?xml version="1.0" encoding="UTF-8"?>
              <EmergencyCallData.Control xmlns="urn:ietf:params:xml:ns:EmergencyCallData:control">
                <ack received="true" ref="{request.content_id("application/EmergencyCallData.eCall.MSD")}"/>
              </EmergencyCallData.Control>"#) | | |
        #[erratum(printed = "the root in two spellings, and `ref` padded with spaces", reason = "RFC 8147 has this root, and `ref` is the bare Content-ID.")]
        |                         | A14                  | xml(r#"
              <?xml version="1.0" encoding="UTF-8"?>
              <EmergencyCallData.Control xmlns="urn:ietf:params:xml:ns:EmergencyCallData:control">
                <ack received="false" ref="{request.content_id("application/EmergencyCallData.eCall.MSD")}"/>
              </EmergencyCallData.Control>"#) | | |
    }
}
