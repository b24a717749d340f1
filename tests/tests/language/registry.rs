//! The parameters of any header, and the registered headers that are read as text in quotes.

use sip_template::sip_template;

use crate::probe::{PASS, Probe, judges, message, refusal, written};

sip_template! {
    template Known modifies Probe {
        inputs { icid: Text = "a b", next: Text = "n" }
        | Authentication-Info  | |                        | | |
        |  .nextnonce          | | any(next) => next      | | |
        |  .qop                | | "auth"                 | | |
        | Session-ID           | |                        | | |
        |  .local-uuid         | | any("ab30") => session | | |
        |  .remote             | | "47755a"               | | |
        | Subscription-State   | | "active"               | | |
        |  .expires            | | any(600) => expires    | | |
        | P-Charging-Vector    | |                        | | |
        |  ."icid-value"       | | icid                   | | |
        |  ."orig-ioi"         | | "home"                 | | |
        | Replaces             | | "call@a.example"       | | |
        |  .to-tag             | | "t"                    | | |
        | P-Visited-Network-ID | | r#""Net 1""#           | | |
    }

    template Quoted modifies Probe {
        | "Session-ID"          | | "any text, at all"      | | |
        | "Authentication-Info" | | any("x y") => info      | | |
    }

    template OwnParameters modifies Probe {
        inputs { kind: Text = "call" }
        | "X-Trace"    | | kind           | | |
        |  ."id"       | | any(7) => id   | | |
        |  ."debug"    | | not_present    | | |
        | Retry-After  | | optional       | | |
        |  ."duration" | | optional(60)   | | |
    }

    template Features modifies Probe {
        inputs { service: Text = "voice" }
        | Contact         | | "sip:a.example" | | |
        |  .feature-param | | "+g.a=b"        | | |
        |  ."+g.service"  | | service         | | |
        |  ."+g.level"    | | 5               | | |
        |  ."+g.on"       | | flag            | | |
        |  ."plain"       | | service         | | |
    }
}

const KNOWN: &str = "Authentication-Info: nextnonce=\"n\", qop=auth\nSession-ID: ab30;remote=47755a\n\
    Subscription-State: active;expires=600\nP-Charging-Vector: icid-value=\"a b\";orig-ioi=home\n\
    Replaces: call@a.example;to-tag=t\nP-Visited-Network-ID: \"Net 1\"";

#[test]
fn a_registered_header_has_its_grammar() {
    let case = Known::new();
    assert_eq!(written(&case), KNOWN);
    let respelled = message(
        "authentication-info: qop = auth ,rspauth=\"\",\n nextnonce=\"x,y\"\nSESSION-ID: 77 ; remote=47755A\n\
         Subscription-State: Active;expires=5\nP-Charging-Vector: orig-ioi=home; icid-value=\"a b\"\n\
         Replaces: call@a.example;from-tag=f;to-tag=t\nP-Visited-Network-ID: other.example, \"Net 1\"",
    );
    let captures = case.check(&respelled).unwrap();
    assert_eq!((captures.next.unwrap().as_str(), captures.session.unwrap().as_str()), (Some("x,y"), Some("77")));
    assert_eq!(captures.expires, Some(5));
    for (good, bad, blamed) in [
        ("qop=auth", "qop=auth-int", "Authentication-Info/qop"),
        ("\"n\", qop", "\"n\"; qop", "Authentication-Info"),
        ("47755a", "0", "Session-ID/remote"),
        ("47755a", "47755a\nSession-ID: 1", "Session-ID"),
        ("active", "pending", "Subscription-State/value"),
        ("=home", "=away", "P-Charging-Vector/orig-ioi"),
        ("call@", "Call@", "Replaces/value"),
        ("Net 1", "Net 2", "P-Visited-Network-ID/value"),
    ] {
        judges(&case, &format!("FAIL {blamed}"), &[&KNOWN.replace(good, bad)]);
    }
}

#[test]
fn in_quotes_a_newly_known_name_is_still_text() {
    let lines = "Session-ID: any text, at all\nAuthentication-Info: x y";
    assert_eq!(Quoted::new().check(&message(lines)).unwrap().info.unwrap(), "x y");
    judges(&Quoted::new(), "FAIL Session-ID/value", &[&lines.replace("all", "once")]);
    let built = Quoted::new().build_vec(&mut sip_template::Ids::seeded(1)).unwrap();
    assert!(String::from_utf8(built).unwrap().contains(&lines.replace('\n', "\r\n")));
}

#[test]
fn a_header_of_unknown_grammar_takes_parameter_rows() {
    let case = OwnParameters::new();
    assert_eq!(written(&case), "X-Trace: call;id=7");
    assert_eq!(case.check(&message("x-trace: CALL ; id=\"a;b\"")).unwrap().id.unwrap(), "a;b");
    judges(&case, PASS, &["X-Trace: call;id=1\nRetry-After: 5 (busy; later, please);duration=60"]);
    judges(&case, "FAIL Retry-After/duration", &["X-Trace: call;id=1\nRetry-After: 5;duration=1"]);
    judges(&case, "FAIL X-Trace/value", &["X-Trace: other;id=1"]);
    judges(&case, "FAIL X-Trace/debug", &["X-Trace: call;id=1, call;id=2;debug"]);
    judges(&case, "FAIL X-Trace", &["X-Trace: call;id=1;;debug", "X-Trace: \"call;debug"]);
    assert!(refusal(&case.kind("call;debug")).contains("kind"));
}

#[test]
fn the_builder_quotes_the_value_of_a_feature_tag() {
    let contact = r#"Contact: <sip:a.example>;+g.a="b";+g.service="voice";+g.level="5";+g.on;plain=voice"#;
    assert_eq!(written(&Features::new()), contact);
}
