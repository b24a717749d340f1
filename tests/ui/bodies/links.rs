//! Links that lead to no part, always or under some selection.

use sip_template::sip_template;

sip_template! {
    template Ok200 {
        check_only,
        conditions { A12, A13 }

        | Call-Info        |     |                       | | |
        |  .entry(1)       |     | "<cid:psap@3gpp.org>" | | |
        |  .entry(2)       |     | cid(contorl)          | | |
        |  .entry(3)       | A12 | cid(control)          | | |
        | Message-body     |     |                       | | |
        |  .part(control)  | A13 |                       | | |
        |   ..Content-ID   |     | "<control@3gpp.org>"  | | |
        |  .part(location) |     | not_present           | | |
    }
}

fn main() {}
