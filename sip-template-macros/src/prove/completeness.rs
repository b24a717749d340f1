//! Proves that every legal selection gives a valid message: nothing is missing, and the rows agree with one another.

use sip_template_syntax::header::{Grammar, Header};
use sip_template_syntax::logic::Bits;
use sip_template_syntax::table::Fact;

use super::Proofs;
use crate::errors::{Errors, SpanRange};
use crate::logic::Dnf;
use crate::model::values::Values;
use crate::model::{Field, Model, NodeId, NodeKind, Origin, Presence, RowId, fields};

pub(super) struct CompletenessProver<'a, 'd> {
    pub model: &'a Model<'d>,
    pub proofs: &'a Proofs,
    pub values: &'a Values,
    pub errors: &'a Errors,
}

/// The states in which a field or a header is needed.
#[derive(Clone, Copy)]
pub(super) enum Context<'c> {
    Always,
    /// Wherever one of these rows counts.
    Under(&'c [RowId]),
}

pub fn completeness(model: &Model<'_>, proofs: &Proofs, values: &Values, errors: &Errors) {
    if model.own().is_input_set || model.conditions.is_faulty {
        return;
    }
    let prover = CompletenessProver { model, proofs, values, errors };
    prover.methods_agree();
    prover.entries_are_numbered();
    prover.star_stands_alone();
    if model.has_lost_rows {
        return;
    }
    prover.links_lead_to_parts();
    prover.forbidden_parts_have_types();
    prover.forbidden_payloads_have_names();
    if !model.is_check_only {
        let reported = prover.message();
        (0..model.nodes.len()).filter(|node| !reported.contains(node)).for_each(|node| prover.node(node));
        [None].into_iter().chain(model.parts().into_iter().map(Some)).for_each(|scope| prover.body(scope));
    }
}

impl CompletenessProver<'_, '_> {
    pub fn is_faulty(&self, row: RowId) -> bool {
        let data = &self.model.rows[row];
        data.is_faulty || data.field().is_some() && !data.is_removal && self.values.rows[row].is_none()
    }

    fn literal(&self, row: RowId) -> Option<&str> {
        self.model.rows[row].value()?.literal().filter(|_| !self.is_faulty(row))
    }

    pub fn selection(&self, state: Bits, rows: &[RowId]) -> String {
        let about = rows.iter().fold(Bits::NONE, |all, &row| all.or(self.proofs.applies[row].variables()));
        self.model.describe(state, about)
    }

    /// The header's own row, if this template has one.
    pub fn span_of(&self, node: NodeId) -> SpanRange {
        let own = self
            .model
            .rows
            .iter()
            .find(|row| row.node == node && row.level == self.model.own_level() && row.origin != Origin::Default);
        own.and_then(|row| Some(row.written?.name.as_ref()?.span)).unwrap_or((&self.model.own().name).into())
    }

    pub fn value_span(&self, row: RowId) -> SpanRange {
        let data = &self.model.rows[row];
        data.value().filter(|_| data.level == self.model.own_level()).map_or(self.model.span(row), |value| value.span)
    }

    /// A selection in `context` under which none of `rows` supplies anything, in words.
    pub fn gap(&self, context: Context<'_>, rows: &[RowId], supplies: &dyn Fn(RowId) -> bool) -> Option<String> {
        let under = if let Context::Under(under) = context { under } else { &[] };
        if rows.iter().chain(under).any(|&row| self.is_faulty(row)) {
            return None;
        }
        let (suppliers, others): (Vec<RowId>, Vec<RowId>) = rows.iter().partition(|&&row| supplies(row));
        let applies = |rows: &[RowId]| rows.iter().map(|&row| &self.proofs.applies[row]).collect::<Vec<_>>();
        let find = |also: &Dnf, nor: &[&Dnf]| match context {
            Context::Always => self.proofs.solver.find_simple(&[also], nor),
            Context::Under(under) => under.iter().find_map(|&row| {
                let nor = [&applies(&self.proofs.beaten_by[row]), nor].concat();
                self.proofs.solver.find_simple(&[&self.proofs.applies[row], also], &nor)
            }),
        };
        // Either no supplier applies, or a row that supplies nothing wins and each supplier there is beaten by it.
        let state = find(&Dnf::always(), &applies(&suppliers)).or_else(|| {
            others.iter().find_map(|&other| {
                let unbeaten: Vec<RowId> =
                    suppliers.iter().copied().filter(|&row| !self.proofs.beaten_by[row].contains(&other)).collect();
                find(
                    &self.proofs.applies[other],
                    &[applies(&self.proofs.beaten_by[other]), applies(&unbeaten)].concat(),
                )
            })
        })?;
        Some(self.selection(state, &[rows, under].concat()))
    }

