//! Parts that cannot be read, are encoded or stand twice: none of them may end in a wrong pass or a wrong failure.

use sip_template::input::Kind;
use sip_template::value_type::{Arguments, Draft, Fault, Found};
use sip_template::{BuildError, Dialog, Message, ParseErrorKind, ValueType, sip_template, when};

use crate::probe::{PASS, Probe, judges, message, written};

/// Accepts a body in which no XML part says "bad".
struct NoBadXml;

impl ValueType for NoBadXml {
    const ARGUMENTS: &'static [Kind] = &[];
    const EXPECTED: &'static str = "no bad XML";

    fn write(_: &mut Draft<'_>, _: &Arguments<'_>) -> Result<(), BuildError> {
        Ok(())
    }

    fn check(found: &Found<'_>, _: &Arguments<'_>) -> Result<(), Fault> {
        for part in found.parts().filter(|part| part.is_xml()) {
            if found.content(&part)? == b"bad" {
                return Err(found.mismatch());
            }
        }
        Ok(())
    }
}

sip_template! {
    template Parts {
        check_only,
        conditions { Note, NoPicture, NoText, Fact, Walk, Linked, Xml, Sdp, Stated }
        | Subject                      | Fact AND body("image/png") | any                 | | |
        | Priority                     | Walk                       | NoBadXml()          | | |
        | Call-Info                    | Linked                     |                     | | |
        |  .cid URL                    |                            | cid(note)           | | |
        |  .purpose                    |                            | "note"              | | |
        | Message-body                 |                            |                     | | |
        |  .part(note)                 | Note, Linked, Stated       |                     | | |
        |   ..Content-Type             |                            | "a/note;v=1"        | | |
        |   ..Content-Transfer-Encoding | Stated                    | "base64"            | | |
        |   ..content                  |                            | starts_with("hi") => note | | |
        |  .part(picture)              | NoPicture                  | not_present         | | |
        |   ..Content-Type             |                            | "image/png"         | | |
        |  .part(text)                 | NoText                     | not_present         | | |
        |   ..Content-Type             |                            | "text/plain"        | | |
        |  .part(xml)                  | Xml                        |                     | | |
        |   ..Content-Type             |                            | "a/b+xml"           | | |
        |   ..content                  |                            | xml("<a>é</a>")     | | |
        |  .part(sdp)                  | Sdp                        |                     | | |
        |   ..Content-Type             |                            | "application/sdp"   | | |
        |   ..session                  |                            |                     | | |
        |    ...line                   |                            | without("a=tool:x") | | |
    }
}

const NOTE: &str = "Content-Type: a/note;v=1\n\nhi";

fn mixed(parts: &[&str]) -> String {
    let parts: String = parts.iter().map(|part| format!("--b\n{part}\n")).collect();
    format!("Content-Type: multipart/mixed;boundary=b\n\n{parts}--b--")
}

#[test]
fn a_part_whose_type_cannot_be_read_fails_each_row_that_depends_on_it() {
    for unreadable in [
        "Content-Type: image/png;\n\nx",
        "Content-Type: image\n\nx",
        "Content-Type:\n\nx",
        "Content-Type: image/png (never closed\n\nx",
        "Content-Type: a/b, image/png\n\nx",
        "Content-Type: a/b\nContent-Type: image/png\n\nx",
        "Content-Type image/png\n\nx",
        "Content-Type: multipart/mixed;boundary=i;boundary=j\n\n--i\n\nx\n--i--",
    ] {
        let body = &mixed(&[NOTE, unreadable]);
        judges(&when!(Parts: Note), "FAIL Message-body", &[body]);
        judges(&when!(Parts: NoPicture), "FAIL Message-body, FAIL Message-body/picture", &[body]);
        judges(&when!(Parts: Fact), "FAIL Subject/value", &[body, &format!("Subject: a\n{body}")]);
        judges(&when!(Parts: Walk), "FAIL Priority/value", &[&format!("Priority: a\n{body}")]);
        judges(&when!(Parts), PASS, &[body]);
        let text = message(body);
        let message = Message::parse(text.as_bytes()).unwrap();
        assert!(message.parts().is_err() && message.validate().is_err(), "{unreadable}");
    }
}

