//! The borrowed view of a message: its fields, its errors, its parts and its place in a stream.

mod uris;

use crate::probe::message;
use sip_template::{CSeq, Host, Message, ParseError};
use sip_template_tests::lab;
use sip_templates_3gpp::{Dialog, MoInvite, when};

const ECALL: &[u8] = include_bytes!("../../../messages/ecall.sip");
const INFO: &[u8] = include_bytes!("../../../messages/info.sip");

fn validate(bytes: impl AsRef<[u8]>) -> Result<(), ParseError> {
    Message::parse(bytes.as_ref())?.validate()
}

#[test]
fn a_request_is_read_whatever_its_spelling() {
    let text = "PING sips:u:pw@[::1]:5061;lr SIP/2.0\r\nv: SIP/2.0/TLS a.example:7;rport ,\r\n\tSIP / 2.0 / udp 192.0.2.1\r\n\
                f: \"A, \\\"a\\\"\" <sip:a;x@a>;Tag=1\r\nTO : tel:+1;tag=2\r\ni: c@d\r\nCSeq: 01\r\n PING\r\n\
                X-A: 1, 2\r\nx-a: 3\r\n\r\n";
    let message = Message::parse(text.as_bytes()).unwrap();
    assert_eq!(message.validate(), Ok(()));
    assert_eq!((message.method(), message.status(), message.reason()), (Some("PING"), None, None));
    let uri = message.request_uri().unwrap();
    assert_eq!((uri.user(), uri.port(), uri.param("LR"), uri.param("x")), (Some("u"), Some(5061), Some(""), None));
    assert_eq!(uri.host(), Some(Host::Ip("::1".parse().unwrap())));

    let hops: Vec<_> =
        message.vias().map(Result::unwrap).map(|it| (it.transport(), it.host().to_string(), it.port())).collect();
    assert_eq!(hops, [("TLS", "a.example".into(), Some(7)), ("udp", "192.0.2.1".into(), None)]);
    let (from, to) = (message.from().unwrap(), message.to().unwrap());
    assert_eq!(
        [from.display_name().unwrap(), from.value(), from.param("tag").unwrap()],
        ["A, \"a\"", "sip:a;x@a", "1"]
    );
    assert_eq!((to.display_name(), to.uri().unwrap().as_str(), to.params().count()), (None, "tel:+1", 1));
    assert_eq!((message.call_id(), message.cseq()), (Ok("c@d"), Ok(CSeq { number: 1, method: "PING" })));
    assert_eq!(
        message.headers().map(|(name, _)| name).collect::<Vec<_>>(),
        ["v", "f", "TO", "i", "CSeq", "X-A", "x-a"]
    );
    assert_eq!(message.values("X-a").map(|it| it.unwrap().text()).collect::<Vec<_>>(), ["1, 2", "3"]);
    assert_eq!((message.header("call-id").unwrap().as_str(), message.header("X-B")), (Some("c@d"), None));
}

#[test]
fn a_response_has_a_status_and_no_uri() {
    let message = Message::parse("SIP/2.0 699 Très  bien\r\n\r\n".as_bytes()).unwrap();
    assert_eq!((message.method(), message.status()), (None, Some(699)));
    assert_eq!(message.reason().unwrap(), "Très  bien");
    assert_eq!(message.request_uri().unwrap_err().to_string(), "line 1, column 1: a response has no Request-URI");
}

#[test]
fn the_body_is_as_long_as_content_length_says() {
    for (length, body) in [("l: 2", "ab"), ("l: 0", ""), ("l: 9", "abcd"), ("l: x", "abcd"), ("X: 1", "abcd")] {
        let text = message(&format!("{length}\n\nabcd"));
        assert_eq!(Message::parse(text.as_bytes()).unwrap().body(), body.as_bytes(), "for {length}");
    }
}

#[test]
fn a_malformed_header_leaves_the_others_usable() {
    let text = message("From: <sip:a@a;tag=1");
    let message = Message::parse(text.as_bytes()).unwrap();
    let error = message.from().unwrap_err();
    assert_eq!((error.line(), error.column()), (7, 7));
    assert_eq!(message.to().unwrap().value(), "sip:bob@b.example");
}

