//! The state of a call, kept up from its messages (RFC 3261 section 12).

mod side;
mod store;

use core::fmt;

use sip_template_syntax::chars;
use sip_template_syntax::element::Element;
use sip_template_syntax::header::Header;
use sip_template_syntax::{limits, uri};

pub use self::side::Side;
use self::store::{Key, Store};
use crate::message::ParseErrorAt;
use crate::{AsMessage, Message, ParseError};

/// One of the two ends of a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Party {
    /// Who sent the first INVITE.
    Caller,
    /// Who received it.
    Callee,
}

impl Party {
    const fn other(self) -> Self {
        match self {
            Self::Caller => Self::Callee,
            Self::Callee => Self::Caller,
        }
    }
}

/// The numbers that one party has sent.
#[derive(Clone, Copy, Default)]
struct Counters {
    cseq: Option<u32>,
    invite_cseq: Option<u32>,
    /// The latest INVITE and UPDATE whose 2xx has been taken in, so that a repeat of it brings back no old target.
    accepted_invite: Option<u32>,
    accepted_update: Option<u32>,
    rseq: Option<u32>,
}

/// A call's identifiers, targets, route sets and counters, for both parties.
///
/// It copies what it needs, so the buffer that a message came in can be reused at once. Give it every message of
/// the call, in either direction, **after** that message was built or checked; it tells the sender by the tags.
/// A template takes the [`Side`] of the party that sends the message, whether you build it or check it.
///
/// A retransmission changes nothing. A re-INVITE or an UPDATE moves its sender's target at once, and its 2xx the
/// other party's (RFC 3261 12.2). Where the INVITE forks, the dialog follows the latest answer until a 2xx confirms
/// it; to follow several forks at once, make one dialog for each.
///
/// ```
/// # use sip_template::Dialog;
/// let call = "From: <sip:car@a.example>;tag=1\r\nCall-ID: c\r\nCSeq: 7 INVITE\r\nTo: <urn:service:sos>";
/// let invite = format!("INVITE urn:service:sos SIP/2.0\r\nContact: <sip:192.0.2.1>\r\n{call}\r\n\r\n");
/// let answer = format!("SIP/2.0 200 OK\r\nContact: <sip:192.0.2.9>\r\n{call};tag=2\r\n\r\n");
///
/// let dialog = Dialog::new(&invite, &answer)?;
/// assert_eq!(dialog.caller().remote_target().unwrap(), "sip:192.0.2.9");
/// assert_eq!(dialog.callee().remote_cseq(), Some(7));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Dialog {
    store: Store,
    counters: [Counters; 2],
    first_cseq: u32,
    is_confirmed: bool,
    is_restarted: bool,
}

impl Dialog {
    /// The dialog that an INVITE and an answer to it create.
    ///
    /// # Errors
    /// As for [`start`](Self::start) and [`update`](Self::update).
    pub fn new<'i, 'a>(invite: impl AsMessage<'i>, answer: impl AsMessage<'a>) -> Result<Self, DialogError> {
        let mut dialog = Self::start(invite)?;
        answer.parsed(|answer| {
            answer?.status().ok_or(DialogError(Cause::NotAnAnswer))?;
            dialog.apply(answer?)
        })?;
        Ok(dialog)
    }

