//! The lines of a session description (RFC 8866).

use crate::chars;
use crate::error::{SyntaxErrorAt, SyntaxErrorKind};
use crate::limits;

/// The order in which lines of a session or a media section stand, by their letter.
pub const LINE_ORDER: &[u8] = b"mvosiuepcbtrzka";

/// The lines, which may end in CRLF or LF. Empty lines at the end do not count.
pub fn lines(description: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    let mut rest = description;
    while let [before @ .., b'\r' | b'\n'] = rest {
        rest = before;
    }
    core::iter::from_fn(move || {
        let end = memchr::memchr(b'\n', rest).unwrap_or(rest.len());
        let line = (!rest.is_empty()).then(|| &rest[..end])?;
        rest = rest.get(end + 1..).unwrap_or(&[]);
        Some(line.strip_suffix(b"\r").unwrap_or(line))
    })
}

/// Accepts one line without its end.
pub fn check_line(line: &[u8]) -> Result<(), SyntaxErrorAt<'_>> {
    let [letter, b'=', value @ ..] = line else { return Err(SyntaxErrorKind::SdpLine.within(line)) };
    if !LINE_ORDER.contains(letter) || value.is_empty() {
        return Err(SyntaxErrorKind::SdpLine.within(line));
    }
    if let Some(at) = memchr::memchr3(b'\r', b'\n', 0, value) {
        return Err(SyntaxErrorKind::Control.at(&value[at..]));
    }
    if *letter == b'm' {
        MediaLine::parse(line)?;
    } else if line.starts_with(b"a=fmtp:") && format_parameters(line).count() > limits::PARAMETERS {
        return Err(SyntaxErrorKind::TooManyParameters.within(line));
    }
    Ok(())
}

/// The fields of an `m=` line.
#[derive(Clone, Copy)]
pub struct MediaLine<'a> {
    /// `audio`, `video` and so on.
    pub media: &'a [u8],
    /// The port, with any `/count`.
    pub port: &'a [u8],
    /// `RTP/AVP` and so on.
    pub protocol: &'a [u8],
    formats: &'a [u8],
}

impl<'a> MediaLine<'a> {
    /// Reads a whole `m=` line.
    pub fn parse(line: &'a [u8]) -> Result<Self, SyntaxErrorAt<'a>> {
        let mut fields = line.get(2..).unwrap_or(&[]).splitn(4, |&byte| byte == b' ');
        let mut next =
            || fields.next().filter(|field| !field.is_empty()).ok_or_else(|| SyntaxErrorKind::SdpMedia.within(line));
        let parsed = Self { media: next()?, port: next()?, protocol: next()?, formats: next()? };
        let is_port = |digits| chars::decimal(digits).is_some_and(|port| port <= u16::MAX.into());
        if !parsed.port.splitn(2, |&byte| byte == b'/').all(is_port) {
            return Err(SyntaxErrorKind::SdpMedia.within(parsed.port));
        }
        match parsed.formats().count() {
            0 => Err(SyntaxErrorKind::SdpMedia.within(line)),
            1..=limits::MEDIA_FORMATS => Ok(parsed),
            _ => Err(SyntaxErrorKind::TooManyFormats.within(parsed.formats)),
        }
    }

    /// The formats, which for RTP are payload types.
    pub fn formats(&self) -> impl Iterator<Item = &'a [u8]> + Clone + use<'a> {
        self.formats.split(|&byte| byte == b' ').filter(|format| !format.is_empty())
    }
}

/// The items between the semicolons of an `a=fmtp:` line.
pub fn format_parameters(line: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    let parameters = chars::split_once(line, b' ').map_or(&[][..], |(_, parameters)| parameters);
    parameters.split(|&byte| byte == b';').map(chars::trim).filter(|parameter| !parameter.is_empty())
}

/// The [`single_kind`] of the four direction attributes.
pub const DIRECTION: &[u8] = b"direction";

/// What tells the line's kind, if a section has only one of that kind: `c`, `b=AS` or `a=fmtp:96`.
pub fn single_kind(line: &[u8]) -> Option<&[u8]> {
    let up_to = |mark| Some(chars::split_once(line, mark).map_or(line, |(kind, _)| kind));
    let starts = |starts: &[&str]| starts.iter().any(|start| line.starts_with(start.as_bytes()));
    match line.trim_ascii_end() {
        b"a=sendrecv" | b"a=sendonly" | b"a=recvonly" | b"a=inactive" => Some(DIRECTION),
        [b'v' | b'o' | b's' | b'i' | b'u' | b'c' | b't', ..] => up_to(b'='),
        _ if starts(&["a=rtpmap:", "a=fmtp:"]) => up_to(b' '),
        _ if starts(&["b=", "a=ptime:", "a=maxptime:"]) => up_to(b':'),
        _ => None,
    }
}
