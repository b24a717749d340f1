//! A call's dialogs, one for each user agent.
//!
//! A trace that is taken at a proxy shows each message on several hops, with other routes on each. So each user
//! agent has a `Dialog` of its own, which takes in only the copies that this agent sent and received.

use std::net::IpAddr;
use std::sync::Arc;
use std::vec::Vec;

use super::summary::{Method, Summary, Token, may_be_same};
use crate::{Dialog, DialogErrorKind, Message, Party};

/// How many user agents of one Call-ID are followed.
const VIEWS: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct ViewId(u64);

struct View {
    id: ViewId,
    party: Party,
    host: Option<IpAddr>,
    caller_tag: Option<Token>,
    /// A record keeps the state from before its message, so an update copies the dialog while one still lives.
    dialog: Arc<Dialog>,
    is_confirmed: bool,
    has_ended: bool,
}

impl View {
    fn is_tag_of(&self, party: Party, tag: Option<Token>) -> bool {
        match party {
            Party::Caller => tag == self.caller_tag,
            Party::Callee => self.dialog.forks().any(|fork| Some(Token::of(fork)) == tag),
        }
    }
}

#[derive(Default)]
pub(super) struct Views {
    views: Vec<View>,
    count: u64,
    pub has_evicted: bool,
}

impl Views {
    pub fn held_bytes(&self) -> usize {
        self.views.len() * (size_of::<View>() + size_of::<Dialog>())
    }

    pub fn has_open_dialog(&self) -> bool {
        self.views.iter().any(|view| !view.has_ended)
    }

    pub fn forget(&mut self, is_doubtful: impl Fn(Option<IpAddr>) -> bool) {
        self.views.retain(|view| !is_doubtful(view.host));
    }

    /// Starts one party's view, if the request is one that starts a dialog.
    pub fn start(
        &mut self,
        party: Party,
        host: Option<IpAddr>,
        request: &Message<'_>,
        summary: &Summary,
    ) -> Option<ViewId> {
        if summary.to_tag.is_some() {
            return None;
        }
        let dialog = Dialog::start_shared(request)?;
        if self.views.len() == VIEWS {
            let oldest = self.views.iter().position(|view| view.has_ended).unwrap_or(0);
            self.has_evicted |= !self.views.remove(oldest).has_ended;
        }
        self.count += 1;
        let id = ViewId(self.count);
        self.views.push(View {
            id,
            party,
            host,
            caller_tag: summary.from_tag,
            dialog,
            is_confirmed: false,
            has_ended: false,
        });
        Some(id)
    }

    /// The view of the user agent that sent a message. One right tag is enough, since the other may be its fault.
    pub fn of_sender(&self, message: &Summary) -> Option<ViewId> {
        let (own, other) = match message.status {
            None => (message.from_tag, message.to_tag),
            Some(_) => (message.to_tag, message.from_tag),
        };
        self.of(message.source, own, other)
    }

    /// Whether the sender of a request is the caller in a dialog that a 2xx has confirmed, and that still lasts.
    pub fn is_in_confirmed_dialog(&self, request: &Summary) -> bool {
        let is_own = |view: &View| view.party == Party::Caller && may_be_same(view.host, request.source);
        self.views.iter().any(|it| it.is_confirmed && !it.has_ended && it.caller_tag == request.from_tag && is_own(it))
    }

    /// The dialog of the user agent that a request goes to, as its peer must see it.
    pub fn mirror_of_receiver(&self, request: &Summary) -> Option<(Arc<Dialog>, Party)> {
        let receiver = self.of(request.destination, Some(request.to_tag?), request.from_tag);
        let view = self.views.iter().find(|view| Some(view.id) == receiver)?;
        // On one host, the best match may be the sender's own view.
        (!view.is_tag_of(view.party, request.from_tag)).then(|| self.mirror(receiver))?
    }

    pub fn mirror(&self, id: Option<ViewId>) -> Option<(Arc<Dialog>, Party)> {
        self.get(id).map(|(dialog, party)| (dialog, peer(party)))
    }

    fn of(&self, host: Option<IpAddr>, own: Option<Token>, other: Option<Token>) -> Option<ViewId> {
        let rank = |view: &View| {
            let tags = (view.is_tag_of(view.party, own), view.is_tag_of(peer(view.party), other));
            (tags != (false, false) && may_be_same(view.host, host)).then_some((tags, view.host == host))
        };
        self.views
            .iter()
            .filter_map(|view| Some((rank(view)?, view.id)))
            .max_by_key(|&(rank, _)| rank)
            .map(|(_, id)| id)
    }

    pub fn get(&self, id: Option<ViewId>) -> Option<(Arc<Dialog>, Party)> {
        self.views.iter().find(|view| Some(view.id) == id).map(|view| (Arc::clone(&view.dialog), view.party))
    }

    /// A dialog that refuses a request, or cannot read a response, no longer knows what its user agent knows. It is
    /// dropped, since it would blame the next message.
    pub fn update(&mut self, id: Option<ViewId>, message: &Message<'_>, summary: &Summary) {
        let Some(index) = self.views.iter().position(|view| Some(view.id) == id) else { return };
        self.views[index].is_confirmed |= matches!(summary.status, Some(200..300)) && summary.method == Method::Invite;
        let Err(error) = Arc::make_mut(&mut self.views[index].dialog).update_in_place(message) else { return };
        let is_stray = matches!(error.kind(), DialogErrorKind::OtherDialog | DialogErrorKind::MissingTag);
        if message.method().is_some() || !is_stray {
            self.views.remove(index);
            self.has_evicted |= matches!(error.kind(), DialogErrorKind::TooLarge | DialogErrorKind::TooManyForks);
        }
    }

    pub fn end(&mut self, id: Option<ViewId>) {
        self.views.iter_mut().filter(|view| Some(view.id) == id).for_each(|view| view.has_ended = true);
    }
}

fn peer(party: Party) -> Party {
    if party == Party::Caller { Party::Callee } else { Party::Caller }
}
