//! A set of inputs as a type, and the setters of inputs.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use sip_template_syntax::table::{InputData, Kind};

use super::constant::Constant;
use super::{Emitter, docs, inheritance, plain};
use crate::model::Input;
use crate::model::inputs::kind_name;

impl Emitter<'_, '_> {
    pub(super) fn input_set(&self, inputs: &[InputData]) -> TokenStream {
        let Self { runtime, model, name, .. } = self;
        let (count, title) = (model.inputs.all.len(), name.to_string());
        let declaration = self.declare(quote!(#runtime::__private::Inputs<'a, #count>), docs::input_set(model));
        let inputs = <[InputData]>::tokens(inputs);
        let setters = self.setters();
        quote! {
            #declaration
            #[allow(dead_code, private_interfaces, private_bounds, clippy::all, clippy::pedantic)]
            const _: () = {
                use #runtime::__private as __p;
                static __INPUTS: &[__p::InputData] = &#inputs;

                impl<'a> #name<'a> {
                    /// No input is set.
                    #[inline]
                    pub const fn new() -> Self {
                        Self(__p::Inputs::EMPTY)
                    }

                    #setters

                    /// Sets an input by its name, from text.
                    ///
                    /// # Errors
                    /// If there is no such input, or the text does not fit its type.
                    #[inline]
                    pub fn set(&mut self, name: &str, text: &'a str) -> ::core::result::Result<(), #runtime::SetupError> {
                        self.0.set(__INPUTS, name, text)
                    }

                    #[doc(hidden)]
                    #[inline]
                    pub fn __inputs(&self) -> __p::InputsRef<'_> {
                        self.0.borrow()
                    }
                }

                impl #runtime::InputSet for #name<'_> {
                    #[inline]
                    fn __declared_and_given(&self) -> (&'static [__p::InputData], __p::InputsRef<'_>) {
                        (__INPUTS, self.0.borrow())
                    }
                }

                impl ::core::default::Default for #name<'_> {
                    #[inline]
                    fn default() -> Self {
                        Self::new()
                    }
                }

                impl ::core::fmt::Debug for #name<'_> {
                    #[inline]
                    fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                        let mut fields = f.debug_struct(#title);
                        self.0.debug(__INPUTS, &mut fields);
                        fields.finish()
                    }
                }
            };
        }
    }

    /// An inherited input whose rows were all replaced gets no setter, which would do nothing.
    pub(super) fn setters(&self) -> TokenStream {
        let own = self.model.inputs.all[..self.model.inputs.own_count].iter().enumerate();
        let is_kept = |(index, input): &(usize, &Input<'_>)| {
            input.level == self.model.own_level()
                || self.values.uses_input(*index) && !input.is_shadowed && !self.model.conditions.has(&input.name)
        };
        own.filter(is_kept).map(|(index, input)| self.setter(index, input)).collect()
    }

    fn setter(&self, index: usize, input: &Input<'_>) -> TokenStream {
        let runtime = self.runtime;
        let accepted = |kind| {
            (quote!(impl #runtime::input::Accepted<'a, #kind>), quote!(#runtime::input::Accepted::into_value(value)))
        };
        let (parameter, value) = match input.kind {
            Kind::U16 => (quote!(u16), quote!(__p::Value::Number(::core::convert::From::from(value)))),
            Kind::U32 => (quote!(u32), quote!(__p::Value::Number(value))),
            Kind::Transport => (quote!(#runtime::Transport), quote!(__p::Value::Transport(value))),
            Kind::Markup => accepted(quote!(#runtime::input::Markup<'a>)),
            _ if input.own_type.is_some() => {
                let own = inheritance::input_type(runtime, self.model, index);
                accepted(quote!(#runtime::input::Own<#own>))
            }
            kind => {
                let kind = format_ident!("{}", kind_name(kind));
                accepted(quote!(#runtime::input::#kind))
            }
        };
        let (name, doc) = (plain(&input.declared.name), docs::setter(input));
        quote! {
            #[doc = #doc]
            #[inline]
            pub fn #name(mut self, value: #parameter) -> Self {
                self.0.put(#index, #value);
                self
            }
        }
    }
}