#[test]
fn a_body_of_one_part_needs_one_readable_type_too() {
    for body in ["Content-Type: image/png;\n\nx", "Content-Type: a/b\nc: image/png\n\nx", "Date: a\n\nx"] {
        judges(&when!(Parts: NoPicture), "FAIL Message-body, FAIL Message-body/picture", &[body]);
        judges(&when!(Parts: Fact), "FAIL Subject/value", &[body]);
    }
    judges(&when!(Parts: NoPicture, Fact), PASS, &["", "Content-Type: image/png"]);
    judges(&when!(Parts: Note), "FAIL Message-body/note.Content-Type", &[&NOTE.replace("v=1", "v=1;")]);
}

#[test]
fn a_part_without_a_type_is_plain_text() {
    judges(&when!(Parts: NoText), "FAIL Message-body/text", &[&mixed(&[NOTE, "\nx"])]);
    judges(&when!(Parts: NoPicture), PASS, &[&mixed(&[NOTE, "\nx"])]);
}

#[test]
fn comments_and_mime_tokens_in_a_parts_headers_are_read() {
    for media_type in [
        "a/note;v=1 (last)",
        "(first) a/note (a (nested\\)) one; v=2) ; (b) v (c) = (d)\n \"1\"",
        "a (b) / (c) NOTE;v=1",
        "a/note;name=a&b{c}#;v=1",
    ] {
        let part =
            format!("Content-Type: {media_type}\nContent-ID: (a) <n@a> (b)\nContent-Transfer-Encoding: 8bit (c)\n\nhi");
        judges(&when!(Parts: Linked), PASS, &[&format!("Call-Info: <cid:n@a>;purpose=note\n{}", mixed(&[&part]))]);
    }
    let nested =
        "Content-Type: multipart (a)/mixed; (boundary=j) boundary=i (b)\n\n--i\nContent-Type: image/(a)png\n\nx\n--i--";
    judges(&when!(Parts: NoPicture), "FAIL Message-body/picture", &[&mixed(&[nested])]);
    judges(
        &when!(Parts: Walk),
        "FAIL Priority/value",
        &[&format!("Priority: a\n{}", mixed(&["Content-Type: a/(b)xml\n\nbad"]))],
    );
    judges(
        &when!(Parts: Note),
        "FAIL Message-body/note.Content-Type.value",
        &[&mixed(&[&NOTE.replace(";v=1", " (;v=1)")])],
    );
    // SIP's own Content-Type has no comments.
    judges(&when!(Parts: Note), "FAIL Message-body/note.Content-Type", &[&NOTE.replace("v=1", "v=1 (a)")]);
}

#[test]
fn encoded_content_is_unchecked_and_the_encoding_is_named() {
    for (header, name) in [
        ("Content-Transfer-Encoding: BASE64", "BASE64"),
        ("Content-Transfer-Encoding: quoted-printable", "quoted-printable"),
        ("Content-Encoding: identity, gzip", "gzip"),
        ("Content-Encoding: deflate\nContent-Encoding: identity", "deflate"),
    ] {
        for (case, part, row) in [
            (when!(Parts: Note), NOTE, "note.content"),
            (when!(Parts: Note), "Content-Type: a/note;v=1\n\naGk=", "note.content"),
            (when!(Parts: Xml), "Content-Type: a/b+xml\n\n<a>é</a>", "xml.content"),
            (when!(Parts: Sdp), "Content-Type: application/sdp\n\ndj0w", "sdp.session"),
        ] {
            let part = format!("{header}\n{part}");
            judges(&case, &format!("UNCHECKED Message-body/{row}"), &[&part, &mixed(&[&part])]);
            assert!(case.report(&message(&part)).to_string().contains(&format!("encoded with {name}")));
        }
        let beside = mixed(&[NOTE, &format!("{header}\nContent-Type: text/xml\n\nYmFk")]);
        judges(&when!(Parts: Note, NoPicture, Fact), PASS, &[&beside]);
        judges(&when!(Parts: Walk), "UNCHECKED Priority/value", &[&format!("Priority: a\n{beside}")]);
    }
    judges(&when!(Parts: Note), PASS, &[&mixed(&[&format!("Content-Transfer-Encoding: Binary\n{NOTE}")])]);
    judges(&when!(Parts: Stated), PASS, &[&mixed(&[&format!("Content-Transfer-Encoding: base64\n{NOTE}")])]);
}

