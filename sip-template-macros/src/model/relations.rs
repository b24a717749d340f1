//! Relations as the solver's rules, and that they do not contradict each other.

use sip_template_syntax::logic::{self, Bits, Cube, Rule};

use super::conditions::{Condition, Conditions, Law, to_dnf};
use crate::errors::{Checked, Errors};
use crate::list::{Listing, all_ok};
use crate::parse::{Expr, Relation, RelationKind};
use crate::prove::{Examples, TooComplex};

impl Conditions {
    /// Adds a relation, unless it contradicts those before it.
    pub(super) fn enact(
        &mut self,
        relation: &Relation,
        level: usize,
        examples: &mut Examples,
        errors: &Errors,
    ) -> Checked<()> {
        let (rules, words) = match &relation.kind {
            RelationKind::Count { conditions, at_least_one, at_most_one } => {
                let numbers: Vec<Checked<usize>> = conditions.iter().map(|name| self.variable(name, errors)).listed();
                let numbers = all_ok(numbers)?;
                let set = numbers.iter().fold(Bits::NONE, |set, &number| set.or(Bits::one(number)));
                if let Some(again) = (1..numbers.len()).find(|&at| numbers[..at].contains(&numbers[at])) {
                    let again = &conditions[again];
                    return errors.fail(again, format!("`{again}` is in this list already"));
                }
                let rules = [
                    at_least_one.then_some(Rule::Never(Cube { yes: Bits::NONE, no: set })),
                    at_most_one.then_some(Rule::AtMostOne(set)),
                ];
                let names: Vec<String> = numbers.iter().map(|&number| self.titled(number)).listed();
                let (count, verb) = match (at_least_one, at_most_one) {
                    (true, true) => ("exactly", "must"),
                    (true, false) => ("at least", "must"),
                    _ => ("at most", "may"),
                };
                (rules.into_iter().flatten().listed(), format!("{count} one of {} {verb} hold", names.join(", ")))
            }
            RelationKind::Implies(premise, conclusion) => {
                let atom = &mut |expr: &Expr| match expr {
                    Expr::Name(name) => self.variable(name, errors),
                    _ => errors.fail(relation.spot, "a relation speaks of conditions only"),
                };
                let (premise, breach) = (to_dnf(premise, true, atom), to_dnf(conclusion, false, atom));
                let (premise, breach) = (premise?, breach?);
                let forbidden = premise.and_then(|premise| premise.and(&breach?));
                let forbidden = forbidden.map_err(|TooComplex| errors.add(relation.spot, TooComplex))?;
                (forbidden.cubes().iter().copied().map(Rule::Never).listed(), relation.text.clone())
            }
        };
        examples.add_rules(&rules);
        self.laws.push(Law { rules, words, level });
        if let Some(complaint) = self.contradiction(level, examples) {
            self.laws.pop();
            *examples = Examples::new(&self.laws.iter().flat_map(|law| law.rules.clone()).listed());
            return errors.fail(relation.spot, complaint);
        }
        Ok(())
    }

    /// What the last law makes impossible: every selection, or a condition of this level.
    fn contradiction(&self, level: usize, examples: &mut Examples) -> Option<String> {
        let with = |number| Cube { yes: Bits::one(number), no: Bits::NONE };
        let declared = Bits(u128::MAX.checked_shr(128 - self.all.len() as u32).unwrap_or(0), 0);
        let unseen = declared.without(examples.possible().unwrap_or(Bits::NONE));
        let mut can_hold = |known: Cube| {
            if examples.possible().is_some_and(|possible| known.yes.within(possible)) {
                return true;
            }
            let state = examples.near(known, &[]).or_else(|| logic::solve(examples.rules(), known));
            state.inspect(|&state| examples.remember(state)).is_some()
        };
        let dead = match can_hold(Cube::ALWAYS) {
            true => Some(unseen.iter().find(|&it| self.all[it].level == level && !can_hold(with(it)))?),
            false => None,
        };
        let rules_of = |laws: &[&Law]| laws.iter().flat_map(|law| law.rules.iter().copied()).listed();
        let mut laws: Vec<&Law> = self.laws.iter().listed();
        // Leaves out each earlier relation that plays no part.
        for index in (0..laws.len() - 1).rev() {
            let law = laws.remove(index);
            if logic::solve(&rules_of(&laws), dead.map_or(Cube::ALWAYS, with)).is_some() {
                laws.insert(index, law);
            }
        }
        let others: Vec<String> = laws[..laws.len() - 1].iter().map(|law| format!("`{}`", law.words)).listed();
        let against = if others.is_empty() { "itself".to_string() } else { others.join(" and ") };
        let outcome = dead
            .map_or("no selection is legal".to_string(), |number| format!("{} can never hold", self.all[number].id));
        Some(format!("this relation contradicts {against}: {outcome}; remove or mend one of them"))
    }

    /// `A4 (Initial)`.
    fn titled(&self, number: usize) -> String {
        let Condition { id, name, .. } = &self.all[number];
        name.as_ref().map_or(id.to_string(), |name| format!("{id} ({name})"))
    }
}
