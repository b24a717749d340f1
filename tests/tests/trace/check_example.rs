//! The command line of the `check` example.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use sip_template_tests::command::{self, Run, words};
use sip_template_tests::lab;
use sip_template_tests::printed::{printed, wire};

static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("check_example");
    let call = wire(&printed!("giba_call"));
    let text = String::from_utf8(call.clone()).unwrap();
    let utf16 = "\u{FEFF}".encode_utf16().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    fs::create_dir_all(&folder).unwrap();
    for (name, bytes) in [
        ("call", call),
        ("lf", format!("\n{}", text.replace('\r', "")).into()),
        ("utf16", utf16),
        ("long", text.replace("\nl: ", "\nl: 9").into()),
        ("broken", text.replace("k: 100rel", "k: path").replace("f: sip", "f: <sip").into()),
        ("trailing", format!("{text}left over\r\n").into()),
        ("marked", text.replace("k: 100rel", "\u{FEFF}k: 100rel").into()),
        ("log_tail", format!("{text}\r\n--end msg--\r\n").into()),
        ("like_a_log", with_more_body(&text, "\u{FEFF}a\r\n\x1B[0m\r\n<------------->\r\n").into()),
        ("prose", "Dear Bob\r\n\r\n".into()),
        ("empty", Vec::new()),
        ("digest", wire(&printed!("digest_call"))),
        ("ecall", wire(&printed!("ecall"))),
        ("ok", wire(&printed!("ecall_ok"))),
        ("ask", wire(&printed!("ask_info"))),
        ("msd", wire(&printed!("msd_info"))),
    ] {
        fs::write(folder.join(name), bytes).unwrap();
    }
    folder
});

fn with_more_body(message: &str, more: &str) -> String {
    let length = message.split_once("\r\n\r\n").unwrap().1.len();
    message.replace(&format!("\nl: {length}"), &format!("\nl: {}", length + more.len())) + more
}

fn bare(line: &str) -> Run {
    command::check(&FOLDER, words(line))
}

/// With every input of the lab before the line's own.
fn in_lab(line: &str) -> Run {
    let inputs: String = lab::INPUTS.iter().map(|(name, text)| format!("--set '{name}={text}' ")).collect();
    bare(&(inputs + line))
}

const CALL: &str = "--cond A2,A4 --set transport=tcp";

#[track_caller]
fn passes(run: Run) {
    assert_eq!((run.status, &*run.output, &*run.errors), (0, "", ""));
}

#[test]
fn a_pass_prints_nothing_and_unused_inputs_are_ignored() {
    passes(in_lab(&format!("A.2.1 call {CALL}")));
    passes(in_lab(&format!("A.2.1 call {CALL} --set signing_key=nonsense")));
}

#[test]
fn a_saved_message_is_not_tidied_as_a_log_would_be() {
    passes(in_lab(&format!("A.2.1 like_a_log {CALL}")));
    for (file, status) in [("trailing", 1), ("marked", 2), ("log_tail", 0)] {
        assert_eq!(in_lab(&format!("A.2.1 {file} {CALL}")).status, status, "{file}");
    }
}

#[test]
fn each_failed_row_starts_a_line_under_its_long_name() {
    let run = in_lab(&format!("A.2.1 broken {CALL} --set ue_host=192.0.2.11"));
    assert_eq!(run.rows("FAIL"), ["Via/sent-by", "From", "Supported/option-tag", "Contact/addr-spec"]);
    assert_eq!((run.status, &*run.errors), (1, ""));
    assert!(run.output.lines().all(|line| line.starts_with("FAIL ") || line.starts_with("  ")), "{}", run.output);
    assert_eq!(in_lab(&format!("A.2.1 ok {CALL}")).rows("FAIL")[0], "Request-Line");
    assert_eq!(in_lab("A.3.1 call --cond A11").rows("FAIL")[0], "Status-Line");
}

