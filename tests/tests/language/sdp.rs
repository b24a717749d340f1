//! SDP rows, built and matched.

use crate::edits::{NONE, built, changed, failures};
use sip_template::{Ids, Transport, Verdict, sip_template, when};
use sip_template_tests::exceptions::VoiceInvite;
use sip_template_tests::{lab, shared};
use sip_templates_3gpp::Setup;

const VOICE: &str = "v=0\r\no=- 1 1 IN IP4 192.0.2.10\r\ns=-\r\nc=IN IP4 192.0.2.10\r\nt=0 0\r\n\
    m=audio 49152 RTP/AVP 97 98\r\nb=AS:41\r\na=rtpmap:97 AMR-WB/16000/1\r\n\
    a=fmtp:97 mode-change-capability=2;max-red=0\r\na=rtpmap:98 telephone-event/16000\r\na=ptime:20\r\n";

const SESSION_LINE: &str = "Message-body/sdp.session.line";
const AUDIO_LINE: &str = "Message-body/sdp.audio.line";

sip_template! {
    template Rules {
        check_only,
        conditions { Inherited, Everywhere, Sections, Pairs, Formats, Holes, Unknown }
        inputs { host: Host, label: Text }

        | Message-body           |            |                                                               | | |
        |  .part(sdp)            |            |                                                               | | |
        |   ..Content-Type       |            | "application/sdp"                                             | | |
        |   ..session            |            |                                                               | | |
        |    ...line             | Everywhere | "c=IN {address(host)}"                                        | | |
        |   ..media(audio)       |            |                                                               | | |
        |    ...line             | Inherited  | "c=IN {address(host)}"                                        | | |
        |                        | Inherited  | "a=sendonly"                                                  | | |
        |    ...payload(any_amr) | Pairs      | any => any_amr                                                | | |
        |    ...payload(aligned) | Pairs      | any => aligned                                                | | |
        |    ...line             | Pairs      | "a=rtpmap:{any_amr} AMR/8000"                                 | | |
        |                        | Pairs      | "a=rtpmap:{aligned} AMR/8000"                                 | | |
        |                        | Pairs      | "a=fmtp:{aligned} octet-align=1"                              | | |
        |    ...payload(pcmu)    | Formats    | 0                                                             | | |
        |    ...payload(evs)     | Formats    | optional => evs                                               | | |
        |    ...payload(gsm)     | Formats    | not_present                                                   | | |
        |    ...line             | Formats    | "a=rtpmap:{evs} EVS/16000"                                    | | |
        |                        | Formats    | "a=fmtp:{evs} bw=swb"                                         | | |
        |                        | Formats    | "a=rtpmap:{gsm} GSM-EFR/8000"                                 | | |
        |                        | Formats    | without("a=rtpmap:{any} G729/8000")                           | | |
        |                        | Holes      | "a=tool:{any => tool}.example"                                | | |
        |                        | Holes      | "a=curr:qos local {one_of(\"none\", \"sendrecv\") => status}" | | |
        |                        | Unknown    | without("a=label:{label}")                                    | | |
        |   ..media(video)       | Sections   | not_present                                                   | | |
        |   ..media(text)        | Sections   | optional                                                      | | |
        |    ...line             |            | "a=sendrecv"                                                  | | |
        |   ..media(image)       |            |                                                               | | |
        |    ...line             | Sections   | without("a=inactive")                                         | | |
    }

    template VideoInvite modifies VoiceInvite {
        inputs { profile: Text, title: Text = "call" }

        | Message-body          |     |                                            | | |
        |  .part(sdp)           |     |                                            | | |
        |   ..session           |     |                                            | | |
        |    ...line            |     | "s={title}"                                | | |
        |   ..media(audio)      |     |                                            | | |
        |    ...payload(events) | A3  | not_present                                | | |
        |    ...line            |     | "a=ptime:40"                               | | |
        |   ..media(video)      | A11 | "m=video 49154 RTP/AVPF"                   | | |
        |    ...payload(h264)   |     | 99                                         | | |
        |    ...line            |     | "a=rtpmap:{h264} H264/90000"               | | |
        |                       |     | "a=fmtp:{h264} profile-level-id={profile}" | | |
    }

    template NoEventsNeeded modifies VoiceInvite {
        | Message-body          | |                       | | |
        |  .part(sdp)           | |                       | | |
        |   ..media(audio)      | |                       | | |
        |    ...payload(events) | | removed               | | |
        |    ...line            | | removed("a=ptime:20") | | |
    }
}

