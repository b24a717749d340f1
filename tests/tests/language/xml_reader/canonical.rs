//! Canonical XML, by example and against libxml2.

use std::io::Write;
use std::process::{Command, Output, Stdio};

use fastrand::Rng;
use sip_template_syntax::xml::{Event, MAX_ATTRIBUTES, MAX_DEPTH, Reader, XmlError};

use super::{check, generate, repeat};

/// The canonical form of the element that has `skip` start tags before it.
pub fn of(document: &str, skip: usize) -> Result<String, XmlError> {
    let mut reader = Reader::new(document.as_bytes())?;
    for _ in 0..=skip {
        while !matches!(reader.read()?.unwrap(), Event::Start { .. }) {}
    }
    let (depth, mut form) = (reader.depth(), Vec::new());
    reader.canonicalize(&mut |bytes| form.extend_from_slice(bytes))?;
    assert_eq!(reader.depth(), depth - 1);
    Ok(String::from_utf8(form).unwrap())
}

#[track_caller]
fn assert_form(document: &str, skip: usize, expected: &str) {
    assert_eq!(of(document, skip).unwrap(), expected);
}

#[test]
fn tags_have_one_spelling() {
    assert_form("<?xml version='1.0'?><?p?><a\n b = '1' ><c /></a >\n", 0, r#"<a b="1"><c></c></a>"#);
}

#[test]
fn text_has_one_spelling() {
    assert_form("<a>&#65;\r\n\r&#13;>&quot;<![CDATA[<&\r\n]]><!-- c --></a>", 0, "<a>A\n\n&#xD;&gt;\"&lt;&amp;\n</a>");
    assert_form("<a b='\"&apos;>&lt;\t\r\n&#9;&#10;&#13;'/>", 0, r#"<a b="&quot;'>&lt;  &#x9;&#xA;&#xD;"></a>"#);
    assert_form("<a><?p  ?><?q\t&lt;\r\n\r ?></a>", 0, "<a><?p?><?q &lt;\n\n ?></a>");
    assert_form("<a xmlns='u:?&#38;'/>", 0, r#"<a xmlns="u:?&amp;"></a>"#);
}

#[test]
fn declarations_sort_by_prefix_and_attributes_by_namespace() {
    assert_form(
        "<a p:a='' xml:lang='' q:b='' z='' q:a='' xmlns:q='a:' xmlns:p='z:' xmlns='m:'/>",
        0,
        r#"<a xmlns="m:" xmlns:p="z:" xmlns:q="a:" z="" q:a="" q:b="" xml:lang="" p:a=""></a>"#,
    );
}

#[test]
fn declarations_that_change_nothing_are_dropped() {
    assert_form(
        "<a xmlns='' xmlns:p='u:a'><b xmlns='' xmlns:p='u:&#97;'/>\
            <c xmlns='v:' xmlns:p='v:'><d xmlns='' xmlns:p='u:a'/></c></a>",
        0,
        r#"<a xmlns:p="u:a"><b></b><c xmlns="v:" xmlns:p="v:"><d xmlns="" xmlns:p="u:a"></d></c></a>"#,
    );
    assert_form("<a xmlns:xml='http://www.w3.org/XML/1998/namespace'/>", 0, "<a></a>");
}

#[test]
fn a_subtree_takes_on_its_context() {
    let document = "<a xmlns='u:' xmlns:p='v:' xmlns:q='w:' xml:lang='de' xml:space='preserve' xml:base='x' id='1'>\
        <s xmlns:s='s:' xml:id='s'/>\
        <b xmlns:p='x:' xml:lang='fi'><c xmlns='' q:k='' xml:base='y' k=''><d/></c></b></a>";
    assert_form(
        document,
        3,
        r#"<c xmlns:p="x:" xmlns:q="w:" k="" xml:base="y" xml:lang="fi" xml:space="preserve" q:k=""><d></d></c>"#,
    );
}

#[test]
fn every_ancestor_may_hand_down_a_full_set_of_attributes() {
    let tag = |depth| format!("<a{}>", repeat(MAX_ATTRIBUTES, |i| format!(" xml:a{:04}=''", i * MAX_DEPTH + depth)));
    let document = repeat(MAX_DEPTH, tag) + &"</a>".repeat(MAX_DEPTH);
    let all = repeat(MAX_DEPTH * MAX_ATTRIBUTES, |i| format!(" xml:a{i:04}=\"\""));
    assert_form(&document, MAX_DEPTH - 1, &format!("<a{all}></a>"));
}

#[test]
fn what_has_no_canonical_form_is_refused() {
    let words = |document| of(document, 0).unwrap_err().to_string();
    assert_eq!(words("<a><b xmlns='here/a:b'/></a>"), "a namespace that is a relative URI has no canonical form");
    assert_eq!(words("<a><b></a>"), "the end tag does not match the open element");

    let mut reader = Reader::new(b"<a>text</a>").unwrap();
    for _ in 0..2 {
        let error = reader.canonicalize(&mut |_| panic!("nothing may be written")).unwrap_err();
        assert_eq!(error.to_string(), "canonicalisation must begin right after a start tag");
        reader.read().unwrap();
        reader.read().unwrap();
    }
}

fn xmllint(option: &str, document: &str) -> Output {
    let mut command = Command::new("xmllint");
    command.args(["--nonet", option, "-"]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().expect("xmllint is missing: install libxml2-utils");
    child.stdin.take().unwrap().write_all(document.as_bytes()).unwrap();
    child.wait_with_output().unwrap()
}

#[test]
#[ignore = "needs Debian's libxml2-utils"]
fn xmllint_gives_the_same_form() {
    for seed in 0..2_000 {
        let document = generate::document(&mut Rng::with_seed(seed), false);
        let output = xmllint("--c14n", &document);
        assert!(output.status.success(), "{document:?}: {}", String::from_utf8_lossy(&output.stderr));
        assert_eq!(of(&document, 0).unwrap(), String::from_utf8(output.stdout).unwrap(), "{document:?}");
    }
}

/// roxmltree shares an ancestor with the tokenizer, and so may share its blind spots.
#[test]
#[ignore = "needs Debian's libxml2-utils"]
fn xmllint_gives_the_same_verdict() {
    for seed in 0..5_000 {
        let rng = &mut Rng::with_seed(seed);
        let sound = generate::document(rng, true);
        let document = generate::mutate(rng, &sound);
        let output = xmllint("--noout", &document);
        let said = String::from_utf8_lossy(&output.stderr);
        // Namespace errors leave the exit status alone, and a reader need not check the syntax of URIs.
        let namespace_error = said.lines().any(|line| line.contains("namespace error") && !line.contains("valid URI"));
        let accepted = output.status.success() && !namespace_error;
        match check(&document) {
            Ok(()) => assert!(accepted, "{document:?}: {said}"),
            // libxml2 knows more encodings, is lax about the declaration and takes NUL for the end.
            Err(error) if error.offset() <= 3 && document.contains("<?xml") || document.contains('\0') => {}
            Err(error) => assert!(!accepted, "{document:?}: {error:?}"),
        }
    }
}
