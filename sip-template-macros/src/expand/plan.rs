//! The steps that write a whole message.

use proc_macro2::TokenStream;
use quote::quote;
use sip_template_syntax::header::{Count, Grammar, Header};
use sip_template_syntax::logic::{self, Bits};
use sip_template_syntax::sdp::LINE_ORDER;

use crate::list::{List, Listing};
use crate::lower::Values;
use crate::lower::ops::{Op, Style, around, inputs_of, ops_tokens, option_tokens, rows_tokens, text};
use crate::model::{Field, Model, NodeId, NodeKind, Presence, Row, RowId, fields};
use crate::prove::Proofs;

pub(super) struct Planner<'p, 'd> {
    pub model: &'p Model<'d>,
    pub values: &'p Values,
    pub proofs: &'p Proofs,
}

/// The letter that an SDP row's line starts with.
fn letter(row: &Row<'_>) -> Option<u8> {
    let value = row.value()?;
    value.inside("optional").unwrap_or(value).literal()?.bytes().next()
}

/// A parameter's value with its `=`, which an echo brings along if there is a value.
fn assigned(ops: Vec<Op>) -> Vec<Op> {
    match &ops[..] {
        [] | [Op::Put(_, Style::Assignment, _)] => ops,
        [Op::FirstOf(choices)] => vec![Op::FirstOf(choices.iter().cloned().map(assigned).listed())],
        _ => [vec![text("=")], ops].concat(),
    }
}

fn sdp_sections<'m>(model: &'m Model<'_>, part: NodeId) -> impl Iterator<Item = NodeId> + 'm {
    let of_kind = move |kind: NodeKind| model.children(Some(part)).filter(move |&node| model.nodes[node].kind == kind);
    of_kind(NodeKind::Session).chain(of_kind(NodeKind::Media))
}

/// Whether the SDP rows of a part say enough to write a description.
pub fn has_whole_sdp(model: &Model<'_>, values: &Values, part: NodeId) -> bool {
    let sections: Vec<NodeId> = sdp_sections(model, part).listed();
    let demands =
        model.rows_where(&|row| sections.contains(&row.node) && row.field().is_some() && !row.allows_absence());
    let has_line = |wanted: &u8| demands.iter().any(|&row| letter(&model.rows[row]) == Some(*wanted));
    let has_media_line = |&node: &NodeId| {
        model.nodes[node].kind == NodeKind::Session
            || model.presence_rows(node).iter().all(|&row| model.rows[row].allows_absence())
            || demands.iter().any(|&row| model.rows[row].node == node && model.rows[row].has(&Field::MediaLine))
    };
    b"vost".iter().all(has_line)
        && sections.iter().all(has_media_line)
        && demands.iter().all(|&row| values.ops(row).is_some())
}

