//! Conditions as 3GPP writes them, and the relations between them.

use proc_macro2::{Delimiter, Ident, Span, TokenTree};

use super::tokens::{Cursor, flatten, is_word, print, split_commas};
use super::value::{ValueKind, value};
use crate::errors::{Checked, Errors, SpanRange, did_you_mean};

pub enum Expr {
    Name(Ident),
    /// A fact with an argument, as in `request(INVITE)`.
    Call(Ident, Vec<TokenTree>),
    /// The status code is this one or higher. The parser turns `status(…)` into these.
    StatusFrom(Ident, u16),
    Not(Box<Expr>),
    All(Vec<Expr>),
    Any(Vec<Expr>),
}

/// A Cond cell that is not blank.
pub struct ConditionCell {
    /// The alternatives, each with whether it is marked `(o)`.
    pub terms: Vec<(Expr, bool)>,
    pub text: String,
}

pub fn cell(tokens: &[TokenTree], around: Span, errors: &Errors) -> Checked<ConditionCell> {
    let mut parser = Parser { cursor: Cursor::new(tokens, around), is_optional: false, depth: 0, errors };
    Ok(ConditionCell { terms: parser.whole()?, text: print(tokens, ",") })
}

struct Parser<'t> {
    cursor: Cursor<'t>,
    /// Whether the alternative being read has had an `(o)`.
    is_optional: bool,
    depth: usize,
    errors: &'t Errors,
}

const DEEPEST: usize = 32;

impl Parser<'_> {
    /// A comma and `OR` mean the same, and both bind less than `AND`.
    fn whole(&mut self) -> Checked<Vec<(Expr, bool)>> {
        let mut terms = Vec::new();
        loop {
            let mut factors = vec![self.factor()?];
            while self.cursor.word("AND") {
                factors.push(self.factor()?);
            }
            terms.push((Expr::All(factors), std::mem::take(&mut self.is_optional)));
            if self.cursor.is_done() {
                return Ok(terms);
            }
            if !self.cursor.punct(',') && !self.cursor.word("OR") {
                let found = print(&self.cursor.rest[..1], ",");
                let advice = match found.as_str() {
                    "&" => "; write `AND` for `&&`".to_string(),
                    "|" => "; write `OR` for `||`".to_string(),
                    _ => did_you_mean(&found, &["AND", "OR"]).unwrap_or_default(),
                };
                return self
                    .errors
                    .fail(self.cursor.span(), format!("expected `AND`, `OR` or a comma before `{found}`{advice}"));
            }
        }
    }

    fn factor(&mut self) -> Checked<Expr> {
        let mut is_negated = false;
        while self.cursor.word("NOT") {
            is_negated = !is_negated;
        }
        let span = self.cursor.span();
        let expr = if let Some(group) = self.cursor.group(Delimiter::Parenthesis).filter(|_| self.depth < DEEPEST) {
            let tokens = flatten(group.stream());
            let inner = Parser {
                cursor: Cursor::new(&tokens, span),
                is_optional: false,
                depth: self.depth + 1,
                errors: self.errors,
            }
            .whole()?;
            if inner.iter().any(|(_, is_optional)| *is_optional) {
                return self
                    .errors
                    .fail(span, "`(o)` cannot stand within brackets; write it after them, as in `(A1, A2)(o)`");
            }
            Expr::Any(inner.into_iter().map(|(expr, _)| expr).collect::<Vec<_>>())
        } else if let Some(name) = self.cursor.ident().filter(|name| *name != "AND" && *name != "OR") {
            match self.arguments(|arguments| !is_optional_mark(arguments)) {
                Some(arguments) if name == "status" => status(name, &arguments, self.errors)?,
                Some(arguments) => Expr::Call(name.clone(), arguments),
                None => Expr::Name(name.clone()),
            }
        } else {
            return self.errors.fail(span, "expected a condition, `NOT` or a bracket");
        };
        self.is_optional |= self.arguments(is_optional_mark).is_some();
        Ok(if is_negated { Expr::Not(Box::new(expr)) } else { expr })
    }

    fn arguments(&mut self, accept: impl Fn(&[TokenTree]) -> bool) -> Option<Vec<TokenTree>> {
        let mut ahead = self.cursor;
        let arguments = flatten(ahead.group(Delimiter::Parenthesis)?.stream());
        accept(&arguments).then(|| {
            self.cursor = ahead;
            arguments
        })
    }
}

