//! Finding a legal state in which some conditions hold and others do not.

use std::cell::RefCell;

use sip_template_syntax::logic::{self, Bits, Cube, Rule};

use super::{Dnf, KnownStates};

/// Extends `variables` by every variable that the rules tie to them, directly or through one another.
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
    components: Vec<Component>,
    known_states: RefCell<KnownStates>,
}

/// Rules that are tied together by the variables that they name.
struct Component {
    rules: Vec<Rule>,
    variables: Bits,
    /// The true variables of one legal state.
    example: Bits,
}

impl Solver {
    /// The rules must not contradict each other.
    pub fn new(rules: &[Rule]) -> Self {
        let mut components: Vec<Component> = Vec::new();
        for rule in rules {
            if !rule.variables().is_empty()
                && !components.iter().any(|component| component.variables.meets(rule.variables()))
            {
                let variables = reach(rules, rule.variables());
                let near: Vec<Rule> = rules.iter().copied().filter(|rule| rule.variables().meets(variables)).collect();
                components.push(Component {
                    example: logic::solve(&near, Cube::ALWAYS).unwrap_or(Bits::NONE),
                    rules: near,
                    variables,
                });
            }
        }
        let mut known_states = KnownStates::new(rules);
        known_states.remember(components.iter().fold(Bits::NONE, |all, component| all.or(component.example)));
        Self { components, known_states: RefCell::new(known_states) }
    }

    /// The rules about `variables`, and a legal state of all the others.
    fn around(&self, variables: Bits) -> (Vec<Rule>, Bits) {
        let (mut rules, mut elsewhere) = (Vec::new(), Bits::NONE);
        for component in &self.components {
            if component.variables.meets(variables) {
                rules.extend_from_slice(&component.rules);
            } else {
                elsewhere = elsewhere.or(component.example);
            }
        }
        (rules, elsewhere)
    }

    /// Extends `cube` by what single rules force. The result is `None` if a rule forbids the cube.
    pub fn consequences(&self, cube: Cube) -> Option<Cube> {
        logic::consequences(&self.around(cube.variables()).0, cube)
    }

    /// A legal state in which each of `all` holds and none of `none` does.
    pub fn find(&self, all: &[&Dnf], none: &[&Dnf]) -> Option<Bits> {
        Self::extend(Cube::ALWAYS, all, none, &|known, banned| {
            let near = self.known_states.borrow().near(known, &banned);
            near.or_else(|| self.search(known, banned).inspect(|&state| self.known_states.borrow_mut().remember(state)))
        })
    }

    /// Like [`Self::find`], with few conditions in the state, for an error to name.
    pub fn find_simple(&self, all: &[&Dnf], none: &[&Dnf]) -> Option<Bits> {
        self.find(all, none)?;
        Self::extend(Cube::ALWAYS, all, none, &|known, banned| self.search(known, banned))
    }

    fn search(&self, known: Cube, mut banned: Vec<Rule>) -> Option<Bits> {
        let (rules, elsewhere) = self.around(banned.iter().fold(known.variables(), |all, it| all.or(it.variables())));
        banned.extend(rules);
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
