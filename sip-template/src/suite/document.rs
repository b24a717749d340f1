//! Where the elements and attributes of an XML document lie.

use alloc::vec::Vec;

use sip_template_syntax::chars;

use super::edit::{Edit, end_of, join, range_in, span};
use crate::xml::{Event, Name, Reader};

/// An element.
pub(super) struct Node<'m> {
    pub name: Name<'m>,
    /// The name with its prefix, in the start tag and in the end tag if there is one.
    pub written_names: Vec<&'m [u8]>,
    pub start_tag: &'m [u8],
    /// The attributes of the start tag, namespace declarations included.
    pub attributes: Vec<Attribute<'m>>,
    pub content: &'m [u8],
    pub whole: &'m [u8],
    pub parent: Option<usize>,
    pub has_children: bool,
    pub has_text: bool,
}

pub(super) struct Attribute<'m> {
    /// The attribute's name with its prefix.
    pub name: &'m [u8],
    /// What stands between the quotes.
    pub value: &'m [u8],
    pub whole: &'m [u8],
}

/// The elements in document order. A document that is not well-formed has none.
pub(super) fn nodes(document: &[u8]) -> Vec<Node<'_>> {
    read(document).unwrap_or_default()
}

fn read(document: &[u8]) -> Option<Vec<Node<'_>>> {
    let (mut reader, mut nodes, mut open) = (Reader::new(document).ok()?, Vec::<Node<'_>>::new(), None::<usize>);
    while let Some(event) = reader.read().ok()? {
        match event {
            Event::Start { name, tag } => {
                open.inspect(|parent| nodes[*parent].has_children = true);
                nodes.push(Node::open(name, tag.as_bytes(), open));
                open = Some(nodes.len() - 1);
            }
            Event::End { content } => {
                let node = &mut nodes[open?];
                node.close(document, content.raw().as_bytes())?;
                open = node.parent;
            }
            Event::Text(text) => nodes[open?].has_text |= !text.is_blank(),
            _ => {}
        }
    }
    Some(nodes)
}

impl<'m> Node<'m> {
    fn open(name: Name<'m>, tag: &'m [u8], parent: Option<usize>) -> Self {
        let length = tag[1..].iter().take_while(|byte| !byte.is_ascii_whitespace() && !b"/>".contains(byte)).count();
        let (written, mut rest) = tag[1..].split_at(length);
        let attributes = core::iter::from_fn(|| {
            let (name, after) = chars::split_once(rest, b'=')?;
            let (quote, after) = after.trim_ascii_start().split_first()?;
            let value;
            (value, rest) = chars::split_once(after, *quote)?;
            let name = name.trim_ascii();
            Some(Attribute { name, value, whole: span(tag, name, &rest[..0]) })
        });
        Self {
            name,
            written_names: alloc::vec![written],
            start_tag: tag,
            attributes: attributes.collect(),
            content: end_of(tag),
            whole: tag,
            parent,
            has_children: false,
            has_text: false,
        }
    }

    fn close(&mut self, document: &'m [u8], content: &'m [u8]) -> Option<()> {
        if !self.is_one_tag() {
            let (name, rest) = chars::split_once(document.get(range_in(document, content)?.end + "</".len()..)?, b'>')?;
            self.written_names.push(name.trim_ascii_end());
            (self.content, self.whole) = (content, span(document, self.start_tag, &rest[..0]));
        }
        Some(())
    }

    /// Whether the element is written as one tag, such as `<a/>`.
    pub fn is_one_tag(&self) -> bool {
        self.start_tag.ends_with(b"/>")
    }

    /// The `>` or `/>` of the start tag.
    pub fn end_of_start_tag(&self) -> &'m [u8] {
        &self.start_tag[self.start_tag.len() - 1 - usize::from(self.is_one_tag())..]
    }

    pub fn rename(&self, name: &[u8]) -> Vec<Edit<'m>> {
        self.written_names.iter().map(|written| Edit::replace(written, name)).collect()
    }

    /// Adds markup to the end of the content.
    pub fn append(&self, markup: &[u8]) -> Edit<'m> {
        match self.is_one_tag() {
            true => Edit::replace(self.end_of_start_tag(), join!(">", markup, "</", self.written_names[0], ">")),
            false => Edit::after(self.content, markup),
        }
    }
}
