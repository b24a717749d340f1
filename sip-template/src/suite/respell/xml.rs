//! XML bodies (XML 1.0, Namespaces in XML 1.0).

use alloc::format;
use alloc::vec::Vec;

use memchr::memmem;

use super::{Pass, Scope};
use crate::suite::document::{Node, nodes};
use crate::suite::edit::{Edit, contains, join, range_in};
use crate::suite::outline::Entity;

const SIGNATURE_NAMESPACE: &str = "http://www.w3.org/2000/09/xmldsig#";
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

impl<'m> Pass<'_, 'm> {
    /// Visits the well-formed documents. One that holds a signature always stays as it is.
    pub(super) fn each_document(&mut self, visit: impl Fn(&mut Self, &'m [u8], &[Node<'m>])) {
        let has_signature = |entity: &Entity<'_>| contains(entity.content, SIGNATURE_NAMESPACE);
        if !self.may_respell_body || self.scope == Scope::Unsigned && has_signature(self.outline.top()) {
            return;
        }
        for entity in self.entities().iter().filter(|entity| !has_signature(entity)) {
            let is_xml = entity.content_type().is_some_and(|it| it.value.to_ascii_lowercase().ends_with(b"xml"));
            let nodes = if is_xml { nodes(entity.content) } else { Vec::new() };
            if !nodes.is_empty() {
                visit(self, entity.content, &nodes);
            }
        }
    }

    pub(super) fn each_element(&mut self, visit: impl Fn(&mut Self, &Node<'m>)) {
        self.each_document(|pass, _, nodes| nodes.iter().for_each(|node| visit(pass, node)));
    }

    /// The old declarations stay, since a value such as that of `xsi:type` may use them.
    pub(super) fn xml_prefixes(&mut self, document: &'m [u8], nodes: &[Node<'m>]) {
        let stem =
            (1..).map(|count| "n".repeat(count) + "s-").find(|stem| !contains(document, stem)).unwrap_or_default();
        let (mut namespaces, mut declarations) = (Vec::new(), Vec::new());
        for node in nodes {
            let namespace = node.name.namespace.raw();
            if namespace.is_empty() || namespace.contains('"') || !self.chooser.takes_place() {
                continue;
            }
            let number = namespaces.iter().position(|known| *known == namespace).unwrap_or_else(|| {
                declarations.extend(format!(" xmlns:{stem}{}=\"{namespace}\"", namespaces.len()).bytes());
                namespaces.push(namespace);
                namespaces.len() - 1
            });
            self.edits.extend(node.rename(format!("{stem}{number}:{}", node.name.local).as_bytes()));
        }
        self.edits.push(Edit::before(nodes[0].end_of_start_tag(), declarations));
    }

    pub(super) fn xml_attribute_order(&mut self, node: &Node<'m>) {
        self.reorder(node.attributes.iter().map(|attribute| attribute.whole));
    }

    pub(super) fn xml_quotes(&mut self, node: &Node<'m>) {
        for attribute in &node.attributes {
            let other = if attribute.whole.ends_with(b"'") { "\"" } else { "'" };
            if !contains(attribute.value, other) {
                self.maybe([Edit::replace(attribute.whole, join!(attribute.name, "=", other, attribute.value, other))]);
            }
        }
    }

    pub(super) fn xml_references(&mut self, node: &Node<'m>) {
        let values = node.attributes.iter().filter(|it| !it.name.starts_with(b"xmlns")).map(|it| it.value);
        for text in values.chain([node.content]).filter(|text| is_plain(text)) {
            if let Some(letter) = text.chunks(1).find(|letter| letter[0].is_ascii_alphanumeric()) {
                let is_hex = self.chooser.pick(&[true, false]);
                let reference = if is_hex { format!("&#x{:X};", letter[0]) } else { format!("&#{};", letter[0]) };
                self.maybe([Edit::replace(letter, reference)]);
            }
        }
    }

    pub(super) fn xml_cdata(&mut self, node: &Node<'m>) {
        if node.has_text && is_plain(node.content) {
            self.maybe([Edit::replace(node.content, join!("<![CDATA[", node.content, "]]>"))]);
        }
    }

    pub(super) fn xml_empty_element(&mut self, node: &Node<'m>) {
        if node.is_one_tag() {
            self.maybe([node.append(b"")]);
        } else if node.content.is_empty() {
            self.maybe([Edit::replace(&node.whole[node.start_tag.len() - 1..], "/>")]);
        }
    }

    pub(super) fn xml_comments(&mut self, node: &Node<'m>) {
        self.maybe([Edit::before(node.whole, "<!-- <a comment='yes'/> -->")]);
    }

    /// White space beside text would be part of that text.
    pub(super) fn xml_white_space(&mut self, node: &Node<'m>) {
        self.maybe([Edit::before(node.end_of_start_tag(), " ")]);
        for name in &node.written_names[1..] {
            self.maybe([Edit::after(name, "\t")]);
        }
        if node.has_children && !node.has_text {
            self.maybe([Edit::before(node.content, "\r\n  "), Edit::after(node.content, "\r\n")]);
        }
    }

    /// A declaration of another encoding than UTF-8 has to stay.
    pub(super) fn xml_declaration(&mut self, document: &'m [u8], nodes: &[Node<'m>]) {
        let document = document.strip_prefix(BYTE_ORDER_MARK).unwrap_or(document);
        match declaration(document, &nodes[0]) {
            Some(declaration) if is_utf8(declaration) => self.maybe([Edit::remove(declaration)]),
            Some(_) => {}
            None => self.maybe([Edit::before(document, "<?xml version='1.0' encoding='utf-8'?>")]),
        }
    }

    pub(super) fn xml_byte_order_mark(&mut self, document: &'m [u8], nodes: &[Node<'m>]) {
        if !document.starts_with(BYTE_ORDER_MARK) && declaration(document, &nodes[0]).is_none_or(is_utf8) {
            self.maybe([Edit::before(document, BYTE_ORDER_MARK)]);
        }
    }
}

/// Whether the text has no markup and no reference.
fn is_plain(text: &[u8]) -> bool {
    !text.iter().any(|byte| b"<&".contains(byte))
}

fn declaration<'m>(document: &'m [u8], root: &Node<'_>) -> Option<&'m [u8]> {
    let prolog = &document[..range_in(document, root.whole)?.start];
    prolog.strip_prefix(b"<?xml")?.first().filter(|byte| byte.is_ascii_whitespace())?;
    memmem::find(prolog, b"?>").map(|end| &prolog[..end + 2])
}

fn is_utf8(declaration: &[u8]) -> bool {
    !contains(declaration, "encoding") || contains(&declaration.to_ascii_lowercase(), "utf-8")
}
