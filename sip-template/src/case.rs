//! A table with its conditions and inputs chosen.

use core::cell::RefCell;
use core::fmt;

use sip_template_syntax::limits;
use sip_template_syntax::logic::Bits;

use crate::build::{self, BuildError, Ids, Sink};
use crate::capture::Captured;
use crate::check::{self, Outcome};
use crate::input::Value;
use crate::report::Listing;
use crate::selection::Selected;
use crate::setup::{Inputs, InputsRef};
use crate::{Message, ParseError, Release, Report, SetupError, Side, Table};
use sip_template_syntax::table::TableData;

/// A message as a template takes it: a `&Message`, or its bytes as a `&[u8]`, `&str`, `&Vec<u8>` and the like.
pub trait AsMessage<'m>: Copy {
    #[doc(hidden)]
    fn bytes(self) -> &'m [u8];

    #[doc(hidden)]
    #[inline]
    fn parsed<R>(self, then: impl FnOnce(Result<&Message<'m>, ParseError>) -> R) -> R {
        let mut message = Message::empty(self.bytes());
        then(message.read_in_place().map(|()| &message))
    }
}

impl<'m, T: AsRef<[u8]> + ?Sized> AsMessage<'m> for &'m T {
    #[inline]
    fn bytes(self) -> &'m [u8] {
        self.as_ref()
    }
}

impl<'m> AsMessage<'m> for &Message<'m> {
    #[inline]
    fn bytes(self) -> &'m [u8] {
        self.as_bytes()
    }

    #[inline]
    fn parsed<R>(self, then: impl FnOnce(Result<&Message<'m>, ParseError>) -> R) -> R {
        then(Ok(self))
    }
}

/// All of a [`Case`] but its own inputs.
#[derive(Clone, Copy)]
pub(crate) struct Choices<'a> {
    pub conditions: u128,
    pub template: &'static Table,
    pub table: &'static TableData,
    pub release: Release,
    pub shared: InputsRef<'a>,
    pub dialog: Option<Side<'a>>,
    pub request: Option<&'a [u8]>,
}

/// A table with its conditions, release and inputs chosen, ready to build or to check.
///
/// Every template dereferences to this, so its methods are theirs. [`Table::select`] makes one whose inputs are
/// set by name.
#[derive(Clone, Copy)]
#[must_use]
pub struct Case<'a, const N: usize = { limits::INPUTS }> {
    pub(crate) choices: Choices<'a>,
    pub(crate) inputs: Inputs<'a, N>,
}

impl<'a> Case<'a> {
    /// Sets an input from text: `udp`, `5060`, a URI, a key's hex digits. It wins over a shared set's value.
    ///
    /// # Errors
    /// If the table has no such input, or the text does not fit its type.
    pub fn set(&mut self, name: &str, text: &'a str) -> Result<(), SetupError> {
        self.inputs.set(self.choices.table.inputs, name, text)
    }

    /// Sets an input that is a body part or a key from its bytes.
    ///
    /// # Errors
    /// If the table has no such input, or the input takes text.
    pub fn set_bytes(&mut self, name: &str, bytes: &'a [u8]) -> Result<(), SetupError> {
        self.inputs.set_bytes(self.choices.table.inputs, name, bytes)
    }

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
    /// Chooses the release. Without this it is the newest.
    #[inline]
    pub const fn release(mut self, release: Release) -> Self {
        self.choices.release = release;
        self
    }

    /// Gives the dialog, as seen by the party that sends the message.
    #[inline]
    pub const fn dialog(mut self, sender: Side<'a>) -> Self {
        self.choices.dialog = Some(sender);
        self
    }

    /// Gives the request that the message answers or cancels.
    #[inline]
    pub fn request(mut self, request: impl AsMessage<'a>) -> Self {
        self.choices.request = Some(request.bytes());
        self
    }

