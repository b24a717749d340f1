//! Responses.

use super::Setup;
use super::values::UsualReason;
use crate::sip_template;

sip_template! {
    /// A response with any status, to the request that is given.
    pub template Response uses Setup {
        source: "RFC 3261 8.2.6",

        conditions {
            /// It is provisional and sent reliably.
            Reliable,
            /// No proxy forks the request or answers it, so all responses have one To tag.
            Unforked,
        }

        inputs {
            /// The status code.
            status: u16,
            /// The reason phrase. Without it the usual one is built.
            reason: Text,
            /// The tag in To, where the request has none. Without it the dialog's is built, or else a new one.
            to_tag: Text,
            /// An SDP offer or answer.
            sdp: Bytes,
            /// A body of another type.
            body: Bytes,
            /// The media type of `body`.
            content_type: HeaderValue,
        }

        | Status-Line      |                                     |                                    | |                  |
        |  .Status-Code    |                                     | any(status) => status              | |                  |
        |                  | given(status)                       | status => status                   | |                  |
        |  .Reason-Phrase  |                                     | any(UsualReason(status)) => reason | |                  |
        |                  | given(reason)                       | reason => reason                   | |                  |
        | Via              |                                     | same_as_request                    | |                  |
        | Record-Route     |                                     |                                    | |                  |
        |  .rec-route      | request(INVITE), request(SUBSCRIBE) | build_only(same_as_request)        | |                  |
        | From             |                                     |                                    | |                  |
        |  .addr-spec      |                                     | same_as_request                    | |                  |
        |  .tag            |                                     | same_as_request                    | |                  |
        | To               |                                     |                                    | |                  |
        |  .addr-spec      |                                     | same_as_request                    | |                  |
        |  .tag            |                                     | same_as_request_or(one_of(any(to_tag, dialog.local_tag, id), not_present)) => to_tag | | |
        | Call-ID          |                                     | same_as_request                    | |                  |
        | CSeq             |                                     |                                    | |                  |
        |  .value          |                                     | same_as_request                    | |                  |
        |  .method         |                                     | same_as_request                    | |                  |
        | Contact          |                                     |                                    | |                  |
        |  .addr-spec      | request(INVITE), request(UPDATE), request(SUBSCRIBE), request(REFER) | build_only(any(contact, dialog.local_target, sip_uri(host, any(port)))) | | |
        | Require          | Reliable                            | "100rel"                           | | "RFC 3262 3"     |
        | RSeq             | Reliable                            | dialog.next_rseq and non_zero      | | "RFC 3262 3"     |
        | Content-Length   | tcp, udp(o)                         | body_length                        | | "RFC 3261 20.14" |
        | Message-body     |                                     |                                    | |                  |
        |  .part(sdp)      | NOT given(sdp)                      | optional                           | |                  |
        |                  | given(sdp)                          |                                    | |                  |
        |   ..Content-Type |                                     | "application/sdp"                  | |                  |
        |   ..content      |                                     | any(sdp) => sdp                    | |                  |
        |                  | given(sdp)                          | sdp => sdp                         | |                  |
        |  .part(other)    | given(body)                         |                                    | |                  |
        |   ..Content-Type |                                     | content_type                       | |                  |
        |   ..content      |                                     | body                               | |                  |
    }
}
