//! Finding a format of the `m=` line for each payload type of the table.

use sip_template_syntax::table::{Expect, RowId, SdpSection};
use sip_template_syntax::{sdp, text};

use super::line::Repeats;
use super::pattern_of;
use super::section::Section;
use super::words::ExpectedLine;
use crate::Verdict;
use crate::check::context::{FieldContext, end_of};
use crate::check::pairing::Pairing;
use crate::check::{Checker, Detail, Reporter};

impl<'m> Checker<'_, 'm> {
    /// Gives each payload type that must or may be there a format of its own, and checks its rows.
    pub(super) fn required_payloads(&self, section: &Section<'m>) {
        let payloads = || self.allowed_payloads(section.rows);
        let formats = || section.formats.iter().copied().enumerate();
        let mut pairing = Pairing::new(payloads().count(), &|number, offer| {
            let Some(payload) = payloads().nth(number) else { return };
            for (position, format) in formats() {
                offer(position, self.penalty_of(|trial| trial.payload(section, payload, format)));
            }
        });
        for (number, payload) in payloads().enumerate() {
            let paired = pairing.candidate_of(number).map(|position| (position, section.formats[position]));
            let nearest = || {
                let free = formats().filter(|(position, _)| pairing.is_free(*position));
                let candidates = free.filter(|(_, format)| self.is_known_as(section, payload, format));
                self.best(candidates, |trial, (_, format)| trial.payload(section, payload, format))
            };
            match paired.or_else(nearest) {
                Some((position, format)) => {
                    pairing.give(position, number);
                    self.payload(section, payload, format);
                }
                None if matches!(self.expect(payload), Expect::Optional(_)) => {}
                None => self.missing_payload(section, payload),
            }
        }
    }

    /// Checks the payload types that must not be there, and the lines that an allowed one must not have. A section may
    /// offer a codec in several variants, so it is enough that one of them is without those lines.
    pub(super) fn forbidden_payloads(&self, section: &Section<'m>) {
        for payload in self.counting(section.rows.payloads) {
            if self.is_prohibition(payload) {
                self.forbid_payload(section, payload);
                continue;
            }
            let rows = || self.lines_about(section.rows, Some(payload)).filter(|&row| self.is_prohibition(row));
            let check = |checker: &Checker<'_, 'm>, format: &&'m [u8]| {
                rows().for_each(|row| checker.sdp_row(row, section, format))
            };
            let variants = section.formats.iter().copied().filter(|format| self.is_known_as(section, payload, format));
            if rows().next().is_some()
                && let Some(format) = self.best(variants, check)
            {
                check(self, &format);
            }
        }
    }

    /// The payload types that must be there, then those that may.
    fn allowed_payloads(&self, rows: &'static SdpSection) -> impl Iterator<Item = RowId> {
        let allowed = self.counting(rows.payloads).filter(|&row| !self.is_prohibition(row));
        let is_optional = |row: &RowId| matches!(self.expect(*row), Expect::Optional(_));
        allowed.clone().filter(move |row| !is_optional(row)).chain(allowed.filter(is_optional))
    }

    fn payload_number(&self, payload: RowId, format: &'m [u8]) {
        self.judge(payload, Some(format), &FieldContext::bare(self.row(payload).form, format));
    }

    fn payload(&self, section: &Section<'m>, payload: RowId, format: &'m [u8]) {
        self.payload_number(payload, format);
        self.lines_about(section.rows, Some(payload)).for_each(|row| self.sdp_row(row, section, format));
    }

    /// The row that names the payload type's codec.
    fn rtpmap_row(&self, section: &Section<'m>, payload: RowId) -> Option<RowId> {
        let is_rtpmap = |row: &RowId| matches!(self.expect(*row), Expect::Line(it) if it.text.starts_with("a=rtpmap:"));
        self.lines_about(section.rows, Some(payload)).find(is_rtpmap)
    }

    /// The `rtpmap` line that gives this format the row's codec.
    fn rtpmap_line(&self, section: &Section<'m>, row: RowId, format: &'m [u8]) -> Option<(Verdict, &'m [u8])> {
        let pattern = pattern_of(self.expect(row))?;
        let verdict =
            |line| self.preview(|trial| trial.line(pattern, line, format, Repeats::AllMustFit, Reporter::Silent));
        section
            .lines_for(pattern, format)
            .map(|line| (verdict(line), line))
            .find(|(verdict, _)| *verdict != Verdict::Fail)
    }

    /// A format is known by its `rtpmap`, or else by its number, so that a wrong `fmtp` is reported as just that.
    fn is_known_as(&self, section: &Section<'m>, payload: RowId, format: &'m [u8]) -> bool {
        match self.rtpmap_row(section, payload) {
            Some(row) => self.rtpmap_line(section, row, format).is_some(),
            None => self.penalty_of(|trial| trial.payload_number(payload, format)) < Self::FAILURE,
        }
    }

    fn forbid_payload(&self, section: &Section<'m>, payload: RowId) {
        let Some(row) = self.rtpmap_row(section, payload) else { return };
        for format in &section.formats {
            match self.rtpmap_line(section, row, format) {
                Some((Verdict::Pass, line)) => return self.fail(payload, section.place_of(line), Detail::Row),
                Some(_) => self.sdp_row(row, section, format),
                None => {}
            }
        }
        if let Some(pattern) = pattern_of(self.expect(row)) {
            self.refuse_malformed_lines(payload, pattern, section);
        }
    }

    fn missing_payload(&self, section: &Section<'m>, payload: RowId) {
        let rtpmap = self.rtpmap_row(section, payload);
        let unlisted = rtpmap.and_then(|row| pattern_of(self.expect(row))).and_then(|pattern| {
            sdp::lines(section.text).find_map(|line| {
                let format = sdp::payload_type_of(line)?;
                let verdict =
                    self.preview(|trial| trial.line(pattern, line, format, Repeats::AllMustFit, Reporter::Silent));
                let is_listed = || section.formats.iter().any(|listed| sdp::same_format(listed, format));
                (verdict != Verdict::Fail && !is_listed()).then_some(format)
            })
        });
        let row = rtpmap.unwrap_or(payload);
        let expected = ExpectedLine { exchange: self.exchange, expect: self.expect(row), format: &[] };
        match unlisted {
            Some(format) => {
                let number = text::verbatim(format);
                self.fail(
                    row,
                    format,
                    Detail::Wrong(format_args!("payload type {number}, which is not on the m= line")),
                );
            }
            None => {
                let end = section.formats.last().map_or(&[][..], |format| end_of(format));
                self.fail(row, end, Detail::Lacking(format_args!("{expected}")));
            }
        }
    }
}
