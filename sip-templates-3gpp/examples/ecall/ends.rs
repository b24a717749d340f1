//! The agents that play the vehicle and the PSAP, up to the start of the call.

use std::net::{SocketAddr, TcpStream};
use std::time::Duration;

use sip_templates_3gpp::agent::{Agent, Call, Connection, ErrorKind, Network, Pcscf, Ue};
use sip_templates_3gpp::ims::ImsRegister;
use sip_templates_3gpp::{Setup, Transport};

use crate::options::{Mode, Options};
use crate::result::Tally;
use crate::shared::{self, Unusable};
use crate::stage::Stage;
use crate::{Role, call};

const VEHICLE: &str = "sip:vehicle@ims.example";
const PSAP: &str = "sip:psap@ims.example";

/// What both ends know of the vehicle before it registers.
const SAMPLE_SUBSCRIPTION: [(&str, &str); 4] = [
    ("private_identity", "vehicle@ims.example"),
    ("imei", "35209900-176148-0"),
    ("aka_k", "000102030405060708090a0b0c0d0e0f"),
    ("aka_opc", "101112131415161718191a1b1c1d1e1f"),
];

/// What an emergency registration would have settled, for an end that plays alone.
const SAMPLE_REGISTRATION: [(&str, &str); 3] = [
    ("emergency_identity", VEHICLE),
    ("register_call_id", "registration-1"),
    ("security_server", "ipsec-3gpp;alg=hmac-sha-1-96;spi-c=1111;spi-s=2222;port-c=5065;port-s=5066"),
];

pub struct Ends<'a> {
    pub options: &'a Options,
    pub network: &'a Network,
    /// They outlive the call, so that it is hung up and its ladder is whole however it ends.
    pub agents: Vec<Agent>,
    pub tally: &'a mut Tally,
}

impl Ends<'_> {
    pub fn play(&mut self, mode: Mode) -> Result<(), Unusable> {
        match mode {
            Mode::Both { psap } => self.play_both(psap),
            Mode::Vehicle { local, psap } => {
                let agent = self.connect(local, psap)?;
                let (call, addresses) = (agent.call().towards(psap), [agent.address(), psap]);
                self.play_alone(Role::Vehicle, agent, call, addresses)
            }
            Mode::Psap { local, vehicle } => {
                let agent = self.bind(PSAP, local)?;
                let (call, psap, transport) = (agent.call(), agent.address(), self.options.transport);
                shared::print(format_args!("The PSAP listens over {transport} on {psap}\n"))?;
                let source = match call.peek() {
                    Err(error) if error.kind() == ErrorKind::TimedOut => {
                        return Err(
                            format!("timed out: no vehicle called {psap} within {:?}", self.options.timeout).into()
                        );
                    }
                    first => first?.remote(),
                };
                let vehicle = vehicle.unwrap_or(source);
                let call = call.towards(if transport == Transport::Udp { vehicle } else { source });
                self.play_alone(Role::Psap, agent, call, [vehicle, psap])
            }
        }
    }

    fn play_both(&mut self, local: SocketAddr) -> Result<(), Unusable> {
        let setup = self.options.setup(Setup::new(), &SAMPLE_SUBSCRIPTION)?;
        let psap = Pcscf::new(self.bind(PSAP, local)?, &setup)?;
        let vehicle = Ue::new(self.bind(VEHICLE, (local.ip(), 0).into())?, psap.address(), &setup)?;
        let how = &[ImsRegister::Aka, ImsRegister::Emergency];
        let registered = self.network.together(|| vehicle.register(how), || psap.accept_registration(how));

        let addresses = [vehicle.protected_address(), psap.protected_address()];
        let calls = [Some(vehicle.call().towards(addresses[1])), Some(psap.call().towards(addresses[0]))];
        let contact = format!("sip:psap@{}", addresses[1]);
        let setup = self.options.setup(Setup::new().callee_contact_uri(&contact), &[])?;
        self.agents.extend([vehicle.into_agent().setup(&setup), psap.into_agent().setup(&setup)]);
        let (sent, taken) = registered?;
        sent.iter().chain(&taken).for_each(|step| self.tally.count(step));
        self.play_call(calls, addresses, setup)
    }

    fn play_alone(&mut self, role: Role, agent: Agent, call: Call, addresses: [SocketAddr; 2]) -> Result<(), Unusable> {
        let ([vehicle, psap], options) = (addresses, self.options);
        let contact = format!("sip:psap@{}", SocketAddr::new(psap.ip(), psap.port()));
        let setup = Setup::new()
            .transport(options.transport)
            .ue_host(vehicle.ip())
            .ue_protected_port(vehicle.port())
            .pcscf_host(psap.ip())
            .pcscf_protected_port(psap.port())
            .callee_contact_uri(&contact);
        // A real vehicle must not pass a row because of a sample value.
        let is_real = SAMPLE_REGISTRATION.iter().any(|(name, _)| options.sets(name));
        let setup = options.setup(setup, if is_real { &[] } else { &SAMPLE_REGISTRATION })?;
        self.agents.push(agent.setup(&setup));
        self.play_call([Role::Vehicle, Role::Psap].map(|end| (end == role).then(|| call.clone())), addresses, setup)
    }

    fn play_call(
        &mut self,
        calls: [Option<Call>; 2],
        addresses: [SocketAddr; 2],
        setup: Setup<'_>,
    ) -> Result<(), Unusable> {
        let (fault, tally) = (self.options.fault, &mut *self.tally);
        call::play(&mut Stage { calls, addresses, setup, fault, tally, latest_request: None }, self.options)
    }

    fn bind(&self, uri: &str, local: SocketAddr) -> Result<Agent, Unusable> {
        Ok(self.configure(self.network.bind(uri, self.options.transport, local)?))
    }

    /// A vehicle over TCP has the address of its connection, so that the PSAP can tell its port.
    fn connect(&self, local: SocketAddr, psap: SocketAddr) -> Result<Agent, Unusable> {
        if self.options.transport == Transport::Udp {
            return self.bind(VEHICLE, local);
        }
        let stream = TcpStream::connect_timeout(&psap, self.options.timeout);
        let stream = stream.map_err(|error| format!("cannot connect to {psap}: {error}"))?;
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(Duration::from_millis(2)))?;
        stream.set_write_timeout(Some(self.options.timeout))?;
        let local = stream.local_addr()?;
        Ok(self.configure(self.network.over(VEHICLE, Connection::opened(stream, Transport::Tcp, local, psap))?))
    }

    fn configure(&self, agent: Agent) -> Agent {
        agent.timeout(self.options.timeout).accept_inconclusive()
    }
}
