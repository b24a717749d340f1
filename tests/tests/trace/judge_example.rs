//! The command line and the outputs of the `judge` example.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;

use serde_json::{Value, json};
use sip_template_tests::command::{Run, words};
use sip_template_tests::examples;

use crate::ims_flow::*;
use crate::packets::*;

const MARKUP: &str = "<b a=\"&\">]]>\u{1B}[2J\u{9B}";

static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("judge_example");
    let clean = capture(&flow());
    let twice = edited(edited(flow(), 0, "600000", "3600"), 2, "600000", "3600");
    let with_other_port = |flow, index| edited(flow, index, "10:5064;branch", "10:5062;branch");
    let hostile = crate::INVITE.replace("c1", MARKUP).replace("sip:bob@example.org SIP", &format!("{MARKUP} SIP"));
    let encrypted = [packets_of(&flow()), vec![ipv4(ESP, &[0xA5; 64])]].concat();
    fs::create_dir_all(&folder).unwrap();
    for (name, bytes) in [
        ("clean", clean.clone()),
        ("faulty", capture(&[INVITE, INVITE + 1].into_iter().fold(twice, with_other_port))),
        ("stopped", clean[..clean.len() - 9].to_vec()),
        ("encrypted", pcap(encrypted)),
        ("hostile", pcap([datagram(hostile), datagram(crate::RINGING.replace("Ringing", "<b>\u{202E}\"\\"))])),
        ("silent", pcap([datagram("no SIP")])),
        ("prose", "Dear Bob\n".into()),
        ("log", crate::INVITE.into()),
    ] {
        fs::write(folder.join(name), bytes).unwrap();
    }
    folder
});

