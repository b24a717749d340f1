//! The verdicts as JUnit XML. Each message is a test case, and an inconclusive one is skipped.

use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};

use sip_templates_3gpp::Verdict;
use sip_templates_3gpp::judge::{Issue, Judgement};
use sip_templates_3gpp::sip_template::ladder::printable;
use sip_templates_3gpp::sip_template::trace::TraceError;

use crate::calls::{call_id, start_line};

const START: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuite ";
/// The counts are known only at the end, so this many spaces keep their place.
const ROOM: usize = 100;

pub struct Junit {
    out: BufWriter<File>,
    tests: u64,
    failures: u64,
    skipped: u64,
}

impl Junit {
    pub fn start(mut out: BufWriter<File>, name: &str) -> io::Result<Self> {
        writeln!(out, r#"{START}{:ROOM$} name="{}">"#, "", xml(name))?;
        Ok(Self { out, tests: 0, failures: 0, skipped: 0 })
    }

    pub fn add(&mut self, judgement: &Judgement<'_>, issues: &[Issue]) -> io::Result<()> {
        let Some(verdict) = judgement.verdict() else { return Ok(()) };
        let (record, position) = (judgement.record(), judgement.event().position());
        let class = record.and_then(|record| call_id(record, record.message().ok().as_ref()));
        let name = format!("{position}: {}", record.map_or("lost".into(), start_line));
        let causes = judgement.event().loss().map(|loss| loss.kind().to_string()).into_iter().chain(judgement.guess());
        let causes: Vec<String> = causes.collect();
        let rows = issues.iter().filter(|issue| issue.verdict() == verdict).map(|issue| issue.row().to_string());
        let headline: Vec<_> = rows.chain(causes.iter().filter(|_| verdict != Verdict::Fail).cloned()).collect();
        let details: Vec<_> = issues.iter().map(ToString::to_string).chain(causes).collect();
        self.case(class.as_deref().unwrap_or("recording"), &name, verdict, &headline.join(", "), &details.join("\n"))
    }

    pub fn finish(mut self, damage: Option<&TraceError>) -> io::Result<()> {
        if let Some(error) = damage {
            self.case("recording", "the end of the file", Verdict::Inconclusive, &error.to_string(), "")?;
        }
        writeln!(self.out, "</testsuite>")?;
        self.out.flush()?;
        // A pipe cannot go back, and the counts are optional.
        if self.out.get_ref().metadata()?.is_file() {
            self.out.seek(SeekFrom::Start(START.len() as u64))?;
            write!(
                self.out,
                r#"tests="{}" failures="{}" errors="0" skipped="{}""#,
                self.tests, self.failures, self.skipped
            )?;
        }
        self.out.flush()
    }

    fn case(&mut self, class: &str, name: &str, verdict: Verdict, headline: &str, details: &str) -> io::Result<()> {
        self.tests += 1;
        write!(self.out, r#"  <testcase classname="{}" name="{}""#, xml(class), xml(name))?;
        let (element, count, prefix) = match verdict {
            Verdict::Pass => return writeln!(self.out, "/>"),
            Verdict::Fail => ("failure", &mut self.failures, ""),
            Verdict::Inconclusive => ("skipped", &mut self.skipped, "inconclusive: "),
        };
        *count += 1;
        let details: Vec<_> = details.lines().map(xml).collect();
        let (headline, details) = (xml(headline), details.join("\n"));
        writeln!(self.out, r#"><{element} message="{prefix}{headline}">{details}</{element}></testcase>"#)
    }
}

fn xml(line: &str) -> String {
    printable(line).to_string().replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
