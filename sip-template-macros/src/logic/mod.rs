//! Reasoning about conditions. Nothing here knows tables or SIP.

mod dnf;
mod known_states;
mod solver;

pub use self::dnf::{Dnf, TooComplex};
pub use self::known_states::KnownStates;
pub use self::solver::Solver;
