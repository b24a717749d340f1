use sip_template::sip_template;

use crate::Setup;
use crate::values::{MessageId, Signatures};

sip_template! {
    /// The network's INFO in a mission-critical call: push-to-talk, video or data, with its XML signed.
    ///
    /// The print runs deleted and inserted text together, and the rows here are those that speak of the dialog.
    /// Without `signing_key` the info part's digest is still checked, and the verdict is at best inconclusive.
    ///
    /// ```
    /// # use sip_templates_3gpp::{Dialog, Ids, Setup, Transport, Verdict, when};
    /// # let call = "From: <sip:unit7@ims.example>;tag=a\r\nCall-ID: c\r\nCSeq: 1 INVITE\r\nTo: <sip:mcptt@ims.example>";
    /// # let invite = format!("INVITE sip:mcptt@ims.example SIP/2.0\r\nContact: <sip:192.0.2.10:5064>\r\n{call}\r\n\r\n");
    /// # let ok = format!("SIP/2.0 200 OK\r\nContact: <sip:mc.ims.example>\r\n{call};tag=b\r\n\r\n");
    /// use sip_templates_3gpp::McInfo;
    /// use sip_templates_3gpp::sip_template::input::Markup;
    ///
    /// let network = Setup::new()
    ///     .transport(Transport::Udp)
    ///     .pcscf_host("192.0.2.1").pcscf_protected_port(5066)
    ///     .mc_server_host("mc.ims.example");
    /// let setup = network.signing_key(&[0x2B; 32]).signing_key_name("xpk-1");
    /// let dialog = Dialog::new(&invite, &ok).unwrap();
    /// let notice = when!(McInfo: MCPTT).setup(&setup).dialog(dialog.callee());
    ///
    /// let params = "<alert-ind><mcpttBoolean>true</mcpttBoolean></alert-ind>";
    /// let mut buffer = [0; 2000];
    /// let info = notice.params(Markup::new(params).unwrap()).build(&mut Ids::seeded(1), &mut buffer).unwrap();
    /// assert_eq!(notice.check(info).unwrap().params.unwrap().raw(), params);
    /// assert_eq!(notice.setup(&network).report(info).verdict(), Verdict::Inconclusive);
    /// ```
    pub template McInfo uses Setup {
        source: "TS 36.579-1 Table 5.5.2.4-1",

        conditions {
            /// The service is mission-critical push-to-talk.
            MCPTT,
            /// The service is mission-critical video.
            MCVIDEO,
            /// The service is mission-critical data.
            MCDATA,

            exactly_one(MCPTT, MCVIDEO, MCDATA),
        }

        inputs {
            /// The content of the info part's `…-Params` element, for building. Its default namespace is the service's.
            params: Markup,
        }

        // Header/param       | Cond    | Value                                                 | Rel | Reference
        | Request-Line        |         |                                                       |     |                      |
        |  .Method            |         | "INFO"                                                |     |                      |
        #[erratum(printed = "a second row with px_MCPTT_Client_A_ID and its kin", reason = "That is deleted text: a request in a dialog goes to the UE's Contact (RFC 3261 12.2.1.1).")]
        |  .Request-URI       |         | dialog.remote_target                                  |     |                      |
        |  .SIP-Version       |         | "SIP/2.0"                                             |     |                      |
        #[erratum(printed = "a pointer to Table 5.5.2.5.2-1, and a second Via with one hop", reason = "The second is deleted text. That table is not at hand, so the two hops that Max-Forwards counts are inferred.")]
        | Via                 |         |                                                       |     | "RFC 3261, RFC 3581" |
        |  .via-parm1         |         |                                                       |     |                      |
        |   ..sent-protocol   |         | "SIP/2.0/{transport}"                                 |     |                      |
        |   ..sent-by         |         | host_port(pcscf_host, pcscf_protected_port)           |     |                      |
        #[erratum(printed = "only the prefix", reason = "A new request also needs a new branch (RFC 3261 8.1.1.7).")]
        |   ..via-branch      |         | dialog.new_branch                                     |     |                      |
        |  .via-parm2         |         |                                                       |     |                      |
        /// The server's hop need not use the transport of the last one.
        |   ..sent-protocol   |         | any("SIP/2.0/{transport}") and one_of("SIP/2.0/UDP", "SIP/2.0/TCP") | |            |
        |   ..sent-by         |         | host_port(mc_server_host, any)                        |     |                      |
        |   ..via-branch      |         | starts_with("z9hG4bK")                                |     |                      |
        | From                |         |                                                       |     | "RFC 3261"           |
        /// The print names the dialog's fields from the UE's side, and this table from the sender's.
        #[erratum(printed = "a second row with px_MCPTT_Client_A_ID and its kin", reason = "That is deleted text.")]
        |  .addr-spec         |         | dialog.local_uri                                      |     |                      |
        #[erratum(printed = "a second row with the tag 1", reason = "That is deleted text.")]
        |  .tag               |         | dialog.local_tag                                      |     |                      |
        | To                  |         |                                                       |     | "RFC 3261, RFC 5031" |
        #[erratum(printed = "a second row with tsc_MCPTT_PublicServiceId_A and its kin", reason = "That is deleted text.")]
        |  .addr-spec         |         | dialog.remote_uri                                     |     |                      |
        |  .tag               |         | dialog.remote_tag                                     |     |                      |
        | Call-ID             |         |                                                       |     | "RFC 3261"           |
        |  .callid            |         | dialog.call_id                                        |     |                      |
        | CSeq                |         |                                                       |     | "RFC 3261"           |
        #[erratum(printed = "always one more than in the SS's last request", reason = "Its first request has none before it, and may have any number.")]
        |  .value             |         | dialog.next_cseq                                      |     |                      |
        |  .method            |         | "INFO"                                                |     |                      |
        | Max-Forwards        |         |                                                       |     | "RFC 3261"           |
        #[erratum(printed = "7068", reason = "The deleted 70 runs into the inserted 68, which is what two hops leave.")]
        |  .value             |         | 68                                                    |     |                      |
        | Info-Package        |         |                                                       |     | "RFC 6086"           |
        |  .name              | MCPTT   | "g.3gpp.mcptt-info"                                   |     |                      |
        |                     | MCVIDEO | "g.3gpp.mcvideo-info"                                 |     |                      |
        |                     | MCDATA  | "g.3gpp.mcdata-info"                                  |     |                      |
        |  .params            |         | not_present                                           |     |                      |
        | Content-Type        |         |                                                       |     | "RFC 5621"           |
        |  .media-type        |         | "multipart/mixed"                                     |     |                      |
        #[erratum(printed = "no Content-Disposition", reason = "It marks the body as the package's (RFC 6086 4.3.1).")]
        | Content-Disposition |         | build_only("Info-Package")                            |     | "RFC 6086"           |
        | Content-Length      |         |                                                       |     | "RFC 3261"           |
        |  .value             |         | body_length                                           |     |                      |
        #[erratum(printed = "any allowed value", reason = "That is deleted text: the rows below say what the body holds.")]
        | Message-body        |         |                                                       |     |                      |
        |  .part(info)        |         |                                                       |     |                      |
        |   ..Content-Type    | MCPTT   | "application/vnd.3gpp.mcptt-info+xml"                 |     |                      |
        |                     | MCVIDEO | "application/vnd.3gpp.mcvideo-info+xml"               |     |                      |
        |                     | MCDATA  | "application/vnd.3gpp.mcdata-info+xml"                |     |                      |
        |   ..Content-ID      |         | any and MessageId()                                   |     | "TS 24.379 6.6.3.1"  |
        #[erratum(printed = "a pointer to Table 5.5.3.2.2-1", reason = "That table is not at hand, so the parameters are captured and not checked.")]
        |   ..content         | MCPTT   | xml_contains(r#"
              <?xml version="1.0" encoding="UTF-8"?>
              <mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0">
                <mcptt-Params>{any(params) => params}</mcptt-Params>
              </mcpttinfo>"#) | | "TS 24.379 F.1" |
        #[erratum(printed = "a pointer to Table 5.5.3.2.2-2", reason = "That table is not at hand either. The namespace is the one that third-party code uses.")]
        |                     | MCVIDEO | xml_contains(r#"
              <?xml version="1.0" encoding="UTF-8"?>
              <mcvideoinfo xmlns="urn:3gpp:ns:mcvideoInfo:1.0">
                <mcvideo-Params>{any(params) => params}</mcvideo-Params>
              </mcvideoinfo>"#) | | "TS 24.281 F.1" |
        #[erratum(printed = "a pointer to Table 5.5.3.2.2-3", reason = "That table is not at hand either. The namespace is the one that third-party code uses.")]
        |                     | MCDATA  | xml_contains(r#"
              <?xml version="1.0" encoding="UTF-8"?>
              <mcdatainfo xmlns="urn:3gpp:ns:mcdataInfo:1.0">
                <mcdata-Params>{any(params) => params}</mcdata-Params>
              </mcdatainfo>"#) | | "TS 24.282 D.1.2" |
        |  .part(signatures)  |         |                                                       |     | "TS 24.379"          |
        |   ..Content-Type    |         | "application/vnd.3gpp.mcptt-signed+xml"               |     |                      |
        /// As Table 5.5.13.1-2 has it: every XML part of the message must be signed.
        |   ..content         |         | Signatures(part(info), signing_key, signing_key_name) |     | "TS 24.379 F.6, RFC 3275" |
    }
}
