//! Breaking an XML template, element by element.

use alloc::format;
use alloc::vec::Vec;

use sip_template_syntax::form::Form;
use sip_template_syntax::table::{XmlAttribute, XmlElement, XmlPattern};

use super::ways::Ways;
use crate::suite::document::{Attribute, Node, nodes};
use crate::suite::edit::{Edit, join};
use crate::value_type::ViolationKind::{Absent, Forbidden, Malformed, NearMiss, Twice, WrongOrder};

impl<'m> Ways<'_, 'm> {
    pub fn xml(&mut self, document: &'m [u8], pattern: &'static XmlPattern) {
        let nodes = nodes(document);
        for element in pattern.elements {
            let namesakes: Vec<_> =
                nodes.iter().filter(|node| node.name.is(element.namespace, element.local)).collect();
            self.within(&format!("<{}>", element.local), |ways| {
                ways.at_each(&namesakes, |ways, node| {
                    ways.element(node, element);
                    let mut siblings = nodes.iter().filter(|it| it.parent == node.parent);
                    let next = siblings.find(|it| it.whole.as_ptr() > node.whole.as_ptr());
                    let swap = |next: &Node<'m>| {
                        [Edit::replace(node.whole, next.whole), Edit::replace(next.whole, node.whole)]
                    };
                    ways.add(WrongOrder, "the element changes places with the next", next.into_iter().flat_map(swap));
                });
            });
        }
        let end_tag = nodes.first().and_then(|root| root.written_names.last());
        self.add(Malformed, "the XML is not well-formed", end_tag.map(|name| Edit::replace(name, join!(name, "<"))));
    }

    fn element(&mut self, node: &Node<'m>, element: &'static XmlElement) {
        if node.parent.is_some() {
            self.add(Absent, "the element is missing", [Edit::remove(node.whole)]);
            self.add(Twice, "the element stands twice", [Edit::after(node.whole, node.whole)]);
        }
        self.add(NearMiss, "its name has one character more", node.rename(&join!(node.written_names[0], "x")));
        let mut moved = node.rename(&join!("other:", element.local));
        moved.push(Edit::before(node.end_of_start_tag(), " xmlns:other=\"urn:example:other\""));
        self.add(NearMiss, "the element is in another namespace", moved);
        self.add(Forbidden, "an element to spare within it", [node.append(b"<other/>")]);
        match &element.text {
            Some(hole) if node.has_text || node.has_children => {
                self.add(Absent, "the element is empty", [Edit::remove(node.content)]);
                if !node.has_children {
                    self.wrong_values(node.content.trim_ascii(), Form::Content, &hole.expect);
                }
            }
            _ => self.add(Forbidden, "text within it", [node.append(b"other")]),
        }
        for wanted in element.attributes {
            self.within(wanted.local, |ways| ways.attribute(node, wanted));
        }
    }

    fn attribute(&mut self, node: &Node<'m>, wanted: &'static XmlAttribute) {
        let is_it = |it: &&Attribute<'m>| {
            !it.name.starts_with(b"xmlns")
                && it.name.rsplit(|byte| *byte == b':').next() == Some(wanted.local.as_bytes())
        };
        let Some(attribute) = node.attributes.iter().find(is_it) else {
            let added = match wanted.namespace {
                "" => format!(" {}=\"other\"", wanted.local),
                namespace => format!(" xmlns:other=\"{namespace}\" other:{}=\"other\"", wanted.local),
            };
            return self.add(Forbidden, "the attribute is there", [Edit::before(node.end_of_start_tag(), added)]);
        };
        self.add(Absent, "the attribute is missing", [Edit::remove(attribute.whole)]);
        self.wrong_values(attribute.value, Form::Content, &wanted.value.expect);
    }
}
