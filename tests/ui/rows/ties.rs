//! Rows of A.2.1 without the `override` marks that the print lacks. Each tie is shown at both rows.

use sip_template::sip_template;

sip_template! {
    template Invite {
        check_only,
        conditions { A1, A2, A6, A7, A25, at_most_one(A1, A2), at_most_one(A6, A7), A7 implies A1 }
        inputs { transport: Transport }

        | Request-Line  |            |                        |        | |
        |  .Request-URI | A6,A7      | "urn:service:sos"      |        | |
        |               | A25        | "sip:test@ims.example" | Rel-14 | |
        | Via           |            |                        |        | |
        |  .sent-by     | A1,A7      | "ue.example:5064"      |        | |
        |               | A6 AND tcp | "ue.example:5062"      |        | |
        | Require       | A1,A7      |                        |        | |
        |               | A6         | not_present            |        | |
        |  .option-tag  |            | "sec-agree"            |        | |
        | Supported     |            |                        |        | |
        |  .option-tag  | A2         | "timer"                |        | |
        |               | A25        | without("timer")       |        | |
    }
}

fn main() {}