    /// What is known from the first INVITE alone.
    ///
    /// # Errors
    /// If it is no INVITE that starts a dialog, or a header that the dialog needs is missing or malformed.
    pub fn start<'m>(invite: impl AsMessage<'m>) -> Result<Self, DialogError> {
        invite.parsed(|invite| Self::from_invite(invite?))
    }

    fn from_invite(invite: &Message<'_>) -> Result<Self, DialogError> {
        let (from, to) = (invite.required(Header::From)?, invite.required(Header::To)?);
        if invite.method() != Some("INVITE") || tag(&to).is_some() {
            return Err(DialogError(Cause::NotAnInvite));
        }
        let first_cseq = invite.cseq()?.number;
        let mut dialog = Self {
            store: Store::EMPTY,
            counters: Default::default(),
            first_cseq,
            is_confirmed: false,
            is_restarted: false,
        };
        dialog.store.set(Key::CALL_ID, invite.call_id()?.as_bytes())?;
        dialog.store.set(Key::tag(Party::Caller), tag(&from).ok_or(DialogError(Cause::NoFromTag))?)?;
        dialog.store.set(Key::uri(Party::Caller), from.value)?;
        dialog.store.set(Key::uri(Party::Callee), to.value)?;
        dialog.record_routes(Party::Callee, invite)?;
        dialog.record_request(Party::Caller, invite)?;
        Ok(dialog)
    }

    /// Takes in a later request or response, sent by either party. On an error the dialog stays as it was.
    ///
    /// # Errors
    /// If the message belongs to another dialog, a header that the dialog needs is missing or malformed, or the
    /// dialog would outgrow its [limit](https://docs.rs/sip-template/latest/sip_template/manual/limits/).
    pub fn update<'m>(&mut self, message: impl AsMessage<'m>) -> Result<(), DialogError> {
        let mut updated = self.clone();
        message.parsed(|message| updated.apply(message?))?;
        *self = updated;
        Ok(())
    }

    /// The dialog as the caller sees it: for messages that the caller sends.
    pub fn caller(&self) -> Side<'_> {
        self.side(Party::Caller)
    }

    /// The dialog as the callee sees it: for messages that the callee sends.
    pub fn callee(&self) -> Side<'_> {
        self.side(Party::Callee)
    }

    /// The dialog as `party` sees it.
    pub fn side(&self, party: Party) -> Side<'_> {
        Side { dialog: self, party }
    }

    fn apply(&mut self, message: &Message<'_>) -> Result<(), DialogError> {
        if message.call_id()?.as_bytes() != self.store.get(Key::CALL_ID) {
            return Err(DialogError(Cause::Foreign("Call-ID")));
        }
        let requester = self.party_named(&message.required(Header::From)?)?;
        let (to_tag, cseq) = (tag(&message.required(Header::To)?), message.cseq()?);
        let is_setting_up = requester == Party::Caller && matches!(cseq.method, "INVITE" | "ACK" | "CANCEL");
        let is_about_first_invite = is_setting_up && cseq.number == self.first_cseq;
        match (message.status(), to_tag) {
            // A straggler from before the INVITE was sent anew.
            _ if is_setting_up && cseq.number < self.first_cseq && self.is_restarted => Ok(()),
            (Some(101..), Some(to_tag)) if is_about_first_invite && cseq.method == "INVITE" && !self.is_confirmed => {
                self.record_answer(to_tag, message)
            }
            (Some(100), _) => Ok(()),
            // The answer to a CANCEL need not carry the dialog's tag (RFC 3261 9.2).
            (Some(_), _) if cseq.method == "CANCEL" => Ok(()),
            (_, Some(to_tag)) if !self.has_tag(requester.other(), to_tag) => Err(DialogError(Cause::Foreign("To tag"))),
            (Some(_), Some(_)) => self.record_response(requester, message),
            (None, Some(_)) => self.record_request(requester, message),
            (None, None) if is_about_first_invite => Ok(()),
            // The INVITE is sent anew after a challenge.
            (None, None) if is_setting_up && cseq.method == "INVITE" && !self.is_confirmed => {
                Self::start(message).map(|new| *self = Self { is_restarted: true, ..new })
            }
            (_, None) => Err(DialogError(Cause::NoToTag)),
        }
    }

    /// Nothing stops both parties from choosing the same tag, and then only their URIs differ.
    fn party_named(&self, from: &Element<'_>) -> Result<Party, DialogError> {
        let tag = tag(from).ok_or(DialogError(Cause::NoFromTag))?;
        match (self.has_tag(Party::Caller, tag), self.has_tag(Party::Callee, tag)) {
            (true, true) if from.uri != self.caller().local_uri() => Ok(Party::Callee),
            (true, _) => Ok(Party::Caller),
            (false, true) => Ok(Party::Callee),
            (false, false) => Err(DialogError(Cause::Foreign("From tag"))),
        }
    }

    fn has_tag(&self, party: Party, tag: &[u8]) -> bool {
        self.store.get(Key::tag(party)).eq_ignore_ascii_case(tag)
    }

    /// Until a 2xx confirms the dialog, the latest answer to the first INVITE says who the callee is.
    fn record_answer(&mut self, to_tag: &[u8], answer: &Message<'_>) -> Result<(), DialogError> {
        let is_new_fork = !self.has_tag(Party::Callee, to_tag);
        if is_new_fork {
            self.counters[Party::Callee as usize] = Counters::default();
            self.counters[Party::Caller as usize].accepted_update = None;
            for key in [Key::target(Party::Callee), Key::routes(Party::Caller), Key::info_parts(Party::Callee)] {
                self.store.set(key, &[])?;
            }
            self.store.set(Key::tag(Party::Callee), to_tag)?;
        }
        if let Some(status @ ..300) = answer.status() {
            self.is_confirmed = status >= 200;
            // The response that makes the dialog says where it leads, and only the 2xx says so again (13.2.2.4).
            let is_first_contact = self.callee().local_target().is_none() && answer.header("Contact").is_some();
            if is_new_fork || is_first_contact || self.is_confirmed {
                self.record_routes(Party::Caller, answer)?;
                self.record_target(Party::Callee, answer)?;
            }
            self.counters[Party::Caller as usize].accepted_invite = self.is_confirmed.then_some(self.first_cseq);
            self.record_rseq(Party::Callee, answer)?;
        }
        Ok(())
    }

    fn record_request(&mut self, sender: Party, request: &Message<'_>) -> Result<(), DialogError> {
        let (number, method) = (Some(request.cseq()?.number), request.method());
        let counters = &mut self.counters[sender as usize];
        if matches!(method, Some("ACK" | "CANCEL")) || number <= counters.cseq {
            return Ok(());
        }
        counters.cseq = number;
        match method {
            Some("INVITE") => {
                counters.invite_cseq = number;
                self.counters[sender.other() as usize].rseq = None;
                self.record_target(sender, request)
            }
            Some("UPDATE") => self.record_target(sender, request),
            Some("INFO") => self.record_info(sender, request),
            _ => Ok(()),
        }
    }

    fn record_response(&mut self, requester: Party, response: &Message<'_>) -> Result<(), DialogError> {
        let (cseq, counters) = (response.cseq()?, &mut self.counters[requester as usize]);
        let number = Some(cseq.number);
        let accepted = match (response.status(), cseq.method) {
            (Some(..200), "INVITE") if number >= counters.invite_cseq => {
                return self.record_rseq(requester.other(), response);
            }
            (Some(200..300), "INVITE") => &mut counters.accepted_invite,
            (Some(200..300), "UPDATE") => &mut counters.accepted_update,
            _ => return Ok(()),
        };
        if number <= *accepted {
            return Ok(());
        }
        *accepted = number;
        self.record_target(requester.other(), response)
    }

    fn record_target(&mut self, party: Party, message: &Message<'_>) -> Result<(), DialogError> {
        match message.optional(Header::Contact)?.map(|contact| contact.uri) {
            // A Request-URI cannot carry the ?headers of a Contact (RFC 3261 19.1.1).
            Some(Some(contact)) => {
                self.store.set(Key::target(party), chars::before(uri::bytes(&contact), uri::headers(&contact)))
            }
            Some(None) => Err(DialogError(Cause::StarContact)),
            None => Ok(()),
        }
    }

    fn record_rseq(&mut self, party: Party, response: &Message<'_>) -> Result<(), DialogError> {
        let rseq = &mut self.counters[party as usize].rseq;
        *rseq = response.optional(Header::RSeq)?.and_then(|number| chars::decimal(number.raw)).max(*rseq);
        Ok(())
    }

    /// The caller walks Record-Route backwards, the callee forwards.
    fn record_routes(&mut self, party: Party, message: &Message<'_>) -> Result<(), DialogError> {
        let key = Key::routes(party);
        self.store.set(key, &[])?;
        for route in message.fields().values(Header::RecordRoute.into()) {
            let route = route.map_err(|flaw| message.error(ParseErrorAt::in_header("Record-Route", flaw)))?.raw;
            let comma: &[u8] = if self.store.get(key).is_empty() { b"" } else { b", " };
            match party {
                Party::Caller => self.store.prepend(key, &[route, comma])?,
                Party::Callee => self.store.append(key, &[comma, route])?,
            }
        }
        Ok(())
    }

    /// Keeps `id type` of each part, since an answer to the INFO may have to refer to one.
    fn record_info(&mut self, sender: Party, info: &Message<'_>) -> Result<(), DialogError> {
        let key = Key::info_parts(sender);
        self.store.set(key, &[])?;
        for part in info.parts()?.iter().filter(|part| !part.0.id.is_empty()) {
            self.store.append(key, &[part.0.id, b" ", part.0.media_type, b"\0"])?;
        }
        Ok(())
    }
}

