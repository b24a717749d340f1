//! Choosing the table and the conditions of a UE's message.

use std::vec;
use std::vec::Vec;

use sip_template::trace::Record;
use sip_template::{Message, Registration, SelectionErrorKind, Table};

use super::choice::{Choice, Selection, has_to_tag, is_in_dialog};
use super::security::{Mechanisms, Security};
use super::signs::{self, Call};
use super::{Judge, JudgeError, has_condition, inputs, is_same_name, registering};
use crate::ims::{ImsBye, ImsRegister, ImsRequest, ImsSubscribe, ImsUpdate};
use crate::{MoEcallInfo, MoInvite, Ok200};

/// The conditions that say what a device can do, which no trace shows.
const CAPABILITIES: [&str; 16] = [
    "Mtsi",
    "VideoTag",
    "VideoCall",
    "SrvccAlerting",
    "ReverseSrvccMidCall",
    "ReverseSrvccAlerting",
    "Gruu",
    "EarlyMedia",
    "SrvccPreAlerting",
    "AudioTag",
    "VoiceOverEutran",
    "VoiceOverUtran",
    "SessionTimer",
    "Eutran",
    "Nr",
    "SmsTag",
];

pub(super) fn is_capability(name: &str) -> bool {
    CAPABILITIES.contains(&name)
}

/// The name of one of A.2.1's conditions, or of a capability in another table.
pub(super) fn condition_named(given: &str) -> Result<&'static str, JudgeError> {
    if let Some(name) = CAPABILITIES.into_iter().chain(["Aka"]).find(|name| is_same_name(name, given)) {
        return Ok(name);
    }
    match MoInvite::TABLE.select([given]) {
        Err(error) if error.kind() != SelectionErrorKind::OpenChoice => Err(error.into()),
        _ => {
            let is_given = |(id, name): &(&str, &str)| is_same_name(id, given) || is_same_name(name, given);
            Ok(MoInvite::TABLE.conditions().find(is_given).map_or("", |(_, name)| name))
        }
    }
}

