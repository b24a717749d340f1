//! A.2.1's Contact rows as printed leave out A17.

use sip_template::sip_template;

sip_template! {
    template Invite {
        conditions {
            A1, A2, A4, A5, A6, A7, A15, A17, A19,
            exactly_one(A4, A5),
            at_most_one(A1, A2, A17),
            at_least_one(A1, A2, A17, A6),
            at_most_one(A6, A7, A19),
            (A6, A7, A19) implies A4,
            A7 implies A1,
            A19 implies A2,
        }
        inputs { ue_host: Host, protected_port: u16, unprotected_port: u16, public_gruu: Uri }

        | Request-Line  |                         |                                          | | |
        |  .Method      |                         | "INVITE"                                 | | |
        |  .Request-URI |                         | "sip:ss@ims.example"                     | | |
        | Via           |                         | "SIP/2.0/UDP ue.example;branch=z9hG4bK1" | | |
        | From          |                         | "sip:ue@ims.example"                     | | |
        |  .tag         |                         | any                                      | | |
        | To            |                         | "sip:ss@ims.example"                     | | |
        | Call-ID       |                         | any                                      | | |
        | CSeq          |                         |                                          | | |
        |  .value       |                         | 1                                        | | |
        |  .method      |                         | "INVITE"                                 | | |
        | Max-Forwards  |                         | 70                                       | | |
        | Contact       |                         |                                          | | |
        |  .addr-spec   | (A1 OR A7) AND NOT A15  | sip_uri(ue_host, protected_port)         | | |
        |               | (A2 OR A19) AND NOT A15 | sip_uri(ue_host, unprotected_port)       | | |
        |               | A15 AND NOT A6          | public_gruu                              | | |
        |               | override A6             | sip_uri(ip(ue_host), unprotected_port)   | | |
    }
}

fn main() {}
