//! Choosing the rows that are written, though some depend on facts about the very message that they make.

use arrayvec::ArrayVec;
use sip_template_syntax::header::Header;
use sip_template_syntax::logic::{Bits, FIRST_RELEASE, FIRST_TABLE_FACT};
use sip_template_syntax::table::{Fact, PartLayout, RowSet};
use sip_template_syntax::{chars, limits};

use super::error::BuildProblem;
use super::{BuildError, Builder, Output};
use crate::Sink;
use crate::case::exchange::Need;
use crate::case::facts::count_in_line;
use crate::input::Value;

impl Builder<'_> {
    pub(super) fn choose_rows(&mut self) -> Result<(), BuildError> {
        let facts = self.exchange.table.facts;
        if self.plan.layout.needs_transport
            && let Some(need) = self.exchange.missing_transport()
        {
            return Err(BuildError::needs(need));
        }
        if self.exchange.request.is_none() && facts.iter().any(|fact| matches!(fact, Fact::Request(_))) {
            return Err(BuildError::needs(Need::Request));
        }
        self.state = self.exchange.state(|_| false);
        self.find_rows();
        if facts.iter().any(Fact::is_about_message) { self.settle_facts() } else { Ok(()) }
    }

    /// Corrects the facts about the message, which start as false, until the rows bear them out.
    #[inline(never)]
    fn settle_facts(&mut self) -> Result<(), BuildError> {
        for _ in 0..=2 * self.exchange.table.facts.len() {
            let wrong = self.wrong_facts()?;
            if wrong.is_empty() {
                return Ok(());
            }
            self.state = self.state.without(wrong).or(wrong.without(self.state));
            self.find_rows();
        }
        Err(BuildProblem::Contradiction.into())
    }

    /// The rows that count are written, less the optional ones whose inputs were not given.
    fn find_rows(&mut self) {
        let (exchange, written) = (self.exchange, &mut self.written);
        *written = RowSet::EMPTY;
        exchange.table.guards.add_active_rows(self.state, written);
        for optional in self.plan.layout.optional {
            if !written.has(optional.row) || written.has_any(optional.links) {
                continue;
            }
            let mut inputs =
                optional.members.iter().filter(|(row, _)| written.has(*row)).flat_map(|(_, inputs)| *inputs);
            let is_wanted = inputs.clone().any(|input| exchange.is_given(*input));
            if !is_wanted || inputs.any(|input| matches!(exchange.input(*input), Value::Missing)) {
                optional.members.iter().for_each(|(row, _)| written.remove(*row));
            }
        }
        let is_written = |part: &PartLayout| u32::from(self.written.has_any(part.presence));
        self.parts = self.plan.layout.parts.iter().rev().fold(0, |bits, part| bits << 1 | is_written(part));
    }

    /// The facts to turn round next. Those about headers go one at a time, so that of two rows which each stand in
    /// for the other, one stays.
    fn wrong_facts(&self) -> Result<Bits, BuildError> {
        let facts = self.exchange.table.facts;
        let is_assumed = |number: usize| self.state.meets(Bits::one(FIRST_TABLE_FACT + number));
        let (mut wrong, mut status) = (Bits::NONE, None);
        for (number, fact) in facts.iter().enumerate() {
            let holds = match fact {
                Fact::Body | Fact::BodyOf(_) => self.body_fact(fact),
                Fact::StatusFrom(least) => *status.get_or_insert_with(|| self.status().ok()) >= Some(*least),
                _ => continue,
            };
            if holds != is_assumed(number) {
                wrong = wrong.or(Bits::one(FIRST_TABLE_FACT + number));
            }
        }
        if !wrong.is_empty() || !facts.iter().any(|fact| matches!(fact, Fact::Has(_))) {
            return Ok(wrong);
        }
        let counts = self.count_headers()?;
        let is_wrong = |(number, fact): (usize, &Fact)| matches!(fact, Fact::Has(fact) if (counts[number] >= fact.count) != is_assumed(number));
        Ok(facts
            .iter()
            .enumerate()
            .position(is_wrong)
            .map_or(Bits::NONE, |number| Bits::one(FIRST_TABLE_FACT + number)))
    }

    /// Writes the message to nowhere, and counts for each fact the values that it is about.
    fn count_headers(&self) -> Result<Counts, BuildError> {
        let mut counter = HeaderCounter::new(self.exchange.table.facts);
        // An error of a row that stays comes again when the message is written for real.
        let _ = self.run(self.plan.head, &mut Output::to(&mut counter));
        let _ = self.end_of_message(&mut Output::to(&mut counter));
        counter.end_line();
        counter.counts
    }

    /// The status code that is being written.
    pub fn status(&self) -> Result<u16, BuildError> {
        let mut digits = [0; 3];
        self.run(self.plan.method_or_status, &mut Output::new(&mut digits))?;
        let status = chars::decimal(&digits).filter(|_| !self.exchange.table.is_request);
        status.map(|status| status as u16).ok_or(BuildError::unfit(None, "a request has no status code"))
    }
}

type Counts = [u8; FIRST_RELEASE - FIRST_TABLE_FACT];

/// A sink that reads the header lines as they go by.
struct HeaderCounter {
    facts: &'static [Fact],
    counts: Result<Counts, BuildError>,
    /// The start of the current line, with its folds.
    line: ArrayVec<u8, { limits::PATTERN_BYTES }>,
    previous: u8,
    is_in_body: bool,
}

impl HeaderCounter {
    fn new(facts: &'static [Fact]) -> Self {
        let counts = Ok([0; FIRST_RELEASE - FIRST_TABLE_FACT]);
        Self { facts, counts, line: ArrayVec::new(), previous: 0, is_in_body: false }
    }

    fn end_line(&mut self) {
        self.is_in_body |= self.line[..] == *b"\r\n";
        let (name, value) = chars::split_once(&self.line, b':').unwrap_or_default();
        let (name, header) = (chars::trim(name), Header::named(chars::trim(name)));
        for (number, fact) in self.facts.iter().enumerate() {
            let (Fact::Has(fact), Ok(counts)) = (fact, &mut self.counts) else { continue };
            if fact.header != header || header == Header::Extension && !name.eq_ignore_ascii_case(fact.name.as_bytes())
            {
                continue;
            }
            let count = count_in_line(fact, value.trim_ascii_end());
            counts[number] = counts[number].saturating_add(count.try_into().unwrap_or(u8::MAX));
            if self.line.is_full() && fact.field.is_some() {
                self.counts = Err(BuildProblem::LongLine(fact.name).into());
            }
        }
        self.line.clear();
    }
}

impl Sink for HeaderCounter {
    fn put(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            if self.previous == b'\n' && !matches!(byte, b' ' | b'\t') {
                self.end_line();
            }
            if self.is_in_body {
                return;
            }
            self.previous = byte;
            // A full line is noticed at its end.
            let _ = self.line.try_push(byte);
        }
    }
}
