//! The command line.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::time::Duration;

use sip_templates_3gpp::{Setup, Transport};

use crate::Role;
use crate::fault::Fault;

pub const USAGE: &str = "\
Plays the eCall of TS 34.229-1 C.47 and checks every message that arrives.

usage: ecall [OPTIONS]                              both ends, on loopback
       ecall --role vehicle --peer ADDR [OPTIONS]   the vehicle, calling your PSAP
       ecall --role psap [--listen ADDR] [OPTIONS]  the PSAP, taking one call from your vehicle

The call
  --trigger automatic|manual  who started it (default: automatic)
  --update msd|refusal        the vehicle's answer when asked for fresh data (default: msd)
  --fault KIND                spoil a message and show the report
      in the INVITE:            wrong-urn, cut-msd, dangling-cid, unclosed-multipart
      in the PSAP's 200 OK:     ill-formed-xml, wrong-ack-ref
  --set NAME=VALUE            an input of the set-up, such as callee_contact_uri; may be repeated.
                              Set any of emergency_identity, security_server and register_call_id,
                              and the sample values of all three are dropped

The network; ADDR is 127.0.0.1:5060 or [::1]:5060, and port 0 is a free one
  --role both|vehicle|psap    which end to play (default: both)
  --transport udp|tcp         (default: udp)
  --listen ADDR               our own address, or with both ends the PSAP's (default: loopback, a
                              free port). A vehicle over TCP has that of its connection
  --peer ADDR                 the other end's address. A PSAP's default is where the call comes from
  --timeout SECONDS           how long to wait for each message (default: 32)

Output
  --verbose                   print each message in full
  --help                      print this

Exit status: 0 pass, 1 fail, 3 inconclusive, 2 a bad option, a time-out or a network error.";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Trigger {
    Automatic,
    Manual,
}

/// Which ends to play, and where.
#[derive(Clone, Copy)]
pub enum Mode {
    Both { psap: SocketAddr },
    Vehicle { local: SocketAddr, psap: SocketAddr },
    Psap { local: SocketAddr, vehicle: Option<SocketAddr> },
}

impl Mode {
    pub fn lone_role(self) -> Option<Role> {
        match self {
            Self::Both { .. } => None,
            Self::Vehicle { .. } => Some(Role::Vehicle),
            Self::Psap { .. } => Some(Role::Psap),
        }
    }
}

#[derive(Clone)]
pub struct Options {
    pub mode: Mode,
    pub transport: Transport,
    pub timeout: Duration,
    pub trigger: Trigger,
    pub refuses_update: bool,
    pub fault: Option<Fault>,
    pub inputs: Vec<(String, String)>,
    pub is_verbose: bool,
}

const FLAGS_WITH_VALUES: [&str; 9] =
    ["--trigger", "--update", "--fault", "--set", "--role", "--transport", "--listen", "--peer", "--timeout"];

impl Options {
    /// `None` if help was asked for.
    pub fn from_command_line() -> Result<Option<Self>, String> {
        let (mut flags, mut is_verbose) = (Flags(Vec::new()), false);
        let mut arguments = std::env::args_os()
            .skip(1)
            .map(|it| it.into_string().map_err(|it| format!("{} is not UTF-8", it.display())));
        while let Some(argument) = arguments.next().transpose()? {
            let (name, joined) = argument.split_once('=').map_or((&*argument, None), |(name, it)| (name, Some(it)));
            match (argument.as_str(), FLAGS_WITH_VALUES.into_iter().find(|&flag| flag == name)) {
                ("--help" | "-h", _) => return Ok(None),
                ("--verbose", _) => is_verbose = true,
                (_, None) => return Err(format!("there is no option {name}; --help lists them")),
                (_, Some(flag)) => {
                    let value = joined.map(|value| Ok(value.into())).or_else(|| arguments.next());
                    flags.0.push((flag, value.ok_or(format!("{flag} needs a value"))??));
                }
            }
        }

        let transports = [("udp", Transport::Udp), ("tcp", Transport::Tcp)];
        let triggers = [("automatic", Trigger::Automatic), ("manual", Trigger::Manual)];
        let transport = flags.choice("--transport", &transports)?.unwrap_or(Transport::Udp);
        let options = Self {
            mode: mode(&flags, transport)?,
            transport,
            timeout: flags.only("--timeout")?.map_or(Ok(Duration::from_secs(32)), seconds)?,
            trigger: flags.choice("--trigger", &triggers)?.unwrap_or(Trigger::Automatic),
            refuses_update: flags.choice("--update", &[("msd", false), ("refusal", true)])?.unwrap_or(false),
            fault: flags.choice("--fault", &Fault::NAMED)?,
            inputs: flags.all("--set").map(input).collect::<Result<_, _>>()?,
            is_verbose,
        };
        match (options.fault.map(Fault::sender), options.mode.lone_role()) {
            (Some(sender), Some(role)) if sender != role => {
                Err(format!("that --fault is the {sender}'s, and --role plays only the {role}"))
            }
            _ => Ok(Some(options)),
        }
    }

