//! Choosing, by Content-Length, among the bodies that the saved one may have been.

use memchr::{memchr_iter, memmem};

use super::head::{Content, Head};
use super::lines::{LineEnd, Lines, is_blank};
use super::walk::{self, BodyPiece};
use super::{Cause, LoadError, Mend, Mends};

/// Lengths are often wrong by this much, so a difference as small is no proof of other line ends.
const USUAL_LENGTH_ERROR: usize = 2;

/// One way to write the body.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    /// Whether lines of text end in CRLF, or as they stand.
    pub converts: bool,
    /// How many pieces belong to the body. The others are blank lines after it.
    pub pieces: usize,
    pub added: LineEnd,
}

/// The size of the body up to some piece.
#[derive(Clone, Copy, Default)]
struct BodySize {
    pieces: usize,
    /// The bytes, with the line ends as they were saved.
    bytes: usize,
    crlf_ends: usize,
    /// The line ends that are a lone LF or a lone CR.
    short_ends: usize,
    /// The short line ends that stand where the grammar wants CRLF, so that no sender wrote them.
    forbidden_ends: usize,
    last_end: LineEnd,
    ends_in_binary: bool,
}

impl BodySize {
    fn add(&mut self, piece: BodyPiece<'_>) {
        self.pieces += 1;
        match piece {
            BodyPiece::Binary { bytes, .. } => {
                self.bytes += bytes.len();
                (self.last_end, self.ends_in_binary) = (LineEnd::Missing, true);
            }
            BodyPiece::Text { line, needs_crlf } => {
                let is_short = matches!(line.end, LineEnd::Lf | LineEnd::Cr);
                self.bytes += line.text.len() + line.end.as_bytes().len();
                self.crlf_ends += usize::from(line.end == LineEnd::CrLf);
                self.short_ends += usize::from(is_short);
                self.forbidden_ends += usize::from(is_short && needs_crlf || line.end == LineEnd::Cr);
                (self.last_end, self.ends_in_binary) = (line.end, false);
            }
        }
    }

    fn length(&self, converts: bool) -> usize {
        self.bytes + if converts { self.short_ends } else { 0 }
    }
}

/// The signs that a conversion of line ends or of the encoding would have left in the binary parts.
#[derive(Default)]
struct BinaryParts {
    first_line: Option<usize>,
    /// The line separators within the parts, each of which may once have been CRLF.
    separators: usize,
    crlfs: usize,
    /// The parts that CRLF follows. Among mixed line ends, that CR may be the part's last byte.
    before_crlf: usize,
    /// The bytes that the parts would have gained if a one-byte code page had been converted to UTF-8.
    utf8_growth: usize,
    has_replacement_character: bool,
}

impl BinaryParts {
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

/// The sizes of a saved body, from which the length of each reading follows.
pub(super) struct MeasuredBody<'h> {
    head: &'h Head,
    /// The mends that were made before the body.
    mends: Mends,
    /// The size up to the end of the last line that is not blank.
    trimmed: BodySize,
    whole: BodySize,
    /// Whether Content-Length ends among the line ends after the body.
    ends_among_blanks: bool,
    binaries: BinaryParts,
}

impl<'h> MeasuredBody<'h> {
    pub fn of(lines: Lines<'_>, head: &'h Head, mends: Mends) -> Result<Self, LoadError> {
        let (trimmed, whole, binaries) = Default::default();
        let mut body = Self { head, mends, trimmed, whole, ends_among_blanks: false, binaries };
        let separator = lines.separator;
        walk::body(lines, head, |piece| body.add(piece, separator))?;
        Ok(body)
    }

