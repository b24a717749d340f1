//! Walking over tokens.

use proc_macro2::{Delimiter, Group, Ident, Spacing, Span, TokenStream, TokenTree};
use sip_template_syntax::logic::{NEWEST_RELEASE, OLDEST_RELEASE};
use syn::parse::Parser;
use syn::{Lit, LitInt, Path};

use crate::errors::{Checked, Errors, SpanRange};

/// The tokens of a stream, without the invisible groups that `macro_rules!` puts around its fragments.
pub fn flatten(stream: TokenStream) -> Vec<TokenTree> {
    let mut tokens = Vec::new();
    for token in stream {
        match token {
            TokenTree::Group(group) if group.delimiter() == Delimiter::None => tokens.extend(flatten(group.stream())),
            token => tokens.push(token),
        }
    }
    tokens
}

pub fn is_punct(token: &TokenTree, wanted: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == wanted)
}

pub fn is_word(token: &TokenTree, wanted: &str) -> bool {
    matches!(token, TokenTree::Ident(ident) if ident == wanted)
}

/// The pieces between commas. A last comma adds none.
pub fn split_commas(tokens: &[TokenTree]) -> impl Iterator<Item = &[TokenTree]> {
    let tokens = tokens.split_last().filter(|(last, _)| is_punct(last, ',')).map_or(tokens, |(_, rest)| rest);
    tokens.split(|token| is_punct(token, ',')).filter(move |_| !tokens.is_empty())
}

/// Tokens as a person would have spaced them. `comma` is what a comma becomes.
pub fn print(tokens: &[TokenTree], comma: &str) -> String {
    let mut text = String::new();
    let mut after_word = false;
    for token in tokens {
        match token {
            TokenTree::Punct(punct) if punct.as_char() == ',' => text.push_str(comma),
            TokenTree::Punct(punct) => text.push(punct.as_char()),
            TokenTree::Group(group) => {
                let follows_operator = ["AND", "OR", "NOT", "implies"].iter().any(|operator| text.ends_with(operator));
                text += if follows_operator { " (" } else { "(" };
                text += &print(&flatten(group.stream()), comma);
                text.push(')');
            }
            word => {
                text += if after_word { " " } else { "" };
                text += &word.to_string();
            }
        }
        after_word = !matches!(token, TokenTree::Punct(_));
    }
    text
}

pub fn string(token: &TokenTree) -> Option<String> {
    match token {
        TokenTree::Literal(literal) => match Lit::new(literal.clone()) {
            Lit::Str(text) if text.suffix().is_empty() => Some(text.value()),
            _ => None,
        },
        _ => None,
    }
}

/// A whole number that fits 32 bits, with no suffix but that of an integer type.
pub fn number(token: &TokenTree) -> Option<u32> {
    let number: LitInt = syn::parse2(token.clone().into()).ok()?;
    (number.suffix().is_empty() || number.suffix().starts_with(['u', 'i'])).then(|| number.base10_parse().ok())?
}

pub fn path(tokens: &[TokenTree]) -> Option<Path> {
    Path::parse_mod_style.parse2(tokens.iter().cloned().collect()).ok()
}

/// A name that becomes a Rust item or field.
pub fn rust_name(name: &Ident, errors: &Errors) -> Checked<Ident> {
    // `syn` accepts `gen`, which only the 2024 edition reserves.
    if name == "gen" || syn::parse2::<Ident>(TokenTree::from(name.clone()).into()).is_err() {
        return errors.fail(name, format!("`{name}` is reserved in Rust; choose another name"));
    }
    Ok(name.clone())
}

/// Parses a release, such as `Rel-14`.
pub fn release(tokens: &[TokenTree], span: SpanRange, errors: &Errors) -> Checked<u8> {
    let text = print(tokens, ",");
    let known = OLDEST_RELEASE..=NEWEST_RELEASE;
    if let Some(number) =
        text.strip_prefix("Rel-").and_then(|digits| digits.parse().ok()).filter(|it| known.contains(it))
    {
        return Ok(number);
    }
    let guess = text.trim_matches(|c: char| !c.is_ascii_digit()).parse().ok().filter(|number| known.contains(number));
    let advice = match guess {
        Some(number) => format!("did you mean `Rel-{number}`?"),
        None => format!("write one from `Rel-{OLDEST_RELEASE}` to `Rel-{NEWEST_RELEASE}`"),
    };
    errors.fail(span, format!("`{text}` is no release; {advice}"))
}

#[derive(Clone, Copy)]
pub struct Cursor<'t> {
    pub rest: &'t [TokenTree],
    /// What an error points at when no token is left.
    end: Span,
}

impl<'t> Cursor<'t> {
    pub fn new(tokens: &'t [TokenTree], around: Span) -> Self {
        Self { rest: tokens, end: tokens.last().map_or(around, TokenTree::span) }
    }

    pub fn is_done(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn span(&self) -> Span {
        self.rest.first().map_or(self.end, TokenTree::span)
    }

    fn take<T>(&mut self, read: impl FnOnce(&'t TokenTree) -> Option<T>) -> Option<T> {
        let (first, rest) = self.rest.split_first()?;
        read(first).inspect(|_| self.rest = rest)
    }

    pub fn punct(&mut self, wanted: char) -> bool {
        self.take(|token| is_punct(token, wanted).then_some(())).is_some()
    }

    /// Two marks that touch, as in `=>`.
    pub fn pair(&mut self, first: char, second: char) -> bool {
        let found = matches!(self.rest, [TokenTree::Punct(a), b, ..] if a.as_char() == first && a.spacing() == Spacing::Joint && is_punct(b, second));
        self.rest = &self.rest[if found { 2 } else { 0 }..];
        found
    }

    pub fn word(&mut self, wanted: &str) -> bool {
        self.take(|token| is_word(token, wanted).then_some(())).is_some()
    }

    pub fn ident(&mut self) -> Option<&'t Ident> {
        self.take(|token| if let TokenTree::Ident(ident) = token { Some(ident) } else { None })
    }

    pub fn string(&mut self) -> Option<String> {
        self.take(string)
    }

    pub fn group(&mut self, delimiter: Delimiter) -> Option<&'t Group> {
        self.take(|token| match token {
            TokenTree::Group(group) if group.delimiter() == delimiter => Some(group),
            _ => None,
        })
    }

    /// All tokens before the first that `stops`.
    pub fn until(&mut self, stops: &dyn Fn(&TokenTree) -> bool) -> &'t [TokenTree] {
        let taken;
        (taken, self.rest) = self.rest.split_at(self.rest.iter().position(stops).unwrap_or(self.rest.len()));
        taken
    }
}
