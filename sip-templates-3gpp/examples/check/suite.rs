//! Writing a table's violations and respellings as files.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use sip_templates_3gpp::sip_template::Case;
use sip_templates_3gpp::sip_template::ladder::printable;

use crate::options::Options;
use crate::samples;
use crate::shared::{Unusable, complain, print};

/// The seeds of the mixtures.
const MIXTURES: std::ops::RangeInclusive<u64> = 1..=8;

/// A name has room for the row's whole path, unless a table has names of absurd length.
const NAME_BYTES: usize = 120;

struct Output {
    path: PathBuf,
    message: Vec<u8>,
    description: String,
}

impl Output {
    fn new(folder: &Path, name: &str, message: &[u8], description: impl ToString) -> Self {
        let safe = name.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '-' }).take(NAME_BYTES);
        let path = folder.join(safe.collect::<String>() + ".sip");
        Self { path, message: message.into(), description: description.to_string() }
    }
}

/// Writes what the options ask for, and lists it. Each file fails or passes `check` under these same options.
pub fn write(case: Case<'_>, given: Option<&[u8]>, options: &Options) -> Result<(), Unusable> {
    let valid = given.map_or_else(|| samples::build(case), |given| Ok(given.into()))?;
    let (mut outputs, mut left_out) = (Vec::new(), Vec::new());
    if let Some(folder) = &options.violations {
        let violations = case.violations_of(&valid)?;
        outputs.push(Output::new(folder, "valid", &valid, "the message that the others are made from"));
        // The number keeps the names apart, also where a file system ignores case.
        outputs.extend(violations.iter().zip(1..).map(|(violation, number)| {
            let name = format!("{number:03}-{}-{}", violation.row(), violation.kind());
            Output::new(folder, &name, violation.message(), violation)
        }));
        left_out.extend(violations.unbreakable().iter().map(|row| format!("not violated: {row}")));
    }
    if let Some(folder) = &options.respellings {
        let respellings = case.respellings_of(&valid)?.mixtures(MIXTURES);
        if options.violations.as_ref() != Some(folder) {
            outputs.push(Output::new(folder, "valid", &valid, "the message that the others are made from"));
        }
        outputs.extend(respellings.iter().map(|it| Output::new(folder, &it.name(), it.message(), it)));
        left_out.extend(respellings.withheld().iter().map(|spelling| format!("not respelled: {spelling}")));
    }
    for finding in case.report(&valid).findings() {
        complain(format_args!("note: in valid.sip, {finding}"));
    }

    outputs.iter().try_for_each(refuse_to_overwrite)?;
    for output in &outputs {
        save(output).map_err(|error| format!("{}: {error}", output.path.display()))?;
        print(format_args!("{}  {}\n", output.path.display(), printable(&output.description)))?;
    }
    left_out.iter().try_for_each(|line| print(format_args!("{line}\n")))
}

/// A file with the very same bytes loses nothing, so a command can be run twice.
fn refuse_to_overwrite(Output { path, message, .. }: &Output) -> Result<(), Unusable> {
    let is_same = || path.metadata().is_ok_and(|it| it.is_file()) && fs::read(path).is_ok_and(|it| it == *message);
    if path.symlink_metadata().is_ok() && !is_same() {
        return Err(format!("{} is there already, with other content; nothing was written", path.display()).into());
    }
    Ok(())
}

fn save(Output { path, message, .. }: &Output) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    match File::create_new(path) {
        Err(_) if fs::read(path).is_ok_and(|it| it == *message) => Ok(()),
        file => file?.write_all(message),
    }
}
