//! The SIP messages in a packet capture or a log.
//!
//! A [`Trace`] streams them from a file or any reader, and tells the format by content.
//!
//! ```
//! use sip_template::trace::Trace;
//!
//! let log = "\
//! 10:00:00.250 received from UDP 192.0.2.10:5064
//! pbx | OPTIONS sip:pbx.example SIP/2.0
//! pbx | Call-ID: 7a
//! pbx | Content-Length: 0
//! pbx |
//! ";
//! let record = Trace::from_reader(log.as_bytes())?.messages().next().unwrap()?;
//! assert_eq!(record.as_bytes(), b"OPTIONS sip:pbx.example SIP/2.0\r\nCall-ID: 7a\r\nContent-Length: 0\r\n\r\n");
//! assert_eq!(record.source(), "192.0.2.10:5064".parse().ok());
//! assert_eq!(record.position().to_string(), "line 2");
//! # Ok::<(), sip_template::trace::TraceError>(())
//! ```
#![doc = include_str!("../../docs/traces.md")]

mod capture;
mod context;
mod error;
mod head;
mod input;
mod log;
mod loss;
mod record;
mod repeats;
mod start_line;

use std::boxed::Box;
use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::vec::Vec;

use self::capture::Capture;
use self::context::Calls;
pub use self::error::{TraceError, TraceErrorKind};
pub use self::input::Format;
use self::log::Log;
pub use self::loss::{Loss, LossKind};
pub use self::record::{Position, Record};

/// What a [`Trace`] yields.
// Nearly every event is a message, so a box would only add an allocation.
#[allow(clippy::large_enum_variant)]
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event {
    /// A message. If the recording damaged it, [`Record::loss`] says how.
    Message(Record),
    /// Something that may have held a message, of which not even the start can be read.
    Loss(Loss),
}

impl Event {
    /// Where the event stands in the file.
    pub fn position(&self) -> Position {
        match self {
            Self::Message(record) => record.position(),
            Self::Loss(loss) => loss.position(),
        }
    }

    /// What the recording lost here, be it a part of a message or all of it.
    pub fn loss(&self) -> Option<Loss> {
        match self {
            Self::Message(record) => record.loss(),
            Self::Loss(loss) => Some(*loss),
        }
    }
}

/// A capture or a log, as an iterator of [`Event`]s.
///
/// A truncated or corrupt file gives all that came before the damage, then one error, and then nothing.
pub struct Trace<'r> {
    /// `None` after the end or an error.
    reader: Option<Reader<'r>>,
    calls: Calls,
    /// What was evicted for the last message.
    evictions: Vec<Loss>,
    format: Format,
    path: Option<PathBuf>,
}

enum Reader<'r> {
    Capture(Box<Capture<'r>>),
    Log(Box<Log<'r>>),
}

impl Trace<'static> {
    /// Opens a capture or a log. Its errors name the path.
    ///
    /// # Errors
    /// If the file cannot be read, or is in a format that is known not to be supported.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, TraceError> {
        let path = path.as_ref();
        let trace = File::open(path).map_err(TraceError::from).and_then(Self::from_reader);
        Ok(Self { path: Some(path.into()), ..trace.map_err(|error| error.in_file(Some(path)))? })
    }
}

impl<'r> Trace<'r> {
    /// Reads a capture or a log from a slice, a pipe or any other reader, which needs no buffer of its own.
    ///
    /// # Errors
    /// If the first bytes cannot be read, or show a format that is known not to be supported.
    pub fn from_reader(reader: impl Read + 'r) -> Result<Self, TraceError> {
        let (format, input) = input::open(Box::new(reader))?;
        let reader = match format {
            Format::Pcap | Format::PcapNg => Reader::Capture(Box::new(Capture::new(format, input))),
            Format::Log => Reader::Log(Box::new(Log::new(input))),
        };
        Ok(Self { reader: Some(reader), calls: Calls::default(), evictions: Vec::new(), format, path: None })
    }

    /// What the content turned out to be.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The whole messages, without retransmissions. Each loss becomes an error, so a test that uses `?` cannot
    /// pass on a damaged recording. The iterator goes on after such an error.
    pub fn messages(self) -> impl Iterator<Item = Result<Record, TraceError>> + use<'r> {
        let path = self.path.clone();
        self.filter_map(move |event| match event {
            Ok(Event::Loss(loss)) => Some(Err(TraceError::lost(loss).in_file(path.as_deref()))),
            Ok(Event::Message(record)) => match record.loss() {
                Some(loss) => Some(Err(TraceError::lost(loss).in_file(path.as_deref()))),
                None => (!record.is_retransmission()).then_some(Ok(record)),
            },
            Err(error) => Some(Err(error)),
        })
    }
}

impl Iterator for Trace<'_> {
    type Item = Result<Event, TraceError>;

    fn next(&mut self) -> Option<Self::Item> {
        if let Some(loss) = self.evictions.pop() {
            return Some(Ok(Event::Loss(loss)));
        }
        let mut next = match self.reader.as_mut()? {
            Reader::Capture(capture) => capture.next_event(),
            Reader::Log(log) => log.next_event(),
        };
        match &mut next {
            Ok(Some(Event::Message(record))) => self.evictions = self.calls.follow(record),
            Ok(Some(Event::Loss(loss))) => self.calls.miss(loss),
            Ok(None) | Err(_) => self.reader = None,
        }
        next.map_err(|error| error.in_file(self.path.as_deref())).transpose()
    }
}

impl std::iter::FusedIterator for Trace<'_> {}

impl fmt::Debug for Trace<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Trace").field("format", &self.format).field("path", &self.path).finish_non_exhaustive()
    }
}
