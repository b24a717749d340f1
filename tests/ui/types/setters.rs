//! A setter takes only what its input accepts.

use sip_template::sip_template;

sip_template! {
    template Register {
        check_only,
        inputs { port: u16, subject: Text, body: Bytes }
    }
}

fn main() {
    let _ = Register::new().port("5060");
    let _ = Register::new().subject(5);
    let _ = Register::new().prot(5060);
}
