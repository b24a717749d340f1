use sip_template::sip_template;

use crate::Setup;

sip_template! {
    /// The PSAP's INFO in an eCall, which asks for fresh crash data.
    ///
    /// ```
    /// # use sip_templates_3gpp::{Dialog, Ids, Setup, Transport, when};
    /// # let call = "From: <sip:car@ims.example>;tag=a\r\nCall-ID: c\r\nCSeq: 1 INVITE\r\nTo: <urn:service:sos.ecall.manual>";
    /// # let invite = format!("INVITE urn:service:sos.ecall.manual SIP/2.0\r\nContact: <sip:192.0.2.10:5064>\r\n{call}\r\n\r\n");
    /// # let ok = format!("SIP/2.0 200 OK\r\nContact: <sip:psap@192.0.2.1>\r\n{call};tag=b\r\n\r\n");
    /// use sip_templates_3gpp::MtEcallInfo;
    ///
    /// let setup = Setup::new().transport(Transport::Udp).pcscf_host("192.0.2.1").pcscf_protected_port(5066);
    /// let dialog = Dialog::new(&invite, &ok).unwrap();
    /// let ask = when!(MtEcallInfo).setup(&setup).dialog(dialog.callee());
    ///
    /// let mut buffer = [0; 1500];
    /// let info = ask.build(&mut Ids::seeded(1), &mut buffer).unwrap();
    /// assert_eq!(ask.check(info).unwrap().control_id.unwrap(), "test-info@3gpp.org");
    /// ```
    pub template MtEcallInfo uses Setup {
        source: "TS 34.229-1 A.2.20",
        since: Rel-14,

        // Header/param           | Cond | Value                                           | Rel    | Reference
        | Request-Line            |      |                                                 |        | "RFC 3261"            |
        |  .Method                |      | "INFO"                                          |        | "RFC 6086"            |
        #[erratum(printed = "the Contact of the INVITE", reason = "That is the target only until it is refreshed (RFC 3261 12.2.1.1).")]
        |  .Request-URI           |      | dialog.remote_target                            |        | "RFC 8147"            |
        |  .SIP-Version           |      | "SIP/2.0"                                       |        |                       |
        | Via                     |      |                                                 |        | "RFC 3261, RFC 3581"  |
        |  .via-parm1             |      |                                                 |        |                       |
        |   ..sent-protocol       |      | "SIP/2.0/{transport}"                           |        |                       |
        |   ..sent-by             |      | host_port(ip(pcscf_host), pcscf_protected_port) |        |                       |
        #[erratum(printed = "only the prefix", reason = "A new request also needs a new branch (RFC 3261 8.1.1.7).")]
        |   ..via-branch          |      | dialog.new_branch                               |        |                       |
        |  .via-parm2             |      |                                                 |        |                       |
        |   ..sent-protocol       |      | "SIP/2.0/{transport}"                           |        |                       |
        |   ..sent-by             |      | psap_host                                       |        |                       |
        |   ..via-branch          |      | starts_with("z9hG4bK")                          |        |                       |
        #[erratum(printed = "no Max-Forwards", reason = "A valid request needs it (RFC 3261 8.1.1).")]
        | Max-Forwards            |      | build_only(70)                                  |        | "RFC 3261"            |
        | From                    |      |                                                 |        | "RFC 3261"            |
        #[erratum(printed = "SIP URI of PSAP", reason = "Within the dialog the PSAP goes by the eCall URN.")]
        |  .addr-spec             |      | dialog.local_uri                                |        | "TS 24.229, RFC 8147" |
        /// The print names the tags from the UE's side, and this table from the sender's.
        |  .tag                   |      | dialog.local_tag                                |        |                       |
        | To                      |      |                                                 |        | "RFC 3261"            |
        #[erratum(printed = "SIP URI of UE", reason = "Within a dialog that is the one that the INVITE had.")]
        |  .addr-spec             |      | dialog.remote_uri                               |        | "TS 24.229, RFC 8147" |
        |  .tag                   |      | dialog.remote_tag                               |        |                       |
        | Call-ID                 |      |                                                 |        | "RFC 3261"            |
        |  .callid                |      | dialog.call_id                                  |        |                       |
        | CSeq                    |      |                                                 |        | "RFC 3261"            |
        /// The SS's first request may have any number.
        |  .value                 |      | dialog.next_cseq                                |        |                       |
        |  .method                |      | "INFO"                                          |        |                       |
        | Call-Info               |      |                                                 |        |                       |
        /// Any URL passes that leads to the control part.
        #[erratum(printed = "`test-info@3gpp.org`", reason = "Call-Info holds a URL within brackets (RFC 3261 20.9).")]
        |  .cid URL               |      | "<cid:test-info@3gpp.org>"                      | Rel-14 | "RFC 8147"            |
        |  .purpose               |      | "EmergencyCallData.Control"                     | Rel-14 | "RFC 8147"            |
        | Info-Package            |      | "EmergencyCallData.eCall.MSD"                   | Rel-14 | "RFC 8147"            |
        | Content-Type            |      |                                                 |        | "RFC 3261"            |
        #[erratum(printed = "this boundary only", reason = "It is built so, but the choice carries no meaning: any boundary passes.")]
        |  .media-type            |      | "multipart/mixed;boundary=boundaryXXX"          | Rel-14 | "TS 24.229"           |
        | Content-Length          |      |                                                 |        |                       |
        |  .value                 |      | body_length                                     |        |                       |
        | Content-Disposition     |      |                                                 |        |                       |
        |  .disp-type             |      | "Info-Package"                                  | Rel-14 | "RFC 8147"            |
        #[erratum(printed = "no empty line after a part's headers, and no `--` after the last boundary", reason = "A multipart needs both (RFC 2046 5.1.1).")]
        | Message-body            |      |                                                 | Rel-14 | "RFC 8147"            |
        |  .part(control)         |      |                                                 |        |                       |
        |   ..Content-Type        |      | "application/EmergencyCallData.Control+xml"     |        |                       |
        #[erratum(printed = "`test-info@3gpp.org`", reason = "A Content-ID stands within brackets (RFC 2045). Any passes that Call-Info leads to.")]
        |   ..Content-ID          |      | "<test-info@3gpp.org>" => control_id            |        |                       |
        |   ..Content-Disposition |      | "by-reference"                                  |        |                       |
        |   ..content             |      | xml(r#"
              <?xml version="1.0" encoding="UTF-8"?>
              <EmergencyCallData.Control xmlns="urn:ietf:params:xml:ns:EmergencyCallData:control">
                <request action="send-data" datatype="eCall.MSD"/>
              </EmergencyCallData.Control>"#) | | |
    }
}
