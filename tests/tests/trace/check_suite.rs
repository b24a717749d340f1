//! `check --violations` and `check --respellings`.

use std::fs;
use std::path::{Path, PathBuf};

use sip_template_tests::command::{self, Run, words};
use sip_template_tests::lab;
use sip_template_tests::printed::{printed, wire};

/// An empty folder with the messages of an eCall.
fn folder(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("check_suite").join(name);
    let _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder).unwrap();
    for (name, text) in [("ecall", printed!("ecall")), ("ok", printed!("ecall_ok")), ("ask", printed!("ask_info"))] {
        fs::write(folder.join(name), wire(&text)).unwrap();
    }
    folder
}

/// With the lab's inputs, but for the access information, which has a sample.
fn in_lab(folder: &Path, line: &str) -> Run {
    let inputs = lab::INPUTS.iter().filter(|(name, _)| *name != "access_info");
    let inputs: String = inputs.map(|(name, text)| format!("--set '{name}={text}' ")).collect();
    command::check(folder, words(&(inputs + line)))
}

fn files(folder: &Path) -> Vec<String> {
    let mut names: Vec<_> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// Writes both kinds, and checks each file with the same options.
fn each_file_gets_its_verdict(name: &str, table: &str, options: &str) {
    let folder = folder(name);
    let run = in_lab(&folder, &format!("{table} --violations bad --respellings good {options}"));
    assert_eq!(run.status, 0, "{}", run.errors);
    let (bad, good) = (files(&folder.join("bad")), files(&folder.join("good")));
    assert!(bad.len() > 80 && good.len() > 20, "{bad:?} {good:?}");
    assert_eq!(run.output.lines().filter(|line| !line.starts_with("not violated: ")).count(), bad.len() + good.len());

    let mut faults = Vec::new();
    for file in good.iter().map(|name| format!("good/{name}")).chain(["bad/valid.sip".into()]) {
        let run = in_lab(&folder, &format!("{table} {file} --strict {options}"));
        faults.extend(
            (run.status != 0 || !run.errors.is_empty()).then(|| format!("{file}: {}{}", run.output, run.errors)),
        );
    }
    for name in bad.iter().filter(|name| *name != "valid.sip") {
        assert!(name.strip_suffix(".sip").unwrap().chars().all(|c| c.is_ascii_alphanumeric() || c == '-'), "{name}");
        let run = in_lab(&folder, &format!("{table} bad/{name} {options}"));
        let is_named = |row: &&str| name[4..].starts_with(&row.replace(['/', '.'], "-"));
        let is_right = run.status == 1 && run.rows("FAIL").iter().any(is_named);
        faults.extend((!is_right).then(|| format!("{name}: {} {}{}", run.status, run.output, run.errors)));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn each_file_of_an_ecall_gets_its_verdict() {
    each_file_gets_its_verdict("ecall", "A.2.1", "--cond A7,A8,A20");
}

#[test]
fn each_file_of_a_signed_info_gets_its_verdict() {
    each_file_gets_its_verdict("signed", "5.5.2.4-1", "--cond MCPTT --earlier ecall --earlier ok --sender callee");
}

#[test]
fn a_response_is_built_for_its_request_and_samples_are_named() {
    let folder = folder("response");
    let run = in_lab(&folder, "A.3.1 --cond A1,A6,A12,A13 --request ecall --violations out");
    assert_eq!(run.status, 0, "{}", run.errors);
    assert!(files(&folder.join("out")).iter().any(|name| name.ends_with("-Via-via-parm-absent.sip")), "{}", run.output);

    let run = in_lab(&folder, "A.2.1 --cond A1,A4 --violations call");
    assert_eq!(run.errors, "note: the message has samples for access_info, sdp\n");
    assert!(run.output.contains("\nnot violated: CSeq/value: any value passes"), "{}", run.output);
}

#[test]
fn a_prefix_in_another_case_leaves_the_rest_and_is_no_fault_in_a_scheme() {
    let run = in_lab(&folder("prefix"), "A.2.1 --cond A7,A8,A20 --violations out");
    let lines: Vec<_> = run.output.lines().filter(|line| line.contains("its prefix in another case")).collect();
    let words = "Via/via-branch: its prefix in another case (`z9hG4bK` becomes `Z9Hg4Bk`)";
    assert!(matches!(lines[..], [line] if line.ends_with(words)), "{lines:#?}");
}

#[test]
fn a_file_can_be_the_valid_message() {
    let folder = folder("given");
    assert_eq!(in_lab(&folder, "A.2.1 ecall --cond A7,A8,A20 --respellings out").status, 0);
    assert_eq!(fs::read(folder.join("out/valid.sip")).unwrap(), fs::read(folder.join("ecall")).unwrap());

    let run = in_lab(&folder, "A.2.1 ecall --cond A7,A8,A21 --violations none");
    assert_eq!(run.status, 2);
    assert!(run.errors.contains("FAIL Request-Line/Request-URI") && !folder.join("none").exists(), "{}", run.errors);
}

#[test]
fn no_file_is_lost() {
    let folder = folder("twice");
    let line = "A.2.1 --cond A1,A4 --violations out --respellings out";
    assert_eq!([in_lab(&folder, line).status, in_lab(&folder, line).status], [0, 0]);

    fs::remove_file(folder.join("out/valid.sip")).unwrap();
    fs::write(folder.join("out/folding.sip"), "my notes").unwrap();
    let run = in_lab(&folder, line);
    assert_eq!(run.status, 2);
    assert!(run.errors.contains("folding.sip is there already, with other content; nothing was written"));
    assert_eq!(fs::read_to_string(folder.join("out/folding.sip")).unwrap(), "my notes");
    assert!(!folder.join("out/valid.sip").exists());
}

#[test]
fn an_unusable_call_names_its_cause() {
    let folder = folder("unusable");
    for (run, cause) in [
        (command::check(&folder, words("A.2.1 --cond A1,A4 --violations out")), "give it with --set "),
        (in_lab(&folder, "A.2.19 --cond A1,A3 --violations out"), "needs the dialog"),
        (in_lab(&folder, "A.2.1 --cond A1,A4 --violations ecall"), "ecall"),
        (in_lab(&folder, "A.2.1 --cond A1,A4 --violations"), "--violations needs a value"),
        (in_lab(&folder, "A.2.1 --cond A1,A4 --rows --respellings out"), "--rows"),
    ] {
        assert_eq!(run.status, 2, "{cause}");
        assert!(run.errors.contains(cause) && !folder.join("out").exists(), "{}", run.errors);
    }
}
