//! The items of a list input, for the XML element that is repeated for each.

use arrayvec::ArrayVec;
use sip_template_syntax::element::{self, split_list};
use sip_template_syntax::header::Grammar;
use sip_template_syntax::limits;

use super::exchange::{Exchange, Need};
use super::inputs::Inputs;
use crate::input::Value;

/// The value of an input of type `Uris` or `Routes`.
#[derive(Clone, Copy)]
pub(crate) struct UriList<'a>(&'a [u8]);

impl<'a> UriList<'a> {
    /// The URI of each item, without a display name, brackets or header parameters.
    pub fn uris(self) -> impl Iterator<Item = &'a [u8]> + Clone {
        split_list(self.0).map(|item| element::parse(Grammar::Route, item).map_or(item, |address| address.value))
    }

    /// The URIs with their positions, up to the limit. One that the list repeats counts once.
    pub fn distinct_uris(self) -> impl Iterator<Item = (usize, &'a [u8])> {
        let mut seen = ArrayVec::<_, { limits::XML_LIST_ITEMS }>::new();
        self.uris().enumerate().filter(move |(_, uri)| !seen.contains(uri) && seen.try_push(*uri).is_ok())
    }

    /// Fails with the words for the limit, if the list passes it.
    pub fn check_length(self) -> Result<(), &'static str> {
        match split_list(self.0).nth(limits::XML_LIST_ITEMS) {
            Some(_) => Err("it has more than 64 items, which is the limit for `_each`"),
            None => Ok(()),
        }
    }
}

impl<'a> Exchange<'a> {
    pub fn uri_list(&self, input: u8) -> Result<UriList<'a>, Need> {
        match self.given_input(input)? {
            Value::Bytes(list) => Ok(UriList(list)),
            _ => Err(Need::Argument),
        }
    }

    /// Hands `then` an exchange in which each of these list inputs is one URI.
    pub fn with_items<R>(
        &self,
        items: impl IntoIterator<Item = (u8, &'a [u8])>,
        then: impl FnOnce(&Exchange<'_>) -> R,
    ) -> R {
        let mut inputs = Inputs::<{ limits::INPUTS }>::EMPTY;
        self.own.values.iter().enumerate().for_each(|(index, value)| inputs.put(index, *value));
        items.into_iter().for_each(|(input, uri)| inputs.put(input.into(), Value::Bytes(uri)));
        then(&Exchange { own: inputs.borrow(), ..*self })
    }
}
