//! Spaces that a terminal or an editor adds at the ends of lines, or takes away.

use sip_template::saved::{LoadErrorKind, Mend, load_vec};

use super::{ECALL, INFO, VOLTE, assert_loads, body, length_is_right, lf, message, nested, replace, with_length};

const SDP: &[u8] = b"v=0\r\no=- 1 1 IN IP4 192.0.2.1\r\ns= \r\nt=0 0\r\n";

/// Each line filled up to `width` columns, as when text is copied from a terminal.
fn filled(wire: &[u8], width: usize) -> String {
    String::from_utf8(wire.into()).unwrap().lines().map(|line| format!("{line:width$}\n")).collect()
}

fn kind(saved: impl AsRef<[u8]>) -> LoadErrorKind {
    load_vec(saved).unwrap_err().kind()
}

#[test]
fn the_same_spaces_after_every_line_are_dropped_and_the_senders_own_are_kept() {
    let own = [message("", b""), message("application/sdp", SDP), nested(b"\x80 "), nested(b"\x80\r")];
    for wire in [VOLTE, INFO, ECALL].into_iter().chain(own.iter().map(Vec::as_slice)) {
        for end in [" \r\n", "  \t\r\n", "\r \n"] {
            assert_loads(&replace(wire, b"\r\n", end.as_bytes()), wire, &[Mend::TrailingSpaces]);
        }
        assert_loads(&replace(wire, b"\r\n", b"   \n"), wire, &[Mend::LineFeeds, Mend::TrailingSpaces]);
    }
}

#[test]
fn lines_that_were_filled_to_a_column_are_restored() {
    for width in [80, 132, 400] {
        assert_loads(filled(VOLTE, width).as_bytes(), VOLTE, &[Mend::LineFeeds, Mend::TrailingSpaces]);
    }
}

#[test]
fn padding_hides_no_wrong_length() {
    for offset in [-9, -3, -1, 1, 3, 9] {
        let wrong = with_length(VOLTE, body(VOLTE).len().checked_add_signed(offset).unwrap());
        assert_loads(&replace(&wrong, b"\r\n", b" \n"), &wrong, &[Mend::LineFeeds, Mend::TrailingSpaces]);
        assert!(!load_vec(filled(&wrong, 80)).is_ok_and(|(loaded, _)| length_is_right(&loaded)), "{offset}");
    }
}

#[test]
fn spaces_that_may_have_been_sent_are_an_error() {
    assert_eq!(kind(filled(&message("application/sdp", SDP), 80)), LoadErrorKind::AmbiguousLength);
    assert_eq!(kind(replace(&lf(&nested(b"\x80\n\x81")), b"\n", b" \n")), LoadErrorKind::DamagedBinaryPart);
}

#[test]
fn spaces_after_a_few_lines_are_the_senders() {
    for spaced in [replace(VOLTE, b" SIP/2.0\r\n", b" SIP/2.0 \r\n"), replace(VOLTE, b"\r\nCSeq", b" \r\nCSeq")] {
        assert_loads(&lf(&spaced), &spaced, &[Mend::LineFeeds]);
    }
}

#[test]
fn an_empty_reason_phrase_gets_its_space_back() {
    let wire = b"SIP/2.0 500 \r\nl: 0\r\n\r\n";
    assert_loads(wire, wire, &[]);
    assert_loads(b"SIP/2.0 500\r\nl: 0\r\n\r\n", wire, &[Mend::SpaceAfterStatusCode]);
    assert_loads(b"SIP/2.0 500\nl: 0\n\n", wire, &[Mend::LineFeeds, Mend::SpaceAfterStatusCode]);
    assert_loads(b"SIP/2.0 500  \r\nl: 0 \r\n \r\n", wire, &[Mend::TrailingSpaces, Mend::SpaceAfterStatusCode]);
    for wrong in ["SIP/2.0 50\r\nl: 0\r\n\r\n", "SIP/2.0 5000\r\nl: 0\r\n\r\n", "BYE 500\r\nl: 0\r\n\r\n"] {
        assert_loads(wrong.as_bytes(), wrong.as_bytes(), &[]);
    }
}

#[test]
fn errors_have_a_kind() {
    assert_eq!(kind(b"\xFF\xFE\0\0a\0\0\0"), LoadErrorKind::Encoding);
    assert_eq!(kind("  BYE sip:a SIP/2.0\n l: 0\n"), LoadErrorKind::UnevenIndentation);
    assert_eq!(kind("BYE sip:a SIP/2.0\r\ra\nb"), LoadErrorKind::MixedLineEnds);
    assert_eq!(sip_template::saved::load(VOLTE, &mut []).unwrap_err().kind(), LoadErrorKind::BufferTooSmall);
}
