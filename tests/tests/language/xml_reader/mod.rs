//! The XML reader: what it reports, what it refuses and in which words.

mod canonical;
mod generate;
mod oracle;

use std::time::{Duration, Instant};

use sip_template_syntax::xml::{Event, MAX_ATTRIBUTES, MAX_DEPTH, MAX_NAMESPACES, Reader, XmlError, XmlText};

fn drain(mut reader: Reader<'_>) -> Result<Vec<Event<'_>>, XmlError> {
    std::iter::from_fn(|| reader.read().transpose()).collect()
}

fn check(document: impl AsRef<[u8]>) -> Result<(), XmlError> {
    drain(Reader::new(document.as_ref())?).map(drop)
}

fn refusal(document: impl AsRef<[u8]>) -> String {
    check(document).unwrap_err().to_string()
}

fn repeat(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

/// `^` marks the offset that the error must give.
const REFUSED: &[(&str, &[&str])] = &[
    ("the document has no root element", &["^", " <!-- c -->^", "<?xml version='1.0'?>^"]),
    ("the document has a second root element", &["<a/>^<a/>", "<a></a> ^<b></b>"]),
    (
        "text stands outside the root element",
        &["^x<a/>", "<a/> ^x", "<a/>^&#32;", "^<![CDATA[]]><a/>", "\u{FEFF}^\u{FEFF}<a/>"],
    ),
    ("the element is never closed", &["^<a>", "<a>^<b>text"]),
    ("the end tag has no open element", &["^</a>", "<a/>^</a>"]),
    (
        "the end tag does not match the open element",
        &["<a>^</b>", "<a>^</ab>", "<ab>^</a>", "<a><b>^</a></b>", "<p:a xmlns:p='u:' xmlns:q='u:'>^</q:a>"],
    ),
    (
        "the XML ends in the middle of markup",
        &["^<a", "<a ^b='1", "<a>^<!-- c", "<a>^<![CDATA[x]]", "<a/>^<?p x", "<a>^</a"],
    ),
    (
        "a name is missing or malformed",
        &[
            "^<1/>",
            "^< a/>",
            "<^:a/>",
            "^<a:/>",
            "^<a:b:c/>",
            "<a ^:b=''/>",
            "<a></^:a>",
            "<a ^xmlns:='u:'/>",
            "<a ^:xmlns='u:'/>",
        ],
    ),
    ("`<` does not begin a tag, comment or CDATA section", &["<a>^<!b></a>", "<a>^<", "<a>^<![cdata[]]></a>"]),
    ("the tag must end with `>`", &["<a/^ >", "<a></a ^b=''>"]),
    ("a start tag must go on with white space, `>` or `/>`", &["<a b=''^c=''/>", "<a^=/>"]),
    ("an attribute name must be followed by `=`", &["<a b^/>"]),
    ("an attribute value must be quoted", &["<a b=^1/>", "<é>\r\n<é\né=^é/></é>"]),
    ("an attribute value may not hold `<`", &["<a b='^<'/>"]),
    ("a comment may not hold `--`", &["<a>^<!-- -- --></a>", "<a>^<!-- ---></a>"]),
    ("text may not hold `]]>`", &["<a>]^]]></a>"]),
    (
        "the character is not allowed in XML",
        &[
            "<a>^\0</a>",
            "<a b='^\u{1F}'/>",
            "<a>^\u{FFFF}</a>",
            "<!--^\u{FFFE}--><a/>",
            "<a><![CDATA[^\u{B}]]></a>",
            "<?p ^\u{1}?><a/>",
        ],
    ),
    (
        "`&` must begin a reference such as `&amp;`",
        &["<a>^& b</a>", "<a b='&lt;^&amp'/>", "<a>^&;</a>", "<a xmlns='^&'/>"],
    ),
    ("the entity is not one of amp, lt, gt, apos and quot", &["<a>^&nbsp;</a>", "<a b='^&AMP;'/>"]),
    (
        "the character reference does not name a character that XML allows",
        &["<a>^&#0;</a>", "<a>^&#xD800;</a>", "<a>^&#xFFFE;</a>", "<a>^&#x110000;</a>", "<a>^&#4294967361;</a>"],
    ),
    (
        "the character reference does not name a character that XML allows",
        &["<a>^&#X41;</a>", "<a>^&#+65;</a>", "<a>^&#;</a>", "<a>^&#x;</a>", "<a>^&#65</a>"],
    ),
    (
        "the element already has this attribute",
        &[
            "<a b='' ^b=''/>",
            "<a xmlns='u:' ^xmlns='u:'/>",
            "<a xmlns:p='u:' ^xmlns:p='v:'/>",
            "<a xml:lang='' ^xml:lang=''/>",
            "<a p:b='' ^q:b='' xmlns:p='u:x' xmlns:q='u:&#120;'/>",
            "<a xmlns:p='u: '><b xmlns:r='a:' xmlns:s='u: '/><b xmlns:q='u:\r\n' p:b='' ^q:b=''/></a>",
        ],
    ),
    ("the namespace prefix is not declared", &["^<p:a/>", "<a ^p:b=''/>", "<a><b xmlns:p='u:'/>^<p:b/></a>"]),
    ("the prefixes `xml` and `xmlns` are reserved", &["^<xmlns:a/>", "<a ^xmlns:xml='u:'/>", "<a ^xmlns:xmlns='u:'/>"]),
    (
        "the namespaces of `xml` and `xmlns` are reserved",
        &["<a ^xmlns='http://www.w3.org/XML/1998/namespace'/>", "<a ^xmlns:p='http://www.w3.org/2000/xmlns&#47;'/>"],
    ),
    ("a prefix may not be declared with an empty namespace", &["<a ^xmlns:p=''/>"]),
    (
        "a document type declaration (DTD) is not supported",
        &["<?xml version='1.0'?>\n^<!DOCTYPE a [<!ENTITY b 'c'>]><a/>"],
    ),
    (
        "the target of the processing instruction is malformed or reserved",
        &["^<?XML x?><a/>", "^<?p:q?><a/>", "^<?p'x'?><a/>"],
    ),
    (
        "an XML declaration may stand only at the very start of a document",
        &[" ^<?xml version='1.0'?><a/>", "<a>^<?xml\nversion='1.0'?></a>", "<a/>^<?xml?>"],
    ),
    (
        "the XML declaration is malformed",
        &[
            "^<?xml?><a/>",
            "^<?xml version='1.'?><a/>",
            "^<?xml version='2.0'?><a/>",
            "^<?xml version='1.0\"?><a/>",
            "^<?xml encoding='UTF-8'?><a/>",
            "^<?xml version='1.0'encoding='UTF-8'?><a/>",
            "^<?xml version='1.0' standalone='maybe'?><a/>",
            "^<?xml version='1.0' standalone='no' encoding='UTF-8'?><a/>",
        ],
    ),
    (
        "the declared encoding is not supported; use UTF-8",
        &["^<?xml version='1.0' encoding='UTF-16'?><a/>", "^<?xml version='1.0' encoding=''?><a/>"],
    ),
    (
        "a document declared as US-ASCII or ISO-8859-1 may hold only ASCII; use UTF-8",
        &[
            "<?xml version='1.0' encoding='us-ascii'?><a>^é</a>",
            "^\u{FEFF}<?xml version='1.0' encoding='ISO-8859-1'?><a/>",
        ],
    ),
];

#[test]
fn each_fault_is_named_and_placed() {
    for (words, marked) in REFUSED.iter().flat_map(|(words, cases)| cases.iter().map(move |case| (words, case))) {
        let error = check(marked.replace('^', "")).expect_err(marked);
        assert_eq!((error.to_string().as_str(), Some(error.offset())), (*words, marked.find('^')), "{marked}");
    }
    assert_eq!(format!("{:?}", check(b"<a>\xE9</a>").unwrap_err()), "the XML is not UTF-8 (at byte 3)");
    assert_eq!(refusal(b"\xFF\xFE<\0a\0/\0>\0"), "the XML is not UTF-8");
    assert!(refusal(b"<?xml version='1.0' encoding='ISO-8859-1'?><a>\xE9</a>").contains("may hold only ASCII"));
}

#[test]
fn an_error_is_final() {
    let mut reader = Reader::new(b"<a b='' b=''/>").unwrap();
    let error = reader.read().unwrap_err();
    assert_eq!(reader.read(), Err(error));
    assert_eq!(reader.canonicalize(&mut |_| {}), Err(error));
    assert_eq!(reader.attributes().count(), 0);
}

#[test]
fn events_are_slices_of_the_input() {
    let input = "<a xmlns='u:' xmlns:p='v:' p:x='1' x='2'>t<b/><![CDATA[<]]></a >";
    let place = |slice: &str| (slice.as_ptr() as usize - input.as_ptr() as usize, slice.len());
    let mut reader = Reader::new(input.as_bytes()).unwrap();
    let Ok(Some(Event::Start { name, tag })) = reader.read() else { panic!() };
    assert!(name.is("u:", "a") && !name.is("", "a") && !name.is("u:", "b"));
    assert_eq!((place(tag), reader.depth()), ((0, 41), 1));
    assert_eq!(reader.attribute("x").unwrap(), "2");
    assert_eq!(reader.attribute("xmlns"), None);

    let mut seen = Vec::new();
    while let Some(event) = reader.read().unwrap() {
        let slice = match event {
            Event::Start { tag, .. } => tag,
            Event::End { content: text } | Event::Text(text) => text.raw(),
            _ => unreachable!(),
        };
        seen.push((place(slice), reader.depth()));
    }
    assert_eq!(seen, [((41, 1), 1), ((42, 4), 2), ((46, 0), 1), ((46, 13), 1), ((41, 18), 0)]);
    assert_eq!(reader.read(), Ok(None));
}

#[test]
fn a_fragment_cannot_break_out_of_its_element() {
    let read = |content: &str| Reader::fragment(content.as_bytes()).and_then(drain).map(|events| events.len());
    for (content, events) in [("", 0), (" ", 1), ("x<a/>y<b>z</b>", 7), ("<![CDATA[</a>]]><!-- c --><?p?>]]", 2)] {
        assert_eq!(read(content), Ok(events), "{content}");
    }
    for content in
        ["</a><a>", "<a>", "<a", "<!--", "<![CDATA[", "&amp", "]]>", "<p:a/>", "<?xml version='1.0'?>", "<!DOCTYPE a>"]
    {
        assert!(read(content).is_err(), "{content}");
    }
}

#[test]
fn text_is_decoded() {
    let content =
        XmlText::from_content(" a\r\nb\r&#13;&lt;<!-->--><?p >?><c d='>' e=\"'\">f</c><![CDATA[&lt;\r\n]]]>\t");
    assert_eq!(content.to_string(), " a\nb\n\r<f&lt;\n]\t");
    assert_eq!(content.trim(), "a\nb\n\r<f&lt;\n]");
    let value = XmlText::from_attribute("a\r\n\t&#9;&quot;'");
    assert_eq!(format!("{value:?}"), r#""a  \t\"'""#);
    assert_eq!(value, XmlText::from_content("a  \t\"&apos;"));
    assert_ne!(XmlText::from_attribute("\n"), XmlText::from_content("\n"));
    assert_ne!(XmlText::from_content("&amp;"), "&amp;");
    assert_eq!(XmlText::from_content("a<b/>"), "a");
    assert!(XmlText::from_content(" &#10;<!-- c --><b/>").is_blank());
    assert!(!XmlText::from_content("\u{A0}").is_blank());
}

#[test]
fn unchecked_text_compares_as_it_displays() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..50_000 {
        let (a, b) = (generate::soup(&mut rng), generate::soup(&mut rng));
        let b = if rng.bool() { format!("{a}{b}") } else { b };
        let texts = [&a, &b].map(|raw| [XmlText::from_content(raw), XmlText::from_attribute(raw)]).concat();
        let (x, y) = (texts[rng.usize(..4)], texts[rng.usize(..4)]);
        let shown = x.to_string();
        assert_eq!(shown, x.chars().collect::<String>());
        assert_eq!(x == y, shown == y.to_string(), "{a:?} {b:?}");
        assert_eq!(x == y.raw(), shown == y.raw(), "{a:?} {b:?}");
    }
}

#[test]
fn each_limit_holds_at_its_bound() {
    let bound = |limit: usize, words: &str, document: &dyn Fn(usize) -> String| {
        assert_eq!(check(document(limit)), Ok(()));
        assert_eq!(refusal(document(limit + 1)), words);
    };
    let declarations = |count| repeat(count, |i| format!(" xmlns:p{i}='u:{i}'"));
    bound(MAX_DEPTH, "elements are nested more than 64 deep", &|n| {
        format!("{}<b/>{}", "<a>".repeat(n - 1), "</a>".repeat(n - 1))
    });
    bound(MAX_ATTRIBUTES, "an element has more than 32 attributes", &|n| {
        format!("<a{}{}/>", declarations(MAX_NAMESPACES), repeat(n, |i| format!(" p{i}:b=''")))
    });
    bound(MAX_NAMESPACES, "more than 64 namespace declarations are in scope", &|n| {
        format!("<a{}><b{1}/><b{1}/></a>", declarations(40), declarations(n - 40))
    });
    bound(64, "a character reference has more than 64 digits", &|n| format!("<a>&#{:0n$};</a>", 65));
    bound(65_535, "a name, attribute or processing instruction is longer than 65535 bytes", &|n| {
        format!("<a b='{}'/>", "c".repeat(n - 4))
    });
    assert!(size_of::<Reader<'_>>() <= 4096);
}

#[test]
fn long_namespaces_are_not_compared_at_each_use() {
    let uri = "&#97;".repeat(12_000);
    let children = "<b p:c='' q:c='' xmlns:r='u:a'/>".repeat(30_000);
    let document = format!("<a xmlns:p='u:{uri}1' xmlns:q='u:{uri}2'>{children}</a>");
    let began = Instant::now();
    canonical::of(&document, 0).unwrap();
    // Quadratic time would take minutes.
    assert!(began.elapsed() < Duration::from_secs(10));
}
