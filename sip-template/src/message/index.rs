//! Finding the lines and the values of a header, in a message or in a body part.

use arrayvec::ArrayVec;
use sip_template_syntax::chars::TOKEN;
use sip_template_syntax::element::{Element, Elements, ParsedValue};
use sip_template_syntax::error::SyntaxErrorAt;
use sip_template_syntax::header::{Grammar, Header};
use sip_template_syntax::limits;

use super::lines::take_line;
use super::{ParseErrorAt, ParseErrorKind};

/// A header's name: a known one, or the text of an extension's.
#[derive(Clone, Copy)]
pub(crate) struct Name<'n> {
    pub header: Header,
    pub text: &'n str,
}

impl<'n> Name<'n> {
    #[inline(never)]
    pub fn of(text: &'n str) -> Self {
        Self { header: Header::named(text.as_bytes()), text }
    }
}

impl From<Header> for Name<'_> {
    #[inline]
    fn from(header: Header) -> Self {
        Self { header, text: header.name() }
    }
}

/// A line's number among the header lines.
type LineNumber = u16;

/// What ends a chain of lines. It is past the limit on lines.
const NO_LINE: LineNumber = LineNumber::MAX;

/// One header line. The offsets are those of its value.
#[derive(Clone, Copy)]
struct Entry {
    start: u32,
    end: u32,
    header: Header,
    /// The next line of the same header.
    next: LineNumber,
}

/// The header lines, chained by header so that a look-up scans nothing. All extension headers share one chain.
#[derive(Clone)]
pub(crate) struct Index {
    entries: ArrayVec<Entry, { limits::HEADER_LINES }>,
    /// The first line of each header.
    chains: [LineNumber; Header::KNOWN.len() + 1],
    /// The offset of the first header line.
    start: u32,
    /// Whether the lines are a body part's, and so have MIME's grammar.
    pub is_of_part: bool,
}

impl Index {
    #[inline]
    pub fn new() -> Self {
        Self { entries: ArrayVec::new(), chains: [NO_LINE; Header::KNOWN.len() + 1], start: 0, is_of_part: false }
    }

    /// Indexes the header lines at `rest`, which is a tail of `text`, and returns what follows the empty line.
    pub fn read<'a>(&mut self, text: &'a [u8], rest: &'a [u8]) -> Result<&'a [u8], ParseErrorAt<'a>> {
        let result = self.add_lines(text, rest);
        for (number, entry) in self.entries.iter_mut().enumerate().rev() {
            entry.next = core::mem::replace(&mut self.chains[entry.header as usize], number as LineNumber);
        }
        result
    }

    fn add_lines<'a>(&mut self, text: &'a [u8], mut rest: &'a [u8]) -> Result<&'a [u8], ParseErrorAt<'a>> {
        let offset = |rest: &[u8]| (text.len() - rest.len()) as u32;
        self.start = offset(rest);
        while let Some(line) = take_line(&mut rest)? {
            let end = offset(rest) - 2;
            let entry = Entry { start: end - line.value.len() as u32, end, header: line.header, next: NO_LINE };
            self.entries.try_push(entry).map_err(|_| ParseErrorKind::TooManyLines.at(line.name))?;
        }
        Ok(rest)
    }

    pub fn start(&self) -> usize {
        self.start as usize
    }
}

/// An [`Index`] with the text that it was made from.
#[derive(Clone, Copy)]
pub(crate) struct Headers<'i, 'a> {
    pub index: &'i Index,
    pub text: &'a [u8],
}

