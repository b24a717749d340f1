//! Finding header lines, in a message by its index and in a body part by scanning.

use arrayvec::ArrayVec;
use sip_template_syntax::chars::{self, TOKEN};
use sip_template_syntax::element::{Element, Elements};
use sip_template_syntax::error::SyntaxErrorAt;
use sip_template_syntax::header::Header;
use sip_template_syntax::limits;

use super::{ParseErrorAt, ParseErrorKind};

/// A header's name: a known one, or the text of an extension's.
#[derive(Clone, Copy)]
pub(crate) struct Name<'n> {
    pub header: Header,
    pub text: &'n str,
}

impl<'n> Name<'n> {
    pub fn of(text: &'n str) -> Self {
        Self { header: Header::named(text.as_bytes()), text }
    }
}

impl From<Header> for Name<'_> {
    #[inline]
    fn from(header: Header) -> Self {
        Self { header, text: "" }
    }
}

pub(super) fn take_start_line(bytes: &[u8]) -> Result<(&[u8], &[u8]), ParseErrorAt<'_>> {
    match bytes {
        [] => Err(ParseErrorKind::Empty.at(bytes)),
        [0xEF, 0xBB, 0xBF, ..] | [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] => Err(ParseErrorKind::ByteOrderMark.at(bytes)),
        [b'\r', b'\n', ..] => Err(ParseErrorKind::LeadingEmptyLine.at(bytes)),
        _ => take_to_line_end(bytes),
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn take_to_line_end(input: &[u8]) -> Result<(&[u8], &[u8]), ParseErrorAt<'_>> {
    let end = chars::find(b'\n', input).ok_or_else(|| ParseErrorKind::NoEmptyLine.at(&input[input.len()..]))?;
    let line = input[..end].strip_suffix(b"\r").ok_or_else(|| ParseErrorKind::BareLineFeed.at(&input[end..]))?;
    Ok((line, &input[end + 1..]))
}

/// A header line, with its folds.
pub(crate) struct Line<'a> {
    pub header: Header,
    pub name: &'a [u8],
    pub value: &'a [u8],
}

/// Takes one header line off `rest`, or the empty line that ends them all.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn take_line<'a>(rest: &mut &'a [u8]) -> Result<Option<Line<'a>>, ParseErrorAt<'a>> {
    // The line's end is sought from its start, so that the processor need not wait for the name.
    let mut next = *rest;
    let (header, name, value) = match Header::take_usual(rest) {
        Some(taken) => taken,
        None => match take_name(rest)? {
            Some((name, value)) => (Header::named(name), name, value),
            None => return Ok(None),
        },
    };
    loop {
        next = take_to_line_end(next)?.1;
        if !matches!(next, [b' ' | b'\t', ..]) {
            break;
        }
    }
    *rest = next;
    Ok(Some(Line { header, name, value: &value[..value.len() - next.len() - 2] }))
}

/// Any name, and what follows its colon.
type NameAndRest<'a> = (&'a [u8], &'a [u8]);

fn take_name<'a>(rest: &mut &'a [u8]) -> Result<Option<NameAndRest<'a>>, ParseErrorAt<'a>> {
    let (name, mut after) = TOKEN.split(rest);
    if name.is_empty() {
        return match *rest {
            [b'\r', b'\n', body @ ..] => {
                *rest = body;
                Ok(None)
            }
            [] | [b'\r'] => Err(ParseErrorKind::NoEmptyLine.at(rest)),
            [b'\n', ..] => Err(ParseErrorKind::BareLineFeed.at(rest)),
            _ => Err(ParseErrorKind::HeaderName.at(&rest[..1])),
        };
    }
    while let [b' ' | b'\t', more @ ..] = after {
        after = more;
    }
    match after {
        [b':', value @ ..] => Ok(Some((name, value))),
        [] => Err(ParseErrorKind::NoEmptyLine.at(after)),
        _ => Err(ParseErrorKind::HeaderName.at(&after[..1])),
    }
}

