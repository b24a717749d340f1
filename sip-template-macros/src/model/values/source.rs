//! Values that are known only at run time: inputs, dialog fields and Content-IDs.

use sip_template_syntax::element::has_parameters;
use sip_template_syntax::form::Form;
use sip_template_syntax::header::{Grammar, Header};
use sip_template_syntax::table::{DialogNumber, DialogText, Escape, Expect, Kind, Source};

use super::{Meaning, Resolver, Step, ValueContext, text};
use crate::errors::{Checked, Reported, did_you_mean, suggest};
use crate::keep::{keep_all, keep_str};
use crate::model::inputs::kind_name;
use crate::model::{Field, NodeId};
use crate::parse::{Value, ValueForm, ValueKind};

/// The type of the value that a source holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Type {
    Input(Kind),
    Tag,
    CallId,
    ContentId,
    Uri,
    /// A URI that has no headers.
    Target,
    Routes,
    /// Whole header lines, which only their own headers can take.
    Credentials,
    Number,
}

impl Type {
    /// The type of input that is nearest to this type.
    pub fn kind(self) -> Kind {
        match self {
            Self::Input(kind) => kind,
            Self::Tag | Self::CallId | Self::ContentId => Kind::Text,
            Self::Uri | Self::Target => Kind::Uri,
            Self::Routes => Kind::Routes,
            Self::Credentials => Kind::HeaderValue,
            Self::Number => Kind::U32,
        }
    }
}

impl Resolver<'_, '_> {
    /// The type of the input that `value` names, if it names one.
    pub(super) fn source_type(&self, value: &Value) -> Option<Type> {
        let ValueKind::Name(name) = &value.kind else { return None };
        self.inputs().find(name).map(|(index, input)| self.input_type(index, input.kind))
    }

    /// Within an XML element that is repeated for a list, the list stands for one URI.
    fn input_type(&self, index: u8, declared: Kind) -> Type {
        Type::Input(if self.item_inputs >> index & 1 == 1 { Kind::Uri } else { declared })
    }

    pub(super) fn source(&self, value: &Value) -> Checked<(Source, Type)> {
        match &value.kind {
            ValueKind::Name(name) if name == "request" => self.message_field(value, name, &[]),
            ValueKind::Field(message, names) => self.message_field(value, message, names),
            ValueKind::Name(name) => match self.inputs().find(name) {
                Some((_, input)) if input.is_faulty => Err(Reported),
                Some((index, input)) => {
                    self.shared.used_inputs.borrow_mut().insert(index);
                    Ok((Source::Input(index), self.input_type(index, input.kind)))
                }
                None => Err(self.unknown(value, name, false)),
            },
            ValueKind::DialogText(field) => Ok(self.dialog_text(*field)),
            ValueKind::DialogNumber(field) => Ok((Source::DialogNumber(*field), Type::Number)),
            ValueKind::Form(form, arguments) if form.is_source() => {
                Ok((self.content_id(value, *form, arguments.as_deref().unwrap_or_default())?, Type::ContentId))
            }
            ValueKind::UnknownForm(word) => Err(self.unknown(value, word, true)),
            _ => self.errors.fail(value.span, "expected an input or a field of the dialog"),
        }
    }

    /// In a Request-URI and in Route, the target and the route set follow the rule for strict routers.
    fn dialog_text(&self, field: DialogText) -> (Source, Type) {
        use DialogText::*;
        let field = match field {
            RemoteTarget if self.form == Form::RequestUri => RequestUri,
            RouteSet if self.header() == Some(Header::Route) => Route,
            other => other,
        };
        let found = match field {
            CallId => Type::CallId,
            LocalTag | RemoteTag => Type::Tag,
            LocalUri | RemoteUri => Type::Uri,
            LocalTarget | RemoteTarget | RequestUri => Type::Target,
            RouteSet | Route => Type::Routes,
            InviteCredentials => Type::Credentials,
        };
        (Source::DialogText(field), found)
    }

    fn content_id(&self, value: &Value, form: ValueForm, arguments: &[Value]) -> Checked<Source> {
        match (form, arguments) {
            (ValueForm::ContentId, [part]) => Ok(self.part_source(self.part(part)?)),
            (
                ValueForm::RequestContentId | ValueForm::InfoContentId,
                [Value { kind: ValueKind::Text(media_type), span, .. }],
            ) => {
                self.piece(Form::Value(Grammar::MediaType), ValueContext::Field).check_literal(media_type, *span)?;
                if form == ValueForm::InfoContentId {
                    return Ok(Source::RemoteInfoPart(keep_str(media_type)));
                }
                self.shared.uses_request.set(true);
                self.shared.uses_request_parts.set(true);
                Ok(Source::RequestPart(keep_str(media_type)))
            }
            _ => self.errors.fail(value.span, form.usage()),
        }
    }

