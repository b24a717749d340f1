//! A condition as a union of conjunctions.

use std::fmt;

use sip_template_syntax::logic::{Bits, Cube};

/// A condition in disjunctive normal form. It holds when one of its cubes, which are conjunctions, holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dnf(Vec<Cube>);

const MOST_CUBES: usize = 1024;

pub struct TooComplex;

impl fmt::Display for TooComplex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "multiplied out, this condition has more than {MOST_CUBES} alternatives; name a part of it as a condition of its own"
        )
    }
}

impl Dnf {
    pub fn always() -> Self {
        Self(vec![Cube::ALWAYS])
    }

    pub fn never() -> Self {
        Self(Vec::new())
    }

    pub fn literal(variable: usize, value: bool) -> Self {
        let (yes, no) = if value { (Bits::one(variable), Bits::NONE) } else { (Bits::NONE, Bits::one(variable)) };
        Self(vec![Cube { yes, no }])
    }

    pub fn cubes(&self) -> &[Cube] {
        &self.0
    }

    pub fn holds(&self, state: Bits) -> bool {
        self.0.iter().any(|cube| cube.holds(state))
    }

    pub fn variables(&self) -> Bits {
        self.0.iter().fold(Bits::NONE, |all, cube| all.or(cube.variables()))
    }

    fn add(&mut self, cube: Cube) {
        if !self.0.iter().any(|wider| wider.within(&cube)) {
            self.0.retain(|narrower| !cube.within(narrower));
            self.0.push(cube);
        }
    }

    pub fn or(mut self, other: &Self) -> Self {
        other.0.iter().for_each(|cube| self.add(*cube));
        self
    }

    pub fn and(&self, other: &Self) -> Result<Self, TooComplex> {
        let mut product = Self::never();
        for ours in &self.0 {
            other.0.iter().filter(|theirs| !ours.contradicts(theirs)).for_each(|theirs| product.add(ours.and(theirs)));
            if product.0.len() > MOST_CUBES {
                return Err(TooComplex);
            }
        }
        Ok(product)
    }

    pub fn without(&self, other: &Self) -> Result<Self, TooComplex> {
        other.0.iter().try_fold(self.clone(), |rest, cube| {
            let breaches = cube
                .yes
                .iter()
                .map(|it| Self::literal(it, false))
                .chain(cube.no.iter().map(|it| Self::literal(it, true)));
            rest.and(&breaches.fold(Self::never(), |all, breach| all.or(&breach)))
        })
    }
}
