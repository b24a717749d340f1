//! Writing the body, with the headers that describe it.

use arrayvec::ArrayVec;
use sip_template_syntax::chars::TOKEN;
use sip_template_syntax::table::{Container, Fact, Place, part_numbers};

use super::plan::PartWriters;
use super::{BuildError, BuildProblem, Builder, Output};
use crate::Sink;
use crate::case::exchange::Need;
use crate::sink::Scanner;

/// Two dashes and a boundary, of which the macro has proved that it has at most 70 bytes.
type Delimiter = ArrayVec<u8, 72>;

/// The identifiers below this number belong to rows.
const FIRST_BOUNDARY_ID: u16 = 0x8000;

#[derive(Clone, Copy)]
enum Body {
    Empty,
    /// One part, whose headers become the message's.
    Single(u8),
    Multipart,
    /// The body of another message.
    Copy(&'static Place),
}

// In this file, `part: Option<u8>` is the number of a part, or `None` for the message itself.
impl Builder<'_> {
    pub(super) fn body_fact(&self, fact: &Fact) -> bool {
        if let Some(place) = self.copied_body() {
            let holds = self.exchange.with_message(place, |original| match fact {
                Fact::BodyOf(wanted) => Ok(original.parts().is_ok_and(|parts| parts.iter().any(|it| it.0.is(wanted)))),
                _ => Ok(!original.body().is_empty()),
            });
            return holds == Ok(true);
        }
        let mut parts = part_numbers(self.parts).map(|part| &self.exchange.table.parts[usize::from(part)]);
        match fact {
            Fact::BodyOf(wanted) => {
                let mut types = parts.flat_map(|part| part.types);
                types.any(|(row, media_type)| self.written.has(*row) && media_type.eq_ignore_ascii_case(wanted))
            }
            Fact::Body => parts.next().is_some(),
            _ => false,
        }
    }

    /// Writes the headers that the body brings, the empty line and the body.
    pub(super) fn end_of_message(&self, out: &mut Output<'_>) -> Result<(), BuildError> {
        let has_type = self.written.has_any(self.plan.layout.body.content_types);
        let shape = self.shape()?;
        match shape {
            Body::Multipart if !has_type => {
                out.put(b"Content-Type: multipart/mixed;boundary=");
                self.boundary_parameter(None, out);
                out.put(b"\r\n");
            }
            Body::Single(part) if has_type => self.run(self.writers(part).other_headers, out)?,
            Body::Single(part) => self.part_headers(part, out)?,
            Body::Multipart | Body::Empty | Body::Copy(_) => {}
        }
        out.put(b"Content-Length: ");
        out.with_length(b"\r\n\r\n", |out| self.body_of(shape, out))
    }

    pub fn body(&self, out: &mut Output<'_>) -> Result<(), BuildError> {
        self.body_of(self.shape()?, out)
    }

    #[inline]
    fn body_of(&self, shape: Body, out: &mut Output<'_>) -> Result<(), BuildError> {
        match shape {
            Body::Empty => Ok(()),
            Body::Single(part) => self.content(part, out),
            Body::Multipart => self.multipart(None, out),
            Body::Copy(place) => {
                let body = self.exchange.with_message(place, |original| Ok(original.body()));
                body.map(|body| out.put(body)).map_err(BuildError::needs)
            }
        }
    }

    /// Without a Content-Type row, several parts or one multipart get a multipart around them.
    fn shape(&self) -> Result<Body, BuildError> {
        if let Some(place) = self.copied_body() {
            return Ok(Body::Copy(place));
        } else if self.multipart_row(None).is_some() {
            return Ok(Body::Multipart);
        }
        let (has_type, mut children) = (self.written.has_any(self.plan.layout.body.content_types), self.children(None));
        match (children.next(), children.next()) {
            (None, _) => Ok(Body::Empty),
            (Some(only), None) if has_type || self.multipart_row(Some(only)).is_none() => Ok(Body::Single(only)),
            _ if has_type => Err(BuildProblem::SeveralParts.into()),
            _ => Ok(Body::Multipart),
        }
    }

