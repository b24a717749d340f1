//! The command line.

use std::path::PathBuf;

use sip_templates_3gpp::Release;
use sip_templates_3gpp::judge::{Judge, JudgeError};

use crate::shared;

/// Judges every SIP message of a capture or a log. Each message's template and conditions are chosen from the trace.
#[derive(clap::Parser)]
#[command(name = "judge", help_template = shared::HELP, after_help = shared::EXIT_STATUSES)]
#[command(override_usage = "judge FILE [OPTIONS]")]
pub struct Options {
    /// A pcap, a pcapng or a log, gzipped or not; - is standard input
    pub file: PathBuf,

    /// The conditions that the UE's vendor claims, by their numbers in A.2.1 or by name
    #[arg(long = "cond", value_name = "A3,A22")]
    conditions: Vec<String>,

    /// The release (default: the newest)
    #[arg(long = "rel", value_name = "14")]
    release: Option<Release>,

    /// An input that the trace does not show, such as aka_k=465b5ce8…; it wins over the trace
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = shared::setting)]
    inputs: Vec<(String, String)>,

    /// Check only what the tables mention, and not the grammar of all other headers
    #[arg(long = "lenient")]
    is_lenient: bool,

    /// Print nothing but one JSON object a line for each message
    #[arg(long = "json")]
    pub wants_json: bool,

    /// Also write the verdicts as JUnit XML
    #[arg(long, value_name = "OUT")]
    pub junit: Option<PathBuf>,

    /// Also write one page with the ladders and their messages
    #[arg(long, value_name = "OUT")]
    pub html: Option<PathBuf>,
}

impl Options {
    pub fn judge(&self) -> Result<Judge, JudgeError> {
        let judge = Judge::new().release(self.release.unwrap_or(Release::NEWEST));
        let judge = if self.is_lenient { judge.lenient() } else { judge };
        let judge = shared::conditions(&self.conditions).try_fold(judge, Judge::claim)?;
        self.inputs.iter().try_fold(judge, |judge, (name, text)| judge.set(name, text))
    }
}
