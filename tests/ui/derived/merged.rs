//! Exceptions that are sound by themselves, and break the table that they modify.

use sip_templates_3gpp::{MoInvite, sip_template};

sip_template! {
    template NoContact modifies MoInvite {
        | Contact | A17 | not_present | | |
    }

    template NoMsd modifies MoInvite {
        | Message-body |     |             | | |
        |  .part(msd)  | A21 | not_present | | |
    }

    template SecondPart modifies MoInvite {
        | Message-body     | |              | | |
        |  .part(note)     | | "hello"      | | |
        |   ..Content-Type | | "text/plain" | | |
    }

    template Base {
        check_only,
        conditions { A1, A2 }

        | Subject | NOT (A1 AND A2) |       | | |
        |  .value | A1              | "one" | | |
        |         | A2              | "two" | | |
    }

    template Wider modifies Base {
        | Subject | | | | |
    }
}

fn main() {}
