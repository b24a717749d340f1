//! Constant selections that break a relation or leave a choice open.

use sip_templates_3gpp::{MoInvite, when};

fn main() {
    let _ = when!(MoInvite: A1, A4, A5);
    let _ = when!(MoInvite: ImsSecurity);
    let _ = when!(MoInvite: A7, A2);
    let _ = when!(MoInvite);
}
