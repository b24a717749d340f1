//! The names and attributes of a start tag.

use arrayvec::ArrayVec;
use xmltok::{SmallDetachedStrSpan, Token, Tokenizer};

use super::error::Cause;
use super::namespaces::{Namespace, Scope};
use super::{MAX_ATTRIBUTES, Span, XmlError, XmlText};

/// A name as written, with or without a prefix.
#[derive(Clone, Copy, Default)]
pub(super) struct QName {
    pub start: u32,
    pub local: Span,
}

impl QName {
    /// The name that begins at `start`, from a token that begins at `token`.
    #[inline]
    pub fn new(start: u32, token: u32, local: SmallDetachedStrSpan) -> Result<Self, XmlError> {
        let local = within(token, local);
        // The tokenizer reads `:a` as `a`.
        if local.start == start + 1 { Err(Cause::Name.at(start as usize)) } else { Ok(Self { start, local }) }
    }

    #[inline]
    pub fn whole(self) -> Span {
        Span { start: self.start, end: self.local.end }
    }

    #[inline]
    pub fn prefix(self) -> Span {
        Span { start: self.start, end: self.local.start.saturating_sub(1).max(self.start) }
    }
}

/// Makes a token's part relative to the input.
#[inline]
pub(super) fn within(token: u32, part: SmallDetachedStrSpan) -> Span {
    Span { start: token + u32::from(part.start), end: token + u32::from(part.end) }
}

#[derive(Clone, Copy, Default)]
pub(super) struct RawAttribute {
    pub name: QName,
    pub value: Span,
    pub namespace: Namespace,
    verbatim: bool,
}

impl RawAttribute {
    #[inline]
    pub fn text<'a>(&self, input: &'a str) -> XmlText<'a> {
        let raw = self.value.of(input);
        if self.verbatim { XmlText::verbatim(raw) } else { XmlText::from_attribute(raw) }
    }
}

/// The attributes of one start tag, without its namespace declarations.
#[derive(Clone)]
pub(super) struct Attributes {
    list: ArrayVec<RawAttribute, MAX_ATTRIBUTES>,
}

impl Attributes {
    #[inline]
    pub fn new() -> Self {
        Self { list: ArrayVec::new() }
    }

    #[inline]
    pub fn as_slice(&self) -> &[RawAttribute] {
        &self.list
    }

    pub fn as_mut_slice(&mut self) -> &mut [RawAttribute] {
        &mut self.list
    }

    #[inline]
    pub fn clear(&mut self) {
        self.list.clear();
    }

    #[inline]
    pub fn push(&mut self, name: QName, value: Span, verbatim: bool) -> Result<(), Cause> {
        let attribute = RawAttribute { name, value, namespace: Namespace::None, verbatim };
        self.list.try_push(attribute).map_err(|_| Cause::TooManyAttributes)
    }

    /// Resolves prefixes and refuses duplicates. A declaration may follow its use, so this waits for the tag's end.
    #[inline]
    pub fn resolve(&mut self, input: &str, scope: &Scope) -> Result<(), XmlError> {
        for index in 0..self.list.len() {
            let name = self.list[index].name;
            let namespace = match name.prefix().bytes(input) {
                b"" => Namespace::None,
                prefix => scope.resolve(input, prefix).map_err(|cause| cause.at(name.whole().start()))?,
            };
            self.list[index].namespace = namespace;
            let repeats = |earlier: &RawAttribute| {
                earlier.name.local.bytes(input) == name.local.bytes(input)
                    && scope.order(input, earlier.namespace, namespace).is_eq()
            };
            if self.list[..index].iter().any(repeats) {
                return Err(Cause::DuplicateAttribute.at(name.whole().start()));
            }
        }
        Ok(())
    }
}

/// Reads the `xml:` attributes again from a start tag that has been checked.
pub(super) fn xml_attributes(input: &str, tag: Span) -> impl Iterator<Item = RawAttribute> {
    Tokenizer::from_fragment(input, tag.start()..tag.end()).filter_map(|token| {
        let Ok(Token::Attribute { start, local, value, .. }) = token else { return None };
        let name = QName::new(start, start, local).ok().filter(|name| name.prefix().bytes(input) == b"xml")?;
        Some(RawAttribute { name, value: within(start, value), namespace: Namespace::Xml, verbatim: false })
    })
}
