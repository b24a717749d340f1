//! A request that any row may be added to, and short ways to say what such rows write and accept.

use std::ops::Deref;

use sip_template::{Case, Ids, Message, Report, Verdict, sip_template};

sip_template! {
    /// Writes `HEAD`, and accepts any other values in its place.
    pub template Probe {
        | Request-Line    | |                            | | |
        |  .Method        | | "OPTIONS"                  | | |
        |  .Request-URI   | | any("sip:bob@b.example")   | | |
        | Via             | |                            | | |
        |  .sent-protocol | | any("SIP/2.0/UDP")         | | |
        |  .sent-by       | | any("a.example")           | | |
        |  .via-branch    | | any("z9hG4bK1")            | | |
        | Max-Forwards    | | any(70)                    | | |
        | From            | |                            | | |
        |  .addr-spec     | | any("sip:alice@a.example") | | |
        |  .tag           | | any("a1")                  | | |
        | To              | | any("sip:bob@b.example")   | | |
        | Call-ID         | | any("call")                | | |
        | CSeq            | |                            | | |
        |  .value         | | any(1)                     | | |
        |  .method        | | "OPTIONS"                  | | |
    }
}

/// Any template's type.
pub trait Template<'a, const N: usize>: Deref<Target = Case<'a, N>> {}

impl<'a, const N: usize, T: Deref<Target = Case<'a, N>>> Template<'a, N> for T {}

pub const HEAD: [&str; 7] = [
    "OPTIONS sip:bob@b.example SIP/2.0",
    "Via: SIP/2.0/UDP a.example;branch=z9hG4bK1",
    "Max-Forwards: 70",
    "From: <sip:alice@a.example>;tag=a1",
    "To: <sip:bob@b.example>",
    "Call-ID: call",
    "CSeq: 1 OPTIONS",
];

pub const PASS: &str = "pass";

/// `HEAD` with these lines in place of those that start with the same word, and with the body that follows an empty
/// line. Line ends become CRLF.
pub fn message(changes: &str) -> String {
    let (lines, body) = changes.split_once("\n\n").unwrap_or((changes, ""));
    let (start, lines): (Vec<_>, Vec<_>) = lines.lines().partition(|line| line.starts_with("OPTIONS "));
    let is_kept = |line: &&str| !lines.iter().any(|new| new.split(' ').next() == line.split(' ').next());
    let kept: Vec<_> = HEAD[1..].iter().copied().filter(is_kept).collect();
    let head = [&[*start.first().unwrap_or(&HEAD[0])], &kept[..], &lines[..]].concat().join("\n");
    format!("{head}\n\n{body}").replace('\n', "\r\n")
}

/// A `message` whose body is this one part.
pub fn with_body(media_type: &str, content: &str) -> String {
    message(&format!("Content-Type: {media_type}\n\n{content}"))
}

/// `PASS`, or the findings as `FAIL Via/sent-by, UNCHECKED To/tag`, or why there are none.
pub fn outcome(report: &Report<'_>) -> String {
    let word = |verdict| if verdict == Verdict::Fail { "FAIL" } else { "UNCHECKED" };
    let findings: Vec<_> = report.findings().map(|it| format!("{} {}", word(it.verdict()), it.row())).collect();
    match report.verdict() {
        Verdict::Pass => PASS.into(),
        _ if findings.is_empty() => report.to_string(),
        _ => findings.join(", "),
    }
}

/// Holds the `message` of each text against `case`.
#[track_caller]
pub fn judges<'a, const N: usize>(case: &impl Template<'a, N>, expected: &str, texts: &[&str]) {
    for text in texts {
        let message = message(text);
        let report = case.report(&message);
        assert_eq!(outcome(&report), expected, "for {text:?}\n{report}");
    }
}

/// What `case` builds, once that has proved valid and has passed `case`.
#[track_caller]
pub fn built<'a, const N: usize>(case: &impl Template<'a, N>) -> Vec<u8> {
    let bytes = case.build_vec(&mut Ids::seeded(1)).unwrap();
    let shown = String::from_utf8_lossy(&bytes);
    assert_eq!(Message::parse(&bytes).and_then(|message| message.validate()), Ok(()), "in\n{shown}");
    assert_eq!(case.report(&bytes).to_string(), "", "in\n{shown}");
    bytes
}

/// What is `built` beyond `HEAD` and Content-Length, with LF line ends and each fresh identifier as `{id}`.
#[track_caller]
pub fn written<'a, const N: usize>(case: &impl Template<'a, N>) -> String {
    let text = String::from_utf8(built(case)).unwrap();
    let is_new = |line: &&str| !HEAD.contains(line) && !line.starts_with("Content-Length: ");
    let text = text.split("\r\n").filter(is_new).collect::<Vec<_>>().join("\n");
    let (mut masked, mut rest) = (String::new(), text.trim_end());
    while let Some(first) = rest.chars().next() {
        let is_id = rest.get(..16).is_some_and(|id| id.bytes().all(|digit| digit.is_ascii_hexdigit()));
        masked += if is_id { "{id}" } else { &rest[..first.len_utf8()] };
        rest = &rest[if is_id { 16 } else { first.len_utf8() }..];
    }
    masked
}

/// Why `case` cannot be built.
#[track_caller]
pub fn refusal<'a, const N: usize>(case: &impl Template<'a, N>) -> String {
    match case.build_vec(&mut Ids::seeded(1)) {
        Ok(bytes) => panic!("it was built:\n{}", String::from_utf8_lossy(&bytes)),
        Err(error) => error.to_string(),
    }
}

/// Every order of the items.
pub fn orders<'t>(items: &[&'t str]) -> Vec<Vec<&'t str>> {
    let Some((&last, others)) = items.split_last() else { return vec![Vec::new()] };
    let with_last =
        |order: Vec<&'t str>| (0..items.len()).map(move |at| [&order[..at], &[last], &order[at..]].concat());
    orders(others).into_iter().flat_map(with_last).collect()
}
