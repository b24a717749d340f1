//! The messages that make one list be held against another, each at one and at ten times the size.

use std::hint::black_box;
use std::time::Instant;

use sip_templates_3gpp::{MoInvite, Setup, Verdict, sip_template, when};

use crate::ours::replace;
use crate::scaling::insert;

sip_template! {
    template Lists {
        check_only,
        conditions { Sdp, Xml }

        | Message-body     |     |                                                       | | |
        |  .part(sdp)      | Sdp |                                                       | | |
        |   ..Content-Type |     | "application/sdp"                                     | | |
        |   ..media(audio) |     |                                                       | | |
        |    ...payload(a) |     | any                                                   | | |
        |    ...line       |     | "a=rtpmap:{a} AMR/8000"                               | | |
        |                  |     | "a=fmtp:{a} octet-align=1"                            | | |
        |  .part(document) | Xml |                                                       | | |
        |   ..Content-Type |     | "application/xml"                                     | | |
        |   ..content      |     | xml_contains(r#"<a><b _match="anywhere every" k="1"/></a>"#) | | |
    }
}

fn repeated(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

fn with_body(media_type: &str, body: &str) -> Vec<u8> {
    format!("OPTIONS sip:a SIP/2.0\r\nc: {media_type}\r\nl: {}\r\n\r\n{body}", body.len()).into_bytes()
}

/// Audio sections whose formats are all AMR, and none of them octet-aligned.
fn sdp(sections: usize, formats: usize, other_lines: usize) -> Vec<u8> {
    let section = format!(
        "m=audio 2 RTP/AVP{}\r\n{}{}",
        repeated(formats, |format| format!(" {}", 64 + format)),
        repeated(other_lines, |line| format!("a=x-{line}:1\r\n")),
        repeated(formats, |format| format!("a=rtpmap:{0} AMR/8000\r\na=fmtp:{0} octet-align=0\r\n", 64 + format)),
    );
    let session = "v=0\r\no=- 1 1 IN IP4 a\r\ns=-\r\nc=IN IP4 a\r\nt=0 0\r\n";
    with_body("application/sdp", &format!("{session}{}", section.repeat(sections)))
}

/// The least of several times, in microseconds, that it takes to find that the message fails.
fn time(message: &[u8], verdict: &dyn Fn(&[u8]) -> Verdict) -> f64 {
    let once = |_| {
        let start = Instant::now();
        assert_eq!(verdict(black_box(message)), Verdict::Fail);
        start.elapsed().as_secs_f64() * 1e6
    };
    (0..25).map(once).fold(f64::INFINITY, f64::min)
}

pub fn print(setup: &Setup<'_>, voice: &[u8], ecall: &[u8]) {
    let as_voice = |message: &[u8]| when!(MoInvite: A1, A4, A22, A23, A26).setup(setup).report(message).verdict();
    let as_ecall = |message: &[u8]| when!(MoInvite: A7, A8, A20, A22, A23).setup(setup).report(message).verdict();
    let as_sdp = |message: &[u8]| when!(Lists: Sdp).report(message).verdict();
    let as_xml = |message: &[u8]| when!(Lists: Xml).report(message).verdict();

    println!("\n{:<26}{:>10}{:>10}{:>12}{:>12}{:>8}", "worst case", "bytes", "x10", "least µs", "x10", "growth");
    let row = |name: &str, verdict: &dyn Fn(&[u8]) -> Verdict, message: &dyn Fn(usize) -> Vec<u8>| {
        let (small, large) = (message(1), message(10));
        let (quick, slow) = (time(&small, verdict), time(&large, verdict));
        println!("{name:<26}{:>10}{:>10}{quick:>12.1}{slow:>12.1}{:>8.1}", small.len(), large.len(), slow / quick);
    };
    row("every-no-value-passes", &as_voice, &|scale| {
        let values = "3GPP-NR;utran-cell-id-3gpp=null, ".repeat(25 * scale);
        replace(&insert(voice, "P-Access-Network-Info: ", &values), "=0010100010019B01", "=null")
    });
    row("registered-identity", &as_voice, &|scale| {
        let long_from = replace(voice, ">;tag=", &format!(";x={}>;tag=", "a".repeat(20_000 * scale)));
        insert(&long_from, "P-Preferred-Identity: ", &format!("<{}>, ", crate::peers::CALLER).repeat(400 * scale))
    });
    row("links-to-junk", &as_ecall, &|scale| {
        let junk = |number| {
            let head = format!("Content-Type: application/EmergencyCallData.eCall.MSD\r\nContent-ID: <{number}@x>");
            format!("{head}\r\n\r\njunk\r\n--b1\r\n")
        };
        let links = repeated(2 * scale, |number| format!("<cid:{number}@x>;purpose=EmergencyCallData.eCall.MSD, "));
        insert(&insert(ecall, "--b1\r\n", &repeated(2 * scale, junk)), "Call-Info: ", &links)
    });
    row("sdp-no-format-fits", &as_sdp, &|scale| sdp(1, 6 * scale, 85 * scale));
    row("sdp-no-section-fits", &as_sdp, &|scale| sdp(6 * scale, 6, 0));
    row("xml-last-of-every-fails", &as_xml, &|scale| {
        with_body("application/xml", &format!("<a>{}<b k='2'/></a>", "<b k='1'/>".repeat(1000 * scale)))
    });
}
