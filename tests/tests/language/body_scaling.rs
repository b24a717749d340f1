//! The time for a body grows with its size, also where nothing fits and so no search ends early.

use std::time::{Duration, Instant};

use sip_template::{Verdict, sip_template, when};

use crate::probe::message;

sip_template! {
    template Costly {
        check_only,
        conditions { Parts, Xml, Sdp }
        | Call-Info          | Parts | cid(note)                                                    | | |
        | Message-body       |       |                                                              | | |
        |  .part(note)       | Parts | xml_contains("<a><c/></a>")                                  | | |
        |   ..Content-Type   |       | "a/note"                                                     | | |
        |  .part(xml)        | Xml   | xml_contains(r#"<a><b _match="anywhere every" c="x"/></a>"#) | | |
        |  .part(sdp)        | Sdp   |                                                              | | |
        |   ..media(audio)   |       |                                                              | | |
        |    ...payload(amr) |       | any                                                          | | |
        |    ...line         |       | "a=rtpmap:{amr} AMR/8000"                                    | | |
        |                    |       | "a=fmtp:{amr} p=2"                                           | | |
        |                    |       | without("a=fmtp:{amr} q=1")                                  | | |
    }
}

fn numbered(pattern: &str, count: usize) -> String {
    (0..count).map(|number| pattern.replace('#', &number.to_string())).collect()
}

/// Ten times the size may take 25 times as long, where quadratic time would take about 100. Load only ever adds time,
/// so the least of many short runs counts, and the runs go on until the large message has had an undisturbed one.
#[track_caller]
fn is_linear(case: Costly<'_>, size: usize, text: impl Fn(usize) -> String) {
    let texts = [size, 10 * size].map(|size| message(&text(size)));
    let mut least = [Duration::MAX; 2];
    let is_linear = (0..500).any(|round| {
        for (text, least) in texts.iter().zip(&mut least) {
            let start = Instant::now();
            assert_eq!(case.report(text).verdict(), Verdict::Fail);
            *least = start.elapsed().min(*least);
        }
        round >= 5 && least[1] < 25 * least[0]
    });
    assert!(is_linear, "{least:?}");
}

#[test]
fn linked_parts_of_one_type() {
    is_linear(when!(Costly: Parts), 3, |count| {
        let document = format!("<a>{}</a>", "<b/>".repeat(10));
        let parts = numbered(&format!("--b\nContent-Type: a/note\nContent-ID: <#@a>\n\n{document}\n"), count);
        let links = numbered(",<cid:#@a>", count);
        format!("Call-Info: {}\nContent-Type: multipart/mixed;boundary=b\n\n{parts}--b--", &links[1..])
    });
}

#[test]
fn siblings_in_xml() {
    is_linear(when!(Costly: Xml), 30, |count| format!("c: a/xml\n\n<a>{}</a>", numbered("<d><b c='#'/></d>", count)));
}

fn media_section(formats: usize) -> String {
    let lines = numbered("a=rtpmap:# AMR/8000\n", formats) + &numbered("a=fmtp:# p=1;q=1\n", formats);
    format!("m=audio 2 RTP/AVP{}\n{lines}", numbered(" #", formats))
}

#[test]
fn formats_and_lines_of_a_media_section() {
    is_linear(when!(Costly: Sdp), 6, |count| {
        format!("c: application/sdp\n\nv=0\n{}{}", media_section(count), numbered("a=x:#\n", 10 * count))
    });
}

#[test]
fn media_sections() {
    is_linear(when!(Costly: Sdp), 3, |count| format!("c: application/sdp\n\nv=0\n{}", media_section(1).repeat(count)));
}
