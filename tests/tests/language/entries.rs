//! Rows about one value of a list, about all of one kind, and about the whole list.

use std::cell::Cell;

use sip_template::input::Kind;
use sip_template::value_type::{Arguments, Draft, Fault, Found};
use sip_template::{BuildError, Ids, Message, ValueType, sip_template, when};

use crate::probe::{PASS, Probe, judges, message, outcome, refusal, written};

sip_template! {
    template Offers modifies Probe {
        conditions { Again }
        inputs { port: u16, first: HeaderValue }
        | Security-Client         |       |                                       | | |
        |  .sec-mechanism         | Again | first                                 | | |
        |  .entries("ipsec-3gpp") |       |                                       | | |
        |  .."alg"                |       | one_of("hmac-sha-1-96", "hmac-md5-96") => algorithm | | |
        |  ..port-s               |       | any(port) => port                     | | |
        |  ..prot                 |       | optional("esp")                       | | |
    }

    template SomeOffer modifies Probe {
        | Security-Server | | "ipsec-3gpp"      | | |
        |  ."ealg"        | | "null"            | | |
        |  .spi-c         | | any(256) => spi   | | |
        | Reason          | |                   | | |
        |  .protocol      | | "Q.850"           | | |
        |  .cause         | | in_range(16..=17) | | |
    }

    template Mixed modifies Probe {
        | Accept             | | "application/sdp" | | |
        |  .entry(1)         | | "text/plain"      | | |
        |  .."q"             | | "0.5"             | | |
        | Route              | |                   | | |
        |  .entry(1)         | | "sip:p.example"   | | |
        |  ..uri-parameter   | | "lr"              | | |
        | Accept-Contact     | |                   | | |
        |  .entry(1)         | | "video"           | | |
        |  .."require"       | | flag              | | |
    }

    template Bare modifies Probe {
        conditions { Maybe }
        | Security-Client  |           |          | | |
        |  .entries("tls") | NOT Maybe |          | | |
        |                  | Maybe     | optional | | |
        |  ..q             |           | optional("0.1") | | |
    }

    template Unregister modifies Probe {
        conditions { All }
        | Request-Line |         |                 | | |
        |  .Method     |         | "REGISTER"      | | |
        | CSeq         |         |                 | | |
        |  .method     |         | any("REGISTER") | | |
        | Contact      |         |                 | | |
        |  .addr-spec  | All     | "*"             | | |
        |              | NOT All | "sip:a.example" | | |
        |  .expires    | NOT All | 0               | | |
    }

    template Associated modifies Probe {
        inputs { identities: Uris }
        | P-Associated-URI | | identities => identities | | |
    }

    template AnyAssociated modifies Probe {
        inputs { addresses: Routes }
        | P-Associated-URI | |                                   | | |
        |  .list           | | any(addresses, "<tel:+1>") => all | | |
    }

    template Binding modifies Probe {
        inputs { host: Host = "192.0.2.10", port: u16 = 5064 }
        | Contact        | |                     | | |
        |  .addr-spec    | | sip_uri(host, port) | | |
        |  .expires      | | 600                 | | |
        |  .feature-param | | "audio"            | | |
    }

    template Restricted modifies Probe {
        | Contact  | | optional    | | |
        |  .expires | | not_present | | |
    }

    template Credentials modifies Probe {
        | Authorization | |          | | |
        |  .auth-scheme | | "Digest" | | |
        |  .realm       | | "home"   | | |
        |  .nonce       | | "n" => nonce | | |
    }
}

#[test]
fn entries_hold_for_every_value_with_that_main_value() {
    let good = "ipsec-3gpp;alg=hmac-md5-96;port-s=6100";
    let with = |more: &str| format!("Security-Client: tls;q=0.2, {good}\nSecurity-Client: {more}");
    let case = when!(Offers);
    let offers = message(&with("IPSEC-3GPP;port-s=6200;prot=esp;alg=hmac-sha-1-96, digest"));
    let captures = case.check(&offers).unwrap();
    assert_eq!((captures.algorithm.unwrap().to_string(), captures.port), ("hmac-md5-96".into(), Some(6100)));
    judges(&case, "FAIL Security-Client/ipsec-3gpp.alg", &[&with("ipsec-3gpp;port-s=1")]);
    judges(&case, "FAIL Security-Client/ipsec-3gpp.prot", &[&with(&format!("{good};prot=ah"))]);
    judges(&case, "FAIL Security-Client/ipsec-3gpp.port-s", &[&with("ipsec-3gpp;alg=hmac-md5-96;port-s=x")]);
    judges(&case, "FAIL Security-Client/ipsec-3gpp", &["Security-Client: tls"]);
    judges(&case, "FAIL Security-Client", &[""]);
    assert_eq!(written(&case.port(5064)), "Security-Client: ipsec-3gpp;alg=hmac-sha-1-96;port-s=5064");
}

