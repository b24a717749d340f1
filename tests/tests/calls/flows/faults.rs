//! A broken body gets a report that names the cause, in the one row that it breaks.

use sip_template::Case;
use sip_template::input::Raw;
use sip_template_tests::lab::{self, ANSWER, OFFER};
use sip_templates_3gpp::ecall::{EcallInvite, EcallOk};
use sip_templates_3gpp::{Ids, Setup, Verdict, when};

fn invite<'a>(setup: &'a Setup<'a>) -> EcallInvite<'a> {
    when!(EcallInvite: EmergencyImsSecurity, Located, ManualEcall).setup(setup).sdp(OFFER)
}

fn good_invite(setup: &Setup<'_>) -> Vec<u8> {
    invite(setup).msd(&lab::msd()).location(&lab::location()).build_vec(&mut Ids::seeded(1)).unwrap()
}

/// Changes the last place that has `old` for as many other bytes, so that Content-Length stays right.
fn changed(mut message: Vec<u8>, old: &str, new: &str) -> Vec<u8> {
    let at = message.windows(old.len()).rposition(|window| window == old.as_bytes()).expect(old);
    message[at..at + old.len()].copy_from_slice(new.as_bytes());
    message
}

#[track_caller]
fn assert_fails<const N: usize>(template: &Case<'_, N>, message: &[u8], row: &str, cause: &str) {
    let report = template.report(message);
    let rows: Vec<_> = report.findings().map(|finding| finding.row().to_string()).collect();
    assert_eq!((report.verdict(), rows), (Verdict::Fail, vec![row.into()]), "{report}");
    assert!(report.to_string().contains(cause), "{report}");
}

#[test]
fn an_msd_cut_at_its_first_zero_byte() {
    let (setup, encoded) = (lab::setup(), lab::msd().encode().unwrap());
    let cut = encoded.as_bytes().split(|&byte| byte == 0).next().unwrap();
    let message = invite(&setup).msd(Raw(cut)).location(&lab::location()).build_vec(&mut Ids::seeded(1)).unwrap();
    let cause = format!("MSD declares {} bytes and only {} follow", cut[1], cut.len() - 2);
    assert_fails(&invite(&setup), &message, "Message-body/msd.content", &cause);
}

#[test]
fn a_cid_that_leads_nowhere() {
    let setup = lab::setup();
    for (old, new, row) in [
        (".invalid>;purpose", ".invalix>;purpose", "Call-Info/cid-URL"),
        (".invalid>\r\nGeolocation-Routing", ".invalix>\r\nGeolocation-Routing", "Geolocation/locationURI"),
    ] {
        assert_fails(&invite(&setup), &changed(good_invite(&setup), old, new), row, "no part has this Content-ID");
    }
}

#[test]
fn an_unclosed_multipart() {
    let setup = lab::setup();
    let message = changed(good_invite(&setup), "--\r\n", "  \r\n");
    assert_fails(&invite(&setup), &message, "Message-body", "the multipart is not closed");
}

#[test]
fn ill_formed_xml() {
    let setup = lab::setup();
    let cause = "ill-formed XML: the end tag does not match the open element";
    let message = changed(good_invite(&setup), "</tuple>", "</tupel>");
    assert_fails(&invite(&setup), &message, "Message-body/location.content", cause);

    let request = good_invite(&setup);
    let ok = when!(EcallOk: SsImsSecurity, Emergency, MsdReceived).setup(&setup).request(&request).sdp(ANSWER);
    let message = changed(ok.build_vec(&mut Ids::seeded(2)).unwrap(), "\"/>", "\" >");
    assert_fails(&ok, &message, "Message-body/control.content", cause);
}
