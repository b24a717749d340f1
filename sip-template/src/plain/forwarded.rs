//! What a proxy passes on.

use super::Setup;
use super::values::AnyTransport;
use crate::sip_template;

sip_template! {
    /// A request as one proxy has forwarded it. The set-up is the proxy's.
    ///
    /// The proxy may add headers. It must leave the body and every header that has no row here as they were. For a header
    /// that your proxy extends or strips, as some do with Geolocation or Require, derive a template with a row for it.
    ///
    /// It describes a proxy between loose routers. Beside a strict router the Request-URI and a Route entry change places
    /// (RFC 3261 16.4, 16.6), so derive a template that has a Route of its own.
    pub template ForwardedRequest uses Setup {
        source: "RFC 3261 16.6",

        conditions {
            /// The proxy must add itself to Record-Route, so that it stays in the dialog.
            RecordRouting,
            /// The original's first Route entry names the proxy, as in a dialog that it has stayed in. It must remove that.
            InRoute,
            /// The proxy joins two transports or networks, and so has two entries in the dialog's route set.
            DoubleRoute,
        }

        inputs {
            /// The request as it was sent to the proxy.
            original: SipMessage,
            /// Where the proxy sends it. Without it the builder keeps the original's.
            request_uri: Uri,
        }

        | Request-Line         |                              |                                        | |                 |
        |  .Method             |                              | same_as(original)                      | |                 |
        |  .Request-URI        |                              | any(same_as(original)) => request_uri  | |                 |
        |                      | given(request_uri)           | request_uri => request_uri             | |                 |
        | Via                  |                              |                                        | |                 |
        |  .sent-protocol      |                              | AnyTransport(transport)                | |                 |
        |                      | given(transport)             | "SIP/2.0/{transport}"                  | |                 |
        |  .sent-by            |                              | build_only(host_port(host, any(port))) | |                 |
        |                      | given(host)                  | host_port(host, any(port))             | |                 |
        |                      | given(port)                  | host_port(any(host), port)             | |                 |
        |                      | given(host) AND given(port)  | host_port(host, port)                  | |                 |
        |  .via-branch         |                              | starts_with("z9hG4bK") and different_from("z9hG4bK") and different_from(same_as(original)) => branch | | |
        |  .further-hops       |                              | same_as(original)                      | |                 |
        /// The proxy takes its own entry off the front, and may put others there.
        | Route                |                              |                                        | |                 |
        |  .route-param        |                              | ends_with(same_as(original) - 1)       | |                 |
        |                      | DoubleRoute                  | ends_with(same_as(original) - 2)       | | "RFC 5658"      |
        |                      | InRoute AND NOT DoubleRoute AND has(Route) | ends_with(same_as(original) - 1) and different_from(same_as(original)) | | "RFC 3261 16.4" |
        |                      | DoubleRoute AND has(Route)   | ends_with(same_as(original) - 2) and different_from(same_as(original)) | | "RFC 5658" |
        | Record-Route         |                              |                                        | |                 |
        |  .rec-route          |                              | ends_with(same_as(original))           | |                 |
        |                      | RecordRouting                | any("<sip:{host}:{port?};lr>, {original.Record-Route}") and ends_with(same_as(original)) and different_from(same_as(original)) | | |
        | Max-Forwards         |                              |                                        | |                 |
        |  .value              |                              | any(70)                                | |                 |
        |                      | given(original.Max-Forwards) | same_as(original) - 1                  | |                 |
        | From                 |                              | same_as(original)                      | |                 |
        | To                   |                              | same_as(original)                      | |                 |
        | Call-ID              |                              | same_as(original)                      | |                 |
        | CSeq                 |                              |                                        | |                 |
        |  .value              |                              | same_as(original)                      | |                 |
        |  .method             |                              | same_as(original)                      | |                 |
        | Path                 |                              | ends_with(same_as(original))           | | "RFC 3327"      |
        /// These are meant for the proxy, or are its to change.
        | Proxy-Authorization  |                              | optional                               | | "RFC 3261 22.3" |
        | P-Preferred-Identity |                              | optional                               | | "RFC 3325"      |
        | P-Asserted-Identity  |                              | optional                               | | "RFC 3325"      |
        | Session-Expires      |                              | optional                               | | "RFC 4028"      |
        | Min-SE               |                              | optional                               | | "RFC 4028"      |
        | History-Info         |                              | optional                               | | "RFC 7044"      |
        | other-headers        |                              | same_as(original)                      | |                 |
        | Content-Length       | tcp, udp(o)                  | body_length                            | |                 |
        | Message-body         |                              | same_as(original)                      | |                 |
    }

    /// A response as one proxy has forwarded it.
    ///
    /// The proxy may add headers. It must leave the body and every header that has no row here as they were. For a header
    /// that your proxy extends or strips, as some do with Geolocation or Require, derive a template with a row for it.
    ///
    /// For a proxy that rewrites its Record-Route entry, or gathers the challenges of several forks, derive a template in
    /// which that header is `optional`. The 500 that stands in for a 503 is the proxy's own [`Response`](super::Response).
    pub template ForwardedResponse uses Setup {
        source: "RFC 3261 16.7",

        inputs {
            /// The response as it was sent to the proxy.
            original: SipMessage,
        }

        | Status-Line          |             |                             | |            |
        |  .Status-Code        |             | same_as(original) => status | |            |
        |  .Reason-Phrase      |             | any(same_as(original))      | |            |
        | Via                  |             | same_as(original) - 1       | |            |
        | From                 |             | same_as(original)           | |            |
        | To                   |             | same_as(original)           | |            |
        | Call-ID              |             | same_as(original)           | |            |
        | CSeq                 |             |                             | |            |
        |  .value              |             | same_as(original)           | |            |
        |  .method             |             | same_as(original)           | |            |
        | P-Preferred-Identity |             | optional                    | | "RFC 3325" |
        | P-Asserted-Identity  |             | optional                    | | "RFC 3325" |
        | other-headers        |             | same_as(original)           | |            |
        | Content-Length       | tcp, udp(o) | body_length                 | |            |
        | Message-body         |             | same_as(original)           | |            |
    }
}
