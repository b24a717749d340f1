//! Rows that depend on parts which cannot be seen. What is malformed fails them, and what is not implemented leaves
//! them unchecked.

use sip_template_syntax::table::{Expect, Fact, Field, Presence, RowId, RowSet};
use sip_template_syntax::text;

use crate::check::{Checker, Detail};
use crate::message::UnknownParts;

impl UnknownParts<'_> {
    /// Hands `tell` the bytes at fault and what a row that depends on the parts has to say.
    #[cold]
    pub(crate) fn explain<R>(self, tell: impl FnOnce(&[u8], Detail<'_>) -> R) -> R {
        match self {
            Self::Malformed(error) => {
                tell(error.at, Detail::Wrong(format_args!("a body that cannot be read: {error}")))
            }
            Self::PastLimit(error) => tell(error.at, Detail::Undecided(format_args!("the body has {error}"))),
            Self::Encoded(name) => tell(
                name,
                Detail::Undecided(format_args!("parts are encoded with {}, which is not undone", text::verbatim(name))),
            ),
        }
    }
}

impl Checker<'_, '_> {
    pub(super) fn depends_on(&self, row: RowId, unknown: UnknownParts<'_>) {
        self.record(row, unknown.explain(|at, detail| self.reporter(row).report(at, detail)));
    }

    /// A fact `body("type")` that is false may be true of a part that cannot be seen. This marks the rows that would
    /// then count or cease to, and returns the rows that count either way. `rows_if` gives the rows that count if the
    /// facts that it is told of were true as well.
    #[cold]
    pub(in crate::check) fn doubt_body_facts(
        &self,
        unknown: UnknownParts<'_>,
        rows_if: impl Fn(&dyn Fn(&Fact) -> bool) -> RowSet,
    ) -> RowSet {
        let is_about_parts = |fact: &Fact| matches!(fact, Fact::BodyOf(_));
        let facts = self.exchange.table.facts.iter().filter(|fact| is_about_parts(fact));
        let mut doubtful = RowSet::EMPTY;
        for other in facts.map(|fact| rows_if(&|it| it == fact)).chain([rows_if(&is_about_parts)]) {
            let differing =
                other.iter().chain(self.active.iter()).filter(|&row| other.has(row) != self.active.has(row));
            differing.for_each(|row| doubtful.insert(row));
        }
        let mut certain = *self.active;
        doubtful.iter().for_each(|row| certain.remove(row));
        // As for a header that is malformed, one finding stands for all rows of a header.
        let mut marked = None;
        for row in doubtful.iter().filter(|&row| self.asks_something(row)) {
            if marked.replace(self.row(row).header) != Some(self.row(row).header) {
                self.depends_on(row, unknown);
            }
        }
        certain
    }

    fn asks_something(&self, row: RowId) -> bool {
        let row = self.row(row);
        !matches!(row.expect, Expect::Nothing)
            && !matches!(row.field, Field::Presence(Presence::Optional | Presence::IfDemanded))
    }
}
