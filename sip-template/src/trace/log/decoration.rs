//! Learning what a log puts before and after each line of a message, and taking it off again.

use std::borrow::Cow;
use std::vec::Vec;

use super::escape::{self, Escape};
use super::lines::{End, Line, Lines};
use super::prefix;
use crate::trace::{head, start_line};

/// How many lines after a start line are looked at.
const SAMPLE_LINES: usize = 40;
/// How far into a line a header is looked for.
const PREFIX_BYTES: usize = 1024;
/// The markup that opens and closes a block of code.
const BLOCKS: [(&str, &str); 4] =
    [("```", "```"), ("<pre><code>", "</code></pre>"), ("<pre>", "</pre>"), ("<code>", "</code>")];

/// A line of a message, with the log's additions taken off.
#[derive(Clone)]
pub(super) struct Piece {
    pub text: Vec<u8>,
    pub end: End,
}

impl Piece {
    pub fn is_blank(&self) -> bool {
        self.text.trim_ascii().is_empty()
    }
}

#[derive(Default)]
pub(super) struct Decoration {
    /// One line's prefix. Another line's may differ as [`prefix::length`] allows.
    prefix: Vec<u8>,
    suffix: Vec<u8>,
    /// The markup that closes a block which was opened on the start line. It may stand on the message's last line.
    closer: &'static str,
    /// The quote that ends each line's text, where each line is a string of its own.
    quote: Option<u8>,
    is_padded: bool,
    has_entities: bool,
    is_coloured: bool,
}

impl Decoration {
    /// Learns from the lines after the start line at `index`. It gives `None` if no headers follow, because the log
    /// only mentions a start line there.
    pub fn learn(lines: &mut Lines<'_>, index: usize, start: usize) -> Option<Self> {
        let first = lines.peek(index).filter(|line| !line.ends_string)?.clone();
        let (before, text) = first.text.split_at(start);
        let is_closed = |quote: &u8| !first.is_unfolded && text.contains(quote);
        let quote = escape::open_quote(before).filter(is_closed);
        // A prefix stands on every line, on the first only, or on the others in another form.
        let header_prefix = (1..=8).map_while(|ahead| lines.peek(index + ahead).map(|line| line.text.clone()));
        let header_prefix = header_prefix.take_while(|text| !text.is_empty()).find_map(|mut text| {
            text.truncate(find_core_header(&text)?);
            Some(text)
        });
        let mut best: Option<(Self, Vec<Piece>)> = None;
        for prefix in [Some(before.to_vec()), header_prefix, Some(Vec::new())].into_iter().flatten() {
            if best.as_ref().is_some_and(|(best, _)| best.prefix == prefix) {
                continue;
            }
            let candidate = Self { quote: quote.filter(|_| !prefix.is_empty()), prefix, ..Self::default() };
            let sample = candidate.sample(lines, index + 1);
            if best.as_ref().is_none_or(|(_, best)| core_count(&sample) > core_count(best)) {
                best = Some((candidate, sample));
            }
        }
        let (mut decoration, sample) = best?;
        decoration.closer = BLOCKS.iter().find(|it| before.ends_with(it.0.as_bytes())).map_or("", |it| it.1);
        let next = &sample.first()?.text;
        let needed = if head::split(next).is_some() { 1 } else { 2 };
        if core_count(&sample) < needed || !head::is_core(next) && start_line::find(next).is_some() {
            return None;
        }
        let coloured = (1..=sample.len()).filter(|at| lines.peek(index + at).is_some_and(|it| it.coloured.is_some()));
        decoration.is_coloured = first.coloured.is_some() || coloured.count() * 2 > sample.len();
        decoration.learn_line_ends(&decoration.undecorate(text, first.end), &sample);
        Some(decoration)
    }

    /// For a start line that stands bare, with no usual header after it.
    pub fn of_bare_start_line(lines: &mut Lines<'_>, is_first: bool) -> Option<Self> {
        let is_bare = start_line::find(&lines.peek(0)?.text)?.start == 0;
        let next = lines.peek(1).map(|line| &line.text[..]).filter(|text| !text.is_empty());
        let is_header = |text: &[u8]| head::split(text).is_some() && start_line::find(text).is_none();
        (is_bare && next.map_or(is_first, is_header)).then(Self::default)
    }

