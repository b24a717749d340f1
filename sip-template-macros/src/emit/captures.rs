//! The struct of a template's captures.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::{Emitter, plain};
use crate::model::values::{Capture, CaptureType};

impl Emitter<'_, '_> {
    /// The struct of captures if there are any, the type that `check` gives, and the code that makes it from `captured`.
    pub(super) fn captures(&self) -> (Option<TokenStream>, TokenStream, TokenStream) {
        let (runtime, captures) = (self.runtime, self.values.shared.captures.borrow());
        let (name, visibility) = (format_ident!("{}Captures", self.name), &self.model.own().visibility);
        if captures.is_empty() {
            return (None, quote!(()), quote!(let _ = captured;));
        }
        let visible = || captures.iter().enumerate().filter(|(_, capture)| !capture.is_shadowed);
        let field = |(slot, capture): (usize, &Capture)| {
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
        let (fields, reads): (Vec<_>, Vec<_>) = visible().map(field).unzip();
        let (doc, title) =
            (format!("What the rows of `{}` capture, borrowed from the message.", self.name), name.to_string());
        let (names, titles) = (visible().map(|(_, it)| plain(&it.name)), visible().map(|(_, it)| it.name.to_string()));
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
        (Some(declaration), quote!(#name<'m>), quote!(#name { #(#reads,)* __message: ::core::marker::PhantomData }))
    }
}
