//! Checks a message against a table. Run it with `--help` for its options.

mod earlier;
mod file;
mod options;
mod samples;
#[path = "../shared/mod.rs"]
mod shared;
mod suite;

use std::process::ExitCode;

use sip_templates_3gpp::sip_template::{Case, Message, Party, Table, plain};
use sip_templates_3gpp::{Release, TABLES, Verdict};

use crate::earlier::Earlier;
use crate::options::Options;
use crate::shared::{Unusable, print};

fn main() -> ExitCode {
    shared::main(run)
}

fn run(options: &Options) -> Result<Verdict, Unusable> {
    let (table, file) = match (&options.operands[..], options.wants_rows) {
        ([table, file], false) => (find_table(table)?, Some(file)),
        ([table], wants_rows) if wants_rows || options.wants_suite() => (find_table(table)?, None),
        _ => return Err("expected a table and a file; --help tells more".into()),
    };
    let mut case = select(table, options)?;
    let found = match file.map(|file| file::first_that_fits(file, &case)).transpose()?.transpose() {
        Ok(found) => found,
        Err(loss) => return print(format_args!("UNCHECKED Message  {loss}\n")).map(|()| Verdict::Inconclusive),
    };
    let record = found.as_ref().and_then(|found| found.record.as_ref());
    let parsed = found.as_ref().and_then(|found| Message::parse(&found.bytes).ok());

    // What the options give wins over what a log or a capture shows.
    let earlier = match record {
        Some(record) if options.earlier.is_empty() => Earlier::of(record),
        _ => Earlier::read(&options.earlier)?,
    };
    let setup = earlier.setup(&options.inputs, parsed.as_ref());
    if let Some(setup) = &setup {
        case = setup.give_to(case);
    }
    if let Some(transport) = record.and_then(|record| record.transport()).filter(|_| table.uses_input("transport")) {
        case.set("transport", transport.token())?;
        set_inputs(&mut case, options)?;
    }
    let request = options.request.as_deref().map(file::request).transpose()?;
    if let Some(request) = request.as_deref().or_else(|| Some(record?.request()?.as_bytes())) {
        case = case.request(request);
    }
    let side = earlier.dialog_of(parsed.as_ref()).map(|dialog| dialog.side(options.sender.unwrap_or(Party::Caller)));
    let side = side.or_else(|| record?.dialog());
    if let Some(tag) = &options.fork {
        let fork = side.and_then(|side| side.fork(tag));
        case = case.dialog(fork.ok_or(format!("no earlier message makes a fork with the tag `{tag}`"))?);
    } else if let Some(side) = side {
        case = case.dialog(side);
    }
    if let Some(error) = case.report("").setup_error() {
        return Err(error.into());
    }
    if options.wants_suite() {
        return suite::write(case, found.as_ref().map(|found| &found.bytes[..]), options).map(|()| Verdict::Pass);
    }
    let Some((file, found)) = file.zip(found.as_ref()) else {
        return print(format_args!("{}", case.rows())).map(|()| Verdict::Pass);
    };

    let report = if options.is_strict { case.strict() } else { case }.report(&found.bytes);
    if let Some(error) = report.setup_error() {
        return Err(error.into());
    } else if let Some(error) = report.parse_error() {
        let place = record.map(|record| format!("the message at {}: ", record.position())).unwrap_or_default();
        return Err(format!("{file}: {place}{error}").into());
    }
    print(format_args!("{report}")).map(|()| report.verdict())
}

/// The table with the conditions, the release and the inputs of the command line.
fn select<'a>(table: &'static Table, options: &'a Options) -> Result<Case<'a>, Unusable> {
    let case = table.select(shared::conditions(&options.conditions))?;
    let mut case = case.release(options.release.unwrap_or(Release::NEWEST));
    set_inputs(&mut case, options).map(|()| case)
}

fn set_inputs<'a>(case: &mut Case<'a>, options: &'a Options) -> Result<(), Unusable> {
    let table = case.table();
    for (name, text) in &options.inputs {
        if table.uses_input(name) {
            case.set(name, text)?;
        } else if !TABLES.iter().chain(plain::TABLES).any(|table| table.has_input(name)) {
            let known: Vec<&str> = table.inputs().map(|(name, _)| name).filter(|name| table.uses_input(name)).collect();
            return Err(format!("no table has an input `{name}`; {} uses {}", table.source(), known.join(", ")).into());
        }
    }
    Ok(())
}

/// A plain template goes by `plain::Name`, since some names stand for an IMS one too.
fn find_table(name: &str) -> Result<&'static Table, Unusable> {
    let found = match name.strip_prefix("plain::") {
        Some(name) => plain::TABLES.iter().copied().find(|table| table.name().eq_ignore_ascii_case(name)),
        None => sip_templates_3gpp::table(name),
    };
    found.ok_or_else(|| {
        let plain = plain::TABLES.iter().map(|table| format!("plain::{table:?}"));
        let known: Vec<_> = TABLES.iter().map(|table| format!("{table:?}")).chain(plain).collect();
        format!("there is no table `{name}`; there are\n  {}", known.join("\n  ")).into()
    })
}
