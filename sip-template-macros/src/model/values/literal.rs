//! Literals, held against their field's grammar.

use sip_template_syntax::chars::{self, TOKEN, ascii};
use sip_template_syntax::element::{self, split_list};
use sip_template_syntax::error::{SyntaxErrorKind, offset_in};
use sip_template_syntax::form::{self, Form};
use sip_template_syntax::header::{Grammar, Header};
use sip_template_syntax::table::{Expect, Source};
use sip_template_syntax::text::unquoted;

use super::{Meaning, Resolver, Step, ValueContext, text};
use crate::errors::{Checked, Reported, SpanRange};
use crate::keep::{keep_all, keep_str};
use crate::model::Field;
use crate::parse::{Segment, segments};

impl Resolver<'_, '_> {
    /// A string, with or without holes.
    pub(super) fn text(&self, written: &str, span: SpanRange) -> Checked<Meaning> {
        match self.form {
            Form::SdpLine => self.sdp_line(written, span),
            Form::Sequence(grammar) => self.list(written, grammar, span),
            _ => match &segments(written, span, self.errors)?[..] {
                [] => self.literal("", span),
                [Segment::Text(literal)] => self.literal(literal, span),
                segments => self.pattern(segments, span),
            },
        }
    }

    fn list(&self, written: &str, grammar: Grammar, span: SpanRange) -> Checked<Meaning> {
        let entry = self.piece(Form::Value(grammar), ValueContext::Field);
        let (mut expects, mut steps) = (Vec::new(), Vec::new());
        for item in split_list(written.as_bytes()).map(String::from_utf8_lossy) {
            if let [Segment::Hole(hole)] = &segments(&item, span, self.errors)?[..] {
                if let Some(list) = self.list_of_message(&hole.cell.value) {
                    let Meaning { expect, write } = list?;
                    expects.push(expect);
                    steps.extend(if let super::Write::Steps(written) = write { written } else { Vec::new() });
                    continue;
                }
                let (source, found) = self.source(&hole.cell.value)?;
                let escape = self.escape(found).ok_or_else(|| {
                    self.wrong_type(&hole.cell.value, found, &|kind| {
                        self.escape(super::source::Type::Input(kind)).is_some()
                    })
                })?;
                expects.push(Expect::Is(source));
                steps.push(Step::Items(source, escape, self.row));
            } else {
                let Meaning { expect, write } = entry.text(&item, span)?;
                expects.push(expect);
                steps.push(Step::Item);
                steps.extend(if let super::Write::Steps(written) = write { written } else { Vec::new() });
            }
        }
        if expects.is_empty() {
            return self.errors.fail(span, "an empty list is no header; write `not_present`");
        }
        Ok(Meaning::new(Expect::Entries(keep_all(expects)), steps))
    }

    pub(super) fn number(&self, number: u32, span: SpanRange) -> Checked<Meaning> {
        if !self.takes_numbers() {
            return self.errors.fail(span, format!("{} takes no number; write text in quotes", self.title()));
        }
        self.check_literal(&number.to_string(), span)?;
        let (least, most) = self.range;
        if !(least..=most).contains(&number) {
            return self
                .errors
                .fail(span, format!("{} takes a number from {least} to {most} here, and not {number}", self.title()));
        }
        Ok(Meaning::new(Expect::Is(Source::Number(number)), vec![text(number.to_string())]))
    }

    pub(super) fn check_literal(&self, literal: &str, span: SpanRange) -> Checked<()> {
        self.form.check(literal.as_bytes()).map_err(|flaw| {
            let start = offset_in(literal.as_bytes(), flaw.at).unwrap_or(0);
            let place = match String::from_utf8_lossy(&literal.as_bytes()[start..]) {
                _ if start == 0 => String::new(),
                rest if rest.is_empty() => " (at its end)".to_string(),
                rest => format!(" (at `{}`)", printable(&rest.chars().take(24).collect::<String>())),
            };
            let advice = match flaw.kind {
                SyntaxErrorKind::SecondValue if self.field == Field::Member => "; give each member a row of its own",
                SyntaxErrorKind::Scheme if literal == "*" && self.header() == Some(Header::Contact) => {
                    "; \"*\" is a whole cell right under Contact, so give it a row and a condition of its own"
                }
                SyntaxErrorKind::Scheme if literal.starts_with('<') => "; the builder adds the < and >",
                SyntaxErrorKind::Scheme if self.header() == Some(Header::CallInfo) => {
                    "; `cid(part)` links to a body part"
                }
                _ => "",
            };
            let problem = if advice.contains("member") { "it is a list" } else { flaw.kind.words() };
            self.errors.add(
                span,
                format!("`{}` is not valid for {}: {problem}{place}{advice}", printable(literal), self.title()),
            )
        })
    }

