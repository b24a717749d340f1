//! Computing digests and signatures anew after the bytes that they cover were edited.
//!
//! A value type needs no code for this. Its `write` runs again, and reads the edited message in place of the builder.

use alloc::vec::Vec;
use core::cell::{Cell, RefCell};
use core::ops::Range;

use sip_template_syntax::table::{Custom, RowId, RowSet};

use super::baseline::Baseline;
use super::edit::{Edit, join, range_in};
use super::outline::Outline;
use super::terms::has_value_type;
use crate::build::Output;
use crate::check::inspect::{Inspector, inspect};
use crate::value_type::draft::{Surroundings, write_within};
use crate::value_type::{Arguments, Found};
use crate::{BuildError, Message, Part, Sink};

impl Baseline<'_> {
    /// Rewrites the computed fields that fail, but not that of the row that is meant to. `None` if nothing helps.
    pub fn repair(&self, message: &[u8], broken: Option<RowId>) -> Option<Vec<u8>> {
        let mut repaired = self.repair_one(message, broken)?;
        // A digest may cover a signature. Each round leaves fewer rows failing, so this ends.
        while let Some(better) = self.repair_one(&repaired, broken) {
            repaired = better;
        }
        Some(repaired)
    }

    fn repair_one(&self, message: &[u8], broken: Option<RowId>) -> Option<Vec<u8>> {
        let (failed, rewrites) = self.rewrites(message)?;
        let table = self.case.choices.table;
        let mut needed = rewrites.into_iter().filter(|rewrite| {
            failed.iter().any(|row| Some(row) != broken && has_value_type(&table.row(row).expect, rewrite.custom))
        });
        needed.find_map(|rewrite| {
            let edited = Outline::parse(message)?.apply(&[Edit::replace(&message[rewrite.range], rewrite.with)])?;
            let (left, _) = self.rewrites(&edited)?;
            (left.iter().count() < failed.iter().count() && broken.is_none_or(|row| left.has(row))).then_some(edited)
        })
    }

    /// The rows that fail, and what each computed field would be.
    fn rewrites(&self, message: &[u8]) -> Option<(RowSet, Vec<Rewrite>)> {
        let (message, rewriter) = (Message::parse(message).ok()?, Rewriter::default());
        let failed = self.with_exchange(&message, |exchange| inspect(exchange, &message, &rewriter))?;
        Some((failed, rewriter.0.into_inner()))
    }
}

struct Rewrite {
    custom: *const Custom,
    range: Range<usize>,
    with: Vec<u8>,
}

#[derive(Default)]
struct Rewriter(RefCell<Vec<Rewrite>>);

impl Inspector for Rewriter {
    fn value_type(&self, custom: &Custom, found: &Found<'_>, _: &Arguments<'_>) {
        let (surroundings, mut with) = (Edited { found, was_read: Cell::new(false) }, Vec::new());
        let written = write_within(&surroundings, found.checker.exchange, custom, &mut Output::to(&mut with));
        // What does not follow from the message around it has no reason to change with it.
        if written.is_ok()
            && surroundings.was_read.get()
            && let Some(range) = range_in(found.message().as_bytes(), found.bytes())
        {
            let is_quoted = found.header_value().is_some() && found.bytes().starts_with(b"\"");
            let with = if is_quoted { join!("\"", with, "\"") } else { with };
            self.0.borrow_mut().push(Rewrite { custom, range, with });
        }
    }
}

const LACKING: &str = "the edited message lacks what its value type reads";

/// The edited message, as seen from one of its fields.
struct Edited<'f, 'a> {
    found: &'f Found<'a>,
    was_read: Cell<bool>,
}

impl<'a> Edited<'_, 'a> {
    fn put(&self, bytes: Option<impl AsRef<[u8]>>, out: &mut Output<'_>) -> Result<(), BuildError> {
        self.was_read.set(true);
        let bytes = bytes.ok_or(BuildError::unfit(None, LACKING))?;
        out.put(bytes.as_ref());
        Ok(())
    }

    fn part(&self, part: u8) -> Option<Part<'a>> {
        self.found.checker.assigned_part(part).copied().map(Part)
    }
}

impl Surroundings for Edited<'_, '_> {
    fn has_parameter(&self, name: &str) -> bool {
        self.found.header_value().is_some_and(|value| value.param(name).is_some())
    }

    fn parameter(&self, name: &str, out: &mut Output<'_>) -> Result<(), BuildError> {
        let text = self.found.header_value().and_then(|value| value.param(name));
        self.put(text.map(|text| text.bytes().collect::<Vec<_>>()), out)
    }

    fn method(&self, out: &mut Output<'_>) -> Result<(), BuildError> {
        self.put(self.found.message().method(), out)
    }

    fn status(&self) -> Result<u16, BuildError> {
        self.was_read.set(true);
        self.found.message().status().ok_or(BuildError::unfit(None, LACKING))
    }

    fn body(&self, out: &mut Output<'_>) -> Result<(), BuildError> {
        self.put(Some(self.found.message().body()), out)
    }

    fn part_id(&self, part: u8, out: &mut Output<'_>) -> Result<(), BuildError> {
        self.put(self.part(part).and_then(|part| part.content_id()), out)
    }

    fn part_content(&self, part: u8, out: &mut Output<'_>) -> Result<(), BuildError> {
        self.put(self.part(part).map(|part| part.content()), out)
    }
}
