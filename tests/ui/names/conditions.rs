//! Conditions that are undeclared, void or declared wrongly.

use sip_template::sip_template;

sip_template! {
    template Invite {
        check_only,
        conditions { A1 as ImsSecurity, A2 as Giba, A9 void, A1, udp, select, A2 implies A77 }

        | Supported    |                |             | | |
        |  .option-tag | A9             | "100rel"    | | |
        |              | ImsSecurty     | "sec-agree" | | |
        |              | A1 AND MCVIDEO | "timer"     | | |
        |              | A1 and A2      | "gruu"      | | |
        |              | A2(O)          | "path"      | | |
        |              | tcp            | "outbound"  | | |
        |              | reqest(INVITE) | "replaces"  | | |
    }
}

fn main() {}
