//! One line of a description against one pattern.

use core::net::IpAddr;

use sip_template_syntax::chars::{self, TOKEN};
use sip_template_syntax::form::Form;
use sip_template_syntax::host;
use sip_template_syntax::sdp::{self, MediaLine, exclusive_kind, same_format};
use sip_template_syntax::table::{LinePattern, LineToken};

use crate::check::context::FieldContext;
use crate::check::{Checker, Reporter};
use crate::input::Value;
use crate::{Host, Verdict};

/// What counts where an `fmtp` line has a parameter twice.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Repeats {
    /// The pattern is asked for, so a good value must not hide a bad one.
    AllMustFit,
    /// The pattern is forbidden, so a harmless value must not hide the forbidden one.
    OneIsEnough,
}

/// How tokens are held against a text.
#[derive(Clone, Copy, Default)]
struct Comparison<'f> {
    /// The format that stands for the pattern's payload type.
    format: &'f [u8],
    ignores_case: bool,
    /// How many bytes of the first literal have been compared already.
    compared: usize,
    /// Whether the text is an `rtpmap` without the count of channels that the pattern has, which is then 1.
    implies_one_channel: bool,
}

/// Whether the line is of the pattern's kind, and a section has only one such.
pub(super) fn is_rival(pattern: &LinePattern, line: &[u8], format: &[u8]) -> bool {
    let Some(ours) = exclusive_kind(pattern.text.as_bytes()) else { return false };
    exclusive_kind(line).is_some_and(|theirs| {
        match chars::split_once(ours, b'{').filter(|_| pattern.payload.is_some()) {
            Some((attribute, _)) => theirs.strip_prefix(attribute).is_some_and(|found| same_format(found, format)),
            None => ours == theirs,
        }
    })
}

/// Whether a report should point at this line: it has the pattern's letter, attribute and payload type.
pub(super) fn is_about_the_same(pattern: &LinePattern, line: &[u8], format: &[u8]) -> bool {
    let text = pattern.text.as_bytes();
    let name = match chars::split_once(text, b':') {
        Some((name, _)) if text.starts_with(b"a=") || text.starts_with(b"b=") => &text[..=name.len()],
        _ if text.starts_with(b"a=") => text,
        _ => &text[..2],
    };
    line.starts_with(name)
        && (pattern.payload.is_none() || sdp::payload_type_of(line).is_some_and(|found| same_format(found, format)))
}

/// The name that the pattern of an `fmtp` parameter starts with, up to its `=`.
fn parameter_name(item: &[LineToken]) -> Option<&'static [u8]> {
    let [LineToken::Text(start), ..] = item else { return None };
    chars::split_once(start.as_bytes(), b'=').map(|(name, _)| name)
}

/// The value of a parameter that was found, if it has this name.
fn value_if_named<'m>(parameter: &'m [u8], name: &[u8]) -> Option<&'m [u8]> {
    let (found, value) = chars::split_once(parameter, b'=').unwrap_or((parameter, &[]));
    found.trim_ascii().eq_ignore_ascii_case(name.trim_ascii()).then(|| value.trim_ascii())
}

