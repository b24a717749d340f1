//! A dialog from one party's point of view.

use core::fmt;

use sip_template_syntax::chars::{self, ascii};
use sip_template_syntax::element::Elements;
use sip_template_syntax::header::Grammar;
use sip_template_syntax::{compare, uri};

use super::store::Key;
use super::{Dialog, Party};
use crate::{HeaderValue, Uri};
use sip_template_syntax::table::{DialogNumber, DialogText};

/// A [`Dialog`] as one party sees it: "local" is that party, "remote" the other.
///
/// What no message has told yet is `None`.
#[derive(Clone, Copy)]
pub struct Side<'a> {
    pub(super) dialog: &'a Dialog,
    pub(super) party: Party,
}

impl<'a> Side<'a> {
    /// The Call-ID.
    pub fn call_id(&self) -> &'a str {
        ascii(self.dialog.store.get(Key::CALL_ID))
    }

    /// This party's tag.
    pub fn local_tag(&self) -> Option<&'a str> {
        self.text(Key::tag(self.party)).map(ascii)
    }

    /// The other party's tag.
    pub fn remote_tag(&self) -> Option<&'a str> {
        self.flipped().local_tag()
    }

    /// The URI in From of this party's requests.
    pub fn local_uri(&self) -> Option<Uri<'a>> {
        uri::parse(self.text(Key::uri(self.party))?).ok()
    }

    /// The URI in To of this party's requests.
    pub fn remote_uri(&self) -> Option<Uri<'a>> {
        self.flipped().local_uri()
    }

    /// This party's latest Contact.
    pub fn local_target(&self) -> Option<Uri<'a>> {
        uri::parse(self.text(Key::target(self.party))?).ok()
    }

    /// The other party's latest Contact, to which requests go.
    pub fn remote_target(&self) -> Option<Uri<'a>> {
        self.flipped().local_target()
    }

    /// The Route entries of this party's requests, in order.
    pub fn route_set(&self) -> impl Iterator<Item = HeaderValue<'a>> + use<'a> {
        let routes = self.text(Key::routes(self.party));
        routes.map_or(Elements::empty(), |routes| Elements::list(Grammar::Route, routes)).flatten().map(HeaderValue)
    }

    /// The CSeq number of this party's latest request.
    pub fn local_cseq(&self) -> Option<u32> {
        self.dialog.counters[self.party as usize].cseq
    }

    /// The CSeq number of the other party's latest request.
    pub fn remote_cseq(&self) -> Option<u32> {
        self.flipped().local_cseq()
    }

    #[inline]
    fn flipped(&self) -> Self {
        Self { dialog: self.dialog, party: self.party.other() }
    }

    #[inline]
    fn text(&self, key: Key) -> Option<&'a [u8]> {
        Some(self.dialog.store.get(key)).filter(|text| !text.is_empty())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn text_field(&self, field: DialogText) -> Option<&'a [u8]> {
        let (local, remote) = (self.party, self.party.other());
        let key = match field {
            DialogText::CallId => Key::CALL_ID,
            DialogText::LocalTag => Key::tag(local),
            DialogText::RemoteTag => Key::tag(remote),
            DialogText::LocalUri => Key::uri(local),
            DialogText::RemoteUri => Key::uri(remote),
            DialogText::LocalTarget => Key::target(local),
            DialogText::RemoteTarget | DialogText::RequestUri => Key::target(remote),
            DialogText::RouteSet | DialogText::Route => Key::routes(local),
        };
        match self.text(key) {
            // The caller's route set comes with the answer; before that it is unknown, not empty.
            None if matches!(field, DialogText::RouteSet | DialogText::Route) => self.remote_tag().map(|_| &[][..]),
            text => text,
        }
    }

    #[inline]
    pub(crate) fn number_field(&self, field: DialogNumber) -> Option<u32> {
        let counters = |party: Party| &self.dialog.counters[party as usize];
        match field {
            DialogNumber::NextCSeq => Some(next(counters(self.party).cseq)),
            DialogNumber::NextRSeq => Some(next(counters(self.party).rseq)),
            DialogNumber::InviteCSeq => counters(self.party).invite_cseq,
            DialogNumber::RemoteRSeq => counters(self.party.other()).rseq,
        }
    }

    /// Whether `field` counts on from nothing, so that the sender may choose any number.
    pub(crate) fn is_first(&self, field: DialogNumber) -> bool {
        let counters = &self.dialog.counters[self.party as usize];
        match field {
            DialogNumber::NextCSeq => counters.cseq.is_none(),
            DialogNumber::NextRSeq => counters.rseq.is_none(),
            _ => false,
        }
    }

    /// The Content-ID of the part of this type in the other party's latest INFO.
    pub(crate) fn remote_info_part(&self, media_type: &str) -> Option<&'a [u8]> {
        let parts = self.text(Key::info_parts(self.party.other()))?.split(|&byte| byte == 0);
        parts
            .filter_map(|part| chars::split_once(part, b' '))
            .find(|(_, found)| compare::same_bare_value(Grammar::MediaType, found, media_type.as_bytes()))
            .map(|(id, _)| id)
    }
}

#[inline]
fn next(counter: Option<u32>) -> u32 {
    counter.map_or(1, |number| number.saturating_add(1))
}

impl fmt::Debug for Side<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Side")
            .field("call_id", &self.call_id())
            .field("local_uri", &self.local_uri())
            .field("local_tag", &self.local_tag())
            .field("local_cseq", &self.local_cseq())
            .field("remote_target", &self.remote_target())
            .field("route_set", &ascii(self.dialog.store.get(Key::routes(self.party))))
            .finish()
    }
}
