//! The passing messages that several tables' cases start from.

use sip_template::Party::{Callee, Caller};

use crate::sample::Sample;
use sip_template_tests::printed::printed;

pub fn voice_call() -> Sample {
    Sample::new("A.2.1", "A1 A3 A4 A10 A11 A12 A13 A14 A16 A18 A22 A23 A26", printed!("voice_call"))
}

pub fn giba_call() -> Sample {
    Sample::new("A.2.1", "A2 A4", printed!("giba_call")).input("transport", "tcp")
}

pub fn digest_call() -> Sample {
    Sample::new("A.2.1", "A17 A4", printed!("digest_call"))
}

pub fn unregistered_call() -> Sample {
    Sample::new("A.2.1", "A6 A8", printed!("unregistered_call"))
}

pub fn ecall() -> Sample {
    Sample::new("A.2.1", "A7 A8 A20", printed!("ecall"))
}

pub fn re_invite() -> Sample {
    Sample::new("A.2.1", "A1 A5", printed!("re_invite")).after(&[&voice_call(), &ss_ok()], Caller)
}

pub fn bye() -> Sample {
    Sample::new("Bye", "Ue", printed!("bye")).after(&[&voice_call(), &ss_ok()], Caller)
}

pub fn cancel() -> Sample {
    Sample::new("Cancel", "", printed!("cancel")).answering(&voice_call())
}

pub fn progress() -> Sample {
    let progress = Sample::new("Response", "Network Reliable", printed!("progress"));
    progress.input("status", "183").answering(&voice_call()).after(&[&voice_call()], Callee)
}

pub fn ss_ok() -> Sample {
    Sample::new("A.3.1", "A1 A18 A19", printed!("ss_ok")).answering(&voice_call())
}

pub fn ecall_ok() -> Sample {
    Sample::new("A.3.1", "A1 A6 A13", printed!("ecall_ok")).answering(&ecall())
}

/// The network's INVITE to the UE.
pub fn incoming_call() -> Sample {
    Sample::new("ReInvite", "Network", printed!("incoming_call"))
}

pub fn ue_ok() -> Sample {
    Sample::new("A.3.1", "A2 A15 A16 A18 A20", printed!("ue_ok")).answering(&incoming_call())
}

pub fn ask_info() -> Sample {
    Sample::new("A.2.20", "", printed!("ask_info")).after(&[&ecall(), &ecall_ok()], Callee)
}
