//! Text that is decoded as it is looked at, so that it needs no buffer.

use core::cmp::Ordering;
use core::fmt::{self, Write};

use super::{is_space, reference};

/// An attribute value, a namespace name, character data or an element's content, borrowed from the input.
///
/// It displays and compares by its decoded characters, so `a&amp;b` equals `"a&b"`.
#[derive(Clone, Copy)]
pub struct XmlText<'a> {
    raw: &'a str,
    kind: Kind,
}

/// How a text is decoded. It takes a whole word, because events with padding in them are slower to move.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(usize)]
enum Kind {
    /// The text is known to decode to itself.
    Verbatim,
    Attribute,
    Content,
}

impl Kind {
    /// Whether decoding may change the text from this byte on.
    #[inline]
    fn decodes(self, byte: u8) -> bool {
        match self {
            Kind::Verbatim => false,
            Kind::Attribute => (byte == b'&') | (byte < b' '),
            Kind::Content => matches!(byte, b'&' | b'<' | b'\r'),
        }
    }
}

impl<'a> XmlText<'a> {
    /// Wraps an attribute value, without its quotes, that a reader has checked.
    #[doc(hidden)]
    #[inline]
    pub const fn from_attribute(raw: &'a str) -> Self {
        Self { raw, kind: Kind::Attribute }
    }

    /// Wraps element content that a reader has checked.
    #[doc(hidden)]
    #[inline]
    pub const fn from_content(raw: &'a str) -> Self {
        Self { raw, kind: Kind::Content }
    }

    #[inline]
    pub(super) const fn verbatim(raw: &'a str) -> Self {
        Self { raw, kind: Kind::Verbatim }
    }

    /// The text as written, a slice of the input.
    ///
    /// The two namespaces that nobody declares, none and that of `xml:`, are static strings instead.
    #[inline]
    pub fn raw(&self) -> &'a str {
        self.raw
    }

    /// The characters that the text stands for.
    ///
    /// References are decoded and line ends become `\n`. In an attribute value, each literal tab or line end
    /// becomes a space. In content, CDATA sections are unwrapped, and comments, processing instructions
    /// and the tags of descendants are left out; the text of descendants stays.
    pub fn chars(&self) -> impl Iterator<Item = char> + Clone + use<'a> {
        Chars { rest: self.raw, kind: self.kind, in_cdata: false }
    }

    /// Whether [`chars`](Self::chars) yields nothing but XML white space. That holds for `<b/>` too.
    pub fn is_blank(&self) -> bool {
        self.chars().all(is_space)
    }

    /// The text without the XML white space written at its ends. White space in a reference or CDATA stays.
    #[must_use]
    pub fn trim(&self) -> Self {
        Self { raw: self.raw.trim_matches(is_space), kind: self.kind }
    }

    /// Whether this is the content of an element, and not the value of an attribute.
    #[doc(hidden)]
    pub fn is_content(&self) -> bool {
        self.kind == Kind::Content
    }

    /// Whether the text decodes to itself.
    #[doc(hidden)]
    #[inline]
    pub fn is_verbatim(&self) -> bool {
        // Without an early exit the loop is vectorised.
        self.kind == Kind::Verbatim || !self.raw.bytes().fold(false, |found, byte| found | self.kind.decodes(byte))
    }

    /// Orders by decoded code points.
    #[inline]
    pub(super) fn order(&self, other: &Self) -> Ordering {
        match (self.kind, other.kind) {
            (Kind::Verbatim, Kind::Verbatim) => self.raw.cmp(other.raw),
            _ => self.chars().cmp(other.chars()),
        }
    }

    /// Compares bytes, and decodes only if either side needs it before the first difference.
    fn decodes_alike(&self, other: &XmlText<'_>) -> bool {
        let (ours, theirs) = (self.raw.as_bytes(), other.raw.as_bytes());
        let decodes = |(&a, &b): (&u8, &u8)| self.kind.decodes(a) || other.kind.decodes(b);
        let same = ours.iter().zip(theirs).take_while(|&pair| pair.0 == pair.1 && !decodes(pair)).count();
        let (ours, theirs) = (ours.get(same), theirs.get(same));
        if ours.is_some_and(|&byte| self.kind.decodes(byte)) || theirs.is_some_and(|&byte| other.kind.decodes(byte)) {
            self.chars().eq(other.chars())
        } else {
            ours == theirs
        }
    }
}

#[derive(Clone)]
struct Chars<'a> {
    rest: &'a str,
    kind: Kind,
    in_cdata: bool,
}

impl Chars<'_> {
    fn eat(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    fn skip_past(&mut self, end: &str) {
        self.rest = self.rest.split_once(end).map_or("", |(_, rest)| rest);
    }

    /// Passes over the markup whose `<` was just read.
    fn skip_markup(&mut self) {
        if self.eat("![CDATA[") {
            self.in_cdata = true;
        } else if self.eat("!--") {
            self.skip_past("-->");
        } else if self.eat("?") {
            self.skip_past("?>");
        } else {
            // A `>` inside an attribute value does not end the tag.
            let mut chars = self.rest.chars();
            while let Some(quote @ ('"' | '\'')) = chars.find(|c| matches!(c, '"' | '\'' | '>')) {
                chars.find(|&c| c == quote);
            }
            self.rest = chars.as_str();
        }
    }
}

impl Iterator for Chars<'_> {
    type Item = char;

    fn next(&mut self) -> Option<char> {
        loop {
            let mut chars = self.rest.chars();
            let c = chars.next()?;
            self.rest = chars.as_str();
            match (c, self.kind) {
                (_, Kind::Verbatim) => return Some(c),
                ('\r', kind) => {
                    self.eat("\n");
                    return Some(if kind == Kind::Attribute { ' ' } else { '\n' });
                }
                ('\t' | '\n', Kind::Attribute) => return Some(' '),
                (']', _) if self.in_cdata && self.eat("]>") => self.in_cdata = false,
                _ if self.in_cdata => return Some(c),
                ('&', _) => {
                    let (decoded, rest) = reference::decode(self.rest).unwrap_or((c, self.rest));
                    self.rest = rest;
                    return Some(decoded);
                }
                ('<', Kind::Content) => self.skip_markup(),
                _ => return Some(c),
            }
        }
    }
}

impl<'b> PartialEq<XmlText<'b>> for XmlText<'_> {
    #[inline]
    fn eq(&self, other: &XmlText<'b>) -> bool {
        match (self.kind, other.kind) {
            (Kind::Verbatim, Kind::Verbatim) => self.raw == other.raw,
            _ => self.decodes_alike(other),
        }
    }
}

impl Eq for XmlText<'_> {}

impl PartialEq<str> for XmlText<'_> {
    #[inline]
    fn eq(&self, other: &str) -> bool {
        *self == XmlText::verbatim(other)
    }
}

impl PartialEq<&str> for XmlText<'_> {
    #[inline]
    fn eq(&self, other: &&str) -> bool {
        *self == **other
    }
}

impl fmt::Display for XmlText<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_verbatim() { f.write_str(self.raw) } else { self.chars().try_for_each(|c| f.write_char(c)) }
    }
}

impl fmt::Debug for XmlText<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        self.chars().try_for_each(|c| if c == '\'' { f.write_char(c) } else { write!(f, "{}", c.escape_debug()) })?;
        f.write_char('"')
    }
}
