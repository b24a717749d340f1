//! Parts, their headers, and the links to them.

use sip_template::{Dialog, Verdict, sip_template, when};

use crate::probe::{PASS, Probe, judges, message, orders, refusal, written};

/// Content-Type and the body of a multipart.
fn multipart(subtype: &str, boundary: &str, parts: &[&str]) -> String {
    let parts: String = parts.iter().map(|part| format!("--{boundary}\n{part}\n")).collect();
    format!("Content-Type: multipart/{subtype};boundary={boundary}\n\n{parts}--{boundary}--")
}

const NOTE: &str = "Content-Type: text/plain\n\nhi";
const PAGE: &str = "Content-Type: text/html\n\n<p/>";

sip_template! {
    template Untyped modifies Probe {
        inputs { note: Bytes, page: Bytes }
        | Content-Length   | | body_length  | | |
        | Message-body     | |              | | |
        |  .part(note)     | |              | | |
        |   ..Content-Type | | "text/plain" | | |
        |   ..content      | | note         | | |
        |  .part(page)     | | optional     | | |
        |   ..Content-Type | | "text/html"  | | |
        |   ..content      | | page         | | |
        |  .part(picture)  | | not_present  | | |
        |   ..Content-Type | | "image/png"  | | |
    }
}

/// The text with the Content-Length that its body has on the wire.
fn counted(text: &str) -> String {
    let body = text.split_once("\n\n").unwrap().1;
    format!("l: {}\n{text}", body.len() + body.matches('\n').count())
}

#[test]
fn content_type_is_the_one_parts_or_multipart_mixed() {
    let case = when!(Untyped).note("hi");
    assert_eq!(written(&case), NOTE);
    assert_eq!(written(&case.page("<p/>")), multipart("mixed", "{id}", &[NOTE, PAGE]));
    assert_eq!(refusal(&when!(Untyped)), "cannot build Message-body/note.content: it needs the input note");
}

#[test]
fn parts_come_in_any_order_and_among_others() {
    let case = when!(Untyped).note("hi").page("<p/>");
    let mixed = |parts: &[&str]| counted(&multipart("mixed", "b", parts));
    judges(&case, PASS, &[&counted(NOTE), &mixed(&[PAGE, "Content-Type: a/b\n\nc", NOTE]), &mixed(&[NOTE])]);
    judges(
        &case,
        "FAIL Message-body/note.content",
        &[&counted(&format!("{NOTE}\n")), &mixed(&[&NOTE.replace("hi", "HI")])],
    );
    judges(&case, "FAIL Message-body/page.content", &[&mixed(&[NOTE, &PAGE.replace("<p/>", "<a/>")])]);
    judges(&case, "FAIL Message-body/note", &[&mixed(&[PAGE]), "l: 0"]);
    judges(&case, "FAIL Message-body/picture", &[&mixed(&[NOTE, "Content-Type: IMAGE/png\n\nx"])]);
    judges(&case, "FAIL Message-body", &[&counted(&multipart("mixed", "b", &[NOTE]).replace("--b--", "--b"))]);
    judges(&case, "FAIL Content-Length", &[NOTE]);
    judges(&when!(Untyped), "UNCHECKED Message-body/note.content", &[&counted(NOTE)]);
}

#[test]
fn parts_that_could_stand_for_one_another_pass_in_every_order() {
    sip_template! {
        template Notes modifies Probe {
            | Message-body     | |                  | | |
            |  .part(spare)    | | optional         | | |
            |   ..Content-Type | | "text/plain"     | | |
            |   ..content      | | one_of("a", "d") | | |
            |  .part(first)    | |                  | | |
            |   ..Content-Type | | "text/plain"     | | |
            |   ..content      | | one_of("a", "b") | | |
            |  .part(second)   | |                  | | |
            |   ..Content-Type | | "text/plain"     | | |
            |   ..content      | | one_of("a", "c") | | |
            |  .part(third)    | |                  | | |
            |   ..Content-Type | | "text/plain"     | | |
            |   ..content      | | one_of("c", "a") | | |
        }
    }
    let body = |order: &[&str]| {
        let notes: Vec<_> = order.iter().map(|text| NOTE.replace("hi", text)).collect();
        multipart("mixed", "-", &notes.iter().map(String::as_str).collect::<Vec<_>>())
    };
    for order in orders(&["a", "b", "c"]).iter().chain(&orders(&["a", "b", "c", "d"])) {
        judges(&when!(Notes), PASS, &[&body(order)]);
    }
    for order in orders(&["a", "b", "b"]).iter().chain(&orders(&["a", "b", "c", "e"])) {
        assert_eq!(when!(Notes).report(&message(&body(order))).verdict(), Verdict::Fail, "{order:?}");
    }
}

