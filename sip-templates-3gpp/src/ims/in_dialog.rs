//! Requests within a dialog, with the headers of IMS security.

use sip_template::sip_template;

use crate::rfc::{Bye, Request, Update};
use crate::values::AccessInfo;

sip_template! {
    /// A request of any method within a dialog.
    ///
    /// **This is not a 3GPP table.** Each row cites what it rests on. A reference with (m) is from memory, and was not
    /// compared with the text.
    pub template ImsRequest modifies Request {
        | Require               | Ue AND NOT Unprotected | "sec-agree"                    | | "RFC 3329 2.3.1"       |
        | Proxy-Require         | Ue AND NOT Unprotected | "sec-agree"                    | | "RFC 3329 2.3.1"       |
        | Security-Verify       | Ue AND NOT Unprotected | security_server                | | "RFC 3329 2.3.1"       |
        | P-Access-Network-Info | Ue AND NOT Unprotected | every(AccessInfo(access_info)) | | "TS 24.229 5.1.2A (m)" |
    }

    /// The BYE that ends a call.
    ///
    /// **This is not a 3GPP table.** Each row cites what it rests on. A reference with (m) is from memory, and was not
    /// compared with the text.
    pub template ImsBye modifies Bye {
        | Require               | Ue AND NOT Unprotected | "sec-agree"                    | | "RFC 3329 2.3.1"       |
        | Proxy-Require         | Ue AND NOT Unprotected | "sec-agree"                    | | "RFC 3329 2.3.1"       |
        | Security-Verify       | Ue AND NOT Unprotected | security_server                | | "RFC 3329 2.3.1"       |
        | P-Access-Network-Info | Ue AND NOT Unprotected | every(AccessInfo(access_info)) | | "TS 24.229 5.1.2A (m)" |
    }

    /// An UPDATE, which may change the session and the sender's Contact.
    ///
    /// **This is not a 3GPP table.** Each row cites what it rests on. A reference with (m) is from memory, and was not
    /// compared with the text.
    pub template ImsUpdate modifies Update {
        | Require               | Ue AND NOT Unprotected | "sec-agree"                    | | "RFC 3329 2.3.1"       |
        | Proxy-Require         | Ue AND NOT Unprotected | "sec-agree"                    | | "RFC 3329 2.3.1"       |
        | Security-Verify       | Ue AND NOT Unprotected | security_server                | | "RFC 3329 2.3.1"       |
        | P-Access-Network-Info | Ue AND NOT Unprotected | every(AccessInfo(access_info)) | | "TS 24.229 5.1.2A (m)" |
    }
}
