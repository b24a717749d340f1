//! From tokens to declarations. Nothing here knows SIP.

mod attributes;
mod condition;
mod form;
mod holes;
mod rows;
pub mod tokens;
mod value;

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use syn::{Path, Visibility};

use self::attributes::Attributes;
pub use self::condition::{Expr, Relation, RelationKind};
pub use self::form::ValueForm;
pub use self::holes::{Hole, Segment, segments};
pub use self::rows::{NameCell, RowDeclaration, dotted_names};
use self::tokens::{Cursor, flatten, is_punct, is_word, print, rust_name, split_commas};
pub use self::value::{Value, ValueCell, ValueKind, value, value_cell};
use crate::errors::{Checked, Errors, SpanRange, suggest};

pub struct Invocation {
    /// The path of the `sip-template` crate.
    pub runtime: TokenStream,
    /// The declarations that the one declaration here builds on, the oldest first.
    pub bases: Vec<TokenStream>,
    pub has_broken_base: bool,
    pub declarations: Vec<TokenStream>,
}

/// Parses `[runtime]`, then `@sound` or `@broken` with `{base}…` if a base's macro has added those, then the declarations.
pub fn invocation(input: TokenStream, errors: &Errors) -> Invocation {
    let tokens: Vec<TokenTree> = input.into_iter().collect();
    let mut cursor = Cursor::new(&tokens, Span::call_site());
    let runtime = cursor.group(Delimiter::Bracket).map(Group::stream).unwrap_or_default();
    let has_broken_base = cursor.punct('@') && cursor.ident().is_some_and(|state| state == "broken");
    let bases: Vec<_> = std::iter::from_fn(|| cursor.group(Delimiter::Brace).map(Group::stream)).collect();
    let is_body = |token: &TokenTree| matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace);
    let declarations: Vec<TokenStream> =
        cursor.rest.split_inclusive(is_body).map(|tokens| tokens.iter().cloned().collect()).collect();
    if declarations.is_empty() {
        errors.add(Span::call_site(), "expected `template Name { … }` or `inputs Name { … }`");
    }
    Invocation { runtime, bases, has_broken_base, declarations }
}

pub struct Declaration {
    pub tokens: TokenStream,
    /// The tokens after the attributes.
    pub bare_tokens: TokenStream,
    pub attributes: Attributes,
    pub visibility: Visibility,
    pub name: Ident,
    /// Whether this is a set of inputs and no template.
    pub is_input_set: bool,
    pub base: Option<Base>,
    /// The set of inputs that a derived template `uses` in place of its base's.
    pub new_set: Option<Base>,
    pub source: Option<String>,
    pub since: Option<(u8, SpanRange)>,
    pub is_check_only: bool,
    pub conditions: Vec<ConditionDeclaration>,
    pub voids: Vec<Ident>,
    pub relations: Vec<Relation>,
    pub inputs: Vec<InputDeclaration>,
    pub rows: Vec<RowDeclaration>,
    pub unread: Unread,
}

/// What could not be read. Something that seems to be missing may only be there.
#[derive(Default)]
pub struct Unread {
    /// The words of the settings, conditions, relations and inputs.
    pub names: Vec<String>,
    pub has_relations: bool,
    pub has_rows: bool,
    /// The value types that those rows seem to name.
    pub types: Vec<Path>,
}

impl Unread {
    fn add_names(&mut self, tokens: &[TokenTree]) {
        for token in tokens {
            match token {
                TokenTree::Ident(name) => self.names.push(name.to_string()),
                TokenTree::Group(group) => self.add_names(&flatten(group.stream())),
                _ => {}
            }
        }
    }
}

pub struct Base {
    pub path: Path,
    pub span: SpanRange,
    /// Whether the declaration `modifies` a template, as against `uses` a set of inputs.
    pub is_template: bool,
}

pub struct ConditionDeclaration {
    pub doc: String,
    pub id: Ident,
    pub name: Option<Ident>,
}

