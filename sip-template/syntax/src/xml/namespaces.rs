//! The namespace declarations in scope.

use core::cmp::Ordering;

use super::error::Cause;
use super::{MAX_NAMESPACES, Span, XmlText};

const XML: &str = "http://www.w3.org/XML/1998/namespace";
const XMLNS: &str = "http://www.w3.org/2000/xmlns/";

/// What a prefix resolves to.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Namespace {
    #[default]
    None,
    Xml,
    /// An index into the bindings. It outlives its scope until the next declaration.
    Bound(u8),
}

#[derive(Clone, Copy, Default)]
pub(super) struct Binding {
    /// Empty for the default namespace.
    pub prefix: Span,
    pub uri: Span,
    /// How many bindings in scope have a smaller URI. Comparing the URIs themselves at each use
    /// would take quadratic time when they are long.
    pub rank: u8,
    verbatim: bool,
}

impl Binding {
    #[inline]
    pub fn text<'a>(&self, input: &'a str) -> XmlText<'a> {
        let raw = self.uri.of(input);
        if self.verbatim { XmlText::verbatim(raw) } else { XmlText::from_attribute(raw) }
    }
}

#[derive(Clone)]
pub(super) struct Scope {
    bindings: [Binding; MAX_NAMESPACES],
    len: usize,
}

impl Scope {
    #[inline]
    pub fn new() -> Self {
        Self { bindings: [Binding::default(); MAX_NAMESPACES], len: 0 }
    }

    /// Outermost first.
    #[inline]
    pub fn bindings(&self) -> &[Binding] {
        &self.bindings[..self.len]
    }

    /// Adds a declaration of the element whose own bindings begin at index `own`.
    pub fn declare(&mut self, input: &str, own: usize, prefix: Span, uri: Span, verbatim: bool) -> Result<(), Cause> {
        let mut new = Binding { prefix, uri, rank: 0, verbatim };
        let (prefix, uri) = (prefix.bytes(input), new.text(input));
        match prefix {
            b"xml" if uri == XML => {}
            b"xml" | b"xmlns" => return Err(Cause::ReservedPrefix),
            _ if uri == XML || uri == XMLNS => return Err(Cause::ReservedNamespace),
            [_, ..] if uri.raw().is_empty() => return Err(Cause::EmptyNamespace),
            _ => {}
        }
        if find(&self.bindings()[own..], input, prefix).is_some() {
            return Err(Cause::DuplicateAttribute);
        }
        if self.len == MAX_NAMESPACES {
            return Err(Cause::TooManyNamespaces);
        }
        for old in &mut self.bindings[..self.len] {
            match uri.order(&old.text(input)) {
                Ordering::Less => old.rank += 1,
                Ordering::Equal => {}
                Ordering::Greater => new.rank += 1,
            }
        }
        self.bindings[self.len] = new;
        self.len += 1;
        Ok(())
    }

    /// Drops all but the first `len` bindings.
    #[inline]
    pub fn truncate(&mut self, len: usize) {
        while self.len > len {
            self.len -= 1;
            let dropped = self.bindings[self.len].rank;
            for kept in &mut self.bindings[..self.len] {
                kept.rank -= u8::from(kept.rank > dropped);
            }
        }
    }

    /// An empty prefix gives the default namespace.
    #[inline]
    pub fn resolve(&self, input: &str, prefix: &[u8]) -> Result<Namespace, Cause> {
        match (prefix, find(self.bindings(), input, prefix)) {
            (b"xml", _) => Ok(Namespace::Xml),
            (_, Some(index)) => Ok(Namespace::Bound(index as u8)),
            (b"", None) => Ok(Namespace::None),
            (b"xmlns", None) => Err(Cause::ReservedPrefix),
            (_, None) => Err(Cause::UndeclaredPrefix),
        }
    }

    #[inline]
    pub fn text<'a>(&self, input: &'a str, namespace: Namespace) -> XmlText<'a> {
        match namespace {
            Namespace::None => XmlText::verbatim(""),
            Namespace::Xml => XmlText::verbatim(XML),
            Namespace::Bound(index) => self.bindings[usize::from(index)].text(input),
        }
    }

    /// Orders two namespaces in scope by URI, in bounded time.
    pub fn order(&self, input: &str, a: Namespace, b: Namespace) -> Ordering {
        let rank = |index| self.bindings[usize::from(index)].rank;
        match (a, b) {
            (Namespace::Bound(a), Namespace::Bound(b)) => rank(a).cmp(&rank(b)),
            _ => self.text(input, a).order(&self.text(input, b)),
        }
    }
}

/// The index of the nearest binding of `prefix`.
#[inline]
pub(super) fn find(bindings: &[Binding], input: &str, prefix: &[u8]) -> Option<usize> {
    // Prefixes are too short to repay a call to `memcmp`.
    bindings.iter().rposition(|binding| {
        let bound = binding.prefix.bytes(input);
        bound.len() == prefix.len() && bound.iter().zip(prefix).all(|(a, b)| a == b)
    })
}
