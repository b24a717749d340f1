//! Values that are known only at run time: inputs, dialog fields and Content-IDs.

use proc_macro2::Ident;
use quote::{format_ident, quote};
use sip_template_syntax::element::has_parameters;
use sip_template_syntax::form::Form;
use sip_template_syntax::header::Grammar;

use super::ops::{Op, Source, Style, text};
use super::{Lowerer, Meaning, Within};
use crate::errors::{Checked, Reported, suggest};
use crate::list::Listing;
use crate::model::inputs::Kind;
use crate::model::{Field, NodeId};
use crate::parse::{Value, ValueKind};

/// What a source holds.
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
    Number,
}

const DIALOG_FIELDS: [(&str, &str, Type); 12] = [
    ("call_id", "CallId", Type::CallId),
    ("local_tag", "LocalTag", Type::Tag),
    ("remote_tag", "RemoteTag", Type::Tag),
    ("local_uri", "LocalUri", Type::Uri),
    ("remote_uri", "RemoteUri", Type::Uri),
    ("local_target", "LocalTarget", Type::Target),
    ("remote_target", "RemoteTarget", Type::Target),
    ("route_set", "RouteSet", Type::Routes),
    ("next_cseq", "NextCSeq", Type::Number),
    ("next_rseq", "NextRSeq", Type::Number),
    ("invite_cseq", "InviteCSeq", Type::Number),
    ("remote_rseq", "RemoteRSeq", Type::Number),
];

impl Type {
    /// The type of input that it is nearest to.
    pub fn kind(self) -> Kind {
        match self {
            Self::Input(kind) => kind,
            Self::Tag | Self::CallId | Self::ContentId => Kind::Text,
            Self::Uri | Self::Target => Kind::Uri,
            Self::Routes => Kind::Routes,
            Self::Number => Kind::U32,
        }
    }
}

impl Lowerer<'_, '_> {
    pub(super) fn source_type(&self, value: &Value) -> Option<Type> {
        let ValueKind::Word(word, None) = &value.kind else { return None };
        self.model.inputs.find(word).map(|(_, input)| Type::Input(input.kind))
    }

