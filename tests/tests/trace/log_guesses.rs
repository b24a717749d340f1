//! Logs whose reading rests on a guess. It is believed only if the message then adds up.

use sip_template::trace::LossKind;

use crate::log_forms::{Form, each_line, lf};
use crate::{INVITE, RINGING, outline, records, whole, with_body};

const THREADS: [&str; 3] = ["main", "sip-io", "pool-1-thread-2"];

const FORMS: &[(&str, Form)] = &[
    ("threads", |m| each_line(m, |n, l| format!("10:00:00 [{}] DEBUG Sip - {l}", THREADS[n % 3]))),
    ("one line of another thread", |m| each_line(m, |n, l| format!("10:00:00 {} | {l}", THREADS[usize::from(n == 6)]))),
    ("units that change", |m| each_line(m, |n, l| format!("+{} {l}", ["0ms", "12.5ms", "1s"][n % 3]))),
    ("remarks", |m| format!("sent:\n{}\n", lf(m).replace("\nTo:", "\n10:00:00 timer fired\nTo:"))),
    ("remarks without the prefix", |m| each_line(m, |_, l| format!("D/Sip: {l}\n--------- beginning of main"))),
    ("double spacing", |m| format!("sent:\n{}", lf(m).replace('\n', "\n\n"))),
    ("bars", |m| format!("tx {}\n", m.replace("\r\n", " | "))),
    ("other names for line ends", |m| format!("tx {}\n", m.replace("\r\n", "[CR][LF]"))),
    ("spaces for line ends", |m| format!("Jan  1 10:00:00 pbx[7]: {}\n", m.replace("\r\n", "  "))),
    ("a list of lines", |m| format!("{:?}\n", m.lines().collect::<Vec<_>>())),
    ("a list of lines with ends", |m| format!("{:?}\n", m.split_inclusive('\n').collect::<Vec<_>>())),
    ("a string literal", |m| format!("let m = {};\n", format!("{m:?}").replace("\\n", "\\n\\\n    "))),
    ("trimmed in JSON", |m| format!("{{\"m\":{:?}}}\n", m.trim_end())),
    ("trimmed in brackets", |m| format!("10:00:00 sent [{}]\n", lf(m).trim_end())),
    ("syslog without the last LF", |m| {
        format!("Jan  1 10:00:00 pbx[7]: {}\n", m[..m.len() - 1].replace('\r', "#015").replace('\n', "#012"))
    }),
];

#[test]
fn a_right_message_comes_back() {
    for (name, form) in FORMS {
        let log = form(INVITE) + &form(RINGING) + &form(INVITE);
        assert_eq!(outline(&log), [INVITE, RINGING, INVITE].map(whole), "{name}: {log}");
    }
}

#[test]
fn a_fault_is_kept_or_else_the_message_is_in_doubt() {
    let faults = [("Call-ID: c1\r\n", ""), (": 90", ": 70"), (": 90", ": 93"), ("Max-Forwards:", "Max-Forwards")];
    for (name, form) in FORMS {
        for message in faults.map(|(right, wrong)| INVITE.replace(right, wrong)) {
            let found = outline(form(&message));
            assert!(found[0].1.is_some() || found[0].0.trim_end() == message.trim_end(), "{name}: {found:?}");
        }
    }
}

#[test]
fn a_separator_within_a_value_blames_nobody() {
    for value in ["Al|ice", "Al||ice"] {
        let found = outline(format!("tx {}\n", INVITE.replace("Alice", value).replace("\r\n", "|")));
        assert!(found.iter().all(|(_, loss)| loss.is_some()) && !found.is_empty(), "{found:?}");
    }
}

/// The 180 starts after `delay` lines of the INVITE, and then their lines take turns.
fn interleaved(prefixes: [&str; 2], delay: usize) -> String {
    let invite = INVITE.lines().enumerate().map(|(at, line)| (2 * at, format!("{} {line}\n", prefixes[0])));
    let ringing = RINGING.lines().zip(delay..).map(|(line, at)| (2 * at + 1, format!("{} {line}\n", prefixes[1])));
    let mut lines: Vec<_> = invite.chain(ringing).collect();
    lines.sort();
    lines.into_iter().map(|(_, line)| line).collect()
}

