//! What every request has.

use super::Setup;
use super::values::RequestMethod;
use crate::sip_template;

sip_template! {
    /// A request of any method but ACK and CANCEL. Derive from it to describe a method or headers of your own.
    pub template Request uses Setup {
        source: "RFC 3261 8.1.1",

        inputs {
            /// The method.
            method: Text,
            /// Whom the request is for.
            to: Uri,
            /// Where the request goes. Without it the builder writes `to`.
            request_uri: Uri,
            /// The Call-ID, for a request that repeats or refreshes an earlier one.
            call_id: Text,
            /// The CSeq number of a request outside a dialog. Without it 1 is built.
            cseq: u32,
            /// The tag in From, for a request that repeats an earlier one.
            from_tag: Text,
            /// An SDP offer or answer.
            sdp: Bytes,
            /// A body of another type.
            body: Bytes,
            /// The media type of `body`.
            content_type: HeaderValue,
        }

        | Request-Line     |                             |                                                        | |                  |
        |  .Method         |                             | any(method)                                            | |                  |
        |                  | given(method)               | method                                                 | |                  |
        |  .Request-URI    |                             | any(to) => request_uri                                 | |                  |
        |                  | given(request_uri)          | request_uri => request_uri                             | |                  |
        | Via              |                             |                                                        | |                  |
        |  .sent-protocol  |                             | any("SIP/2.0/{transport}") and starts_with("SIP/2.0/") | |                  |
        |                  | given(transport)            | "SIP/2.0/{transport}"                                  | |                  |
        |  .sent-by        |                             | host_port(any(host), any(port))                        | |                  |
        |                  | given(host)                 | host_port(host, any(port))                             | |                  |
        |                  | given(port)                 | host_port(any(host), port)                             | |                  |
        |                  | given(host) AND given(port) | host_port(host, port)                                  | |                  |
        |  .via-branch     |                             | starts_with("z9hG4bK") => branch                       | |                  |
        |  .response-port  |                             | build_only("rport")                                    | | "RFC 3581"       |
        |  .further-hops   |                             | optional                                               | |                  |
        | Route            |                             |                                                        | |                  |
        |  .route-param    | given(route)                | route                                                  | |                  |
        | Max-Forwards     |                             | any(70)                                                | |                  |
        | From             |                             |                                                        | |                  |
        |  .addr-spec      |                             | any(from) => from                                      | |                  |
        |                  | given(from)                 | from => from                                           | |                  |
        |  .tag            |                             | any => from_tag                                        | |                  |
        |                  | given(from_tag)             | from_tag => from_tag                                   | |                  |
        | To               |                             |                                                        | |                  |
        |  .addr-spec      |                             | any(to) => to                                          | |                  |
        |                  | given(to)                   | to => to                                               | |                  |
        |  .tag            |                             | not_present                                            | |                  |
        | Call-ID          |                             |                                                        | |                  |
        |  .callid         |                             | any => call_id                                         | |                  |
        |                  | given(call_id)              | call_id => call_id                                     | |                  |
        | CSeq             |                             |                                                        | |                  |
        |  .value          |                             | any(1) and in_range(0..=2147483647) => cseq            | |                  |
        |                  | given(cseq)                 | cseq and in_range(0..=2147483647) => cseq              | |                  |
        |  .method         |                             | RequestMethod(method)                                  | |                  |
        | Require          |                             |                                                        | | "RFC 3262 4"     |
        |  .option-tag     |                             | without("100rel")                                      | |                  |
        | Content-Length   | tcp, udp(o)                 | body_length                                            | | "RFC 3261 20.14" |
        | Message-body     |                             |                                                        | |                  |
        |  .part(sdp)      | NOT given(sdp)              | optional                                               | |                  |
        |                  | given(sdp)                  |                                                        | |                  |
        |   ..Content-Type |                             | "application/sdp"                                      | |                  |
        |   ..content      |                             | any(sdp) => sdp                                        | |                  |
        |                  | given(sdp)                  | sdp => sdp                                             | |                  |
        |  .part(other)    | given(body)                 |                                                        | |                  |
        |   ..Content-Type |                             | content_type                                           | |                  |
        |   ..content      |                             | body                                                   | |                  |
    }

    /// A request that makes a dialog or refreshes its target, and so has a Contact.
    pub template RequestWithContact modifies Request {
        source: "RFC 3261 8.1.1.8",

        | Contact     |                            |                                | | |
        |  .addr-spec |                            | any(dialog.local_target, sip_uri(host, any(port))) and sip_uri => contact | | |
        |             | tcp AND NOT given(contact) | any(dialog.local_target, "sip:{host}:{port?};transport=tcp") and sip_uri => contact | | |
        |             | given(contact)             | contact and sip_uri => contact | | |
    }
}
