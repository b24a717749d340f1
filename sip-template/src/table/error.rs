//! Why a selection of conditions or a release is refused.

use core::fmt;

use sip_template_syntax::logic::{Bits, NEWEST_RELEASE, OLDEST_RELEASE, Rule};
use sip_template_syntax::table::TableData;

use super::names::{UnknownName, same_name};

/// What a [`SelectionError`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SelectionErrorKind {
    /// The table has no condition of that name.
    UnknownCondition,
    /// The table declares that condition void.
    VoidCondition,
    /// The conditions break one of the table's relations.
    BrokenRelation,
    /// The conditions leave a required choice open.
    OpenChoice,
    /// There is no such release.
    UnknownRelease,
}

#[derive(Clone, Copy)]
pub(super) enum SelectionProblem {
    Illegal { table: &'static TableData, given: u128, forced: u128, rule: usize, is_open: bool },
    Unknown(&'static TableData, UnknownName),
    Release(UnknownName),
}

/// Conditions that a table does not have or does not allow together, or a release that does not exist.
#[derive(Clone, Copy)]
pub struct SelectionError(pub(super) SelectionProblem);

impl SelectionError {
    /// What is wrong.
    pub fn kind(&self) -> SelectionErrorKind {
        match self.0 {
            SelectionProblem::Illegal { is_open: true, .. } => SelectionErrorKind::OpenChoice,
            SelectionProblem::Illegal { .. } => SelectionErrorKind::BrokenRelation,
            SelectionProblem::Unknown(table, name) if table.voids.iter().any(|void| same_name(void, name.as_str())) => {
                SelectionErrorKind::VoidCondition
            }
            SelectionProblem::Unknown(..) => SelectionErrorKind::UnknownCondition,
            SelectionProblem::Release(_) => SelectionErrorKind::UnknownRelease,
        }
    }
}

impl fmt::Display for SelectionError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            SelectionProblem::Illegal { .. } => f.write_str(Sentence::about(self).as_str()),
            SelectionProblem::Unknown(table, name) if self.kind() == SelectionErrorKind::VoidCondition => {
                write!(f, "condition `{name}` of {} is void", table.name)
            }
            SelectionProblem::Unknown(table, name) => {
                write!(f, "{} has no condition `{name}`; it has ", table.name)?;
                let mut ids = table.conditions.iter().map(|condition| condition.id);
                f.write_str(ids.next().unwrap_or("none"))?;
                ids.try_for_each(|id| write!(f, ", {id}"))
            }
            SelectionProblem::Release(name) => {
                write!(f, "`{name}` is no release; write {OLDEST_RELEASE} to {NEWEST_RELEASE}")
            }
        }
    }
}

crate::error_traits!(SelectionError);

/// The words of an illegal selection, put together in a way that also runs at compile time.
pub(super) struct Sentence {
    bytes: [u8; 2048],
    length: usize,
    is_cut: bool,
}

impl Sentence {
    pub const fn about(error: &SelectionError) -> Self {
        let mut sentence = Self { bytes: [0; 2048], length: 0, is_cut: false };
        let SelectionProblem::Illegal { table, given, forced, rule, is_open } = error.0 else { return sentence };
        sentence.push(table.name);
        sentence.push(if is_open { " needs one more choice: " } else { " cannot have these conditions together: " });
        sentence.push(table.relations[rule]);
        if !is_open && let Some(blocking_rule) = blocking_rule(table.rules, rule, Bits(forced, 0)) {
            sentence.push(", but ");
            sentence.push(table.relations[blocking_rule]);
        }
        sentence.push(if given == 0 { " (nothing was selected" } else { " (selected: " });
        sentence.push_ids(table, given);
        if forced != given {
            sentence.push("; forced by that: ");
            sentence.push_ids(table, forced & !given);
        }
        sentence.push(")");
        sentence
    }

    const fn push_ids(&mut self, table: &TableData, conditions: u128) {
        let mut rest = Bits(conditions, 0);
        while let Some(number) = rest.pop() {
            self.push(table.conditions[number].id);
            self.push(if rest.is_empty() { "" } else { ", " });
        }
    }

    const fn push(&mut self, text: &str) {
        const CUT: &str = "…";
        if !self.is_cut {
            self.is_cut = self.length + text.len() + CUT.len() > self.bytes.len();
            let text = if self.is_cut { CUT } else { text };
            self.bytes.split_at_mut(self.length).1.split_at_mut(text.len()).0.copy_from_slice(text.as_bytes());
            self.length += text.len();
        }
    }

    pub const fn as_str(&self) -> &str {
        match core::str::from_utf8(self.bytes.split_at(self.length).0) {
            Ok(text) => text,
            Err(_) => "",
        }
    }
}

/// Finds the rule that keeps out the condition which the `broken` rule asks for.
const fn blocking_rule(rules: &[Rule], broken: usize, forced: Bits) -> Option<usize> {
    let Rule::Never(cube) = &rules[broken] else { return None };
    let mut wanted = cube.no;
    while let Some(condition) = wanted.pop() {
        let mut index = 0;
        while index < rules.len() {
            if rules[index].allows(forced) && !rules[index].allows(forced.or(Bits::one(condition))) {
                return Some(index);
            }
            index += 1;
        }
    }
    None
}
