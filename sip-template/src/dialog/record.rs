//! What each message changes in a dialog.

use sip_template_syntax::element::{self, Element};
use sip_template_syntax::header::{Grammar, Header};
use sip_template_syntax::{chars, limits};

use super::error::Cause;
use super::routing::without_headers;
use super::state::{Fork, ForkId, Key, Opener, PartyText, Texts};
use super::{Dialog, Party, tag};
use crate::{HeaderValue, Message, ParseError, ParseErrorKind, SyntaxErrorKind};

/// The order in which a party walks the Record-Route of a message.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Walk {
    /// It received a request.
    Forwards,
    /// It received a response.
    Backwards,
}

/// RFC 3261 12.2, RFC 3311 5.1 and RFC 6665 3.1 and 3.2. A REFER acts as a SUBSCRIBE (RFC 3515 2.4.4).
fn refreshes_target(method: &str) -> bool {
    matches!(method, "INVITE" | "UPDATE" | "SUBSCRIBE" | "NOTIFY" | "REFER")
}

/// Real proxies repeat a Contact's feature tags. A check fails that, but the address still leads to the peer.
fn address_alone<'m>(message: &Message<'m>, error: ParseError) -> Result<Element<'m>, ParseError> {
    let is_repeat = error.kind() == ParseErrorKind::Syntax(SyntaxErrorKind::RepeatedParameter);
    let line = message.header("Contact").filter(|_| is_repeat).ok_or(error)?.as_bytes();
    let end = memchr::memchr(b'>', line).ok_or(error)?;
    element::parse(Grammar::Contact, &line[..=end]).map_err(|_| error)
}

impl Dialog {
    /// Starts over from an opening request. Only the branches are remembered from before it.
    pub(super) fn open(&mut self, request: &Message<'_>) -> Result<(), Cause> {
        let (from, to) = (request.from()?, request.to()?);
        let opener = request.method().and_then(Opener::of).filter(|_| tag(&to).is_none());
        self.opener = opener.ok_or(Cause::NotAnOpener)?;
        self.first_cseq = request.cseq()?.number;
        self.texts = Texts::EMPTY;
        self.forks.clear();
        self.forks.push(Fork::default());
        self.current = ForkId::UNANSWERED;

        self.texts.set(Key::CallId, request.call_id()?.as_bytes())?;
        self.texts.set(Key::CallerTag, tag(&from).ok_or(Cause::NoFromTag)?)?;
        self.texts.set(Key::Uri(Party::Caller), from.value().as_bytes())?;
        self.texts.set(Key::Uri(Party::Callee), to.value().as_bytes())?;
        if self.opener != Opener::Invite {
            let (package, id) = if self.opener == Opener::Refer { (&b"refer"[..], &[][..]) } else { event(request)? };
            self.texts.set(Key::EventPackage, package)?;
            self.texts.set(Key::EventId, id)?;
        }
        self.record_routes(ForkId::UNANSWERED, Party::Callee, Walk::Forwards, request)?;
        self.record_request(ForkId::UNANSWERED, Party::Caller, request)?;
        self.finish(ForkId::UNANSWERED)
    }

