//! The tables.
#![no_std]
