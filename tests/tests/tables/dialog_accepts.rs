//! What a table passes, `Dialog` takes in: a test must not stumble on a message that it has just accepted.

use sip_template::{Dialog, DialogError, Verdict};
use sip_template_tests::printed::wire;

use crate::cases::samples::*;
use crate::sample::Sample;
use crate::suite::assert_none;

/// Pieces that break or bend the grammar of some header.
const PIECES: [&str; 12] =
    ["\"", ";", ",", "<", ">", " ", "*", ";tag", ";tag=\"x\"", ";branch=\"x\"", ";lr;lr", ", <sip:x>"];

/// The headers that a dialog reads. Each is also added with each of `VALUES`.
const READ: [&str; 9] = ["f", "t", "i", "CSeq", "v", "m", "Record-Route", "RSeq", "Event"];
const VALUES: [&str; 7] = ["", "*", "sip:x", "<sip:x", "<sip:x>, <sip:y>", "<tel:1>", "7"];

/// The message with one edit in, or one more line of, a header that a dialog reads.
fn variants(text: &str) -> Vec<String> {
    let mut variants = Vec::new();
    let mut start = 0;
    for line in text[..text.find("\n\n").unwrap()].split('\n') {
        if line.split_once(':').is_some_and(|(name, _)| READ.contains(&name)) {
            let edges = line.match_indices([':', ';', '=', '<', '>', ',']).flat_map(|(at, _)| [at, at + 1]);
            for at in edges.skip(1).chain([line.len()]).map(|at| start + at) {
                variants.extend(PIECES.map(|piece| [&text[..at], piece, &text[at..]].concat()));
                variants.push([&text[..at], &text[start + line.len()..]].concat());
            }
            variants.push([&text[..start], &text[start + line.len() + 1..]].concat());
        }
        start += line.len() + 1;
    }
    for name in READ {
        variants.extend(VALUES.map(|value| text.replacen('\n', &format!("\n{name}: {value}\n"), 1)));
    }
    variants
}

fn take_in(before: Option<&Dialog>, message: &[u8]) -> Result<(), DialogError> {
    before.map_or_else(|| Dialog::start(message).map(drop), |dialog| dialog.clone().update(message))
}

#[test]
fn a_dialog_takes_in_each_message_that_passes() {
    let mut faults = Vec::new();
    let bare = Sample::under(&ss_ok(), "A10");
    for sample in [voice_call(), re_invite(), ss_ok(), bare, ue_ok(), ask_info(), progress(), bye()] {
        let before = sample.dialog().or_else(|| Some(Dialog::start(&wire(sample.request.as_ref()?)).unwrap()));
        let (mut passed, mut refused) = (0, 0);
        sample.with_case(|case| {
            for variant in variants(&sample.text) {
                let message = wire(&variant);
                match (case.report(&message).verdict(), take_in(before.as_ref(), &message)) {
                    (Verdict::Pass, Ok(())) => passed += 1,
                    (Verdict::Pass, Err(error)) => faults.push(format!("{}: {error}\n{variant}", sample.table)),
                    (_, result) => refused += usize::from(result.is_err()),
                }
            }
        });
        assert!(passed > 10 && refused > 10, "{}: {passed} passed and {refused} were refused", sample.table);
    }
    assert_none(&faults);
}
