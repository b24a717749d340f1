//! Reading the addresses, the transport, the time and the length that a log gives for a message.

use std::net::{IpAddr, SocketAddr};
use std::time::Duration;
use std::vec::Vec;

use super::time;
use crate::Transport;
use crate::trace::Position;
use crate::trace::head::{decimal, is_any, is_token};
use crate::trace::record::Origin;

/// How many lines with text above a message may describe it, and how many if each holds one field.
pub(super) const BANNER_LINES: usize = 3;
pub(super) const FIELD_LINES: usize = 12;
/// How much of a line's end is read. What describes a message stands close to it.
const BANNER_BYTES: usize = 1024;

#[derive(Clone, Copy, Default)]
struct Endpoint {
    address: Option<IpAddr>,
    port: Option<u16>,
}

impl Endpoint {
    fn socket(self) -> Option<SocketAddr> {
        Some((self.address?, self.port?).into())
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Banner {
    source: Endpoint,
    destination: Endpoint,
    pub transport: Option<Transport>,
    pub time: Option<Duration>,
    /// The length of the whole message.
    pub length: Option<usize>,
}

impl Banner {
    /// Reads the lines above a message and then the text before its start line. The nearest counts.
    pub fn of<'a>(lines: impl DoubleEndedIterator<Item = &'a [u8]> + Clone) -> Self {
        // The fields of the previous message's JSON object end with its brace.
        let lines = lines.rev().take_while(|text| !matches!(text.trim_ascii(), b"}" | b"},"));
        let lines = lines.map(|text| &text[text.len().saturating_sub(BANNER_BYTES)..]);
        let mut all = Self::default();
        for (distance, text) in lines.clone().take(1 + BANNER_LINES).enumerate() {
            all.time = all.time.or_else(|| time::find(text));
            let mut line = Self::default();
            line.read(text);
            // A line that names neither an address nor a length may be about anything.
            if !all.has_address() && (line.has_address() || line.length.is_some() || distance == 0) {
                (all.source, all.destination) = (line.source, line.destination);
                (all.transport, all.length) = (all.transport.or(line.transport), all.length.or(line.length));
            }
        }
        if all.source.socket().is_none() || all.destination.socket().is_none() {
            all.read_fields(lines.skip(1));
        }
        all
    }

    /// Reads a block with one field on each line, from its end, if it names both ends in full.
    fn read_fields<'a>(&mut self, lines: impl Iterator<Item = &'a [u8]>) {
        let is_rule = |text: &&[u8]| !text.iter().any(u8::is_ascii_alphanumeric);
        let is_field = |text: &&[u8]| {
            let name = text.trim_ascii_start().iter().take_while(|&&byte| is_token(byte) || byte == b'"').count();
            name > 0 && matches!(text.trim_ascii_start()[name..].trim_ascii_start(), [b':' | b'=', ..])
        };
        let mut fields: Vec<&[u8]> = lines.skip_while(is_rule).take_while(is_field).collect();
        fields.reverse();
        let mut block = Self::default();
        block.read(&fields.join(&b' '));
        if fields.len() > 1 && block.source.socket().is_some() && block.destination.socket().is_some() {
            (self.source, self.destination) = (block.source, block.destination);
            self.transport = self.transport.or(block.transport);
            self.time = self.time.or_else(|| fields.iter().find_map(|text| time::find(text)));
        }
    }

    fn has_address(&self) -> bool {
        self.source.address.or(self.destination.address).is_some()
    }

    pub fn origin(&self, line: u64) -> Origin {
        let Self { transport, time, .. } = *self;
        let (source, destination) = (self.source.socket(), self.destination.socket());
        Origin { position: Position::Line(line), time, source, destination, transport }
    }

    /// Takes the addresses of Wireshark's line for an IP header, where no port follows them.
    pub fn read_ip_header(&mut self, text: &str) {
        let address = |label| text.split_once(label)?.1.split([',', ' ']).next()?.parse().ok();
        let in_brackets = |label| text.split_once(label)?.1.split_once('(')?.1.split_once(')')?.0.parse().ok();
        self.source = Endpoint { address: address("Src: ").or_else(|| in_brackets("Src: ")), port: None };
        self.destination = Endpoint { address: address("Dst: ").or_else(|| in_brackets("Dst: ")), port: None };
    }

