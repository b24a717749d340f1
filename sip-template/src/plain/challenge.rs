//! The responses that ask for credentials.

use super::Response;
use super::values::{ChallengeScheme, SendersDomain};
use crate::sip_template;

sip_template! {
    /// A 401 with a Digest challenge. A request answers it if it is the set-up's `challenge`.
    pub template Challenge modifies Response {
        source: "RFC 3261 22.2",

        conditions {
            /// It offers no `qop`, as a server of RFC 2069 does.
            WithoutQop,
        }

        inputs {
            /// The nonce. Without it a new one is built.
            nonce: Text,
            /// The `qop` options, such as `auth,auth-int`. Without it `auth` is built.
            qop: Text,
            /// The algorithm, such as `SHA-256`.
            algorithm: Text,
            /// What the client is to return unchanged.
            opaque: Text,
        }

        | Status-Line      |                               |                                       | | |
        |  .Status-Code    |                               | 401 => status                         | | |
        | WWW-Authenticate |                               |                                       | | |
        |  .auth-scheme    |                               | "Digest" and every(ChallengeScheme()) | | |
        |  .realm          |                               | any(SendersDomain(request)) => realm  | | |
        |                  | given(realm)                  | realm => realm                        | | |
        |  .nonce          |                               | any => nonce                          | | |
        |                  | given(nonce)                  | nonce => nonce                        | | |
        |  .qop-options    | NOT WithoutQop                | build_only("auth")                    | | |
        |                  | NOT WithoutQop AND given(qop) | qop                                   | | |
        |                  | WithoutQop                    | not_present                           | | |
        |  .algorithm      | given(algorithm)              | algorithm                             | | |
        |  .opaque         | given(opaque)                 | opaque                                | | |
    }

    /// A 407 with a Digest challenge. A request answers it if it is the set-up's `proxy_challenge`.
    pub template ProxyChallenge modifies Response {
        source: "RFC 3261 22.3",

        conditions {
            /// It offers no `qop`, as a server of RFC 2069 does.
            WithoutQop,
        }

        inputs {
            /// The nonce. Without it a new one is built.
            nonce: Text,
            /// The `qop` options, such as `auth,auth-int`. Without it `auth` is built.
            qop: Text,
            /// The algorithm, such as `SHA-256`.
            algorithm: Text,
            /// What the client is to return unchanged.
            opaque: Text,
        }

        | Status-Line        |                               |                                       | | |
        |  .Status-Code      |                               | 407 => status                         | | |
        | Proxy-Authenticate |                               |                                       | | |
        |  .auth-scheme      |                               | "Digest" and every(ChallengeScheme()) | | |
        |  .realm            |                               | any(SendersDomain(request)) => realm  | | |
        |                    | given(realm)                  | realm => realm                        | | |
        |  .nonce            |                               | any => nonce                          | | |
        |                    | given(nonce)                  | nonce => nonce                        | | |
        |  .qop-options      | NOT WithoutQop                | build_only("auth")                    | | |
        |                    | NOT WithoutQop AND given(qop) | qop                                   | | |
        |                    | WithoutQop                    | not_present                           | | |
        |  .algorithm        | given(algorithm)              | algorithm                             | | |
        |  .opaque           | given(opaque)                 | opaque                                | | |
    }
}
