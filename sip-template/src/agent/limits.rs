//! The bounds that keep an agent's memory flat, and the timers of RFC 3261.

use std::time::Duration;

/// Messages that wait at one agent for a step to take them.
pub const WAITING_MESSAGES: usize = 1024;
/// Messages that no step has to take, such as 100 Trying, which an agent keeps in case one does.
pub const OPTIONAL_MESSAGES: usize = 64;
/// Finished transactions, as a client and again as a server, whose repeats an agent is sure to recognise.
pub const FINISHED_TRANSACTIONS: usize = 1024;
/// Different responses to one request whose repeats are recognised, and the repeats of one message that are timed.
pub const REPEATS: usize = 64;
/// Messages that wait to be written to one connection.
pub const UNWRITTEN_MESSAGES: usize = 256;
/// Connections of one agent.
pub const CONNECTIONS: usize = 256;
/// Addresses of record whose registration an agent follows.
pub const REGISTRATIONS: usize = 64;
/// Messages that a network records unless it is told otherwise.
pub const RECORDED_MESSAGES: usize = 4096;
/// Messages on the ladder of an error, and messages that an error lists.
pub const SHOWN_MESSAGES: usize = 40;

pub const T1: Duration = Duration::from_millis(500);
pub const T2: Duration = Duration::from_secs(4);
/// An INVITE that has no response after this long gets 100 Trying (RFC 3261 17.2.1).
pub const TRYING_DELAY: Duration = Duration::from_millis(200);
/// How long a step waits unless it is told otherwise.
pub const STEP_TIMEOUT: Duration = Duration::from_secs(32);
/// How long a peer has to accept a connection, to take bytes, to come back after closing, or to answer a hang-up.
pub const GRACE: Duration = Duration::from_secs(2);
/// A longer wait is cut to this, a century, so that no clock overflows.
pub const LONGEST_WAIT: Duration = Duration::from_secs(100 * 365 * 86_400);
