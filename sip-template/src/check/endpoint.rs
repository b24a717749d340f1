//! Hosts and ports.

use sip_template_syntax::compare::DEFAULT_PORT;
use sip_template_syntax::form::Form;
use sip_template_syntax::host::{self, HostPort};
use sip_template_syntax::table::{HostRule, PortRule, Source};
use sip_template_syntax::uri;

use super::context::FieldContext;
use super::{Checker, Detail, Reporter};
use crate::case::describe::Named;
use crate::input::Value;
use crate::{Host, Verdict};

impl<'m> Checker<'_, 'm> {
    /// A Via's sent-by, or a SIP URI.
    pub(super) fn endpoint(
        &self,
        host: &HostRule,
        port: &PortRule,
        found: &'m [u8],
        context: &FieldContext<'_, 'm>,
        reporter: Reporter<'_>,
    ) -> Verdict {
        let parts = match context.form {
            Form::HostPort => host::take_sent_by(found).ok().map(|(parts, _)| parts),
            _ => context.uri(found).filter(|uri| uri.is_sip()).map(|uri| uri::host_port(&uri)),
        };
        let Some(parts) = parts else { return reporter.fail(found, Detail::Row) };
        self.host(host, parts.host, reporter).max(self.port(port, &parts, reporter))
    }

    #[inline]
    fn host(&self, rule: &HostRule, text: &[u8], reporter: Reporter<'_>) -> Verdict {
        let (HostRule::Is(source) | HostRule::Ip(source) | HostRule::IpOrFqdn(source)) = rule else {
            return Verdict::Pass;
        };
        // The same bytes are the same host, so neither side needs to be read.
        if matches!(rule, HostRule::Is(Source::Literal(wanted)) if wanted.as_bytes() == text) {
            return Verdict::Pass;
        }
        let found = host::view(text);
        let wanted = match (self.exchange.resolve(source), rule, found) {
            (_, HostRule::Ip(_), Host::Name(_)) => {
                return reporter.fail(text, Detail::Expected(format_args!("an IP address, not a name")));
            }
            (_, HostRule::IpOrFqdn(_), Host::Name(_)) if !host::is_domain_name(text) => {
                return reporter.fail(text, Detail::Expected(format_args!("an IP address or a domain name")));
            }
            (Ok(Value::Host(wanted)), ..) => Some(wanted),
            (Ok(Value::Bytes(wanted)), ..) => host::parse(wanted).ok(),
            (Ok(_), ..) => None,
            (Err(need), ..) => return reporter.needs(need),
        };
        match (rule, found, wanted) {
            (HostRule::IpOrFqdn(_), Host::Name(_), Some(Host::Ip(_))) => Verdict::Pass,
            _ if Some(found) == wanted => Verdict::Pass,
            _ => reporter.fail(text, Detail::Expected(format_args!("host {}", Named(self.exchange, source)))),
        }
    }

    #[inline]
    fn port(&self, rule: &PortRule, found: &HostPort<'_>, reporter: Reporter<'_>) -> Verdict {
        let source = match rule {
            PortRule::Optional(source) if found.port.is_some() => source,
            PortRule::Is(source) => source,
            PortRule::Any | PortRule::Optional(_) => return Verdict::Pass,
        };
        let expected = Named(self.exchange, source);
        match (self.exchange.resolve(source), found.port) {
            (Ok(Value::Number(wanted)), port) if wanted == port.unwrap_or(DEFAULT_PORT).into() => Verdict::Pass,
            (Ok(_), Some(_)) => reporter.fail(found.digits, Detail::Expected(format_args!("port {expected}"))),
            (Ok(_), None) => reporter.fail(found.digits, Detail::Lacking(format_args!("port {expected}"))),
            (Err(need), _) => reporter.needs(need),
        }
    }
}
