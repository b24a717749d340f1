use sip_template::sip_template;

sip_template! {
    template MissingDot {
        check_only,
        | From       | |         | | |
        |  .addr-spec | | "sip:a" | | |
        | tag        | | any     | | |
    }

    template DoubleBar {
        check_only,
        conditions { A1, A2 }
        | Subject | A1 || A2 | "a" | | |
        | Allow   | A1 && A2 | "INFO" | | |
    }

    template Unquoted {
        check_only,
        | Require      | | sec-agree       | | |
        | Content-Type | | application/sdp | | |
    }
}

fn main() {}