    pub(super) fn record(&mut self, message: &Message<'_>) -> Result<(), Cause> {
        if message.call_id()?.as_bytes() != self.texts.get(Key::CallId) {
            return Err(Cause::Foreign("Call-ID"));
        }
        let (from, to_tag, cseq) = (message.from()?, tag(&message.to()?), message.cseq()?);
        let from_tag = tag(&from).ok_or(Cause::NoFromTag)?;
        if !self.is_from_caller(&from) {
            let fork = self.record_from_callee(from_tag, to_tag, message)?;
            return self.finish(fork);
        }
        let is_opener = Opener::of(cseq.method) == Some(self.opener);
        let is_setting_up = is_opener || matches!(cseq.method, "ACK" | "CANCEL");
        let is_about_opener = is_setting_up && cseq.number == self.first_cseq;
        let fork = match (message.status(), to_tag) {
            // A straggler from before the opening request was sent anew.
            _ if is_setting_up && cseq.number < self.first_cseq && self.is_restarted => return Ok(()),
            (Some(100), _) => return Ok(()),
            // The answer to a CANCEL need not carry the dialog's tag (RFC 3261 9.2).
            (Some(_), _) if cseq.method == "CANCEL" => return Ok(()),
            (Some(status), Some(to_tag)) if is_opener && is_about_opener => {
                self.record_answer(to_tag, status, message)?
            }
            (_, Some(to_tag)) => {
                let fork = self.find_fork(to_tag).ok_or(Cause::Foreign("To tag"))?;
                self.record_within(fork, Party::Caller, message).map(|()| fork)?
            }
            (None, None) if is_about_opener => return Ok(()),
            // The opening request is sent anew, as after a challenge.
            (None, None) if is_opener && !self.forks.iter().any(|fork| fork.is_accepted || fork.is_confirmed) => {
                self.is_restarted = true;
                return self.open(message);
            }
            (_, None) => return Err(Cause::NoToTag),
        };
        self.finish(fork)
    }

    /// Nothing stops both parties from choosing the same tag, and then only their URIs differ.
    pub(super) fn is_from_caller(&self, from: &HeaderValue<'_>) -> bool {
        tag(from).is_some_and(|tag| {
            self.is_callers_tag(tag) && (self.find_fork(tag).is_none() || from.uri() == self.caller().local_uri())
        })
    }

    fn is_callers_tag(&self, tag: &[u8]) -> bool {
        self.texts.get(Key::CallerTag).eq_ignore_ascii_case(tag)
    }

    /// Takes in a request of the callee, or the response to one.
    fn record_from_callee(
        &mut self,
        from_tag: &[u8],
        to_tag: Option<&[u8]>,
        message: &Message<'_>,
    ) -> Result<ForkId, Cause> {
        let is_notification = self.is_notification(message);
        let fork = match self.find_fork(from_tag) {
            Some(fork) => fork,
            // A NOTIFY may overtake the 2xx, or come from a fork whose 2xx a proxy has dropped (RFC 6665 4.1.2.4).
            None if is_notification && self.is_subscribed_event(event(message)?) => self.add_fork(from_tag)?,
            None => return Err(Cause::Foreign(if is_notification { "Event" } else { "From tag" })),
        };
        match to_tag {
            _ if message.status() == Some(100) || message.status().is_some() && message.cseq()?.method == "CANCEL" => {
                return Ok(fork);
            }
            None => return Err(Cause::NoToTag),
            Some(to_tag) if !self.is_callers_tag(to_tag) => return Err(Cause::Foreign("To tag")),
            Some(_) => {}
        }
        // The subscriber's route set is that of the first NOTIFY, not that of the 2xx (RFC 6665 4.4.1).
        if is_notification && !self.fork(fork).is_confirmed {
            self.record_routes(fork, Party::Caller, Walk::Forwards, message)?;
            self.follow(fork);
            self.fork_mut(fork).is_confirmed = true;
        }
        self.record_within(fork, Party::Callee, message).map(|()| fork)
    }

    /// A notifier may add an `id` to the event of a REFER (RFC 3515 2.4.6).
    pub(super) fn is_subscribed_event(&self, (package, id): (&[u8], &[u8])) -> bool {
        package == self.texts.get(Key::EventPackage)
            && (self.opener == Opener::Refer || id == self.texts.get(Key::EventId))
    }

    fn add_fork(&mut self, tag: &[u8]) -> Result<ForkId, Cause> {
        let fork = ForkId(self.forks.len() as u8);
        self.forks.try_push(self.forks[0]).map_err(|_| Cause::TooManyForks)?;
        self.texts.set(Key::CalleeTag(fork), tag)?;
        let [target, first_target] =
            [fork, ForkId::UNANSWERED].map(|it| Key::Party(it, Party::Caller, PartyText::Target));
        self.texts.append_from(target, first_target, 0..self.texts.get(first_target).len())?;
        Ok(fork)
    }