    /// Whether `--set` gave this input, however its name was spelt.
    pub fn sets(&self, input: &str) -> bool {
        let letters = |name: &str| name.replace(['_', '-', ' '], "").to_lowercase();
        self.inputs.iter().any(|(name, _)| letters(name) == letters(input))
    }
}

fn mode(flags: &Flags, transport: Transport) -> Result<Mode, String> {
    let roles = [("both", None), ("vehicle", Some(Role::Vehicle)), ("psap", Some(Role::Psap))];
    let (listen, peer) = (flags.address("--listen")?, flags.address("--peer")?);
    let loopback: IpAddr =
        if peer.is_some_and(|peer| peer.is_ipv6()) { Ipv6Addr::LOCALHOST.into() } else { Ipv4Addr::LOCALHOST.into() };
    let local = listen.unwrap_or(SocketAddr::new(loopback, 0));
    let refuse = |why: &str| Err(why.into());
    match (flags.choice("--role", &roles)?.flatten(), peer) {
        (None, None) => Ok(Mode::Both { psap: local }),
        (None, Some(_)) => refuse("--peer needs --role vehicle or --role psap"),
        (Some(Role::Vehicle), None) => refuse("--role vehicle needs --peer, the PSAP's address"),
        (_, Some(peer)) if peer.port() == 0 => refuse("--peer needs a port other than 0"),
        (Some(Role::Vehicle), Some(psap)) if transport == Transport::Tcp => match listen {
            Some(_) => refuse("a vehicle over TCP has the address of its connection, so it takes no --listen"),
            None => Ok(Mode::Vehicle { local, psap }),
        },
        (_, Some(peer)) if peer.is_ipv4() != local.is_ipv4() => refuse("--listen and --peer mix IPv4 and IPv6"),
        (_, Some(peer)) if local.ip().is_loopback() && !peer.ip().is_loopback() => {
            refuse("--peer is not on loopback, so --listen must give an address that it can reach")
        }
        (Some(Role::Vehicle), Some(psap)) => Ok(Mode::Vehicle { local, psap }),
        (Some(Role::Psap), vehicle) => Ok(Mode::Psap { local, vehicle }),
    }
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().filter(|seconds| (0.001..=86_400.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or(format!("--timeout takes 0.001 to 86400 seconds, not `{text}`"))
}

fn input(setting: &str) -> Result<(String, String), String> {
    let (name, text) = setting.split_once('=').ok_or("--set takes NAME=VALUE")?;
    Setup::new().set(name, text).map_err(|error| format!("--set: {error}"))?;
    Ok((name.into(), text.into()))
}

/// Each flag with its value, in the order given.
struct Flags(Vec<(&'static str, String)>);

impl Flags {
    fn all(&self, flag: &'static str) -> impl Iterator<Item = &str> {
        self.0.iter().filter(move |(name, _)| *name == flag).map(|(_, value)| value.as_str())
    }

    fn only(&self, flag: &'static str) -> Result<Option<&str>, String> {
        if self.all(flag).count() > 1 { Err(format!("{flag} is given twice")) } else { Ok(self.all(flag).next()) }
    }

    fn choice<T: Copy>(&self, flag: &'static str, choices: &[(&str, T)]) -> Result<Option<T>, String> {
        let Some(value) = self.only(flag)? else { return Ok(None) };
        let names: Vec<_> = choices.iter().map(|(name, _)| *name).collect();
        let chosen = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(value));
        chosen.map(|(_, it)| Some(*it)).ok_or(format!("{flag} takes one of {}, not `{value}`", names.join(", ")))
    }

    fn address(&self, flag: &'static str) -> Result<Option<SocketAddr>, String> {
        let Some(value) = self.only(flag)? else { return Ok(None) };
        match value.parse::<SocketAddr>() {
            Ok(address) if !address.ip().is_unspecified() => Ok(Some(address)),
            Ok(_) => Err(format!("{flag} goes into the messages, so it takes one particular address, not {value}")),
            Err(_) => {
                Err(format!("{flag} takes an address and a port, as 127.0.0.1:5060 or [::1]:5060, not `{value}`"))
            }
        }
    }
}