#[test]
fn a_second_encoding_or_content_id_is_not_overlooked() {
    for headers in [
        "Content-Transfer-Encoding: binary\nContent-Transfer-Encoding: base64",
        "Content-Transfer-Encoding: base64;",
        "Content-ID: <a@a>\nContent-ID: <b@a>",
    ] {
        judges(&when!(Parts: Note), "FAIL Message-body", &[&mixed(&[&format!("{headers}\n{NOTE}")])]);
    }
}

#[test]
fn parts_that_are_wrapped_or_past_a_limit_are_neither_there_nor_missing() {
    let gzip = "Content-Encoding: gzip\nContent-Type: multipart/mixed;boundary=i\n\nxyz";
    for body in [gzip, &mixed(&[gzip]), "Content-Type: application/pkcs7-mime\n\nxyz"] {
        judges(&when!(Parts: Note), "UNCHECKED Message-body/note", &[body]);
        judges(&when!(Parts: NoPicture), "UNCHECKED Message-body/picture", &[body]);
        judges(&when!(Parts: Fact), "UNCHECKED Subject/value", &[body]);
        judges(&when!(Parts: Walk), "UNCHECKED Priority/value", &[&format!("Priority: a\n{body}")]);
        let linked = format!("Call-Info: <cid:n@a>;purpose=note\n{body}");
        judges(&when!(Parts: Linked), "UNCHECKED Call-Info/cid-URL, UNCHECKED Message-body/note", &[&linked]);
    }
    let text = message(gzip);
    let parsed = Message::parse(text.as_bytes()).unwrap();
    assert_eq!((parsed.validate(), parsed.parts().unwrap_err().kind()), (Ok(()), ParseErrorKind::EncodedMultipart));

    let many = mixed(&[&["\nx"; 32][..], &[NOTE]].concat());
    judges(&when!(Parts: Note), "UNCHECKED Message-body, UNCHECKED Message-body/note", &[&many]);
    judges(&when!(Parts: Fact), "UNCHECKED Subject/value", &[&many]);
}

#[test]
fn xml_that_is_not_implemented_is_unchecked() {
    let report = |charset: &str, document: &[u8]| {
        let head = message(&format!("Content-Type: a/b+xml{charset}"));
        when!(Parts: Xml).report(&[head.as_bytes(), document].concat()).to_string()
    };
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let deep = "<a>".repeat(65) + &"</a>".repeat(65);
    for (charset, document, words) in [
        ("", &utf16("\u{FEFF}<a>é</a>")[..], "UTF-16"),
        ("", &utf16("<?xml version='1.0' encoding='UTF-16LE'?><a>é</a>"), "UTF-16"),
        ("", b"<?xml version='1.0' encoding='ISO-8859-1'?><a>\xE9</a>", "in ISO-8859-1"),
        ("", b"<?xml version='1.0' encoding='Shift_JIS'?><a>&#233;</a>", "in Shift_JIS"),
        (";charset=iso-8859-1", b"<a>\xE9</a>", "iso-8859-1"),
        (";charset=iso-8859-1", "<a>é</a>".as_bytes(), "iso-8859-1"),
        ("", b"<!DOCTYPE a [<!ENTITY e '&#233;'>]><a>&e;</a>", "DTD"),
        ("", deep.as_bytes(), "more than 64 deep"),
    ] {
        let report = report(charset, document);
        assert!(report.starts_with("UNCHECKED Message-body/xml.content") && report.contains(words), "{report}");
    }
    assert_eq!(report(";charset=\"UTF-8\"", "<a>é</a>".as_bytes()), "");
    assert_eq!(report(";charset=iso-8859-1", b"<a>&#233;</a>"), "");
    for ill_formed in [&b"<a>\xE9</a>"[..], "<a>é</a><!DOCTYPE a>".as_bytes(), "<a b='1' b='2'>é</a>".as_bytes()] {
        assert!(report("", ill_formed).starts_with("FAIL"));
    }
}

