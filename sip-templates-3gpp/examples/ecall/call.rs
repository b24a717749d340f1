//! The eCall, step by step.
//!
//! Both ends run this one script: a step's sender builds the message from the template, and the other end checks
//! it against the same template.

use std::net::{IpAddr, SocketAddr};
use std::time::SystemTime;

use sip_templates_3gpp::ecall::{EcallInvite, EcallOk};
use sip_templates_3gpp::msd::{Direction, Msd, Position, Propulsion, Timestamp};
use sip_templates_3gpp::rfc::{Ack, Bye};
use sip_templates_3gpp::{MoEcallInfo, MtEcallInfo, Ok200, Setup, when};

use crate::Role::{Psap, Vehicle};
use crate::agent::Agent;
use crate::ladder::Ladder;
use crate::link::Link;
use crate::options::{Options, Trigger};
use crate::{Addresses, Role, Stop};

pub fn play(role: Role, link: &mut Link, options: &Options, ladder: &Ladder) -> Result<(), Stop> {
    let addresses = link.addresses(role);
    let contact = format!("sip:psap@{}", SocketAddr::new(addresses.psap.ip(), addresses.psap.port()));
    let setup = &setup(options, addresses, &contact)?;
    let mut agent = Agent::new(role, link, setup, options, ladder);
    let (offer, answer) = (sdp(addresses.vehicle.ip()), sdp(addresses.psap.ip()));
    let (first_msd, fresh_msd) = (crash_data(1, options.trigger)?, crash_data(2, options.trigger)?);

    let (invite, trigger) = match options.trigger {
        Trigger::Manual => (when!(EcallInvite: EmergencyImsSecurity, ManualEcall), MoEcallInfo::Manual),
        Trigger::Automatic => (when!(EcallInvite: EmergencyImsSecurity, AutomaticEcall), MoEcallInfo::Automatic),
    };
    let reply = if options.refuses_update { MoEcallInfo::CannotSend } else { MoEcallInfo::SendsMsd };
    let update = MoEcallInfo::select(&[trigger, reply])?;
    let accepted = when!(EcallOk: SsImsSecurity, Emergency, MsdReceived);
    let vehicle_ok = when!(Ok200: UeInDialogNotCancel);

    // The vehicle calls with its crash data, and the PSAP acknowledges them.
    agent.request(Vehicle, "A.2.1", &invite.setup(setup).sdp(&offer).msd(&first_msd))?;
    agent.response(Psap, "A.3.1", &accepted.setup(setup).sdp(&answer))?;
    agent.request(Vehicle, "RFC 3261", &when!(Ack: Ue).setup(setup))?;

    // The PSAP asks for fresh data.
    agent.request(Psap, "A.2.20", &when!(MtEcallInfo).setup(setup))?;
    agent.response(Vehicle, "A.3.1", &vehicle_ok.setup(setup))?;

    // The vehicle sends them, or says that it cannot.
    agent.request(Vehicle, "A.2.19", &update.setup(setup).msd(&fresh_msd))?;
    agent.response(Psap, "A.3.1", &when!(Ok200: FromSs).setup(setup))?;

    // The PSAP hangs up.
    agent.request(Psap, "RFC 3261", &when!(Bye: Network).setup(setup))?;
    agent.response(Vehicle, "A.3.1", &vehicle_ok.setup(setup))?;
    agent.finish()
}

/// What an emergency registration before the call would have settled.
const SAMPLE_REGISTRATION: [(&str, &str); 3] = [
    ("emergency_identity", "sip:vehicle@ims.example"),
    ("register_call_id", "registration-1"),
    ("security_server", "ipsec-3gpp;alg=hmac-sha-1-96;spi-c=1111;spi-s=2222;port-c=5065;port-s=5066"),
];

fn setup<'a>(options: &'a Options, addresses: Addresses, psap_contact: &'a str) -> Result<Setup<'a>, Stop> {
    let mut setup = Setup::new()
        .transport(options.transport)
        .ue_host(addresses.vehicle.ip())
        .ue_protected_port(addresses.vehicle.port())
        .pcscf_host(addresses.psap.ip())
        .pcscf_protected_port(addresses.psap.port())
        .callee_contact_uri(psap_contact)
        .access_info("3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=0010100010019B01");

    // A real vehicle must not pass a row because of a sample value.
    let is_real = SAMPLE_REGISTRATION.iter().any(|(name, _)| options.sets(name));
    let sample = SAMPLE_REGISTRATION.into_iter().filter(|_| !is_real);
    for (name, text) in sample.chain(options.inputs.iter().map(|(name, text)| (name.as_str(), text.as_str()))) {
        setup.set(name, text)?;
    }
    Ok(setup)
}

fn crash_data(message_id: u8, trigger: Trigger) -> Result<Msd, Stop> {
    let mut msd = Msd::new("WVWZZZ1KZ6W000042".parse()?, Position::from_degrees(48.1372, 11.5756)?);
    msd.message_id = message_id;
    msd.automatic = trigger == Trigger::Automatic;
    msd.propulsion = Propulsion::ELECTRIC;
    msd.timestamp = Timestamp::from_unix(SystemTime::UNIX_EPOCH.elapsed()?.as_secs().try_into()?);
    msd.direction = Some(Direction::from_degrees(270)?);
    msd.occupants = Some(2);
    Ok(msd)
}

/// No media flows, so the port is the discard port.
fn sdp(host: IpAddr) -> String {
    let address = format!("IN IP{} {host}", if host.is_ipv4() { 4 } else { 6 });
    format!("v=0\r\no=- 1 1 {address}\r\ns=-\r\nc={address}\r\nt=0 0\r\nm=audio 9 RTP/AVP 0\r\n")
}
