//! Conditions as bits, and an exact solver for the relations between them.
//!
//! Everything is `const`, so the macro's proofs, a constant selection and a selection made at run time all rest on
//! this one solver.

/// How many variables there are: 128 conditions, then the facts of an exchange and the releases.
pub const VARIABLES: usize = 256;

/// The number of the first fact.
pub const FIRST_FACT: usize = 128;
/// The fact that the transport is UDP.
pub const UDP: usize = FIRST_FACT;
/// The fact that the transport is TCP.
pub const TCP: usize = FIRST_FACT + 1;
/// The number of the first fact that a table defines.
pub const FIRST_TABLE_FACT: usize = FIRST_FACT + 2;
/// Variable `FIRST_RELEASE + n` says that the release is `n` or later.
pub const FIRST_RELEASE: usize = 224;
/// The oldest release that can be named.
pub const OLDEST_RELEASE: u8 = 4;
/// The newest release that can be named.
pub const NEWEST_RELEASE: u8 = 21;

/// A set of variables: the conditions, and the rest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Bits(pub u128, pub u128);

impl Bits {
    /// The empty set.
    pub const NONE: Self = Self(0, 0);
    /// Every release variable.
    pub const RELEASES: Self = Self(0, u128::MAX << (FIRST_RELEASE - FIRST_FACT));

    /// The set of one variable.
    #[inline]
    pub const fn one(variable: usize) -> Self {
        if variable < FIRST_FACT { Self(1 << variable, 0) } else { Self(0, 1 << (variable - FIRST_FACT)) }
    }

    /// The release variables that hold at `release`.
    #[inline]
    pub const fn up_to_release(release: u8) -> Self {
        Self(0, ((2u128 << release) - 1) << (FIRST_RELEASE - FIRST_FACT))
    }

    /// The union.
    #[inline]
    pub const fn or(self, other: Self) -> Self {
        Self(self.0 | other.0, self.1 | other.1)
    }

    /// The intersection.
    #[inline]
    pub const fn and(self, other: Self) -> Self {
        Self(self.0 & other.0, self.1 & other.1)
    }

    /// The difference.
    #[inline]
    pub const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0, self.1 & !other.1)
    }

    /// Whether the set is empty.
    #[inline]
    pub const fn is_empty(self) -> bool {
        self.0 == 0 && self.1 == 0
    }

    /// Whether the sets share a variable.
    #[inline]
    pub const fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0 || self.1 & other.1 != 0
    }

    /// Whether `other` has every variable of this set.
    #[inline]
    pub const fn within(self, other: Self) -> bool {
        self.0 & !other.0 == 0 && self.1 & !other.1 == 0
    }

    /// Whether there are two variables or more.
    #[inline]
    pub const fn is_several(self) -> bool {
        self.0 & self.0.wrapping_sub(1) != 0 || self.1 & self.1.wrapping_sub(1) != 0 || (self.0 != 0 && self.1 != 0)
    }

    /// Takes the lowest variable out.
    #[inline]
    pub const fn pop(&mut self) -> Option<usize> {
        if self.0 != 0 {
            let variable = self.0.trailing_zeros() as usize;
            self.0 &= self.0 - 1;
            Some(variable)
        } else if self.1 != 0 {
            let variable = FIRST_FACT + self.1.trailing_zeros() as usize;
            self.1 &= self.1 - 1;
            Some(variable)
        } else {
            None
        }
    }

    /// The variables in order.
    pub fn iter(mut self) -> impl Iterator<Item = usize> {
        core::iter::from_fn(move || self.pop())
    }
}

/// Some variables true and some false: a conjunction, or an assignment that is not yet whole.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Cube {
    /// The true ones.
    pub yes: Bits,
    /// The false ones.
    pub no: Bits,
}

impl Cube {
    /// The conjunction of nothing, which always holds.
    pub const ALWAYS: Self = Self { yes: Bits::NONE, no: Bits::NONE };

    /// Whether it holds when just the variables in `state` are true.
    #[inline]
    pub const fn holds(&self, state: Bits) -> bool {
        self.yes.within(state) && !self.no.meets(state)
    }

    /// Whether the two give some variable opposite values.
    #[inline]
    pub const fn contradicts(&self, other: &Self) -> bool {
        self.yes.meets(other.no) || self.no.meets(other.yes)
    }

    /// Whether `other` says all that this one says.
    #[inline]
    pub const fn within(&self, other: &Self) -> bool {
        self.yes.within(other.yes) && self.no.within(other.no)
    }

    /// Both at once.
    #[inline]
    pub const fn and(&self, other: &Self) -> Self {
        Self { yes: self.yes.or(other.yes), no: self.no.or(other.no) }
    }

    /// The variables that it names.
    #[inline]
    pub const fn variables(&self) -> Bits {
        self.yes.or(self.no)
    }
}

/// A piece of a relation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// This never holds.
    Never(Cube),
    /// No two of these hold together.
    AtMostOne(Bits),
}

impl Rule {
    /// Whether the rule is kept when just the variables in `state` are true.
    #[inline]
    pub const fn allows(&self, state: Bits) -> bool {
        match self {
            Self::Never(cube) => !cube.holds(state),
            Self::AtMostOne(set) => !set.and(state).is_several(),
        }
    }

    /// The variables that it names.
    pub const fn variables(&self) -> Bits {
        match self {
            Self::Never(cube) => cube.variables(),
            Self::AtMostOne(set) => *set,
        }
    }
}

