//! An error is reported once, where it stands, however many templates and functions build on it.

use sip_template::{sip_template, when};
use sip_templates_3gpp::msd::Msd;

struct Suite<'a> {
    case: Derived<'a>,
}

static TABLES: &[&sip_template::Table] = &[Base::TABLE, Third::TABLE];

sip_template! {
    pub inputs Lab { host: String, port: u16 }

    pub template Base uses Lab {
        conditions { A1, A2, A1 implies NOT A1 }
        inputs { msd: Msd }

        | Max-Forwards | A1 | 7068 => hops   | | |
        | Subjcet      |    | any => subject | | |
    }

    pub template Derived modifies Base {
        | Subject  |    | removed  | | |
        | Priority | A2 | "urgent" | | |
    }

    pub template Third modifies Derived {
        | Expires | A1 | "soon" | | |
    }
}

fn main() {
    let lab = Lab::new().host("ue.example").port(5060);
    let suite = Suite { case: when!(Derived: A2).setup(&lab) };
    let captures: DerivedCaptures<'_> = suite.case.check("").unwrap();
    println!("{:?} {:?} {:?}", captures.hops, captures.subject, TABLES);
    let _ = Third::select(&[Third::A1]).unwrap().length();
}
