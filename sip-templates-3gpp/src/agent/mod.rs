//! The [test agent](sip_template::agent) as a UE or as a P-CSCF, with IMS registration in one call on either side.
//!
//! ```
//! use sip_templates_3gpp::agent::{Network, Pcscf, Ue};
//! use sip_templates_3gpp::ims::ImsRegister;
//! use sip_templates_3gpp::{MoInvite, Setup, when};
//! # const OFFER: &str = "v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\nm=audio 9 RTP/AVP 0\r\n";
//!
//! let setup = Setup::new()
//!     .private_identity("alice@ims.example")
//!     .aka_k("101112131415161718191a1b1c1d1e1f")
//!     .aka_opc("404142434445464748494a4b4c4d4e4f")
//!     .imei("35209900-176148-0")
//!     .access_info("3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=0010100010019B01")
//!     .callee_uri("sip:bob@ims.example");
//! let network = Network::in_memory(1);
//! let pcscf = Pcscf::new(network.udp("sip:ims.example")?, &setup)?;
//! let ue = Ue::new(network.udp("sip:alice@ims.example")?, pcscf.address(), &setup)?;
//!
//! // A test of a real device has only one of the two.
//! let how = &[ImsRegister::Aka];
//! network.together(|| ue.register(how), || pcscf.accept_registration(how))?;
//!
//! let invite = when!(MoInvite: ImsSecurity, Initial);
//! ue.send(invite.sdp(OFFER))?;
//! pcscf.expect(invite)?;
//! # Ok::<(), sip_templates_3gpp::agent::Error>(())
//! ```
//!
//! Both are agents, and give each table that uses [`Setup`](crate::Setup) what you have not: their addresses and ports,
//! and all that [the registration has settled](crate::Setup::registration). Over UDP, each message leaves from the
//! port that its security association names. The messages are not protected, since setting up IPsec is up to you.

mod pcscf;
mod profile;
mod ue;

use std::vec::Vec;

#[doc(no_inline)]
pub use sip_template::agent::*;
use sip_template::{Case, Condition, Registration, Table};

pub use self::pcscf::Pcscf;
pub use self::ue::Ue;
use crate::ims::{ImsChallenge, ImsNotify, ImsRegister, ImsRegistered, ImsSubscribe};
use crate::rfc::Response;

/// The messages of a registration, under the conditions that the test has chosen for its REGISTER.
struct Exchange {
    /// It is absent under GIBA.
    challenged: Option<Challenged>,
    first: Case<'static>,
    accepted: Case<'static>,
}

struct Challenged {
    challenge: Case<'static>,
    answer: Case<'static>,
    /// The REGISTER that refuses the challenge's sequence number. Only AKA has one.
    refusal: Option<Case<'static>>,
    /// Whether the test has chosen `Resync`, so that the first challenge must be refused.
    wants_refusal: bool,
}

impl Exchange {
    #[track_caller]
    fn new(conditions: &[Condition<ImsRegister<'static>>]) -> Result<Self, Error> {
        let holds = |id: &&str| {
            let mut chosen = conditions.iter().map(|condition| condition.id());
            chosen.any(|it| it == *id || matches!((it, *id), ("AllBindings", "Deregister") | ("Resync", "Aka")))
        };
        // `Resync` is about one REGISTER of the exchange, and the others are about all.
        let chosen = || conditions.iter().map(|it| if it.id() == "Resync" { "Aka" } else { it.id() });
        let register = |step| select(ImsRegister::TABLE, chosen().chain([step]));
        let first = register("Unprotected")?;
        let challenged = match ["Aka", "Digest"].into_iter().find(holds) {
            Some(method) => Some(Challenged {
                challenge: select(ImsChallenge::TABLE, [method])?,
                answer: register("Protected")?,
                refusal: if method == "Aka" { Some(register("Resync")?) } else { None },
                wants_refusal: holds(&"Resync"),
            }),
            None => None,
        };
        let outcome = ["Emergency", if holds(&"Deregister") { "Deregister" } else { "Gruu" }];
        Ok(Self { challenged, first, accepted: select(ImsRegistered::TABLE, outcome.into_iter().filter(holds))? })
    }
}

/// The messages of the `reg` event, by how the UE has registered.
struct Subscription {
    subscribe: Case<'static>,
    accepted: Case<'static>,
    notify: Case<'static>,
    notified: Case<'static>,
}

impl Subscription {
    #[track_caller]
    fn new(registration: Option<Registration>) -> Result<Self, Error> {
        let Some(registration) = registration.filter(Registration::is_registered) else {
            return Err(Error::usage("the reg event needs a registration first"));
        };
        let (method, ports) = match (registration.security_mechanism(), registration.challenge()) {
            (Some(_), _) => ("Aka", None),
            (None, Some(_)) => ("Digest", Some("Unprotected")),
            (None, None) => ("Giba", Some("Unprotected")),
        };
        let gruu = registration.public_gruu().map(|_| "Gruu");
        Ok(Self {
            subscribe: select(ImsSubscribe::TABLE, [method].into_iter().chain(gruu))?,
            accepted: response("200", "Network", ports)?,
            notify: select(ImsNotify::TABLE, ports)?,
            notified: response("200", "Ue", ports)?,
        })
    }
}

#[track_caller]
fn response(status: &'static str, sender: &'static str, ports: Option<&'static str>) -> Result<Case<'static>, Error> {
    with(select(Response::TABLE, [sender].into_iter().chain(ports))?, "status", status)
}

#[track_caller]
fn with<'a>(mut case: Case<'a>, input: &str, text: &'a str) -> Result<Case<'a>, Error> {
    match case.set(input, text) {
        Ok(()) => Ok(case),
        Err(error) => Err(Error::usage(error)),
    }
}

#[track_caller]
fn select(table: &'static Table, conditions: impl IntoIterator<Item = &'static str>) -> Result<Case<'static>, Error> {
    match table.select(conditions) {
        Ok(case) => Ok(case),
        Err(error) => Err(Error::usage(error)),
    }
}

/// Every message of an exchange in its order, the sent ones too.
pub type Steps = Vec<Step>;
