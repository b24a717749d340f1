//! From names such as `challenge.WWW-Authenticate.nonce` to a place in another message.

use sip_template_syntax::chars::TOKEN;
use sip_template_syntax::element::has_parameters;
use sip_template_syntax::form::Form;
use sip_template_syntax::header::Header;
use sip_template_syntax::table::{Field, Kind, Place};

use super::inputs::{VisibleInputs, kind_name};
use super::{NodeKind, fields};
use crate::errors::{Checked, Errors, Reported, SpanRange, did_you_mean, suggest};
use crate::keep::keep_str;
use crate::parse::NameCell;

/// The input that `name` is, or `None` for the request.
pub fn message(name: &str, span: SpanRange, inputs: VisibleInputs<'_, '_>, errors: &Errors) -> Checked<Option<u8>> {
    match inputs.find(name) {
        _ if name == "request" => Ok(None),
        Some((_, input)) if input.is_faulty => Err(Reported),
        Some((index, input)) if input.kind == Kind::Message => Ok(Some(index)),
        Some((_, input)) => errors
            .fail(span, format!("`{name}` is of type {}, and only a `SipMessage` has fields", kind_name(input.kind))),
        None => {
            let messages = inputs.inputs.all.iter().filter(|input| input.kind == Kind::Message);
            let known: Vec<&str> = messages.map(|input| input.name.as_str()).chain(["request", "dialog"]).collect();
            let advice =
                did_you_mean(name, &known).unwrap_or(format!("; declare `{name}: SipMessage` in `inputs {{ … }}`"));
            errors.fail(span, format!("there is no message `{name}`{advice}"))
        }
    }
}

/// A header stands for its main field, or for the whole list if it is one.
pub fn place(message: Option<u8>, names: &[NameCell], errors: &Errors) -> Checked<Place> {
    let [first, rest @ ..] = names else { return Ok(Place::whole_message(message)) };
    let is = |title: &str| !first.is_quoted && fields::same_name(title, &first.text);
    let (kind, header) = match Header::named(first.text.as_bytes()) {
        _ if is("Request-Line") => (NodeKind::RequestLine, None),
        _ if is("Status-Line") => (NodeKind::StatusLine, None),
        _ if is("Message-body") => (NodeKind::Body, None),
        Header::Extension if first.is_quoted && TOKEN.spans(first.text.as_bytes()) => {
            (NodeKind::Header(Header::Extension), Some((Header::Extension, keep_str(&first.text))))
        }
        Header::Extension => {
            let known: Vec<&str> = Header::KNOWN.iter().map(|header| header.name()).collect();
            let advice = did_you_mean(&first.text, &known).unwrap_or("; an extension header stands in quotes".into());
            return errors.fail(first.span, format!("`{}` is no known header{advice}", first.text));
        }
        header => (NodeKind::Header(header), Some((header, header.name()))),
    };
    let catalog = fields::catalog_of(&kind, header.map(|(header, _)| header));
    let (field, form) = match (rest, header, catalog.main()) {
        ([], Some((header, _)), _) if fields::has_members(header) => {
            (Field::Sequence, Form::Sequence(header.grammar()))
        }
        ([name], Some((header, _)), _) if name.is_quoted && is_list_of_names(header) => {
            (Field::NamedMember(keep_str(&name.text)), Form::Token)
        }
        ([], _, Some(main)) if !main.field.is_additive() => (main.field, main.form),
        ([], Some((header, _)), _) => (Field::Whole, Form::Value(header.grammar())),
        ([], None, _) if kind == NodeKind::Body => (Field::Content, Form::Content),
        _ => {
            let name = rest.last().unwrap_or(first);
            let spec = catalog.find(name).filter(|_| rest.len() == 1).ok_or_else(|| {
                let advice = suggest(&name.text, &catalog.names());
                errors.add(name.span, format!("expected one field of {}{advice}", first.text))
            })?;
            (spec.field, spec.form)
        }
    };
    Ok(Place { message, header, field, form, offset: 0 })
}

/// Whether the header's values have no parameters, so that a name in quotes can only be a value's.
fn is_list_of_names(header: Header) -> bool {
    fields::has_members(header) && !has_parameters(header.grammar())
}