fn voice<'a>(setup: &'a Setup<'a>) -> VoiceInvite<'a> {
    when!(VoiceInvite: A1, A4).setup(setup).rtp_port(49152)
}

fn body(message: &str) -> &str {
    message.split_once("\r\n\r\n").unwrap().1
}

/// The rows that fail once the built offer is changed.
#[track_caller]
fn voice_failures(from: &str, to: &str) -> Vec<String> {
    let setup = lab::setup();
    failures(&voice(&setup).report(&changed(&built(&voice(&setup)), from, to)))
}

/// A message whose description has these lines after its first three. A bar ends a line.
fn offer(lines: &str) -> String {
    let lines = lines.replace('|', "\r\n");
    format!("INFO sip:a SIP/2.0\r\nContent-Type: application/sdp\r\n\r\nv=0\r\no=- 1 1 IN IP4 a\r\ns=-\r\n{lines}\r\n")
}

#[test]
fn the_rows_build_a_description_that_they_accept() {
    for (setup, address) in lab::setups().iter().zip(["IP4 192.0.2.10", "IP4 192.0.2.10", "IP6 2001:db8::10"]) {
        let message = built(&voice(setup));
        assert_eq!(body(&message), VOICE.replace("IP4 192.0.2.10", address));
        let found = voice(setup).check(&message).unwrap();
        assert_eq!([found.rtp_port, found.amr_wb, found.events, found.bandwidth], [49152, 97, 98, 41].map(Some));
    }
}

#[test]
fn given_content_is_written_instead_and_a_missing_input_is_named() {
    let setup = lab::setup();
    assert_eq!(body(&built(&voice(&setup).sdp(lab::OFFER))), lab::OFFER);
    let error = when!(VoiceInvite: A1, A4).setup(&setup).length().unwrap_err().to_string();
    assert!(error.contains("rtp_port"), "{error}");
    assert!(voice(&setup).rtp_port(0).length().is_err());
}

#[test]
fn spellings_that_mean_the_same_pass() {
    for (from, to) in [
        ("mode-change-capability=2;max-red=0", "max-red=220; mode-set=0,1,2; MODE-CHANGE-CAPABILITY=2"),
        ("RTP/AVP 97 98", "RTP/AVP 0 98 8 97"),
        ("AMR-WB/16000/1", "amr-wb/16000"),
        ("a=ptime:20\r\n", "a=sendrecv\r\na=maxptime:240\r\na=ptime:20 \n"),
        ("s=-", "s= "),
        ("s=-", "s=Two words"),
        (
            "c=IN IP4 192.0.2.10\r\nt=0 0\r\nm=audio 49152 RTP/AVP 97 98",
            "t=0 0\r\nm=audio 2 RTP/AVP 97 98\r\nc=IN IP4 192.0.2.10",
        ),
        ("m=audio", "m=video 2 RTP/AVP 31\r\nm=audio 4 RTP/AVP 0\r\nm=audio"),
    ] {
        assert_eq!(voice_failures(from, to), NONE, "{to}");
    }
}