    /// `caller` and `callee` follow the latest answer until a fork is confirmed.
    fn follow(&mut self, fork: ForkId) {
        if !self.fork(self.current).is_confirmed {
            self.current = fork;
        }
    }

    /// Takes in a response to the opening request.
    fn record_answer(&mut self, to_tag: &[u8], status: u16, answer: &Message<'_>) -> Result<ForkId, Cause> {
        let known = self.find_fork(to_tag);
        let fork = known.map_or_else(|| self.add_fork(to_tag), Ok)?;
        let (before, first_cseq, is_invite) = (*self.fork(fork), self.first_cseq, self.opener == Opener::Invite);
        if before.is_accepted || before.is_confirmed {
            return Ok(fork);
        }
        self.follow(fork);
        let counters = &mut self.fork_mut(fork).counters[Party::Caller as usize];
        match status {
            300.. if is_invite => counters.failed_invite = Some(first_cseq),
            200.. if is_invite => counters.accepted_invite = Some(first_cseq),
            _ => {}
        }
        if status < 300 {
            let is_accepted = status >= 200;
            (self.fork_mut(fork).is_accepted, self.fork_mut(fork).is_confirmed) =
                (is_accepted, is_accepted && is_invite);
            // The response that makes the dialog says where it leads, and only the 2xx says so again (13.2.2.4).
            let has_target = self.side_in(fork, Party::Callee).local_target().is_some();
            if known.is_none() || is_accepted || !has_target && answer.header("Contact").is_some() {
                self.record_routes(fork, Party::Caller, Walk::Backwards, answer)?;
                self.record_target(fork, Party::Callee, answer)?;
            }
            if !is_accepted {
                self.record_rseq(fork, Party::Callee, answer)?;
            }
        }
        Ok(fork)
    }

    fn record_within(&mut self, fork: ForkId, requester: Party, message: &Message<'_>) -> Result<(), Cause> {
        match message.status() {
            Some(status) => self.record_response(fork, requester, status, message),
            None => self.record_request(fork, requester, message),
        }
    }

    fn record_request(&mut self, fork: ForkId, sender: Party, request: &Message<'_>) -> Result<(), Cause> {
        let (number, method) = (Some(request.cseq()?.number), request.method().unwrap_or(""));
        if let Some(branch) = request.branch() {
            let (branch, transaction) = self.side_in(fork, sender).fingerprints(branch.as_bytes(), request)?;
            self.branches.record(branch, transaction);
        }
        let counters = &mut self.fork_mut(fork).counters;
        if matches!(method, "ACK" | "CANCEL") || number <= counters[sender as usize].cseq {
            return Ok(());
        }
        counters[sender as usize].cseq = number;
        if method == "INVITE" {
            counters[sender as usize].invite_cseq = number;
            counters[sender.other() as usize].rseq = None;
            self.record_credentials(fork, sender, request)?;
        } else if method == "INFO" {
            self.record_info(fork, sender, request)?;
        }
        if refreshes_target(method) { self.record_target(fork, sender, request) } else { Ok(()) }
    }

    fn record_response(
        &mut self,
        fork: ForkId,
        requester: Party,
        status: u16,
        response: &Message<'_>,
    ) -> Result<(), Cause> {
        let (cseq, counters) = (response.cseq()?, &mut self.fork_mut(fork).counters[requester as usize]);
        let number = Some(cseq.number);
        let accepted = match (status, cseq.method) {
            (..200, "INVITE") if number >= counters.invite_cseq => {
                return self.record_rseq(fork, requester.other(), response);
            }
            (300.., "INVITE") => {
                counters.failed_invite = number.max(counters.failed_invite);
                return Ok(());
            }
            (200..300, "INVITE") => &mut counters.accepted_invite,
            (200..300, method) if refreshes_target(method) => &mut counters.accepted_refresh,
            _ => return Ok(()),
        };
        if number <= *accepted {
            return Ok(());
        }
        *accepted = number;
        self.record_target(fork, requester.other(), response)
    }

