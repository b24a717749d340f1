//! Templates of plain SIP, for testing a phone, a PBX or a proxy by the RFCs alone.
//!
//! **An input that you give is written and checked. One that you leave out is free in a check**, and the builder
//! makes it up or names it in its error. What follows from the method, the status, the request or the dialog needs no
//! input at all.
//!
//! | Message | Template |
//! |---|---|
//! | a request that needs no dialog | [`Register`], [`Invite`], [`Options`], [`InstantMessage`], [`Subscribe`], [`Notify`], [`Refer`], [`Request`] |
//! | a request within a dialog | [`Ack`], [`Bye`], [`Prack`], [`Update`], [`ReInvite`], [`Info`], [`InDialog`], or one of the above with `.dialog(…)` |
//! | a request that repeats an INVITE | [`Cancel`], [`AckOfFailure`] |
//! | a response | [`Response`], [`Challenge`], [`ProxyChallenge`] |
//! | what a proxy passes on | [`ForwardedRequest`], [`ForwardedResponse`] |
//!
//! The manual shows [a registration](crate::manual::registration), and lists [the rules](crate::manual::rfc_coverage)
//! that these templates hold a message to.
//!
//! ```
//! use sip_template::plain::{Invite, Response, Setup};
//! use sip_template::{Ids, Transport};
//!
//! let udp = Setup::new().transport(Transport::Udp);
//! let (alice, bob) = (udp.host("192.0.2.10").from("sip:alice@example.test"), udp.host("192.0.2.20"));
//! let (mut ids, [mut first, mut second]) = (Ids::seeded(1), [[0; 1500]; 2]);
//!
//! let invite = Invite::new().setup(&alice).to("sip:bob@example.test").build(&mut ids, &mut first).unwrap();
//! assert_eq!(Invite::new().check(invite).unwrap().contact.unwrap(), "sip:192.0.2.10");
//!
//! let busy = Response::new().setup(&bob).status(486).request(invite).build(&mut ids, &mut second).unwrap();
//! assert!(busy.starts_with(b"SIP/2.0 486 Busy Here\r\n"));
//! assert!(Response::new().status(200).request(invite).check(busy).is_err());
//! ```

mod cancel;
mod challenge;
mod forwarded;
mod in_dialog;
mod methods;
mod request;
mod response;
mod setup;
pub mod values;

pub use self::cancel::*;
pub use self::challenge::*;
pub use self::forwarded::*;
pub use self::in_dialog::*;
pub use self::methods::*;
pub use self::request::*;
pub use self::response::*;
pub use self::setup::Setup;
use crate::{Message, Table};

/// Every plain template.
pub static TABLES: &[&Table] = &[
    Request::TABLE,
    RequestWithContact::TABLE,
    Register::TABLE,
    Invite::TABLE,
    Options::TABLE,
    InstantMessage::TABLE,
    Subscribe::TABLE,
    Notify::TABLE,
    Refer::TABLE,
    InDialog::TABLE,
    Ack::TABLE,
    Bye::TABLE,
    Info::TABLE,
    Prack::TABLE,
    Update::TABLE,
    ReInvite::TABLE,
    Cancel::TABLE,
    AckOfFailure::TABLE,
    Response::TABLE,
    Challenge::TABLE,
    ProxyChallenge::TABLE,
    ForwardedRequest::TABLE,
    ForwardedResponse::TABLE,
];

/// The template for a message of this kind, told by its start line and, for an INVITE, by the tag in To.
///
/// An ACK gets [`Ack`]. Only the exchange can tell that it is an [`AckOfFailure`].
pub fn table_for(message: &Message<'_>) -> &'static Table {
    match message.method() {
        None => Response::TABLE,
        Some("INVITE") if message.to().is_ok_and(|to| to.param("tag").is_some()) => ReInvite::TABLE,
        Some("INVITE") => Invite::TABLE,
        Some("REGISTER") => Register::TABLE,
        Some("OPTIONS") => Options::TABLE,
        Some("MESSAGE") => InstantMessage::TABLE,
        Some("SUBSCRIBE") => Subscribe::TABLE,
        Some("NOTIFY") => Notify::TABLE,
        Some("REFER") => Refer::TABLE,
        Some("ACK") => Ack::TABLE,
        Some("BYE") => Bye::TABLE,
        Some("INFO") => Info::TABLE,
        Some("PRACK") => Prack::TABLE,
        Some("UPDATE") => Update::TABLE,
        Some("CANCEL") => Cancel::TABLE,
        Some(_) => Request::TABLE,
    }
}
