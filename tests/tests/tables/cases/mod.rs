//! The cases of every table.

mod common;
mod dialog;
mod disguises;
mod ecall_info;
mod emergency_invite;
mod fine_print;
mod forwarded;
pub mod ims_register;
mod ims_session;
mod invite;
mod near_misses;
mod ok;
mod plain_requests;
mod plain_responses;
mod rfc;
pub mod samples;

use crate::suite::{Case, Suite};

pub fn all() -> Vec<Case> {
    let mut suite = Suite::default();
    for add in [
        invite::add,
        emergency_invite::add,
        ok::add,
        ecall_info::add,
        rfc::add,
        near_misses::add,
        disguises::add,
        dialog::add,
        fine_print::add,
    ] {
        add(&mut suite);
    }
    for add in [plain_requests::add, plain_responses::add, forwarded::add, ims_register::add, ims_session::add] {
        add(&mut suite);
    }
    suite.0
}
