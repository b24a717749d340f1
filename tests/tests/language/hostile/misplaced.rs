//! Whatever the inputs of a shipped table hold, a build fails or gives a message that keeps its table and the grammar.

use std::collections::{BTreeMap, BTreeSet};

use sip_template::input::Kind;
use sip_template::{Case, Dialog, Ids, Message, Transport, Verdict, plain};
use sip_template_tests::played;
use sip_templates_3gpp::TABLES;

use super::shipped::each_selection;

/// Each of these is well-formed for some type of input and wrong for some place, or hostile to all.
#[rustfmt::skip]
const VALUES: [&str; 60] = [
    "tel:+1", "tel:1234", "urn:service:sos", "http://a/b", "sips:a", "sip:a;method=INVITE", "sip:a?x=y", "sip:1234",
    "sip:u:p@a;lr;maddr=b", "sip:1;phone-context=a@b", "sip:a, sip:b", "<sip:a>", "<tel:+1>", "<sip:a?x=y;lr>",
    "<sip:a;method=BYE;lr>", "<sips:a;lr>", "1234", "1.2.3", "::1", "a-", "ACK", "CANCEL", "INVITE", "REGISTER", "PRACK", "invite",
    "0", "99", "100", "101", "199", "200", "302", "401", "421", "700", "65535", "2147483648", "4294967295",
    "tcp", "tls", "100rel", "multipart/mixed", "a/b;c", "application/sdp", "a;b=1;b=2", "a, b", "*",
    "multipart /mixed", "multipart/mixed;boundary=\"a \"",
    "", " ", " a ", "<", "%", "\"", "\\", "é", "a\r\nb: c", "\0",
];

/// The tables that no played exchange has, with a selection of each.
const UNPLAYED: [(&str, &str); 8] = [
    ("EcallInvite", "A7 A21"),
    ("EcallOk", "A1 A6 A14"),
    ("Ack", "Ue"),
    ("Bye", "Network PastProxies"),
    ("Prack", "Ue Unprotected"),
    ("ReInvite", "Network"),
    ("Cancel", ""),
    ("AckOfFailure", ""),
];

/// Markup that is within the limit of depth by itself, but perhaps not in its place.
fn deep_markup() -> impl Iterator<Item = String> {
    (60..=65).map(|depth| "<a>".repeat(depth) + &"</a>".repeat(depth))
}

/// What is wrong with the message that the case builds, if it builds one.
fn fault(case: &Case<'_>) -> Option<String> {
    let bytes = case.build_vec(&mut Ids::seeded(1)).ok()?;
    if let Err(error) = Message::parse(&bytes).and_then(|message| message.validate()) {
        return Some(error.to_string());
    }
    // An input that is only compared is refused by the check, and is no part of the message.
    let report = case.report(&bytes);
    (report.setup_error().is_none() && report.verdict() == Verdict::Fail).then(|| report.to_string())
}

/// Shows `observer` a case of every shipped table, and one for each further set of conditions and headers.
fn each_case(observer: &mut dyn FnMut(Case<'_>)) {
    let (mut tables, mut shapes) = (BTreeSet::new(), BTreeSet::new());
    let mut show = |case: Case<'_>| {
        let bytes = case.build_vec(&mut Ids::seeded(1)).unwrap();
        let headers: Vec<_> = Message::parse(&bytes).unwrap().headers().map(|(name, _)| name.to_owned()).collect();
        tables.insert(std::ptr::from_ref(case.table()));
        if shapes.insert((std::ptr::from_ref(case.table()), headers)) {
            observer(case);
        }
    };
    each_selection(&UNPLAYED, &mut show);
    played::all(Transport::Udp, &mut |case, _| show(*case));
    let missed = TABLES.iter().chain(plain::TABLES).filter(|table| !tables.contains(&std::ptr::from_ref(**table)));
    assert_eq!(missed.map(|table| table.name()).collect::<Vec<_>>(), [""; 0]);
}

/// Where the input is written: how the lines begin that it changes. It is `None` if no ordinary value builds.
fn place(case: Case<'_>, input: &str, benign: &[u8]) -> Option<Vec<Vec<u8>>> {
    let lines = |bytes: &[u8]| bytes.split(|&byte| byte == b'\n').map(<[u8]>::to_vec).collect::<BTreeSet<_>>();
    let built = ["183", "sip:z@y.example", "<sip:z;lr>", "z"].into_iter().find_map(|value| {
        let mut case = case;
        case.set(input, value).ok()?;
        case.build_vec(&mut Ids::seeded(1)).ok()
    })?;
    let beginning = |line: &Vec<u8>| line.iter().copied().take_while(|&byte| byte != b':' && byte != b' ').collect();
    Some(if built == benign { Vec::new() } else { lines(&built).difference(&lines(benign)).map(beginning).collect() })
}

