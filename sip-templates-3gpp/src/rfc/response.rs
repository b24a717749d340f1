use sip_template::plain::values::UsualReason;
use sip_template::sip_template;

use crate::Setup;

sip_template! {
    /// A response with any status, to any request.
    pub template Response uses Setup {
        source: "RFC 3261 8.2.6",

        conditions {
            /// The UE sends it.
            Ue,
            /// The network side sends it.
            Network,
            /// The sender has no IMS security, so it names its unprotected port.
            Unprotected,
            /// It is 100 Trying, which needs no To tag.
            Trying,
            /// It makes or refreshes a dialog: 101 to 299 for an INVITE, or 2xx for an UPDATE.
            WithContact,
            /// It is provisional and sent reliably.
            Reliable,

            exactly_one(Ue, Network),
            at_most_one(Trying, WithContact),
            Reliable implies WithContact,
        }

        inputs {
            /// The status code.
            status: u16,
            /// The reason phrase, if it is not to be the usual one.
            reason: Text,
            /// The sender's Contact. Without it the one in the dialog is written, or else the set-up's.
            contact: Uri,
            /// The Record-Route of a network side that plays the proxies too. Without it the request's is echoed.
            proxies: Routes,
            /// An SDP offer or answer, if the response is to carry one.
            sdp: Bytes,
        }

        | Status-Line      |                    |                                                         | |            |
        |  .Status-Code    |                    | status and in_range(101..=699)                          | |            |
        |                  | Trying             | 100                                                     | |            |
        |                  | WithContact        | status and in_range(101..=299)                          | |            |
        |                  | Reliable           | status and in_range(101..=199)                          | | "RFC 3262" |
        |  .Reason-Phrase  |                    | any(reason, UsualReason()) => reason              | |            |
        |                  | Trying             | any(reason, "Trying") => reason                         | |            |
        | Via              |                    | same_as_request                                         | |            |
        | Record-Route     |                    |                                                         | |            |
        |  .rec-route      | WithContact AND request(INVITE) | same_as_request                            | |            |
        |                  | WithContact AND request(INVITE) AND given(proxies) | proxies                 | |            |
        | From             |                    |                                                         | |            |
        |  .addr-spec      |                    | same_as_request                                         | |            |
        |  .tag            |                    | same_as_request                                         | |            |
        | To               |                    |                                                         | |            |
        |  .addr-spec      |                    | same_as_request                                         | |            |
        |  .tag            |                    | same_as_request_or(any(dialog.local_tag, id)) => to_tag | |            |
        |                  | Trying             | same_as_request_or(optional) => to_tag                  | |            |
        | Call-ID          |                    | same_as_request                                         | |            |
        | CSeq             |                    |                                                         | |            |
        |  .value          |                    | same_as_request                                         | |            |
        |  .method         |                    | same_as_request                                         | |            |
        | Contact          | WithContact        |                                                         | |            |
        |  .addr-spec      | Ue                 | any(contact, dialog.local_target, sip_uri(ue_host, ue_protected_port)) and sip_uri => contact | | |
        |                  | Ue AND Unprotected | any(contact, dialog.local_target, sip_uri(ue_host, ue_unprotected_port)) and sip_uri => contact | | |
        |                  | Network            | any(contact, dialog.local_target, callee_contact_uri) and sip_uri => contact | | |
        | Require          | Reliable           | "100rel"                                                | | "RFC 3262" |
        /// The first may have any number.
        | RSeq             | Reliable           | dialog.next_rseq and non_zero                           | | "RFC 3262" |
        | Content-Length   | tcp, udp(o)        | body_length                                             | |            |
        | Message-body     |                    |                                                         | |            |
        |  .part(sdp)      |                    | optional                                                | |            |
        |   ..Content-Type |                    | "application/sdp"                                       | |            |
        |   ..content      |                    | any(sdp) => sdp                                         | |            |
    }
}
