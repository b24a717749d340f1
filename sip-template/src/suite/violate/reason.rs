//! Why a row has no violation, as far as the table can tell.

use sip_template_syntax::header::Header;
use sip_template_syntax::table::{
    DialogNumber, Expect, Field, Presence, PresenceRows, RowData, RowId, SdpSection, Source,
};

use super::UnbreakableReason as Reason;
use super::site::{CheckedMessage, RowLocation, has};
use crate::suite::terms::{holes, terms};

/// What the matcher has said of the proposals for a row, none of which failed it.
#[derive(Clone, Copy)]
pub(super) struct ProposalOutcome {
    pub is_undecided: bool,
    /// The row is a header's or a part's own, and another such row of the same one failed.
    pub is_another_blamed: bool,
}

impl CheckedMessage<'_, '_> {
    pub fn reason(&self, row: RowId, site: RowLocation, evidence: ProposalOutcome) -> Reason {
        let data = self.exchange.table.row(row);
        match data.field {
            _ if matches!(data.expect, Expect::Nothing) => Reason::NotChecked,
            _ if evidence.is_undecided => Reason::Unchecked,
            _ if evidence.is_another_blamed || self.is_covered(row, site) => Reason::Covered,
            Field::Presence(Presence::Optional) if !matches!(site, RowLocation::Header { entry: None, .. }) => {
                Reason::Optional
            }
            _ if demands_nothing(data) || self.is_open_list(data) || self.has_nothing_to_copy(data) => Reason::Optional,
            _ if self.is_known_by_type(site) => Reason::KnownByType,
            Field::Content if self.is_absent(row, site) => Reason::NotInMessage,
            _ if accepts_any_value(data, &data.expect) && !matches!(data.field, Field::Presence(_)) => Reason::AnyValue,
            _ if self.is_absent(row, site) => Reason::NotInMessage,
            _ => Reason::NoWayFound,
        }
    }

    fn is_covered(&self, row: RowId, site: RowLocation) -> bool {
        let table = self.exchange.table;
        let is_restated = |rows: PresenceRows| has(rows, row) && self.presence(rows).is_some_and(|(it, _)| it != row);
        match site {
            RowLocation::StartLine => is_restated(table.start_line.presence),
            RowLocation::Body => is_restated(table.body) || self.counting.has_any(table.copied_body),
            RowLocation::Part(part) => {
                // A message without its only part has no body.
                let is_whole_body = self.entity(Some(part)).is_some_and(|entity| entity.whole.is_empty())
                    && matches!(self.presence(table.body), Some((_, Presence::Required)));
                is_restated(table.parts[part].presence) || is_whole_body
            }
            RowLocation::Sdp(_, section) => {
                is_restated(section.presence) || matches!(self.payload_of(row, section), Some(Expect::Absent))
            }
            RowLocation::Header { part, header, entry } => {
                // A message without the first entry has no such header.
                let is_first_entry = entry.is_some_and(|entry| {
                    let first = header.entries.iter().find(|it| self.presence(it.presence).is_some());
                    has(entry.presence, row) && first.is_some_and(|first| core::ptr::eq(first, entry))
                });
                let is_shared = header.header == Header::ContentType
                    && part.is_some()
                    && self.outline.entities.len() == 1
                    && table
                        .headers
                        .iter()
                        .any(|it| it.header == header.header && self.presence(it.presence).is_some());
                is_restated(header.presence)
                    || entry.is_some_and(|entry| is_restated(entry.presence))
                    || is_first_entry
                    || is_shared
            }
            RowLocation::OtherHeaders => matches!(table.row(row).field, Field::Presence(_)),
            RowLocation::Content(_) | RowLocation::CopiedBody | RowLocation::Elsewhere => false,
        }
    }

