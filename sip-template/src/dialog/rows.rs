//! What the rows of a template ask of a dialog.

use sip_template_syntax::header::Grammar;
use sip_template_syntax::table::{DialogNumber, DialogText};
use sip_template_syntax::{chars, compare};

use super::branches::Fingerprint;
use super::state::{ForkId, Key, Opener, PartyText};
use super::{Party, Side, tag};
use crate::{Message, ParseError};

impl<'a> Side<'a> {
    /// This party in the fork that a message of its own names by the callee's tag.
    ///
    /// A message that would make a new fork gets fresh counters. One that names no fork, or acknowledges a fork that
    /// has given no final answer, stays with this side, so that its tag fails.
    pub(crate) fn for_message(&self, message: &Message<'_>) -> Self {
        let dialog = self.dialog;
        if self.is_fork_chosen || self.fork == ForkId::UNANSWERED {
            return *self;
        }
        let is_callee_in_to = (self.party == Party::Caller) == message.method().is_some();
        let callee = if is_callee_in_to { message.to() } else { message.from() };
        let Some(tag) = callee.ok().as_ref().and_then(tag) else { return *self };
        let named = match dialog.find_fork(tag) {
            Some(fork) => Self { fork, ..*self },
            None if self.party == Party::Callee && self.makes_fork(message) => {
                Self { fork: ForkId::UNANSWERED, ..*self }
            }
            None => *self,
        };
        let has_final_answer = named.counters().accepted_invite.or(named.counters().failed_invite).is_some();
        if message.method() == Some("ACK") && !has_final_answer { *self } else { named }
    }

    fn makes_fork(&self, message: &Message<'_>) -> bool {
        let dialog = self.dialog;
        let answers_opener = message.status().is_some()
            && message
                .cseq()
                .is_ok_and(|cseq| cseq.number == dialog.first_cseq && Opener::of(cseq.method) == Some(dialog.opener));
        answers_opener || dialog.is_notification(message)
    }

    /// Whether the first of this party's routes lacks `lr`.
    pub(crate) fn has_strict_router(&self) -> bool {
        self.dialog.fork(self.fork).is_strict[self.party as usize]
    }

    /// Whether this party's latest INVITE has got a failure response in this fork, and no 2xx.
    pub(crate) fn is_invite_refused(&self) -> bool {
        let counters = self.counters();
        counters.invite_cseq.is_some()
            && counters.failed_invite == counters.invite_cseq
            && counters.accepted_invite != counters.invite_cseq
    }

    /// Whether this party may send a NOTIFY of this event. Only the opening request's subscription is kept, so any event
    /// may be right in a call, or after a further request of the subscriber.
    pub(crate) fn may_notify(&self, package: &[u8], id: &[u8]) -> bool {
        let is_only_subscription =
            self.party == Party::Callee && self.is_subscription() && self.remote_cseq() == Some(self.dialog.first_cseq);
        !is_only_subscription || self.dialog.is_subscribed_event((package, id))
    }

