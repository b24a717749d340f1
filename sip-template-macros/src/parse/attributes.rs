//! Doc comments, errata and the other attributes of a declaration or a row.

use proc_macro2::TokenTree;
use syn::parse::Parser;
use syn::spanned::Spanned;
use syn::{Attribute, Expr, ExprLit, Lit, LitStr};

use super::tokens::{Cursor, is_punct};
use crate::errors::Errors;

#[derive(Clone, Default)]
pub struct Attributes(pub Vec<Attribute>);

/// Where a row departs from the print.
pub struct Erratum {
    pub printed: String,
    pub reason: String,
}

impl Attributes {
    /// Takes the `#[…]` that come next, doc comments included.
    pub fn take(cursor: &mut Cursor<'_>, errors: &Errors) -> Self {
        let mut attributes = Vec::new();
        while let [hash, brackets @ TokenTree::Group(_), rest @ ..] = cursor.rest
            && is_punct(hash, '#')
        {
            cursor.rest = rest;
            match Attribute::parse_outer.parse2([hash.clone(), brackets.clone()].into_iter().collect()) {
                Ok(parsed) => attributes.extend(parsed),
                Err(error) => _ = errors.add(error.span(), error),
            }
        }
        Self(attributes)
    }

    /// The doc comment as one line.
    pub fn doc(&self) -> String {
        let lines: Vec<String> = self.0.iter().filter_map(doc_line).collect();
        lines.iter().flat_map(|line| line.split_whitespace()).collect::<Vec<_>>().join(" ")
    }

    /// The errata of a row, which takes no other attributes but doc comments.
    pub fn errata(&self, errors: &Errors) -> Vec<Erratum> {
        const SHAPE: &str = "a row takes doc comments and `#[erratum(printed = \"…\", reason = \"…\")]`";
        let others = self.0.iter().filter(|attribute| !attribute.path().is_ident("doc"));
        others
            .filter_map(|it| erratum(it).ok_or_else(|| errors.add(it.bracket_token.span.span(), SHAPE)).ok())
            .collect()
    }
}

fn doc_line(attribute: &Attribute) -> Option<String> {
    let mut value = &attribute.meta.require_name_value().ok().filter(|meta| meta.path.is_ident("doc"))?.value;
    // A `macro_rules!` puts an invisible group around its fragments.
    while let Expr::Group(group) = value {
        value = &group.expr;
    }
    if let Expr::Lit(ExprLit { lit: Lit::Str(text), .. }) = value { Some(text.value()) } else { None }
}

fn erratum(attribute: &Attribute) -> Option<Erratum> {
    let (mut printed, mut reason) = (None, None);
    let read = attribute.parse_nested_meta(|field| {
        let text = Some(field.value()?.parse::<LitStr>()?.value());
        if field.path.is_ident("printed") {
            printed = text;
        } else if field.path.is_ident("reason") {
            reason = text;
        }
        Ok(())
    });
    (read.is_ok() && attribute.path().is_ident("erratum")).then_some(Erratum { printed: printed?, reason: reason? })
}