    pub(super) fn source(&self, value: &Value) -> Checked<(Source, Type)> {
        let ValueKind::Word(word, arguments) = &value.kind else {
            return self.errors.fail(value.spot, "expected an input or a field of the dialog");
        };
        let other = |tokens, kind| Ok((Source { tokens: quote!(__p::Source::#tokens), input: None }, kind));
        match (word.as_str(), arguments.as_deref(), self.model.inputs.find(word)) {
            (_, None, Some((_, input))) if input.is_faulty => Err(Reported),
            (_, None, Some((index, input))) => {
                self.shared.used_inputs.set(self.shared.used_inputs.get() | 1 << index);
                Ok((Source { tokens: quote!(__p::Source::Input(#index)), input: Some(index) }, Type::Input(input.kind)))
            }
            ("content_id", Some([part]), _) => Ok((self.part_source(self.part(part)?), Type::ContentId)),
            (
                "request.content_id" | "dialog.info_content_id",
                Some([Value { kind: ValueKind::Text(media_type), spot, .. }]),
                _,
            ) => {
                self.piece(Form::Value(Grammar::MediaType), Within::Field).check_literal(media_type, *spot)?;
                let is_request = word.starts_with("request");
                self.shared.uses_request.set(self.shared.uses_request.get() | is_request);
                other(
                    if is_request { quote!(RequestPart(#media_type)) } else { quote!(RemoteInfoPart(#media_type)) },
                    Type::ContentId,
                )
            }
            ("content_id", ..) => {
                self.errors.fail(value.spot, "write `content_id(part)`, with the name of a `.part(…)`")
            }
            ("dialog.info_content_id", ..) => {
                self.errors.fail(value.spot, "write `dialog.info_content_id(\"type/subtype\")`")
            }
            _ if word.starts_with("request") && word.split('.').next() == Some("request") => self.errors.fail(
                value.spot,
                "of the request, a cell can name `same_as_request` or `request.content_id(\"type/subtype\")`",
            ),
            _ => match word
                .strip_prefix("dialog.")
                .map(|name| (name, DIALOG_FIELDS.iter().find(|field| field.0 == name)))
            {
                Some((_, Some((_, variant, kind)))) if arguments.is_none() => {
                    let variant = match (*variant, self.form) {
                        ("RemoteTarget", Form::RequestUri) => format_ident!("RequestUri"),
                        ("RouteSet", _) if self.header() == Some(sip_template_syntax::header::Header::Route) => {
                            format_ident!("Route")
                        }
                        _ => format_ident!("{variant}"),
                    };
                    let of = if *kind == Type::Number { quote!(DialogNumber) } else { quote!(DialogText) };
                    other(quote!(#of(__p::#of::#variant)), *kind)
                }
                Some((name, _)) => self.errors.fail(
                    value.spot,
                    format!(
                        "a dialog has no `{}`{}",
                        &value.text["dialog.".len()..],
                        suggest(name, &DIALOG_FIELDS.map(|field| field.0))
                    ),
                ),
                None => self.unknown(value, word, arguments.is_some()),
            },
        }
    }

    pub(super) fn part(&self, name: &Value) -> Checked<NodeId> {
        let parts = self.model.parts();
        let names = parts.iter().map(|&part| self.model.nodes[part].name.as_str());
        match names.clone().position(|known| known == name.text) {
            Some(number) => Ok(parts[number]),
            None if self.model.has_lost_rows => Err(Reported),
            None if parts.is_empty() => self
                .errors
                .fail(name.spot, format!("there is no part `{0}`; add `.part({0})` under `Message-body`", name.text)),
            None => self
                .errors
                .fail(name.spot, format!("there is no part `{}`{}", name.text, suggest(&name.text, &names.listed()))),
        }
    }

    pub(super) fn part_source(&self, part: NodeId) -> Source {
        let number = self.model.part_number(part);
        self.traits.borrow_mut().named_parts.push(part);
        Source { tokens: quote!(__p::Source::Part(#number)), input: None }
    }

    /// An argument of a value type, and the name of its `Kind`.
    pub(super) fn argument(&self, value: &Value) -> Checked<(Source, Ident)> {
        let literal = |tokens| Source { tokens: quote!(__p::Source::#tokens), input: None };
        let (source, kind) = match (&value.kind, value.inside("part")) {
            (ValueKind::Text(text), _) => (literal(quote!(Literal(#text))), Kind::Text),
            (ValueKind::Number(number), _) => (literal(quote!(Number(#number))), Kind::U32),
            (_, Some(name)) => {
                let (part, own) = (self.part(name)?, self.model.enclosing_part(self.node()));
                let is_around = own.is_some_and(|own| self.model.lineage(own).any(|node| node == part));
                let is_later =
                    |node: NodeId| own.is_some_and(|own| node >= own) && self.model.lineage(node).any(|it| it == part);
                if is_around || self.model.parts().into_iter().any(is_later) {
                    return self
                        .errors
                        .fail(name.spot, "a value type in a part can read only a part that ends before it");
                }
                return Ok((self.part_source(part), format_ident!("Part")));
            }
            _ => self.source(value).map(|(source, found)| (source, found.kind()))?,
        };
        Ok((source, format_ident!("{}", format!("{:?}", if kind == Kind::Own { Kind::Bytes } else { kind }))))
    }

    /// A source as the whole value.
    pub(super) fn sourced(&self, value: &Value) -> Checked<Meaning> {
        let (source, found) = self.source(value)?;
        if self.form == Form::HostPort && found == Type::Input(Kind::Host) {
            return self.endpoint("", value, None);
        }
        let style = self
            .style(found)
            .ok_or_else(|| self.wrong_type(value, found, &|kind| self.style(Type::Input(kind)).is_some()))?;
        if self.form == Form::ContentId && matches!(found, Type::ContentId) && value.inside("content_id").is_some() {
            return self.errors.fail(value.spot, "two parts cannot have the same Content-ID");
        }
        Ok(match self.form {
            Form::Sequence(_) => Meaning::new(
                quote!(Entries(&[__p::Expect::Is(#source)])),
                vec![Op::Items(source.clone(), style, self.row)],
            ),
            _ => Meaning::new(quote!(Is(#source)), self.in_quotes(vec![Op::Put(source.clone(), style, self.row)])),
        })
    }

    pub(super) fn wrong_type(&self, value: &Value, found: Type, fits: &dyn Fn(Kind) -> bool) -> Reported {
        use Kind::*;
        let (name, title) = (&value.text, self.title());
        if matches!(found.kind(), Password | Key) {
            return self.errors.add(value.spot, format!("`{name}` is a secret, which only a value type may be given"));
        }
        let fitting = [Text, Uri, Routes, Host, U16, U32, Transport, HeaderValue, Bytes, Markup]
            .into_iter()
            .filter(|kind| fits(*kind));
        let advice = match fitting.map(Kind::name).listed().join(" or ") {
            none if none.is_empty() => "no input can stand here by itself".to_string(),
            types => format!("here it takes {types}"),
        };
        self.errors.add(
            value.spot,
            format!("`{name}` is of type {}, which does not fit {title}; {advice}", found.kind().name()),
        )
    }

    /// How a value of this type is written as the whole field, if it can be.
    pub(super) fn style(&self, found: Type) -> Option<Style> {
        use Kind::*;
        let is_sdp = matches!(self.within, Within::SdpWord | Within::SdpText);
        let style = match (found.kind(), self.form, self.within) {
            (U16 | U32, ..) if self.takes_numbers() => Style::Range(self.range.0, self.range.1),
            (Markup, _, Within::XmlContent) => Style::Trusted,
            (Text | Uri, _, Within::XmlAttribute | Within::XmlContent) => Style::Xml,
            (Host, _, Within::XmlAttribute | Within::XmlContent) => Style::BareHost,
            (Host, ..) if is_sdp => Style::BareHost,
            (Text, _, Within::SdpWord) => Style::SdpWord,
            (Text | Uri, _, Within::SdpText) => Style::SdpText,
            (Bytes | Own | Text, Form::Content, Within::Field) => Style::Trusted,
            (Uri, Form::Uri, _) if self.has_uri_parameters() => Style::OpenUri,
            (Host, Form::Parameter, _) if self.field == Field::Parameter("received".into()) => Style::BareHost,
            (Text, Form::Value(Grammar::Token | Grammar::Method), _) => Style::Checked(Form::Token),
            (Uri, Form::RequestUri, _) if found != Type::Target => Style::Checked(Form::RequestUri),
            (Uri, Form::Uri | Form::RequestUri, _) | (Routes, Form::Sequence(Grammar::Route), _) => Style::Trusted,
            (Text, Form::Token, _) if found == Type::Tag => Style::Trusted,
            (Text, Form::CallId, _) if matches!(found, Type::CallId | Type::Tag) => Style::Trusted,
            (Text, Form::Token | Form::Method | Form::CallId | Form::ContentId | Form::Phrase, _) => {
                Style::Checked(self.form)
            }
            (Text | Uri, Form::Parameter, _) => Style::TokenOrQuoted,
            (Host | Transport, Form::Parameter, _) | (Transport, Form::Token, _) | (Host, Form::HostPort, _) => {
                Style::Trusted
            }
            (Text | Uri | Host, Form::Quoted | Form::DisplayName, _) => Style::InQuotes,
            (HeaderValue, Form::Value(_) | Form::Sequence(_), _) => Style::Checked(self.form),
            (Text, Form::Value(grammar), _) if !has_parameters(grammar) => Style::Checked(self.form),
            (Text, Form::Value(Grammar::TokenWithParameters | Grammar::Package), _) => Style::Checked(Form::Token),
            _ => return None,
        };
        Some(if self.within == Within::Nothing { Style::Trusted } else { style })
    }

    fn has_uri_parameters(&self) -> bool {
        self.model.rows.iter().any(|row| {
            row.node == self.node()
                && !row.is_negative()
                && row.field().is_some_and(|spec| spec.field == Field::UriParameter)
        })
    }

    pub(super) fn in_quotes(&self, ops: Vec<Op>) -> Vec<Op> {
        if matches!(self.form, Form::Quoted | Form::DisplayName) && self.within == Within::Field {
            [text("\"")].into_iter().chain(ops).chain([text("\"")]).listed()
        } else {
            ops
        }
    }
}
