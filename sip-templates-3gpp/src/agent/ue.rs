//! The UE's side.

use std::net::SocketAddr;
use std::ops::Deref;
use std::string::ToString;
use std::vec;
use std::vec::Vec;

use sip_template::agent::{Agent, Error};
use sip_template::{Condition, Registration};

use super::profile::{Ims, Ports};
use super::{Exchange, Steps, Subscription, response, with};
use crate::Setup;
use crate::aka::SecurityAssociations;
use crate::ims::ImsRegister;

const LOWEST_SQN: &str = "000000000000";

/// Which REGISTER comes next.
#[derive(Clone, Copy)]
enum Stage {
    First,
    /// It refuses the challenge's sequence number.
    Refusal,
    /// It answers a challenge, and must not get another.
    Answer,
    /// It has the credentials of an earlier challenge, and may get a new one.
    Refresh,
}

/// An [`Agent`] that plays a phone or a vehicle, to test a network.
#[derive(Debug)]
pub struct Ue {
    agent: Agent,
    ports: Ports,
    pcscf: SocketAddr,
}

impl Ue {
    /// Gives `agent` the set-up and two protected ports, which are free ones unless the set-up names them.
    ///
    /// It registers the agent's URI at the P-CSCF's unprotected address, and that URI's host is the home domain.
    ///
    /// # Errors
    /// If a port cannot be opened.
    #[track_caller]
    pub fn new(agent: Agent, pcscf: impl Into<SocketAddr>, setup: &Setup<'_>) -> Result<Self, Error> {
        let (ports, pcscf) =
            (Ports::open(&agent, setup, ["ue_protected_client_port", "ue_protected_port"])?, pcscf.into());
        let profile = Ims { ports, uri: agent.uri().into(), pcscf: Some(pcscf) };
        Ok(Self { agent: agent.proxy(pcscf).setup(setup).profile(profile), ports, pcscf })
    }

    /// The address of its protected server port.
    pub fn protected_address(&self) -> SocketAddr {
        self.ports.server
    }

    /// Registers, registers again or deregisters, answers the challenge, and checks each response.
    ///
    /// The conditions are those of [`ImsRegister`], with one of `Aka`, `Giba` and `Digest`, and without `Protected`
    /// and `Unprotected`. Under `Resync` the UE starts anew, refuses the first challenge and tells `aka_sqn`.
    ///
    /// After a 423 it asks once more, for Min-Expires, and keeps to that time from then on.
    ///
    /// # Errors
    /// If the conditions contradict each other, or a step fails.
    #[track_caller]
    pub fn register(&self, conditions: &[Condition<ImsRegister<'static>>]) -> Result<Steps, Error> {
        let (Exchange { challenged, first, accepted }, call) = (Exchange::new(conditions)?, self.call());
        let wants_refusal = challenged.as_ref().is_some_and(|it| it.wants_refusal);
        let is_refresh = self.registration().is_some_and(|it| it.is_registered()) && !wants_refusal;
        let mut stage = if is_refresh && challenged.is_some() { Stage::Refresh } else { Stage::First };
        let is_removal = first.conditions().any(|(id, _)| id == "Deregister");
        let mut too_brief = Some(response("423", "Network", None)?).filter(|_| !is_removal);
        let mut steps = Steps::new();
        loop {
            let (register, answers) = match (&challenged, stage) {
                (None, _) => (first, vec![accepted]),
                // The challenge that is to be refused may well have a number below the UE's.
                (Some(it), Stage::First) if wants_refusal => (first, vec![with(it.challenge, "aka_sqn", LOWEST_SQN)?]),
                (Some(it), Stage::First) => (first, vec![it.challenge]),
                (Some(it), Stage::Refusal) => (it.refusal.unwrap_or(first), vec![it.challenge]),
                (Some(it), Stage::Refresh) => (it.answer, vec![accepted, it.challenge]),
                (Some(it), Stage::Answer) => (it.answer, vec![accepted]),
            };
            let seconds = self.registration().and_then(|it| it.min_expires()).map(|it| it.to_string());
            let register = match &seconds {
                Some(seconds) => with(register, "register_expiry", seconds)?,
                None => register,
            };
            let is_protected = matches!(stage, Stage::Refresh | Stage::Answer);
            steps.push(call.towards(if is_protected { self.protected_pcscf() } else { self.pcscf }).send(register)?);
            let response = call.one_of(&Vec::from_iter(answers.into_iter().chain(too_brief))[..])?;
            let status = response.status();
            steps.push(response);
            stage = match (status, stage) {
                (Some(401), Stage::First) if wants_refusal => Stage::Refusal,
                (Some(401), _) => Stage::Answer,
                (Some(423), _) => {
                    too_brief = None;
                    if is_protected { Stage::Refresh } else { stage }
                }
                _ => return Ok(steps),
            };
        }
    }

    /// Without a security agreement the P-CSCF has only its unprotected port.
    fn protected_pcscf(&self) -> SocketAddr {
        let port = |it: Registration| Some(SecurityAssociations::of(&it).ok()?.from_ue_client.destination_port);
        SocketAddr::new(self.pcscf.ip(), self.registration().and_then(port).unwrap_or(self.pcscf.port()))
    }

    /// Subscribes to the `reg` event, and checks and answers the first NOTIFY. Later ones arrive in these steps' call.
    ///
    /// # Errors
    /// If the UE is not registered, or a step fails.
    #[track_caller]
    pub fn subscribe(&self) -> Result<Steps, Error> {
        let Subscription { subscribe, accepted, notify, notified } = Subscription::new(self.registration())?;
        let call = self.call();
        Ok(vec![call.send(subscribe)?, call.expect(accepted)?, call.expect(notify)?, call.reply(notified)?])
    }

    /// The agent, to change its settings or to [`finish`](Agent::finish) it. It goes on as a UE.
    pub fn into_agent(self) -> Agent {
        self.agent
    }
}

impl Deref for Ue {
    type Target = Agent;

    fn deref(&self) -> &Agent {
        &self.agent
    }
}
