//! How a template's violations and respellings are sent, and what came back.

use std::fmt;
use std::string::{String, ToString};
use std::sync::Arc;
use std::time::Duration;
use std::vec::Vec;

use super::{Agent, Error, Pattern};
use crate::suite::{Respelling, Unbreakable, Violation, Withheld};

impl Agent {
    /// Sends a request, then each of its [violations and respellings](crate::suite), and tells what came back.
    ///
    /// Each is a new call with identifiers of its own. All go where the valid request goes, whatever their headers
    /// say, and one at a time. A call that rings or is accepted is hung up. Over TCP each violation has a connection
    /// of its own. [The manual](crate::manual::violations) has an example.
    ///
    /// # Errors
    /// If the template is a response, cannot be built or fails its own table, or a message cannot be sent. Whatever
    /// the peer answers is a result and not an error, and so is silence.
    #[track_caller]
    pub fn send_suite(&self, request: impl Pattern, options: SuiteOptions) -> Result<SuiteResults, Error> {
        self.call().send_suite(&request.wanted(), &options, || self.call())
    }
}

/// What [`Agent::send_suite`] sends, and how fast.
#[derive(Clone)]
#[must_use]
pub struct SuiteOptions {
    pub(super) interval: Duration,
    pub(super) timeout: Duration,
    pub(super) mixtures: u64,
    pub(super) filter: Arc<dyn Fn(&Probe) -> bool + Send + Sync>,
}

impl SuiteOptions {
    /// Everything with four mixtures, at most 50 requests a second, and a second for each answer.
    pub fn new() -> Self {
        Self {
            interval: Duration::from_millis(20),
            timeout: Duration::from_secs(1),
            mixtures: 4,
            filter: Arc::new(|_| true),
        }
    }

    /// The least time from one request to the next. It is never below a millisecond.
    pub fn interval(self, interval: Duration) -> Self {
        Self { interval: interval.max(Duration::from_millis(1)), ..self }
    }

    /// How long to wait for a final response.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// How many mixtures of all spellings to send. Their seeds count from 1.
    pub fn mixtures(self, count: u64) -> Self {
        Self { mixtures: count, ..self }
    }

    /// Sends only those messages for which `filter` is true.
    pub fn only(self, filter: impl Fn(&Probe) -> bool + Send + Sync + 'static) -> Self {
        Self { filter: Arc::new(filter), ..self }
    }
}

impl Default for SuiteOptions {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for SuiteOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SuiteOptions")
            .field("interval", &self.interval)
            .field("timeout", &self.timeout)
            .field("mixtures", &self.mixtures)
            .finish_non_exhaustive()
    }
}

/// One message of a suite.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Probe {
    /// The request as the template builds it.
    Valid(Vec<u8>),
    /// A request that breaks one row.
    Violation(Violation),
    /// The request in another spelling.
    Respelling(Respelling),
}

impl Probe {
    /// The message.
    pub fn message(&self) -> &[u8] {
        match self {
            Self::Valid(message) => message,
            Self::Violation(violation) => violation.message(),
            Self::Respelling(respelling) => respelling.message(),
        }
    }
}

impl fmt::Display for Probe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Valid(_) => f.write_str("the valid message"),
            Self::Violation(violation) => violation.fmt(f),
            Self::Respelling(respelling) => respelling.fmt(f),
        }
    }
}

/// What came back for one message. It displays as the status or `silence`, and then what was sent.
#[derive(Clone, PartialEq, Eq)]
pub struct SuiteResult {
    pub(super) probe: Probe,
    pub(super) response: Option<(u16, Vec<u8>)>,
}

impl SuiteResult {
    /// What was sent.
    pub fn probe(&self) -> &Probe {
        &self.probe
    }

    /// The status of the final response, or without one that of the latest provisional response. `None` is silence.
    pub fn status(&self) -> Option<u16> {
        self.response.as_ref().map(|(status, _)| *status)
    }

    /// That response.
    pub fn response(&self) -> Option<&[u8]> {
        self.response.as_ref().map(|(_, bytes)| &bytes[..])
    }
}

impl fmt::Display for SuiteResult {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:<7}  {}", self.status().map_or(String::from("silence"), |it| it.to_string()), self.probe)
    }
}

impl fmt::Debug for SuiteResult {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// What came back for each message of a suite. It displays as a table with a line for each.
#[derive(Clone, PartialEq, Eq)]
#[must_use = "no answer fails a test until it asserts on the results"]
pub struct SuiteResults {
    pub(super) results: Vec<SuiteResult>,
    pub(super) unbreakable: Vec<Unbreakable>,
    pub(super) withheld: Vec<Withheld>,
}

impl SuiteResults {
    /// All results in the order of sending: the valid message, the respellings, the violations.
    pub fn iter(&self) -> std::slice::Iter<'_, SuiteResult> {
        self.results.iter()
    }

    /// The status that the valid message got.
    pub fn valid(&self) -> Option<u16> {
        self.iter().find(|result| matches!(result.probe, Probe::Valid(_)))?.status()
    }

    /// Each violation with its status.
    pub fn violations(&self) -> impl Iterator<Item = (&Violation, Option<u16>)> {
        self.iter()
            .filter_map(|it| if let Probe::Violation(sent) = &it.probe { Some((sent, it.status())) } else { None })
    }

    /// Each respelling with its status.
    pub fn respellings(&self) -> impl Iterator<Item = (&Respelling, Option<u16>)> {
        self.iter()
            .filter_map(|it| if let Probe::Respelling(sent) = &it.probe { Some((sent, it.status())) } else { None })
    }

    /// The rows that count and have no violation.
    pub fn unbreakable(&self) -> &[Unbreakable] {
        &self.unbreakable
    }

    /// The spellings that the table would not pass.
    pub fn withheld(&self) -> &[Withheld] {
        &self.withheld
    }
}

impl<'r> IntoIterator for &'r SuiteResults {
    type Item = &'r SuiteResult;
    type IntoIter = std::slice::Iter<'r, SuiteResult>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl fmt::Display for SuiteResults {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.iter().try_for_each(|result| writeln!(f, "{result}"))?;
        self.unbreakable.iter().try_for_each(|row| writeln!(f, "unsent   {row}"))?;
        self.withheld.iter().try_for_each(|spelling| writeln!(f, "unsent   {spelling}"))
    }
}

impl fmt::Debug for SuiteResults {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
