//! The state of one agent, and what it does with a message before any step looks at it.

use std::borrow::Cow;
use std::boxed::Box;
use std::collections::{BTreeMap, VecDeque};
use std::format;
use std::net::SocketAddr;
use std::sync::Arc;
use std::vec::Vec;

use super::call_state::{CallId, CallState};
use super::error::{ErrorKind, Problem};
use super::expecting::origin;
use super::limits;
use super::links::{Identity, Links};
use super::packet::{Keys, Packet};
use super::profile::Profile;
use super::standing::Standing;
use super::transactions::{Arrival, Transactions};
use super::view::Options;
use crate::case::Defaults;
use crate::{DialogErrorKind, Ids, Registration, RegistrationError, RegistrationErrorKind, Verdict};

pub(super) struct Node {
    pub identity: Arc<Identity>,
    pub options: Options,
    pub proxy: Option<SocketAddr>,
    pub setup: Defaults,
    pub profile: Option<Box<dyn Profile>>,
    pub ids: Ids,
    pub transactions: Transactions,
    pub calls: BTreeMap<CallId, CallState>,
    calls_made: u64,
    pub inbox: VecDeque<Waiting>,
    /// The latest is last.
    pub bindings: Vec<Binding>,
    /// The call of `Agent::register`, which keeps its Call-ID.
    pub registering: Option<Arc<CallId>>,
    pub standing: Vec<Arc<Standing>>,
    /// The latest requests that were sent to see what comes back.
    pub probes: VecDeque<(CallId, Arc<Packet>)>,
    /// What has gone wrong outside any step. The next step that has to wait fails with the first.
    pub faults: VecDeque<Problem>,
    /// What a hang-up has taken out of the inbox, although no step had expected it.
    pub unexpected: Vec<Arc<Packet>>,
}

/// A message that no step has taken yet.
pub(super) struct Waiting {
    pub packet: Arc<Packet>,
    /// The call and the request, if this is a response to one of the agent's.
    pub answers: Option<(CallId, Arc<Packet>)>,
    /// Whether steps pass it over unless they want it, as they do 100 Trying.
    pub is_optional: bool,
    /// Whether it ends a call that an agent has hung up by itself. Steps see it as any other.
    pub is_excused: bool,
}

impl Waiting {
    /// Whether the test fails if it ends without having taken the message.
    pub fn needs_step(&self) -> bool {
        !self.is_optional && !self.is_excused
    }
}

pub(super) struct Binding {
    pub registration: Registration,
    /// The latest REGISTER.
    pub request: Arc<Packet>,
}

impl Node {
    pub fn new(identity: Arc<Identity>, ids: Ids) -> Self {
        Self {
            identity,
            options: Options::USUAL,
            proxy: None,
            setup: Defaults::default(),
            profile: None,
            ids,
            transactions: Transactions::default(),
            calls: BTreeMap::new(),
            calls_made: 0,
            inbox: VecDeque::new(),
            bindings: Vec::new(),
            registering: None,
            standing: Vec::new(),
            probes: VecDeque::new(),
            faults: VecDeque::new(),
            unexpected: Vec::new(),
        }
    }

    pub fn new_call(&mut self) -> Arc<CallId> {
        self.calls.retain(|_, call| call.handle.strong_count() > 0 || call.needs_hang_up());
        self.calls_made += 1;
        let handle = Arc::new(CallId(self.calls_made));
        self.calls.insert(*handle, CallState::new(&handle));
        handle
    }

    pub fn call_mut(&mut self, id: CallId) -> &mut CallState {
        self.calls.entry(id).or_default()
    }

    /// The call that a message belongs to by its Call-ID and its tags.
    pub fn owner(&self, keys: &Keys) -> Option<CallId> {
        self.calls.iter().filter_map(|(id, call)| Some((call.claim(keys)?, *id))).max().map(|(_, id)| id)
    }

    pub fn belongs(&self, waiting: &Waiting, id: CallId) -> bool {
        let (keys, call) = (&waiting.packet.keys, &self.calls[&id]);
        match waiting.answers {
            Some((owner, _)) => owner == id,
            None if call.opener.is_some() => call.claim(keys).is_some() && self.owner(keys) == Some(id),
            // A call that has no message yet takes any request that can start one.
            None => keys.is_opener() || keys.status.is_none() && waiting.needs_step() && self.owner(keys).is_none(),
        }
    }

    pub fn fault(&mut self, problem: Problem) {
        if self.faults.len() < limits::SHOWN_MESSAGES {
            self.faults.push_back(problem);
        }
    }

    pub fn arrive(&mut self, packet: Arc<Packet>, links: &mut Links) {
        if self.inbox.len() >= limits::WAITING_MESSAGES {
            links.recording.remark(packet.entry, "no room");
            let text = format!("{} messages wait for a step, which is the limit", limits::WAITING_MESSAGES);
            if self.faults.iter().all(|fault| fault.text != text) {
                self.fault(Problem::new(ErrorKind::Limit, text));
            }
            return;
        }
        let mut waiting = Waiting { packet: packet.clone(), answers: None, is_optional: false, is_excused: false };
        match self.transactions.arrive(&packet, self.options.conduct, links) {
            Arrival::Repeat(first) => return self.check_repeat(&packet, &first, links),
            Arrival::Late => return,
            Arrival::AckOfFailure => waiting.is_optional = true,
            Arrival::Request if self.answer_as_always(&waiting, links) => return,
            Arrival::Request => {}
            Arrival::Response { call, request, needs_ack } => {
                if needs_ack {
                    self.acknowledge_failure(&packet, &request, links);
                }
                waiting.answers = Some((call, request));
            }
            Arrival::Stray => waiting.answers = self.probe_of(&packet.keys),
        }
        if let Some((_, request)) = &waiting.answers {
            let is_probe = self.probes.iter().any(|(_, probe)| Arc::ptr_eq(probe, request));
            waiting.is_optional = is_probe || packet.keys.status == Some(100);
        }
        waiting.is_excused = self.is_excused(&waiting);
        if self.inbox.iter().filter(|it| it.is_optional).count() >= limits::OPTIONAL_MESSAGES {
            self.inbox.iter().position(|it| it.is_optional).and_then(|oldest| self.inbox.remove(oldest));
        }
        self.inbox.push_back(waiting);
    }

