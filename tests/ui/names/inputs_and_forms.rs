//! Inputs, value forms and dialog fields that do not exist.

use sip_template::sip_template;

sip_template! {
    template Invite {
        check_only,
        inputs { ue_host: Host, callee: String, dialog: Text, port: u16 = 70000, type: Text }

        | Via          |                |                          | | |
        |  .sent-by    |                | host_port(ue_hots, 5060) | | |
        |  .via-branch |                | start_with("z9hG4bK")    | | |
        | To           |                | callee                   | | |
        |  .tag        |                | dialog.remote_tga        | | |
        | Route        |                | "<sip:{pcscf_host};lr>"  | | |
        | Max-Forwards |                | in_range(70)             | | |
        | Subject      | given(subject) | any                      | | |
        | Priority     |                | "{1e}"                   | | |
        | Call-ID      |                | any => match             | | |
    }
}

fn main() {}
