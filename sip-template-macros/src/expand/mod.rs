//! The items that a declaration becomes.

mod docs;
mod guards;
mod inheritance;
mod plan;
mod stand_in;
mod table;

use proc_macro2::{Group, Ident, TokenStream};
use quote::{format_ident, quote};
use sip_template_syntax::logic::{self, Bits};

pub use self::inheritance::ask_base;
pub use self::plan::has_whole_sdp;
pub use self::stand_in::stand_in;
pub use self::table::field_tokens;
use crate::list::{Listing, joined};
use crate::lower::{CaptureType, Values};
use crate::model::Model;
use crate::model::inputs::{Input, Kind};
use crate::parse::Declaration;
use crate::parse::tokens::{flatten, is_word};
use crate::prove::Proofs;

/// A declaration with a `#[cfg(…)]` as a call of this macro under that attribute, which then covers all its items.
pub fn behind_cfg(runtime: &TokenStream, own: &Declaration) -> Option<TokenStream> {
    let is_cfg = |attribute: &&Group| flatten(attribute.stream()).first().is_some_and(|name| is_word(name, "cfg"));
    let (cfgs, others) = own.attributes.0.iter().parted(&is_cfg);
    let rest = flatten(own.tokens.clone()).into_iter().skip(2 * own.attributes.0.len());
    (!cfgs.is_empty()).then(|| quote!(#(# #cfgs)* #runtime::__private::expand! { [#runtime] #(# #others)* #(#rest)* }))
}

pub fn items(runtime: &TokenStream, model: &Model<'_>, values: &Values, proofs: &Proofs) -> TokenStream {
    let own = model.own();
    let expander = Expander { runtime, model, values, name: &own.name };
    let mut items = if own.is_input_set { expander.input_set() } else { expander.template(proofs) };
    items.extend(inheritance::carrier(model, true));
    items
}

struct Expander<'e, 'd> {
    runtime: &'e TokenStream,
    model: &'e Model<'d>,
    values: &'e Values,
    name: &'e Ident,
}

impl Expander<'_, '_> {
    /// The type with the user's attributes and the reference after them.
    fn declare(&self, inner: TokenStream, reference: String) -> TokenStream {
        let (own, name) = (self.model.own(), self.name);
        let (attributes, visibility) = (&own.attributes.0, &own.visibility);
        quote! {
            #(# #attributes)*
            #[doc = #reference]
            #[derive(::core::clone::Clone, ::core::marker::Copy)]
            #[must_use]
            #[allow(dead_code, clippy::doc_markdown, clippy::too_long_first_doc_paragraph)]
            #visibility struct #name<'a>(#inner);
        }
    }

    fn input_set(&self) -> TokenStream {
        let Self { runtime, model, name, .. } = self;
        let (count, title) = (model.inputs.all.len(), name.to_string());
        let declaration = self.declare(quote!(#runtime::__private::Inputs<'a, #count>), docs::input_set(model));
        let inputs = model.inputs.all.iter().map(|input| table::input_tokens(runtime, input, true));
        let setters = self.setters();
        quote! {
            #declaration
            #[allow(dead_code, private_interfaces, private_bounds, clippy::all, clippy::pedantic)]
            const _: () = {
                use #runtime::__private as __p;
                static __INPUTS: &[__p::InputData] = &[#(#inputs),*];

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

    fn template(&self, proofs: &Proofs) -> TokenStream {
        let Self { runtime, model, values, name } = self;
        let count = model.inputs.own_count;
        let declaration = self.declare(quote!(#runtime::Case<'a, #count>), docs::template(model, values));
        let (captures, captures_type, convert) = self.captures();
        let table = table::tokens(runtime, model, values, proofs);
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
        quote! {
            #declaration
            #captures
            #[allow(dead_code, non_upper_case_globals, private_interfaces, private_bounds, clippy::all, clippy::pedantic)]
            const _: () = {
                use #runtime::__private as __p;
                #base
                const __VALUE_TYPES: &[__p::Methods] = <#name<'static> as __p::Base>::VALUE_TYPES;
                #assertions
                #void
                static __TABLE: #runtime::Table = #table;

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
                        self.0.check_and_capture(message, #convert)
                    }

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
        // Without it, rustc would suggest the condition with the nearest name for a void one.
        let void = |id: &String| {
            let id = format_ident!("{id}");
            quote!(#[doc(hidden)] pub const #id: VoidCondition = VoidCondition;)
        };
        let (constants, voids) =
            (model.conditions.all.iter().enumerate().map(constant), model.conditions.voids.iter().map(void));
        quote!(#(#constants)* #(#voids)*)
    }

    /// `new` and `Default`, where selecting nothing is legal.
    fn constructor(&self) -> Option<(TokenStream, TokenStream)> {
        let rules: Vec<_> = self.model.conditions.laws.iter().flat_map(|law| law.rules.clone()).listed();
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

    /// An inherited input whose rows were all replaced gets no setter, which would do nothing.
    fn setters(&self) -> TokenStream {
        let own = self.model.inputs.all[..self.model.inputs.own_count].iter().enumerate();
        let is_kept = |(index, input): &(usize, &Input<'_>)| {
            input.level == self.model.own_level() || self.values.uses_input(*index)
        };
        joined(&own.filter(is_kept).map(|(index, input)| self.setter(index, input)).listed())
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
            Kind::Own => {
                let own = inheritance::input_type(runtime, self.model, index);
                accepted(quote!(#runtime::input::Own<#own>))
            }
            kind => {
                let kind = format_ident!("{}", kind.name());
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

    /// The struct of captures if there are any, the type that `check` gives, and the closure that makes it.
    fn captures(&self) -> (Option<TokenStream>, TokenStream, TokenStream) {
        let (runtime, captures) = (self.runtime, self.values.shared.captures.borrow());
        let (name, visibility) = (format_ident!("{}Captures", self.name), &self.model.own().visibility);
        if captures.is_empty() {
            return (None, quote!(()), quote!(|_| ()));
        }
        let field = |(slot, capture): (usize, &crate::lower::Capture)| {
            let (kind, read) = match &capture.kind {
                CaptureType::Text => (quote!(#runtime::Text<'m>), quote!(text(#slot))),
                CaptureType::Unquoted => (quote!(#runtime::Text<'m>), quote!(unquoted(#slot))),
                CaptureType::Uri => (quote!(#runtime::Uri<'m>), quote!(uri(#slot))),
                CaptureType::Number => (quote!(u32), quote!(number(#slot))),
                CaptureType::Bytes => (quote!(&'m [u8]), quote!(bytes(#slot))),
                CaptureType::Values(header) => (quote!(#runtime::HeaderValues<'m>), quote!(values(#slot, #header))),
                CaptureType::XmlAttribute => (quote!(#runtime::xml::XmlText<'m>), quote!(xml_attribute(#slot))),
                CaptureType::XmlContent => (quote!(#runtime::xml::XmlText<'m>), quote!(xml_content(#slot))),
            };
            let (name, row) = (plain(&capture.name), &self.model.rows[capture.row]);
            let doc = format!(
                "From `{}`, where that row applies and the message has it.",
                self.model.title(row.node, row.field())
            );
            (quote!(#[doc = #doc] pub #name: ::core::option::Option<#kind>), quote!(#name: captured.#read))
        };
        let (fields, reads): (Vec<_>, Vec<_>) = captures.iter().enumerate().map(field).unzip();
        let (doc, title) =
            (format!("What `{}::check` captures, borrowed from the message.", self.name), name.to_string());
        let (names, titles) =
            (captures.iter().map(|it| plain(&it.name)), captures.iter().map(|it| it.name.to_string()));
        let declaration = quote! {
            #[doc = #doc]
            #[derive(::core::clone::Clone)]
            #[allow(dead_code, clippy::pedantic)]
            #visibility struct #name<'m> { #(#fields,)* __message: ::core::marker::PhantomData<&'m [u8]> }

            #[automatically_derived]
            impl ::core::fmt::Debug for #name<'_> {
                #[inline]
                fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                    f.debug_struct(#title) #(.field(#titles, &self.#names))* .finish()
                }
            }
        };
        (
            Some(declaration),
            quote!(#name<'m>),
            quote!(|captured| #name { #(#reads,)* __message: ::core::marker::PhantomData }),
        )
    }
}

/// A name from a base keeps that crate's span, where rustc would then point; this one belongs to the expansion.
fn plain(name: &Ident) -> Ident {
    let mut name = name.clone();
    name.set_span(proc_macro2::Span::call_site());
    name
}
