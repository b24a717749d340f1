//! Each limit that a message or an input can reach: all is well at it, and one past it the refusal names it.

use crate::probe::{Probe, Template, built, message, refusal, with_body};
use sip_template::input::Kind;
use sip_template::value_type::{Arguments, Draft, Fault, Found};
use sip_template::{BuildError, Dialog, Message, Uri, ValueType, sip_template, when};
use sip_template_syntax::limits::*;
use sip_template_syntax::xml::{MAX_ATTRIBUTES, MAX_DEPTH, MAX_NAMESPACES};

sip_template! {
    template Bodies modifies Probe {
        inputs { bytes: Bytes }
        | Supported        | | without("timer")     | | |
        | Message-body     | |                      | | |
        |  .part(bytes)    | | optional             | | |
        |   ..Content-Type | | "a/b"                | | |
        |   ..content      | | any(bytes)           | | |
        |  .part(xml)      | | optional             | | |
        |   ..Content-Type | | "a/xml"              | | |
        |   ..content      | | xml_contains("<a/>") | | |
    }
    template Offer {
        check_only,
        | Request-Line     | |                   | | |
        |  .Method         | | "OPTIONS"         | | |
        | Message-body     | |                   | | |
        |  .part(sdp)      | |                   | | |
        |   ..Content-Type | | "application/sdp" | | |
        |   ..media(audio) | |                   | | |
    }
}

/// `complaint` is empty at `limit`, and one past it names the limit in these words.
#[track_caller]
fn is_limit(limit: usize, words: &str, complaint: impl Fn(usize) -> String) {
    assert_eq!(complaint(limit), "");
    let complaint = complaint(limit + 1);
    assert!(complaint.contains(words), "{complaint}");
}

fn validation(text: &str) -> String {
    Message::parse(text.as_bytes()).and_then(|it| it.validate()).err().map_or(String::new(), |it| it.to_string())
}

fn report<'a, const N: usize>(case: &impl Template<'a, N>, text: &str) -> String {
    case.report(text).to_string()
}

/// The limit holds for validation and for a check alike.
#[track_caller]
fn is_message_limit(limit: usize, words: &str, text: impl Fn(usize) -> String) {
    is_limit(limit, words, |count| report(&when!(Bodies), &text(count)));
    is_limit(limit, words, |count| validation(&text(count)));
}

/// `pattern` so many times, with `#` as a number that counts up.
fn numbered(pattern: &str, count: usize) -> String {
    (0..count).map(|number| pattern.replace('#', &number.to_string())).collect()
}

#[test]
fn bytes_of_a_message() {
    let sized = |size: usize| {
        let body = size - message("c: a/b\nl: 1234567").len();
        message(&format!("c: a/b\nl: {body}\n\n{}", "x".repeat(body)))
    };
    let words = "longer than 1 MiB, which is the limit";
    is_message_limit(MESSAGE_BYTES, words, sized);
    is_limit(MESSAGE_BYTES, words, |size| match Message::frame(format!("\r\n{}", sized(size)).as_bytes()) {
        Ok(range) if range == Some(2..2 + size) => String::new(),
        Ok(range) => format!("{range:?}"),
        Err(error) => error.to_string(),
    });
    assert_eq!(Message::frame(&vec![b'A'; MESSAGE_BYTES - 1]), Ok(None));
    assert!(Message::frame(&vec![b'A'; MESSAGE_BYTES]).unwrap_err().to_string().contains(words));
}

#[test]
fn bytes_of_a_built_message() {
    let (body, case) = (vec![b'x'; MESSAGE_BYTES], when!(Bodies));
    let room = MESSAGE_BYTES - (case.bytes(&body[..1_000_000]).length().unwrap() - 1_000_000);
    assert_eq!(built(&case.bytes(&body[..room])).len(), MESSAGE_BYTES);
    let too_long = case.bytes(&body[..=room]);
    assert_eq!(refusal(&too_long), "cannot build the message: it takes 1048577 bytes, and 1 MiB is the limit");
    assert!(too_long.build(&mut sip_template::Ids::seeded(1), &mut vec![0; 2 * MESSAGE_BYTES]).is_err());
}

#[test]
fn header_lines_of_a_message_and_of_a_part() {
    let words = "more than 256 header lines, which is the limit";
    is_message_limit(HEADER_LINES, words, |count| message(&numbered("X-A: #\n folded\n", count - 6)));
    is_message_limit(HEADER_LINES, words, |count| {
        with_body("multipart/mixed;boundary=b", &format!("--b\n{}\nx\n--b--", numbered("X-A: #\n", count)))
    });
    let last_counts = message(&format!("{}k: timer", numbered("k: t#\n", HEADER_LINES - 7)));
    assert!(report(&when!(Bodies), &last_counts).starts_with("FAIL Supported/option-tag"));
}

#[test]
fn values_of_a_header() {
    let words = "more than 256 values of Supported, which is the limit";
    is_message_limit(HEADER_VALUES, words, |count| {
        message(&format!("k: first\nk: last{}", numbered(",t#", count - 2)))
    });
}

