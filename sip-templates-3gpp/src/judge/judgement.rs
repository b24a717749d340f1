//! The verdict on one event of a trace.

use std::ops::Range;
use std::string::{String, ToString};
use std::vec::Vec;
use std::{fmt, format};

use sip_template::trace::{Event, Record};
use sip_template::{Case, Finding, Report, Row, Table, Verdict};

use super::choice::Choice;
use super::{Judge, ims_tables, inputs};

type Names = (&'static str, &'static str);

/// One event of a trace, with what it was held against and how that ended.
pub struct Judgement<'j> {
    judge: &'j Judge,
    event: Event,
    checked: Option<(Choice, Outcome)>,
}

/// The check under one of a choice's selections.
struct Outcome {
    selection: usize,
    verdict: Verdict,
    conditions: Vec<Names>,
    /// `None` stands for a message that cannot be read.
    failed: Vec<Option<Row>>,
}

/// A row that failed or could not be checked. It displays as a [`Finding`] does.
///
/// It differs from one where a row has failed for what may be the recording's doing: that is inconclusive.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Issue {
    verdict: Verdict,
    row: String,
    reason: Option<String>,
    text: String,
    bytes: Option<Range<usize>>,
}

impl<'j> Judgement<'j> {
    pub(super) fn new(judge: &'j Judge, event: Event, choice: Option<Choice>) -> Self {
        let checked = choice.zip(record(&event)).map(|(choice, record)| {
            let mut outcomes = (0..choice.selections.len()).map(|number| Outcome::of(judge, record, &choice, number));
            let first = outcomes.next().unwrap_or_else(|| Outcome::unusable(0));
            let other = (first.verdict == Verdict::Fail).then(|| outcomes.find(|it| it.verdict != Verdict::Fail));
            let outcome = other.flatten().unwrap_or(first);
            (choice, outcome)
        });
        Self { judge, event, checked }
    }

    /// The message or the loss.
    pub fn event(&self) -> &Event {
        &self.event
    }

    /// The message, unless the event is a loss alone.
    pub fn record(&self) -> Option<&Record> {
        record(&self.event)
    }

    /// The verdict. A retransmission has none. A loss or a guess makes it inconclusive at best.
    pub fn verdict(&self) -> Option<Verdict> {
        let doubt = (self.event.loss().is_some() || self.is_guessed()).then_some(Verdict::Inconclusive);
        self.checked.as_ref().map(|(_, outcome)| outcome.verdict).max(doubt)
    }

    /// What the message was held against. A retransmission and a message with damaged headers are held against nothing.
    pub fn table(&self) -> Option<&'static Table> {
        self.checked.as_ref().map(|(choice, _)| choice.table)
    }

    /// The identifier and the name of each condition that it was checked under.
    pub fn conditions(&self) -> impl Iterator<Item = (&'static str, &'static str)> {
        self.checked.iter().flat_map(|(_, outcome)| outcome.conditions.iter().copied())
    }

    /// Whether the sender is taken for a UE of an IMS.
    pub fn is_from_ue(&self) -> bool {
        self.checked.as_ref().is_some_and(|(choice, _)| choice.is_from_ue)
    }

    /// The names of the rows that failed, such as `Via/sent-by`, or `Message` for one that cannot be read. Unlike
    /// [`issues`](Self::issues), this does not check the message again.
    pub fn failed(&self) -> impl Iterator<Item = String> {
        self.checked.iter().flat_map(|(_, outcome)| &outcome.failed).map(|&row| name(row))
    }

    /// What was guessed from the message itself and why, as a sentence.
    pub fn guess(&self) -> Option<String> {
        let (choice, outcome) = self.checked.as_ref().filter(|_| self.is_guessed())?;
        let is_guessed = |name: &&str| {
            let is_in_each = choice.selections.iter().all(|selection| selection.contains(name));
            super::security::is_about_security(name) || !is_in_each
        };
        let names = choice.selections[outcome.selection].iter().copied().filter(is_guessed);
        let spell = |name| match outcome.conditions.iter().find(|it| it.1 == name) {
            Some((id, _)) if *id != name => format!("{id} ({name})"),
            _ => String::from(name),
        };
        let names = names.map(spell).collect::<Vec<_>>().join(" and ");
        let unnamed = if choice.is_from_ue { "IMS security" } else { "a sender in the network" };
        let names = if names.is_empty() { unnamed } else { &names };
        let why = choice.unknown.unwrap_or("it fails under the conditions that the trace leads to");
        Some(format!("guessed {names} from the message itself, since {why}"))
    }

    /// The rows that failed, then those that could not be checked.
    pub fn issues(&self) -> Vec<Issue> {
        let Some((record, (choice, outcome))) = self.record().zip(self.checked.as_ref()) else { return Vec::new() };
        let mut issues = match outcome.verdict {
            Verdict::Pass => Vec::new(),
            _ => {
                self.with_case(|case| issues(&case.report(record.as_bytes()), record, choice)).unwrap_or_else(|error| {
                    std::vec![Issue::new(Verdict::Inconclusive, "set-up", format!("UNUSABLE set-up  {error}"), None)]
                })
            }
        };
        issues.sort_by_key(|issue| std::cmp::Reverse(issue.verdict));
        issues
    }

    /// The capabilities that were not claimed, and that the message [would keep as well](Case::also_keeps).
    pub fn also_keeps(&self) -> Vec<(&'static str, &'static str)> {
        let Some(record) = self.record().filter(|_| self.is_from_ue()) else { return Vec::new() };
        let kept =
            |case: &Case<'_>| case.also_keeps(record.as_bytes()).filter(|it| ims_tables::is_capability(it.1)).collect();
        self.with_case(kept).unwrap_or_default()
    }

    fn is_guessed(&self) -> bool {
        self.checked.as_ref().is_some_and(|(choice, outcome)| choice.unknown.is_some() || outcome.selection > 0)
    }

    fn with_case<R>(&self, then: impl FnOnce(&Case<'_>) -> R) -> Result<R, String> {
        let (record, (choice, outcome)) = self.record().zip(self.checked.as_ref()).ok_or(String::new())?;
        let selection = &choice.selections[outcome.selection];
        inputs::with_case(self.judge, record, choice, selection, then).map_err(|error| error.to_string())
    }
}

