use sip_template::sip_template;

use crate::Setup;

sip_template! {
    /// A request of any method within a dialog.
    pub template Request uses Setup {
        source: "RFC 3261 12.2.1.1",

        conditions {
            /// The UE sends it.
            Ue,
            /// The network side sends it.
            Network,
            /// The sender has no IMS security, so it names its unprotected port.
            Unprotected,
            /// The network side plays the proxies too, so its request has used up its Route.
            PastProxies,

            exactly_one(Ue, Network),
            PastProxies implies Network,
        }

        inputs {
            /// The method.
            method: Text,
            /// An SDP offer or answer, if the request is to carry one.
            sdp: Bytes,
        }

        | Request-Line     |                         |                                                           | | |
        |  .Method         |                         | method                                                    | | |
        |  .Request-URI    |                         | dialog.remote_target                                      | | |
        | Via              |                         |                                                           | | |
        |  .sent-protocol  |                         | "SIP/2.0/{transport}"                                     | | |
        |  .sent-by        | Ue                      | build_only(host_port(ue_host, ue_protected_port))         | | |
        |                  | Ue AND Unprotected      | build_only(host_port(ue_host, ue_unprotected_port))       | | |
        |                  | Network                 | build_only(host_port(pcscf_host, pcscf_protected_port))   | | |
        |                  | Network AND Unprotected | build_only(host_port(pcscf_host, pcscf_unprotected_port)) | | |
        |  .via-branch     |                         | starts_with("z9hG4bK")                                    | | |
        |  .further-hops   |                         | optional                                                  | | |
        | Route            |                         |                                                           | | |
        |  .route-param    | NOT PastProxies         | dialog.route_set                                          | | |
        | Max-Forwards     |                         | any(70)                                                   | | |
        | From             |                         |                                                           | | |
        |  .addr-spec      |                         | dialog.local_uri                                          | | |
        |  .tag            |                         | dialog.local_tag                                          | | |
        | To               |                         |                                                           | | |
        |  .addr-spec      |                         | dialog.remote_uri                                         | | |
        |  .tag            |                         | dialog.remote_tag                                         | | |
        | Call-ID          |                         | dialog.call_id                                            | | |
        | CSeq             |                         |                                                           | | |
        |  .value          |                         | dialog.next_cseq                                          | | |
        |  .method         |                         | method                                                    | | |
        | Content-Length   | tcp, udp(o)             | body_length                                               | | |
        | Message-body     |                         |                                                           | | |
        |  .part(sdp)      |                         | optional                                                  | | |
        |   ..Content-Type |                         | "application/sdp"                                         | | |
        |   ..content      |                         | any(sdp) => sdp                                           | | |
    }

    /// The ACK of a 2xx to an INVITE.
    pub template Ack modifies Request {
        source: "RFC 3261 13.2.2.4",

        | Request-Line | |                    | | |
        |  .Method     | | "ACK"              | | |
        | CSeq         | |                    | | |
        |  .value      | | dialog.invite_cseq | | |
        |  .method     | | "ACK"              | | |
    }

    /// The BYE that ends a call.
    pub template Bye modifies Request {
        source: "RFC 3261 15.1.1",

        | Request-Line | |         | | |
        |  .Method     | | "BYE"   | | |
        | CSeq         | |         | | |
        |  .method     | | "BYE"   | | |
        | Message-body | | removed | | |
    }

    /// The PRACK of the latest reliable provisional response.
    pub template Prack modifies Request {
        source: "RFC 3262 4",

        | Request-Line   | |                    | | |
        |  .Method       | | "PRACK"            | | |
        | CSeq           | |                    | | |
        |  .method       | | "PRACK"            | | |
        | RAck           | |                    | | |
        |  .response-num | | dialog.remote_rseq | | |
        |  .cseq-num     | | dialog.invite_cseq | | |
        |  .method       | | "INVITE"           | | |
    }

    /// An UPDATE, which may change the session and the sender's Contact.
    pub template Update modifies Request {
        source: "RFC 3311 5.1",

        inputs {
            /// The sender's new Contact. Without it the one in the dialog is written.
            contact: Uri,
        }

        | Request-Line | |                                                          | | |
        |  .Method     | | "UPDATE"                                                 | | |
        | CSeq         | |                                                          | | |
        |  .method     | | "UPDATE"                                                 | | |
        | Contact      | | any(contact, dialog.local_target) and sip_uri => contact | | |
    }

    /// An INVITE within a dialog, from either side. For the UE's, 3GPP has a table: `MoInvite` under A5.
    pub template ReInvite modifies Update {
        source: "RFC 3261 14.1",

        | Request-Line | |          | | |
        |  .Method     | | "INVITE" | | |
        | CSeq         | |          | | |
        |  .method     | | "INVITE" | | |
    }
}
