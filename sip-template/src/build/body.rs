//! Writing the body, with the headers that describe it.

use sip_template_syntax::chars::TOKEN;

use super::escape::write_number;
use super::plan::{PartPlan, Scope};
use super::sink::Scanner;
use super::{BuildError, Builder, Obstacle, Output, Sink};
use crate::case::exchange::Need;
use sip_template_syntax::table::{Fact, part_numbers};

/// What stands between the parts of a multipart.
#[derive(Clone, Copy)]
pub(super) enum Boundary {
    Fixed(&'static [u8]),
    Fresh(u128),
}

impl Boundary {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write(&self, out: &mut Output<'_>) {
        match self {
            Self::Fixed(bytes) => out.put(bytes),
            Self::Fresh(digits) => out.put_sixteen(*digits),
        }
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

    pub fn part_id(&self, part: u8, out: &mut Output<'_>) -> Result<(), BuildError> {
        self.require_part(part)?;
        self.run(self.part(part).id, out)
    }

    #[inline]
    fn scope(&self, part: Option<u8>) -> &'static Scope {
        part.map_or(&self.plan.body, |part| &self.part(part).scope)
    }

    /// The parts that are written right inside this one or the message, as bits.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn children(&self, part: Option<u8>) -> u32 {
        self.scope(part).children & self.parts
    }

    /// `None` unless a row says that this part or the message is a multipart.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn declared_boundary(&self, part: Option<u8>) -> Option<Boundary> {
        let (_, fixed) = self.scope(part).multiparts.iter().find(|(row, _)| self.written.has(*row))?;
        Some(fixed.map_or_else(|| self.fresh_boundary(part), |fixed| Boundary::Fixed(fixed.as_bytes())))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn fresh_boundary(&self, part: Option<u8>) -> Boundary {
        Boundary::Fresh(self.ids.hex(FIRST_BOUNDARY_SLOT + part.map_or(0, |part| u16::from(part) + 1)))
    }

    pub(super) fn boundary_parameter(&self, part: Option<u8>, out: &mut Output<'_>) {
        let declared = if part.is_none() { self.boundary } else { self.declared_boundary(part) };
        match declared.unwrap_or_else(|| self.fresh_boundary(part)) {
            Boundary::Fixed(bytes) if !TOKEN.spans(bytes) => [b"\"", bytes, b"\""].iter().for_each(|it| out.put(it)),
            boundary => boundary.write(out),
        }
    }

    /// Writes the last headers, the empty line and the body.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn body(&self, out: &mut Output<'_>) -> Result<(), BuildError> {
        match &self.boundary {
            Some(boundary) => self.multipart_body(boundary, out),
            None => self.undeclared_body(out),
        }
    }

    /// A body that no row calls a multipart.
    #[inline(never)]
    fn undeclared_body(&self, out: &mut Output<'_>) -> Result<(), BuildError> {
        let (is_typed, mut children) = (self.written.has_any(self.plan.body.typed), part_numbers(self.children(None)));
        let Some(first) = children.next() else {
            end_head(out, 0);
            return Ok(());
        };
        let has_several = children.next().is_some();
        if !is_typed && (has_several || self.declared_boundary(Some(first)).is_some()) {
            out.put(b"Content-Type: multipart/mixed;boundary=");
            self.boundary_parameter(None, out);
            out.put(b"\r\n");
            return self.multipart_body(&self.fresh_boundary(None), out);
        }
        if has_several {
            return Err(BuildError(Obstacle::SeveralParts));
        }
        self.run(if is_typed { self.part(first).untyped_headers } else { self.part(first).headers }, out)?;
        let mut counter = Output::new(&mut []);
        self.content(first, &mut counter)?;
        end_head(out, counter.length());
        self.content(first, out)
    }

    /// Ends the head and writes the message's multipart. In a buffer it is written first and looked at afterwards.
    /// Anywhere else, and if that look raises a doubt, a dry run comes first.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn multipart_body(&self, boundary: &Boundary, out: &mut Output<'_>) -> Result<(), BuildError> {
        const LIKELY_DIGITS: usize = 3;
        const GAP: usize = "Content-Length: \r\n\r\n".len() + LIKELY_DIGITS;
        if let Some(room) = out.free.get_mut(GAP..) {
            let mut body = Output::new(room);
            self.multipart(None, boundary, &mut body)?;
            let (length, parts) = (body.length(), self.children(None).count_ones() as usize);
            let digits =
                if (100..1000).contains(&length) { LIKELY_DIGITS } else { length.max(1).ilog10() as usize + 1 };
            // Each delimiter has its two dashes, and the last two more. With no others, no part holds the boundary.
            let is_clean = parts > 0 && room.get(..length).is_some_and(|body| dash_pairs(body) == parts + 2);
            let start = GAP + digits - LIKELY_DIGITS;
            if is_clean && start + length <= out.free.len() {
                if start != GAP {
                    out.free.copy_within(GAP..GAP + length, start);
                }
                end_head(out, length);
                out.skip(length);
                return Ok(());
            }
        }
        end_head(out, self.measure(None, boundary)?);
        self.multipart(None, boundary, out)
    }

    /// The length of a multipart, once no part proves to hold its boundary.
    #[inline(never)]
    fn measure(&self, scope: Option<u8>, boundary: &Boundary) -> Result<usize, BuildError> {
        let (mut dashes, mut length) = ([b'-'; 72], 0);
        let mut after_dashes = Output::new(&mut dashes[2..]);
        boundary.write(&mut after_dashes);
        let delimiter = ..2 + after_dashes.length();
        let delimiter = &dashes[delimiter];
        for part in part_numbers(self.children(scope)) {
            let mut scanner = Scanner::new(delimiter);
            let mut out = Output::to(&mut scanner);
            self.whole_part(part, &mut out)?;
            length += delimiter.len() + "\r\n".len() + out.length() + "\r\n".len();
            if scanner.has_found() {
                return Err(BuildError(Obstacle::BoundaryInPart(self.exchange.table.parts[usize::from(part)].name)));
            }
        }
        if length == 0 { Err(BuildError(Obstacle::NoPart)) } else { Ok(length + delimiter.len() + "--\r\n".len()) }
    }

    fn multipart(&self, scope: Option<u8>, boundary: &Boundary, out: &mut Output<'_>) -> Result<(), BuildError> {
        out.put(b"--");
        for part in part_numbers(self.children(scope)) {
            boundary.write(out);
            out.put(b"\r\n");
            self.whole_part(part, out)?;
            out.put(b"\r\n--");
        }
        boundary.write(out);
        out.put(b"--\r\n");
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn whole_part(&self, part: u8, out: &mut Output<'_>) -> Result<(), BuildError> {
        self.run(self.part(part).headers, out)?;
        out.put(b"\r\n");
        self.content(part, out)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn content(&self, part: u8, out: &mut Output<'_>) -> Result<(), BuildError> {
        match self.declared_boundary(Some(part)) {
            None => self.run(self.part(part).content, out),
            Some(boundary) => {
                self.measure(Some(part), &boundary)?;
                self.multipart(Some(part), &boundary, out)
            }
        }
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
fn end_head(out: &mut Output<'_>, body_length: usize) {
    out.put(b"Content-Length: ");
    // A longer body is refused with the whole message.
    write_number(out, u32::try_from(body_length).unwrap_or(u32::MAX));
    out.put(b"\r\n\r\n");
}
