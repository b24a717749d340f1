use sip_template::sip_template;

sip_template! {
    template Copies {
        check_only,
        inputs { first: SipMessage, name: Text }

        | Subject       | | same_as(frist)                 | | |
        | Organization  | | name.Subject                   | | |
        | Call-ID       | | first                          | | |
        | Expires       | | first.Contact.expire           | | |
        | Priority      | | same_as(first) + 1             | | |
        | Max-Forwards  | | same_as(first.From.tag)        | | |
        | other-headers | | any                            | | |
    }

    template Facts {
        check_only,
        | Status-Line   |                    |     | | |
        |  .Status-Code | status(200)        | 200 | | |
        | Subject       | status(2xx)        | any | | |
        | Expires       | has(Contakt)       | any | | |
        | Allow         | status(401) AND status(407) | "INFO" | | |
    }

    template Tie {
        check_only,
        | Status-Line |                   |     | | |
        | Subject     | status(100..=299) | "a" | | |
        |             | status(180..=399) | "b" | | |
    }

    template NoStatus {
        check_only,
        | Request-Line |             |     | | |
        | Subject      | status(200) | any | | |
    }
}

fn main() {}
