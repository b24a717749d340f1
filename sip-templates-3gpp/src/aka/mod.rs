//! IMS authentication with AKAv1-MD5 (RFC 3310), for the UE and for the network.
//!
//! The network sends a [`Challenge`] as the nonce of its 401. The UE verifies it and answers with a digest whose
//! password is RES; both then hold the [`Keys`] for the [`SecurityAssociations`]. [`Milenage`] does the arithmetic.
//!
//! ```
//! use sip_templates_3gpp::aka::{Challenge, Milenage, Sqn};
//!
//! let subscriber = Milenage::from_op(&[0x11; 16], &[0x22; 16]);
//! let nonce = subscriber.challenge([0x33; 16], Sqn::from(64), [0x80, 0]).to_string();
//!
//! let challenge: Challenge = nonce.parse()?;
//! let keys = subscriber.authenticate(&challenge, Sqn::from(32))?;
//! assert_eq!(keys.res(), subscriber.keys(&challenge.rand()).res());
//! assert!(subscriber.authenticate(&challenge, Sqn::from(64)).is_err());
//! # Ok::<(), sip_templates_3gpp::aka::AkaError>(())
//! ```
//!
//! In a template, these value types do the same with the inputs of [`Setup`](crate::Setup):
//!
//! | Row | Value |
//! |---|---|
//! | the `nonce` of a 401 | [`AkaNonce(aka_k, aka_opc, aka_sqn, aka_rand, aka_amf, request)`](AkaNonce) |
//! | the `response` to it | [`AkaResponse(aka_k, aka_opc, aka_res)`](AkaResponse) |
//! | the `auts` of a UE that asks to resynchronise | [`AkaAuts(aka_k, aka_opc, aka_sqn)`](AkaAuts) |
//! | the `response` beside an `auts` | [`AkaResyncResponse()`](AkaResyncResponse) |
//!
//! Milenage is tested with the twenty sets of TS 35.208. The layout of AUTS (TS 33.102) and the security associations
//! (TS 33.203) were written from memory and were not compared with the text.

mod error;
mod ipsec;
mod milenage;
mod tokens;
mod values;

pub use self::error::{AkaError, AkaErrorKind};
pub use self::ipsec::{SecurityAssociation, SecurityAssociations};
pub use self::milenage::{Keys, Milenage};
pub use self::tokens::{Auts, Challenge, Sqn};
pub use self::values::{AkaAuts, AkaNonce, AkaResponse, AkaResyncResponse};
