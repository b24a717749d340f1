//! Host names, addresses and ports.

use core::fmt;
use core::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use crate::chars::{self, HOST, ascii, before, skip_space};
use crate::error::{SyntaxError, SyntaxErrorAt, SyntaxErrorKind};

/// A domain name or an IP address. Names are equal whatever their case, and addresses however they are spelled.
#[derive(Clone, Copy, Debug, Eq)]
pub enum Host<'a> {
    /// A domain name.
    Name(&'a str),
    /// An IPv4 or IPv6 address.
    Ip(IpAddr),
}

impl<'a> Host<'a> {
    /// Reads a name or an address. An IPv6 address may come with or without brackets.
    ///
    /// # Errors
    /// If `text` is none of these.
    pub fn parse(text: &'a str) -> Result<Self, SyntaxError> {
        parse(text.as_bytes()).map_err(|error| error.locate(text.as_bytes()))
    }
}

impl PartialEq for Host<'_> {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Name(a), Self::Name(b)) => a.eq_ignore_ascii_case(b),
            (Self::Ip(a), Self::Ip(b)) => a == b,
            _ => false,
        }
    }
}

/// As SIP writes it: an IPv6 address in brackets.
impl fmt::Display for Host<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => f.write_str(name),
            Self::Ip(IpAddr::V4(address)) => write!(f, "{address}"),
            Self::Ip(IpAddr::V6(address)) => write!(f, "[{address}]"),
        }
    }
}

/// All of `text` as a host, IPv6 with or without brackets.
pub fn parse(text: &[u8]) -> Result<Host<'_>, SyntaxErrorAt<'_>> {
    if let Some(address) = ipv4(text) {
        return Ok(Host::Ip(address.into()));
    } else if let Some(address) = ipv6(text) {
        return Ok(Host::Ip(address.into()));
    }
    match take(text)? {
        (host, []) => Ok(view(host)),
        (_, rest) => Err(SyntaxErrorKind::Host.at(rest)),
    }
}

/// The host that [`take`] has accepted.
#[inline]
pub fn view(host: &[u8]) -> Host<'_> {
    let address = match host {
        [b'[', inside @ .., b']'] => ipv6(inside).map(IpAddr::V6),
        _ => ipv4(host).map(IpAddr::V4),
    };
    address.map_or_else(|| Host::Name(ascii(host)), Host::Ip)
}

/// Splits a valid host off the front of `input`.
#[inline(always)]
pub fn take(input: &[u8]) -> Result<(&[u8], &[u8]), SyntaxErrorAt<'_>> {
    if let [b'[', inside @ ..] = input {
        let (address, rest) = chars::split_once(inside, b']').ok_or_else(|| SyntaxErrorKind::Ipv6.at(input))?;
        ipv6(address).ok_or_else(|| SyntaxErrorKind::Ipv6.within(address))?;
        return Ok((before(input, rest), rest));
    }
    if let [b'0'..=b'9', ..] = input
        && let Some((_, rest)) = take_ipv4(input)
        && !rest.first().is_some_and(|&byte| HOST.has(byte))
    {
        return Ok((before(input, rest), rest));
    }
    let (host, rest) = HOST.split(input);
    if host.is_empty() {
        return Err(SyntaxErrorKind::Host.at(input));
    }
    // Phones put a bare number where the domain belongs, and the peers that answer them must echo it.
    let is_number = || host.iter().all(u8::is_ascii_digit);
    if is_domain_name(host) || is_number() {
        return Ok((host, rest));
    }
    let looks_like_address = host.iter().all(|&byte| byte.is_ascii_digit() || byte == b'.');
    Err(if looks_like_address { SyntaxErrorKind::Ipv4 } else { SyntaxErrorKind::Host }.within(host))
}

/// Whether `name`, made of letters, digits, hyphens and dots, is a `hostname` of RFC 3261.
#[inline]
pub fn is_domain_name(name: &[u8]) -> bool {
    let name = name.strip_suffix(b".").unwrap_or(name);
    let top_label = name.iter().rposition(|&byte| byte == b'.').map_or(0, |dot| dot + 1);
    name.get(top_label).is_some_and(u8::is_ascii_alphabetic) && is_dotted_labels(name)
}

