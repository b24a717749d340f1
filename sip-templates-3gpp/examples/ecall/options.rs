//! The command line.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::path::PathBuf;
use std::time::Duration;

use sip_templates_3gpp::sip_template::SetupError;
use sip_templates_3gpp::{Setup, Transport};

use crate::fault::Fault;
use crate::{Role, shared};

const USAGE: &str = "\
ecall [OPTIONS]                              both ends on loopback, with registration
       ecall --role vehicle --peer ADDR [OPTIONS]   the vehicle, calling your PSAP
       ecall --role psap [--listen ADDR] [OPTIONS]  the PSAP, taking one call from your vehicle";
const EXIT_STATUSES: &str =
    "Exit status: 0 pass, 1 fail, 3 inconclusive, 2 a bad option, a time-out or a network error.";

const TRIGGERS: [(&str, Trigger); 2] = [("automatic", Trigger::Automatic), ("manual", Trigger::Manual)];
const UPDATES: [(&str, Update); 2] = [("msd", Update::Msd), ("refusal", Update::Refusal)];
const ROLES: [(&str, Played); 3] =
    [("both", Played::Both), ("vehicle", Played::Only(Role::Vehicle)), ("psap", Played::Only(Role::Psap))];
const TRANSPORTS: [(&str, Transport); 2] = [("udp", Transport::Udp), ("tcp", Transport::Tcp)];

/// Plays the eCall of TS 34.229-1 C.47 and checks every message that arrives.
/// ADDR is 127.0.0.1:5060 or [::1]:5060, and port 0 is a free one.
#[derive(clap::Parser)]
#[command(name = "ecall", override_usage = USAGE, help_template = shared::HELP, after_help = EXIT_STATUSES)]
#[command(verbatim_doc_comment, next_line_help = true)]
pub struct Options {
    /// Who started the call
    #[arg(long, value_name = "automatic|manual", default_value = "automatic", value_parser = choice("--trigger", &TRIGGERS))]
    pub trigger: Trigger,

    /// The vehicle's answer when asked for fresh data
    #[arg(long, value_name = "msd|refusal", default_value = "msd", value_parser = choice("--update", &UPDATES))]
    pub update: Update,

    /// Spoil a message and show the report
    ///   in the INVITE:         wrong-urn, cut-msd, dangling-cid, unclosed-multipart
    ///   in the PSAP's 200 OK:  ill-formed-xml, wrong-ack-ref
    #[arg(long, value_name = "KIND", value_parser = choice("--fault", &Fault::NAMED), verbatim_doc_comment)]
    pub fault: Option<Fault>,

