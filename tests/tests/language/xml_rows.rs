//! `xml` and `xml_contains`: holes, marks and captures, with roxmltree reading what is built.

use crate::probe::{PASS, Probe, Template, built, outcome, refusal, with_body};
use sip_template::input::Markup;
use sip_template::{Message, sip_template, when};

const WRONG: &str = "FAIL Message-body/document.content";
const OPEN: &str = "UNCHECKED Message-body/document.content";

sip_template! {
    template Document modifies Probe {
        | Message-body     | |                   | | |
        |  .part(document) | |                   | | |
        |   ..Content-Type | | "application/xml" | | |
        |   ..content      | | any("<none/>")    | | |
    }

    template Order modifies Document {
        inputs { customer: Text, count: u16, shop: Host, note: Text = "none" }
        | Message-body     | | | | |
        |  .part(document) | | | | |
        |   ..content      | | xml(r#"
            <order xmlns="urn:shop" xmlns:x="urn:extra" x:state="new" for="{customer => customer}">
              <count>{count and in_range(1..=9) => count}</count>
              <link>http://{shop}/{count}</link>
              <note kind="{one_of("gift", "plain")}">{any(note) => note}</note>
              <end/>
            </order>"#) | | |
    }

    template Holes modifies Document {
        conditions { Text, Optional, Open, exactly_one(Text, Optional, Open) }
        inputs { text: Text, markup: Markup }
        | Message-body     |          |                                                       | | |
        |  .part(document) |          |                                                       | | |
        |   ..content      | Text     | xml("<a>{text}</a>")                                  | | |
        |                  | Optional | xml(r#"<a b="{optional(text) => b}"/>"#)              | | |
        |                  | Open     | xml(r#"<a xmlns="urn:a">{any(markup) => inner}</a>"#) | | |
    }

    template Marked modifies Document {
        conditions { Plain, Anywhere, Every, Once, exactly_one(Plain, Anywhere, Every, Once) }
        | Message-body     |          | | | |
        |  .part(document) |          | | | |
        |   ..content      | Plain    | xml_contains(r#"<a><b k="1">{any("x") => text}</b><b k="2"/></a>"#) | | |
        |                  | Anywhere | any("<a/>") and xml_contains(r#"<a><b _match="anywhere" k="1"/></a>"#) | | |
        |                  | Every    | any("<a/>") and xml_contains(r#"<a><b _match="every" k="1"/><c _match="anywhere every">{non_empty}</c></a>"#) | | |
        |                  | Once     | any("<a/>") and xml_contains(r#"<a><b _match="once"/><c _match="anywhere once"/></a>"#) | | |
    }
}

const ORDER: &str = "<order xmlns='urn:shop' xmlns:x='urn:extra' x:state='new' for='Ann'><count>2</count>\
                     <link>http://shop.example/2</link><note kind='plain'>hi</note><end/></order>";

fn order() -> Order<'static> {
    when!(Order).customer("Ann").count(2).shop("shop.example")
}

#[track_caller]
fn judges<'a, const N: usize>(case: &impl Template<'a, N>, expected: &str, documents: &[&str]) {
    for document in documents {
        let message = with_body("application/xml", document);
        let report = case.report(&message);
        assert_eq!(outcome(&report), expected, "for {document}\n{report}");
    }
}

/// What roxmltree reads in the built body: `{namespace}name[attribute=value](children)`.
#[track_caller]
fn read_back<'a, const N: usize>(case: &impl Template<'a, N>) -> String {
    fn outline(node: roxmltree::Node<'_, '_>) -> String {
        if !node.is_element() {
            return node.text().filter(|text| !text.trim().is_empty()).unwrap_or_default().into();
        }
        let attributes: String = node.attributes().map(|it| format!("[{}={}]", it.name(), it.value())).collect();
        format!("{:?}{attributes}({})", node.tag_name(), node.children().map(outline).collect::<String>())
    }
    let bytes = built(case);
    let body = str::from_utf8(Message::parse(&bytes).unwrap().body()).unwrap();
    outline(roxmltree::Document::parse(body).unwrap().root_element())
}

#[test]
fn holes_are_filled_and_escaped() {
    assert_eq!(
        read_back(&order().customer("<A> & \"B\"\t'C'\r\n").note("]]><end/>é")),
        "{urn:shop}order[state=new][for=<A> & \"B\"\t'C'\r\n]({urn:shop}count(2){urn:shop}link(http://shop.example/2)\
         {urn:shop}note[kind=gift](]]><end/>é){urn:shop}end())"
    );
    let row = "cannot build Message-body/document.content";
    assert_eq!(
        refusal(&order().note("\0")),
        format!("{row}: input note does not fit: it holds a character that XML cannot carry")
    );
    assert_eq!(
        refusal(&order().count(10)),
        format!("{row}: input count does not fit: the number is outside the range of its row")
    );
    assert_eq!(refusal(&when!(Order)), format!("{row}: it needs the input customer"));
}

#[test]
fn spelling_makes_no_difference() {
    let respelled = "<?xml version='1.0'?><!-- c --><s:order for=\"&#65;nn\" more='1' y:state='new' xmlns:y='urn:extra' \
                     xmlns:s='urn:shop'>\n <s:count> <![CDATA[2]]>\n</s:count><?pi?><link xmlns='urn:shop'>http://shop.<!-- -->\
                     example/2</link><s:note kind='gift'/><s:end> </s:end></s:order>\n";
    judges(&order(), PASS, &[ORDER, respelled]);
}

#[test]
fn xml_wants_just_these_elements_in_this_order() {
    for (from, to) in [
        ("urn:shop", "urn:other"),
        ("x:state", "state"),
        ("'new'", "'New'"),
        (" for='Ann'", ""),
        ("'Ann'", "' Ann'"),
        (">2<", ">3<"),
        (">2<", "><b>2</b><"),
        ("example/2", "example/22"),
        ("'plain'", "'other'"),
        (">hi<", "><b/><"),
        ("<end/>", ""),
        ("<end/>", "<end/><end/>"),
        ("<end/>", "<end>text</end>"),
        ("<end/>", "<end><b/></end>"),
        ("<end/>", "<end xmlns=''/>"),
        ("<end/>", "text<end/>"),
        ("<note kind='plain'>hi</note><end/>", "<end/><note kind='plain'>hi</note>"),
        ("<end/>", "<end>"),
        ("</order>", "</order><order/>"),
        ("<end/>", "<!DOCTYPE order><end/>"),
    ] {
        judges(&order(), WRONG, &[&ORDER.replace(from, to)]);
    }
}

#[test]
fn without_its_inputs_the_rest_is_still_checked() {
    judges(&when!(Order), OPEN, &[ORDER]);
    for (from, to) in [(" for='Ann'", ""), (">2<", ">0<"), ("http:", "ftp:"), ("<end/>", "")] {
        judges(&when!(Order), WRONG, &[&ORDER.replace(from, to)]);
    }
}

#[test]
fn captures_are_decoded() {
    let message =
        with_body("application/xml", &ORDER.replace("Ann", "A&#110;n").replace("hi", "a &lt; <![CDATA[&b]]>"));
    let captures = order().check(&message).unwrap();
    let texts = [captures.customer, captures.count, captures.note].map(|text| text.unwrap().to_string());
    assert_eq!(texts, ["Ann", "2", "a < &b"]);
    assert_eq!(captures.customer.unwrap().raw(), "A&#110;n");
}

#[test]
fn white_space_around_an_inputs_text_makes_no_difference() {
    assert_eq!(read_back(&when!(Holes: Text).text(" padded\n")), "a( padded\n)");
    sip_template! {
        template Joined modifies Probe {
            inputs { first: Text, last: Text }
            | Message-body     | |                              | | |
            |  .part(text)     | |                              | | |
            |   ..Content-Type | | "application/xml"            | | |
            |   ..content      | | xml("<a>{first}-{last}</a>") | | |
        }
    }
    let case = when!(Joined).first(" a ").last("b\t");
    assert_eq!(read_back(&case), "a( a -b\t)");
    judges(&case, PASS, &["<a>a -b</a>"]);
    judges(&case, "FAIL Message-body/text.content", &["<a>a-b</a>", "<a>a -bb</a>"]);
}

#[test]
fn a_long_text_with_references_is_compared_or_the_limit_is_named() {
    let text = "&".repeat(3000);
    let (case, message) =
        (when!(Holes: Text).text(&text), with_body("application/xml", &format!("<a>{}</a>", "&amp;".repeat(3000))));
    let report = case.report(&message).to_string();
    assert!(report.is_empty() || report.contains("2048 bytes"), "{report}");
}

#[test]
fn any_takes_a_text_of_any_length() {
    for piece in ["a", "&amp;"] {
        judges(&order(), PASS, &[&ORDER.replace(">hi<", &format!(">{}<", piece.repeat(3000)))]);
    }
}

#[test]
fn an_optional_attribute_may_be_absent() {
    let case = when!(Holes: Optional).text("1");
    assert_eq!(read_back(&case), "a[b=1]()");
    judges(&case, PASS, &["<a/>"]);
    judges(&case, WRONG, &["<a b='2'/>", "<a b=''/>"]);
    judges(&when!(Holes: Optional), OPEN, &["<a b='1'/>"]);
}

#[test]
fn an_optional_attribute_is_left_out_without_its_input() {
    assert_eq!(read_back(&when!(Holes: Optional)), "a()");
}

#[test]
fn only_markup_is_written_as_markup() {
    let case = when!(Holes: Open).markup(Markup::new("t<b k='1'/>").unwrap());
    assert_eq!(read_back(&case), "{urn:a}a(t{urn:a}b[k=1]())");
    assert_eq!(case.check(&built(&case)).unwrap().inner.unwrap().raw(), "t<b k='1'/>");
    for broken in ["</a><a>", "<b>", "<p:b/>", "&nbsp;", "]]>", "<!--", "<?xml version='1.0'?>", "<!DOCTYPE b>"] {
        assert!(Markup::new(broken).is_err(), "{broken}");
    }
}

#[test]
fn xml_contains_allows_other_elements_in_any_order() {
    let case = when!(Marked: Plain);
    assert_eq!(read_back(&case), "a(b[k=1](x)b[k=2]())");
    let document = "<a>text<b k='2'><c/></b><b k='3'>no</b><c/><b k='1'>yes</b></a>";
    assert_eq!(case.check(&with_body("application/xml", document)).unwrap().text.unwrap().to_string(), "yes");
    let wrong = ["<a><b k='1'/></a>", "<a><b k='1'/><c><b k='2'/></c></a>", "<c><a><b k='1'/><b k='2'/></a></c>"];
    judges(&case, WRONG, &wrong);
}

#[test]
fn anywhere_reaches_any_depth() {
    let case = when!(Marked: Anywhere);
    judges(&case, PASS, &["<a><b k='1'/></a>", "<a><b k='2'><c><b k='1'/></c></b></a>"]);
    judges(&case, WRONG, &["<a/>", "<a><c><b k='2'/></c></a>", "<b k='1'/>", "<a><c xmlns='urn:c'><b k='1'/></c></a>"]);
}

#[test]
fn every_wants_one_and_lets_none_off() {
    let case = when!(Marked: Every);
    judges(&case, PASS, &["<a><b k='1'/><b k='1'/><d><b k='2'/><c>x</c></d><c><e/></c></a>"]);
    let wrong = [
        "<a><c>x</c></a>",
        "<a><b k='1'/><b k='2'/><c>x</c></a>",
        "<a><b/><b k='1'/><c>x</c></a>",
        "<a><b k='1'/><c>x</c><d><d><c> </c></d></d></a>",
        "<a><b k='1'/><c><c/></c></a>",
        "<a><b k='1'/><c><!-- x --></c></a>",
    ];
    judges(&case, WRONG, &wrong);
}

#[test]
fn once_wants_no_second() {
    let case = when!(Marked: Once);
    judges(&case, PASS, &["<a><b/><d><b/><c/></d></a>"]);
    let wrong = [
        "<a><c/></a>",
        "<a><b/><c/><b/></a>",
        "<a><b/><c/><d><c/></d></a>",
        "<a><b/><d><c/><c/></d></a>",
        "<a><b/><c><c/></c></a>",
        "<a><b/><c/><c><c/></c></a>",
        "<a><b/><c><c/><c/></c></a>",
    ];
    judges(&case, WRONG, &wrong);
}

#[test]
fn white_space_counts_in_an_attribute_and_a_long_text_can_be_non_empty() {
    sip_template! {
        template Spaced {
            check_only,
            inputs { text: Text }
            | Message-body     | |                                          | | |
            |  .part(document) | |                                          | | |
            |   ..content      | | xml(r#"<a b="{text}-">{non_empty}</a>"#) | | |
        }
    }
    let (case, long) = (when!(Spaced).text(" x"), |piece: &str| format!("<a b=' x-'>{}</a>", piece.repeat(3000)));
    judges(&case, PASS, &["<a b=' x-'>y</a>", &long("&amp;")]);
    judges(&case, WRONG, &["<a b='x-'>y</a>", &long("&#32;")]);
}

#[test]
fn a_capture_comes_from_the_element_that_matched() {
    sip_template! {
        template Chosen {
            check_only,
            | Message-body     | | | | |
            |  .part(document) | | | | |
            |   ..content      | | xml_contains(r#"<a><b id="{any => id}"><c>{any => text}</c><d/></b></a>"#) | | |
        }
    }
    let message =
        with_body("application/xml", "<a><b id='1'><c>x</c></b><b id='2'><c>y</c><d/></b><b id='3'><c>z</c></b></a>");
    let found = when!(Chosen).check(&message).unwrap();
    assert_eq!([found.id, found.text].map(|text| text.unwrap().to_string()), ["2", "y"]);
}

#[test]
fn a_text_that_is_too_long_to_decode_never_passes_a_row_that_reads_it() {
    sip_template! {
        template Prefixed {
            check_only,
            | Message-body     | |                                     | | |
            |  .part(document) | |                                     | | |
            |   ..content      | | xml(r#"<a>{starts_with("b")}</a>"#) | | |
        }
    }
    let message = with_body("application/xml", &format!("<a>{}</a>", "&amp;".repeat(3000)));
    let report = when!(Prefixed).report(&message).to_string();
    assert!(report.contains("2048 bytes"), "{report}");
}

#[test]
fn an_element_that_may_be_anywhere_counts_within_its_like() {
    sip_template! {
        template Nested {
            check_only,
            conditions { Every, Once, exactly_one(Every, Once) }
            | Message-body     |       |                                                              | | |
            |  .part(document) |       |                                                              | | |
            |   ..content      | Every | xml_contains(r#"<a><b c="1" _match="anywhere every"/></a>"#) | | |
            |                  | Once  | xml_contains(r#"<a><b _match="anywhere once"/></a>"#)        | | |
        }
    }
    judges(&when!(Nested: Every), PASS, &["<a><b c='1'><b c='1'/></b></a>"]);
    judges(&when!(Nested: Every), WRONG, &["<a><b c='1'/><b c='2'><b c='2'/></b></a>"]);
    judges(&when!(Nested: Once), PASS, &["<a><c><b/></c></a>"]);
    judges(&when!(Nested: Once), WRONG, &["<a><b><b/></b></a>", "<a><b/><b><b/></b></a>", "<a><b><b/><b/></b></a>"]);
}
