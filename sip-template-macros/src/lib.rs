//! The macro behind [`sip-template`](https://docs.rs/sip-template). Depend on that crate, not on this one.
//!
//! A declaration passes through five stages, one module each: `parse` (tokens to cells), `model` (cells to a tree
//! of rows with their conditions), `prove` (which row wins, and what is missing), `lower` (values to what is checked
//! and written) and `expand` (constant data, types and documentation).

mod driver;
mod errors;
mod expand;
mod list;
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