    /// An input of the set-up, such as callee_contact_uri; may be repeated. An end that plays
    /// alone has sample values for emergency_identity, security_server and register_call_id.
    /// Set any of them, and all three samples are dropped
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = input, verbatim_doc_comment)]
    inputs: Vec<(String, String)>,

    /// Which end to play
    #[arg(long, value_name = "both|vehicle|psap", default_value = "both", value_parser = choice("--role", &ROLES))]
    role: Played,

    /// What the messages travel on
    #[arg(long, value_name = "udp|tcp", default_value = "udp", value_parser = choice("--transport", &TRANSPORTS))]
    pub transport: Transport,

    /// Our own address, or with both ends the PSAP's (default: loopback, a free port).
    /// A vehicle over TCP has that of its connection
    #[arg(long, value_name = "ADDR", value_parser = |text: &str| address("--listen", text), verbatim_doc_comment)]
    listen: Option<SocketAddr>,

    /// The other end's address. A PSAP's default is where the call comes from
    #[arg(long, value_name = "ADDR", value_parser = |text: &str| address("--peer", text))]
    peer: Option<SocketAddr>,

    /// How long to wait for each message
    #[arg(long, value_name = "SECONDS", default_value = "32", value_parser = seconds, allow_negative_numbers = true)]
    pub timeout: Duration,

    /// Save the messages as a pcapng file, however the call ends
    #[arg(long, value_name = "OUT")]
    pub pcap: Option<PathBuf>,

    /// Write the ladder as a web page, however the call ends
    #[arg(long, value_name = "OUT")]
    pub html: Option<PathBuf>,

    /// Print each message in full
    #[arg(long, overrides_with = "verbose")]
    pub verbose: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Trigger {
    Automatic,
    Manual,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Update {
    Msd,
    Refusal,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Played {
    Both,
    Only(Role),
}

/// Which ends to play, and where.
#[derive(Clone, Copy)]
pub enum Mode {
    Both { psap: SocketAddr },
    Vehicle { local: SocketAddr, psap: SocketAddr },
    Psap { local: SocketAddr, vehicle: Option<SocketAddr> },
}

impl Options {
    pub fn mode(&self) -> Result<Mode, String> {
        let (listen, peer) = (self.listen, self.peer);
        let loopback: IpAddr = if peer.is_some_and(|peer| peer.is_ipv6()) {
            Ipv6Addr::LOCALHOST.into()
        } else {
            Ipv4Addr::LOCALHOST.into()
        };
        let local = listen.unwrap_or(SocketAddr::new(loopback, 0));
        let refuse = |why: &str| Err(why.into());
        if let (Some(sender), Played::Only(role)) = (self.fault.map(Fault::sender), self.role)
            && sender != role
        {
            return Err(format!("that --fault is the {sender}'s, and --role plays only the {role}"));
        }
        match (self.role, peer) {
            (Played::Both, None) => Ok(Mode::Both { psap: local }),
            (Played::Both, Some(_)) => refuse("--peer needs --role vehicle or --role psap"),
            (Played::Only(Role::Vehicle), None) => refuse("--role vehicle needs --peer, the PSAP's address"),
            (_, Some(peer)) if peer.port() == 0 => refuse("--peer needs a port other than 0"),
            (Played::Only(Role::Vehicle), Some(psap)) if self.transport == Transport::Tcp => match listen {
                Some(_) => refuse("a vehicle over TCP has the address of its connection, so it takes no --listen"),
                None => Ok(Mode::Vehicle { local, psap }),
            },
            (_, Some(peer)) if peer.is_ipv4() != local.is_ipv4() => refuse("--listen and --peer mix IPv4 and IPv6"),
            (_, Some(peer)) if local.ip().is_loopback() && !peer.ip().is_loopback() => {
                refuse("--peer is not on loopback, so --listen must give an address that it can reach")
            }
            (Played::Only(Role::Vehicle), Some(psap)) => Ok(Mode::Vehicle { local, psap }),
            (Played::Only(Role::Psap), vehicle) => Ok(Mode::Psap { local, vehicle }),
        }
    }

    /// `base` with the samples, and over them what `--set` gives.
    pub fn setup<'a>(&'a self, base: Setup<'a>, samples: &[(&'a str, &'a str)]) -> Result<Setup<'a>, SetupError> {
        let mut setup = base.access_info("3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=0010100010019B01");
        let given = self.inputs.iter().map(|(name, text)| (name.as_str(), text.as_str()));
        samples.iter().copied().chain(given).try_for_each(|(name, text)| setup.set(name, text)).map(|()| setup)
    }

    /// Whether `--set` gave this input, however its name was spelt.
    pub fn sets(&self, input: &str) -> bool {
        let letters = |name: &str| name.replace(['_', '-', ' '], "").to_lowercase();
        self.inputs.iter().any(|(name, _)| letters(name) == letters(input))
    }
}

fn choice<T: Copy>(flag: &'static str, choices: &'static [(&str, T)]) -> impl Fn(&str) -> Result<T, String> + Clone {
    move |value| {
        let names: Vec<_> = choices.iter().map(|(name, _)| *name).collect();
        let chosen = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(value));
        chosen.map(|(_, it)| *it).ok_or(format!("{flag} takes one of {}, not `{value}`", names.join(", ")))
    }
}

fn address(flag: &str, value: &str) -> Result<SocketAddr, String> {
    match value.parse::<SocketAddr>() {
        Ok(address) if !address.ip().is_unspecified() => Ok(address),
        Ok(_) => Err(format!("{flag} goes into the messages, so it takes one particular address, not {value}")),
        Err(_) => Err(format!("{flag} takes an address and a port, as 127.0.0.1:5060 or [::1]:5060, not `{value}`")),
    }
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().filter(|seconds| (0.001..=86_400.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or(format!("--timeout takes 0.001 to 86400 seconds, not `{text}`"))
}

fn input(setting: &str) -> Result<(String, String), String> {
    let (name, text) = shared::setting(setting)?;
    Setup::new().set(&name, &text).map_err(|error| format!("--set: {error}"))?;
    Ok((name, text))
}