impl fmt::Debug for Judgement<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Judgement")
            .field("position", &self.event.position())
            .field("table", &self.table())
            .field("verdict", &self.verdict())
            .field("loss", &self.event.loss().map(|loss| loss.kind()))
            .field("guess", &self.guess())
            .field("issues", &self.issues().iter().map(ToString::to_string).collect::<Vec<_>>())
            .finish()
    }
}

impl Outcome {
    fn of(judge: &Judge, record: &Record, choice: &Choice, selection: usize) -> Self {
        let check = |case: &Case<'_>| {
            let report = case.report(record.as_bytes());
            let mut failed = Vec::new();
            if report.verdict() == Verdict::Fail {
                let is_certain =
                    |it: &Finding<'_>| it.verdict() == Verdict::Fail && choice.doubt_about(it.row()).is_none();
                failed.extend(report.parse_error().map(|_| None));
                failed.extend(report.findings().filter(is_certain).map(|finding| Some(finding.row())));
                failed.dedup_by_key(|row| row.map(|row| (row.header(), row.parameter())));
            }
            let verdict = if failed.is_empty() { report.verdict().min(Verdict::Inconclusive) } else { Verdict::Fail };
            Self { selection, verdict, conditions: case.conditions().collect(), failed }
        };
        inputs::with_case(judge, record, choice, &choice.selections[selection], check)
            .unwrap_or(Self::unusable(selection))
    }

    fn unusable(selection: usize) -> Self {
        Self { selection, verdict: Verdict::Inconclusive, conditions: Vec::new(), failed: Vec::new() }
    }
}

impl Issue {
    fn new(verdict: Verdict, row: impl ToString, text: String, bytes: Option<Range<usize>>) -> Self {
        Self { verdict, row: row.to_string(), reason: None, text, bytes }
    }

    /// [`Verdict::Fail`] or [`Verdict::Inconclusive`].
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// The row's name, such as `Via/sent-by`.
    pub fn row(&self) -> &str {
        &self.row
    }

    /// See [`Finding::reason`].
    pub fn reason(&self) -> Option<&str> {
        self.reason.as_deref()
    }

    /// The offsets of the bytes that it is about. The range is empty where something is missing.
    pub fn bytes(&self) -> Option<Range<usize>> {
        self.bytes.clone()
    }
}

impl fmt::Display for Issue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

fn issues(report: &Report<'_>, record: &Record, choice: &Choice) -> Vec<Issue> {
    let mut issues = Vec::new();
    if let Some(error) = report.parse_error() {
        let lines = record.as_bytes().split_inclusive(|&byte| byte == b'\n');
        let at = lines.take(error.line() - 1).map(<[u8]>::len).sum::<usize>() + error.column() - 1;
        let text = format!("FAIL Message  (RFC 3261)\n  cannot be read: {error}");
        issues.push(Issue::new(Verdict::Fail, name(None), text, Some(at..at + 1)));
    }
    if let Some(error) = report.setup_error() {
        issues.push(Issue::new(Verdict::Inconclusive, "set-up", format!("UNUSABLE set-up  {error}"), None));
    }
    issues.extend(report.findings().map(|finding| {
        let (row, bytes) = (finding.row(), finding.position().map(|position| position.range()));
        match choice.doubt_about(row).filter(|_| finding.verdict() == Verdict::Fail) {
            None => {
                let reason = finding.reason().map(|reason| reason.to_string());
                Issue { reason, ..Issue::new(finding.verdict(), row, finding.to_string(), bytes) }
            }
            Some(reason) => {
                let text = finding.to_string();
                let details = text.find('\n').map_or("", |at| &text[at..]);
                let text = format!("UNCHECKED {row}  {reason}  ({}){details}", row.source());
                Issue { reason: Some(reason.into()), ..Issue::new(Verdict::Inconclusive, row, text, bytes) }
            }
        }
    }));
    issues
}

fn record(event: &Event) -> Option<&Record> {
    if let Event::Message(record) = event { Some(record) } else { None }
}

fn name(row: Option<Row>) -> String {
    row.map_or("Message".into(), |row| row.to_string())
}
