//! Finding a format of the `m=` line for each payload type of the table.

use sip_template_syntax::sdp::{self, MediaLine};
use sip_template_syntax::{chars, limits, text};

use super::words::ExpectedLine;
use super::{Lines, pattern_of};
use crate::Verdict;
use crate::check::header::end_of;
use crate::check::value::Site;
use crate::check::{Checker, Detail, Tell};
use crate::table::{Expect, RowId, SdpSection};

/// Gives each payload type a format of its own. Both are counted from 0.
struct Pairing {
    /// For each payload type, the formats that it could have, as bits.
    fitting: [u64; limits::MEDIA_FORMATS],
    /// For each format, the payload type that has it.
    holders: [Option<u8>; limits::MEDIA_FORMATS],
}

impl Pairing {
    fn format_of(&self, payload: usize) -> Option<usize> {
        self.holders.iter().position(|holder| holder.map(usize::from) == Some(payload))
    }

    /// Takes a free format, or one whose holder can move to another.
    fn seat(&mut self, payload: usize, tried: &mut u64) -> bool {
        let fitting = self.fitting[payload];
        let formats = || (0..limits::MEDIA_FORMATS).filter(move |format| fitting >> format & 1 == 1);
        let free = formats().find(|&format| self.holders[format].is_none());
        let found = free.or_else(|| {
            formats().find(|&format| {
                let is_new = *tried >> format & 1 == 0;
                *tried |= 1 << format;
                is_new && self.holders[format].is_some_and(|holder| self.seat(holder.into(), tried))
            })
        });
        found.inspect(|&format| self.holders[format] = Some(payload as u8)).is_some()
    }
}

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
            let free = media.formats().enumerate().filter(|(format, _)| pairing.holders[*format].is_none());
            let paired = pairing.format_of(number).and_then(|format| media.formats().enumerate().nth(format));
            let nearest = || {
                let candidates = free.filter(|(_, format)| formats.is_known_as(payload, format));
                self.best(candidates, |(_, format)| formats.check(payload, format))
            };
            match paired.or_else(nearest) {
                Some((position, format)) => {
                    pairing.holders[position] = Some(number as u8);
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
    /// Those that must be there, then those that may.
    fn payloads(&self) -> impl Iterator<Item = RowId> {
        let rows = self.checker.counting(self.section.payloads);
        let required =
            rows.clone().filter(|&row| !matches!(self.checker.expect(row), Expect::Absent | Expect::Optional(_)));
        required.chain(rows.filter(|&row| matches!(self.checker.expect(row), Expect::Optional(_))))
    }

    /// Pairs as many as can be, and with a format that leaves no row unchecked where there is one.
    fn pair(&self) -> Pairing {
        let mut pairing = Pairing { fitting: [0; limits::MEDIA_FORMATS], holders: [None; limits::MEDIA_FORMATS] };
        for (number, payload) in self.payloads().enumerate().take(limits::MEDIA_FORMATS) {
            let mut possible = 0;
            for (position, format) in self.media.formats().enumerate() {
                // A number that the line repeats is one format.
                if self.media.formats().take(position).all(|earlier| earlier != format) {
                    let penalty = self.checker.try_out(|| self.check(payload, format));
                    pairing.fitting[number] |= u64::from(penalty == 0) << position;
                    possible |= u64::from(penalty < Checker::FAILURE) << position;
                }
            }
            let is_seated = pairing.seat(number, &mut 0);
            pairing.fitting[number] = possible;
            if !is_seated {
                pairing.seat(number, &mut 0);
            }
        }
        pairing
    }

    fn judge_number(&self, payload: RowId, format: &'m [u8]) {
        let site = Site::bare(self.checker.exchange.table.row(payload).form, format);
        self.checker.judge(payload, Some(format), &site);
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
        let judged = |line| (checker.preview(|| checker.line(pattern, line, format, Tell::NOBODY)), line);
        sdp::lines(self.lines.own).map(judged).find(|(verdict, _)| *verdict != Verdict::Fail)
    }

    /// A format is known by its `rtpmap`, or else by its number, so that a wrong `fmtp` is reported as just that.
    fn is_known_as(&self, payload: RowId, format: &'m [u8]) -> bool {
        let is_repeated = self.media.formats().take_while(|it| !core::ptr::eq(*it, format)).any(|it| it == format);
        !is_repeated
            && match self.rtpmap(payload) {
                Some(rtpmap) => self.mapping(rtpmap, format).is_some(),
                None => self.checker.try_out(|| self.judge_number(payload, format)) < Checker::FAILURE,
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
            let fits = checker.preview(|| checker.line(pattern, line, format, Tell::NOBODY)) != Verdict::Fail;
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