pub struct InputDeclaration {
    pub doc: String,
    pub name: Ident,
    pub type_path: Vec<TokenTree>,
    pub default: Option<Value>,
}

pub fn declaration(stream: TokenStream, errors: &Errors) -> Option<Declaration> {
    let tokens = flatten(stream.clone());
    let mut cursor = Cursor::new(&tokens, Span::call_site());
    let attributes = Attributes::take(&mut cursor, errors);
    let start = cursor.rest;
    if cursor.word("pub") {
        cursor.group(Delimiter::Parenthesis);
    }
    let visibility = syn::parse2(start[..start.len() - cursor.rest.len()].iter().cloned().collect())
        .map_err(|error| errors.add(error.span(), error))
        .ok()?;
    let is_input_set = cursor.word("inputs");
    let name = (is_input_set || cursor.word("template")).then(|| cursor.ident()).flatten();
    let mut base = base(&mut cursor);
    let is_derived = base.as_ref().is_some_and(|base| base.is_template) && !is_input_set;
    let new_set = if is_derived && cursor.rest.first().is_some_and(|it| is_word(it, "uses")) {
        self::base(&mut cursor)
    } else {
        None
    };
    if let Some(base) = base.take_if(|_| is_input_set) {
        errors.add(base.span, "a set of inputs builds on nothing; declare all its inputs in it");
    }
    let (Some(name), Some(body)) = (name, cursor.group(Delimiter::Brace)) else {
        errors.add(cursor.span(), "expected `template Name { … }`, with `uses Inputs` or `modifies Base` after the name if need be, or `inputs Name { … }`");
        return None;
    };
    let mut declaration = Declaration {
        tokens: stream,
        bare_tokens: start.iter().cloned().collect(),
        attributes,
        visibility,
        name: rust_name(name, errors).ok()?,
        is_input_set,
        base,
        new_set,
        source: None,
        since: None,
        is_check_only: false,
        conditions: Vec::new(),
        voids: Vec::new(),
        relations: Vec::new(),
        inputs: Vec::new(),
        rows: Vec::new(),
        unread: Unread::default(),
    };
    if is_input_set {
        declaration.read_inputs(body, errors);
    } else {
        declaration.read_body(body, errors);
    }
    Some(declaration)
}

fn base(cursor: &mut Cursor<'_>) -> Option<Base> {
    let is_template = cursor.word("modifies");
    (is_template || cursor.word("uses")).then_some(())?;
    let words = cursor.rest.iter().take_while(|token| matches!(token, TokenTree::Ident(_)) || is_punct(token, ':'));
    // The path ends where two words follow each other, as in `modifies Base uses Inputs`.
    let is_next_word = |pair: &[TokenTree]| matches!(pair, [TokenTree::Ident(_), TokenTree::Ident(_)]);
    let length = cursor.rest.windows(2).position(is_next_word).map_or(usize::MAX, |at| at + 1).min(words.count());
    let path;
    (path, cursor.rest) = cursor.rest.split_at(length);
    Some(Base { path: tokens::path(path)?, span: SpanRange::of(path)?, is_template })
}

const SETTINGS: [&str; 5] = ["source", "since", "check_only", "conditions", "inputs"];

impl Declaration {
    /// Whether the declaration names a set of inputs.
    pub fn uses_set(&self) -> bool {
        self.new_set.is_some() || self.base.as_ref().is_some_and(|base| !base.is_template)
    }

    fn read_body(&mut self, body: &Group, errors: &Errors) {
        let tokens = flatten(body.stream());
        let mut cursor = Cursor::new(&tokens, body.span());
        while let Some(key) = cursor.ident() {
            let start = cursor.rest;
            if self.read_setting(key, &mut cursor, errors).is_err() {
                (self.unread.has_relations, self.unread.has_rows) = (true, true);
                cursor.until(&|token| {
                    is_punct(token, ',') || is_punct(token, '|') || matches!(token, TokenTree::Group(_))
                });
                cursor.group(Delimiter::Brace);
                self.unread.add_names(&start[..start.len() - cursor.rest.len()]);
            }
            cursor.punct(',');
        }
        self.rows = rows::rows(cursor.rest, &mut self.unread, errors);
    }

