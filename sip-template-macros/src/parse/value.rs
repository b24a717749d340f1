//! The Value cell.

use proc_macro2::{Delimiter, Ident, Span, TokenTree};
use sip_template_syntax::table::{DialogNumber, DialogText};
use syn::Path;

use super::rows::dotted_names;
use super::tokens::{self, Cursor, flatten, is_punct, is_word, print, rust_name, split_commas, string};
use super::{NameCell, ValueForm};
use crate::errors::{Checked, Errors, SpanRange};

#[derive(Clone)]
pub struct Value {
    pub kind: ValueKind,
    pub span: SpanRange,
    /// The value as it was written.
    pub text: String,
}

#[derive(Clone)]
pub enum ValueKind {
    Text(String),
    Number(u32),
    Range(u32, u32),
    /// A word without brackets that the language does not know: an input, a part or a payload type.
    Name(String),
    /// `challenge.WWW-Authenticate.nonce`: the name of a message, and the names of a header and its field.
    Field(String, Vec<NameCell>),
    /// `value + 1` or `value - 1`.
    Offset(Box<Value>, i32),
    DialogText(DialogText),
    DialogNumber(DialogNumber),
    /// A value form, with its arguments if it has brackets.
    Form(ValueForm, Option<Vec<Value>>),
    /// A word with brackets that is no value form. The model reports it, since it knows what may have been meant.
    UnknownForm(String),
    /// A user's value type with its arguments.
    Type(Path, Vec<Value>),
    And(Vec<Value>),
}

impl Value {
    /// Whether the value is this form without brackets.
    pub fn is(&self, wanted: ValueForm) -> bool {
        matches!(self.kind, ValueKind::Form(form, None) if form == wanted)
    }

    /// The argument, if the value is this form with one argument.
    pub fn inside(&self, wanted: ValueForm) -> Option<&Value> {
        match &self.kind {
            ValueKind::Form(form, Some(arguments)) if *form == wanted && arguments.len() == 1 => arguments.first(),
            _ => None,
        }
    }

    /// The value without one of these forms around it.
    pub fn unwrapped(&self, forms: &[ValueForm]) -> &Value {
        forms.iter().find_map(|form| self.inside(*form)).unwrap_or(self)
    }

    /// Whether `test` holds for this value or for one within it.
    pub fn contains(&self, test: impl Fn(&Value) -> bool) -> bool {
        let mut is_found = false;
        self.visit(&mut |value| is_found |= test(value));
        is_found
    }

    pub fn literal(&self) -> Option<&str> {
        if let ValueKind::Text(text) = &self.kind { Some(text) } else { None }
    }

    /// This value and all within it.
    pub fn visit<'v>(&'v self, visitor: &mut impl FnMut(&'v Value)) {
        visitor(self);
        if let ValueKind::Offset(inner, _) = &self.kind {
            inner.visit(visitor);
        }
        if let ValueKind::Form(_, Some(inner)) | ValueKind::Type(_, inner) | ValueKind::And(inner) = &self.kind {
            inner.iter().for_each(|value| value.visit(visitor));
        }
    }
}

#[derive(Clone)]
pub struct ValueCell {
    pub value: Value,
    pub capture: Option<Ident>,
}

/// Parses a cell that is `value` or `value => capture`.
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
    let Some(span) = SpanRange::of(tokens).filter(|_| depth < DEEPEST) else {
        return errors.fail(around, "expected a value");
    };
    let inner = |tokens| nested(tokens, span.first, depth + 1, errors);
    let number = |token: &TokenTree| {
        let read = tokens::number(token);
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
        [base @ .., sign, amount @ TokenTree::Literal(_)]
            if is_sign(sign) && !base.is_empty() && !is_hyphenated(tokens) =>
        {
            let amount = i32::try_from(number(amount)?).map_err(|_| errors.add(amount.span(), "this is too much"))?;
            ValueKind::Offset(Box::new(inner(base)?), if is_punct(sign, '-') { -amount } else { amount })
        }
        [TokenTree::Ident(message), dot, names @ .., last]
            if is_punct(dot, '.') && message != "dialog" && !matches!(last, TokenTree::Group(_)) =>
        {
            ValueKind::Field(message.to_string(), dotted_names(&tokens[2..=2 + names.len()], span, errors)?)
        }
        _ if is_hyphenated(tokens) => {
            return errors.fail(span, format!("text stands in quotes; write \"{}\"", print(tokens, ",")));
        }
        _ => {
            let mut cursor = Cursor::new(tokens, around);
            let path = cursor.until(&|token| {
                !matches!(token, TokenTree::Ident(_)) && !is_punct(token, '.') && !is_punct(token, ':')
            });
            let arguments = cursor.group(Delimiter::Parenthesis).map(|group| flatten(group.stream()));
            let name = print(path, ",");
            if !cursor.is_done() || !matches!(path.last(), Some(TokenTree::Ident(_))) || name.contains(' ') {
                return errors
                    .fail(span, "expected one value, such as \"text\", `an_input` or `any`; join several with `and`");
            }
            let arguments = arguments
                .map(|list| {
                    split_commas(&list).map(|it| nested(it, span.last, depth + 1, errors)).collect::<Checked<Vec<_>>>()
                })
                .transpose()?;
            let is_type = name.contains("::") || name.starts_with(char::is_uppercase) && !name.contains('.');
            match (arguments, tokens::path(path).filter(|_| is_type)) {
                (Some(arguments), Some(path)) => ValueKind::Type(path, arguments),
                (arguments, _) => word(name, arguments),
            }
        }
    };
    Ok(Value { kind, span, text: print(tokens, ", ") })
}

fn is_sign(token: &TokenTree) -> bool {
    is_punct(token, '+') || is_punct(token, '-')
}

/// Whether the tokens are text that lacks its quotes, such as `sec-agree` or `application/sdp`.
fn is_hyphenated(tokens: &[TokenTree]) -> bool {
    let joins = |token: &TokenTree| is_punct(token, '-') || is_punct(token, '/');
    let is_word = |token: &TokenTree| !matches!(token, TokenTree::Group(_) | TokenTree::Punct(_));
    matches!(tokens, [first, mark, ..] if joins(mark) && !tokens::is_word(first, "same_as_request"))
        && tokens.iter().all(|token| is_word(token) && string(token).is_none() || joins(token) || is_punct(token, '+'))
}

fn word(name: String, arguments: Option<Vec<Value>>) -> ValueKind {
    if let Some(form) = ValueForm::named(&name, arguments.is_some()) {
        return ValueKind::Form(form, arguments);
    } else if arguments.is_some() {
        return ValueKind::UnknownForm(name);
    }
    let field = name.strip_prefix("dialog.");
    let text = DialogText::NAMED.into_iter().find(|it| Some(it.name()) == field).map(ValueKind::DialogText);
    let number = DialogNumber::NAMED.into_iter().find(|it| Some(it.name()) == field).map(ValueKind::DialogNumber);
    text.or(number).unwrap_or(ValueKind::Name(name))
}
