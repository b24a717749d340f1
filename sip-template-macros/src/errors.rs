//! Collecting errors, so that one compile reports them all.

use std::cell::RefCell;
use std::collections::HashSet;
use std::fmt::Display;

use proc_macro2::{Ident, Span, TokenStream, TokenTree};

/// The tokens that an error underlines, by their first and last.
#[derive(Clone, Copy, Debug)]
pub struct SpanRange {
    pub first: Span,
    pub last: Span,
}

impl SpanRange {
    pub fn of(tokens: &[TokenTree]) -> Option<Self> {
        Some(Self { first: tokens.first()?.span(), last: tokens.last()?.span() })
    }
}

impl From<Span> for SpanRange {
    fn from(span: Span) -> Self {
        Self { first: span, last: span }
    }
}

impl From<&Ident> for SpanRange {
    fn from(ident: &Ident) -> Self {
        ident.span().into()
    }
}

/// An error has been reported, so whatever depends on the faulty piece keeps quiet.
#[derive(Clone, Copy, Debug)]
pub struct Reported;

pub type Checked<T> = Result<T, Reported>;

/// All the values, unless one is an error. Unlike `collect`, it goes on after an error, so that each is reported.
pub fn all_ok<T>(results: impl Iterator<Item = Checked<T>>) -> Checked<Vec<T>> {
    results.collect::<Vec<_>>().into_iter().collect()
}

#[derive(Default)]
pub struct Errors(RefCell<Vec<(SpanRange, String)>>);

impl Errors {
    pub fn add(&self, span: impl Into<SpanRange>, message: impl Display) -> Reported {
        self.0.borrow_mut().push((span.into(), message.to_string()));
        Reported
    }

    pub fn fail<T>(&self, span: impl Into<SpanRange>, message: impl Display) -> Checked<T> {
        Err(self.add(span, message))
    }

    pub fn is_empty(&self) -> bool {
        self.0.borrow().is_empty()
    }

    #[cfg(test)]
    pub fn messages(&self) -> Vec<String> {
        self.0.borrow().iter().map(|(_, message)| message.clone()).collect()
    }

    /// Drops what `earlier` has said already.
    pub fn forget(&self, earlier: &Self) {
        let said: HashSet<_> = earlier.0.borrow().iter().map(identity).collect();
        self.0.borrow_mut().retain(|error| !said.contains(&identity(error)));
    }

    /// Each distinct error, in the order of their lines.
    pub fn into_syn(self) -> impl Iterator<Item = syn::Error> {
        let (mut errors, mut said) = (self.0.into_inner(), HashSet::new());
        errors.sort_by_key(|(span, _)| line_of(span.first));
        errors.retain(|error| said.insert(identity(error)));
        errors.into_iter().map(|(SpanRange { first, last }, message)| {
            // `syn` takes a range of spans only from tokens that have them.
            let ends = [first, last].map(|span| TokenTree::from(Ident::new("end", span)));
            syn::Error::new_spanned(TokenStream::from_iter(ends), message)
        })
    }
}

fn identity((span, message): &(SpanRange, String)) -> (usize, String) {
    (line_of(span.first), message.clone())
}

/// The line of a token. It is zero where lines are unknown, as in unit tests.
pub fn line_of(span: Span) -> usize {
    if proc_macro::is_available() { span.unwrap().line() } else { 0 }
}

/// The suggestion "; did you mean `x`?", or `None` if no known name is close.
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
