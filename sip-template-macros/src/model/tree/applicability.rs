//! When a row applies, and what a report cites for it.

use sip_template_syntax::table::Fact;

use crate::errors::{Checked, all_ok};
use crate::logic::{Dnf, TooComplex};
use crate::model::{Citation, Field, Model, NodeId, NodeKind, RowId};
use crate::parse::RowDeclaration;

use super::{Target, TreeBuilder};

/// What a row's Cond and Rel cells say.
pub(super) struct Applicability {
    /// The conditions under which the row applies, each with whether `(o)` makes the row optional there.
    pub parts: Vec<(Dnf, bool)>,
    pub breadth: Dnf,
}

impl Applicability {
    pub fn plain(release: Dnf) -> Self {
        Self { parts: vec![(release, false)], breadth: Dnf::always() }
    }
}

impl TreeBuilder<'_, '_> {
    pub(super) fn citation(&self, written: &RowDeclaration, owners: &[RowId], depth: usize) -> Citation {
        let rows = &self.model.rows;
        let above: Vec<&Citation> =
            owners.iter().filter(|&&it| !rows[it].is_negative()).map(|&it| &rows[it].citation).collect();
        let mut conditions: Vec<&str> = above.iter().map(|citation| citation.condition.as_str()).collect();
        conditions.dedup();
        let own = written.condition.as_ref().ok().and_then(Option::as_ref).map(|cell| cell.text.clone());
        let earlier = self.open[depth].run.first().map(|&row| &rows[row].citation);
        Citation {
            condition: own
                .unwrap_or_else(|| if conditions.contains(&"") { String::new() } else { conditions.join(",") }),
            release: written
                .release
                .ok()
                .flatten()
                .unwrap_or(0)
                .max(above.iter().map(|it| it.release).min().unwrap_or(0)),
            reference: written
                .reference
                .clone()
                .or(earlier.or(above.first().copied()).map(|it| it.reference.clone()))
                .unwrap_or_default(),
        }
    }

    pub(super) fn applicability(&mut self, written: &RowDeclaration, node: NodeId) -> Checked<Applicability> {
        let Model { conditions, inputs, .. } = &mut *self.model;
        let release = written.release.ok().flatten().map_or(Dnf::always(), |number| conditions.release(number));
        let Some(cell) = written.condition.as_ref().map_err(|reported| *reported)? else {
            return Ok(Applicability::plain(release));
        };
        let resolve =
            |(term, _): &(_, _)| conditions.resolve(term, written.span, inputs.seen_from(self.level), self.errors);
        let terms = all_ok(cell.terms.iter().map(resolve))?;
        let union = |wanted: bool| {
            let chosen = terms.iter().zip(&cell.terms).filter(|(_, (_, is_optional))| *is_optional == wanted);
            chosen.map(|(term, _)| term.clone()).reduce(|all, term| all.or(&term))
        };
        let about_body = conditions.facts_where(&|fact| matches!(fact, Fact::Body | Fact::BodyOf(_)));
        let about_status = conditions.facts_where(&|fact| matches!(fact, Fact::StatusFrom(_)));
        let is_in_body = self.model.lineage(node).any(|node| self.model.nodes[node].kind == NodeKind::Body);
        if is_in_body && terms.iter().any(|term| term.variables().meets(about_body)) {
            return self.errors.fail(written.span, "a row of the body cannot depend on `body`, which such rows decide");
        }
        if terms.iter().any(|term| term.variables().meets(about_status)) {
            self.allow_status_fact(written)?;
        }
        let (demand, option) = (union(false), union(true));
        let option = option.map(|option| demand.as_ref().map_or(Ok(option.clone()), |demand| option.without(demand)));
        let applicability =
            demand.map(|demand| (Ok(demand), false)).into_iter().chain(option.map(|option| (option, true)));
        let with_release =
            |(when, is_optional): (Result<Dnf, TooComplex>, bool)| Ok((when?.and(&release)?, is_optional));
        let parts = applicability.map(with_release).collect::<Result<_, TooComplex>>();
        let breadth = terms.iter().fold(Dnf::never(), Dnf::or);
        Ok(Applicability { parts: parts.map_err(|error| self.errors.add(written.span, error))?, breadth })
    }

    /// The builder learns the status from the Status-Code rows, so these cannot depend on it.
    fn allow_status_fact(&self, written: &RowDeclaration) -> Checked<()> {
        let decides_status = match self.open.last().map(|open| &open.target) {
            Some(Ok(Target::Node(node))) => self.model.nodes[*node].kind == NodeKind::StatusLine,
            Some(Ok(Target::Field(_, spec))) => spec.field == Field::StatusCode,
            _ => false,
        };
        if self.model.child(None, &NodeKind::RequestLine).is_some() {
            self.errors.fail(written.span, "a request has no status; `status(…)` is for a template with a Status-Line")
        } else if decides_status {
            self.errors.fail(written.span, "this row cannot depend on `status(…)`, which it decides")
        } else {
            Ok(())
        }
    }
}