#[test]
fn an_unreadable_message_is_named_with_line_column_and_cause() {
    const SAVED: &str = " (sip_template::saved reads text saved that way)";
    for (text, error) in [
        ("", "line 1, column 1: the message is empty"),
        ("A sip:b SIP/2.0\n\n", &format!("line 1, column 16: lines end in LF, but SIP needs CRLF{SAVED}")),
        ("A sip:b SIP/2.0\r\nX: 1\n\r\n", &format!("line 2, column 5: lines end in LF, but SIP needs CRLF{SAVED}")),
        (
            "\u{FEFF}A sip:b SIP/2.0\r\n\r\n",
            &format!("line 1, column 1: the text starts with a byte-order mark{SAVED}"),
        ),
        (
            "\r\nA sip:b SIP/2.0\r\n\r\n",
            &format!("line 1, column 1: an empty line stands before the start line{SAVED}"),
        ),
        ("A sip:b\r\n\r\n", "line 1, column 8: a start line has three parts with one space between them"),
        ("A sip:b SIP/2.0 \r\n\r\n", "line 1, column 16: a start line has three parts with one space between them"),
        ("SIP/2.0 099 No\r\n\r\n", "line 1, column 9: in Status-Line, a status code is three digits, 100 to 699"),
        ("A sip:b SIP/2.0\r\nX Y: 1\r\n\r\n", "line 2, column 3: a header line starts with a name and a colon"),
        ("A sip:b SIP/2.0\r\n X: 1\r\n\r\n", "line 2, column 1: a header line starts with a name and a colon"),
        ("A sip:b SIP/2.0\r\nX: 1\r\n", "line 3, column 1: the headers are not ended by an empty line"),
    ] {
        assert_eq!(Message::parse(text.as_bytes()).unwrap_err().to_string(), error);
    }
}

#[test]
fn validation_names_the_first_fault() {
    for (changes, error) in [
        ("OPTIONS sip:b SIP/3.0", "line 1, column 15: in Request-Line, the version must be SIP/2.0"),
        (
            "OPTIONS sip:b|c SIP/2.0",
            "line 1, column 14: in Request-URI, this character must be percent-escaped in a URI",
        ),
        ("k: a,\n b,,c", "line 9, column 3: in Supported, a list has an empty item"),
        ("t: <sip:c>", "line 8, column 4: To may have only one value, and this is a second"),
        ("m: <sip:c>;q=1;Q=1", "line 8, column 16: in Contact, this parameter stands a second time"),
        ("m: <sip:[::g]>", "line 8, column 10: in Contact, the IPv6 address is malformed"),
        ("s: a\rb", "line 8, column 5: in Subject, a CR, an LF or another control character cannot stand here"),
        ("X-A: a\0b", "line 8, column 7: a CR, an LF or another control character cannot stand here"),
        ("CSeq: 1 options", "line 7, column 9: the CSeq method is not the request's"),
        ("l: 3\n\nab", "line 8, column 4: Content-Length is 3, but only 2 bytes follow"),
        ("\n\nab", "line 1, column 1: the message has no Content-Type header"),
        ("c: multipart/mixed\n\nab", "line 8, column 4: a multipart's Content-Type needs a boundary"),
        ("c: multipart/a;boundary=b\n\n--bb", "line 10, column 1: the multipart's boundary never occurs in the body"),
        ("c: multipart/a;boundary=b\n\n--b--", "line 10, column 1: the multipart has no part"),
        (
            "c: multipart/a;boundary=b\n\n--b\n\nx\n--b",
            "line 13, column 1: the multipart is not closed by its boundary with -- after it",
        ),
        (
            "c: multipart/a;boundary=b\n\n--b\nx y\n--b--",
            "line 11, column 3: a header line starts with a name and a colon",
        ),
    ] {
        assert_eq!(validate(message(changes)).unwrap_err().to_string(), error);
    }
}

