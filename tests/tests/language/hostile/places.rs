//! Every kind of place that an input can stand in.

use sip_template::input::Kind;
use sip_template::{Ids, Message, Table, sip_template, when};

use super::structure::{Freedom, faults, hostile_texts};
use crate::probe::{Probe, built, refusal};

sip_template! {
    template Fields modifies Probe {
        inputs {
            name: Text = "x", tag: Text = "x", note: Text = "x", call: Text = "x", option: Text = "x", topic: Text = "x",
            whole: Text = "x", package: Text = "x", realm: Text = "x", instance: Text = "x", prefix: Text = "x",
            target: Uri = "sip:x", callee: Uri = "sip:x", quoted_uri: Uri = "sip:x", hop: Host = "x",
            routes: Routes = "<sip:x>", reason: HeaderValue = "x",
        }
        | Request-Line   | |                     | | |
        |  .Request-URI  | | target              | | |
        | Via            | |                     | | |
        |  .sent-by      | | hop                 | | |
        |  .via-branch   | | starts_with(prefix) | | |
        | To             | |                     | | |
        |  .addr-spec    | | callee              | | |
        |  .display-name | | name                | | |
        |  .tag          | | tag                 | | |
        |  ."note"       | | note                | | |
        | Call-ID        | | call                | | |
        | Supported      | | option              | | |
        | Subject        | | topic               | | |
        | "X-Whole"      | | whole               | | |
        | Event          | | package             | | |
        | Contact        | | "sip:a"             | | |
        |  .c-p-instance | | instance            | | |
        |  ."see"        | | quoted_uri          | | |
        | Authorization  | |                     | | |
        |  .auth-scheme  | | "Digest"            | | |
        |  .realm        | | realm               | | |
        | Route          | | routes              | | |
        | Reason         | | reason              | | |
    }

    template Texts modifies Probe {
        inputs {
            user: Text = "x", domain: Text = "x", value: Text = "x", number: Text = "1", service: Text = "x",
            name: Text = "x", token: Text = "x", quoted: Text = "x", level: Text = "x", call: Text = "x",
            cause: Text = "x", base: Uri = "sip:x", lengthened: Uri = "sip:x",
        }
        | From            | |                                 | | |
        |  .addr-spec     | | "sip:{user}@{domain};p={value}" | | |
        |  .display-name  | | "Dr. {name}"                    | | |
        |  ."t"           | | "t-{token}"                     | | |
        |  ."q"           | | "<{quoted}>"                    | | |
        | To              | | "tel:+1;ext={number}"           | | |
        | Reply-To        | | "urn:service:{service}"         | | |
        | Call-ID         | | "{call}@a"                      | | |
        | Reason          | | "SIP;text=\"{cause}\""          | | |
        | "X-Mode"        | | "fast;level={level}"            | | |
        | Route           | | "<{base};lr>"                   | | |
        | Contact         | | lengthened                      | | |
        |  .uri-parameter | | "ob"                            | | |
    }

    template Bodies modifies Probe {
        inputs {
            label: Text = "x", attribute: Text = "x", content: Text = "x", within: Text = "x", link: Uri = "sip:x",
            session: Text = "x", word: Text = "x", setting: Text = "x", bytes: Bytes = "x",
        }
        | Call-Info          | | cid(bytes)                           | | |
        | Content-Type       | | "multipart/mixed;boundary=boundary1" | | |
        | Message-body       | |                                      | | |
        |  .part(xml)        | |                                      | | |
        |   ..Content-Type   | | "a/xml"                              | | |
        |   ..content        | | xml(r#"<a b='{attribute}' c="{link}"><d>{content}</d><e>[{within}]</e></a>"#) | | |
        |  .part(sdp)        | |                                      | | |
        |   ..Content-Type   | | "application/sdp"                    | | |
        |   ..session        | |                                      | | |
        |    ...line         | | "v=0"                                | | |
        |                    | | "o={word} 1 1 IN IP4 192.0.2.1"      | | |
        |                    | | "s={session}"                        | | |
        |                    | | "c=IN IP4 192.0.2.1"                 | | |
        |                    | | "t=0 0"                              | | |
        |   ..media(audio)   | | "m=audio 9 RTP/AVP"                  | | |
        |    ...payload(amr) | | 97                                   | | |
        |    ...line         | | "a=fmtp:{amr} mode={setting}"        | | |
        |  .part(bytes)      | |                                      | | |
        |   ..Content-Type   | | "a/b"                                | | |
        |   ..Content-ID     | | label                                | | |
        |   ..content        | | bytes                                | | |
    }
}

#[track_caller]
fn keeps_its_structure(table: &'static Table) {
    let mut found = Vec::new();
    for (input, kind) in table.inputs() {
        let (benign, freedom) = match kind {
            Kind::Uri => ("sip:u@h", Freedom::Uri),
            Kind::Routes => ("<sip:h;lr>", Freedom::Syntax),
            Kind::HeaderValue => ("a;b=c", Freedom::Syntax),
            _ => ("12", Freedom::Text),
        };
        found.extend(faults(&table.select([]).unwrap(), input, &hostile_texts(benign, 100), freedom));
    }
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn an_input_that_is_a_whole_field() {
    keeps_its_structure(Fields::TABLE);
}

#[test]
fn an_input_within_a_text() {
    keeps_its_structure(Texts::TABLE);
}

#[test]
fn an_input_in_a_body() {
    keeps_its_structure(Bodies::TABLE);
}

#[test]
fn quoted_text_is_read_back_as_it_was_given() {
    let mut accepted = 0;
    for text in hostile_texts("x", 100) {
        let Ok(bytes) = when!(Fields).name(&text).note(&text).build_vec(&mut Ids::seeded(1)) else { continue };
        let to = Message::parse(&bytes).unwrap().to().unwrap();
        assert_eq!([to.display_name().unwrap(), to.param("note").unwrap()], [&*text; 2]);
        accepted += 1;
    }
    assert!(accepted > 100);
}

sip_template! {
    template Binary modifies Probe {
        conditions { Fixed }
        inputs { bytes: Bytes }
        | Content-Type     | Fixed | "multipart/mixed;boundary=\"-b -b\"" | | |
        | Message-body     |       |                                      | | |
        |  .part(first)    |       |                                      | | |
        |   ..Content-Type |       | "a/b"                                | | |
        |   ..content      |       | bytes                                | | |
        |  .part(last)     |       |                                      | | |
        |   ..Content-Type |       | "a/c"                                | | |
        |   ..content      |       | "z"                                  | | |
    }
}

#[test]
fn a_boundary_never_occurs_inside_a_part() {
    let mut random = fastrand::Rng::with_seed(1);
    for case in [when!(Binary), when!(Binary: Fixed)] {
        let first = built(&case.bytes("x"));
        let media_type = Message::parse(&first).unwrap().values("Content-Type").next().unwrap().unwrap();
        let delimiter = format!("--{}", media_type.param("boundary").unwrap()).into_bytes();
        let pieces =
            [&delimiter[..], &delimiter[..4], &delimiter[2..], &delimiter[4..], b"-", b"--", b"\r\n", b"\0\xFF"];
        let mut refused = 0;
        for _ in 0..500 {
            let content: Vec<u8> =
                (0..random.usize(1..7)).flat_map(|_| random.choice(pieces).unwrap()).copied().collect();
            let (case, buffer) = (case.bytes(&content), &mut [0; 1000]);
            let in_place = case.build(&mut Ids::seeded(1), buffer).ok();
            if content.windows(delimiter.len()).any(|window| window == delimiter) {
                assert!(in_place.is_none() && refusal(&case).ends_with("boundary occurs inside the part first"));
                refused += 1;
            } else {
                assert_eq!(in_place.unwrap(), built(&case));
                let parts = Message::parse(in_place.unwrap()).unwrap().parts().unwrap();
                assert_eq!(parts.iter().map(|part| part.content()).collect::<Vec<_>>(), [&content[..], b"z"]);
            }
        }
        assert!((100..400).contains(&refused));
    }
}
