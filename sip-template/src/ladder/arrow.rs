//! One message of a ladder, with what was found in it.

use std::format;
use std::ops::Range;
use std::string::{String, ToString};
use std::time::Duration;
use std::vec::Vec;

use super::printable;
use crate::report::keys::without_keys;
use crate::{Message, Report, Verdict};

/// A message from one lifeline of a [`Ladder`](super::Ladder) to another. Its start line gives the label.
#[derive(Clone, Debug)]
#[must_use]
pub struct Arrow {
    pub(super) from: String,
    pub(super) to: String,
    pub(super) message: Vec<u8>,
    pub(super) time: Option<Duration>,
    pub(super) position: String,
    pub(super) verdict: Option<Verdict>,
    template: String,
    remarks: Vec<String>,
    pub(super) notes: Vec<String>,
    pub(super) marks: Vec<Mark>,
}

/// A finding, and the bytes that it is about.
#[derive(Clone, Debug)]
pub(super) struct Mark {
    pub verdict: Verdict,
    pub text: String,
    pub range: Option<Range<usize>>,
}

impl Arrow {
    /// A message between the lifelines of these names. It need not be well-formed.
    ///
    /// The `ck` and `ik` that a network has leaked in it show as stars.
    pub fn new(from: impl Into<String>, to: impl Into<String>, message: impl Into<Vec<u8>>) -> Self {
        Self {
            from: from.into(),
            to: to.into(),
            message: without_keys(&message.into()),
            time: None,
            position: String::new(),
            verdict: None,
            template: String::new(),
            remarks: Vec::new(),
            notes: Vec::new(),
            marks: Vec::new(),
        }
    }

    /// When the message was seen, on any clock. The ladder counts from its earliest arrow.
    pub fn time(self, time: Duration) -> Self {
        Self { time: Some(time), ..self }
    }

    /// Where the message stands in a file, such as `packet 7`.
    pub fn position(self, position: impl Into<String>) -> Self {
        Self { position: position.into(), ..self }
    }

    /// Takes the verdict, the template's name and the findings from the report on this message.
    pub fn report(mut self, report: &Report<'_>) -> Self {
        if let Some(error) = report.parse_error() {
            let at = offset(&self.message, error.line(), error.column());
            self = self.finding(Verdict::Fail, format!("FAIL Message\n  cannot be read: {error}"), Some(at..at + 1));
        }
        if let Some(error) = report.setup_error() {
            self = self.finding(Verdict::Inconclusive, format!("UNUSABLE set-up\n  {error}"), None);
        }
        for finding in report.findings() {
            self = self.finding(finding.verdict(), finding.to_string(), finding.position().map(|at| at.range()));
        }
        self.verdict(report.verdict(), report.table().name())
    }

    /// Sets the verdict, and names what the message was held against.
    pub fn verdict(self, verdict: Verdict, template: impl Into<String>) -> Self {
        Self { verdict: Some(verdict), template: template.into(), ..self }
    }

    /// Adds a finding, which the page shows beside the marked bytes. It leaves the arrow's verdict as it is.
    ///
    /// An empty range marks the place of something that is missing. If the text is that of a
    /// [`Finding`](crate::Finding), its excerpt of the message is left out.
    pub fn finding(mut self, verdict: Verdict, text: impl Into<String>, bytes: Option<Range<usize>>) -> Self {
        let (mut text, length) = (text.into(), self.message.len());
        if let Some(excerpt) = text.rfind("\n  line ").filter(|_| bytes.is_some() && text.ends_with('^')) {
            text.truncate(excerpt);
        }
        let range = bytes.map(|range| range.start.min(length)..range.end.max(range.start).min(length));
        self.marks.push(Mark { verdict, text, range });
        self
    }

    /// Adds a few words beside the arrow, such as `retransmission`.
    pub fn remark(mut self, remark: impl Into<String>) -> Self {
        self.remarks.push(remark.into());
        self
    }

    /// Adds a text under the arrow, such as what its body says.
    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// What follows the verdict: the template, then the remarks.
    pub(super) fn caption(&self) -> String {
        let parts = [&self.template].into_iter().chain(&self.remarks).filter(|part| !part.is_empty());
        parts.map(|part| printable(part).to_string()).collect::<Vec<_>>().join("; ")
    }

    /// The fullest of `INVITE sip:bob@example.org`, `BYE`, `200 OK (BYE)` and `200 (BYE)` that fits.
    pub(super) fn label(&self, columns: usize) -> String {
        let (long, short) = self.labels();
        let long = printable(&long).to_string();
        if long.chars().count() <= columns {
            return long;
        }
        let short = printable(&short).to_string();
        if short.chars().count() <= columns {
            short
        } else {
            short.chars().take(columns.saturating_sub(1)).chain(['…']).collect()
        }
    }

    fn labels(&self) -> (Vec<u8>, Vec<u8>) {
        let text = self.message.trim_ascii_start();
        let start_line = text.split(|byte| b"\r\n".contains(byte)).next().unwrap_or(text);
        let Ok(message) = Message::parse(&self.message) else { return (start_line.into(), start_line.into()) };
        if let Some((status, reason)) = message.status().zip(message.reason()) {
            let method = message.cseq().map(|cseq| format!(" ({})", cseq.method)).unwrap_or_default();
            let long = [format!("{status} ").as_bytes(), reason.as_bytes()].concat();
            return ([long.trim_ascii_end(), method.as_bytes()].concat(), format!("{status}{method}").into());
        }
        let method = message.method().unwrap_or_default();
        let is_in_dialog = message.to().is_ok_and(|to| to.param("tag").is_some());
        match message.request_uri() {
            Ok(uri) if !is_in_dialog => (format!("{method} {uri}").into(), method.into()),
            _ => (method.into(), method.into()),
        }
    }
}

fn offset(message: &[u8], line: usize, column: usize) -> usize {
    let before: usize = message.split_inclusive(|&byte| byte == b'\n').take(line - 1).map(<[u8]>::len).sum();
    before + column - 1
}
