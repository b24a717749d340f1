//! 3GPP's SIP conformance tables, each as a builder and a matcher that never allocate.
//!
//! | Template | Table | Message |
//! |---|---|---|
//! | [`MoInvite`] | TS 34.229-1 A.2.1 | the UE's INVITE |
//! | [`Ok200`] | TS 34.229-1 A.3.1 | the 200 OK of either side |
//! | [`MtEcallInfo`] | TS 34.229-1 A.2.20 | the PSAP's INFO in an eCall |
//! | [`MoEcallInfo`] | TS 34.229-1 A.2.19 | the vehicle's INFO in an eCall |
//! | [`McInfo`] | TS 36.579-1 Table 5.5.2.4-1 | the network's signed INFO in a mission-critical call |
//!
//! Each one's page shows its table, with every departure from the print beside its row. [`ecall`] has the steps of
//! the eCall procedure, [`ims`] those of a registration, and [`rfc`] those of a call that have no table here.
//!
//! State the [`Setup`] once, choose a table's conditions with [`when!`], then build or check:
//!
//! ```
//! use sip_templates_3gpp::{MoInvite, Setup, when};
//! # let invite = include_bytes!("../examples/invite.sip");
//!
//! let setup = Setup::new().ue_host("192.0.2.10").ue_protected_port(5062);
//! let report = when!(MoInvite: ImsSecurity, Initial).setup(&setup).report(invite);
//!
//! assert!(report.to_string().starts_with("\
//! FAIL Via/sent-by  (TS 34.229-1 A.2.1, when A1,A7; RFC 3261)
//!   expected  port 5062 (ue_protected_port)
//!   line 2    Via: SIP/2.0/UDP 192.0.2.10:5064;branch=z9hG4bK74b
//!                                         ^^^^"));
//! ```
//!
//! [`sip_template`](mod@sip_template) is re-exported, with its features. `trace` also adds `judge`. Its
//! [guide](https://docs.rs/sip-template/latest/sip_template/manual/guide/) goes through the tasks.
#![no_std]

#[cfg(any(feature = "agent", feature = "trace"))]
extern crate std;

#[cfg(feature = "agent")]
pub mod agent;
pub mod aka;
pub mod ecall;
pub mod ims;
#[cfg(feature = "trace")]
pub mod judge;
pub mod msd;
pub mod rfc;
mod setup;
mod tables;
pub mod values;

#[doc(no_inline)]
pub use ::sip_template::{
    self, Dialog, Ids, Message, Registration, Release, Transport, Verdict, assert_sip, sip_template, when,
};

pub use self::setup::Setup;
pub use self::tables::a_2_1::{MoInvite, MoInviteCaptures};
pub use self::tables::a_2_19::{MoEcallInfo, MoEcallInfoCaptures};
pub use self::tables::a_2_20::{MtEcallInfo, MtEcallInfoCaptures};
pub use self::tables::a_3_1::{Ok200, Ok200Captures};
pub use self::tables::t_5_5_2_4_1::{McInfo, McInfoCaptures};

/// Every template of this crate: 3GPP's tables, then the eCall procedure's messages, the IMS ones and the RFC ones.
pub static TABLES: &[&sip_template::Table] = &[
    MoInvite::TABLE,
    MoEcallInfo::TABLE,
    MtEcallInfo::TABLE,
    Ok200::TABLE,
    McInfo::TABLE,
    ecall::EcallInvite::TABLE,
    ecall::EcallOk::TABLE,
    ims::ImsRegister::TABLE,
    ims::ImsChallenge::TABLE,
    ims::ImsRegistered::TABLE,
    ims::ImsSubscribe::TABLE,
    ims::ImsNotify::TABLE,
    ims::ImsInvite::TABLE,
    ims::ImsRequest::TABLE,
    ims::ImsBye::TABLE,
    ims::ImsUpdate::TABLE,
    rfc::Request::TABLE,
    rfc::Ack::TABLE,
    rfc::Bye::TABLE,
    rfc::Prack::TABLE,
    rfc::Update::TABLE,
    rfc::ReInvite::TABLE,
    rfc::Cancel::TABLE,
    rfc::AckOfFailure::TABLE,
    rfc::Response::TABLE,
];

/// The table of this clause or name, in any case: `A.2.1`, `5.5.2.4-1` or `MoInvite`.
pub fn table(name: &str) -> Option<&'static sip_template::Table> {
    TABLES.iter().copied().find(|table| table.is_named(name))
}
