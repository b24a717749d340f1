//! Canonical XML 1.0 (RFC 3076), inclusive and without comments.

use super::error::Cause;
use super::namespaces::{self, Namespace};
use super::reader::State;
use super::tag::{RawAttribute, xml_attributes};
use super::{Event, MAX_DEPTH, MAX_NAMESPACES, Reader, XmlError, XmlText};

impl Reader<'_> {
    /// Streams the canonical form of the element that has just started, and consumes its [`Event::End`].
    ///
    /// The form is inclusive Canonical XML 1.0 without comments (RFC 3076), of the element and its descendants
    /// as a document subset: the element takes on the namespaces and `xml:` attributes of its ancestors.
    /// Clone the reader first to read the element as well.
    ///
    /// ```
    /// # use sip_template_syntax::xml::{Reader, XmlError};
    /// let mut reader = Reader::new(b"<a xmlns='urn:example'><b y='2' x='&#49;'/></a>")?;
    /// reader.read()?;
    /// reader.read()?;
    /// let mut form = Vec::new();
    /// reader.canonicalize(&mut |bytes| form.extend_from_slice(bytes))?;
    /// assert_eq!(form, br#"<b xmlns="urn:example" x="1" y="2"></b>"#);
    /// # Ok::<(), XmlError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The last event was not an [`Event::Start`], [`read`](Self::read) fails within the element, or the element,
    /// an ancestor or a descendant declares a relative URI as a namespace, for which the RFC demands failure.
    /// What `out` has received by then is incomplete.
    pub fn canonicalize(&mut self, out: &mut dyn FnMut(&[u8])) -> Result<(), XmlError> {
        match self.state {
            State::Started { .. } => {}
            State::Content => return Err(Cause::NotAtStart.at(self.position)),
            State::Failed(error) => return Err(error),
        }
        let out = &mut Output(out);
        let apex = self.depth();
        self.write_start_tag(true, out)?;
        while let Some(&innermost) = self.open_elements().last().filter(|_| self.depth() >= apex) {
            match self.read_with(&mut |target, data| out.instruction(target, data))? {
                Some(Event::Start { .. }) => self.write_start_tag(false, out)?,
                Some(Event::End { .. }) => out.put(&["</", innermost.name().of(self.input), ">"]),
                Some(Event::Text(text)) => out.escaped(text, escape_in_text),
                None => break,
            }
        }
        Ok(())
    }

    /// The apex is the outermost element written, and so stands in for its ancestors.
    fn write_start_tag(&self, apex: bool, out: &mut Output<'_>) -> Result<(), XmlError> {
        let Some(element) = self.open_elements().last() else { return Ok(()) };
        out.put(&["<", element.name().of(self.input)]);
        self.write_declarations(if apex { 0 } else { element.inherited.into() }, out)?;
        self.write_attributes(apex, out);
        out.put(&[">"]);
        Ok(())
    }

    /// Writes the declarations that change what the first `written` bindings say.
    fn write_declarations(&self, written: usize, out: &mut Output<'_>) -> Result<(), XmlError> {
        let (input, bindings) = (self.input, self.scope.bindings());
        let mut needed = [0u8; MAX_NAMESPACES];
        let mut count = 0;
        for (index, binding) in bindings.iter().enumerate().skip(written) {
            let (prefix, uri) = (binding.prefix.bytes(input), binding.text(input));
            if is_relative(uri) {
                return Err(Cause::RelativeNamespace.at(binding.uri.start()));
            }
            let changes = match namespaces::find(&bindings[..written], input, prefix) {
                Some(outer) => bindings[outer].rank != binding.rank,
                None => !uri.raw().is_empty() && prefix != b"xml",
            };
            if changes && namespaces::find(bindings, input, prefix) == Some(index) {
                needed[count] = index as u8;
                count += 1;
            }
        }
        let needed = &mut needed[..count];
        needed.sort_unstable_by_key(|&index| bindings[usize::from(index)].prefix.bytes(input));
        for binding in needed.iter().map(|&index| bindings[usize::from(index)]) {
            let prefix = binding.prefix.of(input);
            out.put(&[if prefix.is_empty() { " xmlns" } else { " xmlns:" }, prefix]);
            out.value(binding.text(input));
        }
        Ok(())
    }

    fn write_attributes(&self, apex: bool, out: &mut Output<'_>) {
        let input = self.input;
        let mut sorted = self.attributes.clone();
        let sorted = sorted.as_mut_slice();
        sorted.sort_unstable_by(|a, b| {
            let by_local = || a.name.local.bytes(input).cmp(b.name.local.bytes(input));
            self.scope.order(input, a.namespace, b.namespace).then_with(by_local)
        });
        let against_xml = |attribute: &RawAttribute| self.scope.order(input, attribute.namespace, Namespace::Xml);
        let (before, rest) = sorted.split_at(sorted.partition_point(|attribute| against_xml(attribute).is_lt()));
        let (xml, after) = rest.split_at(rest.partition_point(|attribute| against_xml(attribute).is_eq()));

        out.attributes(input, before);
        if apex {
            self.write_inherited_xml_attributes(out);
        } else {
            out.attributes(input, xml);
        }
        out.attributes(input, after);
    }

    /// Merges the `xml:` attributes of all open elements by name; the innermost of each name wins.
    /// There can be thousands, so only the next one of each element is held.
    fn write_inherited_xml_attributes(&self, out: &mut Output<'_>) {
        let (input, open) = (self.input, self.open_elements());
        let local = |attribute: &RawAttribute| attribute.name.local.bytes(input);
        let next_after = |tag, last: &[u8]| xml_attributes(input, tag).filter(|a| local(a) > last).min_by_key(local);

        let mut heads = [None; MAX_DEPTH];
        for (head, element) in heads.iter_mut().zip(open) {
            *head = next_after(element.tag, b"");
        }
        while let Some(first) = heads.iter().rev().flatten().copied().min_by_key(local) {
            out.attributes(input, &[first]);
            for (head, element) in heads.iter_mut().zip(open) {
                if head.is_some_and(|head| local(&head) == local(&first)) {
                    *head = next_after(element.tag, local(&first));
                }
            }
        }
    }
}

