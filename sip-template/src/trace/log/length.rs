//! Choosing a body's lines and line ends, and telling a wrong Content-Length from what the log did.
//!
//! Content-Length is never rewritten, and never cuts off a line that surely belongs to the body.

use std::vec::Vec;

use super::banner::Banner;
use super::body::{Body, Structure, is_log_line, starts_with_time};
use super::decoration::{Decoration, Piece};
use super::headers::Head;
use super::lines::{self, End};
use super::message::Restored;
use crate::Transport;
use crate::trace::{LossKind, head};

/// Lengths are often wrong by this much, so a difference as small is no proof of other line ends.
const SLIP: usize = 2;
/// The length of the shortest line that a log could have dropped, such as `s=-`.
const SHORTEST_LINE: usize = 5;

pub(super) struct Evidence<'a> {
    pub banner: &'a Banner,
    pub decoration: &'a Decoration,
    /// Whether the line ends are the sender's.
    pub is_exact: bool,
    /// Whether the log kept the start line's CR.
    pub keeps_cr: bool,
    pub is_unfolded: bool,
    /// Whether a quote or a bracket opens the message, so that another may close its last line.
    pub has_opener: bool,
}

/// One way to turn the lines into a body.
#[derive(Clone, Copy)]
struct Reading {
    count: usize,
    /// The end of every line, or `None` for the ends as they stand.
    ends: Option<End>,
    /// How many bytes at the end are the log's.
    dropped: usize,
    length: usize,
}

pub(super) fn join(head: Head, body: &Body, evidence: &Evidence<'_>) -> Restored {
    let declared = head::content_length(&head.bytes);
    let stated = evidence.banner.length.and_then(|length| length.checked_sub(head.bytes.len()));
    let readings = readings(body, evidence, declared.unwrap_or(0));
    let fitting = |length: Option<usize>| readings.iter().copied().find(|reading| Some(reading.length) == length);
    let natural = readings[0];
    // The log's own count outranks Content-Length, unless it would take the log's blank lines into the body.
    let proven = fitting(stated).filter(|reading| reading.count == body.sure || stated == declared);
    let (reading, loss) = match (proven, fitting(declared)) {
        (Some(reading), _) => (reading, None),
        (None, Some(reading)) => (reading, head.doubt.or(doubt(reading, body, evidence))),
        (None, None) => (natural, head.doubt.or(declared.and_then(|it| explain(natural, it, stated, body, evidence)))),
    };
    let mut bytes = head.bytes;
    let head_length = bytes.len();
    for (piece, _) in &body.pieces[..reading.count] {
        bytes.extend_from_slice(&piece.text);
        bytes.extend_from_slice(end_of(piece, reading.ends).as_bytes());
    }
    bytes.truncate(head_length + reading.length);
    // A binary body is believed only where the log kept bytes that are no text, and kept their number.
    let has_survived = || {
        let keeps_line_ends =
            evidence.keeps_cr && body.pieces[..reading.count].iter().all(|(it, _)| end_of(it, reading.ends) == it.end);
        let may_end_with_logs_lf =
            !evidence.is_unfolded && reading.dropped == 0 && bytes.ends_with(b"\n") && !bytes.ends_with(b"\r\n");
        let fits = proven.is_some() || Some(reading.length) == declared && !may_end_with_logs_lf;
        fits && keeps_line_ends && lines::is_binary(&bytes[head_length..]) && !evidence.decoration.hides_binary()
    };
    let loss = if body.is_binary && !has_survived() { Some(LossKind::BinaryBody) } else { loss };
    Restored { bytes, loss, lines: body.index_after(reading.count) }
}

fn end_of(piece: &Piece, ends: Option<End>) -> End {
    ends.unwrap_or(piece.end)
}

/// The possible readings, the most natural first.
fn readings(body: &Body, evidence: &Evidence<'_>, declared: usize) -> Vec<Reading> {
    // A logger may trim its string, and SDP always ends with a line end.
    let is_trimmed = |(last, _): &(Piece, usize)| last.end == End::Missing && last.text.get(1) == Some(&b'=');
    let is_trimmed = evidence.is_unfolded
        && body.structure == Structure::Sdp
        && body
            .pieces
            .split_last()
            .is_some_and(|(last, others)| is_trimmed(last) && others.iter().all(|(piece, _)| piece.end == End::CrLf));
    let all_ends: &[_] = match evidence.is_exact {
        true if is_trimmed => &[None, Some(End::CrLf)],
        true => &[None],
        false => &[Some(End::CrLf), None, Some(End::Lf)],
    };
    let mut readings = Vec::new();
    let mut lengths = [0; 3];
    for count in 0..=body.pieces.len() {
        let last = body.pieces[..count].last().map(|(piece, _)| piece);
        for (&ends, length) in all_ends.iter().zip(&mut lengths) {
            let end_length = last.map_or(0, |last| end_of(last, ends).as_bytes().len());
            *length += last.map_or(0, |last| last.text.len()) + end_length;
            // Free text that runs on past its length may have ended there. A log's line never ends a body.
            if count < body.sure && !body.runs_on || count > body.sure && last.is_some_and(|it| is_log_line(&it.text)) {
                continue;
            }
            let reading = |dropped| Reading { count, ends, dropped, length: *length - dropped };
            readings.push(reading(0));
            let Some(last) = last.filter(|last| !last.is_blank()) else { continue };
            // A log ends its line even where the body did not.
            if !evidence.is_exact || last.end == End::Lf && !evidence.is_unfolded {
                readings.push(reading(end_length));
            }
            let excess = (*length - end_length).saturating_sub(declared);
            let closers = last.text.iter().rev().take_while(|byte| b"\"'>])},;".contains(byte)).count();
            if evidence.has_opener && (1..=closers).contains(&excess) && !(evidence.is_exact && last.end == End::CrLf) {
                readings.push(reading(end_length + excess));
            }
        }
    }
    readings.sort_by_key(|reading| reading.count != body.sure);
    readings
}

