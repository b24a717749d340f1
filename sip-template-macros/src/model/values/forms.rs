//! The value forms.

use sip_template_syntax::chars::TOKEN;
use sip_template_syntax::compare::BRANCH_COOKIE;
use sip_template_syntax::form::Form;
use sip_template_syntax::header::{Grammar, Header};
use sip_template_syntax::table::{Escape, Expect, HostRule, Kind, PortRule, Source};

use super::conjunction::range_of;
use super::source::Type;
use super::{Meaning, Resolver, Step, ValueContext, Write, text};
use crate::errors::{Checked, all_ok};
use crate::keep::{keep, keep_all, keep_str};
use crate::model::{Field, NodeId};
use crate::parse::{Value, ValueForm, ValueKind};

pub(super) fn optional(inner: Meaning) -> Meaning {
    Meaning { expect: Expect::Optional(keep(inner.expect)), write: inner.write }
}

impl Resolver<'_, '_> {
    /// A whole cell. `without` stands only here.
    pub(super) fn cell(&self, value: &Value) -> Checked<Meaning> {
        let wrapped = value.inside(ValueForm::Without).or(value.inside(ValueForm::Optional));
        let is_plain_text =
            wrapped.unwrap_or(value).literal().is_some_and(|text| self.field == Field::Line || !text.contains('{'));
        if matches!(self.field, Field::Feature | Field::UriParameter | Field::Line) && !is_plain_text {
            let more =
                if self.field == Field::Feature { "; for a value from an input, use a row `.\"name\"`" } else { "" };
            return self.errors.fail(
                value.span,
                format!("{} takes \"text\", `without(\"text\")` or `optional(\"text\")`{more}", self.title()),
            );
        }
        match (value.inside(ValueForm::Without), &self.field) {
            (Some(banned), field) if field.is_additive() => {
                let banned = self.value(banned)?.expect;
                Ok(Meaning { expect: Expect::Not(keep(banned)), write: Write::Nothing })
            }
            (None, Field::Member) if value.is(ValueForm::NotPresent) => self.errors.fail(
                value.span,
                "write `without(\"name\")` to forbid a member, or `not_present` on the header's own row",
            ),
            (_, Field::AllParameters) if !value.is(ValueForm::NotPresent) => self
                .errors
                .fail(value.span, "`.params` takes `not_present` or a copy; give each parameter a row of its own"),
            // The plan writes this line, which has no `<>` and no parameters.
            _ if self.model.star_rows(self.node()).contains(&self.row) => {
                Ok(Meaning::new(Expect::Is(Source::Literal("*")), Vec::new()))
            }
            (None, Field::Whole)
                if self.header() == Some(Header::Extension)
                    && !self.model.nodes[self.node()].has_parameter_rows
                    && value.literal().is_some_and(|text| !text.contains('{')) =>
            {
                self.properties.borrow_mut().is_list = true;
                let Meaning { expect, write } = self.value(value)?;
                Ok(Meaning { expect: Expect::Entries(keep_all([expect])), write })
            }
            _ => self.value(value),
        }
    }

    pub(super) fn value(&self, value: &Value) -> Checked<Meaning> {
        match &value.kind {
            ValueKind::Text(text) => self.text(text, value.span),
            ValueKind::Number(number) => self.number(*number, value.span),
            ValueKind::Range(..) => self.errors.fail(value.span, format!("write `in_range({})`", value.text)),
            ValueKind::Type(path, arguments) => self.value_type(value, path, arguments),
            ValueKind::Offset(copy, offset) => self.same_as(copy, *offset),
            ValueKind::And(terms) => self.all(terms),
            ValueKind::Form(form, arguments) if !form.is_source() => self.form(value, *form, arguments.as_deref()),
            _ => self.sourced(value),
        }
    }