impl Planner<'_, '_> {
    pub fn tokens(&self) -> TokenStream {
        let model = self.model;
        let mut head: Vec<Op> = [NodeKind::RequestLine, NodeKind::StatusLine]
            .iter()
            .filter_map(|kind| model.child(None, kind))
            .flat_map(|line| self.start_line(line))
            .listed();
        head.push_all(model.children(None).flat_map(|node| self.header(node)));
        let (head, body) = (ops_tokens(&head), self.scope(None));
        let parts = model.parts().into_iter().map(|part| self.part(part));
        let optional = model
            .rows_where(&|row| row.allows_absence() && !row.is_negative())
            .into_iter()
            .filter_map(|row| self.optional(row));
        let siblings = self.values.rows.iter().enumerate().filter_map(|(row, lowered)| {
            let Field::Parameter(name) = &model.rows[row].field()?.field else { return None };
            let (row, ops) = (row as u16, ops_tokens(lowered.as_ref()?.unquoted.as_ref()?));
            Some(quote!((#row, #name, #ops)))
        });
        let needs_transport = (0..model.rows.len()).any(|row| self.depends_on_transport(row));
        quote!(__p::Plan { head: #head, needs_transport: #needs_transport, body: #body, parts: &[#(#parts),*], optional: &[#(#optional),*], siblings: &[#(#siblings),*] })
    }

    /// Content-Length does not count, since it is written whatever its rows say.
    fn depends_on_transport(&self, row: RowId) -> bool {
        let transports = Bits::one(logic::UDP).or(Bits::one(logic::TCP));
        self.model.nodes[self.model.rows[row].node].kind != NodeKind::Header(Header::ContentLength)
            && self.proofs.applies[row].cubes().iter().any(|cube| cube.variables().meets(transports))
            && self.proofs.solver.find(&[], &[&self.proofs.applies[row]]).is_some()
    }

    /// Whether the builder may drop the row for want of an input.
    fn is_droppable(&self, id: RowId) -> bool {
        let row = &self.model.rows[id];
        let is_optional = |node: NodeId| {
            let is_length = self.model.nodes[node].kind == NodeKind::Header(Header::ContentLength);
            !is_length
                && self
                    .model
                    .presence_rows(node)
                    .iter()
                    .any(|&it| self.model.rows[it].presence() == Some(Presence::Optional))
        };
        row.allows_absence() || self.model.lineage(row.node).any(is_optional)
    }

    /// `ops`, if one of `rows` is written. The test is left out where it cannot fail.
    fn when(&self, rows: &[RowId], ops: Vec<Op>) -> Vec<Op> {
        let is_only_beaten_within =
            |&row: &RowId| self.proofs.beaten_by[row].iter().all(|beater| rows.contains(beater));
        let applies: Vec<_> = rows.iter().map(|&row| &self.proofs.applies[row]).listed();
        if rows.is_empty() || ops.is_empty() {
            Vec::new()
        } else if rows.iter().all(is_only_beaten_within)
            && self.proofs.solver.find(&[], &applies).is_none()
            && !rows.iter().any(|&row| self.is_droppable(row))
        {
            ops
        } else {
            vec![Op::When(rows.to_vec(), ops)]
        }
    }

    fn writers(&self, node: NodeId, test: &dyn Fn(&Field) -> bool) -> Vec<RowId> {
        let rows = self.model.rows_where(&|row| row.node == node && row.field().is_some_and(|spec| test(&spec.field)));
        rows.into_iter().filter(|&row| self.values.ops(row).is_some()).listed()
    }

    /// What each of `rows` writes, dressed by `dress`. `gate` are rows of which one is known to be written.
    fn each(&self, rows: &[RowId], gate: &[RowId], dress: &dyn Fn(RowId, Vec<Op>) -> Vec<Op>) -> Vec<Op> {
        let place = |row: RowId| {
            (&self.model.rows[row].key, self.model.rows[row].field().is_some_and(|it| it.field.is_additive()))
        };
        let mut all = Vec::new();
        for (position, &row) in rows.iter().enumerate() {
            let ops = dress(row, self.values.ops(row).unwrap_or_default().to_vec());
            let is_implied = |&known: &RowId| {
                known == row
                    || !self.is_droppable(row)
                        && self.proofs.beaten_by[row].is_empty()
                        && self
                            .proofs
                            .where_wins(known, &crate::prove::Dnf::always(), &[&self.proofs.applies[row]])
                            .is_none()
            };
            let ops = if !gate.is_empty() && gate.iter().all(is_implied) { ops } else { self.when(&[row], ops) };
            let twins: Vec<RowId> = rows[..position]
                .iter()
                .copied()
                .filter(|&earlier| place(row).1 && place(earlier) == place(row))
                .listed();
            all.push_all(if twins.is_empty() { ops } else { vec![Op::Unless(twins, ops)] });
        }
        all
    }

    fn field(&self, node: NodeId, field: &Field, gate: &[RowId]) -> Vec<Op> {
        self.each(&self.writers(node, &|it| it == field), gate, &|_, ops| ops)
    }

    fn start_line(&self, line: NodeId) -> Vec<Op> {
        [" ", " ", "\r\n"]
            .into_iter()
            .zip(0..)
            .flat_map(|(after, slot)| [self.field(line, &Field::Slot(slot), &[]), vec![text(after)]].concat())
            .listed()
    }

    /// All lines of a header.
    fn header(&self, node: NodeId) -> Vec<Op> {
        let NodeKind::Header(header) = self.model.nodes[node].kind else { return Vec::new() };
        if header == Header::ContentLength {
            return Vec::new();
        }
        let start = format!("{}: ", self.model.nodes[node].name);
        let mut entries: Vec<NodeId> = self.model.children(Some(node)).listed();
        entries.order_by(|&entry| if let NodeKind::Entry(number) = self.model.nodes[entry].kind { number } else { 0 });
        let mut ops = self.list(node, header, &start);
        if header == Header::Via || !fields::has_members(header) && header.count() != Count::Sequence {
            ops.push_all([node].into_iter().chain(entries).flat_map(|entry| self.entry(entry, header, &start)));
        }
        ops
    }

    fn list(&self, node: NodeId, header: Header, start: &str) -> Vec<Op> {
        let rows = self.writers(node, &|field| matches!(field, Field::Member | Field::Sequence));
        let items = self
            .each(&rows, &[], &|_, ops| if fields::has_members(header) { around(&[Op::Item], ops, "") } else { ops });
        let is_fixed = matches!(items.first(), Some(Op::Item))
            && items.iter().all(|op| matches!(op, Op::Item | Op::Text(_) | Op::Put(..)));
        if is_fixed {
            let rest = items.into_iter().skip(1).map(|op| if matches!(op, Op::Item) { text(", ") } else { op });
            return [text(start)].into_iter().chain(rest).chain([text("\r\n")]).listed();
        }
        if items.is_empty() { items } else { vec![Op::List(start.to_string(), items)] }
    }

    /// One line with one value.
    fn entry(&self, node: NodeId, header: Header, start: &str) -> Vec<Op> {
        let gate = self.writers(node, &|field| {
            matches!(field, Field::Slot(0) | Field::Whole) || header.grammar() == Grammar::Preference
        });
        let slot = |slot| self.field(node, &Field::Slot(slot), &gate);
        let dressed = |field: Field, before: &str, after: &str| {
            self.each(&self.writers(node, &|it| *it == field), &gate, &|_, ops| around(&[text(before)], ops, after))
        };
        let value = match header.grammar() {
            Grammar::Address | Grammar::Contact | Grammar::Route | Grammar::Identity | Grammar::Link => [
                dressed(Field::Slot(1), "", " "),
                vec![text("<")],
                slot(0),
                dressed(Field::UriParameter, ";", ""),
                vec![text(">")],
            ]
            .concat(),
            Grammar::Via | Grammar::CSeq | Grammar::RAck => {
                [slot(0), dressed(Field::Slot(1), " ", ""), dressed(Field::Slot(2), " ", "")].concat()
            }
            Grammar::ContentId => dressed(Field::Slot(0), "<", ">"),
            Grammar::Preference => vec![text("*")],
            _ => [slot(0), self.field(node, &Field::Whole, &gate)].concat(),
        };
        let is_credentials = header.grammar() == Grammar::Credentials;
        let separator = if is_credentials { Op::Item } else { text(";") };
        let parameters = self.each(
            &self.writers(node, &|it| matches!(it, Field::Parameter(_) | Field::Feature)),
            &gate,
            &|row, ops| match self.model.rows[row].field().map(|spec| &spec.field) {
                Some(Field::Parameter(name)) if ops.is_empty() => vec![separator.clone(), text(name)],
                Some(Field::Parameter(name)) => around(&[separator.clone(), text(name)], assigned(ops), ""),
                _ => around(std::slice::from_ref(&separator), ops, ""),
            },
        );
        let rest = if is_credentials {
            vec![Op::List(" ".to_string(), parameters)]
        } else {
            [parameters, vec![text("\r\n")]].concat()
        };
        self.when(&gate, [vec![text(start)], value, rest].concat())
    }

    fn scope(&self, part: Option<NodeId>) -> TokenStream {
        let model = self.model;
        let typed: Vec<RowId> = model
            .header_rows(part, Header::ContentType)
            .into_iter()
            .filter(|&row| self.values.ops(row).is_some())
            .listed();
        let multiparts = typed.iter().filter_map(|&row| {
            let (boundary, row) =
                (option_tokens(self.values.rows[row].as_ref()?.traits.multipart.as_ref()?.as_ref()), row as u16);
            Some(quote!((#row, #boundary)))
        });
        let holder = part.or(model.child(None, &NodeKind::Body));
        let children = model
            .parts()
            .into_iter()
            .filter(|&child| model.nodes[child].parent == holder)
            .fold(0u32, |bits, child| bits | 1 << model.part_number(child));
        let typed = rows_tokens(&typed);
        quote!(__p::Scope { typed: #typed, multiparts: &[#(#multiparts),*], children: #children })
    }

    fn part(&self, part: NodeId) -> TokenStream {
        let model = self.model;
        let presence = self.present(part);
        // These steps run only while the part is written, so what always holds then needs no test.
        let ungated = |ops: Vec<Op>| match &ops[..] {
            [Op::When(rows, inner)] if self.is_written_with(rows, &presence) => inner.clone(),
            _ => ops,
        };
        let (typed, others) =
            model.children(Some(part)).parted(&|&node| model.nodes[node].kind == NodeKind::Header(Header::ContentType));
        let [content_type, others] =
            [typed, others].map(|nodes| nodes.iter().flat_map(|&node| ungated(self.header(node))).listed());
        let (untyped_headers, headers) = (ops_tokens(&others), ops_tokens(&[content_type, others].concat()));
        let id = ops_tokens(
            &model
                .child(Some(part), &NodeKind::Header(Header::ContentId))
                .map_or(Vec::new(), |node| ungated(self.field(node, &Field::Slot(0), &[]))),
        );
        let (rows, given) =
            (self.writers(part, &|it| *it == Field::Content), ungated(self.field(part, &Field::Content, &[])));
        let content = if has_whole_sdp(model, self.values, part) {
            let description: Vec<Op> = sdp_sections(model, part).flat_map(|section| self.sdp_section(section)).listed();
            let sections: Vec<RowId> = sdp_sections(model, part).flat_map(|section| self.present(section)).listed();
            let either = vec![
                Op::When(rows.clone(), vec![Op::FirstOf(vec![given.clone(), description.clone()])]),
                Op::Unless(rows, description),
            ];
            vec![Op::When(sections.clone(), either), Op::Unless(sections, given)]
        } else {
            given
        };
        let (presence, scope, content) = (rows_tokens(&presence), self.scope(Some(part)), ops_tokens(&content));
        quote!(__p::PartPlan { presence: #presence, scope: #scope, headers: #headers, untyped_headers: #untyped_headers, id: #id, content: #content })
    }

    fn present(&self, node: NodeId) -> Vec<RowId> {
        self.model.presence_rows(node).into_iter().filter(|&row| !self.model.rows[row].is_negative()).listed()
    }

    fn is_written_with(&self, rows: &[RowId], presence: &[RowId]) -> bool {
        let [row] = *rows else { return false };
        let is_optional_header = self
            .model
            .presence_rows(self.model.rows[row].node)
            .iter()
            .any(|&it| !presence.contains(&it) && self.model.rows[it].allows_absence());
        let always = crate::prove::Dnf::always();
        !self.model.rows[row].allows_absence()
            && !is_optional_header
            && self.proofs.beaten_by[row].is_empty()
            && presence
                .iter()
                .all(|&part| self.proofs.where_wins(part, &always, &[&self.proofs.applies[row]]).is_none())
    }

    fn sdp_section(&self, node: NodeId) -> Vec<Op> {
        let media = self.writers(node, &|it| *it == Field::MediaLine);
        let payloads = self.each(&self.writers(node, &|it| matches!(it, Field::Payload(_))), &[], &|_, ops| {
            around(&[text(" ")], ops, "")
        });
        let mut ops =
            self.when(&media, [self.each(&media, &media, &|_, ops| ops), payloads, vec![text("\r\n")]].concat());
        let mut lines = self.writers(node, &|it| *it == Field::Line);
        lines.order_by(|&row| LINE_ORDER.iter().position(|&it| Some(it) == letter(&self.model.rows[row])));
        ops.push_all(self.each(&lines, &[], &|row, ops| {
            match self.values.rows[row].as_ref().map(|it| &it.traits.payload[..]) {
                Some(payload @ [_, ..]) => self.when(payload, around(&[], ops, "\r\n")),
                _ => around(&[], ops, "\r\n"),
            }
        }));
        ops
    }

    fn optional(&self, id: RowId) -> Option<TokenStream> {
        let (model, row) = (self.model, &self.model.rows[id]);
        if model.nodes[row.node].kind == NodeKind::Header(Header::ContentLength) {
            return None;
        }
        let members = match row.presence() {
            Some(_) => model.rows_where(&|other| model.lineage(other.node).any(|node| node == row.node)),
            None => vec![id],
        };
        let members = members.into_iter().map(|member| {
            let is_extra = member != id && model.rows[member].allows_absence();
            let (inputs, member) = (self.values.ops(member).filter(|_| !is_extra).map_or(0, inputs_of), member as u16);
            quote!((#member, #inputs))
        });
        let leads_here = |link: &RowId| {
            row.presence().is_some()
                && self.values.rows[*link].as_ref().is_some_and(|it| it.traits.named_parts.contains(&row.node))
        };
        let (links, id) = (rows_tokens(&(0..model.rows.len()).filter(leads_here).listed()), id as u16);
        Some(quote!(__p::OptionalRow { row: #id, members: &[#(#members),*], links: #links }))
    }
}
