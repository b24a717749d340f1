use sip_template::sip_template;

use crate::Setup;
use crate::msd::Msd;
use crate::values::ValidMsd;

sip_template! {
    /// The vehicle's INFO in an eCall: fresh crash data, or word that it cannot send any.
    ///
    /// The print lacks its list of conditions, so their meanings are inferred from the rows. It has no row for a
    /// test eCall.
    ///
    /// ```
    /// # use sip_templates_3gpp::{Dialog, Ids, Setup, Transport, when};
    /// # let call = "From: <sip:car@ims.example>;tag=a\r\nCall-ID: c\r\nCSeq: 1 INVITE\r\nTo: <urn:service:sos.ecall.manual>";
    /// # let invite = format!("INVITE urn:service:sos.ecall.manual SIP/2.0\r\nContact: <sip:192.0.2.10:5064>\r\n{call}\r\n\r\n");
    /// # let ok = format!("SIP/2.0 200 OK\r\nContact: <sip:psap@192.0.2.1>\r\n{call};tag=b\r\n\r\n");
    /// use sip_templates_3gpp::MoEcallInfo;
    /// use sip_templates_3gpp::msd::Msd;
    ///
    /// let setup = Setup::new().transport(Transport::Udp).ue_host("192.0.2.10").ue_protected_port(5064);
    /// let dialog = Dialog::new(&invite, &ok).unwrap();
    /// let msd = Msd::new("WM9VDSVDSYA123456".parse().unwrap(), None);
    /// let update = when!(MoEcallInfo: Manual, SendsMsd).setup(&setup).dialog(dialog.caller());
    ///
    /// let mut buffer = [0; 1500];
    /// let info = update.msd(&msd).build(&mut Ids::seeded(1), &mut buffer).unwrap();
    /// assert_eq!(Msd::decode(update.check(info).unwrap().msd.unwrap()), Ok(msd));
    /// ```
    pub template MoEcallInfo uses Setup {
        source: "TS 34.229-1 A.2.19",
        since: Rel-14,

        conditions {
            /// A person started the eCall.
            A1 as Manual,
            /// The vehicle started the eCall.
            A2 as Automatic,
            /// The vehicle sends an MSD.
            A3 as SendsMsd,
            /// The vehicle reports that it cannot send one.
            A4 as CannotSend,

            exactly_one(A1, A2),
            exactly_one(A3, A4),
        }

        inputs {
            /// The crash data, under A3.
            msd: Msd,
            /// Why there is none, under A4.
            reason: Text = "unable",
        }

        // Header/param           | Cond | Value                                             | Rel    | Reference
        | Request-Line            |      |                                                   |        | "RFC 3261"            |
        |  .Method                |      | "INFO"                                            |        | "RFC 6086"            |
        #[erratum(printed = "the two eCall URNs, run together with the Contact of the 200 OK", reason = "A request in a dialog goes to that Contact (RFC 3261 12.2.1.1).")]
        |  .Request-URI           |      | dialog.remote_target                              | Rel-14 | "TS 24.229, RFC 8147" |
        |  .SIP-Version           |      | "SIP/2.0"                                         |        |                       |
        | Via                     |      |                                                   |        | "RFC 3261, RFC 3581"  |
        |  .sent-protocol         |      | "SIP/2.0/{transport}"                             |        |                       |
        |  .sent-by               |      | host_port(ip_or_fqdn(ue_host), ue_protected_port) |        |                       |
        #[erratum(printed = "only the prefix", reason = "A new request also needs a new branch (RFC 3261 8.1.1.7).")]
        |  .via-branch            |      | dialog.new_branch                                 |        |                       |
        #[erratum(printed = "no such row", reason = "A request in a dialog follows its route set (RFC 3261 12.2.1.1).")]
        | Route                   |      | build_only(dialog.route_set)                      |        | "RFC 3261"            |
        #[erratum(printed = "no such row", reason = "A valid request needs it (RFC 3261 8.1.1).")]
        | Max-Forwards            |      | build_only(70)                                    |        | "RFC 3261"            |
        | From                    |      |                                                   |        | "RFC 3261"            |
        #[erratum(printed = "SIP URI of the UE", reason = "Within a dialog that is the one that the INVITE had.")]
        |  .addr-spec             |      | dialog.local_uri                                  |        | "TS 24.229"           |
        |  .tag                   |      | dialog.local_tag                                  |        |                       |
        | To                      |      |                                                   |        | "RFC 3261"            |
        |  .addr-spec             | A1   | "urn:service:sos.ecall.manual"                    | Rel-14 | "TS 24.229, RFC 8147" |
        |                         | A2   | "urn:service:sos.ecall.automatic"                 | Rel-14 | "TS 24.229, RFC 8147" |
        |  .tag                   |      | dialog.remote_tag                                 |        |                       |
        | Call-ID                 |      |                                                   |        | "RFC 3261"            |
        |  .callid                |      | dialog.call_id                                    |        |                       |
        | CSeq                    |      |                                                   |        | "RFC 3261"            |
        |  .value                 |      | dialog.next_cseq                                  |        |                       |
        |  .method                |      | "INFO"                                            |        |                       |
        | Call-Info               |      |                                                   |        |                       |
        #[erratum(printed = "any URL", reason = "It must lead to the part (RFC 8147).")]
        |  .cid URL               | A3   | cid(msd)                                          | Rel-14 | "RFC 8147"            |
        #[erratum(printed = "any URL", reason = "It must lead to the part (RFC 8147).")]
        |                         | A4   | cid(control)                                      | Rel-14 | "RFC 8147"            |
        #[erratum(printed = "both conditions and both values in one row", reason = "Each value goes with its part.")]
        |  .purpose               | A3   | "EmergencyCallData.eCall.MSD"                     | Rel-14 | "RFC 8147"            |
        |                         | A4   | "EmergencyCallData.Control"                       | Rel-14 | "RFC 8147"            |
        | Info-Package            |      | "EmergencyCallData.eCall.MSD"                     | Rel-14 | "RFC 8147"            |
        | Content-Type            |      |                                                   |        | "RFC 3261"            |
        |  .media-type            |      | "multipart/mixed"                                 |        | "TS 24.229"           |
        | Content-Length          |      |                                                   |        | "RFC 3261"            |
        |  .value                 |      | body_length                                       |        |                       |
        | Content-Disposition     |      |                                                   |        | "RFC 3261"            |
        |  .disp-type             |      | "Info-Package"                                    | Rel-14 | "RFC 8147"            |
        #[erratum(printed = "no empty line after a part's headers, and no `--` after the last boundary", reason = "A multipart needs both (RFC 2046 5.1.1).")]
        | Message-body            |      |                                                   |        |                       |
        |  .part(msd)             | A3   |                                                   | Rel-14 | "RFC 8147"            |
        |   ..Content-Type        |      | "application/EmergencyCallData.eCall.MSD"         |        |                       |
        #[erratum(printed = "the cid of Call-Info", reason = "The header has `<cid:x@y>` where the part has `<x@y>` (RFC 2392).")]
        |   ..Content-ID          |      | any                                               |        |                       |
        |   ..Content-Disposition |      | "by-reference"                                    |        |                       |
        |   ..content             |      | ValidMsd(msd) => msd                              |        |                       |
        |  .part(control)         | A4   |                                                   | Rel-14 | "RFC 8147"            |
        #[erratum(printed = "`application/EmergencyCallData.eCall.Control+xml`", reason = "RFC 8147 registers this type.")]
        |   ..Content-Type        |      | "application/EmergencyCallData.Control+xml"       |        |                       |
        #[erratum(printed = "the cid of Call-Info", reason = "The header has `<cid:x@y>` where the part has `<x@y>` (RFC 2392).")]
        |   ..Content-ID          |      | any                                               |        |                       |
        |   ..Content-Disposition |      | "by-reference"                                    |        |                       |
        #[erratum(printed = "curly quotes or none, and a cid for `ref`", reason = "XML needs plain quotes, and `ref` is the bare Content-ID of the control part in the SS's last INFO.")]
        |   ..content             |      | xml(r#"
              <?xml version="1.0" encoding="UTF-8"?>
              <EmergencyCallData.Control xmlns="urn:ietf:params:xml:ns:EmergencyCallData:control">
                <ack ref="{dialog.info_content_id("application/EmergencyCallData.Control+xml")}">
                  <actionResult action="send-data" success="false" reason="{any(reason) => reason}"/>
                </ack>
              </EmergencyCallData.Control>"#) | | |
    }
}
