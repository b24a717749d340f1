//! The inputs that a trace gives a template.

use sip_template::trace::Record;
use sip_template::{
    Case, HeaderValue, Host, Message, Registration, SelectionError, SetupError, SetupErrorKind, Text, Transport, plain,
};

use super::choice::Choice;
use super::{Judge, signs};
use crate::Setup;

/// Runs `then` with the choice's table under one of its selections, and with all that is known.
pub(super) fn with_case<R>(
    judge: &Judge,
    record: &Record,
    choice: &Choice,
    selection: &[&str],
    then: impl FnOnce(&Case<'_>) -> R,
) -> Result<R, SelectionError> {
    let table = choice.table;
    let ims_setup;
    let mut case = table.select(selection.iter().copied())?.release(judge.release);
    if choice.is_from_ue && table.has_input("ue_host") {
        ims_setup = ims(record, record.registration().filter(|_| choice.has_registration));
        case = ims_setup.give_to(case);
    }
    let transport = record.transport().map(Transport::token);
    let challenge = (judge.sets("password") || repeats_transaction(record) == Some(true))
        .then(|| answered_challenge(record))
        .flatten();
    // Each of these is valid, so a table can refuse it only for having no such input.
    for (name, message) in record.original().map(|original| ("original", original)).into_iter().chain(challenge) {
        let _ = case.set_bytes(name, message.as_bytes());
    }
    let given = judge.inputs.iter().map(|(name, text)| (name.as_str(), text.as_str()));
    for (name, text) in transport.map(|token| ("transport", token)).into_iter().chain(given) {
        let _ = case.set(name, text);
    }
    if let Some(request) = record.request() {
        case = case.request(request.as_bytes());
    }
    if let Some(side) = record.dialog() {
        case = case.dialog(side);
    }
    Ok(then(&if judge.is_strict { case.strict() } else { case }))
}

/// The challenge that a request must answer or claims to, with the name of its input in the plain templates.
fn answered_challenge(record: &Record) -> Option<(&'static str, &Record)> {
    let (request, challenge) = (record.message().ok()?, record.challenge()?);
    let (response, cseq) = (challenge.message().ok()?, request.cseq().ok()?);
    let (name, header) = match response.status() {
        Some(407) => ("proxy_challenge", "Proxy-Authorization"),
        _ => ("challenge", "Authorization"),
    };
    let is_retry =
        response.cseq().is_ok_and(|it| it.method == cseq.method && cseq.number.checked_sub(1) == Some(it.number));
    (is_retry || request.header(header).is_some()).then_some((name, challenge))
}

/// Whether a request answers its challenge with the challenged request's CSeq or branch. That takes no password to tell.
fn repeats_transaction(record: &Record) -> Option<bool> {
    fn nonce<'a>(message: &Message<'a>, headers: [&str; 2]) -> Option<Text<'a>> {
        headers.into_iter().find_map(|header| message.values(header).next()?.ok()?.param("nonce"))
    }
    let (challenge, request) = (record.challenge()?.message().ok()?, record.message().ok()?);
    let is_answer = nonce(&request, ["Authorization", "Proxy-Authorization"])?
        == nonce(&challenge, ["WWW-Authenticate", "Proxy-Authenticate"])?;
    let (new, old) = (request.cseq().ok()?, challenge.cseq().ok()?);
    let is_repeated = new.number <= old.number || signs::branch(&request) == signs::branch(&challenge);
    Some(is_answer && new.method == old.method && is_repeated)
}

/// Whether one of the two shared sets takes this input.
pub(super) fn check(name: &str, text: &str) -> Result<(), SetupError> {
    match Setup::new().set(name, text) {
        Err(error) if error.kind() == SetupErrorKind::UnknownInput => plain::Setup::new().set(name, text),
        result => result,
    }
}