    /// Learns from a block of SIP headers that starts on the next line, and gives its number of lines.
    pub fn of_headers(lines: &mut Lines<'_>) -> Option<(Self, usize)> {
        let text = &lines.peek(0)?.text;
        let mut decoration = Self { prefix: text[..find_core_header(text)?].to_vec(), ..Self::default() };
        let mut sample = decoration.sample(lines, 0);
        sample.truncate(sample.iter().take_while(|piece| head::split(piece.text.trim_ascii()).is_some()).count());
        let block: Vec<u8> = sample.iter().flat_map(|piece| b"\n".iter().chain(&piece.text)).copied().collect();
        (core_count(&sample) > 2 && head::has_sip_headers(&block)).then(|| {
            decoration.learn_line_ends(&sample[0], &sample);
            (decoration, sample.len())
        })
    }

    /// The lines from `index` that have this prefix, up to the end of the head.
    fn sample(&self, lines: &mut Lines<'_>, index: usize) -> Vec<Piece> {
        let (mut sample, mut others) = (Vec::<Piece>::new(), 0);
        for index in index..index + SAMPLE_LINES {
            let Some(line) = lines.peek(index) else { break };
            match self.prefix_length(&line.text).map(|start| self.undecorate(&line.text[start..], line.end)) {
                Some(piece) if piece.is_blank() => break,
                Some(piece) if head::split(&piece.text).is_none() && start_line::find(&piece.text).is_some() => break,
                Some(piece) => sample.push(piece),
                None if others < 3 && start_line::find(&line.text).is_none() => others += 1,
                None => break,
            }
            if line.ends_string {
                break;
            }
        }
        sample
    }

    fn learn_line_ends(&mut self, first: &Piece, sample: &[Piece]) {
        let core: Vec<&[u8]> = sample.iter().map(|piece| &piece.text[..]).filter(|text| head::is_core(text)).collect();
        let shared = |suffix: &[u8], text: &[u8]| {
            suffix.iter().rev().zip(text.trim_ascii_end().iter().rev()).take_while(|(a, b)| a == b).count()
        };
        let text = first.text.trim_ascii_end();
        let suffix = &text[text.len() - core.iter().map(|other| shared(text, other)).min().unwrap_or(0)..];
        // The lines may share their last digit by chance, as `SIP/2.0` and `Max-Forwards: 70` do.
        let suffix = &suffix[suffix.iter().take_while(|byte| byte.is_ascii_alphanumeric()).count()..];
        if core.len() > 1 || matches!(suffix, b"." | b"^M") {
            self.suffix = suffix.trim_ascii_start().to_vec();
        }
        let is_padded =
            |text: &[u8]| self.without_suffix(text).unwrap_or(text).last().is_some_and(u8::is_ascii_whitespace);
        self.is_padded = is_padded(&first.text) && core.iter().filter(|text| is_padded(text)).count() * 2 > core.len();
        self.has_entities = core.iter().any(|text| head::contains(text, "&lt;")) && !core.concat().contains(&b'<');
    }

