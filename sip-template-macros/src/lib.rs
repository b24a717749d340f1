//! The macro behind [`sip-template`](https://docs.rs/sip-template). Depend on that crate, not on this one.
//!
//! A declaration passes through five stages, one module each: `parse` (tokens to cells), `model` (cells to a tree
//! of rows with their conditions), `prove` (which row wins, and what is missing), `lower` (values to what is checked
//! and written) and `expand` (constant data, types and documentation).

mod errors;
mod expand;
mod lower;
mod model;
mod parse;
mod prove;

use proc_macro2::TokenStream;

use crate::errors::Errors;
use crate::parse::{Declaration, Invocation};

/// Called through `sip_template!`, which puts the path of its crate in front.
#[doc(hidden)]
#[proc_macro]
pub fn expand(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    compile(input.into()).into()
}

fn compile(input: TokenStream) -> TokenStream {
    let errors = Errors::default();
    let Invocation { runtime, bases, has_broken_base, declarations } = parse::invocation(input, &errors);
    let mut output = errors.into_tokens();
    for tokens in declarations {
        output.extend(compile_declaration(&runtime, &bases, has_broken_base, tokens));
    }
    output
}

fn compile_declaration(
    runtime: &TokenStream,
    bases: &[TokenStream],
    has_broken_base: bool,
    tokens: TokenStream,
) -> TokenStream {
    let errors = Errors::default();
    let Some(own) = parse::declaration(tokens, &errors) else { return errors.into_tokens() };
    if let Some(base) = own.base.as_ref().filter(|_| bases.is_empty()) {
        return expand::ask_base(runtime, base, &own);
    }
    // A base has reported its own errors where it stands.
    let inherited = bases.iter().filter_map(|base| parse::declaration(base.clone(), &Errors::default()));
    let levels: Vec<Declaration> = inherited.chain([own]).collect();

    let mut model = model::build(&levels, &errors);
    let proofs = prove::precedence(&mut model, &errors);
    let values = lower::values(&model, &errors);
    prove::completeness(&model, &proofs, &values, &errors);

    let is_sound = errors.is_empty() && !has_broken_base;
    let mut output = expand::items(runtime, &model, &values, is_sound.then_some(&proofs));
    if !has_broken_base {
        output.extend(errors.into_tokens());
    }
    output
}
