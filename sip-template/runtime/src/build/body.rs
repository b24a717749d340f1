//! Writing the body, with the headers that describe it.

use sip_template_syntax::chars::TOKEN;

use super::escape::write_number;
use super::sink::{Scanner, Slice};
use super::{BuildError, Builder, Obstacle, Sink};
use crate::exchange::Need;
use crate::table::{Fact, PartPlan, Scope};

/// `--` and a boundary.
struct Delimiter {
    bytes: [u8; 72],
    length: usize,
}

impl Delimiter {
    #[inline]
    fn whole(&self) -> &[u8] {
        &self.bytes[..self.length]
    }
}

/// Slots below this one belong to rows.
const FIRST_BOUNDARY_SLOT: u16 = 0x8000;

impl Builder<'_> {
    pub(super) fn body_fact(&self, fact: &Fact) -> bool {
        let mut parts = self.exchange.table.parts.iter().zip(0..).filter(|(_, part)| self.has_part(*part));
        match fact {
            Fact::BodyOf(wanted) => parts.any(|(part, _)| {
                part.types
                    .iter()
                    .any(|(row, media_type)| self.written.has(*row) && media_type.eq_ignore_ascii_case(wanted))
            }),
            Fact::Body => parts.next().is_some(),
            Fact::Request(_) | Fact::Given(_) => false,
        }
    }

    #[inline]
    fn part(&self, part: u8) -> &'static PartPlan {
        &self.plan.parts[usize::from(part)]
    }

    #[inline]
    fn has_part(&self, part: u8) -> bool {
        self.parts >> part & 1 == 1
    }

    #[inline]
    pub fn require_part(&self, part: u8) -> Result<(), BuildError> {
        let name = || self.exchange.table.parts[usize::from(part)].name;
        if self.has_part(part) { Ok(()) } else { Err(BuildError(Obstacle::Needs(None, Need::Part(name())))) }
    }

    pub fn part_id<S: Sink + ?Sized>(&self, part: u8, out: &mut S) -> Result<(), BuildError> {
        self.require_part(part)?;
        self.run(self.part(part).id, out)
    }

    #[inline]
    fn scope(&self, part: Option<u8>) -> &'static Scope {
        part.map_or(&self.plan.body, |part| &self.part(part).scope)
    }

    #[inline]
    fn children(&self, part: Option<u8>) -> impl Iterator<Item = u8> {
        self.scope(part).children.iter().copied().filter(|&child| self.has_part(child))
    }

    #[inline]
    fn is_multipart(&self, part: Option<u8>) -> bool {
        self.scope(part).multiparts.iter().any(|(row, _)| self.written.has(*row))
    }

    #[inline]
    fn fixed_boundary(&self, part: Option<u8>) -> Option<&'static [u8]> {
        self.scope(part).multiparts.iter().find(|(row, _)| self.written.has(*row))?.1.map(str::as_bytes)
    }

    #[inline]
    fn fresh_boundary(&self, part: Option<u8>) -> [u8; 16] {
        self.ids.hex(FIRST_BOUNDARY_SLOT + part.map_or(0, |part| u16::from(part) + 1))
    }

    #[inline(always)]
    fn delimiter(&self, part: Option<u8>) -> Delimiter {
        let mut bytes = [b'-'; 72];
        let mut out = Slice::new(&mut bytes[2..]);
        match self.fixed_boundary(part) {
            Some(boundary) => out.put(boundary),
            None => out.put(&self.fresh_boundary(part)),
        }
        Delimiter { length: 2 + out.length, bytes }
    }

    pub(super) fn boundary_parameter<S: Sink + ?Sized>(&self, part: Option<u8>, out: &mut S) {
        match self.fixed_boundary(part) {
            None => out.put(&self.fresh_boundary(part)),
            Some(boundary) if TOKEN.spans(boundary) => out.put(boundary),
            Some(boundary) => [b"\"", boundary, b"\""].iter().for_each(|piece| out.put(piece)),
        }
    }

    /// Writes the last headers, the empty line and the body.
    #[inline]
    pub(super) fn body<S: Sink + ?Sized>(
        &self,
        out: &mut S,
        multipart: impl FnOnce(&Self, &mut S) -> Result<(), BuildError>,
    ) -> Result<(), BuildError> {
        let is_typed = self.written.has_any(self.plan.body.typed);
        let mut children = self.children(None);
        let (first, has_several) = (children.next(), children.next().is_some());
        if self.is_multipart(None) || !is_typed && (has_several || first.is_some() && self.is_multipart(first)) {
            if !is_typed {
                out.put(b"Content-Type: multipart/mixed;boundary=");
                self.boundary_parameter(None, out);
                out.put(b"\r\n");
            }
            return multipart(self, out);
        }
        let Some(only) = first else {
            end_head(out, 0);
            return Ok(());
        };
        if has_several {
            return Err(BuildError(Obstacle::SeveralParts));
        }
        if !is_typed {
            self.run(self.part(only).content_type, out)?;
        }
        self.run(self.part(only).headers, out)?;
        let mut counter = Scanner::new(&[]);
        self.content(only, &mut counter)?;
        end_head(out, counter.length);
        self.content(only, out)
    }

    /// Ends the head and writes the message's multipart, after a dry run for its length.
    pub(super) fn multipart_measured<S: Sink + ?Sized>(&self, out: &mut S) -> Result<(), BuildError> {
        let delimiter = self.delimiter(None);
        end_head(out, self.measure(None, &delimiter)?);
        self.multipart(None, &delimiter, out)
    }

    /// The same with no dry run, where a look at what was written shows that none was needed.
    #[inline]
    pub(super) fn multipart_in_place(&self, out: &mut Slice<'_>) -> Result<(), BuildError> {
        const LIKELY_DIGITS: usize = 3;
        let head_end = out.length;
        out.length += "Content-Length: \r\n\r\n".len() + LIKELY_DIGITS;
        let start = out.length;
        self.multipart(None, &self.delimiter(None), out)?;
        let (length, parts) = (out.length - start, self.children(None).count());
        let actual_start = start + length.max(1).ilog10() as usize + 1 - LIKELY_DIGITS;
        // Each delimiter has its two dashes, and the last two more. With no others, no part holds the boundary.
        let is_clean = parts > 0 && out.buffer.get(start..out.length).is_some_and(|body| dash_pairs(body) == parts + 2);
        out.length = head_end;
        if !is_clean || actual_start + length > out.buffer.len() {
            return self.multipart_measured(out);
        }
        if actual_start != start {
            out.buffer.copy_within(start..start + length, actual_start);
        }
        end_head(out, length);
        out.length += length;
        Ok(())
    }

    /// The length of a multipart, once no part proves to hold its boundary.
    #[inline]
    fn measure(&self, scope: Option<u8>, delimiter: &Delimiter) -> Result<usize, BuildError> {
        let mut length = 0;
        for part in self.children(scope) {
            let mut scanner = Scanner::new(delimiter.whole());
            self.whole_part(part, &mut scanner)?;
            if scanner.has_found() {
                return Err(BuildError(Obstacle::BoundaryInPart(self.exchange.table.parts[usize::from(part)].name)));
            }
            length += delimiter.length + "\r\n".len() + scanner.length + "\r\n".len();
        }
        if length == 0 { Err(BuildError(Obstacle::NoPart)) } else { Ok(length + delimiter.length + "--\r\n".len()) }
    }

    fn multipart<S: Sink + ?Sized>(
        &self,
        scope: Option<u8>,
        delimiter: &Delimiter,
        out: &mut S,
    ) -> Result<(), BuildError> {
        for part in self.children(scope) {
            out.put(delimiter.whole());
            out.put(b"\r\n");
            self.whole_part(part, out)?;
            out.put(b"\r\n");
        }
        out.put(delimiter.whole());
        out.put(b"--\r\n");
        Ok(())
    }

    #[inline]
    fn whole_part<S: Sink + ?Sized>(&self, part: u8, out: &mut S) -> Result<(), BuildError> {
        self.run(self.part(part).content_type, out)?;
        self.run(self.part(part).headers, out)?;
        out.put(b"\r\n");
        self.content(part, out)
    }

    #[inline]
    pub fn content<S: Sink + ?Sized>(&self, part: u8, out: &mut S) -> Result<(), BuildError> {
        if !self.is_multipart(Some(part)) {
            return self.run(self.part(part).content, out);
        }
        let delimiter = self.delimiter(Some(part));
        self.measure(Some(part), &delimiter)?;
        self.multipart(Some(part), &delimiter, out)
    }
}

/// Overlapping pairs count too.
#[inline(never)]
fn dash_pairs(mut bytes: &[u8]) -> usize {
    // A long run of fixed length becomes vector instructions, with no slow steps for a remainder.
    const RUN: usize = 224;
    let count =
        |run: &[u8; RUN + 1]| (0..RUN).map(|at| u8::from((run[at] == b'-') & (run[at + 1] == b'-'))).sum::<u8>();
    let mut pairs = 0;
    while let Some(run) = bytes.first_chunk() {
        pairs += usize::from(count(run));
        bytes = &bytes[RUN..];
    }
    let mut padded = [0; RUN + 1];
    padded[..bytes.len()].copy_from_slice(bytes);
    pairs + usize::from(count(&padded))
}

#[inline]
fn end_head<S: Sink + ?Sized>(out: &mut S, body_length: usize) {
    out.put(b"Content-Length: ");
    // A longer body is refused with the whole message.
    write_number(out, u32::try_from(body_length).unwrap_or(u32::MAX));
    out.put(b"\r\n\r\n");
}
