//! Messages come back byte for byte from logs of many forms.

use std::time::Duration;

use sip_template::Transport;
use sip_template::trace::Position;

use crate::{INVITE, RINGING, outline, records, whole, with_body};

pub type Form = fn(&str) -> String;

pub fn lf(message: &str) -> String {
    let text = message.replace("\r\n", "\n");
    if text.ends_with('\n') { text } else { text + "\n" }
}

pub fn each_line(message: &str, write: impl Fn(usize, &str) -> String) -> String {
    message.lines().enumerate().map(|(index, line)| write(index, line) + "\n").collect()
}

fn json(text: &str) -> String {
    serde_json::to_string(text).unwrap()
}

pub const FORMS: &[(&str, Form)] = &[
    ("raw", |m| m.to_owned()),
    ("raw under a banner", |m| format!("-------- 10:00:00\nUDP message sent ({} bytes):\n\n{m}\n", m.len())),
    ("LF", |m| format!("<--- SIP read from UDP:192.0.2.10:5064 --->\n{}<------------->\n", lf(m))),
    ("a trailer", |m| format!("10:00:00.000 core.c TX to UDP 192.0.2.1:5066:\n{}\n--end msg--\n", lf(m))),
    ("Windows", |m| format!("10:00:00 sent:\n{}\n10:00:01 done\n", lf(m)).replace('\n', "\r\n")),
    ("doubled CR", |m| format!("sent:\n{}\n", lf(m)).replace('\n', "\r\r\n")),
    ("lone CR", |m| format!("sent:\n{}\n", lf(m)).replace('\n', "\r")),
    ("a prefix on the first line", |m| format!("2026-01-01 10:00:00,123 DEBUG [main] Sending: {}\n", lf(m))),
    ("indented after the first line", |m| format!("Jan 01 10:00:00 pbx[7]: {}\n", lf(m).replace('\n', "\n      "))),
    ("a clock that ticks", |m| each_line(m, |n, l| format!("[{:>5}.{:03}] sip: {l}", 95 + n, n * 37))),
    ("a new month", |m| {
        each_line(m, |n, l| format!("{} sip[1]: {l}", if n < 4 { "Sat Jan 31" } else { "Sun Feb  1" }))
    }),
    ("noon", |m| each_line(m, |n, l| format!("{} {l}", if n < 4 { "11:59:59 AM" } else { "12:00:00 PM" }))),
    ("another level in between", |m| each_line(m, |_, l| format!("10:00:00 DEBUG {l}\n10:00:00 INFO  timer: fired"))),
    ("ISO times", |m| each_line(m, |n, l| format!("2026-01-01T10:00:{n:02}.5Z pod/sip-7f9c stdout F {l}"))),
    ("threads in hex", |m| each_line(m, |n, l| format!("D/Sip({:x}): {l}", 0xa9e + n))),
    ("a longer first prefix", |m| {
        each_line(m, |n, l| format!("10:00:00 I Sip: {}{l}", if n == 0 { "[-->] " } else { "" }))
    }),
    ("line numbers", |m| each_line(m, |n, l| format!("{:>6}\t{l}", n + 1))),
    ("grep", |m| each_line(m, |n, l| format!("full.log-{}-{l}", n + 98))),
    ("another source in between", |m| each_line(m, |_, l| format!("sip_1  | {l}\ndb_1   | checkpoint"))),
    ("a diff", |m| each_line(m, |_, l| format!("+{l}")) + "@@\n"),
    ("a comment", |m| each_line(m, |_, l| format!("// {l}"))),
    ("a quoted mail", |m| {
        format!("Ann wrote:\n{}\nThanks!\n", each_line(m, |_, l| format!("> > {l}").trim_end().into()))
    }),
    ("Markdown", |m| format!("It fails on SIP/2.0 200 OK, see:\n\n```sip\n{}```\n\nAny ideas?\n", lf(m))),
    ("an indented block", |m| format!("See:\n\n{}\nThanks.\n", each_line(m, |_, l| format!("    {l}")))),
    ("HTML", |m| format!("<pre>{}</pre>\n", lf(m).replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;"))),
    ("a box", |m| each_line(m, |_, l| format!("│ {l:<70} │")) + "└──┘\n"),
    ("padding", |m| each_line(m, |_, l| format!("{l:<100}")) + "$ \n"),
    ("colours on each line", |m| each_line(m, |_, l| format!("\x1b[2m10:00:00\x1b[0m \x1b[1;32m{l}\x1b[0m\x1b[K"))),
    ("colours on names", |m| format!("\x1b[31m{}\x1b[0m\n", lf(m).replace(": ", "\x1b[0m: "))),
    ("one colour", |m| format!("\x1b[36;1m10:00:00#\nUDP 192.0.2.10:5064 -> 192.0.2.1:5066\n{m}\x1b[;m\n")),
    ("dots for CR", |m| format!("#\nU 192.0.2.10:5064 -> 192.0.2.1:5066 #1\n{}\n", m.replace('\r', "."))),
    ("carets for CR", |m| format!("sent:\n{}\n", m.replace('\r', "^M"))),
    ("tcpdump", |m| format!("10:00:00.5 IP 192.0.2.10.5064 > 192.0.2.1.5066: UDP\nE..x..@.@.......K{}\n", lf(m))),
    ("JSON", |m| format!("{{\"line\":{},\"msg\":{},\"n\":1}}\n", json(m.lines().next().unwrap()), json(m))),
    ("JSON for HTML", |m| format!("{{\"msg\":{}}}\n", json(m).replace('<', "\\u003c").replace('/', "\\/"))),
    ("JSON in JSON", |m| format!("{{\"log\":{}}}\n", json(&format!("{{\"msg\":{}}}\n", json(m))))),
    ("a JSON array", |m| format!("{{\"msg\":{}}},", json(m))),
    ("JSON for each line", |m| m.split_inclusive('\n').map(|l| format!("{{\"log\":{},\"n\":1}}\n", json(l))).collect()),
    ("logfmt", |m| format!("level=debug msg={m:?} peer=pbx\n")),
    ("Python", |m| format!("DEBUG:sip:got b'{}' from peer\n", m.replace('\r', "\\r").replace('\n', "\\n"))),
    ("hex escapes", |m| format!("data={}\n", m.replace('\r', "\\x0d").replace('\n', "\\x0a"))),
    ("syslog", |m| {
        format!("Jan  1 10:00:00 pbx proxy[7]: <script>: [{}]\n", m.replace('\r', "#015").replace('\n', "#012"))
    }),
    ("colours in syslog", |m| each_line(&m.replace('\r', "#015"), |_, l| format!("10:00:00 pbx: #033[32m{l}#033[0m"))),
    ("colours in a pager", |m| each_line(m, |_, l| format!("^[[1;32m{l}^[[0m"))),
    ("a prefix with addresses", |m| each_line(m, |_, l| format!("10:00:00 from: 192.0.2.10:5064 {l}"))),
    ("a time after each line", |m| each_line(m, |n, l| format!("{l}  [10:00:00.{}]", n * 37))),
    ("HTML with breaks", |m| each_line(m, |_, l| format!("{}<br>", l.replace('<', "&lt;").replace('>', "&gt;")))),
    ("CSV with escapes", |m| format!("1,\"{}\",x\n", m.replace('"', "\"\"").replace('\r', "\\r").replace('\n', "\\n"))),
    ("CSV for each line", |m| {
        each_line(m, |n, l| {
            if l.contains('"') { format!("{n},x,\"{}\"", l.replace('"', "\"\"")) } else { format!("{n},x,{l}") }
        })
    }),
    ("quoted-printable", |m| format!("See:\n{}\n", lf(m).replace('=', "=3D").replace(";branch", ";br=\nanch"))),
    ("named line ends", |m| format!("tx {}\n", m.replace('\r', "<CR>").replace('\n', "<LF>"))),
];

fn messages() -> Vec<String> {
    let multipart =
        "--b\r\nContent-Type: text/plain\r\n\r\nHi\r\n\r\n--b\r\nContent-Type: text/xml\r\n\r\n<a/>\r\n--b--\r\n";
    vec![
        INVITE.to_owned(),
        RINGING.to_owned(),
        RINGING.replace("Contact: <", "Contact:\r\n <").replace("Via:", "X-First: 1\r\nVia:"),
        RINGING.replace("Via:", "v:").replace("From:", "f:").replace("To:", "t:").replace("Content-Length:", "l:"),
        with_body("MESSAGE", "multipart/mixed;boundary=b", multipart),
        with_body("NOTIFY", "message/sipfrag", "SIP/2.0 200 OK\r\nCall-ID: c2\r\nCSeq: 1 INVITE\r\n"),
        with_body("NOTIFY", "application/pidf+xml", "<?xml version=\"1.0\"?>\r\n<a>\r\n  text\r\n</a>"),
        with_body("MESSAGE", "text/plain", "Hello, Bob"),
        with_body("INFO", "application/dtmf-relay", "Signal=1\r\nDuration=160\r\n"),
    ]
}

#[test]
fn every_form_gives_every_message_back() {
    let mut failures = Vec::new();
    for (name, form) in FORMS {
        for message in messages() {
            for log in [vec![&*message], vec![&message, RINGING, &message]] {
                let found = outline(log.iter().copied().map(form).collect::<String>());
                if found != log.iter().copied().map(whole).collect::<Vec<_>>() {
                    failures.push(format!("{name}: {:?}\n gave {found:?}", form(&message)));
                    break;
                }
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn a_line_of_another_level_is_not_dropped_from_its_message() {
    let log = each_line(INVITE, |n, line| format!("10:00:00 {} {line}", if n % 3 == 0 { "DEBUG" } else { "INFO " }));
    assert_eq!(outline(log), [whole(INVITE)]);
}

#[test]
fn markup_that_closes_on_the_last_line_is_not_the_senders() {
    for (open, close) in [("```", "```"), ("<pre>", "</pre>"), ("<pre><code>", "</code></pre>")] {
        for message in [INVITE, RINGING] {
            let log = format!("See:\n{open}{}{close}\n\nThanks.\n", lf(message).trim_end());
            assert_eq!(outline(&log), [whole(message)], "{log}");
        }
    }
}

#[test]
fn the_doubled_quotes_of_a_csv_file_are_not_the_senders() {
    let csv = |message: &str| format!("1,\"{}\"\n", message.replace('"', "\"\""));
    assert_eq!(outline(csv(INVITE)), [whole(INVITE)]);
    let xml = with_body("NOTIFY", "application/pidf+xml", "<a b=\"c\"/>");
    assert_eq!(outline(csv(&xml))[0].1, Some(sip_template::trace::LossKind::AlteredText));
}

#[test]
fn a_saved_message_is_read_as_the_loader_reads_it() {
    let indented = format!("\n  {}", INVITE.replace("\r\n", "\n  "));
    for text in [lf(INVITE), INVITE.trim_end().to_owned(), indented, lf(&INVITE.replace(": 90", ": 500"))] {
        let loaded = sip_template::saved::load_vec(&text).unwrap().0;
        assert_eq!(outline(&text), [whole(str::from_utf8(&loaded).unwrap())]);
    }
    let no_reason = RINGING.replace("Ringing", "");
    assert_eq!(outline(no_reason.replace("180 ", "180")), [whole(&no_reason)]);
}

#[test]
fn a_banner_gives_addresses_transport_and_time() {
    let (alice, bob, udp, tcp) =
        (Some("192.0.2.10:5064"), Some("192.0.2.1:5066"), Some(Transport::Udp), Some(Transport::Tcp));
    let (ten, new_year) = (Some(36_000_250), Some(1_767_261_600_250));
    let banners = [
        ("U 2026/01/01 10:00:00.250 192.0.2.10:5064 -> 192.0.2.1:5066 #1", alice, bob, udp, new_year),
        ("T 2001:db8::1:5064 -> ::1:5066 [AP]", Some("[2001:db8::1]:5064"), Some("[::1]:5066"), tcp, None),
        ("10:00:00.25 IP 192.0.2.10.5064 > 192.0.2.1.5066: UDP, length 9", alice, bob, udp, ten),
        ("<--- Received SIP request (9 bytes) from TCP:192.0.2.10:5064 --->", alice, None, tcp, None),
        ("send 9 bytes to udp/[192.0.2.1]:5066 at 10:00:00.250000:\n   -----", None, bob, udp, ten),
        ("2026-01-01T11:00:00.25+01:00 192.0.2.1:5066 <- 192.0.2.10:5064", alice, bob, None, new_year),
        ("1767261600.25 to TLS [2001:db8::1]:5061", None, Some("[2001:db8::1]:5061"), None, new_year),
        ("src_ip=192.0.2.10 src_port=5064 dstIp=192.0.2.1 dstPort=5066 proto=udp", alice, bob, udp, None),
        ("Incoming UDP message from 192.0.2.10 on port 5064 index 7", alice, None, udp, None),
        (
            "time: 1767261600.25\nproto: udp ipv4\nsrcip: 192.0.2.10\nsrcport: 5064\ndstip: 192.0.2.1\ndstport: 5066\n~~~~",
            alice,
            bob,
            udp,
            new_year,
        ),
        (
            "{\n\"from\": \"192.0.2.10:5064\",\n\"to\": \"192.0.2.1:5066\",\n\"a\": 1,\n\"b\": 2,",
            alice,
            bob,
            None,
            None,
        ),
        ("\"from\": \"192.0.2.10:5064\",\n\"to\": \"192.0.2.1:5066\"\n},\n{", None, None, None, None),
        ("listening on TCP, call from sip:a@192.0.2.7:5060", None, None, None, None),
    ];
    for (banner, source, destination, transport, time) in banners {
        let record = &records(format!("{banner}\n{INVITE}"))[0];
        let parse = |address: Option<&str>| address.map(|address| address.parse().unwrap());
        assert_eq!((record.source(), record.destination()), (parse(source), parse(destination)), "{banner}");
        assert_eq!((record.transport(), record.time()), (transport, time.map(Duration::from_millis)), "{banner}");
    }
    let record =
        &records(format!("\n{{\"from\":\"192.0.2.10:5064\",\"sip\":{},\"to\":\"192.0.2.1:5066\"}}", json(INVITE)))[0];
    assert_eq!((record.source(), record.destination()), (alice.unwrap().parse().ok(), bob.unwrap().parse().ok()));
    assert_eq!(record.position(), Position::Line(2));
}

#[test]
fn a_repeated_message_is_a_retransmission_only_between_the_same_addresses() {
    let log = ["192.0.2.1", "192.0.2.2", "192.0.2.1"].map(|host| format!("sent to {host}:5060\n{INVITE}")).concat();
    assert_eq!(records(log).iter().map(|record| record.is_retransmission()).collect::<Vec<_>>(), [false, false, true]);
}
