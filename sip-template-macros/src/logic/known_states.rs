//! Legal states that are known, from which most questions are answered without a search.

use sip_template_syntax::logic::{Bits, Cube, Rule, VARIABLES};

/// A short cut that only ever says yes: what it does not find is left to the exact solver.
pub struct KnownStates {
    rules: Vec<Rule>,
    /// For each variable, the rules that name it.
    naming: Vec<Vec<Rule>>,
    states: Vec<Bits>,
}

/// How many of the latest states are tried as a start.
const STARTS: usize = 4;

fn flipped(state: Bits, variable: usize) -> Bits {
    let bit = Bits::one(variable);
    if state.meets(bit) { state.without(bit) } else { state.or(bit) }
}

fn first_broken(rules: &[Rule], state: Bits) -> Option<&Rule> {
    rules.iter().find(|rule| !rule.allows(state))
}

impl KnownStates {
    pub fn new(rules: &[Rule]) -> Self {
        let mut known_states =
            Self { rules: Vec::new(), naming: vec![Vec::new(); VARIABLES], states: vec![Bits::NONE] };
        known_states.add_rules(rules);
        known_states
    }

    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    /// States that break the new rules are mended or dropped.
    pub fn add_rules(&mut self, rules: &[Rule]) {
        self.rules.extend_from_slice(rules);
        for rule in rules {
            rule.variables().iter().for_each(|variable| self.naming[variable].push(*rule));
        }
        self.states = self.states.iter().filter_map(|&state| self.mend(state, Cube::ALWAYS, rules)).collect::<Vec<_>>();
    }

    /// `state` must keep every rule.
    pub fn remember(&mut self, state: Bits) {
        self.states.push(state);
    }

    /// The variables that are true in some known state, if there is one.
    pub fn possible(&self) -> Option<Bits> {
        self.states.iter().copied().reduce(Bits::or)
    }

    /// A legal state that extends `known` and keeps `further` rules, if one lies close to a known state.
    pub fn near(&self, known: Cube, further: &[Rule]) -> Option<Bits> {
        self.states.iter().rev().take(STARTS).find_map(|&state| self.mend(state, known, further))
    }

    /// Flips a variable of each broken rule, the one that breaks the fewest others, and none twice.
    fn mend(&self, start: Bits, known: Cube, further: &[Rule]) -> Option<Bits> {
        let (mut state, mut settled) = (start.or(known.yes).without(known.no), known.variables());
        let mut unverified = state.without(start).or(start.without(state));
        loop {
            let mut broken = first_broken(further, state);
            while broken.is_none() {
                let Some(variable) = unverified.pop() else { return Some(state) };
                broken = first_broken(&self.naming[variable], state);
                unverified = unverified.or(if broken.is_some() { Bits::one(variable) } else { Bits::NONE });
            }
            let culprits = match broken? {
                Rule::Never(cube) => cube.variables(),
                Rule::AtMostOne(set) => set.and(state),
            };
            let harm = |&variable: &usize| {
                let state = flipped(state, variable);
                self.naming[variable].iter().filter(|rule| !rule.allows(state)).count()
            };
            let variable = culprits.without(settled).iter().min_by_key(harm)?;
            state = flipped(state, variable);
            (settled, unverified) = (settled.or(Bits::one(variable)), unverified.or(Bits::one(variable)));
        }
    }
}
