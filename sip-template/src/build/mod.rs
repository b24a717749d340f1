//! Writing a message: choosing the rows, then running the template's code.

mod body;
mod case;
mod copy;
mod error;
pub(crate) mod escape;
mod ids;
mod output;
pub(crate) mod plan;
mod rows;
mod writer;

use sip_template_syntax::limits;
use sip_template_syntax::logic::Bits;
use sip_template_syntax::table::RowSet;

use self::error::BuildProblem;
pub use self::error::{BuildError, BuildErrorKind};
pub use self::ids::Ids;
use self::ids::MessageIds;
pub(crate) use self::output::Output;
use self::plan::Plan;
pub use self::writer::Writer;
use crate::case::Choices;
use crate::case::exchange::Exchange;
use crate::case::inputs::InputsRef;

pub(crate) struct Builder<'a> {
    pub exchange: &'a Exchange<'a>,
    pub plan: &'static Plan,
    /// The conditions, the release and the facts that hold.
    state: Bits,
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
    let (mut advanced, mut length) = (ids.clone(), 0);
    Exchange::open(choices, own, |exchange| {
        let (state, written) = (Bits::NONE, RowSet::EMPTY);
        let mut builder = Builder { exchange, plan, state, written, parts: 0, ids: advanced.draw() };
        builder.choose_rows()?;
        length = then(&builder)?;
        Ok::<(), BuildError>(())
    })??;
    *ids = advanced;
    Ok(length)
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
}