/// Whether no label of `name`, made of letters, digits, hyphens and dots, is empty or has a hyphen at an end.
#[inline]
pub(crate) fn is_dotted_labels(name: &[u8]) -> bool {
    // Of these characters only hyphen and dot sort below the digits.
    let is_mark = |byte: u8| byte < b'0';
    let is_bad_pair = |a: u8, b: u8| is_mark(a) & is_mark(b) & ((a == b'.') | (b == b'.'));
    let (Some(&first), Some(&last)) = (name.first(), name.last()) else { return false };
    // Without an early exit the loop is vectorised.
    let has_bad_pair = name.iter().zip(&name[1..]).fold(false, |found, (&a, &b)| found | is_bad_pair(a, b));
    !(is_mark(first) || is_mark(last) || has_bad_pair)
}

#[inline]
fn ipv4(text: &[u8]) -> Option<Ipv4Addr> {
    take_ipv4(text).and_then(|(address, rest)| rest.is_empty().then_some(address))
}

/// RFC 5954 leaves no room for leading zeros.
#[inline]
fn take_ipv4(text: &[u8]) -> Option<(Ipv4Addr, &[u8])> {
    let mut rest = text;
    let mut octets = [0; 4];
    for (index, octet) in octets.iter_mut().enumerate() {
        if index > 0 {
            rest = rest.strip_prefix(b".")?;
        }
        let digit = |byte: &u8| u16::from(byte - b'0');
        let value;
        (value, rest) = match rest {
            [a @ b'1'..=b'9', b @ b'0'..=b'9', c @ b'0'..=b'9', rest @ ..] => {
                (digit(a) * 100 + digit(b) * 10 + digit(c), rest)
            }
            [a @ b'1'..=b'9', b @ b'0'..=b'9', rest @ ..] => (digit(a) * 10 + digit(b), rest),
            [a @ b'0'..=b'9', rest @ ..] => (digit(a), rest),
            _ => return None,
        };
        *octet = u8::try_from(value).ok()?;
    }
    Some((octets.into(), rest))
}

/// An IPv6 address without brackets.
pub fn ipv6(text: &[u8]) -> Option<Ipv6Addr> {
    const LONGEST: usize = "ffff:ffff:ffff:ffff:ffff:ffff:255.255.255.255".len();
    if text.len() > LONGEST || !text.iter().take(5).any(|&byte| byte == b':') {
        return None;
    }
    let text = core::str::from_utf8(text).ok()?;
    text.parse().ok().or_else(|| {
        // RFC 3261's grammar puts a third colon before an IPv4 tail, and RFC 5118 4.10 says to bear with it.
        let (head, tail) = text.split_once(":::")?;
        ipv4(tail.as_bytes())?;
        let mut mended = [b':'; LONGEST];
        let length = text.len() - 1;
        mended[..head.len()].copy_from_slice(head.as_bytes());
        mended[head.len() + 2..length].copy_from_slice(tail.as_bytes());
        ascii(&mended[..length]).parse().ok()
    })
}

/// Splits a port off the front of `input`.
#[inline(always)]
pub fn take_port(input: &[u8]) -> Result<(u16, &[u8]), SyntaxErrorAt<'_>> {
    let (number, digits, rest) = chars::take_decimal(input);
    match u16::try_from(number) {
        _ if digits.is_empty() => Err(SyntaxErrorKind::Port.at(input)),
        Ok(port) => Ok((port, rest)),
        Err(_) => Err(SyntaxErrorKind::Port.within(digits)),
    }
}

/// A host and perhaps a port, as they stand in a message.
#[derive(Clone, Copy)]
pub struct HostPort<'a> {
    /// The host's text.
    pub host: &'a [u8],
    /// The port's digits: empty, and just after the host, where there is none.
    pub digits: &'a [u8],
    /// The port.
    pub port: Option<u16>,
}

/// Splits a Via's `sent-by` off the front of `input`. Its colon may have white space around it.
#[inline]
pub fn take_sent_by(input: &[u8]) -> Result<(HostPort<'_>, &[u8]), SyntaxErrorAt<'_>> {
    let (host, rest) = take(input)?;
    let [b':', after @ ..] = skip_space(rest) else {
        return Ok((HostPort { host, digits: &rest[..0], port: None }, rest));
    };
    let after = skip_space(after);
    let (port, rest) = take_port(after)?;
    Ok((HostPort { host, digits: before(after, rest), port: Some(port) }, rest))
}