    /// The place that the whole body is copied from, if a row says so.
    pub(super) fn copied_body(&self) -> Option<&'static Place> {
        self.plan.layout.copied_body.iter().find(|(row, _)| self.written.has(*row)).map(|(_, place)| *place)
    }

    pub fn content(&self, part: u8, out: &mut Output<'_>) -> Result<(), BuildError> {
        match self.multipart_row(Some(part)) {
            Some(_) => self.multipart(Some(part), out),
            None => self.run(self.writers(part).content, out),
        }
    }

    fn multipart(&self, part: Option<u8>, out: &mut Output<'_>) -> Result<(), BuildError> {
        let (fixed, mut delimiter) = (self.multipart_row(part).flatten(), Delimiter::new());
        delimiter.extend(*b"--");
        let added = match fixed {
            Some(fixed) => delimiter.try_extend_from_slice(fixed.as_bytes()),
            None => delimiter.try_extend_from_slice(&self.drawn_boundary(part)),
        };
        debug_assert!(added.is_ok());
        self.children(part).next().ok_or(BuildProblem::NoPart)?;
        for child in self.children(part) {
            out.put(&delimiter);
            out.put(b"\r\n");
            let mut scanner = Scanner::new(&delimiter);
            let headers = |out: &mut Output<'_>| self.part_headers(child, out);
            if fixed.is_none() && self.plan.layout.parts[usize::from(child)].has_plain_headers {
                headers(out)?;
            } else {
                scanned(out, &mut scanner, headers)?;
            }
            out.put(b"\r\n");
            scanned(out, &mut scanner, |out| self.content(child, out))?;
            if scanner.has_found() {
                return Err(BuildProblem::BoundaryInPart(self.part_name(child)).into());
            }
            out.put(b"\r\n");
        }
        out.put(&delimiter);
        out.put(b"--\r\n");
        Ok(())
    }

    fn part_headers(&self, part: u8, out: &mut Output<'_>) -> Result<(), BuildError> {
        self.run(self.writers(part).content_type, out)?;
        self.run(self.writers(part).other_headers, out)
    }

    pub fn require_part(&self, part: u8) -> Result<(), BuildError> {
        if self.parts >> part & 1 == 1 { Ok(()) } else { Err(BuildError::needs(Need::Part(self.part_name(part)))) }
    }

    pub fn part_id(&self, part: u8, out: &mut Output<'_>) -> Result<(), BuildError> {
        self.require_part(part)?;
        self.run(self.writers(part).id, out)
    }

    pub(super) fn boundary_parameter(&self, part: Option<u8>, out: &mut Output<'_>) {
        match self.multipart_row(part).flatten().map(str::as_bytes) {
            None => out.put(&self.drawn_boundary(part)),
            Some(fixed) if TOKEN.spans(fixed) => out.put(fixed),
            Some(fixed) => [b"\"", fixed, b"\""].iter().for_each(|piece| out.put(piece)),
        }
    }

    #[inline]
    fn drawn_boundary(&self, part: Option<u8>) -> [u8; 16] {
        self.ids.hex(FIRST_BOUNDARY_ID + part.map_or(0, |part| u16::from(part) + 1))
    }

    /// If a written row calls this a multipart: the boundary that the row fixes, if any.
    fn multipart_row(&self, part: Option<u8>) -> Option<Option<&'static str>> {
        self.container(part).multiparts.iter().find(|(row, _)| self.written.has(*row)).map(|(_, fixed)| *fixed)
    }

    /// The parts that are written right inside.
    fn children(&self, part: Option<u8>) -> impl Iterator<Item = u8> {
        part_numbers(self.container(part).children & self.parts)
    }

    fn container(&self, part: Option<u8>) -> &'static Container {
        part.map_or(&self.plan.layout.body, |part| &self.plan.layout.parts[usize::from(part)].container)
    }

    fn writers(&self, part: u8) -> &'static PartWriters {
        &self.plan.parts[usize::from(part)]
    }

    fn part_name(&self, part: u8) -> &'static str {
        self.exchange.table.parts[usize::from(part)].name
    }
}

/// Writes to `out` and shows the same bytes to the scanner. Where no buffer holds them, they are written twice.
fn scanned(
    out: &mut Output<'_>,
    scanner: &mut Scanner<'_>,
    write: impl Fn(&mut Output<'_>) -> Result<(), BuildError>,
) -> Result<(), BuildError> {
    let start = out.length();
    write(out)?;
    match out.since(start) {
        Some(written) => scanner.put(written),
        None => write(&mut Output::to(scanner))?,
    }
    Ok(())
}