    /// Reports a word that is nothing known.
    fn unknown(&self, value: &Value, word: &str, has_arguments: bool) -> Reported {
        let message = if let Some(form) = ValueForm::named(word, true).filter(|form| form.is_source()) {
            form.usage()
        } else if word.split('.').next() == Some("request") {
            "of the request, a cell can name `request.Header.field` or `request.content_id(\"type/subtype\")`"
                .to_string()
        } else if let Some(name) = word.strip_prefix("dialog.") {
            let known =
                [&DialogText::NAMED.map(DialogText::name)[..], &DialogNumber::NAMED.map(DialogNumber::name)].concat();
            format!("a dialog has no `{}`{}", &value.text["dialog.".len()..], suggest(name, &known))
        } else if self.model.is_unread(word) {
            return Reported;
        } else {
            let inputs = self.inputs().names().filter(|_| !has_arguments);
            let known: Vec<&str> = inputs.chain(ValueForm::RESERVED.iter().map(|form| form.word())).collect();
            let advice = did_you_mean(word, &known).unwrap_or_else(|| match has_arguments {
                true => "; a value type of your own starts with a capital letter".to_string(),
                false if word.starts_with(char::is_uppercase) => {
                    format!("; write \"{word}\" for the text, or `{word}()` for a value type")
                }
                false => "; declare it in `inputs { … }`, or put it in quotes if it is text".to_string(),
            });
            let what = if has_arguments { "value form" } else { "input or value form" };
            format!("there is no {what} `{word}`{advice}")
        };
        self.errors.add(value.span, message)
    }

    pub(super) fn part(&self, name: &Value) -> Checked<NodeId> {
        let parts = self.model.parts();
        let names = parts.iter().map(|&part| self.model.nodes[part].name.as_str());
        match names.clone().position(|known| known == name.text) {
            Some(number) => Ok(parts[number]),
            None if self.model.has_lost_rows => Err(Reported),
            None if parts.is_empty() => self
                .errors
                .fail(name.span, format!("there is no part `{0}`; add `.part({0})` under `Message-body`", name.text)),
            None => self.errors.fail(
                name.span,
                format!("there is no part `{}`{}", name.text, suggest(&name.text, &names.collect::<Vec<_>>())),
            ),
        }
    }

    pub(super) fn part_source(&self, part: NodeId) -> Source {
        let number = self.model.part_number(part);
        self.properties.borrow_mut().named_parts.push(part);
        Source::Part(number)
    }

    /// A source as the whole value.
    pub(super) fn sourced(&self, value: &Value) -> Checked<Meaning> {
        if let Some(list) = self.list_of_message(value) {
            return list;
        }
        let (source, found) = self.source(value)?;
        if found == Type::Credentials {
            return match self.header().filter(|_| self.field == Field::Sequence) {
                Some(header @ (Header::Authorization | Header::ProxyAuthorization)) => {
                    let step = Step::InviteCredentials(header.name(), self.row);
                    Ok(Meaning::new(Expect::Entries(keep_all([Expect::Is(source)])), vec![step]))
                }
                _ => self.errors.fail(
                    value.span,
                    "`dialog.invite_credentials` stands on the own row of Authorization or Proxy-Authorization",
                ),
            };
        }
        if self.form == Form::HostPort && found == Type::Input(Kind::Host) {
            return self.endpoint("", value, None);
        }
        let escape = self
            .escape(found)
            .ok_or_else(|| self.wrong_type(value, found, &|kind| self.escape(Type::Input(kind)).is_some()))?;
        if self.form == Form::ContentId
            && matches!(found, Type::ContentId)
            && value.inside(ValueForm::ContentId).is_some()
        {
            return self.errors.fail(value.span, "two parts cannot have the same Content-ID");
        }
        Ok(match self.form {
            Form::Sequence(_) => Meaning::new(
                Expect::Entries(keep_all([Expect::Is(source)])),
                vec![Step::Items(source, escape, self.row)],
            ),
            _ => Meaning::new(Expect::Is(source), self.in_quotes(vec![Step::Put(source, escape, self.row)])),
        })
    }

    pub(super) fn wrong_type(&self, value: &Value, found: Type, fits: &dyn Fn(Kind) -> bool) -> Reported {
        use Kind::*;
        let (name, title) = (&value.text, self.title());
        if matches!(found.kind(), Password | Key) {
            return self.errors.add(value.span, format!("`{name}` is a secret, which only a value type may be given"));
        }
        if matches!(found.kind(), Uris | Routes)
            && matches!(self.within, ValueContext::XmlAttribute | ValueContext::XmlContent)
        {
            let mend = format!("put `_each=\"{name}\"` on the element that is to stand once for each of its items");
            return self.errors.add(value.span, format!("`{name}` is a list; {mend}"));
        }
        if found.kind() == Message {
            return self.errors.add(value.span, format!("`{name}` is a whole message; write `same_as({name})`"));
        }
        let fitting = [Text, Uri, Uris, Routes, Host, U16, U32, Transport, HeaderValue, Bytes, Markup]
            .into_iter()
            .filter(|kind| fits(*kind));
        let advice = match fitting.map(kind_name).collect::<Vec<_>>().join(" or ") {
            none if none.is_empty() => "no input can stand here by itself".to_string(),
            types => format!("here it takes {types}"),
        };
        self.errors.add(
            value.span,
            format!("`{name}` is of type {}, which does not fit {title}; {advice}", kind_name(found.kind())),
        )
    }

