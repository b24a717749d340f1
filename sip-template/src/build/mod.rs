//! Writing a message from a table's plan.

mod body;
mod case;
mod error;
pub(crate) mod escape;
mod ids;
mod output;
pub(crate) mod plan;
pub(crate) mod sink;
mod steps;

use core::cell::Cell;

use sip_template_syntax::limits;
use sip_template_syntax::logic::Bits;

use self::body::Boundary;
pub use self::error::BuildError;
pub(crate) use self::error::Obstacle;
pub use self::ids::Ids;
use self::ids::MessageIds;
pub(crate) use self::output::Output;
use self::plan::{PartPlan, Plan};
pub use self::sink::Sink;
use crate::case::Choices;
use crate::case::exchange::{Exchange, Need};
use crate::case::inputs::InputsRef;
use crate::input::Value;
use sip_template_syntax::table::{Fact, RowSet};

pub(crate) fn into_slice<'b>(
    choices: &Choices<'_>,
    own: InputsRef<'_>,
    ids: &mut Ids,
    buffer: &'b mut [u8],
) -> Result<&'b [u8], BuildError> {
    let length = with_builder(choices, own, ids, |builder| {
        let mut out = Output::new(buffer);
        builder.message(&mut out)?;
        fits(out.length(), buffer.len())
    })?;
    Ok(&buffer[..length])
}

pub(crate) fn into_sink(
    choices: &Choices<'_>,
    own: InputsRef<'_>,
    ids: &mut Ids,
    out: &mut dyn Sink,
) -> Result<usize, BuildError> {
    with_builder(choices, own, ids, |builder| {
        let length = builder.length(out.room())?;
        builder.message(&mut Output::to(out)).map(|()| length)
    })
}

pub(crate) fn length(choices: &Choices<'_>, own: InputsRef<'_>) -> Result<usize, BuildError> {
    with_builder(choices, own, &mut Ids::seeded(0), |builder| builder.length(usize::MAX))
}

/// A build that fails leaves `ids` as they were, so that a second try gives the same message.
#[inline]
fn with_builder(
    choices: &Choices<'_>,
    own: InputsRef<'_>,
    ids: &mut Ids,
    then: impl FnOnce(&Builder<'_>) -> Result<usize, BuildError>,
) -> Result<usize, BuildError> {
    let plan = choices.template.plan.as_ref().ok_or(BuildError(Obstacle::ChecksOnly(choices.table.name)))?;
    Exchange::open(choices, own, |exchange| {
        let mut advanced = ids.clone();
        let (written, list) = (RowSet::EMPTY, Cell::new(None));
        let mut builder = Builder { exchange, plan, written, parts: 0, ids: advanced.draw(), boundary: None, list };
        builder.choose_rows()?;
        builder.boundary = builder.declared_boundary(None);
        then(&builder).inspect(|_| *ids = advanced)
    })?
}

#[inline]
fn fits(needed: usize, available: usize) -> Result<usize, BuildError> {
    match needed {
        _ if needed > limits::MESSAGE_BYTES => Err(BuildError(Obstacle::TooLong(needed))),
        _ if needed > available => Err(BuildError(Obstacle::TooSmall { needed, available })),
        _ => Ok(needed),
    }
}

pub(crate) struct Builder<'a> {
    pub exchange: &'a Exchange<'a>,
    pub plan: &'static Plan,
    pub written: RowSet,
    /// The parts that are written, as bits.
    parts: u32,
    pub ids: MessageIds,
    /// That of the message, if a row calls it a multipart.
    boundary: Option<Boundary>,
    /// The start of a list header that has no item yet.
    list: Cell<Option<&'static str>>,
}

impl Builder<'_> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn choose_rows(&mut self) -> Result<(), BuildError> {
        let facts = self.exchange.table.facts;
        if self.plan.needs_transport
            && let Some(need) = self.exchange.missing_transport()
        {
            return Err(BuildError(Obstacle::Needs(None, need)));
        }
        if self.exchange.request.is_none() && facts.iter().any(|fact| matches!(fact, Fact::Request(_))) {
            return Err(BuildError(Obstacle::Needs(None, Need::Request)));
        }
        self.find_rows(self.exchange.state(|_| false));
        let is_written = |part: &PartPlan| u32::from(self.written.has_any(part.presence));
        self.parts = self.plan.parts.iter().rev().fold(0, |bits, part| bits << 1 | is_written(part));
        // Which parts there are never depends on a fact about the body, so a second round settles the rest.
        if facts.iter().any(|fact| matches!(fact, Fact::Body | Fact::BodyOf(_))) {
            self.find_rows(self.exchange.state(|fact| self.body_fact(fact)));
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn find_rows(&mut self, state: Bits) {
        self.written = self.exchange.table.guards.active_rows(state);
        if !self.plan.optional.is_empty() {
            self.drop_optional_rows();
        }
    }

    #[inline(never)]
    fn drop_optional_rows(&mut self) {
        let written = &mut self.written;
        for optional in self.plan.optional {
            if !written.has(optional.row) || written.has_any(optional.links) {
                continue;
            }
            let inputs = optional.members.iter().filter(|(row, _)| written.has(*row)).fold(0, |all, (_, it)| all | it);
            let is_missing =
                |index: u8| inputs >> index & 1 == 1 && matches!(self.exchange.input(index), Value::Missing);
            if inputs & self.exchange.given() == 0 || (0..limits::INPUTS as u8).any(is_missing) {
                optional.members.iter().for_each(|(row, _)| written.remove(*row));
            }
        }
    }

    fn length(&self, available: usize) -> Result<usize, BuildError> {
        let mut counter = Output::new(&mut []);
        self.message(&mut counter)?;
        fits(counter.length(), available)
    }

    #[inline]
    fn message(&self, out: &mut Output<'_>) -> Result<(), BuildError> {
        self.run(self.plan.head, out)?;
        self.body(out)
    }
}
