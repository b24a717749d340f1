//! Proves that the rows under a header with several values agree on which value they are about.

use sip_template_syntax::header::{Count, Grammar, Header};

use super::completeness::CompletenessProver;
use crate::model::{Field, NodeKind, RowId};

impl CompletenessProver<'_, '_> {
    /// `Contact: *` has no other field.
    pub(super) fn star_stands_alone(&self) {
        let Some(contact) = self.header(Header::Contact) else { return };
        let others = self.model.rows_of(contact, &|row| {
            row.field().is_some_and(|it| it.field != Field::Value) && !row.allows_absence() && !row.is_build_only
        });
        for star in self.model.star_rows(contact) {
            let clash = others.iter().find_map(|&other| Some((other, self.proofs.where_all_win(&[star, other])?)));
            if let Some((other, state)) = clash.filter(|(other, _)| !self.is_faulty(*other)) {
                let (title, selection) =
                    (self.model.title(contact, self.model.rows[other].field()), self.selection(state, &[star, other]));
                self.errors.add(self.value_span(star), format!(
                    "`Contact: *` has no other field, and the row for {title} applies too{selection}. Give that row a condition that rules this case out"
                ));
            }
        }
    }

    /// The fields of a header stand either right under it or under numbered entries.
    pub(super) fn entries_are_numbered(&self) {
        for node in (0..self.model.nodes.len()).filter(
            |&node| matches!(self.model.nodes[node].kind, NodeKind::Header(header) if header.count() != Count::One),
        ) {
            let entries = self
                .model
                .children(Some(node))
                .flat_map(|entry| self.model.rows_of(entry, &|_| true))
                .collect::<Vec<_>>();
            let header = self.model.header(node).map_or(Header::Extension, |(header, _)| header);
            let is_about_list = |field| {
                matches!(field, Field::Sequence | Field::Member)
                    || field == Field::Feature && header.grammar() == Grammar::Preference
            };
            let fields = self.model.rows_of(node, &|row| row.field().is_some_and(|it| !is_about_list(it.field)));
            if let (Some(&entry), Some(&field)) = (entries.first(), fields.first()) {
                let later = if self.model.rows[entry].level > self.model.rows[field].level { entry } else { field };
                let (title, first) = (self.model.title(node, None), &self.model.nodes[self.model.rows[entry].node]);
                let first = match first.kind {
                    NodeKind::Entries => format!("entries(\"{}\")", first.name),
                    _ => first.name.clone(),
                };
                self.errors.add(self.model.span(later), format!("{title} has rows under entries such as `.{first}` and rows right under it; put them all under entries"));
                continue;
            }
            let lists = self.model.field_rows(node, &Field::Sequence);
            let lists: Vec<RowId> = lists
                .into_iter()
                .filter(|&row| self.values.steps(row).is_some() && !self.model.rows[row].is_further_hops())
                .collect();
            let mut pairs =
                lists.iter().flat_map(|&list| entries.iter().chain(&fields).map(move |&other| [list, other]));
            if let Some((list, state)) = pairs
                .find_map(|pair| Some((pair[0], self.proofs.where_all_win(&pair)?)))
                .filter(|_| !self.model.is_check_only && header == Header::Via)
            {
                let selection = self.selection(state, &[list]);
                self.errors.add(
                    self.model.span(list),
                    format!(
                        "this row gives all of Via, and other rows give single fields of it{selection}; keep one kind"
                    ),
                );
            }
        }
    }
}
