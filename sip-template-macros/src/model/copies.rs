//! A copy on a header's own row, which stands for a row about each of its fields.

use sip_template_syntax::element::has_parameters;
use sip_template_syntax::form::Form;
use sip_template_syntax::header::{Count, Grammar, Header};

use super::tree::TreeBuilder;
use super::{Field, FieldSpec, NodeId, NodeKind, Origin, Row, fields};
use crate::errors::Checked;
use crate::parse::{Value, ValueCell, ValueForm, ValueKind};

/// The bare copy within a value, if it names a message or one of its headers and no single field.
pub(super) fn whole_copy(value: &Value) -> Option<Value> {
    let kind = match &value.kind {
        ValueKind::And(terms) => return terms.iter().find_map(whole_copy),
        ValueKind::Offset(inner, _) => return whole_copy(inner),
        ValueKind::Form(ValueForm::BuildOnly, _) => return whole_copy(value.inside(ValueForm::BuildOnly)?),
        ValueKind::Form(ValueForm::SameAsRequest | ValueForm::SameAsRequestOr, _) => {
            ValueKind::Form(ValueForm::SameAsRequest, None)
        }
        ValueKind::Form(ValueForm::SameAs, Some(arguments)) => match &arguments.first()?.kind {
            ValueKind::Field(_, names) if names.len() > 1 => return None,
            _ => ValueKind::Form(ValueForm::SameAs, Some(arguments[..1].to_vec())),
        },
        _ => return None,
    };
    Some(Value { kind, ..value.clone() })
}

impl<'d> TreeBuilder<'_, 'd> {
    /// The fields that a copy of the node consists of. It is empty where the node has no one counterpart.
    pub(super) fn copied_fields(&self, node: NodeId) -> Vec<FieldSpec> {
        let (model, data) = (&*self.model, &self.model.nodes[node]);
        let spec = |name: &str, field, form| FieldSpec { name: name.to_string(), field, form, is_main: false };
        let named = |wanted: &[Field]| wanted.iter().filter_map(|it| fields::spec(model, node, it)).collect::<Vec<_>>();
        let header = match (&data.kind, model.header(node)) {
            (NodeKind::RequestLine, _) => return named(&[Field::Method, Field::RequestUri]),
            (NodeKind::StatusLine, _) => return named(&[Field::StatusCode, Field::ReasonPhrase]),
            (NodeKind::OtherHeaders, _) => return vec![spec("", Field::OtherHeaders, Form::Content)],
            (NodeKind::Body, _) => return vec![spec("", Field::Content, Form::Content)],
            (NodeKind::Entry(1), Some((Header::Via, _))) => Header::Via,
            (NodeKind::Header(header), _) if data.parent.is_none() => *header,
            _ => return Vec::new(),
        };
        let (grammar, main) = (header.grammar(), fields::main_field(model, node));
        if fields::has_members(header) || grammar == Grammar::Preference {
            return vec![spec("value", Field::Sequence, Form::Sequence(grammar))];
        } else if main.as_ref().is_some_and(|main| main.field == Field::Sequence) {
            return main.into_iter().collect();
        }
        let mut copied = main.map_or(named(&[Field::Value]), |main| vec![main]);
        copied.extend(named(&[Field::SentBy, Field::CSeqNumber, Field::Method, Field::DisplayName]));
        if grammar != Grammar::Opaque && (has_parameters(grammar) || header.count() != Count::One) {
            copied.push(spec("params", Field::OtherParameters, Form::Phrase));
        }
        copied
    }

    /// Adds a row for each field. The first has the cell as it was written, and the others the bare `copy`.
    pub(super) fn add_copied_fields(&mut self, row: Row<'d>, copy: &Value, fields: Vec<FieldSpec>) -> Checked<()> {
        let is_build_only = row.value().is_some_and(|value| value.inside(ValueForm::BuildOnly).is_some());
        for (number, field) in fields.into_iter().enumerate() {
            let mut row = Row { is_whole_copy: true, ..row.clone() };
            if number > 0 {
                (row.origin, row.value) = (Origin::Implied, Some(ValueCell { value: copy.clone(), capture: None }));
            }
            // A display name is copied, but makes no difference when two headers are compared (RFC 3261 20.20).
            row.is_build_only |= is_build_only || field.field == Field::DisplayName;
            self.add_field_row(row, field)?;
        }
        Ok(())
    }
}