fn judge_reading(line: &str, input: Stdio) -> Run {
    let keys = KEYS.map(|(name, text)| format!("--set={name}={text}"));
    let mut command = Command::new(examples::path("judge"));
    let done = command.args(keys).args(words(line)).current_dir(&*FOLDER).stdin(input).output().unwrap();
    let [output, errors] = [done.stdout, done.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Run { status: done.status.code().unwrap(), output, errors }
}

fn judge(line: &str) -> Run {
    judge_reading(line, Stdio::null())
}

fn objects(run: &Run) -> Vec<Value> {
    run.output.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn read(name: &str) -> String {
    fs::read_to_string(FOLDER.join(name)).unwrap()
}

#[test]
fn each_call_has_a_ladder_and_each_finding_stands_once() {
    let run = judge("faulty");
    assert_eq!((run.status, &*run.errors, run.output.matches("Call-ID ").count()), (1, "", 3), "{}", run.output);
    assert_eq!(run.rows("FAIL"), ["Contact/expires", "Via/sent-by"]);
    for part in
        ["[2 times: packet 1, 3]", "FAIL MoInvite A1,A4: Via/sent-by", "would keep as well: A12 (SrvccAlerting)"]
    {
        assert!(run.output.contains(part), "{part} is not in {}", run.output);
    }
    assert!(run.output.ends_with("\nFAIL: 11 messages: 8 pass, 3 fail, 0 inconclusive\n"), "{}", run.output);
    assert_eq!(judge("clean").status, 0);
}

#[test]
fn json_has_one_object_for_each_message() {
    let run = judge_reading("- --json", File::open(FOLDER.join("faulty")).unwrap().into());
    let expected = json!({
        "position": 5, "from": "192.0.2.10:5064", "to": "192.0.2.1:5066",
        "start_line": "INVITE sip:bob@ims.example SIP/2.0", "call_id": "c", "cseq": "1 INVITE",
        "template": "MoInvite", "conditions": ["A1", "A4"], "verdict": "fail", "failed": ["Via/sent-by"],
    });
    assert_eq!((run.status, objects(&run).len(), &objects(&run)[INVITE]), (1, 11, &expected));
    let logged = &objects(&judge("log --json"))[0];
    assert_eq!([&logged["from"], &logged["to"], &logged["position"]], [&Value::Null, &Value::Null, &json!(1)]);
}

#[test]
fn a_loss_is_counted_named_and_inconclusive() {
    let run = judge("encrypted");
    assert!(run.status == 3 && run.output.contains("LOST the ESP packet is encrypted"), "{}", run.output);
    assert!(run.output.ends_with("INCONCLUSIVE: 11 messages: 11 pass, 0 fail, 0 inconclusive; 1 loss\n"));
    let run = judge("stopped --json");
    assert_eq!((run.status, objects(&run).len()), (3, 10));
    assert!(run.errors.starts_with("judge: LOST the rest of the file: packet 11"), "{}", run.errors);
}

#[test]
fn junit_has_a_case_for_each_message_and_each_loss() {
    let counts = |name: &str| {
        judge(&format!("{name} --junit {name}.xml"));
        let text = read(&format!("{name}.xml"));
        let document = roxmltree::Document::parse(&text).unwrap();
        let count = |tag| document.descendants().filter(|node| node.has_tag_name(tag)).count();
        let stated = ["tests", "failures", "skipped"].map(|it| document.root_element().attribute(it).unwrap().parse());
        assert_eq!(["testcase", "failure", "skipped"].map(count).map(Ok), stated);
        stated.map(Result::unwrap)
    };
    assert_eq!(["faulty", "encrypted", "stopped"].map(counts), [[11, 3, 0], [12, 0, 1], [11, 0, 1]]);
    assert!(read("faulty.xml").contains(r#"<failure message="Via/sent-by">FAIL Via/sent-by"#));
}

#[test]
fn the_page_marks_the_faulty_bytes() {
    let run = judge("faulty --json --html faulty.html");
    assert_eq!((run.status, objects(&run).len()), (1, 11));
    let page = read("faulty.html");
    assert!(page.contains(r#"192.0.2.10:<mark class="fail">5062</mark>"#) && page.contains("FAIL: 11 messages"));
    assert_eq!((page.matches("<svg").count(), page.contains("465b5ce8")), (11, false));
}

#[test]
fn text_from_the_trace_stays_text() {
    let (text, json) = (judge("hostile --html hostile.html --junit hostile.xml"), judge("hostile --json"));
    let (page, junit) = (read("hostile.html"), read("hostile.xml"));
    for output in [&text.output, &json.output, &page, &junit] {
        assert!(!output.contains(|c: char| c.is_control() && c != '\n' || c == '\u{202E}'), "{output}");
    }
    assert!(!page.contains("<b a=") && page.contains("&lt;b a=&quot;&amp;&quot;&gt;"));
    assert!(!roxmltree::Document::parse(&junit).unwrap().descendants().any(|node| node.has_tag_name("b")));
    assert_eq!(objects(&json)[0]["call_id"], MARKUP);
    assert_eq!(objects(&json)[1]["start_line"], "SIP/2.0 180 <b>\u{202E}\"\\");
}

#[test]
fn an_unusable_call_or_file_has_its_cause_on_standard_error() {
    for (line, cause) in [
        ("", "expected <FILE>"),
        ("absent", "judge: absent: "),
        ("prose", "holds no SIP message"),
        ("silent --json", "holds no SIP message"),
        ("clean --cond A99", "has no condition `A99`"),
        ("clean --cond A1,A2", "cannot have these conditions together"),
        ("clean --rel 3", "`3` is no release"),
        ("clean --set aka_kk=5ec2e7", "`aka_kk`"),
        ("clean aka_k=5ec2e7", "one argument too many"),
        ("clean --html absent/page.html", "judge: absent/page.html: "),
        ("clean --junit ./clean", "would be overwritten"),
    ] {
        let run = judge(line);
        assert_eq!((run.status, &*run.output), (2, ""), "for {line}");
        assert!(run.errors.contains(cause) && !run.errors.contains("5ec2e7"), "for {line}: {}", run.errors);
    }
}
