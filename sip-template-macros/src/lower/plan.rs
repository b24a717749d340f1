//! The steps that write a whole message.

use sip_template_syntax::header::{Grammar, Header};
use sip_template_syntax::sdp::LINE_ORDER;
use sip_template_syntax::table::{BuildLayout, Escape, Sibling};

use crate::logic::Dnf;
use crate::model::values::{Step, Values, around, has_whole_sdp, line_letter, sdp_sections, text};
use crate::model::{Field, Model, NodeId, NodeKind, Presence, RowId};
use crate::prove::Proofs;

pub struct Plan {
    pub layout: BuildLayout,
    /// The start line, and all headers but those that the body brings.
    pub head: Vec<Step>,
    /// That one field of the start line.
    pub method_or_status: Vec<Step>,
    pub parts: Vec<PartSteps>,
    /// The value without quotes of each of the layout's siblings.
    pub siblings: Vec<Vec<Step>>,
}

pub struct PartSteps {
    pub content_type: Vec<Step>,
    pub other_headers: Vec<Step>,
    /// The Content-ID without its brackets.
    pub id: Vec<Step>,
    pub content: Vec<Step>,
}

/// The plan, unless the template only checks.
pub fn plan(model: &Model<'_>, values: &Values, proofs: &Proofs) -> Option<Plan> {
    (!model.is_check_only).then(|| Planner { model, values, proofs }.plan())
}

pub(super) struct Planner<'p, 'd> {
    pub model: &'p Model<'d>,
    pub values: &'p Values,
    pub proofs: &'p Proofs,
}

/// A parameter's value with its `=`, which an echo brings along if there is a value.
fn assigned(steps: Vec<Step>) -> Vec<Step> {
    match &steps[..] {
        [] | [Step::Put(_, Escape::Assignment, _)] => steps,
        [Step::FirstOf(choices)] => vec![Step::FirstOf(choices.iter().cloned().map(assigned).collect::<Vec<_>>())],
        _ => [vec![text("=")], steps].concat(),
    }
}

impl Planner<'_, '_> {
    fn plan(&self) -> Plan {
        let model = self.model;
        let headers = model.children(None).flat_map(|node| self.header(node));
        let (siblings, sibling_steps) = (0..model.rows.len()).filter_map(|row| self.sibling(row)).unzip();
        Plan {
            layout: self.layout(siblings),
            head: self.start_line().into_iter().chain(headers).collect(),
            method_or_status: [(NodeKind::RequestLine, Field::Method), (NodeKind::StatusLine, Field::StatusCode)]
                .iter()
                .filter_map(|(line, field)| Some(self.field(model.child(None, line)?, field, &[])))
                .flatten()
                .collect(),
            parts: model.parts().into_iter().map(|part| self.part(part)).collect(),
            siblings: sibling_steps,
        }
    }

