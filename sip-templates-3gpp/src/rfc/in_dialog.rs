use sip_template::plain::InDialog;
use sip_template::plain::values::{NotRefused, SipsIfAsked, SipsIfRouted};
use sip_template::sip_template;

use crate::Setup;

sip_template! {
    /// A request of any method but ACK and CANCEL, within a dialog.
    pub template Request modifies InDialog uses Setup {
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

        | Request-Line    |                         |                                                         | | |
        |  .Method        |                         | method                                                  | | |
        | Via             |                         |                                                         | | |
        |  .sent-protocol |                         | "SIP/2.0/{transport}"                                   | | |
        |  .sent-by       | Ue                      | build_only(host_port(ue_host, ue_protected_port))       | | |
        |                 | Ue AND Unprotected      | build_only(host_port(ue_host, ue_unprotected_port))     | | |
        |                 | Network                 | build_only(host_port(pcscf_host, pcscf_protected_port)) | | |
        |                 | Network AND Unprotected | build_only(host_port(pcscf_host, pcscf_unprotected_port)) | | |
        |  .response-port |                         | removed                                                 | | |
        | Route           |                         |                                                         | | |
        |  .route-param   | NOT PastProxies AND NOT given(remaining_route) | dialog.route_set                 | | |
        |                 | PastProxies AND NOT given(remaining_route) | removed                              | | |
        | Message-body    |                         |                                                         | | |
        |  .part(sdp)     |                         | optional                                                | | |
        |   ..content     |                         | any(sdp) => sdp                                         | | |
    }

    /// The ACK of a 2xx to an INVITE.
    pub template Ack modifies Request {
        source: "RFC 3261 13.2.2.4",

        | Request-Line        | |                           | | |
        |  .Method            | | "ACK"                     | | |
        | Via                 | |                           | | |
        |  ."keep"            | | not_present               | | "RFC 6223 4.3" |
        | CSeq                | |                           | | |
        |  .value             | | dialog.invite_cseq and NotRefused() | | |
        |  .method            | | "ACK"                     | | |
        | Authorization       | | removed                   | | |
        | Proxy-Authorization | | removed                   | | |
        /// They are copies of the INVITE's, and are not computed anew.
        | Authorization       | | dialog.invite_credentials | | |
        | Proxy-Authorization | | dialog.invite_credentials | | |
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

        | Request-Line | |          | | |
        |  .Method     | | "UPDATE" | | |
        | CSeq         | |          | | |
        |  .method     | | "UPDATE" | | |
        | Contact      | | any(contact, dialog.local_target) and sip_uri and SipsIfAsked(dialog.remote_target) and SipsIfRouted(request_uri, route, remaining_route) => contact | | |
    }

    /// An INVITE within a dialog, from either side. For the UE's, 3GPP has a table: `MoInvite` under A5.
    pub template ReInvite modifies Update {
        source: "RFC 3261 14.1",

        | Request-Line | |          | | |
        |  .Method     | | "INVITE" | | |
        | CSeq         | |          | | |
        |  .method     | | "INVITE" | | |
        | Require      | | removed  | | |
    }
}