    fn form(&self, value: &Value, form: ValueForm, arguments: Option<&[Value]>) -> Checked<Meaning> {
        use ValueForm::*;
        let word = form.word();
        let is_uri = matches!(self.form, Form::Uri | Form::RequestUri);
        let only_for = |fits: bool, what: &str| match fits {
            true => Ok(()),
            false => self.errors.fail(value.span, format!("`{word}` is for {what}, and {} is not that", self.title())),
        };
        match (form, arguments) {
            (Any, None) => Ok(Meaning { write: self.generated(), ..self.anything() }),
            (Id, None) => {
                only_for(self.id_steps().is_some(), "a token, a parameter, a Call-ID or a Content-ID")?;
                Ok(Meaning { write: self.id_steps().map_or(Write::Unknown, Write::Steps), ..self.anything() })
            }
            (Any, Some(choices @ [_, ..])) => {
                let mut choices = all_ok(choices.iter().map(|choice| self.written(choice)))?;
                Ok(Meaning {
                    write: Write::Steps(if choices.len() == 1 {
                        choices.remove(0)
                    } else {
                        vec![Step::FirstOf(choices)]
                    }),
                    ..self.anything()
                })
            }
            (NotPresent, None) => Ok(Meaning { expect: Expect::Absent, write: Write::Nothing }),
            (Optional, None) => Ok(optional(Meaning { write: Write::Nothing, ..self.anything() })),
            (Optional, Some([inner])) => self.value(inner).map(optional),
            (Flag, None) => only_for(self.form == Form::Parameter, "a parameter that may have no value")
                .map(|()| Meaning::new(Expect::Flag, Vec::new())),
            (NonEmpty, None) => Ok(Meaning::checking(Expect::NonEmpty)),
            (NonZero, None) | (InRange, Some([Value { kind: ValueKind::Range(..), .. }])) => {
                only_for(self.takes_numbers(), "a number")?;
                let (least, most) = range_of(value).unwrap_or(self.range);
                if least.max(self.range.0) > most.min(self.range.1) {
                    return self.errors.fail(value.span, format!("no value of {} lies in this range", self.title()));
                }
                Ok(Meaning::new(Expect::Range(least, most), vec![text(least.max(self.range.0).to_string())]))
            }
            (StartsWith, Some([prefix])) => self.prefix(prefix),
            (OneOf, Some([list])) if is_uri && self.source_type(list) == Some(Type::Input(Kind::Uris)) => {
                let (Source::Input(input), _) = self.source(list)? else {
                    unreachable!("only an input has the type Uris")
                };
                Ok(Meaning::checking(Expect::Among(input)))
            }
            (OneOf, Some(choices @ [_, ..])) => {
                let choices = all_ok(choices.iter().map(|choice| self.value(choice)))?;
                let expects = choices.iter().map(|choice| choice.expect);
                Ok(Meaning { expect: Expect::OneOf(keep_all(expects)), write: first_write(&choices) })
            }
            (DifferentFrom, Some([other])) if !self.field.is_additive() => {
                let other = self.value(other)?.expect;
                Ok(Meaning { expect: Expect::Not(keep(other)), write: self.generated() })
            }
            (Every, Some([inner])) => {
                only_for(
                    self.header().is_some()
                        && matches!(
                            self.field,
                            Field::Value
                                | Field::DisplayName
                                | Field::SentBy
                                | Field::CSeqNumber
                                | Field::Method
                                | Field::Parameter(_)
                                | Field::Whole
                                | Field::Member
                        ),
                    "a field of a header that may have several values",
                )?;
                let Meaning { expect, write } = self.value(inner)?;
                Ok(Meaning { expect: Expect::Every(keep(expect)), write })
            }
            (SameAsRequest | SameAsRequestOr | SameAs, _) => self.same_as(value, 0),
            (EndsWith, Some([copy])) => self.ends_with(value, copy),
            (BodyLength, None) => only_for(self.header() == Some(Header::ContentLength), "Content-Length")
                .map(|()| Meaning::new(Expect::BodyLength, Vec::new())),
            (NewBranch, None) => {
                only_for(self.field == Field::Parameter("branch"), "a Via's branch")?;
                let cookie = Expect::Prefix { prefix: Source::Literal(BRANCH_COOKIE), is_case_sensitive: true };
                Ok(Meaning::new(Expect::All(keep_all([cookie, Expect::UnusedBranch])), vec![Step::NewBranch(self.row)]))
            }
            (Cid, Some([part])) => {
                only_for(
                    self.form == Form::Uri && self.model.enclosing_part(self.node()).is_none(),
                    "the URI in one of the message's headers",
                )?;
                Ok(self.link(self.part(part)?))
            }
            (ServiceUrn, Some([Value { kind: ValueKind::Text(urn), span, .. }])) => {
                only_for(is_uri, "a URI")?;
                self.check_literal(urn, *span)?;
                only_for(urn.to_lowercase().starts_with("urn:service:"), "a URN that starts with urn:service:")?;
                Ok(Meaning::new(Expect::ServiceUrn(keep_str(urn)), vec![text(urn)]))
            }
            (HostPort, Some([host, port])) => only_for(self.form == Form::HostPort, "a Via's sent-by")
                .and_then(|()| self.endpoint("", host, Some(port))),
            (SipUri, Some([host, port])) => {
                only_for(is_uri, "a URI").and_then(|()| self.endpoint("sip:", host, Some(port)))
            }
            (SipUri, None) => {
                only_for(is_uri, "a URI").map(|()| Meaning::checking(Expect::Endpoint(HostRule::Any, PortRule::Any)))
            }
            (Xml | XmlContains, Some([Value { kind: ValueKind::Text(template), span, .. }])) => {
                only_for(
                    self.form == Form::Content && self.within == ValueContext::Field,
                    "the content of a body part",
                )?;
                self.xml(template, *span, form == Xml)
            }
            _ => self.errors.fail(value.span, form.usage()),
        }
    }