    /// Whether each header has a row of its own, so that `other-headers` is left with none.
    fn has_nothing_to_copy(&self, data: &'static RowData) -> bool {
        let (Field::OtherHeaders, Expect::Rest(rest)) = (data.field, &data.expect) else { return false };
        self.outline.top().lines.iter().all(|line| {
            let name = if line.header == Header::Extension { line.name } else { line.header.name().as_bytes() };
            rest.excepts(name, |row| self.counting.has(row))
        })
    }

    /// What the table says of the payload type that an SDP line is about.
    fn payload_of(&self, line: RowId, section: &SdpSection) -> Option<&'static Expect> {
        let table = self.exchange.table;
        let group = table.row(super::sdp::pattern_of(&table.row(line).expect)?.payload?).group;
        self.counting
            .among(section.payloads)
            .map(|row| table.row(row))
            .find(|it| it.group == group)
            .map(|it| &it.expect)
    }

    /// Whether a list may have any entries, and has no more than the one without which there is no header.
    fn is_open_list(&self, data: &'static RowData) -> bool {
        terms(&data.expect).iter().any(|term| matches!(term, Expect::Entries([Expect::AnyEntries, ..])))
            && self.outline.top().values_of(data.header).len() <= 1
    }

    fn is_known_by_type(&self, site: RowLocation) -> bool {
        let RowLocation::Header { part: Some(part), header, entry: Some(_) } = site else { return false };
        let presence = self.presence(self.exchange.table.parts[part].presence);
        header.header == Header::ContentType && matches!(presence, Some((_, Presence::Optional)))
    }

    /// Whether the message lacks what the row stands under.
    fn is_absent(&self, row: RowId, site: RowLocation) -> bool {
        match site {
            RowLocation::Header { part, header, entry } => self.entity(part).is_none_or(|entity| {
                let is_optional = |rows| matches!(self.presence(rows), Some((_, Presence::Optional)));
                let values = entity.values_of(header.name).len();
                values == 0 && !has(header.presence, row)
                    || entry.is_some_and(|entry| is_optional(entry.presence) && values < header.entries.len())
            }),
            RowLocation::Content(part) => self.entity(Some(part)).is_none(),
            RowLocation::Sdp(part, section) => {
                self.entity(Some(part)).is_none_or(|it| super::sdp::sections(it.content, section).is_empty())
                    || matches!(self.payload_of(row, section), Some(Expect::Optional(_)))
            }
            RowLocation::Part(part) => {
                let parent = self.exchange.table.parts[part].parent;
                self.entity(parent.map(usize::from)).is_none()
            }
            RowLocation::StartLine
            | RowLocation::Body
            | RowLocation::CopiedBody
            | RowLocation::OtherHeaders
            | RowLocation::Elsewhere => false,
        }
    }
}

/// An optional member of a list is never missing, and nothing that stands there can contradict it.
fn demands_nothing(data: &'static RowData) -> bool {
    let Expect::Optional(inner) = &data.expect else { return false };
    let has_no_rival = |term: &&Expect| matches!(term, Expect::Line(line) if sip_template_syntax::sdp::single_kind(line.text.as_bytes()).is_none());
    match data.field {
        Field::Line => terms(inner).iter().any(has_no_rival),
        field => field.is_additive() || accepts_any_value(data, inner),
    }
}

fn accepts_any_value(data: &RowData, expect: &'static Expect) -> bool {
    match expect {
        Expect::Nothing | Expect::Any | Expect::NonEmpty => true,
        // A sender's first number is free, and any later one has violations.
        Expect::Is(Source::DialogNumber(DialogNumber::NextCSeq | DialogNumber::NextRSeq)) => true,
        Expect::Range(least, most) => *least <= data.form.range().0 && *most >= data.form.range().1,
        Expect::Every(inner) => accepts_any_value(data, inner),
        Expect::All(all) => all.iter().all(|one| accepts_any_value(data, one)),
        Expect::OneOf(choices) => choices.iter().any(|one| accepts_any_value(data, one)),
        Expect::Line(_) => data.field == Field::MediaLine && holes(expect).iter().all(|it| accepts_any_value(data, it)),
        _ => false,
    }
}
