//! Writing a message: choosing the rows, then running the template's code.

mod body;
mod case;
mod error;
pub(crate) mod escape;
mod ids;
mod output;
pub(crate) mod plan;
pub(crate) mod sink;
mod writer;

use sip_template_syntax::limits;
use sip_template_syntax::logic::Bits;
use sip_template_syntax::table::{Fact, PartLayout, RowSet};

use self::error::BuildProblem;
pub use self::error::{BuildError, BuildErrorKind};
pub use self::ids::Ids;
use self::ids::MessageIds;
pub(crate) use self::output::Output;
use self::plan::Plan;
pub use self::sink::Sink;
pub use self::writer::Writer;
use crate::case::Choices;
use crate::case::exchange::{Exchange, Need};
use crate::case::inputs::InputsRef;
use crate::input::Value;

pub(crate) struct Builder<'a> {
    pub exchange: &'a Exchange<'a>,
    pub plan: &'static Plan,
    pub written: RowSet,
    /// The parts that are written, as bits.
    parts: u32,
    ids: MessageIds,
}

/// A build that fails leaves `ids` as they were, so that a second try gives the same message.
fn with_builder(
    choices: &Choices<'_>,
    own: InputsRef<'_>,
    ids: &mut Ids,
    then: impl FnOnce(&Builder<'_>) -> Result<usize, BuildError>,
) -> Result<usize, BuildError> {
    let plan = choices.template.plan.as_ref().ok_or(BuildProblem::CheckOnly(choices.table.name))?;
    Exchange::open(choices, own, |exchange| {
        let mut advanced = ids.clone();
        let mut builder = Builder { exchange, plan, written: RowSet::EMPTY, parts: 0, ids: advanced.draw() };
        builder.choose_rows()?;
        then(&builder).inspect(|_| *ids = advanced)
    })?
}

impl Builder<'_> {
    /// Writes the message and returns its length, unless that is more than `available`.
    fn message(&self, out: &mut Output<'_>, available: usize) -> Result<usize, BuildError> {
        self.run(self.plan.head, out)?;
        self.end_of_message(out)?;
        match out.length() {
            needed if needed > limits::MESSAGE_BYTES => Err(BuildProblem::TooLong(needed).into()),
            needed if needed > available => Err(BuildProblem::TooSmall { needed, available }.into()),
            needed => Ok(needed),
        }
    }

    fn choose_rows(&mut self) -> Result<(), BuildError> {
        let facts = self.exchange.table.facts;
        if self.plan.layout.needs_transport
            && let Some(need) = self.exchange.missing_transport()
        {
            return Err(BuildError::needs(need));
        }
        if self.exchange.request.is_none() && facts.iter().any(|fact| matches!(fact, Fact::Request(_))) {
            return Err(BuildError::needs(Need::Request));
        }
        self.find_rows(self.exchange.state(|_| false));
        let is_written = |part: &PartLayout| u32::from(self.written.has_any(part.presence));
        self.parts = self.plan.layout.parts.iter().rev().fold(0, |bits, part| bits << 1 | is_written(part));
        // Which parts there are never depends on a fact about the body, so a second round settles the rest.
        if facts.iter().any(|fact| matches!(fact, Fact::Body | Fact::BodyOf(_))) {
            self.find_rows(self.exchange.state(|fact| self.body_fact(fact)));
        }
        Ok(())
    }

    /// The rows that count are written, less the optional ones whose inputs were not given.
    fn find_rows(&mut self, state: Bits) {
        let (exchange, written) = (self.exchange, &mut self.written);
        *written = exchange.table.guards.active_rows(state);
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
    }
}
