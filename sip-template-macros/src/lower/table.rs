//! The description of the table that the matcher reads.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use sip_template_syntax::header::{Grammar, Header};
use sip_template_syntax::table::{
    ConditionData, EntryRows, Expect, Fact, HeaderRows, InputData, Kind, PartRows, PresenceRows, RowData, Rows,
    SdpSection, TableData,
};

use super::guards::guards;
use super::row_set;
use crate::keep::{keep_all, keep_str};
use crate::model::values::{Values, sdp_sections};
use crate::model::{Field, Input, Model, NodeId, NodeKind, Presence, Row, RowId, Subject};
use crate::prove::Proofs;

pub fn inputs(model: &Model<'_>, values: &Values) -> &'static [InputData] {
    keep_all(model.inputs.all.iter().enumerate().map(|(index, input)| InputData {
        name: keep_str(model.input_title(input)),
        kind: input.kind,
        default: input.default,
        is_used: values.uses_input(index),
    }))
}

pub fn table(model: &Model<'_>, values: &Values, proofs: &Proofs) -> TableData {
    let (builder, conditions) = (TableBuilder { model, values }, &model.conditions);
    let mut groups = BTreeMap::new();
    let rows = model
        .rows
        .iter()
        .enumerate()
        .map(|(id, row)| builder.row(id, *groups.entry((row.node, &row.key)).or_insert(id)));
    let gives_route_set = |row: &Row<'_>| {
        model.nodes[row.node].kind == NodeKind::Header(Header::Route)
            && row.value().is_some_and(|value| value.text.contains("dialog.route_set"))
    };
    let request_line = model.child(None, &NodeKind::RequestLine);
    let names_request = conditions.facts.iter().any(|fact| matches!(fact, Fact::Request(_)));
    let is_used_message =
        |(index, input): &(u8, &Input<'_>)| input.kind == Kind::Message && values.uses_input(usize::from(*index));
    TableData {
        name: keep_str(model.own().name.to_string()),
        source: keep_str(model.source(model.own_level())),
        since: model.since,
        conditions: keep_all(conditions.all.iter().map(|condition| ConditionData {
            id: keep_str(&condition.id),
            name: keep_str(condition.name.as_ref().unwrap_or(&condition.id)),
        })),
        voids: keep_all(conditions.voids.iter().map(keep_str)),
        rules: keep_all(conditions.relations.iter().flat_map(|relation| relation.rules.clone())),
        relations: keep_all(
            conditions.relations.iter().flat_map(|it| std::iter::repeat_n(keep_str(&it.words), it.rules.len())),
        ),
        facts: keep_all(conditions.facts.clone()),
        inputs: inputs(model, values),
        own_inputs: model.inputs.own_count,
        transport: model.inputs.transport().filter(|&input| values.uses_input(input.into())),
        uses_request: values.shared.uses_request.get() || names_request,
        uses_request_parts: values.shared.uses_request_parts.get(),
        messages: keep_all((0..).zip(&model.inputs.all).filter(is_used_message).map(|(index, _)| index)),
        captures: keep_all(values.shared.captures.borrow().iter().map(|capture| keep_str(capture.title(model)))),
        rows: keep_all(rows),
        guards: guards(proofs),
        is_request: request_line.is_some(),
        route_set_rows: row_set(&model.rows_where(&gives_route_set)),
        start_line: builder.header(request_line.or(model.child(None, &NodeKind::StatusLine))),
        headers: builder.headers(None),
        other_headers: builder.value_rows(model.child(None, &NodeKind::OtherHeaders), |_| true),
        copied_body: builder.value_rows(model.child(None, &NodeKind::Body), |_| true),
        body: builder.presence(model.child(None, &NodeKind::Body)),
        parts: keep_all(model.parts().into_iter().map(|part| builder.part(part))),
    }
}

struct TableBuilder<'t, 'd> {
    model: &'t Model<'d>,
    values: &'t Values,
}

impl TableBuilder<'_, '_> {
    fn is_checked(&self, id: RowId) -> bool {
        let row = &self.model.rows[id];
        !row.is_removal && !row.is_build_only
    }

    /// The field as the matcher treats it.
    fn field(&self, id: RowId) -> Field {
        match &self.model.rows[id].subject {
            Subject::Node(presence) => Field::Presence(*presence),
            _ if self.values.rows[id].as_ref().is_some_and(|value| value.properties.is_list) => Field::Sequence,
            Subject::Field(spec) => spec.field,
        }
    }

    /// `group` is the first of the rows that this one competes with.
    fn row(&self, id: RowId, group: RowId) -> RowData {
        let (row, value) = (&self.model.rows[id], self.values.rows[id].as_ref());
        let (header, parameter) = self.model.label(row.node, row.field());
        RowData {
            field: self.field(id),
            form: row.form(),
            expect: match value {
                _ if !self.is_checked(id) => Expect::Nothing,
                Some(value) => value.meaning.expect,
                None if row.presence() == Some(Presence::Forbidden) => Expect::Absent,
                None => Expect::Any,
            },
            capture: value.and_then(|value| value.capture),
            group: group as u16,
            release: row.citation.release,
            header: keep_str(header),
            parameter: keep_str(parameter),
            condition: keep_str(&row.citation.condition),
            reference: keep_str(&row.citation.reference),
            source: keep_str(self.model.source(row.level)),
        }
    }

    /// The checked rows of a node whose field passes `test`.
    fn checked(&self, node: Option<NodeId>, test: impl Fn(Field) -> bool) -> Vec<RowId> {
        let rows = node.map_or(Vec::new(), |node| self.model.rows_of(node, &|_| true));
        rows.into_iter().filter(|&id| self.is_checked(id) && test(self.field(id))).collect()
    }

    /// The rows that [`Self::checked`] gives, without those about the presence of the node itself.
    fn value_rows(&self, node: Option<NodeId>, test: impl Fn(Field) -> bool) -> Rows {
        row_set(&self.checked(node, |field| has_value(field) && test(field)))
    }

    fn presence(&self, node: Option<NodeId>) -> PresenceRows {
        self.by_presence(self.checked(node, |field| !has_value(field)))
    }

    fn by_presence(&self, rows: Vec<RowId>) -> PresenceRows {
        let mut rows: Vec<_> =
            rows.into_iter().filter_map(|row| Some((row as u16, self.model.rows[row].presence()?))).collect();
        // Of two rows that say the same, a report cites the derived template's.
        rows.sort_by_key(|(row, presence)| (*presence, Reverse(self.model.rows[usize::from(*row)].level)));
        keep_all(rows)
    }

    /// The headers of a part, or of the message.
    fn headers(&self, part: Option<NodeId>) -> &'static [HeaderRows] {
        let is_checked_header = |&node: &NodeId| {
            matches!(self.model.nodes[node].kind, NodeKind::Header(_)) && !self.checked(Some(node), |_| true).is_empty()
        };
        keep_all(self.model.children(part).filter(is_checked_header).map(|node| self.header(Some(node))))
    }

    fn header(&self, node: Option<NodeId>) -> HeaderRows {
        let model = self.model;
        let (header, name) = node.and_then(|node| model.header(node)).unwrap_or((Header::Extension, ""));
        let is_about_list = |field| {
            matches!(field, Field::Member | Field::Sequence)
                || header.grammar() == Grammar::Preference && field == Field::Feature
        };
        let holders: Vec<NodeId> =
            node.into_iter().chain(node.into_iter().flat_map(|node| model.entries(node))).collect();
        let entries = holders.iter().filter_map(|&entry| {
            let rows = self.value_rows(Some(entry), |field| Some(entry) != node || !is_about_list(field));
            // A hop that is only built still has its place in the order.
            let is_placed = |row: &Row<'_>| Some(entry) != node && !row.is_negative();
            let presence = self.by_presence(model.rows_of(entry, &is_placed));
            let main_value = (model.nodes[entry].kind == NodeKind::Entries).then(|| keep_str(&model.nodes[entry].name));
            let presence = if main_value.is_some() { self.presence(Some(entry)) } else { presence };
            (rows.bits != 0 || !presence.is_empty()).then_some(EntryRows { main_value, presence, rows })
        });
        // The row of `entries("…")` demands a value by itself.
        let demands = |holder| {
            self.checked(Some(holder), |field| has_value(field) || model.nodes[holder].kind == NodeKind::Entries)
        };
        let all: Vec<RowId> = holders.iter().copied().flat_map(demands).collect();
        HeaderRows {
            header,
            name: keep_str(name),
            presence: self.presence(node),
            sequences: self.value_rows(node, |field| field == Field::Sequence),
            members: self.value_rows(node, |field| is_about_list(field) && field != Field::Sequence),
            all: row_set(&all),
            entries: keep_all(entries),
        }
    }

    fn part(&self, part: NodeId) -> PartRows {
        let model = self.model;
        let types = model.header_rows(Some(part), Header::ContentType).into_iter().filter_map(|row| {
            Some((row as u16, keep_str(self.values.rows[row].as_ref()?.properties.media_type.as_ref()?)))
        });
        let links = self.values.rows.iter().enumerate().filter_map(|(row, value)| {
            let header = model.header(model.rows[row].node)?.0;
            (value.as_ref()?.properties.link == Some(part)).then_some((row as u16, header))
        });
        let sdp = sdp_sections(model, part).map(|node| SdpSection {
            media: (model.nodes[node].kind == NodeKind::Media).then(|| keep_str(&model.nodes[node].name)),
            presence: self.presence(Some(node)),
            payloads: self.value_rows(Some(node), |field| matches!(field, Field::Payload(_))),
            lines: self.value_rows(Some(node), |field| !matches!(field, Field::Payload(_))),
        });
        let parent = model.nodes[part].parent.and_then(|above| model.enclosing_part(above));
        PartRows {
            name: keep_str(&model.nodes[part].name),
            parent: parent.map(|parent| model.part_number(parent)),
            presence: self.presence(Some(part)),
            types: keep_all(types),
            links: keep_all(links),
            headers: self.headers(Some(part)),
            content: self.value_rows(Some(part), |_| true),
            sdp: keep_all(sdp),
        }
    }
}

fn has_value(field: Field) -> bool {
    !matches!(field, Field::Presence(_))
}