    #[inline]
    pub(crate) fn text_field(&self, field: DialogText) -> Option<&'a [u8]> {
        let (texts, remote) = (&self.dialog.texts, self.flipped());
        match field {
            DialogText::CallId => texts.text(Key::CallId),
            DialogText::LocalTag => self.tag(),
            DialogText::RemoteTag => remote.tag(),
            DialogText::LocalUri => texts.text(Key::Uri(self.party)),
            DialogText::RemoteUri => texts.text(Key::Uri(remote.party)),
            DialogText::LocalTarget => self.text(PartyText::Target),
            DialogText::RemoteTarget => remote.text(PartyText::Target),
            DialogText::RequestUri => self.text(PartyText::RequestUri).or_else(|| remote.text(PartyText::Target)),
            DialogText::InviteCredentials => self.invite_credentials(),
            DialogText::Route if self.has_strict_router() => self.text(PartyText::StrictRoute),
            // The caller's route set comes with the answer; before that it is unknown, not empty.
            DialogText::RouteSet | DialogText::Route => {
                remote.tag().map(|_| texts.get(Key::route_set(self.fork, self.party)))
            }
        }
    }

    /// In a fork that is yet to be made, the callee's tag is the one that it has answered with so far. So a row that
    /// compares with it catches a callee that changes its tag (RFC 3261 8.2.6.2).
    #[inline]
    fn tag(&self) -> Option<&'a [u8]> {
        let fork = if self.fork == ForkId::UNANSWERED { self.dialog.current } else { self.fork };
        self.dialog.texts.text(Key::tag(fork, self.party))
    }

    pub(crate) fn number_field(&self, field: DialogNumber) -> Option<u32> {
        let next = |counter: Option<u32>| counter.map_or(1, |number| number.saturating_add(1));
        match field {
            DialogNumber::NextCSeq => Some(next(self.counters().cseq)),
            DialogNumber::NextRSeq => Some(next(self.counters().rseq)),
            DialogNumber::InviteCSeq => self.counters().invite_cseq,
            DialogNumber::RemoteRSeq => self.flipped().counters().rseq,
        }
    }

    /// Whether `field` counts on from nothing, so that the sender may choose any number.
    pub(crate) fn is_first(&self, field: DialogNumber) -> bool {
        match field {
            DialogNumber::NextCSeq => self.counters().cseq.is_none(),
            DialogNumber::NextRSeq => self.counters().rseq.is_none(),
            _ => false,
        }
    }

    /// The Content-ID of the part of this type in the other party's latest INFO. A part that Call-Info links wins.
    pub(crate) fn remote_info_part(&self, media_type: &str) -> Option<&'a [u8]> {
        let parts = self.flipped().text(PartyText::InfoParts)?.split(|&byte| byte == 0);
        parts
            .filter_map(|part| chars::split_once(part, b' '))
            .find(|(_, found)| compare::same_bare_value(Grammar::MediaType, found, media_type.as_bytes()))
            .map(|(id, _)| id)
    }

    /// The Authorization and Proxy-Authorization lines of this party's latest INVITE, each as `Name: value\r\n`. It is
    /// empty if that INVITE had none, and `None` if the party has sent no INVITE.
    fn invite_credentials(&self) -> Option<&'a [u8]> {
        let is_opener = self.is_opening_number(self.counters().invite_cseq?);
        let fork = if is_opener { ForkId::UNANSWERED } else { self.fork };
        Some(self.dialog.texts.get(Key::Party(fork, self.party, PartyText::Credentials)))
    }

    /// Whether this party has used the top `branch` of `request` in another transaction (RFC 3261 8.1.1.7).
    ///
    /// A retransmission has not, nor has a CANCEL or the ACK of a failure that repeats its INVITE's branch. It is
    /// `None`, which makes a row inconclusive, if the request's CSeq is unreadable or the branch may be older than
    /// the latest `limits::DIALOG_BRANCHES`.
    pub(crate) fn has_used_branch(&self, branch: &[u8], request: &Message<'_>) -> Option<bool> {
        let (branch, transaction) = self.fingerprints(branch, request).ok()?;
        self.dialog.branches.is_used_by_another(branch, transaction)
    }

    /// Whether a request of this party may have had this branch.
    pub(crate) fn may_know_branch(&self, branch: &[u8]) -> bool {
        self.dialog.branches.may_know(Fingerprint::of(self.party as u64, &[branch]))
    }

    /// The fingerprints of this party's branch and of the transaction that the request belongs to.
    pub(super) fn fingerprints(
        &self,
        branch: &[u8],
        request: &Message<'_>,
    ) -> Result<(Fingerprint, Fingerprint), ParseError> {
        let cseq = request.cseq()?;
        let method = match cseq.method {
            "CANCEL" => "INVITE",
            "ACK" if self.counters().failed_invite == Some(cseq.number) => "INVITE",
            method => method,
        };
        // Forks count alike, so the callee's tag tells their requests apart. The opening request belongs to no fork.
        let is_opener = method != "ACK" && self.is_opening_number(cseq.number);
        let fork = if is_opener { &[] } else { self.dialog.texts.get(Key::CalleeTag(self.fork)) };
        Ok((
            Fingerprint::of(self.party as u64, &[branch]),
            Fingerprint::of(cseq.number.into(), &[method.as_bytes(), fork]),
        ))
    }

    fn is_opening_number(&self, cseq: u32) -> bool {
        self.party == Party::Caller && cseq == self.dialog.first_cseq
    }
}

