//! Checks a saved message against a table. Run it with `--help` for its options.

use std::io::Write;
use std::process::ExitCode;

use sip_templates_3gpp::sip_template::{Party, Table, saved};
use sip_templates_3gpp::{Dialog, Release, TABLES, Verdict};

const USAGE: &str = "\
usage: check TABLE FILE [--cond A1,A3,A4] [--rel 14] [--set NAME=VALUE]...
                        [--request FILE] [--earlier FILE]... [--sender caller|callee]
       check TABLE --rows [--cond A1,A3,A4] [--rel 14] [--set NAME=VALUE]...

  TABLE      A.2.1, A.2.19, A.2.20, A.3.1 or 5.5.2.4-1, or a template's name such as Bye
  --cond     the conditions that hold, by number or name; those that they force are added
  --rel      the release (default: the newest)
  --set      an input, such as ue_host=192.0.2.10; one that TABLE does not use is ignored
  --request  the request that FILE answers
  --earlier  the call's earlier messages in order, from the INVITE on
  --sender   who sent FILE (default: caller)
  --rows     print the rows that count, and check nothing

Exit status: 0 pass, 1 fail, 3 inconclusive, 2 the call or a file is unusable.";

/// Why the call or a file is unusable.
type Unusable = Box<dyn std::error::Error>;

#[derive(Default)]
struct Options {
    operands: Vec<String>,
    conditions: Vec<String>,
    release: Option<Release>,
    inputs: Vec<(String, String)>,
    request: Option<String>,
    earlier: Vec<String>,
    sender: Option<Party>,
    wants_rows: bool,
    wants_help: bool,
}

fn main() -> ExitCode {
    match options().and_then(|options| run(&options)) {
        Ok(Verdict::Pass) => ExitCode::SUCCESS,
        Ok(Verdict::Fail) => ExitCode::from(1),
        Ok(Verdict::Inconclusive) => ExitCode::from(3),
        Err(cause) => {
            eprintln!("check: {cause}");
            ExitCode::from(2)
        }
    }
}

fn options() -> Result<Options, Unusable> {
    let mut options = Options::default();
    // An argument may be a secret, so an error does not repeat it.
    let arguments = std::env::args_os().enumerate().skip(1);
    let arguments = arguments.map(|(at, it)| it.into_string().map_err(|_| format!("argument {at} is not UTF-8")));
    let mut arguments = arguments.collect::<Result<Vec<_>, _>>()?.into_iter();
    while let Some(argument) = arguments.next() {
        let joined = argument.split_once('=').filter(|_| argument.starts_with("--"));
        let (flag, joined) = joined.map_or((argument.as_str(), None), |(flag, value)| (flag, Some(value.to_string())));
        let value = || joined.or_else(|| arguments.next()).ok_or(format!("{flag} needs a value"));
        match flag {
            "--cond" => {
                options.conditions.extend(value()?.split(',').filter(|it| !it.trim().is_empty()).map(String::from))
            }
            "--rel" => once(&mut options.release, value()?.parse()?, flag)?,
            "--set" => {
                // The text may be a secret, so an error does not repeat it.
                let setting = value()?;
                let (name, text) = setting.split_once('=').ok_or("--set takes NAME=VALUE")?;
                options.inputs.push((name.to_string(), text.to_string()));
            }
            "--request" => once(&mut options.request, value()?, flag)?,
            "--earlier" => options.earlier.push(value()?),
            "--sender" => match value()?.trim().to_lowercase().as_str() {
                "caller" => once(&mut options.sender, Party::Caller, flag)?,
                "callee" => once(&mut options.sender, Party::Callee, flag)?,
                other => return Err(format!("--sender is caller or callee, not `{other}`").into()),
            },
            "--rows" => options.wants_rows = true,
            "--help" | "-h" => options.wants_help = true,
            _ if flag.starts_with("--") => return Err(format!("there is no option {flag}\n{USAGE}").into()),
            _ => options.operands.push(argument),
        }
    }
    Ok(options)
}

fn once<T>(slot: &mut Option<T>, value: T, flag: &str) -> Result<(), Unusable> {
    slot.replace(value).map_or(Ok(()), |_| Err(format!("{flag} is given twice").into()))
}

fn run(options: &Options) -> Result<Verdict, Unusable> {
    let (table, file) = match (&options.operands[..], options.wants_rows) {
        _ if options.wants_help => return print(format_args!("{USAGE}\n")).map(|()| Verdict::Pass),
        ([table, file], false) => (find_table(table)?, Some(file)),
        ([table], true) => (find_table(table)?, None),
        _ => return Err(format!("expected a table and a file\n{USAGE}").into()),
    };
    let request = options.request.as_deref().map(load).transpose()?;
    let dialog = dialog(&options.earlier)?;

    let mut case = table
        .select(options.conditions.iter().map(String::as_str))?
        .release(options.release.unwrap_or(Release::NEWEST));
    for (name, text) in &options.inputs {
        if table.uses_input(name) {
            case.set(name, text)?;
        } else if !TABLES.iter().any(|table| table.has_input(name)) {
            let known: Vec<&str> = table.inputs().map(|(name, _)| name).filter(|name| table.uses_input(name)).collect();
            return Err(format!("no table has an input `{name}`; {} uses {}", table.source(), known.join(", ")).into());
        }
    }
    if let Some(request) = &request {
        case = case.request(request);
    }
    if let Some(dialog) = &dialog {
        case = case.dialog(dialog.side(options.sender.unwrap_or(Party::Caller)));
    }
    if let Some(error) = case.report("").setup_error() {
        return Err(error.into());
    }
    let Some(file) = file else { return print(format_args!("{}", case.rows())).map(|()| Verdict::Pass) };

    let message = load(file)?;
    let report = case.report(&message);
    if let Some(error) = report.setup_error() {
        return Err(error.into());
    } else if let Some(error) = report.parse_error() {
        return Err(format!("{file}: {error}").into());
    }
    print(format_args!("{report}")).map(|()| report.verdict())
}

/// A reader that has gone away, as `head` does, does not change the verdict.
fn print(text: std::fmt::Arguments<'_>) -> Result<(), Unusable> {
    match std::io::stdout().write_fmt(text) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

fn find_table(name: &str) -> Result<&'static Table, Unusable> {
    let known = || TABLES.iter().map(|table| format!("{table:?}")).collect::<Vec<_>>().join("\n  ");
    sip_templates_3gpp::table(name)
        .ok_or_else(|| format!("there is no table `{name}`; there are\n  {}", known()).into())
}

fn load(file: &str) -> Result<Vec<u8>, Unusable> {
    let saved = std::fs::read(file).map_err(|error| format!("{file}: {error}"))?;
    let mut buffer = vec![0; saved::buffer_size(saved.len())];
    let loaded = saved::load(&saved, &mut buffer).map_err(|error| format!("{file}: {error}"))?;
    if !loaded.mends().is_empty() {
        eprintln!("note: {file}: {}", loaded.mends());
    }
    Ok(loaded.as_bytes().to_vec())
}

fn dialog(files: &[String]) -> Result<Option<Dialog>, Unusable> {
    let mut dialog: Option<Dialog> = None;
    for file in files {
        let message = load(file)?;
        let taken = match &mut dialog {
            Some(dialog) => dialog.update(&message),
            None => Dialog::start(&message).map(|started| dialog = Some(started)),
        };
        taken.map_err(|error| format!("{file}: {error}"))?;
    }
    Ok(dialog)
}
