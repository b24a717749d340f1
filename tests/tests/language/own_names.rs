//! A template's own names win over those that its base, or a later release, brings.

use sip_template::{Verdict, sip_template, when};

sip_template! {
    inputs Lab { topic: Text }

    template Base uses Lab {
        check_only,
        conditions { Urgent }
        inputs { office: Text }

        | Subject      |        | topic => found | | |
        | Organization |        | office         | | |
        | Priority     | Urgent | "urgent"       | | |
    }

    template Own modifies Base {
        conditions { Urgent, office }
        inputs { topic: u32, strict: Text, same_as: Text, status: Text }

        | Expires    | Urgent | topic => found | | |
        | User-Agent | office | strict         | | |
        | Server     |        | same_as        | | |
        | "X-Status" |        | status         | | |
    }
}

#[test]
fn own_inputs_conditions_and_captures_win() {
    let message = "OPTIONS sip:b SIP/2.0\r\nSubject: lunch\r\nOrganization: o\r\nPriority: urgent\r\nExpires: 7\r\n\
        User-Agent: u\r\nServer: s\r\nX-Status: x\r\n\r\n";
    let lab = Lab::new().topic("lunch");
    let own = when!(Own: Urgent, office).setup(&lab).topic(7).strict("u").same_as("s").status("x");
    let mut case = sip_template::Template::case(&own);
    case.set("office", "o").unwrap();
    case.check(message).unwrap();
    for (right, wrong) in [("lunch", "dinner"), ("urgent", "normal"), ("7", "8"), (": u", ": v"), (": s", ": t")] {
        assert_eq!(case.report(&message.replace(right, wrong)).verdict(), Verdict::Fail, "{wrong}");
    }
    let _: fn(OwnCaptures<'_>) -> Option<u32> = |captures| captures.found;
}
