//! The messages of the eCall procedure (TS 34.229-1 C.47) that differ from the default tables.
//!
//! | Step | From | Template |
//! |---|---|---|
//! | INVITE with the MSD | vehicle | [`EcallInvite`] |
//! | 200 OK with the ack | PSAP | [`EcallOk`] |
//! | ACK | vehicle | [`rfc::Ack`](crate::rfc::Ack) |
//! | INFO that asks for data | PSAP | [`MtEcallInfo`](crate::MtEcallInfo) |
//! | INFO with the MSD or the refusal | vehicle | [`MoEcallInfo`](crate::MoEcallInfo) |
//! | BYE | PSAP | [`rfc::Bye`](crate::rfc::Bye) |
//! | 200 OK to each INFO and to the BYE | either | [`Ok200`] |

use sip_template::sip_template;

use crate::{MoInvite, Ok200};

sip_template! {
    /// The vehicle's INVITE in an eCall: A.2.1, with its SDP offer required.
    ///
    /// ```
    /// use sip_templates_3gpp::ecall::EcallInvite;
    /// use sip_templates_3gpp::when;
    ///
    /// let rows = when!(EcallInvite: EmergencyImsSecurity, ManualEcall).rows().to_string();
    /// assert!(rows.contains("urn:service:sos.ecall.manual"));
    /// ```
    pub template EcallInvite modifies MoInvite {
        source: "TS 34.229-1 C.47 INVITE",
        since: Rel-14,

        conditions { at_least_one(A20, A21, A25) }

        | Message-body | | | |            |
        |  .part(sdp)  | | | | "RFC 3261" |
    }

    /// The PSAP's 200 OK to an eCall: A.3.1, with its SDP answer required.
    ///
    /// ```
    /// use sip_templates_3gpp::ecall::EcallOk;
    /// use sip_templates_3gpp::when;
    ///
    /// let rows = when!(EcallOk: SsImsSecurity, Emergency, MsdReceived).rows().to_string();
    /// assert!(rows.contains("Message-body/sdp"));
    /// ```
    pub template EcallOk modifies Ok200 {
        source: "TS 34.229-1 C.47 200 OK",
        since: Rel-14,

        conditions { exactly_one(A13, A14) }

        | Message-body | | | |            |
        |  .part(sdp)  | | | | "RFC 3261" |
    }
}
