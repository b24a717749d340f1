//! From packets to messages. The files are the layers: `file`, `link`, `network` with `fragments` and `tunnel`,
//! then `tcp` and `framer`, and last `queue`.

mod file;
mod fragments;
mod framer;
mod link;
mod network;
mod queue;
mod tcp;
mod tunnel;

use self::file::CaptureFile;
use self::network::Network;
use super::input::Input;
use super::{Event, Format, TraceError};

pub(super) struct Capture<'r> {
    file: CaptureFile<'r>,
    network: Network,
    /// How the file ended, once it has. An error waits here until all events before it are out.
    end: Option<Result<(), TraceError>>,
}

impl<'r> Capture<'r> {
    pub fn new(format: Format, input: Input<'r>) -> Self {
        Self { file: CaptureFile::new(format, input), network: Network::default(), end: None }
    }

    pub fn next_event(&mut self) -> Result<Option<Event>, TraceError> {
        loop {
            if let Some(event) = self.network.next_event() {
                return Ok(Some(event));
            }
            if let Some(end) = self.end.take() {
                return end.map(|()| None);
            }
            match self.file.next_packet() {
                Ok(Some(packet)) => self.network.receive(&packet),
                end => {
                    self.end = Some(end.map(|_| ()));
                    self.network.finish();
                }
            }
        }
    }
}
