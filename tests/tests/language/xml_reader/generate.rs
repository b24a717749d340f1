//! Seeded documents, sound and damaged.

use fastrand::Rng;

const URIS: &[&str] = &["urn:a", "urn:&#97;", "urn:b", "urn:b:c", "http://example.org/", "a:first", "z:last"];
const PREFIXES: &[&str] = &["p", "q", "pq", "é"];
const LOCALS: &[&str] = &["a", "b", "ab", "B", "_c-1.d", "ü", "名", "lang"];
const TEXT: &[&str] = &[
    "x",
    "y z",
    " ",
    "\t",
    "\n",
    "\r\n",
    "\r ",
    "é",
    "\u{FFFD}",
    "\u{1F697}",
    "] ",
    " >",
    "&amp;",
    "&lt;",
    "&gt;",
    "&quot;",
    "&apos;",
    "&#9;",
    "&#10;",
    "&#xd;",
    "&#x1F697;",
    "&#0065;",
];
const INSTRUCTIONS: &[&str] = &["<?p?>", "<?p  ?>", "<?xml-p a='&lt;' ?>", "<?p\r\n<a>\r\n?\rb?>"];
const SECTIONS: &[&str] = &["<![CDATA[]]>", "<![CDATA[<a>&amp;]]]>", "<![CDATA[\r\n]>\r\"]]>"];
const DECLARATIONS: &[&str] =
    &["", "\u{FEFF}", "<?xml version='1.0'?>", "<?xml version = \"1.0\" encoding='utf-8' standalone='yes' ?>\r\n"];
const DAMAGE: &[&str] = &[
    "<",
    ">",
    "/",
    "</",
    "/>",
    "&",
    ";",
    "#",
    "'",
    "\"",
    "=",
    ":",
    " ",
    "\r",
    "\n",
    "-",
    "--",
    "?",
    "!",
    "]]>",
    "<!--",
    "-->",
    "<?",
    "?>",
    "<![CDATA[",
    "<a>",
    "</a>",
    "<a/>",
    "p:",
    "xml",
    "xmlns",
    "xmlns:",
    " a=''",
    " xmlns:p=''",
    "&#0;",
    "&#xD800;",
    "&lt;",
    "\0",
    "\u{FFFF}",
    "\u{B7}",
    "é",
    "1",
    "x",
];

fn pick<'a>(rng: &mut Rng, from: &[&'a str]) -> &'a str {
    from[rng.usize(..from.len())]
}

fn text(rng: &mut Rng) -> String {
    (0..rng.usize(..4)).map(|_| pick(rng, TEXT)).collect()
}

/// A well-formed document with nothing but white space around its root.
pub fn document(rng: &mut Rng, comments: bool) -> String {
    let mut out = pick(rng, DECLARATIONS).to_owned();
    element(rng, &mut out, vec![], 0, comments);
    out + pick(rng, &["", "\n"])
}

fn element(rng: &mut Rng, out: &mut String, mut scope: Vec<(&'static str, String)>, depth: usize, comments: bool) {
    let mut attributes = Vec::new();
    if rng.usize(..3) == 0 {
        attributes.push(("xmlns".to_owned(), if rng.bool() { pick(rng, URIS) } else { "" }.to_owned()));
    }
    for &prefix in PREFIXES {
        if rng.usize(..4) == 0 {
            let uri = pick(rng, URIS);
            scope.retain(|(bound, _)| *bound != prefix);
            scope.push((prefix, uri.replace("&#97;", "a")));
            attributes.push((format!("xmlns:{prefix}"), uri.to_owned()));
        }
    }
    let name = |rng: &mut Rng| {
        let local = pick(rng, LOCALS);
        match scope.get(rng.usize(..scope.len() + 2)) {
            Some((prefix, uri)) => (format!("{prefix}:{local}"), (uri.as_str(), local)),
            None => (local.to_owned(), ("", local)),
        }
    };
    let mut taken = Vec::new();
    for _ in 0..rng.usize(..5) {
        let local = pick(rng, &["lang", "a", "z"]);
        let (written, expanded) =
            if rng.usize(..5) == 0 { (format!("xml:{local}"), ("xml", local)) } else { name(rng) };
        if !taken.contains(&expanded) {
            taken.push(expanded);
            attributes.push((written, text(rng)));
        }
    }
    rng.shuffle(&mut attributes);

    let (tag, _) = name(rng);
    *out += &format!("<{tag}");
    for (name, value) in attributes {
        let (space, equals, quote) = (pick(rng, &[" ", "\r\n\t"]), pick(rng, &["=", " = "]), pick(rng, &["'", "\""]));
        *out += &format!("{space}{name}{equals}{quote}{value}{quote}");
    }
    if rng.usize(..5) == 0 {
        return *out += pick(rng, &["/>", " />"]);
    }
    *out += ">";
    for _ in 0..rng.usize(..5) {
        match rng.usize(..8) {
            0..3 if depth < 3 => element(rng, out, scope.clone(), depth + 1, comments),
            3 => *out += pick(rng, SECTIONS),
            4 => *out += pick(rng, INSTRUCTIONS),
            5 if comments => *out += pick(rng, &["<!---->", "<!--> <a> - & -->"]),
            _ => *out += &text(rng),
        }
    }
    *out += &format!("</{tag}{}>", pick(rng, &["", "", " "]));
}

/// The document with one or two pieces put in, cut out or repeated.
pub fn mutate(rng: &mut Rng, document: &str) -> String {
    let mut chars: Vec<char> = document.chars().collect();
    for _ in 0..rng.usize(1..3) {
        let start = rng.usize(..=chars.len());
        let end = chars.len().min(start + rng.usize(1..12));
        let (range, with) = match rng.usize(..5) {
            0 => (start..end, vec![]),
            1 => (start..end.min(start + 1), vec![]),
            2 => (start..start, chars[start..end].to_vec()),
            _ => (start..end.min(start + rng.usize(..2)), pick(rng, DAMAGE).chars().collect()),
        };
        chars.splice(range, with);
    }
    chars.into_iter().collect()
}

/// A few pieces of markup in no order.
pub fn soup(rng: &mut Rng) -> String {
    (0..rng.usize(..6)).map(|_| pick(rng, DAMAGE)).collect()
}
