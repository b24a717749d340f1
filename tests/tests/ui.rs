//! What the compiler says about a wrong table. `TRYBUILD=overwrite` rewrites the expected output.

use std::fs;
use std::path::Path;

#[test]
fn errors_are_as_pinned() {
    trybuild::TestCases::new().compile_fail("ui/*/*.rs");
}

/// rustc quotes the standard library only where its source is installed, and other crates as they are today.
#[test]
fn pinned_errors_quote_only_their_own_file() {
    let entries = |folder: &Path| fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect::<Vec<_>>();
    let topics = entries(&Path::new(env!("CARGO_MANIFEST_DIR")).join("ui"));
    let cases = topics.iter().flat_map(|topic| entries(topic)).filter(|path| path.extension().unwrap() == "rs");
    let mut count = 0;
    for case in cases {
        let pinned = fs::read_to_string(case.with_extension("stderr")).unwrap();
        for line in pinned.lines().map(str::trim_start) {
            let place = line.strip_prefix("--> ").or(line.strip_prefix("::: "));
            assert!(place.is_none_or(|place| place.starts_with("ui/")), "{}: {line}", case.display());
            assert!(!line.starts_with("warning") && !line.contains("panicked at"), "{}: {line}", case.display());
            assert!(!line.contains("proc macro panicked"), "{}: {line}", case.display());
        }
        count += 1;
    }
    assert!(count >= 20, "only {count} cases were found");
}
