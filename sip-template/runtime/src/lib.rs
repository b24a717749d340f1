//! All of [`sip-template`](https://docs.rs/sip-template) but its macros. Depend on that crate, not on this one.
//!
//! It is a crate of its own so that it compiles while the macro does.
#![no_std]
// A report cannot be boxed where nothing is allocated.
#![allow(clippy::result_large_err)]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod build;
mod capture;
mod case;
mod catalog;
mod check;
mod dialog;
mod error_traits;
mod exchange;
pub mod input;
mod interop;
mod message;
mod report;
mod row_set;
pub mod saved;
mod selection;
mod setup;
mod table;
pub mod value_type;

pub use sip_template_syntax::flaw::SyntaxError;
pub use sip_template_syntax::host::Host;
pub use sip_template_syntax::text::Text;
pub use sip_template_syntax::uri::{Scheme, Uri};
#[doc(inline)]
pub use sip_template_syntax::xml;

pub use self::build::{BuildError, Ids, Sink};
pub use self::case::{AsMessage, Case};
pub use self::catalog::{Row, Table};
pub use self::dialog::{Dialog, DialogError, Party, Side};
use self::error_traits::error_traits;
#[cfg(feature = "rsip")]
pub use self::interop::rsip::{RsipError, RsipMessage};
pub use self::message::{CSeq, HeaderValue, HeaderValues, Message, ParseError, Part, Parts, Via};
#[cfg(feature = "alloc")]
pub use self::report::Failure;
pub use self::report::{Finding, Report, Verdict};
pub use self::selection::{Condition, Release, SelectionError};
pub use self::setup::{SetupError, Transport};
#[doc(no_inline)]
pub use self::value_type::ValueType;

/// What expansions refer to. It is no public interface.
#[doc(hidden)]
pub mod __private {
    pub use sip_template_syntax::form::Form;
    pub use sip_template_syntax::header::{Grammar, Header};
    pub use sip_template_syntax::logic::{Bits, Cube, Rule};

    pub use crate::capture::Captured;
    pub use crate::input::{Kind, Value};
    pub use crate::selection::{Selected, condition, constant, select};
    pub use crate::setup::{Inputs, InputsRef};
    pub use crate::table::*;
    pub use crate::value_type::Methods;

    /// How a derived template names the Rust items of its base, whose paths may not resolve where it stands.
    pub trait Base {
        /// The shared set of inputs, or `()`.
        type Shared<'a>;
        /// The value types, the base's own bases' first.
        const VALUE_TYPES: &'static [Methods];
    }

    /// The type of the base's input number `N`, where it is a user's own.
    pub trait BaseInput<const N: usize> {
        /// That type.
        type Type;
    }
}
