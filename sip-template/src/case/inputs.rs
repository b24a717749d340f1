//! Where the values of inputs are kept.

use core::fmt;

use sip_template_syntax::table::InputData;

use super::describe::Shown;
use super::error::{SetupError, SetupProblem};
use super::input::{Kind, Value};
use crate::table::names::{UnknownName, same_name};

/// The values of `N` inputs.
#[derive(Clone, Copy)]
pub struct Inputs<'a, const N: usize> {
    values: [Value<'a>; N],
    /// The inputs that were set, as bits.
    given: u128,
    /// The inputs that are invalid or must still be decoded, as bits.
    unready: u128,
}

/// [`Inputs`] of any number.
#[derive(Clone, Copy)]
pub struct InputsRef<'a> {
    pub(crate) values: &'a [Value<'a>],
    pub(crate) given: u128,
    pub(crate) unready: u128,
}

impl InputsRef<'_> {
    pub(crate) const NONE: Self = Self { values: &[], given: 0, unready: 0 };
}

#[allow(missing_docs)]
impl<'a, const N: usize> Inputs<'a, N> {
    pub const EMPTY: Self = Self { values: [Value::Missing; N], given: 0, unready: 0 };

    #[inline]
    pub fn put(&mut self, index: usize, value: Value<'a>) {
        let with = |bits: u128, is_set: bool| bits & !(1 << index) | u128::from(is_set) << index;
        self.values[index] = value;
        self.given = with(self.given, !matches!(value, Value::Missing));
        self.unready = with(self.unready, matches!(value, Value::Invalid(_) | Value::Encoded(_)));
    }

    #[inline]
    pub fn borrow(&self) -> InputsRef<'_> {
        InputsRef { values: &self.values, given: self.given, unready: self.unready }
    }

    /// Takes from `fallback` each input that is not set here.
    pub fn fill_from(&mut self, fallback: &Self) {
        for index in 0..N {
            if (fallback.given & !self.given) >> index & 1 == 1 {
                self.put(index, fallback.values[index]);
            }
        }
    }

    /// Whether an input is set both here and in `other`.
    pub fn overlaps(&self, other: &Self) -> bool {
        self.given & other.given != 0
    }

    /// Sets the input of this name from text.
    pub fn set(&mut self, declared: &[InputData], name: &str, text: &'a str) -> Result<(), SetupError> {
        let (index, input) = find(declared, name)?;
        match Value::parse(input.kind, text.as_bytes()) {
            Value::Invalid(invalid) => return Err(SetupError(SetupProblem::Invalid(input.name, invalid))),
            value => self.put(index, value),
        }
        Ok(())
    }

    pub(crate) fn set_bytes(&mut self, declared: &[InputData], name: &str, bytes: &'a [u8]) -> Result<(), SetupError> {
        let (index, input) = find(declared, name)?;
        if !matches!(input.kind, Kind::Bytes | Kind::Key | Kind::Message) {
            return Err(SetupError(SetupProblem::NotBytes(input.name)));
        }
        self.put(index, Value::Bytes(bytes));
        Ok(())
    }

    pub(crate) fn widen<const M: usize>(&self) -> Inputs<'a, M> {
        let mut wide = Inputs { given: self.given, unready: self.unready, ..Inputs::EMPTY };
        wide.values.iter_mut().zip(self.values).for_each(|(slot, value)| *slot = value);
        wide
    }

    /// Adds the inputs that were given to `Debug` output, without the secrets.
    pub fn debug(&self, declared: &[InputData], fields: &mut fmt::DebugStruct<'_, '_>) {
        for (input, value) in declared.iter().zip(self.values).filter(|(_, value)| !matches!(value, Value::Missing)) {
            fields.field(input.name, &format_args!("{}", Shown(input.kind, value)));
        }
    }
}

fn find<'d>(declared: &'d [InputData], name: &str) -> Result<(usize, &'d InputData), SetupError> {
    let found = declared.iter().enumerate().find(|(_, input)| same_name(input.name, name));
    found.ok_or_else(|| SetupError(SetupProblem::UnknownInput(UnknownName::new(name))))
}
