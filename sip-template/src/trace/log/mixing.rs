//! Reading a message whose lines stand among those of other sources.
//!
//! A line with another prefix is another source's, or else the prefix changes more than was thought. Where either
//! reading is in doubt, it is believed only if the message adds up.

use std::vec::Vec;

use super::decoration::{Decoration, find_core_header};
use super::lines::{Line, Lines, is_sdp_line};
use super::message::{self, Restored, Setting};
use super::prefix;
use crate::trace::{LossKind, head, start_line};

/// The headers that each message has once.
const SINGLE: [[&str; 2]; 5] = [["From", "f"], ["To", "t"], head::CALL_ID, ["CSeq"; 2], head::CONTENT_LENGTH];

/// Restores a message and takes its lines. Those of another source's message stay.
///
/// After a message that `was_cut`, the rest of it may stand among these lines under the same prefix.
pub(super) fn take(lines: &mut Lines<'_>, setting: &Setting<'_>, was_cut: bool) -> Option<Restored> {
    let is_split = lines.peek(0)?.is_split;
    let mut restored = message::read(lines, setting)?;
    let Some(loose) = setting.decoration.loosened() else {
        return Some(finish(lines, restored, was_cut || is_split, Vec::new()));
    };
    let others = others(lines, setting.decoration, restored.lines);
    let before_other_message = others.iter().take_while(|line| start_line::find(&line.text).is_none());
    let has_other_message = before_other_message.clone().count() < others.len();
    // The head may go on under another prefix, if it has ended without its empty line.
    let last = lines.peek(restored.lines - 1).and_then(|line| setting.decoration.strip(line));
    let may_go_on = last.is_some_and(|last| head::split(&last.text).is_some());
    let next = lines.peek(restored.lines).filter(|line| may_go_on && start_line::find(&line.text).is_none());
    let orphans: Vec<&[u8]> = before_other_message.chain(next).filter_map(|line| message_part(line, &loose)).collect();
    // Only of some lines would it show that they are missing.
    let would_be_missed = |text: &&[u8]| head::split(text).is_none_or(|it| head::is_any(it.0, SINGLE.as_flattened()));
    if !(orphans.iter().all(would_be_missed) && (orphans.is_empty() || adds_up(&restored.bytes))) {
        restored.loss.get_or_insert(LossKind::AlteredText);
    }
    if restored.loss.is_some()
        && let Some(other) = message::read(lines, &Setting { decoration: &loose, ..*setting })
        && other.loss.is_none()
        && adds_up(&other.bytes)
        && !may_hold_other_lines(&other.bytes)
    {
        return Some(finish(lines, other, false, Vec::new()));
    }
    let kept = if has_other_message { others } else { Vec::new() };
    Some(finish(lines, restored, was_cut || is_split || has_other_message, kept))
}

fn finish(lines: &mut Lines<'_>, mut restored: Restored, is_in_doubt: bool, kept: Vec<Line>) -> Restored {
    if is_in_doubt && !adds_up(&restored.bytes) {
        restored.loss.get_or_insert(LossKind::AlteredText);
    }
    lines.rewrite(restored.lines, kept);
    restored
}

/// Those among a message's `count` lines that lack its prefix.
fn others(lines: &mut Lines<'_>, decoration: &Decoration, count: usize) -> Vec<Line> {
    let is_other = |line: &&Line| decoration.prefix_length(&line.text).is_none();
    (1..count).filter_map(|index| lines.peek(index).filter(is_other).cloned()).collect()
}

/// The header or the line of SDP that stands behind any prefix.
fn message_part<'a>(line: &'a Line, loose: &Decoration) -> Option<&'a [u8]> {
    let text = loose.prefix_length(&line.text).map(|start| &line.text[start..]);
    let text = text.filter(|text| !text.is_empty() && prefix::is_of_a_message(text));
    text.or_else(|| {
        let header = &line.text[find_core_header(&line.text)?..];
        // Prose has `to:` and `from:` too.
        header[0].is_ascii_uppercase().then_some(header)
    })
}

/// Whether the message has each usual header once, and a body of the declared length.
fn adds_up(message: &[u8]) -> bool {
    let Some(end) = head::end(message) else { return false };
    let names = || head::lines(&message[..end]).filter_map(head::split).map(|(name, _)| name);
    let count = |spellings: &[&str]| names().filter(|name| head::is_any(name, spellings)).count();
    SINGLE.iter().all(|spellings| count(spellings) == 1)
        && count(&head::VIA) > 0
        && count(&head::CONTENT_TYPE) < 2
        && head::content_length(message) == Some(message.len() - end)
}

/// Any indented line would pass for a folded header, and any line at all may make up the length of SDP.
fn may_hold_other_lines(message: &[u8]) -> bool {
    let (head, body) = message.split_at(head::end(message).unwrap_or(message.len()));
    head::lines(head).any(|line| matches!(line, [b' ' | b'\t', ..]))
        || head::contains(body, "v=0")
            && !body.starts_with(b"--")
            && head::lines(body).any(|line| !line.is_empty() && !is_sdp_line(line))
}
