//! Telling a body's lines of text from its binary parts.

use memchr::memchr_iter;
use sip_template_syntax::chars::before;
use sip_template_syntax::limits;

use super::head::{Boundary, Content, Fields, Head};
use super::lines::{End, Line, Lines};
use super::{LoadError, Reason};

#[derive(Clone, Copy)]
pub(super) enum Piece<'a> {
    /// `needs_crlf` where the grammar of SDP or of a multipart leaves the line's end no choice.
    Text {
        line: Line<'a>,
        needs_crlf: bool,
    },
    Binary {
        bytes: &'a [u8],
        line_number: usize,
    },
}

/// Visits all of the body, less its indentation, in order.
pub(super) fn body<'a>(lines: Lines<'a>, head: &Head, visit: impl FnMut(Piece<'a>)) -> Result<(), LoadError> {
    let is_all_text = is_text(lines.rest);
    Walk { lines, is_all_text, open: [None; limits::MULTIPART_DEPTH], visit }.content(head.content, 0)
}

fn is_text(bytes: &[u8]) -> bool {
    core::str::from_utf8(bytes).is_ok()
        && bytes.iter().all(|byte| !byte.is_ascii_control() || byte.is_ascii_whitespace())
}

struct Walk<'a, V> {
    lines: Lines<'a>,
    is_all_text: bool,
    /// The boundaries of the multiparts around this place, outermost first.
    open: [Option<Boundary>; limits::MULTIPART_DEPTH],
    visit: V,
}

impl<'a, V: FnMut(Piece<'a>)> Walk<'a, V> {
    fn content(&mut self, content: Content, depth: usize) -> Result<(), LoadError> {
        match content {
            Content::Sdp => self.text(true),
            Content::Text => self.text(false),
            Content::Multipart(boundary) if depth < self.open.len() => self.multipart(boundary, depth),
            // Where no media type can tell, the bytes must.
            Content::Multipart(_) | Content::Unknown if self.is_all_text => self.text(false),
            Content::Multipart(_) | Content::Unknown | Content::Binary => self.binary(),
        }
    }

    /// If the next line is a delimiter: its multipart's depth, and whether it closes it.
    fn delimiter(&self) -> Option<(usize, bool)> {
        let line = self.lines.peek()?;
        self.open.iter().flatten().enumerate().find_map(|(depth, open)| Some((depth, open.delimits(line.text)?)))
    }

    fn line(&mut self, needs_crlf: bool) -> Result<Option<Line<'a>>, LoadError> {
        let Some(line) = self.lines.next()? else { return Ok(None) };
        // The line end before a delimiter belongs to the delimiter.
        let needs_crlf = needs_crlf || self.delimiter().is_some();
        (self.visit)(Piece::Text { line, needs_crlf });
        Ok(Some(line))
    }

    fn text(&mut self, needs_crlf: bool) -> Result<(), LoadError> {
        while self.delimiter().is_none() && self.line(needs_crlf)?.is_some() {}
        Ok(())
    }

    fn multipart(&mut self, boundary: Boundary, depth: usize) -> Result<(), LoadError> {
        self.open[depth] = Some(boundary);
        self.text(true)?;
        while let Some((_, closes)) = self.delimiter().filter(|&(of, _)| of == depth) {
            self.line(true)?;
            if closes {
                break;
            }
            let content = self.part_head()?;
            self.content(content, depth + 1)?;
        }
        self.open[depth] = None;
        self.text(true)
    }

    fn part_head(&mut self) -> Result<Content, LoadError> {
        let mut fields = Fields::default();
        while self.delimiter().is_none()
            && let Some(line) = self.line(true)?
            && !line.text.is_empty()
        {
            fields.read(line);
        }
        Ok(fields.content())
    }

    fn binary(&mut self) -> Result<(), LoadError> {
        let Lines { rest: start, indent, separator, number: line_number, .. } = self.lines;
        let mut end = End::Missing;
        while self.delimiter().is_none()
            && let Some(line) = self.lines.next_raw()
        {
            end = line.end;
        }
        if self.lines.rest.is_empty() {
            end = End::Missing;
        } else if end == End::CrLf && !self.lines.has_seen_crlf {
            // Where all other lines end in LF, this CR is the part's last byte.
            end = End::Lf;
        }
        let whole = before(start, self.lines.rest);
        let bytes = whole.strip_suffix(end.as_bytes()).unwrap_or(whole);
        let bytes = bytes.strip_prefix(indent).unwrap_or(bytes);
        if !indent.is_empty() && memchr_iter(separator, bytes).any(|at| bytes[at + 1..].starts_with(indent)) {
            return Err(Reason::BinaryIndented.on(line_number));
        }
        if !bytes.is_empty() || end != End::Missing {
            (self.visit)(Piece::Binary { bytes, line_number });
        }
        if end != End::Missing {
            (self.visit)(Piece::Text { line: Line { text: &[], end }, needs_crlf: true });
        }
        Ok(())
    }
}
