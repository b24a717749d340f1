//! How a derived template gets at its base.
//!
//! A macro cannot read other items. So beside each type stands a `macro_rules!` of the same name that carries its
//! declaration and those of its bases; a derived template calls it, and it calls this macro again with them all.

use std::hash::{DefaultHasher, Hash, Hasher};

use proc_macro2::{Punct, Spacing, Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::{Path, Visibility};

use super::constant::Constant;
use crate::model::inputs::kind_name;
use crate::model::values::{ValueTypeCall, Values};
use crate::model::{Model, path_text};
use crate::parse::{Base, Declaration};

/// The base's macro puts its own levels in front of those that are `known` already.
pub fn ask_base(runtime: &TokenStream, base: &Base, known: &[TokenStream], own: &Declaration) -> TokenStream {
    let (path, tokens) = (&base.path, &own.tokens);
    quote!(#path! { [#runtime] #({ #known })* #tokens })
}

pub(super) fn carrier(model: &Model<'_>, is_sound: bool) -> TokenStream {
    let Declaration { name, visibility, .. } = model.own();
    // Exported macros share the crate's root, so two templates of one name need two names for them. Where one
    // `macro_rules!` makes both, only the expansion differs, and only `Debug` shows which one a span belongs to.
    let mut hasher = DefaultHasher::new();
    format!("{:?} {:?}", name.span(), Span::call_site()).hash(&mut hasher);
    let carrier = format_ident!("__sip_template_{}_{:x}", name, hasher.finish());
    let export = matches!(visibility, Visibility::Public(_)).then(|| quote!(#[macro_export]));
    let (state, levels) =
        (if is_sound { quote!(sound) } else { quote!(broken) }, model.levels.iter().map(|level| &level.tokens));
    let dollar = Punct::new('$', Spacing::Alone);
    quote! {
        #[doc(hidden)]
        #[allow(unused_macros, non_local_definitions, clippy::crate_in_macro_def)]
        #export
        macro_rules! #carrier {
            ([#dollar(#dollar runtime:tt)*] #dollar(#dollar derived:tt)*) => {
                #dollar(#dollar runtime)*::__private::expand! { [#dollar(#dollar runtime)*] @#state #({ #levels })* #dollar(#dollar derived)* }
            };
        }
        #[doc(hidden)]
        #[allow(unused_imports)]
        #visibility use #carrier as #name;
    }
}

fn base_template<'m>(model: &'m Model<'_>) -> Option<&'m Path> {
    let below = model.levels.len().checked_sub(2).map(|below| &model.levels[below]);
    model.own().base.as_ref().filter(|_| below.is_some_and(|below| !below.is_input_set)).map(|base| &base.path)
}

/// The set of inputs that the template uses, with the lifetime `'a`.
pub(super) fn shared_type(runtime: &TokenStream, model: &Model<'_>) -> TokenStream {
    if let Some(Base { path, .. }) = &model.own().new_set {
        return quote!(#path<'a>);
    }
    match (base_template(model), &model.own().base) {
        (Some(base), _) => quote!(<#base<'static> as #runtime::__private::Base>::Shared<'a>),
        (None, Some(Base { path, .. })) => quote!(#path<'a>),
        (None, None) => quote!(()),
    }
}

/// The Rust type of an input that has one of a user's own.
pub(super) fn input_type(runtime: &TokenStream, model: &Model<'_>, index: usize) -> TokenStream {
    let input = &model.inputs.all[index];
    match base_template(model).filter(|_| input.level < model.own_level()) {
        Some(base) => quote!(<#base<'static> as #runtime::__private::BaseInput<#index>>::Type),
        None => input.own_type.to_token_stream(),
    }
}

/// A constant for each value type that the template itself names, and what rustc is to prove about them.
pub(super) fn own_value_types(model: &Model<'_>, values: &Values) -> TokenStream {
    let own = model.value_types.iter().enumerate().filter(|(_, (level, _))| *level == model.own_level());
    let constants = own.map(|(index, (_, path))| {
        let constant = format_ident!("__VALUE_TYPE_{index}");
        quote!(const #constant: __p::Methods = __p::Methods::of::<#path>();)
    });
    let calls = values.shared.calls.borrow();
    let assertions = calls.iter().map(|call| assert_arguments(model, call));
    quote!(#(#constants)* #(#assertions)*)
}

fn assert_arguments(model: &Model<'_>, call: &ValueTypeCall) -> TokenStream {
    let (methods, name) =
        (format_ident!("__VALUE_TYPE_{}", call.value_type), path_text(&model.value_types[call.value_type].1));
    let (count, plural) = (call.arguments.len(), if call.arguments.len() == 1 { "" } else { "s" });
    let message =
        format!("`{name}` does not take {count} argument{plural}; give it those that `{name}::ARGUMENTS` lists");
    let mut assertions =
        quote_spanned!(call.span.first=> const _: () = ::core::assert!(#methods.takes(#count), #message););
    for (position, (kind, span)) in call.arguments.iter().enumerate() {
        let message = format!(
            "argument {} of `{name}` cannot be of type {}; give it the type that `{name}::ARGUMENTS` lists",
            position + 1,
            kind_name(*kind)
        );
        let kind = kind.tokens();
        let fits = quote!(#methods.takes_at(#position, #kind));
        assertions.extend(quote_spanned!(span.first=> const _: () = ::core::assert!(#fits, #message);));
    }
    assertions
}

pub(super) fn base_impls(runtime: &TokenStream, model: &Model<'_>) -> TokenStream {
    let (name, shared) = (&model.own().name, shared_type(runtime, model));
    let value_types = model.value_types.iter().enumerate().map(|(index, (level, _))| {
        match base_template(model).filter(|_| *level < model.own_level()) {
            Some(base) => quote!(<#base<'static> as __p::Base>::VALUE_TYPES[#index]),
            None => format_ident!("__VALUE_TYPE_{index}").into_token_stream(),
        }
    });
    let own_types =
        (0..model.inputs.own_count).filter(|&index| model.inputs.all[index].own_type.is_some()).map(|index| {
            let own = input_type(runtime, model, index);
            quote!(#[doc(hidden)] impl __p::BaseInput<#index> for #name<'static> { type Type = #own; })
        });
    quote! {
        #[doc(hidden)]
        impl __p::Base for #name<'static> {
            type Shared<'a> = #shared;
            const VALUE_TYPES: &'static [__p::Methods] = &[#(#value_types),*];
        }
        #(#own_types)*
    }
}