#[test]
fn nested_multiparts_are_listed_in_order() {
    let inner = "--b1\nContent-Type: text/plain\nContent-ID: <n%1@a>\nX-Lang:\n en\n\n--b1x\n\n--b1\n\nbare\n--b1--";
    let text = message(&format!(
        "c: Multipart/Mixed; boundary=\"b:2\"\n\npreamble\n--b:2 \t\nContent-Type: multipart/related;boundary=b1\n\n{inner}\n\
         --b:2\nContent-Type: a/b\n\n--b:2--\nepilogue\n--b:2\n"
    ));
    let parts = Message::parse(text.as_bytes()).unwrap().parts().unwrap();
    let read: Vec<_> = parts.iter().map(|it| (it.media_type(), str::from_utf8(it.content()).unwrap())).collect();
    let inner = inner.replace('\n', "\r\n");
    assert_eq!(
        read,
        [(Some("multipart/related"), &*inner), (Some("text/plain"), "--b1x\r\n"), (None, "bare"), (Some("a/b"), "")]
    );
    let note = parts.of_type("TEXT/plain").unwrap();
    assert_eq!((note.content_id(), note.header("x-lang").unwrap().to_string()), (Some("n%1@a"), "en".into()));
    let is_named_by = |url| note.is_named_by(&sip_template::Uri::parse(url).unwrap());
    assert_eq!(["cid:n%251@a", "cid:N%251@a", "mid:n%251@a"].map(is_named_by), [true, false, false]);
}

#[test]
fn a_binary_part_keeps_every_byte() {
    let parts = Message::parse(ECALL).unwrap().parts().unwrap();
    let msd = parts.of_type("application/EmergencyCallData.eCall.MSD").unwrap().content();
    assert_eq!((parts.iter().count(), msd.len(), msd.contains(&0)), (3, 38, true));
}

#[test]
fn a_stream_fed_in_pieces_of_any_size_gives_the_same_messages() {
    let lookalike = b"SIP/2.0 200 OK\r\nContent-Length:\r\n 22\r\n\r\n\r\n\r\nSIP/2.0 100 \r\n\r\n\r\n";
    let messages = [ECALL, lookalike, b"A sip:b SIP/2.0\r\nl:0\r\n\r\n", INFO];
    let stream = [b"\r\n\r\n", messages[0], messages[1], b"\r\n", messages[2], messages[3], b"\r\n"].concat();
    for size in [1, 2, 7, 1000, stream.len()] {
        let (mut held, mut cut) = (Vec::new(), Vec::new());
        for piece in stream.chunks(size) {
            held.extend(piece);
            while let Some(range) = Message::frame(&held).unwrap() {
                cut.push(held[range.clone()].to_vec());
                held.drain(..range.end);
            }
        }
        assert_eq!((cut, held), (messages.map(Vec::from).into(), b"\r\n".into()), "in pieces of {size}");
    }
}

#[test]
fn a_stream_that_cannot_be_followed_is_an_error() {
    for (changes, error) in [
        ("", "line 1, column 1: a message on a stream needs a Content-Length"),
        ("l: 1\nl: 1", "line 9, column 4: Content-Length may have only one value, and this is a second"),
        ("l: -1", "line 8, column 4: in Content-Length, a decimal number is expected"),
        ("l: 4294967295", "line 1, column 1: the message is longer than 1 MiB, which is the limit"),
    ] {
        assert_eq!(Message::frame(message(changes).as_bytes()).unwrap_err().to_string(), error);
    }
    assert!(Message::frame(b"GET /\r\n").is_err());
}

#[test]
fn no_truncation_panics_or_passes() {
    let setup = lab::setup();
    let case = when!(MoInvite: A7, A8, A20).setup(&setup);
    for cut in (0..ECALL.len()).map(|length| &ECALL[..length]) {
        assert!(validate(cut).is_err(), "at {}", cut.len());
        assert_eq!(Message::frame(cut), Ok(None));
        assert!(case.check(cut).unwrap_err().findings().last().is_none_or(|it| !it.to_string().is_empty()));
    }
}

#[test]
fn no_header_cut_short_panics() {
    let setup = lab::setup();
    let case = when!(MoInvite: A7, A8, A20).setup(&setup);
    let head = ECALL.windows(4).position(|end| end == b"\r\n\r\n").unwrap();
    let mut readable = 0;
    for bytes in (0..head).map(|length| [&ECALL[..length], b"\r\n\r\n"].concat()) {
        let Ok(message) = Message::parse(&bytes) else { continue };
        readable += 1;
        let _ = (message.validate(), message.request_uri(), message.vias().count(), Dialog::start(&message));
        assert!(case.check(&message).unwrap_err().findings().take(3).all(|it| it.to_string().starts_with("FAIL ")));
    }
    assert!(readable > head / 2);
}
