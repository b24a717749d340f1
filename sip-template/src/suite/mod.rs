//! A table as a test suite: the messages that break it row by row, and those that keep it in other spellings.
//!
//! ```
//! use sip_template::plain::{Options, Setup};
//! use sip_template::{Ids, Transport};
//!
//! let alice = Setup::new().transport(Transport::Udp).host("192.0.2.10").from("sip:alice@example.test");
//! let options = Options::new().setup(&alice).to("sip:bob@example.test");
//!
//! for violation in options.violations(&mut Ids::seeded(1))? {
//!     let report = options.check(&violation).unwrap_err();
//!     assert!(report.findings().any(|finding| finding.row() == violation.row()), "{violation}");
//! }
//! for respelling in options.respellings(&mut Ids::seeded(1))?.mixtures(0..4) {
//!     assert!(options.check(&respelling).is_ok(), "{respelling}");
//! }
//! # Ok::<(), sip_template::suite::SuiteError>(())
//! ```
//!
//! Each message is an edit of one valid message, and the matcher has confirmed it. [The manual](crate::manual::violations)
//! lists the ways, and shows how to send them to a peer.

mod document;
mod edit;
mod outline;
mod terms;

mod baseline;
mod error;
mod repair;

mod respell;
mod violate;

use self::baseline::Baseline;
pub use self::error::{SuiteError, SuiteErrorKind};
pub use self::respell::{Respelling, Respellings, Spelling, Withheld};
pub use self::violate::{Unbreakable, UnbreakableReason, Violation, Violations};
#[doc(no_inline)]
pub use crate::value_type::ViolationKind;
use crate::{AsMessage, Case, Ids};

impl<'a, const N: usize> Case<'a, N> {
    /// Builds the message, and from it those that each break one row that counts.
    ///
    /// # Errors
    /// If the message cannot be built, or fails its own table.
    #[track_caller]
    pub fn violations(&self, ids: &mut Ids) -> Result<Violations, SuiteError> {
        self.violations_of(&self.build_vec(ids)?)
    }

    /// The violations of a message that you have, such as a device's own. The template needs no builder for this.
    ///
    /// # Errors
    /// If the message fails the table, or the set-up is unusable.
    #[track_caller]
    pub fn violations_of<'m>(&self, valid: impl AsMessage<'m>) -> Result<Violations, SuiteError> {
        Baseline::new(self.widen(), valid.bytes().into()).map(Violations::new)
    }

    /// Builds the message, and from it one in each other spelling that a receiver must accept.
    ///
    /// # Errors
    /// If the message cannot be built, or fails its own table.
    #[track_caller]
    pub fn respellings(&self, ids: &mut Ids) -> Result<Respellings<'a>, SuiteError> {
        self.respellings_of(&self.build_vec(ids)?)
    }

    /// The respellings of a message that you have. The template needs no builder for this.
    ///
    /// # Errors
    /// If the message fails the table, or the set-up is unusable.
    #[track_caller]
    pub fn respellings_of<'m>(&self, valid: impl AsMessage<'m>) -> Result<Respellings<'a>, SuiteError> {
        Baseline::new(self.widen(), valid.bytes().into()).map(Respellings::new)
    }
}
