//! What an SDP line means beyond its spelling, and good lines that must not hide bad ones.

use sip_template::{sip_template, when};

use crate::probe::{PASS, judges, message};

const LINE: &str = "FAIL Message-body/sdp.audio.line";

sip_template! {
    template Offer {
        check_only,
        conditions { Modes, NoPcmu, NoPcmuLine, Pcma, Channels, Video, Address, Qos }
        inputs { channels: u16 = 1, codec: Text = "AMR", profile: Text = "42e01f" }

        | Message-body         |            |                                                        | | |
        |  .part(sdp)          |            |                                                        | | |
        |   ..Content-Type     |            | "application/sdp"                                      | | |
        |   ..session          |            |                                                        | | |
        |    ...line           | Address    | "c=IN IP4 a"                                           | | |
        |   ..media(text)      |            | optional                                               | | |
        |    ...line           | Address    | "c=IN IP4 t"                                           | | |
        |   ..media(audio)     |            |                                                        | | |
        |    ...payload(amr)   | Modes      | any                                                    | | |
        |    ...payload(pcmu)  | NoPcmu     | not_present                                            | | |
        |    ...payload(pcma)  | Pcma       | any => pcma                                            | | |
        |    ...payload(h264)  | Video      | any                                                    | | |
        |    ...payload(coded) | Channels   | any                                                    | | |
        |    ...line           | Modes      | "a=rtpmap:{amr} AMR/8000"                              | | |
        |                      | Modes      | "a=fmtp:{amr} mode-change-capability=2"                | | |
        |                      | Modes      | without("a=fmtp:{amr} octet-align=1")                  | | |
        |                      | NoPcmu     | "a=rtpmap:{pcmu} PCMU/8000"                            | | |
        |                      | NoPcmuLine | without("a=rtpmap:{any} PCMU/8000")                    | | |
        |                      | Pcma       | "a=rtpmap:{pcma} PCMA/8000/1"                          | | |
        |                      | Channels   | "a=rtpmap:{coded} {codec}/8000/{channels}"             | | |
        |                      | Video      | "a=fmtp:{h264} profile-level-id={profile};sprop-parameter-sets=Z0IA,aM4=" | | |
        |                      | Qos        | "a=curr:qos local none"                                | | |
    }
}

/// The headers and the content of a description. A bar ends a line.
fn sdp(lines: &str) -> String {
    format!("Content-Type: application/sdp\n\nv=0\n{}\n", lines.replace('|', "\n"))
}

fn audio(rest: &str) -> String {
    sdp(&format!("m=audio 2 RTP/AVP {rest}"))
}

/// Two audio sections and two SDP parts, each in both orders.
fn side_by_side(a: &str, b: &str) -> [String; 4] {
    let sections = |a, b| audio(&format!("{a}|m=audio 4 RTP/AVP {b}"));
    let parts =
        |a, b| format!("Content-Type: multipart/mixed;boundary=b\n\n--b\n{}\n--b\n{}\n--b--", audio(a), audio(b));
    [sections(a, b), sections(b, a), parts(a, b), parts(b, a)]
}

const AMR: &str = "97|a=rtpmap:97 AMR/8000|a=fmtp:97 mode-change-capability=2";

#[test]
fn a_parameter_that_stands_twice_must_fit_twice() {
    let case = when!(Offer: Modes);
    judges(&case, PASS, &[&audio(AMR), &audio(&format!("{AMR}; Mode-Change-Capability = 2;octet-align=0"))]);
    for more in ["mode-change-capability=1", "MODE-CHANGE-CAPABILITY", "octet-align=0;octet-align=1", "octet-align = 1"]
    {
        judges(
            &case,
            LINE,
            &[&audio(&format!("{AMR};{more}")), &audio(&AMR.replace("fmtp:97 ", &format!("fmtp:97 {more};")))],
        );
    }
}

#[test]
fn what_is_forbidden_is_forbidden_in_every_section_and_every_part() {
    for (case, good, bad, expected) in [
        (when!(Offer: NoPcmuLine), "8", "96|a=rtpmap:96 PCMU/8000", LINE),
        (when!(Offer: NoPcmu), "8", "0", "FAIL Message-body/sdp.audio.payload(pcmu)"),
        (when!(Offer: Modes), AMR, &format!("{AMR};octet-align=1"), LINE),
        (when!(Offer: Modes), AMR, "8", PASS),
    ] {
        side_by_side(good, bad).iter().for_each(|text| judges(&case, expected, &[text]));
    }
    let both_variants = format!("96 {AMR}|a=rtpmap:96 AMR/8000|a=fmtp:96 octet-align=1");
    judges(&when!(Offer: Modes), PASS, &[&audio(&both_variants)]);
    let [.., parts, _] = side_by_side("8", "0");
    let encoded = parts.replace("0\n\n--b--", "0\n--b--").replace(
        "\n\n--b\nContent-Type: application/sdp\n\nv=0\nm=audio 2 RTP/AVP 0",
        "\n--b\nContent-Type: application/sdp\nContent-Encoding: gzip\n\nxyz",
    );
    judges(&when!(Offer: NoPcmuLine), "UNCHECKED Message-body/sdp.audio.line", &[&encoded]);
}

