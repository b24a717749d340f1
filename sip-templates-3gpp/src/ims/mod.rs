//! IMS registration, the `reg` event, a call to the UE, and requests under IMS security. **These are not 3GPP tables.**
//!
//! Each row cites the RFC that it rests on. A reference with (m) is TS 24.229, TS 24.341 or TS 33.203 from memory, and
//! was not compared with the text.
//!
//! | Message | Template |
//! |---|---|
//! | REGISTER | [`ImsRegister`] |
//! | its 401 and its 200 | [`ImsChallenge`], [`ImsRegistered`] |
//! | SUBSCRIBE and NOTIFY of the `reg` event | [`ImsSubscribe`], [`ImsNotify`] |
//! | an INVITE to the UE | [`ImsInvite`] |
//! | a request within a dialog | [`ImsBye`], [`ImsUpdate`], [`ImsRequest`] |
//! | ACK, CANCEL and PRACK, which need no security headers; 403, 423 and any other response | those of [`rfc`](crate::rfc) |
//!
//! A [`Registration`](crate::Registration) takes in each REGISTER and each response, and
//! [`Setup::registration`](crate::Setup::registration) hands what they have settled to the next template.
//! [The manual](https://docs.rs/sip-template/latest/sip_template/manual/registration/) plays a whole registration.

mod answers;
mod in_dialog;
mod invite;
mod reg_event;
mod register;

pub use self::answers::*;
pub use self::in_dialog::*;
pub use self::invite::*;
pub use self::reg_event::*;
pub use self::register::*;