impl<'i, 'a> Headers<'i, 'a> {
    fn name(self, line: usize) -> &'a [u8] {
        let start = line.checked_sub(1).map_or(self.index.start, |above| self.index.entries[above].end + 2);
        TOKEN.split(&self.text[start as usize..]).0
    }

    #[inline(never)]
    fn has_name(self, line: usize, name: &str) -> bool {
        self.name(line).eq_ignore_ascii_case(name.as_bytes())
    }

    #[inline]
    fn value(self, entry: &Entry) -> &'a [u8] {
        &self.text[entry.start as usize..entry.end as usize]
    }

    /// The header, the name and the value of each line.
    pub fn all_lines(self) -> impl Iterator<Item = (Header, &'a [u8], &'a [u8])> + use<'i, 'a> {
        self.index
            .entries
            .iter()
            .enumerate()
            .map(move |(line, entry)| (entry.header, self.name(line), self.value(entry)))
    }

    /// The value of each line of a header.
    #[inline(always)]
    pub fn lines(self, name: Name<'i>) -> Lines<'i, 'a> {
        // A table may read a known header as an extension, by quoting its name.
        let chain = if name.header == Header::Extension { Name::of(name.text).header } else { name.header };
        Lines { headers: self, name, next: self.index.chains[chain as usize] }
    }

    /// The values of one line. With `splits_text`, they are any texts with parameters (RFC 3261 7.3.1).
    #[inline(always)]
    pub fn elements(self, header: Header, line: &'a [u8], splits_text: bool) -> Elements<'a> {
        match splits_text {
            true => Elements::list(Grammar::TextWithParameters, line),
            false if self.index.is_of_part => Elements::in_part(header, line),
            false => Elements::new(header, line),
        }
    }

    /// Each value of a header, over all its lines.
    #[inline]
    pub fn values(self, name: Name<'i>) -> Values<'i, 'a> {
        self.lines(name).values()
    }

    /// The value of a header that must not have two.
    pub fn only(self, header: Header) -> Result<Option<Element<'a>>, ParseErrorAt<'a>> {
        let mut values = self.values(header.into());
        let first = values.next().transpose().map_err(|error| ParseErrorAt::in_header(header.name(), error))?;
        match values.next() {
            None => Ok(first),
            Some(Ok(second)) => Err(ParseErrorKind::RepeatedHeader.in_header(header.name(), second.raw)),
            Some(Err(error)) => Err(ParseErrorAt::in_header(header.name(), error)),
        }
    }
}

/// The unread values of the lines of one header.
#[derive(Clone)]
pub(crate) struct Lines<'i, 'a> {
    headers: Headers<'i, 'a>,
    name: Name<'i>,
    next: LineNumber,
}

impl<'a> Iterator for Lines<'_, 'a> {
    type Item = &'a [u8];

    #[inline(always)]
    fn next(&mut self) -> Option<&'a [u8]> {
        loop {
            let line = usize::from(self.next);
            let entry = self.headers.index.entries.get(line)?;
            self.next = entry.next;
            if entry.header != Header::Extension || self.headers.has_name(line, self.name.text) {
                return Some(self.headers.value(entry));
            }
        }
    }
}

impl<'i, 'a> Lines<'i, 'a> {
    /// Whether it is certain that no line is left.
    #[inline]
    pub fn is_done(&self) -> bool {
        self.next == NO_LINE
    }

    #[inline]
    pub fn values(self) -> Values<'i, 'a> {
        Values { lines: self, elements: Elements::empty(), splits_text: false }
    }
}

/// The values of one header. An error ends them.
#[derive(Clone)]
pub(crate) struct Values<'i, 'a> {
    lines: Lines<'i, 'a>,
    elements: Elements<'a>,
    splits_text: bool,
}

impl<'a> Values<'_, 'a> {
    /// With `splits_text`, each line is read as a list of any texts with parameters (RFC 3261 7.3.1).
    #[inline]
    pub fn splitting_text(self, splits_text: bool) -> Self {
        Self { splits_text, ..self }
    }

    /// Reads the next value into `parsed`. `Ok(false)` is the end.
    pub fn read(&mut self, parsed: &mut ParsedValue<'a>) -> Result<bool, SyntaxErrorAt<'a>> {
        while self.elements.is_done() {
            let Some(line) = self.lines.next() else { return Ok(false) };
            self.elements = self.lines.headers.elements(self.lines.name.header, line, self.splits_text);
        }
        match self.elements.read(parsed) {
            Ok(_) => Ok(true),
            Err(error) => {
                self.lines.next = NO_LINE;
                Err(error)
            }
        }
    }
}

impl<'a> Iterator for Values<'_, 'a> {
    type Item = Result<Element<'a>, SyntaxErrorAt<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut parsed = ParsedValue::default();
        match self.read(&mut parsed) {
            Ok(true) => Some(Ok(parsed.element)),
            Ok(false) => None,
            Err(error) => Some(Err(error)),
        }
    }
}
