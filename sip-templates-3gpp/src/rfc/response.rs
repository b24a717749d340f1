use sip_template::plain::values::{SipsIfAsked, UsualReason};
use sip_template::{plain, sip_template};

use crate::Setup;

sip_template! {
    /// A response with any status, to any request.
    ///
    /// What it must hold follows from its status and from the request: Contact and Record-Route where it makes a
    /// dialog, the challenge of a 401, the bindings in the answer to a REGISTER.
    pub template Response modifies plain::Response uses Setup {
        source: "RFC 3261 8.2.6",

        conditions {
            /// The UE sends it.
            Ue,
            /// The network side sends it.
            Network,
            /// The sender has no IMS security, so it names its unprotected port.
            Unprotected,
            /// It is 100 Trying. The input `status` can say the same.
            Trying,
            /// It has a Contact, even where its status and the request's method do not ask for one.
            WithContact,

            exactly_one(Ue, Network),
            at_most_one(Trying, WithContact),
            Reliable implies WithContact,
        }

        inputs {
            /// The Record-Route of a network side that plays the proxies too. Without it the request's is echoed.
            proxies: Routes,
        }

        | Status-Line     |                    |                                          | |                   |
        |  .Status-Code   |                    | status => status                         | |                   |
        |                 | Trying             | 100 => status                            | |                   |
        |                 | WithContact        | status and in_range(101..=299) => status | |                   |
        |                 | Reliable           | status and in_range(101..=199) => status | | "RFC 3262"        |
        |  .Reason-Phrase |                    | any(reason, UsualReason()) => reason     | |                   |
        | Record-Route    |                    |                                          | | "RFC 3261 12.1.1" |
        |  .rec-route     | NOT given(request.To.tag) AND (request(INVITE) AND status(101..=198) OR (request(INVITE) OR request(SUBSCRIBE) OR request(REFER)) AND status(200..=299)) | same_as_request | | |
        |                 | request(INVITE) AND status(101..=299) AND given(request.To.tag) | build_only(same_as_request) | | |
        |                 | override given(proxies) AND status(101..=299) AND (request(INVITE), request(SUBSCRIBE), request(REFER)) | proxies | | |
        | To              |                    |                                          | |                   |
        /// No proxy forks behind a UE, so it keeps the tag that it has answered with.
        |  .tag           | Ue AND given(dialog.local_tag) AND NOT request(CANCEL) AND NOT given(to_tag) AND NOT status(100) | same_as_request_or(dialog.local_tag) => to_tag | | "RFC 3261 8.2.6.2" |
        | Contact         | WithContact AND NOT request(REGISTER), status(200..=299) AND (request(INVITE), request(UPDATE), request(SUBSCRIBE), request(REFER)), status(101..=198) AND request(INVITE) AND NOT given(request.To.tag) | | | "RFC 3261 12.1.1" |
        |  .addr-spec     | Ue                 | any(contact, dialog.local_target, sip_uri(ue_host, ue_protected_port)) and sip_uri and SipsIfAsked(request.Request-Line.Request-URI) => contact | | |
        |                 | Ue AND Unprotected | any(contact, dialog.local_target, sip_uri(ue_host, ue_unprotected_port)) and sip_uri and SipsIfAsked(request.Request-Line.Request-URI) => contact | | |
        |                 | Network            | any(contact, dialog.local_target, callee_contact_uri) and sip_uri and SipsIfAsked(request.Request-Line.Request-URI) => contact | | |
        | Message-body    |                    |                                          | |                   |
        |  .part(sdp)     |                    | optional                                 | |                   |
        |   ..content     |                    | any(sdp) => sdp                          | |                   |
    }
}