    /// Writes the message to the start of `buffer` and returns it. The rest of `buffer` may change too.
    ///
    /// # Errors
    /// If an input is missing or does not fit its place, or `buffer` is too small.
    #[inline]
    pub fn build<'b>(&self, ids: &mut Ids, buffer: &'b mut [u8]) -> Result<&'b [u8], BuildError> {
        build::into_slice(&self.choices, self.inputs.borrow(), ids, buffer)
    }

    /// Writes the message to any sink and returns its length. After an error nothing has been written.
    ///
    /// # Errors
    /// If an input is missing or does not fit its place, or the sink has too little room.
    pub fn build_into(&self, ids: &mut Ids, sink: &mut dyn Sink) -> Result<usize, BuildError> {
        build::into_sink(&self.choices, self.inputs.borrow(), ids, sink)
    }

    /// The message as a new vector.
    ///
    /// # Errors
    /// If an input is missing or does not fit its place.
    #[cfg(feature = "alloc")]
    pub fn build_vec(&self, ids: &mut Ids) -> Result<alloc::vec::Vec<u8>, BuildError> {
        let mut bytes = alloc::vec::Vec::new();
        self.build_into(ids, &mut bytes).map(|_| bytes)
    }

    /// How many bytes the message will have, whatever identifiers it gets.
    ///
    /// # Errors
    /// If an input is missing or does not fit its place.
    pub fn length(&self) -> Result<usize, BuildError> {
        build::length(&self.choices, self.inputs.borrow())
    }

    /// Checks a message and reports on it, whatever the verdict.
    #[track_caller]
    pub fn report<'m: 'a>(&self, message: impl AsMessage<'m>) -> Report<'a> {
        let mut outcome = RefCell::new(Outcome::clean());
        message.parsed(|parsed| check::run(&self.choices, self.inputs.borrow(), parsed, &outcome));
        let outcome = outcome.get_mut();
        Report::new(self.widen(), message.bytes(), outcome)
    }

    /// The table.
    pub fn table(&self) -> &'static Table {
        self.choices.template
    }

    /// The rows that count under these conditions and this release, to be printed.
    pub fn rows(&self) -> impl fmt::Display + use<'a, N> {
        Listing(self.widen())
    }

    #[cold]
    fn widen(&self) -> Case<'a> {
        Case { choices: self.choices, inputs: self.inputs.widen() }
    }
}

/// What a template's own methods are made of.
#[doc(hidden)]
impl<'a, const N: usize> Case<'a, N> {
    #[inline]
    pub const fn new(table: &'static Table, selected: Selected) -> Self {
        let (release, shared) = (Release::NEWEST, InputsRef::NONE);
        let choices = Choices {
            template: table,
            table: &table.data,
            conditions: selected.0,
            release,
            shared,
            dialog: None,
            request: None,
        };
        Self { choices, inputs: Inputs::EMPTY }
    }

    #[inline]
    pub fn put(&mut self, index: usize, value: Value<'a>) {
        self.inputs.put(index, value);
    }

    #[inline]
    pub fn share(&mut self, shared: InputsRef<'a>) {
        self.choices.shared = shared;
    }

    #[inline]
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
            Err(Report::new(self.widen(), message.bytes(), outcome))
        }
    }
}

/// Shows the conditions and the case's own inputs, without passwords and keys.
impl<const N: usize> fmt::Debug for Case<'_, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct(self.choices.table.name);
        fields.field("conditions", &format_args!("[{}]", ConditionList(&self.choices)));
        fields.field("release", &self.choices.release);
        self.inputs.debug(self.choices.table.inputs, &mut fields);
        fields.finish_non_exhaustive()
    }
}

pub(crate) struct ConditionList<'c>(pub &'c Choices<'c>);

impl fmt::Display for ConditionList<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Bits(self.0.conditions, 0).iter().enumerate().try_for_each(|(count, number)| {
            write!(f, "{}{}", if count == 0 { "" } else { ", " }, self.0.table.conditions[number].id)
        })
    }
}
