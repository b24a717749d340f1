//! Collecting errors, so that one compile reports them all.

use std::cell::RefCell;
use std::collections::HashSet;
use std::fmt::Display;

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};

use crate::list::{List, Listing};

/// The tokens that an error underlines, by their first and last.
#[derive(Clone, Copy, Debug)]
pub struct Spot(pub Span, pub Span);

impl Spot {
    pub fn of(tokens: &[TokenTree]) -> Option<Self> {
        Some(Self(tokens.first()?.span(), tokens.last()?.span()))
    }
}

impl From<Span> for Spot {
    fn from(span: Span) -> Self {
        Self(span, span)
    }
}

impl From<&Ident> for Spot {
    fn from(ident: &Ident) -> Self {
        ident.span().into()
    }
}

/// An error has been reported, so whatever depends on the faulty piece keeps quiet.
#[derive(Clone, Copy, Debug)]
pub struct Reported;

pub type Checked<T> = Result<T, Reported>;

#[derive(Default)]
pub struct Errors(RefCell<Vec<(Spot, String)>>);

impl Errors {
    pub fn add(&self, spot: impl Into<Spot>, message: impl Display) -> Reported {
        self.0.borrow_mut().push((spot.into(), message.to_string()));
        Reported
    }

    pub fn fail<T>(&self, spot: impl Into<Spot>, message: impl Display) -> Checked<T> {
        Err(self.add(spot, message))
    }

    pub fn is_empty(&self) -> bool {
        self.0.borrow().is_empty()
    }

    #[cfg(test)]
    pub fn messages(&self) -> Vec<String> {
        self.0.borrow().iter().map(|(_, message)| message.clone()).listed()
    }

    /// Drops what `earlier` has said already.
    pub fn forget(&self, earlier: &Self) {
        let said: HashSet<_> = earlier.0.borrow().iter().map(identity).collect();
        self.0.borrow_mut().retain(|error| !said.contains(&identity(error)));
    }

    /// A `compile_error!` for each error, in the order of their lines.
    pub fn into_tokens(self) -> Vec<TokenStream> {
        let (mut errors, mut said) = (self.0.into_inner(), HashSet::new());
        errors.order_by(|(spot, _)| line_of(spot.0));
        errors.retain(|error| said.insert(identity(error)));
        let compile_error = |(Spot(first, last), message): (Spot, String)| {
            // rustc underlines from the first token to the last.
            let (path, message) = (quote_spanned!(first=> ::core::compile_error!), quote_spanned!(last=> { #message }));
            quote!(#path #message)
        };
        errors.into_iter().map(compile_error).listed()
    }
}

fn identity((spot, message): &(Spot, String)) -> (usize, String) {
    (line_of(spot.0), message.clone())
}

/// The line of a token. It is zero where lines are unknown, as in unit tests.
pub fn line_of(span: Span) -> usize {
    if proc_macro::is_available() { span.unwrap().line() } else { 0 }
}

/// `; did you mean `x`?`, or nothing if no name is close.
pub fn did_you_mean(wrong: &str, known: &[&str]) -> Option<String> {
    let distance = |name: &str| strsim::osa_distance(&wrong.to_lowercase(), &name.to_lowercase());
    let (distance, best) = known.iter().map(|name| (distance(name), name)).min_by_key(|(distance, _)| *distance)?;
    (distance <= (wrong.len() / 3).max(1)).then(|| format!("; did you mean `{best}`?"))
}

/// A suggestion, or else all the names.
pub fn suggest(wrong: &str, known: &[&str]) -> String {
    did_you_mean(wrong, known).unwrap_or_else(|| {
        if known.is_empty() { String::new() } else { format!("; write one of `{}`", known.join("`, `")) }
    })
}
