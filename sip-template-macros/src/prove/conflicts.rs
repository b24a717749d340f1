//! The errors about rows that never count or that tie, with the reason or the selection.

use sip_template_syntax::logic::Bits;

use super::precedence::Prover;
use crate::errors::line_of;
use crate::logic::{Dnf, Solver};
use crate::model::{Origin, RowId};

impl Prover<'_, '_> {
    fn title(&self, row: RowId) -> String {
        self.model.title(self.model.rows[row].node, self.model.rows[row].field())
    }

    /// How an error names a row, such as ``the row for `A1,A7` in line 12``.
    fn mention(&self, id: RowId) -> String {
        let row = &self.model.rows[id];
        let cell = row.written.and_then(|written| written.condition.as_ref().ok()?.as_ref());
        let mark = if row.is_override() { "override " } else { "" };
        let words =
            cell.map_or("the row with no condition".to_string(), |cell| format!("the row for `{mark}{}`", cell.text));
        if self.is_own(id) { format!("{words} in line {}", line_of(row.span.first)) } else { words }
    }

    pub(super) fn never_applies(&mut self, id: RowId) {
        let (model, row) = (self.model, &self.model.rows[id]);
        // A blank header row is dead only through the rows under it, which say so themselves.
        if self.solver().find(&[&self.declared[id]], &[]).is_some()
            || model.types_forbidden_part(row.node) && self.solver().find(&[&row.own], &[]).is_some()
        {
            return;
        }
        self.is_unsound[id] = true;
        let why = if row.own == Dnf::never() {
            "its condition contradicts itself".to_string()
        } else if self.solver().find(&[&row.own], &[]).is_some() {
            "the row that it stands under rules it out".to_string()
        } else {
            let mut relations: Vec<_> = model.conditions.relations.iter().collect();
            let basic = model.conditions.basic_rules();
            for index in (0..relations.len()).rev() {
                let relation = relations.remove(index);
                let rules: Vec<_> =
                    relations.iter().flat_map(|relation| &relation.rules).chain(&basic).copied().collect();
                if Solver::new(&rules).find(&[&row.own], &[]).is_some() {
                    relations.insert(index, relation);
                }
            }
            let words: Vec<&str> = relations.iter().map(|relation| relation.words.as_str()).collect();
            if words.is_empty() { "its facts exclude each other".to_string() } else { words.join("; ") }
        };
        self.errors.add(row.span, format!("this row can never apply: {why}. Mend its condition, or remove it"));
    }

    pub(super) fn never_wins(&mut self, row: RowId) {
        let rows = &self.model.rows;
        // A copy of a whole header leaves out the fields that have rows.
        let gives_way = rows[row].is_whole_copy && self.beaten_by[row].iter().any(|&it| !rows[it].is_whole_copy);
        if self.is_own(row) && !gives_way && !(rows[row].is_whole_copy && rows[row].origin == Origin::Implied) {
            let is_met =
                |beater: &&RowId| self.solver().find(&[&self.applies[row], &self.applies[**beater]], &[]).is_some();
            let beaters: Vec<String> =
                self.beaten_by[row].iter().filter(is_met).map(|&beater| self.mention(beater)).collect();
            self.errors.add(self.model.span(row), format!("this row can never win: wherever it applies, it is beaten by {}. Remove it, or narrow a row that beats it", beaters.join(" or ")));
            self.is_unsound[row] = true;
        }
    }

    pub(super) fn refuse_tie(&mut self, a: RowId, b: RowId) {
        // One tie a row is enough to act on, and a large group could have thousands.
        if self.is_unsound[a] && self.is_unsound[b] || !self.is_own(a) && self.model.has_lost_rows {
            return;
        }
        let beaters = [self.beaters(a), self.beaters(b)].concat();
        let Some(state) = self.solver().find_simple(&[&self.applies[a], &self.applies[b]], &beaters) else { return };
        let about = beaters
            .iter()
            .chain([&&self.applies[a], &&self.applies[b]])
            .fold(Bits::NONE, |all, it| all.or(it.variables()));
        let selection = self.model.describe(state, about);
        if !self.is_own(a) {
            (self.is_unsound[a], self.is_unsound[b]) = (true, true);
            self.errors.add(self.model.span(a), format!(
                "this template makes two inherited rows of {} tie, {} and {}: both now apply{selection}. Add a row for that case",
                self.title(a), self.mention(a), self.mention(b)
            ));
        }
        for (this, other) in [(a, b), (b, a)] {
            if !std::mem::replace(&mut self.is_unsound[this], true) {
                self.errors.add(self.model.span(this), format!(
                    "this row of {} ties with {}: both apply{selection}, and neither condition is narrower. Narrow one, or write `override` before the condition of the one that wins",
                    self.title(this), self.mention(other)
                ));
            }
        }
    }
}
