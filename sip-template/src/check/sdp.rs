//! The rows of a session description.

mod payloads;
mod words;

use core::net::IpAddr;

use sip_template_syntax::form::Form;
use sip_template_syntax::sdp::{self, DIRECTION, MediaLine, single_kind};
use sip_template_syntax::{chars, host, limits};

use self::words::ExpectedLine;
use super::context::FieldContext;
use super::context::end_of;
use super::{Checker, Detail, Reporter};
use crate::input::Value;
use crate::{Host, Verdict};
use sip_template_syntax::table::{Expect, LinePattern, LineToken, PartRows, Presence, RowId, SdpSection};

/// A section's lines, and the description that it is in.
#[derive(Clone, Copy)]
struct Lines<'m> {
    own: &'m [u8],
    description: &'m [u8],
}

/// The session's lines, then each media section's.
fn sections(description: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    let mut rest = Some(description);
    core::iter::from_fn(move || {
        let text = rest.take()?;
        let end = memchr::memchr_iter(b'\n', text).map(|end| end + 1).find(|&next| text[next..].starts_with(b"m="));
        rest = end.map(|end| &text[end..]);
        Some(&text[..end.unwrap_or(text.len())])
    })
}

/// Whether the line is of the pattern's kind, and a section has only one such.
fn is_rival(pattern: &LinePattern, line: &[u8], format: &[u8]) -> bool {
    let (Some(ours), Some(theirs)) = (single_kind(pattern.text.as_bytes()), single_kind(line)) else { return false };
    match chars::split_once(ours, b'{').filter(|_| pattern.payload.is_some()) {
        Some((attribute, _)) => theirs.strip_prefix(attribute) == Some(format),
        None => ours == theirs,
    }
}

/// Whether a report should point at this line: it has the pattern's letter, attribute and payload type.
fn is_about_the_same(pattern: &LinePattern, line: &[u8], format: &[u8]) -> bool {
    let text = pattern.text.as_bytes();
    let name = match chars::split_once(text, b':') {
        Some((name, _)) if text.starts_with(b"a=") || text.starts_with(b"b=") => &text[..=name.len()],
        _ if text.starts_with(b"a=") => text,
        _ => &text[..2],
    };
    line.strip_prefix(name).is_some_and(|rest| {
        pattern.payload.is_none() || rest.strip_prefix(format).is_some_and(|rest| rest.starts_with(b" "))
    })
}

