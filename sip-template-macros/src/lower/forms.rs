//! The value forms.

use quote::quote;
use sip_template_syntax::chars::TOKEN;
use sip_template_syntax::form::Form;
use sip_template_syntax::header::{Grammar, Header};

use super::ops::{Op, Source, Style, option_tokens, text, variant};
use super::source::Type;
use super::{Lowerer, Meaning, Within, Write};
use crate::errors::{Checked, Reported, did_you_mean};
use crate::expand::field_tokens;
use crate::list::{Listing, all_ok};
use crate::model::inputs::Kind;
use crate::model::{Field, NodeId, NodeKind};
use crate::parse::{Value, ValueKind};

/// The words that a Value cell knows.
pub const FORMS: [&str; 28] = [
    "any",
    "id",
    "not_present",
    "optional",
    "flag",
    "non_zero",
    "non_empty",
    "in_range",
    "starts_with",
    "one_of",
    "different_from",
    "without",
    "every",
    "same_as_request",
    "same_as_request_or",
    "body_length",
    "cid",
    "content_id",
    "service_urn",
    "host_port",
    "sip_uri",
    "ip",
    "ip_or_fqdn",
    "address",
    "xml",
    "xml_contains",
    "build_only",
    "removed",
];

pub(super) fn optional(inner: Meaning) -> Meaning {
    let expect = inner.expect;
    Meaning { expect: quote!(__p::Expect::Optional(&#expect)), write: inner.write }
}

/// All results, after each has had its chance to report an error.
pub(super) fn each<'v, T>(values: &'v [Value], lower: impl Fn(&'v Value) -> Checked<T>) -> Checked<Vec<T>> {
    all_ok(values.iter().map(lower).listed())
}

impl Lowerer<'_, '_> {
    /// A whole cell. `without` stands only here.
    pub(super) fn cell(&self, value: &Value) -> Checked<Meaning> {
        let wrapped = value.inside("without").or(value.inside("optional"));
        let is_plain_text =
            wrapped.unwrap_or(value).literal().is_some_and(|text| self.field == Field::Line || !text.contains('{'));
        if matches!(self.field, Field::Feature | Field::UriParameter | Field::Line) && !is_plain_text {
            let more =
                if self.field == Field::Feature { "; for a value from an input, use a row `.\"name\"`" } else { "" };
            return self.errors.fail(
                value.spot,
                format!("{} takes \"text\", `without(\"text\")` or `optional(\"text\")`{more}", self.title()),
            );
        }
        match (value.inside("without"), &self.field) {
            (Some(banned), field) if field.is_additive() => {
                let banned = self.value(banned)?.expect;
                Ok(Meaning { write: Write::Nothing, ..Meaning::checking(quote!(Not(&#banned))) })
            }
            (None, Field::Member) if value.is("not_present") => self.errors.fail(
                value.spot,
                "write `without(\"name\")` to forbid a member, or `not_present` on the header's own row",
            ),
            (_, Field::AllParameters) if !value.is("not_present") => {
                self.errors.fail(value.spot, "`.params` takes only `not_present`; give each parameter a row of its own")
            }
            (None, Field::Whole)
                if self.header() == Some(Header::Extension)
                    && value.literal().is_some_and(|text| !text.contains('{')) =>
            {
                self.traits.borrow_mut().is_list = true;
                let Meaning { expect, write } = self.value(value)?;
                Ok(Meaning { write, ..Meaning::checking(quote!(Entries(&[#expect]))) })
            }
            _ => self.value(value),
        }
    }

    pub(super) fn value(&self, value: &Value) -> Checked<Meaning> {
        match &value.kind {
            ValueKind::Text(text) => self.text(text, value.spot),
            ValueKind::Number(number) => self.number(*number, value.spot),
            ValueKind::Range(..) => self.errors.fail(value.spot, format!("write `in_range({})`", value.text)),
            ValueKind::Type(path, arguments) => self.value_type(value, &path.to_string(), arguments),
            ValueKind::And(terms) => self.all(terms),
            ValueKind::Word(word, arguments) if FORMS.contains(&word.as_str()) && word != "content_id" => {
                self.form(value, word, arguments.as_deref())
            }
            ValueKind::Word(..) => self.sourced(value),
        }
    }

    fn form(&self, value: &Value, word: &str, arguments: Option<&[Value]>) -> Checked<Meaning> {
        let is_uri = matches!(self.form, Form::Uri | Form::RequestUri);
        let only_for = |fits: bool, what: &str| match fits {
            true => Ok(()),
            false => self.errors.fail(value.spot, format!("`{word}` is for {what}, and {} is not that", self.title())),
        };
        match (word, arguments) {
            ("any", None) => Ok(Meaning { write: self.generated(), ..self.anything() }),
            ("id", None) => {
                only_for(self.id_ops().is_some(), "a token, a parameter, a Call-ID or a Content-ID")?;
                Ok(Meaning { write: self.id_ops().map_or(Write::Unknown, Write::Ops), ..self.anything() })
            }
            ("any", Some(choices @ [_, ..])) => {
                let mut choices = each(choices, |choice| self.written(choice))?;
                Ok(Meaning {
                    write: Write::Ops(if choices.len() == 1 { choices.remove(0) } else { vec![Op::FirstOf(choices)] }),
                    ..self.anything()
                })
            }
            ("not_present", None) => Ok(Meaning { write: Write::Nothing, ..Meaning::checking(quote!(Absent)) }),
            ("optional", None) => Ok(optional(Meaning { write: Write::Nothing, ..self.anything() })),
            ("optional", Some([inner])) => self.value(inner).map(optional),
            ("flag", None) => only_for(self.form == Form::Parameter, "a parameter that may have no value")
                .map(|()| Meaning::new(quote!(Flag), Vec::new())),
            ("non_empty", None) => Ok(Meaning::checking(quote!(NonEmpty))),
            ("non_zero", None) | ("in_range", Some([Value { kind: ValueKind::Range(..), .. }])) => {
                only_for(self.takes_numbers(), "a number")?;
                let (least, most) = range_of(value).unwrap_or(self.range);
                if least.max(self.range.0) > most.min(self.range.1) {
                    return self.errors.fail(value.spot, format!("no value of {} lies in this range", self.title()));
                }
                Ok(Meaning::new(quote!(Range(#least, #most)), vec![text(least.max(self.range.0).to_string())]))
            }
            ("starts_with", Some([prefix])) => self.prefix(prefix),
            ("one_of", Some([list])) if is_uri && self.source_type(list) == Some(Type::Input(Kind::Uris)) => {
                let input = self.source(list)?.0.input;
                Ok(Meaning::checking(quote!(Among(#input))))
            }
            ("one_of", Some(choices @ [_, ..])) => {
                let choices = each(choices, |choice| self.value(choice))?;
                let expects = choices.iter().map(|choice| &choice.expect);
                Ok(Meaning { write: first_write(&choices), ..Meaning::checking(quote!(OneOf(&[#(#expects),*]))) })
            }
            ("different_from", Some([other])) if !self.field.is_additive() => {
                let other = self.value(other)?.expect;
                Ok(Meaning { write: self.generated(), ..Meaning::checking(quote!(Not(&#other))) })
            }
            ("every", Some([inner])) => {
                only_for(
                    self.header().is_some()
                        && matches!(self.field, Field::Slot(_) | Field::Parameter(_) | Field::Whole | Field::Member),
                    "a field of a header that may have several values",
                )?;
                let Meaning { expect, write } = self.value(inner)?;
                Ok(Meaning { write, ..Meaning::checking(quote!(Every(&#expect))) })
            }
            ("same_as_request", None) | ("same_as_request_or", Some([_])) => {
                self.echo(value, arguments.and_then(<[Value]>::first))
            }
            ("body_length", None) => only_for(self.header() == Some(Header::ContentLength), "Content-Length")
                .map(|()| Meaning::new(quote!(BodyLength), Vec::new())),
            ("cid", Some([part])) => {
                only_for(
                    self.form == Form::Uri && self.model.enclosing_part(self.node()).is_none(),
                    "the URI in one of the message's headers",
                )?;
                Ok(self.link(self.part(part)?))
            }
            ("service_urn", Some([Value { kind: ValueKind::Text(urn), spot, .. }])) => {
                only_for(is_uri, "a URI")?;
                self.check_literal(urn, *spot)?;
                only_for(urn.to_lowercase().starts_with("urn:service:"), "a URN that starts with urn:service:")?;
                Ok(Meaning::new(quote!(ServiceUrn(#urn)), vec![text(urn)]))
            }
            ("host_port", Some([host, port])) => only_for(self.form == Form::HostPort, "a Via's sent-by")
                .and_then(|()| self.endpoint("", host, Some(port))),
            ("sip_uri", Some([host, port])) => {
                only_for(is_uri, "a URI").and_then(|()| self.endpoint("sip:", host, Some(port)))
            }
            ("sip_uri", None) => only_for(is_uri, "a URI")
                .map(|()| Meaning::checking(quote!(Endpoint(__p::HostRule::Any, __p::PortRule::Any)))),
            ("xml" | "xml_contains", Some([Value { kind: ValueKind::Text(template), spot, .. }])) => {
                only_for(self.form == Form::Content && self.within == Within::Field, "the content of a body part")?;
                self.xml(template, *spot, word == "xml")
            }
            _ => self.errors.fail(value.spot, usage(word)),
        }
    }

    /// An empty body is none, so `any` does not accept it.
    fn anything(&self) -> Meaning {
        Meaning::checking(if self.form == Form::Content && self.within == Within::Field {
            quote!(NonEmpty)
        } else {
            quote!(Any)
        })
    }

    /// What a choice of `any(…)` writes.
    fn written(&self, value: &Value) -> Checked<Vec<Op>> {
        let write = match value.literal() {
            Some(text) if text.contains("{id}") => return self.pattern_ops(text, value.spot),
            _ => self.value(value)?.write,
        };
        match write {
            Write::Ops(mut ops) => {
                if let ([Op::Put(_, style @ Style::Trusted, _)], Form::Content, Within::Field) =
                    (&mut ops[..], self.form, self.within)
                {
                    *style = Style::NonBlank;
                }
                Ok(ops)
            }
            _ => self
                .errors
                .fail(value.spot, "within `any(…)` stands what to write: an input, a literal, a dialog field or `id`"),
        }
    }

    pub(super) fn id_ops(&self) -> Option<Vec<Op>> {
        let id = Op::Id(self.row);
        match self.form {
            Form::ContentId => Some(vec![id, text("@cid.invalid")]),
            Form::Token | Form::CallId | Form::Parameter | Form::Quoted => Some(self.in_quotes(vec![id])),
            Form::Content if self.within != Within::Field => Some(vec![id]),
            _ => None,
        }
    }

    /// A fresh identifier, for a field that holds one by its nature.
    fn generated(&self) -> Write {
        let is_identifier = matches!(self.form, Form::CallId | Form::ContentId)
            || matches!(&self.field, Field::Parameter(name) if ["tag", "branch", "nonce", "cnonce", "opaque"].contains(&name.as_str()));
        self.id_ops().filter(|_| is_identifier).map_or(Write::Unknown, Write::Ops)
    }

    /// Every term is checked, and the first that names a value is written.
    fn all(&self, terms: &[Value]) -> Checked<Meaning> {
        let range =
            terms.iter().filter_map(range_of).fold(self.range, |all, next| (all.0.max(next.0), all.1.min(next.1)));
        let narrowed = Self { range, ..self.clone() };
        let terms = each(terms, |term| narrowed.value(term))?;
        let expects = terms.iter().map(|term| &term.expect);
        Ok(Meaning { write: first_write(&terms), ..Meaning::checking(quote!(All(&[#(#expects),*]))) })
    }

    fn prefix(&self, prefix: &Value) -> Checked<Meaning> {
        let is_branch = self.field == Field::Parameter("branch".to_string());
        let is_exact = is_branch
            || matches!(self.form, Form::Method | Form::CallId | Form::ContentId | Form::Quoted | Form::Content);
        let takes_id = matches!(self.form, Form::Token | Form::CallId | Form::Parameter | Form::Quoted);
        let (source, start) = match prefix.literal() {
            Some(start) if takes_id && TOKEN.spans(start.as_bytes()) => {
                (quote!(__p::Source::Literal(#start)), Some(text(start)))
            }
            Some(start) => {
                let form = if matches!(self.form, Form::Token | Form::Method) { self.form } else { Form::Phrase };
                if self.form != Form::Content {
                    self.piece(form, self.within).check_literal(start, prefix.spot)?;
                }
                (quote!(__p::Source::Literal(#start)), None)
            }
            None => match self.source(prefix)? {
                (source, Type::Input(Kind::Text)) => {
                    (source.tokens.clone(), takes_id.then_some(Op::Put(source, Style::Checked(Form::Token), self.row)))
                }
                _ => return self.errors.fail(prefix.spot, "a prefix is a string or an input of type Text"),
            },
        };
        let write = start.map_or(Write::Unknown, |start| Write::Ops(self.in_quotes(vec![start, Op::Id(self.row)])));
        Ok(Meaning { write, ..Meaning::checking(quote!(Prefix { prefix: #source, is_case_sensitive: #is_exact })) })
    }

    fn echo(&self, value: &Value, otherwise: Option<&Value>) -> Checked<Meaning> {
        let node = &self.model.nodes[self.node()];
        let is_in_header =
            node.parent.is_none() && matches!(node.kind, NodeKind::Header(_)) && !self.field.is_additive();
        let is_first_hop = node.kind == NodeKind::Entry(1) && self.header() == Some(Header::Via);
        if !(is_in_header || is_first_hop || node.kind == NodeKind::RequestLine)
            || self.within != Within::Field && self.within != Within::Nothing
        {
            return self
                .errors
                .fail(value.spot, format!("{} has no one counterpart in the request to be the same as", self.title()));
        }
        self.shared.uses_request.set(true);
        let header = option_tokens(self.model.header(self.node()).map(|(header, name)| {
            let header = variant(header);
            quote!((__p::Header::#header, #name))
        }));
        let field = field_tokens(&self.field, self.form);
        let place = quote!(&__p::Place { header: #header, field: #field });
        let source = Source { tokens: quote!(__p::Source::Request(#place)), input: None };
        let echoed = vec![match (&self.field, self.within) {
            (Field::Sequence, _) => Op::Items(source, Style::Trusted, self.row),
            (Field::Parameter(_), Within::Field) => Op::Put(source, Style::Assignment, self.row),
            _ => Op::Put(source, Style::Trusted, self.row),
        }];
        let may_lack = matches!(self.field, Field::Parameter(_)) || self.form == Form::DisplayName;
        let (expect, ops) = match otherwise {
            Some(_) if self.field == Field::Sequence => {
                return self.errors.fail(
                    value.spot,
                    "a list is the same as the request's even where that is empty; write `same_as_request`",
                );
            }
            Some(otherwise) if otherwise.is("optional") && may_lack => {
                (self.value(otherwise)?.expect, vec![Op::FirstOf(vec![echoed, Vec::new()])])
            }
            Some(otherwise) => {
                (self.value(otherwise)?.expect, vec![Op::FirstOf(vec![echoed, self.written(otherwise)?])])
            }
            None if may_lack => (quote!(__p::Expect::Absent), vec![Op::FirstOf(vec![echoed, Vec::new()])]),
            None => (quote!(__p::Expect::Absent), echoed),
        };
        Ok(Meaning::new(quote!(SameAs { original: #place, otherwise: &#expect }), ops))
    }

    pub(super) fn link(&self, part: NodeId) -> Meaning {
        let number = self.model.part_number(part);
        self.traits.borrow_mut().link = Some(part);
        Meaning::new(
            quote!(Link(#number)),
            vec![text("cid:"), Op::Put(self.part_source(part), Style::Trusted, self.row)],
        )
    }

    pub(super) fn takes_numbers(&self) -> bool {
        matches!(
            self.form,
            Form::Number(_) | Form::StatusCode | Form::Parameter | Form::Token | Form::Value(Grammar::Opaque)
        ) || self.form == Form::Content && self.within != Within::Field
    }

    /// The error for a word that is nothing known.
    pub(super) fn unknown<T>(&self, value: &Value, word: &str, has_arguments: bool) -> Checked<T> {
        if self.model.is_unread(word) {
            return Err(Reported);
        }
        let inputs = self.model.inputs.names().filter(|_| !has_arguments);
        let advice = did_you_mean(word, &inputs.chain(FORMS).listed()).unwrap_or_else(|| match has_arguments {
            true => "; a value type of your own starts with a capital letter".to_string(),
            false if word.starts_with(char::is_uppercase) => {
                format!("; write \"{word}\" for the text, or `{word}()` for a value type")
            }
            false => "; declare it in `inputs { … }`, or put it in quotes if it is text".to_string(),
        });
        let what = if has_arguments { "value form" } else { "input or value form" };
        self.errors.fail(value.spot, format!("there is no {what} `{word}`{advice}"))
    }
}

fn first_write(terms: &[Meaning]) -> Write {
    terms.iter().map(|term| term.write.clone()).find(|write| !matches!(write, Write::Unknown)).unwrap_or(Write::Unknown)
}

pub(super) fn range_of(value: &Value) -> Option<(u32, u32)> {
    match value.inside("in_range").map(|range| &range.kind) {
        Some(ValueKind::Range(least, most)) => Some((*least, *most)),
        _ => value.is("non_zero").then_some((1, u32::MAX)),
    }
}

fn usage(word: &str) -> String {
    let how = match word {
        "any" => "write `any`, or `any(what_to_write)`",
        "optional" => "write `optional`, or `optional(value)`",
        "in_range" => "write `in_range(1..=70)`",
        "starts_with" => "write `starts_with(\"text\")`",
        "one_of" => "write `one_of(a, b)`",
        "different_from" => "write `different_from(value)`, or `without(value)` for a member of a list",
        "without" => {
            "`without(value)` is a whole cell, for a member of a list; for a single field write `different_from(value)`"
        }
        "every" | "same_as_request_or" => return format!("write `{word}(value)`"),
        "cid" => "write `cid(part)`, with the name of a `.part(…)`",
        "service_urn" => "write `service_urn(\"urn:service:sos\")`",
        "host_port" | "sip_uri" => return format!("write `{word}(host, port)`; each may be `any`"),
        "ip" | "ip_or_fqdn" => return format!("`{word}(host)` stands within `host_port(…)` or `sip_uri(…)`"),
        "address" => "`{address(host)}` stands within an SDP line",
        "xml" | "xml_contains" => return format!("write `{word}(r#\"<root/>\"#)`"),
        "build_only" => "`build_only(value)` is a whole cell; alone, it stands on a header's own row",
        "removed" => "`removed` is a whole cell",
        _ => return format!("`{word}` takes no brackets"),
    };
    how.to_string()
}
