//! Rel tags that name no release.

use sip_template::sip_template;

sip_template! {
    template Info {
        since: Rel-3,
        check_only,

        | Recv-Info | | "a"          | Rel14  | |
        | Accept    | | "text/plain" | Rel-99 | |
        | Supported | | "timer"      | 14     | |
        | Require   | | "timer"      | "RFC 4028" | |
    }
}

fn main() {}
