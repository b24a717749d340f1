//! Plain RFC templates for the steps of a call that have no 3GPP table here. **These are not 3GPP tables.**
//!
//! They derive from those of [`sip_template::plain`], and check what the RFCs demand of a message as it leaves its
//! sender, and no more. They take the same [`Setup`](crate::Setup) as the tables: the condition `Ue` or `Network` says
//! whose address to write, and `Unprotected` which of its ports. A network side that plays the proxies too says so with
//! `PastProxies` in a request, and with the input `proxies` in a response.
//!
//! ```
//! # use sip_templates_3gpp::{Dialog, Ids, Setup, Transport, when};
//! # let call = "From: <sip:ue@ims.example>;tag=a\r\nCall-ID: c\r\nCSeq: 1 INVITE\r\nTo: <sip:bob@ims.example>";
//! # let invite = format!("INVITE sip:bob@ims.example SIP/2.0\r\nContact: <sip:192.0.2.10:5064>\r\n{call}\r\n\r\n");
//! # let ok = format!("SIP/2.0 200 OK\r\nContact: <sip:bob@192.0.2.1>\r\n{call};tag=b\r\n\r\n");
//! use sip_templates_3gpp::rfc::{Bye, Response};
//!
//! let setup = Setup::new().transport(Transport::Udp).ue_host("192.0.2.10").ue_protected_port(5064);
//! let (dialog, mut ids) = (Dialog::new(&invite, &ok).unwrap(), Ids::seeded(1));
//! let mut buffers = [[0; 1500]; 2];
//! let [first, second] = &mut buffers;
//!
//! let bye = when!(Bye: Ue).setup(&setup).dialog(dialog.caller()).build(&mut ids, first).unwrap();
//! let refusal = when!(Response: Network).setup(&setup).status(481).request(bye).build(&mut ids, second).unwrap();
//! assert!(refusal.starts_with(b"SIP/2.0 481 Call/Transaction Does Not Exist\r\n"));
//! ```

mod cancel;
mod in_dialog;
mod response;

pub use self::cancel::*;
pub use self::in_dialog::*;
pub use self::response::{Response, ResponseCaptures};
