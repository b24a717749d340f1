//! What a declaration with errors becomes, so that the code that uses it adds no errors of its own.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::inheritance;
use crate::errors::Errors;
use crate::model::Model;
use crate::model::values::Values;

/// The errors, and in place of the template a type that rustc cannot work out because the first error is part of it.
/// rustc says nothing about the constants, methods and fields of such a type, so those that were lost are not missed.
pub fn stand_in(runtime: &TokenStream, model: &Model<'_>, values: &Values, errors: Errors) -> TokenStream {
    let own = model.own();
    let (name, visibility, captures) = (&own.name, &own.visibility, format_ident!("{}Captures", own.name));
    let mut errors = errors.into_syn().map(syn::Error::into_compile_error);
    let base = own.base.as_ref().map(|base| &base.path);
    let unknowable = match errors.next() {
        Some(first) => quote!(<&'a () as #runtime::__private::BaseInput<{ #first }>>::Type),
        None => quote!(#base<'a>),
    };
    let may_capture = model.levels.iter().any(|level| level.tokens.to_string().contains("=>"));
    let captures =
        may_capture.then(|| quote!(#[allow(dead_code, missing_docs)] #visibility type #captures<'m> = #name<'m>;));

    // Naming the user's types keeps their imports in use, and lets rustc report on them in this compile too.
    let value_types = inheritance::own_value_types(model, values);
    let inputs = model.inputs.all.iter().filter(|input| input.level == model.own_level());
    let types = inputs.filter_map(|input| input.own_type.as_ref()).chain(&own.unread.types);
    let carrier = inheritance::carrier(model, false);
    quote! {
        #[allow(dead_code, missing_docs)]
        #visibility type #name<'a> = #unknowable;
        #captures
        #(#errors)*
        #[allow(dead_code, unused_imports)]
        const _: () = {
            use #runtime::__private as __p;
            #value_types
            type __Named = (#(::core::marker::PhantomData<#types>,)*);
        };
        #carrier
    }
}
