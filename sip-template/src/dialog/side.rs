//! A dialog from one party's point of view.

use core::fmt;

use sip_template_syntax::chars::ascii;
use sip_template_syntax::element::Elements;
use sip_template_syntax::header::Grammar;
use sip_template_syntax::table::DialogText;
use sip_template_syntax::uri;

use super::state::{Counters, ForkId, Key, Opener, PartyText};
use super::{Dialog, Party};
use crate::{HeaderValue, Uri};

/// One fork of a [`Dialog`] as one party sees it: "local" is that party, "remote" the other.
///
/// What no message has told yet is `None`.
#[derive(Clone, Copy)]
pub struct Side<'a> {
    pub(super) dialog: &'a Dialog,
    pub(super) party: Party,
    pub(super) fork: ForkId,
    /// Whether the user named the fork, so that a check must not pick another.
    pub(super) is_fork_chosen: bool,
}

impl<'a> Side<'a> {
    /// The same party in the fork where the callee has this tag, if there is one. A check against it fails a message
    /// of any other fork.
    ///
    /// ```
    /// # use sip_template::Dialog;
    /// let call = "From: <sip:a@a.example>;tag=1\r\nCall-ID: c\r\nCSeq: 7 INVITE\r\nTo: <sip:b@b.example>";
    /// let mut dialog = Dialog::start(&format!("INVITE sip:b@b.example SIP/2.0\r\n{call}\r\n\r\n"))?;
    /// for tag in ["desk", "mobile"] {
    ///     dialog.update(&format!("SIP/2.0 180 Ringing\r\nContact: <sip:{tag}>\r\n{call};tag={tag}\r\n\r\n"))?;
    /// }
    /// assert_eq!(dialog.caller().remote_target().unwrap(), "sip:mobile");
    /// assert_eq!(dialog.caller().fork("desk").unwrap().remote_target().unwrap(), "sip:desk");
    /// # Ok::<(), sip_template::DialogError>(())
    /// ```
    pub fn fork(&self, callee_tag: &str) -> Option<Self> {
        Some(Self { fork: self.dialog.find_fork(callee_tag.as_bytes())?, is_fork_chosen: true, ..*self })
    }

    /// Whether a SUBSCRIBE or a REFER has started the dialog, and not an INVITE.
    pub fn is_subscription(&self) -> bool {
        self.dialog.opener != Opener::Invite
    }

    /// The Call-ID.
    pub fn call_id(&self) -> &'a str {
        ascii(self.dialog.texts.get(Key::CallId))
    }

    /// This party's tag. The callee's is the one that it has answered with; a 100 does not count.
    pub fn local_tag(&self) -> Option<&'a str> {
        self.text_field(DialogText::LocalTag).map(ascii)
    }

    /// The other party's tag.
    pub fn remote_tag(&self) -> Option<&'a str> {
        self.flipped().local_tag()
    }

    /// The URI in From of this party's requests.
    pub fn local_uri(&self) -> Option<Uri<'a>> {
        self.uri(DialogText::LocalUri)
    }

    /// The URI in To of this party's requests.
    pub fn remote_uri(&self) -> Option<Uri<'a>> {
        self.uri(DialogText::RemoteUri)
    }

    /// This party's latest Contact.
    pub fn local_target(&self) -> Option<Uri<'a>> {
        self.uri(DialogText::LocalTarget)
    }

    /// The other party's latest Contact, to which requests go.
    pub fn remote_target(&self) -> Option<Uri<'a>> {
        self.uri(DialogText::RemoteTarget)
    }

    /// The proxies that this party's requests pass, in order. They are its Route, unless the first is a strict
    /// router: then that one is the [Request-URI](Self::request_uri), and the Route ends with the remote target.
    pub fn route_set(&self) -> impl Iterator<Item = HeaderValue<'a>> + use<'a> {
        let routes = self.dialog.texts.text(Key::route_set(self.fork, self.party));
        routes.map_or(Elements::empty(), |routes| Elements::list(Grammar::Route, routes)).flatten().map(HeaderValue)
    }

    /// The Request-URI of this party's requests: the remote target, or the first route if that has no `lr`. It has
    /// no `method` parameter and no headers (RFC 3261 12.2.1.1, 19.1.1).
    pub fn request_uri(&self) -> Option<Uri<'a>> {
        self.uri(DialogText::RequestUri)
    }

    /// Where this party sends its requests: to the first route, or without one to the remote target.
    pub fn next_hop(&self) -> Option<Uri<'a>> {
        self.route_set().next().map_or_else(|| self.remote_target(), |first| first.uri())
    }

    /// The CSeq number of this party's latest request.
    pub fn local_cseq(&self) -> Option<u32> {
        self.counters().cseq
    }

    /// The CSeq number of the other party's latest request.
    pub fn remote_cseq(&self) -> Option<u32> {
        self.flipped().local_cseq()
    }

    #[inline]
    pub(super) fn flipped(&self) -> Self {
        Self { party: self.party.other(), ..*self }
    }

    pub(super) fn counters(&self) -> &'a Counters {
        &self.dialog.fork(self.fork).counters[self.party as usize]
    }

    #[inline]
    pub(super) fn text(&self, text: PartyText) -> Option<&'a [u8]> {
        self.dialog.texts.text(Key::Party(self.fork, self.party, text))
    }

    fn uri(&self, field: DialogText) -> Option<Uri<'a>> {
        uri::parse(self.text_field(field)?).ok()
    }
}

impl fmt::Debug for Side<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Side")
            .field("call_id", &self.call_id())
            .field("local_uri", &self.local_uri())
            .field("local_tag", &self.local_tag())
            .field("local_cseq", &self.local_cseq())
            .field("remote_target", &self.remote_target())
            .field("route_set", &ascii(self.dialog.texts.get(Key::route_set(self.fork, self.party))))
            .finish()
    }
}
