//! Finding the lines that may belong to a body.
//!
//! The end is found by the body's own structure wherever it has one, and not by Content-Length, which may be wrong.

use std::vec::Vec;

use memchr::memmem;

use super::decoration::Piece;
use super::lines::{self, End, Line};
use super::message::Cursor;
use super::time;
use crate::trace::head::{self, MESSAGE_BYTES};

/// How many lines of XML are searched for an element's start. It keeps the time linear.
const OPENING_LINES: usize = 500;

/// Parts of the media types whose content is no text.
const BINARY_TYPES: [&str; 12] = [
    "octet-stream",
    ".msd",
    "3gpp.sms",
    "3gpp2.sms",
    "isup",
    "qsig",
    "pkcs",
    "mikey",
    "image/",
    "audio/",
    "mcdata-sig",
    "mcdata-pay",
];

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Structure {
    Sdp,
    Xml,
    /// It holds the delimiter: two dashes and the boundary.
    Multipart(Vec<u8>),
    /// Free text, or binary data.
    Other,
}

pub(super) struct Body {
    pub structure: Structure,
    /// The lines that may belong to the body, each with the index of the log's line after it.
    pub pieces: Vec<(Piece, usize)>,
    /// How many of the pieces surely belong to it.
    pub sure: usize,
    /// Whether a multipart has its closing delimiter.
    pub is_closed: bool,
    pub is_binary: bool,
    /// Whether free text goes on right after the declared length.
    pub runs_on: bool,
    /// The index of the log's line after the head.
    start_index: usize,
}

impl Body {
    pub fn none(start_index: usize) -> Self {
        let (structure, pieces) = (Structure::Other, Vec::new());
        Self { structure, pieces, sure: 0, is_closed: false, is_binary: false, runs_on: false, start_index }
    }

    pub fn read(cursor: &mut Cursor<'_, '_>, head: &[u8], is_exact: bool) -> Self {
        let media_type = head::value(head, head::CONTENT_TYPE);
        let lower_type = media_type.unwrap_or_default().to_ascii_lowercase();
        let declared = head::content_length(head);
        let may_hold_messages = lower_type.starts_with(b"message/") || lower_type.starts_with(b"multipart/");
        let mut body = Self { structure: structure(head, &lower_type), ..Self::none(cursor.index) };
        let (mut length, mut has_left) = (0, false);
        while length <= MESSAGE_BYTES {
            // Until the declared length is reached, any line may be the body's.
            let is_due = declared.is_some_and(|declared| length < declared);
            cursor.has_fields = body.structure == Structure::Sdp;
            let has_ended = cursor.has_fields && body.sure < body.pieces.len();
            let Some(mut piece) = cursor.next(is_due && !has_ended) else { break };
            if !(may_hold_messages && is_due && !has_left && !body.is_closed && body.may_embed_here())
                && let Some(start) = next_message(cursor, &piece, declared.and_then(|it| it.checked_sub(length)))
            {
                let Some(start) = start else { break };
                (piece.end, _) = (End::Missing, piece.text.drain(start..));
            }
            if body.pieces.is_empty() && piece.text == b"v=0" {
                body.structure = Structure::Sdp;
            }
            let is_gap = piece.is_blank() || is_log_line(&piece.text);
            let is_sure = match &body.structure {
                _ if body.is_closed => false,
                Structure::Multipart(delimiter) => {
                    let after = piece.text.strip_prefix(&delimiter[..]);
                    body.is_closed = after.is_some_and(|after| after.starts_with(b"--"));
                    after.is_some() || is_due && !is_gap && !has_left
                }
                _ if is_gap || has_left && !is_due => false,
                Structure::Sdp => lines::is_sdp_line(&piece.text),
                Structure::Xml if !is_due && body.closes_outer_element(&piece.text) => false,
                Structure::Xml => piece.text.trim_ascii_start().starts_with(b"<") || is_due && !has_left,
                Structure::Other => {
                    let follows = media_type.is_some() && body.sure == body.pieces.len();
                    body.runs_on |= follows && !is_due && declared.is_some();
                    is_due && !has_left || follows
                }
            };
            has_left |= is_log_line(&piece.text) || piece.is_blank() && !is_due;
            length += piece.text.len() + if is_exact { piece.end.as_bytes().len() } else { 2 };
            // Where the sender's lines end in CRLF, an LF right after the declared length is the log's own.
            has_left |= is_exact && piece.end == End::Lf && declared == Some(length - 1);
            body.pieces.push((piece, cursor.index));
            if is_sure {
                body.sure = body.pieces.len();
            } else if !is_due && (body.is_closed || !matches!(body.structure, Structure::Multipart(_))) {
                break;
            }
        }
        body.is_binary = body.sure > 0 && body.has_binary_content(head, &lower_type);
        body
    }

    /// Whether the line ends an element that the body did not start, as in a log that is XML itself.
    fn closes_outer_element(&self, text: &[u8]) -> bool {
        let Some(rest) = text.trim_ascii_start().strip_prefix(b"</") else { return false };
        let start_tag = [b"<", rest.split(|&byte| byte == b'>').next().unwrap_or_default()].concat();
        !self.pieces.iter().take(OPENING_LINES).any(|(piece, _)| memmem::find(&piece.text, &start_tag).is_some())
    }

