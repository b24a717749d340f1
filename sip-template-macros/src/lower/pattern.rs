//! Text with inputs in it.

use proc_macro2::{Group, Span, TokenStream, TokenTree};
use quote::quote;
use sip_template_syntax::chars::TOKEN;
use sip_template_syntax::form::Form;
use sip_template_syntax::header::Grammar;

use super::ops::{Op, Style, text};
use super::source::Type;
use super::{Lowerer, Meaning, Within};
use crate::errors::{Checked, Errors, Spot};
use crate::list::{List, Listing, joined};
use crate::model::inputs::Kind;
use crate::parse::{ValueCell, value_cell};

#[derive(Clone)]
pub(super) enum Segment {
    Text(String),
    Hole(Hole),
}

#[derive(Clone)]
pub(super) struct Hole {
    pub cell: ValueCell,
    /// Marked with `?`.
    pub is_optional: bool,
}

/// Cuts a string at its `{holes}`. Doubled braces are text.
pub(super) fn segments(written: &str, spot: Spot, errors: &Errors) -> Checked<Vec<Segment>> {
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
                .fail(spot, "a brace has no partner; write `{input}` for a hole, or double the brace for text");
        };
        let (inside, is_optional) = inside.strip_suffix('?').map_or((inside, false), |inside| (inside, true));
        let tokens = tokens_at(inside, spot.0).ok_or_else(|| {
            errors.add(
                spot,
                format!(
                    "`{{{}}}` is no value; write `{{input}}` for a hole, or double the braces for text",
                    inside.escape_debug()
                ),
            )
        })?;
        segments.push_all((!literal.is_empty()).then(|| Segment::Text(std::mem::take(&mut literal))));
        segments.push(Segment::Hole(Hole { cell: value_cell(&tokens, spot.0, errors)?, is_optional }));
        rest = after;
    }
    literal += rest;
    segments.push_all((!literal.is_empty()).then_some(Segment::Text(literal)));
    Ok(segments)
}

/// The tokens of a hole, all pointing at the string that it is in.
fn tokens_at(source: &str, span: Span) -> Option<Vec<TokenTree>> {
    fn respan(token: TokenTree, span: Span) -> TokenTree {
        let mut token = match token {
            TokenTree::Group(group) => {
                Group::new(group.delimiter(), joined(&group.stream().into_iter().map(|it| respan(it, span)).listed()))
                    .into()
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
                _ if c.is_ascii_alphanumeric() || " _.,=>".contains(c) => {}
                _ => return None,
            }
        }
    }
    (depth == 0 && source.matches('"').count().is_multiple_of(2)).then_some(())?;
    Some(source.parse::<TokenStream>().ok()?.into_iter().map(|token| respan(token, span)).collect())
}

/// A pattern as it is checked, as it is written, and filled with examples to hold against the grammar.
#[derive(Default)]
struct Filled {
    pieces: Vec<TokenStream>,
    ops: Vec<Op>,
    example: String,
    /// Whether an input may break the URI that it stands in.
    is_fragile: bool,
}

