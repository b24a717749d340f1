//! The tables.
#![no_std]

pub mod msd;
