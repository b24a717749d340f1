//! The answers that an agent gives without a step.

use std::boxed::Box;
use std::panic::Location;
use std::sync::Arc;
use std::vec::Vec;
use std::{format, vec};

use super::call_state::CallId;
use super::error::Problem;
use super::expecting::{Expectation, Order};
use super::links::Links;
use super::node::{Node, Waiting};
use super::packet::Packet;
use super::pattern::{Pattern, Wanted};
use super::view::View;

/// A [`Pattern`] whose captures nobody reads.
pub(super) trait Untyped: Send + Sync {
    fn wanted(&self) -> Wanted<'_>;
}

impl<P: Pattern + Send + Sync> Untyped for P {
    fn wanted(&self) -> Wanted<'_> {
        Pattern::wanted(self)
    }
}

pub(super) struct Standing {
    pub request: Box<dyn Untyped>,
    pub response: Box<dyn Untyped>,
    pub location: &'static Location<'static>,
}

impl Node {
    /// Whether a standing answer has dealt with the request. One that fails its check is answered too.
    pub fn answer_as_always(&mut self, waiting: &Waiting, links: &mut Links) -> bool {
        let keys = &waiting.packet.keys;
        if self.standing.is_empty() || keys.method == "ACK" {
            return false;
        }
        let owner = self.owner(keys);
        if keys.method == "NOTIFY" && owner.is_some_and(|id| self.calls[&id].has_subscribed) {
            return false;
        }
        let view = View::new(self.options);
        let handle = owner.is_none().then(|| self.new_call());
        let Some(call) = owner.or(handle.as_deref().copied()) else { return false };
        // The request follows all that has arrived before it, however far the steps have come.
        let earlier = self.inbox.iter().filter(|it| owner.is_some() && !it.is_optional && self.belongs(it, call));
        let earlier: Vec<_> = earlier.map(|it| it.packet.clone()).collect();
        let before = self.call_mut(call).look_ahead(&earlier);
        let exchange = self.give_standing_answer(call, &view, waiting, links);
        let is_answered = !exchange.is_empty();
        if let Some(before) = before {
            self.call_mut(call).look_back(before, if is_answered { &earlier } else { &[] }, exchange);
        }
        is_answered
    }

    /// The request and its response, or nothing if no standing answer is meant for it.
    fn give_standing_answer(
        &mut self,
        call: CallId,
        view: &View,
        waiting: &Waiting,
        links: &mut Links,
    ) -> Vec<Arc<Packet>> {
        for standing in self.standing.clone() {
            let (wanted, location) = (&[standing.request.wanted()], standing.location);
            let step = Expectation { call, view, wanted, order: Order::Next, location };
            let Some(closest) = self.closest(&self.calls[&call], waiting, step).filter(|it| it.fits) else { continue };
            let checked = self.accept(waiting, closest, step, links).map(drop);
            let answered = self.send(call, view, &standing.response.wanted().case, links);
            let mut exchange = vec![waiting.packet.clone()];
            if let Ok((response, _)) = &answered {
                exchange.push(response.clone());
                links.recording.remark(response.entry, "standing answer");
            }
            if let Err(problem) = checked.and(answered) {
                self.fault(Problem {
                    text: format!("for the standing answer at {location}, {}", problem.text),
                    ..problem
                });
            }
            return exchange;
        }
        Vec::new()
    }
}
