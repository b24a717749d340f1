//! Running the `check` example.

use std::ffi::OsStr;
use std::path::Path;
use std::process::Command;

pub struct Run {
    pub status: i32,
    pub output: String,
    pub errors: String,
}

impl Run {
    /// The rows on the lines that start with `word`.
    pub fn rows(&self, word: &str) -> Vec<&str> {
        let rests = self.output.lines().filter_map(|line| line.strip_prefix(word)?.strip_prefix(' '));
        rests.map(|rest| rest.split("  ").next().unwrap()).collect()
    }
}

pub fn check(folder: &Path, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Run {
    let program = crate::examples::path("check");
    let done = Command::new(program).args(arguments).current_dir(folder).output().unwrap();
    let [output, errors] = [done.stdout, done.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Run { status: done.status.code().expect("a signal ended it"), output, errors }
}

/// The words of a command line, which single quotes may hold together.
pub fn words(line: &str) -> Vec<&str> {
    let pieces = line.split('\'').enumerate();
    pieces
        .flat_map(|(count, piece)| if count % 2 == 1 { vec![piece] } else { piece.split_whitespace().collect() })
        .collect()
}