#[cfg(test)]
mod tests {
    extern crate std;
    use std::format;
    use std::string::String;

    use crate::{Dialog, Message, Side};

    /// A message of a transaction that the caller starts. `to_tag` is empty or a parameter.
    fn message(start: &str, cseq: &str, to_tag: &str, branch: &str, more: &str) -> String {
        let ids = format!("f: <sip:a>;tag=a\r\nt: <sip:b>{to_tag}\r\ni: call\r\nCSeq: {cseq}");
        format!("{start}\r\nv: SIP/2.0/UDP a;branch={branch}\r\n{ids}\r\n{more}\r\n")
    }

    fn request(cseq: &str, to_tag: &str, branch: &str, more: &str) -> String {
        message(&format!("{} sip:b SIP/2.0", cseq.split_once(' ').unwrap().1), cseq, to_tag, branch, more)
    }

    fn response(status: u16, cseq: &str, to_tag: &str) -> String {
        message(&format!("SIP/2.0 {status} Whatever"), cseq, to_tag, "any", "")
    }

    fn is_used(side: Side<'_>, cseq: &str, to_tag: &str, branch: &str) -> bool {
        let request = request(cseq, to_tag, branch, "");
        let request = Message::parse(request.as_bytes()).unwrap();
        side.for_message(&request).has_used_branch(branch.as_bytes(), &request).unwrap()
    }

    #[test]
    fn only_another_transaction_needs_another_branch() {
        let mut dialog =
            Dialog::new(&request("1 INVITE", "", "one", ""), &response(407, "1 INVITE", ";tag=p")).unwrap();
        for (cseq, to_tag) in [("1 INVITE", ""), ("1 CANCEL", ""), ("1 ACK", ";tag=p")] {
            assert!(!is_used(dialog.caller(), cseq, to_tag, "one"), "{cseq}");
        }
        for later in [
            request("2 INVITE", "", "two", ""),
            response(180, "2 INVITE", ";tag=b"),
            request("3 PRACK", ";tag=b", "three", ""),
            response(200, "2 INVITE", ";tag=c"),
            request("2 ACK", ";tag=c", "four", ""),
        ] {
            dialog.update(&later).unwrap();
        }
        for (cseq, to_tag, branch, wanted) in [
            ("2 INVITE", "", "two", false),
            ("3 PRACK", ";tag=b", "three", false),
            ("2 ACK", ";tag=c", "four", false),
            ("3 BYE", ";tag=c", "five", false),
            ("2 ACK", ";tag=c", "two", true),
            ("3 PRACK", ";tag=c", "three", true),
            ("3 BYE", ";tag=c", "ONE", true),
        ] {
            assert_eq!(is_used(dialog.caller(), cseq, to_tag, branch), wanted, "{cseq}{to_tag} with {branch}");
        }
        assert!(!is_used(dialog.callee(), "9 BYE", ";tag=c", "two"));
    }

    #[test]
    fn the_credentials_are_those_of_the_partys_latest_invite() {
        let lines = "proxy-authorization:Digest a=1\r\nSubject: x\r\nAuthorization: Digest b=2\r\n";
        let mut dialog =
            Dialog::new(&request("1 INVITE", "", "one", lines), &response(200, "1 INVITE", ";tag=b")).unwrap();
        let kept = b"Proxy-Authorization: Digest a=1\r\nAuthorization: Digest b=2\r\n";
        dialog.update(&request("2 INFO", ";tag=b", "two", "Authorization: Digest c=3\r\n")).unwrap();
        assert_eq!(
            (dialog.caller().invite_credentials(), dialog.callee().invite_credentials()),
            (Some(&kept[..]), None)
        );
        dialog.update(&request("3 INVITE", ";tag=b", "three", "")).unwrap();
        assert_eq!(dialog.caller().invite_credentials(), Some(&[][..]));
    }
}
