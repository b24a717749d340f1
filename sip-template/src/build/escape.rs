//! Writing a value so that it stays one value.

use core::net::IpAddr;

use arrayvec::ArrayVec;
use sip_template_syntax::chars::{self, Class, TOKEN, UNRESERVED};
use sip_template_syntax::form::{self, Form};
use sip_template_syntax::header::Grammar;
use sip_template_syntax::{element, uri};

use crate::input::Value;
use crate::message::boundary_of;
use crate::sink::{self, Sink, put_formatted};
use crate::{Host, Scheme, xml};
use sip_template_syntax::table::Escape;

/// Fails with why the value cannot stand in its place.
#[inline]
pub(crate) fn write_value<S: Sink + ?Sized>(
    out: &mut S,
    value: &Value<'_>,
    escape: &Escape,
) -> Result<(), &'static str> {
    match (value, escape) {
        (Value::Bytes(bytes), Escape::Trusted) => out.put(bytes),
        (Value::Bytes(text), _) => return write_text(out, text, *escape),
        (Value::Number(number), Escape::Range(least, most)) if !(least..=most).contains(&number) => {
            return Err("the number is outside the range of its row");
        }
        (Value::Number(number), _) => write_number(out, *number),
        (Value::Transport(transport), _) => out.put(transport.token().as_bytes()),
        (Value::Host(host), _) => return write_host(out, host, escape),
        (Value::Content(content), _) => return content.write_to(&mut sink::from_fn(|bytes| out.put(bytes))),
        (Value::Hex(digits), _) => write_hex(out, digits),
        (Value::Missing | Value::Encoded(_) | Value::Invalid(_), _) => return Err("it has no valid value"),
    }
    Ok(())
}

#[cold]
fn write_hex<S: Sink + ?Sized>(out: &mut S, mut digits: &[u8]) {
    while let [high, low, rest @ ..] = digits {
        out.put(chars::hex_pair(*high, *low).as_slice());
        digits = rest;
    }
}

pub(crate) fn write_number<S: Sink + ?Sized>(out: &mut S, number: impl itoa::Integer) {
    out.put(itoa::Buffer::new().format(number).as_bytes());
}

/// Each octet in decimal with a dot after it, and how many bytes that takes.
static OCTETS: [([u8; 4], u8); 256] = {
    let (mut octets, mut octet) = ([([0; 4], 0); 256], 0);
    while octet < octets.len() {
        let [a, b, c] = [b'0' + (octet / 100) as u8, b'0' + (octet / 10 % 10) as u8, b'0' + (octet % 10) as u8];
        octets[octet] = match octet {
            0..10 => ([c, b'.', 0, 0], 2),
            10..100 => ([b, c, b'.', 0], 3),
            _ => ([a, b, c, b'.'], 4),
        };
        octet += 1;
    }
    octets
};

