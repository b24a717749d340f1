//! The network's side.

use std::net::SocketAddr;
use std::ops::Deref;
use std::vec;

use sip_template::Condition;
use sip_template::agent::{Agent, Call, Error, ErrorKind, Step};

use super::profile::{Ims, Ports};
use super::{Exchange, Steps, Subscription};
use crate::Setup;
use crate::ims::ImsRegister;

/// An [`Agent`] that plays the P-CSCF and the network behind it, to test a phone or a vehicle.
#[derive(Debug)]
pub struct Pcscf {
    agent: Agent,
    ports: Ports,
}

impl Pcscf {
    /// Gives `agent` the set-up and two protected ports, which are free ones unless the set-up names them.
    ///
    /// The agent's port is the unprotected one, and the host of its URI is the home domain. Unless the set-up says
    /// otherwise, the UE gets the identity that it registers, and each challenge has a new RAND and an SQN that grows
    /// with the REGISTER's CSeq.
    ///
    /// # Errors
    /// If a port cannot be opened.
    #[track_caller]
    pub fn new(agent: Agent, setup: &Setup<'_>) -> Result<Self, Error> {
        let ports = Ports::open(&agent, setup, ["pcscf_protected_client_port", "pcscf_protected_port"])?;
        let profile = Ims { ports, uri: agent.uri().into(), pcscf: None };
        Ok(Self { agent: agent.setup(setup).profile(profile), ports })
    }

    /// The address of its protected server port.
    pub fn protected_address(&self) -> SocketAddr {
        self.ports.server
    }

    /// Waits for a registration, a re-registration or a deregistration, challenges a UE that has no valid credentials
    /// yet, and checks each REGISTER. An answer to the challenge that fails gets a 403.
    ///
    /// A UE may refuse the first AKA challenge with AUTS, as a SIM that has been in use does, and under `Resync` it must.
    /// It then gets a challenge with a sequence number above its own.
    ///
    /// The conditions are those of [`Ue::register`](super::Ue::register).
    ///
    /// # Errors
    /// If the conditions contradict each other, or a step fails.
    #[track_caller]
    pub fn accept_registration(&self, conditions: &[Condition<ImsRegister<'static>>]) -> Result<Steps, Error> {
        let (Exchange { challenged, first, accepted }, call) = (Exchange::new(conditions)?, self.call());
        let Some(challenged) = challenged else { return Ok(vec![call.expect(first)?, call.reply(accepted)?]) };
        // The port, and under SIP Digest the credentials, say which REGISTER this must be.
        let is_aka = challenged.refusal.is_some();
        let is_refresh = self.registration().is_some_and(|it| it.is_registered()) && !challenged.wants_refusal && {
            let next = call.peek()?;
            if is_aka { next.local() == self.ports.server } else { has_parameter(&next, "response") }
        };
        let (mut steps, mut call) = match is_refresh {
            true => (vec![], call),
            // A new call lets the table, and no time-out, tell that the answer has another Call-ID.
            false => (vec![call.expect(first)?, call.reply(challenged.challenge)?], self.call()),
        };
        if let Some(refusal) = challenged.refusal.filter(|_| !is_refresh)
            && (challenged.wants_refusal || has_parameter(&call.peek()?, "auts"))
        {
            steps.push(call.expect(refusal).inspect_err(|error| refuse(&call, error))?);
            steps.push(call.reply(challenged.challenge)?);
            call = self.call();
        }
        let port = if is_aka { self.ports.server } else { self.ports.unprotected };
        let answer = call.on(port).expect(challenged.answer).inspect_err(|error| refuse(&call, error))?;
        steps.extend([answer, call.reply(accepted)?]);
        Ok(steps)
    }

    /// Waits for the UE's SUBSCRIBE to the `reg` event, accepts it and sends the first NOTIFY. After a security
    /// agreement it must arrive at the protected server port.
    ///
    /// # Errors
    /// If no UE is registered, or a step fails.
    #[track_caller]
    pub fn accept_subscription(&self) -> Result<Steps, Error> {
        let Subscription { subscribe, accepted, notify, notified } = Subscription::new(self.registration())?;
        let (call, is_secured) = (self.call(), self.registration().is_some_and(|it| it.security_mechanism().is_some()));
        let arrival = if is_secured { call.on(self.ports.server) } else { call.clone() };
        Ok(vec![arrival.expect(subscribe)?, call.reply(accepted)?, call.send(notify)?, call.expect(notified)?])
    }

    /// The agent, to change its settings or to [`finish`](Agent::finish) it. It goes on as a P-CSCF.
    pub fn into_agent(self) -> Agent {
        self.agent
    }
}

/// Whether the credentials have a value for this parameter.
fn has_parameter(register: &Step, name: &str) -> bool {
    let value = || register.message().ok()?.values("Authorization").next()?.ok()?.param(name);
    value().is_some_and(|value| !value.as_bytes().is_empty())
}

/// The REGISTER may be too broken to be answered, and its own fault is the one to tell.
fn refuse(call: &Call, error: &Error) {
    if error.kind() == ErrorKind::Failed {
        let _ = call.reply(403);
    }
}

impl Deref for Pcscf {
    type Target = Agent;

    fn deref(&self) -> &Agent {
        &self.agent
    }
}
