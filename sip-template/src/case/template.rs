//! What all templates have in common.

use sip_template_syntax::table::InputData;

use super::Case;
use super::inputs::InputsRef;
use crate::message::captured::Captured;

/// Any template, for code that takes the shipped ones and a user's own alike. [`sip_template!`] implements it.
///
/// ```
/// use sip_template::{Template, Verdict};
///
/// fn verdict(template: &impl Template, message: &[u8]) -> Verdict {
///     template.case().report(message).verdict()
/// }
/// ```
///
/// [`sip_template!`]: crate::sip_template
pub trait Template {
    /// What a check that passes gives: the template's struct of captures, or `()` if it has none.
    type Captures<'m>;

    /// The same template with inputs that borrow nothing, for a type that outlives the inputs.
    type Static: Template + 'static;

    /// The template's table with its conditions and inputs, which can then be changed by name.
    fn case(&self) -> Case<'_>;

    #[doc(hidden)]
    fn captures<'m>(captured: Captured<'_, 'm>) -> Self::Captures<'m>;
}

impl<const N: usize> Template for Case<'_, N> {
    type Captures<'m> = ();
    type Static = Case<'static>;

    fn case(&self) -> Case<'_> {
        self.widen()
    }

    fn captures<'m>(_: Captured<'_, 'm>) -> Self::Captures<'m> {}
}

impl<T: Template + ?Sized> Template for &T {
    type Captures<'m> = T::Captures<'m>;
    type Static = T::Static;

    fn case(&self) -> Case<'_> {
        T::case(self)
    }

    fn captures<'m>(captured: Captured<'_, 'm>) -> Self::Captures<'m> {
        T::captures(captured)
    }
}

/// Any set of inputs, such as [`plain::Setup`](crate::plain::Setup). [`sip_template!`] implements it for `inputs`.
///
/// [`sip_template!`]: crate::sip_template
pub trait InputSet {
    #[doc(hidden)]
    fn __declared_and_given(&self) -> (&'static [InputData], InputsRef<'_>);
}