#[test]
fn each_change_of_meaning_fails_its_row() {
    for (from, to, row) in [
        ("v=0", "v=1", SESSION_LINE),
        ("t=0 0\r\n", "", SESSION_LINE),
        ("o=- 1 1", "o=- 1 1 1", SESSION_LINE),
        ("c=IN IP4 192.0.2.10", "c=IN IP4 192.0.2.100", SESSION_LINE),
        ("c=IN IP4", "c=IN IP6", SESSION_LINE),
        ("m=audio", "m=video", "Message-body/sdp.audio"),
        ("49152", "0", "Message-body/sdp.audio.m"),
        ("RTP/AVP", "RTP/AVPF", "Message-body/sdp.audio.m"),
        ("AMR-WB/16000/1", "AMR-WB/16000/2", AUDIO_LINE),
        ("AMR-WB/16000/1", "AMR/8000/1", AUDIO_LINE),
        ("AVP 97 98", "AVP 98", AUDIO_LINE),
        ("rtpmap:97", "rtpmap:970", AUDIO_LINE),
        ("fmtp:97", "fmtp:98", AUDIO_LINE),
        ("max-red=0", "max-red=221", AUDIO_LINE),
        ("capability=2", "capability=21", AUDIO_LINE),
        ("max-red=0", "max-red=0;octet-align=1", AUDIO_LINE),
        ("b=AS:41", "b=AS:much", AUDIO_LINE),
        ("a=ptime:20", "a=PTIME:20", AUDIO_LINE),
        ("a=ptime:20", "a=ptime:200", AUDIO_LINE),
        ("a=ptime:20", "a=ptime:20\r\na=ptime:40", AUDIO_LINE),
        ("a=ptime:20", "a=ptime:20\r\na=rtpmap:97 PCMU/8000", AUDIO_LINE),
        ("a=ptime:20", "a=ptime:20\r\na=inactive", AUDIO_LINE),
        ("t=0 0", "t=0 0\r\na=inactive", AUDIO_LINE),
        ("a=ptime:20", "m=video 2 RTP/AVP 31\r\na=ptime:20", AUDIO_LINE),
        ("98\r\nb=AS:41", "9\r\nb=AS:41\r\na=rtpmap:9 telephone-event/16000", "Message-body/sdp.audio.payload(events)"),
    ] {
        assert_eq!(voice_failures(from, to), [row], "{from} as {to}");
    }
}

#[test]
fn a_media_section_inherits_the_connection_and_the_direction() {
    let (media, session) = (when!(Rules: Inherited).host("192.0.2.1"), when!(Rules: Everywhere).host("192.0.2.1"));
    for (case, lines, failed) in [
        (media, "c=IN IP4 192.0.2.1|a=sendonly|m=audio 2 RTP/AVP 0", 0),
        (media, "c=IN IP4 192.0.2.2|a=inactive|m=audio 2 RTP/AVP 0|c=IN IP4 192.0.2.1|a=sendonly", 0),
        (media, "c=IN IP4 192.0.2.1|a=sendonly|m=audio 2 RTP/AVP 0|c=IN IP4 192.0.2.2|a=inactive ", 2),
        (media, "m=video 2 RTP/AVP 31|c=IN IP4 192.0.2.1|a=sendonly|m=audio 2 RTP/AVP 0", 2),
        (session, "m=audio 2 RTP/AVP 0|c=IN IP4 192.0.2.1|m=video 4 RTP/AVP 31|c=IN IP4 192.0.2.1", 0),
        (session, "m=audio 2 RTP/AVP 0|c=IN IP4 192.0.2.1|m=video 4 RTP/AVP 31", 1),
        (session, "t=0 0", 1),
    ] {
        assert_eq!(failures(&case.report(&offer(lines))).len(), failed, "{lines}");
    }
}

#[test]
fn sections_are_forbidden_optional_or_only_restricted() {
    let failed = |lines| failures(&when!(Rules: Sections).report(&offer(lines)));
    assert_eq!(failed("m=audio 2 RTP/AVP 0"), NONE);
    assert_eq!(failed("m=text 2 RTP/AVP 98|a=sendrecv|m=image 4 udptl t38"), NONE);
    assert_eq!(failed("m=video 2 RTP/AVP 31"), ["Message-body/sdp.video"]);
    assert_eq!(failed("m=text 2 RTP/AVP 98|a=recvonly"), ["Message-body/sdp.text.line"]);
    assert_eq!(failed("m=image 4 udptl t38|a=inactive"), ["Message-body/sdp.image.line"]);
}

