//! The tables.
#![no_std]

pub mod ecall;
pub mod msd;
pub mod rfc;
mod setup;
mod tables;
pub mod values;

#[doc(no_inline)]
pub use ::sip_template::{self, Dialog, Ids, Message, Release, Transport, Verdict, assert_sip, sip_template, when};

pub use self::setup::Setup;
pub use self::tables::a_2_1::{MoInvite, MoInviteCaptures};
pub use self::tables::a_2_19::{MoEcallInfo, MoEcallInfoCaptures};
pub use self::tables::a_2_20::{MtEcallInfo, MtEcallInfoCaptures};
pub use self::tables::a_3_1::{Ok200, Ok200Captures};
pub use self::tables::t_5_5_2_4_1::{McInfo, McInfoCaptures};

/// Every template of this crate: 3GPP's tables, then the eCall procedure's messages and the plain RFC ones.
pub static TABLES: &[&sip_template::Table] = &[
    MoInvite::TABLE,
    MoEcallInfo::TABLE,
    MtEcallInfo::TABLE,
    Ok200::TABLE,
    McInfo::TABLE,
    ecall::EcallInvite::TABLE,
    ecall::EcallOk::TABLE,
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
