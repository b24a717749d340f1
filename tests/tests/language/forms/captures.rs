//! What a check hands back, by type.

use sip_template::{HeaderValues, Text, Uri, sip_template, when};

use crate::probe::{Probe, message};

sip_template! {
    template Catcher modifies Probe {
        | To               | |                                            | | |
        |  .addr-spec      | | any("sip:b") => to                         | | |
        |  .display-name   | | optional => name                           | | |
        |  .tag            | | optional => tag                            | | |
        | CSeq             | |                                            | | |
        |  .value          | | any(1) => number                           | | |
        | Contact          | | any("sip:a")                               | | |
        |  .feature-param  | | optional("+x.colour") => colour            | | |
        |  .uri-parameter  | | "lr" => lr                                 | | |
        | Route            | | "<sip:p;lr>, <sip:q;lr>" => route          | | |
        | Supported        | | any("x-1") and starts_with("x-") => option | | |
        | "X-Trace"        | | any("1") => trace                          | | |
        | Message-body     | |                                            | | |
        |  .part(note)     | | optional                                   | | |
        |   ..Content-Type | | "text/plain"                               | | |
        |   ..Content-ID   | | optional => note_id                        | | |
        |   ..content      | | any("hi") => note                          | | |
    }
}

const REQUIRED: &str = "m: <sip:a;lr=on>\nRoute: <sip:p;lr>\nRoute: Q <sip:Q;lr>\nk: path, x-ray\nX-Trace: a\n b";

#[test]
fn each_capture_has_its_fields_type() {
    let to = "To: \"B \\\"b\\\"\" <tel:+1-2>;tag=t1\nCSeq: 007 OPTIONS";
    let message = message(&format!("{REQUIRED}\n{to}\nc: text/plain\nContent-ID: <n@a>\n\nhi\0there"));
    let captures = when!(Catcher).check(&message).unwrap();

    let (to, number): (Uri<'_>, u32) = (captures.to.unwrap(), captures.number.unwrap());
    assert_eq!((to.as_str(), number), ("tel:+1-2", 7));
    let texts: [Option<Text<'_>>; 6] =
        [captures.name, captures.tag, captures.lr, captures.option, captures.trace, captures.note_id];
    assert_eq!(texts.map(|text| text.unwrap().to_string()), ["B \"b\"", "t1", "on", "x-ray", "a b", "n@a"]);
    let route: HeaderValues<'_> = captures.route.unwrap();
    assert_eq!(route.map(|entry| entry.uri().unwrap().as_str()).collect::<Vec<_>>(), ["sip:p;lr", "sip:Q;lr"]);
    let note: &[u8] = captures.note.unwrap();
    assert_eq!(note, b"hi\0there");
    assert!(message.as_bytes().as_ptr_range().contains(&note.as_ptr()));
}

#[test]
fn what_is_absent_is_none() {
    let bare = message(REQUIRED);
    let captures = when!(Catcher).check(&bare).unwrap();
    assert_eq!([captures.name, captures.tag, captures.colour, captures.note_id], [None; 4]);
    assert_eq!(captures.note, None);

    let coloured = bare.replace("lr=on>", "lr>;+x.colour=\"red\"");
    assert_eq!(when!(Catcher).check(&coloured).unwrap().colour.unwrap(), "red");
}

#[test]
fn a_flag_is_captured_as_empty_text() {
    let flagged = message(&REQUIRED.replace("lr=on>", "lr>;+x.colour"));
    let captures = when!(Catcher).check(&flagged).unwrap();
    assert_eq!([captures.colour, captures.lr].map(|text| text.map(|text| text.as_bytes())), [Some(&[][..]); 2]);
}

#[test]
fn a_report_has_the_captures_of_the_rows_that_held() {
    let message = message(&REQUIRED.replace("x-ray", "gruu"));
    let report = when!(Catcher).check(&message).unwrap_err();
    assert_eq!(report.capture("to"), Some(&b"sip:bob@b.example"[..]));
    assert_eq!([report.capture("option"), report.capture("unheard of")], [None, None]);
}

#[test]
fn an_entry_captures_from_the_value_that_it_took() {
    sip_template! {
        template Links modifies Probe {
            | Call-Info | |                         | | |
            |  .info    | | any("http://a") => icon | | |
            |  .purpose | | "icon"                  | | |
        }
    }
    let message = message("Call-Info: <http://1>;purpose=card, <http://2>;purpose=icon, <http://3>");
    assert_eq!(when!(Links).check(&message).unwrap().icon.unwrap(), "http://2");
}
