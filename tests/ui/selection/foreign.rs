//! One table's condition given to another, and conditions that a table does not have.

use sip_template::{sip_template, when};

sip_template! {
    template Invite {
        check_only,
        conditions { A1 as Secure, A9 void }
    }

    template Answer {
        check_only,
        conditions { A1 }
    }
}

fn main() {
    let _ = Invite::select(&[Answer::A1]);
    let _ = when!(Invite: Secrue);
    let _ = when!(Invite: A9);
}
