//! The constant data that the matcher runs on.

use std::collections::HashMap;

use proc_macro2::TokenStream;
use quote::quote;
use sip_template_syntax::header::{Grammar, Header};
use sip_template_syntax::host::{self, Host};
use sip_template_syntax::logic::{Bits, Cube, Rule};

use super::plan::Planner;
use crate::list::{List, Listing};
use crate::lower::Values;
use crate::lower::ops::{form_tokens, option_tokens, rows_tokens, variant};
use crate::model::conditions::Fact;
use crate::model::inputs::{Input, Kind};
use crate::model::{Field, Model, NodeId, NodeKind, Presence, Row, RowId, Subject};
use crate::parse::ValueKind;
use crate::prove::Proofs;

pub fn field_tokens(field: &Field, form: sip_template_syntax::form::Form) -> TokenStream {
    use sip_template_syntax::form::Form;
    let variant = match field {
        Field::Slot(slot) => match form {
            Form::Method | Form::RequestUri | Form::Version | Form::StatusCode | Form::DisplayName => variant(form),
            Form::Phrase => quote!(ReasonPhrase),
            Form::HostPort => quote!(SentBy),
            _ if *slot == 1 => quote!(CSeqNumber),
            _ => quote!(Value),
        },
        Field::Parameter(name) => quote!(Parameter(#name)),
        Field::Payload(name) => quote!(Payload(#name)),
        plain => variant(plain),
    };
    quote!(__p::Field::#variant)
}

fn bits_tokens(Bits(conditions, facts): Bits) -> TokenStream {
    quote!(__p::Bits(#conditions, #facts))
}

fn cube_tokens(cube: &Cube) -> TokenStream {
    let (yes, no) = (bits_tokens(cube.yes), bits_tokens(cube.no));
    quote!(__p::Cube { yes: #yes, no: #no })
}

pub(super) fn input_tokens(runtime: &TokenStream, input: &Input<'_>, is_used: bool) -> TokenStream {
    let default = match (input.kind, input.default.map(|default| &default.kind)) {
        (_, Some(ValueKind::Number(number))) => quote!(Number(#number)),
        (_, Some(ValueKind::Word(word, _))) if word == "udp" => quote!(Transport(#runtime::Transport::Udp)),
        (_, Some(ValueKind::Word(..))) => quote!(Transport(#runtime::Transport::Tcp)),
        (Kind::Host, Some(ValueKind::Text(text))) => match host::parse(text.as_bytes()) {
            Ok(Host::Ip(std::net::IpAddr::V4(address))) => {
                let bits = address.to_bits();
                quote!(Host(#runtime::Host::Ip(::core::net::IpAddr::V4(::core::net::Ipv4Addr::from_bits(#bits)))))
            }
            Ok(Host::Ip(std::net::IpAddr::V6(address))) => {
                let bits = address.to_bits();
                quote!(Host(#runtime::Host::Ip(::core::net::IpAddr::V6(::core::net::Ipv6Addr::from_bits(#bits)))))
            }
            _ => quote!(Host(#runtime::Host::Name(#text))),
        },
        (_, Some(ValueKind::Text(text))) => quote!(Text(#text)),
        _ => quote!(),
    };
    let default = option_tokens((!default.is_empty()).then(|| quote!(__p::DefaultValue::#default)));
    let (name, kind) = (&input.name, variant(if input.kind == Kind::Own { Kind::Bytes } else { input.kind }));
    quote!(__p::InputData { name: #name, kind: __p::Kind::#kind, default: #default, is_used: #is_used })
}

struct Tabler<'t, 'd> {
    model: &'t Model<'d>,
    values: &'t Values,
    /// For each row, the first of those that it competes with.
    groups: Vec<RowId>,
}

pub(super) fn tokens(runtime: &TokenStream, model: &Model<'_>, values: &Values, proofs: &Proofs) -> TokenStream {
    let mut firsts = HashMap::new();
    let groups = model.rows.iter().enumerate().map(|(id, row)| *firsts.entry((row.node, &row.key)).or_insert(id));
    let tabler = Tabler { model, values, groups: groups.listed() };
    let (name, source, since) = (model.own().name.to_string(), model.source(model.own_level()), model.since);
    let conditions = model.conditions.all.iter().map(|condition| {
        let (id, name) = (&condition.id, condition.name.as_ref().unwrap_or(&condition.id));
        quote!(__p::ConditionData { id: #id, name: #name })
    });
    let voids = &model.conditions.voids;
    let laws = model.conditions.laws.iter();
    let relations = laws.clone().flat_map(|law| law.rules.iter().map(|_| &law.words));
    let rules = laws.flat_map(|law| &law.rules).map(|rule| {
        let (name, inner) = match rule {
            Rule::Never(cube) => (quote!(Never), cube_tokens(cube)),
            Rule::AtMostOne(set) => (quote!(AtMostOne), bits_tokens(*set)),
        };
        quote!(__p::Rule::#name(#inner))
    });
    let facts = model.conditions.facts.iter().map(|fact| match fact {
        Fact::Request(method) => quote!(Request(#method)),
        Fact::Body => quote!(Body),
        Fact::BodyOf(media_type) => quote!(BodyOf(#media_type)),
        Fact::Given(input, _) => quote!(Given(#input)),
    });
    let uses_request =
        values.shared.uses_request.get() || model.conditions.facts.iter().any(|fact| matches!(fact, Fact::Request(_)));
    let transport = model.inputs.transport().filter(|&input| values.uses_input(input.into()));
    let inputs = model
        .inputs
        .all
        .iter()
        .enumerate()
        .map(|(index, input)| input_tokens(runtime, input, values.uses_input(index)));
    let (own_inputs, transport) = (model.inputs.own_count, option_tokens(transport));
    let captures: Vec<String> = values.shared.captures.borrow().iter().map(|capture| capture.name.to_string()).listed();

    let rows = (0..model.rows.len()).map(|row| tabler.row(row));
    let guards = super::guards::tokens(proofs);
    let request_line = model.child(None, &NodeKind::RequestLine);
    let (is_request, start) =
        (request_line.is_some(), tabler.section(request_line.or(model.child(None, &NodeKind::StatusLine))));
    let sections = tabler.sections(None);
    let body = tabler.presence(model.child(None, &NodeKind::Body));
    let parts = model.parts().into_iter().map(|part| tabler.part(part));
    let plan = option_tokens((!model.is_check_only).then(|| Planner { model, values, proofs }.tokens()));
    quote!(#runtime::Table { value_types: __VALUE_TYPES, plan: #plan, data: __p::TableData {
        name: #name, source: #source, since: #since, conditions: &[#(#conditions),*], voids: &[#(#voids),*],
        rules: &[#(#rules),*], relations: &[#(#relations),*], facts: &[#(__p::Fact::#facts),*],
        inputs: &[#(#inputs),*], own_inputs: #own_inputs, transport: #transport, uses_request: #uses_request,
        captures: &[#(#captures),*], rows: &[#(#rows),*], guards: #guards,
        is_request: #is_request, start_line: #start, headers: #sections, body: #body, parts: &[#(#parts),*],
    }})
}

impl Tabler<'_, '_> {
    fn is_checked(&self, id: RowId) -> bool {
        let row = &self.model.rows[id];
        !row.is_removal && !row.is_build_only
    }

    /// The field as the matcher treats it.
    fn field(&self, id: RowId) -> Option<Field> {
        let is_list = self.values.rows[id].as_ref().is_some_and(|lowered| lowered.traits.is_list);
        self.model.rows[id].field().map(|spec| if is_list { Field::Sequence } else { spec.field.clone() })
    }

    fn row(&self, id: RowId) -> TokenStream {
        let (model, row, lowered) = (self.model, &self.model.rows[id], self.values.rows[id].as_ref());
        let (header, parameter) = model.label(row.node, row.field());
        let (condition, release, reference) = (&row.citation.condition, row.citation.release, &row.citation.reference);
        let group = self.groups[id] as u16;
        let field = match &row.subject {
            Subject::Node(presence) => {
                let presence = variant(presence);
                quote!(__p::Field::Presence(__p::Presence::#presence))
            }
            Subject::Field(spec) => field_tokens(&self.field(id).unwrap_or(spec.field.clone()), spec.form),
        };
        let expect = match lowered {
            _ if !self.is_checked(id) => quote!(__p::Expect::Nothing),
            Some(lowered) => lowered.meaning.expect.clone(),
            None if row.presence() == Some(Presence::Forbidden) => quote!(__p::Expect::Absent),
            None => quote!(__p::Expect::Any),
        };
        let (source, form, capture) =
            (model.source(row.level), form_tokens(row.form()), option_tokens(lowered.and_then(|it| it.capture)));
        quote!(__p::RowData {
            header: #header, parameter: #parameter, condition: #condition, release: #release, reference: #reference,
            source: #source, group: #group, field: #field, form: #form, expect: #expect, capture: #capture,
        })
    }

    fn checked_rows(&self, node: Option<NodeId>, test: &dyn Fn(RowId, &Row<'_>) -> bool) -> Vec<RowId> {
        let rows = node.map_or(Vec::new(), |node| self.model.rows_of(node, &|_| true));
        rows.into_iter().filter(|&id| self.is_checked(id) && test(id, &self.model.rows[id])).listed()
    }

    fn checked(&self, node: Option<NodeId>, test: &dyn Fn(&Row<'_>) -> bool) -> TokenStream {
        rows_tokens(&self.checked_rows(node, &|_, row| test(row)))
    }

    fn presence(&self, node: Option<NodeId>) -> TokenStream {
        self.presence_tokens(self.checked_rows(node, &|_, row| row.presence().is_some()))
    }

    fn presence_tokens(&self, mut rows: Vec<RowId>) -> TokenStream {
        use Presence::*;
        let presence = |row: RowId| self.model.rows[row].presence();
        // Any other row that counts says more than one which waits for a demand.
        rows.order_by(|&row| {
            [Required, Forbidden, Optional, IfDemanded].iter().position(|&it| Some(it) == presence(row))
        });
        let rows = rows.iter().map(|&row| {
            let (presence, row) = (presence(row).map(variant), row as u16);
            quote!((#row, __p::Presence::#presence))
        });
        quote!(&[#(#rows),*])
    }

    fn sections(&self, scope: Option<NodeId>) -> TokenStream {
        let is_checked_header = |&node: &NodeId| {
            matches!(self.model.nodes[node].kind, NodeKind::Header(_))
                && !self.checked_rows(Some(node), &|_, _| true).is_empty()
        };
        let sections = self.model.children(scope).filter(is_checked_header).map(|node| self.section(Some(node)));
        quote!(&[#(#sections),*])
    }

    fn section(&self, node: Option<NodeId>) -> TokenStream {
        let model = self.model;
        let (header, name) = node.and_then(|node| model.header(node)).unwrap_or((Header::Extension, ""));
        let is_list = |id: RowId| {
            matches!(self.field(id), Some(Field::Member | Field::Sequence))
                || header.grammar() == Grammar::Preference && self.field(id).is_some()
        };
        let mut numbered: Vec<NodeId> = model.children(node).filter(|_| node.is_some()).listed();
        numbered.order_by(|&entry| if let NodeKind::Entry(number) = model.nodes[entry].kind { number } else { 0 });
        let holders = node.iter().chain(&numbered);
        let all: Vec<RowId> =
            holders.flat_map(|&it| self.checked_rows(Some(it), &|_, row| row.field().is_some())).listed();
        let entries = node.into_iter().chain(numbered).filter_map(|entry| {
            let rows = self.checked_rows(Some(entry), &|id, row| row.field().is_some() && !is_list(id));
            // A hop that is only built still has its place in the order.
            let presence =
                model.rows_of(entry, &|row| Some(entry) != node && row.presence().is_some() && !row.is_negative());
            let is_empty = rows.is_empty() && presence.is_empty();
            let (presence, rows) = (self.presence_tokens(presence), rows_tokens(&rows));
            (!is_empty).then(|| quote!(__p::EntryRows { presence: #presence, rows: #rows }))
        });
        let presence = self.presence(node);
        let (sequences, members) =
            self.checked_rows(node, &|id, _| is_list(id)).parted(&|&id| self.field(id) == Some(Field::Sequence));
        let [sequences, members, all] = [sequences, members, all].map(|rows| rows_tokens(&rows));
        let header = variant(header);
        quote!(__p::HeaderRows {
            header: __p::Header::#header, name: #name, presence: #presence,
            sequences: #sequences, members: #members, all: #all, entries: &[#(#entries),*],
        })
    }

    fn part(&self, part: NodeId) -> TokenStream {
        let model = self.model;
        let name = &model.nodes[part].name;
        let parent = option_tokens(
            model.nodes[part].parent.and_then(|above| model.enclosing_part(above)).map(|it| model.part_number(it)),
        );
        let types = model.header_rows(Some(part), Header::ContentType).into_iter().filter_map(|row| {
            let (media_type, row) = (self.values.rows[row].as_ref()?.traits.media_type.as_ref()?, row as u16);
            Some(quote!((#row, #media_type)))
        });
        let links = self.values.rows.iter().enumerate().filter_map(|(row, lowered)| {
            (lowered.as_ref()?.traits.link == Some(part)).then_some(())?;
            let (header, row) = (variant(model.header(model.rows[row].node)?.0), row as u16);
            Some(quote!((#row, __p::Header::#header)))
        });
        let sdp = model
            .children(Some(part))
            .filter(|&node| matches!(model.nodes[node].kind, NodeKind::Session | NodeKind::Media))
            .map(|node| {
                let media =
                    option_tokens((model.nodes[node].kind == NodeKind::Media).then_some(&model.nodes[node].name));
                let is_payload =
                    |row: &Row<'_>| row.field().is_some_and(|spec| matches!(spec.field, Field::Payload(_)));
                let (presence, payloads) = (self.presence(Some(node)), self.checked(Some(node), &is_payload));
                let lines = self.checked(Some(node), &|row| row.field().is_some() && !is_payload(row));
                quote!(__p::SdpSection { media: #media, presence: #presence, payloads: #payloads, lines: #lines })
            });
        let (presence, content) = (self.presence(Some(part)), self.checked(Some(part), &|row| row.field().is_some()));
        let sections = self.sections(Some(part));
        quote!(__p::PartRows {
            name: #name, parent: #parent, presence: #presence, types: &[#(#types),*], links: &[#(#links),*],
            headers: #sections, content: #content, sdp: &[#(#sdp),*],
        })
    }
}