    pub(super) fn literal(&self, literal: &str, span: SpanRange) -> Checked<Meaning> {
        let bracketed = literal.strip_prefix('<').and_then(|rest| rest.strip_suffix('>'));
        let is_link = self.header().is_some_and(|header| header.grammar() == Grammar::Link);
        let literal = match (self.form, bracketed) {
            (Form::ContentId, Some(id)) => {
                // Which identifier the sender chose carries no meaning.
                self.check_literal(id, span)?;
                return Ok(Meaning::new(Expect::Any, vec![text(id)]));
            }
            (Form::ContentId, None) => {
                return self
                    .errors
                    .fail(span, format!("a Content-ID stands within < and >; write \"<{}>\"", printable(literal)));
            }
            (Form::Uri, Some(uri)) if is_link => uri,
            (Form::Parameter, _)
                if self.field == Field::Parameter("rport") && literal.eq_ignore_ascii_case("rport") =>
            {
                return Ok(Meaning::new(Expect::Flag, Vec::new()));
            }
            _ => literal,
        };
        self.check_literal(literal, span)?;
        if matches!(self.form, Form::Number(_) | Form::StatusCode) {
            return self.number(chars::decimal(literal.as_bytes()).ok_or(Reported)?, span);
        }
        if let (Form::Uri, Some(id)) = (self.form, chars::strip_prefix_ignoring_case(literal.as_bytes(), b"cid:")) {
            return self.literal_link(literal, id, span);
        }
        let steps = match self.header() {
            Some(Header::ContentType) if self.field == Field::Whole => self.media_type(literal, span)?,
            _ if self.form == Form::Parameter
                && self.within == ValueContext::Field
                && !TOKEN.spans(literal.as_bytes()) =>
            {
                vec![text(format!("\"{}\"", self.piece(Form::Quoted, ValueContext::Field).escaped(literal)))]
            }
            _ => self.in_quotes(vec![text(self.escaped(literal))]),
        };
        Ok(Meaning::new(Expect::Is(Source::Literal(keep_str(literal))), steps))
    }

    /// The literal with the quotes or escapes that its field needs.
    pub(super) fn escaped(&self, literal: &str) -> String {
        match (self.form, self.within) {
            (Form::Quoted | Form::DisplayName, ValueContext::Field) => {
                literal.replace('\\', "\\\\").replace('"', "\\\"")
            }
            (_, ValueContext::XmlAttribute | ValueContext::XmlContent) => {
                let entities = [("&", "&amp;"), ("<", "&lt;"), (">", "&gt;"), ("\"", "&quot;"), ("'", "&#39;")];
                entities.iter().fold(literal.to_string(), |text, (plain, entity)| text.replace(plain, entity))
            }
            _ => literal.to_string(),
        }
    }

    fn literal_link(&self, url: &str, id: &[u8], span: SpanRange) -> Checked<Meaning> {
        let id: Vec<u8> = chars::unescaped(id).map(|(byte, _)| byte).collect();
        let content_id = format!("<{}>", String::from_utf8_lossy(&id));
        let has_it = |&part: &usize| {
            let rows = self.model.header_rows(Some(part), Header::ContentId);
            rows.iter().any(|&row| self.model.rows[row].value().and_then(|value| value.literal()) == Some(&content_id))
        };
        match self.model.parts().into_iter().find(has_it) {
            Some(part) => Ok(self.link(part)),
            None if self.model.has_lost_rows => Err(Reported),
            None => self.errors.fail(
                span,
                format!("`{url}` leads to no part; give a part the Content-ID \"{content_id}\", or write `cid(part)`"),
            ),
        }
    }

    /// A multipart's boundary is the builder's business, whether the table fixes it or not.
    fn media_type(&self, literal: &str, span: SpanRange) -> Checked<Vec<Step>> {
        let parsed = element::parse(Grammar::MediaType, literal.as_bytes()).map_err(|_| Reported)?;
        let media_type = ascii(parsed.value).replace(' ', "");
        let is_multipart = media_type.to_lowercase().starts_with("multipart/");
        self.properties.borrow_mut().media_type = Some(media_type.clone());
        if !is_multipart {
            return Ok(vec![text(literal)]);
        }
        let boundary = parsed.parameter(b"boundary").map(|boundary| unquoted(boundary).as_bytes());
        boundary.map_or(Ok(()), form::check_boundary).map_err(|flaw| self.errors.add(span, flaw.kind))?;
        self.properties.borrow_mut().multipart = Some(boundary.map(|boundary| ascii(boundary).to_string()));
        let others = parsed.each_parameter().filter(|parameter| !parameter.name.eq_ignore_ascii_case(b"boundary"));
        let others = others.map(|it| format!(";{}={}", ascii(it.name), ascii(it.value))).collect::<String>();
        let scope = self.model.enclosing_part(self.node()).map(|part| self.model.part_number(part));
        Ok(vec![text(format!("{media_type}{others};boundary=")), Step::Boundary(scope)])
    }
}

fn printable(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() })
        .collect::<String>()
}
