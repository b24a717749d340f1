//! Choosing, by Content-Length, among the bodies that the saved one may have been.

use memchr::{memchr_iter, memmem};

use super::head::{Content, Head};
use super::lines::{End, Lines, is_blank};
use super::walk::{self, Piece};
use super::{LoadError, Mend, Mends, Reason};

/// Lengths are often wrong by this much, so a difference as small is no proof of other line ends.
const SLIP: usize = 2;

/// One way to write the body.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    /// Whether lines of text end in CRLF, or as they stand.
    pub converts: bool,
    /// How many pieces belong to the body. The others are blank lines after it.
    pub pieces: usize,
    pub added: End,
}

/// The size of the body up to some piece.
#[derive(Clone, Copy, Default)]
struct Count {
    pieces: usize,
    /// As they stand.
    bytes: usize,
    crlf_ends: usize,
    /// Line ends of one byte.
    short_ends: usize,
    /// Those of them that no sender may have written.
    forbidden_ends: usize,
    last_end: End,
    ends_in_binary: bool,
}

impl Count {
    fn add(&mut self, piece: Piece<'_>) {
        self.pieces += 1;
        match piece {
            Piece::Binary { bytes, .. } => {
                self.bytes += bytes.len();
                (self.last_end, self.ends_in_binary) = (End::Missing, true);
            }
            Piece::Text { line, needs_crlf } => {
                let is_short = matches!(line.end, End::Lf | End::Cr);
                self.bytes += line.text.len() + line.end.as_bytes().len();
                self.crlf_ends += usize::from(line.end == End::CrLf);
                self.short_ends += usize::from(is_short);
                self.forbidden_ends += usize::from(is_short && needs_crlf || line.end == End::Cr);
                (self.last_end, self.ends_in_binary) = (line.end, false);
            }
        }
    }

    fn length(&self, converts: bool) -> usize {
        self.bytes + if converts { self.short_ends } else { 0 }
    }
}

/// What a conversion would have left in the binary parts.
#[derive(Default)]
struct Binaries {
    first_line: Option<usize>,
    /// Bytes that may once have been CRLF.
    separators: usize,
    crlfs: usize,
    /// Parts with CRLF after them. Among mixed line ends, that CR may be the part's last byte.
    before_crlf: usize,
    /// How much longer they are than in a code page of one byte, where they are valid UTF-8.
    utf8_growth: usize,
    has_replacement_character: bool,
}

impl Binaries {
    fn add(&mut self, bytes: &[u8], line_number: usize, separator: u8) {
        self.first_line.get_or_insert(line_number);
        self.separators += memchr_iter(separator, bytes).count();
        self.crlfs += memmem::find_iter(bytes, b"\r\n").count();
        if let Ok(text) = core::str::from_utf8(bytes) {
            self.utf8_growth += text.len() - text.chars().count();
            self.has_replacement_character |= text.contains(char::REPLACEMENT_CHARACTER);
        }
    }
}

pub(super) struct Survey<'h> {
    head: &'h Head,
    /// What the text before the body needed.
    mends: Mends,
    /// Up to the end of the last line that is not blank.
    solid: Count,
    whole: Count,
    /// Whether Content-Length ends among the line ends after the body.
    ends_among_blanks: bool,
    binaries: Binaries,
}

impl<'h> Survey<'h> {
    pub fn of(lines: Lines<'_>, head: &'h Head, mends: Mends) -> Result<Self, LoadError> {
        let (solid, whole, binaries) = Default::default();
        let mut survey = Self { head, mends, solid, whole, ends_among_blanks: false, binaries };
        let separator = lines.separator;
        walk::body(lines, head, |piece| survey.add(piece, separator))?;
        Ok(survey)
    }

    fn add(&mut self, piece: Piece<'_>, separator: u8) {
        let start = self.whole.bytes;
        self.whole.add(piece);
        match piece {
            Piece::Text { line, .. } if is_blank(line.text) && !self.solid.ends_in_binary => {
                let lengths = [true, false].map(|converts| Some(self.whole.length(converts)));
                let lengths = if self.may_keep_line_ends() { &lengths[..] } else { &lengths[..1] };
                self.ends_among_blanks |= lengths.contains(&self.head.length);
                return;
            }
            Piece::Text { line, .. } => {
                self.binaries.before_crlf += usize::from(self.solid.ends_in_binary && line.end == End::CrLf);
                self.ends_among_blanks = false;
            }
            Piece::Binary { bytes, line_number } => {
                self.binaries.add(bytes, line_number, separator);
                // Nothing marks the end of a body that is binary as a whole.
                let excess = self.head.length.filter(|_| start == 0).and_then(|length| bytes.get(length..));
                self.ends_among_blanks = excess.is_some_and(|excess| {
                    matches!(excess, [b'\r' | b'\n', ..])
                        && is_blank(excess)
                        && (!self.mends.is_empty() || memchr_iter(separator, excess).count() > 1)
                });
            }
        }
        self.solid = self.whole;
    }

    fn head_was_converted(&self) -> bool {
        self.mends.contains(Mend::LineFeeds) || self.mends.contains(Mend::CarriageReturns)
    }

    /// Whether the body's line ends may be the sender's own.
    fn may_keep_line_ends(&self) -> bool {
        !self.mends.contains(Mend::CarriageReturns) && (!self.head_was_converted() || self.solid.crlf_ends == 0)
    }