    fn record_target(&mut self, fork: ForkId, party: Party, message: &Message<'_>) -> Result<(), Cause> {
        let contact = message.optional(Header::Contact).or_else(|error| address_alone(message, error).map(Some));
        let Some(contact) = contact? else { return Ok(()) };
        let target = without_headers(&contact.uri.ok_or(Cause::StarContact)?);
        Ok(self.texts.set(Key::Party(fork, party, PartyText::Target), target)?)
    }

    fn record_rseq(&mut self, fork: ForkId, party: Party, response: &Message<'_>) -> Result<(), Cause> {
        let rseq = &mut self.fork_mut(fork).counters[party as usize].rseq;
        *rseq = response.optional(Header::RSeq)?.and_then(|number| chars::decimal(number.raw)).max(*rseq);
        Ok(())
    }

    fn record_routes(&mut self, fork: ForkId, party: Party, walk: Walk, message: &Message<'_>) -> Result<(), Cause> {
        let key = Key::route_set(fork, party);
        self.texts.clear(key);
        for route in message.values("Record-Route") {
            let route = route?.text().as_bytes();
            let comma: &[u8] = if self.texts.get(key).is_empty() { b"" } else { b", " };
            match walk {
                Walk::Backwards => self.texts.prepend(key, &[route, comma])?,
                Walk::Forwards => self.texts.append(key, &[comma, route])?,
            }
        }
        Ok(())
    }

    /// The ACK repeats the INVITE's credentials (RFC 3261 13.2.2.4).
    fn record_credentials(&mut self, fork: ForkId, sender: Party, invite: &Message<'_>) -> Result<(), Cause> {
        let key = Key::Party(fork, sender, PartyText::Credentials);
        self.texts.clear(key);
        for (name, value) in invite.headers() {
            let mut names = ["Authorization", "Proxy-Authorization"].into_iter();
            if let Some(name) = names.find(|it| it.eq_ignore_ascii_case(name)) {
                self.texts.append(key, &[name.as_bytes(), b": ", value.as_bytes(), b"\r\n"])?;
            }
        }
        Ok(())
    }

    /// An answer to the INFO may have to refer to a part. Those that Call-Info links come first (RFC 8147 9.1.1).
    #[inline(never)] // The parts take kilobytes of stack, which other requests should not pay.
    fn record_info(&mut self, fork: ForkId, sender: Party, info: &Message<'_>) -> Result<(), Cause> {
        let key = Key::Party(fork, sender, PartyText::InfoParts);
        self.texts.clear(key);
        // A body that cannot be read has nothing to refer to, and does not end the dialog.
        let Ok(parts) = info.parts() else { return Ok(()) };
        for part in parts.referable(info) {
            self.texts.append(key, &[part.id, b" ", part.media_type, b"\0"])?;
        }
        Ok(())
    }

    /// Holds a fork that has changed to its share of the buffer, and composes what follows from its texts.
    fn finish(&mut self, fork: ForkId) -> Result<(), Cause> {
        let texts_of = |party| {
            let of_fork = |text| Key::Party(fork, party, text);
            [
                Key::tag(fork, party),
                Key::Uri(party),
                Key::route_set(fork, party),
                of_fork(PartyText::Target),
                of_fork(PartyText::InfoParts),
            ]
        };
        let texts = [Party::Caller, Party::Callee].into_iter().flat_map(texts_of).chain([Key::CallId]);
        if texts.map(|key| self.texts.get(key).len()).sum::<usize>() > limits::DIALOG_BYTES {
            return Err(Cause::TooLarge { limit: limits::DIALOG_BYTES });
        }
        self.compose_routing(fork, Party::Caller)?;
        Ok(self.compose_routing(fork, Party::Callee)?)
    }
}

/// The package and the `id` of the Event header, which compare byte by byte (RFC 6665 8.2.1).
fn event<'m>(request: &Message<'m>) -> Result<(&'m [u8], &'m [u8]), Cause> {
    let event = request.values("Event").next().transpose()?;
    let id = event.and_then(|event| event.param("id")).map_or(&[][..], |id| id.as_bytes());
    Ok((event.map_or(&[][..], |event| event.value().as_bytes()), id))
}
