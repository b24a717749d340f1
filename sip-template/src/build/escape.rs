//! Writing a value so that it stays one value.

use core::net::IpAddr;

use sip_template_syntax::chars::{self, Class, TOKEN, UNRESERVED};
use sip_template_syntax::form::{self, Form};

use super::sink::{self, Sink, put_formatted};
use crate::input::Value;
use crate::{Host, Scheme};
use sip_template_syntax::table::Escape;

/// Fails with why the value cannot stand in its place.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn write_value<S: Sink + ?Sized>(
    out: &mut S,
    value: &Value<'_>,
    style: &Escape,
) -> Result<(), &'static str> {
    match (value, style) {
        (Value::Bytes(bytes), Escape::Trusted) => out.put(bytes),
        (Value::Bytes(text), _) => return write_text(out, text, *style),
        (Value::Number(number), Escape::Range(least, most)) if !(least..=most).contains(&number) => {
            return Err("the number is outside the range of its row");
        }
        (Value::Number(number), _) => write_number(out, *number),
        (Value::Transport(transport), _) => out.put(transport.token().as_bytes()),
        (Value::Host(host), _) => return write_host(out, host, style),
        (Value::Content(content), _) => return content.write_to(&mut sink::from_fn(|bytes| out.put(bytes))),
        (Value::Hex(digits), _) => write_hex(out, digits),
        (Value::Missing | Value::Encoded(_) | Value::Invalid(_), _) => return Err("it has no valid value"),
    }
    Ok(())
}

#[inline(never)]
fn write_hex<S: Sink + ?Sized>(out: &mut S, mut digits: &[u8]) {
    while let [high, low, rest @ ..] = digits {
        out.put(chars::hex_pair(*high, *low).as_slice());
        digits = rest;
    }
}

#[inline(never)]
pub(crate) fn write_number<S: Sink + ?Sized>(out: &mut S, number: u32) {
    let four_digits = |number: u32| {
        // Two digits in each half, then one in each byte: 103 / 1024 is near enough to a tenth.
        let pairs = (number / 100) | (number % 100) << 16;
        let tens = (pairs * 103) >> 10 & 0x000F_000F;
        (tens | (pairs - tens * 10) << 8 | 0x3030_3030).to_le_bytes()
    };
    match number {
        0..10 => out.put(&[b'0' + number as u8]),
        10..100 => out.put(&four_digits(number)[2..]),
        100..1000 => out.put(&four_digits(number)[1..]),
        1000..10_000 => out.put(&four_digits(number)),
        _ => {
            write_number(out, number / 10_000);
            out.put(&four_digits(number % 10_000));
        }
    }
}

/// Each octet's digits and a dot, with how many characters that is.
static OCTETS: [([u8; 4], u8); 256] = {
    let mut table = [([0; 4], 0); 256];
    let mut octet = 0;
    while octet < table.len() {
        let (hundreds, tens, ones) =
            (b'0' + (octet / 100) as u8, b'0' + (octet / 10 % 10) as u8, b'0' + (octet % 10) as u8);
        table[octet] = match octet {
            0..10 => ([ones, b'.', 0, 0], 2),
            10..100 => ([tens, ones, b'.', 0], 3),
            _ => ([hundreds, tens, ones, b'.'], 4),
        };
        octet += 1;
    }
    table
};

#[inline(never)]
fn write_host<S: Sink + ?Sized>(out: &mut S, host: &Host<'_>, style: &Escape) -> Result<(), &'static str> {
    if matches!(style, Escape::SdpAddress) {
        out.put(if matches!(host, Host::Ip(IpAddr::V6(_))) { b"IP6 " } else { b"IP4 " });
    }
    match host {
        Host::Name(_) if *style == Escape::IpAddress => return Err("an IP address is needed here, not a name"),
        Host::Name(name) => out.put(name.as_bytes()),
        Host::Ip(IpAddr::V4(address)) => {
            let (mut text, mut length) = ([0; 16], 0);
            for octet in address.octets() {
                let (digits, count) = OCTETS[usize::from(octet)];
                text[length..length + 4].copy_from_slice(&digits);
                length += usize::from(count);
            }
            out.put(&text[..length - 1]);
        }
        Host::Ip(address) if matches!(style, Escape::BareHost | Escape::SdpAddress) => {
            put_formatted(out, format_args!("{address}"));
        }
        Host::Ip(_) => put_formatted(out, format_args!("{host}")),
    }
    Ok(())
}

#[inline(never)]
fn write_text<S: Sink + ?Sized>(out: &mut S, text: &[u8], style: Escape) -> Result<(), &'static str> {
    let check = |form: Form| form.check(text).map_err(|flaw| flaw.kind.words());
    match style {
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
            escape(out, text, chars::PLAIN_QUOTED, |out, byte| match byte {
                b'"' | b'\\' => out.put(&[b'\\', byte]),
                _ => out.put(&[byte]),
            });
        }
        Escape::Percent => escape(out, text, UNRESERVED, |out, byte| match byte {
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
            escape(out, text, chars::PLAIN_ID, |out, byte| match byte {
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
        Escape::NonBlank if text.trim_ascii().is_empty() => return Err("it is empty"),
        Escape::NonBlank => out.put(text),
        Escape::OpenUri => match form::request_uri(text) {
            Ok(uri) if uri.is_sip() || uri.scheme() == Scheme::Tel => out.put(text),
            _ => return Err("only a sip, sips or tel URI without ?headers takes the parameters of its row"),
        },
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

fn escape<S: Sink + ?Sized>(out: &mut S, mut text: &[u8], plain: Class, other: impl Fn(&mut S, u8)) {
    loop {
        let (run, rest) = plain.split(text);
        out.put(run);
        let [byte, after @ ..] = rest else { return };
        other(out, *byte);
        text = after;
    }
}

#[cfg(test)]
mod tests {
    extern crate std;

    use std::string::ToString;

    use super::write_number;
    use crate::build::Output;

    #[test]
    fn numbers_are_written_as_std_writes_them() {
        for number in (0..=100_001).chain([99_999_999, 100_000_000, 1_000_000_007, u32::MAX]) {
            let mut buffer = [0; 10];
            let mut out = Output::new(&mut buffer);
            write_number(&mut out, number);
            let length = out.length();
            assert_eq!(&buffer[..length], number.to_string().as_bytes());
        }
    }
}
