//! The facts that a Cond cell writes with brackets.

use proc_macro2::{Ident, TokenTree};
use sip_template_syntax::form::Form;
use sip_template_syntax::header::Grammar;
use sip_template_syntax::table::{Fact, Field, HeaderFact, Place, Source};

use super::inputs::VisibleInputs;
use super::places;
use crate::errors::{Checked, Errors, SpanRange, suggest};
use crate::keep::{keep, keep_str};
use crate::parse::tokens::{print, string};
use crate::parse::{self, NameCell, ValueKind};

pub(super) fn fact(
    name: &Ident,
    arguments: &[TokenTree],
    inputs: VisibleInputs<'_, '_>,
    errors: &Errors,
) -> Checked<Fact> {
    let argument = if let [one] = arguments { string(one) } else { None }.unwrap_or_else(|| print(arguments, ","));
    let span = SpanRange::of(arguments).unwrap_or(name.into());
    let check = |form: Form| form.check(argument.as_bytes()).map_err(|flaw| errors.add(span, flaw.kind));
    match name.to_string().as_str() {
        "request" => check(Form::Method).map(|()| Fact::Request(keep_str(&argument))),
        "body" => check(Form::Value(Grammar::MediaType)).map(|()| Fact::BodyOf(keep_str(argument.to_lowercase()))),
        "given" => given(&argument, arguments, span, inputs, errors),
        "has" => has(&parse::dotted_names(arguments, span, errors)?, span, errors),
        _ if ["O", "0"].contains(&argument.as_str()) => {
            errors.fail(span, "write `(o)`, with a small letter, for \"optional\"")
        }
        other => {
            let advice = suggest(other, &["request", "status", "has", "body", "given"]);
            errors.fail(name, format!("there is no fact `{other}(…)`{advice}"))
        }
    }
}

fn given(
    text: &str,
    tokens: &[TokenTree],
    span: SpanRange,
    inputs: VisibleInputs<'_, '_>,
    errors: &Errors,
) -> Checked<Fact> {
    if let Some((index, _)) = inputs.find(text) {
        return Ok(Fact::Given(index));
    }
    Ok(Fact::Known(match parse::value(tokens, span.first, errors)?.kind {
        ValueKind::Name(name) if name == "dialog" => return Ok(Fact::Dialog),
        ValueKind::Name(name) if name == "request" => Source::Verbatim(keep(Place::whole_message(None))),
        ValueKind::DialogText(field) => Source::DialogText(field),
        ValueKind::DialogNumber(field) => Source::DialogNumber(field),
        ValueKind::Field(message, names) => {
            Source::Verbatim(keep(places::place(places::message(&message, span, inputs, errors)?, &names, errors)?))
        }
        _ => {
            let advice = suggest(text, &inputs.names().collect::<Vec<_>>());
            return errors.fail(span, format!("there is no input `{text}`{advice}"));
        }
    }))
}

fn has(names: &[NameCell], span: SpanRange, errors: &Errors) -> Checked<Fact> {
    let number = |name: &NameCell| {
        let digits = name.text.strip_prefix("via-parm").or(name.argument.as_deref().filter(|_| name.text == "entry"));
        digits?.parse::<u8>().ok().filter(|number| *number > 0)
    };
    let count = if let [_, second] = names { number(second) } else { None };
    let place = places::place(None, if count.is_some() { &names[..1] } else { names }, errors)?;
    let Some((header, name)) = place.header else {
        return errors.fail(span, "`has` is about a header; there are also the facts `status(…)` and `body`");
    };
    let field = match place.field {
        _ if count.is_some() => Some(Field::Whole),
        _ if names.len() == 1 => None,
        Field::Feature | Field::UriParameter | Field::Member | Field::Sequence => {
            return errors.fail(span, format!("this is a list; name one parameter, as in `has({name}.\"name\")`"));
        }
        Field::Parameter(parameter) => Some(Field::Parameter(keep_str(parameter.to_lowercase()))),
        field => Some(field),
    };
    Ok(Fact::Has(HeaderFact { header, name, field, count: count.unwrap_or(1) }))
}
