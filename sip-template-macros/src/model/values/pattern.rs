//! Text with inputs in it.

use sip_template_syntax::chars::TOKEN;
use sip_template_syntax::form::Form;
use sip_template_syntax::header::Grammar;
use sip_template_syntax::table::{Escape, Expect, Kind, Piece};

use super::source::Type;
use super::{Meaning, Resolver, Step, ValueContext, text};
use crate::errors::{Checked, SpanRange};
use crate::keep::{keep_all, keep_str};
use crate::model::Field;
use crate::parse::{Hole, Segment, ValueCell, ValueForm, ValueKind, segments};

/// A pattern as it is checked, as it is written, and filled with examples to hold against the grammar.
#[derive(Default)]
struct Filled {
    pieces: Vec<Piece>,
    steps: Vec<Step>,
    example: String,
    /// Whether an input may break the URI that it stands in.
    is_fragile: bool,
}

impl Resolver<'_, '_> {
    pub(super) fn pattern(&self, segments: &[Segment], span: SpanRange) -> Checked<Meaning> {
        if let [Segment::Hole(Hole { cell: ValueCell { value, capture: None }, is_optional: false })] = segments {
            return self.sourced(value);
        }
        let Filled { pieces, steps, .. } = self.fill(segments, span, false)?;
        Ok(Meaning::new(Expect::Pattern(keep_all(pieces)), steps))
    }

    /// A pattern that is only written, and so may hold `{id}`.
    pub(super) fn pattern_steps(&self, written: &str, span: SpanRange) -> Checked<Vec<Step>> {
        Ok(self.fill(&segments(written, span, self.errors)?, span, true)?.steps)
    }

    fn fill(&self, segments: &[Segment], span: SpanRange, allows_id: bool) -> Checked<Filled> {
        let is_token_text =
            |segment: &Segment| !matches!(segment, Segment::Text(text) if !TOKEN.spans(text.as_bytes()));
        if self.form == Form::Parameter && !segments.iter().all(is_token_text) {
            return Self { form: Form::Quoted, ..self.clone() }.fill(segments, span, allows_id);
        }
        if matches!(self.form, Form::Number(_) | Form::StatusCode | Form::Version) {
            return self
                .errors
                .fail(span, format!("{} takes a literal or an input by itself, not a text with holes", self.title()));
        }
        let mut filled = Filled::default();
        for (index, segment) in segments.iter().enumerate() {
            match segment {
                Segment::Text(literal) => {
                    filled.example += literal;
                    let before_port =
                        literal.strip_suffix(':').filter(|_| self.is_port(segments.get(index + 1), &filled.example));
                    let literal = before_port.unwrap_or(literal);
                    filled.pieces.extend((!literal.is_empty()).then(|| Piece::Text(keep_str(literal))));
                    filled.steps.push(text(self.escaped(literal)));
                }
                Segment::Hole(hole) if hole.cell.value.is(ValueForm::Id) && allows_id => {
                    filled.example += "0a";
                    filled.steps.push(Step::Id(self.row));
                }
                Segment::Hole(hole) => {
                    let is_port = self.is_port(Some(segment), &filled.example);
                    self.hole(hole, is_port, &mut filled)?;
                }
            }
        }
        self.check_literal(&filled.example, span)?;
        if filled.is_fragile && self.within == ValueContext::Field {
            filled.steps = vec![Step::Valid(self.form, filled.steps, self.row)];
        }
        filled.steps = self.in_quotes(filled.steps);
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
        if hole.cell.capture.is_some() || matches!(value.kind, ValueKind::Form(form, _) if !form.is_source()) {
            return self.errors.fail(
                value.span,
                format!(
                    "`{{{}}}` cannot be matched within other text; here a hole holds an input or a dialog field",
                    value.text
                ),
            );
        }
        if hole.is_optional && !is_port {
            return self.errors.fail(value.span, "`?` marks a port that may be left out, as in \"sip:{host}:{port?}\"");
        }
        let (source, found) = self.source(value)?;
        let fits = |kind| self.hole_escape(Type::Input(kind), &filled.example).is_some();
        let (escape, example) =
            self.hole_escape(found, &filled.example).ok_or_else(|| self.wrong_type(value, found, &fits))?;
        let is_host = found.kind() == Kind::Host && (self.form == Form::HostPort || self.is_in_uri(&filled.example));
        let (put, is_optional) = (Step::Put(source, escape, self.row), hole.is_optional);
        // The matcher compares decoded and unquoted text.
        let is_decoded = escape == Escape::Xml || matches!(self.form, Form::Quoted | Form::DisplayName);
        let compared = if is_decoded { Escape::Trusted } else { escape };
        filled.is_fragile |= matches!(found.kind(), Kind::Text | Kind::Uri) && self.is_in_uri(&filled.example);
        filled.example += example;
        filled.pieces.push(match () {
            () if is_port => Piece::Port { port: source, is_optional },
            () if is_host => Piece::Host(source),
            () => Piece::Hole(source, compared),
        });
        filled.steps.extend(match (is_port, is_optional) {
            (true, true) => vec![Step::FirstOf(vec![vec![text(":"), put], Vec::new()])],
            (true, false) => vec![text(":"), put],
            (false, _) => vec![put],
        });
        Ok(())
    }

    /// How a value of this type is written after `before`, and an example of it.
    fn hole_escape(&self, found: Type, before: &str) -> Option<(Escape, &'static str)> {
        let is_in_uri = self.is_in_uri(before);
        let is_quoted = matches!(self.form, Form::Quoted | Form::DisplayName)
            || self.form != Form::Content && before.replace("\\\"", "").matches('"').count() % 2 == 1;
        let (escape, example) = match found.kind() {
            Kind::U16 | Kind::U32 => (Escape::Trusted, "1"),
            Kind::Transport => (Escape::Trusted, "UDP"),
            Kind::Host if self.within != ValueContext::Field => (Escape::BareHost, "host.example"),
            Kind::Host => (Escape::Trusted, "host.example"),
            Kind::Text | Kind::Uri if matches!(self.within, ValueContext::XmlAttribute | ValueContext::XmlContent) => {
                (Escape::Xml, "x")
            }
            Kind::Text | Kind::Uri if self.field == Field::ReasonPhrase => (Escape::ReasonPhrase, "x"),
            Kind::Text | Kind::Uri if is_quoted => (Escape::InQuotes, "x"),
            Kind::Uri if is_in_uri && (before.is_empty() || before.ends_with('<')) => {
                (Escape::Trusted, "sip:host.example")
            }
            Kind::Text if is_in_uri && before.ends_with("tel:") => (Escape::Percent, "+1"),
            Kind::Text if is_in_uri && before.contains("tel:") && !before.contains(';') => (Escape::Percent, "1"),
            Kind::Text if is_in_uri => (Escape::Percent, "x"),
            Kind::Text | Kind::Uri if self.form == Form::Value(Grammar::Opaque) && before.ends_with('=') => {
                (Escape::TokenOrQuoted, "x")
            }
            Kind::Text | Kind::Uri if matches!(self.form, Form::Phrase | Form::Value(Grammar::Opaque)) => {
                (Escape::Checked(Form::Phrase), "x")
            }
            Kind::Text | Kind::Uri if self.form == Form::Content => (Escape::Checked(Form::Phrase), "x"),
            Kind::Text if self.form == Form::ContentId => (Escape::Checked(Form::ContentId), "x"),
            Kind::Text => (Escape::Checked(Form::Token), "x"),
            _ => return None,
        };
        Some((if self.within == ValueContext::Nothing { Escape::Trusted } else { escape }, example))
    }
}