/// Where a line's value lies, with its header's number and the next line of that header in the top bytes.
#[derive(Clone, Copy)]
struct Entry {
    start_and_header: u32,
    end_and_next: u32,
}

const OFFSET: u32 = (1 << 24) - 1;
const HEADERS: usize = Header::KNOWN.len() + 1;

/// The header lines of a message, chained by header so that a look-up scans nothing.
#[derive(Clone)]
pub(crate) struct Index {
    entries: ArrayVec<Entry, { limits::HEADER_LINES }>,
    /// One more than the number of each header's first line; zero for none.
    first: [u16; HEADERS],
    start: u32,
}

impl Index {
    #[inline]
    pub fn new() -> Self {
        Self { entries: ArrayVec::new(), first: [0; HEADERS], start: 0 }
    }

    /// Indexes the header lines at `rest`, which is a tail of `message`, and returns what follows the empty line.
    pub fn read<'a>(&mut self, message: &'a [u8], mut rest: &'a [u8]) -> Result<&'a [u8], ParseErrorAt<'a>> {
        let offset = |rest: &[u8]| (message.len() - rest.len()) as u32;
        let mut last = [0u8; HEADERS];
        self.start = offset(rest);
        while let Some(line) = take_line(&mut rest)? {
            let (number, header, end) = (self.entries.len() as u16, line.header as usize, offset(rest) - 2);
            let start_and_header = (end - line.value.len() as u32) | (header as u32) << 24;
            self.entries
                .try_push(Entry { start_and_header, end_and_next: end })
                .map_err(|_| ParseErrorKind::TooManyLines.at(line.name))?;
            match self.first[header] {
                0 => self.first[header] = number + 1,
                _ => self.entries[usize::from(last[header])].end_and_next |= u32::from(number) << 24,
            }
            last[header] = number as u8;
        }
        Ok(rest)
    }

    pub fn start(&self) -> usize {
        self.start as usize
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn value<'a>(&self, line: u8, message: &'a [u8]) -> &'a [u8] {
        let entry = self.entries[usize::from(line)];
        &message[(entry.start_and_header & OFFSET) as usize..(entry.end_and_next & OFFSET) as usize]
    }

    /// One more than the number of the header's next line, or zero.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn after(&self, line: u8) -> usize {
        let next = (self.entries[usize::from(line)].end_and_next >> 24) as usize;
        next + usize::from(next > 0)
    }

    fn name<'a>(&self, line: u8, message: &'a [u8]) -> &'a [u8] {
        let after = |above: u8| (self.entries[usize::from(above)].end_and_next & OFFSET) + 2;
        TOKEN.split(&message[line.checked_sub(1).map_or(self.start, after) as usize..]).0
    }

    /// Header, name and value of each line.
    pub fn lines<'a>(&self, message: &'a [u8]) -> impl Iterator<Item = (Header, &'a [u8], &'a [u8])> + use<'a, '_> {
        (0..=u8::MAX).take(self.entries.len()).map(move |line| {
            let header = Header::KNOWN.get((self.entries[usize::from(line)].start_and_header >> 24) as usize);
            (header.copied().unwrap_or(Header::Extension), self.name(line, message), self.value(line, message))
        })
    }
}

