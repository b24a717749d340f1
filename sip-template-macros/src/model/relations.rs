//! Relations as the solver's rules, and that they do not contradict each other.

use sip_template_syntax::logic::{self, Bits, Cube, Rule};

use super::conditions::{Condition, Conditions, RelationRules, to_dnf};
use crate::errors::{Checked, Errors, all_ok};
use crate::logic::{KnownStates, TooComplex};
use crate::parse::{Expr, Relation, RelationKind};

impl Conditions {
    /// Adds a relation, unless it contradicts those before it.
    pub(super) fn add_relation(
        &mut self,
        relation: &Relation,
        level: usize,
        known_states: &mut KnownStates,
        errors: &Errors,
    ) -> Checked<()> {
        let (rules, words) = match &relation.kind {
            RelationKind::Count { conditions, at_least_one, at_most_one } => {
                let numbers = all_ok(conditions.iter().map(|name| self.variable(name, errors)))?;
                let set = numbers.iter().fold(Bits::NONE, |set, &number| set.or(Bits::one(number)));
                if let Some(again) = (1..numbers.len()).find(|&at| numbers[..at].contains(&numbers[at])) {
                    let again = &conditions[again];
                    return errors.fail(again, format!("`{again}` is in this list already"));
                }
                let rules = [
                    at_least_one.then_some(Rule::Never(Cube { yes: Bits::NONE, no: set })),
                    at_most_one.then_some(Rule::AtMostOne(set)),
                ];
                let names: Vec<String> = numbers.iter().map(|&number| self.titled(number)).collect();
                let (count, verb) = match (at_least_one, at_most_one) {
                    (true, true) => ("exactly", "must"),
                    (true, false) => ("at least", "must"),
                    _ => ("at most", "may"),
                };
                (
                    rules.into_iter().flatten().collect::<Vec<_>>(),
                    format!("{count} one of {} {verb} hold", names.join(", ")),
                )
            }
            RelationKind::Implies(premise, conclusion) => {
                let atom = &mut |expr: &Expr| match expr {
                    Expr::Name(name) => self.variable(name, errors),
                    _ => errors.fail(relation.span, "a relation speaks of conditions only"),
                };
                let (premise, breach) = (to_dnf(premise, true, atom), to_dnf(conclusion, false, atom));
                let (premise, breach) = (premise?, breach?);
                let forbidden = premise.and_then(|premise| premise.and(&breach?));
                let forbidden = forbidden.map_err(|TooComplex| errors.add(relation.span, TooComplex))?;
                (forbidden.cubes().iter().copied().map(Rule::Never).collect::<Vec<_>>(), relation.text.clone())
            }
        };
        known_states.add_rules(&rules);
        self.relations.push(RelationRules { rules, words, level });
        if let Some(complaint) = self.contradiction(level, known_states) {
            self.relations.pop();
            *known_states = KnownStates::new(
                &self.relations.iter().flat_map(|relation| relation.rules.clone()).collect::<Vec<_>>(),
            );
            return errors.fail(relation.span, complaint);
        }
        Ok(())
    }

    /// Words for what the last relation makes impossible, which is every selection or a condition of this level.
    fn contradiction(&self, level: usize, known_states: &mut KnownStates) -> Option<String> {
        let with = |number| Cube { yes: Bits::one(number), no: Bits::NONE };
        let declared = Bits(u128::MAX.checked_shr(128 - self.all.len() as u32).unwrap_or(0), 0);
        let unseen = declared.without(known_states.possible().unwrap_or(Bits::NONE));
        let mut can_hold = |known: Cube| {
            if known_states.possible().is_some_and(|possible| known.yes.within(possible)) {
                return true;
            }
            let state = known_states.near(known, &[]).or_else(|| logic::solve(known_states.rules(), known));
            state.inspect(|&state| known_states.remember(state)).is_some()
        };
        let dead = match can_hold(Cube::ALWAYS) {
            true => Some(unseen.iter().find(|&it| self.all[it].level == level && !can_hold(with(it)))?),
            false => None,
        };
        let rules_of = |relations: &[&RelationRules]| {
            relations.iter().flat_map(|relation| relation.rules.iter().copied()).collect::<Vec<_>>()
        };
        let mut relations: Vec<&RelationRules> = self.relations.iter().collect();
        // Leaves out each earlier relation that plays no part.
        for index in (0..relations.len() - 1).rev() {
            let relation = relations.remove(index);
            if logic::solve(&rules_of(&relations), dead.map_or(Cube::ALWAYS, with)).is_some() {
                relations.insert(index, relation);
            }
        }
        let others: Vec<String> =
            relations[..relations.len() - 1].iter().map(|relation| format!("`{}`", relation.words)).collect();
        let against = if others.is_empty() { "itself".to_string() } else { others.join(" and ") };
        let outcome = dead
            .map_or("no selection is legal".to_string(), |number| format!("{} can never hold", self.all[number].id));
        Some(format!("this relation contradicts {against}: {outcome}; remove or mend one of them"))
    }

    /// A condition's identifier with its name, such as `A4 (Initial)`.
    fn titled(&self, number: usize) -> String {
        let Condition { id, name, .. } = &self.all[number];
        name.as_ref().map_or(id.to_string(), |name| format!("{id} ({name})"))
    }
}
