//! Telling a body's lines of text from its binary parts.

use memchr::memchr_iter;
use sip_template_syntax::chars::before;
use sip_template_syntax::limits;

use super::head::{Boundary, Content, ContentHeaders, Head};
use super::lines::{Line, LineEnd, Lines};
use super::{Cause, LoadError};

#[derive(Clone, Copy)]
pub(super) enum BodyPiece<'a> {
    /// `needs_crlf` is set where the grammar of SDP or of a multipart allows no other line end.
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
pub(super) fn body<'a>(lines: Lines<'a>, head: &Head, visit: impl FnMut(BodyPiece<'a>)) -> Result<(), LoadError> {
    let is_all_text = is_text(lines.rest);
    BodyWalker { lines, is_all_text, open: [None; limits::MULTIPART_DEPTH], visit }.content(head.content, 0)
}

fn is_text(bytes: &[u8]) -> bool {
    core::str::from_utf8(bytes).is_ok()
        && bytes.iter().all(|byte| !byte.is_ascii_control() || byte.is_ascii_whitespace())
}

struct BodyWalker<'a, V> {
    lines: Lines<'a>,
    is_all_text: bool,
    /// The boundaries of the multiparts around this place, outermost first.
    open: [Option<Boundary>; limits::MULTIPART_DEPTH],
    visit: V,
}

impl<'a, V: FnMut(BodyPiece<'a>)> BodyWalker<'a, V> {
    fn content(&mut self, content: Content, depth: usize) -> Result<(), LoadError> {
        match content {
            Content::Sdp => self.text(true),
            Content::Text => self.text(false),
            Content::Multipart(boundary) if depth < self.open.len() => self.multipart(boundary, depth),
            // Without a usable media type, the bytes decide whether the content is text.
            Content::Multipart(_) | Content::Unknown if self.is_all_text => self.text(false),
            Content::Multipart(_) | Content::Unknown | Content::Binary => self.binary(),
        }
    }

    /// If the next line is a delimiter, gives its multipart's depth and whether it closes that multipart.
    fn delimiter(&self) -> Option<(usize, bool)> {
        let line = self.lines.peek()?;
        self.open.iter().flatten().enumerate().find_map(|(depth, open)| Some((depth, open.delimits(line.text)?)))
    }

    fn line(&mut self, needs_crlf: bool) -> Result<Option<Line<'a>>, LoadError> {
        let Some(line) = self.lines.next()? else { return Ok(None) };
        // The line end before a delimiter belongs to the delimiter.
        let needs_crlf = needs_crlf || self.delimiter().is_some();
        (self.visit)(BodyPiece::Text { line, needs_crlf });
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
        let mut fields = ContentHeaders::default();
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
        let mut end = LineEnd::Missing;
        while self.delimiter().is_none()
            && let Some(line) = self.lines.next_raw()
        {
            end = line.end;
        }
        let whole = before(start, self.lines.rest);
        let mut content = Line { text: whole, end: LineEnd::Missing };
        if !self.lines.rest.is_empty() {
            content =
                self.lines.without_padding(Line { text: whole.strip_suffix(end.as_bytes()).unwrap_or(whole), end });
        }
        if content.end == LineEnd::CrLf && !self.lines.has_seen_crlf {
            // Where all other lines end in LF, this CR is the part's last byte.
            content = Line { text: &whole[..=content.text.len()], end: LineEnd::Lf };
        }
        let Line { text: bytes, end } = content;
        let bytes = bytes.strip_prefix(indent).unwrap_or(bytes);
        if !indent.is_empty() && memchr_iter(separator, bytes).any(|at| bytes[at + 1..].starts_with(indent)) {
            return Err(Cause::BinaryIndented.on(line_number));
        }
        let follows_a_space = |at: usize| matches!(bytes[..at], [.., b' ' | b'\t'] | [.., b' ' | b'\t', b'\r']);
        if self.lines.padding > 0 && memchr_iter(separator, bytes).any(follows_a_space) {
            return Err(Cause::BinaryPadded.on(line_number));
        }
        if !bytes.is_empty() || end != LineEnd::Missing {
            (self.visit)(BodyPiece::Binary { bytes, line_number });
        }
        if end != LineEnd::Missing {
            (self.visit)(BodyPiece::Text { line: Line { text: &[], end }, needs_crlf: true });
        }
        Ok(())
    }
}
