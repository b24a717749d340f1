//! What a derived template does to the rows that it inherits, and which rows are about the same thing.

use sip_template_syntax::{chars, sdp};

use super::tree::Grower;
use super::{Field, Model, Row, RowId};
use crate::errors::{Checked, Reported, did_you_mean};
use crate::list::{List, Listing};
use crate::lower::FORMS;
use crate::parse::Value;
use crate::prove::Dnf;

impl Grower<'_, '_> {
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
            self.removed.push_all(targets.iter().flat_map(|&target| lines_about(self.model, target)));
            self.removed.push_all(targets);
        }
        Ok(is_unconditional)
    }

    fn nothing_to_remove(&self, row: &Row<'_>) -> Reported {
        if self.has_doubtful_base {
            return Reported;
        }
        let inherited = self.model.rows.iter().filter(|old| old.node == row.node && old.level < row.level);
        let member = row.value().and_then(|value| value.inside("removed")?.literal());
        let advice = member
            .and_then(|member| did_you_mean(member, &inherited.filter_map(|old| old.value()?.literal()).listed()))
            .unwrap_or_else(|| "; to forbid something, write `not_present` or `without(…)`".to_string());
        let spot = row.written.and_then(|written| Some(written.value.as_ref().ok()?.as_ref()?.value.spot));
        self.errors.add(spot.unwrap_or(row.spot), format!("there is no inherited row here to remove{advice}"))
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

/// If the row is a payload type's: the lines that are tied to it.
fn lines_about(model: &Model<'_>, row: RowId) -> Vec<RowId> {
    let row = &model.rows[row];
    let Some(Field::Payload(name)) = row.field().map(|spec| &spec.field) else { return Vec::new() };
    let hole = format!("{{{name}}}");
    model.rows_where(&|line| line.node == row.node && line.value().is_some_and(|value| value.text.contains(&hole)))
}

/// What tells one member of a list from another. Rows about the same member can clash.
pub(super) fn member_key(field: &Field, value: &Value) -> String {
    let inner = ["without", "optional", "removed"].iter().find_map(|word| value.inside(word)).unwrap_or(value);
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
    let is_about_any_format =
        kind.split_once('{').is_some_and(|(_, hole)| FORMS.contains(&hole.split(['(', '}']).next().unwrap_or(hole)));
    if is_about_any_format { line } else { kind }
}