    fn add(&mut self, piece: BodyPiece<'_>, separator: u8) {
        let start = self.whole.bytes;
        self.whole.add(piece);
        match piece {
            BodyPiece::Text { line, .. } if is_blank(line.text) && !self.trimmed.ends_in_binary => {
                let lengths = [true, false].map(|converts| Some(self.whole.length(converts)));
                let lengths = if self.may_keep_line_ends() { &lengths[..] } else { &lengths[..1] };
                self.ends_among_blanks |= lengths.contains(&self.head.length);
                return;
            }
            BodyPiece::Text { line, .. } => {
                self.binaries.before_crlf += usize::from(self.trimmed.ends_in_binary && line.end == LineEnd::CrLf);
                self.ends_among_blanks = false;
            }
            BodyPiece::Binary { bytes, line_number } => {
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
        self.trimmed = self.whole;
    }

    fn head_was_converted(&self) -> bool {
        self.mends.contains(Mend::LineFeeds) || self.mends.contains(Mend::CarriageReturns)
    }

    /// Whether the body's line ends may be the sender's own.
    fn may_keep_line_ends(&self) -> bool {
        !self.mends.contains(Mend::CarriageReturns) && (!self.head_was_converted() || self.trimmed.crlf_ends == 0)
    }

    /// The line end that the last line may have lost.
    fn lost_end(&self, converts: bool) -> LineEnd {
        let BodySize { pieces, last_end, ends_in_binary, crlf_ends, short_ends, .. } = self.trimmed;
        if pieces == 0 || ends_in_binary || last_end != LineEnd::Missing {
            LineEnd::Missing
        } else if !converts && short_ends > 0 && crlf_ends == 0 {
            LineEnd::Lf
        } else {
            LineEnd::CrLf
        }
    }

    /// The reading with these line ends that has the declared length, with its size.
    fn fitting(&self, declared: usize, converts: bool) -> Option<(Reading, BodySize)> {
        // Blank lines alone are no body unless a Content-Type says so.
        let whole = if self.trimmed.pieces > 0 || self.head.has_media_type { self.whole } else { self.trimmed };
        [(self.trimmed, LineEnd::Missing), (self.trimmed, self.lost_end(converts)), (whole, LineEnd::Missing)]
            .into_iter()
            .find(|(count, added)| count.length(converts) + added.as_bytes().len() == declared)
            .map(|(count, added)| (Reading { converts, pieces: count.pieces, added }, count))
    }

    /// The reading for a body whose length says nothing. It is one of those that [`fitting`](Self::fitting) tries.
    fn plain(&self) -> (Reading, usize) {
        let converts = self.head_was_converted();
        let is_untouched = self.mends.is_empty() && self.trimmed.pieces > 0;
        let needs_end = !is_untouched && matches!(self.head.content, Content::Sdp | Content::Multipart(_));
        let count = if is_untouched { self.whole } else { self.trimmed };
        let added = if needs_end { self.lost_end(converts) } else { LineEnd::Missing };
        (Reading { converts, pieces: count.pieces, added }, count.length(converts) + added.as_bytes().len())
    }

    pub fn plain_length(&self) -> usize {
        self.plain().1
    }

    /// Whether Content-Length proves one of the readings.
    pub fn has_declared_length(&self) -> bool {
        self.head.length.is_some_and(|declared| matches!(self.by_length(declared), Ok(Some(_))))
    }

    pub fn first_binary_line(&self) -> Option<usize> {
        self.binaries.first_line
    }

    pub fn choose(&self) -> Result<Reading, LoadError> {
        let in_binary = |cause: Cause| self.binaries.first_line.map_or(Ok(()), |line| Err(cause.on(line)));
        if self.mends.contains(Mend::Utf16) {
            in_binary(Cause::BinaryInUtf16)?;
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

    /// The reading that Content-Length proves. It is an error if the length could as well be wrong.
    fn by_length(&self, declared: usize) -> Result<Option<Reading>, Cause> {
        let was_converted = self.head_was_converted();
        let converted = self.fitting(declared, true);
        let kept = self.fitting(declared, false).filter(|_| !self.mends.contains(Mend::CarriageReturns));
        let accepted_converted = converted.filter(|(_, count)| {
            was_converted
                || count.forbidden_ends > 0
                || self.trimmed.short_ends == 0
                || self.trimmed.short_ends > USUAL_LENGTH_ERROR
        });
        let accepted_kept = kept.filter(|(reading, count)| {
            let ends = count.short_ends + usize::from(reading.added == LineEnd::Lf);
            !was_converted
                || self.may_keep_line_ends() && ends > USUAL_LENGTH_ERROR && count.pieces == self.trimmed.pieces
        });
        let accepted = if was_converted { accepted_converted.or(accepted_kept) } else { kept.or(accepted_converted) };
        if let Some((reading, _)) = accepted {
            Ok(Some(reading))
        } else if self.ends_among_blanks || self.ends_before_last_line_end(declared) {
            Err(Cause::AmbiguousEnd { declared })
        } else if converted.or(kept).is_some() || self.fits_parts_with_lf(declared) {
            Err(Cause::AmbiguousLineEnds { declared })
        } else {
            Ok(None)
        }
    }

    /// Whether a body with no last line end, and blank lines after it, would fit.
    fn ends_before_last_line_end(&self, declared: usize) -> bool {
        let converts = self.head_was_converted();
        let end = if converts { 2 } else { self.trimmed.last_end.as_bytes().len() };
        !matches!(self.head.content, Content::Sdp)
            && self.trimmed.pieces > 0
            && self.whole.pieces > self.trimmed.pieces
            && self.trimmed.length(converts).checked_sub(end) == Some(declared)
    }

    /// Whether a multipart would fit if its XML or other free text had LF before the rest was converted.
    fn fits_parts_with_lf(&self, declared: usize) -> bool {
        let free_ends = self.trimmed.short_ends - self.trimmed.forbidden_ends;
        matches!(self.head.content, Content::Multipart(_))
            && self.trimmed.forbidden_ends > 0
            && self.trimmed.crlf_ends == 0
            && self.fitting(declared.saturating_add(free_ends), true).is_some()
    }

    /// The change to a binary part that would explain why the plain reading has `length`.
    fn damage(&self, length: usize) -> Option<Cause> {
        let BinaryParts { separators, crlfs, before_crlf, utf8_growth, has_replacement_character, .. } = self.binaries;
        let declared = self.head.length.unwrap_or(length);
        let (missing, extra) = (declared.saturating_sub(length), length.saturating_sub(declared));
        let may_be_lost = before_crlf + if crlfs == 0 { separators } else { 0 };
        let lost_crs = self.head_was_converted() && (1..=may_be_lost).contains(&missing);
        let gained_crs = !self.head_was_converted() && extra > 0 && extra == crlfs && crlfs == separators;
        if has_replacement_character || extra > USUAL_LENGTH_ERROR && extra == utf8_growth {
            Some(Cause::BinaryReencoded)
        } else {
            (lost_crs || gained_crs).then_some(Cause::BinaryLineEnds)
        }
    }
}
