//! A call to the UE.

use sip_template::plain::Invite;
use sip_template::sip_template;

use crate::Setup;
use crate::values::RegisteredIdentity;

sip_template! {
    /// The network's INVITE that starts a call, as it reaches the UE. The caller is `from`, or else `callee_uri`.
    ///
    /// **This is not a 3GPP table.** Each row cites what it rests on. A reference with (m) is from memory, and was not
    /// compared with the text.
    pub template ImsInvite modifies Invite uses Setup {
        conditions {
            /// The UE has no IMS security, so both sides use their unprotected ports.
            Unprotected,
        }

        | Request-Line        |                    |                                                         | |                       |
        /// It is the Contact that the UE has registered.
        |  .Request-URI       |                    | any(register_request.Contact.addr-spec, sip_uri(ue_host, ue_protected_port)) and sip_uri(ip_or_fqdn(ue_host), ue_protected_port) => request_uri | | "RFC 3261 16.5" |
        |                     | Unprotected        | any(register_request.Contact.addr-spec, sip_uri(ue_host, ue_unprotected_port)) and sip_uri(ip_or_fqdn(ue_host), ue_unprotected_port) => request_uri | | "RFC 3261 16.5" |
        | Via                 |                    |                                                         | |                       |
        |  .sent-by           |                    | build_only(host_port(pcscf_host, pcscf_protected_port)) | |                       |
        |                     | Unprotected        | build_only(host_port(pcscf_host, pcscf_unprotected_port)) | |                     |
        |  .response-port     |                    | removed                                                 | |                       |
        | Route               |                    | not_present                                             | | "RFC 3261 16.4"       |
        /// The P-CSCF stays in the dialog.
        | Record-Route        |                    |                                                         | | "TS 24.229 5.2.6 (m)" |
        |  .rec-route         |                    | any("<sip:{pcscf_host}:{pcscf_protected_port};lr>")     | |                       |
        |                     | Unprotected        | any("<sip:{pcscf_host}:{pcscf_unprotected_port};lr>")   | |                       |
        | From                |                    |                                                         | |                       |
        |  .addr-spec         | NOT given(from)    | any(callee_uri) => from                                 | |                       |
        | To                  |                    |                                                         | |                       |
        |  .addr-spec         | NOT given(to)      | any(RegisteredIdentity(public_identities)) => to        | |                       |
        | Contact             |                    |                                                         | |                       |
        |  .addr-spec         | NOT given(contact) | any(callee_contact_uri, sip_uri(pcscf_host, any)) and sip_uri => contact | |      |
        | P-Called-Party-ID   |                    | build_only(any(to, RegisteredIdentity(public_identities))) | | "RFC 7315 4.2"     |
        | P-Asserted-Identity |                    | build_only(any(from, callee_uri))                       | | "RFC 3325"            |
    }
}
