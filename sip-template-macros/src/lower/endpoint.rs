//! `host_port(…)` and `sip_uri(…)`.

use proc_macro2::TokenStream;
use quote::quote;
use sip_template_syntax::compare::DEFAULT_PORT;
use sip_template_syntax::host;

use super::ops::{Op, Style, text};
use super::source::Type;
use super::{Lowerer, Meaning, Write};
use crate::errors::Checked;
use crate::model::inputs::Kind;
use crate::parse::{Value, ValueKind};

/// How a host or a port is checked, and how it is written if the form says so.
type Half = (TokenStream, Option<Vec<Op>>);

impl Lowerer<'_, '_> {
    /// No port stands for the default one, left unwritten.
    pub(super) fn endpoint(&self, scheme: &str, host: &Value, port: Option<&Value>) -> Checked<Meaning> {
        let default = u32::from(DEFAULT_PORT);
        let port =
            port.map_or(Ok((quote!(Is(__p::Source::Number(#default))), Some(Vec::new()))), |port| self.port(port));
        let ((host, host_ops), (port, port_ops)) = (self.host(host)?, port?);
        let write = host_ops
            .zip(port_ops)
            .map_or(Write::Unknown, |(host, port)| Write::Ops([vec![text(scheme)], host, port].concat()));
        Ok(Meaning { write, ..Meaning::checking(quote!(Endpoint(__p::HostRule::#host, __p::PortRule::#port))) })
    }

    fn host(&self, value: &Value) -> Checked<Half> {
        if value.is("any") {
            return Ok((quote!(Any), None));
        }
        let wrapper = ["any", "ip", "ip_or_fqdn"].into_iter().find_map(|word| Some((word, value.inside(word)?)));
        let (word, inner) = wrapper.unwrap_or(("", value));
        let (source, op) = match inner.literal() {
            Some(literal) => {
                let parsed = host::parse(literal.as_bytes()).map_err(|flaw| self.errors.add(inner.spot, flaw.kind))?;
                (quote!(__p::Source::Literal(#literal)), text(parsed.to_string()))
            }
            None => self.typed(inner, Kind::Host, if word == "ip" { Style::IpAddress } else { Style::Trusted })?,
        };
        let rule = match word {
            "any" => quote!(Any),
            "ip" => quote!(Ip(#source)),
            "ip_or_fqdn" => quote!(IpOrFqdn(#source)),
            _ => quote!(Is(#source)),
        };
        Ok((rule, Some(vec![op])))
    }

    fn port(&self, value: &Value) -> Checked<Half> {
        if value.is("any") {
            return Ok((quote!(Any), Some(Vec::new())));
        }
        let wrapper = ["any", "optional"].into_iter().find_map(|word| Some((word, value.inside(word)?)));
        let (word, inner) = wrapper.unwrap_or(("", value));
        let (source, op) = match inner.kind {
            ValueKind::Number(port @ 0..=0xFFFF) => (quote!(__p::Source::Number(#port)), text(port.to_string())),
            ValueKind::Word(..) => self.typed(inner, Kind::U16, Style::Trusted)?,
            _ => return self.errors.fail(
                inner.spot,
                "a port is a number up to 65535 or an input of type u16, by itself or within `any(…)` or `optional(…)`",
            ),
        };
        let written = vec![text(":"), op];
        Ok(match word {
            "" => (quote!(Is(#source)), Some(written)),
            _ => (
                if word == "any" { quote!(Any) } else { quote!(Optional(#source)) },
                Some(vec![Op::FirstOf(vec![written, Vec::new()])]),
            ),
        })
    }

    pub(super) fn typed(&self, value: &Value, wanted: Kind, style: Style) -> Checked<(TokenStream, Op)> {
        match self.source(value)? {
            (source, found) if found == Type::Input(wanted) => {
                Ok((source.tokens.clone(), Op::Put(source, style, self.row)))
            }
            (_, found) => Err(self.wrong_type(value, found, &|kind| kind == wanted)),
        }
    }
}
