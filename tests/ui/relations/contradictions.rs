//! Relations that leave no selection, or a condition that can never hold.

use sip_template::sip_template;

sip_template! {
    template NoSelection {
        check_only,
        conditions {
            A1, A2, A3,
            exactly_one(A1, A2),
            A3 implies A1,
            (A1, A2) implies A1 AND A2,
        }
    }

    template DeadCondition {
        check_only,
        conditions {
            A4, A5, A6, A7,
            exactly_one(A4, A5),
            A6 implies A4,
            at_most_one(A6, A7),
            A6 implies A5,
            at_most_one(A7, A7),
        }
    }
}

fn main() {}
