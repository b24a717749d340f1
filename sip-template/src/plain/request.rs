//! What every request has.

use super::Setup;
use super::values::{
    AnyTransport, AsChallenged, ChallengedNonce, RequestMethod, RetryBranch, RetryCSeq, SipsIfAsked, SipsIfRouted,
};
use crate::digest::{Digest, NonceCount};
use crate::sip_template;

sip_template! {
    /// A request of any method but ACK and CANCEL. Derive from it to describe a method or headers of your own.
    ///
    /// With `.dialog(…)` it is a request within that dialog, and the inputs that the dialog settles play no part.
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
            /// The CSeq number of a request outside a dialog. Without it 1 is built, or the next after a challenge.
            cseq: u32,
            /// The tag in From, for a request that repeats an earlier one.
            from_tag: Text,
            /// What is left of the dialog's route set where the request is seen: `""` after the last proxy.
            remaining_route: Routes,
            /// An SDP offer or answer.
            sdp: Bytes,
            /// A body of another type.
            body: Bytes,
            /// The media type of `body`.
            content_type: HeaderValue,
        }

        | Request-Line        |                                       |                                                          | |                     |
        |  .Method            |                                       | any(method)                                              | |                     |
        |                     | given(method)                         | method                                                   | |                     |
        |  .Request-URI       |                                       | any(to) => request_uri                                   | |                     |
        |                     | given(request_uri)                    | request_uri => request_uri                               | |                     |
        |                     | override given(dialog)                | dialog.remote_target => request_uri                      | | "RFC 3261 12.2.1.1" |
        | Via                 |                                       |                                                          | |                     |
        |  .sent-protocol     |                                       | AnyTransport(transport)                                  | |                     |
        |                     | given(transport)                      | "SIP/2.0/{transport}"                                    | |                     |
        |  .sent-by           |                                       | build_only(host_port(host, any(port)))                   | |                     |
        |                     | given(host)                           | host_port(host, any(port))                               | |                     |
        |                     | given(port)                           | host_port(any(host), port)                               | |                     |
        |                     | given(host) AND given(port)           | host_port(host, port)                                    | |                     |
        |  .via-branch        |                                       | dialog.new_branch => branch                              | |                     |
        |                     | given(challenge), given(proxy_challenge) | dialog.new_branch and RetryBranch(challenge, proxy_challenge) => branch | | "RFC 3261 8.1.3.5" |
        |  .response-port     |                                       | build_only("rport")                                      | | "RFC 3581"          |
        |  .further-hops      |                                       | optional                                                 | |                     |
        | Route               |                                       |                                                          | |                     |
        |  .route-param       | given(route) AND NOT given(dialog)    | route                                                    | |                     |
        /// A proxy may change the Route, so it is free in a request that has passed one.
        |                     | given(dialog) AND NOT has(Via.via-parm2) | dialog.route_set                                      | | "RFC 3261 12.2.1.1" |
        |                     | override given(remaining_route)       | remaining_route                                          | |                     |
        | Record-Route        |                                       | optional                                                 | |                     |
        | Max-Forwards        |                                       | any(70)                                                  | |                     |
        | From                |                                       |                                                          | |                     |
        |  .addr-spec         |                                       | any(from) => from                                        | |                     |
        |                     | given(from)                           | from => from                                             | |                     |
        |                     | override given(dialog)                | dialog.local_uri => from                                 | | "RFC 3261 12.2.1.1" |
        |  .tag               |                                       | any => from_tag                                          | |                     |
        |                     | given(from_tag)                       | from_tag => from_tag                                     | |                     |
        /// A notifier has no tag yet if its NOTIFY overtakes the 200.
        |                     | override given(dialog.local_tag)      | dialog.local_tag => from_tag                             | | "RFC 3261 12.2.1.1" |
        | To                  |                                       |                                                          | |                     |
        |  .addr-spec         |                                       | any(to) => to                                            | |                     |
        |                     | given(to)                             | to => to                                                 | |                     |
        |                     | override given(dialog)                | dialog.remote_uri => to                                  | | "RFC 3261 12.2.1.1" |
        /// A tag says that the request is within a dialog, so without that dialog the check is inconclusive.
        |  .tag               |                                       | optional(dialog.remote_tag)                              | |                     |
        |                     | given(dialog)                         | dialog.remote_tag                                        | | "RFC 3261 12.2.1.1" |
        | Call-ID             |                                       |                                                          | |                     |
        |  .callid            |                                       | any => call_id                                           | |                     |
        |                     | given(call_id)                        | call_id => call_id                                       | |                     |
        |                     | override given(dialog)                | dialog.call_id => call_id                                | | "RFC 3261 12.2.1.1" |
        | CSeq                |                                       |                                                          | |                     |
        |  .value             |                                       | any(1) => cseq                                           | |                     |
        |                     | given(challenge) AND NOT given(cseq), given(proxy_challenge) AND NOT given(cseq) | RetryCSeq(challenge, proxy_challenge) => cseq | | "RFC 3261 22.2" |
        |                     | given(cseq)                           | cseq => cseq                                             | |                     |
        |                     | override given(dialog)                | dialog.next_cseq => cseq                                 | | "RFC 3261 12.2.1.1" |
        |  .method            |                                       | RequestMethod(method)                                    | |                     |
        | Require             | has(Require."100rel")                 | without("100rel")                                        | | "RFC 3262 4"        |
        | Authorization       | given(challenge)                      |                                                          | | "RFC 3261 22"       |
        |  .auth-scheme       |                                       | "Digest"                                                 | |                     |
        |  .username          |                                       | any(username)                                            | |                     |
        |                     | given(username)                       | username                                                 | |                     |
        |  .realm             |                                       | AsChallenged(challenge, "realm")                         | |                     |
        |  .nonce             |                                       | ChallengedNonce(challenge)                               | |                     |
        |  .uri               |                                       | any("{dialog.remote_target}", "{request_uri}", "{to}")   | |                     |
        |  .algorithm         | given(challenge.WWW-Authenticate.algorithm) | build_only(challenge.WWW-Authenticate.algorithm)   | |                     |
        |  .opaque            | given(challenge.WWW-Authenticate.opaque), has(Authorization.opaque) | AsChallenged(challenge, "opaque")                     | |                     |
        |  .qop               | given(challenge.WWW-Authenticate.qop), has(Authorization.qop) | AsChallenged(challenge, "qop")                           | |                     |
        |  .cnonce            | given(challenge.WWW-Authenticate.qop) | any                                                      | |                     |
        |  .nc                | given(challenge.WWW-Authenticate.qop) | any("00000001") and different_from("00000000")           | |                     |
        |                     | given(challenge.WWW-Authenticate.qop) AND given(nonce_count) | NonceCount(nonce_count)           | |                     |
        |  .response          |                                       | Digest(password)                                         | |                     |
        /// With no challenge the builder has nothing to answer, but a check verifies any credentials that are there.
        | Authorization       | given(password) AND NOT given(challenge) AND NOT given(proxy_challenge) | optional               | | "RFC 3261 22"       |
        |  .auth-scheme       |                                       | "Digest"                                                 | |                     |
        |  .username          |                                       | any(username)                                            | |                     |
        |                     | given(username)                       | username                                                 | |                     |
        |  .realm             |                                       | any(challenge.WWW-Authenticate.realm)                    | |                     |
        |  .nonce             |                                       | any(ChallengedNonce(challenge))                          | |                     |
        |  .uri               |                                       | any("{to}")                                              | |                     |
        |  .response          |                                       | Digest(password)                                         | |                     |
        | Proxy-Authorization | given(proxy_challenge)                |                                                          | | "RFC 3261 22"       |
        |  .auth-scheme       |                                       | "Digest"                                                 | |                     |
        |  .username          |                                       | any(username)                                            | |                     |
        |                     | given(username)                       | username                                                 | |                     |
        |  .realm             |                                       | AsChallenged(proxy_challenge, "realm")                   | |                     |
        |  .nonce             |                                       | ChallengedNonce(proxy_challenge)                         | |                     |
        |  .uri               |                                       | any("{dialog.remote_target}", "{request_uri}", "{to}")   | |                     |
        |  .algorithm         | given(proxy_challenge.Proxy-Authenticate.algorithm) | build_only(proxy_challenge.Proxy-Authenticate.algorithm) | |       |
        |  .opaque            | given(proxy_challenge.Proxy-Authenticate.opaque), has(Proxy-Authorization.opaque) | AsChallenged(proxy_challenge, "opaque")       | |                     |
        |  .qop               | given(proxy_challenge.Proxy-Authenticate.qop), has(Proxy-Authorization.qop) | AsChallenged(proxy_challenge, "qop")               | |                   |
        |  .cnonce            | given(proxy_challenge.Proxy-Authenticate.qop) | any                                              | |                     |
        |  .nc                | given(proxy_challenge.Proxy-Authenticate.qop) | any("00000001") and different_from("00000000")   | |                     |
        |                     | given(proxy_challenge.Proxy-Authenticate.qop) AND given(nonce_count) | NonceCount(nonce_count)   | |                     |
        |  .response          |                                       | Digest(password)                                         | |                     |
        | Proxy-Authorization | given(password) AND NOT given(challenge) AND NOT given(proxy_challenge) | optional               | | "RFC 3261 22"       |
        |  .auth-scheme       |                                       | "Digest"                                                 | |                     |
        |  .username          |                                       | any(username)                                            | |                     |
        |                     | given(username)                       | username                                                 | |                     |
        |  .realm             |                                       | any(proxy_challenge.Proxy-Authenticate.realm)            | |                     |
        |  .nonce             |                                       | any(ChallengedNonce(proxy_challenge))                    | |                     |
        |  .uri               |                                       | any("{to}")                                              | |                     |
        |  .response          |                                       | Digest(password)                                         | |                     |
        | Content-Type        | body                                  |                                                          | | "RFC 3261 20.15"    |
        | Content-Length      | tcp, udp(o)                           | body_length                                              | | "RFC 3261 20.14"    |
        | Message-body        |                                       |                                                          | |                     |
        |  .part(sdp)         | NOT given(sdp)                        | optional                                                 | |                     |
        |                     | given(sdp)                            |                                                          | |                     |
        |   ..Content-Type    |                                       | "application/sdp"                                        | |                     |
        |   ..content         |                                       | any(sdp) => sdp                                          | |                     |
        |                     | given(sdp)                            | sdp => sdp                                               | |                     |
        |  .part(other)       | given(body)                           |                                                          | |                     |
        |   ..Content-Type    |                                       | content_type                                             | |                     |
        |   ..content         |                                       | any(body) and body                                       | |                     |
    }

    /// A request that makes a dialog or refreshes its target, and so has a Contact.
    pub template RequestWithContact modifies Request {
        source: "RFC 3261 8.1.1.8",

        | Contact     |                            |                                                    | | |
        |  .addr-spec |                            | any(dialog.local_target, sip_uri(host, any(port))) and sip_uri and SipsIfAsked(to) and SipsIfRouted(request_uri, route, remaining_route) => contact | | |
        |             | tcp AND NOT given(contact) | any(dialog.local_target, "sip:{host}:{port?};transport=tcp") and sip_uri and SipsIfAsked(to) and SipsIfRouted(request_uri, route, remaining_route) => contact | | |
        |             | given(contact)             | contact and sip_uri and SipsIfAsked(to) and SipsIfRouted(request_uri, route, remaining_route) => contact | | |
    }
}
