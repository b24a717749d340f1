//! The command line.

use std::path::PathBuf;

use sip_templates_3gpp::Release;
use sip_templates_3gpp::sip_template::Party;

use crate::shared;

/// Checks a message against a table. FILE is a saved message, a log or a capture, or - for standard input. Of
/// several messages, the first that fits the table's start line is checked.
#[derive(clap::Parser)]
#[command(name = "check", help_template = shared::HELP, after_help = shared::EXIT_STATUSES, verbatim_doc_comment)]
#[command(override_usage = "check TABLE FILE [OPTIONS]\n       check TABLE --rows [OPTIONS]\n       \
    check TABLE [FILE] --violations DIR [OPTIONS]\n       check TABLE [FILE] --respellings DIR [OPTIONS]")]
pub struct Options {
    /// A.2.1, A.2.19, A.2.20, A.3.1 or 5.5.2.4-1, or a template's name such as Bye or plain::Invite; then the file
    #[arg(value_name = "TABLE FILE")]
    pub operands: Vec<String>,

    /// The conditions that hold, by number or name; those that they force are added
    #[arg(long = "cond", value_name = "A1,A3,A4")]
    pub conditions: Vec<String>,

    /// The release (default: the newest)
    #[arg(long = "rel", value_name = "14")]
    pub release: Option<Release>,

    /// An input, such as ue_host=192.0.2.10; one that TABLE does not use is ignored
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = shared::setting)]
    pub inputs: Vec<(String, String)>,

    /// The request that FILE answers (default: the one in FILE, if it is a log or a capture)
    #[arg(long, value_name = "FILE", allow_hyphen_values = true)]
    pub request: Option<String>,

    /// The earlier messages in order: a registration's from the REGISTER on, a call's from the
    /// INVITE on, a subscription's from the SUBSCRIBE or REFER on (default: those in FILE);
    /// --set wins over what a registration has settled
    #[arg(long, value_name = "FILE", allow_hyphen_values = true, verbatim_doc_comment)]
    pub earlier: Vec<String>,

    /// Who sent FILE in the call of --earlier (default: caller)
    #[arg(long, value_name = "caller|callee", value_parser = party)]
    pub sender: Option<Party>,

    /// The callee's tag in the fork that FILE must belong to (default: the fork that FILE names)
    #[arg(long, value_name = "TAG", allow_hyphen_values = true)]
    pub fork: Option<String>,

    /// Also fail what is malformed in headers and parts that the table does not mention
    #[arg(long = "strict")]
    pub is_strict: bool,

    /// Print the rows that count, and check nothing
    #[arg(long = "rows", overrides_with = "wants_rows")]
    pub wants_rows: bool,

    /// Write valid.sip into DIR, and a file for each way to break a row. The valid message is
    /// FILE, or else it is built. No file that is there is overwritten
    #[arg(long, value_name = "DIR", conflicts_with = "wants_rows", verbatim_doc_comment)]
    pub violations: Option<PathBuf>,

    /// Likewise, a file for each other spelling that a receiver must accept, and some mixtures
    #[arg(long, value_name = "DIR", conflicts_with = "wants_rows")]
    pub respellings: Option<PathBuf>,
}

impl Options {
    pub fn wants_suite(&self) -> bool {
        self.violations.is_some() || self.respellings.is_some()
    }
}

fn party(text: &str) -> Result<Party, String> {
    match text.trim().to_lowercase().as_str() {
        "caller" => Ok(Party::Caller),
        "callee" => Ok(Party::Callee),
        other => Err(format!("--sender is caller or callee, not `{other}`")),
    }
}
