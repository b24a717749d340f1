//! Finding a format of the `m=` line for each payload type of the table.

use sip_template_syntax::sdp::{self, MediaLine};
use sip_template_syntax::{chars, text};

use super::words::ExpectedLine;
use super::{Lines, pattern_of};
use crate::Verdict;
use crate::check::context::FieldContext;
use crate::check::context::end_of;
use crate::check::pairing::Pairing;
use crate::check::{Checker, Detail, Reporter};
use sip_template_syntax::table::{Expect, RowId, SdpSection};

/// A media section of the table, and the message's that it is held against.
struct Formats<'f, 'c, 'm> {
    checker: &'f Checker<'c, 'm>,
    section: &'static SdpSection,
    lines: Lines<'m>,
    media: MediaLine<'m>,
}

impl<'m> Checker<'_, 'm> {
    pub(super) fn payloads(&self, section: &'static SdpSection, lines: Lines<'m>, media: MediaLine<'m>) {
        let formats = Formats { checker: self, section, lines, media };
        let mut pairing = formats.pair();
        for (number, payload) in formats.payloads().enumerate() {
            let free = media.formats().enumerate().filter(|(format, _)| pairing.is_free(*format));
            let paired = pairing.candidate_of(number).and_then(|format| media.formats().enumerate().nth(format));
            let nearest = || {
                let candidates = free.filter(|(_, format)| formats.is_known_as(payload, format));
                self.best(candidates, |trial, (_, format)| formats.with(trial).check(payload, format))
            };
            match paired.or_else(nearest) {
                Some((position, format)) => {
                    pairing.give(position, number);
                    formats.check(payload, format);
                }
                None if matches!(self.expect(payload), Expect::Optional(_)) => {}
                None => formats.lacks(payload),
            }
        }
        for payload in self.counting(section.payloads).filter(|&row| matches!(self.expect(row), Expect::Absent)) {
            formats.forbid(payload);
        }
    }
}

impl<'m> Formats<'_, '_, 'm> {
    fn with<'f, 'c>(&self, checker: &'f Checker<'c, 'm>) -> Formats<'f, 'c, 'm> {
        Formats { checker, section: self.section, lines: self.lines, media: self.media }
    }

    /// Those that must be there, then those that may.
    fn payloads(&self) -> impl Iterator<Item = RowId> {
        let rows = self.checker.counting(self.section.payloads);
        let required =
            rows.clone().filter(|&row| !matches!(self.checker.expect(row), Expect::Absent | Expect::Optional(_)));
        required.chain(rows.filter(|&row| matches!(self.checker.expect(row), Expect::Optional(_))))
    }

    fn pair(&self) -> Pairing {
        Pairing::new(self.payloads().count(), &|number, offer| {
            let Some(payload) = self.payloads().nth(number) else { return };
            for (position, format) in self.media.formats().enumerate() {
                // A number that the line repeats is one format.
                if self.media.formats().take(position).all(|earlier| earlier != format) {
                    offer(position, self.checker.penalty_of(|trial| self.with(trial).check(payload, format)));
                }
            }
        })
    }

    fn judge_number(&self, payload: RowId, format: &'m [u8]) {
        let context = FieldContext::bare(self.checker.exchange.table.row(payload).form, format);
        self.checker.judge(payload, Some(format), &context);
    }

    fn check(&self, payload: RowId, format: &'m [u8]) {
        self.judge_number(payload, format);
        let rows = self.checker.lines_about(self.section, Some(payload));
        rows.for_each(|row| self.checker.sdp_row(row, self.lines, format));
    }

    fn rtpmap(&self, payload: RowId) -> Option<RowId> {
        let is_rtpmap =
            |row: &RowId| matches!(self.checker.expect(*row), Expect::Line(it) if it.text.starts_with("a=rtpmap:"));
        self.checker.lines_about(self.section, Some(payload)).find(is_rtpmap)
    }

    /// The `rtpmap` line that gives this format the payload type's codec.
    fn mapping(&self, rtpmap: RowId, format: &[u8]) -> Option<(Verdict, &'m [u8])> {
        let (checker, pattern) = (self.checker, pattern_of(self.checker.expect(rtpmap))?);
        let judged = |line| (checker.preview(|trial| trial.line(pattern, line, format, Reporter::Silent)), line);
        sdp::lines(self.lines.own).map(judged).find(|(verdict, _)| *verdict != Verdict::Fail)
    }

    /// A format is known by its `rtpmap`, or else by its number, so that a wrong `fmtp` is reported as just that.
    fn is_known_as(&self, payload: RowId, format: &'m [u8]) -> bool {
        let is_repeated = self.media.formats().take_while(|it| !core::ptr::eq(*it, format)).any(|it| it == format);
        !is_repeated
            && match self.rtpmap(payload) {
                Some(rtpmap) => self.mapping(rtpmap, format).is_some(),
                None => {
                    self.checker.penalty_of(|trial| self.with(trial).judge_number(payload, format)) < Checker::FAILURE
                }
            }
    }

    fn forbid(&self, payload: RowId) {
        let Some(rtpmap) = self.rtpmap(payload) else { return };
        for format in self.media.formats() {
            match self.mapping(rtpmap, format) {
                Some((Verdict::Pass, line)) => return self.checker.fail(payload, line, Detail::Row),
                Some(_) => self.checker.sdp_row(rtpmap, self.lines, format),
                None => {}
            }
        }
    }

    fn lacks(&self, payload: RowId) {
        let (checker, rtpmap) = (self.checker, self.rtpmap(payload));
        let unlisted = sdp::lines(self.lines.own).find_map(|line| {
            let (format, _) = chars::split_once(line.strip_prefix(b"a=rtpmap:")?, b' ')?;
            let pattern = pattern_of(checker.expect(rtpmap?))?;
            let fits = checker.preview(|trial| trial.line(pattern, line, format, Reporter::Silent)) != Verdict::Fail;
            (fits && self.media.formats().all(|listed| listed != format)).then_some(format)
        });
        let row = rtpmap.unwrap_or(payload);
        let expected = ExpectedLine { exchange: checker.exchange, expect: checker.expect(row), format: &[] };
        match unlisted {
            Some(format) => checker.fail(
                row,
                format,
                Detail::Wrong(format_args!("payload type {}, which is not on the m= line", text::verbatim(format))),
            ),
            None => checker.fail(
                row,
                self.media.formats().last().map_or(&[][..], end_of),
                Detail::Lacking(format_args!("{expected}")),
            ),
        }
    }
}
