//! Value types with the wrong arguments are reported beside the errors of the table.

use sip_template::sip_template;
use sip_templates_3gpp::values::ImeiUrn;

sip_template! {
    template Invite {
        check_only,
        conditions { A1, A2, A3, exactly_one(A1, A2, A3) }
        inputs { imei: Text, port: u16 }

        | Contact        |    |               | | |
        |  .c-p-instance | A1 | ImeiUrn()     | | |
        |                | A2 | ImeiUrn(port) | | |
        |                | A3 | Unknown(imei) | | |
        | Max-Forwards   |    | 7068          | | |
    }
}

fn main() {}