#[test]
fn each_payload_type_gets_a_format_of_its_own_in_any_order() {
    let lines = "a=rtpmap:96 AMR/8000|a=fmtp:96 octet-align=1|a=rtpmap:97 AMR/8000";
    let with = |formats| offer(&format!("m=audio 2 RTP/AVP {formats}|{lines}"));
    for formats in ["96 97", "97 96"] {
        let message = with(formats);
        let found = when!(Rules: Pairs).check(&message).unwrap();
        assert_eq!((found.any_amr, found.aligned), (Some(97), Some(96)));
    }
    for formats in ["96", "97", "96 96"] {
        assert_eq!(failures(&when!(Rules: Pairs).report(&with(formats))), [AUDIO_LINE], "{formats}");
    }
}

#[test]
fn formats_are_static_optional_or_forbidden() {
    let with = |rest| offer(&format!("m=audio 2 RTP/AVP {rest}"));
    let failed = |rest| failures(&when!(Rules: Formats).report(&with(rest)));
    assert_eq!(failed("8 0"), NONE);
    assert_eq!(failed("8"), ["Message-body/sdp.audio.payload(pcmu)"]);
    assert!(when!(Rules: Formats).report(&with("8")).to_string().contains("found     nothing"));
    assert_eq!(
        when!(Rules: Formats).check(&with("0 96|a=rtpmap:96 EVS/16000|a=fmtp:96 bw=swb")).unwrap().evs,
        Some(96)
    );
    assert_eq!(failed("0 96|a=rtpmap:96 EVS/16000|a=fmtp:96 bw=nb"), [AUDIO_LINE]);
    assert_eq!(failed("0 96|a=rtpmap:96 gsm-efr/8000"), ["Message-body/sdp.audio.payload(gsm)"]);
    assert_eq!(failed("0 18|a=rtpmap:18 G729/8000"), [AUDIO_LINE]);
}

#[test]
fn a_hole_reaches_to_the_next_literal() {
    let message = offer("m=audio 2 RTP/AVP 0|a=tool:one.two.example|a=curr:qos remote none|a=curr:qos local sendrecv");
    let found = when!(Rules: Holes).check(&message).unwrap();
    assert_eq!(found.tool.unwrap(), "one.two");
    assert_eq!(found.status.unwrap(), "sendrecv");
    for (from, to) in [("one.two", ""), (".example", ".examples"), ("local sendrecv", "local send")] {
        assert_eq!(failures(&when!(Rules: Holes).report(&changed(&message, from, to))), [AUDIO_LINE], "{to}");
    }
}

#[test]
fn a_line_that_needs_a_missing_input_is_unchecked() {
    let message = offer("c=IN IP4 192.0.2.1|m=audio 2 RTP/AVP 0|a=label:1");
    let report = when!(Rules: Everywhere, Unknown).report(&message);
    assert_eq!(report.verdict(), Verdict::Inconclusive);
    assert_eq!(
        report.to_string(),
        "UNCHECKED Message-body/sdp.session.line  needs host  (Rules, when Everywhere)\n\
         UNCHECKED Message-body/sdp.audio.line  needs label  (Rules, when Unknown)\n"
    );
    assert_eq!(when!(Rules: Everywhere).report(&offer("c=IN IP6 192.0.2.1")).verdict(), Verdict::Fail);
}

#[test]
fn a_derived_template_replaces_adds_and_removes_lines() {
    let setup = lab::setup();
    let video = when!(VideoInvite: A1, A3, A4, A11).setup(&setup).rtp_port(49152).profile("42e01f");
    let expected = VOICE.replace("s=-", "s=call").replace(" 98\r", "\r").replace("ptime:20", "ptime:40");
    let expected = expected.replace("a=rtpmap:98 telephone-event/16000\r\n", "")
        + "m=video 49154 RTP/AVPF 99\r\na=rtpmap:99 H264/90000\r\na=fmtp:99 profile-level-id=42e01f\r\n";
    assert_eq!(body(&built(&video)), expected);
    assert_eq!(failures(&video.report(&built(&video))), NONE);
    let with_events = changed(&built(&video), "AVP 97\r\n", "AVP 97 98\r\na=rtpmap:98 telephone-event/16000\r\n");
    assert_eq!(failures(&video.report(&with_events)), ["Message-body/sdp.audio.payload(events)"]);

    let fewer = when!(NoEventsNeeded: A1, A4).setup(&setup).rtp_port(49152);
    assert!(body(&built(&fewer)).ends_with("max-red=0\r\n") && built(&fewer).contains("AVP 97\r\n"));
    assert_eq!(failures(&fewer.report(&built(&fewer))), NONE);
    assert_eq!(failures(&fewer.report(&built(&voice(&setup)))), NONE);
}

