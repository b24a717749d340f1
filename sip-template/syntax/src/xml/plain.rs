//! Markup in its plainest ASCII spelling, which costs far less to read here than as tokens. All else, and so every
//! error, is left to the tokenizer.
//!
//! This second path stays because it is worth more than a tenth: without it, checking an eCall INVITE against A.2.1
//! takes 14% more instructions, as callgrind counts them.

use super::Span;
use super::tag::QName;
use crate::chars::{HOST, PLAIN_XML};

/// A place in the input, with a view ahead that is shorter than any of the tokenizer's limits.
#[derive(Clone, Copy)]
pub(super) struct Plain<'a> {
    rest: &'a [u8],
    end: usize,
}

impl<'a> Plain<'a> {
    #[inline]
    pub fn at(input: &'a str, position: usize) -> Self {
        let end = input.len().min(position + 4096);
        Self { rest: input.as_bytes().get(position..end).unwrap_or_default(), end }
    }

    #[inline]
    pub fn position(&self) -> usize {
        self.end - self.rest.len()
    }

    #[inline]
    pub fn take(&mut self, text: &[u8]) -> Option<()> {
        self.rest = self.rest.strip_prefix(text)?;
        Some(())
    }

    /// Reads a name such as `a` or `p:a`.
    #[inline]
    pub fn name(&mut self) -> Option<QName> {
        let start = self.position() as u32;
        let first = self.word()?;
        Some(QName { start, local: if self.take(b":").is_some() { self.word()? } else { first } })
    }

    #[inline]
    fn word(&mut self) -> Option<Span> {
        let start = self.position();
        self.rest.first().filter(|first| first.is_ascii_alphabetic())?;
        self.rest = HOST.split(self.rest).1;
        Some(Span::new(start, self.position()))
    }

    /// Reads white space and then `name="value"`.
    #[inline]
    pub fn attribute(&mut self) -> Option<(QName, Span)> {
        self.space().then_some(())?;
        let name = self.name()?;
        self.take(b"=\"")?;
        let start = self.position();
        self.rest = PLAIN_XML.split(self.rest).1;
        let value = Span::new(start, self.position());
        self.take(b"\"").map(|()| (name, value))
    }

    /// Text with no reference in it, up to the next markup.
    #[inline]
    pub fn text(mut self) -> Option<Span> {
        let start = self.position();
        self.space();
        self.rest = PLAIN_XML.split(self.rest).1;
        (self.position() > start && self.rest.starts_with(b"<")).then(|| Span::new(start, self.position()))
    }

    /// Skips white space, and says whether there was any.
    #[inline]
    pub fn space(&mut self) -> bool {
        let before = self.rest.len();
        while let [b' ' | b'\t' | b'\r' | b'\n', rest @ ..] = self.rest {
            self.rest = rest;
        }
        self.rest.len() < before
    }
}
