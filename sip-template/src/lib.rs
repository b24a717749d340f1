//! Declare a SIP message as a table, and get a builder and a matcher that never allocate.
//!
//! ```
//! use sip_template::{sip_template, when};
//!
//! sip_template! {
//!     pub template Invite {
//!         source: "Our spec 4.1",
//!         check_only,
//!         conditions { A1 as Emergency }
//!         inputs { callee: Uri }
//!
//!         | Request-Line  |    |                                | | "RFC 3261" |
//!         |  .Method      |    | "INVITE"                       | |            |
//!         |  .Request-URI |    | callee                         | |            |
//!         |               | A1 | service_urn("urn:service:sos") | | "RFC 5031" |
//!         | Call-ID       |    | any => call_id                 | |            |
//!     }
//! }
//!
//! let message = "INVITE urn:service:sos.fire SIP/2.0\r\ni: 7a@192.0.2.10\r\n\r\n";
//! let found = when!(Invite: Emergency).check(message).unwrap();
//! assert_eq!(found.call_id.unwrap(), "7a@192.0.2.10");
//!
//! let report = when!(Invite).callee("sip:bob@ims.example").check(message).unwrap_err();
//! assert!(report.to_string().starts_with("FAIL Request-Line/Request-URI  (Our spec 4.1; RFC 3261)"));
//! ```
//!
//! 3GPP's tables, written this way, are in [`sip-templates-3gpp`](https://docs.rs/sip-templates-3gpp).
//!
//! | To | See |
//! |---|---|
//! | learn it by tasks | [the guide](manual::guide) |
//! | build or check plain SIP, with no table of your own | [`plain`] |
//! | write a table | [`sip_template!`] and [the language](manual::language) |
//! | choose conditions, build and check | [`when!`], [`Case`] and [`Report`] |
//! | follow a call or a registration | [`Dialog`] and [`Registration`] |
//! | answer or verify a challenge | [`digest`] |
//! | play a call flow over sockets | [the test agent](manual::agent) |
//! | read a capture or a log | the module `trace`, behind the feature of that name |
//! | read a message yourself | [`Message`], and [`saved`] for one from a file |
//! | test a peer with every wrong message and every spelling | [violations and respellings](manual::violations) |
//! | add a rule of your own | [`ValueType`] |
//!
//! # Features
//!
//! Without any, the crate is `no_std` and needs no allocator.
//!
//! | Feature | Adds |
//! |---|---|
//! | `alloc` | `build_vec`, `saved::load_vec`, `suite`, and `Failure`, which lets `?` return a report |
//! | `std` | `alloc`, and `Ids::random` |
//! | `bytes` | `build_buf` and `Message::split_from` |
//! | `rsip` | `build_rsip`, `check_rsip` and `RsipMessage` |
//! | `agent` | `agent`, a user agent for tests, with sockets, timers and state |
//! | `trace` | `trace`, which reads the messages of a capture or a log, and `ladder`, which draws them |
#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]
// A report cannot be boxed where nothing is allocated.
#![allow(clippy::result_large_err)]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

// Each layer calls those above it in this list. Value types are called by the checker and the builder, and call back.
mod error_traits;
mod macros;
mod sink;
mod store;

mod dialog;
mod message;
mod registration;

mod case;
mod table;

mod build;
mod check;
#[cfg(feature = "trace")]
pub mod trace;
pub mod value_type;

pub mod digest;
mod report;

#[cfg(feature = "agent")]
pub mod agent;
mod interop;
#[cfg(any(feature = "agent", feature = "trace"))]
pub mod ladder;
pub mod plain;
pub mod saved;
#[cfg(feature = "alloc")]
pub mod suite;

pub use sip_template_syntax::error::{SyntaxError, SyntaxErrorKind};
pub use sip_template_syntax::host::Host;
pub use sip_template_syntax::table::Transport;
pub use sip_template_syntax::text::Text;
pub use sip_template_syntax::uri::{Scheme, Uri};
#[doc(inline)]
pub use sip_template_syntax::xml;

pub use self::build::{BuildError, BuildErrorKind, Ids};
pub use self::case::error::{SetupError, SetupErrorKind};
pub use self::case::{Case, InputSet, Template, input};
pub use self::check::Verdict;
pub use self::dialog::{Dialog, DialogError, DialogErrorKind, Party, Side};
use self::error_traits::error_traits;
#[cfg(feature = "rsip")]
pub use self::interop::rsip::{RsipError, RsipErrorKind, RsipMessage};
pub use self::message::{
    AsMessage, CSeq, HeaderValue, HeaderValues, Message, ParseError, ParseErrorKind, Part, Parts, Position, Via,
};
pub use self::registration::{Registration, RegistrationError, RegistrationErrorKind, SecurityMechanism};
#[cfg(feature = "alloc")]
pub use self::report::{Failure, OwnedFinding};
pub use self::report::{Finding, Report};
pub use self::sink::Sink;
pub use self::table::{Condition, Release, Row, SelectionError, SelectionErrorKind, Table};
#[doc(no_inline)]
pub use self::value_type::ValueType;

/// The manual.
// Its examples need the 3GPP crate, so the workspace's `tests` package compiles them.
#[cfg(all(doc, not(doctest)))]
pub mod manual {
    #[doc = "[agent]: crate::manual::agent\n[language]: crate::manual::language\n"]
    #[doc = "[violations]: crate::manual::violations\n"]
    #[doc = include_str!("../docs/guide.md")]
    pub mod guide {}

    #[doc = "[glossary]: crate::manual::glossary\n[guide]: crate::manual::guide\n"]
    #[doc = include_str!("../docs/language.md")]
    pub mod language {}

    #[doc = "[guide]: crate::manual::guide\n"]
    #[doc = include_str!("../docs/agent.md")]
    pub mod agent {}

    #[doc = "[guide]: crate::manual::guide\n"]
    #[doc = include_str!("../docs/violations.md")]
    pub mod violations {}

    #[doc = include_str!("../docs/glossary.md")]
    pub mod glossary {}

    #[doc = include_str!("../docs/limits.md")]
    pub mod limits {}

    #[doc = include_str!("../docs/registration.md")]
    pub mod registration {}

    #[doc = include_str!("../docs/rfc-coverage.md")]
    pub mod rfc_coverage {}
}

/// What expansions refer to. It is no public interface.
#[doc(hidden)]
pub mod __private {
    pub use sip_template_macros::expand;
    pub use sip_template_syntax::form::Form;
    pub use sip_template_syntax::header::{Grammar, Header};
    pub use sip_template_syntax::logic::{Bits, Cube, Rule};

    pub use crate::case::inputs::{Inputs, InputsRef};
    pub use crate::input::Value;
    pub use crate::message::captured::Captured;
    pub use crate::table::selection::{Selected, condition, constant, select};
    pub use sip_template_syntax::table::*;

    pub use crate::build::Writer;
    pub use crate::build::plan::*;
    pub use crate::value_type::Methods;
    pub use core::option::Option::{None, Some};
    pub use sip_template_syntax::host::Host;

    /// How a derived template names the Rust items of its base, whose paths may not resolve where it stands.
    #[doc(hidden)]
    pub trait Base {
        /// The shared set of inputs, or `()`.
        type Shared<'a>;
        /// The value types, the base's own bases' first.
        const VALUE_TYPES: &'static [Methods];
    }

    /// The type of the base's input number `N`, where it is a user's own.
    #[doc(hidden)]
    pub trait BaseInput<const N: usize> {
        /// That type.
        type Type;
    }
}