#[test]
fn parameters_of_a_value_and_of_a_uri() {
    let words = "more than 64 parameters, which is the limit";
    is_message_limit(PARAMETERS, words, |count| message(&format!("To: <sip:b>{}", numbered(";p#", count))));
    is_message_limit(PARAMETERS, words, |count| message(&format!("To: <sip:b{}>", numbered(";p#", count))));
    is_message_limit(PARAMETERS, words, |count| message(&format!("To: <sip:b?a=1{}>", numbered("&p#=1", count - 1))));
    is_limit(PARAMETERS, words, |count| {
        Uri::parse(&format!("tel:1{}", numbered(";p#", count))).err().map_or(String::new(), |it| it.to_string())
    });
}

#[test]
fn parts_of_a_body() {
    is_message_limit(BODY_PARTS, "more than 32 body parts, which is the limit", |count| {
        let nested = format!("Content-Type: multipart/mixed;boundary=i\n\n{}--i--", numbered("--i\n\n#\n", count - 2));
        with_body("multipart/mixed;boundary=b", &format!("--b\n\nx\n--b\n{nested}\n--b--"))
    });
}

#[test]
fn depth_of_multiparts() {
    is_message_limit(MULTIPART_DEPTH, "nested more than 4 deep, which is the limit", |depth| {
        let wrap =
            |part, level| format!("Content-Type: multipart/mixed;boundary={level}\n\n--{level}\n{part}\n--{level}--");
        message(&(0..depth).fold("\nx".to_string(), wrap))
    });
}

#[test]
fn sections_formats_and_parameters_of_sdp() {
    let offer = |lines: String| report(&when!(Offer), &with_body("application/sdp", &format!("v=0\n{lines}")));
    is_limit(MEDIA_SECTIONS, "more than 64 media sections, which is the limit", |count| {
        offer(numbered("m=video # RTP/AVP 0\n", count - 1) + "m=audio 1 RTP/AVP 0\n")
    });
    is_limit(SDP_LINES, "more than 1024 SDP lines, which is the limit", |count| {
        offer(format!("m=audio 1 RTP/AVP 0\n{}", numbered("a=x#\n", count - 2)))
    });
    is_limit(MEDIA_FORMATS, "more than 64 formats on an m= line, which is the limit", |count| {
        offer(format!("m=audio 1 RTP/AVP{}\n", numbered(" #", count)))
    });
    is_limit(PARAMETERS, "more than 64 parameters, which is the limit", |count| {
        offer(format!("m=audio 1 RTP/AVP 0\na=fmtp:0 {}\n", numbered("p#=1;", count)))
    });
}

#[test]
fn depth_attributes_and_namespaces_of_xml() {
    let document = |text: String| report(&when!(Bodies), &with_body("a/xml", &text));
    is_limit(MAX_DEPTH, "nested more than 64 deep", |depth| document("<a>".repeat(depth) + &"</a>".repeat(depth)));
    is_limit(MAX_ATTRIBUTES, "more than 32 attributes", |count| document(format!("<a{}/>", numbered(" p#=''", count))));
    is_limit(MAX_NAMESPACES, "more than 64 namespace declarations", |count| {
        let last = numbered(" xmlns:z#='urn:z'", count - 60);
        document(format!("{}<b{last}/>{}", numbered("<a xmlns:p#='urn:p'>", 60), "</a>".repeat(60)))
    });
}

#[test]
fn bytes_of_a_text_with_inputs() {
    sip_template! {
        template Long modifies Probe {
            inputs { user: Text }
            | To | | "sip:{user}@b" | | |
        }
    }
    is_limit(PATTERN_BYTES, "longer than 2048 bytes, which is the limit", |length| {
        let user = "u".repeat(length - "sip:@b".len());
        report(&when!(Long).user(&user), &message(&format!("To: <sip:{user}@B>")))
    });
}

#[test]
fn bytes_that_a_value_type_writes_into_a_header() {
    struct Verbatim;

    impl ValueType for Verbatim {
        const ARGUMENTS: &'static [Kind] = &[Kind::Text];
        const EXPECTED: &'static str = "the text";

        fn write(draft: &mut Draft<'_>, _: &Arguments<'_>) -> Result<(), BuildError> {
            draft.put_argument(0)
        }

        fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
            if found.text() == arguments.text(0)? { Ok(()) } else { Err(found.mismatch()) }
        }
    }
    sip_template! {
        template Long modifies Probe {
            inputs { text: Text }
            | Subject | | Verbatim(text) | | |
        }
    }
    let text = "x".repeat(PATTERN_BYTES + 1);
    built(&when!(Long).text(&text[1..]));
    assert!(refusal(&when!(Long).text(&text)).contains("longer than 2048 bytes, which is the limit"));
}

#[test]
fn bytes_of_a_dialog() {
    let others = ["sip:alice@a.example", "a1", "sip:bob@b.example", "sip:a"].concat().len();
    is_limit(DIALOG_BYTES, "more than 4096 bytes, which is the limit", |size| {
        let invite =
            message(&format!("m: <sip:a>\nCall-ID: {}", "c".repeat(size - others))).replace("OPTIONS", "INVITE");
        Dialog::start(&invite).err().map_or(String::new(), |it| it.to_string())
    });
}