#[test]
fn beside_a_row_for_the_whole_list_entries_only_check() {
    let first = "ipsec-3gpp;alg=hmac-md5-96;port-s=1, tls";
    let case = when!(Offers: Again).first(first);
    assert_eq!(written(&case), format!("Security-Client: {first}"));
    judges(&case, "FAIL Security-Client/sec-mechanism", &["Security-Client: ipsec-3gpp;alg=hmac-md5-96;port-s=1"]);
}

#[test]
fn entries_demand_a_value_by_themselves_unless_they_are_optional() {
    judges(&when!(Bare), "FAIL Security-Client", &[""]);
    judges(&when!(Bare), "FAIL Security-Client/tls", &["Security-Client: digest"]);
    judges(&when!(Bare: Maybe), PASS, &["", "Security-Client: digest", "Security-Client: tls"]);
    judges(&when!(Bare: Maybe), "FAIL Security-Client/tls.q", &["Security-Client: tls, tls;q=0.2"]);
    assert_eq!(written(&when!(Bare)), "Security-Client: tls");
}

#[test]
fn parameter_rows_under_a_list_are_about_some_value_that_fits() {
    let (case, reason) = (SomeOffer::new(), "Reason: SIP;cause=200, Q.850;cause=17");
    let offers = "Security-Server: ipsec-3gpp;ealg=aes-cbc;spi-c=1, ipsec-3gpp;spi-c=2;ealg=null";
    assert_eq!(case.check(&message(&format!("{offers}\n{reason}"))).unwrap().spi, Some(2));
    let split = "Security-Server: tls;ealg=null;spi-c=1, ipsec-3gpp;spi-c=2";
    judges(&case, "FAIL Security-Server/ealg", &[&format!("{split}\n{reason}")]);
    judges(&case, "FAIL Reason/cause", &[&format!("{offers}\nReason: SIP;cause=16, Q.850;cause=31")]);
    assert_eq!(written(&case), "Security-Server: ipsec-3gpp;ealg=null;spi-c=256\nReason: Q.850;cause=16");
}

#[test]
fn any_list_takes_numbered_entries() {
    let good = "Accept: text/plain;q=0.5, application/sdp\nRoute: <sip:o.example>, <sip:p.example;lr>\n\
                Accept-Contact: *;audio, *;require;video";
    judges(&Mixed::new(), PASS, &[good]);
    judges(
        &Mixed::new(),
        "FAIL Accept/entry1.q",
        &[&good.replace("plain;q=0.5, application/sdp", "plain, application/sdp;q=0.5")],
    );
    judges(&Mixed::new(), "FAIL Route/entry1.uri-parameter", &[&good.replace(";lr", "")]);
    judges(
        &Mixed::new(),
        "FAIL Accept-Contact/entry1.require",
        &[&good.replace("*;audio, *;require;video", "*;video, *;require")],
    );
    let lines =
        "Accept: application/sdp\nAccept: text/plain;q=0.5\nRoute: <sip:p.example;lr>\nAccept-Contact: *;video;require";
    assert_eq!(written(&Mixed::new()), lines);
}

#[test]
fn a_contact_may_be_a_star() {
    let check =
        |case: Unregister<'_>, lines: &str| outcome(&case.report(&message(lines).replacen("OPTIONS", "REGISTER", 1)));
    assert_eq!(check(when!(Unregister: All), "m:  * "), PASS);
    assert_eq!(check(when!(Unregister: All), "Contact: <sip:a.example>"), "FAIL Contact/addr-spec");
    assert_eq!(check(when!(Unregister: All), "Contact: *\nContact: <sip:a.example>"), "FAIL Contact");
    assert_eq!(check(when!(Unregister), "Contact: *"), "FAIL Contact/addr-spec, FAIL Contact/expires");
    assert!(written(&when!(Unregister: All)).ends_with("REGISTER\nContact: *"));
    assert!(written(&when!(Unregister)).ends_with("REGISTER\nContact: <sip:a.example>;expires=0"));
}

#[test]
fn a_list_of_addresses_is_an_input_and_a_capture() {
    let case = Associated::new().identities("sip:a@x.example;user=phone, <tel:+49>");
    assert_eq!(written(&case), "P-Associated-URI: <sip:a@x.example;user=phone>, <tel:+49>");
    judges(&case, PASS, &["P-Associated-URI: \"A, B\" <sip:a@X.example;user=phone>;p=1\nP-Associated-URI: <tel:+4-9>"]);
    let (sip, tel) = ("<sip:a@x.example;user=phone>", "<tel:+49>");
    for wrong in [format!("{tel}, {sip}"), sip.to_string(), format!("{sip}, {tel}, {tel}"), String::new()] {
        judges(&case, "FAIL P-Associated-URI/list", &[&format!("P-Associated-URI: {wrong}")]);
    }
    judges(&case, "FAIL P-Associated-URI", &[""]);
    judges(&Associated::new(), "UNCHECKED P-Associated-URI/list", &["P-Associated-URI: <tel:+49>"]);
    assert!(refusal(&Associated::new()).contains("identities"));

    let answer =
        message("P-Associated-URI:\nP-Associated-URI: Al <sip:a@x.example>\nSubject: s\nP-Associated-URI: <tel:+49>;p");
    let all = AnyAssociated::new().check(&answer).unwrap().all;
    assert_eq!(written(&Associated::new().identities(all.clone())), "P-Associated-URI: <sip:a@x.example>, <tel:+49>");
    assert_eq!(written(&AnyAssociated::new().addresses(all)), "P-Associated-URI: Al <sip:a@x.example>, <tel:+49>;p");
    assert_eq!(written(&AnyAssociated::new()), "P-Associated-URI: <tel:+1>");
    let built = case.build_vec(&mut Ids::seeded(1)).unwrap();
    assert_eq!(Message::parse(&built).unwrap().values("P-Associated-URI").count(), 2);
    assert_eq!(case.check(&built).unwrap().identities.unwrap().count(), 2);
}