    fn without_suffix<'a>(&self, text: &'a [u8]) -> Option<&'a [u8]> {
        text.trim_ascii_end().strip_suffix(&self.suffix[..]).filter(|_| !self.suffix.is_empty())
    }

    /// Whether the log does nothing to a line but indent it.
    pub fn is_plain(&self) -> bool {
        self.prefix.trim_ascii().is_empty()
            && self.suffix.is_empty()
            && !self.is_padded
            && !self.is_coloured
            && !self.has_entities
    }

    /// Whether a logger wrote the prefix, so that the lines of other sources may stand in between.
    pub fn is_from_logger(&self) -> bool {
        self.prefix.iter().any(u8::is_ascii_alphanumeric)
    }

    /// Whether the log writes each CR out, so that a line without one had none.
    pub fn shows_cr(&self) -> bool {
        self.hides_binary()
            || ["^M", "\\r", "#015", "<CR>", "&#13;", "␍"].iter().any(|cr| head::contains(&self.suffix, cr))
    }

    /// Whether the log writes a dot for each byte that cannot be printed, CR included.
    pub fn hides_binary(&self) -> bool {
        self.suffix == b"."
    }

    /// Whether a line that lacks the prefix has one of the same build, as a line from another source would.
    pub fn is_from_other_source(&self, text: &[u8]) -> bool {
        let last_mark = self.prefix.iter().rfind(|byte| byte.is_ascii_punctuation());
        let is_digit = |text: &[u8]| text.first().map(u8::is_ascii_digit);
        self.is_from_logger()
            && is_digit(text) == is_digit(&self.prefix)
            && last_mark.is_some_and(|it| text.contains(it))
    }

    /// The length of this line's prefix, if it has the learned shape. An empty line has any.
    pub fn prefix_length(&self, text: &[u8]) -> Option<usize> {
        prefix::length(&self.prefix, text)
    }

    /// The message's part of a line that has the prefix.
    pub fn strip(&self, line: &Line) -> Option<Piece> {
        let start = self.prefix_length(&line.text)?;
        // In a message without colours, a control sequence within a header is the sender's own.
        let own = line.coloured.as_ref().filter(|_| !self.is_coloured && head::split(&line.text[start..]).is_some());
        let own = own.and_then(|text| text.get(start..)).filter(|text| head::split(text).is_some());
        Some(self.undecorate(own.unwrap_or(&line.text[start..]), line.end))
    }

    /// Takes off all but the prefix.
    pub fn undecorate(&self, text: &[u8], mut end: End) -> Piece {
        let mut text =
            Cow::Borrowed(text.strip_suffix(self.closer.as_bytes()).filter(|it| !it.is_empty()).unwrap_or(text));
        if self.quote.is_some() {
            let (bytes, _) = Escape::Backslash.decode(&text, self.quote);
            let (inner, inner_end) = End::split(&bytes);
            (text, end) = (inner.to_vec().into(), if inner_end == End::CrLf { End::CrLf } else { End::Lf });
        }
        // A logger that splits at LF, or a shell's `$(…)`, leaves the CR.
        if (self.quote.is_some() || end == End::Missing) && text.ends_with(b"\r") {
            text.to_mut().pop();
            end = if end == End::Missing { end } else { End::CrLf };
        }
        let without_suffix = self.without_suffix(&text);
        if self.shows_cr() && end != End::Missing {
            end = if without_suffix.is_some() { End::CrLf } else { End::Lf };
        }
        let text = without_suffix.unwrap_or(&text);
        let text = if self.is_padded { text.trim_ascii_end() } else { text };
        Piece { text: if self.has_entities { Escape::Entity.decode(text, None).0 } else { text.to_vec() }, end }
    }
}

fn core_count(sample: &[Piece]) -> usize {
    sample.iter().filter(|piece| head::is_core(&piece.text)).count()
}

/// Where the first usual header starts in a line.
fn find_core_header(text: &[u8]) -> Option<usize> {
    memchr::memchr_iter(b':', &text[..text.len().min(PREFIX_BYTES)]).find_map(|colon| {
        let length = text[..colon].iter().rev().take_while(|&&byte| byte.is_ascii_alphabetic() || byte == b'-').count();
        // A dash after a line number, or at the very start, is the log's.
        let length = length - text[colon - length..colon].iter().take_while(|byte| !byte.is_ascii_alphabetic()).count();
        let (name, value) = (&text[colon - length..colon], text[colon + 1..].trim_ascii_start());
        // A single letter is too common in a prefix to count as a compact name, unless its value shows it.
        let is_sure = length > 1 || length == colon || value.starts_with(b"SIP/") || value.starts_with(b"<");
        (is_sure && head::is_any(name, head::CORE.as_flattened())).then_some(colon - length)
    })
}
