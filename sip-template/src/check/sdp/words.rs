//! What an SDP row expects, with its payload type and its inputs filled in.

use core::fmt::{self, Display, Formatter};

use sip_template_syntax::text;

use super::pattern_of;
use crate::Host;
use crate::case::describe::{Described, Named, Origin};
use crate::case::exchange::Exchange;
use crate::input::Value;
use sip_template_syntax::table::{Expect, LineToken};

pub(super) struct ExpectedLine<'a> {
    pub exchange: &'a Exchange<'a>,
    pub expect: &'static Expect,
    /// The format, which is empty if the message has none for the row's payload type.
    pub format: &'a [u8],
}

impl ExpectedLine<'_> {
    fn token(&self, f: &mut Formatter<'_>, token: &LineToken) -> fmt::Result {
        match token {
            LineToken::Text(text) => f.write_str(text),
            LineToken::Payload if self.format.is_empty() => f.write_str("<a format of the m= line>"),
            LineToken::Payload => text::verbatim(self.format).fmt(f),
            LineToken::Hole(hole) => match &hole.expect {
                // A captured number is held to be one, which its other terms have said already.
                Expect::All([inner, Expect::Range(0, u32::MAX)]) if !matches!(inner, Expect::Any) => {
                    write!(f, "<{}>", Described(self.exchange, inner))
                }
                expect => write!(f, "<{}>", Described(self.exchange, expect)),
            },
            LineToken::Address(source) => match self.exchange.resolve(source) {
                Ok(Value::Host(Host::Ip(address))) => {
                    write!(f, "IP{} {address}{}", if address.is_ipv4() { 4 } else { 6 }, Origin(self.exchange, source))
                }
                _ => write!(f, "<IP4 or IP6> {}", Named(self.exchange, source)),
            },
        }
    }
}

impl Display for ExpectedLine<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Some(pattern) = pattern_of(self.expect) else { return Described(self.exchange, self.expect).fmt(f) };
        f.write_str(match self.expect {
            Expect::Not(_) => "no line ",
            Expect::Optional(_) => "if present, ",
            _ => "",
        })?;
        pattern.head.iter().try_for_each(|token| self.token(f, token))?;
        pattern.items.iter().enumerate().try_for_each(|(count, item)| {
            f.write_str(if count == 0 || pattern.text.starts_with("m=") { " " } else { ";" })?;
            item.iter().try_for_each(|token| self.token(f, token))
        })
    }
}
