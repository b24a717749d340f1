//! What a Value cell makes of a row: a demand, an option, a prohibition or a removal.

use sip_template_syntax::header::Header;

use crate::errors::Checked;
use crate::logic::Dnf;
use crate::model::copies::whole_copy;
use crate::model::merge::row_key;
use crate::model::{Field, FieldSpec, Model, NodeKind, Origin, Presence, Row, Subject, fields};
use crate::parse::{Value, ValueForm};

use super::TreeBuilder;

impl<'d> TreeBuilder<'_, 'd> {
    pub(super) fn add_node_row(&mut self, mut row: Row<'d>, depth: usize) -> Checked<()> {
        let mut cell = row.value.take();
        // A part or a section is nothing without its content, so it is the whole that may be absent.
        if matches!(self.model.nodes[row.node].kind, NodeKind::Part | NodeKind::Media)
            && let Some(cell) = &mut cell
            && let Some(inner) = cell.value.inside(ValueForm::Optional).cloned()
        {
            (cell.value, row.is_optional) = (inner, true);
        }
        let is_blank = row.written.is_some_and(|written| matches!(written.condition, Ok(None)));
        let is = |word| cell.as_ref().is_some_and(|cell| cell.capture.is_none() && cell.value.is(word));
        (row.is_removal, row.is_build_only) = (is(ValueForm::Removed), is(ValueForm::BuildOnly));
        let is_optional = std::mem::take(&mut row.is_optional) || is(ValueForm::Optional);
        let is_forbidden = is(ValueForm::NotPresent);
        let value =
            cell.clone().filter(|_| !(row.is_removal || row.is_build_only || is_forbidden || is(ValueForm::Optional)));
        row.subject = Subject::Node(match () {
            () if is_forbidden => Presence::Forbidden,
            () if is_optional => Presence::Optional,
            () if self.model.nodes[row.node].kind == NodeKind::Entries => Presence::Required,
            () if is_blank || value.is_some() => Presence::IfDemanded,
            () => Presence::Required,
        });
        if is_forbidden && self.model.nodes[row.node].kind == NodeKind::Header(Header::ContentLength) {
            return self
                .errors
                .fail(row.span, "Content-Length is always written; `optional` lets a message go without it");
        }
        if is_forbidden
            && matches!(
                self.model.nodes[row.node].kind,
                NodeKind::Entry(_)
                    | NodeKind::Entries
                    | NodeKind::RequestLine
                    | NodeKind::StatusLine
                    | NodeKind::Session
            )
        {
            return self.errors.fail(
                row.span,
                "`not_present` is for a header, a field, a part or a media section; give this row a condition instead",
            );
        }
        let is_copy = value.as_ref().is_some_and(|cell| whole_copy(&cell.value).is_some());
        if self.model.nodes[row.node].kind == NodeKind::OtherHeaders && !is_copy && !row.is_removal && !row.is_faulty {
            return self.errors.fail(row.span, "`other-headers` takes `same_as(message)`, or `removed`");
        }
        if row.is_removal && self.remove(&row, |model, old| model.lineage(old.node).any(|node| node == row.node))? {
            return Ok(());
        }
        self.open[depth].run.push(self.model.rows.len());
        let Some(cell) = value else {
            self.model.add_row(row);
            return Ok(());
        };
        let main = self.list_field(row.node, &cell.value).or_else(|| fields::main_field(self.model, row.node));
        let owners = vec![self.model.rows.len()];
        self.model.add_row(Row { origin: Origin::Implied, ..row.clone() });
        let (node, span) = (row.node, cell.value.span);
        let copy = whole_copy(&cell.value).map(|copy| (copy, self.copied_fields(node)));
        let row = Row { value: Some(cell), own: Dnf::always(), breadth: Dnf::always(), owners, ..row };
        if let Some((copy, fields)) = copy.filter(|(_, fields)| !fields.is_empty()) {
            return self.add_copied_fields(row, &copy, fields);
        }
        let Some(field) = main else {
            let title = self.model.title(node, None);
            return self.errors.fail(span, format!("{title} has several fields, so its values go in rows under it; here it takes `not_present`, `optional`, `build_only` or `removed`"));
        };
        self.add_field_row(row, field)
    }

    pub fn add_field_row(&mut self, mut row: Row<'d>, mut field: FieldSpec) -> Checked<()> {
        let is_about_copy = |value: &Value| {
            let is_copy = |old: &Row<'_>| old.node == row.node && old.has(&Field::OtherParameters);
            whole_copy(value).is_some() || value.is(ValueForm::Removed) && self.model.rows.iter().any(is_copy)
        };
        if field.field == Field::AllParameters && row.value().is_some_and(is_about_copy) {
            field.field = Field::OtherParameters;
        }
        if row.value.is_none() && !row.is_faulty {
            self.errors.add(
                row.span,
                format!("{} needs a value; `any` accepts every one", self.model.title(row.node, Some(&field))),
            );
            row.is_faulty = true;
        }
        if let Some(cell) = &mut row.value
            && let Some(inner) = cell.value.inside(ValueForm::BuildOnly).cloned()
        {
            (cell.value, row.is_build_only) = (inner, true);
        }
        row.is_build_only |=
            !row.owners.is_empty() && row.owners.iter().all(|&owner| self.model.rows[owner].is_build_only);
        let removes_all = row.value().is_some_and(|value| value.is(ValueForm::Removed));
        row.is_removal = removes_all || row.value().is_some_and(|value| value.inside(ValueForm::Removed).is_some());
        row.key = row_key(field.field, row.value());
        let is_its_target = |_: &Model<'_>, old: &Row<'_>| {
            old.node == row.node && old.has(&field.field) && (removes_all || old.key == row.key)
        };
        if row.is_removal && self.remove(&row, is_its_target)? {
            return Ok(());
        }
        if removes_all && field.field.is_additive() {
            return self
                .errors
                .fail(row.span, "under a condition, members are removed one by one: `removed(\"name\")`");
        }
        self.model.add_row(Row { subject: Subject::Field(field), ..row });
        Ok(())
    }
}
