//! The Value cell, and the holes in a text.

use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};

use super::tokens::{Cursor, flatten, is_punct, is_word, print, rust_name, split_commas, string};
use crate::errors::{Checked, Errors, Spot};
use crate::list::joined;

#[derive(Clone)]
pub struct Value {
    pub kind: ValueKind,
    pub spot: Spot,
    /// As it was written.
    pub text: String,
}

#[derive(Clone)]
pub enum ValueKind {
    Text(String),
    Number(u32),
    Range(u32, u32),
    /// An input or a form, such as `any` or `dialog.local_tag`, with its arguments if it has brackets.
    Word(String, Option<Vec<Value>>),
    /// A user's value type.
    Type(TokenStream, Vec<Value>),
    And(Vec<Value>),
}

impl Value {
    pub fn is(&self, word: &str) -> bool {
        matches!(&self.kind, ValueKind::Word(name, None) if name == word)
    }

    /// The one argument of `word(…)`.
    pub fn inside(&self, word: &str) -> Option<&Value> {
        match &self.kind {
            ValueKind::Word(name, Some(arguments)) if name == word && arguments.len() == 1 => arguments.first(),
            _ => None,
        }
    }

    pub fn literal(&self) -> Option<&str> {
        if let ValueKind::Text(text) = &self.kind { Some(text) } else { None }
    }

    /// This value and all within it.
    pub fn visit<'v>(&'v self, visitor: &mut impl FnMut(&'v Value)) {
        visitor(self);
        if let ValueKind::Word(_, Some(inner)) | ValueKind::Type(_, inner) | ValueKind::And(inner) = &self.kind {
            inner.iter().for_each(|value| value.visit(visitor));
        }
    }
}

#[derive(Clone)]
pub struct ValueCell {
    pub value: Value,
    pub capture: Option<Ident>,
}

/// `value` or `value => capture`.
pub fn value_cell(tokens: &[TokenTree], around: Span, errors: &Errors) -> Checked<ValueCell> {
    let arrow = (0..tokens.len()).find(|&at| Cursor::new(&tokens[at..], around).pair('=', '>'));
    let (tokens, capture) = match arrow.map(|at| tokens.split_at(at)) {
        Some((value, [_, _, TokenTree::Ident(capture)])) => (value, Some(rust_name(capture, errors)?)),
        Some((_, rest)) => return errors.fail(rest[0].span(), "expected one name for the capture after `=>`"),
        None => (tokens, None),
    };
    Ok(ValueCell { value: value(tokens, around, errors)?, capture })
}

pub fn value(tokens: &[TokenTree], around: Span, errors: &Errors) -> Checked<Value> {
    nested(tokens, around, 0, errors)
}

fn nested(tokens: &[TokenTree], around: Span, depth: usize, errors: &Errors) -> Checked<Value> {
    const DEEPEST: usize = 16;
    let Some(spot) = Spot::of(tokens).filter(|_| depth < DEEPEST) else {
        return errors.fail(around, "expected a value");
    };
    let inner = |tokens| nested(tokens, spot.0, depth + 1, errors);
    let number = |token: &TokenTree| {
        let read = super::literal::number(&token.to_string());
        read.ok_or_else(|| errors.add(token.span(), "expected a string, or a whole number up to 4294967295"))
    };
    let kind = match tokens {
        _ if tokens.iter().any(|token| is_word(token, "and")) => {
            ValueKind::And(tokens.split(|token| is_word(token, "and")).map(inner).collect::<Checked<_>>()?)
        }
        [literal @ TokenTree::Literal(_)] => match string(literal) {
            Some(text) => ValueKind::Text(text),
            None => ValueKind::Number(number(literal)?),
        },
        [least, dots @ .., most] if print(dots, ",") == "..=" => ValueKind::Range(number(least)?, number(most)?),
        _ => {
            let mut cursor = Cursor::new(tokens, around);
            let path = cursor.until(&|token| {
                !matches!(token, TokenTree::Ident(_)) && !is_punct(token, '.') && !is_punct(token, ':')
            });
            let arguments = cursor.group(Delimiter::Parenthesis).map(|group| flatten(group.stream()));
            let name = print(path, ",");
            if !cursor.is_done() || !matches!(path.last(), Some(TokenTree::Ident(_))) || name.contains(' ') {
                return errors
                    .fail(spot, "expected one value, such as \"text\", `an_input` or `any`; join several with `and`");
            }
            let arguments = arguments
                .map(|list| {
                    split_commas(&list).map(|it| nested(it, spot.1, depth + 1, errors)).collect::<Checked<Vec<_>>>()
                })
                .transpose()?;
            let is_type = name.contains("::") || name.starts_with(char::is_uppercase) && !name.contains('.');
            match arguments {
                Some(arguments) if is_type => ValueKind::Type(joined(path), arguments),
                arguments => ValueKind::Word(name, arguments),
            }
        }
    };
    Ok(Value { kind, spot, text: print(tokens, ", ") })
}
