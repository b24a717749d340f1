//! The steps that wait.

use std::panic::Location;
use std::sync::Arc;
use std::time::Duration;
use std::vec::Vec;
use std::{format, thread};

use super::Call;
use crate::agent::Step;
use crate::agent::error::{Error, ErrorKind, Problem};
use crate::agent::expecting::{Expectation, Order, origin};
use crate::agent::limits::GRACE;
use crate::agent::links::Links;
use crate::agent::node::{Node, Waiting};
use crate::agent::packet::Packet;
use crate::agent::pattern::{Pattern, Patterns, Wanted};
use crate::message::captured::Spans;

/// Steps that wait.
///
/// A call keeps an order among its requests, and among the responses to each request. A step looks at the next of the
/// kind that it wants, and what overtakes it waits for its turn. An ACK has no place in that order. 100 Trying and
/// the ACK of a failure may be expected, and need not be.
impl Call {
    /// Waits for the next request, or for the next response to the latest open request, and checks it.
    ///
    /// # Errors
    /// If it is another message, does not pass, or does not come in time.
    #[track_caller]
    pub fn expect<P: Pattern>(&self, message: P) -> Result<Step<P::Template>, Error> {
        let taken = self.take(&[message.wanted()], Order::Next);
        self.conclude(taken).map(|(_, step)| step.typed())
    }

    /// Like [`expect`](Self::expect), but `None` if the next message has another method or status, or none comes in
    /// time. That message waits for the next step.
    ///
    /// # Errors
    /// If the message has the method or the status and does not pass.
    #[track_caller]
    pub fn optional<P: Pattern>(&self, message: P) -> Result<Option<Step<P::Template>>, Error> {
        let taken = self.try_to_take(&[message.wanted()], Order::Optional);
        self.conclude(taken).map(|taken| taken.map(|(_, step)| step.typed()))
    }

    /// Waits for the next message, which must pass one of these. The first that it passes counts.
    ///
    /// # Errors
    /// As for [`expect`](Self::expect).
    #[track_caller]
    pub fn one_of<P: Patterns>(&self, messages: P) -> Result<P::One, Error> {
        let taken = self.take(&messages.each(), Order::Next);
        self.conclude(taken).map(|(index, step)| P::one(index, step))
    }

    /// Waits for one message for each of these, in any order and in answer to any request. Each message counts for
    /// the first that it passes. If this call has no message yet, each starts a call of its own.
    ///
    /// # Errors
    /// As for [`expect`](Self::expect). Each message has the whole time-out.
    #[track_caller]
    pub fn any_order<P: Patterns>(&self, messages: P) -> Result<P::All, Error> {
        let mut wanted = messages.each();
        let (mut places, mut steps) = (Vec::from_iter(0..wanted.len()), Vec::new());
        let is_unbound = self.conclude(self.locked(|node, _| Ok(node.calls[&self.id].opener.is_none())))?;
        let mut call = self.clone();
        while !wanted.is_empty() {
            let (index, step) = self.conclude(call.take(&wanted, Order::Any))?;
            wanted.remove(index);
            steps.push((places.remove(index), step));
            if is_unbound {
                call.id = self.conclude(self.locked(|node, _| Ok(node.new_call())))?;
            }
        }
        steps.sort_by_key(|(place, _)| *place);
        Ok(P::all(steps.into_iter().map(|(_, step)| step).collect()))
    }

    /// Waits this long, and fails if a message of this call arrives or is waiting already. Repeats do not count, nor
    /// do 100 Trying, the ACK of a failure and a request that has a standing answer.
    ///
    /// # Errors
    /// Of kind [`ErrorKind::Unexpected`], as soon as there is one.
    #[track_caller]
    pub fn expect_nothing(&self, duration: Duration) -> Result<(), Error> {
        self.expect_none(duration, |node, waiting| node.is_in_view(waiting, *self.id, &self.view))
    }

    #[track_caller]
    pub(in crate::agent) fn expect_none(
        &self,
        duration: Duration,
        counts: impl Fn(&Node, &Waiting) -> bool,
    ) -> Result<(), Error> {
        let disturbed = self.wait(duration, |node, links| {
            let Some(at) = node.inbox.iter().position(|waiting| !waiting.is_optional && counts(node, waiting)) else {
                return node.faults.pop_front().map(Err::<(), _>);
            };
            // It has failed the test once, and stays for a later step or for hanging up.
            let waiting = &mut node.inbox[at];
            waiting.is_optional = true;
            links.recording.remark(waiting.packet.entry, "nobody expected it");
            let text = format!("expected nothing for {duration:?}, and got {}", origin(&waiting.packet));
            Some(Err(Problem::new(ErrorKind::Unexpected, text)))
        });
        self.conclude(disturbed).map(drop)
    }