impl Lowerer<'_, '_> {
    pub(super) fn pattern(&self, segments: &[Segment], spot: Spot) -> Checked<Meaning> {
        if let [Segment::Hole(Hole { cell: ValueCell { value, capture: None }, is_optional: false })] = segments {
            return self.sourced(value);
        }
        let Filled { pieces, ops, .. } = self.fill(segments, spot, false)?;
        Ok(Meaning::new(quote!(Pattern(&[#(#pieces),*])), ops))
    }

    /// A pattern that is only written, and so may hold `{id}`.
    pub(super) fn pattern_ops(&self, written: &str, spot: Spot) -> Checked<Vec<Op>> {
        Ok(self.fill(&segments(written, spot, self.errors)?, spot, true)?.ops)
    }

    fn fill(&self, segments: &[Segment], spot: Spot, allows_id: bool) -> Checked<Filled> {
        let is_token_text =
            |segment: &Segment| !matches!(segment, Segment::Text(text) if !TOKEN.spans(text.as_bytes()));
        if self.form == Form::Parameter && !segments.iter().all(is_token_text) {
            return Self { form: Form::Quoted, ..self.clone() }.fill(segments, spot, allows_id);
        }
        if matches!(self.form, Form::Number(_) | Form::StatusCode | Form::Version) {
            return self
                .errors
                .fail(spot, format!("{} takes a literal or an input by itself, not a text with holes", self.title()));
        }
        let mut filled = Filled::default();
        for (index, segment) in segments.iter().enumerate() {
            match segment {
                Segment::Text(literal) => {
                    filled.example += literal;
                    let before_port =
                        literal.strip_suffix(':').filter(|_| self.is_port(segments.get(index + 1), &filled.example));
                    let literal = before_port.unwrap_or(literal);
                    filled.pieces.push_all((!literal.is_empty()).then(|| quote!(__p::Piece::Text(#literal))));
                    filled.ops.push(text(self.escaped(literal)));
                }
                Segment::Hole(hole) if hole.cell.value.is("id") && allows_id => {
                    filled.example += "0a";
                    filled.ops.push(Op::Id(self.row));
                }
                Segment::Hole(hole) => {
                    let is_port = self.is_port(Some(segment), &filled.example);
                    self.hole(hole, is_port, &mut filled)?;
                }
            }
        }
        self.check_literal(&filled.example, spot)?;
        if filled.is_fragile && self.within == Within::Field {
            filled.ops = vec![Op::Valid(self.form, filled.ops, self.row)];
        }
        filled.ops = self.in_quotes(filled.ops);
        Ok(filled)
    }

    /// Whether what follows `before` lies within a URI.
    fn is_in_uri(&self, before: &str) -> bool {
        let is_address =
            |grammar| matches!(grammar, Grammar::Route | Grammar::Address | Grammar::Contact | Grammar::Link);
        matches!(self.form, Form::Uri | Form::RequestUri)
            || matches!(self.form, Form::Value(grammar) if is_address(grammar)) && before.rfind('<') > before.rfind('>')
    }

    fn is_port(&self, segment: Option<&Segment>, before: &str) -> bool {
        let is_number = matches!(segment, Some(Segment::Hole(hole)) if self.source_type(&hole.cell.value) == Some(Type::Input(Kind::U16)));
        let follows_host = self.form == Form::HostPort
            || self.is_in_uri(before) && before.matches(':').count() > 1 && !before.contains(';');
        is_number && before.ends_with(':') && follows_host
    }

    fn hole(&self, hole: &Hole, is_port: bool, filled: &mut Filled) -> Checked<()> {
        let value = &hole.cell.value;
        if hole.cell.capture.is_some()
            || matches!(&value.kind, crate::parse::ValueKind::Word(word, _) if super::FORMS.contains(&word.as_str()) && word != "content_id")
        {
            return self.errors.fail(
                value.spot,
                format!(
                    "`{{{}}}` cannot be matched within other text; here a hole holds an input or a dialog field",
                    value.text
                ),
            );
        }
        if hole.is_optional && !is_port {
            return self.errors.fail(value.spot, "`?` marks a port that may be left out, as in \"sip:{host}:{port?}\"");
        }
        let (source, found) = self.source(value)?;
        let fits = |kind| self.hole_style(Type::Input(kind), &filled.example).is_some();
        let (style, example) =
            self.hole_style(found, &filled.example).ok_or_else(|| self.wrong_type(value, found, &fits))?;
        let is_host = found.kind() == Kind::Host && (self.form == Form::HostPort || self.is_in_uri(&filled.example));
        let (put, is_optional) = (Op::Put(source.clone(), style, self.row), hole.is_optional);
        // The matcher compares decoded and unquoted text.
        let is_decoded = style == Style::Xml || matches!(self.form, Form::Quoted | Form::DisplayName);
        let compared = if is_decoded { Style::Trusted } else { style };
        filled.is_fragile |= matches!(found.kind(), Kind::Text | Kind::Uri) && self.is_in_uri(&filled.example);
        filled.example += example;
        filled.pieces.push(match () {
            () if is_port => quote!(__p::Piece::Port { port: #source, is_optional: #is_optional }),
            () if is_host => quote!(__p::Piece::Host(#source)),
            () => quote!(__p::Piece::Hole(#source, #compared)),
        });
        filled.ops.push_all(match (is_port, is_optional) {
            (true, true) => vec![Op::FirstOf(vec![vec![text(":"), put], Vec::new()])],
            (true, false) => vec![text(":"), put],
            (false, _) => vec![put],
        });
        Ok(())
    }

    /// How a value of this type is written after `before`, and an example of it.
    fn hole_style(&self, found: Type, before: &str) -> Option<(Style, &'static str)> {
        let is_in_uri = self.is_in_uri(before);
        let is_quoted = matches!(self.form, Form::Quoted | Form::DisplayName)
            || self.form != Form::Content && before.replace("\\\"", "").matches('"').count() % 2 == 1;
        let (style, example) = match found.kind() {
            Kind::U16 | Kind::U32 => (Style::Trusted, "1"),
            Kind::Transport => (Style::Trusted, "UDP"),
            Kind::Host if self.within != Within::Field => (Style::BareHost, "host.example"),
            Kind::Host => (Style::Trusted, "host.example"),
            Kind::Text | Kind::Uri if matches!(self.within, Within::XmlAttribute | Within::XmlContent) => {
                (Style::Xml, "x")
            }
            Kind::Text | Kind::Uri if is_quoted => (Style::InQuotes, "x"),
            Kind::Uri if is_in_uri && (before.is_empty() || before.ends_with('<')) => {
                (Style::Trusted, "sip:host.example")
            }
            Kind::Text if is_in_uri && before.ends_with("tel:") => (Style::Percent, "+1"),
            Kind::Text if is_in_uri && before.contains("tel:") && !before.contains(';') => (Style::Percent, "1"),
            Kind::Text if is_in_uri => (Style::Percent, "x"),
            Kind::Text | Kind::Uri if self.form == Form::Value(Grammar::Opaque) && before.ends_with('=') => {
                (Style::TokenOrQuoted, "x")
            }
            Kind::Text | Kind::Uri if matches!(self.form, Form::Phrase | Form::Value(Grammar::Opaque)) => {
                (Style::Checked(Form::Phrase), "x")
            }
            Kind::Text | Kind::Uri if self.form == Form::Content => (Style::Checked(Form::Phrase), "x"),
            Kind::Text if self.form == Form::ContentId => (Style::Checked(Form::ContentId), "x"),
            Kind::Text => (Style::Checked(Form::Token), "x"),
            _ => return None,
        };
        Some((if self.within == Within::Nothing { Style::Trusted } else { style }, example))
    }
}
