//! The ladder diagram, drawn as the call goes, and the reports below it.

use std::fmt::Display;
use std::io::Write;
use std::sync::{Mutex, MutexGuard, PoisonError};

use sip_templates_3gpp::Verdict;
use sip_templates_3gpp::sip_template::Report;

use crate::options::{Options, Trigger};
use crate::{Addresses, Role, summary};

/// Columns between the two lifelines.
const GAP: usize = 64;
const PAGE_COLUMNS: usize = 100;
/// Where the text of a report's lines starts.
const REPORT_INDENT: usize = 12;

/// Prints a line. A reader that has gone away, as `head` does, is no reason to drop a call.
pub fn say(line: impl Display) {
    let _ = writeln!(std::io::stdout(), "{line}");
}

/// What stands beside an arrow.
pub enum Mark<'a> {
    /// The table's name and its report.
    Checked(&'a str, &'a Report<'a>),
    /// Ours, for the other end to judge.
    Sent,
    /// Why there is no verdict.
    Unjudged(&'a str),
}

#[derive(Default)]
pub struct Ladder(Mutex<Drawing>);

#[derive(Default)]
struct Drawing {
    is_open: bool,
    is_verbose: bool,
    verdicts: Vec<Verdict>,
    reports: Vec<String>,
}

impl Ladder {
    fn drawing(&self) -> MutexGuard<'_, Drawing> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn open(&self, options: &Options, addresses: Addresses) {
        *self.drawing() = Drawing { is_open: true, is_verbose: options.is_verbose, ..Drawing::default() };
        let (vehicle, psap) = (format!("Vehicle {}", addresses.vehicle), format!("PSAP {}", addresses.psap));
        let trigger = if options.trigger == Trigger::Manual { "A manual" } else { "An automatic" };
        say(format_args!("{trigger} eCall over {} (TS 34.229-1 C.47)\n", options.transport));
        say(format_args!("  {vehicle} {psap:>width$}", width = (GAP + 1).saturating_sub(vehicle.len())));
        between_lifelines("");
    }

    pub fn draw(&self, sender: Role, message: &[u8], mark: Mark<'_>) {
        let mut drawing = self.drawing();
        if !drawing.is_open {
            return;
        }
        let title = summary::title(message);
        let (beside, is_news) = match mark {
            Mark::Sent => ("sent".into(), true),
            Mark::Unjudged(why) => (why.into(), false),
            Mark::Checked(table, report) => {
                drawing.verdicts.push(report.verdict());
                if report.verdict() != Verdict::Pass {
                    drawing.reports.push(format!("The {sender}'s {}:\n{report}", printable(&title)));
                }
                (format!("{}  {table}", word(report.verdict())), true)
            }
        };
        let label = format!(" {} ", shortened(&title, GAP - 8));
        say(match sender {
            Role::Vehicle => format!("  ├──{label:─<width$}>│  {beside}", width = GAP - 3),
            Role::Psap => format!("  │<─{label:─<width$}┤  {beside}", width = GAP - 2),
        });
        if is_news {
            summary::contents(message)
                .iter()
                .flat_map(|text| wrapped(text, ", ", GAP - 6))
                .for_each(|line| between_lifelines(&line));
            if drawing.is_verbose {
                summary::in_full(message).iter().for_each(|line| say(format_args!("  │    {line}")));
                between_lifelines("");
            }
        }
    }

    /// A failure that no table reports.
    pub fn fail(&self, report: String) {
        let mut drawing = self.drawing();
        drawing.verdicts.push(Verdict::Fail);
        drawing.reports.push(report);
    }

    /// Prints the reports and the result, and gives the worst verdict.
    pub fn close(&self, is_complete: bool) -> Verdict {
        let mut drawing = self.drawing();
        let worst = drawing.verdicts.iter().copied().max().unwrap_or(Verdict::Inconclusive);
        if std::mem::take(&mut drawing.is_open) {
            between_lifelines("");
            say("");
            drawing.reports.iter().for_each(|report| say_report(report));
            let count = drawing.verdicts.iter().filter(|&&verdict| verdict == worst).count();
            let (word, checked) = (word(worst), drawing.verdicts.len());
            match worst {
                Verdict::Fail => say(format_args!("{word}: {count} of {checked} checked messages failed.")),
                _ if !is_complete => say("INCOMPLETE: the call did not reach its end."),
                Verdict::Pass => say(format_args!("{word}: all {checked} checked messages keep their tables.")),
                Verdict::Inconclusive => say(format_args!(
                    "{word}: {count} of {checked} messages could not be checked in full; --set gives inputs."
                )),
            }
        }
        worst
    }
}

fn word(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Pass => "PASS",
        Verdict::Inconclusive => "INCONCLUSIVE",
        Verdict::Fail => "FAIL",
    }
}

fn between_lifelines(text: &str) {
    say(format_args!("  │     {:width$}│", shortened(text, GAP - 6), width = GAP - 5));
}

/// A peer's text must not steer the terminal.
fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn shortened(text: &str, columns: usize) -> String {
    let text = printable(text);
    if text.chars().count() <= columns { text } else { text.chars().take(columns - 1).chain(['…']).collect() }
}

/// Long lines are broken, except an excerpt and its underline, which must stay aligned.
fn say_report(report: &str) {
    for line in report.lines() {
        if line.chars().count() <= PAGE_COLUMNS || line.starts_with("  line ") || line.ends_with('^') {
            say(line);
            continue;
        }
        for (number, piece) in wrapped(line, " ", PAGE_COLUMNS - REPORT_INDENT).iter().enumerate() {
            say(format_args!("{:indent$}{}", "", piece.trim_end(), indent = number.min(1) * REPORT_INDENT));
        }
    }
    say("");
}

/// Breaks a text after its separators, into lines of at most `columns`.
fn wrapped(text: &str, separator: &str, columns: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for item in text.split_inclusive(separator) {
        match lines.last_mut() {
            Some(line) if line.chars().count() + item.chars().count() <= columns => line.push_str(item),
            _ => lines.push(item.into()),
        }
    }
    lines
}
