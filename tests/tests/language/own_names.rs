//! A template's own names win over those that its base, or a later release, brings.

use sip_template::{Template, Verdict, sip_template, when};
use sip_templates_3gpp::{Setup, Transport, rfc};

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
    let mut case = Template::case(&own);
    case.set("office", "o").unwrap();
    case.check(message).unwrap();
    for (right, wrong) in [("lunch", "dinner"), ("urgent", "normal"), ("7", "8"), (": u", ": v"), (": s", ": t")] {
        assert_eq!(case.report(&message.replace(right, wrong)).verdict(), Verdict::Fail, "{wrong}");
    }
    let _: fn(OwnCaptures<'_>) -> Option<u32> = |captures| captures.found;
    assert_eq!(case.report(message).capture("found"), Some(&b"7"[..]));
}

/// A template whose inputs, whose conditions, and whose captures have these names, each with rows that read them.
macro_rules! namesakes {
    ($test:ident: $($name:ident $header:literal)*) => {
        #[test]
        fn $test() {
            sip_template! {
                template Inputs modifies rfc::Request {
                    check_only,
                    inputs { $($name: u32,)* }
                    $(| $header | given($name) | $name => $name | | |)*
                }

                template Conditions modifies rfc::Request {
                    check_only,
                    conditions { $($name,)* }
                    $(| $header | $name | "7" | | |)*
                }
            }

            let right = concat!("OPTIONS sip:b SIP/2.0\r\n", $($header, ": 7\r\n",)* "\r\n");
            let wrong = right.replace('7', "8");
            let (inputs, conditions) = (when!(Inputs: Ue)$(.$name(7))*, when!(Conditions: Ue $(, $name)*));
            for case in [Template::case(&inputs), Template::case(&conditions)] {
                let findings = |message| {
                    let report = case.report(message);
                    let own = report.findings().filter(|finding| finding.row().header().starts_with("X-"));
                    own.map(|finding| (finding.row().header(), finding.verdict())).collect::<Vec<_>>()
                };
                assert_eq!(findings(right), []);
                assert_eq!(findings(&wrong), [$(($header, Verdict::Fail)),*]);
            }
            $(
                let _: fn(InputsCaptures<'_>) -> Option<sip_template::Text<'_>> = |captures| captures.$name;
                assert_eq!(inputs.report(right).capture(stringify!($name)), Some(&b"7"[..]), stringify!($name));
            )*
        }
    };
}

namesakes! {
    own_names_win_over_methods_forms_and_facts:
    strict "X-a" build_and_capture "X-b" table "X-c" also_keeps "X-d" violations "X-e" violations_of "X-f"
    respellings "X-g" respellings_of "X-h" case "X-i" captures "X-j" part "X-k" same_as "X-l" ends_with "X-m" has "X-n"
    status "X-o" entry "X-p" new_branch "X-q" conditions "X-r"
}

namesakes! {
    own_names_win_over_inherited_and_shared_inputs_and_captures:
    aka_k "X-a" private_identity "X-b" register_request "X-c" ue_spi_c "X-d" register_expiry "X-e" to "X-f" from "X-g"
    request_uri "X-h" call_id "X-i" cseq "X-j" branch "X-k" host "X-l" challenge "X-m" password "X-n" route "X-o"
}

struct SipMessage;

impl sip_template::input::Content for SipMessage {
    fn write_to(&self, sink: &mut dyn sip_template::Sink) -> Result<(), &'static str> {
        sink.put(b"lunch");
        Ok(())
    }
}

#[test]
fn a_path_tells_an_own_type_from_a_built_in_one() {
    sip_template! {
        template Note {
            check_only,
            inputs { note: self::SipMessage }

            | Message-body     | |              | | |
            |  .part(note)     | |              | | |
            |   ..Content-Type | | "text/plain" | | |
            |   ..content      | | note         | | |
        }
    }

    let verdict = |body| {
        Note::new().note(&SipMessage).report(&format!("INFO sip:b SIP/2.0\r\nc: text/plain\r\n\r\n{body}")).verdict()
    };
    assert_eq!((verdict("lunch"), verdict("dinner")), (Verdict::Pass, Verdict::Fail));
}

#[test]
fn a_set_is_given_by_name_although_an_own_input_hides_one_of_it() {
    sip_template! {
        template Hiding uses Setup {
            check_only,
            inputs { aka_k: Text }

            | Subject      | | aka_k       | | |
            | Organization | | home_domain | | |
        }
    }

    let setup = Setup::new().transport(Transport::Udp).home_domain("ims.example");
    let mut case = setup.give_to(Hiding::TABLE.select([]).unwrap());
    case.set("aka_k", "lunch").unwrap();
    case.check("OPTIONS sip:b SIP/2.0\r\nSubject: lunch\r\nOrganization: ims.example\r\n\r\n").unwrap();
}
