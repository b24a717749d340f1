//! The rows of a session description.
//!
//! What a table asks of a media section, one section of that media type must give. What it forbids, none may have.

mod line;
mod payloads;
mod section;
mod words;

use core::fmt;

use sip_template_syntax::error::SyntaxErrorKind;
use sip_template_syntax::limits;
use sip_template_syntax::sdp::{self, DIRECTION, single_kind};
use sip_template_syntax::table::{Expect, LinePattern, PartRows, Presence, RowId, SdpSection};

use self::line::{Repeats, is_about_the_same, is_rival};
use self::section::{Section, is_of_media, sections};
use self::words::ExpectedLine;
use super::context::end_of;
use super::{Checker, Detail, Reporter};
use crate::Verdict;

/// Which of a part's rows a description is held against.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SdpRows {
    All,
    /// Only `without(…)` and `not_present`.
    Prohibitions,
}

fn pattern_of(expect: &'static Expect) -> Option<&'static LinePattern> {
    match expect {
        Expect::Line(pattern) => Some(pattern),
        Expect::Not(inner) | Expect::Optional(inner) => pattern_of(inner),
        _ => None,
    }
}

impl<'m> Checker<'_, 'm> {
    /// The first of these rows that counts. It stands for all where the description cannot be read.
    pub(super) fn first_sdp_row(&self, part: &'static PartRows, rows: SdpRows) -> Option<RowId> {
        part.sdp.iter().find_map(|section| match self.presence(section.presence)? {
            (row, presence) if rows == SdpRows::All || presence == Presence::Forbidden => Some(row),
            _ => self
                .counting(section.lines)
                .chain(self.counting(section.payloads))
                .find(|&row| self.is_prohibition(row)),
        })
    }

    fn is_prohibition(&self, row: RowId) -> bool {
        matches!(self.expect(row), Expect::Not(Expect::Line(_)) | Expect::Absent)
    }

    pub(super) fn sdp(&self, part: &'static PartRows, description: &'m [u8], which: SdpRows, first_row: RowId) {
        let verdict = readability(description, self.reporter(first_row));
        if verdict != Verdict::Pass {
            return self.record(first_row, verdict);
        }
        for rows in part.sdp {
            let Some((row, presence)) = self.presence(rows.presence) else { continue };
            let mut candidates = sections(description).filter(|text| is_of_media(text, rows.media));
            if presence == Presence::Forbidden {
                if let Some(found) = candidates.next() {
                    self.fail(row, sdp::lines(found).next().unwrap_or_default(), Detail::Row);
                }
                continue;
            }
            if which == SdpRows::All {
                let check = |checker: &Checker<'_, 'm>, text: &&'m [u8]| {
                    Section::read(part, rows, text, description, |section| checker.requirements(section));
                };
                match self.best(candidates.clone(), check) {
                    Some(found) => check(self, &found),
                    None if presence == Presence::Optional => {}
                    None if presence == Presence::IfDemanded && !self.demands_section(rows) => {}
                    None => self.fail(
                        row,
                        &[],
                        Detail::Lacking(format_args!("an m={} section", rows.media.unwrap_or_default())),
                    ),
                }
            }
            candidates
                .for_each(|text| Section::read(part, rows, text, description, |section| self.prohibitions(section)));
        }
    }

    /// Whether a row asks for something that only the section's presence can give.
    fn demands_section(&self, rows: &'static SdpSection) -> bool {
        let is_demand = |row| !self.is_prohibition(row) && !matches!(self.expect(row), Expect::Optional(_));
        self.lines_about(rows, None).chain(self.counting(rows.payloads)).any(is_demand)
    }

    /// The rows that are tied to this payload type, or to none.
    fn lines_about(&self, rows: &'static SdpSection, payload: Option<RowId>) -> impl Iterator<Item = RowId> {
        let group = |row: RowId| self.exchange.table.row(row).group;
        self.counting(rows.lines).filter(move |&row| {
            pattern_of(self.expect(row)).and_then(|pattern| pattern.payload).map(group) == payload.map(group)
        })
    }

    fn requirements(&self, section: &Section<'m>) {
        let rows = self.lines_about(section.rows, None).filter(|&row| !self.is_prohibition(row));
        rows.for_each(|row| self.sdp_row(row, section, &[]));
        self.required_payloads(section);
    }

    fn prohibitions(&self, section: &Section<'m>) {
        let rows = self.lines_about(section.rows, None).filter(|&row| self.is_prohibition(row));
        rows.for_each(|row| self.sdp_row(row, section, &[]));
        self.forbidden_payloads(section);
    }

    /// Checks one `line` row. `format` stands for the payload type that the row is tied to.
    fn sdp_row(&self, row: RowId, section: &Section<'m>, format: &'m [u8]) {
        let Some(pattern) = pattern_of(self.expect(row)) else { return };
        if matches!(single_kind(pattern.text.as_bytes()), Some(b"c" | DIRECTION)) {
            return self.inherited_row(row, pattern, section);
        }
        if self.is_prohibition(row) {
            self.refuse_malformed_lines(row, pattern, section);
        }
        self.sdp_line(row, pattern, section.lines_for(pattern, format), section, format);
    }

    /// A line that cannot be read may be the forbidden one.
    fn refuse_malformed_lines(&self, row: RowId, pattern: &LinePattern, section: &Section<'m>) {
        if let Some(line) = section.malformed_line_like(pattern) {
            self.fail(row, line, Detail::Wrong(format_args!("a malformed line, which may be the forbidden one")));
        }
    }

    /// A `c=` line or a direction holds for a media section that has none of its own (RFC 8866 5.7, 6.7). So a row of
    /// the session is about every media section that the table gives no such row of its own.
    fn inherited_row(&self, row: RowId, pattern: &'static LinePattern, section: &Section<'m>) {
        let has_it = |text| sdp::lines(text).any(|line| is_rival(pattern, line, &[]));
        let check = |text| self.sdp_line(row, pattern, sdp::lines(text), section, &[]);
        let mut all = sections(section.description).peekable();
        if section.rows.media.is_some() {
            let inherited = all.next().filter(|session| !has_it(section.text) && has_it(session));
            return check(inherited.unwrap_or(section.text));
        }
        let has_own_row = |text| {
            let of_its_media = section.part.sdp.iter().filter(|rows| is_of_media(text, rows.media));
            let mut rows =
                of_its_media.flat_map(|rows| self.counting(rows.lines)).filter(|&row| !self.is_prohibition(row));
            rows.any(|row| pattern_of(self.expect(row)).is_some_and(|it| is_rival(pattern, it.text.as_bytes(), &[])))
        };
        let session = all.next().unwrap_or_default();
        if has_it(session) || all.peek().is_none() {
            all.filter(|media| has_it(media) && !has_own_row(media)).for_each(check);
            check(session);
        } else {
            all.for_each(check);
        }
    }

    fn sdp_line(
        &self,
        row: RowId,
        pattern: &'static LinePattern,
        lines: impl Iterator<Item = &'m [u8]> + Clone,
        section: &Section<'m>,
        format: &'m [u8],
    ) {
        let (expect, is_forbidden) = (self.expect(row), self.is_prohibition(row));
        let repeats = if is_forbidden { Repeats::OneIsEnough } else { Repeats::AllMustFit };
        let expected = ExpectedLine { exchange: self.exchange, expect, format };
        let wrong = |line| self.fail(row, section.place_of(line), Detail::Expected(format_args!("{expected}")));
        let mut best = None;
        for line in lines.clone() {
            match self.preview(|trial| trial.line(pattern, line, format, repeats, Reporter::Silent)) {
                Verdict::Pass if is_forbidden => return wrong(line),
                Verdict::Fail if !is_forbidden && is_rival(pattern, line, format) => return wrong(line),
                Verdict::Fail => {}
                verdict => best = best.filter(|(least, _)| *least <= verdict).or(Some((verdict, line))),
            }
        }
        match best {
            Some((_, line)) => {
                self.record(row, self.line(pattern, line, format, repeats, self.reporter(row)));
                self.capture(self.row(row).capture, Some(section.place_of(line)));
            }
            None if matches!(expect, Expect::Not(_) | Expect::Optional(_)) => {}
            None => match lines.clone().find(|line| is_about_the_same(pattern, line, format)) {
                Some(line) => wrong(line),
                None => {
                    let first = if format.is_empty() { lines.clone().next() } else { sdp::lines(section.text).next() };
                    self.fail(row, first.map_or(&[][..], end_of), Detail::Lacking(format_args!("{expected}")));
                }
            },
        }
    }
}

