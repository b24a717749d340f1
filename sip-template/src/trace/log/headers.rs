//! Finding the end of a message's headers in a log.

use std::vec::Vec;

use super::body::is_log_line;
use super::decoration::Piece;
use super::lines::End;
use super::message::Cursor;
use crate::trace::LossKind;
use crate::trace::head::{self, MESSAGE_BYTES};

/// How many lines in a row may be no headers before the head is taken to have ended.
const STRAY_LINES: usize = 4;
/// How many lines are searched for a sign that the log leaves out empty lines.
const WITNESS_LINES: usize = 100;

pub(super) struct Head {
    /// The start line, the headers and the empty line.
    pub bytes: Vec<u8>,
    pub may_have_body: bool,
    /// What the log seems to have done to the head. A length that the log states can refute it.
    pub doubt: Option<LossKind>,
}

/// Reads the head, and leaves the cursor after it. If `is_exact`, the line ends are the sender's and stay.
pub(super) fn read(cursor: &mut Cursor<'_, '_>, start_line: &Piece, is_exact: bool) -> Head {
    let mut head = Head { bytes: Vec::new(), may_have_body: false, doubt: None };
    let push = |bytes: &mut Vec<u8>, piece: &Piece| {
        bytes.extend_from_slice(&piece.text);
        bytes.extend_from_slice(if is_exact && piece.end == End::Lf { b"\n" } else { b"\r\n" });
    };
    push(&mut head.bytes, start_line);
    let (mut strays, mut after_header, mut last_end) = (Vec::<Piece>::new(), cursor.index, start_line.end);
    while head.bytes.len() <= MESSAGE_BYTES
        && strays.len() <= STRAY_LINES
        && let Some(piece) = cursor.next(true).filter(|piece| !piece.is_blank() || piece.end != End::Missing)
    {
        let is_empty = piece.text.is_empty() || piece.is_blank() && !is_exact;
        let is_fold = matches!(piece.text[..], [b' ' | b'\t', ..]) && strays.is_empty() && !is_log_line(&piece.text);
        let is_header = head::split(&piece.text).is_some();
        if is_empty && !strays.iter().all(|stray| is_meant_as_header(&stray.text)) {
            break;
        } else if is_empty || is_fold || is_header {
            // Only a usual header shows that the head goes on after lines that are none.
            if is_header && !head::is_core(&piece.text) && has_all_it_needs(&head.bytes, &strays) {
                break;
            }
            for stray in strays.drain(..) {
                head.doubt = head.doubt.or((!is_meant_as_header(&stray.text)).then_some(LossKind::AlteredText));
                push(&mut head.bytes, &stray);
            }
            if is_empty {
                // An empty line that ends in LF, among lines that end in CRLF, is the log's own.
                let is_own =
                    is_exact && piece.end == End::Lf && last_end == End::CrLf && !cursor.decoration.hides_binary();
                let is_own = is_own && head::content_length(&head.bytes).unwrap_or(0) == 0;
                push(&mut head.bytes, &Piece { text: Vec::new(), end: piece.end });
                head.doubt = head.doubt.or(is_own.then_some(LossKind::CutText));
                return Head { may_have_body: true, ..head };
            }
            push(&mut head.bytes, &piece);
            (after_header, last_end) = (cursor.index, piece.end);
        } else if cursor.next_message().is_some() || strays.is_empty() && starts_body(&piece.text, &head.bytes) {
            strays.push(piece);
            break;
        } else {
            strays.push(piece);
        }
    }
    cursor.index = after_header;
    end_without_empty_line(head, strays.first(), last_end, cursor)
}

fn end_without_empty_line(mut head: Head, next: Option<&Piece>, last_end: End, cursor: &mut Cursor<'_, '_>) -> Head {
    let is_from_logger = cursor.decoration.is_from_logger();
    head.may_have_body = next.is_some_and(|next| starts_body(&next.text, &head.bytes));
    if head.may_have_body && !is_from_logger {
        return head;
    }
    // Loggers drop empty lines, but so might the sender have. A head that stops before its length may be cut.
    let doubt = match head::content_length(&head.bytes) {
        // Only SDP has no empty lines of its own to lose.
        _ if head.may_have_body && next.is_some_and(|next| next.text == b"v=0") && drops_empty_lines(cursor) => None,
        _ if head.may_have_body => Some(LossKind::AmbiguousText),
        Some(0) if head::has_sip_headers(&head.bytes) || last_end != End::Missing => None,
        _ => Some(LossKind::CutText),
    };
    cursor.lines.drops_empty_lines |= is_from_logger && doubt.is_none();
    head.bytes.extend_from_slice(b"\r\n");
    Head { doubt: head.doubt.or(doubt), ..head }
}

/// Whether a message without a body, an earlier one or one of the next, lacks its empty line as well.
fn drops_empty_lines(cursor: &mut Cursor<'_, '_>) -> bool {
    if cursor.lines.drops_empty_lines {
        return true;
    }
    let indices = cursor.index..cursor.index + WITNESS_LINES;
    let lines = indices.map_while(|index| cursor.lines.peek(index).map(|line| cursor.decoration.strip(line)));
    let pieces: Vec<Piece> = lines.flatten().collect();
    let is_bodiless = |piece: &Piece| {
        head::split(&piece.text).is_some_and(|(name, value)| head::is_any(name, &head::CONTENT_LENGTH) && value == b"0")
    };
    pieces.iter().any(is_bodiless) && !pieces.iter().any(Piece::is_blank)
}

/// Whether stray lines stand after a Content-Length, and so more likely after the head than in it.
fn has_all_it_needs(head: &[u8], strays: &[Piece]) -> bool {
    strays.iter().any(|stray| !is_meant_as_header(&stray.text)) && head::content_length(head).is_some()
}

fn starts_body(text: &[u8], head: &[u8]) -> bool {
    (text == b"v=0" || matches!(text, [b'-', b'-', ..] | [b'<', ..]) && !is_log_line(text))
        && head::content_length(head).is_some_and(|length| length > 0)
}

/// Whether a line without a name and a colon is a sender's malformed header rather than a log's own text.
fn is_meant_as_header(text: &[u8]) -> bool {
    let name = &text[..text.iter().take_while(|&&byte| byte.is_ascii_alphabetic() || byte == b'-').count()];
    let is_usual = name.len() > 1 && head::is_any(name, head::CORE.as_flattened())
        || head::is_any(name, &["Route", "Supported", "Require", "Accept", "Allow", "Expires", "Subject", "Event"]);
    text.first().is_some_and(u8::is_ascii_uppercase) && (is_usual || name.contains(&b'-'))
}
