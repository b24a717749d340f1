//! The prover against brute force.
