//! The steps that write a value.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use sip_template_syntax::form::Form;
use sip_template_syntax::header::Grammar;
use sip_template_syntax::limits;

use crate::list::Listing;
use crate::model::RowId;

#[derive(Clone)]
pub enum Op {
    Text(String),
    When(Vec<RowId>, Vec<Op>),
    Unless(Vec<RowId>, Vec<Op>),
    List(String, Vec<Op>),
    Item,
    Items(Source, Style, RowId),
    Put(Source, Style, RowId),
    FirstOf(Vec<Vec<Op>>),
    Id(RowId),
    Valid(Form, Vec<Op>, RowId),
    Boundary(Option<u8>),
    /// With the inputs that it is given, as bits.
    Custom(TokenStream, u64, Style, RowId),
}

/// Where a value comes from at run time.
#[derive(Clone)]
pub struct Source {
    pub tokens: TokenStream,
    pub input: Option<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Trusted,
    Checked(Form),
    Range(u32, u32),
    InQuotes,
    TokenOrQuoted,
    Percent,
    Xml,
    SdpWord,
    SdpText,
    IpAddress,
    BareHost,
    SdpAddress,
    NonBlank,
    OpenUri,
    Assignment,
}

pub fn text(text: impl Into<String>) -> Op {
    Op::Text(text.into())
}

/// Puts text around what `ops` write. A choice that writes nothing gets none.
pub fn around(before: &[Op], ops: Vec<Op>, after: &str) -> Vec<Op> {
    match &ops[..] {
        [Op::FirstOf(choices)] => {
            let wrap =
                |choice: &Vec<Op>| if choice.is_empty() { Vec::new() } else { around(before, choice.clone(), after) };
            vec![Op::FirstOf(choices.iter().map(wrap).listed())]
        }
        _ => before.iter().cloned().chain(ops).chain([text(after)]).listed(),
    }
}

/// The inputs that `ops` may write, as bits. Of a choice, the first counts.
pub fn inputs_of(ops: &[Op]) -> u64 {
    let inputs = |op: &Op| match op {
        Op::Put(source, ..) | Op::Items(source, ..) => source.input.map_or(0, |input| 1 << input),
        Op::When(_, ops) | Op::Unless(_, ops) | Op::List(_, ops) | Op::Valid(_, ops, _) => inputs_of(ops),
        Op::FirstOf(choices) => choices.first().map_or(0, |ops| inputs_of(ops)),
        Op::Custom(_, inputs, ..) => *inputs,
        Op::Text(_) | Op::Item | Op::Id(_) | Op::Boundary(_) => 0,
    };
    ops.iter().map(inputs).fold(0, |all, next| all | next)
}

