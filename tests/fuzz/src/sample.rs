//! A passing message of each shipped table, with all that its check needs.

use std::sync::LazyLock;

use sip_templates_3gpp::sip_template::input::Markup;
use sip_templates_3gpp::sip_template::{Case, Party, Report, Table};
use sip_templates_3gpp::{Dialog, Ids, McInfo, Verdict, when};

use crate::exceptions::VoiceInvite;
use crate::{lab, show};

macro_rules! wire {
    ($name:literal) => {
        sip_template_tests::printed::wire(
            &include_str!(concat!("../../messages/printed/", $name, ".txt")).replace("\r\n", "\n"),
        )
    };
}

pub struct Sample {
    pub name: &'static str,
    pub message: &'static [u8],
    /// With all inputs, the request and the dialog.
    pub full: Case<'static>,
    /// With every other input and the request.
    partial: Case<'static>,
    bare: Case<'static>,
}

impl Sample {
    pub fn all() -> &'static [Sample] {
        static ALL: LazyLock<Vec<Sample>> = LazyLock::new(samples);
        &ALL
    }

    pub fn named(name: &str) -> &'static Sample {
        Self::all().iter().find(|sample| sample.name == name).expect("a sample of this name")
    }

    /// Checks with all inputs, and with some or none. Knowing less may leave a verdict open, but never turns it round.
    pub fn judge(&self, message: &[u8]) -> Verdict {
        let verdict = explained_verdict(&self.full, message);
        let case = if (message.len() / 8).is_multiple_of(2) { &self.partial } else { &self.bare };
        let with_less = explained_verdict(case, message);
        assert!(
            with_less == verdict || with_less == Verdict::Inconclusive,
            "{}: {with_less:?} with fewer inputs:\n{}\n{verdict:?} with all:\n{}",
            self.name,
            case.report(message),
            self.full.report(message),
        );
        verdict
    }
}

/// The verdict, once the report is seen to explain it.
pub fn explained_verdict(case: &Case<'_>, message: &[u8]) -> Verdict {
    let report = case.report(message);
    assert_explains(&report, message.len());
    report.verdict()
}

/// Printing a finding checks the message again, so only one of each verdict is printed, chosen by `turn`.
fn assert_explains(report: &Report<'_>, turn: usize) {
    let choose = |verdict| {
        let findings = || report.findings().filter(move |finding| finding.verdict() == verdict);
        findings().nth(turn.checked_rem(findings().count())?)
    };
    for finding in [Verdict::Fail, Verdict::Inconclusive].into_iter().filter_map(choose) {
        let text = finding.to_string();
        assert!(!text.contains(|c: char| c.is_control() && c != '\n'), "a control character in {text:?}");
        // Scripts count the lines that start with FAIL or UNCHECKED.
        assert!(text.lines().skip(1).all(|line| line.starts_with("  ")), "a stray line in {text}");
        if finding.verdict() == Verdict::Fail {
            let expected = text.lines().nth(1).and_then(|line| line.strip_prefix("  expected  "));
            assert!(expected.is_some_and(|words| !words.trim().is_empty()), "nothing is expected in {text}");
        }
    }
    if report.findings().next().is_none() {
        assert_eq!(show(report).is_empty(), report.verdict() == Verdict::Pass);
    }
}

/// What came before a sample.
#[derive(Clone, Copy, Default)]
struct History {
    request: Option<&'static [u8]>,
    dialog: Option<(&'static Dialog, Party)>,
}

fn answering(request: &'static [u8]) -> History {
    History { request: Some(request), dialog: None }
}

fn after(earlier: &[&[u8]], sender: Party) -> History {
    let mut dialog = Dialog::start(earlier[0]).unwrap();
    earlier[1..].iter().for_each(|message| dialog.update(*message).unwrap());
    History { request: None, dialog: Some((Box::leak(Box::new(dialog)), sender)) }
}

fn sample(name: &'static str, table: &'static Table, conditions: &str, message: Vec<u8>, history: History) -> Sample {
    let bare = table.select(conditions.split_whitespace()).unwrap();
    let own = [("status", "183"), ("transport", if name == "giba_call" { "tcp" } else { "udp" })];
    let with_every = |step| {
        let mut case = history.request.map_or(bare, |request| bare.request(request));
        let inputs = lab::INPUTS[1..].iter().chain(&own).step_by(step).filter(|(input, _)| table.has_input(input));
        inputs.for_each(|(input, text)| case.set(input, text).unwrap());
        case
    };
    let full = history.dialog.map_or(with_every(1), |(dialog, sender)| with_every(1).dialog(dialog.side(sender)));
    let message = &*message.leak();
    full.check(message).unwrap();
    Sample { name, message, full, partial: with_every(2), bare }
}

fn samples() -> Vec<Sample> {
    macro_rules! printed {
        ($name:literal, $table:literal, $conditions:literal, $history:expr) => {
            sample($name, sip_templates_3gpp::table($table).unwrap(), $conditions, wire!($name), $history)
        };
    }
    let [voice, ecall, incoming] = [wire!("voice_call"), wire!("ecall"), wire!("incoming_call")].map(|it| &*it.leak());
    let (ok, ecall_ok, ask) = (wire!("ss_ok"), wire!("ecall_ok"), wire!("ask_info"));
    let (first, in_call) = (History::default(), after(&[voice, &ok], Party::Caller));
    let (asked, called) = (after(&[ecall, &ecall_ok, &ask], Party::Caller), after(&[voice, &ok], Party::Callee));
    let ringing = History { request: Some(voice), ..after(&[voice], Party::Callee) };

    // These two tables have no printed message.
    let (setup, ids) = (lab::setup(), &mut Ids::seeded(1));
    let offer = when!(VoiceInvite: A1, A4).setup(&setup).rtp_port(49152).build_vec(ids).unwrap();
    let notice = when!(McInfo: MCPTT).setup(&setup).dialog(called.dialog.unwrap().0.callee());
    let notice = notice.params(Markup::new("<alert-ind>true</alert-ind>").unwrap()).build_vec(ids).unwrap();
    vec![
        printed!("voice_call", "A.2.1", "A1 A3 A4 A10 A11 A12 A13 A14 A16 A18 A22 A23 A26", first),
        printed!("giba_call", "A.2.1", "A2 A4", first),
        printed!("digest_call", "A.2.1", "A17 A4", first),
        printed!("unregistered_call", "A.2.1", "A6 A8", first),
        printed!("ecall", "A.2.1", "A7 A8 A20", first),
        printed!("re_invite", "A.2.1", "A1 A5", in_call),
        printed!("bye", "Bye", "Ue", in_call),
        printed!("cancel", "Cancel", "", answering(voice)),
        printed!("progress", "Response", "Network Reliable", ringing),
        printed!("ss_ok", "A.3.1", "A1 A18 A19", answering(voice)),
        printed!("ecall_ok", "A.3.1", "A1 A6 A13", answering(ecall)),
        printed!("ue_ok", "A.3.1", "A2 A15 A16 A18 A20", answering(incoming)),
        printed!("ask_info", "A.2.20", "", after(&[ecall, &ecall_ok], Party::Callee)),
        printed!("msd_info", "A.2.19", "A1 A3", asked),
        printed!("refusal_info", "A.2.19", "A1 A4", asked),
        sample("offer", VoiceInvite::TABLE, "A1 A4", offer, first),
        sample("notice", McInfo::TABLE, "MCPTT", notice, called),
    ]
}
