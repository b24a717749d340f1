//! One value of a header, as the rows see it.

use sip_template_syntax::chars::same_ignoring_case;
use sip_template_syntax::element::{Element, Elements, Parameter};
use sip_template_syntax::error::SyntaxErrorAt;

use sip_template_syntax::table::RowSet;

/// The value of a header that was read last, with its parameters at hand so that no row scans for them again.
pub(super) struct Current<'m> {
    pub element: Element<'m>,
    parameters: [Parameter<'m>; Current::KEPT],
    count: usize,
    /// The rows about members of a list that a value so far has decided.
    pub settled: RowSet,
}

impl<'m> Current<'m> {
    const KEPT: usize = 8;

    pub fn new() -> Self {
        Self {
            element: Element::default(),
            parameters: [Parameter::default(); Self::KEPT],
            count: 0,
            settled: RowSet::EMPTY,
        }
    }

    pub fn of(element: Element<'m>) -> Self {
        Self { element, count: usize::MAX, ..Self::new() }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read(&mut self, elements: &mut Elements<'m>) -> Result<bool, SyntaxErrorAt<'m>> {
        let result = elements.read(&mut self.element, &mut self.parameters);
        self.count = self.element.parameter_count;
        result
    }

    /// Fails with a second parameter of that name.
    #[inline(never)]
    pub fn parameter(&self, name: &[u8]) -> Result<Option<Parameter<'m>>, &'m [u8]> {
        #[cfg_attr(not(debug_assertions), inline(always))]
        fn only<'m>(all: impl Iterator<Item = Parameter<'m>>, name: &[u8]) -> Result<Option<Parameter<'m>>, &'m [u8]> {
            let mut first = None;
            for parameter in all {
                if same_ignoring_case(parameter.name, name) && first.replace(parameter).is_some() {
                    return Err(parameter.name);
                }
            }
            Ok(first)
        }
        #[cold]
        fn rescan<'m>(element: &Element<'m>, name: &[u8]) -> Result<Option<Parameter<'m>>, &'m [u8]> {
            only(element.each_parameter(), name)
        }
        self.parameters
            .get(..self.count)
            .map_or_else(|| rescan(&self.element, name), |kept| only(kept.iter().copied(), name))
    }
}
