//! The values that violations bring in.
//!
//! A peer may route by what it is sent. So no value names a real host or a real subscriber: names end in `.invalid`,
//! addresses are those for documentation, the port is that of the discard service, and the number is a fictional one.

use sip_template_syntax::element::Elements;
use sip_template_syntax::header::Header;

pub(super) const HOST_NAME: &str = "other.invalid";
pub(super) const IPV4_ADDRESSES: [&str; 2] = ["198.51.100.99", "203.0.113.99"];
pub(super) const IPV6_ADDRESSES: [&str; 2] = ["[2001:db8:bad::99]", "[2001:db8:bad::98]"];
pub(super) const PORTS: [&str; 2] = ["9", "10"];
pub(super) const SIP_URI: &str = "sip:other@other.invalid";
pub(super) const TEL_URI: &str = "tel:+12025550199";

const HEADER_VALUES: [&str; 14] = [
    "other",
    "<sip:other@other.invalid>",
    "text/plain",
    "1",
    "1 OPTIONS",
    "1 1 INVITE",
    "SIP/2.0/UDP other.invalid;branch=z9hG4bKother",
    "Digest realm=\"other.invalid\"",
    "nextnonce=\"other\"",
    "*;audio",
    "urn:urn-7:other",
    "<other@other.invalid>",
    "399 other.invalid \"Other\"",
    "0123456789abcdef0123456789abcdef",
];

/// A well-formed value of the header.
pub(super) fn header_value(header: Header) -> &'static str {
    match header {
        Header::Route | Header::RecordRoute | Header::Path | Header::ServiceRoute => "<sip:other.invalid;lr>",
        Header::Date => "Thu, 01 Jan 1970 00:00:00 GMT",
        Header::Timestamp | Header::RetryAfter => "1",
        Header::Warning => "399 other.invalid \"Other\"",
        _ => HEADER_VALUES.into_iter().find(|value| fits(header, value.as_bytes())).unwrap_or("other"),
    }
}

pub(super) fn fits(header: Header, value: &[u8]) -> bool {
    Elements::new(header, value).all(|element| element.is_ok())
}

/// What else a field with this value could well hold, the likeliest first.
pub(super) fn other_values(value: &[u8]) -> &'static [&'static str] {
    const FAMILIES: [&[&str]; 9] = [
        &["SIP/3.0", "SIP/2.0"],
        &["SIP/2.0/UDP", "SIP/2.0/TCP", "SIP/2.0/SCTP", "SIP/2.0/TLS", "SIP/3.0/UDP"],
        &["Digest", "Basic"],
        &["MD5", "SHA-256", "AKAv1-MD5", "SHA-512-256"],
        &["auth", "auth-int"],
        &["yes", "no"],
        &["true", "false"],
        &["multipart/mixed", "multipart/parallel", "multipart/related", "multipart/alternative"],
        &["RTP/AVP", "RTP/SAVP", "RTP/AVPF"],
    ];
    let has_value = |family: &&[&str]| family.iter().any(|member| member.as_bytes().eq_ignore_ascii_case(value));
    FAMILIES.into_iter().find(has_value).unwrap_or(match value {
        _ if value.starts_with(b"urn:urn-7:") => &["urn:urn-7:other"],
        _ if value.contains(&b'/') => &["text/plain", "application/octet-stream"],
        b"*" => &["<sip:other@other.invalid>"],
        _ => &[],
    })
}
