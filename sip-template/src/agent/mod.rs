//! A SIP user agent for tests, which owns the sockets, the timers and the state. Templates say what each message holds.
//!
//! ```
//! use sip_template::agent::Agent;
//! use sip_template::plain::{Ack, Bye, Invite};
//! # const OFFER: &str = "v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\nm=audio 9 RTP/AVP 0\r\n";
//!
//! let alice = Agent::udp("sip:alice@example.test")?;
//! let bob = Agent::udp("sip:bob@example.test")?;
//!
//! let a = alice.send(Invite::new().to(&bob).sdp(OFFER))?;
//! let b = bob.expect(Invite::new())?;
//! b.reply(180)?;        a.expect(180)?;
//! b.reply(486)?;        a.expect(486)?;
//! assert_eq!(b.captures().from.unwrap(), "sip:alice@example.test");
//! # Ok::<(), sip_template::agent::Error>(())
//! ```
//!
//! An [`Agent`] starts calls, a [`Call`] has the steps, and each step gives a [`Step`] with its message. A [`Network`]
//! holds the clock and the recording, and can be one in memory. [The manual](crate::manual::agent) shows them by tasks.

// From the bytes up: each group uses those above it.
mod error;
mod limits;

mod keep_alive;
mod links;
mod packet;
mod pcapng;
mod recording;
mod wire;

mod call_state;
mod transactions;

mod expecting;
mod filling;
mod hanging_up;
mod node;
mod profile;
mod routing;
mod sending;
mod standing;
mod view;

mod together;
mod world;

mod call;
mod network;
mod pattern;
mod step;
mod suite;
mod user_agent;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use self::call::Call;
pub use self::error::{Error, ErrorKind};
pub use self::network::Network;
pub use self::pattern::{Pattern, Patterns};
pub use self::profile::{Profile, Situation};
pub use self::step::Step;
pub use self::suite::{Probe, SuiteOptions, SuiteResult, SuiteResults};
pub use self::user_agent::Agent;
pub use self::wire::Connection;
pub use crate::case::Defaults;

/// A test that has panicked must still hang up.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
