//! XML, as roxmltree reads it.

use roxmltree::{Document, Node};

use super::{Respeller, Way};

/// The prefixes in scope, each with its namespace. The last of a name counts.
type Scope = Vec<(String, String)>;

impl Respeller {
    /// `None` if it is not well-formed.
    pub(super) fn xml(&mut self, text: &str) -> Option<String> {
        let document = Document::parse(text).ok()?;
        let declaration = match self.does(Way::XmlComments) {
            true => self.pick(&["<?xml version='1.0' encoding='utf-8' standalone='yes'?>", "\u{feff}"]),
            false => "",
        };
        let root = self.element(document.root_element(), vec![(String::new(), String::new())]);
        Some(format!("{declaration}{}{root}{}", self.filler(), self.filler()))
    }

    /// What may stand between two tags.
    fn filler(&mut self) -> &'static str {
        if self.does(Way::XmlComments) {
            self.pick(&["<!-- <ack received='no'/> -->", "<?note a?>"])
        } else {
            self.xml_gap()
        }
    }

    fn xml_gap(&mut self) -> &'static str {
        if self.does(Way::XmlWhiteSpace) { self.pick(&[" ", "\n", "\n\t "]) } else { "" }
    }

    fn element(&mut self, node: Node<'_, '_>, mut scope: Scope) -> String {
        let inherited = scope.len();
        let name = self.name(node.tag_name().namespace().unwrap_or(""), node.tag_name().name(), &mut scope);
        let mut attributes = Vec::new();
        for attribute in node.attributes() {
            let prefix = attribute.namespace().map_or("", |namespace| {
                scope.push(("attribute".into(), namespace.into()));
                "attribute:"
            });
            attributes.push((format!("{prefix}{}", attribute.name()), attribute.value()));
        }
        for (prefix, namespace) in &scope[inherited..] {
            attributes.push((format!("xmlns:{prefix}").trim_end_matches(':').into(), namespace));
        }
        self.shuffle(Way::XmlAttributes, &mut attributes);

        let mut tag = format!("<{name}");
        for (name, value) in attributes {
            let quote = if self.does(Way::XmlAttributes) { '\'' } else { '"' };
            let [a, b, c] = [(); 3].map(|()| self.xml_gap());
            tag += &format!(" {a}{name}{b}={c}{quote}{}{quote}", self.characters(value));
        }
        let mut content = self.filler().to_string();
        for child in node.children() {
            content += &match child.text().filter(|_| child.is_text()).map(str::trim) {
                Some("") => continue,
                Some(text) if self.does(Way::XmlReferences) => format!("<![CDATA[{text}]]>"),
                Some(text) => self.characters(text),
                None if child.is_element() => self.element(child, scope.clone()),
                None => continue,
            };
            content += self.filler();
        }
        let gap = self.xml_gap();
        if content.is_empty() { format!("{tag}{gap}/>") } else { format!("{tag}{gap}>{content}</{name}{gap}>") }
    }

    /// An element's name, with its namespace declared if it has to be.
    fn name(&mut self, namespace: &str, local: &str, scope: &mut Scope) -> String {
        let is_prefixed = !namespace.is_empty() && self.does(Way::XmlPrefixes);
        let prefix = if is_prefixed { self.pick(&["a", "ns-1", "ack"]) } else { "" };
        if scope.iter().rfind(|(known, _)| known == prefix).is_none_or(|(_, bound)| bound != namespace) {
            scope.push((prefix.into(), namespace.into()));
        }
        if is_prefixed { format!("{prefix}:{local}") } else { local.into() }
    }

    fn characters(&mut self, text: &str) -> String {
        let character = |c: char| match "<&'\"".contains(c) || self.does(Way::XmlReferences) {
            true if self.random.bool() => format!("&#{};", c as u32),
            true => format!("&#x{:X};", c as u32),
            false => c.into(),
        };
        text.chars().map(character).collect()
    }
}
