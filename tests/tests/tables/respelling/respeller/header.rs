//! Header lines and their values (RFC 3261 7.3 and 25).

use super::{Respeller, Way, split};
use crate::sample::{COMPACT_NAMES, long_name};

#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Message,
    /// MIME has no compact names, and no space before the colon.
    Part,
}

const ORDERED: &str = "Via Route Record-Route Security-Verify";
const UNORDERED: &str = "Accept Accept-Contact Call-Info Geolocation P-Access-Network-Info P-Asserted-Identity \
                         P-Early-Media P-Preferred-Identity P-Preferred-Service Proxy-Require Recv-Info Require Supported";
const ADDRESSES: &str = "From To Contact Route Record-Route P-Asserted-Identity P-Preferred-Identity";
const TOKENS: &str = "Accept Content-Disposition Content-Type Geolocation-Routing P-Access-Network-Info P-Early-Media \
                      P-Preferred-Service Proxy-Require Require Security-Verify Supported";
const NUMBERS: &str = "Content-Length CSeq Max-Forwards RAck RSeq";
/// The parameters whose grammar has no quoted form.
const NEVER_QUOTED: &str = "branch expires q received rport tag";

fn is_among(names: &str, name: &str) -> bool {
    names.split(' ').any(|known| known == name)
}

fn is_token(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || "-.!%*_+`'~".contains(c))
}

fn unquoted(text: &str) -> Option<&str> {
    text.strip_prefix('"')?.strip_suffix('"')
}

/// Each header's long name with its lines' values.
pub fn read(headers: &str) -> Vec<(String, Vec<String>)> {
    let mut all: Vec<(String, Vec<String>)> = Vec::new();
    for line in headers.replace("\n ", " ").lines() {
        let (name, value) = line.split_once(':').unwrap();
        match all.iter_mut().find(|(known, _)| known == long_name(name)) {
            Some((_, values)) => values.push(value.trim().into()),
            None => all.push((long_name(name).into(), vec![value.trim().into()])),
        }
    }
    all
}

impl Respeller {
    pub(super) fn headers(&mut self, headers: &str, place: Place) -> String {
        let mut lines = Vec::new();
        for (name, values) in read(headers) {
            let values = self.lines(&name, &values);
            lines.push(values.iter().rev().map(|value| self.line(&name, value, place)).collect::<Vec<_>>());
        }
        // The lines of one header keep their order, wherever they come to stand.
        let mut turns: Vec<_> = lines.iter().enumerate().flat_map(|(at, lines)| vec![at; lines.len()]).collect();
        self.shuffle(Way::HeaderOrder, &mut turns);
        turns.iter().map(|&at| lines[at].pop().unwrap()).collect()
    }

    fn line(&mut self, name: &str, value: &str, place: Place) -> String {
        let is_sip = place == Place::Message;
        let compact = COMPACT_NAMES.iter().find(|(_, long)| *long == name && is_sip && self.does(Way::CompactNames));
        let name = self.recase(Way::NameCase, compact.map_or(name, |(compact, _)| compact));
        let before = if is_sip && self.does(Way::WhiteSpace) { self.pick(&[" ", "\t "]) } else { "" };
        format!("{name}{before}:{}{value}\n", if value.is_empty() { "" } else { self.gap() })
    }

    fn lines(&mut self, name: &str, lines: &[String]) -> Vec<String> {
        let split_lines: Option<Vec<_>> = lines.iter().map(|line| split(line, ',')).collect();
        // What is malformed on purpose stays as it is.
        let Some(mut groups) = split_lines.filter(|_| lines.iter().all(|line| !line.is_empty())) else {
            return lines.into();
        };
        if name == "Proxy-Authorization" {
            return lines.iter().map(|line| self.credentials(line)).collect();
        }
        if (is_among(ORDERED, name) || is_among(UNORDERED, name)) && self.does(Way::Lists) {
            let mut values = groups.concat();
            if is_among(UNORDERED, name) {
                self.random.shuffle(&mut values);
            }
            groups = values.chunk_by(|_, _| self.random.bool()).map(Vec::from).collect();
        }
        let line = |group: &Vec<&str>| {
            let values: Vec<_> = group.iter().map(|value| self.value(name, value)).collect();
            self.join(&values, ',')
        };
        groups.iter().map(line).collect()
    }

