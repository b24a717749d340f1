//! A message that a step has sent or accepted.

use std::fmt;
use std::marker::PhantomData;
use std::net::SocketAddr;
use std::ops::Deref;
use std::string::String;
use std::sync::Arc;
use std::time::Duration;
use std::vec::Vec;

use super::expecting::Taken;
use super::packet::Packet;
use super::{Call, lock};
use crate::message::captured::{Captured, Spans};
use crate::{Case, Failure, Message, ParseError, Template, Transport, Verdict};

/// A message that was sent or has arrived, with the captures of the template `T`.
///
/// It dereferences to its [`Call`], so the next step can follow from it. `&step` serves as a message wherever a
/// template takes one.
pub struct Step<T = Case<'static>> {
    call: Call,
    pub(super) packet: Arc<Packet>,
    captures: Spans,
    is_checked: bool,
    inconclusive: Option<Failure>,
    template: PhantomData<fn() -> T>,
}

impl Step {
    pub(super) fn unchecked(call: Call, packet: Arc<Packet>, captures: Spans) -> Self {
        Self { call, packet, captures, is_checked: false, inconclusive: None, template: PhantomData }
    }

    pub(super) fn checked(call: Call, Taken { packet, captures, inconclusive, .. }: Taken) -> Self {
        Self { is_checked: true, inconclusive, ..Self::unchecked(call, packet, captures) }
    }

    pub(super) fn typed<T>(self) -> Step<T> {
        let Self { call, packet, captures, is_checked, inconclusive, .. } = self;
        Step { call, packet, captures, is_checked, inconclusive, template: PhantomData }
    }
}

impl<T: Template> Step<T> {
    /// What the template's rows have captured, as its `check` gives it.
    pub fn captures(&self) -> T::Captures<'_> {
        T::captures(Captured(&self.captures, &self.packet.bytes))
    }
}

impl<T> Step<T> {
    /// The message's bytes.
    pub fn bytes(&self) -> &[u8] {
        &self.packet.bytes
    }

    /// The message, to read what no row has captured.
    ///
    /// # Errors
    /// If it was sent raw and is no message.
    pub fn message(&self) -> Result<Message<'_>, ParseError> {
        Message::parse(self.bytes())
    }

    /// The status code, if this is a response.
    pub fn status(&self) -> Option<u16> {
        self.packet.keys.status
    }

    /// When it was sent or has arrived, on the [network's clock](super::Network::now), however late a step took it.
    pub fn at(&self) -> Duration {
        self.packet.at
    }

    /// When it was sent again or has arrived again so far, on the same clock. The first 64 times are kept.
    pub fn repeats(&self) -> Vec<Duration> {
        lock(&self.packet.repeats).clone()
    }

    /// What it has travelled on.
    pub fn transport(&self) -> Transport {
        self.packet.flow.transport
    }

    /// The agent's port that it has left from or arrived at. For a connection that the agent has opened, it is the
    /// port that Via names.
    pub fn local(&self) -> SocketAddr {
        self.packet.route.port
    }

    /// Where it has gone or come from.
    pub fn remote(&self) -> SocketAddr {
        self.packet.flow.remote
    }

    /// The verdict on it, unless it was sent or only looked at.
    pub fn verdict(&self) -> Option<Verdict> {
        self.is_checked.then_some(if self.inconclusive.is_some() { Verdict::Inconclusive } else { Verdict::Pass })
    }

    /// The report on a message that [`accept_inconclusive`](super::Agent::accept_inconclusive) has let through.
    pub fn inconclusive(&self) -> Option<&Failure> {
        self.inconclusive.as_ref()
    }

    /// Writes a text under the message's arrow on the ladder.
    pub fn note(&self, text: impl Into<String>) {
        let text = text.into();
        self.call.network.0.with(|world| world.links.recording.note(self.packet.entry, text));
    }

    /// The call, without the message.
    pub fn into_call(self) -> Call {
        self.call
    }
}

impl<T> Deref for Step<T> {
    type Target = Call;

    fn deref(&self) -> &Call {
        &self.call
    }
}

impl<T> AsRef<[u8]> for Step<T> {
    fn as_ref(&self) -> &[u8] {
        self.bytes()
    }
}

impl<T> Clone for Step<T> {
    fn clone(&self) -> Self {
        let (call, packet, inconclusive) = (self.call.clone(), self.packet.clone(), self.inconclusive.clone());
        Self { call, packet, inconclusive, ..*self }
    }
}

impl<T> fmt::Debug for Step<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let direction = if self.packet.is_ours { "to" } else { "from" };
        write!(f, "Step({:?} {direction} {} at {:?})", self.packet.keys.title(), self.remote(), self.at())
    }
}
