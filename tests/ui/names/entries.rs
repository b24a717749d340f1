//! Rows about the values of a list, `Contact: *` and the fields of a dialog that fit only one place.

use sip_template::sip_template;

sip_template! {
    template Register {
        check_only,
        conditions { All }

        | Security-Client               |     |                           | | |
        |  .entries(ipsec-3gpp)         |     |                           | | |
        |  .entries("tls;q=0.1")        |     |                           | | |
        |  .entry("tls")                |     |                           | | |
        | Event                         |     |                           | | |
        |  .entry(1)                    |     | "reg"                     | | |
        | Path                          |     |                           | | |
        |  .entries("sip:p.example")    |     |                           | | |
        | Supported                     |     |                           | | |
        |  ."q"                         |     | any                       | | |
        | "Session-ID"                  |     | any                       | | |
        | Session-ID                    | All | any                       | | |
        | Contact                       |     |                           | | |
        |  .addr-spec                   | All | "*"                       | | |
        |                               |     | one_of("*", "sip:a")      | | |
        |  .expires                     |     | 0                         | | |
        | WWW-Authenticate              |     | dialog.invite_credentials | | |
        | Call-ID                       |     | dialog.new_branch         | | |
    }
}

fn main() {}
