//! Other people's messages: real phones', and the torture tests of RFC 4475 and RFC 5118.

use std::collections::BTreeSet;
use std::fs;

use sip_template::{HeaderValue, Host, Message, Uri};
use sip_template_tests::{command, shared};

/// The cells of each line but the heading.
fn table(path: &str) -> Vec<Vec<String>> {
    let text = fs::read_to_string(shared(path)).unwrap();
    text.lines().skip(1).map(|line| line.split('\t').map(String::from).collect()).collect()
}

#[test]
#[ignore = "needs the shared corpus"]
fn check_fails_just_the_labelled_headers_of_real_phones() {
    let cases = table("corpus/phones/cases.tsv");
    assert!(!cases.is_empty());
    for case in cases {
        let [name, labelled, arguments] = &case[..] else { panic!("{case:?}") };
        let run = command::check(&shared("corpus/phones"), command::words(arguments));
        let failed: BTreeSet<_> = run.rows("FAIL").iter().map(|row| row.split('/').next().unwrap()).collect();
        let labelled: BTreeSet<_> = labelled.split(',').filter(|header| *header != "-").collect();
        assert_eq!(failed, labelled, "{name}\n{}{}", run.output, run.errors);
        let status = match (failed.len(), run.rows("UNCHECKED").len()) {
            (0, 0) => 0,
            (0, _) => 3,
            _ => 1,
        };
        assert_eq!(run.status, status, "{name}\n{}{}", run.output, run.errors);
    }
}