    /// Reports a gap in the rows of a field, and says whether there was one.
    pub fn need(&self, context: Context<'_>, node: NodeId, field: &Field, instead: &[RowId]) -> bool {
        let rows = [self.model.field_rows(node, field), instead.to_vec()].concat();
        let Some(selection) = self.gap(context, &rows, &|row| !self.model.rows[row].allows_absence()) else {
            return false;
        };
        let title = self.model.title(node, fields::spec(self.model, node, field).as_ref());
        self.errors.add(self.span_of(node), format!("no row gives {title}{selection}, and a valid message needs it. Add a row for that case, or a relation that rules it out"));
        true
    }

    pub fn header(&self, header: Header) -> Option<NodeId> {
        self.model.child(None, &NodeKind::Header(header)).filter(|&node| !self.model.presence_rows(node).is_empty())
    }

    fn methods(&self) -> Vec<RowId> {
        self.model
            .child(None, &NodeKind::RequestLine)
            .map_or(Vec::new(), |line| self.model.field_rows(line, &Field::Method))
    }

    /// What every message needs. Returns the nodes that it has dealt with.
    fn message(&self) -> Vec<NodeId> {
        let (request, status) =
            (self.model.child(None, &NodeKind::RequestLine), self.model.child(None, &NodeKind::StatusLine));
        let invites: Vec<RowId> =
            self.methods().into_iter().filter(|&row| self.literal(row) == Some("INVITE")).collect();
        let mut needs = vec![("Request-Line or Status-Line", request.or(status), Context::Always)];
        let headers = [Header::Via, Header::From, Header::To, Header::CallId, Header::CSeq]
            .into_iter()
            .chain(request.map(|_| Header::MaxForwards));
        needs.extend(headers.map(|header| (header.name(), self.header(header), Context::Always)));
        needs
            .extend((!invites.is_empty()).then(|| ("Contact", self.header(Header::Contact), Context::Under(&invites))));

        // `other-headers` brings each header that has no row.
        let others = self.model.rows_where(&|row| row.has(&Field::OtherHeaders));
        if self.gap(Context::Always, &others, &|_| true).is_none() {
            let has_rows = |node: NodeId| !self.model.rows_of(node, &|row| row.origin != Origin::Default).is_empty();
            needs.retain(|(name, node, _)| name.ends_with("-Line") || node.is_some_and(has_rows));
        }
        let missing: Vec<&str> = needs.iter().filter(|(_, node, _)| node.is_none()).map(|(name, ..)| *name).collect();
        if !missing.is_empty() {
            self.errors.add(&self.model.own().name, format!(
                "a valid message needs {}, for which this template has no row. Add the rows (`build_only(…)` writes a value without testing it), or declare the template `check_only`",
                missing.join(", ")
            ));
        }
        let mut reported = Vec::new();
        for (node, context) in needs.into_iter().filter_map(|(_, node, context)| Some((node?, context))) {
            let is_demanded = |row: RowId| !self.model.rows[row].allows_absence();
            let is_taken_away = self.model.presence_rows(node).iter().any(|&row| self.model.rows[row].is_negative());
            if !is_taken_away && self.fields(node, context) {
                reported.push(node);
            } else if let Some(selection) = self.gap(context, &self.model.presence_rows(node), &is_demanded) {
                let title = self.model.title(node, None);
                self.errors
                    .add(self.span_of(node), format!("{title} is left out{selection}, and a valid message needs it. Let its row apply there, or add a relation that rules that case out"));
                reported.push(node);
            } else if is_taken_away && self.fields(node, context) {
                reported.push(node);
            }
        }
        reported
    }

    /// Proves that a header or a part has its fields wherever a row demands the node or writes some of it.
    fn node(&self, node: NodeId) {
        let is_part = self.model.nodes[node].kind == NodeKind::Part;
        let under = self.model.rows_of(node, &|row| {
            !row.is_negative()
                && (is_part && row.presence().is_some()
                    || !row.allows_absence() && row.presence() != Some(Presence::IfDemanded))
        });
        if is_part {
            self.part(node, &under);
        } else {
            self.fields(node, Context::Under(&under));
        }
    }

