//! The builder as straight-line code: one call of the runtime's `Writer` for each step, with neighbouring texts joined.

use proc_macro2::{Literal, TokenStream};
use quote::quote;
use sip_template_syntax::table::{Demand, DialogText, Escape, Rest, Source};

use super::constant::Constant;
use crate::lower::{PartSteps, Plan};
use crate::model::RowId;
use crate::model::values::Step;

pub fn plan(plan: &Plan) -> TokenStream {
    let parts = plan.parts.iter().map(|PartSteps { content_type, other_headers, id, content }| {
        let [content_type, other_headers, id, content] = [content_type, other_headers, id, content].map(|it| function(it));
        quote!(__p::PartWriters { content_type: #content_type, other_headers: #other_headers, id: #id, content: #content })
    });
    let (layout, head) = (plan.layout.tokens(), function(&plan.head));
    let siblings = plan.siblings.iter().map(|steps| function(steps));
    let method_or_status = function(&plan.method_or_status);
    quote!(__p::Plan { layout: #layout, head: #head, method_or_status: #method_or_status, parts: &[#(#parts),*], siblings: &[#(#siblings),*] })
}

fn function(steps: &[Step]) -> TokenStream {
    let code = code(steps);
    if code.is_empty() { quote!(__p::write_nothing) } else { quote!(|__w| { #code }) }
}

fn code(steps: &[Step]) -> TokenStream {
    let runs = steps.chunk_by(|a, b| matches!((a, b), (Step::Text(_), Step::Text(_))));
    runs.map(|run| statement(&run[0], run)).collect()
}

/// `run` is the step together with the texts that follow it, if it is a text itself.
fn statement(step: &Step, run: &[Step]) -> TokenStream {
    let number = |row: &RowId| Literal::usize_unsuffixed(*row);
    match step {
        Step::Text(_) => {
            let text: String =
                run.iter().map(|step| if let Step::Text(text) = step { text.as_str() } else { "" }).collect();
            if text.is_empty() { quote!() } else { quote!(__w.text(#text);) }
        }
        Step::When(rows, steps) => {
            let (test, code) = (any_is_written(rows), code(steps));
            quote!(if #test { #code })
        }
        Step::Unless(rows, steps) => {
            let (test, code) = (any_is_written(rows), code(steps));
            quote!(if !(#test) { #code })
        }
        Step::List(start, items) => {
            let items = code(items);
            quote!(__w.start_list(#start); #items __w.end_list();)
        }
        Step::Item => quote!(__w.item();),
        Step::Parameter => quote!(__w.parameter();),
        Step::InviteCredentials(name, row) => {
            let row = number(row);
            quote!(__w.invite_credentials(#name, #row);)
        }
        Step::NewBranch(row) => {
            let row = number(row);
            quote!(__w.new_branch(#row);)
        }
        Step::Put(value, escape, row) => put(value, *escape, &number(row)),
        Step::Items(value, escape, row) => {
            let (value, escape, row) = (source(value), escape.tokens(), number(row));
            quote!(__w.items(#value, &#escape, #row);)
        }
        Step::Rest(rest, row) => {
            let (rest, row) = (Rest::tokens(rest), number(row));
            quote!(__w.rest(const { &#rest }, #row);)
        }
        Step::FirstOf(choices) => {
            let Some((last, earlier)) = choices.split_last() else { return quote!() };
            let (tests, codes) = (earlier.iter().map(|it| is_at_hand(it)), earlier.iter().map(|it| code(it)));
            let last = code(last);
            quote!(#(if #tests { #codes } else)* { #last })
        }
        Step::Id(row) => {
            let row = number(row);
            quote!(__w.id(#row);)
        }
        Step::Valid(form, steps, row) => {
            let (form, function, row) = (form.tokens(), function(steps), number(row));
            quote!(__w.checked(#form, #function, #row);)
        }
        Step::Each(input, steps, row) => {
            let (function, row) = (function(steps), number(row));
            quote!(__w.each(#input, #function, #row);)
        }
        Step::Demanded(demands, steps, row) => {
            let (demands, function, row) = (<[Demand]>::tokens(demands), function(steps), number(row));
            quote!(__w.demanded(const { &#demands }, #function, #row);)
        }
        Step::Boundary(part) => {
            let part = part.tokens();
            quote!(__w.boundary(#part);)
        }
        Step::Custom(custom, escape, row) => {
            let (custom, escape, row) = (custom.tokens(), escape.tokens(), number(row));
            quote!(__w.value_type(const { &#custom }, #escape, #row);)
        }
    }
}

/// The kind of source is known here, so the call names it and the builder need not look.
fn put(value: &Source, escape: Escape, row: &Literal) -> TokenStream {
    let escape_tokens = escape.tokens();
    match (value, escape) {
        (Source::Part(part), _) => quote!(__w.part_id(#part, #row);),
        (Source::Input(input), _) => quote!(__w.input(#input, &#escape_tokens, #row);),
        // Which text a Request-URI takes depends on the rows about Route.
        (Source::DialogText(field), Escape::Trusted) if *field != DialogText::RequestUri => {
            let field = field.tokens();
            quote!(__w.dialog_text(#field, #row);)
        }
        _ => {
            let value = source(value);
            quote!(__w.value(#value, &#escape_tokens, #row);)
        }
    }
}

/// Rust makes a constant of a reference to plain variants by itself, but not of one that indexes the known headers.
fn source(source: &Source) -> TokenStream {
    let tokens = Source::tokens(source);
    if matches!(source, Source::Verbatim(_) | Source::Field(_)) { quote!(const { &#tokens }) } else { quote!(&#tokens) }
}

fn any_is_written(rows: &[RowId]) -> TokenStream {
    let numbers = rows.iter().map(|row| Literal::usize_unsuffixed(*row));
    if rows.is_empty() { quote!(false) } else { quote!(#(__w.is_written(#numbers))||*) }
}

/// The test that every value which `steps` write is at hand.
fn is_at_hand(steps: &[Step]) -> TokenStream {
    let test = |step: &Step| match step {
        Step::Put(value, ..) | Step::Items(value, ..) => {
            let value = source(value);
            Some(quote!(__w.is_at_hand(#value)))
        }
        Step::When(rows, steps) | Step::Unless(rows, steps) => {
            let (is_written, inner) = (any_is_written(rows), is_at_hand(steps));
            let is_skipped = if matches!(step, Step::When(..)) { quote!(!(#is_written)) } else { is_written };
            Some(quote!((#is_skipped || #inner)))
        }
        Step::List(_, steps) | Step::Valid(_, steps, _) | Step::Demanded(_, steps, _) => Some(is_at_hand(steps)),
        Step::Each(input, steps, _) => {
            let (list, inner) = (source(&Source::Input(*input)), is_at_hand(steps));
            Some(quote!(__w.is_at_hand(#list) && #inner))
        }
        _ => None,
    };
    let tests: Vec<TokenStream> = steps.iter().filter_map(test).collect();
    if tests.is_empty() { quote!(true) } else { quote!(#(#tests)&&*) }
}
