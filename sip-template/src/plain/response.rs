//! Responses.

use super::Setup;
use super::values::{
    ChallengeScheme, NotLengthened, NotRemoved, OfferedReliability, ReturnedTimestamp, SameExtensions, SendersDomain,
    SipsIfAsked, UsualReason,
};
use crate::sip_template;

sip_template! {
    /// A response with any status, to the request that is given.
    ///
    /// What it must hold follows from its status and from the request: Contact and Record-Route where it makes a
    /// dialog, the challenge of a 401, the bindings in the answer to a REGISTER.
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
            /// The seconds that a 2xx grants to a REGISTER or a SUBSCRIBE. Without it those asked for are built.
            expires: u32,
            /// Where a 3xx sends the request.
            moved_to: Uri,
            /// The realm of a 401 or a 407. Without it the domain in the request's From is built.
            realm: Text,
            /// The methods that a 405 allows, for building.
            allow: HeaderValue,
            /// The option tag that a 420 refuses or a 421 asks for, for building.
            option_tag: HeaderValue,
            /// The Min-Expires of a 423.
            min_expires: u32,
            /// An SDP offer or answer.
            sdp: Bytes,
            /// A body of another type.
            body: Bytes,
            /// The media type of `body`.
            content_type: HeaderValue,
        }

        | Status-Line        |                                       |                                                         | |                    |
        |  .Status-Code      |                                       | any(status) => status                                   | |                    |
        |                    | given(status)                         | status => status                                        | |                    |
        |                    | Reliable AND NOT given(status)        | any(status) and in_range(101..=199) => status           | | "RFC 3262 3"       |
        |                    | Reliable AND given(status)            | status and in_range(101..=199) => status                | | "RFC 3262 3"       |
        |  .Reason-Phrase    |                                       | any(UsualReason()) => reason                            | |                    |
        |                    | given(reason)                         | reason => reason                                        | |                    |
        | Via                |                                       | same_as_request                                         | |                    |
        /// The proxies between the responder and you have put their entries in front.
        | Record-Route       |                                       |                                                         | | "RFC 3261 12.1.1"  |
        |  .rec-route        | NOT given(request.To.tag) AND (request(INVITE) AND status(101..=198) OR (request(INVITE) OR request(SUBSCRIBE) OR request(REFER)) AND status(200..=299)) | ends_with(same_as(request)) | | |
        | From               |                                       |                                                         | |                    |
        |  .addr-spec        |                                       | same_as_request and SameExtensions("From")              | | "RFC 3261 20.20"   |
        |  .tag              |                                       | same_as_request                                         | |                    |
        | To                 |                                       |                                                         | |                    |
        |  .addr-spec        |                                       | same_as_request and SameExtensions("To")                | | "RFC 3261 20.39"   |
        |  .tag              |                                       | same_as_request_or(any(dialog.local_tag, id)) => to_tag | |                    |
        |                    | Unforked AND given(dialog.local_tag) AND NOT request(CANCEL) AND NOT given(to_tag) | same_as_request_or(dialog.local_tag) => to_tag | | |
        |                    | given(to_tag) AND NOT status(100)     | same_as_request_or(to_tag) => to_tag                    | |                    |
        |                    | override status(100)                  | same_as_request_or(optional) => to_tag                  | |                    |
        | Call-ID            |                                       | same_as_request                                         | |                    |
        | CSeq               |                                       |                                                         | |                    |
        |  .value            |                                       | same_as_request                                         | |                    |
        |  .method           |                                       | same_as_request                                         | |                    |
        /// Nothing answers an ACK.
        |                    | request(ACK)                          | same_as_request and different_from("ACK")               | | "RFC 3261 17"      |
        | Timestamp          | status(100) AND given(request.Timestamp) | ReturnedTimestamp(request)                           | | "RFC 3261 8.2.6.1" |
        | Contact            | status(200..=299) AND (request(INVITE), request(UPDATE), request(SUBSCRIBE), request(REFER)), status(101..=198) AND request(INVITE) AND NOT given(request.To.tag) | | | "RFC 3261 12.1.1" |
        |  .addr-spec        |                                       | any(dialog.local_target, sip_uri(host, any(port))) and sip_uri and SipsIfAsked(request.Request-Line.Request-URI) => contact | | |
        |                    | tcp AND NOT given(contact)            | any(dialog.local_target, "sip:{host}:{port?};transport=tcp") and sip_uri and SipsIfAsked(request.Request-Line.Request-URI) => contact | | |
        |                    | given(contact)                        | contact and sip_uri and SipsIfAsked(request.Request-Line.Request-URI) => contact | | |
        /// There may be no binding left to list. The builder grants the request's first Contact.
        | Contact            | request(REGISTER) AND status(200..=299) AND (has(Contact), given(expires)) |                    | | "RFC 3261 10.3"    |
        |  .addr-spec        |                                       | any(same_as_request) and every(NotRemoved(request)) => contact | |                    |
        |  .expires          |                                       | every(any(request.Contact.expires, request.Expires, 3600)) => expires | |      |
        |                    | given(expires)                        | expires and every(any) => expires                       | |                    |
        | Contact            | request(REGISTER) AND status(200..=299) AND NOT has(Contact) AND NOT given(expires) AND given(request.Contact) | build_only | | |
        |  .addr-spec        |                                       | same_as_request                                         | |                    |
        |  .expires          |                                       | any(request.Contact.expires, request.Expires, 3600)     | |                    |
        | Contact            | status(300..=399) AND given(moved_to) | moved_to => contact                                     | | "RFC 3261 21.3"    |
        | Contact            | request(MESSAGE) AND status(200..=299) | not_present                                            | | "RFC 3428 7"       |
        | Expires            | request(SUBSCRIBE) AND status(200..=299) |                                                      | | "RFC 6665 4.2.1.1" |
        |  .value            |                                       | any(request.Expires, 3600) and NotLengthened(request) => subscription_expires | |                    |
        |                    | given(expires)                        | expires => subscription_expires                         | |                    |
        | Require            |                                       |                                                         | | "RFC 3262 3"       |
        |  .option-tag       | Reliable, status(101..=199) AND (has(RSeq), has(Require."100rel")), status(101..=198) AND given(request.Require."100rel") | "100rel" | | |
        |                    | status(421)                           | any(option_tag)                                         | | "RFC 3261 21.4.16" |
        |                    | NOT Reliable AND status(100) AND has(Require."100rel") | without("100rel")                      |  |                   |
        | RSeq               | Reliable, status(101..=199) AND (has(RSeq), has(Require."100rel")), status(101..=198) AND given(request.Require."100rel") | dialog.next_rseq and non_zero and OfferedReliability(request) | | "RFC 3262 3" |
        | RSeq               | NOT Reliable AND status(100)          | not_present                                             | | "RFC 3262 3"       |
        | WWW-Authenticate   | status(401)                           |                                                         | | "RFC 3261 22"      |
        |  .auth-scheme      |                                       | every(ChallengeScheme())                                | |                    |
        |  .realm            |                                       | build_only(SendersDomain(request))                      | |                    |
        |                    | given(realm)                          | realm                                                   | |                    |
        |  .nonce            |                                       | build_only(any)                                         | |                    |
        | Proxy-Authenticate | status(407)                           |                                                         | | "RFC 3261 22"      |
        |  .auth-scheme      |                                       | every(ChallengeScheme())                                | |                    |
        |  .realm            |                                       | build_only(SendersDomain(request))                      | |                    |
        |                    | given(realm)                          | realm                                                   | |                    |
        |  .nonce            |                                       | build_only(any)                                         | |                    |
        /// This list and the next may be empty.
        | Allow              | status(405)                           |                                                         | | "RFC 3261 21.4.6"  |
        |  .method           |                                       | build_only(any(allow))                                  | |                    |
        | Accept             | status(415) AND NOT has(Accept-Encoding) AND NOT has(Accept-Language) |                         | | "RFC 3261 21.4.13" |
        |  .media-range      |                                       | build_only(any("application/sdp"))                      | |                    |
        | Unsupported        | status(420)                           | any(option_tag)                                         | | "RFC 3261 21.4.15" |
        | Min-Expires        | status(423)                           |                                                         | | "RFC 3261 10.3"    |
        |  .value            |                                       | any(min_expires) => min_expires                         | |                    |
        |                    | given(min_expires)                    | min_expires => min_expires                              | |                    |
        | Content-Type       | body                                  |                                                         | | "RFC 3261 20.15"   |
        | Content-Length     | tcp, udp(o)                           | body_length                                             | | "RFC 3261 20.14"   |
        | Message-body       |                                       |                                                         | |                    |
        |  .part(sdp)        | NOT given(sdp)                        | optional                                                | |                    |
        |                    | given(sdp)                            |                                                         | |                    |
        |   ..Content-Type   |                                       | "application/sdp"                                       | |                    |
        |   ..content        |                                       | any(sdp) => sdp                                         | |                    |
        |                    | given(sdp)                            | sdp => sdp                                              | |                    |
        |  .part(other)      | given(body)                           |                                                         | |                    |
        |   ..Content-Type   |                                       | content_type                                            | |                    |
        |   ..content        |                                       | any(body) and body                                      | |                    |
    }
}