#[test]
fn a_missing_input_is_inconclusive_unless_a_row_fails() {
    let run = bare("A.2.1 call --cond A2,A4");
    assert_eq!((run.status, run.rows("FAIL").len()), (3, 0));
    assert!(run.output.contains("UNCHECKED Via/sent-protocol  needs transport"), "{}", run.output);
    let run = bare("A.2.1 broken --cond A2,A4");
    assert_eq!((run.status, run.rows("UNCHECKED").is_empty()), (1, false));
}

#[test]
fn names_may_have_another_case_and_spaces() {
    passes(in_lab("a.2.1 call --cond ' a2 , A 4,' --set ' Transport = TCP'"));
    passes(in_lab("'mo invite' call --cond=giba --cond INITIAL --set=transport=tcp --rel 'rel 15'"));
    for table in ["' A.2.19 '", "'TS 34.229-1 A.2.19'"] {
        assert!(
            bare(&format!("{table} --rows --cond manual,sends-msd"))
                .output
                .starts_with("TS 34.229-1 A.2.19 under A1, A3\n")
        );
    }
    assert_eq!(bare("5.5.2.4-1 --rows --cond mcptt").status, 0);
}

#[test]
fn a_release_leaves_out_later_rows() {
    let mid_call = |release| in_lab(&format!("A.2.1 call {CALL} --cond A13 --rel {release}"));
    passes(mid_call(10));
    assert_eq!(mid_call(11).rows("FAIL"), ["Supported/option-tag", "Accept/media-range"]);
}

#[test]
fn a_response_is_held_against_its_request() {
    let ok = |request| in_lab(&format!("A.3.1 ok --cond A1,A6,A13 {request}"));
    passes(ok("--request ecall"));
    assert!(ok("--request call").rows("FAIL").contains(&"Via/via-parm"));
    assert_eq!((ok("").status, ok("").rows("UNCHECKED")[0]), (3, "Via/via-parm"));
}

#[test]
fn earlier_messages_make_the_dialog_of_the_sender() {
    let earlier = "--earlier ecall --earlier ok";
    passes(in_lab(&format!("A.2.20 ask {earlier} --sender Callee")));
    passes(in_lab(&format!("A.2.19 msd --cond A1,A3 {earlier} --earlier ask")));
    assert!(in_lab(&format!("A.2.20 ask {earlier}")).rows("FAIL").contains(&"From/tag"));
    assert_eq!(in_lab("A.2.20 ask").status, 3);
    let repeated = in_lab(&format!("A.2.19 msd --cond A1,A3 {earlier} --earlier msd"));
    assert_eq!(repeated.rows("FAIL"), ["CSeq/value"]);
}

#[test]
fn saved_text_is_mended_aloud_but_a_wrong_length_is_not() {
    for file in ["lf", "utf16"] {
        let run = in_lab(&format!("A.2.1 {file} {CALL}"));
        assert_eq!((run.status, &*run.output), (0, ""));
        assert!(run.errors.starts_with(&format!("note: {file}: ")), "{}", run.errors);
    }
    assert_eq!(in_lab(&format!("A.2.1 long {CALL}")).rows("FAIL"), ["Content-Length/value"]);
}

#[test]
fn rows_and_help_need_no_file() {
    let run = bare("A.2.1 --rows --cond A2,A4 --set callee_uri=tel:+123");
    assert_eq!(run.status, 0);
    assert!(run.output.starts_with("TS 34.229-1 A.2.1 under A2, A4\n") && run.output.contains("tel:+123 (callee_uri)"));
    let run = bare("--help");
    assert_eq!((run.status, run.output.starts_with("usage: check TABLE FILE")), (0, true));
}

#[track_caller]
fn is_unusable(line: &str, cause: &str) {
    let run = bare(line);
    assert_eq!((run.status, &*run.output), (2, ""), "for {line}");
    assert!(run.errors.contains(cause), "for {line}: {}", run.errors);
}

