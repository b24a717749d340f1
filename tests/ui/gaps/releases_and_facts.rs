//! Gaps that only an older release or one transport has, and headers with no row at all.

use sip_template::sip_template;

sip_template! {
    template Info {
        conditions { A1 }
        inputs { transport: Transport }

        | Request-Line    |     |                                |        | |
        |  .Method        |     | "INFO"                         |        | |
        |  .Request-URI   |     | "urn:service:sos.ecall.manual" | Rel-14 | |
        | Via             |     |                                |        | |
        |  .sent-protocol | udp | "SIP/2.0/UDP"                  |        | |
        |  .sent-by       |     | "ue.example"                   |        | |
        |  .via-branch    |     | any                            |        | |
        | From            |     | "sip:ue@ims.example"           |        | |
        |  .tag           |     | any                            |        | |
        |                 | A1  | not_present                    |        | |
        | To              |     | "sip:ss@ims.example"           |        | |
        | Call-ID         |     | any                            |        | |
        |                 | A1  | not_present                    |        | |
        | Subject         |     | any                            |        | |
    }
}

fn main() {}
