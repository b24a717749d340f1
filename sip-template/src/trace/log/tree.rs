//! Reading the tree that Wireshark exports as text, and that `tshark -V` prints.
//!
//! The tree is no copy of the message: it explains each line in further lines, and puts labels before those of SDP.

use std::vec::Vec;

use memchr::memmem;

use super::banner::Banner;
use super::escape::Escape;
use super::lines::Lines;
use super::message::Restored;
use super::time;
use crate::trace::LossKind;
use crate::trace::head::{self, MESSAGE_BYTES};

/// How far each level of the tree is indented.
const INDENT: usize = 4;

/// Notes what a line of the tree says about the frame. An inner header overrides those of its tunnel.
pub(super) fn note(text: &[u8], frame: &mut Banner) {
    let text = text.trim_ascii_start();
    let starts = |start: &str| text.starts_with(start.as_bytes());
    if starts("Frame ") && head::contains(text, " on wire") {
        *frame = Banner::default();
    } else if starts("Epoch ") {
        frame.time = time::find(text);
    } else if starts("Internet Protocol") {
        frame.read_ip_header(str::from_utf8(text).unwrap_or_default());
    } else if starts("User Datagram Protocol") || starts("Transmission Control Protocol") {
        frame.read(text);
        // A segment's length is not the message's.
        frame.length = None;
    } else if starts("UDP payload (") {
        frame.read(text);
    }
}

/// The column of the tree's root, if the text before a start line is the tree's label.
pub(super) fn margin(before: &[u8]) -> Option<usize> {
    let indent = before.strip_suffix(b"Request-Line: ").or_else(|| before.strip_suffix(b"Status-Line: "))?;
    indent.len().checked_sub(INDENT).filter(|_| indent.ends_with(b"    "))
}

#[derive(Default)]
struct Tree {
    bytes: Vec<u8>,
    head_length: Option<usize>,
    /// The level and the kind of the node whose children are being read.
    content: Option<(usize, Content)>,
    is_sdp_only: bool,
    loss: Option<LossKind>,
}

#[derive(Clone, Copy)]
enum Content {
    Sdp,
    Text,
    Lost,
}

pub(super) fn read(lines: &mut Lines<'_>, margin: usize, stated_length: Option<usize>) -> Restored {
    let mut tree = Tree { is_sdp_only: true, ..Tree::default() };
    let (mut count, mut is_in_headers) = (0, false);
    while let Some(text) = lines.peek(count).and_then(|line| line.text.get(margin..)) {
        let label = text.trim_ascii_start();
        let level = (text.len() - label.len()) / INDENT;
        let is_start_line = label.starts_with(b"Request-Line: ") || label.starts_with(b"Status-Line: ");
        if level == 0
            || label.is_empty()
            || count > 0 && level == 1 && is_start_line
            || tree.bytes.len() > MESSAGE_BYTES
        {
            break;
        }
        match level {
            _ if count == 0 => tree.push_line(value(label)),
            1 if label.starts_with(b"Message Body") && tree.head_length.is_none() => tree.end_head(),
            1 => is_in_headers = label.starts_with(b"Message Header"),
            _ if tree.head_length.is_some() => tree.body_line(level, &text[level * INDENT..]),
            2 if is_in_headers => tree.header(label),
            _ => {}
        }
        count += 1;
    }
    let is_finished = lines.peek(count).is_some();
    tree.finish(count.max(1), stated_length, is_finished)
}

impl Tree {
    fn push(&mut self, text: &[u8]) {
        if head::contains(text, "[truncated]") || head::contains(text, "[…]") {
            self.loss.get_or_insert(LossKind::CutText);
        }
        self.bytes.extend(Escape::LineEnds.decode(text, None).0);
    }

    fn push_line(&mut self, text: &[u8]) {
        self.push(text.strip_suffix(b"\\r\\n").unwrap_or(text));
        // An editor trims the space before an empty reason phrase.
        let is_trimmed = self.bytes.len() == 11 && self.bytes.starts_with(b"SIP/2.0 ");
        self.bytes.extend_from_slice(if is_trimmed { b" \r\n" } else { b"\r\n" });
    }

