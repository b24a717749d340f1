//! A log neither hides a sender's fault nor makes one.

use sip_template::trace::LossKind;

use crate::log_forms::FORMS;
use crate::{INVITE, RINGING, damaged, lost, outline, whole, with_body};

fn kinds(log: impl AsRef<[u8]>) -> Vec<Option<LossKind>> {
    outline(log).into_iter().map(|(_, kind)| kind).collect()
}

#[test]
fn a_malformed_message_keeps_its_fault_in_every_form() {
    let faults = [
        ("Max-Forwards:", "Max-Forwards"),
        ("Call-ID: c1\r\n", ""),
        ("org SIP/2.0", "org SIP/3.0"),
        ("org SIP/2.0", "org  SIP/2.0"),
        ("org SIP/2.0", "org; lr SIP/2.0"),
        ("INVITE sip:bob@", "INVITE bob@"),
        ("Length: 90", "Length: 70"),
        ("Length: 90", "Length: 0"),
        ("Length: 90", "Length: 93"),
        ("Length: 90", "Length: -1"),
        ("Content-Length: 90\r\n", ""),
        ("Content-Type: application/sdp\r\n", ""),
    ];
    let mut failures = Vec::new();
    for (name, form) in FORMS {
        for message in faults.map(|(right, wrong)| INVITE.replace(right, wrong)) {
            let found = outline(form(&message) + &form(RINGING));
            if found != [whole(&message), whole(RINGING)] {
                failures.push(format!("{name}: {:?}\n gave {found:?}", form(&message)));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn a_wrong_length_never_comes_out_right() {
    let mut failures = Vec::new();
    for (name, form) in FORMS {
        // A length that is too small by the number of lines is the right one for a body with LF.
        for length in (60..130).filter(|length| ![90, 84].contains(length)) {
            let log = form(&INVITE.replace("Length: 90", &format!("Length: {length}"))) + &form(RINGING);
            let found = outline(&log);
            let is_right = |message: &str| message.split_once("\r\n\r\n").is_some_and(|(_, body)| body.len() == length);
            if !matches!(&found[..], [(first, loss), second] if (loss.is_some() || !is_right(first)) && *second == whole(RINGING))
            {
                failures.push(format!("{name}: {length}: {found:?}"));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn a_length_in_the_banner_decides_who_is_to_blame() {
    let log = |length: usize, message: &str| format!("sent {length} bytes:\n{}\n", message.replace('\r', ""));
    for wrong in ["88", "92", "99"].map(|length| INVITE.replace(": 90", &format!(": {length}"))) {
        assert_eq!(outline(log(wrong.len(), &wrong)), [whole(&wrong)]);
    }
    let shortened = INVITE.replace("s=-\r\n", "");
    assert_eq!(outline(log(INVITE.len(), &shortened)), [damaged(&shortened, LossKind::CutText)]);
}

#[test]
fn a_start_line_without_a_version_is_still_a_message() {
    let message = INVITE.replace("org SIP/2.0", "org");
    assert_eq!(outline(&message), [whole(&message)]);
    assert_eq!(outline(format!("hello\n> {}", message.replace("\r\n", "\n> "))), [whole(&message)]);
}

#[test]
fn a_control_sequence_in_a_header_is_not_taken_for_a_colour() {
    let message = INVITE.replace("Alice", "\x1b[31mAlice");
    assert_eq!(outline(format!("sent:\n{message}")), [whole(&message)]);
}

#[test]
fn a_log_that_is_cut_anywhere_never_blames_the_sender() {
    let names = ["LF", "ISO times", "JSON", "JSON for each line", "dots for CR", "carets for CR"];
    let first_header_end = INVITE.find("From").unwrap();
    for (name, form) in FORMS.iter().filter(|(name, _)| names.contains(name)) {
        let log = form(INVITE);
        let start = log.rfind("INVITE sip").unwrap();
        for end in (start + 2 * first_header_end..log.find("AVP 0").unwrap()).filter(|&end| log.is_char_boundary(end)) {
            assert!(
                matches!(kinds(&log[..end])[..], [Some(_)]),
                "{name}: {:?} gave {:?}",
                &log[..end],
                outline(&log[..end])
            );
        }
    }
    assert_eq!(
        outline(format!("{}\n{RINGING}", &INVITE[first_header_end..])),
        [lost(LossKind::CutText), whole(RINGING)]
    );
}

#[test]
fn what_a_log_changed_is_a_loss() {
    let log = |message: String| kinds(format!("sent:\n{}\n", message.replace("\r\n", "\n")));
    assert_eq!(log(INVITE.replace("5064;branch", "5064;\nbranch")), [Some(LossKind::AlteredText)]);
    assert_eq!(log(INVITE.replace("Alice", "\u{FFFD}lice")), [Some(LossKind::AlteredText)]);
    assert_eq!(log(INVITE.replace("\r\n", "..")), [Some(LossKind::AlteredText)]);
    assert_eq!(log(INVITE.replace("IP4 192.0.2.10", "IP4 ***")), [Some(LossKind::AlteredText)]);
    assert_eq!(log(INVITE.replace("t=0 0\r\n", "<snip>\r\n")), [Some(LossKind::AlteredText)]);
    assert_eq!(log(INVITE[..INVITE.find("v=0").unwrap()].to_owned()), [Some(LossKind::CutText)]);
    let without_empty_line: String =
        INVITE.lines().filter(|it| !it.is_empty()).map(|it| format!("I Sip: {it}\n")).collect();
    assert_eq!(outline(without_empty_line), [damaged(INVITE, LossKind::AmbiguousText)]);
}

#[test]
fn a_binary_body_is_believed_only_where_its_bytes_survive() {
    let message = with_body("MESSAGE", "application/vnd.3gpp.sms", "\x01\x02\n\x00\r\n\x03");
    assert_eq!(outline(&message), [whole(&message)]);
    assert_eq!(outline(format!("sent:\n{message}\nsent:\n{RINGING}")), [whole(&message), whole(RINGING)]);
    assert_eq!(outline(format!("{{\"m\":{}}}", serde_json::to_string(&message).unwrap())), [whole(&message)]);
    let dotted = message.replace(['\x00', '\x01', '\x02', '\x03'], ".");
    for text in [dotted.replace('\r', "."), dotted, message.replace('\r', ""), message.replace('\x00', "")] {
        assert_eq!(kinds(format!("sent:\n{text}\n")), [Some(LossKind::BinaryBody)], "{text:?}");
    }
}
