//! Ending the calls that a test has left open, and closing an agent.

use std::format;
use std::string::String;
use std::sync::Arc;
use std::time::Duration;
use std::vec::Vec;

use super::call_state::{CallId, Pending};
use super::error::{ErrorKind, Problem};
use super::expecting::list;
use super::limits::GRACE;
use super::links::{AgentId, Links};
use super::node::{Node, Waiting};
use super::pattern;
use super::view::{Fork, View};
use super::world::{Shared, World};
use crate::plain::{Ack, Bye, Cancel};
use crate::{Case, Template};

/// A BYE is sent once more if it is challenged.
const BYES: u8 = 2;

impl Shared {
    /// Ends these calls, and waits a little for the peers to agree.
    pub fn hang_up(&self, agent: AgentId, calls: &[Arc<CallId>]) {
        let deadline = self.with(|world| {
            let deadline = world.links.now() + GRACE;
            if let Some(node) = world.nodes.get_mut(&agent) {
                calls.iter().for_each(|id| node.call_mut(**id).excused_until = Duration::MAX);
            }
            deadline
        });
        self.wait(deadline, |world| {
            let open = calls.iter().filter(|id| !world.wind_down(agent, ***id)).count();
            (open == 0).then_some(())
        });
    }

    /// Hangs up, frees the ports, and gives what no step has dealt with.
    pub fn close(&self, agent: AgentId) -> Option<Problem> {
        let deadline = self.with(|world| world.links.now() + GRACE);
        self.wait(deadline, |world| (!world.links.is_delivering()).then_some(()));
        let calls = self.with(|world| {
            let calls = world.nodes.get_mut(&agent)?.open_calls(&mut world.links);
            if !calls.is_empty() {
                // A B2BUA ends the other agents' side under another Call-ID, so any of their calls may end now.
                let until = world.links.now() + 2 * GRACE;
                let others = world.nodes.values_mut().flat_map(|node| node.calls.values_mut());
                others.for_each(|call| call.excused_until = call.excused_until.max(until));
            }
            Some(calls)
        })?;
        self.hang_up(agent, &calls);
        // The peer of a refused call must find the port still open for its ACK.
        if let Some(deadline) = self.with(|world| world.last_ack_due(agent)) {
            self.wait(deadline, |world| world.last_ack_due(agent).is_none().then_some(()));
        }
        // A thread that has panicked has said so already.
        self.with(|world| world.links.close(agent)).into_iter().for_each(|thread| drop(thread.join()));
        self.with(|world| {
            world.links.forget(agent);
            world.nodes.remove(&agent)?.leftovers(&mut world.links)
        })
    }
}

impl World {
    /// Until when the ACK of one of the agent's failure responses is worth waiting for.
    fn last_ack_due(&self, agent: AgentId) -> Option<Duration> {
        let can_come = |route| self.links.is_connected(agent, route) && !self.links.has_closed(route);
        let refusals = self.nodes.get(&agent)?.transactions.unacknowledged().filter(|it| can_come(it.route));
        refusals.map(|refusal| refusal.at + GRACE).max().filter(|&due| self.links.now() < due)
    }

    /// Takes the next steps to end a call, and tells whether nothing is left to wait for.
    fn wind_down(&mut self, agent: AgentId, id: CallId) -> bool {
        let Some(node) = self.nodes.get_mut(&agent) else { return true };
        node.absorb(id, &mut self.links);
        if node.calls[&id].route.is_some_and(|route| self.links.has_closed(route)) {
            return true;
        }
        node.answer_pending(id, &mut self.links);
        node.cancel_and_release(id, &mut self.links);

        let (call, now) = (&self.nodes[&agent].calls[&id], self.links.now());
        let is_awaited = |Pending { request, is_cancelled, .. }: &Pending| {
            let is_recent = now < request.at + GRACE || *is_cancelled;
            is_recent && matches!(&*request.keys.method, "INVITE" | "CANCEL" | "BYE")
        };
        // Another agent of this test will answer only when its own turn to close has come.
        let others = self.nodes.iter().filter(|(other, _)| **other != agent).flat_map(|(_, node)| &node.inbox);
        let is_with_other_agent = others
            .map(|waiting| &waiting.packet.keys)
            .any(|keys| call.call_id() == Some(&keys.call_id) && (keys.is_request("BYE") || keys.is_request("CANCEL")));
        let is_cut_off = call.route.is_some_and(|route| !self.links.is_connected(agent, route));
        is_with_other_agent || is_cut_off || !call.pending.iter().any(is_awaited)
    }
}

