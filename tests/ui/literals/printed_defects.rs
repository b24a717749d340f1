//! Literals of the printed tables that break their grammar.

use sip_template::sip_template;

sip_template! {
    template Invite {
        check_only,

        | Request-Line    | |                                   | | |
        |  .Method        | | "INVITE"                          | | |
        |  .Request-URI   | | "urn:service:sos:ecall.automatic" | | |
        | Route           | | "<sip:scscf.3gpp.orgf;lr"         | | |
        | Max-Forwards    | | 7068                              | | |
        | Call-Info       | |                                   | | |
        |  .cid URL       | | "test-info@3gpp.org"              | | |
        | CSeq            | |                                   | | |
        |  .method        | | "INFO"                            | | |
        | Message-body    | |                                   | | |
        |  .part(control) | |                                   | | |
        |   ..Content-ID  | | "test-info@3gpp.org"              | | |
    }
}

fn main() {}
