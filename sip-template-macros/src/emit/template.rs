//! A template as a type, with its table, its conditions and its methods.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use sip_template_syntax::logic::{self, Bits};
use sip_template_syntax::table::TableData;

use super::constant::Constant;
use super::{Emitter, builder, docs, inheritance};
use crate::lower::Plan;
use crate::model::Model;

impl Emitter<'_, '_> {
    pub(super) fn template(&self, table: &TableData, plan: Option<&Plan>) -> TokenStream {
        let Self { runtime, model, values, name } = self;
        let count = model.inputs.own_count;
        let declaration = self.declare(quote!(#runtime::Case<'a, #count>), docs::template(model, values));
        let (captures, captures_type, convert) = self.captures();
        let (table, plan) = (TableData::tokens(table), plan.map(builder::plan));
        let plan = plan.map_or(quote!(__p::None), |plan| quote!(__p::Some(#plan)));
        let (base, assertions) = (inheritance::base_impls(runtime, model), inheritance::own_value_types(model, values));
        let (conditions, constructor, setup, setters) =
            (self.conditions(), self.constructor(), self.setup(), self.setters());
        let void = (!model.conditions.voids.is_empty()).then(|| {
            quote!(
                #[allow(missing_debug_implementations, missing_docs, unreachable_pub)]
                pub struct VoidCondition;
            )
        });
        let (new, default) = constructor.unzip();
        let strict = self.strict();
        let build_and_capture = captures.as_ref().and_then(|_| self.build_and_capture(&captures_type));
        quote! {
            #declaration
            #captures
            #[allow(dead_code, unused_parens, non_upper_case_globals, private_interfaces, private_bounds, clippy::all, clippy::pedantic)]
            const _: () = {
                use #runtime::__private as __p;
                #base
                const __VALUE_TYPES: &[__p::Methods] = <#name<'static> as __p::Base>::VALUE_TYPES;
                #assertions
                #void
                static __TABLE: #runtime::Table = #runtime::Table { data: #table, value_types: __VALUE_TYPES, plan: #plan };

                impl<'a> #name<'a> {
                    /// The table as a value, for choosing conditions and inputs by name.
                    pub const TABLE: &'static #runtime::Table = &__TABLE;

                    #conditions
                    #new

                    /// The template under conditions that are chosen at run time, completed with all that they
                    /// force. For a constant selection, `when!` lets the compiler check it.
                    ///
                    /// # Errors
                    /// If the conditions break a relation or leave a required choice open.
                    #[inline]
                    pub const fn select(
                        conditions: &[#runtime::Condition<#name<'static>>],
                    ) -> ::core::result::Result<Self, #runtime::SelectionError> {
                        match Self::__complete(conditions) {
                            ::core::result::Result::Ok(selected) => ::core::result::Result::Ok(Self::__new(selected)),
                            ::core::result::Result::Err(error) => ::core::result::Result::Err(error),
                        }
                    }

                    /// Chooses the release. Without this it is the newest.
                    #[inline]
                    pub const fn release(self, release: #runtime::Release) -> Self {
                        Self(self.0.release(release))
                    }

                    /// Gives the dialog, as seen by the party that sends the message.
                    #[inline]
                    pub const fn dialog(self, sender: #runtime::Side<'a>) -> Self {
                        Self(self.0.dialog(sender))
                    }

                    /// Gives the request that the message answers or cancels.
                    #[inline]
                    pub fn request(self, request: impl #runtime::AsMessage<'a>) -> Self {
                        Self(self.0.request(request))
                    }

                    #strict
                    #setup
                    #setters

                    /// Checks a message and gives what the rows captured. Only a pass is `Ok`.
                    ///
                    /// # Errors
                    /// The report, if a row fails or cannot be checked.
                    #[track_caller]
                    pub fn check<'m: 'a>(
                        &self,
                        message: impl #runtime::AsMessage<'m>,
                    ) -> ::core::result::Result<#captures_type, #runtime::Report<'a>> {
                        self.0.check_and_capture(message, <Self as #runtime::Template>::captures)
                    }

                    #build_and_capture

                    #[doc(hidden)]
                    #[inline]
                    pub const fn __complete(
                        conditions: &[#runtime::Condition<#name<'static>>],
                    ) -> ::core::result::Result<__p::Selected, #runtime::SelectionError> {
                        __p::select(&__TABLE.data, conditions)
                    }

                    #[doc(hidden)]
                    #[inline]
                    pub const fn __new(selected: __p::Selected) -> Self {
                        Self(#runtime::Case::new(&__TABLE, selected))
                    }
                }

                #default

                impl #runtime::Template for #name<'_> {
                    type Captures<'m> = #captures_type;
                    type Static = #name<'static>;

                    #[inline]
                    fn case(&self) -> #runtime::Case<'_> {
                        #runtime::Template::case(&self.0)
                    }

                    #[inline]
                    fn captures<'m>(captured: __p::Captured<'_, 'm>) -> Self::Captures<'m> {
                        #convert
                    }
                }

                impl<'a> ::core::ops::Deref for #name<'a> {
                    type Target = #runtime::Case<'a, #count>;

                    #[inline]
                    fn deref(&self) -> &Self::Target {
                        &self.0
                    }
                }

                impl ::core::fmt::Debug for #name<'_> {
                    #[inline]
                    fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                        ::core::fmt::Debug::fmt(&self.0, f)
                    }
                }
            };
        }
    }

    /// Whether no input or condition has this name. A method that is not in `METHODS` gives way to a user's name.
    fn is_free(&self, name: &str) -> bool {
        let Model { inputs, conditions, .. } = self.model;
        !inputs.all[..inputs.own_count].iter().any(|input| input.name == name) && !conditions.has(name)
    }

    fn strict(&self) -> Option<TokenStream> {
        self.is_free("strict").then(|| {
            quote! {
                /// Makes a check hold the whole message against RFC 3261 as well, whatever the rows mention.
                #[inline]
                pub const fn strict(self) -> Self {
                    Self(self.0.strict())
                }
            }
        })
    }

    fn build_and_capture(&self, captures_type: &TokenStream) -> Option<TokenStream> {
        let runtime = self.runtime;
        (!self.model.is_check_only && self.is_free("build_and_capture")).then(|| {
            quote! {
                /// Builds the message as `build` does, and also gives what its rows capture, such as a fresh nonce.
                ///
                /// # Errors
                /// If an input is missing or does not fit its place, or `buffer` is too small.
                pub fn build_and_capture<'m>(
                    &self,
                    ids: &mut #runtime::Ids,
                    buffer: &'m mut [u8],
                ) -> ::core::result::Result<(&'m [u8], #captures_type), #runtime::BuildError> {
                    self.0.build_and_convert(ids, buffer, <Self as #runtime::Template>::captures)
                }
            }
        })
    }

    fn conditions(&self) -> TokenStream {
        let Self { runtime, model, name, .. } = self;
        let constant = |(number, condition): (usize, &crate::model::conditions::Condition)| {
            let (number, id, title) = (number as u8, format_ident!("{}", condition.id), &condition.id);
            let doc = if condition.doc.is_empty() { format!("The condition {title}.") } else { condition.doc.clone() };
            let kind = quote!(#runtime::Condition<#name<'static>>);
            let alias = condition.name.as_ref().map(|alias| {
                let alias = format_ident!("{alias}");
                let doc = format!("{title} by its name: {doc}");
                quote!(#[doc = #doc] pub const #alias: #kind = Self::#id;)
            });
            quote!(#[doc = #doc] pub const #id: #kind = __p::condition(#number, #title); #alias)
        };
        // Without this constant, rustc would answer a void condition by suggesting the condition with the nearest name.
        let void = |id: &String| {
            let id = format_ident!("{id}");
            quote!(#[doc(hidden)] pub const #id: VoidCondition = VoidCondition;)
        };
        let (constants, voids) =
            (model.conditions.all.iter().enumerate().map(constant), model.conditions.voids.iter().map(void));
        quote!(#(#constants)* #(#voids)*)
    }

    /// The template's `new` and `Default`, which exist only if the empty selection is legal.
    fn constructor(&self) -> Option<(TokenStream, TokenStream)> {
        let rules: Vec<_> =
            self.model.conditions.relations.iter().flat_map(|relation| relation.rules.clone()).collect();
        let (Bits(forced, _), name) = (logic::complete(&rules, Bits::NONE).ok()?, self.name);
        let new = quote! {
            /// The template with no condition selected.
            #[inline]
            pub const fn new() -> Self {
                Self::__new(__p::Selected::proved(#forced))
            }
        };
        Some((
            new,
            quote!(impl ::core::default::Default for #name<'_> { #[inline] fn default() -> Self { Self::new() } }),
        ))
    }

    fn setup(&self) -> Option<TokenStream> {
        let set = self.model.levels.first().filter(|level| level.is_input_set)?;
        let (shared, doc) = (
            inheritance::shared_type(self.runtime, self.model),
            format!("Gives the inputs that are shared through `{}`.", set.name),
        );
        Some(quote! {
            #[doc = #doc]
            #[inline]
            pub fn setup(mut self, setup: &'a #shared) -> Self {
                self.0.share(setup.__inputs());
                self
            }
        })
    }
}
