//! The `{holes}` in a string.

use proc_macro2::{Group, Span, TokenStream, TokenTree};

use super::{ValueCell, value_cell};
use crate::errors::{Checked, Errors, SpanRange};

#[derive(Clone)]
pub enum Segment {
    Text(String),
    Hole(Hole),
}

#[derive(Clone)]
pub struct Hole {
    pub cell: ValueCell,
    /// Whether the hole is marked with `?`.
    pub is_optional: bool,
}

/// Cuts a string at its `{holes}`. Doubled braces are text.
pub fn segments(written: &str, span: SpanRange, errors: &Errors) -> Checked<Vec<Segment>> {
    let (mut segments, mut literal, mut rest) = (Vec::new(), String::new(), written);
    while let Some(at) = rest.find(['{', '}']) {
        literal += &rest[..at];
        let (brace, after) = rest[at..].split_at(1);
        if let Some(after) = after.strip_prefix(brace) {
            (literal, rest) = (literal + brace, after);
            continue;
        }
        let Some((inside, after)) = after.split_once('}').filter(|_| brace == "{") else {
            return errors
                .fail(span, "a brace has no partner; write `{input}` for a hole, or double the brace for text");
        };
        let (inside, is_optional) = inside.strip_suffix('?').map_or((inside, false), |inside| (inside, true));
        let tokens = tokens_at(inside, span.first).ok_or_else(|| {
            errors.add(
                span,
                format!(
                    "`{{{}}}` is no value; write `{{input}}` for a hole, or double the braces for text",
                    inside.escape_debug()
                ),
            )
        })?;
        segments.extend((!literal.is_empty()).then(|| Segment::Text(std::mem::take(&mut literal))));
        segments.push(Segment::Hole(Hole { cell: value_cell(&tokens, span.first, errors)?, is_optional }));
        rest = after;
    }
    literal += rest;
    segments.extend((!literal.is_empty()).then_some(Segment::Text(literal)));
    Ok(segments)
}

/// The tokens of a hole, all pointing at the string that it is in.
fn tokens_at(source: &str, span: Span) -> Option<Vec<TokenTree>> {
    fn respan(token: TokenTree, span: Span) -> TokenTree {
        let mut token = match token {
            TokenTree::Group(group) => {
                Group::new(group.delimiter(), group.stream().into_iter().map(|it| respan(it, span)).collect()).into()
            }
            other => other,
        };
        token.set_span(span);
        token
    }
    // rustc reports what it cannot lex by itself, at the whole macro, so such text must not reach it.
    let mut depth = 0usize;
    for (count, piece) in source.split('"').enumerate() {
        let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
        let is_bad_number = |word: &str| word.starts_with(|c: char| c.is_ascii_digit()) && word.parse::<u64>().is_err();
        let touches_string =
            count > 0 && piece.starts_with(is_word) || count < source.matches('"').count() && piece.ends_with(is_word);
        if count % 2 == 0 && (touches_string || piece.split(|c| !is_word(c)).any(is_bad_number)) {
            return None;
        }
        for c in piece.chars() {
            match c {
                _ if c == '\\' || c.is_control() => return None,
                _ if count % 2 == 1 => {}
                '(' => depth += 1,
                ')' => depth = depth.checked_sub(1)?,
                _ if c.is_ascii_alphanumeric() || " _.,=>-".contains(c) => {}
                _ => return None,
            }
        }
    }
    (depth == 0 && source.matches('"').count().is_multiple_of(2)).then_some(())?;
    Some(source.parse::<TokenStream>().ok()?.into_iter().map(|token| respan(token, span)).collect())
}
