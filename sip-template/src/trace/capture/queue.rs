//! The events that wait to be handed out, in the order of their packets.

use std::collections::VecDeque;

use super::network::Envelope;
use crate::trace::record::Origin;
use crate::trace::repeats::{Repeats, Sighting};
use crate::trace::{Event, Loss, LossKind, Position, Record};

/// How many events may wait for an earlier packet's missing fragment.
const HELD: usize = 256;

#[derive(Default)]
pub(super) struct Queue {
    events: VecDeque<Event>,
    repeats: Repeats,
}

impl Queue {
    pub fn message(&mut self, bytes: &[u8], origin: Origin, loss: Option<LossKind>, packet_id: Option<u32>) {
        let sighting = self.repeats.see(bytes, &origin, packet_id);
        if sighting != Sighting::OtherTap {
            let mut record = Record::new(bytes, origin, loss);
            record.is_retransmission = sighting == Sighting::Retransmission;
            self.push(Event::Message(record));
        }
    }

    pub fn loss(&mut self, kind: LossKind, origin: Origin) {
        self.push(Event::Loss(Loss { kind, origin }));
    }

    /// Reports the loss of a packet once, however many taps saw it.
    pub fn packet_loss(&mut self, kind: LossKind, bytes: &[u8], envelope: &Envelope) {
        if self.repeats.see(bytes, &envelope.origin, Some(envelope.packet_id)) != Sighting::OtherTap {
            self.loss(kind, envelope.origin);
        }
    }

    fn push(&mut self, event: Event) {
        let index = self.events.partition_point(|earlier| earlier.position() <= event.position());
        self.events.insert(index, event);
    }

    /// The next event, unless the fragments that are pending since `pending` may yet give an earlier one.
    pub fn pop_before(&mut self, pending: Option<Position>) -> Option<Event> {
        let position = self.events.front()?.position();
        let must_wait = pending.is_some_and(|pending| pending < position) && self.events.len() <= HELD;
        if must_wait { None } else { self.events.pop_front() }
    }
}
