//! A user's value type with its arguments.

use quote::{format_ident, quote, quote_spanned};
use sip_template_syntax::form::Form;

use super::forms::each;
use super::ops::{Op, Style};
use super::{Lowerer, Meaning, Within};
use crate::errors::Checked;
use crate::parse::Value;

impl Lowerer<'_, '_> {
    pub(super) fn value_type(&self, value: &Value, path: &str, arguments: &[Value]) -> Checked<Meaning> {
        let level = self.model.rows[self.row].level;
        let index = self
            .model
            .value_types
            .iter()
            .position(|(at, known)| *at == level && known.to_string() == path)
            .unwrap_or(0);
        if matches!(self.within, Within::XmlAttribute | Within::XmlContent | Within::SdpWord | Within::SdpText)
            || matches!(self.form, Form::Sequence(_) | Form::SdpLine)
        {
            return self.errors.fail(
                value.spot,
                "a value type stands for one field of a header or for the content of a part, not here",
            );
        }
        let sources = each(arguments, |argument| self.argument(argument))?;
        let (name, count) = (path.replace(' ', ""), arguments.len());
        if level == self.model.own_level() {
            let message = format!(
                "`{name}` does not take {count} argument{}; give it those that `{name}::ARGUMENTS` lists",
                if count == 1 { "" } else { "s" }
            );
            let methods = format_ident!("__VALUE_TYPE_{index}");
            let mut assertions = self.shared.assertions.borrow_mut();
            assertions.extend(
                quote_spanned!(value.spot.0=> const _: () = ::core::assert!(#methods.takes(#count), #message);),
            );
            for (position, (argument, (_, kind))) in arguments.iter().zip(&sources).enumerate() {
                let message = format!(
                    "argument {} of `{name}` cannot be of type {kind}; give it the type that `{name}::ARGUMENTS` lists",
                    position + 1
                );
                let fits = quote!(#methods.takes_at(#position, __p::Kind::#kind));
                assertions.extend(quote_spanned!(argument.spot.0=> const _: () = ::core::assert!(#fits, #message);));
            }
        }
        let inputs = sources.iter().filter_map(|(source, _)| source.input).fold(0, |all, input| all | 1 << input);
        let sources = sources.iter().map(|(source, _)| source);
        let custom = quote!(__p::Custom { value_type: #index, arguments: &[#(#sources),*] });
        let style = match self.form {
            _ if self.within == Within::Nothing => Style::Trusted,
            Form::Content => Style::Trusted,
            Form::Parameter => Style::TokenOrQuoted,
            Form::Quoted | Form::DisplayName => Style::InQuotes,
            form => Style::Checked(form),
        };
        Ok(Meaning::new(
            quote!(Custom(#custom)),
            self.in_quotes(vec![Op::Custom(custom.clone(), inputs, style, self.row)]),
        ))
    }
}
