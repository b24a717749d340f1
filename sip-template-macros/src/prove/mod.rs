//! What holds for every legal selection, shown without listing the selections.

mod completeness;
mod description;
mod dnf;
mod examples;
mod precedence;
mod refusals;
#[cfg(test)]
mod tests;

use std::cell::RefCell;

use sip_template_syntax::logic::{self, Bits, Cube, Rule};

pub use self::completeness::completeness;
pub use self::dnf::{Dnf, TooComplex};
pub use self::examples::Examples;
pub use self::precedence::precedence;
use crate::list::{List, Listing};
use crate::model::RowId;

/// What is known about each row, by its number.
pub struct Proofs {
    pub solver: Solver,
    /// When it applies: its own cells, and those of the rows above it.
    pub applies: Vec<Dnf>,
    /// The rows that beat it where both apply.
    pub beaten_by: Vec<Vec<RowId>>,
}

impl Proofs {
    /// A legal state in which the row counts, `also` holds and none of `nor` does.
    pub fn where_wins(&self, row: RowId, also: &Dnf, nor: &[&Dnf]) -> Option<Bits> {
        let beaters = self.beaten_by[row].iter().map(|&beater| &self.applies[beater]);
        self.solver.find(&[&self.applies[row], also], &beaters.chain(nor.iter().copied()).listed())
    }

    /// A legal state in which all of `rows` count.
    pub fn where_all_win(&self, rows: &[RowId]) -> Option<Bits> {
        let beaters: Vec<&Dnf> =
            rows.iter().flat_map(|&row| &self.beaten_by[row]).map(|&it| &self.applies[it]).listed();
        self.solver.find_simple(&rows.iter().map(|&row| &self.applies[row]).listed(), &beaters)
    }
}

/// `variables` and all that rules tie to them, directly or through one another.
fn reach(rules: &[Rule], mut variables: Bits) -> Bits {
    loop {
        let before = variables;
        for named in rules.iter().chain(rules.iter().rev()).map(Rule::variables) {
            variables = if named.meets(variables) { variables.or(named) } else { variables };
        }
        if variables == before {
            return variables;
        }
    }
}

/// Finds legal states. Rules that share no variable are kept apart, so a question pays only for those that it touches.
pub struct Solver {
    islands: Vec<Island>,
    examples: RefCell<Examples>,
}

struct Island {
    rules: Vec<Rule>,
    variables: Bits,
    /// The true variables of one legal state.
    example: Bits,
}

impl Solver {
    /// The rules must not contradict each other.
    pub fn new(rules: &[Rule]) -> Self {
        let mut islands: Vec<Island> = Vec::new();
        for rule in rules {
            if !rule.variables().is_empty() && !islands.iter().any(|island| island.variables.meets(rule.variables())) {
                let variables = reach(rules, rule.variables());
                let near: Vec<Rule> = rules.iter().copied().filter(|rule| rule.variables().meets(variables)).listed();
                islands.push(Island {
                    example: logic::solve(&near, Cube::ALWAYS).unwrap_or(Bits::NONE),
                    rules: near,
                    variables,
                });
            }
        }
        let mut examples = Examples::new(rules);
        examples.remember(islands.iter().fold(Bits::NONE, |all, island| all.or(island.example)));
        Self { islands, examples: RefCell::new(examples) }
    }

    /// The rules about `variables`, and a legal state of all the others.
    fn around(&self, variables: Bits) -> (Vec<Rule>, Bits) {
        let (mut rules, mut elsewhere) = (Vec::new(), Bits::NONE);
        for island in &self.islands {
            if island.variables.meets(variables) {
                rules.extend_from_slice(&island.rules);
            } else {
                elsewhere = elsewhere.or(island.example);
            }
        }
        (rules, elsewhere)
    }

    /// `cube` with what single rules force, unless they rule it out.
    pub fn consequences(&self, cube: Cube) -> Option<Cube> {
        logic::consequences(&self.around(cube.variables()).0, cube)
    }

    /// A legal state in which each of `all` holds and none of `none` does.
    pub fn find(&self, all: &[&Dnf], none: &[&Dnf]) -> Option<Bits> {
        Self::extend(Cube::ALWAYS, all, none, &|known, banned| {
            let near = self.examples.borrow().near(known, &banned);
            near.or_else(|| self.search(known, banned).inspect(|&state| self.examples.borrow_mut().remember(state)))
        })
    }

    /// Like [`Self::find`], with few conditions in the state, for an error to name.
    pub fn find_simple(&self, all: &[&Dnf], none: &[&Dnf]) -> Option<Bits> {
        self.find(all, none)?;
        Self::extend(Cube::ALWAYS, all, none, &|known, banned| self.search(known, banned))
    }

    fn search(&self, known: Cube, mut banned: Vec<Rule>) -> Option<Bits> {
        let (rules, elsewhere) = self.around(banned.iter().fold(known.variables(), |all, it| all.or(it.variables())));
        banned.push_all(rules);
        logic::solve(&banned, known).map(|state| state.or(elsewhere))
    }

    /// Hands `solve` each choice of cubes from `all`, with `none` as rules.
    fn extend(
        known: Cube,
        all: &[&Dnf],
        none: &[&Dnf],
        solve: &dyn Fn(Cube, Vec<Rule>) -> Option<Bits>,
    ) -> Option<Bits> {
        if let [first, rest @ ..] = all {
            let mut cubes = first.cubes().iter().filter(|cube| !cube.contradicts(&known));
            return cubes.find_map(|cube| Self::extend(known.and(cube), rest, none, solve));
        }
        let mut banned = Vec::new();
        for cube in none.iter().flat_map(|dnf| dnf.cubes()).filter(|cube| !cube.contradicts(&known)) {
            if cube.within(&known) {
                return None;
            }
            banned.push(Rule::Never(*cube));
        }
        solve(known, banned)
    }
}