/// Why a reading that fits Content-Length may do so by the chance of a wrong one.
fn doubt(reading: Reading, body: &Body, evidence: &Evidence<'_>) -> Option<LossKind> {
    let last = &body.pieces[..reading.count].last();
    let is_senders = |last: &Piece| match last.end {
        End::CrLf => evidence.is_unfolded || evidence.is_exact,
        End::Lf => evidence.is_unfolded && !(evidence.is_exact && last.is_blank()),
        End::Missing => false,
    };
    let takes_logs_line = reading.count > body.sure && last.is_some_and(|(last, _)| !is_senders(last));
    let takes_lf = !evidence.is_exact && reading.ends != Some(End::CrLf) && !body.is_binary && reading.count <= SLIP;
    let takes_lf = takes_lf && reading.count > usize::from(reading.dropped > 0);
    let ends_sdp_early = reading.dropped > 0 && body.structure == Structure::Sdp && !evidence.is_exact;
    (reading.count < body.sure || takes_logs_line || takes_lf || ends_sdp_early).then_some(LossKind::AmbiguousText)
}

/// What the log may have done to a body that does not fit Content-Length. `None` leaves the fault to the sender.
fn explain(
    natural: Reading,
    declared: usize,
    stated: Option<usize>,
    body: &Body,
    evidence: &Evidence<'_>,
) -> Option<LossKind> {
    let (pieces, after) = body.pieces.split_at(natural.count);
    if stated == Some(declared) {
        return Some(if natural.length < declared { LossKind::CutText } else { LossKind::AlteredText });
    }
    let has_mark = |marks: &[&str], text: &[u8]| marks.iter().any(|mark| head::contains(text, mark));
    let is_masked = pieces.iter().any(|(piece, _)| has_mark(&["***", "xxx", "XXX", "REDACTED"], &piece.text));
    // A wrapped line leaves a piece that breaks the structure.
    let is_sdp = body.structure == Structure::Sdp;
    let is_wrapped = is_sdp && pieces.iter().any(|(piece, _)| piece.text.get(1) != Some(&b'='));
    if is_masked || is_wrapped && !evidence.is_exact {
        return Some(LossKind::AlteredText);
    }
    if natural.length > declared {
        // XML and free text may have had LF in some of their lines.
        let may_have_had_lf = !evidence.is_exact && !is_sdp && natural.length - declared <= natural.count;
        let has_remark = pieces.iter().any(|(piece, _)| starts_with_time(&piece.text));
        return (may_have_had_lf || has_remark || body.runs_on).then_some(LossKind::AmbiguousText);
    }
    let Some((last, _)) = pieces.last() else { return Some(LossKind::CutText) };
    let mut ending = [Some(last), after.first().map(|(piece, _)| piece)].into_iter().flatten();
    let is_marked = ending.any(|piece| has_mark(&["...", "…", "truncated", "TRUNCATED", "snip"], &piece.text));
    let is_finished = match body.structure {
        // A logger may have trimmed the last line end.
        Structure::Multipart(_) => body.is_closed && (last.end != End::Missing || declared - natural.length > SLIP),
        Structure::Xml if !body.closes_root() => false,
        // Free text may have a line that looks like the log's, and go on after it.
        Structure::Other if after.iter().any(|(piece, _)| !piece.is_blank() && !is_log_line(&piece.text)) => false,
        _ if after.iter().any(|(piece, _)| piece.is_blank() && piece.end == End::Missing) => false,
        _ if evidence.is_unfolded => last.end != End::Missing,
        // A log of packets shows a TCP segment, which may end anywhere.
        _ if evidence.banner.transport == Some(Transport::Tcp) => false,
        _ if declared - natural.length < SHORTEST_LINE => last.end != End::Missing,
        _ => after.first().is_some_and(|(piece, _)| piece.is_blank() || is_log_line(&piece.text)),
    };
    (is_marked || !is_finished).then_some(LossKind::CutText)
}
