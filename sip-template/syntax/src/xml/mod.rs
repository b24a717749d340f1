//! A pull reader that checks XML 1.0 and its namespaces for well-formedness, and Canonical XML 1.0.
//!
//! The input is UTF-8 without a DTD. Nothing is allocated, and reading takes time linear in the input.
//! Besides [`MAX_DEPTH`], [`MAX_ATTRIBUTES`] and [`MAX_NAMESPACES`], one attribute, name or processing
//! instruction may take 65,535 bytes, and a character reference 64 digits.

mod canonical;
mod declaration;
mod error;
mod namespaces;
mod plain;
mod reader;
mod reference;
mod tag;
mod text;

#[doc(hidden)]
pub use declaration::encoding_of;
pub use error::{XmlError, XmlErrorKind};
pub use reader::Reader;
pub use text::XmlText;

/// How many elements may be open at once.
pub const MAX_DEPTH: usize = 64;
/// How many attributes one element may have, not counting namespace declarations.
pub const MAX_ATTRIBUTES: usize = 32;
/// How many namespace declarations may be in scope at once, counting those that a nearer one hides.
pub const MAX_NAMESPACES: usize = 64;

/// One step through the input. Comments and processing instructions are checked and passed over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// An element opens. [`Reader::attributes`] has its attributes.
    Start {
        /// The element's name.
        name: Name<'a>,
        /// The whole start tag, a slice of the input.
        tag: &'a str,
    },
    /// The innermost open element closes.
    End {
        /// All between the two tags, a slice of the input. For `<a/>`, the empty slice at the end of the tag.
        content: XmlText<'a>,
    },
    /// A run of character data, or one CDATA section with its delimiters.
    /// White space around a document's root is not reported.
    Text(XmlText<'a>),
}

/// The name of an element or attribute, with its prefix resolved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Name<'a> {
    /// The namespace name; empty for none.
    pub namespace: XmlText<'a>,
    /// The name without its prefix.
    pub local: &'a str,
}

impl Name<'_> {
    /// Whether this is `local` in `namespace`. Pass `""` for no namespace.
    #[inline]
    pub fn is(&self, namespace: &str, local: &str) -> bool {
        self.local == local && self.namespace == namespace
    }
}

/// An attribute other than a namespace declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Attribute<'a> {
    /// Its name. Without a prefix it is in no namespace, whatever the default namespace is.
    pub name: Name<'a>,
    /// What stands between the quotes.
    pub value: XmlText<'a>,
}

/// A range of the input, at half the size of a `&str`.
#[derive(Clone, Copy, Default)]
struct Span {
    start: u32,
    end: u32,
}

impl Span {
    /// `Reader` refuses input whose offsets would not fit.
    #[inline]
    fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    #[inline]
    fn start(self) -> usize {
        self.start as usize
    }

    #[inline]
    fn end(self) -> usize {
        self.end as usize
    }

    #[inline]
    fn of(self, input: &str) -> &str {
        input.get(self.start()..self.end()).unwrap_or_default()
    }

    /// This is cheaper than `of`, which checks character boundaries.
    #[inline]
    fn bytes(self, input: &str) -> &[u8] {
        input.as_bytes().get(self.start()..self.end()).unwrap_or_default()
    }
}

fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\n' | '\r')
}