/// Parses the codes and ranges of `status(401, 180..=189)`.
fn status(name: &Ident, arguments: &[TokenTree], errors: &Errors) -> Checked<Expr> {
    const USAGE: &str = "write codes from 100 to 699 or ranges of them, as in `status(401, 180..=189)`";
    let range = |tokens: &[TokenTree]| {
        let (least, most) = match value(tokens, name.span(), &Errors::default()).map(|value| value.kind) {
            Ok(ValueKind::Number(code)) => (code, code),
            Ok(ValueKind::Range(least, most)) => (least, most),
            _ => (0, 0),
        };
        if least < 100 || least > most || most > 699 {
            return errors.fail(SpanRange::of(tokens).unwrap_or(name.into()), USAGE);
        }
        let from = |code: u32| Expr::StatusFrom(name.clone(), code as u16);
        let bounds = [(least > 100).then(|| from(least)), (most < 699).then(|| Expr::Not(Box::new(from(most + 1))))];
        Ok(Expr::All(bounds.into_iter().flatten().collect()))
    };
    if arguments.is_empty() {
        return errors.fail(name, USAGE);
    }
    split_commas(arguments).map(range).collect::<Checked<_>>().map(Expr::Any)
}

fn is_optional_mark(arguments: &[TokenTree]) -> bool {
    matches!(arguments, [mark] if is_word(mark, "o"))
}

pub struct Relation {
    pub kind: RelationKind,
    pub text: String,
    pub span: SpanRange,
}

pub enum RelationKind {
    Count { conditions: Vec<Ident>, at_least_one: bool, at_most_one: bool },
    Implies(Expr, Expr),
}

pub fn relation(tokens: &[TokenTree], around: Span, errors: &Errors) -> Checked<Relation> {
    const COUNTS: [&str; 3] = ["exactly_one", "at_most_one", "at_least_one"];
    let span = SpanRange::of(tokens).unwrap_or(around.into());
    let side = |tokens| {
        let terms = cell(tokens, around, errors)?.terms;
        match terms.iter().any(|(_, is_optional)| *is_optional) {
            true => errors.fail(span, "`(o)` has no meaning in a relation"),
            false => Ok(Expr::Any(terms.into_iter().map(|(expr, _)| expr).collect::<Vec<_>>())),
        }
    };
    let kind = match (tokens, tokens.iter().position(|token| is_word(token, "implies"))) {
        (_, Some(at)) => RelationKind::Implies(side(&tokens[..at])?, side(&tokens[at + 1..])?),
        ([TokenTree::Ident(name), TokenTree::Group(list)], _) if COUNTS.iter().any(|count| name == count) => {
            let condition = |item: &[TokenTree]| match item {
                [TokenTree::Ident(condition)] => Ok(condition.clone()),
                _ => errors.fail(SpanRange::of(item).unwrap_or(span), "expected the name of a condition"),
            };
            let conditions = split_commas(&flatten(list.stream())).map(condition).collect::<Checked<Vec<_>>>()?;
            if conditions.is_empty() {
                return errors.fail(span, format!("`{name}` needs conditions, as in `{name}(A1, A2)`"));
            }
            RelationKind::Count { conditions, at_least_one: name != "at_most_one", at_most_one: name != "at_least_one" }
        }
        _ => {
            let advice = did_you_mean(&print(&tokens[..tokens.len().min(1)], ","), &COUNTS).unwrap_or_default();
            return errors.fail(span, format!(
                "expected `A1`, `A1 as Name`, `A1 void`, `A1 implies A2`, `exactly_one(…)`, `at_most_one(…)` or `at_least_one(…)`, and a comma before the next{advice}"
            ));
        }
    };
    Ok(Relation { kind, text: print(tokens, ", "), span })
}
