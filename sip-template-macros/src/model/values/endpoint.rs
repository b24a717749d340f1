//! The value forms `host_port(…)` and `sip_uri(…)`.

use sip_template_syntax::compare::DEFAULT_PORT;
use sip_template_syntax::host;
use sip_template_syntax::table::{Escape, Expect, HostRule, Kind, PortRule, Source};

use super::source::Type;
use super::{Meaning, Resolver, Step, Write, text};
use crate::errors::Checked;
use crate::keep::keep_str;
use crate::parse::{Value, ValueForm, ValueKind};

/// The form around a host or a port, if it is one of `forms`, and what stands within it.
fn unwrap<'v>(value: &'v Value, forms: &[ValueForm]) -> (Option<ValueForm>, &'v Value) {
    forms.iter().find_map(|&form| Some((Some(form), value.inside(form)?))).unwrap_or((None, value))
}

impl Resolver<'_, '_> {
    /// Without `port`, the default port is expected and none is written.
    pub(super) fn endpoint(&self, scheme: &str, host: &Value, port: Option<&Value>) -> Checked<Meaning> {
        let default = (PortRule::Is(Source::Number(DEFAULT_PORT.into())), Vec::new());
        let port = port.map_or(Ok(default), |port| self.port(port));
        let ((host, host_step), (port, port_steps)) = (self.host(host)?, port?);
        let write =
            host_step.map_or(Write::Unknown, |host| Write::Steps([vec![text(scheme), host], port_steps].concat()));
        Ok(Meaning { expect: Expect::Endpoint(host, port), write })
    }

    /// How the host is checked, and how it is written if the form says so.
    fn host(&self, value: &Value) -> Checked<(HostRule, Option<Step>)> {
        if value.is(ValueForm::Any) {
            return Ok((HostRule::Any, None));
        }
        let (form, inner) = unwrap(value, &[ValueForm::Any, ValueForm::Ip, ValueForm::IpOrFqdn]);
        let (source, step) = match inner.literal() {
            Some(literal) => {
                let parsed = host::parse(literal.as_bytes()).map_err(|flaw| self.errors.add(inner.span, flaw.kind))?;
                (Source::Literal(keep_str(literal)), text(parsed.to_string()))
            }
            None if form == Some(ValueForm::Ip) => self.typed(inner, Kind::Host, Escape::IpAddress)?,
            None => self.typed(inner, Kind::Host, Escape::Trusted)?,
        };
        let rule = match form {
            Some(ValueForm::Any) => HostRule::Any,
            Some(ValueForm::Ip) => HostRule::Ip(source),
            Some(_) => HostRule::IpOrFqdn(source),
            None => HostRule::Is(source),
        };
        Ok((rule, Some(step)))
    }

    fn port(&self, value: &Value) -> Checked<(PortRule, Vec<Step>)> {
        if value.is(ValueForm::Any) {
            return Ok((PortRule::Any, Vec::new()));
        }
        let (form, inner) = unwrap(value, &[ValueForm::Any, ValueForm::Optional]);
        let (source, step) = match inner.kind {
            ValueKind::Number(port @ 0..=0xFFFF) => (Source::Number(port), text(port.to_string())),
            ValueKind::Name(_) => self.typed(inner, Kind::U16, Escape::Trusted)?,
            _ => return self.errors.fail(
                inner.span,
                "a port is a number up to 65535 or an input of type u16, by itself or within `any(…)` or `optional(…)`",
            ),
        };
        let written = vec![text(":"), step];
        let rule = match form {
            None => return Ok((PortRule::Is(source), written)),
            Some(ValueForm::Any) => PortRule::Any,
            Some(_) => PortRule::Optional(source),
        };
        Ok((rule, vec![Step::FirstOf(vec![written, Vec::new()])]))
    }

    /// An input that must be of the type `wanted`, and the step that writes it.
    pub(super) fn typed(&self, value: &Value, wanted: Kind, escape: Escape) -> Checked<(Source, Step)> {
        match self.source(value)? {
            (source, found) if found == Type::Input(wanted) => Ok((source, Step::Put(source, escape, self.row))),
            (_, found) => Err(self.wrong_type(value, found, &|kind| kind == wanted)),
        }
    }
}