/// For each variable that has a value, the guesses that the value rests on.
type Causes = [Bits; VARIABLES];

const fn causes_of(causes: &Causes, mut variables: Bits) -> Bits {
    let mut all = Bits::NONE;
    while let Some(variable) = variables.pop() {
        all = all.or(causes[variable]);
    }
    all
}

/// Adds to `known` what single rules force, until nothing changes. Fails with a rule that is broken.
const fn deduce(rules: &[Rule], known: &mut Cube, mut causes: Option<&mut Causes>) -> Result<(), usize> {
    // Sweeping both ways follows a chain of implications in two passes, whichever way it was written.
    let mut backwards = false;
    loop {
        let mut changed = false;
        let mut step = 0;
        while step < rules.len() {
            let index = if backwards { rules.len() - 1 - step } else { step };
            step += 1;
            let (forced, because) = match &rules[index] {
                Rule::Never(cube) if cube.contradicts(known) => continue,
                Rule::Never(cube) => {
                    let forced = Cube { yes: cube.no.without(known.no), no: cube.yes.without(known.yes) };
                    if forced.variables().is_empty() {
                        return Err(index);
                    } else if forced.variables().is_several() {
                        continue;
                    }
                    (forced, cube.variables().without(forced.variables()))
                }
                Rule::AtMostOne(set) => {
                    let chosen = set.and(known.yes);
                    let others = set.without(known.variables());
                    if chosen.is_several() {
                        return Err(index);
                    } else if chosen.is_empty() || others.is_empty() {
                        continue;
                    }
                    (Cube { yes: Bits::NONE, no: others }, chosen)
                }
            };
            if let Some(causes) = &mut causes {
                let guesses = causes_of(causes, because);
                let mut variables = forced.variables();
                while let Some(variable) = variables.pop() {
                    causes[variable] = guesses;
                }
            }
            *known = known.and(&forced);
            changed = true;
        }
        if !changed {
            return Ok(());
        }
        backwards = !backwards;
    }
}

/// `known` and what single rules force with it, unless they contradict it.
pub const fn consequences(rules: &[Rule], mut known: Cube) -> Option<Cube> {
    if deduce(rules, &mut known, None).is_ok() { Some(known) } else { None }
}

const fn first_broken(rules: &[Rule], state: Bits) -> Option<usize> {
    let mut index = 0;
    while index < rules.len() {
        if !rules[index].allows(state) {
            return Some(index);
        }
        index += 1;
    }
    None
}

/// Fails with the guesses that are to blame, so that guesses which played no part are not tried again.
const fn search(rules: &[Rule], mut known: Cube, causes: &mut Causes) -> Result<Bits, Bits> {
    loop {
        if let Err(broken) = deduce(rules, &mut known, Some(&mut *causes)) {
            let culprits = match &rules[broken] {
                Rule::Never(cube) => cube.variables(),
                Rule::AtMostOne(set) => set.and(known.yes),
            };
            return Err(causes_of(causes, culprits));
        }
        // What has no value yet counts as false, so only a rule that wants something true calls for a guess.
        let Some(broken) = first_broken(rules, known.yes) else { return Ok(known.yes) };
        let Some(variable) = rules[broken].variables().without(known.variables()).pop() else {
            return Err(causes_of(causes, known.variables()));
        };
        let guess = Bits::one(variable);
        causes[variable] = guess;
        match search(rules, Cube { yes: known.yes.or(guess), no: known.no }, causes) {
            Err(blamed) if blamed.meets(guess) => {
                causes[variable] = blamed.without(guess);
                known.no = known.no.or(guess);
            }
            result => return result,
        }
    }
}

/// The true variables of some assignment that extends `known` and keeps every rule, if there is one.
pub const fn solve(rules: &[Rule], known: Cube) -> Option<Bits> {
    if known.yes.meets(known.no) {
        return None;
    }
    match search(rules, known, &mut [Bits::NONE; VARIABLES]) {
        Ok(state) => Some(state),
        Err(_) => None,
    }
}

/// Why a selection is not legal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Illegal {
    /// The rule that is not kept.
    pub rule: usize,
    /// Whether naming more conditions could mend it.
    pub is_open: bool,
    /// The selection with what it forces.
    pub forced: Bits,
}

/// `given` with every condition that the rules force. All others count as false.
pub const fn complete(rules: &[Rule], given: Bits) -> Result<Bits, Illegal> {
    if first_broken(rules, given).is_none() {
        return Ok(given);
    }
    let mut known = Cube { yes: given, no: Bits::NONE };
    if let Err(rule) = deduce(rules, &mut known, None) {
        return Err(Illegal { rule, is_open: false, forced: known.yes });
    }
    let Some(rule) = first_broken(rules, known.yes) else { return Ok(known.yes) };
    let Some(example) = solve(rules, known) else { return Err(Illegal { rule, is_open: false, forced: known.yes }) };
    let mut candidates = example.without(known.yes);
    while let Some(variable) = candidates.pop() {
        if solve(rules, Cube { yes: known.yes, no: known.no.or(Bits::one(variable)) }).is_none() {
            known.yes = known.yes.or(Bits::one(variable));
        }
    }
    match first_broken(rules, known.yes) {
        Some(rule) => Err(Illegal { rule, is_open: true, forced: known.yes }),
        None => Ok(known.yes),
    }
}
