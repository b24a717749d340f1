//! The reader against roxmltree.

use fastrand::Rng;
use roxmltree::{Document, Node};
use sip_template_syntax::xml::{Event, Reader, XmlError};

use super::{canonical, check, drain, generate};

/// For each element in the order of its end: its depth, name and attributes, and all the text inside it.
type Outline = Vec<(usize, String, String)>;

fn ours(document: &str) -> Result<Outline, XmlError> {
    let mut reader = Reader::new(document.as_bytes())?;
    let (mut outline, mut open) = (Vec::new(), Vec::<(String, String)>::new());
    while let Some(event) = reader.read()? {
        match event {
            Event::Start { name, .. } => {
                let attributes =
                    reader.attributes().map(|a| format!(" {{{}}}{}=[{}]", a.name.namespace, a.name.local, a.value));
                let tag = format!("{{{}}}{}{}", name.namespace, name.local, attributes.collect::<String>());
                open.push((tag, String::new()));
            }
            Event::Text(text) => open.iter_mut().for_each(|(_, inside)| inside.extend(text.chars())),
            Event::End { content } => {
                let (tag, inside) = open.pop().unwrap();
                assert_eq!(content, inside.as_str(), "{document:?}");
                outline.push((reader.depth(), tag, inside));
            }
            _ => unreachable!(),
        }
    }
    Ok(outline)
}

fn theirs(document: &str) -> Result<Outline, roxmltree::Error> {
    fn visit(node: Node<'_, '_>, depth: usize, outline: &mut Outline) {
        node.children().filter(Node::is_element).for_each(|child| visit(child, depth + 1, outline));
        let attributes =
            node.attributes().map(|a| format!(" {{{}}}{}=[{}]", a.namespace().unwrap_or(""), a.name(), a.value()));
        let name = node.tag_name();
        let tag = format!("{{{}}}{}{}", name.namespace().unwrap_or(""), name.name(), attributes.collect::<String>());
        outline.push((depth, tag, node.descendants().filter(Node::is_text).filter_map(|text| text.text()).collect()));
    }
    // roxmltree keeps a lone CR beside a reference, so it gets its line ends ready-made.
    let document = document.replace("\r\n", "\n").replace('\r', "\n");
    let mut outline = Vec::new();
    visit(Document::parse(&document)?.root_element(), 0, &mut outline);
    Ok(outline)
}

/// Whether the fault is one that roxmltree does not look for.
fn roxmltree_overlooks(document: &str, error: XmlError) -> bool {
    let (words, at) = (error.to_string(), &document[error.offset()..]);
    match words.as_str() {
        "a name is missing or malformed" => at.starts_with(':'),
        "the element already has this attribute" => at.starts_with("xmlns"),
        "the character reference does not name a character that XML allows" => at.starts_with("&#x"),
        "a prefix may not be declared with an empty namespace" => true,
        "the prefixes `xml` and `xmlns` are reserved" => at.starts_with("xmlns:xmlns"),
        "the namespace prefix is not declared" => at.split('=').next().unwrap().trim_end().ends_with(":xmlns"),
        _ => at.starts_with("<?"),
    }
}

/// Returns whether the reader accepted the document.
fn compare(document: &str) -> bool {
    match (ours(document), theirs(document)) {
        // roxmltree takes `p:xmlns` for a declaration.
        (Ok(ours), _) if ours.iter().any(|(_, tag, _)| tag.contains("}xmlns=")) => true,
        (Ok(ours), Ok(theirs)) => {
            assert_eq!(ours, theirs, "{document:?}");
            true
        }
        // roxmltree knows the declaration only by a space after `<?xml`.
        (Ok(_), Err(_)) if document.starts_with("<?xml\r") || document.starts_with("<?xml\n") => true,
        (Ok(_), Err(error)) => panic!("only roxmltree refuses {document:?}: {error}"),
        (Err(error), theirs) => {
            assert!(theirs.is_err() || roxmltree_overlooks(document, error), "only we refuse {document:?}: {error:?}");
            false
        }
    }
}

#[test]
fn written_documents_agree() {
    for document in [
        "\u{FEFF}<?xml version='1.0' encoding='utf-8' standalone='no' ?><!-- c --><?p?>\n<a/><!-- c --><?p x?>\n",
        "<?xml\r\nversion = '1.1'?><a/>",
        "<?xml version='1.0' encoding='ISO-8859-1'?><a>&#233;</a>",
        "<?xml-stylesheet href='a'?><xmlns/>",
        "<a xmlns='u:'><b xmlns=''><c/></b><d e=''/></a>",
        "<p:a p:b='1' b='2' xmlns:p='u:' xmlns='u:'><p:a xmlns:p='v:'/><p:a/></p:a>",
        "<a xml:lang='de' xmlns:xml='http://www.w3.org/XML/1998/namespace'/>",
        "<a b=' x\r\n\ty&#10;]]>' c=\"'\">]]&gt; ] ]> &#x10FFFF;\u{85}<![CDATA[]]]]><![CDATA[>]]></a\n>",
    ] {
        assert!(compare(document), "{document}");
    }
    for marked in super::REFUSED.iter().flat_map(|(_, cases)| *cases).filter(|case| !case.contains("encoding")) {
        assert!(!compare(&marked.replace('^', "")), "{marked}");
    }
}

#[test]
fn generated_documents_agree() {
    for seed in 0..3_000 {
        assert!(compare(&generate::document(&mut Rng::with_seed(seed), true)), "seed {seed}");
    }
}

#[test]
fn damaged_documents_agree() {
    let (mut accepted, rounds) = (0, sip_template_tests::rounds(30_000));
    for seed in 0..rounds as u64 {
        let rng = &mut Rng::with_seed(seed);
        let sound = generate::document(rng, true);
        let document = generate::mutate(rng, &sound);
        accepted += usize::from(compare(&document));
        if let Ok(form) = canonical::of(&document, 0) {
            assert_eq!(canonical::of(&form, 0).as_ref(), Ok(&form), "{document:?}");
        }
    }
    assert!((rounds / 10..rounds * 9 / 10).contains(&accepted), "{accepted}");
}

#[test]
fn a_fragment_is_accepted_only_if_it_can_be_pasted() {
    let rng = &mut Rng::with_seed(2);
    for _ in 0..50_000 {
        let content = generate::soup(rng);
        let pasted = format!("<outer>{content}</outer>");
        assert_eq!(Reader::fragment(content.as_bytes()).and_then(drain).is_ok(), check(&pasted).is_ok(), "{content:?}");
        compare(&pasted);
    }
}
