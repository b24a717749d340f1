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

/// Like [`single_kind`], with the further attributes that a section has only once. A table's rows about those add up.
pub fn exclusive_kind(line: &[u8]) -> Option<&[u8]> {
    const ATTRIBUTES: [&[u8]; 10] = [
        b"a=rtcp",
        b"a=mid",
        b"a=setup",
        b"a=connection",
        b"a=ice-ufrag",
        b"a=ice-pwd",
        b"a=framerate",
        b"a=quality",
        b"a=orient",
        b"a=label",
    ];
    single_kind(line).or_else(|| match chars::split_once(line, b':')? {
        // There is one current status for each type of precondition and each side (RFC 3312 5).
        (b"a=curr", _) => memchr::memchr_iter(b' ', line).nth(1).map(|end| &line[..end]),
        (name, _) => ATTRIBUTES.contains(&name).then_some(name),
    })
}

/// The payload type that an attribute such as `a=fmtp:96 …` is about.
pub fn payload_type_of(line: &[u8]) -> Option<&[u8]> {
    let (_, value) = chars::split_once(line.strip_prefix(b"a=")?, b':')?;
    let (_, digits, rest) = chars::take_decimal(value);
    (!digits.is_empty() && matches!(rest, [] | [b' ', ..])).then_some(digits)
}

/// Whether two formats are the same text or the same number.
pub fn same_format(a: &[u8], b: &[u8]) -> bool {
    a == b || chars::decimal(a).is_some_and(|a| chars::decimal(b) == Some(a))
}

/// Whether this is an `rtpmap` or `fmtp` line that breaks its grammar (RFC 8866 6.6, 6.15).
pub fn is_malformed_format_line(line: &[u8]) -> bool {
    let line = line.trim_ascii_end();
    let is_word = |text: &[u8]| !text.is_empty() && text.iter().all(u8::is_ascii_graphic);
    if let Some(value) = line.strip_prefix(b"a=fmtp:") {
        return !is_word(chars::split_once(value, b' ').map_or(value, |(format, _)| format));
    }
    line.strip_prefix(b"a=rtpmap:").is_some_and(|value| {
        let (format, codec) = chars::split_once(value, b' ').unwrap_or_default();
        let mut fields = codec.split(|&byte| byte == b'/');
        let is_named = fields.next().is_some_and(is_word) && fields.next().and_then(chars::decimal).is_some();
        !(chars::decimal(format).is_some() && is_named && fields.next().is_none_or(is_word) && fields.next().is_none())
    })
}

/// The `rtpmap` line that goes without saying for a static payload type (RFC 3551 6).
pub fn static_rtpmap(payload_type: u32) -> Option<&'static str> {
    Some(match payload_type {
        0 => "a=rtpmap:0 PCMU/8000",
        3 => "a=rtpmap:3 GSM/8000",
        4 => "a=rtpmap:4 G723/8000",
        5 => "a=rtpmap:5 DVI4/8000",
        6 => "a=rtpmap:6 DVI4/16000",
        7 => "a=rtpmap:7 LPC/8000",
        8 => "a=rtpmap:8 PCMA/8000",
        9 => "a=rtpmap:9 G722/8000",
        10 => "a=rtpmap:10 L16/44100/2",
        11 => "a=rtpmap:11 L16/44100",
        12 => "a=rtpmap:12 QCELP/8000",
        13 => "a=rtpmap:13 CN/8000",
        14 => "a=rtpmap:14 MPA/90000",
        15 => "a=rtpmap:15 G728/8000",
        16 => "a=rtpmap:16 DVI4/11025",
        17 => "a=rtpmap:17 DVI4/22050",
        18 => "a=rtpmap:18 G729/8000",
        25 => "a=rtpmap:25 CelB/90000",
        26 => "a=rtpmap:26 JPEG/90000",
        28 => "a=rtpmap:28 nv/90000",
        31 => "a=rtpmap:31 H261/90000",
        32 => "a=rtpmap:32 MPV/90000",
        33 => "a=rtpmap:33 MP2T/90000",
        34 => "a=rtpmap:34 H263/90000",
        _ => return None,
    })
}

/// Whether the value of this `fmtp` parameter is hexadecimal or a keyword. Any other may be base64, and keeps its case.
pub fn value_ignores_case(parameter: &[u8]) -> bool {
    const NAMES: [&str; 13] = [
        "profile-level-id",
        "max-recv-level",
        "interop-constraints",
        "profile-compatibility-indicator",
        "config",
        "mode",
        "tx-mode",
        "bw",
        "bw-send",
        "bw-recv",
        "annexa",
        "annexb",
        "sampling",
    ];
    NAMES.iter().any(|name| parameter.eq_ignore_ascii_case(name.as_bytes()))
}
