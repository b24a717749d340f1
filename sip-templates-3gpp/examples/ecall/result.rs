//! The reports and the result, which stand below the ladder.

use sip_templates_3gpp::Verdict;
use sip_templates_3gpp::agent::{Error, ErrorKind, Step};
use sip_templates_3gpp::sip_template::Report;

use crate::shared::Unusable;

const PAGE_COLUMNS: usize = 100;
/// Where the text of a report's lines starts.
const REPORT_INDENT: usize = 12;

#[derive(Default)]
pub struct Tally {
    verdicts: Vec<Verdict>,
    reports: Vec<String>,
}

impl Tally {
    pub fn count(&mut self, step: &Step) {
        self.verdicts.extend(step.verdict());
        if let Some(report) = step.inconclusive() {
            let findings: String = report.findings().iter().map(|finding| format!("{finding}\n")).collect();
            let setup = report.setup_error().map(|error| format!("UNUSABLE set-up\n  {error}\n")).unwrap_or_default();
            self.reports.push(format!("The message from {} at {:.3?}:\n{setup}{findings}", step.remote(), step.at()));
        }
    }

    pub fn count_report(&mut self, title: &str, report: &Report<'_>) {
        self.verdicts.push(report.verdict());
        self.reports.push(format!("{title}\n{report}"));
    }

    /// Takes an error that is the peer's fault as a verdict. Any other means that the call could not be played.
    pub fn count_error(&mut self, error: Unusable) -> Result<(), Unusable> {
        match error.downcast_ref::<Error>() {
            Some(error) if matches!(error.kind(), ErrorKind::Failed | ErrorKind::Unexpected) => {
                self.verdicts.push(Verdict::Fail);
                self.reports.push(error.summary().into());
                Ok(())
            }
            Some(error) => Err(error.summary().into()),
            None => Err(error),
        }
    }

    pub fn worst(&self) -> Verdict {
        self.verdicts.iter().copied().max().unwrap_or(Verdict::Inconclusive)
    }

    pub fn to_text(&self, is_complete: bool) -> String {
        let (worst, checked) = (self.worst(), self.verdicts.len());
        let count = self.verdicts.iter().filter(|&&verdict| verdict == worst).count();
        let result = match worst {
            Verdict::Fail => format!("FAIL: {count} of {checked} checked messages failed."),
            _ if !is_complete => "INCOMPLETE: the call did not reach its end.".into(),
            Verdict::Pass => format!("PASS: all {checked} checked messages keep their tables."),
            Verdict::Inconclusive => {
                format!("INCONCLUSIVE: {count} of {checked} messages could not be checked in full; --set gives inputs.")
            }
        };
        self.reports
            .iter()
            .map(|report| report.lines().map(wrapped).collect::<String>() + "\n")
            .chain([result])
            .collect()
    }
}

/// A long line is broken at its spaces, except an excerpt and its underline, which must stay aligned.
fn wrapped(line: &str) -> String {
    if line.chars().count() <= PAGE_COLUMNS || line.starts_with("  line ") || line.ends_with('^') {
        return format!("{line}\n");
    }
    let mut lines: Vec<String> = Vec::new();
    for word in line.split_inclusive(' ') {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() <= PAGE_COLUMNS => line.push_str(word),
            Some(_) => lines.push(" ".repeat(REPORT_INDENT) + word),
            None => lines.push(word.into()),
        }
    }
    lines.iter().map(|line| format!("{}\n", line.trim_end())).collect()
}