/// A description that is malformed fails. One that passes a limit may be right, and is left unchecked.
fn readability(description: &[u8], reporter: Reporter<'_>) -> Verdict {
    let past_limit = |at, what: fmt::Arguments<'_>| reporter.report(at, Detail::Undecided(what));
    if let Some(spare) = sdp::lines(description).nth(limits::SDP_LINES) {
        return past_limit(spare, format_args!("more than {} SDP lines, which is the limit", limits::SDP_LINES));
    }
    match sdp::lines(description).try_for_each(sdp::check_line) {
        Err(error) if matches!(error.kind, SyntaxErrorKind::TooManyFormats | SyntaxErrorKind::TooManyParameters) => {
            past_limit(error.at, format_args!("{}", error.kind))
        }
        Err(error) => reporter.fail(error.at, Detail::Wrong(format_args!("{}", error.kind))),
        Ok(()) if !description.starts_with(b"v=") => {
            reporter.fail(&description[..0], Detail::Wrong(format_args!("SDP starts with a v= line")))
        }
        Ok(()) => sections(description).nth(1 + limits::MEDIA_SECTIONS).map_or(Verdict::Pass, |spare| {
            past_limit(
                &spare[..0],
                format_args!("more than {} media sections, which is the limit", limits::MEDIA_SECTIONS),
            )
        }),
    }
}
