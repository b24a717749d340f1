//! Choosing a table's conditions.

use core::fmt;
use core::marker::PhantomData;

use sip_template_syntax::logic::{self, Bits, Illegal};
use sip_template_syntax::table::TableData;

use super::error::{SelectionError, SelectionProblem, Sentence};
use super::names::{UnknownName, same_name};

/// A condition of the template `T`, such as `MoInvite::A7`. No other template takes it.
pub struct Condition<T> {
    number: u8,
    id: &'static str,
    template: PhantomData<fn() -> T>,
}

impl<T> Condition<T> {
    /// The condition's identifier in its table, such as `A7`.
    pub const fn id(self) -> &'static str {
        self.id
    }
}

impl<T> Clone for Condition<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Condition<T> {}

impl<T> PartialEq for Condition<T> {
    fn eq(&self, other: &Self) -> bool {
        self.number == other.number
    }
}

impl<T> Eq for Condition<T> {}

impl<T> fmt::Debug for Condition<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.id)
    }
}

#[allow(missing_docs)]
pub const fn condition<T>(number: u8, id: &'static str) -> Condition<T> {
    Condition { number, id, template: PhantomData }
}

/// A legal selection, with all that it forces.
#[derive(Clone, Copy)]
pub struct Selected(pub(crate) u128);

impl Selected {
    /// A selection that the macro has completed, for a table that has no required choice.
    pub const fn proved(conditions: u128) -> Self {
        Self(conditions)
    }
}

/// Completes a typed selection.
pub const fn select<T>(table: &'static TableData, conditions: &[Condition<T>]) -> Result<Selected, SelectionError> {
    let (mut given, mut index) = (0, 0);
    while index < conditions.len() {
        given |= 1 << conditions[index].number;
        index += 1;
    }
    complete(table, given)
}

pub(crate) fn select_by_name<'n>(
    table: &'static TableData,
    names: impl IntoIterator<Item = &'n str>,
) -> Result<Selected, SelectionError> {
    let mut given = 0;
    for name in names {
        let found = table.conditions.iter().position(|it| same_name(it.id, name) || same_name(it.name, name));
        given |= 1 << found.ok_or_else(|| SelectionError(SelectionProblem::Unknown(table, UnknownName::new(name))))?;
    }
    complete(table, given)
}

const fn complete(table: &'static TableData, given: u128) -> Result<Selected, SelectionError> {
    match logic::complete(table.rules, Bits(given, 0)) {
        Ok(all) => Ok(Selected(all.0)),
        Err(Illegal { rule, is_open, forced }) => {
            Err(SelectionError(SelectionProblem::Illegal { table, given, forced: forced.0, rule, is_open }))
        }
    }
}

/// Turns an illegal constant selection into a compile error.
#[track_caller]
pub const fn constant(selection: Result<Selected, SelectionError>) -> Selected {
    match selection {
        Ok(selected) => selected,
        Err(error) => panic!("{}", Sentence::about(&error).as_str()),
    }
}
