//! The requests that exist only within a dialog.

use super::Request;
use super::values::{NotRefused, SipsIfAsked, SipsIfRouted};
use crate::sip_template;

sip_template! {
    /// A request of any method but ACK and CANCEL, that must be within a dialog.
    pub template InDialog modifies Request {
        source: "RFC 3261 12.2.1.1",

        | Request-Line  | |                                     | | |
        |  .Request-URI | | dialog.remote_target => request_uri | | |
        | Route         | |                                     | | |
        |  .route-param | NOT has(Via.via-parm2) AND NOT given(remaining_route) | dialog.route_set | | |
        | From          | |                                     | | |
        |  .addr-spec   | | dialog.local_uri => from            | | |
        |  .tag         | | dialog.local_tag => from_tag        | | |
        | To            | |                                     | | |
        |  .addr-spec   | | dialog.remote_uri => to             | | |
        |  .tag         | | dialog.remote_tag                   | | |
        | Call-ID       | | dialog.call_id => call_id           | | |
        | CSeq          | |                                     | | |
        |  .value       | | dialog.next_cseq => cseq            | | |
    }

    /// The ACK of a 2xx to an INVITE.
    pub template Ack modifies InDialog {
        source: "RFC 3261 13.2.2.4",

        | Request-Line        | |                            | | |
        |  .Method            | | "ACK"                      | | |
        | Via                 | |                            | | |
        |  ."keep"            | | not_present                | | "RFC 6223 4.3" |
        | CSeq                | |                            | | |
        |  .value             | | dialog.invite_cseq and NotRefused() => cseq | | |
        |  .method            | | "ACK"                      | | |
        | Authorization       | | removed                    | | |
        | Proxy-Authorization | | removed                    | | |
        /// They are copies of the INVITE's, and are not computed anew.
        | Authorization       | | dialog.invite_credentials  | | |
        | Proxy-Authorization | | dialog.invite_credentials  | | |
    }

    /// The BYE that ends a call.
    pub template Bye modifies InDialog {
        source: "RFC 3261 15.1.1",

        | Request-Line | |       | | |
        |  .Method     | | "BYE" | | |
    }

    /// An INFO, which carries `body` within a call.
    pub template Info modifies InDialog {
        source: "RFC 6086 4.2.1",

        | Request-Line | |        | | |
        |  .Method     | | "INFO" | | |
    }

    /// The PRACK of the latest reliable provisional response.
    pub template Prack modifies InDialog {
        source: "RFC 3262 4",

        | Request-Line   | |                    | | |
        |  .Method       | | "PRACK"            | | |
        | RAck           | |                    | | |
        |  .response-num | | dialog.remote_rseq | | |
        |  .cseq-num     | | dialog.invite_cseq | | |
        |  .method       | | "INVITE"           | | |
    }

    /// An UPDATE, which may change the session and the sender's Contact.
    pub template Update modifies InDialog {
        source: "RFC 3311 5.1",

        | Request-Line |                |          | | |
        |  .Method     |                | "UPDATE" | | |
        | Contact      |                |          | | |
        |  .addr-spec  |                | any(dialog.local_target) and sip_uri and SipsIfAsked(dialog.remote_target) and SipsIfRouted(request_uri, route, remaining_route) => contact | | |
        |              | given(contact) | contact and sip_uri and SipsIfAsked(dialog.remote_target) and SipsIfRouted(request_uri, route, remaining_route) => contact | | |
    }

    /// An INVITE within a dialog, from either side.
    pub template ReInvite modifies Update {
        source: "RFC 3261 14.1",

        | Request-Line | |          | | |
        |  .Method     | | "INVITE" | | |
        | Require      | | removed  | | |
    }
}
