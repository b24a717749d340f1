//! A table with its conditions and inputs chosen.

#[cfg(feature = "agent")]
mod defaults;
pub(crate) mod describe;
mod encoded;
pub(crate) mod error;
pub(crate) mod exchange;
pub(crate) mod facts;
pub mod input;
pub(crate) mod inputs;
pub(crate) mod list;
mod other_messages;
mod template;
mod value;

use core::fmt;

use sip_template_syntax::limits;
use sip_template_syntax::logic::Bits;
use sip_template_syntax::table::{InputData, TableData};

#[cfg(feature = "agent")]
pub use self::defaults::Defaults;
use self::input::Value;
use self::inputs::{Inputs, InputsRef};
pub use self::template::{InputSet, Template};
use crate::table::selection::{self, Selected};
use crate::{AsMessage, Message, Release, SelectionError, SetupError, Side, Table};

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
    pub is_strict: bool,
}

impl Choices<'_> {
    /// These choices, with the dialog's fork that a checked message names.
    pub fn for_message(&self, message: &Message<'_>) -> Self {
        Self { dialog: self.dialog.map(|side| side.for_message(message)), ..*self }
    }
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

    /// Sets an input that is a body part, a message or a key from its bytes.
    ///
    /// # Errors
    /// If the table has no such input, or the input takes text.
    pub fn set_bytes(&mut self, name: &str, bytes: &'a [u8]) -> Result<(), SetupError> {
        self.inputs.set_bytes(self.choices.table.inputs, name, bytes)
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

    /// Makes a check hold the whole message against RFC 3261 as well, as [`Message::validate`] does. Each header that
    /// is malformed or missing is a finding, even if no row mentions it. Building is not affected.
    ///
    /// ```
    /// # sip_template::sip_template! {
    /// #     template Bye {
    /// #         check_only,
    /// #         | Request-Line |  |       | | |
    /// #         |  .Method     |  | "BYE" | | |
    /// #     }
    /// # }
    /// let message = "BYE sip:bob@example.com SIP/2.0\r\nExpires: soon\r\n\r\n";
    /// assert!(Bye::new().check(message).is_ok());
    /// let report = Bye::new().strict().report(message);
    /// assert_eq!(report.findings().next().unwrap().row().header(), "Expires");
    /// ```
    #[inline]
    pub const fn strict(mut self) -> Self {
        self.choices.is_strict = true;
        self
    }

    /// The table.
    pub fn table(&self) -> &'static Table {
        self.choices.template
    }

    /// The same case with room for any number of inputs, so that a report needs no type parameter.
    #[cold]
    pub(crate) fn widen(&self) -> Case<'a> {
        Case { choices: self.choices, inputs: self.inputs.widen() }
    }
}

impl Table {
    /// The table under the conditions of these names, completed with all that they force.
    ///
    /// # Errors
    /// If a name is unknown or void, a relation is broken, or a required choice is left open.
    pub fn select<'a, 'n>(&'static self, names: impl IntoIterator<Item = &'n str>) -> Result<Case<'a>, SelectionError> {
        selection::select_by_name(&self.data, names).map(|selected| Case::new(self, selected))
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
            is_strict: false,
        };
        Self { choices, inputs: Inputs::EMPTY }
    }

    #[inline]
    pub fn put(&mut self, index: usize, value: Value<'a>) {
        self.inputs.put(index, value);
    }

    /// Gives the shared inputs if the table uses the same set as `example` does.
    pub fn share_like(&mut self, example: &'static Table, shared: InputsRef<'a>) {
        let names = |table: &'static TableData| table.inputs[table.own_inputs..].iter().map(InputData::own_name);
        if names(self.choices.table).eq(names(&example.data)) {
            self.share(shared);
        }
    }

    #[inline]
    pub fn share(&mut self, shared: InputsRef<'a>) {
        self.choices.shared = shared;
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