fn tag<'a>(address: &Element<'a>) -> Option<&'a [u8]> {
    address.parameter(b"tag").filter(|tag| chars::TOKEN.spans(tag))
}

impl fmt::Debug for Dialog {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dialog").field("caller", &self.caller()).field("callee", &self.callee()).finish()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Cause {
    Unreadable(ParseError),
    NotAnInvite,
    NotAnAnswer,
    NoFromTag,
    NoToTag,
    StarContact,
    Foreign(&'static str),
    Full,
}

/// A message that a [`Dialog`] cannot take in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct DialogError(Cause);

impl From<ParseError> for DialogError {
    fn from(error: ParseError) -> Self {
        Self(Cause::Unreadable(error))
    }
}

impl fmt::Display for DialogError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Cause::Unreadable(error) => write!(f, "the dialog cannot use this message: {error}"),
            Cause::NotAnInvite => f.write_str("a dialog starts with an INVITE that has no To tag"),
            Cause::NotAnAnswer => f.write_str("the answer to the INVITE is a request, not a response"),
            Cause::NoFromTag => f.write_str("the message's From has no tag"),
            Cause::NoToTag => f.write_str("the message's To has no tag, so it is outside the dialog"),
            Cause::StarContact => f.write_str("the message's Contact is *, which is no target"),
            Cause::Foreign(field) => write!(f, "the message belongs to another dialog: its {field} differs"),
            Cause::Full => {
                write!(f, "the dialog would need more than {} bytes, which is the limit", limits::DIALOG_BYTES)
            }
        }
    }
}

crate::error_traits!(DialogError);
