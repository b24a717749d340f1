//! A miscounted row spoils only itself: no false gap, and no row is taken for one of the header above.

use sip_template::sip_template;
use sip_templates_3gpp::values::ImeiUrn;

sip_template! {
    template Invite {
        inputs { imei: Text }

        | Request-Line | | | | |
        | .Method | | "INVITE" | |
        | .Request-URI | | "sip:ss@ims.example" | | |
        | Via | | | | | |
        | .sent-by | | "ue.example" | | |
        | Contact | | | | |
        | .c-p-instance | | ImeiUrn(imei) => instance | |
        | To | | "sip:ss@ims.example" | | "RFC 3261"
        | Max-Forwards | | 7068 | | RFC 3261 |
        | Subject | | "a" "b" | | |
    }
}

fn main() {
    let _ = Invite::new().imei("35209900-176148-0").check("").unwrap().instance;
}
