//! The messages of a network in their order, with what became of each.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::format;
use std::ops::Range;
use std::string::{String, ToString};
use std::sync::Arc;
use std::time::Duration;
use std::vec::Vec;

use super::limits;
use super::wire::Flow;
use crate::Verdict;
use crate::ladder::{Arrow, Ladder};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct EntryId(u64);

pub(super) struct Entry {
    pub at: Duration,
    /// As the sender sees it.
    pub flow: Flow,
    pub bytes: Arc<[u8]>,
    /// The names of the sender and the receiver, where they are agents of this network.
    names: [Option<Arc<str>>; 2],
    remarks: Vec<Cow<'static, str>>,
    notes: Vec<String>,
    verdict: Option<(Verdict, &'static str)>,
    findings: Vec<Mark>,
}

/// A finding in words, and the bytes that it is about.
pub(super) type Mark = (Verdict, String, Option<Range<usize>>);

pub(super) struct Recording {
    pub entries: VecDeque<Entry>,
    pub limit: usize,
    /// How many entries have made room for later ones.
    pub dropped: u64,
}

impl Recording {
    pub fn new() -> Self {
        Self { entries: VecDeque::new(), limit: limits::RECORDED_MESSAGES, dropped: 0 }
    }

    pub fn push(&mut self, at: Duration, flow: Flow, bytes: Arc<[u8]>, names: [Option<Arc<str>>; 2]) -> EntryId {
        while self.entries.len() >= self.limit && self.entries.pop_front().is_some() {
            self.dropped += 1;
        }
        let (remarks, notes, findings) = Default::default();
        self.entries.push_back(Entry { at, flow, bytes, names, remarks, notes, verdict: None, findings });
        EntryId(self.dropped + self.entries.len() as u64 - 1)
    }

    fn entry(&mut self, id: EntryId) -> Option<&mut Entry> {
        self.entries.get_mut(id.0.checked_sub(self.dropped)?.try_into().ok()?)
    }

    /// Adds a few words beside the message's arrow.
    pub fn remark(&mut self, id: EntryId, remark: impl Into<Cow<'static, str>>) {
        let remark = remark.into();
        if let Some(entry) = self.entry(id).filter(|entry| !entry.remarks.contains(&remark)) {
            entry.remarks.push(remark);
        }
    }

    pub fn note(&mut self, id: EntryId, note: String) {
        if let Some(entry) = self.entry(id) {
            entry.notes.push(note);
        }
    }

    pub fn judge(&mut self, id: EntryId, verdict: Verdict, template: &'static str, findings: Vec<Mark>) {
        if let Some(entry) = self.entry(id) {
            (entry.verdict, entry.findings) = (Some((verdict, template)), findings);
        }
    }

    /// The latest messages, at most `count`.
    pub fn ladder(&self, count: usize) -> Ladder {
        let skipped = self.entries.len().saturating_sub(count);
        let mut ladder = Ladder::new(match self.dropped + skipped as u64 {
            0 => String::new(),
            earlier => format!("({earlier} earlier messages are left out)"),
        });
        self.entries.range(skipped..).for_each(|entry| ladder.push(entry.arrow()));
        ladder
    }
}

impl Entry {
    fn arrow(&self) -> Arrow {
        let [from, to] = [(&self.names[0], self.flow.local), (&self.names[1], self.flow.remote)]
            .map(|(name, address)| name.as_ref().map_or_else(|| address.to_string(), ToString::to_string));
        let mut arrow = Arrow::new(from, to, &*self.bytes).time(self.at);
        if let Some((verdict, template)) = self.verdict {
            arrow = arrow.verdict(verdict, template);
        }
        arrow = self.remarks.iter().fold(arrow, |arrow, remark| arrow.remark(&**remark));
        arrow = self.notes.iter().fold(arrow, Arrow::note);
        self.findings.iter().fold(arrow, |arrow, (verdict, text, bytes)| arrow.finding(*verdict, text, bytes.clone()))
    }
}