#[test]
fn multiparts_of_one_type_are_told_apart_by_their_parts() {
    sip_template! {
        template Choices modifies Probe {
            | Message-body       | |                         | | |
            |  .part(notes)      | |                         | | |
            |   ..Content-Type   | | "multipart/alternative" | | |
            |   ..part(note)     | |                         | | |
            |    ...Content-Type | | "text/plain"            | | |
            |    ...content      | | "hi"                    | | |
            |  .part(pages)      | |                         | | |
            |   ..Content-Type   | | "multipart/alternative" | | |
            |   ..part(page)     | |                         | | |
            |    ...Content-Type | | "text/html"             | | |
            |    ...content      | | "<p/>"                  | | |
        }
    }
    let [notes, pages] = [NOTE, PAGE].map(|part| multipart("alternative", "i", &[part]));
    for order in orders(&[&notes, &pages]) {
        let body = multipart("mixed", "o", &order);
        judges(&when!(Choices), PASS, &[&body]);
        judges(&when!(Choices), "FAIL Message-body/notes.note.content", &[&body.replace("hi", "ho")]);
    }
    judges(
        &when!(Choices),
        "FAIL Message-body/pages.page.Content-Type.value, FAIL Message-body/pages.page.content",
        &[&multipart("mixed", "o", &[&notes, &notes])],
    );
}

#[test]
fn a_body_can_be_forbidden() {
    sip_template! {
        template Bare modifies Probe {
            | Message-body | | not_present | | |
        }
    }
    assert_eq!(written(&when!(Bare)), "");
    judges(&when!(Bare), "FAIL Message-body", &[NOTE, "\n\n\n"]);
}

sip_template! {
    template Nested modifies Probe {
        conditions { Wrapped }
        inputs { note: Bytes = "hi" }
        | Call-Info          |         |                                        | | |
        |  .cid URL          |         | cid(page)                              | | |
        | Content-Type       | Wrapped | "multipart/mixed;boundary=outer"       | | |
        | Message-body       |         |                                        | | |
        |  .part(choice)     |         |                                        | | |
        |   ..Content-Type   |         | "multipart/alternative;boundary=inner" | | |
        |   ..part(note)     |         |                                        | | |
        |    ...Content-Type |         | "text/plain"                           | | |
        |    ...content      |         | note                                   | | |
        |   ..part(page)     |         |                                        | | |
        |    ...Content-Type |         | "text/html"                            | | |
        |    ...Content-ID   |         | "<page@a>"                             | | |
        |    ...Content-Disposition |  | "render"                               | | |
        |    ..."X-Lang"     |         | "en"                                   | | |
        |    ...content      |         | "<p/>"                                 | | |
    }
}

const LINKED_PAGE: &str =
    "Content-Type: text/html\nContent-ID: <page@a>\nContent-Disposition: render\nX-Lang: en\n\n<p/>";

#[test]
fn a_nested_part_has_its_headers_and_its_link() {
    let case = when!(Nested: Wrapped);
    let linked = |parts: &[&str]| format!("Call-Info: <cid:page@a>\n{}", multipart("mixed", "outer", parts));
    let whole = linked(&[&format!("{}\n", multipart("alternative", "inner", &[NOTE, LINKED_PAGE]))]);
    assert_eq!(written(&case), whole);
    judges(&case, PASS, &[&whole.replace("inner", "i").replace("outer", "o").replace("page@", "other@")]);
    judges(&case, PASS, &[&whole.replace("cid:page@a", "CID:p%61ge%40a")]);
    for (from, to, rows) in [
        ("cid:page", "cid:Page", "Call-Info/cid-URL"),
        ("cid:page", "http:page", "Call-Info/cid-URL"),
        ("text/plain", "text/plain\nContent-ID: <page@a>", "Call-Info/cid-URL"),
        ("render", "session", "Message-body/choice.page.Content-Disposition.value"),
        ("X-Lang: en\n", "", "Message-body/choice.page.X-Lang"),
        ("--inner--", "--inner", "Message-body"),
    ] {
        judges(&case, &format!("FAIL {rows}"), &[&whole.replace(from, to)]);
    }
    let outside = linked(&[NOTE, &multipart("alternative", "inner", &[LINKED_PAGE])]);
    judges(&case, "FAIL Message-body/choice.note", &[&outside]);
    for boundary in ["--inner", "--outer"] {
        assert!(refusal(&case.note(boundary)).contains("the multipart's boundary occurs inside the part"));
    }
}

