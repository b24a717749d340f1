//! From a log's lines to messages, by one method for all tools.
//!
//! A start line is found. `escape` unfolds a message that stands on one line. `decoration` learns what the log put
//! around each line. `headers` and `body` find the end, and `length` restores the line ends and tells a wrong
//! Content-Length from the log's damage. `mixing` sorts out the lines of other sources, and `mail` undoes what a mail
//! program did. `banner` reads what the lines above say. Only Wireshark's `tree` differs.

mod banner;
mod body;
mod decoration;
mod escape;
mod headers;
mod length;
mod lines;
mod mail;
mod message;
mod mixing;
mod prefix;
mod time;
mod tree;

use std::collections::VecDeque;
use std::ops::Range;

use self::banner::{BANNER_LINES, Banner, FIELD_LINES};
use self::decoration::Decoration;
use self::lines::{Line, Lines};
use self::message::{Restored, Setting};
use super::input::Input;
use super::record::Origin;
use super::repeats::{Repeats, Sighting};
use super::{Event, Loss, LossKind, Position, Record, TraceError, TraceErrorKind, head, start_line};

pub(super) struct Log<'r> {
    lines: Lines<'r>,
    /// The last lines with text since the previous message.
    above: VecDeque<Line>,
    /// What Wireshark's tree has said about the current frame.
    frame: Banner,
    repeats: Repeats,
    /// The previous message.
    last: Option<Record>,
    has_events: bool,
}

impl<'r> Log<'r> {
    pub fn new(input: Input<'r>) -> Self {
        let (above, frame, repeats) = Default::default();
        Self { lines: Lines::new(input), above, frame, repeats, last: None, has_events: false }
    }

    pub fn next_event(&mut self) -> Result<Option<Event>, TraceError> {
        while self.lines.peek(0).is_some() {
            if let Some(event) = self.read_here() {
                self.has_events = true;
                self.above.clear();
                return Ok(Some(event));
            }
            if let Some(line) = self.lines.pop().filter(|line| !line.text.trim_ascii().is_empty()) {
                tree::note(&line.text, &mut self.frame);
                if self.above.len() == FIELD_LINES {
                    self.above.pop_front();
                }
                self.above.push_back(line);
            }
        }
        self.lines.take_error()?;
        let words = "the content is neither pcap nor pcapng, and as text it holds no SIP message";
        if self.has_events { Ok(None) } else { Err(TraceError::new(TraceErrorKind::UnknownFormat, words)) }
    }

    /// Reads the message or the loss that starts on the next line, if one does.
    fn read_here(&mut self) -> Option<Event> {
        while let Some(unfolded) = escape::unfold(self.lines.peek(0)?) {
            self.lines.replace(0, unfolded);
        }
        if let Some(start) = start_line::find(&self.lines.peek(0)?.text) {
            mail::undo_double_spacing(&mut self.lines, start.start);
            mail::undo_quoted_printable(&mut self.lines);
        }
        let line = self.lines.peek(0)?;
        let has = |part| head::contains(&line.text, part);
        match last_start_line(&line.text) {
            _ if line.is_cut => self.lose(1, LossKind::CutText),
            Some(start) => self.read_from_start_line(start),
            None if has("CSeq:") && has("Call-ID:") && has("Via: SIP") => self.lose(1, LossKind::AlteredText),
            None => self.read_from_header(),
        }
    }

    /// Gives up on the next lines.
    fn lose(&mut self, count: usize, kind: LossKind) -> Option<Event> {
        let origin = Origin::at(Position::Line(self.lines.peek(0)?.number));
        self.lines.skip(count);
        Some(Event::Loss(Loss { kind, origin }))
    }

