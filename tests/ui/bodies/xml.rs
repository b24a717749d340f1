//! XML that is not well-formed, as A.2.19 and A.2.20 print it.

use sip_template::sip_template;

sip_template! {
    template Info {
        check_only,
        conditions { A1, A2, A3, A4, exactly_one(A1, A2, A3, A4) }

        | Message-body    |    |                                                                | | |
        |  .part(control) |    |                                                                | | |
        |   ..content     | A1 | xml("<EmergencyCallData.Control></EmergencyCallData.control>") | | |
        |                 | A2 | xml("<ack received=true/>")                                    | | |
        |                 | A3 | xml("<ack><actionResult/>")                                    | | |
        |                 | A4 | xml("<e:ack/>")                                                | | |
    }
}

fn main() {}
