//! The two rows of A.3.1 that can never hold, as printed, and other ways to the same end.

use sip_template::sip_template;

sip_template! {
    template Ok200 {
        check_only,
        conditions {
            A1, A2, A5, A10, A11, A12, A14, A15, A16, A19,
            exactly_one(A10, A11),
            (A1, A19) implies A10,
            (A2, A5) implies A11,
            A12 implies A19,
            A14 implies A12,
        }

        | Contact         | A1,A2             |                     | | |
        |  .addr-spec     | A1                | "sip:ss.example"    | | |
        |                 | A1 AND A5         | dialog.local_target | | |
        |  .feature-param | A11 AND A14 AND (A15 OR A16) | "audio"  | | |
        |                 | NOT A1 AND NOT A2 | "video"             | | |
        | Accept          | A12 AND NOT A12   |                     | | |
        |  .media-range   |                   | "application/sdp"   | | |
        | Subject         | request(INVITE) AND request(BYE) | "hello" | | |
    }
}

fn main() {}
