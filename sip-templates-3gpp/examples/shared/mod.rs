//! What the examples' command lines have in common.

use std::fmt::{Arguments, Display};
use std::io::{self, ErrorKind as IoErrorKind, Write};
use std::process::ExitCode;

use clap::error::{ContextKind, ErrorKind};
use sip_templates_3gpp::Verdict;
use sip_templates_3gpp::sip_template::ladder::printable;

/// Why the call or a file is unusable.
pub type Unusable = Box<dyn std::error::Error>;

pub const HELP: &str = "usage: {usage}\n\n{about}\n\n{all-args}{after-help}";
pub const EXIT_STATUSES: &str = "Exit status: 0 pass, 1 fail, 3 inconclusive, 2 the call or a file is unusable.";

/// Parses the command line, runs the example and gives its exit status.
pub fn main<T: clap::Parser>(run: impl FnOnce(&T) -> Result<Verdict, Unusable>) -> ExitCode {
    let verdict = match T::try_parse() {
        Ok(options) => run(&options),
        Err(help) if help.kind() == ErrorKind::DisplayHelp => print(format_args!("{help}")).map(|()| Verdict::Pass),
        Err(error) => Err(explain::<T>(&error).into()),
    };
    match verdict {
        Ok(Verdict::Pass) => ExitCode::SUCCESS,
        Ok(Verdict::Fail) => ExitCode::from(1),
        Ok(Verdict::Inconclusive) => ExitCode::from(3),
        Err(cause) => {
            complain(format_args!("{}: {cause}", T::command().get_name()));
            ExitCode::from(2)
        }
    }
}

/// An argument may be a secret, so an error names the option and does not repeat its value.
fn explain<T: clap::Parser>(error: &clap::Error) -> String {
    let context = |kind| error.get(kind).map(ToString::to_string).unwrap_or_default();
    let argument = context(ContextKind::InvalidArg);
    let flag = argument.split([' ', '=']).next().unwrap_or_default();
    let with_usage = |words: &str| format!("{words}\n{}", T::command().render_help().to_string().trim_end());
    match (error.kind(), std::error::Error::source(error)) {
        (_, Some(cause)) => cause.to_string(),
        (ErrorKind::UnknownArgument, _) if flag.starts_with('-') => with_usage(&format!("there is no option {flag}")),
        (ErrorKind::UnknownArgument, _) => with_usage("there is one argument too many"),
        (ErrorKind::MissingRequiredArgument, _) => with_usage(&format!("expected {argument}")),
        (ErrorKind::InvalidUtf8, _) => "an argument is not UTF-8".into(),
        (ErrorKind::InvalidValue, _) if context(ContextKind::InvalidValue).is_empty() => {
            format!("{flag} needs a value")
        }
        (ErrorKind::ArgumentConflict, _) if context(ContextKind::PriorArg) == argument => {
            format!("{flag} is given twice")
        }
        _ => error.to_string().trim_start_matches("error: ").trim_end().into(),
    }
}

/// The value parser of `--set`.
pub fn setting(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(name, text)| (name.into(), text.into())).ok_or("--set takes NAME=VALUE")
}

/// The names in the values of `--cond`.
pub fn conditions(lists: &[String]) -> impl Iterator<Item = &str> {
    lists.iter().flat_map(|list| list.split(',')).filter(|name| !name.trim().is_empty())
}

/// A reader that has gone away, as `head` does, does not change the verdict.
pub fn unless_reader_left(result: io::Result<()>) -> io::Result<()> {
    result.or_else(|error| if error.kind() == IoErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
}

pub fn print(text: Arguments<'_>) -> Result<(), Unusable> {
    Ok(unless_reader_left(io::stdout().write_fmt(text))?)
}

/// Writes to standard error. The text may quote a file, which must not steer the terminal.
pub fn complain(text: impl Display) {
    for line in text.to_string().lines() {
        let _ = writeln!(io::stderr(), "{}", printable(line));
    }
}
