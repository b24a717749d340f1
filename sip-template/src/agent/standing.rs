//! The answers that an agent gives without a step.

use std::boxed::Box;
use std::format;
use std::panic::Location;

use super::error::Problem;
use super::expecting::{Expectation, Order};
use super::links::Links;
use super::node::{Node, Waiting};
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
        for standing in self.standing.clone() {
            let (wanted, location) = (&[standing.request.wanted()], standing.location);
            let step = Expectation { call, view: &view, wanted, order: Order::Next, location };
            let Some(closest) = self.closest(&self.calls[&call], waiting, step).filter(|it| it.fits) else { continue };
            let checked = self.accept(waiting, closest, step, links).map(drop);
            let answered = self.send(call, &view, &standing.response.wanted().case, links);
            if let Ok((response, _)) = &answered {
                links.recording.remark(response.entry, "standing answer");
            }
            if let Err(problem) = checked.and(answered) {
                self.fault(Problem {
                    text: format!("for the standing answer at {location}, {}", problem.text),
                    ..problem
                });
            }
            return true;
        }
        false
    }
}
