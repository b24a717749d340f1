//! The sections of a description, and the lines in them that are about a format.

use arrayvec::ArrayVec;
use sip_template_syntax::error::offset_in;
use sip_template_syntax::sdp::{self, MediaLine};
use sip_template_syntax::table::{LinePattern, LineToken, PartRows, SdpSection};
use sip_template_syntax::{chars, limits};

const RTPMAP: &str = "a=rtpmap:";
const FMTP: &str = "a=fmtp:";

/// The session's lines, then each media section's.
pub(super) fn sections(description: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    let mut rest = Some(description);
    core::iter::from_fn(move || {
        let text = rest.take()?;
        let end = memchr::memchr_iter(b'\n', text).map(|end| end + 1).find(|&next| text[next..].starts_with(b"m="));
        rest = end.map(|end| &text[end..]);
        Some(&text[..end.unwrap_or(text.len())])
    })
}

/// Whether a section is of this media type, or is the session's if there is none.
pub(super) fn is_of_media(section: &[u8], media: Option<&str>) -> bool {
    match (section.strip_prefix(b"m="), media) {
        (Some(line), Some(media)) => {
            matches!(chars::strip_prefix_ignoring_case(line, media.as_bytes()), Some([b' ', ..]))
        }
        (line, media) => line.is_none() && media.is_none(),
    }
}

/// A line's payload type and its offset in one number, which sorts by both and takes half the stack of two.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct IndexedLine(u32);

impl IndexedLine {
    const OFFSETS: u32 = limits::MESSAGE_BYTES as u32;

    /// The number of a format, if the index has room for it. RTP's end at 127.
    fn number_of(format: &[u8]) -> Option<u32> {
        chars::decimal(format).filter(|&number| number < u32::MAX / Self::OFFSETS)
    }

    fn new(payload_type: u32, offset: usize) -> Self {
        Self(payload_type * Self::OFFSETS + offset as u32)
    }

    fn payload_type(self) -> u32 {
        self.0 / Self::OFFSETS
    }

    fn offset(self) -> usize {
        (self.0 % Self::OFFSETS) as usize
    }
}

/// A section of the message, with the rows that it is held against.
pub(super) struct Section<'m> {
    pub part: &'static PartRows,
    pub rows: &'static SdpSection,
    pub text: &'m [u8],
    pub description: &'m [u8],
    /// The formats of the `m=` line. One that the line repeats stands here once.
    pub formats: ArrayVec<&'m [u8], { limits::MEDIA_FORMATS }>,
    is_rtp: bool,
    /// Each line that is about a payload type, sorted, so that no format reads all lines.
    by_payload_type: ArrayVec<IndexedLine, { limits::SDP_LINES }>,
    malformed_rtpmap: Option<&'m [u8]>,
    malformed_fmtp: Option<&'m [u8]>,
}

impl<'m> Section<'m> {
    /// Indexes a section of a description that keeps the limits. The index is too large to return.
    pub fn read(
        part: &'static PartRows,
        rows: &'static SdpSection,
        text: &'m [u8],
        description: &'m [u8],
        then: impl FnOnce(&Self),
    ) {
        let media = rows.media.and_then(|_| MediaLine::parse(sdp::lines(text).next()?).ok());
        let mut section = Self {
            part,
            rows,
            text,
            description,
            formats: ArrayVec::new(),
            is_rtp: media.is_some_and(|it| {
                it.protocol.split(|&byte| byte == b'/').any(|name| name.eq_ignore_ascii_case(b"RTP"))
            }),
            by_payload_type: ArrayVec::new(),
            malformed_rtpmap: None,
            malformed_fmtp: None,
        };
        for format in media.iter().flat_map(MediaLine::formats) {
            if !section.formats.iter().any(|earlier| sdp::same_format(earlier, format)) {
                section.formats.push(format);
            }
        }
        for line in sdp::lines(text) {
            if sdp::is_malformed_format_line(line) {
                let is_fmtp = line.starts_with(FMTP.as_bytes());
                if is_fmtp { &mut section.malformed_fmtp } else { &mut section.malformed_rtpmap }.get_or_insert(line);
            }
            if let Some((number, offset)) =
                sdp::payload_type_of(line).and_then(IndexedLine::number_of).zip(offset_in(text, line))
            {
                section.by_payload_type.push(IndexedLine::new(number, offset));
            }
        }
        section.by_payload_type.sort_unstable();
        then(&section);
    }

    /// The lines that may fit a pattern, with the `rtpmap` lines that static payload types go without.
    pub fn lines_for(&self, pattern: &LinePattern, format: &'m [u8]) -> impl Iterator<Item = &'m [u8]> + Clone {
        let is_indexed = match pattern.head {
            [LineToken::Text(start), LineToken::Payload, rest @ ..] => {
                start.starts_with("a=")
                    && start.find(':') == Some(start.len() - 1)
                    && rest.first().is_none_or(|next| matches!(next, LineToken::Text(text) if text.starts_with(' ')))
            }
            _ => false,
        };
        let number = IndexedLine::number_of(format).filter(|_| is_indexed);
        let all = sdp::lines(if number.is_some() { &[] } else { self.text });
        let formats = if pattern.text.starts_with(RTPMAP) { &self.formats[..] } else { &[] };
        let numbers = formats.iter().filter(move |_| number.is_none()).filter_map(|format| chars::decimal(format));
        let implied = numbers.chain(number.filter(|_| !formats.is_empty())).filter_map(|it| self.implied_rtpmap(it));
        all.chain(number.into_iter().flat_map(|number| self.lines_about(number))).chain(implied)
    }

    fn lines_about(&self, payload_type: u32) -> impl Iterator<Item = &'m [u8]> + Clone {
        let first = self.by_payload_type.partition_point(|line| line.payload_type() < payload_type);
        let entries = self.by_payload_type[first..].iter().take_while(move |line| line.payload_type() == payload_type);
        entries.filter_map(|line| self.text[line.offset()..].split(|byte| matches!(byte, b'\r' | b'\n')).next())
    }

    fn implied_rtpmap(&self, payload_type: u32) -> Option<&'static [u8]> {
        let line = sdp::static_rtpmap(payload_type).filter(|_| self.is_rtp)?;
        (!self.lines_about(payload_type).any(|line| line.starts_with(RTPMAP.as_bytes()))).then_some(line.as_bytes())
    }

    /// Where a line lies in the message. For one that is only implied, that is its format on the `m=` line.
    pub fn place_of(&self, line: &'m [u8]) -> &'m [u8] {
        let implied = sdp::payload_type_of(line).filter(|_| offset_in(self.description, line).is_none());
        implied.and_then(|number| self.formats.iter().copied().find(|it| sdp::same_format(it, number))).unwrap_or(line)
    }

    /// The first malformed `rtpmap` or `fmtp` line, if the pattern is for that attribute.
    pub fn malformed_line_like(&self, pattern: &LinePattern) -> Option<&'m [u8]> {
        let rtpmap = self.malformed_rtpmap.filter(|_| pattern.text.starts_with(RTPMAP));
        rtpmap.or(self.malformed_fmtp.filter(|_| pattern.text.starts_with(FMTP)))
    }
}
