//! The tokens that a declaration becomes.

mod builder;
mod captures;
mod constant;
mod docs;
mod inheritance;
mod inputs;
mod stand_in;
mod template;

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use sip_template_syntax::table::{InputData, TableData};

pub use self::inheritance::ask_base;
pub use self::stand_in::stand_in;
use crate::errors::Errors;
use crate::lower::Plan;
use crate::model::Model;
use crate::model::values::Values;
use crate::parse::Declaration;

pub fn compile_errors(errors: Errors) -> TokenStream {
    errors.into_syn().map(syn::Error::into_compile_error).collect()
}

/// A declaration with a `#[cfg(…)]` as a call of this macro under that attribute, which then covers all its items.
pub fn behind_cfg(runtime: &TokenStream, own: &Declaration) -> Option<TokenStream> {
    let (cfgs, others): (Vec<_>, Vec<_>) = own.attributes.0.iter().partition(|it| it.path().is_ident("cfg"));
    let rest = &own.bare_tokens;
    (!cfgs.is_empty()).then(|| quote!(#(#cfgs)* #runtime::__private::expand! { [#runtime] #(#others)* #rest }))
}

pub fn input_set(runtime: &TokenStream, model: &Model<'_>, values: &Values, inputs: &[InputData]) -> TokenStream {
    let emitter = Emitter { runtime, model, values, name: &model.own().name };
    [emitter.input_set(inputs), inheritance::carrier(model, true)].into_iter().collect()
}

pub fn template(
    runtime: &TokenStream,
    model: &Model<'_>,
    values: &Values,
    table: &TableData,
    plan: Option<&Plan>,
) -> TokenStream {
    let emitter = Emitter { runtime, model, values, name: &model.own().name };
    [emitter.template(table, plan), inheritance::carrier(model, true)].into_iter().collect()
}

struct Emitter<'e, 'd> {
    runtime: &'e TokenStream,
    model: &'e Model<'d>,
    values: &'e Values,
    name: &'e Ident,
}

impl Emitter<'_, '_> {
    /// The type with the user's attributes and the reference after them.
    fn declare(&self, inner: TokenStream, reference: String) -> TokenStream {
        let (own, name) = (self.model.own(), self.name);
        let (attributes, visibility) = (&own.attributes.0, &own.visibility);
        quote! {
            #(#attributes)*
            #[doc = #reference]
            #[derive(::core::clone::Clone, ::core::marker::Copy)]
            #[must_use]
            #[allow(dead_code, clippy::doc_markdown, clippy::too_long_first_doc_paragraph)]
            #visibility struct #name<'a>(#inner);
        }
    }
}

/// A name from a base keeps that crate's span, where rustc would then point; this one belongs to the expansion.
fn plain(name: &Ident) -> Ident {
    let mut name = name.clone();
    name.set_span(proc_macro2::Span::call_site());
    name
}
