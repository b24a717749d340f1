//! What holds for every legal selection, shown without listing the selections.

mod completeness;
mod description;
mod dnf;
mod precedence;
mod refusals;
#[cfg(test)]
mod tests;

use sip_template_syntax::logic::{self, Bits, Cube, Rule};

pub use self::completeness::completeness;
pub use self::dnf::{Dnf, TooComplex};
pub use self::precedence::precedence;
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
        self.solver.find(&[&self.applies[row], also], &beaters.chain(nor.iter().copied()).collect::<Vec<_>>())
    }

    /// A legal state in which all of `rows` count.
    pub fn where_all_win(&self, rows: &[RowId]) -> Option<Bits> {
        let beaters: Vec<&Dnf> =
            rows.iter().flat_map(|&row| &self.beaten_by[row]).map(|&it| &self.applies[it]).collect();
        self.solver.find(&rows.iter().map(|&row| &self.applies[row]).collect::<Vec<_>>(), &beaters)
    }

    pub fn always_wins(&self, row: RowId) -> bool {
        self.beaten_by[row].is_empty() && self.solver.find(&[], &[&self.applies[row]]).is_none()
    }
}

/// The rules that bear on `variables`, directly or through one another, and all variables that they name.
pub fn rules_near(rules: &[Rule], mut variables: Bits) -> (Vec<Rule>, Bits) {
    let (mut near, mut far) = (Vec::new(), rules.to_vec());
    loop {
        let count = near.len();
        far.retain(|rule| {
            let is_near = rule.variables().meets(variables);
            if is_near {
                variables = variables.or(rule.variables());
                near.push(*rule);
            }
            !is_near
        });
        if near.len() == count {
            return (near, variables);
        }
        far.reverse();
    }
}

/// Finds legal states. Rules that share no variable are kept apart, so a question pays only for those that it touches.
pub struct Solver {
    islands: Vec<Island>,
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
                let (mut near, variables) = rules_near(rules, rule.variables());
                near.sort_by_key(|near| rules.iter().position(|rule| rule == near));
                islands.push(Island {
                    example: logic::solve(&near, Cube::ALWAYS).unwrap_or(Bits::NONE),
                    rules: near,
                    variables,
                });
            }
        }
        Self { islands }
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
        self.extend(Cube::ALWAYS, all, none)
    }

    fn extend(&self, known: Cube, all: &[&Dnf], none: &[&Dnf]) -> Option<Bits> {
        if let [first, rest @ ..] = all {
            let mut cubes = first.cubes().iter().filter(|cube| !cube.contradicts(&known));
            return cubes.find_map(|cube| self.extend(known.and(cube), rest, none));
        }
        let mut banned = Vec::new();
        let mut variables = known.variables();
        for cube in none.iter().flat_map(|dnf| dnf.cubes()).filter(|cube| !cube.contradicts(&known)) {
            if cube.within(&known) {
                return None;
            }
            variables = variables.or(cube.variables());
            banned.push(Rule::Never(*cube));
        }
        let (rules, elsewhere) = self.around(variables);
        banned.extend(rules);
        logic::solve(&banned, known).map(|state| state.or(elsewhere))
    }
}
