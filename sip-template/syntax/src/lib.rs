//! The grammar.
#![no_std]

pub mod xml;