#[track_caller]
fn assert_none(faults: BTreeMap<String, String>) {
    let faults: Vec<_> = faults.iter().map(|(place, why)| format!("{place}: {why}")).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn no_input_makes_a_shipped_table_build_what_it_refuses() {
    let values: Vec<String> = VALUES.into_iter().map(String::from).chain(deep_markup()).collect();
    let (mut faults, mut places) = (BTreeMap::new(), BTreeSet::new());
    // Many tables share their rows, so the quick run tries all values only in the first that has a place.
    let step = if sip_template_tests::rounds(5) == 5 { 1 } else { 15 };
    each_case(&mut |case| {
        let (table, benign) = (case.table(), case.build_vec(&mut Ids::seeded(1)).unwrap());
        // The bytes of a part are sent as they are on purpose.
        for (input, _) in table.inputs().filter(|(name, kind)| table.uses_input(name) && *kind != Kind::Bytes) {
            let place = place(case, input, &benign);
            let is_first = places.insert((None, input, place.clone()));
            if !places.insert((Some(std::ptr::from_ref(table)), input, place)) {
                continue;
            }
            let step = if is_first { 1 } else { step };
            for value in values.iter().skip(places.len() % step).step_by(step) {
                let mut case = case;
                let why = case.set(input, value).ok().and_then(|()| fault(&case));
                faults.extend(why.map(|why| (format!("{} with {input} = {value:.30?}", table.name()), why)));
            }
        }
    });
    assert_none(faults);
}

#[test]
fn no_peer_makes_a_shipped_table_build_what_it_refuses() {
    const PEERS: [(&str, &str); 9] = [
        ("<sip:a;method=INVITE>", "<sip:p;lr>"),
        ("<sip:a?x=y>", "<sip:p;lr>"),
        ("<sip:a;method=INVITE?x=y>", "<sip:p;method=INVITE?x=y>"),
        ("<sip:a>", "<sip:p;lr;method=INVITE>"),
        ("<sips:a>", "<sip:p;lr>"),
        ("<sip:a>", "<sips:p;lr>"),
        ("<tel:+1>", "<sip:p>"),
        ("<urn:service:sos>", "<tel:+1>"),
        ("sip:a;expires=1", "\"P\" <sip:p>;x=1"),
    ];
    let exchanges = PEERS.map(|(contact, route)| {
        let rest = format!(
            "Via: SIP/2.0/UDP a;branch=z9hG4bK1\r\nFrom: <sip:a>;tag=a\r\nCall-ID: c\r\nCSeq: 1 INVITE\r\n\
             Max-Forwards: 70\r\nContact: {contact}\r\nRecord-Route: {route}\r\nTo: <urn:service:sos.ecall.manual>"
        );
        let invite = format!("INVITE sip:b SIP/2.0\r\n{rest}\r\n\r\n");
        let dialog = Dialog::new(&invite, &format!("SIP/2.0 200 OK\r\n{rest};tag=b\r\n\r\n")).unwrap();
        (invite, dialog)
    });
    let mut faults = BTreeMap::new();
    each_case(&mut |case| {
        for (peer, (invite, dialog)) in PEERS.iter().zip(&exchanges) {
            let cases = [case.dialog(dialog.caller()), case.dialog(dialog.callee()), case.request(invite)];
            let why = cases.iter().find_map(fault);
            faults.extend(why.map(|why| (format!("{} with {peer:?}", case.table().name()), why)));
        }
    });
    assert_none(faults);
}

#[test]
fn no_header_that_breaks_its_rules_is_copied_into_a_message_that_then_fails() {
    let invite = "INVITE sip:b SIP/2.0\r\nVia: SIP/2.0/UDP a;branch=z9hG4bK1\r\nFrom: <sip:a>;tag=a\r\nTo: <sip:b>\r\n\
                  Call-ID: c\r\nCSeq: 1 INVITE\r\nMax-Forwards: 70\r\nContact: <sip:a>\r\nTimestamp: 5\r\n\r\n";
    let requests = [
        ("=z9hG4bK1", "=\"z9hG4bK 1\""),
        ("z9hG4bK1", "z9hG4bK1;ttl=256"),
        ("z9hG4bK1", "z9hG4bK1, SIP/2.0/UDP b;branch=z9hG4bK2;received=b"),
        ("tag=a", "tag=\"a\""),
        ("tag=a", "tag"),
        ("<sip:b>", "<sip:b>;tag=\"b\""),
        ("To: <sip:b>", "To: <sip:b>\r\nTo: <sip:c>"),
        ("Call-ID: c", "Call-ID: c\r\nCall-ID: d"),
        ("Timestamp: 5", "Timestamp: soon"),
    ]
    .map(|(right, wrong)| (wrong, invite.replace(right, wrong)));
    let mut faults = BTreeMap::new();
    each_case(&mut |case| {
        for (wrong, request) in &requests {
            let why = fault(&case.request(request));
            faults.extend(why.map(|why| (format!("{} with {wrong:?}", case.table().name()), why)));
        }
    });
    assert_none(faults);
}