    /// Takes over all that one line names, apart from the time.
    pub fn read(&mut self, text: &[u8]) {
        let words = words(text);
        // Whether the last word of direction was about the source, and how many words ago it stood.
        let mut direction: Option<(bool, usize)> = None;
        for (index, &word) in words.iter().enumerate() {
            let previous = index.checked_sub(1).map_or(&[][..], |previous| words[previous]);
            let next = words.get(index + 1).copied().unwrap_or_default();
            if let Some(is_source) = names_source(word) {
                direction = Some((is_source, index));
            } else if is_any(word, &["UDP", "Datagram"]) || index == 0 && word == b"U" {
                self.transport = Some(Transport::Udp);
            } else if is_any(word, &["TCP", "Transmission"]) || index == 0 && word == b"T" {
                self.transport = Some(Transport::Tcp);
            } else if is_any(next, &["bytes"]) || is_any(previous, &["length", "len", "size", "bytes"]) {
                self.length = decimal(word).or(self.length);
            }
            let near = direction
                .filter(|&(_, at)| index - at <= 3 + usize::from(previous == b"port"))
                .map(|(is_source, _)| is_source);
            let beside_arrow = match (previous, next) {
                (b">", _) | (_, b"<") => Some(false),
                (b"<", _) | (_, b">") => Some(true),
                _ => None,
            };
            let Some(is_source) = beside_arrow.or(near) else { continue };
            let side = if is_source { &mut self.source } else { &mut self.destination };
            if let Some(found) = endpoint(word) {
                (*side, direction) = (found, direction.filter(|_| found.port.is_none()));
            } else if previous.len() >= 4 && is_any(&previous[previous.len() - 4..], &["port"]) {
                side.port = decimal(word).or(side.port);
            }
        }
    }
}

/// The words of a line. An arrow between two words is the word `>` or `<`.
fn words(text: &[u8]) -> Vec<&[u8]> {
    let is_in_word = |byte: &u8| byte.is_ascii_alphanumeric() || b".:[]@%".contains(byte);
    let runs = text.chunk_by(|a, b| is_in_word(a) == is_in_word(b));
    let words = runs.flat_map(|run| match run.trim_ascii() {
        b">" if run.len() > 1 && run[0] == b' ' => [&b">"[..], b""],
        b"->" | b"-->" | b"=>" | b"==>" | b">>" | b"\xE2\x86\x92" => [&b">"[..], b""],
        b"<-" | b"<--" | b"<=" | b"<==" | b"<<" | b"\xE2\x86\x90" => [&b"<"[..], b""],
        _ if !is_in_word(&run[0]) => [&b""[..], b""],
        // Logs write `UDP:192.0.2.1:5060`.
        _ => match run.split_at_checked(4) {
            Some((name, address)) if is_any(name, &["udp:", "tcp:", "tls:", "src:", "dst:"]) => [&name[..3], address],
            _ => [run, b""],
        },
    });
    words.map(trim).filter(|word| !word.is_empty()).collect()
}

/// Drops the punctuation around a word, but not that of an IPv6 address.
fn trim(mut word: &[u8]) -> &[u8] {
    while let [rest @ .., b':' | b'.'] = word {
        word = rest;
    }
    match word {
        [b'[', inner @ .., b']'] => inner,
        [b'[', inner @ ..] if !inner.contains(&b']') => inner,
        [inner @ .., b']'] if !inner.contains(&b'[') => inner,
        [b':', inner @ ..] if !inner.starts_with(b":") => inner,
        _ => word,
    }
}

/// Whether a word of direction is about the source, as `from` and `srcIp` are.
fn names_source(word: &[u8]) -> Option<bool> {
    let starts =
        |starts: &[&str]| starts.iter().any(|it| word.get(..it.len()).is_some_and(|start| is_any(start, &[it])));
    let is_source = is_any(word, &["from"]) || starts(&["src", "source"]);
    (is_source || is_any(word, &["to"]) || starts(&["dst", "dest"])).then_some(is_source)
}

/// An address with a port after a colon or a dot, or an address alone.
fn endpoint(word: &[u8]) -> Option<Endpoint> {
    let word = str::from_utf8(word).ok()?;
    let address = |text: &str| text.trim_matches(['[', ']']).split('%').next()?.parse::<IpAddr>().ok();
    let with_port = word.rsplit_once([':', '.']).and_then(|(host, port)| Some((address(host)?, port.parse().ok()?)));
    // Some tools write an IPv6 address and its port without brackets. A port has four digits or more there.
    match with_port {
        Some((host, port)) if port > 999 || address(word).is_none() => {
            Some(Endpoint { address: Some(host), port: Some(port) })
        }
        _ => Some(Endpoint { address: Some(address(word)?), port: None }),
    }
}
