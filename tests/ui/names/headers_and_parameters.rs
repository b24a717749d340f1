//! Unknown names. The rows under a wrong name add no errors, and extensions go in quotes.

use sip_template::sip_template;

sip_template! {
    template Invite {
        | Contcat      | |                  | | |
        |  .addr-spec  | | "sip:ue.example" | | |
        | X-Trace      | | "on"             | | |
        | "X-Accepted" | | "on"             | | |
        | Via          | |                  | | |
        |  .sent_by    | | "ue.example"     | | |
        |  .keep       | | flag             | | |
        |  ."alias"    | | flag             | | |
        | Supported    | |                  | | |
        |  .tag        | | "100rel"         | | |
        |   ..deeper   | | "timer"          | | |
    }
}

fn main() {}
