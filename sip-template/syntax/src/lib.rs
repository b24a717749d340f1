//! The grammar that [`sip-template`](https://docs.rs/sip-template) and its macro share, so that a literal is
//! judged at compile time by the code that judges a message at run time.
//!
//! This crate is an implementation detail with no stable interface. Depend on `sip-template`.
#![no_std]

pub mod chars;
pub mod compare;
pub mod copy;
pub mod element;
pub mod error;
pub mod form;
pub mod header;
pub mod host;
pub mod limits;
pub mod logic;
pub mod sdp;
pub mod table;
pub mod text;
pub mod uri;
pub mod uri_compare;
pub mod xml;