    fn sibling(&self, row: RowId) -> Option<(Sibling, Vec<Step>)> {
        let Field::Parameter(name) = self.model.rows[row].field()?.field else { return None };
        let steps = self.values.rows[row].as_ref()?.unquoted.clone()?;
        let has_value_type = self.model.rows[row].has_value_type();
        Some((Sibling { row: row as u16, name, has_value_type }, steps))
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

    /// `steps`, if one of `rows` is written. The test is left out where it cannot fail.
    fn when(&self, rows: &[RowId], steps: Vec<Step>) -> Vec<Step> {
        let is_only_beaten_within =
            |&row: &RowId| self.proofs.beaten_by[row].iter().all(|beater| rows.contains(beater));
        let applies: Vec<_> = rows.iter().map(|&row| &self.proofs.applies[row]).collect();
        if rows.is_empty() || steps.is_empty() {
            Vec::new()
        } else if rows.iter().all(is_only_beaten_within)
            && self.proofs.solver.find(&[], &applies).is_none()
            && !rows.iter().any(|&row| self.is_droppable(row))
        {
            steps
        } else {
            vec![Step::When(rows.to_vec(), steps)]
        }
    }

    fn writers(&self, node: NodeId, test: &dyn Fn(&Field) -> bool) -> Vec<RowId> {
        let rows = self.model.rows_where(&|row| row.node == node && row.field().is_some_and(|spec| test(&spec.field)));
        rows.into_iter().filter(|&row| self.values.steps(row).is_some()).collect()
    }

    /// What each of `rows` writes, dressed by `dress`. `gate` are rows of which one is known to be written.
    fn each(&self, rows: &[RowId], gate: &[RowId], dress: &dyn Fn(RowId, Vec<Step>) -> Vec<Step>) -> Vec<Step> {
        let place = |row: RowId| {
            (&self.model.rows[row].key, self.model.rows[row].field().is_some_and(|it| it.field.is_additive()))
        };
        let mut all = Vec::new();
        for (position, &row) in rows.iter().enumerate() {
            let steps = dress(row, self.values.steps(row).unwrap_or_default().to_vec());
            let is_implied = |&known: &RowId| {
                known == row
                    || !self.is_droppable(row)
                        && self.proofs.beaten_by[row].is_empty()
                        && self.proofs.where_wins(known, &Dnf::always(), &[&self.proofs.applies[row]]).is_none()
            };
            let steps = if !gate.is_empty() && gate.iter().all(is_implied) { steps } else { self.when(&[row], steps) };
            let twins: Vec<RowId> = rows[..position]
                .iter()
                .copied()
                .filter(|&earlier| place(row).1 && place(earlier) == place(row))
                .collect();
            all.extend(if twins.is_empty() { steps } else { vec![Step::Unless(twins, steps)] });
        }
        all
    }

    fn field(&self, node: NodeId, field: &Field, gate: &[RowId]) -> Vec<Step> {
        self.each(&self.writers(node, &|it| it == field), gate, &|_, steps| steps)
    }

    fn start_line(&self) -> Vec<Step> {
        let (line, fields) = match self.model.child(None, &NodeKind::RequestLine) {
            Some(line) => (Some(line), [Field::Method, Field::RequestUri, Field::Version]),
            None => (
                self.model.child(None, &NodeKind::StatusLine),
                [Field::Version, Field::StatusCode, Field::ReasonPhrase],
            ),
        };
        let written =
            |(field, after)| line.into_iter().flat_map(move |line| self.field(line, &field, &[])).chain([text(after)]);
        fields.into_iter().zip([" ", " ", "\r\n"]).flat_map(written).collect()
    }

    /// All lines of a header.
    fn header(&self, node: NodeId) -> Vec<Step> {
        let NodeKind::Header(header) = self.model.nodes[node].kind else {
            return self.field(node, &Field::OtherHeaders, &[]);
        };
        if header == Header::ContentLength {
            return Vec::new();
        }
        let start = format!("{}: ", self.model.nodes[node].name);
        let values = [node].into_iter().chain(self.model.entries(node));
        let values: Vec<Step> = values.flat_map(|entry| self.entry(entry, header, &start)).collect();
        if header == Header::Via {
            // Further hops come after those that have rows.
            return [values, self.list(node, header, &start)].concat();
        }
        // Beside a row that writes the whole list, the rows about single values only check it.
        let (lists, stars) = (self.writers(node, &|field| *field == Field::Sequence), self.model.star_rows(node));
        let whole = [&lists[..], &stars].concat();
        let values = if whole.is_empty() || values.is_empty() { values } else { vec![Step::Unless(whole, values)] };
        [self.list(node, header, &start), self.when(&stars, vec![text(format!("{start}*\r\n"))]), values].concat()
    }

    fn list(&self, node: NodeId, header: Header, start: &str) -> Vec<Step> {
        let rows = self.writers(node, &|field| matches!(field, Field::Member | Field::Sequence));
        let items = self.each(&rows, &[], &|row, steps| {
            if self.model.rows[row].has(&Field::Member) { around(&[Step::Item], steps, "") } else { steps }
        });
        // Credentials have commas of their own, so each value takes a line.
        if header.grammar() == Grammar::Credentials {
            return items;
        }
        let is_fixed = matches!(items.first(), Some(Step::Item))
            && items.iter().all(|step| matches!(step, Step::Item | Step::Text(_) | Step::Put(..)));
        if is_fixed {
            let rest = items.into_iter().skip(1).map(|step| if matches!(step, Step::Item) { text(", ") } else { step });
            return [text(start)].into_iter().chain(rest).chain([text("\r\n")]).collect::<Vec<_>>();
        }
        if items.is_empty() { items } else { vec![Step::List(start.to_string(), items)] }
    }

    /// One line with one value.
    fn entry(&self, node: NodeId, header: Header, start: &str) -> Vec<Step> {
        if matches!(header.grammar(), Grammar::Parameters | Grammar::AuthParameters) {
            return self.parameters_alone(node, header, start);
        }
        let is_named = self.model.nodes[node].kind == NodeKind::Entries;
        let opens_value = |field: &Field| match field {
            Field::Feature | Field::Parameter(_) => header.grammar() == Grammar::Preference,
            field => matches!(field, Field::Value | Field::Whole),
        };
        let gate = if is_named { self.present(node) } else { self.writers(node, &opens_value) };
        let main = || self.field(node, &Field::Value, &gate);
        let dressed = |field: Field, before: &str, after: &str| {
            self.each(&self.writers(node, &|it| *it == field), &gate, &|_, steps| around(&[text(before)], steps, after))
        };
        let value = match header.grammar() {
            _ if is_named => vec![text(&self.model.nodes[node].name)],
            Grammar::Address | Grammar::Contact | Grammar::Route | Grammar::Identity | Grammar::Link => [
                dressed(Field::DisplayName, "", " "),
                vec![text("<")],
                main(),
                dressed(Field::UriParameter, ";", ""),
                vec![text(">")],
            ]
            .concat(),
            Grammar::Via | Grammar::CSeq | Grammar::RAck => [
                main(),
                [Field::SentBy, Field::CSeqNumber, Field::Method].map(|field| dressed(field, " ", "")).concat(),
            ]
            .concat(),
            Grammar::ContentId => dressed(Field::Value, "<", ">"),
            Grammar::Preference => vec![text("*")],
            _ => match (main(), self.writers(node, &|it| *it == Field::Whole)) {
                (main, wholes) if main.is_empty() || wholes.is_empty() => {
                    [main, self.field(node, &Field::Whole, &gate)].concat()
                }
                (main, wholes) => [vec![Step::Unless(wholes, main)], self.field(node, &Field::Whole, &gate)].concat(),
            },
        };
        let is_credentials = header.grammar() == Grammar::Credentials;
        let parameters = self.parameters(node, &gate, if is_credentials { Step::Item } else { text(";") });
        let parameters = [parameters, self.field(node, &Field::OtherParameters, &gate)].concat();
        let rest = if is_credentials {
            vec![Step::List(" ".to_string(), parameters)]
        } else {
            [parameters, vec![text("\r\n")]].concat()
        };
        self.when(&gate, [vec![text(start)], value, rest].concat())
    }

    fn parameters(&self, node: NodeId, gate: &[RowId], separator: Step) -> Vec<Step> {
        let rows = self.writers(node, &|it| matches!(it, Field::Parameter(_) | Field::Feature));
        self.each(&rows, gate, &|row, steps| match self.model.rows[row].field().map(|spec| spec.field) {
            Some(Field::Parameter(name)) if steps.is_empty() => vec![separator.clone(), text(name)],
            Some(Field::Parameter(name)) => around(&[separator.clone(), text(name)], assigned(steps), ""),
            _ => around(std::slice::from_ref(&separator), steps, ""),
        })
    }

    /// One line of a header that has no main value, such as Authentication-Info.
    fn parameters_alone(&self, node: NodeId, header: Header, start: &str) -> Vec<Step> {
        let separator = if header.grammar() == Grammar::AuthParameters { Step::Item } else { Step::Parameter };
        let wholes = self.writers(node, &|it| *it == Field::Whole);
        let wholes = self.each(&wholes, &[], &|_, steps| around(std::slice::from_ref(&separator), steps, ""));
        let items = [wholes, self.parameters(node, &[], separator)].concat();
        if items.is_empty() { items } else { vec![Step::List(start.to_string(), items)] }
    }

    fn part(&self, part: NodeId) -> PartSteps {
        let model = self.model;
        let presence = self.present(part);
        // These steps run only while the part is written, so what always holds then needs no test.
        let ungated = |steps: Vec<Step>| match &steps[..] {
            [Step::When(rows, inner)] if self.is_written_with(rows, &presence) => inner.clone(),
            _ => steps,
        };
        let is_type = |&node: &NodeId| model.nodes[node].kind == NodeKind::Header(Header::ContentType);
        let (types, others): (Vec<_>, Vec<_>) = model.children(Some(part)).partition(is_type);
        let [content_type, other_headers] =
            [types, others].map(|nodes| nodes.iter().flat_map(|&node| ungated(self.header(node))).collect());
        let id = model.child(Some(part), &NodeKind::Header(Header::ContentId));
        let id = id.map_or(Vec::new(), |node| ungated(self.field(node, &Field::Value, &[])));
        let (rows, given) =
            (self.writers(part, &|it| *it == Field::Content), ungated(self.field(part, &Field::Content, &[])));
        let content = if has_whole_sdp(model, self.values, part) {
            let description: Vec<Step> =
                sdp_sections(model, part).flat_map(|section| self.sdp_section(section)).collect();
            let sections: Vec<RowId> = sdp_sections(model, part).flat_map(|section| self.present(section)).collect();
            let either = vec![
                Step::When(rows.clone(), vec![Step::FirstOf(vec![given.clone(), description.clone()])]),
                Step::Unless(rows, description),
            ];
            vec![Step::When(sections.clone(), either), Step::Unless(sections, given)]
        } else {
            given
        };
        PartSteps { content_type, other_headers, id, content }
    }

    /// The rows that let a part or a section be there.
    pub(super) fn present(&self, node: NodeId) -> Vec<RowId> {
        self.model.presence_rows(node).into_iter().filter(|&row| !self.model.rows[row].is_negative()).collect()
    }

    fn is_written_with(&self, rows: &[RowId], presence: &[RowId]) -> bool {
        let [row] = *rows else { return false };
        let is_optional_header = self
            .model
            .presence_rows(self.model.rows[row].node)
            .iter()
            .any(|&it| !presence.contains(&it) && self.model.rows[it].allows_absence());
        let always = Dnf::always();
        !self.model.rows[row].allows_absence()
            && !is_optional_header
            && self.proofs.beaten_by[row].is_empty()
            && presence
                .iter()
                .all(|&part| self.proofs.where_wins(part, &always, &[&self.proofs.applies[row]]).is_none())
    }

    fn sdp_section(&self, node: NodeId) -> Vec<Step> {
        let media = self.writers(node, &|it| *it == Field::MediaLine);
        let payloads = self.each(&self.writers(node, &|it| matches!(it, Field::Payload(_))), &[], &|_, steps| {
            around(&[text(" ")], steps, "")
        });
        let mut steps =
            self.when(&media, [self.each(&media, &media, &|_, steps| steps), payloads, vec![text("\r\n")]].concat());
        let mut lines = self.writers(node, &|it| *it == Field::Line);
        lines.sort_by_key(|&row| LINE_ORDER.iter().position(|&it| Some(it) == line_letter(&self.model.rows[row])));
        steps.extend(self.each(&lines, &[], &|row, steps| {
            match self.values.rows[row].as_ref().map(|it| &it.properties.payload[..]) {
                Some(payload @ [_, ..]) => self.when(payload, around(&[], steps, "\r\n")),
                _ => around(&[], steps, "\r\n"),
            }
        }));
        steps
    }
}
