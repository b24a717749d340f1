//! A vehicle and a PSAP play the eCall of TS 34.229-1 C.47, each checking all that it receives.
//!
//! The call itself is in `call.rs`. Run it with `--help` for its options.

mod call;
mod ends;
mod fault;
mod options;
mod result;
#[allow(dead_code)]
#[path = "../shared/mod.rs"]
mod shared;
mod stage;
mod summary;

use std::fmt;
use std::fs::File;
use std::io::BufWriter;
use std::process::ExitCode;

use sip_templates_3gpp::Verdict;
use sip_templates_3gpp::agent::{Agent, Network};

use crate::ends::Ends;
use crate::options::{Options, Trigger};
use crate::result::Tally;
use crate::shared::Unusable;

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

fn main() -> ExitCode {
    shared::main(run)
}

fn run(options: &Options) -> Result<Verdict, Unusable> {
    let (mode, network, mut tally) = (options.mode()?, Network::sockets(), Tally::default());
    let mut ends = Ends { options, network: &network, agents: Vec::new(), tally: &mut tally };
    let played = ends.play(mode);
    let has_started = !ends.agents.is_empty();
    // The PSAP goes first, so that it refuses a faulty INVITE before the vehicle cancels it.
    let finished: Vec<_> = ends.agents.into_iter().rev().map(Agent::finish).collect();
    let ending = finished.into_iter().fold(played, |ending, finished| ending.and_then(|()| Ok(finished?)));
    let ending = ending.or_else(|error| tally.count_error(error));

    if has_started || ending.is_ok() {
        let trigger = if options.trigger == Trigger::Manual { "A manual" } else { "An automatic" };
        let ladder = if options.verbose { format!("{:#}", network.ladder()) } else { network.ladder().to_string() };
        let (transport, result) = (options.transport, tally.to_text(ending.is_ok()));
        shared::print(format_args!("{trigger} eCall over {transport} (TS 34.229-1 C.47)\n\n{ladder}\n{result}\n"))?;
    }
    match ending.and(save(options, &network)) {
        Err(cause) if tally.worst() == Verdict::Fail => shared::complain(format_args!("ecall: {cause}")),
        ending => ending?,
    }
    Ok(tally.worst())
}

fn save(options: &Options, network: &Network) -> Result<(), Unusable> {
    if let Some(path) = &options.pcap {
        network.save_pcapng(path).map_err(|error| error.summary().to_string())?;
    }
    if let Some(path) = &options.html {
        let written = File::create(path).and_then(|file| network.ladder().write_html(BufWriter::new(file)));
        written.map_err(|error| format!("cannot write {}: {error}", path.display()))?;
    }
    Ok(())
}
