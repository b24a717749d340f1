//! The requests that repeat an INVITE.

use super::Setup;
use crate::sip_template;

sip_template! {
    /// The CANCEL of the INVITE that is given as the request.
    pub template Cancel uses Setup {
        source: "RFC 3261 9.1",

        | Request-Line    |             |                 | |                    |
        |  .Method        |             | "CANCEL"        | |                    |
        |  .Request-URI   |             | same_as_request | |                    |
        | Via             |             |                 | |                    |
        |  .sent-protocol |             | same_as_request | |                    |
        |  .sent-by       |             | same_as_request | |                    |
        |  .via-branch    |             | same_as_request | |                    |
        |  .response-port |             | same_as_request | |                    |
        |  .params        |             | same_as_request | |                    |
        | Route           |             | same_as_request | |                    |
        | Max-Forwards    |             | any(70)         | |                    |
        | From            |             |                 | |                    |
        |  .addr-spec     |             | same_as_request | |                    |
        |  .tag           |             | same_as_request | |                    |
        |  .params        |             | same_as_request | |                    |
        | To              |             |                 | |                    |
        |  .addr-spec     |             | same_as_request | |                    |
        |  .tag           |             | same_as_request | |                    |
        |  .params        |             | same_as_request | |                    |
        | Call-ID         |             | same_as_request | |                    |
        | CSeq            |             |                 | |                    |
        |  .value         |             | same_as_request | |                    |
        |  .method        |             | "CANCEL"        | |                    |
        | Require         |             | not_present     | | "RFC 3261 8.2.2.3" |
        | Proxy-Require   |             | not_present     | | "RFC 3261 8.2.2.3" |
        | Content-Type    | body        |                 | | "RFC 3261 20.15"   |
        | Content-Length  | tcp, udp(o) | body_length     | |                    |
    }

    /// The ACK of a failure response to the INVITE that is given as the request. The dialog has taken that response in.
    pub template AckOfFailure modifies Cancel {
        source: "RFC 3261 17.1.1.3",

        | Request-Line | |                   | | |
        |  .Method     | | "ACK"             | | |
        | To           | |                   | | |
        |  .tag        | | dialog.remote_tag | | |
        /// The To is the response's, which may have added parameters.
        |  .params     | | removed           | | |
        | CSeq         | |                   | | |
        |  .method     | | "ACK"             | | |
    }
}