impl<'m> Checker<'_, 'm> {
    pub(super) fn line(
        &self,
        pattern: &'static LinePattern,
        line: &'m [u8],
        format: &[u8],
        repeats: Repeats,
        reporter: Reporter<'_>,
    ) -> Verdict {
        // A session without a name has one space for it (RFC 8866 5.3).
        let line = if line == b"s= " { line } else { line.trim_ascii_end() };
        let (is, exact) =
            (|prefix: &str| pattern.text.starts_with(prefix), Comparison { format, ..Default::default() });
        if line.first() != pattern.text.as_bytes().first() {
            Verdict::Fail
        } else if is("m=") {
            let Ok(media) = MediaLine::parse(line) else { return Verdict::Fail };
            let head = &line[..2 + media.media.len() + 1 + media.port.len() + 1 + media.protocol.len()];
            let head = self.tokens(pattern.head, head, exact, reporter);
            self.items(head, pattern, media.formats(), reporter, |checker, item, found, reporter| {
                checker.tokens(item, found, exact, reporter)
            })
        } else if is("a=fmtp:") {
            self.fmtp(pattern, line, format, repeats, reporter)
        } else if is("a=rtpmap:") {
            // One channel may be written or left out (RFC 8866 6.6).
            let slashes = |text: &[u8]| memchr::memchr_iter(b'/', text).count();
            let literal =
                |token: &LineToken| if let LineToken::Text(text) = token { slashes(text.as_bytes()) } else { 0 };
            let (wanted, found) = (pattern.head.iter().map(literal).sum::<usize>(), slashes(line));
            let line = line.strip_suffix(b"/1").filter(|_| wanted < 2 && found == 2).unwrap_or(line);
            let comparison = Comparison { ignores_case: true, implies_one_channel: wanted == 2 && found == 1, ..exact };
            self.tokens(pattern.head, line, comparison, reporter)
        } else {
            self.tokens(pattern.head, line, exact, reporter)
        }
    }

    fn fmtp(
        &self,
        pattern: &'static LinePattern,
        line: &'m [u8],
        format: &[u8],
        repeats: Repeats,
        reporter: Reporter<'_>,
    ) -> Verdict {
        let head = chars::split_once(line, b' ').map_or(line, |(head, _)| head);
        let head = self.tokens(pattern.head, head, Comparison { format, ..Default::default() }, reporter);
        let verdict =
            self.items(head, pattern, sdp::format_parameters(line), reporter, |checker, item, found, reporter| {
                checker.format_parameter(item, found, format, reporter)
            });
        let contradicts = |found: &'m [u8]| {
            let is_namesake =
                |item: &&&[LineToken]| parameter_name(item).and_then(|name| value_if_named(found, name)).is_some();
            let verdicts = pattern
                .items
                .iter()
                .filter(is_namesake)
                .map(|item| self.preview(|trial| trial.format_parameter(item, found, format, Reporter::Silent)));
            verdicts.min() == Some(Verdict::Fail)
        };
        let is_contradicted =
            verdict != Verdict::Fail && repeats == Repeats::AllMustFit && sdp::format_parameters(line).any(contradicts);
        if is_contradicted { Verdict::Fail } else { verdict }
    }

    /// The case of a name never matters, and that of a value depends on the name.
    fn format_parameter(
        &self,
        item: &'static [LineToken],
        found: &'m [u8],
        format: &[u8],
        reporter: Reporter<'_>,
    ) -> Verdict {
        let exact = Comparison { format, ..Default::default() };
        let Some(name) = parameter_name(item) else {
            return self.tokens(item, found, Comparison { ignores_case: !found.contains(&b'='), ..exact }, reporter);
        };
        value_if_named(found, name).map_or(Verdict::Fail, |value| {
            let comparison =
                Comparison { ignores_case: sdp::value_ignores_case(name), compared: name.len() + 1, ..exact };
            self.tokens(item, value, comparison, reporter)
        })
    }

    /// Each item of the pattern must fit one of those that were found, in any order. `head` is the verdict so far.
    fn items(
        &self,
        head: Verdict,
        pattern: &'static LinePattern,
        found: impl Iterator<Item = &'m [u8]> + Clone,
        reporter: Reporter<'_>,
        check: impl Fn(&Checker<'_, 'm>, &'static [LineToken], &'m [u8], Reporter<'_>) -> Verdict,
    ) -> Verdict {
        let mut verdict = head;
        for item in pattern.items {
            if verdict == Verdict::Fail {
                break;
            }
            let fits =
                |found: &&'m [u8]| self.preview(|trial| check(trial, item, found, Reporter::Silent)) != Verdict::Fail;
            verdict =
                found.clone().find(fits).map_or(Verdict::Fail, |found| verdict.max(check(self, item, found, reporter)));
        }
        verdict
    }

    fn tokens(
        &self,
        tokens: &'static [LineToken],
        mut text: &'m [u8],
        comparison: Comparison<'_>,
        reporter: Reporter<'_>,
    ) -> Verdict {
        let same = |a: &[u8], b: &[u8]| a == b || comparison.ignores_case && a.eq_ignore_ascii_case(b);
        let mut verdict = Verdict::Pass;
        for (index, token) in tokens.iter().enumerate() {
            if let LineToken::Text(literal) = token {
                let literal = &literal.as_bytes()[if index == 0 { comparison.compared } else { 0 }..];
                let is_before_channels = comparison.implies_one_channel && index + 2 == tokens.len();
                text = match text.split_at_checked(literal.len()) {
                    Some((found, rest)) if same(found, literal) => rest,
                    _ if is_before_channels && literal.strip_suffix(b"/").is_some_and(|it| same(text, it)) => b"1",
                    _ => return Verdict::Fail,
                };
                continue;
            }
            // A hole reaches to where the next literal starts, or to the end. Before a space it is one word.
            let stop = match tokens.get(index + 1) {
                Some(LineToken::Text(next)) if next.starts_with(' ') => &b" "[..],
                Some(LineToken::Text(next)) if next.starts_with('/') && comparison.implies_one_channel => b"/",
                Some(LineToken::Text(next)) => next.as_bytes(),
                _ => &[],
            };
            let start = if matches!(token, LineToken::Address(_)) { "IP4 ".len() } else { 0 };
            let is_stop =
                |at: &usize| !stop.is_empty() && text[*at..].get(..stop.len()).is_some_and(|it| same(it, stop));
            let found;
            (found, text) = text.split_at((start..text.len()).find(is_stop).unwrap_or(text.len()));
            verdict = verdict.max(self.sdp_hole(token, found, comparison, reporter));
            if verdict == Verdict::Fail {
                return verdict;
            }
        }
        if text.is_empty() { verdict } else { Verdict::Fail }
    }

    fn sdp_hole(
        &self,
        token: &'static LineToken,
        found: &'m [u8],
        comparison: Comparison<'_>,
        reporter: Reporter<'_>,
    ) -> Verdict {
        match token {
            LineToken::Payload if same_format(found, comparison.format) => Verdict::Pass,
            LineToken::Hole(hole) if !found.is_empty() => {
                self.capture(hole.capture, Some(found));
                let form = if comparison.ignores_case && TOKEN.spans(found) { Form::Token } else { Form::Content };
                self.value(&hole.expect, Some(found), &FieldContext::bare(form, found), reporter.without_failures())
            }
            LineToken::Address(source) => match (address(found), self.exchange.resolve(source)) {
                (Some(found), Ok(Value::Host(wanted))) if found == wanted => Verdict::Pass,
                (Some(_), Err(need)) => reporter.needs(need),
                _ => Verdict::Fail,
            },
            _ => Verdict::Fail,
        }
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
