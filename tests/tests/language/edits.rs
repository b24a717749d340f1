//! Building a message, changing it, and asking which rows it fails.

use sip_template::{Case, Ids, Report, Verdict};

/// For messages whose bodies are text.
#[track_caller]
pub fn built<const N: usize>(case: &Case<'_, N>) -> String {
    String::from_utf8(case.build_vec(&mut Ids::seeded(1)).unwrap()).unwrap()
}

/// The message with every `from` replaced, and with a Content-Length that is right again.
#[track_caller]
pub fn changed(message: &str, from: &str, to: &str) -> String {
    assert!(message.contains(from), "no {from:?} in\n{message}");
    let message = message.replace(from, to);
    let (head, body) = message.split_once("\r\n\r\n").unwrap();
    let lines: Vec<&str> = head.lines().filter(|line| !line.starts_with("Content-Length")).collect();
    format!("{}\r\nContent-Length: {}\r\n\r\n{body}", lines.join("\r\n"), body.len())
}

/// Each row that failed, as `Header/param`. Every row must have been checked.
#[track_caller]
pub fn failures(report: &Report<'_>) -> Vec<String> {
    assert!(report.parse_error().is_none() && report.setup_error().is_none(), "{report}");
    assert!(report.findings().all(|finding| finding.verdict() == Verdict::Fail), "{report}");
    report.findings().map(|finding| finding.row().to_string()).collect()
}

pub const NONE: [&str; 0] = [];
