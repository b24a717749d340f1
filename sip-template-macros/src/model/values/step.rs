//! The steps that write a value. `emit` turns each into a line of the builder.

use sip_template_syntax::form::Form;
use sip_template_syntax::table::{Custom, Demand, Escape, Rest, Source};

use crate::model::RowId;

/// A step with a [`RowId`] at its end names that row in its errors.
#[derive(Clone)]
pub enum Step {
    Text(String),
    /// Steps that are taken if one of the rows is written.
    When(Vec<RowId>, Vec<Step>),
    /// Steps that are taken unless one of the rows is written.
    Unless(Vec<RowId>, Vec<Step>),
    /// A line with this start and some items, which is left out if it gets no item.
    List(String, Vec<Step>),
    /// The start of a list's line before its first item, or the separator before a later item.
    Item,
    /// The same as `Item`, for a list whose separator is a semicolon.
    Parameter,
    /// The lines of the header of this name that the sender's INVITE had.
    InviteCredentials(&'static str, RowId),
    /// A branch that is new in the dialog.
    NewBranch(RowId),
    /// Writes each item of a source that is a list.
    Items(Source, Escape, RowId),
    Put(Source, Escape, RowId),
    /// Writes the parameters or the headers of a copy that have no row of their own.
    Rest(&'static Rest, RowId),
    /// The first choice whose values are at hand, or else the last.
    FirstOf(Vec<Vec<Step>>),
    /// A fresh identifier.
    Id(RowId),
    /// A text with inputs in it, which must fit the form as a whole.
    Valid(Form, Vec<Step>, RowId),
    /// Steps that are taken for each item of the list input of this number, which stands for the item in them.
    Each(u8, Vec<Step>, RowId),
    /// A value that other terms of its cell must accept.
    Demanded(&'static [Demand], Vec<Step>, RowId),
    /// The boundary of the part of this number, or of the message.
    Boundary(Option<u8>),
    Custom(Custom, Escape, RowId),
}

pub fn text(text: impl Into<String>) -> Step {
    Step::Text(text.into())
}

/// Puts text around what `steps` write. A choice that writes nothing gets none.
pub fn around(before: &[Step], steps: Vec<Step>, after: &str) -> Vec<Step> {
    match &steps[..] {
        [Step::FirstOf(choices)] => {
            let wrap =
                |choice: &Vec<Step>| if choice.is_empty() { Vec::new() } else { around(before, choice.clone(), after) };
            vec![Step::FirstOf(choices.iter().map(wrap).collect())]
        }
        _ => before.iter().cloned().chain(steps).chain([text(after)]).collect(),
    }
}

/// The inputs that `steps` may write. Of a choice, the first counts.
pub fn inputs_of(steps: &[Step]) -> Vec<u8> {
    let input = |source: &Source| match source {
        Source::Input(input) => Some(*input),
        Source::Verbatim(place) | Source::Field(place) => place.message,
        _ => None,
    };
    let inputs = |step: &Step| match step {
        Step::Put(source, ..) | Step::Items(source, ..) => Vec::from_iter(input(source)),
        Step::When(_, steps)
        | Step::Unless(_, steps)
        | Step::List(_, steps)
        | Step::Valid(_, steps, _)
        | Step::Demanded(_, steps, _) => inputs_of(steps),
        Step::FirstOf(choices) => choices.first().map_or(Vec::new(), |steps| inputs_of(steps)),
        Step::Each(list, steps, _) => [vec![*list], inputs_of(steps)].concat(),
        Step::Custom(custom, ..) => custom.arguments.iter().filter_map(input).collect(),
        Step::Text(_)
        | Step::Rest(..)
        | Step::Item
        | Step::Parameter
        | Step::InviteCredentials(..)
        | Step::NewBranch(_)
        | Step::Id(_)
        | Step::Boundary(_) => Vec::new(),
    };
    steps.iter().flat_map(inputs).collect()
}