/// A set of rows, as a chain of 64-bit words.
pub fn rows_tokens(rows: &[RowId]) -> TokenStream {
    let mut words = [0u64; limits::ROWS / 64];
    rows.iter().for_each(|row| words[row / 64] |= 1 << (row % 64));
    let mut chain: Option<TokenStream> = None;
    for word in (0..words.len()).rev().filter(|&word| words[word] != 0) {
        let (bits, word, more) = (words[word], word as u8, option_tokens(chain.map(|more| quote!(&#more))));
        chain = Some(quote!(__p::Rows { word: #word, bits: #bits, more: #more }));
    }
    chain.unwrap_or(quote!(__p::Rows::NONE))
}

pub fn option_tokens(value: Option<impl ToTokens>) -> TokenStream {
    value.map_or(quote!(::core::option::Option::None), |value| quote!(::core::option::Option::Some(#value)))
}

/// `ops` as constant steps, each with all the text that comes before it.
pub fn ops_tokens(ops: &[Op]) -> TokenStream {
    let steps = steps(ops);
    quote!(&[#(#steps),*])
}

fn steps(ops: &[Op]) -> Vec<TokenStream> {
    let mut steps = Steps::default();
    steps.add(ops);
    if !steps.text.is_empty() {
        steps.push(quote!(Nothing));
    }
    steps.done
}

#[derive(Default)]
struct Steps {
    done: Vec<TokenStream>,
    /// Waits for the next step.
    text: String,
}

impl Steps {
    fn push(&mut self, op: TokenStream) {
        let text = std::mem::take(&mut self.text);
        self.done.push(quote!(__p::Step(#text, __p::Op::#op)));
    }

    fn add(&mut self, ops: &[Op]) {
        let row = |row: &RowId| *row as u16;
        for op in ops {
            match op {
                Op::Text(text) => self.text.push_str(text),
                Op::When(rows, ops) => match only_text(ops) {
                    Some(text) => {
                        let rows = rows_tokens(rows);
                        self.push(quote!(TextWhen(#rows, #text)));
                    }
                    None => self.guarded(quote!(When), rows, ops),
                },
                Op::Unless(rows, ops) => self.guarded(quote!(Unless), rows, ops),
                Op::List(start, ops) => {
                    self.push(quote!(List(#start)));
                    self.add(ops);
                    self.push(quote!(EndOfList));
                }
                Op::Item => self.push(quote!(Item)),
                Op::Items(source, style, id) | Op::Put(source, style, id) => {
                    let (name, id) = (if matches!(op, Op::Put(..)) { quote!(Put) } else { quote!(Items) }, row(id));
                    self.push(quote!(#name(#source, #style, #id)));
                }
                Op::FirstOf(choices) => {
                    let choices = choices.iter().map(|ops| ops_tokens(ops));
                    self.push(quote!(FirstOf(&[#(#choices),*])));
                }
                Op::Id(slot) => {
                    let slot = row(slot);
                    self.push(quote!(Id(#slot)));
                }
                Op::Valid(form, ops, id) => {
                    let (form, ops, id) = (form_tokens(*form), ops_tokens(ops), row(id));
                    self.push(quote!(Valid(#form, #ops, #id)));
                }
                Op::Boundary(part) => {
                    let part = option_tokens(*part);
                    self.push(quote!(Boundary(#part)));
                }
                Op::Custom(custom, _, style, id) => {
                    let id = row(id);
                    self.push(quote!(Custom(#custom, #style, #id)));
                }
            }
        }
    }

    fn guarded(&mut self, test: TokenStream, rows: &[RowId], ops: &[Op]) {
        let mut inner = steps(ops);
        let (rows, count) = (rows_tokens(rows), inner.len());
        self.push(quote!(#test(#rows, #count)));
        self.done.append(&mut inner);
    }
}

fn only_text(ops: &[Op]) -> Option<String> {
    ops.iter().map(|op| if let Op::Text(text) = op { Some(text.as_str()) } else { None }).collect()
}

impl ToTokens for Source {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        self.tokens.to_tokens(tokens);
    }
}

impl ToTokens for Style {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let variant = match *self {
            Self::Checked(form) => {
                let form = form_tokens(form);
                quote!(Checked(#form))
            }
            Self::Range(least, most) => quote!(Range(#least, #most)),
            plain => variant(plain),
        };
        tokens.extend(quote!(__p::Escape::#variant));
    }
}

/// The name of a variant that holds nothing.
pub fn variant(value: impl std::fmt::Debug) -> TokenStream {
    format_ident!("{}", format!("{value:?}")).into_token_stream()
}

pub fn form_tokens(form: Form) -> TokenStream {
    let of = |name: TokenStream, grammar: Grammar| {
        let grammar = variant(grammar);
        quote!(#name(__p::Grammar::#grammar))
    };
    let variant = match form {
        Form::Number(grammar) => of(quote!(Number), grammar),
        Form::Value(grammar) => of(quote!(Value), grammar),
        Form::Sequence(grammar) => of(quote!(Sequence), grammar),
        plain => variant(plain),
    };
    quote!(__p::Form::#variant)
}