#[test]
fn two_messages_at_once_are_told_apart_by_their_prefixes() {
    for delay in 0..17 {
        assert_eq!(outline(interleaved(["pbx_1 |", "sbc_1 |"], delay)), [INVITE, RINGING].map(whole), "{delay}");
    }
}

#[test]
fn two_messages_at_once_under_one_prefix_blame_nobody() {
    for delay in 0..17 {
        for (text, loss) in outline(interleaved(["10:00:00 sip[7]:", "10:00:00 sip[8]:"], delay)) {
            assert!(loss.is_some() || [INVITE, RINGING].contains(&&*text), "{delay}: {text:?}");
        }
    }
}

#[test]
fn a_message_without_a_body_shows_that_the_log_drops_empty_lines() {
    let log = |messages: [&str; 2]| {
        let lines = messages.into_iter().flat_map(str::lines).filter(|line| !line.is_empty());
        lines.map(|line| format!("I Sip: {line}\n")).collect::<String>()
    };
    for messages in [[INVITE, RINGING], [RINGING, INVITE]] {
        assert_eq!(outline(log(messages)), messages.map(whole));
    }
    let senders_own = each_line(&(INVITE.replace("\r\n\r\n", "\r\n") + RINGING), |_, l| format!("I Sip: {l}"));
    assert_eq!(outline(senders_own)[0].1, Some(LossKind::AmbiguousText));
}

#[test]
fn tcpdump_may_show_a_message_twice_and_a_checksum_as_letters() {
    let log = format!("IP 192.0.2.10.5064 > 192.0.2.1.5066: SIP\n{INVITE}E..x..@.@...... Zx{INVITE}");
    assert_eq!(outline(&log), [INVITE, INVITE].map(whole));
    assert!(records(log)[1].is_retransmission());
}

#[test]
fn a_body_that_the_log_may_have_changed_blames_nobody() {
    let text = with_body("MESSAGE", "text/plain", "Hi\r\n10:00:00 at home\r\nx=1\r\n");
    let xml = with_body("NOTIFY", "text/xml", "<a b=\"it's\">\r\n</a>\r\n");
    let multipart = with_body("INFO", "multipart/mixed;boundary=b", "--b\r\nContent-Type: a/b\r\n\r\nc\r\n--b--\r\n");
    let more: [(&str, Form); 5] = [
        ("a banner", |m| format!("sent:\n{}\n", lf(m))),
        ("a remark in XML", |m| format!("sent:\n{}\n", lf(m).replace("</a>", "10:00:00 timer fired\n</a>"))),
        ("no empty lines", |m| m.lines().filter(|l| !l.is_empty()).map(|l| format!("I Sip: {l}\n")).collect()),
        ("XML", |m| format!("<out>{}</out>\n", m.replace('<', "&lt;").replace('\r', "&#13;"))),
        ("Python", |m| format!("['got: {}']\n", m.replace('\'', "\\'").replace("\r\n", "\\r\\n"))),
    ];
    for (name, form) in FORMS.iter().chain(&more) {
        for message in [&text, &xml, &multipart] {
            let found = outline(form(message) + &form(RINGING));
            assert!(found[0].1.is_some() || found[0] == whole(message), "{name}: {found:?}");
        }
    }
}

#[test]
fn what_a_string_has_around_a_message_mends_no_fault() {
    let (method, length) = (format!("X{INVITE}"), INVITE.replace(": 90", ": 91"));
    for before in ["", "sent:\n"] {
        assert_eq!(outline(format!("{{\"m\":{:?}}}", format!("{before}{method}"))), [whole(&method)]);
    }
    assert_eq!(outline(format!("{{\"m\":{:?}}}", length + "\n"))[0].1, Some(LossKind::AmbiguousText));
}
