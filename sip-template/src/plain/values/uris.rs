//! Rules about URIs.

use sip_template_syntax::element::Elements;
use sip_template_syntax::header::Grammar;
use sip_template_syntax::table::DialogText;
use sip_template_syntax::uri;

use crate::input::Kind;
use crate::value_type::{Arguments, Draft, Fault, Found};
use crate::{BuildError, Message, Scheme, Side, Uri, ValueType};

/// `Registrar(to, from)`: the Request-URI of a REGISTER (RFC 3261 10.2).
///
/// It writes the domain of the first address that is given, and accepts any SIP URI that has no user.
pub struct Registrar;

impl ValueType for Registrar {
    const ARGUMENTS: &'static [Kind] = &[Kind::Uri; 2];
    const EXPECTED: &'static str = "a SIP URI with no user";

    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
        let index = usize::from(arguments.uri(0).is_err());
        let address = arguments.uri(index)?;
        let host = address.host().ok_or_else(|| draft.refuse(index, "an address of record is a SIP URI"))?;
        write!(draft, "{}:{host}", if address.scheme() == Scheme::Sips { "sips" } else { "sip" });
        address.port().inspect(|port| write!(draft, ":{port}"));
        Ok(())
    }

    fn check(found: &Found<'_>, _: &Arguments<'_>) -> Result<(), Fault> {
        found.uri().filter(|uri| uri.is_sip() && uri.user().is_none()).map(drop).ok_or_else(|| found.mismatch())
    }
}

/// `SendersDomain(request)`: writes the domain in the request's From, as a realm. Any value passes.
pub struct SendersDomain;

impl ValueType for SendersDomain {
    const ARGUMENTS: &'static [Kind] = &[Kind::Message];
    const EXPECTED: &'static str = "any realm";

    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
        let host = arguments.message(0)?.from().ok().and_then(|from| from.uri()?.host());
        let host = host.ok_or_else(|| draft.refuse(0, "the request's From names no domain, so give `realm`"))?;
        write!(draft, "{host}");
        Ok(())
    }

    fn check(_: &Found<'_>, _: &Arguments<'_>) -> Result<(), Fault> {
        Ok(())
    }
}

/// `SipsIfAsked(target)`: a Contact that is a SIPS URI if the request asks for a secure dialog (RFC 3261 8.1.1.8,
/// 12.1.1). It only checks, so put it after a form that writes.
///
/// A request asks by its Request-URI or its top Route, and asks the responder by its top Record-Route or its Contact
/// too. `target` is the Request-URI as far as the inputs tell it, so that a build can refuse as well.
pub struct SipsIfAsked;

impl ValueType for SipsIfAsked {
    const ARGUMENTS: &'static [Kind] = &[Kind::Uri];
    const EXPECTED: &'static str = "a SIPS URI where the request asks for a secure dialog";

    fn write(draft: &mut Draft<'_>, _: &Arguments<'_>) -> Result<(), BuildError> {
        Err(draft.refuse(usize::MAX, "`SipsIfAsked(…)` only checks, so put a form that writes before it"))
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        let top = |request: &Message<'_>, header| Some(is_sips(request.values(header).next()?.ok()?.uri()));
        let is_asked = || match arguments.request() {
            Some(request) => top(request, "Record-Route").or_else(|| top(request, "Contact")) == Some(true),
            None if found.checker.is_lone_field() => found.checker.exchange.choices.dialog.is_some_and(is_secure),
            None => is_sips(found.message().request_uri().ok()) || top(found.message(), "Route") == Some(true),
        };
        let fits = is_sips(found.uri()) || !is_sips(arguments.uri(0).ok()) && !is_asked();
        if fits { Ok(()) } else { Err(found.mismatch()) }
    }
}

/// `SipsIfRouted(request_uri, route, remaining_route)`: what [`SipsIfAsked`] checks, for a build that these inputs
/// send to a SIPS URI.
pub struct SipsIfRouted;

impl ValueType for SipsIfRouted {
    const ARGUMENTS: &'static [Kind] = &[Kind::Uri, Kind::Routes, Kind::Routes];
    const EXPECTED: &'static str = "a SIPS URI where the request goes to one";

    fn write(draft: &mut Draft<'_>, _: &Arguments<'_>) -> Result<(), BuildError> {
        Err(draft.refuse(usize::MAX, "`SipsIfRouted(…)` only checks, so put a form that writes before it"))
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        // A whole message says itself where it goes, and a dialog overrides the first two inputs.
        let is_outside_dialog = found.checker.exchange.choices.dialog.is_none();
        let route = arguments.bytes(2).ok().or(arguments.bytes(1).ok().filter(|_| is_outside_dialog));
        let is_asked = is_outside_dialog && is_sips(arguments.uri(0).ok()) || route.is_some_and(starts_with_sips);
        if found.checker.is_lone_field() && is_asked && !is_sips(found.uri()) { Err(found.mismatch()) } else { Ok(()) }
    }
}

/// Whether this party's requests have a SIPS URI as their Request-URI or their top Route.
fn is_secure(side: Side<'_>) -> bool {
    is_sips(side.text_field(DialogText::RequestUri).and_then(|target| uri::parse(target).ok()))
        || side.text_field(DialogText::Route).is_some_and(starts_with_sips)
}

fn starts_with_sips(route: &[u8]) -> bool {
    is_sips(Elements::list(Grammar::Route, route).next().and_then(|top| top.ok()?.uri))
}

fn is_sips(uri: Option<Uri<'_>>) -> bool {
    uri.is_some_and(|uri| uri.scheme() == Scheme::Sips)
}