/// The headers of a message or of a body part.
#[derive(Clone, Copy)]
pub(crate) enum Headers<'i, 'a> {
    Indexed(&'i Index, &'a [u8]),
    Block(&'a [u8]),
    /// A block that repeats no header, with the values of its Content-Type and Content-ID.
    Distinct(&'a [u8], &'i [Option<&'a [u8]>; 2]),
}

impl<'i, 'a> Headers<'i, 'a> {
    /// The value of each line of a header.
    #[inline]
    pub fn lines(self, name: Name<'i>) -> Lines<'i, 'a> {
        Lines { headers: self, name, cursor: self.cursor(name.header) }
    }

    /// Where [`next_line`](Self::next_line) starts.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn cursor(&self, header: Header) -> usize {
        match self {
            Self::Indexed(index, _) => index.first[header as usize].into(),
            Self::Block(_) | Self::Distinct(..) => 1,
        }
    }

    /// The value of a header's next line. `cursor` is one more than a line's number or an offset, or zero at the end.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn next_line(&self, header: Header, extension: &str, cursor: &mut usize) -> Option<&'a [u8]> {
        let at = cursor.checked_sub(1)?;
        let found;
        (found, *cursor) = match self {
            Self::Indexed(index, message) if header != Header::Extension => {
                (Some(index.value(at as u8, message)), index.after(at as u8))
            }
            _ => self.search(header, extension, at),
        };
        found
    }

    #[inline(never)]
    fn search(&self, header: Header, extension: &str, at: usize) -> (Option<&'a [u8]>, usize) {
        let is_named = |name: &[u8]| header != Header::Extension || name.eq_ignore_ascii_case(extension.as_bytes());
        match *self {
            Self::Indexed(index, message) => {
                let next = |&line: &u8| index.after(line).checked_sub(1).map(|next| next as u8);
                let found = core::iter::successors(Some(at as u8), next).find(|&it| is_named(index.name(it, message)));
                found.map_or((None, 0), |line| (Some(index.value(line, message)), index.after(line)))
            }
            Self::Distinct(_, [media_type, _]) if header == Header::ContentType => (*media_type, 0),
            Self::Distinct(_, [_, id]) if header == Header::ContentId => (*id, 0),
            Self::Block(block) | Self::Distinct(block, _) => {
                let mut rest = &block[at..];
                while !matches!(rest, [] | [b'\r', ..])
                    && let Ok(Some(line)) = take_line(&mut rest)
                {
                    if line.header == header && is_named(line.name) {
                        let is_last = matches!(self, Self::Distinct(..));
                        return (Some(line.value), if is_last { 0 } else { block.len() - rest.len() + 1 });
                    }
                }
                (None, 0)
            }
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
        let first = values.next().transpose().map_err(|flaw| ParseErrorAt::in_header(header.name(), flaw))?;
        match values.next() {
            None => Ok(first),
            Some(Ok(second)) => Err(ParseErrorKind::RepeatedHeader.in_header(header.name(), second.raw)),
            Some(Err(flaw)) => Err(ParseErrorAt::in_header(header.name(), flaw)),
        }
    }
}

#[derive(Clone)]
pub(crate) struct Lines<'i, 'a> {
    headers: Headers<'i, 'a>,
    name: Name<'i>,
    cursor: usize,
}

impl<'a> Iterator for Lines<'_, 'a> {
    type Item = &'a [u8];

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next(&mut self) -> Option<&'a [u8]> {
        self.headers.next_line(self.name.header, self.name.text, &mut self.cursor)
    }
}

impl<'i, 'a> Lines<'i, 'a> {
    #[inline]
    pub fn values(self) -> Values<'i, 'a> {
        Values { lines: self, elements: Elements::empty() }
    }
}

#[derive(Clone)]
pub(crate) struct Values<'i, 'a> {
    lines: Lines<'i, 'a>,
    elements: Elements<'a>,
}

impl<'a> Values<'_, 'a> {
    /// Reads the next value into `element`. `Ok(false)` is the end.
    #[inline]
    fn read(&mut self, element: &mut Element<'a>) -> Result<bool, SyntaxErrorAt<'a>> {
        while self.elements.is_done() {
            let Some(line) = self.lines.next() else { return Ok(false) };
            self.elements = Elements::new(self.lines.name.header, line);
        }
        self.elements.read(element, &mut []).inspect_err(|_| self.lines.cursor = 0)
    }
}

impl<'a> Iterator for Values<'_, 'a> {
    type Item = Result<Element<'a>, SyntaxErrorAt<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut element = Element::default();
        self.read(&mut element).map(|more| more.then_some(element)).transpose()
    }
}
