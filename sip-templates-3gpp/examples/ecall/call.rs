//! The eCall, step by step.
//!
//! A step's sender builds the message from the template, and the other end checks it against the same template.

use std::net::IpAddr;
use std::time::SystemTime;

use sip_templates_3gpp::ecall::{EcallInvite, EcallOk};
use sip_templates_3gpp::ims::ImsBye;
use sip_templates_3gpp::msd::{Direction, Msd, Position, Propulsion, Timestamp};
use sip_templates_3gpp::rfc::Ack;
use sip_templates_3gpp::{MoEcallInfo, MtEcallInfo, Ok200, when};

use crate::Role::{Psap, Vehicle};
use crate::options::{Options, Trigger, Update};
use crate::shared::Unusable;
use crate::stage::Stage;

pub fn play(stage: &mut Stage, options: &Options) -> Result<(), Unusable> {
    let (offer, answer) = (sdp(stage.address(Vehicle).ip()), sdp(stage.address(Psap).ip()));
    let (first_msd, fresh_msd) = (crash_data(1, options.trigger)?, crash_data(2, options.trigger)?);
    let (invite, trigger) = match options.trigger {
        Trigger::Manual => (when!(EcallInvite: EmergencyImsSecurity, ManualEcall), MoEcallInfo::Manual),
        Trigger::Automatic => (when!(EcallInvite: EmergencyImsSecurity, AutomaticEcall), MoEcallInfo::Automatic),
    };
    let reply = if options.update == Update::Refusal { MoEcallInfo::CannotSend } else { MoEcallInfo::SendsMsd };

    // The vehicle calls with its crash data, and the PSAP acknowledges them.
    stage.request(Vehicle, invite.sdp(&offer).msd(&first_msd))?;
    stage.response(Psap, when!(EcallOk: SsImsSecurity, Emergency, MsdReceived).sdp(&answer))?;
    stage.request(Vehicle, when!(Ack: Ue))?;

    // The PSAP asks for fresh data.
    stage.request(Psap, when!(MtEcallInfo))?;
    stage.response(Vehicle, when!(Ok200: UeInDialogNotCancel))?;

    // The vehicle sends them, or says that it cannot.
    stage.request(Vehicle, MoEcallInfo::select(&[trigger, reply])?.msd(&fresh_msd))?;
    stage.response(Psap, when!(Ok200: FromSs))?;

    // The PSAP hangs up.
    stage.request(Psap, when!(ImsBye: Network))?;
    stage.response(Vehicle, when!(Ok200: UeInDialogNotCancel))
}

fn crash_data(message_id: u8, trigger: Trigger) -> Result<Msd, Unusable> {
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
