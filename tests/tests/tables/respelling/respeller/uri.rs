//! URIs (RFC 3261 19.1.4, 3966 4, 5031, 2392) and hosts (RFC 5954).

use std::net::Ipv6Addr;

use super::{Respeller, Way};

pub fn host_and_port(text: &str) -> (&str, Option<&str>) {
    let with_port = text.rsplit_once(':').filter(|(_, port)| !port.contains(']'));
    with_port.map_or((text, None), |(host, port)| (host, Some(port)))
}

impl Respeller {
    pub(super) fn uri(&mut self, text: &str) -> String {
        let Some((scheme, rest)) = text.split_once(':') else { return text.into() };
        let rest = match scheme {
            "sip" | "sips" if !rest.contains('?') => self.sip(rest),
            "tel" => self.with_parameters(rest, Self::telephone_number),
            "urn" if rest.starts_with("service:") => self.recase(Way::TokenCase, rest),
            "cid" => {
                let id = rest.replace("%40", "@");
                let id = self.ids.get(&id).cloned().unwrap_or(id);
                id.split('%').map(|piece| self.escape(piece, |_| true)).collect::<Vec<_>>().join("%25")
            }
            _ => rest.into(),
        };
        format!("{}:{rest}", self.recase(Way::TokenCase, scheme))
    }

    fn sip(&mut self, text: &str) -> String {
        let (user, rest) = text.split_at(text.find('@').map_or(0, |at| at + 1));
        let address = |this: &mut Self, address: &str| match host_and_port(address) {
            (host, Some(port)) => format!("{}:{port}", this.host(host)),
            (host, None) => this.host(host),
        };
        self.escape(user, char::is_alphanumeric) + &self.with_parameters(rest, address)
    }

    fn telephone_number(&mut self, number: &str) -> String {
        let digit = |c: char| match c.is_ascii_digit() && self.does(Way::Escapes) {
            true => format!("{c}{}", self.pick(&["-", ".", "()"])),
            false => c.into(),
        };
        number.chars().map(digit).collect()
    }

    fn with_parameters(&mut self, text: &str, first: impl FnOnce(&mut Self, &str) -> String) -> String {
        let mut pieces: Vec<_> = text.split(';').map(String::from).collect();
        pieces[0] = first(self, &pieces[0]);
        for parameter in &mut pieces[1..] {
            if !parameter.contains(['%', '[']) {
                let recased = self.recase(Way::TokenCase, parameter);
                // A tel URI's own parameters have no escapes.
                let may_escape = !parameter.starts_with("phone-context") && !parameter.starts_with("ext");
                *parameter = self.escape(&recased, |c| may_escape && c.is_alphanumeric());
            }
        }
        self.shuffle(Way::ParameterOrder, &mut pieces[1..]);
        pieces.join(";")
    }

    fn escape(&mut self, text: &str, may_escape: impl Fn(char) -> bool) -> String {
        let escape = |c: char| match may_escape(c) && self.does(Way::Escapes) {
            true => self.recase(Way::Escapes, &format!("%{:02x}", c as u8)),
            false => c.into(),
        };
        text.chars().map(escape).collect()
    }

    pub(super) fn host(&mut self, text: &str) -> String {
        let bare = text.trim_matches(['[', ']']);
        let spelt = match bare.parse::<Ipv6Addr>() {
            Ok(address) if self.does(Way::Ipv6) => {
                let groups = address.segments().map(|group| format!("{group:00$x}", self.random.usize(1..=4)));
                let [.., a, b, c, d] = address.octets();
                let spellings = [
                    groups.join(":"),
                    format!("{}:{a}.{b}.{c}.{d}", groups[..6].join(":")),
                    format!("{}::{}", groups[..3].join(":"), groups[5..].join(":")),
                ];
                let spelt = &spellings[self.random.usize(..spellings.len())];
                assert_eq!(spelt.parse(), Ok(address));
                text.replace(bare, spelt)
            }
            _ => text.into(),
        };
        self.recase(Way::TokenCase, &spelt)
    }
}
