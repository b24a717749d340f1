//! Messages as people save them.

mod padding;
mod saving;

use saving::{Encoding, Ends, Saving, binaries};
use sip_template::Message;
use sip_template::saved::{Mend, buffer_size, load, load_vec};

const ECALL: &[u8] = include_bytes!("../../../messages/ecall.sip");
const INFO: &[u8] = include_bytes!("../../../messages/info.sip");
const VOLTE: &[u8] = include_bytes!("../../../messages/volte.sip");
const HEAD: &str = "MESSAGE sip:bob@example.org SIP/2.0\r\nVia: SIP/2.0/UDP 192.0.2.1\r\n ;branch=z9hG4bK1\r\n\
    From: \"Zoë 🚗\" <sip:zoe@example.org>;tag=1\r\nTo: <sip:bob@example.org>\r\nCall-ID: 1\r\nCSeq: 1 MESSAGE\r\n";
const XML_WITH_LF: &[u8] = b"<a>\n <b/>\n <c/>\n\n <d/>\n <e/>\n <f/>\n <g/>\n</a>\n";

fn message(media_type: &str, body: &[u8]) -> Vec<u8> {
    let media_type = if media_type.is_empty() { String::new() } else { format!("Content-Type: {media_type}\r\n") };
    [format!("{HEAD}{media_type}Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat()
}

fn nested(msd: &[u8]) -> Vec<u8> {
    let before =
        b"preamble\r\n--out\r\n\r\nno type\r\n--out\r\nc: multipart/related;\r\n\tboundary=\"in side\"\r\n\r\n\
        --in side\r\nContent-Type: application/EmergencyCallData.eCall.MSD\r\n\r\n";
    let after = b"\r\n--in side--\r\n--out \r\nContent-Type: text/plain\r\n\r\n  last\r\n\r\n--out--\r\n";
    message("multipart/mixed;\r\n boundary=out", &[before, msd, after].concat())
}

fn samples() -> Vec<Vec<u8>> {
    let own = [message("", b""), message("text/plain", "Grüße\r\n".as_bytes()), nested(b"\n\xFF\r\0\n--out!\x80")];
    [ECALL, INFO, VOLTE].map(<[u8]>::to_vec).into_iter().chain(own).collect()
}

fn find(bytes: &[u8], wanted: &[u8]) -> Option<usize> {
    bytes.windows(wanted.len()).position(|window| window == wanted)
}

fn replace(bytes: &[u8], old: &[u8], new: &[u8]) -> Vec<u8> {
    find(bytes, old)
        .map_or(bytes.to_vec(), |at| [&bytes[..at], new, &replace(&bytes[at + old.len()..], old, new)].concat())
}

fn body(wire: &[u8]) -> &[u8] {
    &wire[find(wire, b"\r\n\r\n").unwrap() + 4..]
}

fn with_length_line(wire: &[u8], line: &str) -> Vec<u8> {
    let Some(start) = find(wire, b"Content-Length:") else { return wire.to_vec() };
    let end = start + find(&wire[start..], b"\r\n").unwrap() + 2;
    [&wire[..start], line.as_bytes(), &wire[end..]].concat()
}

fn with_length(wire: &[u8], length: usize) -> Vec<u8> {
    with_length_line(wire, &format!("Content-Length: {length}\r\n"))
}

fn length_is_right(wire: &[u8]) -> bool {
    let declared = Message::parse(wire).ok().and_then(|it| it.header("Content-Length")?.as_str()?.parse().ok());
    declared.is_some_and(|declared: usize| declared == body(wire).len())
}

fn lf(wire: &[u8]) -> Vec<u8> {
    replace(wire, b"\r\n", b"\n")
}

fn error(saved: impl AsRef<[u8]>) -> String {
    load_vec(saved).map(|(bytes, _)| bytes.escape_ascii().to_string()).unwrap_err().to_string()
}

#[track_caller]
fn assert_loads(saved: &[u8], wire: &[u8], mends: &[Mend]) {
    let context = saved.escape_ascii();
    let (bytes, made) = load_vec(saved).unwrap_or_else(|error| panic!("{error}\n{context}"));
    assert_eq!(bytes.escape_ascii().to_string(), wire.escape_ascii().to_string(), "{context}");
    assert_eq!(made.iter().collect::<Vec<_>>(), mends, "{context}");
}

fn assert_survives(wire: &[u8], saving: Saving) {
    if saving.encoding != Encoding::Utf8 && !binaries(wire).is_empty() {
        assert!(error(saving.apply(wire)).contains("a binary part does not survive UTF-16"));
    } else {
        assert_loads(&saving.apply(wire), wire, &saving.mends(wire));
    }
}

/// Only a wrong length that saving turns into the very bytes of a right one may be hidden.
fn assert_wrong_lengths_show(wire: &[u8], saving: Saving) {
    let actual = body(wire).len();
    for offset in (-6..=6).filter(|&offset| offset != 0) {
        let Some(declared) = actual.checked_add_signed(offset) else { continue };
        let saved = saving.apply(&with_length(wire, declared));
        let Ok((loaded, _)) = load_vec(&saved) else { continue };
        let own_end = if wire.ends_with(b"\r\n") { 2 } else { 1 };
        let is_stripped = saving.strips && offset == -own_end;
        let tail = body(&loaded).get(actual..).unwrap_or_default();
        let blanks = tail.iter().filter(|&&byte| byte == b'\n').count();
        let counts_all_blanks = blanks > 0 && blanks == saving.after.len();
        let is_hidden = length_is_right(&loaded) && !is_stripped && !counts_all_blanks;
        assert!(!is_hidden, "{offset} under {saving:?}\n{}", saved.escape_ascii());
    }
}

#[test]
fn every_way_of_saving_is_undone() {
    for wire in samples() {
        Message::parse(&wire).unwrap().validate().unwrap();
        Saving::many().into_iter().for_each(|saving| assert_survives(&wire, saving));
    }
}

#[test]
fn wrong_lengths_stay_wrong() {
    for wire in samples().into_iter().chain([message("application/xml", XML_WITH_LF)]) {
        Saving::many().into_iter().for_each(|saving| assert_wrong_lengths_show(&wire, saving));
    }
}

#[test]
fn a_wrong_length_comes_back_in_the_original() {
    for wire in [VOLTE, INFO, ECALL] {
        for offset in (-6..=6).filter(|&offset| offset != 0) {
            let wrong = with_length(wire, body(wire).len().checked_add_signed(offset).unwrap());
            assert_loads(&wrong, &wrong, &[]);
            // The XML of the eCall has three line ends, which may have been LF.
            if (wire, offset) != (ECALL, -3) {
                assert_loads(&lf(&wrong), &wrong, &[Mend::LineFeeds]);
            }
        }
    }
}

#[test]
fn right_messages_are_untouched() {
    let whole_binary = message("application/vnd.3gpp.sms", b"\n\0\xFF\r\n\r\n");
    let blank_fold = replace(VOLTE, b"\r\nCSeq", b"\r\n \r\nCSeq");
    let texts = [&b"a\r\n\r\n\r\n"[..], b"a", b"a\n", b"a\rb\n\r\n ", b"\r\n"].map(|body| message("text/plain", body));
    for wire in texts.into_iter().chain([whole_binary, blank_fold]) {
        assert_loads(&wire, &wire, &[]);
        assert_loads(&[b"\xEF\xBB\xBF", &wire[..]].concat(), &wire, &[Mend::ByteOrderMark]);
    }
}

#[test]
fn a_body_keeps_its_own_line_feeds_and_blank_lines() {
    let wire = message("application/reginfo+xml", XML_WITH_LF);
    Saving::many()
        .into_iter()
        .filter(|saving| saving.ends != Ends::Cr)
        .for_each(|saving| assert_survives(&wire, saving));
    let wire = message("text/plain", b"a\r\n\r\n");
    assert_loads(&lf(&wire), &wire, &[Mend::LineFeeds]);
}

#[test]
fn any_one_line_of_sdp_or_headers_may_end_in_lf() {
    for at in (0..VOLTE.len()).filter(|&at| VOLTE[at] == b'\r') {
        assert_loads(&[&VOLTE[..at], &VOLTE[at + 1..]].concat(), VOLTE, &[Mend::LineFeeds]);
    }
}

#[test]
fn a_message_needs_no_content_length() {
    for wire in samples().iter().map(|wire| with_length_line(wire, "")) {
        for saving in Saving::many() {
            let changes_only_the_end = saving.apply(&wire).starts_with(&wire[..wire.len() - 2]);
            let is_free_text = find(&wire, "Grüße".as_bytes()).is_some();
            if changes_only_the_end && !body(&wire).is_empty() {
                assert_loads(&saving.apply(&wire), &saving.apply(&wire), &[]);
            } else if !(is_free_text && saving.strips) {
                assert_survives(&wire, saving);
            }
        }
    }
}

#[test]
fn the_end_of_the_text_may_be_lost_in_any_way() {
    let wire = message("", b"");
    assert_loads(wire.trim_ascii_end(), &wire, &[Mend::LastLineEnd, Mend::EmptyLine]);
    assert_loads(&VOLTE[..VOLTE.len() - 1], VOLTE, &[Mend::CarriageReturns]);
    let literal = "\n\t\tSIP/2.0 100 Trying\n\t\tl: 0\n\t";
    let mends =
        [Mend::LeadingBlankLines, Mend::Indentation, Mend::LineFeeds, Mend::EmptyLine, Mend::TrailingBlankLines];
    assert_loads(literal.as_bytes(), b"SIP/2.0 100 Trying\r\nl: 0\r\n\r\n", &mends);
}

#[test]
fn binary_content_is_never_changed() {
    for msd in [&b"\x80\r"[..], b"\x80\n", b"\r\n\x80\r\n", b"\n\n", b" \t", b"\r", b""] {
        for ends in [Ends::CrLf, Ends::Lf, Ends::Cr, Ends::Mixed] {
            let (wire, saving) = (nested(msd), Saving { ends, mark: true, after: &[""], ..Saving::default() });
            if ends == Ends::Mixed && msd.ends_with(b"\r") {
                assert!(error(saving.apply(&wire)).contains("line ends were converted in this binary part"));
            } else {
                assert_survives(&wire, saving);
            }
        }
    }
    for media_type in ["application/vnd.3gpp.sms", "text/plain\r\ne: gzip", "text/plain;charset=UTF-16"] {
        let content = b"\x01\n\x02\r\n\n";
        let wire = message(media_type, content);
        let saved = [&lf(&wire[..wire.len() - content.len()]), &content[..]].concat();
        assert_loads(&saved, &wire, &[Mend::LineFeeds]);
    }
}

#[test]
fn other_faults_are_left_for_the_parser() {
    let no_empty_line = replace(VOLTE, b"\r\n\r\n", b"\r\n");
    let lone_cr = replace(VOLTE, b"\r\nVia", b"\rVia");
    let two_spaces = replace(VOLTE, b"INVITE ", b"INVITE  ");
    for wire in [&b""[..], b"hello", b"\0\xFF", &no_empty_line, &lone_cr, &two_spaces] {
        assert_loads(wire, wire, &[]);
    }
    for wire in [two_spaces, message("multipart/mixed", b"--a\r\n\r\n--a--\r\n"), message("sdp", b"v=0\r\n")] {
        assert_loads(&lf(&wire), &wire, &[Mend::LineFeeds]);
    }
}

#[test]
fn errors_name_the_cause_and_the_fix() {
    let sent = "save the message again as the bytes that were sent";
    assert_eq!(
        error("\n  BYE sip:a SIP/2.0\n  l: 0\n To: a\n"),
        "line 4: this line is not indented as the start line is; indent all lines alike, or none"
    );
    assert!(error("BYE sip:a SIP/2.0\n  l: 0\n  To: a\n").starts_with("line 2: this line is not indented"));
    assert_eq!(
        error("BYE sip:a SIP/2.0\r\ra\nb"),
        format!("line 3: the lines above end in a lone CR, but this one has an LF; {sent}")
    );
    let half = "the text is in UTF-16 but has half a character; save it as UTF-8";
    assert_eq!(error(b"\xFF\xFEa\0\n\0\0\xD8b\0"), format!("line 2: {half}"));
    assert_eq!(error(b"\0a\0b\0"), format!("line 1: {half}"));
    assert_eq!(error(b"\xFF\xFE\0\0a\0\0\0"), "the text is in UTF-32; save it as UTF-8");

    let reencoded = format!("line 22: this binary part has been re-encoded as UTF-8 text; {sent}");
    assert_eq!(error(&*String::from_utf8_lossy(INFO)), reencoded);
    assert_eq!(error(INFO.iter().copied().map(char::from).collect::<String>()), reencoded);
    let converted = "line ends were converted in this binary part, or Content-Length is wrong";
    assert!(error(lf(&nested(b"\x80\r\n\x81"))).contains(converted));
    assert!(error(replace(&lf(&nested(b"\x80\n\x81")), b"\n", b"\r\n")).contains(converted));
    let indented = [b"  ", &replace(&nested(b"\x80\n\x81"), b"\n", b"\n  ")[..]].concat();
    assert!(error(indented).contains("indentation has been put inside this binary part"));
}

#[test]
fn a_length_that_may_be_right_or_wrong_is_an_error() {
    let line_ends = "is either wrong or counted for other line ends";
    assert!(error(lf(&message("text/plain", b"a\nb\n"))).contains(line_ends));
    assert!(error(with_length(&message("text/plain", b"a\n"), 3)).contains(line_ends));
    assert!(error(lf(&with_length(ECALL, body(ECALL).len() - 3))).contains(line_ends));

    let end = "is either wrong or leaves out some of the line ends after the body; delete those that were not sent";
    for (media_type, body) in [("text/plain", &b"a\r\n\r\n"[..]), ("text/xml", b"<a/>"), ("image/png", b"\x89")] {
        let saved = [&message(media_type, body)[..], b"\r\n\r\n"].concat();
        assert_eq!(error(saved), format!("Content-Length {} {end}", body.len()));
    }
}

#[test]
fn mends_read_as_one_line() {
    let mends = |saved: &str| load_vec(saved).unwrap().1;
    assert_eq!(mends("\u{FEFF}SIP/2.0 200 OK\nl: 0\n\n").to_string(), "dropped a byte-order mark; turned LF into CRLF");
    assert_eq!(mends("SIP/2.0 200 OK\r\nl: 0\r\n\r\n").to_string(), "changed nothing");
}

#[test]
fn a_small_buffer_is_an_error_and_never_a_short_message() {
    let wire = message("text/plain", b"a\r\n");
    for saved in Saving::singles().iter().map(|saving| saving.apply(&wire)) {
        let enough = buffer_size(saved.len());
        for size in 0..=enough {
            match load(&saved, &mut vec![0; size]) {
                Ok(loaded) => assert_eq!(loaded.as_ref(), wire),
                Err(error) => assert_eq!(
                    (error.to_string(), size < enough),
                    (
                        format!(
                            "a buffer of {size} bytes is too small; saved::buffer_size gives {enough} for this text"
                        ),
                        true
                    )
                ),
            }
        }
    }
    let widest = format!("A \n{}", "a:€€€€€€€€€€€€€€€€€€€€€€€€€€€€€€€€".repeat(50));
    load_vec(widest.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()).unwrap();
}

#[test]
fn damaged_text_never_panics_or_outgrows_the_buffer() {
    let (mut rng, samples, savings) = (fastrand::Rng::with_seed(5621), samples(), Saving::many());
    for _ in 0..sip_template_tests::rounds(5000) {
        let mut saved = rng.choice(&savings).unwrap().apply(rng.choice(&samples).unwrap());
        for _ in 0..rng.usize(1..6) {
            let at = rng.usize(..=saved.len());
            match rng.u8(..8) {
                0 => saved.truncate(at),
                1..4 => drop(saved.drain(at..saved.len().min(at + rng.usize(..40)))),
                _ => saved.insert(at, rng.choice(*b"\r\n\n \t-:\0\xFF").unwrap()),
            }
        }
        assert!(load_vec(&saved).err().is_none_or(|error| !error.to_string().contains("buffer")));
    }
}

#[test]
#[ignore = "needs the shared corpus"]
fn the_corpus_survives_saving() {
    for folder in ["phones", "ecall", "rfc4475", "rfc5118"] {
        for entry in sip_template_tests::shared(&format!("corpus/{folder}")).read_dir().unwrap() {
            let path = entry.unwrap().path();
            let wire = std::fs::read(&path).unwrap();
            if length_is_right(&wire) {
                assert_loads(&wire, &wire, &[]);
            }
            if folder.starts_with("rfc") || path.extension().is_none_or(|extension| extension != "sip") {
                continue;
            }
            for saving in Saving::many() {
                if saving.ends != Ends::Cr || wire.ends_with(b"\r\n") {
                    assert_survives(&wire, saving);
                }
                assert_wrong_lengths_show(&wire, saving);
            }
        }
    }
}
