//! What a derived template does to the rows that it inherits, and which rows are about the same thing.

use sip_template_syntax::{chars, sdp};

use super::tree::TreeBuilder;
use super::{Field, Model, Row, RowId, RowKey};
use crate::errors::{Checked, Reported, did_you_mean};
use crate::keep::keep_str;
use crate::logic::Dnf;
use crate::parse::{Value, ValueForm};

impl TreeBuilder<'_, '_> {
    /// Drops the inherited rows that a `removed` row names, and says whether that is all there is to do. Under a
    /// condition they stay, and the row beats them where it applies.
    pub(super) fn remove(
        &mut self,
        row: &Row<'_>,
        is_its_target: impl Fn(&Model<'_>, &Row<'_>) -> bool,
    ) -> Checked<bool> {
        let mut targets = self.model.rows_where(&|old| old.level < row.level && is_its_target(self.model, old));
        targets.retain(|target| !self.removed.contains(target));
        if targets.is_empty() {
            return Err(self.nothing_to_remove(row));
        }
        let mut above =
            std::iter::successors(Some(row), |row| row.owners.first().map(|&owner| &self.model.rows[owner]));
        let is_unconditional = above.all(|row| row.own == Dnf::always());
        if is_unconditional {
            self.removed.extend(targets.iter().flat_map(|&target| lines_about(self.model, target)));
            self.removed.extend(targets);
        }
        Ok(is_unconditional)
    }

    fn nothing_to_remove(&self, row: &Row<'_>) -> Reported {
        if self.has_doubtful_base {
            return Reported;
        }
        let inherited = self.model.rows.iter().filter(|old| old.node == row.node && old.level < row.level);
        let member = row.value().and_then(|value| value.inside(ValueForm::Removed)?.literal());
        let advice = member
            .and_then(|member| {
                did_you_mean(member, &inherited.filter_map(|old| old.value()?.literal()).collect::<Vec<_>>())
            })
            .unwrap_or_else(|| "; to forbid something, write `not_present` or `without(…)`".to_string());
        let span = row.written.and_then(|written| Some(written.value.as_ref().ok()?.as_ref()?.value.span));
        self.errors.add(span.unwrap_or(row.span), format!("there is no inherited row here to remove{advice}"))
    }

    /// A derived header row with no rows under it takes over those that it inherits.
    pub(super) fn adopt_inherited_rows(&mut self) {
        let (model, level) = (&mut *self.model, self.level);
        for bare in model.rows_where(&|row| row.level == level && row.presence().is_some() && !row.is_negative()) {
            if !model.rows_under(bare).is_empty() {
                continue;
            }
            let node = model.rows[bare].node;
            for row in model
                .rows_where(&|row| row.level < level && row.owners.iter().any(|&owner| model.rows[owner].node == node))
            {
                model.rows[row].owners.push(bare);
            }
        }
    }
}

/// The rows of the SDP lines that are tied to this payload type. Any other kind of row has none.
fn lines_about(model: &Model<'_>, row: RowId) -> Vec<RowId> {
    let row = &model.rows[row];
    let Some(Field::Payload(name)) = row.field().map(|spec| &spec.field) else { return Vec::new() };
    let hole = format!("{{{name}}}");
    model.rows_where(&|line| line.node == row.node && line.value().is_some_and(|value| value.text.contains(&hole)))
}

pub(super) fn row_key(field: Field, value: Option<&Value>) -> RowKey {
    let member = value.filter(|_| field.is_additive()).map(|value| member_key(field, value)).unwrap_or_default();
    let field = match field {
        Field::Parameter(name) => Field::Parameter(keep_str(name.to_lowercase())),
        Field::Payload(name) => Field::Payload(keep_str(name.to_lowercase())),
        other => other,
    };
    RowKey { field: Some(field), member }
}

/// What tells one member of a list from another. Rows about the same member can clash.
fn member_key(field: Field, value: &Value) -> String {
    let inner = value.unwrapped(&[ValueForm::Without, ValueForm::Optional, ValueForm::Removed]);
    let Some(text) = inner.literal() else { return inner.text.clone() };
    let name = match field {
        Field::Feature | Field::UriParameter => text.split('=').next().unwrap_or(text).trim(),
        Field::Line => line_key(text),
        _ => text,
    };
    name.to_lowercase()
}

/// A section has one line of most kinds, so rows about that kind are alternatives.
fn line_key(line: &str) -> &str {
    let Some(kind) = sdp::single_kind(line.as_bytes()).map(chars::ascii) else { return line };
    let is_about_any_format = kind
        .split_once('{')
        .is_some_and(|(_, hole)| ValueForm::named(hole.split(['(', '}']).next().unwrap_or(hole), false).is_some());
    if is_about_any_format { line } else { kind }
}
