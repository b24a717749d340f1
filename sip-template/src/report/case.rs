//! The methods of a [`Case`] that check a message or list the rows.

use core::cell::RefCell;
use core::fmt;

use super::listing::Listing;
use crate::check::{self, Outcome};
use crate::message::captured::Captured;
use crate::{AsMessage, BuildError, Case, Ids, Report};

impl<'a> Case<'a> {
    /// Checks a message. Only a pass is `Ok`.
    ///
    /// # Errors
    /// The report, if a row fails or cannot be checked.
    #[track_caller]
    pub fn check<'m: 'a>(&self, message: impl AsMessage<'m>) -> Result<(), Report<'a>> {
        self.check_and_capture(message, |_| ())
    }
}

impl<'a, const N: usize> Case<'a, N> {
    /// Checks a message and reports on it, whatever the verdict.
    #[track_caller]
    pub fn report<'m: 'a>(&self, message: impl AsMessage<'m>) -> Report<'a> {
        let mut outcome = RefCell::new(Outcome::clean());
        message.parsed(|parsed| check::run(&self.choices, self.inputs.borrow(), parsed, &outcome));
        Report::new(self, message.bytes(), outcome.get_mut())
    }

    /// The rows that count under these conditions and this release, to be printed.
    pub fn rows(&self) -> impl fmt::Display + use<'a, N> {
        Listing(self.widen())
    }

    /// A template's own `build_and_capture`. The matcher finds the captures, so they are just those that `check` gives.
    #[doc(hidden)]
    pub fn build_and_convert<'b, C>(
        &self,
        ids: &mut Ids,
        buffer: &'b mut [u8],
        convert: impl FnOnce(Captured<'_, 'b>) -> C,
    ) -> Result<(&'b [u8], C), BuildError> {
        let message = self.build(ids, buffer)?;
        let mut outcome = RefCell::new(Outcome::clean());
        message.parsed(|parsed| check::run(&self.choices, self.inputs.borrow(), parsed, &outcome));
        Ok((message, convert(Captured(&outcome.get_mut().captured, message))))
    }

    /// A template's own `check`, which turns the captures of a pass into its struct.
    #[doc(hidden)]
    #[track_caller]
    pub fn check_and_capture<'m: 'a, C>(
        &self,
        message: impl AsMessage<'m>,
        convert: impl FnOnce(Captured<'_, 'm>) -> C,
    ) -> Result<C, Report<'a>> {
        let mut outcome = RefCell::new(Outcome::clean());
        message.parsed(|parsed| check::run(&self.choices, self.inputs.borrow(), parsed, &outcome));
        let outcome = outcome.get_mut();
        if outcome.is_pass() {
            Ok(convert(Captured(&outcome.captured, message.bytes())))
        } else {
            Err(Report::new(self, message.bytes(), outcome))
        }
    }
}