/// Whether a namespace name lacks a scheme. The empty one only takes back the default namespace.
fn is_relative(uri: XmlText<'_>) -> bool {
    let mut chars = uri.chars();
    chars.next().is_some_and(|first| {
        let after_scheme = chars.find(|&c| !c.is_ascii_alphanumeric() && !matches!(c, '+' | '-' | '.'));
        !first.is_ascii_alphabetic() || after_scheme != Some(':')
    })
}

struct Output<'o>(&'o mut dyn FnMut(&[u8]));

impl Output<'_> {
    fn put(&mut self, pieces: &[&str]) {
        pieces.iter().for_each(|piece| (self.0)(piece.as_bytes()));
    }

    fn attributes(&mut self, input: &str, attributes: &[RawAttribute]) {
        for attribute in attributes {
            self.put(&[" ", attribute.name.whole().of(input)]);
            self.value(attribute.text(input));
        }
    }

    fn value(&mut self, value: XmlText<'_>) {
        self.put(&["=\""]);
        self.escaped(value, escape_in_value);
        self.put(&["\""]);
    }

    fn escaped(&mut self, text: XmlText<'_>, escape: impl Fn(char) -> Option<&'static str>) {
        if text.is_verbatim() && !text.raw().contains(|c| escape(c).is_some()) {
            return self.put(&[text.raw()]);
        }
        for c in text.chars() {
            self.put(&[escape(c).unwrap_or(c.encode_utf8(&mut [0; 4]))]);
        }
    }

    fn instruction(&mut self, target: &str, mut data: &str) {
        self.put(&["<?", target, if data.is_empty() { "" } else { " " }]);
        while let Some((line, rest)) = data.split_once('\r') {
            self.put(&[line, "\n"]);
            data = rest.strip_prefix('\n').unwrap_or(rest);
        }
        self.put(&[data, "?>"]);
    }
}

fn escape_in_text(c: char) -> Option<&'static str> {
    match c {
        '&' => Some("&amp;"),
        '<' => Some("&lt;"),
        '>' => Some("&gt;"),
        '\r' => Some("&#xD;"),
        _ => None,
    }
}

fn escape_in_value(c: char) -> Option<&'static str> {
    match c {
        '>' => None,
        '"' => Some("&quot;"),
        '\t' => Some("&#x9;"),
        '\n' => Some("&#xA;"),
        _ => escape_in_text(c),
    }
}
