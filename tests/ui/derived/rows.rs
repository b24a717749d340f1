//! The rows of a derived template are proved with those that it inherits from another crate.

use sip_templates_3gpp::{MoInvite, sip_template};

sip_template! {
    template Exceptions modifies MoInvite {
        conditions { A1, B1, B1 implies A4 AND A5 }

        | Supported    |           |                   | | |
        |  .option-tag |           | removed("100rle") | | |
        | Subject      |           | removed           | | |
        | Accept       | A5 AND A6 | "text/plain"      | | |
    }

    template Ties modifies MoInvite {
        | Max-Forwards |    |    | | |
        |  .value      | A3 | 10 | | |
        |              | A8 | 20 | | |
    }

    template Uses uses MoInvite {}
}

fn main() {}
