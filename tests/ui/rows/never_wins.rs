//! Rows that are beaten wherever they apply.

use sip_template::sip_template;

sip_template! {
    template Invite {
        check_only,
        conditions { A4, A5, A6, exactly_one(A4, A5), A6 implies A4 }

        | Subject  |             |             | | |
        |  .value  |             | "default"   | | |
        |          | A4          | "initial"   | | |
        |          | A5          | "again"     | | |
        | Priority | A6          | "emergency" | | |
        |          | override A4 | "normal"    | | |
    }
}

fn main() {}