fn write_host<S: Sink + ?Sized>(out: &mut S, host: &Host<'_>, escape: &Escape) -> Result<(), &'static str> {
    if matches!(escape, Escape::SdpAddress) {
        out.put(if matches!(host, Host::Ip(IpAddr::V6(_))) { b"IP6 " } else { b"IP4 " });
    }
    match host {
        Host::Name(_) if *escape == Escape::IpAddress => return Err("an IP address is needed here, not a name"),
        Host::Name(name) => out.put(name.as_bytes()),
        Host::Ip(IpAddr::V4(address)) => {
            let (mut text, mut length) = ([0; 16], 0);
            for octet in address.octets() {
                let (digits, count) = &OCTETS[usize::from(octet)];
                text[length..length + digits.len()].copy_from_slice(digits);
                length += usize::from(*count);
            }
            out.put(&text[..length - 1]);
        }
        Host::Ip(address) if matches!(escape, Escape::BareHost | Escape::SdpAddress) => {
            put_formatted(out, format_args!("{address}"));
        }
        Host::Ip(_) => put_formatted(out, format_args!("{host}")),
    }
    Ok(())
}

#[inline(never)]
fn write_text<S: Sink + ?Sized>(out: &mut S, text: &[u8], escape: Escape) -> Result<(), &'static str> {
    let check = |form: Form| form.check(text).map_err(|flaw| flaw.kind.words());
    match escape {
        Escape::Checked(form) => {
            check(form)?;
            out.put(text);
        }
        Escape::Assignment if text.is_empty() => {}
        Escape::Assignment => [b"=", text].iter().for_each(|piece| out.put(piece)),
        Escape::TokenOrQuoted if TOKEN.spans(text) => out.put(text),
        Escape::TokenOrQuoted => {
            out.put(b"\"");
            write_text(out, text, Escape::InQuotes)?;
            out.put(b"\"");
        }
        Escape::InQuotes => {
            check(Form::Quoted)?;
            write_escaped(out, text, chars::PLAIN_QUOTED, |out, byte| match byte {
                b'"' | b'\\' => out.put(&[b'\\', byte]),
                _ => out.put(&[byte]),
            });
        }
        Escape::Percent => write_escaped(out, text, UNRESERVED, |out, byte| match byte {
            // The escape of a reserved character is another URI, and a global number starts with this one.
            b'+' => out.put(b"+"),
            _ => put_formatted(out, format_args!("%{byte:02X}")),
        }),
        Escape::Xml => {
            let is_xml =
                |c: char| !matches!(c, '\0'..='\x08' | '\x0B' | '\x0C' | '\x0E'..='\x1F' | '\u{FFFE}' | '\u{FFFF}');
            if !core::str::from_utf8(text).is_ok_and(|text| text.chars().all(is_xml)) {
                return Err("it holds a character that XML cannot carry");
            }
            write_escaped(out, text, chars::PLAIN_ID, |out, byte| match byte {
                b'&' => out.put(b"&amp;"),
                b'<' => out.put(b"&lt;"),
                b'>' => out.put(b"&gt;"),
                b'"' => out.put(b"&quot;"),
                b'\'' | b'\t' | b'\n' | b'\r' => put_formatted(out, format_args!("&#{byte};")),
                _ => out.put(&[byte]),
            });
        }
        Escape::SdpWord if text.iter().any(|byte| b" \t;/".contains(byte)) => {
            return Err("a space, a semicolon or a slash would start another field of the SDP line");
        }
        Escape::SdpWord | Escape::SdpText if text.is_empty() => return Err("a field of an SDP line cannot be empty"),
        Escape::SdpText if text != b" " && text.last().is_some_and(u8::is_ascii_whitespace) => {
            return Err("an SDP line cannot end in white space");
        }
        Escape::NonBlank | Escape::Required if text.trim_ascii().is_empty() => return Err("it is empty"),
        Escape::Required => {}
        Escape::NonBlank => out.put(text),
        Escape::ReasonPhrase => {
            form::check_reason_phrase(text).map_err(|flaw| flaw.kind.words())?;
            out.put(text);
        }
        Escape::Markup(nesting) if !fits_within(text, nesting) => {
            return Err("within its template it passes the limit on nested elements or on namespaces");
        }
        Escape::Markup(_) => out.put(text),
        Escape::OpenUri => match form::request_uri(text) {
            Ok(uri) if uri.is_sip() || uri.scheme() == Scheme::Tel => out.put(text),
            _ => return Err("only a sip, sips or tel URI without ?headers takes the parameters of its row"),
        },
        Escape::Identity => match uri::parse(text) {
            Ok(uri) if uri.is_sip() || uri.scheme() == Scheme::Tel => out.put(text),
            _ => return Err("an identity is a sip, sips or tel URI"),
        },
        Escape::PartType => {
            check(Form::Value(Grammar::MediaType))?;
            check_part_type(text)?;
            out.put(text);
        }
        Escape::Addresses => {
            for (count, uri) in uri::list(text).flatten().enumerate() {
                [if count == 0 { &b"<"[..] } else { b", <" }, uri::bytes(&uri), b">"].iter().for_each(|it| out.put(it));
            }
        }
        Escape::SdpWord | Escape::SdpText => {
            check(Form::Phrase)?;
            out.put(text);
        }
        Escape::Trusted | Escape::Range(..) | Escape::IpAddress | Escape::BareHost | Escape::SdpAddress => {
            out.put(text)
        }
    }
    Ok(())
}

fn check_part_type(text: &[u8]) -> Result<(), &'static str> {
    let media_type = element::parse(Grammar::MediaType, text).map_err(|flaw| flaw.kind.words())?;
    if media_type.each_parameter().any(|parameter| parameter.value.is_empty()) {
        Err("each parameter of a media type needs a value")
    } else if boundary_of(&media_type).is_err() {
        Err("a multipart that is given as bytes needs its boundary in its type")
    } else {
        Ok(())
    }
}

fn write_escaped<S: Sink + ?Sized>(out: &mut S, mut text: &[u8], plain: Class, other: impl Fn(&mut S, u8)) {
    loop {
        let (run, rest) = plain.split(text);
        out.put(run);
        let [byte, after @ ..] = rest else { return };
        other(out, *byte);
        text = after;
    }
}

/// Whether well-formed markup keeps the XML reader's limits within that many elements and namespace declarations.
fn fits_within(markup: &[u8], (depth, namespaces): (u8, u8)) -> bool {
    let Ok(mut reader) = xml::Reader::fragment(markup) else { return false };
    let mut declared = ArrayVec::<usize, { xml::MAX_DEPTH }>::new();
    while let Ok(Some(event)) = reader.read() {
        match event {
            xml::Event::Start { tag, .. } => {
                let in_scope = declared.last().unwrap_or(&namespaces.into()) + tag.matches("xmlns").count();
                if declared.len() + usize::from(depth) >= xml::MAX_DEPTH || in_scope > xml::MAX_NAMESPACES {
                    return false;
                }
                declared.push(in_scope);
            }
            xml::Event::End { .. } => _ = declared.pop(),
            _ => {}
        }
    }
    true
}