    fn read_from_start_line(&mut self, start: Range<usize>) -> Option<Event> {
        let line = self.lines.peek(0)?;
        let (number, (before, text)) = (line.number, line.text.split_at(start.start));
        if let Some(margin) = tree::margin(before) {
            let restored = tree::read(&mut self.lines, margin, self.frame.length);
            self.lines.skip(restored.lines);
            return Some(self.event(restored, self.frame.origin(number)));
        }
        let banner = Banner::of(self.above.iter().map(|line| &line.text[..]).chain([before]));
        // The log has replaced the line ends with dots or spaces, or removed them.
        let after = &line.text[start.end..];
        if head::contains(after, "..Via:") || head::contains(after, "Via: SIP/2.0/") || after.starts_with(b"..") {
            let restored = Restored { bytes: text.to_vec(), loss: Some(LossKind::AlteredText), lines: 1 };
            self.lines.skip(1);
            return Some(self.event(restored, banner.origin(number)));
        }
        let is_first = !self.has_events && self.above.is_empty() && before.trim_ascii().is_empty();
        let decoration = Decoration::learn(&mut self.lines, 0, start.start);
        let decoration = decoration.or_else(|| Decoration::of_bare_start_line(&mut self.lines, is_first))?;
        let restored = self.restore(&decoration, start.start, &banner, is_first)?;
        Some(self.event(restored, banner.origin(number)))
    }

    /// Reads headers above which no start line was recognised. Either the sender malformed it, or the log lacks it.
    fn read_from_header(&mut self) -> Option<Event> {
        let (decoration, count) = Decoration::of_headers(&mut self.lines)?;
        let number = self.lines.peek(0)?.number;
        let start = self.above.back().filter(|above| above.number + 1 >= number).and_then(|above| {
            let start = decoration.prefix_length(&above.text)?;
            is_meant_as_start_line(&above.text[start..]).then_some(start)
        });
        let Some(start) = start else { return self.lose(count, LossKind::CutText) };
        let line = self.above.pop_back()?;
        let banner = Banner::of(self.above.iter().map(|line| &line.text[..]).chain([&line.text[..start]]));
        let (number, is_first) = (line.number, !self.has_events && self.above.is_empty());
        self.lines.put_back(line);
        let restored = self.restore(&decoration, start, &banner, is_first)?;
        Some(self.event(restored, banner.origin(number)))
    }

    fn restore(&mut self, decoration: &Decoration, start: usize, banner: &Banner, is_first: bool) -> Option<Restored> {
        let own_lines_end_in_lf = self.above.back().is_some_and(|line| line.end == lines::End::Lf);
        let loss = self.last.as_ref().and_then(Record::loss).map(|loss| loss.kind());
        let line = self.lines.peek(0)?;
        // A log that only mentions a start line above a message names the same one.
        let is_other_start = |above: &Line| {
            let other = start_line::find(&above.text).filter(|_| above.number + 1 == line.number);
            other.is_some_and(|other| !line.text[start..].starts_with(&above.text[other]))
        };
        let was_cut = loss == Some(LossKind::CutText) && self.above.len() < BANNER_LINES
            || self.above.back().is_some_and(is_other_start);
        mixing::take(&mut self.lines, &Setting { decoration, start, banner, is_first, own_lines_end_in_lf }, was_cut)
    }

    fn event(&mut self, restored: Restored, origin: Origin) -> Event {
        let mut record = Record::new(&restored.bytes, origin, restored.loss);
        // Some logs show each message twice, and name its addresses only once.
        let is_shown_again = self.last.as_ref().is_some_and(|last| {
            last.as_bytes() == record.as_bytes()
                && last.loss().is_none()
                && [&last.origin, &origin].iter().any(|it| it.source.or(it.destination).is_none())
        });
        let is_repeated = self.repeats.see(record.as_bytes(), &origin, None) != Sighting::First;
        record.is_retransmission = is_repeated || is_shown_again;
        self.last = Some(record.clone());
        Event::Message(record)
    }
}

/// A log's own words may quote a start line before the message begins on the same line.
fn last_start_line(text: &[u8]) -> Option<Range<usize>> {
    let mut found = start_line::find(text)?;
    while found.start > 0
        && let Some(later) = start_line::find(&text[found.end..])
    {
        found = found.end + later.start..found.end + later.end;
    }
    Some(found)
}

fn is_meant_as_start_line(text: &[u8]) -> bool {
    let first_word = text.split(|&byte| byte == b' ').next().unwrap_or_default();
    let is_capitals = first_word.len() > 2 && first_word.iter().all(u8::is_ascii_uppercase);
    let has_uri = ["sip:", "sips:", "tel:", "urn:", "SIP/"].iter().any(|part| head::contains(text, part));
    start_line::has_known_beginning(text) || is_capitals && has_uri || first_word.starts_with(b"HTTP/")
}
