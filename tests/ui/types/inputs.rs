//! Inputs of the wrong type for their field.

use sip_template::sip_template;

sip_template! {
    template Invite {
        check_only,
        inputs { name: Text, callee: Uri, port: u16, password: Password }

        | Via          | |                         | | |
        |  .sent-by    | | host_port(name, callee) | | |
        | To           | | port                    | | |
        | Route        | | callee                  | | |
        | Max-Forwards | | name                    | | |
        | Subject      | | password                | | |
        | Call-ID      | | dialog.route_set        | | |
    }
}

fn main() {}
