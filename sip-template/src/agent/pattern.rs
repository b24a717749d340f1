//! What a step takes to say what a message holds.

use std::format;
use std::string::{String, ToString};
use std::vec;
use std::vec::Vec;

use super::step::Step;
use crate::plain::Response;
use crate::{Case, Row, Template};

/// A template, or a status code, which stands for [`plain::Response`](Response) with that status.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is neither a template nor a status code",
    note = "write `Bye::new()`, `when!(Bye: …)` or a number such as `200`"
)]
pub trait Pattern {
    /// The template whose captures the [`Step`] has.
    type Template: Template + 'static;

    #[doc(hidden)]
    fn wanted(&self) -> Wanted<'_>;
}

/// A template, and how an error calls it.
#[derive(Clone, Copy)]
pub struct Wanted<'a> {
    pub(super) case: Case<'a>,
    status: Option<u16>,
}

impl Wanted<'_> {
    pub(super) fn name(&self) -> String {
        self.status.map_or_else(|| self.case.table().name().into(), |status| status.to_string())
    }

    /// Whether it can describe a request, or a response. A table without a start line describes both.
    pub(super) fn describes(&self, is_request: bool) -> bool {
        self.case.choices.table.is_request == is_request || !self.case.table().rows().any(is_start_line)
    }
}

impl<T: Template> Pattern for T {
    type Template = T::Static;

    fn wanted(&self) -> Wanted<'_> {
        Wanted { case: self.case(), status: None }
    }
}

impl Pattern for u16 {
    type Template = Response<'static>;

    fn wanted(&self) -> Wanted<'_> {
        Wanted { case: response(*self), status: Some(*self) }
    }
}

pub(super) fn response(status: u16) -> Case<'static> {
    Response::new().status(status).widen()
}

fn is_start_line(row: Row) -> bool {
    matches!(row.header(), "Request-Line" | "Status-Line")
}

/// Whether the template describes requests of this method and not of just any. Only its rows can tell.
pub(super) fn wants_only(template: &Case<'_>, method: &str) -> bool {
    let takes =
        |method: &str| template.report(&format!("{method} sip:a SIP/2.0\r\nCSeq: 1 {method}\r\n\r\n")).fits_kind();
    template.choices.table.is_request && takes(method) && !takes("ANY-OTHER")
}

/// Several [`Pattern`]s: an array or a slice of one type, or a tuple of two to six.
pub trait Patterns {
    /// What [`Call::one_of`](super::Call::one_of) gives: for an array or a slice the step, and for a tuple an `Option` for each.
    type One;
    /// What [`Call::any_order`](super::Call::any_order) gives: a step in the place of each.
    type All;

    #[doc(hidden)]
    fn each(&self) -> Vec<Wanted<'_>>;

    #[doc(hidden)]
    fn one(index: usize, step: Step) -> Self::One;

    #[doc(hidden)]
    fn all(steps: Vec<Step>) -> Self::All;
}

impl<P: Pattern, const N: usize> Patterns for [P; N] {
    type One = Step<P::Template>;
    type All = [Step<P::Template>; N];

    fn each(&self) -> Vec<Wanted<'_>> {
        self.iter().map(P::wanted).collect()
    }

    fn one(_: usize, step: Step) -> Self::One {
        step.typed()
    }

    fn all(steps: Vec<Step>) -> Self::All {
        std::array::from_fn(|index| steps[index].clone().typed())
    }
}

impl<P: Pattern> Patterns for &[P] {
    type One = Step<P::Template>;
    type All = Vec<Step<P::Template>>;

    fn each(&self) -> Vec<Wanted<'_>> {
        self.iter().map(P::wanted).collect()
    }

    fn one(_: usize, step: Step) -> Self::One {
        step.typed()
    }

    fn all(steps: Vec<Step>) -> Self::All {
        steps.into_iter().map(Step::typed).collect()
    }
}

macro_rules! tuples {
    ($(($($pattern:ident $index:tt),*))*) => {$(
        impl<$($pattern: Pattern),*> Patterns for ($($pattern,)*) {
            type One = ($(Option<Step<$pattern::Template>>,)*);
            type All = ($(Step<$pattern::Template>,)*);

            fn each(&self) -> Vec<Wanted<'_>> {
                vec![$(self.$index.wanted()),*]
            }

            fn one(index: usize, step: Step) -> Self::One {
                let mut step = Some(step);
                ($(step.take_if(|_| index == $index).map(Step::typed),)*)
            }

            fn all(steps: Vec<Step>) -> Self::All {
                ($(steps[$index].clone().typed(),)*)
            }
        }
    )*};
}

tuples! {
    (A 0, B 1)
    (A 0, B 1, C 2)
    (A 0, B 1, C 2, D 3)
    (A 0, B 1, C 2, D 3, E 4)
    (A 0, B 1, C 2, D 3, E 4, F 5)
}