#[test]
fn an_input_adds_no_line_and_no_parameter() {
    let setup = lab::setup();
    let video = when!(VideoInvite: A1, A4, A11).setup(&setup).rtp_port(49152).profile("42e01f");
    for (case, input) in [
        (video.title("a\r\na=inactive"), "title"),
        (video.title(""), "title"),
        (video.profile("42;x=1"), "profile"),
        (video.profile("42\n"), "profile"),
    ] {
        let error = case.build_vec(&mut Ids::seeded(1)).unwrap_err().to_string();
        assert!(error.contains(input), "{error}");
    }
}

#[test]
fn a_malformed_description_fails_and_one_beyond_a_limit_is_unchecked() {
    let report = |lines: &str| when!(Rules: Sections).report(&offer(lines)).to_string();
    let sections = |count| vec!["m=audio 2 RTP/AVP 0"; count].join("|");
    let formats = |count| format!("m=audio 2 RTP/AVP{}", " 0".repeat(count));
    let parameters = |count| format!("m=audio 2 RTP/AVP 0|a=fmtp:0 {}", "x=1;".repeat(count));
    for lines in [sections, formats, parameters] {
        assert_eq!(report(&lines(64)), "");
        assert!(
            report(&lines(65)).starts_with("UNCHECKED") && report(&lines(65)).contains("64"),
            "{}",
            report(&lines(65))
        );
    }
    for lines in ["ptime:20", "t=0 0||a=sendrecv", "m=audio 70000 RTP/AVP 0", "m=audio 2 RTP/AVP", "a=x\0"] {
        assert!(report(lines).starts_with("FAIL Message-body/sdp."), "{lines}");
    }
    let headless = changed(&offer("t=0 0"), "v=0\r\n", "");
    assert!(when!(Rules: Sections).report(&headless).to_string().contains("SDP starts with a v= line"));
}

#[test]
fn a_report_shows_the_line_at_fault() {
    let setup = lab::setup();
    let report = |from, to| voice(&setup).report(&changed(&built(&voice(&setup)), from, to)).to_string();
    assert_eq!(
        report("max-red=0", "max-red=221"),
        "FAIL Message-body/sdp.audio.line  (Suite 7.3; RFC 4867)
  expected  a=fmtp:97 mode-change-capability=2;max-red=<a number from 0 to 220>
  line 27   a=fmtp:97 mode-change-capability=2;max-red=221
            ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
"
    );
    for (from, to, words) in [
        ("rtpmap:97", "rtpmap:99", "found     payload type 99, which is not on the m= line\n  line 26 "),
        ("RTP/AVP", "RTP/AVPF", "line 24   m=audio 49152 RTP/AVPF 97 98\n            ^^^^"),
        ("telephone-event", "CN", "a=rtpmap:<a format of the m= line> telephone-event/16000\n  found     nothing"),
        ("c=IN IP4 192.0.2.10", "c=IN IP4 192.0.2.9", "expected  c=IN IP4 192.0.2.10 (ue_host)\n  line 22 "),
        ("max-red=0", "max-red=0;octet-align=1", "expected  no line a=fmtp:97 octet-align=1\n  line 27 "),
        ("a=ptime:20", "a=ptime:20\r\na=inactive", "expected  if present, a=sendrecv\n  line 30   a=inactive"),
    ] {
        assert!(report(from, to).contains(words), "{}", report(from, to));
    }
}