fn pattern_of(expect: &'static Expect) -> Option<&'static LinePattern> {
    match expect {
        Expect::Line(pattern) => Some(pattern),
        Expect::Not(inner) | Expect::Optional(inner) => pattern_of(inner),
        _ => None,
    }
}

impl<'m> Checker<'_, 'm> {
    #[inline]
    pub(super) fn sdp(&self, part: &'static PartRows, description: &'m [u8]) {
        let mut counting =
            part.sdp.iter().filter_map(|section| Some((section, self.presence(section.presence)?))).peekable();
        let Some(&(_, (first_row, _))) = counting.peek() else { return };
        if let Some(spare) = sdp::lines(description).nth(limits::SDP_LINES) {
            let words = format_args!("more than {} SDP lines, which is the limit", limits::SDP_LINES);
            return self.fail(first_row, spare, Detail::Wrong(words));
        }
        if let Err(error) = sdp::lines(description).try_for_each(sdp::check_line) {
            return self.fail(first_row, error.at, Detail::Wrong(format_args!("{}", error.kind)));
        }
        if !description.starts_with(b"v=") {
            return self.fail(first_row, &description[..0], Detail::Wrong(format_args!("SDP starts with a v= line")));
        }
        if let Some(spare) = sections(description).nth(1 + limits::MEDIA_SECTIONS) {
            let (at, most) = (sdp::lines(spare).next().unwrap_or(spare), limits::MEDIA_SECTIONS);
            return self.fail(
                first_row,
                at,
                Detail::Wrong(format_args!("more than {most} media sections, which is the limit")),
            );
        }
        for (section, (row, presence)) in counting {
            let of_media = |own: &&[u8]| match section.media {
                Some(media) => own
                    .strip_prefix(b"m=")
                    .and_then(|it| it.strip_prefix(media.as_bytes()))
                    .is_some_and(|it| it.starts_with(b" ")),
                None => !own.starts_with(b"m="),
            };
            let mut candidates = sections(description).filter(of_media).map(|own| Lines { own, description });
            let found = match presence {
                Presence::Forbidden => candidates.next(),
                _ => self.best(candidates, |trial, lines| trial.sdp_section(section, *lines)),
            };
            match (found, presence) {
                (Some(found), Presence::Forbidden) => {
                    self.fail(row, sdp::lines(found.own).next().unwrap_or_default(), Detail::Row)
                }
                (Some(found), _) => self.sdp_section(section, found),
                (None, Presence::Forbidden | Presence::Optional) => {}
                (None, Presence::IfDemanded) if !self.demands_section(section) => {}
                (None, _) => self.fail(
                    row,
                    &[],
                    Detail::Lacking(format_args!("an m={} section", section.media.unwrap_or_default())),
                ),
            }
        }
    }

    /// Whether a row asks for something that only the section's presence can give.
    fn demands_section(&self, section: &'static SdpSection) -> bool {
        let is_demand =
            |row| !matches!(self.expect(row), Expect::Not(Expect::Line(_)) | Expect::Optional(_) | Expect::Absent);
        self.lines_about(section, None).chain(self.counting(section.payloads)).any(is_demand)
    }

    /// The rows that are tied to this payload type, or to none.
    fn lines_about(&self, section: &'static SdpSection, payload: Option<RowId>) -> impl Iterator<Item = RowId> {
        let group = |row: RowId| self.exchange.table.row(row).group;
        self.counting(section.lines).filter(move |&row| {
            pattern_of(self.expect(row)).and_then(|pattern| pattern.payload).map(group) == payload.map(group)
        })
    }

    fn sdp_section(&self, section: &'static SdpSection, lines: Lines<'m>) {
        self.lines_about(section, None).for_each(|row| self.sdp_row(row, lines, &[]));
        if let Some(Ok(media)) = sdp::lines(lines.own).next().map(MediaLine::parse) {
            self.payloads(section, lines, media);
        }
    }

    /// A `c=` line or a direction holds for a media section that has none of its own (RFC 8866 5.7, 6.7).
    fn sdp_row(&self, row: RowId, lines: Lines<'m>, format: &'m [u8]) {
        let Some(pattern) = pattern_of(self.expect(row)) else { return };
        let is_inherited = matches!(single_kind(pattern.text.as_bytes()), Some(b"c" | DIRECTION));
        let has_it = |section| sdp::lines(section).any(|line| is_rival(pattern, line, format));
        let check = |section| self.sdp_line(row, pattern, section, format);
        if !is_inherited || has_it(lines.own) {
            return check(lines.own);
        }
        let mut media = sections(lines.description).peekable();
        let session = media.next().unwrap_or_default();
        if lines.own.starts_with(b"m=") {
            check(if has_it(session) { session } else { lines.own });
        } else if media.peek().is_some() {
            media.for_each(check);
        } else {
            check(session);
        }
    }

    fn sdp_line(&self, row: RowId, pattern: &'static LinePattern, section: &'m [u8], format: &'m [u8]) {
        let (expect, lines) = (self.expect(row), sdp::lines(section));
        let verdict = |line| self.preview(|trial| trial.line(pattern, line, format, Reporter::Silent));
        let expected = ExpectedLine { exchange: self.exchange, expect, format };
        let wrong = |line| self.fail(row, line, Detail::Expected(format_args!("{expected}")));
        let contradicts = |line: &&'m [u8]| is_rival(pattern, line, format) && verdict(line) == Verdict::Fail;
        if !matches!(expect, Expect::Not(_))
            && let Some(line) = lines.clone().find(contradicts)
        {
            return wrong(line);
        }
        let best = lines.clone().map(|line| (verdict(line), line)).min_by_key(|(verdict, _)| *verdict);
        match (expect, best.filter(|(verdict, _)| *verdict != Verdict::Fail)) {
            (Expect::Not(_), Some((Verdict::Pass, line))) => wrong(line),
            (Expect::Not(_) | Expect::Optional(_), None) => {}
            (_, Some((_, line))) => {
                self.record(row, self.line(pattern, line, format, self.reporter(row)));
                self.capture(self.exchange.table.row(row).capture, Some(line));
            }
            (_, None) => match lines.clone().find(|line| is_about_the_same(pattern, line, format)) {
                Some(line) => wrong(line),
                None => self.fail(
                    row,
                    lines.clone().next().map_or(&[][..], end_of),
                    Detail::Lacking(format_args!("{expected}")),
                ),
            },
        }
    }

    fn line(&self, pattern: &'static LinePattern, line: &'m [u8], format: &[u8], reporter: Reporter<'_>) -> Verdict {
        // A session without a name has one space for it (RFC 8866 5.3).
        let line = if line == b"s= " { line } else { line.trim_ascii_end() };
        let is = |prefix: &str| pattern.text.starts_with(prefix);
        let tokens = |tokens, text, ignores_case| self.tokens(tokens, text, format, ignores_case, reporter);
        let with_items = |head: Verdict, items: &dyn Fn() -> Items<'m>, ignores_case| {
            pattern.items.iter().fold(head, |verdict, item| {
                let fits = |found: &&'m [u8]| {
                    self.preview(|trial| trial.tokens(item, found, format, ignores_case, Reporter::Silent))
                        != Verdict::Fail
                };
                match verdict {
                    Verdict::Fail => verdict,
                    _ => {
                        items().find(fits).map_or(Verdict::Fail, |found| verdict.max(tokens(item, found, ignores_case)))
                    }
                }
            })
        };
        if line.first() != pattern.text.as_bytes().first() {
            Verdict::Fail
        } else if is("m=") {
            let Ok(media) = MediaLine::parse(line) else { return Verdict::Fail };
            let head = &line[..2 + media.media.len() + 1 + media.port.len() + 1 + media.protocol.len()];
            with_items(tokens(pattern.head, head, false), &|| Items(&line[head.len()..], b' '), false)
        } else if is("a=fmtp:") {
            let (head, parameters) = chars::split_once(line, b' ').unwrap_or((line, &[]));
            with_items(tokens(pattern.head, head, false), &|| Items(parameters, b';'), true)
        } else if is("a=rtpmap:") {
            // One channel may be written or left out (RFC 8866 6.6).
            let has_channels = line.iter().filter(|&&byte| byte == b'/').count() == 2;
            tokens(pattern.head, line.strip_suffix(b"/1").filter(|_| has_channels).unwrap_or(line), true)
        } else {
            tokens(pattern.head, line, false)
        }
    }

    /// A hole reaches to where the next literal starts, or to the end. Before a space it is one word.
    fn tokens(
        &self,
        tokens: &'static [LineToken],
        mut text: &'m [u8],
        format: &[u8],
        ignores_case: bool,
        reporter: Reporter<'_>,
    ) -> Verdict {
        let mut verdict = Verdict::Pass;
        for (index, token) in tokens.iter().enumerate() {
            let stop = match tokens.get(index + 1) {
                Some(LineToken::Text(next)) if next.starts_with(' ') => Some(&b" "[..]),
                Some(LineToken::Text(next)) => Some(next.as_bytes()),
                _ => None,
            };
            let is_stop = |at: &usize| {
                let ahead = stop.and_then(|stop| Some((stop, text[*at..].get(..stop.len())?)));
                ahead.is_some_and(|(stop, found)| found == stop || ignores_case && found.eq_ignore_ascii_case(stop))
            };
            let reach = |from: usize| (from..text.len()).find(is_stop).unwrap_or(text.len());
            let length = match token {
                LineToken::Text(literal) => literal.len().min(text.len()),
                LineToken::Address(_) => reach("IP4 ".len().min(text.len())),
                LineToken::Hole(_) | LineToken::Payload => reach(0),
            };
            let found;
            (found, text) = text.split_at(length);
            verdict = verdict.max(match token {
                LineToken::Text(literal) if ignores_case => {
                    Reporter::Silent.require(found.eq_ignore_ascii_case(literal.as_bytes()), found)
                }
                LineToken::Text(literal) => Reporter::Silent.require(found == literal.as_bytes(), found),
                LineToken::Payload => Reporter::Silent.require(found == format, found),
                LineToken::Hole(_) if found.is_empty() => Verdict::Fail,
                LineToken::Hole(hole) => {
                    self.capture(hole.capture, Some(found));
                    self.value(
                        &hole.expect,
                        Some(found),
                        &FieldContext::bare(Form::Content, found),
                        reporter.without_failures(),
                    )
                }
                LineToken::Address(source) => match (address(found), self.exchange.resolve(source)) {
                    (Some(found), Ok(Value::Host(wanted))) if found == wanted => Verdict::Pass,
                    (Some(_), Err(need)) => reporter.needs(need),
                    _ => Verdict::Fail,
                },
            });
            if verdict == Verdict::Fail {
                return verdict;
            }
        }
        if text.is_empty() { verdict } else { Verdict::Fail }
    }
}

/// The host of `IP4 192.0.2.1`, if it is of that type.
fn address(text: &[u8]) -> Option<Host<'_>> {
    let (kind, address) = chars::split_once(text, b' ').filter(|(_, address)| !address.starts_with(b"["))?;
    match (kind, host::parse(address).ok()?) {
        (b"IP4", host @ Host::Ip(IpAddr::V4(_))) | (b"IP6", host @ Host::Ip(IpAddr::V6(_))) => Some(host),
        (b"IP4" | b"IP6", host @ Host::Name(_)) => Some(host),
        _ => None,
    }
}

/// The pieces between separators, trimmed.
struct Items<'m>(&'m [u8], u8);

impl<'m> Iterator for Items<'m> {
    type Item = &'m [u8];

    fn next(&mut self) -> Option<&'m [u8]> {
        let (item, rest) = chars::split_once(self.0, self.1).or((!self.0.is_empty()).then_some((self.0, &[][..])))?;
        self.0 = rest;
        Some(item.trim_ascii())
    }
}