#[test]
fn a_body_whose_one_part_is_a_multipart_passes_its_template() {
    assert!(written(&when!(Nested)).contains(&multipart("alternative", "inner", &[NOTE, LINKED_PAGE])));
}

#[test]
fn a_link_brings_its_optional_part() {
    sip_template! {
        template Linked modifies Probe {
            conditions { Link }
            | Call-Info        | Link |                  | | |
            |  .cid URL        |      | cid(note)        | | |
            | "X-Part"         | Link | content_id(note) | | |
            | Message-body     |      |                  | | |
            |  .part(note)     |      | optional         | | |
            |   ..Content-Type |      | "text/plain"     | | |
            |   ..Content-ID   |      | any              | | |
            |   ..content      |      | "hi"             | | |
        }
    }
    let case = when!(Linked: Link);
    let whole = "Call-Info: <cid:{id}@cid.invalid>\nX-Part: {id}@cid.invalid\nContent-Type: text/plain\n\
                 Content-ID: <{id}@cid.invalid>\n\nhi";
    assert_eq!(written(&when!(Linked)), "");
    assert_eq!(written(&case), whole);
    let whole = whole.replace("{id}", "n");
    judges(&case, "FAIL X-Part/value", &[&whole.replace("X-Part: n", "X-Part: m")]);
    judges(&case, "FAIL Call-Info/cid-URL", &[&whole.replace("cid:n", "cid:m")]);
}

#[test]
fn parts_of_one_type_are_told_apart_by_their_rows() {
    sip_template! {
        template Twins modifies Probe {
            | Message-body     | |              | | |
            |  .part(wide)     | |              | | |
            |   ..Content-Type | | "text/plain" | | |
            |   ..content      | | any("other") | | |
            |  .part(narrow)   | |              | | |
            |   ..Content-Type | | "text/plain" | | |
            |   ..content      | | "hi"         | | |
        }
    }
    let other = NOTE.replace("hi", "other");
    judges(&when!(Twins), "FAIL Message-body/narrow.content", &[&multipart("mixed", "b", &[&other, &other])]);
    judges(
        &when!(Twins),
        PASS,
        &[&multipart("mixed", "b", &[&other, NOTE]), &multipart("mixed", "b", &[NOTE, &other])],
    );
}

#[test]
fn a_content_id_can_come_from_the_request_or_the_last_info() {
    sip_template! {
        template Refers modifies Probe {
            conditions { Info }
            | To      |          |                                     | | |
            |  ."ref" | NOT Info | request.content_id("text/html")     | | |
            |         | Info     | dialog.info_content_id("text/html") | | |
        }
    }
    let request = message(&multipart("mixed", "b", &[NOTE, LINKED_PAGE]));
    let invite = message("m: <sip:a>").replace("OPTIONS", "INVITE");
    let ok =
        format!("SIP/2.0 200 OK\r\n{}", invite.split_once('\n').unwrap().1.replace("b.example>", "b.example>;tag=b"));
    let mut dialog = Dialog::new(&invite, &ok).unwrap();
    let referring = "To: <sip:bob@b.example>;ref=\"page@a\"";
    judges(&when!(Refers: Info).dialog(dialog.callee()), "UNCHECKED To/ref", &[referring]);
    judges(&when!(Refers).request(&invite), "UNCHECKED To/ref", &[referring]);

    let info =
        request.replace("1 OPTIONS", "2 INFO").replace("OPTIONS", "INFO").replace("b.example>", "b.example>;tag=b");
    dialog.update(&info).unwrap();
    for case in [when!(Refers).request(&request), when!(Refers: Info).dialog(dialog.callee())] {
        assert_eq!(written(&case), referring);
        judges(&case, "FAIL To/ref", &[&referring.replace("page", "note")]);
    }
}

#[test]
fn only_parts_that_still_wait_compete_for_a_candidate() {
    sip_template! {
        template Triplets modifies Probe {
            | Message-body     | |              | | |
            |  .part(first)    | | "hi"         | | |
            |   ..Content-Type | | "text/plain" | | |
            |  .part(wide)     | | any("other") | | |
            |   ..Content-Type | | "text/plain" | | |
            |  .part(last)     | | "bye"        | | |
            |   ..Content-Type | | "text/plain" | | |
        }
    }
    judges(&when!(Triplets), PASS, &[&multipart("mixed", "b", &[NOTE, &NOTE.replace("hi", "bye"), NOTE])]);
}