#[test]
#[ignore = "needs the shared corpus"]
fn real_phones_offer_amr_wb_and_telephone_events() {
    for (file, host, port, amr_wb, events) in [
        ("qualcomm_lte_invite_mo.sip", "192.168.101.2", 50056, 104, 96),
        ("qualcomm_lte_invite_mo_noprecondition.sip", "192.168.101.3", 50016, 104, 96),
        ("samsung_t515_lte_invite_mo_tcp.sip", "192.168.101.6", 1244, 116, 111),
        ("samsung_t515_lte_invite_mo_udp.sip", "192.168.101.3", 1242, 116, 111),
    ] {
        let message = std::fs::read_to_string(shared("corpus/phones").join(file)).unwrap();
        let setup = Setup::new().transport(Transport::Tcp).ue_host(host);
        let case = when!(VoiceInvite: A2, A4).setup(&setup);
        let in_body = |message: &str| -> Vec<String> {
            let report = case.report(message);
            assert!(report.parse_error().is_none() && report.setup_error().is_none(), "{report}");
            report.findings().filter(|it| it.row().header() == "Message-body").map(|it| it.to_string()).collect()
        };
        assert_eq!(in_body(&message), NONE, "{file}");
        for (name, number) in [("rtp_port", port), ("amr_wb", amr_wb), ("events", events)] {
            assert_eq!(case.report(&message).capture(name), Some(number.to_string().as_bytes()), "{file}");
        }
        for (from, to, row) in [
            ("AMR-WB/16000".to_string(), "EVS/16000", "AMR-WB"),
            ("telephone-event/16000".to_string(), "CN/16000", "telephone-event"),
            (format!("AVP {amr_wb} "), "AVP ", "RFC 4867"),
            (format!("rtpmap:{amr_wb}"), "rtpmap:125", "RFC 4867"),
            (format!("fmtp:{amr_wb}"), "fmtp:125", "a=fmtp:"),
            (format!("rtpmap:{events}"), "rtpmap:125", "not on the m= line"),
        ] {
            let found = in_body(&changed(&message, &from, to));
            assert!(matches!(&found[..], [one] if one.starts_with("FAIL") && one.contains(row)), "{file}: {found:?}");
        }
    }
}

#[test]
#[ignore = "needs the shared corpus"]
fn a_real_invite_passes_as_a_whole() {
    let message = std::fs::read_to_string(shared("corpus/phones/samsung_t515_lte_invite_mo_tcp.sip")).unwrap();
    let cases = std::fs::read_to_string(shared("corpus/phones/cases.tsv")).unwrap();
    let arguments = cases.lines().find(|line| line.starts_with("samsung invite\t")).unwrap();
    let mut setup = Setup::new();
    for setting in arguments.split("--set '").skip(1) {
        let (name, text) = setting.trim_end().trim_end_matches('\'').split_once('=').unwrap();
        setup.set(name, text).unwrap();
    }
    let found = when!(VoiceInvite: A1, A3, A4, A12, A16, A18, A26).setup(&setup).check(&message).unwrap();
    assert_eq!((found.amr_wb, found.events), (Some(116), Some(111)));
}

sip_template! {
    template Pointed {
        check_only,
        inputs { host: Host }
        | Message-body | |                        | | |
        |  .part(sdp)  | |                        | | |
        |   ..session  | |                        | | |
        |    ...line   | | "c=IN {address(host)}" | | |
        |              | | "b=AS:41"              | | |
        |              | | "a=tool:x"             | | |
        |              | | "a=recvonly"           | | |
    }
}

#[test]
fn a_report_points_at_the_line_of_the_same_kind_and_at_no_other() {
    let head = "OPTIONS sip:a SIP/2.0\r\nContent-Type: application/sdp\r\n\r\nv=0\r\nc=IN IP4 ue.example\r\n";
    let report = |lines: &str| when!(Pointed).host("ue.example").report(&format!("{head}{lines}")).to_string();
    assert_eq!(report("b=AS:41\r\na=tool:x\r\na=recvonly\r\n"), "");
    let wrong = report("b=RS:0\r\nb=AS:40\r\na=cat:x\r\na=tool:y\r\n");
    assert!(wrong.contains("b=AS:40") && wrong.contains("a=tool:y"), "{wrong}");
    assert!(!wrong.contains("b=RS:0") && !wrong.contains("a=cat:x"), "{wrong}");
}