impl Node {
    /// The calls that have to be hung up, with one for each request that no step has taken.
    fn open_calls(&mut self, links: &mut Links) -> Vec<Arc<CallId>> {
        // The handles keep these calls until all are listed.
        let mut calls = Vec::new();
        let is_stranger = |node: &Self, waiting: &Waiting| {
            waiting.packet.keys.status.is_none() && !waiting.is_optional && node.owner(&waiting.packet.keys).is_none()
        };
        while let Some(at) = self.inbox.iter().position(|waiting| is_stranger(self, waiting)) {
            let call = self.new_call();
            self.absorb_one(at, *call, links);
            calls.push(call);
        }
        let has_request = |id| {
            self.inbox.iter().any(|it| {
                it.packet.keys.status.is_none()
                    && !it.packet.keys.is_request("ACK")
                    && self.owner(&it.packet.keys) == Some(id)
            })
        };
        let open: Vec<_> = self
            .calls
            .iter()
            .filter(|(id, call)| call.needs_hang_up() || has_request(**id))
            .map(|(id, _)| *id)
            .collect();
        let hold = |id| {
            let call = self.call_mut(id);
            let handle = call.handle.upgrade().unwrap_or_else(|| Arc::new(id));
            call.handle = Arc::downgrade(&handle);
            handle
        };
        open.into_iter().map(hold).collect()
    }

    fn absorb(&mut self, id: CallId, links: &mut Links) {
        while self.calls[&id].opener.is_some()
            && let Some(at) = self.inbox.iter().position(|waiting| self.belongs(waiting, id))
        {
            self.absorb_one(at, id, links);
        }
    }

    fn absorb_one(&mut self, at: usize, id: CallId, links: &mut Links) {
        let Some(waiting) = self.inbox.remove(at) else { return };
        // What a limit keeps out of the dialog is hung up as far as it can be.
        let _ = self.record(id, &waiting.packet, waiting.answers.as_ref().map(|(_, request)| request), links);
        if waiting.needs_step() {
            self.unexpected.push(waiting.packet);
        }
    }

    fn answer_pending(&mut self, id: CallId, links: &mut Links) {
        while let Some(pending) = self.calls[&id].pending.iter().rfind(|pending| !pending.request.is_ours) {
            let request = pending.request.clone();
            let is_first = self.calls[&id].opener.as_ref().is_some_and(|opener| Arc::ptr_eq(opener, &request));
            let status = match &*request.keys.method {
                _ if pending.has_failed_check => 400,
                _ if is_first && !request.keys.is_opener() => 481,
                "BYE" | "CANCEL" | "PRACK" => 200,
                _ if pending.is_cancelled => 487,
                _ => 480,
            };
            self.send_to_end(id, Fork::Current, &pattern::response(status), links);
            self.call_mut(id).pending.retain(|pending| !Arc::ptr_eq(&pending.request, &request));
        }
    }

    fn cancel_and_release(&mut self, id: CallId, links: &mut Links) {
        let call = self.calls.entry(id).or_default();
        let ringing = call.pending.iter_mut().find(|it| {
            it.request.keys.method == "INVITE" && !it.is_cancelled && self.transactions.has_response(&it.request)
        });
        if let Some(invite) = ringing {
            invite.is_cancelled = true;
            self.send_to_end(id, Fork::Current, &Cancel::new().case(), links);
        }
        for at in 0..self.calls[&id].sessions.len() {
            let session = &mut self.call_mut(id).sessions[at];
            let fork = Fork::Tagged(session.callee_tag.clone());
            let (owes_ack, needs_bye) =
                (std::mem::take(&mut session.owes_ack), !session.is_ended && session.hang_ups < BYES);
            (session.is_ended, session.hang_ups) = (true, session.hang_ups + u8::from(needs_bye));
            if owes_ack {
                self.send_to_end(id, fork.clone(), &Ack::new().case(), links);
            }
            if needs_bye {
                self.send_to_end(id, fork, &Bye::new().case(), links);
            }
        }
    }

    /// The call may be too broken to be ended, which must not hide why it broke.
    fn send_to_end(&mut self, id: CallId, fork: Fork, template: &Case<'_>, links: &mut Links) {
        let view = View { fork, towards: self.calls[&id].towards, ..View::new(self.options) };
        match (self.send(id, &view, template, links), &self.calls[&id].opener) {
            (Ok((sent, _)), _) => links.recording.remark(sent.entry, "hanging up"),
            (Err(problem), Some(opener)) => {
                links.recording.remark(opener.entry, format!("cannot hang up: {}", problem.text))
            }
            (Err(_), None) => {}
        }
    }

    fn leftovers(mut self, links: &mut Links) -> Option<Problem> {
        let waiting = self.inbox.iter().filter(|waiting| waiting.needs_step()).map(|waiting| &waiting.packet);
        let unexpected: Vec<_> = self.unexpected.iter().chain(waiting).collect();
        unexpected.iter().for_each(|packet| links.recording.remark(packet.entry, "nobody expected it"));
        if !unexpected.is_empty() {
            let text = format!("no step expected these messages:{}", list(&unexpected));
            self.faults.push_back(Problem::new(ErrorKind::Unexpected, text));
        }
        let first = self.faults.pop_front()?;
        let others: String = self.faults.iter().map(|fault| format!("\n{}", fault.text.trim_end())).collect();
        Some(Problem { text: format!("{}{others}", first.text.trim_end()), ..first })
    }
}
