//! The requests that need no dialog.

use super::values::{Registrar, RequestedExpiry, SubscribedEvent, TimeLeft};
use super::{Request, RequestWithContact};
use crate::digest::Digest;
use crate::sip_template;

sip_template! {
    /// The INVITE that starts a call.
    pub template Invite modifies RequestWithContact {
        source: "RFC 3261 13.2.1",

        conditions {
            /// The caller can take reliable provisional responses.
            Supports100rel,
        }

        | Request-Line |                   |             | |                    |
        |  .Method     |                   | "INVITE"    | |                    |
        | To           |                   |             | |                    |
        |  .tag        | NOT given(dialog) | not_present | | "RFC 3261 8.1.1.2" |
        | Require      |                   | removed     | |                    |
        | Supported    | Supports100rel    | "100rel"    | | "RFC 3262 4"       |
    }

    /// A REGISTER. The builder binds the sender's Contact to `from`, at the registrar of that domain.
    pub template Register modifies Request {
        source: "RFC 3261 10.2",

        conditions {
            /// It removes every binding of its address, with `Contact: *`.
            AllBindings,
        }

        inputs {
            /// The seconds that the binding is to last, or 0 to remove it. Without it 3600 is built.
            expires: u32,
        }

        | Request-Line        |                            |                                                    | |                    |
        |  .Method            |                            | "REGISTER"                                         | |                    |
        |  .Request-URI       |                            | Registrar(to, from) => request_uri                 | |                    |
        |                     | given(request_uri)         | request_uri and Registrar(to, from) => request_uri | |                    |
        | To                  |                            |                                                    | |                    |
        |  .addr-spec         |                            | any(from) and sip_uri => to                        | |                    |
        |                     | given(to)                  | to and sip_uri => to                               | |                    |
        |  .tag               |                            | not_present                                        | | "RFC 3261 8.1.1.2" |
        /// A REGISTER without Contact asks for the bindings.
        | Contact             |                            |                                                    | |                    |
        |  .addr-spec         |                            | build_only(sip_uri(host, any(port)))               | |                    |
        |                     | has(Contact) AND NOT given(contact) | any(sip_uri(host, any(port))) and RequestedExpiry(expires) | |   |
        |                     | has(Contact) AND NOT given(contact) AND tcp | any("sip:{host}:{port?};transport=tcp") and RequestedExpiry(expires) | | |
        |                     | given(contact)             | contact and RequestedExpiry(expires)               | |                    |
        |                     | override AllBindings       | "*"                                                | | "RFC 3261 10.2.2"  |
        |  .expires           | given(expires) AND has(Contact.expires) AND NOT has(Contact.entry(2)) | optional(expires) | |          |
        | Expires             |                            |                                                    | |                    |
        |  .value             |                            | build_only(3600)                                   | |                    |
        |                     | given(expires) AND NOT has(Contact.expires) | expires                           | |                    |
        |                     | override AllBindings       | 0                                                  | | "RFC 3261 10.2.2"  |
        | Authorization       | given(challenge)           |                                                    | |                    |
        |  .uri               |                            | any("{request_uri}", Registrar(to, from))          | |                    |
        |  .response          |                            | Digest(password)                                   | |                    |
        | Proxy-Authorization | given(proxy_challenge)     |                                                    | |                    |
        |  .uri               |                            | any("{request_uri}", Registrar(to, from))          | |                    |
        |  .response          |                            | Digest(password)                                   | |                    |
    }

    /// An OPTIONS, which asks what the other side can do.
    pub template Options modifies Request {
        source: "RFC 3261 11.1",

        | Request-Line | |           | | |
        |  .Method     | | "OPTIONS" | | |
    }

    /// A MESSAGE. Its text is the input `body`, whose type is `text/plain` unless `content_type` names another.
    pub template InstantMessage modifies Request {
        source: "RFC 3428 4",

        | Request-Line     |                         |                   | | |
        |  .Method         |                         | "MESSAGE"         | | |
        | Contact          |                         | not_present       | | |
        | Message-body     |                         |                   | | |
        |  .part(other)    | given(body)             |                   | | |
        |   ..Content-Type | NOT given(content_type) | any("text/plain") | | |
    }

    /// A SUBSCRIBE.
    pub template Subscribe modifies RequestWithContact {
        source: "RFC 6665 4.1.2",

        inputs {
            /// The event package, such as `presence`.
            event: HeaderValue,
            /// The seconds that the subscription is to last, or 0 to end it.
            expires: u32,
        }

        | Request-Line |                |                     | | |
        |  .Method     |                | "SUBSCRIBE"         | | |
        | Event        |                |                     | | |
        |  .event-type |                | any(event) => event | | |
        |              | given(event)   | event => event      | | |
        | Expires      | given(expires) | expires             | | |
    }

    /// A NOTIFY.
    pub template Notify modifies RequestWithContact {
        source: "RFC 6665 4.2.2",

        conditions {
            /// The SUBSCRIBE may have reached several notifiers, so a new tag in From starts a dialog of its own.
            Forked,
        }

        inputs {
            /// The event package, such as `presence`.
            event: HeaderValue,
            /// The Subscription-State, such as `terminated;reason=timeout`. Without it `active;expires=3600` is built.
            state: HeaderValue,
        }

        | Request-Line       |              |                                     | | |
        |  .Method           |              | "NOTIFY"                            | | |
        | From               |              |                                     | | |
        |  .tag              | Forked AND NOT given(from_tag) | any(dialog.local_tag, id) => from_tag | | |
        | Event              |              |                                     | | |
        |  .event-type       |              | any(event) and SubscribedEvent() => event | | |
        |                    | given(event) | event and SubscribedEvent() => event | | |
        | Subscription-State |              |                                     | | |
        |  .value            |              | any("active;expires=3600") and TimeLeft() => state | | |
        |                    | given(state) | state => state                      | | |
    }

    /// A REFER, which asks the other side to contact a third.
    pub template Refer modifies RequestWithContact {
        source: "RFC 3515 2.4.1",

        inputs {
            /// Whom to contact.
            refer_to: Uri,
        }

        | Request-Line |                 |                           | | |
        |  .Method     |                 | "REFER"                   | | |
        | Refer-To     |                 |                           | | |
        |  .addr-spec  |                 | any(refer_to) => refer_to | | |
        |              | given(refer_to) | refer_to => refer_to      | | |
    }
}