    /// How a value of this type is written as the whole field, if it can be.
    pub(super) fn escape(&self, found: Type) -> Option<Escape> {
        use Kind::*;
        let is_sdp = matches!(self.within, ValueContext::SdpWord | ValueContext::SdpText);
        let is_address = |grammar| {
            matches!(grammar, Grammar::Address | Grammar::Contact | Grammar::Route | Grammar::Identity | Grammar::Link)
        };
        let escape = match (found.kind(), self.form, self.within) {
            _ if found == Type::Credentials => return None,
            (U16 | U32, ..) if self.takes_numbers() => Escape::Range(self.range.0, self.range.1),
            (Markup, _, ValueContext::XmlContent) => Escape::Markup(self.nesting),
            (Text, ..) if self.field == Field::ReasonPhrase => Escape::ReasonPhrase,
            (Text | Uri, _, ValueContext::XmlAttribute | ValueContext::XmlContent) => Escape::Xml,
            (Host, _, ValueContext::XmlAttribute | ValueContext::XmlContent) => Escape::BareHost,
            (Host, ..) if is_sdp => Escape::BareHost,
            (Text, _, ValueContext::SdpWord) => Escape::SdpWord,
            (Text | Uri, _, ValueContext::SdpText) => Escape::SdpText,
            (Bytes | Text, Form::Content, ValueContext::Field) => Escape::Trusted,
            (Uri, Form::Uri, _) if self.has_uri_parameters() => Escape::OpenUri,
            (Uri, Form::Uri, _)
                if matches!(self.header(), Some(Header::PAssertedIdentity | Header::PPreferredIdentity)) =>
            {
                Escape::Identity
            }
            (HeaderValue, Form::Value(Grammar::MediaType), _) if self.is_type_of_content() => Escape::PartType,
            (Host, Form::Parameter, _) if self.field == Field::Parameter("received") => Escape::BareHost,
            (Text, Form::Value(Grammar::Token | Grammar::Method), _) => Escape::Checked(Form::Token),
            (Uri, Form::RequestUri, _) if found != Type::Target => Escape::Checked(Form::RequestUri),
            (Uri, Form::Uri | Form::RequestUri, _) | (Routes, Form::Sequence(Grammar::Route), _) => Escape::Trusted,
            (Uris, Form::Sequence(grammar), _) if is_address(grammar) => Escape::Addresses,
            (Routes, Form::Sequence(grammar), _) if is_address(grammar) => Escape::Checked(self.form),
            (Text, Form::Token, _) if found == Type::Tag => Escape::Trusted,
            (Text, Form::CallId, _) if matches!(found, Type::CallId | Type::Tag) => Escape::Trusted,
            (Text, Form::Token | Form::Method | Form::CallId | Form::ContentId | Form::Phrase, _) => {
                Escape::Checked(self.form)
            }
            (Text | Uri, Form::Parameter, _) => Escape::TokenOrQuoted,
            (Host | Transport, Form::Parameter, _) | (Transport, Form::Token, _) | (Host, Form::HostPort, _) => {
                Escape::Trusted
            }
            (Text | Uri | Host, Form::Quoted | Form::DisplayName, _) => Escape::InQuotes,
            (HeaderValue, Form::Value(_) | Form::Sequence(_), _) => Escape::Checked(self.form),
            (Text, Form::Value(Grammar::Opaque), _) if self.model.nodes[self.node()].has_parameter_rows => {
                Escape::Checked(Form::Token)
            }
            (Text, Form::Value(Grammar::CallIdWithParameters), _) => Escape::Checked(Form::CallId),
            (Text, Form::Value(grammar), _) if !has_parameters(grammar) => Escape::Checked(self.form),
            (Text, Form::Value(Grammar::TokenWithParameters | Grammar::TokenOrQuoted | Grammar::Package), _) => {
                Escape::Checked(Form::Token)
            }
            _ => return None,
        };
        Some(if self.within == ValueContext::Nothing { Escape::Trusted } else { escape })
    }

    /// Whether the row is the Content-Type of a part that has no parts within it.
    fn is_type_of_content(&self) -> bool {
        let holds = |part: NodeId, other: NodeId| other != part && self.model.lineage(other).any(|it| it == part);
        let part = self.model.enclosing_part(self.node()).filter(|_| self.header() == Some(Header::ContentType));
        part.is_some_and(|part| !self.model.parts().into_iter().any(|other| holds(part, other)))
    }

    fn has_uri_parameters(&self) -> bool {
        self.model.rows.iter().any(|row| {
            row.node == self.node()
                && !row.is_negative()
                && row.field().is_some_and(|spec| spec.field == Field::UriParameter)
        })
    }

    pub(super) fn in_quotes(&self, steps: Vec<Step>) -> Vec<Step> {
        if matches!(self.form, Form::Quoted | Form::DisplayName) && self.within == ValueContext::Field {
            [text("\"")].into_iter().chain(steps).chain([text("\"")]).collect()
        } else {
            steps
        }
    }
}