#[test]
fn among_several_contacts_the_nearest_fit_is_blamed() {
    let other = "<sip:198.51.100.7:5070>;expires=600;audio";
    for (ours, blamed, found) in [
        ("<sip:192.0.2.10:5064>;expires=30", "FAIL Contact/expires, FAIL Contact/feature-param", "30"),
        ("<sip:192.0.2.10:5066>;expires=600;audio", "FAIL Contact/addr-spec", "5066"),
    ] {
        for contacts in [format!("Contact: {other}, {ours}"), format!("Contact: {ours}, {other}")] {
            let (case, message) = (Binding::new(), message(&contacts));
            let report = case.report(&message);
            assert_eq!(outcome(&report), blamed);
            assert_eq!(report.findings().next().unwrap().found(), Some(found.as_bytes()));
        }
    }
}

#[test]
fn a_good_value_excuses_no_bad_one_of_its_kind() {
    let good = "<sip:192.0.2.10:5064>;expires=600;audio";
    judges(&Binding::new(), PASS, &[&format!("Contact: <sip:192.0.2.11>;expires=1, {good}")]);
    judges(&Binding::new(), "FAIL Contact/expires", &[&format!("Contact: {good}, {}", good.replace("600", "1"))]);
    judges(&Restricted::new(), "FAIL Contact/expires", &["Contact: <sip:a>, <sip:b>;expires=1"]);

    let lines = |realm: &str| {
        format!(
            "Authorization: Digest realm=\"{realm}\", nonce=\"old\"\nAuthorization: Digest realm=\"home\", nonce=\"n\""
        )
    };
    assert_eq!(Credentials::new().check(&message(&lines("visited"))).unwrap().nonce.unwrap(), "n");
    judges(&Credentials::new(), "FAIL Authorization/nonce", &[&lines("home")]);

    let rest = "\nRoute: <sip:p.example;lr>\nAccept-Contact: *;require;video";
    let accept = format!("Accept: application/sdp, text/plain;q=0.5, application/sdp;q=0{rest}");
    judges(&Mixed::new(), "FAIL Accept/media-range", &[&accept]);
}

thread_local!(static CHECKS: Cell<usize> = const { Cell::new(0) });

/// Refuses every field, and counts how often it was asked.
struct Counted;

impl ValueType for Counted {
    const ARGUMENTS: &'static [Kind] = &[];
    const EXPECTED: &'static str = "nothing";

    fn write(_: &mut Draft<'_>, _: &Arguments<'_>) -> Result<(), BuildError> {
        Ok(())
    }

    fn check(found: &Found<'_>, _: &Arguments<'_>) -> Result<(), Fault> {
        CHECKS.set(CHECKS.get() + 1);
        Err(found.mismatch())
    }
}

sip_template! {
    template Costly {
        check_only,
        | Request-Line          | |                  | | |
        |  .Method              | | "OPTIONS"        | | |
        | P-Access-Network-Info | | every(Counted()) | | |
        | Supported             | | every(Counted()) | | |
        | Contact               | |                  | | |
        |  .entry(1)            | | every(Counted()) | | |
        |  .entry(2)            | | Counted()        | | |
        | Security-Client       | |                  | | |
        |  .entries("a")        | |                  | | |
        |  .."p"                | | every(Counted()) | | |
        | "X-Own"               | |                  | | |
        |  ."p"                 | | every(Counted()) | | |
    }
}

/// Counting the fields that are looked at shows quadratic time without a clock.
#[test]
fn twice_the_values_take_twice_the_work() {
    for (header, value) in [
        ("P-Access-Network-Info", "a"),
        ("Supported", "a"),
        ("Contact", "<sip:a>"),
        ("Security-Client", "a;p=1"),
        ("X-Own", "a;p=1"),
    ] {
        let work = |count: usize| {
            let message = message(&format!("{header}: {}", vec![value; count].join(", ")));
            CHECKS.set(0);
            assert!(Costly::new().report(&message).to_string().contains("expected  "));
            CHECKS.get()
        };
        let (half, full) = (work(128), work(256));
        assert!(half >= 128 && full <= 2 * half + half / 10, "{header}: {half}, then {full}");
    }
}