    /// The meaning of `any`. An empty body counts as no body, so `any` does not accept one.
    fn anything(&self) -> Meaning {
        Meaning::checking(if self.form == Form::Content && self.within == ValueContext::Field {
            Expect::NonEmpty
        } else {
            Expect::Any
        })
    }

    /// What a choice of `any(…)` writes.
    pub(super) fn written(&self, value: &Value) -> Checked<Vec<Step>> {
        let write = match value.literal() {
            Some(text) if text.contains("{id}") => return self.pattern_steps(text, value.span),
            _ => self.value(value)?.write,
        };
        match write {
            Write::Steps(mut steps) => {
                if let ([Step::Put(_, escape @ Escape::Trusted, _)], Form::Content, ValueContext::Field) =
                    (&mut steps[..], self.form, self.within)
                {
                    *escape = Escape::NonBlank;
                }
                if self.would_be_lost_if_blank(value) {
                    steps.insert(0, Step::Put(self.source(value)?.0, Escape::Required, self.row));
                }
                Ok(steps)
            }
            _ => self
                .errors
                .fail(value.span, "within `any(…)` stands what to write: an input, a literal, a dialog field or `id`"),
        }
    }

    /// Whether the value is an input that can be blank, in a field where `any` wants something.
    fn would_be_lost_if_blank(&self, value: &Value) -> bool {
        let row = &self.model.rows[self.row];
        let is_optional = row.is_optional || row.owners.iter().any(|&owner| self.model.rows[owner].is_optional);
        match (self.source_type(value), self.form, self.within) {
            _ if is_optional || row.is_build_only => false,
            (Some(Type::Input(Kind::Text)), Form::Quoted | Form::Parameter, ValueContext::Field) => true,
            (Some(Type::Input(Kind::Routes)), Form::Sequence(_), ValueContext::Field) => true,
            _ => false,
        }
    }

    pub(super) fn id_steps(&self) -> Option<Vec<Step>> {
        let id = Step::Id(self.row);
        match self.form {
            Form::ContentId => Some(vec![id, text("@cid.invalid")]),
            Form::Token | Form::CallId | Form::Parameter | Form::Quoted => Some(self.in_quotes(vec![id])),
            Form::Content if self.within != ValueContext::Field => Some(vec![id]),
            _ => None,
        }
    }

    /// A fresh identifier, for a field that holds one by its nature.
    fn generated(&self) -> Write {
        let is_identifier = matches!(self.form, Form::CallId | Form::ContentId)
            || matches!(&self.field, Field::Parameter(name) if ["tag", "branch", "nonce", "cnonce", "opaque"].contains(name));
        self.id_steps().filter(|_| is_identifier).map_or(Write::Unknown, Write::Steps)
    }

    fn prefix(&self, prefix: &Value) -> Checked<Meaning> {
        let is_branch = self.field == Field::Parameter("branch");
        let is_case_sensitive = is_branch
            || matches!(self.form, Form::Method | Form::CallId | Form::ContentId | Form::Quoted | Form::Content);
        let takes_id = matches!(self.form, Form::Token | Form::CallId | Form::Parameter | Form::Quoted);
        let (source, start) = match prefix.literal() {
            Some(start) if takes_id && TOKEN.spans(start.as_bytes()) => {
                (Source::Literal(keep_str(start)), Some(text(start)))
            }
            Some(start) => {
                let form = if matches!(self.form, Form::Token | Form::Method) { self.form } else { Form::Phrase };
                if self.form != Form::Content {
                    self.piece(form, self.within).check_literal(start, prefix.span)?;
                }
                (Source::Literal(keep_str(start)), None)
            }
            None => match self.source(prefix)? {
                (source, Type::Input(Kind::Text)) => {
                    (source, takes_id.then_some(Step::Put(source, Escape::Checked(Form::Token), self.row)))
                }
                _ => return self.errors.fail(prefix.span, "a prefix is a string or an input of type Text"),
            },
        };
        let write = start.map_or(Write::Unknown, |start| Write::Steps(self.in_quotes(vec![start, Step::Id(self.row)])));
        Ok(Meaning { expect: Expect::Prefix { prefix: source, is_case_sensitive }, write })
    }

    pub(super) fn link(&self, part: NodeId) -> Meaning {
        let number = self.model.part_number(part);
        self.properties.borrow_mut().link = Some(part);
        Meaning::new(
            Expect::Link(number),
            vec![text("cid:"), Step::Put(self.part_source(part), Escape::Trusted, self.row)],
        )
    }

    pub(super) fn takes_numbers(&self) -> bool {
        matches!(
            self.form,
            Form::Number(_) | Form::StatusCode | Form::Parameter | Form::Token | Form::Value(Grammar::Opaque)
        ) || self.form == Form::Content && self.within != ValueContext::Field
    }
}

pub(super) fn first_write(terms: &[Meaning]) -> Write {
    terms.iter().map(|term| term.write.clone()).find(|write| !matches!(write, Write::Unknown)).unwrap_or(Write::Unknown)
}
