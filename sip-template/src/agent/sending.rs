//! Building a message and sending it, for a step or for the agent itself.

use std::format;
use std::sync::Arc;
use std::vec::Vec;

use super::call_state::{CallId, CallState};
use super::error::Problem;
use super::filling::Way;
use super::keep_alive;
use super::links::{Links, Route};
use super::node::Node;
use super::packet::{Keys, Packet};
use super::pattern;
use super::view::{Fork, View};
use crate::message::captured::Spans;
use crate::plain::{AckOfFailure, Setup};
use crate::{Case, Message, sip_template};

sip_template! {
    /// The ACK of a failure as a transaction writes it, which has the response but no dialog.
    template TransactionAck modifies AckOfFailure {
        inputs { response_tag: Text }

        | To    | |                        | | |
        |  .tag | | optional(response_tag) | | |
    }
}

/// A message that is ready to be sent.
pub(super) struct Built {
    pub bytes: Vec<u8>,
    pub captures: Spans,
    /// What it answers, if it is a response.
    pub request: Option<Arc<Packet>>,
    pub route: Route,
}

impl Node {
    pub fn send(
        &mut self,
        id: CallId,
        view: &View,
        template: &Case<'_>,
        links: &mut Links,
    ) -> Result<(Arc<Packet>, Spans), Problem> {
        let built = self.build(id, view, template, links)?;
        let captures = built.captures;
        self.transmit(id, view, built, links).map(|packet| (packet, captures))
    }

    pub fn build(&mut self, id: CallId, view: &View, template: &Case<'_>, links: &Links) -> Result<Built, Problem> {
        let (call, mut ids) = (&self.calls[&id], self.ids.clone());
        let mut build = |way, request: Option<&Packet>| {
            self.complete(call, view, template, way, request, |case| {
                let bytes = case.build_vec(&mut ids).map_err(Problem::build)?;
                let has_captures = !case.choices.table.captures.is_empty();
                let captures = if has_captures { case.report(&bytes).spans() } else { Spans::EMPTY };
                Ok((bytes, captures))
            })
        };
        let built = if template.choices.table.is_request {
            let usual = self.usual_way(call, view, links)?;
            let (mut bytes, mut captures) = build(usual, None)?;
            // Only the headers tell the way, and Via must name it.
            let route = self.request_route(call, view, &bytes, links)?;
            if Way::of(route, true) != usual {
                (bytes, captures) = build(Way::of(route, true), None)?;
            }
            Built { bytes, captures, request: None, route }
        } else {
            let request = request_to_answer(call, view, template.choices.request.map(Keys::of).as_ref());
            let request = request.ok_or_else(|| Problem::usage("has no request to answer: expect one first"))?;
            let route = self.response_route(call, view, request, links)?;
            let (bytes, captures) = build(Way::of(route, true), Some(request))?;
            Built { bytes, captures, request: Some(request.clone()), route }
        };
        self.ids = ids;
        Ok(built)
    }

    /// Finds the way for bytes that need not be a message.
    pub fn take_as_built(&self, id: CallId, view: &View, bytes: &[u8], links: &Links) -> Result<Built, Problem> {
        let call = &self.calls[&id];
        let request = request_to_answer(call, view, Some(&Keys::of(bytes))).filter(|_| is_response(bytes));
        let route = match request {
            Some(request) => self.response_route(call, view, request, links)?,
            None => self.request_route(call, view, bytes, links)?,
        };
        Ok(Built { bytes: bytes.into(), captures: Spans::EMPTY, request: request.cloned(), route })
    }

    pub fn transmit(
        &mut self,
        id: CallId,
        view: &View,
        built: Built,
        links: &mut Links,
    ) -> Result<Arc<Packet>, Problem> {
        let call = &self.calls[&id];
        if call.is_up()
            && let keys = Keys::of(&built.bytes)
            && keys.is_opener()
            && call.call_id() != Some(&keys.call_id)
        {
            return Err(Problem::usage(format!("cannot send another call's {} in a call that is up", keys.method)));
        }
        let packet = links.send(&self.identity, built.route, built.bytes.into())?;
        let (keys, conduct) = (&packet.keys, view.options.conduct);
        match &built.request {
            Some(request) => self.transactions.response_sent(&packet, request, conduct),
            None if is_response(&packet.bytes) || keep_alive::is_filler(&packet.bytes) => return Ok(packet),
            None if keys.method == "ACK" => {
                let invite = call.requester(true).invite.as_ref().filter(|invite| invite.keys.cseq == keys.cseq);
                invite.into_iter().for_each(|invite| self.transactions.ack_sent(&packet, invite));
            }
            None => self.transactions.request_sent(&packet, id, conduct),
        }
        self.call_mut(id).towards = view.towards;
        self.record(id, &packet, built.request.as_ref(), links).map(|()| packet)
    }

    pub fn send_trying(&mut self, invite: &Arc<Packet>, links: &mut Links) {
        let (call, view, mut ids) = (CallState::default(), View::new(self.options), self.ids.clone());
        let sent = self.response_route(&call, &view, invite, links).and_then(|route| {
            let build = |case: Case<'_>| case.build_vec(&mut ids).map_err(Problem::build);
            let bytes =
                self.complete(&call, &view, &pattern::response(100), Way::of(route, true), Some(invite), build)?;
            links.send(&self.identity, route, bytes.into())
        });
        self.ids = ids;
        match sent {
            Ok(trying) => self.transactions.response_sent(&trying, invite, view.options.conduct),
            Err(problem) => links.recording.remark(invite.entry, format!("no 100 Trying: {}", problem.text)),
        }
    }

    pub fn acknowledge_failure(&mut self, response: &Packet, invite: &Packet, links: &mut Links) {
        let tag = Message::parse(&response.bytes).ok().and_then(|message| message.to().ok()?.param("tag"));
        let setup = Setup::new().transport(invite.route.transport);
        let ack = TransactionAck::new().setup(&setup).response_tag(tag).request(&*invite.bytes);
        let bytes = ack.build_vec(&mut self.ids).map_err(Problem::build);
        match bytes.and_then(|bytes| links.send(&self.identity, invite.route, bytes.into())) {
            Ok(ack) => self.transactions.ack_sent(&ack, invite),
            // An INVITE that a test has broken may lack what its ACK must repeat.
            Err(problem) => links.recording.remark(response.entry, format!("no ACK: {}", problem.text)),
        }
    }
}

fn is_response(bytes: &[u8]) -> bool {
    bytes.trim_ascii_start().get(..4).is_some_and(|start| start.eq_ignore_ascii_case(b"SIP/"))
}

/// The request that the test has named, by a handle or in the message, or else the latest that is open.
fn request_to_answer<'c>(call: &'c CallState, view: &'c View, named: Option<&Keys>) -> Option<&'c Arc<Packet>> {
    let theirs = call.requester(false);
    let mut known = call.pending.iter().map(|pending| &pending.request).chain(&theirs.invite).chain(&theirs.latest);
    let named = named.and_then(|named| {
        known.find(|it| !it.is_ours && (&it.keys.branch, &it.keys.method) == (&named.branch, &named.method))
    });
    // One fork's final response leaves the others to give theirs.
    let forked = || call.opener.as_ref().filter(|opener| !opener.is_ours && view.fork != Fork::Current);
    view.about.as_ref().filter(|about| !about.is_ours).or(named).or_else(|| call.open_request(false)).or_else(forked)
}