    /// Whether the last line that surely belongs to XML ends its root element.
    pub fn closes_root(&self) -> bool {
        let texts = || self.pieces[..self.sure].iter().map(|(piece, _)| &piece.text[..]);
        let mut tags = texts().flat_map(|text| text.split(|&byte| byte == b'<').skip(1));
        let Some(root) = tags.find(|tag| tag.first().is_some_and(u8::is_ascii_alphabetic)) else { return false };
        let name = root.split(|byte| b" \t/>".contains(byte)).next().unwrap_or_default();
        let last = texts().next_back().unwrap_or_default();
        root.trim_ascii_end().ends_with(b"/>") || memmem::find(last, &[b"</", name].concat()).is_some()
    }

    /// A message that a body holds starts the body or one of its parts.
    fn may_embed_here(&self) -> bool {
        let is_multipart = matches!(self.structure, Structure::Multipart(_));
        self.pieces.last().is_none_or(|(last, _)| is_multipart && last.is_blank())
    }

    fn has_binary_content(&self, head: &[u8], lower_type: &[u8]) -> bool {
        let is_binary_type = |media_type: &[u8]| {
            let media_type = media_type.split(|&byte| byte == b';').next().unwrap_or_default();
            BINARY_TYPES.iter().any(|part| head::contains(media_type, part))
        };
        let is_binary_line = |text: &[u8]| {
            let part_type = head::split(text).filter(|(name, _)| head::is_any(name, &head::CONTENT_TYPE[..1]));
            self.structure != Structure::Sdp && lines::is_binary(text)
                || part_type.is_some_and(|(_, value)| is_binary_type(&value.to_ascii_lowercase()))
        };
        is_binary_type(lower_type)
            || head::value(head, ["Content-Encoding", "e"]).is_some_and(|value| !head::is_any(value, &["identity"]))
            || self.pieces[..self.sure].iter().any(|(piece, _)| is_binary_line(&piece.text))
    }

    /// The index of the log's line after the first `count` pieces.
    pub fn index_after(&self, count: usize) -> usize {
        self.pieces[..count].last().map_or(self.start_index, |&(_, index)| index)
    }

    pub fn last_index(&self) -> usize {
        self.index_after(self.sure)
    }
}

/// Whether the next message starts in this piece. If the `left` bytes of the body stand before it on the same line,
/// the line is split there, and their number is given.
fn next_message(cursor: &mut Cursor<'_, '_>, piece: &Piece, left: Option<usize>) -> Option<Option<usize>> {
    cursor.next_message()?;
    let starts_at = |at: &usize| piece.text.get(*at..).is_some_and(crate::trace::start_line::has_known_beginning);
    let line = cursor.lines.peek(cursor.index - 1)?;
    let Some(at) = left.filter(|&left| left > 0 && line.text == piece.text).filter(starts_at) else {
        return Some(None);
    };
    let last = Line { text: line.text[..at].to_vec(), end: End::Missing, coloured: None, ends_string: true, ..*line };
    let next = Line { text: line.text[at..].to_vec(), coloured: None, ..*line };
    cursor.lines.replace(cursor.index - 1, std::vec![last, next]);
    Some(Some(at))
}

fn structure(head: &[u8], lower_type: &[u8]) -> Structure {
    let essence = lower_type.split(|&byte| byte == b';').next().unwrap_or_default().trim_ascii();
    if essence.starts_with(b"multipart/") {
        boundary(head).map_or(Structure::Other, |boundary| Structure::Multipart([b"--", boundary].concat()))
    } else if essence.ends_with(b"/sdp") {
        Structure::Sdp
    } else if essence.ends_with(b"xml") {
        Structure::Xml
    } else {
        Structure::Other
    }
}

/// The whole head is searched, because the parameter may stand in a folded line.
fn boundary(head: &[u8]) -> Option<&[u8]> {
    let at = head.windows(9).position(|word| word.eq_ignore_ascii_case(b"boundary="))?;
    match head[at + 9..].trim_ascii_start() {
        [b'"', quoted @ ..] => quoted.split(|&byte| byte == b'"').next(),
        token => token.split(|byte| b"; \t\r\n".contains(byte)).next(),
    }
}

/// Whether a line looks like the log's own: a rule, a fence, a trailer, or a line that starts with a time.
pub(super) fn is_log_line(text: &[u8]) -> bool {
    let text = text.trim_ascii();
    let starts =
        ["--end", "-- ", "<--", "<<<", ">>>", "===", "```", "~~~", "***", "</pre", "</code", "{code", "{noformat"];
    let is_rule = text.starts_with(b"---") && (text.ends_with(b"---") || text.contains(&b' '));
    let is_progress = !text.is_empty() && text.iter().all(|&byte| byte == b'#');
    let is_banner = matches!(text, [b'U' | b'T', b' ', ..]) && head::contains(text, " -> ");
    is_rule
        || is_progress
        || is_banner
        || starts_with_time(text)
        || matches!(text, b"exit" | b"$")
        || starts.iter().any(|it| text.starts_with(it.as_bytes()))
}

pub(super) fn starts_with_time(text: &[u8]) -> bool {
    matches!(text, [b'0'..=b'9' | b'[' | b'A'..=b'Z', ..])
        && head::split(text).is_none()
        && time::find(&text[..text.len().min(40)]).is_some()
}
