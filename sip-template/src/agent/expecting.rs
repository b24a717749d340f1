//! Which waiting message a step judges, and the verdict on it.

use std::format;
use std::panic::Location;
use std::string::{String, ToString};
use std::sync::Arc;
use std::vec::Vec;

use super::call_state::{CallId, CallState};
use super::error::{ErrorKind, Problem};
use super::filling::Way;
use super::limits;
use super::links::Links;
use super::node::{Node, Waiting};
use super::packet::Packet;
use super::pattern::{Wanted, wants_only};
use super::view::{Fork, View};
use crate::ladder::printable;
use crate::message::captured::Spans;
use crate::{Failure, Finding, Report, Verdict};

/// What a step does about the order of messages.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Order {
    /// The next message must be one of those wanted.
    Next,
    /// Another message is left for the next step.
    Optional,
    /// Responses to all requests count, not only those to the latest.
    Any,
}

/// One step that waits.
#[derive(Clone, Copy)]
pub(super) struct Expectation<'a> {
    pub call: CallId,
    pub view: &'a View,
    pub wanted: &'a [Wanted<'a>],
    pub order: Order,
    pub location: &'static Location<'static>,
}

/// The wanted template that a message comes closest to.
#[derive(Clone, Copy)]
pub(super) struct Closest {
    index: usize,
    pub fits: bool,
    verdict: Verdict,
    captures: Spans,
}

/// A message that a step has accepted.
pub(super) struct Taken {
    /// Which of the wanted templates it keeps.
    pub index: usize,
    pub packet: Arc<Packet>,
    pub captures: Spans,
    pub inconclusive: Option<Failure>,
}

impl Node {
    /// `None` if the step must wait, and `Ok(None)` if an optional message has been passed over.
    pub fn try_to_take(&mut self, step: Expectation<'_>, links: &mut Links) -> Option<Result<Option<Taken>, Problem>> {
        let call = &self.calls[&step.call];
        let wants_request = step.wanted.iter().any(|wanted| wanted.describes(true));
        let mut chosen = None;
        let mut is_overtaken = false;
        for (at, waiting) in self.inbox.iter().enumerate().filter(|(_, it)| self.is_in_view(it, step.call, step.view)) {
            let closest = is_due(call, waiting, step).then(|| self.closest(call, waiting, step)).flatten();
            match closest {
                Some(closest) if closest.fits || step.order != Order::Optional && is_in_the_way(waiting, step) => {
                    chosen = Some((at, closest));
                    break;
                }
                Some(_) if is_in_the_way(waiting, step) => return Some(Ok(None)),
                _ if waiting.is_optional => {}
                _ if step.order == Order::Optional && wants_request => is_overtaken = true,
                _ => links.recording.remark(waiting.packet.entry, "early, kept for its turn"),
            }
        }
        let Some((at, closest)) = chosen else {
            return self.faults.pop_front().map(Err).or(is_overtaken.then_some(Ok(None)));
        };
        let waiting = self.take_out(at)?;
        Some(self.accept(&waiting, closest, step, links).map(Some))
    }

    /// A 100 Trying that is passed over is not kept for a later step.
    pub fn take_out(&mut self, at: usize) -> Option<Waiting> {
        let waiting = self.inbox.remove(at)?;
        if let Some((_, request)) = &waiting.answers {
            let answers_same = |it: &Waiting| it.answers.as_ref().is_some_and(|(_, other)| Arc::ptr_eq(request, other));
            self.inbox.retain(|it| it.packet.keys.status != Some(100) || !answers_same(it));
        }
        Some(waiting)
    }

    pub fn is_in_view(&self, waiting: &Waiting, call: CallId, view: &View) -> bool {
        let is_in_fork = if let Fork::Tagged(tag) = &view.fork { waiting.packet.keys.has_tag(tag) } else { true };
        is_in_fork && self.belongs(waiting, call)
    }