    fn read_setting(&mut self, key: &Ident, cursor: &mut Cursor<'_>, errors: &Errors) -> Checked<()> {
        let mut block =
            || cursor.group(Delimiter::Brace).ok_or_else(|| errors.add(key, format!("expected `{key} {{ … }}`")));
        match key.to_string().as_str() {
            "conditions" => self.read_conditions(block()?, errors),
            "inputs" => self.read_inputs(block()?, errors),
            "check_only" => self.is_check_only = true,
            "source" if self.source.is_some() => return errors.fail(key, "`source` is given already"),
            "since" if self.since.is_some() => return errors.fail(key, "`since` is given already"),
            "source" => {
                self.source = cursor.punct(':').then(|| cursor.string()).flatten();
                self.source.as_ref().ok_or_else(|| errors.add(key, "expected `source: \"the document\",`"))?;
            }
            "since" => {
                cursor.punct(':');
                let release = cursor.until(&|token| {
                    ",|#".chars().any(|mark| is_punct(token, mark)) || SETTINGS.iter().any(|it| is_word(token, it))
                });
                let span = SpanRange::of(release).unwrap_or(key.into());
                self.since = tokens::release(release, span, errors).ok().map(|number| (number, span));
            }
            other => {
                return errors.fail(key, format!("`{other}` is no part of a template{}", suggest(other, &SETTINGS)));
            }
        }
        Ok(())
    }

    fn read_conditions(&mut self, block: &Group, errors: &Errors) {
        let tokens = flatten(block.stream());
        for item in split_commas(&tokens) {
            let mut cursor = Cursor::new(item, block.span());
            let doc = Attributes::take(&mut cursor, errors).doc();
            match cursor.rest {
                [TokenTree::Ident(id)] => {
                    self.conditions.push(ConditionDeclaration { doc, id: id.clone(), name: None })
                }
                [TokenTree::Ident(id), word, TokenTree::Ident(name)] if is_word(word, "as") => {
                    self.conditions.push(ConditionDeclaration { doc, id: id.clone(), name: Some(name.clone()) });
                }
                [TokenTree::Ident(id), word] if is_word(word, "void") => self.voids.push(id.clone()),
                relation => match condition::relation(relation, cursor.span(), errors) {
                    Ok(relation) => self.relations.push(relation),
                    Err(_) => {
                        self.unread.has_relations = true;
                        self.unread.add_names(relation);
                    }
                },
            }
        }
    }

    fn read_inputs(&mut self, block: &Group, errors: &Errors) {
        let tokens = flatten(block.stream());
        for item in split_commas(&tokens) {
            let mut cursor = Cursor::new(item, block.span());
            let (doc, span) = (Attributes::take(&mut cursor, errors).doc(), cursor.span());
            let name = cursor.ident().filter(|_| cursor.punct(':'));
            let type_path = cursor.until(&|token| is_punct(token, '=')).to_vec();
            let default = cursor.punct('=').then(|| value::value(cursor.rest, cursor.span(), errors).ok()).flatten();
            let runs_on = print(&type_path, ",").replace("::", "").contains(':');
            let name = match name.filter(|_| !type_path.is_empty() && !runs_on) {
                Some(name) => rust_name(name, errors),
                None => errors.fail(
                    SpanRange::of(item).unwrap_or(span.into()),
                    "expected an input, `name: Type` or `name: Type = default`, and a comma before the next",
                ),
            };
            if name.is_err() || default.is_none() {
                self.unread.add_names(if name.is_err() { item } else { cursor.rest });
            }
            self.inputs.extend(name.map(|name| InputDeclaration { doc, name, type_path, default }));
        }
    }
}
