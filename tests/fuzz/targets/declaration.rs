//! Any text as the inside of `sip_template!`. A declaration with a base builds on the one before it.
#![no_main]

extern crate proc_macro;

// A crate of macros exports nothing else, so its stages are compiled here a second time.
#[path = "../../../sip-template-macros/src"]
mod stages {
    pub mod driver;
    pub mod emit;
    pub mod errors;
    pub mod keep;
    pub mod logic;
    pub mod lower;
    pub mod model;
    pub mod parse;
    pub mod prove;
}

use libfuzzer_sys::Corpus;
use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

use crate::errors::Errors;
use crate::stages::{driver, emit, errors, keep, logic, lower, model, parse, prove};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| -> Corpus {
    let Some(tokens) = str::from_utf8(bytes).ok().and_then(|text| text.parse::<TokenStream>().ok()) else {
        return Corpus::Reject;
    };
    let (mut bases, mut is_broken) = (Vec::new(), false);
    for own in parse::invocation(quote!([runtime] @sound #tokens), &Errors::default()).declarations {
        let read = parse::declaration(own.clone(), &Errors::default());
        if read.as_ref().is_none_or(|read| read.base.is_none()) {
            (bases, is_broken) = (Vec::new(), false);
        }
        let state = if is_broken { quote!(broken) } else { quote!(sound) };
        let output = driver::compile(quote!([runtime] @#state #({ #bases })* #own));
        assert!(!output.is_empty(), "neither an expansion nor an error");
        // Only a declaration that has left its carrier macro can be built on.
        if has_word(&output, "macro_rules") {
            is_broken |= has_word(&output, "compile_error");
            bases.push(own);
        }
    }
    Corpus::Keep
});

fn has_word(tokens: &TokenStream, word: &str) -> bool {
    tokens.clone().into_iter().any(|token| match token {
        TokenTree::Ident(name) => name == word,
        TokenTree::Group(group) => has_word(&group.stream(), word),
        _ => false,
    })
}