/// Claims must not contradict each other. The choices that they leave open are the trace's to make.
pub(super) fn check_claims(claims: &[&'static str]) -> Result<(), JudgeError> {
    for table in [MoInvite::TABLE, Ok200::TABLE, ImsRegister::TABLE] {
        let is_claimed =
            |name: &&str| has_condition(table, name) && (table.name() == "MoInvite" || is_capability(name));
        match table.select(claims.iter().copied().filter(is_claimed)) {
            Err(error) if error.kind() != SelectionErrorKind::OpenChoice => return Err(error.into()),
            _ => {}
        }
    }
    Ok(())
}

/// There is none for a message that only the plain templates describe.
pub(super) fn choose(
    judge: &Judge,
    record: &Record,
    message: &Message<'_>,
    answer: Option<&Message<'_>>,
) -> Option<Choice> {
    let mechanisms = || Mechanisms::of(judge, record, message);
    let mut choice = match message.method() {
        None => ok(record, message, mechanisms())?,
        Some("REGISTER") => registering::choose(judge, record, message, answer),
        Some("INVITE") => invite(judge, record, message, mechanisms()),
        Some("ACK" | "CANCEL" | "PRACK") => return None,
        Some("SUBSCRIBE") if is_reg_event(message) && (record.dialog().is_some() || !has_to_tag(message)) => {
            under_each(ImsSubscribe::TABLE, mechanisms(), |security| vec![security.name()])
        }
        Some("BYE") => in_dialog(ImsBye::TABLE, mechanisms()),
        Some("UPDATE") => in_dialog(ImsUpdate::TABLE, mechanisms()),
        Some("INFO") => ecall_info(record, message).unwrap_or_else(|| in_dialog(ImsRequest::TABLE, mechanisms())),
        Some(_) if has_to_tag(message) => in_dialog(ImsRequest::TABLE, mechanisms()),
        Some(_) => return None,
    };
    // The registration shows that the UE has got a GRUU. Without one, that GRUU is an input that is missing.
    let may_have_gruu = record.registration().is_none_or(|registration| registration.public_gruu().is_some());
    let uses_gruu = may_have_gruu && signs::has_contact_parameter(message, "gr");
    let claims = judge.claims.iter().copied().filter(|name| is_capability(name)).chain(uses_gruu.then_some("Gruu"));
    let eutran = judge.claims("VoiceOverEutran") && !judge.claims("Nr");
    let claims: Selection =
        claims.chain(eutran.then_some("Eutran")).filter(|it| has_condition(choice.table, it)).collect();
    choice.selections.iter_mut().for_each(|selection| selection.extend(&claims));
    if !has_to_tag(message) {
        inputs::doubt_route(judge, record, message, &mut choice);
    }
    Some(choice)
}

fn under_each(table: &'static Table, mechanisms: Mechanisms, select: impl Fn(Security) -> Selection) -> Choice {
    let mut selections: Vec<Selection> = mechanisms.possible.into_iter().map(select).collect();
    selections.dedup();
    Choice { selections, unknown: mechanisms.unknown, ..Choice::new(table, Vec::new()) }
}

fn in_dialog(table: &'static Table, mechanisms: Mechanisms) -> Choice {
    under_each(
        table,
        mechanisms,
        |security| if security == Security::Aka { vec!["Ue"] } else { vec!["Ue", "Unprotected"] },
    )
}

fn is_reg_event(subscribe: &Message<'_>) -> bool {
    subscribe.values("Event").flatten().any(|event| event.value().eq_ignore_case("reg"))
}

fn invite(judge: &Judge, record: &Record, invite: &Message<'_>, mechanisms: Mechanisms) -> Choice {
    let condition = |security: Security| if security == Security::Aka { "ImsSecurity" } else { security.name() };
    let is_re_invite = is_in_dialog(record, invite) || judge.claims("ReInvite");
    let mut choice = match call(judge, invite) {
        _ if is_re_invite => under_each(MoInvite::TABLE, mechanisms, |security| vec![condition(security), "ReInvite"]),
        Call::Ordinary => under_each(MoInvite::TABLE, mechanisms, |security| vec![condition(security), "Initial"]),
        Call::TestEcall => under_each(MoInvite::TABLE, mechanisms, |security| vec![condition(security), "TestEcall"]),
        call => emergency_call(judge, record, invite, call, mechanisms),
    };
    if record.challenge().is_none() && !judge.sets("digest_nonce") {
        choice.doubt(&["Proxy-Authorization"], "the trace shows no challenge in this call");
    } else if is_re_invite {
        choice.doubt(&["Proxy-Authorization/nonce-count"], "the requests that have used the nonce are not counted");
    }
    choice
}

fn call(judge: &Judge, invite: &Message<'_>) -> Call {
    let claimed =
        [("TestEcall", Call::TestEcall), ("ManualEcall", Call::ManualEcall), ("AutomaticEcall", Call::AutomaticEcall)];
    let is_emergency =
        ["EmergencyUnregistered", "EmergencyImsSecurity", "EmergencyGiba"].iter().any(|it| judge.claims(it));
    match claimed.into_iter().find(|(name, _)| judge.claims(name)).map_or_else(|| Call::of(invite), |(_, call)| call) {
        Call::Ordinary if is_emergency => Call::Emergency,
        call => call,
    }
}

fn emergency_call(judge: &Judge, record: &Record, invite: &Message<'_>, call: Call, mechanisms: Mechanisms) -> Choice {
    const UNREGISTERED: &str = "EmergencyUnregistered";
    let registered = |security| match security {
        Security::Aka => Some("EmergencyImsSecurity"),
        Security::Giba => Some("EmergencyGiba"),
        Security::Digest => None,
    };
    let is_for_emergency = |it: &Registration| {
        it.is_registered() && it.contact().is_some_and(|it| it.uri().is_some_and(|uri| uri.param("sos").is_some()))
    };
    let is_registered = record.registration().is_some_and(is_for_emergency)
        || judge.claims("EmergencyImsSecurity")
        || judge.claims("EmergencyGiba");
    let mut ways: Vec<_> = mechanisms.possible.into_iter().filter_map(registered).collect();
    let mut unknown = mechanisms.unknown;
    if judge.claims(UNREGISTERED) {
        (ways, unknown) = (vec![UNREGISTERED], None);
    } else if !is_registered || ways.is_empty() {
        let is_anonymous =
            invite.from().is_ok_and(|from| from.display_name().is_some_and(|it| it.eq_ignore_case("Anonymous")));
        ways.insert(if is_anonymous { 0 } else { ways.len() }, UNREGISTERED);
        unknown = Some("the trace shows no emergency registration");
    }
    let is_located = judge.claims("Located")
        || invite.header("Geolocation").is_some()
        || signs::has_part(invite, "application/pidf+xml");
    let further = [
        ("Located", is_located),
        ("ManualEcall", call == Call::ManualEcall),
        ("AutomaticEcall", call == Call::AutomaticEcall),
    ];
    let further = || further.into_iter().filter(|(_, holds)| *holds).map(|(name, _)| name);
    let selections = ways.into_iter().map(|way| further().chain([way]).collect()).collect();
    Choice { selections, unknown, ..Choice::new(MoInvite::TABLE, Vec::new()) }
}

/// A.3.1 is for a 200 to any request but REGISTER and SUBSCRIBE.
fn ok(record: &Record, response: &Message<'_>, mechanisms: Mechanisms) -> Option<Choice> {
    let request = record.request().and_then(|request| request.message().ok());
    let method = request.as_ref().and_then(Message::method).or(response.cseq().ok().map(|cseq| cseq.method))?;
    if response.status() != Some(200) || matches!(method, "REGISTER" | "SUBSCRIBE") {
        return None;
    }
    let is_in_dialog = request.as_ref().is_some_and(has_to_tag);
    let conditions = [
        ("FromUe", true),
        ("UeInDialog", is_in_dialog),
        ("UeInDialogNotCancel", is_in_dialog && method != "CANCEL"),
        ("UeToInvite", method == "INVITE"),
        ("ToReInvite", is_in_dialog && method == "INVITE"),
    ];
    let selection: Selection = conditions.into_iter().filter(|(_, holds)| *holds).map(|(name, _)| name).collect();
    if !matches!(method, "INVITE" | "UPDATE") {
        return Some(Choice::new(Ok200::TABLE, selection));
    }
    // The table knows no SIP Digest, under which a UE has the same port as under GIBA.
    let condition = |security| if security == Security::Aka { "UeImsSecurity" } else { "UeGiba" };
    Some(under_each(Ok200::TABLE, mechanisms, |security| [&selection[..], &[condition(security)]].concat()))
}

/// The INFO of an eCall's own package. The dialog tells who has started the eCall.
fn ecall_info(record: &Record, info: &Message<'_>) -> Option<Choice> {
    let package = info.header("Info-Package");
    let has_control = signs::has_part(info, "application/EmergencyCallData.Control+xml");
    let is_ecall = |package: sip_template::Text<'_>| signs::starts_with(package.as_bytes(), "EmergencyCallData");
    if !(package.is_some_and(is_ecall) || has_control || signs::has_msd(info)) {
        return None;
    }
    let called = record.dialog().and_then(|dialog| dialog.remote_uri()).or_else(|| info.to().ok()?.uri())?;
    let trigger = match Call::of_urn(called) {
        Call::ManualEcall => "Manual",
        Call::AutomaticEcall => "Automatic",
        _ => return None,
    };
    let reply = if has_control && !signs::has_msd(info) { "CannotSend" } else { "SendsMsd" };
    Some(Choice::new(MoEcallInfo::TABLE, vec![trigger, reply]))
}
