//! The proposals for one row.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use sip_template_syntax::table::{Expect, RowData, RowId};

use super::site::{CheckedMessage, RowLocation};
use crate::suite::edit::Edit;
use crate::suite::terms::has_value_type;
use crate::value_type::ViolationKind;

/// One way to break a row, which gives at most one violation.
pub(super) struct Way<'m> {
    pub kind: ViolationKind,
    pub words: String,
    /// Lists of edits of which each might break the row, the best list first.
    pub alternatives: Vec<Vec<Edit<'m>>>,
}

/// Gathers the ways of one row. The other modules here add their methods to it.
pub(super) struct Ways<'s, 'm> {
    pub survey: &'s CheckedMessage<'s, 'm>,
    pub row: &'static RowData,
    ways: Vec<Way<'m>>,
}

impl<'s, 'm> Ways<'s, 'm> {
    pub fn propose(survey: &'s CheckedMessage<'s, 'm>, id: RowId, site: RowLocation) -> Vec<Way<'m>> {
        let mut ways = Self { survey, row: survey.exchange.table.row(id), ways: Vec::new() };
        if matches!(ways.row.expect, Expect::Nothing) {
            return Vec::new();
        }
        // These come first, since of two ways that give the same message the first names it.
        for offer in
            survey.offers.iter().filter(|offer| has_value_type(&survey.exchange.table.row(id).expect, offer.custom))
        {
            let at = &survey.outline.bytes()[offer.range.clone()];
            ways.add(offer.kind, &offer.words, [Edit::replace(at, offer.with.clone())]);
        }
        match site {
            RowLocation::StartLine => ways.start_line(),
            RowLocation::Header { part, header, entry } => {
                survey.entity(part).inspect(|entity| ways.header(entity, header, entry));
            }
            RowLocation::Body => ways.body(),
            RowLocation::Part(part) => ways.part(part),
            RowLocation::Content(part) => _ = survey.entity(Some(part)).inspect(|entity| ways.content(entity)),
            RowLocation::Sdp(part, section) => {
                _ = survey.entity(Some(part)).inspect(|it| ways.sdp(it.content, section))
            }
            RowLocation::CopiedBody => ways.copied_body(),
            RowLocation::OtherHeaders => ways.other_headers(),
            RowLocation::Elsewhere => {}
        }
        ways.ways
    }

    /// Proposes edits. Those with the same words are alternatives of one way.
    pub fn add(&mut self, kind: ViolationKind, words: &str, edits: impl IntoIterator<Item = Edit<'m>>) {
        let edits: Vec<_> = edits.into_iter().collect();
        if edits.iter().all(|edit| edit.at == edit.with) {
            return;
        }
        match self.ways.iter_mut().find(|way| way.words == words) {
            Some(way) => way.alternatives.push(edits),
            None => self.ways.push(Way { kind, words: words.into(), alternatives: alloc::vec![edits] }),
        }
    }

    pub fn replace(&mut self, kind: ViolationKind, words: &str, at: &'m [u8], with: impl Into<Vec<u8>>) {
        self.add(kind, words, [Edit::replace(at, with)]);
    }

    /// The ways that `propose` gives, without adding them.
    pub fn apart(&self, propose: impl FnOnce(&mut Self)) -> Vec<Way<'m>> {
        let mut apart = Self { ways: Vec::new(), ..*self };
        propose(&mut apart);
        apart.ways
    }

    /// Proposes for each of several places that the row may be held against. Where any one that fits is enough, no
    /// single change fails the row, so the last alternative of each way changes them all.
    pub fn at_each<P>(&mut self, places: &[P], propose: impl Fn(&mut Self, &P)) {
        let mut everywhere = Self { ways: Vec::new(), ..*self };
        for place in places {
            for way in self.apart(|ways| propose(ways, place)) {
                everywhere.add(way.kind, &way.words, way.alternatives[0].clone());
                way.alternatives.into_iter().for_each(|edits| self.add(way.kind, &way.words, edits));
            }
        }
        for way in everywhere.ways.into_iter().filter(|way| way.alternatives.len() > 1) {
            self.add(way.kind, &way.words, way.alternatives.concat());
        }
    }

    /// Adds the ways that `propose` gives, with the name of their place before their words.
    pub fn within(&mut self, place: &str, propose: impl FnOnce(&mut Self)) {
        for way in self.apart(propose) {
            let words = format!("{place}: {}", way.words);
            way.alternatives.into_iter().for_each(|edits| self.add(way.kind, &words, edits));
        }
    }
}

impl Way<'_> {
    /// The words, with the bytes of the first edit where they are short and printable.
    pub fn describe(&self, edits: &[Edit<'_>]) -> String {
        let shown = |bytes| {
            let text = str::from_utf8(bytes).ok()?.trim_matches([' ', '\t', '\r', '\n', ',', ';']);
            (text.len() <= 72 && !text.contains(char::is_control)).then_some(text)
        };
        let words = &self.words;
        match edits.first().and_then(|edit| shown(edit.at).zip(shown(&edit.with))) {
            None | Some(("", "")) => words.clone(),
            Some(("", new)) => format!("{words} (`{new}` is added)"),
            Some((old, "")) => format!("{words} (`{old}` is taken out)"),
            Some((old, new)) => format!("{words} (`{old}` becomes `{new}`)"),
        }
    }
}
