//! What a table builds passes that table, under any legal conditions, release, transport and family of addresses.

mod condition;
mod ims;

use std::collections::BTreeSet;

use fastrand::Rng;
use sip_template::{Case, Party, Row, Table};
use sip_template_tests::lab;
use sip_template_tests::printed::{over_ipv6, printed, wire};
use sip_templates_3gpp::{Dialog, Ids, Message, Release, TABLES};

/// McInfo's round trip stands in `mission_critical.rs`. Those that need a registration have theirs in `ims.rs`.
const TESTED_ELSEWHERE: &str = "McInfo ImsRegister ImsChallenge ImsRegistered ImsSubscribe ImsNotify ImsInvite";
/// The conditions that a derived table's own relations rule out.
const RULED_OUT: [(&str, &str); 2] = [("EcallInvite", "A5"), ("EcallOk", "A2 A4 A5 A8 A11 A20 A23")];
const DRAWS_PER_CONDITION: usize = 40;
const LEAST_DRAWS: usize = 160;

const LOCATION: &str = "<presence xmlns='urn:ietf:params:xml:ns:pidf'><geopriv xmlns='urn:ietf:params:xml:ns:pidf:\
                        geopriv10'><location-info><place/></location-info><usage-rules/></geopriv></presence>";

/// An eCall up to the PSAP's request for data, over one family of addresses.
struct Call {
    inputs: Vec<(&'static str, String)>,
    dialog: Dialog,
    invite: Vec<u8>,
    /// The INVITE as a proxy hands it on.
    routed_invite: Vec<u8>,
    bye: Vec<u8>,
    re_invite: Vec<u8>,
}

impl Call {
    fn new(family: fn(&str) -> String) -> Self {
        let wire = |text: &str| wire(&family(text));
        let (invite, ok) = (printed!("ecall"), printed!("ecall_ok"));
        let routed_invite = wire(&invite.replace("\nRoute:", "\nRecord-Route:"));
        let mut dialog = Dialog::start(&routed_invite).unwrap();
        for later in [ok.replace("200 OK\n", "183 Wait\nRSeq: 5\n"), ok, printed!("ask_info")] {
            dialog.update(&wire(&later)).unwrap();
        }
        let re_invite = wire(&printed!("re_invite"));
        let inputs = lab::INPUTS.iter().map(|(name, text)| (*name, family(text))).collect();
        Self { inputs, dialog, invite: wire(&invite), routed_invite, bye: wire(&printed!("bye")), re_invite }
    }
}

/// A case, and the conditions and facts that hold in it.
struct Draw<'a> {
    case: Case<'a>,
    release: Release,
    truths: Vec<String>,
}

impl<'a> Draw<'a> {
    fn new(
        table: &'static Table,
        release: Release,
        transport: &'a str,
        call: &'a Call,
        msd: &'a [u8],
        random: &mut Rng,
    ) -> Self {
        let case = legal_selection(table, random).release(release);
        let mut draw = Self { case, release, truths: completed(&case) };
        call.inputs.iter().for_each(|(name, text)| draw.case.set(name, text).unwrap());
        draw.case.set("transport", transport).unwrap();
        draw.truths.push(transport.into());
        if table.uses_input("access_info") && draw.has("A21") {
            draw.case.set("access_info", "3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=0010100010019B01").unwrap();
        }

        let is_callers = ["MoEcallInfo", "Prack", "Ack", "AckOfFailure"].contains(&table.name());
        let sender = if is_callers || random.bool() { Party::Caller } else { Party::Callee };
        let is_about_an_invite = ["A19", "A20", "Reliable"].iter().any(|condition| draw.has(condition));
        let may_be_bye = ["Ok200", "Response"].contains(&table.name()) && !is_about_an_invite;
        let requests = [&call.invite, &call.routed_invite, &call.bye, &call.re_invite];
        let request =
            requests[random.usize(..2 + usize::from(may_be_bye) * (1 + usize::from(table.name() == "Response")))];
        draw.truths.extend((*request == call.re_invite).then(|| "given:request.To.tag".into()));
        draw.case = draw.case.dialog(call.dialog.side(sender)).request(request);
        draw.truths.push("given:dialog.local_tag".into());
        draw.truths.extend(request.starts_with(b"INVITE").then(|| "request:INVITE".into()));

        let status = [("Trying", "100"), ("Reliable", "183"), ("WithContact", "200")];
        let status = status.into_iter().find(|(condition, _)| draw.has(condition)).map_or("486", |(_, status)| status);
        draw.truths.extend([format!("status={status}"), "given:dialog".into(), "given:transport".into()]);
        let needs_sdp = ["MoInvite", "EcallInvite", "EcallOk"].contains(&table.name());
        let has_other_part = draw.has("A8") || release >= Release::REL_14 && (draw.has("A20") || draw.has("A21"));
        let may_omit_sdp = !needs_sdp || table.name() == "MoInvite" && has_other_part;
        for (name, text, is_given) in [
            ("status", status, true),
            ("method", "MESSAGE", true),
            ("location", LOCATION, true),
            ("sdp", lab::OFFER, !may_omit_sdp || random.bool()),
            ("proxies", "<sip:near.example;lr>, <sip:far.example;lr>", random.bool()),
            ("contact", "sip:moved@ue.example", random.bool()),
            ("reason", "not today", random.bool()),
        ] {
            if is_given && table.uses_input(name) {
                draw.case.set(name, text).unwrap();
                draw.truths.push(format!("given:{name}"));
            }
        }
        draw.truths.extend(draw.has("given:sdp").then(|| "body:\"application/sdp\"".into()));
        if table.uses_input("msd") {
            draw.case.set_bytes("msd", msd).unwrap();
        }
        draw
    }

