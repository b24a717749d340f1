//! Judges every SIP message of a capture or a log. Run it with `--help` for its options.

mod calls;
mod json;
mod junit;
mod lifelines;
mod options;
mod outputs;
mod progress;
#[path = "../shared/mod.rs"]
mod shared;
mod summary;

use std::fs::File;
use std::io::{self, Read};
use std::process::ExitCode;

use sip_templates_3gpp::Verdict;
use sip_templates_3gpp::sip_template::trace::{Trace, TraceErrorKind};

use crate::options::Options;
use crate::outputs::Outputs;
use crate::progress::Progress;
use crate::shared::Unusable;

fn main() -> ExitCode {
    shared::main(run)
}

fn run(options: &Options) -> Result<Verdict, Unusable> {
    let judge = options.judge()?;
    let name =
        if options.file.as_os_str() == "-" { "standard input".into() } else { options.file.display().to_string() };
    let (reader, size) = open(options).map_err(|error| format!("{name}: {error}"))?;
    let progress = Progress::new(size, options.wants_json);
    let trace = Trace::from_reader(progress.counting(reader)).map_err(|error| format!("{name}: {error}"))?;

    let mut judgements = judge.judge(trace).peekable();
    // A file that is no trace must not cost the user an earlier report.
    match judgements.peek() {
        None => return Err(format!("{name}: it holds no SIP message").into()),
        Some(Err(error)) => return Err(format!("{name}: {error}").into()),
        Some(Ok(_)) => {}
    }
    let mut outputs = Outputs::create(options, &name, &progress)?;
    let mut damage = None;
    for judgement in judgements {
        match judgement {
            Ok(judgement) => outputs.add(&judgement)?,
            Err(error) => damage = Some(error),
        }
    }
    let verdict = outputs.finish(damage.as_ref())?;
    // A recorder that was stopped leaves half a packet, which is a loss like any other.
    match damage.filter(|error| error.kind() != TraceErrorKind::Truncated) {
        Some(error) => Err(format!("{name}: {error}").into()),
        None => Ok(verdict),
    }
}

/// The input, and its size if it has one.
fn open(options: &Options) -> io::Result<(Box<dyn Read>, Option<u64>)> {
    if options.file.as_os_str() == "-" {
        return Ok((Box::new(io::stdin().lock()), None));
    }
    let file = File::open(&options.file)?;
    let size = Some(file.metadata()?.len()).filter(|&size| size > 0);
    Ok((Box::new(file), size))
}
