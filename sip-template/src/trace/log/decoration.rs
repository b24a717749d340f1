//! Learning what a log puts before and after each line of a message, and taking it off again.

use std::borrow::Cow;
use std::vec::Vec;

use super::body::is_log_line;
use super::escape::{self, Escape};
use super::lines::{End, Line, Lines, common_suffix_length, is_sdp_line};
use super::prefix;
use crate::trace::{head, start_line};

/// How many lines after a start line are looked at.
const SAMPLE_LINES: usize = 40;
/// How far into a line a header is looked for.
const PREFIX_BYTES: usize = 1024;
/// The markup that opens and closes a block of code.
const BLOCKS: [(&str, &str); 4] =
    [("```", "```"), ("<pre><code>", "</code></pre>"), ("<pre>", "</pre>"), ("<code>", "</code>")];

const BRACKETS: [&[u8; 2]; 6] = [b"[]", b"()", b"{}", b"\"\"", b"''", b"``"];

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

#[derive(Clone, Default)]
pub(super) struct Decoration {
    /// One line's prefix. Another line's may differ as [`prefix::length`] allows.
    prefix: Vec<u8>,
    /// Whether the prefix may differ as far as [`prefix::loose_length`] allows.
    is_loose: bool,
    /// Whether the start line has the prefix too, so that one with another prefix is from another source.
    is_on_start_line: bool,
    suffix: Vec<u8>,
    /// Whether the numbers in the suffix change from line to line.
    suffix_varies: bool,
    /// The markup that closes a block which was opened on the start line. It may stand on the message's last line.
    closer: &'static str,
    /// The brackets or quotes around the whole message.
    brackets: Option<[u8; 2]>,
    /// The quote that ends each line's text, where each line is a string of its own.
    quote: Option<u8>,
    is_padded: bool,
    escape: Option<Escape<'static>>,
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
            let (quote, is_on_start_line) = (quote.filter(|_| !prefix.is_empty()), prefix == before);
            let candidate = Self { quote, is_on_start_line, prefix, ..Self::default() };
            let sample = candidate.sample(lines, index + 1);
            if best.as_ref().is_none_or(|(_, best)| distinct_core(&sample) > distinct_core(best)) {
                best = Some((candidate, sample));
            }
        }
        let (mut decoration, sample) = best?;
        decoration.closer = BLOCKS.iter().find(|it| before.ends_with(it.0.as_bytes())).map_or("", |it| it.1);
        let brackets = BRACKETS.into_iter().find(|pair| before.last() == Some(&pair[0]));
        decoration.brackets = brackets.copied().filter(|_| !decoration.is_on_start_line);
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
                None if self.is_on_start_line && self.is_from_other_source(&line.text) => {}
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
        // The end of the file may have cut the last line, and its suffix with it.
        let whole = sample.iter().filter(|piece| piece.end != End::Missing || sample.len() == 1);
        let core: Vec<&[u8]> = whole.map(|piece| &piece.text[..]).filter(|text| head::is_core(text)).collect();
        let text = first.text.trim_ascii_end();
        let shared = core.iter().map(|other| common_suffix_length(text, other.trim_ascii_end())).min();
        let suffix = &text[text.len() - shared.unwrap_or(0)..];
        // The lines may share their last digit by chance, as `SIP/2.0` and `Max-Forwards: 70` do.
        let suffix = &suffix[suffix.iter().take_while(|byte| byte.is_ascii_alphanumeric()).count()..];
        if core.len() > 1 || matches!(suffix, b"." | b"^M" | b"^M$") {
            self.suffix = suffix.trim_ascii_start().to_vec();
        }
        // A CSeq has two words, so all that follows them is the log's.
        let after_cseq = core.iter().find_map(|text| {
            let number = text.strip_prefix(b"CSeq: ")?;
            let method = &number[number.iter().position(u8::is_ascii_uppercase)?..];
            Some(method[method.iter().position(|byte| !byte.is_ascii_uppercase())?..].trim_ascii())
        });
        if let Some(pattern) = after_cseq.filter(|pattern| pattern.len() > self.suffix.len() && core.len() > 3)
            && core.iter().chain([&text]).all(|text| prefix::without_suffix(pattern, text).is_some())
        {
            (self.suffix, self.suffix_varies) = (pattern.to_vec(), true);
        }
        let texts: Vec<&[u8]> = core.iter().map(|text| self.without_suffix(text).unwrap_or(text)).collect();
        let is_padded = |text: &[u8]| text.last().is_some_and(u8::is_ascii_whitespace);
        let is_padded = is_padded(self.without_suffix(&first.text).unwrap_or(&first.text))
            && texts.iter().filter(|text| is_padded(text)).count() * 2 > texts.len();
        let all = texts.concat();
        let has_entities = head::contains(&all, "&lt;") && !all.contains(&b'<');
        let is_literal = head::contains(&self.suffix, "\\r") && escape::bare_quotes(&all).next().is_none();
        self.is_padded = is_padded;
        self.escape = has_entities.then_some(Escape::Entity).or(is_literal.then_some(Escape::Backslash));
    }

    fn without_suffix<'a>(&self, text: &'a [u8]) -> Option<&'a [u8]> {
        if self.suffix_varies {
            return prefix::without_suffix(&self.suffix, text).filter(|_| !text.is_empty());
        }
        text.trim_ascii_end().strip_suffix(&self.suffix[..]).filter(|_| !self.suffix.is_empty())
    }

    /// The same, for a logger whose prefix changes in its words too.
    pub fn loosened(&self) -> Option<Self> {
        self.is_from_logger().then(|| Self { is_loose: true, ..self.clone() })
    }

    /// Whether a start line without the prefix may stand among the lines of this message.
    pub fn tells_sources_apart(&self) -> bool {
        self.is_on_start_line && self.is_from_logger()
    }

    /// Whether the log does nothing to a line but indent it.
    pub fn is_plain(&self) -> bool {
        self.prefix.trim_ascii().is_empty()
            && self.suffix.is_empty()
            && !self.is_padded
            && !self.is_coloured
            && self.escape.is_none()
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

    /// Whether a line that lacks the prefix is another writer's, and so not the rest of a wrapped line.
    pub fn is_interjection(&self, text: &[u8]) -> bool {
        self.is_from_logger() && (is_log_line(text) || prefix::starts_with_level(text))
    }

    /// The length of this line's prefix, if it has the learned shape. An empty line has any.
    pub fn prefix_length(&self, text: &[u8]) -> Option<usize> {
        if self.is_loose { prefix::loose_length(&self.prefix, text) } else { prefix::length(&self.prefix, text) }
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
        let text = text.strip_suffix(self.closer.as_bytes()).filter(|it| !it.is_empty()).unwrap_or(text);
        let mut text = Cow::Borrowed(self.without_bracket(text).unwrap_or(text));
        // A CSV file quotes only the fields that need it.
        if let ([.., b',' | b';'], [b'"', field @ ..]) = (&self.prefix[..], &text[..]) {
            text = Escape::DoubledQuotes.decode(field, Some(b'"')).0.into();
        }
        if self.quote.is_some() {
            let (bytes, length) = Escape::Backslash.decode(&text, self.quote);
            let (inner, inner_end) = End::split(&bytes);
            let is_cut = end == End::Missing && length == text.len();
            end = match inner_end {
                End::Missing if is_cut => End::Missing,
                End::Missing => End::Lf,
                end => end,
            };
            text = inner.to_vec().into();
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
        let text = match self.escape {
            // The last line of a string literal has its line end before the closing quote.
            Some(Escape::Backslash) => match End::split(&Escape::Backslash.decode(text, Some(b'"')).0) {
                (inner, End::CrLf) => return Piece { text: inner.to_vec(), end: End::CrLf },
                _ => Escape::Backslash.decode(text, None).0,
            },
            Some(escape) => escape.decode(text, None).0,
            None => text.to_vec(),
        };
        Piece { text, end }
    }

    /// A log that trims a message closes its bracket on the last line. A stray quote in a header may be the sender's.
    fn without_bracket<'a>(&self, line: &'a [u8]) -> Option<&'a [u8]> {
        let [open, close] = self.brackets?;
        let text = line.strip_suffix(&[close]).filter(|text| !text.is_empty())?;
        let count = |wanted| text.iter().filter(|&&byte| byte == wanted).count();
        let is_balanced = if open == close { count(open) % 2 == 0 } else { count(open) == count(close) };
        let is_length = head::split(text).is_some_and(|(name, _)| head::is_any(name, &head::CONTENT_LENGTH));
        (is_balanced && (open != close || is_length || is_sdp_line(text))).then_some(text)
    }
}

fn core_count(sample: &[Piece]) -> usize {
    sample.iter().filter(|piece| head::is_core(&piece.text)).count()
}

/// How many of the usual headers there are. A prefix may itself hold a `from:`, which then stands on each line.
fn distinct_core(sample: &[Piece]) -> usize {
    let names: Vec<&[u8]> = sample.iter().filter_map(|piece| Some(head::split(&piece.text)?.0)).collect();
    head::CORE.iter().filter(|spellings| names.iter().any(|name| head::is_any(name, *spellings))).count()
}

/// Where the first usual header starts in a line.
pub(super) fn find_core_header(text: &[u8]) -> Option<usize> {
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
