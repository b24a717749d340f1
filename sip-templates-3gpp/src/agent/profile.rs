//! How an agent's addresses and its registration become the inputs of [`Setup`].

use std::format;
use std::net::SocketAddr;
use std::string::String;

use sha2::{Digest, Sha256};
use sip_template::agent::{Agent, Defaults, Error, Profile, Situation};
use sip_template::{Registration, Table, Uri};

use crate::Setup;
use crate::aka::SecurityAssociations;

/// The step of SQN between two challenges, which leaves a USIM's five index bits alone.
const SQN_STEP: u64 = 32;

/// One side's ports.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ports {
    pub unprotected: SocketAddr,
    pub client: SocketAddr,
    pub server: SocketAddr,
}

impl Ports {
    /// Opens the two protected ports: those that the set-up has under these names, or else free ones.
    #[track_caller]
    pub fn open(agent: &Agent, setup: &Setup<'_>, names: [&str; 2]) -> Result<Self, Error> {
        let (unprotected, mut given) = (agent.address(), Defaults::default());
        given.extend(setup);
        let [client, server] = names.map(|name| SocketAddr::new(unprotected.ip(), given.port(name).unwrap_or(0)));
        let client = if client == unprotected { client } else { agent.listen(agent.transport(), client)? };
        let server =
            if [unprotected, client].contains(&server) { server } else { agent.listen(agent.transport(), server)? };
        Ok(Self { unprotected, client, server })
    }
}

pub(super) struct Ims {
    pub ports: Ports,
    /// The agent's URI.
    pub uri: String,
    /// The P-CSCF's unprotected port, if this side is the UE.
    pub pcscf: Option<SocketAddr>,
}

impl Profile for Ims {
    fn fill(&self, table: &'static Table, situation: &Situation<'_>, inputs: &mut Defaults) {
        let registration = situation.registration;
        if !table.has_input("ue_host") {
            // A plain template must name the port that the peer may send to.
            if situation.is_sending && situation.local == self.ports.client {
                inputs.set("port", self.ports.server.port());
                inputs.remove("contact");
            }
            return;
        }
        // The tables derive these from `Setup`.
        ["host", "port", "from", "contact", "route", "username"].into_iter().for_each(|name| inputs.remove(name));
        if let Some(domain) = Uri::parse(&self.uri).ok().and_then(|uri| uri.host()) {
            inputs.set("home_domain", domain);
        }
        match self.pcscf {
            Some(pcscf) => self.fill_ue(pcscf, inputs),
            None => self.fill_pcscf(situation, inputs),
        }
        if let Some(registration) = registration {
            inputs.extend(&Setup::new().registration(registration));
        }
        // A peer's messages must not teach the agent its own addresses.
        let (Ports { unprotected, client, server }, own) = (self.ports, Setup::new());
        let [spi_c, spi_s] = [client, server].map(|port| 0x1_0000 + u32::from(port.port()));
        inputs.extend(&match self.pcscf {
            Some(_) => own
                .ue_host(unprotected.ip())
                .ue_unprotected_port(unprotected.port())
                .ue_protected_client_port(client.port())
                .ue_protected_port(server.port())
                .ue_spi_c(spi_c)
                .ue_spi_s(spi_s),
            None => own
                .pcscf_host(unprotected.ip())
                .pcscf_unprotected_port(unprotected.port())
                .pcscf_protected_client_port(client.port())
                .pcscf_protected_port(server.port())
                .pcscf_spi_c(spi_c)
                .pcscf_spi_s(spi_s),
        });
    }

    fn source_port(&self, situation: &Situation<'_>) -> Option<u16> {
        let (all, destination) = (SecurityAssociations::of(situation.registration?).ok()?, situation.remote?.port());
        let outgoing = match self.pcscf {
            Some(_) => [all.from_ue_client, all.from_ue_server],
            None => [all.to_ue_server, all.to_ue_client],
        };
        // A peer may name one port for all, and then a response leaves from where its request has arrived.
        let fitting = outgoing.into_iter().filter(|it| it.destination_port == destination).map(|it| it.source_port);
        fitting.min_by_key(|port| *port != situation.local.port())
    }
}

impl Ims {
    fn fill_ue(&self, pcscf: SocketAddr, inputs: &mut Defaults) {
        inputs.extend(&Setup::new().pcscf_host(pcscf.ip()).pcscf_unprotected_port(pcscf.port()));
        inputs.extend(&Setup::new().register_identity(&self.uri));
    }

    fn fill_pcscf(&self, situation: &Situation<'_>, inputs: &mut Defaults) {
        if let Some(ue) = situation.remote {
            inputs.set("ue_host", ue.ip());
        }
        if let Some(registration) = situation.registration.filter(|_| situation.is_sending) {
            let contact = format!("sip:{}", self.ports.server);
            let identity = registration.address_of_record().map(|identity| identity.as_str());
            inputs.extend(&Setup::new().public_identities(identity).callee_contact_uri(&contact));
            fill_challenge(registration, inputs);
        }
    }
}

/// RAND follows from the REGISTER, so that a seed decides it. That makes it new each time, but no secret.
fn fill_challenge(registration: &Registration, inputs: &mut Defaults) {
    let rand = Sha256::digest(registration.request());
    let sqn = (u64::from(registration.next_cseq()) * SQN_STEP).to_be_bytes();
    inputs.extend(&Setup::new().aka_rand(&rand[..16]).aka_sqn(&sqn[2..]));
}
