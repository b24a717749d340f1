//! Single rules of the matcher, each in a test of its own.

use crate::cases::samples;
use crate::sample::Sample;
use crate::suite::PASS;

#[track_caller]
fn expect(expected: &str, sample: &Sample) {
    if let Err(fault) = sample.check(expected) {
        panic!("{fault}");
    }
}

#[test]
fn a_tag_is_a_token() {
    for tag in ["tag=\"\"", "tag=\"no token\""] {
        expect("From/tag", &samples::voice_call().edit("tag=ue-7", tag));
        expect("To/tag", &samples::ss_ok().edit("tag=ss-9", tag));
    }
}

#[test]
fn empty_quotes_are_no_value() {
    let call = samples::digest_call().edit("080e7398559e21c8e126f9c98cae1db2", "3a32afd1e8479187a4947c22df49aae5");
    expect("Proxy-Authorization/cnonce-value", &call.edit("c0ffee", ""));
}

#[test]
fn an_echoed_branch_keeps_the_case_of_its_prefix() {
    expect("Via/via-branch", &samples::cancel().edit("z9hG4bK", "z9hg4bk"));
    expect("Via/via-parm", &samples::ss_ok().edit("z9hG4bK", "z9hg4bk"));
}

#[test]
fn a_nonce_count_has_no_quotes() {
    expect("Proxy-Authorization/nonce-count", &samples::digest_call().edit("nc=00000001", "nc=\"00000001\""));
}

#[test]
fn lr_is_on_whatever_its_escapes() {
    expect(PASS, &samples::voice_call().edit("5066;lr", "5066;lr=%6Fn"));
}

#[test]
fn a_response_needs_no_record_route_where_the_request_has_none() {
    expect(PASS, &samples::progress());
}

#[test]
fn an_unrelated_part_is_not_taken_for_a_missing_one() {
    // Without A8 no row speaks of the location.
    expect("Message-body/msd Call-Info/cid-URL", &samples::ecall().under("A7 A20").without_part("{msd}"));
}

#[test]
fn a_link_and_its_purpose_stand_in_one_value() {
    let apart = samples::ecall().edit("<cid:crash@ue.example>;", "<cid:crash@ue.example>,<cid:where@ue.example>;");
    expect("Call-Info/purpose", &apart);
}