    /// The line end that the last line may have lost.
    fn lost_end(&self, converts: bool) -> End {
        let Count { pieces, last_end, ends_in_binary, crlf_ends, short_ends, .. } = self.solid;
        if pieces == 0 || ends_in_binary || last_end != End::Missing {
            End::Missing
        } else if !converts && short_ends > 0 && crlf_ends == 0 {
            End::Lf
        } else {
            End::CrLf
        }
    }

    /// The reading with these line ends that has the declared length, and what it counts.
    fn fitting(&self, declared: usize, converts: bool) -> Option<(Reading, Count)> {
        // Blank lines alone are no body unless a Content-Type says so.
        let whole = if self.solid.pieces > 0 || self.head.has_media_type { self.whole } else { self.solid };
        [(self.solid, End::Missing), (self.solid, self.lost_end(converts)), (whole, End::Missing)]
            .into_iter()
            .find(|(count, added)| count.length(converts) + added.as_bytes().len() == declared)
            .map(|(count, added)| (Reading { converts, pieces: count.pieces, added }, count))
    }

    /// The reading for a body whose length says nothing. It is one of those that [`fitting`](Self::fitting) tries.
    fn plain(&self) -> (Reading, usize) {
        let converts = self.head_was_converted();
        let is_untouched = self.mends.is_empty() && self.solid.pieces > 0;
        let needs_end = !is_untouched && matches!(self.head.content, Content::Sdp | Content::Multipart(_));
        let count = if is_untouched { self.whole } else { self.solid };
        let added = if needs_end { self.lost_end(converts) } else { End::Missing };
        (Reading { converts, pieces: count.pieces, added }, count.length(converts) + added.as_bytes().len())
    }

    pub fn choose(&self) -> Result<Reading, LoadError> {
        let in_binary = |reason: Reason| self.binaries.first_line.map_or(Ok(()), |line| Err(reason.on(line)));
        if self.mends.contains(Mend::Utf16) {
            in_binary(Reason::BinaryInUtf16)?;
        }
        let (plain, length) = self.plain();
        if let Some(declared) = self.head.length
            && let Some(reading) = self.by_length(declared)?
        {
            return Ok(reading);
        }
        if let Some(damage) = self.damage(length) {
            in_binary(damage)?;
        }
        Ok(plain)
    }

    /// The reading that Content-Length proves; an error if it only hints at one.
    fn by_length(&self, declared: usize) -> Result<Option<Reading>, Reason> {
        let was_converted = self.head_was_converted();
        let converted = self.fitting(declared, true);
        let kept = self.fitting(declared, false).filter(|_| !self.mends.contains(Mend::CarriageReturns));
        let believed_converted = converted.filter(|(_, count)| {
            was_converted || count.forbidden_ends > 0 || self.solid.short_ends == 0 || self.solid.short_ends > SLIP
        });
        let believed_kept = kept.filter(|(reading, count)| {
            let ends = count.short_ends + usize::from(reading.added == End::Lf);
            !was_converted || self.may_keep_line_ends() && ends > SLIP && count.pieces == self.solid.pieces
        });
        let believed = if was_converted { believed_converted.or(believed_kept) } else { kept.or(believed_converted) };
        if let Some((reading, _)) = believed {
            Ok(Some(reading))
        } else if self.ends_among_blanks || self.ends_before_last_line_end(declared) {
            Err(Reason::DoubtfulEnd { declared })
        } else if converted.or(kept).is_some() || self.fits_parts_with_lf(declared) {
            Err(Reason::DoubtfulLineEnds { declared })
        } else {
            Ok(None)
        }
    }

    /// Whether a body with no last line end, and blank lines after it, would fit.
    fn ends_before_last_line_end(&self, declared: usize) -> bool {
        let converts = self.head_was_converted();
        let end = if converts { 2 } else { self.solid.last_end.as_bytes().len() };
        !matches!(self.head.content, Content::Sdp)
            && self.solid.pieces > 0
            && self.whole.pieces > self.solid.pieces
            && self.solid.length(converts).checked_sub(end) == Some(declared)
    }

    /// Whether a multipart would fit if its XML or other free text had LF before the rest was converted.
    fn fits_parts_with_lf(&self, declared: usize) -> bool {
        let free_ends = self.solid.short_ends - self.solid.forbidden_ends;
        matches!(self.head.content, Content::Multipart(_))
            && self.solid.forbidden_ends > 0
            && self.solid.crlf_ends == 0
            && self.fitting(declared.saturating_add(free_ends), true).is_some()
    }

    /// The change to a binary part that would explain why the plain reading has `length`.
    fn damage(&self, length: usize) -> Option<Reason> {
        let Binaries { separators, crlfs, before_crlf, utf8_growth, has_replacement_character, .. } = self.binaries;
        let declared = self.head.length.unwrap_or(length);
        let (missing, extra) = (declared.saturating_sub(length), length.saturating_sub(declared));
        let may_be_lost = before_crlf + if crlfs == 0 { separators } else { 0 };
        let lost_crs = self.head_was_converted() && (1..=may_be_lost).contains(&missing);
        let gained_crs = !self.head_was_converted() && extra > 0 && extra == crlfs && crlfs == separators;
        if has_replacement_character || extra > SLIP && extra == utf8_growth {
            Some(Reason::BinaryReencoded)
        } else {
            (lost_crs || gained_crs).then_some(Reason::BinaryLineEnds)
        }
    }
}
