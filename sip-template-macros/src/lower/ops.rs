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
    let (mut steps, mut before) = (Vec::new(), String::new());
    for op in ops {
        match op {
            Op::Text(text) => before.push_str(text),
            _ => {
                let before = std::mem::take(&mut before);
                steps.push(quote!(__p::Step(#before, #op)));
            }
        }
    }
    let end = (!before.is_empty()).then(|| quote!(__p::Step(#before, __p::Op::Nothing)));
    quote!(&[#(#steps,)* #end])
}

fn only_text(ops: &[Op]) -> Option<String> {
    ops.iter().map(|op| if let Op::Text(text) = op { Some(text.as_str()) } else { None }).collect()
}

/// Text is not here, since [`ops_tokens`] puts it into the steps.
impl ToTokens for Op {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let row = |row: &RowId| *row as u16;
        let guarded = |rows: &[RowId], ops: &[Op]| (rows_tokens(rows), ops_tokens(ops));
        let variant = match self {
            Self::Text(_) => quote!(Nothing),
            Self::When(rows, ops) => {
                let (text, (rows, ops)) = (only_text(ops), guarded(rows, ops));
                text.map_or(quote!(When(#rows, #ops)), |text| quote!(TextWhen(#rows, #text)))
            }
            Self::Unless(rows, ops) => {
                let (rows, ops) = guarded(rows, ops);
                quote!(Unless(#rows, #ops))
            }
            Self::List(start, ops) => {
                let ops = ops_tokens(ops);
                quote!(List(#start, #ops))
            }
            Self::Item => quote!(Item),
            Self::Items(source, style, id) | Self::Put(source, style, id) => {
                let (name, id) = (if matches!(self, Self::Put(..)) { quote!(Put) } else { quote!(Items) }, row(id));
                quote!(#name(#source, #style, #id))
            }
            Self::FirstOf(choices) => {
                let choices = choices.iter().map(|ops| ops_tokens(ops));
                quote!(FirstOf(&[#(#choices),*]))
            }
            Self::Id(slot) => {
                let slot = row(slot);
                quote!(Id(#slot))
            }
            Self::Valid(form, ops, id) => {
                let (form, ops, id) = (form_tokens(*form), ops_tokens(ops), row(id));
                quote!(Valid(#form, #ops, #id))
            }
            Self::Boundary(part) => {
                let part = option_tokens(*part);
                quote!(Boundary(#part))
            }
            Self::Custom(custom, _, style, id) => {
                let id = row(id);
                quote!(Custom(#custom, #style, #id))
            }
        };
        tokens.extend(quote!(__p::Op::#variant));
    }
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
        tokens.extend(quote!(__p::Style::#variant));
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