#[test]
fn a_good_link_hides_no_bad_one() {
    let (case, good) = (when!(Parts: Linked), format!("Content-ID: <good@a>\n{NOTE}"));
    let with = |link: &str, other: &str| {
        let body = mixed(&[&good, &format!("Content-ID: <other@a>\n{other}")]);
        let good = "<cid:good@a>;purpose=note";
        [format!("Call-Info: {good}, {link}\n{body}"), format!("Call-Info: {link}, {good}\n{body}")]
    };
    let junk = &NOTE.replace("hi", "junk");
    for (link, other, expected) in [
        ("<cid:nowhere@a>;purpose=NOTE", NOTE, "FAIL Call-Info/cid-URL"),
        ("<cid:other@a>;purpose=note", junk, "FAIL Message-body/note.content"),
        ("<cid:other@a>;purpose=note", "Content-Type: a/b\n\nhi", "FAIL Message-body/note.Content-Type.value"),
        ("<cid:other@a>;purpose=note", NOTE, PASS),
        ("<cid:other@a>;purpose=icon", junk, PASS),
        ("<https://a.example/>;purpose=note", junk, "UNCHECKED Call-Info/cid-URL"),
        ("<https://a.example/>;purpose=icon", junk, PASS),
    ] {
        with(link, other).iter().for_each(|text| judges(&case, expected, &[text]));
    }
    let [both, _] = with("<cid:other@a>;purpose=note", &NOTE.replace("hi", "high"));
    assert_eq!(case.check(&message(&both)).unwrap().note, Some(&b"hi"[..]));
    let twins = format!("Call-Info: <cid:good@a>;purpose=note\n{}", mixed(&[&good, &good]));
    judges(&case, "FAIL Call-Info/cid-URL", &[&twins]);
}

#[test]
fn a_reference_names_the_part_that_call_info_links() {
    sip_template! {
        template Refers modifies Probe {
            conditions { Info }
            | To      |          |                                  | | |
            |  ."ref" | NOT Info | request.content_id("a/note")     | | |
            |         | Info     | dialog.info_content_id("a/note") | | |
        }
    }
    let parts = ["old", "icon", "new"].map(|id| format!("Content-ID: <{id}@a>\n{NOTE}"));
    let body = mixed(&parts.each_ref().map(String::as_str));
    let invite = message("m: <sip:a>").replace("OPTIONS", "INVITE");
    let tagged = |text: &str| text.replace("b.example>", "b.example>;tag=b");
    let ok = format!("SIP/2.0 200 OK\r\n{}", tagged(invite.split_once('\n').unwrap().1));
    for links in ["<cid:new@a>", "<cid:icon@a>;purpose=icon, <cid:n%65w@a>;purpose=Note"] {
        let request = message(&format!("Call-Info: {links}\n{body}"));
        let mut dialog = Dialog::new(&invite, &ok).unwrap();
        dialog.update(&tagged(&request.replace("1 OPTIONS", "2 INFO").replace("OPTIONS", "INFO"))).unwrap();
        for case in [when!(Refers).request(&request), when!(Refers: Info).dialog(dialog.callee())] {
            let referring = "To: <sip:bob@b.example>;ref=\"new@a\"";
            assert_eq!(written(&case), referring);
            judges(&case, "FAIL To/ref", &[&referring.replace("new", "old"), &referring.replace("new", "icon")]);
        }
    }
}