    /// Whether a field that the node cannot do without has a gap.
    fn fields(&self, node: NodeId, context: Context<'_>) -> bool {
        let entries: Vec<NodeId> = self.model.children(Some(node)).collect();
        let mut instead: Vec<_> = entries.iter().flat_map(|&entry| self.model.presence_rows(entry)).collect();
        let supplying = |test: &dyn Fn(Field) -> bool| {
            self.model.rows_of(node, &|row| row.field().is_some_and(|it| test(it.field)) && !row.allows_absence())
        };
        instead.extend(
            supplying(&|field| field == Field::Sequence)
                .into_iter()
                .filter(|&row| !self.model.rows[row].is_further_hops()),
        );
        let needed = match (&self.model.nodes[node].kind, self.model.header(node).map(|(header, _)| header)) {
            (NodeKind::RequestLine, _) => vec![Field::Method, Field::RequestUri],
            (NodeKind::StatusLine, _) => vec![Field::StatusCode, Field::ReasonPhrase],
            (_, None | Some(Header::ContentLength)) => Vec::new(),
            (_, Some(Header::ContentType)) if self.is_only_with_body(node, context) => Vec::new(),
            (_, Some(Header::Via)) => vec![Field::Value, Field::SentBy, Field::Parameter("branch")],
            (_, Some(Header::From)) => vec![Field::Value, Field::Parameter("tag")],
            (_, Some(header)) => match header.grammar() {
                Grammar::CSeq => vec![Field::Value, Field::Method],
                Grammar::RAck => vec![Field::Value, Field::CSeqNumber, Field::Method],
                Grammar::Credentials if self.model.nodes[node].kind == NodeKind::Entries => {
                    vec![Field::Parameter("realm")]
                }
                Grammar::Credentials => vec![Field::Value, Field::Parameter("realm")],
                grammar => {
                    let has_no_main_value =
                        matches!(grammar, Grammar::Parameters | Grammar::AuthParameters | Grammar::Preference);
                    instead.extend(supplying(&|field| match field {
                        Field::Parameter(_) => has_no_main_value,
                        field => matches!(field, Field::Value | Field::Whole),
                    }));
                    fields::main_field(self.model, node).map(|main| main.field).into_iter().collect()
                }
            },
        };
        let copies = |field: Field| {
            self.model.rows_of(node, &|row| row.has(&field) && (row.is_whole_copy || field == Field::OtherParameters))
        };
        needed.iter().any(|field| {
            let copied = match field {
                Field::Parameter(_) => copies(Field::OtherParameters),
                Field::Member | Field::Feature => copies(Field::Sequence),
                _ => Vec::new(),
            };
            self.need(context, node, field, &[&instead[..], &copied].concat())
        })
    }

    /// Whether this is the message's own Content-Type and is needed only where a body brings one.
    fn is_only_with_body(&self, node: NodeId, context: Context<'_>) -> bool {
        let body = self.model.conditions.facts_where(&|fact| *fact == Fact::Body).pop();
        let (Some(body), Context::Under(under), None) = (body, context, self.model.nodes[node].parent) else {
            return false;
        };
        under.iter().all(|&row| self.proofs.where_wins(row, &Dnf::literal(body, false), &[]).is_none())
    }

    fn part(&self, part: NodeId, under: &[RowId]) {
        let types = self.model.header_rows(Some(part), Header::ContentType);
        if let Some(selection) = self.gap(Context::Under(under), &types, &|row| !self.model.rows[row].allows_absence())
        {
            self.errors.add(
                self.span_of(part),
                format!(
                    "no row gives the Content-Type of {}{selection}. Add `..Content-Type`",
                    self.model.title(part, None)
                ),
            );
            return;
        }
        let within = self.model.rows_where(&|row| self.model.lineage(row.node).any(|node| node == part));
        if !within.into_iter().any(|row| self.is_faulty(row)) {
            self.content(part, Context::Under(under), self.multiparts(Some(part)));
        }
    }

    /// A message's part is known by its type, so without one nothing would be forbidden.
    fn forbidden_parts_have_types(&self) {
        for part in self.model.parts() {
            let tells_type = |row: RowId| {
                self.is_faulty(row)
                    || self.values.rows[row].as_ref().is_some_and(|it| it.properties.media_type.is_some())
            };
            let forbids = |&row: &RowId| self.model.rows[row].presence() == Some(Presence::Forbidden);
            if let Some(row) = self.model.presence_rows(part).into_iter().find(forbids)
                && !self.model.header_rows(Some(part), Header::ContentType).into_iter().any(tells_type)
            {
                self.errors.add(
                    self.model.span(row),
                    "nothing tells which part this forbids; put a `..Content-Type` row with a literal type under it",
                );
            }
        }
    }