/// What the registration has settled, and what is the UE's own to choose.
fn ims<'a>(record: &'a Record, registration: Option<&'a Registration>) -> Setup<'a> {
    let mut setup = Setup::new();
    let Ok(message) = record.message() else { return setup };
    match (message.method(), message.request_uri()) {
        // No trace shows what was dialled. So the Request-URI names the callee, and To is held to it.
        (Some("INVITE"), Ok(uri)) => setup = setup.callee_uri(uri).ecall_test_uri(uri).digest_uri(uri.as_str()),
        (Some("REGISTER"), _) if registration.is_none() => setup = first_register(record, &message),
        _ => {}
    }
    let challenge = record.challenge().and_then(|challenge| challenge.message().ok());
    if let Some(challenge) = challenge.and_then(|challenge| challenge.values("Proxy-Authenticate").next()?.ok()) {
        setup = with(setup, parameter(challenge, "nonce"), Setup::digest_nonce);
        setup = with(setup, parameter(challenge, "realm"), Setup::digest_realm);
    }
    let Some(registration) = registration else { return setup };
    if let Some(pcscf) = record.registrar().filter(|_| registered_route(registration).is_none()) {
        setup = setup.pcscf_host(pcscf.ip());
        setup = with(setup, registration.unprotected_contact().map(|_| pcscf.port()), Setup::pcscf_unprotected_port);
    }
    setup.registration(registration)
}

/// A UE tells its identities in its first REGISTER. They are then held to their form and to each other.
fn first_register<'a>(record: &Record, register: &Message<'a>) -> Setup<'a> {
    let contact = signs::contact(register);
    let hosts = [
        contact.and_then(|contact| contact.uri()?.host()),
        register.vias().next().and_then(|via| Some(via.ok()?.host())),
    ];
    // Behind a NAT a UE names another address than the one that it sends from.
    let source = record.source().map(|source| Host::Ip(source.ip()));
    let host = if source.is_some() { source.filter(|_| hosts.contains(&source)) } else { hosts[1] };
    let domain = register.request_uri().ok().and_then(|uri| match uri.host()? {
        Host::Name(name) => Some(name),
        Host::Ip(_) => None,
    });
    let user = register.values("Authorization").flatten().find_map(|it| parameter(it, "username"));
    let instance = contact.and_then(|contact| parameter(contact, "+sip.instance"));
    let imei = instance.and_then(crate::setup::settled::imei);
    let setup = with(with(Setup::new(), host, Setup::ue_host), domain, Setup::home_domain);
    with(with(setup, user, Setup::private_identity), imei, Setup::imei)
}

/// Route holds the P-CSCF and the Service-Route, whose default is that of 3GPP's test network.
pub(super) fn doubt_route(judge: &Judge, record: &Record, request: &Message<'_>, choice: &mut Choice) {
    if judge.sets("pcscf_host") || judge.sets("service_route") {
        return;
    }
    let is_name = |host: Option<Host<'_>>| matches!(host, Some(Host::Name(_)));
    let top = request.values("Route").next().and_then(|route| route.ok()?.uri()?.host());
    match record.registration().filter(|it| it.is_registered() || it.service_route().is_some()) {
        None => choice.doubt(&["Route/route-param"], "the trace does not show the Service-Route"),
        Some(registration) if top.is_some() && is_name(top) != is_name(registered_route(registration)) => {
            choice.doubt(&["Route/route-param"], "the trace does not show which name the P-CSCF has at which address");
        }
        Some(_) => {}
    }
}

fn registered_route(registration: &Registration) -> Option<Host<'_>> {
    Message::parse(registration.request()).ok()?.values("Route").next()?.ok()?.uri()?.host()
}

fn parameter<'a>(value: HeaderValue<'a>, name: &str) -> Option<&'a str> {
    value.param(name).and_then(|text| text.as_str().filter(|plain| text == *plain))
}

fn with<'a, T>(setup: Setup<'a>, value: Option<T>, set: impl FnOnce(Setup<'a>, T) -> Setup<'a>) -> Setup<'a> {
    match value {
        Some(value) => set(setup, value),
        None => setup,
    }
}
