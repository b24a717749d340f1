//! Telling whether a line has the prefix that another line of its message had.

use std::vec::Vec;

use sip_template_syntax::header::Header;

use super::lines::is_sdp_line;
use crate::trace::head;

/// The words of a time stamp, which may change from one line to the next.
const CALENDAR: [&str; 21] = [
    "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec", "Mon", "Tue", "Wed", "Thu",
    "Fri", "Sat", "Sun", "AM", "PM",
];
const LEVELS: [&str; 8] = ["trace", "verbose", "debug", "info", "notice", "warn", "warning", "error"];

/// The length of the prefix of `text`, if that has the shape of `pattern`. The two may differ in their numbers, in the
/// spaces that align them, and in their date. An empty line has any prefix.
pub(super) fn length(pattern: &[u8], text: &[u8]) -> Option<usize> {
    if text.is_empty() {
        return Some(0);
    }
    let gap = pattern.len() - pattern.trim_ascii_end().len();
    let (mut pattern, mut rest, mut has_other_level) = (pattern.trim_ascii_end(), text, false);
    while !pattern.is_empty() {
        let (expected, found);
        ((expected, pattern), (found, rest)) = (take_word(pattern), take_word(rest));
        let are_both = |words: &[&str]| head::is_any(expected, words) && head::is_any(found, words);
        if expected == found || is_number(expected) && is_number(found) || are_both(&CALENDAR) {
            continue;
        }
        has_other_level = are_both(&LEVELS).then_some(true)?;
    }
    // Most lines of another level are about something else. Levels differ in length, and so does their padding.
    if has_other_level {
        let rest = rest.trim_ascii_start();
        return is_of_a_message(rest).then_some(text.len() - rest.len());
    }
    let spaces = rest.iter().take(gap).take_while(|byte| byte.is_ascii_whitespace()).count();
    (spaces == gap || spaces == rest.len()).then_some(text.len() - rest.len() + spaces)
}

/// The length of a prefix whose words may all differ from those of `pattern`, as the names of threads do. It ends at
/// the same mark as the pattern, or else after as many words.
pub(super) fn loose_length(pattern: &[u8], text: &[u8]) -> Option<usize> {
    if text.is_empty() {
        return Some(0);
    }
    let (last, gap) = (*pattern.trim_ascii_end().last()?, pattern.len() - pattern.trim_ascii_end().len());
    let is_end = |text: &[u8], at: usize| {
        let is_mark = if last.is_ascii_punctuation() { text[at] == last } else { !text[at].is_ascii_whitespace() };
        is_mark && (gap == 0 || text.get(at + 1).is_none_or(u8::is_ascii_whitespace))
    };
    let count = (0..pattern.len()).filter(|&at| is_end(pattern, at)).count();
    let end = 1 + (0..text.len()).filter(|&at| is_end(text, at)).nth(count.checked_sub(1)?)?;
    Some(end + text[end..].iter().take(gap).take_while(|byte| byte.is_ascii_whitespace()).count())
}

/// The text without an end that has the shape of `pattern`.
pub(super) fn without_suffix<'a>(pattern: &[u8], text: &'a [u8]) -> Option<&'a [u8]> {
    let reversed = |bytes: &[u8]| bytes.iter().rev().copied().collect::<Vec<u8>>();
    Some(&text[..text.len() - length(&reversed(pattern), &reversed(text))?])
}

pub(super) fn starts_with_level(text: &[u8]) -> bool {
    head::is_any(take_word(text.strip_prefix(b"[").unwrap_or(text)).0, &LEVELS)
}

/// Splits off a run of letters and digits, or one other byte, with the spaces before it dropped.
fn take_word(text: &[u8]) -> (&[u8], &[u8]) {
    let text = text.trim_ascii_start();
    text.split_at(text.iter().take_while(|byte| byte.is_ascii_alphanumeric()).count().max(1).min(text.len()))
}

fn is_number(word: &[u8]) -> bool {
    word.iter().any(u8::is_ascii_digit) || !word.is_empty() && word.iter().all(u8::is_ascii_hexdigit)
}

/// Whether this is an empty line, a line of SDP or a known header.
pub(super) fn is_of_a_message(text: &[u8]) -> bool {
    text.is_empty()
        || is_sdp_line(text)
        || head::split(text).is_some_and(|(name, _)| Header::named(name) != Header::Extension)
}
