//! The macro behind [`sip-template`](https://docs.rs/sip-template). Depend on that crate, not on this one.
//!
//! A declaration passes through five stages, and each stage uses only those before it:
//!
//! 1. `parse` turns tokens into cells.
//! 2. `model` turns the cells into a tree of rows, and works out what each value accepts and writes.
//! 3. `prove` finds which row wins where, and refuses ties and gaps.
//! 4. `lower` lays the rows out as the table that the matcher reads and the steps that the builder takes.
//! 5. `emit` writes the table, the builder, the types and the documentation as tokens.

mod driver;
mod emit;
mod errors;
mod keep;
mod logic;
mod lower;
mod model;
mod parse;
mod prove;
#[cfg(test)]
mod tests;

/// Called through `sip_template!`, which puts the path of its crate in front.
#[doc(hidden)]
#[proc_macro]
pub fn expand(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    driver::compile(input.into()).into()
}