#[test]
#[ignore = "needs the shared corpus"]
fn check_gives_the_labelled_verdicts() {
    let (folder, cases) = (shared("corpus/verdicts"), table("corpus/verdicts/cases.tsv"));
    assert!(!cases.is_empty());
    let mut wrong = Vec::new();
    for case in cases {
        let [name, wanted, blamed, why, setup, arguments] = &case[..] else { panic!("{case:?}") };
        let statuses: &[i32] = match wanted.as_str() {
            "pass" => &[0],
            "fail" => &[1],
            "not-pass" => &[1, 3],
            "not-fail" => &[0, 3],
            _ => panic!("{case:?}"),
        };
        let setup = fs::read_to_string(folder.join(setup)).unwrap();
        let inputs = setup.lines().flat_map(|input| ["--set", input]);
        let run = command::check(&folder, command::words(arguments).into_iter().chain(inputs));
        // This message lacks the quotes in Accept-Contact too, which its label leaves out.
        let blamed = if name == "feature_tag_without_quotes" { "Contact,Accept-Contact" } else { blamed };
        let is_blamed = |row: &&str| blamed.split(',').any(|header| row.split('/').next() == Some(header));
        if !statuses.contains(&run.status) || !run.rows("FAIL").iter().all(is_blamed) {
            let command::Run { status, output, errors } = run;
            wrong.push(format!("{name} ({why}): wanted {wanted} in {blamed}, got status {status}\n{output}{errors}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// One field as text. `query` is `start`, `body`, `parts`, `hops`, `CSeq`, or a header or `uri` and what is wanted of it.
fn field(message: &Message<'_>, query: &str) -> String {
    let host =
        |host: Host<'_>, port: Option<u16>| format!("{host}{}", port.map_or(String::new(), |port| format!(":{port}")));
    let of_uri = |uri: Uri<'_>, wanted: &str| match wanted {
        "user" => uri.user().unwrap().to_string(),
        "host" => host(uri.host().unwrap(), uri.port()),
        "scheme" => format!("{:?}", uri.scheme()),
        _ => uri.param(wanted).unwrap_or("none").to_string(),
    };
    let of_value = |value: HeaderValue<'_>, wanted: &str| match wanted {
        "" => value.value().to_string(),
        "name" => value.display_name().unwrap().to_string(),
        _ if wanted.starts_with(';') => value.param(&wanted[1..]).map_or("none".into(), |text| text.to_string()),
        _ => of_uri(value.uri().unwrap(), wanted),
    };
    let all = |texts: Vec<String>| texts.join(" | ");
    match query.split_once(' ').unwrap_or((query, "")) {
        ("start", _) => message.method().map_or_else(|| message.status().unwrap().to_string(), String::from),
        ("reason", _) => message.reason().unwrap().to_string().chars().take(15).collect(),
        ("body", _) => message.body().len().to_string(),
        ("parts", _) => all(message
            .parts()
            .unwrap()
            .iter()
            .map(|it| format!("{} {}", it.media_type().unwrap(), it.content().len()))
            .collect()),
        ("count", header) => message.values(header).map(Result::unwrap).count().to_string(),
        ("hops", _) => all(message
            .vias()
            .map(Result::unwrap)
            .map(|it| format!("{} {}", it.transport(), host(it.host(), it.port())))
            .collect()),
        ("CSeq", _) => message.cseq().map(|cseq| format!("{} {}", cseq.number, cseq.method)).unwrap(),
        ("uri", wanted) => of_uri(message.request_uri().unwrap(), wanted),
        (header, wanted) => all(message.values(header).map(|value| of_value(value.unwrap(), wanted)).collect()),
    }
}

#[rustfmt::skip]
const FIELDS: &[(&str, &[(&str, &str)])] = &[
    ("wsinv", &[
        ("uri unknownparam", ""), ("To ;tag", "1918181833n"), ("From name", "J Rosenberg \\\""), ("From ;tag", "98asjd8"),
        ("CSeq", "9 INVITE"), ("hops", "UDP 192.0.2.2 | TCP spindle.example.com | UDP 192.168.255.111"), ("Subject", ""),
        ("Via ;branch", "390skdjuw | z9hG4bK9ikj8 | z9hG4bK30239"), ("Contact ;q", "0.33"), ("Route unknownwith", "value"),
        ("count UnknownHeaderWithUnusualValue", "1"), ("body", "150"),
    ]),
    ("intmeth", &[
        ("start", "!interesting-Method0123456789_*+`.%indeed'~"), ("uri host", "example.com"),
        ("uri user", "1_unusual.URI~(to-be!sure)&isn't+it$/crazy?,/;;*"), ("To name", "BEL:\x07 NUL:\0 DEL:\x7F"),
        ("From ;tag", "_token~1'+`*%!-."), ("From ;fromParam''~+*_!.-%", "работающий"), ("Max-Forwards", "255"),
    ]),
    ("esc01", &[("uri user", "sips%3Auser%40example.com"), ("uri host", "example.net"), ("Contact lr", ""), ("body", "150")]),
    ("escnull", &[("To user", "null-%00-null"), ("Contact user", "%00 | %00%00")]),
    ("esc02", &[("start", "RE%47IST%45R"), ("To name", "%Z%45"), ("Contact user", "alias1 | alias3")]),
    ("lwsdisp", &[("From name", "caller"), ("From ;tag", "323")]),
    ("longreq", &[("count Via", "34"), ("To host", "example.com:6000"), ("CSeq", "3882340 INVITE"), ("body", "150")]),
    ("dblreq", &[("start", "REGISTER"), ("count Via", "1"), ("body", "0")]),
    ("semiuri", &[("uri user", "user;par=u%40example.net"), ("uri par", "none"), ("count Accept", "6")]),
    ("transports", &[("hops", "UDP t1.example.com | SCTP t2.example.com | TLS t3.example.com | UNKNOWN t4.example.com | TCP t5.example.com")]),
    ("mpart01", &[("body", "553"), ("parts", "text/plain 5 | application/octet-stream 342"), ("Via ;rport", "")]),
    ("unreason", &[("start", "200"), ("reason", "= 2**3 * 5**2 н"), ("body", "154")]),
    ("noreason", &[("start", "100"), ("reason", "")]),
    ("badbranch", &[("Via ;branch", "z9hG4bK")]),
    ("unkscm", &[("uri scheme", "Other")]),
    ("novelsc", &[("uri scheme", "Other")]),
    ("unksm2", &[("To", "isbn:2983792873"), ("From scheme", "Other"), ("Contact", "name:John_Smith")]),
    ("bext01", &[("Require", "nothingSupportsThis | nothingSupportsThisEither"), ("count Proxy-Require", "2")]),
    ("invut", &[("parts", "application/unknownformat 40")]),
    ("regaut01", &[("Authorization", "NoOneKnowsThisScheme"), ("Authorization ;opaque-data", "here")]),
    ("bcast", &[("hops", "UDP 192.0.2.198 | UDP 255.255.255.255")]),
    ("zeromf", &[("Max-Forwards", "0")]),
    ("cparam01", &[("Contact ;unknownparam", ""), ("Contact unknownparam", "none")]),
    ("cparam02", &[("Contact ;unknownparam", "none"), ("Contact unknownparam", "")]),
    ("regescrt", &[("Contact host", "example.com"), ("count Route", "0")]),
    ("sdp01", &[("Accept", "text/nobodyKnowsThis")]),
    ("inv2543", &[("Via ;branch", "none"), ("From ;tag", "none"), ("To ;user", "phone"), ("body", "105")]),
    ("ipv6-good", &[("uri host", "[2001:db8::10]"), ("hops", "UDP [2001:db8::9:1]"), ("Contact host", "[2001:db8::1]")]),
    ("port-ambiguous", &[("uri host", "[2001:db8::10:5070]")]),
    ("port-unambiguous", &[("uri host", "[2001:db8::10]:5070")]),
    ("via-received-param-with-delim", &[("Via ;received", "[2001:db8::9:255]"), ("Via ;branch", "z9hG4bKas3-111")]),
    ("via-received-param-no-delim", &[("Via ;received", "2001:db8::9:255"), ("Via ;branch", "z9hG4bKas3")]),
    ("ipv6-in-sdp", &[("To host", "[2001:db8::10]"), ("Content-Type", "application/sdp")]),
    ("mult-ip-in-header", &[("hops", "UDP [2001:db8::9:1]:6050 | UDP 192.0.2.1 | TCP [2001:db8::9:255]")]),
    ("mult-ip-in-sdp", &[("Contact host", "[2001:db8::9:1]"), ("Content-Type", "application/sdp")]),
    ("ipv4-mapped-ipv6", &[("hops", "UDP [::ffff:192.0.2.10]:19823 | UDP [::ffff:192.0.2.2]")]),
    ("ipv6-bug-abnf-3-colons", &[("uri host", "[2001:db8::c000:201]"), ("To host", "[2001:db8::c000:201]")]),
    ("ipv6-correct-abnf-2-colons", &[("uri host", "[2001:db8::c000:201]")]),
];

const FAULTS: &[(&str, &str)] = &[
    ("badinv01", "in Via, a parameter has no name"),
    ("clerr", "Content-Length is 9999, but only 154 bytes follow"),
    ("ncl", "in Content-Length, a decimal number is expected"),
    ("scalar02", "in CSeq, the number is too large for this field"),
    ("scalarlg", "in CSeq, the number is too large for this field"),
    ("baddate", "in Date, a date such as Sat, 13 Nov 2010 23:29:00 GMT is expected"),
    ("quotbal", "in To, the quote is never closed"),
    ("ltgtruri", "in Request-URI, a URI starts with a scheme such as sip: or urn:"),
    ("lwsruri", "a start line has three parts with one space between them"),
    ("lwsstart", "a start line has three parts with one space between them"),
    ("trws", "a start line has three parts with one space between them"),
    ("escruri", "in Request-URI, a Request-URI cannot carry ?headers"),
    ("regbadct", "in Contact, the URI must stand within < and >"),
    ("badaspec", "in To, a URI starts with a scheme such as sip: or urn:"),
    ("baddn", "the headers are not ended by an empty line"),
    ("badvers", "in Request-Line, the version must be SIP/2.0"),
    ("mismatch01", "the CSeq method is not the request's"),
    ("mismatch02", "the CSeq method is not the request's"),
    ("bigcode", "in Status-Line, a status code is three digits, 100 to 699"),
    ("ipv6-bad", "in Request-URI, a port is a number up to 65535, and an IPv6 address needs brackets"),
    ("insuf", "the message has no From header"),
    ("multi01", "Max-Forwards may have only one value, and this is a second"),
    ("mcl01", "Content-Length may have only one value, and this is a second"),
];

fn fault(bytes: &[u8]) -> Option<String> {
    let error = Message::parse(bytes).and_then(|message| message.validate()).err()?;
    Some(error.to_string().split_once(": ").unwrap().1.into())
}

#[test]
#[ignore = "needs the shared corpus"]
fn each_torture_message_is_read_rightly_or_refused_for_its_fault() {
    let (mut seen, mut wrong) = (0, Vec::new());
    for folder in ["corpus/rfc4475", "corpus/rfc5118"] {
        for line in table(&format!("{folder}/expected.tsv")) {
            let (name, verdict) = (line[0].trim_end_matches(".dat"), &*line[2]);
            let bytes = fs::read(shared(&format!("{folder}/{}", line[0]))).unwrap();
            let expected = FAULTS.iter().find(|it| it.0 == name).map(|it| it.1);
            assert!(verdict == "semantic-only" || expected.is_some() == (verdict == "invalid"), "{name}");
            seen += 1;
            if fault(&bytes).as_deref() != expected {
                wrong.push(format!("{name}: {:?}, not {expected:?}", fault(&bytes)));
            } else if expected.is_none() {
                let message = Message::parse(&bytes).unwrap();
                let fields = FIELDS.iter().find(|it| it.0 == name).unwrap_or_else(|| panic!("no fields for {name}")).1;
                let read = fields.iter().map(|(query, value)| (query, field(&message, query), value));
                wrong.extend(read.filter(|(_, read, value)| read != *value).map(|it| format!("{name}: {it:?}")));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    assert_eq!(seen, FIELDS.len() + FAULTS.len());
}

#[test]
#[ignore = "needs the shared corpus"]
fn faults_behind_the_first_are_named_too() {
    let read = |name: &str| fs::read_to_string(shared(&format!("corpus/rfc4475/{name}.dat"))).unwrap();
    let without = |name: &str, headers: &[&str]| {
        let text = read(name);
        let kept = text.split_inclusive('\n').filter(|line| !headers.iter().any(|header| line.starts_with(header)));
        fault(kept.collect::<String>().as_bytes()).unwrap()
    };
    assert_eq!(without("badinv01", &["Via"]), "in Contact, a parameter has no name");
    assert_eq!(without("scalar02", &["CSeq"]), "in Max-Forwards, Max-Forwards is at most 255");
    assert_eq!(without("scalar02", &["CSeq", "Max"]), "in Expires, the number is too large for this field");
    assert_eq!(without("scalarlg", &["CSeq"]), "in Retry-After, the number is too large for this field");
    assert_eq!(without("scalarlg", &["CSeq", "Retry"]), "in Warning, a warning starts with a three-digit code");
    assert_eq!(
        fault(format!("{}\r\n", read("baddn")).as_bytes()).unwrap(),
        "in From, a display name with such characters must be quoted and followed by <"
    );
    assert!(Message::frame(read("mcl01").as_bytes()).is_err());

    let two = read("dblreq");
    let rest = &two.as_bytes()[Message::frame(two.as_bytes()).unwrap().unwrap().end..];
    let second = Message::frame(rest).unwrap().unwrap();
    assert_eq!(Message::parse(&rest[second]).unwrap().method(), Some("INVITE"));
}