    /// No step sees a repeat, so it must say nothing new. Its headers may differ, as Timestamp does, and so may a
    /// response that a stateless server writes anew (RFC 3261 8.2.7).
    fn check_repeat(&mut self, repeat: &Packet, first: &Packet, links: &mut Links) {
        let keys = &repeat.keys;
        let is_kept_by_sender = keys.status.is_none() || keys.method == "INVITE" && !keys.is_failure();
        if self.options.is_strict && is_kept_by_sender && repeat.body() != first.body() {
            let finding = "FAIL Message-body\n  is not that of the message which it repeats";
            links.recording.judge(repeat.entry, Verdict::Fail, "", [(Verdict::Fail, finding.into(), None)].into());
            let text = format!("the {} has come again with another body\n{finding}", origin(repeat));
            self.fault(Problem::new(ErrorKind::Failed, text));
        }
    }

    /// The answer to a broken request may have lost the fields that a transaction is known by.
    fn probe_of(&self, response: &Keys) -> Option<(CallId, Arc<Packet>)> {
        let find = |field: fn(&Keys) -> &str| {
            self.probes.iter().rfind(|(_, probe)| !field(response).is_empty() && field(&probe.keys) == field(response))
        };
        let unreadable =
            || self.probes.back().filter(|(_, it)| it.keys.branch.is_empty() && it.keys.call_id.is_empty());
        find(|keys| &keys.branch).or_else(|| find(|keys| &keys.call_id)).or_else(unreadable).cloned()
    }

    fn is_excused(&self, Waiting { packet, answers, .. }: &Waiting) -> bool {
        let keys = &packet.keys;
        let may_end_call = keys.status.is_some() || matches!(&*keys.method, "BYE" | "CANCEL" | "ACK");
        let is_excused = |(id, call): (&CallId, &CallState)| {
            let owner = || answers.as_ref().map(|(call, _)| *call).or_else(|| self.owner(keys));
            packet.at < call.excused_until && owner() == Some(*id)
        };
        may_end_call && self.calls.iter().any(is_excused)
    }

    /// Gives a message to its call and its registration.
    ///
    /// A test may send or tolerate what they refuse, so only a limit is an error. The ladder shows the rest.
    pub fn record(
        &mut self,
        id: CallId,
        packet: &Arc<Packet>,
        request: Option<&Arc<Packet>>,
        links: &mut Links,
    ) -> Result<(), Problem> {
        let limit = |text| Problem::new(ErrorKind::Limit, text);
        let mut remark = |text| links.recording.remark(packet.entry, Cow::Owned(text));
        match self.call_mut(id).record(packet, request) {
            Err(error) if matches!(error.kind(), DialogErrorKind::TooLarge | DialogErrorKind::TooManyForks) => {
                return Err(limit(format!("{error}")).because(error));
            }
            Err(error) => remark(format!("{error}")),
            Ok(()) => {}
        }
        match request.unwrap_or(packet) {
            register if register.keys.is_request("REGISTER") => match self.record_registration(packet, register) {
                Err(error) if error.kind() == RegistrationErrorKind::TooLarge => {
                    return Err(limit(format!("{error}")).because(error));
                }
                Err(error) => remark(format!("{error}")),
                Ok(()) => {}
            },
            _ => {}
        }
        Ok(())
    }

    fn record_registration(&mut self, packet: &Packet, register: &Arc<Packet>) -> Result<(), RegistrationError> {
        let started = Registration::start(&*register.bytes)?;
        let is_same = |binding: &Binding| {
            binding.registration.address_of_record() == started.address_of_record()
                && binding.request.is_ours == register.is_ours
        };
        let mut registration = started.clone();
        if let Some(at) = self.bindings.iter().position(is_same) {
            self.bindings[at].registration.update(&*packet.bytes)?;
            registration = self.bindings.remove(at).registration;
        } else if self.bindings.len() == limits::REGISTRATIONS {
            self.bindings.remove(0);
        }
        self.bindings.push(Binding { registration, request: register.clone() });
        Ok(())
    }

    /// The registration that a message to or from `remote` belongs to: that of its Call-ID, or of its client.
    pub fn binding(&self, call: &CallState, remote: Option<SocketAddr>) -> Option<&Binding> {
        let likeness = |binding: &&Binding| {
            let contact = binding.registration.contact().and_then(|contact| contact.uri());
            let port = remote.map(|remote| remote.port());
            let client = binding.request.flow.remote;
            (
                call.call_id() == Some(binding.registration.call_id()),
                remote.is_some_and(|remote| remote.ip() == client.ip()),
                port == Some(client.port()) || port.is_some() && contact.and_then(|uri| uri.port()) == port,
            )
        };
        self.bindings.iter().max_by_key(likeness)
    }

    pub fn run_timers(&mut self, links: &mut Links) {
        for invite in self.transactions.run_timers(links) {
            self.send_trying(&invite, links);
        }
    }
}
