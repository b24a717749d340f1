//! The UE's side.

use std::net::SocketAddr;
use std::ops::Deref;
use std::vec;

use sip_template::agent::{Agent, Error};
use sip_template::{Condition, Registration};

use super::profile::{Ims, Ports};
use super::{Exchange, Steps, Subscription};
use crate::Setup;
use crate::aka::SecurityAssociations;
use crate::ims::ImsRegister;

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
    /// and `Unprotected`.
    ///
    /// # Errors
    /// If the conditions contradict each other, or a step fails.
    #[track_caller]
    pub fn register(&self, conditions: &[Condition<ImsRegister<'static>>]) -> Result<Steps, Error> {
        let (Exchange { challenged, first, accepted }, call) = (Exchange::new(conditions)?, self.call());
        let Some(challenged) = challenged else {
            return Ok(vec![call.towards(self.pcscf).send(first)?, call.expect(accepted)?]);
        };
        let mut steps = if self.registration().is_some_and(|it| it.is_registered()) {
            let refresh = call.towards(self.protected_pcscf()).send(challenged.answer)?;
            let response = call.one_of([accepted, challenged.challenge])?;
            if response.status() == Some(200) {
                return Ok(vec![refresh, response]);
            }
            vec![refresh, response]
        } else {
            vec![call.towards(self.pcscf).send(first)?, call.expect(challenged.challenge)?]
        };
        steps.extend([call.towards(self.protected_pcscf()).send(challenged.answer)?, call.expect(accepted)?]);
        Ok(steps)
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
