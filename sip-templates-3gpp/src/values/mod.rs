//! The value types of the tables: the rules that are logic rather than text.
//!
//! They use only [`ValueType`](sip_template::ValueType), so your own tables can use them too, and their source shows
//! how to write one.

mod access_info;
mod digest;
mod identities;
mod imei;
mod location;
mod message_id;
mod numbers;
mod part_headers;
mod registration;
mod signatures;
mod valid_msd;

pub use self::access_info::{AccessInfo, AnyAccessInfo, EutranAccessInfo, NrAccessInfo};
pub use self::digest::{DigestResponse, NonceCount};
pub use self::identities::RegisteredIdentity;
pub use self::imei::ImeiUrn;
pub use self::location::{Location, LocationError, LocationErrorKind};
pub use self::message_id::MessageId;
pub use self::numbers::{CalleeUri, EmergencyNumber};
pub use self::registration::{Binding, ExpiryOrZero, NextCSeq, Offered, RegisterUri, SameAsTo};
pub use self::signatures::Signatures;
pub use self::valid_msd::ValidMsd;
