//! No literal can add a line, a parameter or a second value.

use sip_template::sip_template;

sip_template! {
    template Invite {
        check_only,
        inputs { user: Text }

        | Subject        | | "hello\r\nX-Added: yes"    | | |
        | "X-Trace"      | | "on\n"                     | | |
        | From           | | "sip:{user}@ims.example\r" | | |
        |  .display-name | | "Alice\nBob"               | | |
        |  .tag          | | "a;b"                      | | |
        | Supported      | | "100rel, timer"            | | |
        | Via            | |                            | | |
        |  .via-branch   | | starts_with("z9hG4bK\r\n") | | |
    }
}

fn main() {}