#[test]
fn an_unusable_call_or_file_has_its_cause_on_standard_error() {
    is_unusable("", "expected a table and a file");
    is_unusable("A.2 call", "there is no table `A.2`");
    is_unusable("A.2.1 call", "needs one more choice");
    is_unusable("A.2.20 ask --rel 13", "exists since Rel-14, so not in Rel-13");
    is_unusable("A.3.1 ok --cond A11 --request ok", "what was given as the request is a response");
    for (rest, cause) in [
        ("call call", "expected a table and a file"),
        ("absent", "check: absent: "),
        (".", "check: .: "),
        ("empty", "check: empty: "),
        ("prose", "check: prose: "),
        ("call --cond A5", "cannot have these conditions together"),
        ("call --cond A9", "is void"),
        ("call --cond A99", "has no condition `A99`"),
        ("call --rel 3", "`3` is no release"),
        ("call --rel 9 --rel 9", "--rel is given twice"),
        ("call --rel", "--rel needs a value"),
        ("call --set ue_hots=a", "no table has an input `ue_hots`"),
        ("call --set ue_host", "--set takes NAME=VALUE"),
        ("call --set ue_unprotected_port=65536", "input ue_unprotected_port is not valid"),
        ("call --set transport=sctp", "a transport is udp or tcp"),
        ("call --sender ue", "--sender is caller or callee"),
        ("call --request absent", "check: absent: "),
        ("call --earlier ok", "check: ok: "),
        ("call --quiet", "there is no option --quiet"),
    ] {
        is_unusable(&format!("A.2.1 --cond A2,A4 {rest}"), cause);
    }
}

#[test]
fn rows_of_a_release_that_lacks_the_table_are_unusable() {
    is_unusable("A.2.20 --rows --rel 13", "exists since Rel-14, so not in Rel-13");
}

#[test]
fn no_output_shows_a_secret() {
    for (line, status) in [
        ("A.2.1 digest --cond A17,A4 --set digest_password=5ec2e7", 1),
        ("A.2.1 --rows --cond A17,A4 --set digest_password=5ec2e7", 0),
        ("5.5.2.4-1 --rows --cond MCPTT --set signing_key=5ec2e7", 0),
        ("5.5.2.4-1 ask --cond MCPTT --set signing_key=5ec2e7", 1),
        ("5.5.2.4-1 ask --cond MCPTT --set signing_key=5ec2e7x", 2),
        ("A.2.1 digest --cond A17,A4 --set digest_pasword=5ec2e7", 2),
        ("A.2.1 digest --cond A17,A4 --set digest_password:5ec2e7", 2),
        ("A.2.1 digest --cond A17,A4 --sett=digest_password=5ec2e7", 2),
        ("A.2.1 digest --cond A17,A4 digest_password=5ec2e7", 2),
    ] {
        let run = in_lab(line);
        assert_eq!((run.status, (run.output + &run.errors).contains("5ec2e7")), (status, false), "for {line}");
    }
}

#[cfg(unix)]
#[test]
fn a_secret_that_is_not_utf8_is_not_shown_either() {
    use std::os::unix::ffi::OsStrExt;
    let arguments = [&b"A.2.1"[..], b"digest", b"--set", b"digest_password=5ec2e7\xE9"];
    let run = command::check(&FOLDER, arguments.map(std::ffi::OsStr::from_bytes));
    assert_eq!(run.status, 2);
    assert!(run.errors.contains("not UTF-8") && !run.errors.contains("5ec2e7"), "{}", run.errors);
}

#[test]
fn a_plain_template_goes_by_its_path() {
    passes(bare("plain::Invite call --set transport=tcp"));
    assert_eq!(bare("plain::Invite call --set transport=tcp --set to=sip:nobody").rows("FAIL"), ["To/addr-spec"]);
    assert!(bare("plain::Nothing call").errors.contains("plain::Register (RFC 3261 10.2)"));
}