#[test]
fn a_sole_part_has_the_messages_headers_and_its_type_fails_once() {
    sip_template! {
        template Sole {
            check_only,
            conditions { Typed, Stated, Stated implies Typed }
            | Subject                 |        | not_present  | | |
            | Content-Type            | Stated | "text/plain" | | |
            | Message-body            |        |              | | |
            |  .part(note)            |        |              | | |
            |   ..Content-Type        | Typed  | "text/plain" | | |
            |   ..Content-Disposition |        | "render"     | | |
        }

        template SoleUntyped {
            check_only,
            | Message-body | |      | | |
            |  .part(note) | |      | | |
            |   .."X-Lang" | | "en" | | |
        }
    }
    let page = format!("Content-Disposition: render\n{PAGE}");
    judges(&when!(Sole), PASS, &[&page]);
    judges(&when!(Sole: Typed), "FAIL Subject, FAIL Message-body/note.Content-Type.value", &[&format!("s: a\n{page}")]);
    judges(&when!(Sole: Stated), "FAIL Content-Type/media-type", &[&page]);
    judges(&when!(Sole: Stated), "FAIL Content-Type/media-type, FAIL Message-body/note.Content-Disposition", &[PAGE]);
    judges(&when!(SoleUntyped), PASS, &[&format!("X-Lang: en\n{PAGE}")]);
    judges(&when!(SoleUntyped), "FAIL Message-body/note.X-Lang", &[PAGE]);
}

#[test]
fn a_link_that_stands_twice_still_picks_its_part() {
    sip_template! {
        template Linked {
            check_only,
            | Call-Info        | | cid(note)    | | |
            | Message-body     | |              | | |
            |  .part(note)     | | "hi"         | | |
            |   ..Content-Type | | "text/plain" | | |
        }
    }
    let body = multipart("mixed", "b", &[NOTE, &format!("Content-ID: <n@a>\n{NOTE}")]);
    judges(&when!(Linked), PASS, &[&format!("Call-Info: <cid:n@a>, <cid:n@a>\n{body}")]);
}

#[test]
fn an_optional_part_leaves_the_only_one_of_its_type_to_a_required_one() {
    sip_template! {
        template Notes modifies Probe {
            | Message-body     | |              | | |
            |  .part(spare)    | | optional     | | |
            |   ..Content-Type | | "text/plain" | | |
            |   ..content      | | "ho"         | | |
            |  .part(note)     | |              | | |
            |   ..Content-Type | | "text/plain" | | |
            |   ..content      | | "hi"         | | |
        }
    }
    judges(&when!(Notes), PASS, &[NOTE, &multipart("mixed", "b", &[PAGE, NOTE])]);
    judges(&when!(Notes), "FAIL Message-body/note", &[&NOTE.replace("hi", "ho")]);
}

#[test]
fn the_bodys_own_row_says_whether_there_must_be_one() {
    sip_template! {
        template Whole {
            check_only,
            conditions { Needed, Allowed, Noted, at_most_one(Needed, Allowed, Noted) }
            | Message-body            | Needed  |          | | |
            |                         | Allowed | optional | | |
            |  .part(note)            | Allowed |          | | |
            |   ..content             |         | "hi"     | | |
            |   ..Content-Disposition |         | "render" | | |
        }
    }
    let note = format!("Content-Disposition: render\n{NOTE}");
    judges(&when!(Whole: Needed), PASS, &[PAGE]);
    judges(&when!(Whole: Needed), "FAIL Message-body", &[""]);
    judges(&when!(Whole: Allowed), PASS, &["", &note]);
    judges(&when!(Whole: Allowed), "FAIL Message-body/note.content", &[&note.replace("hi", "ho")]);
}

#[test]
fn a_body_that_no_row_asks_for_may_be_malformed() {
    sip_template! {
        template Sometimes {
            check_only,
            conditions { Noted }
            | Message-body     |       |              | | |
            |  .part(note)     | Noted |              | | |
            |   ..Content-Type |       | "text/plain" | | |
        }
    }
    let unclosed = multipart("mixed", "b", &[NOTE]).replace("--b--", "");
    judges(&when!(Sometimes), PASS, &[&unclosed]);
    judges(&when!(Sometimes: Noted), "FAIL Message-body", &[&unclosed]);
}

#[test]
fn a_fact_about_the_body_needs_no_row_about_it() {
    sip_template! {
        template Titled {
            check_only,
            | Subject | body("text/html") | any | | |
        }
    }
    judges(&when!(Titled), PASS, &[NOTE]);
    judges(&when!(Titled), "FAIL Subject", &[PAGE, &multipart("mixed", "b", &[NOTE, PAGE])]);
}