#[test]
fn a_static_payload_type_needs_no_rtpmap() {
    for (case, expected) in
        [(when!(Offer: NoPcmu), "FAIL Message-body/sdp.audio.payload(pcmu)"), (when!(Offer: NoPcmuLine), LINE)]
    {
        let unreadable = ["96|a=rtpmap:96  PCMU/8000", "96|a=rtpmap:96 PCMU", "96|a=rtpmap: 96 PCMU/8000"];
        for rest in ["8 0", "00", "96|a=rtpmap:096 pcmu/8000/1"].iter().chain(&unreadable) {
            judges(&case, expected, &[&audio(rest)]);
        }
        judges(&case, PASS, &[&audio("8"), &audio("0|a=rtpmap:0 AMR/8000"), &sdp("m=audio 2 udp 0")]);
        let text = message(&audio("8 0"));
        assert_eq!(case.report(&text).findings().next().unwrap().found(), Some(&b"0"[..]));
    }
    assert_eq!(when!(Offer: Pcma).check(&message(&audio("0 8"))).unwrap().pcma, Some(8));
    judges(&when!(Offer: Pcma), LINE, &[&audio("0"), &audio("8|a=rtpmap:8 AMR/8000")]);
}

#[test]
fn one_channel_may_be_written_or_left_out() {
    let with = |codec: &str| audio(&format!("97|a=rtpmap:97 {codec}"));
    let (mono, stereo) = (when!(Offer: Channels), when!(Offer: Channels).channels(2));
    judges(&mono, PASS, &[&with("AMR/8000/1"), &with("AMR/8000"), &with("amr/8000")]);
    judges(&mono, LINE, &[&with("AMR/8000/2"), &with("AMR/8000/11"), &with("AMR/800"), &with("AMR/8000/")]);
    judges(&stereo, PASS, &[&with("AMR/8000/2")]);
    judges(&stereo, LINE, &[&with("AMR/8000/1"), &with("AMR/8000")]);
}

#[test]
fn base64_keeps_its_case_and_hexadecimal_does_not() {
    let with = |profile: &str, sets: &str| {
        audio(&format!("99|a=fmtp:99 SPROP-parameter-sets={sets};profile-level-id={profile}"))
    };
    judges(&when!(Offer: Video), PASS, &[&with("42e01f", "Z0IA,aM4="), &with("42E01F", "Z0IA,aM4=")]);
    judges(&when!(Offer: Video), LINE, &[&with("42e01f", "z0ia,am4="), &with("42e01e", "Z0IA,aM4=")]);
}

#[test]
fn a_media_section_cannot_override_the_sessions_row_unless_the_table_says_so() {
    let case = when!(Offer: Address);
    judges(&case, PASS, &[&sdp("c=IN IP4 a|m=audio 2 RTP/AVP 0|m=text 4 RTP/AVP 98|c=IN IP4 t")]);
    judges(&case, "FAIL Message-body/sdp.session.line", &[&sdp("c=IN IP4 a|m=audio 2 RTP/AVP 0|c=IN IP4 b")]);
}

#[test]
fn a_second_status_of_a_precondition_contradicts_the_first() {
    judges(&when!(Offer: Qos), PASS, &[&audio("0|a=curr:qos local none|a=curr:qos remote sendrecv")]);
    judges(&when!(Offer: Qos), LINE, &[&audio("0|a=curr:qos local none|a=curr:qos local sendrecv")]);
}

#[test]
fn a_format_with_a_large_number_has_its_own_lines() {
    let modes = when!(Offer: Modes);
    for number in [127_u32, 4094, 4095, 4096, 4193, u32::MAX] {
        let own = AMR.replace("97", &number.to_string());
        judges(&modes, PASS, &[&audio(&own)]);
        judges(&modes, LINE, &[&audio(&format!("{own};octet-align=1"))]);
        judges(&modes, PASS, &[&audio(&format!("{own}|a=fmtp:97 octet-align=1"))]);
    }
}