    fn value(&mut self, name: &str, value: &str) -> String {
        let pieces = split(value, ';').unwrap();
        let main = match name {
            "Via" => self.hop(pieces[0]),
            "Call-Info" | "Geolocation" => format!("<{}>", self.uri(&pieces[0][1..pieces[0].len() - 1])),
            "Content-ID" => self.ids.iter().fold(value.into(), |id: String, (old, new)| id.replace(old, new)),
            // A star is no address, and a route without its brackets is a fault that must stay one.
            "Contact" if pieces[0] == "*" => "*".into(),
            "Route" | "Record-Route" if !pieces[0].contains('<') => pieces[0].into(),
            _ if is_among(ADDRESSES, name) => self.address(pieces[0]),
            _ if is_among(NUMBERS, name) => self.numbers(pieces[0]),
            _ if is_among(TOKENS, name) => self.slashed(pieces[0]),
            _ => pieces[0].into(),
        };
        let mut pieces: Vec<_> = [main].into_iter().chain(pieces[1..].iter().map(|it| self.parameter(it))).collect();
        self.shuffle(Way::ParameterOrder, &mut pieces[1..]);
        self.join(&pieces, ';')
    }

    fn slashed(&mut self, text: &str) -> String {
        let tokens: Vec<_> = text.split('/').map(|token| self.recase(Way::TokenCase, token)).collect();
        self.join(&tokens, '/')
    }

    fn numbers(&mut self, text: &str) -> String {
        let mut spelt = String::new();
        for word in text.split(' ') {
            let is_number = word == "{length}" || word.bytes().all(|byte| byte.is_ascii_digit());
            spelt += if spelt.is_empty() { "" } else { self.space() };
            spelt += if is_number && self.does(Way::Numbers) { "00" } else { "" };
            spelt += word;
        }
        spelt
    }

    fn hop(&mut self, text: &str) -> String {
        let (protocol, sent_by) = text.split_once(' ').unwrap();
        let (host, port) = super::uri::host_and_port(sent_by);
        let port = port.map_or(String::new(), |port| self.separator(':') + port);
        format!("{}{}{}{port}", self.slashed(protocol), self.space(), self.host(host))
    }

    fn address(&mut self, text: &str) -> String {
        let Some((name, uri)) = text.strip_suffix('>').and_then(|text| text.rsplit_once('<')) else {
            return if self.does(Way::Quotes) { format!("<{}>", self.uri(text)) } else { self.uri(text) };
        };
        let name = match (name.trim(), unquoted(name.trim())) {
            (_, Some(bare)) if is_token(bare) && self.does(Way::Quotes) => format!("{bare}{}", self.space()),
            (name, None) if is_token(name) && self.does(Way::Quotes) => format!("\"{name}\"{}", self.gap()),
            ("", _) => String::new(),
            (name, _) => format!("{name}{}", self.space()),
        };
        format!("{name}<{}>", self.uri(uri))
    }

    fn parameter(&mut self, text: &str) -> String {
        let Some((name, value)) = text.split_once('=') else { return self.recase(Way::NameCase, text) };
        let (name, mut value) = (name.trim(), value.trim().to_string());
        if let ("boundary", Some((_, new))) = (name, &self.boundary) {
            value = if is_token(new) { new.clone() } else { format!("\"{new}\"") };
        }
        let value = match (name, unquoted(&value)) {
            (_, None) if !is_among(NEVER_QUOTED, name) && self.does(Way::Quotes) => format!("\"{value}\""),
            ("boundary", _) | (_, Some(_)) => value,
            ("received", _) => self.host(&value),
            // The magic cookie has one spelling.
            ("branch", _) => value
                .split_once('.')
                .map_or(value.clone(), |(cookie, rest)| format!("{cookie}.{}", self.recase(Way::TokenCase, rest))),
            _ => self.recase(Way::TokenCase, &value),
        };
        format!("{}{}{value}", self.recase(Way::NameCase, name), self.separator('='))
    }

    /// The values go into the digest as they are, so they keep their case.
    fn credentials(&mut self, text: &str) -> String {
        let (scheme, parameters) = text.split_once(' ').unwrap();
        let parameter = |text: &str| {
            let (name, value) = text.split_once('=').unwrap();
            let value = match unquoted(value) {
                None if is_among("algorithm qop", name) && self.does(Way::Quotes) => format!("\"{value}\""),
                None if name == "algorithm" => self.recase(Way::TokenCase, value),
                _ => value.into(),
            };
            format!("{}{}{value}", self.recase(Way::NameCase, name), self.separator('='))
        };
        let mut parameters: Vec<_> = split(parameters, ',').unwrap().into_iter().map(parameter).collect();
        self.shuffle(Way::ParameterOrder, &mut parameters);
        format!("{}{}{}", self.recase(Way::TokenCase, scheme), self.space(), self.join(&parameters, ','))
    }
}