    fn multiparts(&self, scope: Option<NodeId>) -> Vec<RowId> {
        let is_multipart =
            |&row: &RowId| self.values.rows[row].as_ref().is_some_and(|it| it.properties.multipart.is_some());
        self.model.header_rows(scope, Header::ContentType).into_iter().filter(is_multipart).collect()
    }

    /// A multipart has a part, and any other type is that of the one part.
    fn body(&self, scope: Option<NodeId>) {
        let holder = scope.or(self.model.child(None, &NodeKind::Body));
        let parts: Vec<NodeId> = self
            .model
            .parts()
            .into_iter()
            .filter(|&part| holder.is_some() && self.model.nodes[part].parent == holder)
            .collect();
        let presence = self.model.rows_where(&|row| parts.contains(&row.node) && row.presence().is_some());
        let media_type =
            |row: RowId| self.values.rows[row].as_ref()?.properties.media_type.as_ref().map(|it| it.to_lowercase());
        let multiparts = self.multiparts(scope);
        for row in self.model.header_rows(scope, Header::ContentType) {
            if multiparts.contains(&row) {
                if let Some(selection) =
                    self.gap(Context::Under(&[row]), &presence, &|it| !self.model.rows[it].is_negative())
                {
                    self.errors.add(
                        self.value_span(row),
                        format!(
                            "{} gives a multipart that has no part{selection}. Add a `.part(…)` under `Message-body`",
                            self.model.this_row(row)
                        ),
                    );
                }
                continue;
            }
            let is_demanded = |part: NodeId| {
                self.model.presence_rows(part).into_iter().filter(|&it| !self.model.rows[it].allows_absence())
            };
            let clash = parts.iter().find_map(|&part| {
                let mut other_types =
                    self.model.header_rows(Some(part), Header::ContentType).into_iter().filter(|&it| {
                        media_type(row).is_some() && media_type(it).is_some() && media_type(it) != media_type(row)
                    });
                other_types.find_map(|other| {
                    let state =
                        is_demanded(part).find_map(|demand| self.proofs.where_all_win(&[row, other, demand]))?;
                    Some((part, self.selection(state, &[row, other])))
                })
            });
            if let Some((part, selection)) = clash.filter(|_| !self.is_faulty(row)) {
                let part = &self.model.nodes[part].name;
                self.errors.add(self.value_span(row), format!("{} gives one type, and the part `{part}`, which is of another, applies too{selection}. Give Content-Type the value \"multipart/mixed\" for that case", self.model.this_row(row)));
            }
        }
    }

    fn links_lead_to_parts(&self) {
        for (row, resolved) in self.values.rows.iter().enumerate().filter_map(|(row, it)| Some((row, it.as_ref()?))) {
            for &part in &resolved.properties.named_parts {
                let (name, context) = (&self.model.nodes[part].name, Context::Under(&[row]));
                let is_there = |row: RowId| !self.model.rows[row].is_negative();
                let ids = self.model.header_rows(Some(part), Header::ContentId);
                if let Some(selection) = self.gap(context, &self.model.presence_rows(part), &is_there) {
                    self.errors.add(self.value_span(row), format!("{} refers to the part `{name}`, which does not apply{selection}. Give both the same condition and release", self.model.this_row(row)));
                } else if let Some(selection) = self
                    .gap(context, &ids, &|row| !self.model.rows[row].allows_absence())
                    .filter(|_| !self.model.is_check_only)
                {
                    self.errors.add(self.value_span(row), format!("{} refers to the part `{name}`, which has no Content-ID{selection}. Add `..Content-ID` with the value `any`", self.model.this_row(row)));
                }
            }
        }
    }

    fn methods_agree(&self) {
        let stated = self.header(Header::CSeq).map_or(Vec::new(), |cseq| self.model.field_rows(cseq, &Field::Method));
        for row in stated {
            let clash = self.methods().into_iter().find_map(|method| {
                let (wanted, found) = (self.literal(method)?, self.literal(row)?);
                (wanted != found)
                    .then(|| self.proofs.where_all_win(&[row, method]).map(|state| (method, wanted, state)))?
            });
            if let Some((method, wanted, state)) = clash {
                let is_own = self.model.rows[row].level == self.model.own_level();
                let span = self.value_span(if is_own { row } else { method });
                let selection = self.selection(state, &[row, method]);
                self.errors.add(span, format!("the CSeq method must be the request's, which is {wanted}{selection}; write \"{wanted}\" for CSeq/method"));
            }
        }
    }
}
