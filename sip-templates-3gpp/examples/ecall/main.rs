//! A vehicle and a PSAP play the eCall of TS 34.229-1 C.47, each checking all that it receives.
//!
//! The call itself is in `call.rs`. Run it with `--help` for its options.

mod agent;
mod call;
mod fault;
mod ladder;
mod link;
mod options;
mod summary;
mod transactions;

use std::net::SocketAddr;
use std::process::ExitCode;
use std::sync::{Arc, mpsc};
use std::{fmt, thread};

use sip_templates_3gpp::Verdict;

use crate::ladder::{Ladder, say};
use crate::link::{Link, Listener};
use crate::options::{Mode, Options};

/// One end of the call.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Vehicle,
    Psap,
}

impl Role {
    fn other(self) -> Self {
        match self {
            Self::Vehicle => Self::Psap,
            Self::Psap => Self::Vehicle,
        }
    }
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Self::Vehicle { "vehicle" } else { "PSAP" })
    }
}

/// Where each end takes its messages.
#[derive(Clone, Copy)]
struct Addresses {
    vehicle: SocketAddr,
    psap: SocketAddr,
}

/// Why the call ends early.
enum Stop {
    /// A message failed, and the ladder has the report.
    Failed,
    /// The call cannot be played, for this reason.
    Unplayable(String),
}

impl<E: fmt::Display> From<E> for Stop {
    fn from(cause: E) -> Self {
        Self::Unplayable(cause.to_string())
    }
}

fn main() -> ExitCode {
    let ladder = Arc::new(Ladder::default());
    let ending = match Options::from_command_line() {
        Ok(Some(options)) => run(options, &ladder),
        Ok(None) => {
            say(options::USAGE);
            return ExitCode::SUCCESS;
        }
        Err(cause) => Err(cause.into()),
    };
    let verdict = ladder.close(ending.is_ok());
    if let Err(Stop::Unplayable(cause)) = &ending {
        eprintln!("ecall: {cause}");
    }
    ExitCode::from(match (verdict, ending) {
        (Verdict::Fail, _) => 1,
        (_, Err(_)) => 2,
        (Verdict::Inconclusive, _) => 3,
        (Verdict::Pass, _) => 0,
    })
}

fn run(options: Options, ladder: &Arc<Ladder>) -> Result<(), Stop> {
    let (role, mut link) = match options.mode {
        Mode::Both { psap } => return run_both(options, psap, ladder),
        Mode::Vehicle { local, psap } => (Role::Vehicle, Link::connect(&options, local, psap)?),
        Mode::Psap { local, vehicle } => {
            let listener = Listener::bind(options.transport, local)?;
            say(format_args!("The PSAP listens over {} on {}", options.transport, listener.address()?));
            (Role::Psap, listener.accept(vehicle, options.timeout)?)
        }
    };
    ladder.open(&options, link.addresses(role));
    call::play(role, &mut link, &options, ladder)
}

/// Each end has its own thread, socket and dialog, as if it were alone.
fn run_both(options: Options, psap: SocketAddr, ladder: &Arc<Ladder>) -> Result<(), Stop> {
    let listener = Listener::bind(options.transport, psap)?;
    let to_psap = Link::connect(&options, SocketAddr::new(psap.ip(), 0), listener.address()?)?;
    let addresses = to_psap.addresses(Role::Vehicle);
    let to_vehicle = listener.accept(Some(addresses.vehicle), options.timeout)?;
    ladder.open(&options, addresses);

    let (ended, endings) = mpsc::channel();
    for (role, mut link) in [(Role::Vehicle, to_psap), (Role::Psap, to_vehicle)] {
        let (ended, options, ladder) = (ended.clone(), options.clone(), Arc::clone(ladder));
        thread::spawn(move || ended.send(call::play(role, &mut link, &options, &ladder)));
    }
    drop(ended);
    // When one end stops, the other would only wait for its time-out.
    (0..2).try_for_each(|_| endings.recv()?)
}
