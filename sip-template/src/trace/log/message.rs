//! Restoring one message from the lines that follow its start line.

use std::vec::Vec;

use super::banner::Banner;
use super::body::{self, Body};
use super::decoration::{Decoration, Piece};
use super::lines::{End, Lines};
use super::{headers, length, prefix};
use crate::saved;
use crate::trace::{LossKind, head, start_line};

/// How many lines of other sources may stand between two lines of a message.
const OTHER_LINES: usize = 16;

pub(super) struct Restored {
    pub bytes: Vec<u8>,
    pub loss: Option<LossKind>,
    /// How many lines of the log the message takes.
    pub lines: usize,
}

/// What is known of a message before it is read.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub decoration: &'a Decoration,
    /// The offset of the start line in its line.
    pub start: usize,
    pub banner: &'a Banner,
    /// Whether no text stands before the message in the file.
    pub is_first: bool,
    /// Whether the log's own lines end in LF, so that any CR is the sender's.
    pub own_lines_end_in_lf: bool,
}

/// Walks over the lines of one message, without using them up.
pub(super) struct Cursor<'a, 'r> {
    pub lines: &'a mut Lines<'r>,
    pub decoration: &'a Decoration,
    /// The index of the next line.
    pub index: usize,
    /// Whether the lines are headers or SDP, of which none starts with a time.
    pub has_fields: bool,
}

impl Cursor<'_, '_> {
    /// The next line that has the message's prefix. The lines of other sources are passed over. While more of the
    /// message `is_due`, so are another source's message and the log's own remarks.
    pub fn next(&mut self, is_due: bool) -> Option<Piece> {
        if self.lines.peek(self.index - 1)?.ends_string {
            return None;
        }
        for index in self.index..=self.index + OTHER_LINES {
            let line = self.lines.peek(index).filter(|line| !line.is_cut)?;
            if let Some(piece) = self.decoration.strip(line) {
                if is_due && self.has_fields && self.is_remark(&piece, index) {
                    continue;
                }
                self.index = index + 1;
                return Some(piece);
            }
            let is_other = self.decoration.is_from_other_source(&line.text);
            let is_other = match start_line::find(&line.text) {
                Some(_) => is_other && is_due && self.decoration.tells_sources_apart(),
                None => is_other || is_due && self.decoration.is_interjection(&line.text),
            };
            if !is_other {
                break;
            }
        }
        None
    }

    /// Whether a line that starts with a time stands before a further header or line of SDP.
    fn is_remark(&mut self, piece: &Piece, index: usize) -> bool {
        let goes_on = |next: Piece| !next.is_blank() && prefix::is_of_a_message(&next.text);
        body::starts_with_time(&piece.text)
            && start_line::find(&piece.text).is_none()
            && self.lines.peek(index + 1).and_then(|line| self.decoration.strip(line)).is_some_and(goes_on)
    }

    /// Where another message starts in the line that was just read, if one does.
    pub fn next_message(&mut self) -> Option<usize> {
        let line = self.lines.peek(self.index - 1)?;
        let start = start_line::find(&line.text)?.start;
        let is_escaped = super::escape::unfold(line).is_some();
        (is_escaped || Decoration::learn(self.lines, self.index - 1, start).is_some()).then_some(start)
    }

    /// The index of the end of the file, if only blank lines stand before it.
    fn end_after_blanks(&mut self) -> Option<usize> {
        let is_blank = |index: &usize| self.lines.peek(*index).is_some_and(|line| line.text.trim_ascii().is_empty());
        let end = self.index + (self.index..).take_while(is_blank).count();
        (self.lines.peek(end).is_none() && !self.lines.has_failed()).then_some(end)
    }
}

pub(super) fn read(lines: &mut Lines<'_>, setting: &Setting<'_>) -> Option<Restored> {
    let decoration = setting.decoration;
    let line = lines.peek(0)?;
    let (is_unfolded, opener) = (line.is_unfolded, line.text[..setting.start].last().copied());
    let mut start_line = decoration.undecorate(&line.text[setting.start..], line.end);
    let is_exact = start_line.end == End::CrLf && (is_unfolded || decoration.shows_cr() || setting.own_lines_end_in_lf);
    // An editor or a logger trims the space before an empty reason phrase.
    if !is_unfolded && !decoration.shows_cr() && start_line.text.len() == 11 && start_line.text.starts_with(b"SIP/2.0 ")
    {
        start_line.text.push(b' ');
    }
    let mut cursor = Cursor { lines, decoration, index: 1, has_fields: true };
    let head = headers::read(&mut cursor, &start_line, is_exact);
    let body =
        if head.may_have_body { Body::read(&mut cursor, &head.bytes, is_exact) } else { Body::none(cursor.index) };
    cursor.index = body.last_index();
    if setting.is_first
        && decoration.is_plain()
        && !is_unfolded
        && let Some(end) = cursor.end_after_blanks()
    {
        return Some(read_saved(lines, &start_line, setting.start, end, body.is_binary));
    }
    let has_opener = opener.is_some_and(|opener| b"\"'<[({".contains(&opener));
    let keeps_cr = start_line.end == End::CrLf;
    let evidence = length::Evidence { banner: setting.banner, decoration, is_exact, keeps_cr, is_unfolded, has_opener };
    let mut restored = length::join(head, &body, &evidence);
    if opener == Some(b'"') && !is_unfolded {
        undouble_quotes(&mut restored);
    }
    if head::contains(&restored.bytes, "\u{FFFD}") {
        restored.loss.get_or_insert(LossKind::AlteredText);
    }
    Some(restored)
}

/// A quoted field of a CSV file has each quote twice.
fn undouble_quotes(restored: &mut Restored) {
    let bytes = &restored.bytes;
    let (head, body) = bytes.split_at(head::end(bytes).unwrap_or(bytes.len()));
    // The body's end and its line ends were chosen by a length that doubled quotes do not fit.
    if head::contains(body, "\"\"") && head::content_length(head) != Some(body.len()) {
        restored.loss.get_or_insert(LossKind::AlteredText);
    }
    let runs = || head.chunk_by(|a, b| (*a == b'"') == (*b == b'"'));
    if runs().all(|run| run[0] != b'"' || run.len() % 2 == 0) {
        let head = runs().flat_map(|run| if run[0] == b'"' { &run[run.len() / 2..] } else { run });
        restored.bytes = head.chain(body).copied().collect();
    }
}

/// A file that holds one message and nothing else is read as `saved::load` reads it.
fn read_saved(lines: &mut Lines<'_>, start_line: &Piece, indent: usize, count: usize, is_binary: bool) -> Restored {
    let mut text = Vec::new();
    for index in 0..count {
        let Some(line) = lines.peek(index) else { break };
        if index == 0 {
            text.extend_from_slice(&line.text[..indent]);
            text.extend_from_slice(&start_line.text);
        } else {
            text.extend_from_slice(line.coloured.as_ref().unwrap_or(&line.text));
        }
        text.extend_from_slice(line.end.as_bytes());
    }
    match saved::load_vec(&text) {
        Ok((bytes, _)) => Restored { bytes, loss: None, lines: count },
        Err(_) => {
            let loss = if is_binary { LossKind::BinaryBody } else { LossKind::AmbiguousText };
            Restored { bytes: text.split_off(indent), loss: Some(loss), lines: count }
        }
    }
}
