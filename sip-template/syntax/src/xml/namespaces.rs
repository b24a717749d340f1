//! The namespace declarations in scope.

use core::cmp::Ordering;

use arrayvec::ArrayVec;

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

#[derive(Clone, Copy)]
pub(super) struct Binding {
    /// The prefix, which is empty for the default namespace.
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
    bindings: ArrayVec<Binding, MAX_NAMESPACES>,
}

impl Scope {
    #[inline]
    pub fn new() -> Self {
        Self { bindings: ArrayVec::new() }
    }

    /// The declarations in scope, outermost first.
    #[inline]
    pub fn bindings(&self) -> &[Binding] {
        &self.bindings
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
        if self.bindings.is_full() {
            return Err(Cause::TooManyNamespaces);
        }
        for old in &mut self.bindings {
            match uri.order(&old.text(input)) {
                Ordering::Less => old.rank += 1,
                Ordering::Equal => {}
                Ordering::Greater => new.rank += 1,
            }
        }
        self.bindings.push(new);
        Ok(())
    }

    /// Drops all but the first `len` bindings.
    #[inline]
    pub fn truncate(&mut self, len: usize) {
        while self.bindings.len() > len
            && let Some(Binding { rank: dropped, .. }) = self.bindings.pop()
        {
            for kept in &mut self.bindings {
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
pub(super) fn find(mut bindings: &[Binding], input: &str, prefix: &[u8]) -> Option<usize> {
    while let [outer @ .., Binding { prefix: bound, .. }] = bindings {
        if bound.end() - bound.start() == prefix.len() && bound.bytes(input) == prefix {
            return Some(outer.len());
        }
        bindings = outer;
    }
    None
}