    fn has(&self, truth: &str) -> bool {
        self.truths.iter().any(|it| it == truth)
    }

    /// The rows whose condition and release hold, and whose header's do.
    fn applying(&self, table: &'static Table) -> impl Iterator<Item = usize> {
        let holds = |row: &Row| {
            row.release().is_none_or(|since| since <= self.release)
                && row.condition().is_none_or(|cell| condition::holds(cell, &self.truths))
        };
        let headers: Vec<_> = table.rows().filter(|row| row.parameter().is_none()).filter(holds).collect();
        let applies = move |row: &Row| holds(row) && headers.iter().any(|header| header.header() == row.header());
        table.rows().enumerate().filter(move |(_, row)| applies(row)).map(|(number, _)| number)
    }
}

fn is_plain(table: &'static Table, row: &Row) -> bool {
    let has_it =
        |base: &&'static Table| base.rows().any(|it| it.source() == row.source() && it.condition() == row.condition());
    !table.source().starts_with("TS ") && sip_template::plain::TABLES.iter().any(has_it)
}

fn legal_selection<'a>(table: &'static Table, random: &mut Rng) -> Case<'a> {
    let attempt = |_| {
        let density = random.f32() / 2.0;
        table.select(table.conditions().map(|(id, _)| id).filter(|_| random.f32() < density)).ok()
    };
    (0..10_000).find_map(attempt).expect("a legal selection")
}

/// The conditions that were selected or forced, which only `Debug` tells.
fn completed(case: &Case<'_>) -> Vec<String> {
    let shown = format!("{case:?}");
    let list = shown.split(['[', ']']).nth(1).unwrap();
    list.split_terminator(", ").map(String::from).collect()
}

/// Builds the message and holds it against everything. Returns whether rsipstack was asked.
fn round_trip(case: &Case<'_>, seed: u64) -> Result<bool, String> {
    let built = case.build_vec(&mut Ids::seeded(seed)).map_err(|error| format!("it is not built: {error}"))?;
    let fault = |what: String| format!("{what}\n{}", String::from_utf8_lossy(&built));
    case.check(&built).map_err(|report| fault(format!("it does not pass: {report}")))?;
    let message = Message::parse(&built).map_err(|error| fault(error.to_string()))?;
    message.validate().map_err(|error| fault(format!("it is not valid: {error}")))?;
    if case.length().ok() != Some(built.len()) {
        return Err(fault(format!("it has {} bytes, and not {:?}", built.len(), case.length())));
    }

    if message.request_uri().is_ok_and(|uri| rsipstack::sip::Uri::try_from(uri.as_str()).is_err()) {
        return Ok(false);
    }
    let read =
        rsipstack::sip::SipMessage::try_from(&built[..]).map_err(|error| fault(format!("rsipstack: {error}")))?;
    let (headers, body) = match &read {
        rsipstack::sip::SipMessage::Request(request) => (&request.headers, &request.body),
        rsipstack::sip::SipMessage::Response(response) => (&response.headers, &response.body),
    };
    if headers.iter().count() != message.headers().count() || body != message.body() {
        return Err(fault(format!("rsipstack reads other headers or another body: {read:?}")));
    }
    Ok(true)
}

#[test]
fn what_a_table_builds_passes_it() {
    let calls = [Call::new(str::to_string), Call::new(over_ipv6)];
    let msd = lab::msd().encode().unwrap();
    let mut faults = Vec::new();
    for table in TABLES.iter().filter(|table| !TESTED_ELSEWHERE.split(' ').any(|name| name == table.name())) {
        let mut settings = Vec::new();
        for release in (table.since().number()..=Release::NEWEST.number()).filter_map(Release::new) {
            settings.extend(calls.iter().flat_map(|call| ["udp", "tcp"].map(|transport| (release, transport, call))));
        }
        let draws = LEAST_DRAWS.max(settings.len()).max(DRAWS_PER_CONDITION * table.conditions().count());
        let mut random = Rng::with_seed(1);
        let (mut truths, mut rows, mut read_by_peer) = (BTreeSet::new(), BTreeSet::new(), 0);
        let mut first_fault = None;
        for &(release, transport, call) in settings.iter().cycle().take(draws) {
            let draw = Draw::new(table, release, transport, call, msd.as_bytes(), &mut random);
            match round_trip(&draw.case, random.u64(..)) {
                Ok(is_read) => read_by_peer += usize::from(is_read),
                Err(fault) => first_fault = first_fault.or(Some(format!("{:?} in {release}: {fault}", draw.truths))),
            }
            rows.extend(draw.applying(table));
            truths.extend(draw.truths);
        }

        let mut missed: Vec<_> = table.conditions().map(|(id, _)| id.to_string()).collect();
        let ruled_out = RULED_OUT.iter().find(|(name, _)| *name == table.name()).map_or("", |(_, ids)| ids);
        missed.retain(|id| !truths.contains(id) && !ruled_out.split(' ').any(|it| it == id));
        // The cases of the plain templates reach the rows that are inherited from them.
        let is_missed = |(at, row): &(usize, Row)| !rows.contains(at) && !is_plain(table, row);
        missed.extend(table.rows().enumerate().filter(is_missed).map(|(_, row)| format!("{row:?}")));
        println!("{table:?}: {draws} messages, {read_by_peer} of them read by rsipstack");
        faults.extend(first_fault.map(|fault| format!("{table:?} under {fault}")));
        faults.extend((!missed.is_empty()).then(|| format!("{table:?} never reached {missed:?}")));
        faults.extend((read_by_peer == 0).then(|| format!("rsipstack read no message of {table:?}")));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