    /// Waits for the call's next message and leaves it, unchecked, for the next step, so that you can choose its template.
    ///
    /// # Errors
    /// If none comes in time.
    #[track_caller]
    pub fn peek(&self) -> Result<Step, Error> {
        let next = self.wait_for_peer(|node, _| {
            let next = node.inbox.iter().find(|it| !it.is_optional && node.is_in_view(it, *self.id, &self.view));
            next.map(|waiting| Ok(waiting.packet.clone())).or_else(|| node.faults.pop_front().map(Err))
        });
        let packet = self.conclude(next.and_then(|next| next.ok_or_else(|| self.missing("a message"))))?;
        Ok(Step::unchecked(self.after(&packet), packet, Spans::EMPTY))
    }

    /// Sends bytes as a request, however broken, and waits for its final response, which is not checked. It is `None`
    /// for silence. No response to it counts as unexpected, not even a late one.
    ///
    /// # Errors
    /// If the bytes cannot be sent.
    #[track_caller]
    pub fn probe(&self, request: impl AsRef<[u8]>) -> Result<Option<Step>, Error> {
        let response = self.conclude(self.last_answer(request.as_ref()))?.filter(|packet| packet.keys.is_final());
        Ok(response.map(|packet| Step::unchecked(self.after(&packet), packet, Spans::EMPTY)))
    }

    /// Sends a probe, and gives its final response, or else the latest provisional one.
    pub(super) fn last_answer(&self, request: &[u8]) -> Result<Option<Arc<Packet>>, Problem> {
        let (request, mut latest) = (self.emit_raw(request, true)?.packet, None);
        let is_answer = |waiting: &Waiting| waiting.answers.as_ref().is_some_and(|(_, it)| Arc::ptr_eq(it, &request));
        let waited = self.wait_for_peer(|node, links| {
            while let Some(waiting) = node.inbox.iter().position(is_answer).and_then(|at| node.inbox.remove(at)) {
                let recorded = node.record(*self.id, &waiting.packet, Some(&request), links);
                if latest.insert(waiting.packet).keys.is_final() || recorded.is_err() {
                    return Some(recorded);
                }
            }
            None
        });
        self.locked(|node, _| {
            node.transactions.give_up(&request);
            if !node.transactions.has_response(&request) {
                node.call_mut(*self.id).pending.retain(|pending| !Arc::ptr_eq(&pending.request, &request));
            }
            waited.map(|_| latest)
        })
    }

    #[track_caller]
    fn take(&self, wanted: &[Wanted<'_>], order: Order) -> Result<(usize, Step), Problem> {
        if wanted.is_empty() {
            return Err(Problem::usage("cannot expect one of no templates"));
        }
        let names = || Vec::from_iter(wanted.iter().map(Wanted::name));
        let missing = || self.missing(&names().join(if order == Order::Any { " and " } else { " or " }));
        self.try_to_take(wanted, order)?.ok_or_else(missing)
    }

    #[track_caller]
    fn try_to_take(&self, wanted: &[Wanted<'_>], order: Order) -> Result<Option<(usize, Step)>, Problem> {
        let step = Expectation { call: *self.id, view: &self.view, wanted, order, location: Location::caller() };
        if wanted.iter().all(|wanted| !wanted.describes(true))
            && self.locked(|node, _| Ok(node.calls[&self.id].requester(true).latest.is_none()))?
        {
            return Err(Problem::usage(format!("expected {}, but has sent no request in this call", step.names())));
        }
        let taken = self.wait_for_peer(|node, links| node.try_to_take(step, links))?.flatten();
        Ok(taken.map(|it| (it.index, Step::checked(self.after(&it.packet), it))))
    }

    fn missing(&self, names: &str) -> Problem {
        self.locked(|node, links| Ok(node.missing(*self.id, &self.view, names, links))).unwrap_or_else(|gone| gone)
    }

    /// Waits until the time-out, or for a short while after the peer has closed the call's connection.
    fn wait_for_peer<R>(
        &self,
        mut poll: impl FnMut(&mut Node, &mut Links) -> Option<Result<R, Problem>>,
    ) -> Result<Option<R>, Problem> {
        let (start, timeout) = (self.network.now(), self.view.options.timeout);
        let first = self.wait(timeout, |node, links| match poll(node, links) {
            None if node.is_cut_off(*self.id, &self.view, links) => Some(Ok(None)),
            polled => polled.map(|result| result.map(Some)),
        })?;
        match first {
            Some(None) => self.wait(timeout.saturating_sub(self.network.now() - start).min(GRACE), poll),
            first => Ok(first.flatten()),
        }
    }

    fn wait<R>(
        &self,
        duration: Duration,
        mut poll: impl FnMut(&mut Node, &mut Links) -> Option<Result<R, Problem>>,
    ) -> Result<Option<R>, Problem> {
        let shared = &self.network.0;
        let polled = shared.wait(shared.with(|world| world.after(duration)), |world| {
            if world.interrupted.contains(&thread::current().id()) {
                return Some(Err(Problem::new(ErrorKind::Interrupted, "stopped, since the other script has failed")));
            }
            world.node(self.agent.id).map_or_else(|gone| Some(Err(gone)), |(node, links)| poll(node, links))
        });
        polled.transpose()
    }
}
