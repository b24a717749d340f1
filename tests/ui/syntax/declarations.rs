//! What a malformed declaration would have declared is not missed, by the rows or by other code.

use sip_template::{sip_template, when};

sip_template! {
    template Commas {
        check_only,
        conditions { A1 as Secure A2 as Plain, exactly_one() }
        inputs { subject: Text priority: Text }

        | Subject  | A1    | subject  | | |
        | Priority | Plain | priority | | |
    }

    template Settings {
        source: 3,
        condition { A1 }

        | Subject | A1 | "hello" | | |
    }

    tempalte Keyword {}
}

fn main() {
    let _ = when!(Commas: Plain).priority("urgent");
    let _ = when!(Settings: A1);
}
