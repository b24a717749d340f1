//! Any bytes as XML: read beside roxmltree, canonicalised, and matched by the shipped tables' XML rows.
#![no_main]

use std::sync::LazyLock;

use roxmltree::{Document, Node};
use sip_template_fuzz::show;
use sip_template_fuzz::slot::{Slot, may_hold_delimiter};
use sip_templates_3gpp::Verdict;
use sip_templates_3gpp::sip_template::xml::{Event, Reader, XmlError};

static PARTS: LazyLock<[Slot; 6]> = LazyLock::new(Slot::xml);
static ROOTS: LazyLock<[String; 6]> =
    LazyLock::new(|| PARTS.each_ref().map(|part| root(&Reader::new(part.original).and_then(outline).unwrap()).into()));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = Reader::fragment(bytes).and_then(outline).map_err(show);
    let ours = Reader::new(bytes).and_then(outline);
    if let Err(error) = ours {
        assert!(!show(error).is_empty() && error.offset() <= bytes.len());
    }
    if let Ok(text) = str::from_utf8(bytes) {
        compare(text, &ours);
    }
    let form = ours.as_ref().ok().and_then(|_| canonical(bytes, 0).ok());
    for form in form.iter().chain(&canonical(bytes, 2).ok()) {
        // Only the attributes that an inner element inherits can pass a limit.
        match canonical(form, 0) {
            Ok(again) => assert_eq!(again.escape_ascii().to_string(), form.escape_ascii().to_string()),
            Err(error) => assert!(error.contains("more than"), "{error} in {}", form.escape_ascii()),
        }
    }
    if may_hold_delimiter(bytes) {
        return;
    }
    // A check costs far more than a reading, so it is spent on the parts with the same root, and now and then
    // on another.
    let is_due = |(number, _): &(usize, &Slot)| {
        *number == bytes.len() % 24 || ours.as_ref().is_ok_and(|ours| root(ours) == ROOTS[*number])
    };
    for (_, part) in PARTS.iter().enumerate().filter(is_due) {
        let passes = part.verdict(bytes) == Verdict::Pass;
        assert!(ours.is_ok() || !passes, "{} passes with {ours:?}", part.sample.name);
        // The bytes of a signed part count, and not just their meaning.
        let is_signed = part.original.windows(12).any(|word| word == b"mcptt-Params");
        if let Some(form) = form.as_ref().filter(|form| !is_signed && !may_hold_delimiter(form)) {
            let form_passes = part.sample.full.check(&part.fill(form)).is_ok();
            assert_eq!(form_passes, passes, "{} differs for {}", part.sample.name, form.escape_ascii());
        }
    }
});

/// The canonical form of the element that comes after `skipped` others.
fn canonical(document: &[u8], mut skipped: usize) -> Result<Vec<u8>, String> {
    let (mut reader, mut form) = (Reader::new(document).map_err(show)?, Vec::new());
    while let Some(event) = reader.read().map_err(show)? {
        match event {
            Event::Start { .. } if skipped == 0 => break,
            Event::Start { .. } => skipped -= 1,
            _ => {}
        }
    }
    reader.canonicalize(&mut |bytes| form.extend_from_slice(bytes)).map_err(show)?;
    Ok(form)
}

/// Names with their namespaces, attributes and text, in the document's order.
fn outline(mut reader: Reader<'_>) -> Result<String, XmlError> {
    let mut outline = String::new();
    while let Some(event) = reader.read()? {
        match event {
            Event::Start { name, .. } => {
                outline += &format!("<{{{}}}{}", name.namespace, name.local);
                let attributes = reader.attributes();
                outline
                    .extend(attributes.map(|it| format!(" {{{}}}{}={}", it.name.namespace, it.name.local, it.value)));
                outline += ">";
            }
            Event::Text(text) => outline.extend(text.chars()),
            Event::End { content } => {
                assert_eq!(content.is_blank(), content.chars().all(|c| c.is_ascii_whitespace()), "{content:?}");
                show(content.trim());
                outline += "</>";
            }
            _ => unreachable!(),
        }
    }
    Ok(outline)
}

fn root(outline: &str) -> &str {
    outline.split([' ', '>']).next().unwrap_or(outline)
}

fn their_outline(node: Node<'_, '_>) -> String {
    if !node.is_element() {
        return node.text().filter(|_| node.is_text()).unwrap_or("").into();
    }
    let attribute =
        |it: roxmltree::Attribute| format!(" {{{}}}{}={}", it.namespace().unwrap_or(""), it.name(), it.value());
    let (name, attributes) = (node.tag_name(), String::from_iter(node.attributes().map(attribute)));
    let content = String::from_iter(node.children().map(their_outline));
    format!("<{{{}}}{}{attributes}>{content}</>", name.namespace().unwrap_or(""), name.name())
}

fn compare(text: &str, ours: &Result<String, XmlError>) {
    // roxmltree takes `p:xmlns` for a declaration, and recurses without a limit.
    if text.contains(":xmlns") || ours.as_ref().is_err_and(|error| error.to_string().contains("more than")) {
        return;
    }
    // It keeps a lone CR beside a reference, and knows the XML declaration only by a space after `<?xml`.
    let eased = text.replace("\r\n", "\n").replace('\r', "\n");
    let has_odd_declaration =
        ["<?xml\n", "<?xml\t"].iter().any(|it| eased.trim_start_matches('\u{FEFF}').starts_with(it));
    match (ours, Document::parse(&eased)) {
        (Ok(ours), Ok(theirs)) => assert_eq!(*ours, their_outline(theirs.root_element())),
        (Ok(_), Err(error)) => assert!(has_odd_declaration, "only roxmltree refuses: {error}"),
        (Err(error), Ok(_)) => assert!(is_ours_alone(&text[error.offset()..], *error), "only we refuse: {error:?}"),
        (Err(_), Err(_)) => {}
    }
}

/// Whether the fault, which begins `at`, is one that roxmltree does not look for.
fn is_ours_alone(at: &str, error: XmlError) -> bool {
    let words = error.to_string();
    [
        ("name is missing", ":"),
        ("already has this attribute", "xmlns"),
        ("character reference", "&#"),
        ("empty namespace", ""),
        ("UTF-8", ""),
        ("XML declaration", ""),
        ("", "<?"),
    ]
    .iter()
    .any(|(cause, start)| words.contains(cause) && at.starts_with(start))
}
