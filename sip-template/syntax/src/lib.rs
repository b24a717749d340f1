//! The grammar.
#![no_std]