    fn check<R>(
        &self,
        call: &CallState,
        waiting: &Waiting,
        wanted: &Wanted<'_>,
        step: Expectation<'_>,
        then: impl FnOnce(Report<'_>) -> R,
    ) -> R {
        let packet = &waiting.packet;
        let awaited = || awaited_request(call, step.view).or(call.requester(true).latest.as_ref());
        let request = packet.keys.status.and_then(|_| waiting.answers.as_ref().map(|(_, it)| it).or_else(awaited));
        let way = Way::of(packet.route, false);
        self.complete(call, step.view, &wanted.case, way, request.map(|it| &**it), |case| {
            let case = if step.view.options.is_strict { case.strict() } else { case };
            then(case.report(&*packet.bytes).at(step.location))
        })
    }

    /// `None` if the message is a request and only responses are wanted, or the other way round.
    pub fn closest(&self, call: &CallState, waiting: &Waiting, step: Expectation<'_>) -> Option<Closest> {
        let is_request = waiting.packet.keys.status.is_none();
        let candidates = step.wanted.iter().enumerate().filter(|(_, wanted)| wanted.describes(is_request));
        let judged = candidates.map(|(index, wanted)| {
            self.check(call, waiting, wanted, step, |report| Closest {
                index,
                fits: report.fits_kind(),
                verdict: report.verdict(),
                captures: report.spans(),
            })
        });
        judged.min_by_key(|closest| (!closest.fits, closest.verdict))
    }

    /// Puts the verdict on the ladder and gives the message to its call, also if it fails, so that it can be hung up.
    pub fn accept(
        &mut self,
        waiting: &Waiting,
        closest: Closest,
        step: Expectation<'_>,
        links: &mut Links,
    ) -> Result<Taken, Problem> {
        let (packet, wanted) = (&waiting.packet, &step.wanted[closest.index]);
        let (mut text, mut marks, mut failure) = (String::new(), Vec::new(), None);
        if closest.verdict != Verdict::Pass {
            self.check(&self.calls[&step.call], waiting, wanted, step, |report| {
                let mark = |it: Finding<'_>| (it.verdict(), it.to_string(), it.position().map(|at| at.range()));
                marks = report.findings().map(mark).collect();
                text = report.to_string();
                failure = Some(Failure::from(report));
            });
        }
        let mut verdict = closest.verdict;
        if let Some(port) = step.view.port.filter(|port| *port != packet.route.port) {
            let finding = format!("FAIL Port\n  expected  {port}\n  found     {}", packet.route.port);
            (verdict, text) = (Verdict::Fail, format!("{text}{finding}\n"));
            marks.push((verdict, finding, None));
        }
        links.recording.judge(packet.entry, verdict, wanted.case.table().name(), marks);
        let recorded = self.record(step.call, packet, waiting.answers.as_ref().map(|(_, request)| request), links);

        let (kind, words) = match verdict {
            Verdict::Fail if closest.fits => {
                (ErrorKind::Failed, format!("the {} fails {}", origin(packet), wanted.name()))
            }
            Verdict::Fail => (ErrorKind::Failed, format!("expected {}, and got {}", step.names(), origin(packet))),
            Verdict::Inconclusive if !step.view.options.accepts_inconclusive => {
                (ErrorKind::Inconclusive, format!("the {} cannot be checked in full", origin(packet)))
            }
            _ => {
                let (index, captures) = (closest.index, closest.captures);
                return recorded.map(|()| Taken { index, packet: packet.clone(), captures, inconclusive: failure });
            }
        };
        let pending = self.call_mut(step.call).pending.iter_mut().find(|it| Arc::ptr_eq(&it.request, packet));
        pending.into_iter().for_each(|pending| pending.has_failed_check = closest.fits && verdict == Verdict::Fail);
        let problem = Problem::new(kind, format!("{words}\n{text}"));
        Err(failure.into_iter().fold(problem, Problem::because))
    }

    /// Whether the call's connection is closed, and the message could hardly come over another.
    pub fn is_cut_off(&self, id: CallId, view: &View, links: &Links) -> bool {
        let call = &self.calls[&id];
        let is_bound = view.towards.is_some() || call.open_request(true).is_some();
        is_bound && call.route.is_some_and(|route| !links.is_connected(self.identity.id, route))
    }

    /// Why a step that has waited in vain fails.
    pub fn missing(&self, id: CallId, view: &View, names: &str, links: &Links) -> Problem {
        let closed = self.calls[&id].route.filter(|route| !links.is_connected(self.identity.id, *route));
        let (kind, mut text) = match closed {
            Some(route) => {
                (ErrorKind::Disconnected, format!("expected {names}, but {} closed the connection", route.remote))
            }
            None => (ErrorKind::TimedOut, format!("expected {names}, and timed out after {:?}", view.options.timeout)),
        };
        let waiting: Vec<_> = self.inbox.iter().filter(|it| !it.is_optional).map(|it| &it.packet).collect();
        if !waiting.is_empty() {
            text += &format!("\nThese messages wait for another step:{}", list(&waiting));
        }
        Problem::new(kind, text)
    }
}

impl Expectation<'_> {
    pub fn names(&self) -> String {
        let names: Vec<_> = self.wanted.iter().map(Wanted::name).collect();
        names.join(if self.order == Order::Any { " and " } else { " or " })
    }
}

/// The request whose responses a step judges.
fn awaited_request<'c>(call: &'c CallState, view: &'c View) -> Option<&'c Arc<Packet>> {
    view.about.as_ref().filter(|about| about.is_ours).or_else(|| call.open_request(true))
}

/// A response to an earlier request waits for its turn, and the ACK of an earlier INVITE's failure has had it.
fn is_due(call: &CallState, waiting: &Waiting, step: Expectation<'_>) -> bool {
    let keys = &waiting.packet.keys;
    match (&waiting.answers, awaited_request(call, step.view)) {
        (Some((_, request)), Some(awaited)) => step.order == Order::Any || Arc::ptr_eq(request, awaited),
        _ if waiting.is_optional && keys.is_request("ACK") => {
            call.requester(false).invite.as_ref().is_some_and(|invite| invite.keys.cseq == keys.cseq)
        }
        _ => true,
    }
}

/// Whether a message that fits no wanted template shows that the wanted one is not next. Nothing but a repeated 2xx
/// makes up for a lost ACK, so an ACK has no place in the order of requests.
fn is_in_the_way(waiting: &Waiting, step: Expectation<'_>) -> bool {
    let keys = &waiting.packet.keys;
    let wants_ack = |wanted: &Wanted<'_>| !wanted.describes(true) || wants_only(&wanted.case, "ACK");
    !waiting.is_optional && (keys.status.is_some() || keys.method != "ACK" && !step.wanted.iter().all(wants_ack))
}

/// `BYE from 192.0.2.1:5060`.
pub(super) fn origin(packet: &Packet) -> String {
    format!("{} from {}", printable(&packet.keys.title()), packet.flow.remote)
}

/// A line for each message.
pub(super) fn list(packets: &[&Arc<Packet>]) -> String {
    let line = |it: &&Arc<Packet>| format!("\n  {}, Call-ID {}", origin(it), printable(&it.keys.call_id));
    let more = packets.len().checked_sub(limits::SHOWN_MESSAGES).filter(|more| *more > 0);
    packets.iter().take(limits::SHOWN_MESSAGES).map(line).chain(more.map(|it| format!("\n  and {it} more"))).collect()
}