    fn header(&mut self, label: &[u8]) {
        let cut = label.strip_prefix(b"[truncated]").or_else(|| label.strip_prefix("[…]".as_bytes()));
        if cut.is_some() {
            self.loss.get_or_insert(LossKind::CutText);
        }
        // Wireshark puts its own remarks in brackets.
        if cut.is_some() || !label.starts_with(b"[") {
            self.push_line(cut.unwrap_or(label).trim_ascii_start());
        }
    }

    fn end_head(&mut self) {
        self.bytes.extend_from_slice(b"\r\n");
        self.head_length = Some(self.bytes.len());
    }

    fn body_line(&mut self, level: usize, label: &[u8]) {
        let starts = |start: &str| label.starts_with(start.as_bytes());
        match self.content.filter(|&(parent, _)| level > parent) {
            Some((parent, Content::Text)) if level == parent + 1 => self.push(label),
            Some((parent, Content::Sdp)) if level == parent + 1 && !starts("[") => self.sdp_line(label),
            Some(_) => {}
            None if starts("Session Description Protocol") => self.content = Some((level, Content::Sdp)),
            None => {
                (self.content, self.is_sdp_only) = (None, false);
                if starts("Line-based text data") {
                    self.content = Some((level, Content::Text));
                } else if starts("First boundary: ") || starts("Boundary: ") || starts("Last boundary: ") {
                    self.push(value(label));
                } else if label.ends_with(b"\\r\\n") {
                    self.push(label);
                } else if !(starts("MIME Multipart") || starts("Encapsulated multipart") || starts("[")) {
                    let is_text = starts("eXtensible Markup") || starts("Sipfrag") || starts("JavaScript");
                    self.loss.get_or_insert(if is_text { LossKind::AlteredText } else { LossKind::BinaryBody });
                    self.content = Some((level, Content::Lost));
                }
            }
        }
    }

    /// `Session Name (s): -` stands for `s=-`.
    fn sdp_line(&mut self, label: &[u8]) {
        match memmem::find(label, b")").map(|at| (&label[..at], &label[at + 1..])) {
            Some(([name @ .., b'(', letter], rest)) if rest.contains(&b':') => {
                if name.trim_ascii_start().starts_with(b"[") || !rest.starts_with(b":") {
                    self.loss.get_or_insert(LossKind::CutText);
                }
                self.bytes.extend_from_slice(&[*letter, b'=']);
                self.push_line(value(rest));
            }
            _ => self.loss = self.loss.or(Some(LossKind::AlteredText)),
        }
    }

    fn finish(mut self, lines: usize, stated_length: Option<usize>, is_finished: bool) -> Restored {
        if self.head_length.is_none() {
            self.end_head();
        }
        let body_length = self.bytes.len() - self.head_length.unwrap_or(0);
        let declared = head::content_length(&self.bytes);
        let is_proven = stated_length == Some(self.bytes.len());
        // Only SDP is shown in full, and the tree hides its line ends.
        let is_in_full = self.is_sdp_only && stated_length.is_none() && is_finished && body_length > 0;
        let doubt = match declared {
            _ if is_proven => None,
            _ if !head::has_sip_headers(&self.bytes) => Some(LossKind::CutText),
            None if !is_finished => Some(LossKind::CutText),
            Some(declared) if declared != body_length && !is_in_full => Some(LossKind::AlteredText),
            _ => None,
        };
        Restored { bytes: self.bytes, loss: self.loss.or(doubt), lines }
    }
}

/// What follows a label and its colon.
fn value(label: &[u8]) -> &[u8] {
    let value = memchr::memchr(b':', label).map_or(&[][..], |colon| &label[colon + 1..]);
    value.strip_prefix(b" ").unwrap_or(value)
}
