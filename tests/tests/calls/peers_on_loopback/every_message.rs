//! Every kind of message that the shipped templates build.

use std::collections::BTreeSet;

use sip_template::input::Content;
use sip_template::{Case, Table};
use sip_template_tests::lab::{self, ANSWER, OFFER};
use sip_templates_3gpp::ecall::{EcallInvite, EcallOk};
use sip_templates_3gpp::rfc::Response;
use sip_templates_3gpp::{Dialog, Ids, MtEcallInfo, Transport, when};

/// An eCall far enough along for any template to follow.
struct Earlier {
    invite: Vec<u8>,
    dialog: Dialog,
}

fn earlier() -> Earlier {
    let (setup, msd, mut ids) = (lab::setup(), lab::msd(), Ids::seeded(1));
    let invite = when!(EcallInvite: A7, A20).setup(&setup).sdp(OFFER).msd(&msd).build_vec(&mut ids).unwrap();
    let mut dialog = Dialog::start(&invite).unwrap();
    let ringing = when!(Response: Network, Reliable).setup(&setup).request(&invite).status(180);
    let ok = when!(EcallOk: A1, A6, A13).setup(&setup).request(&invite).sdp(ANSWER);
    dialog.update(&ringing.dialog(dialog.callee()).build_vec(&mut ids).unwrap()).unwrap();
    dialog.update(&ok.dialog(dialog.callee()).build_vec(&mut ids).unwrap()).unwrap();
    dialog.update(&when!(MtEcallInfo).setup(&setup).dialog(dialog.callee()).build_vec(&mut ids).unwrap()).unwrap();
    Earlier { invite, dialog }
}

/// The legal selections that name up to three conditions, which is enough to reach every body.
fn selections<'a>(table: &'static Table) -> Vec<Case<'a>> {
    let mut sets: Vec<Vec<&str>> = vec![Vec::new()];
    for (condition, _) in table.conditions() {
        let larger = sets.iter().filter(|set| set.len() < 3).map(|set| [set, &[condition][..]].concat());
        sets.extend(larger.collect::<Vec<_>>());
    }
    sets.into_iter().filter_map(|set| table.select(set).ok()).collect()
}

/// With and without an optional SDP. The addresses are IPv4 for UDP and IPv6 for TCP.
pub fn built_by(table: &'static Table, transport: Transport) -> BTreeSet<Vec<u8>> {
    let (Earlier { invite, dialog }, msd, mut location) = (earlier(), lab::msd().encode().unwrap(), Vec::new());
    lab::location().write_to(&mut location).unwrap();
    let over_tcp = [("transport", "tcp"), ("ue_host", "2001:db8::10"), ("pcscf_host", "2001:db8::1")];
    let over_tcp = over_tcp.into_iter().filter(|_| transport == Transport::Tcp);
    let texts = lab::INPUTS
        .into_iter()
        .chain([("status", "183"), ("method", "OPTIONS"), ("params", "<request-type>chat</request-type>")])
        .chain(over_tcp);
    let texts: Vec<_> = texts.filter(|(name, _)| table.has_input(name)).collect();

    let mut messages = BTreeSet::new();
    for case in selections(table) {
        let mut case = case.dialog(dialog.caller()).request(&invite);
        texts.iter().for_each(|(name, text)| case.set(name, text).unwrap());
        // The lab's radio is NR, and this condition names the other one.
        if table.name() == "Ok200" && case.conditions().any(|(id, _)| id == "A21") {
            case.set("access_info", "3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=0010100010019B01").unwrap();
        }
        for (name, bytes) in [("msd", msd.as_bytes()), ("location", &location)] {
            if table.has_input(name) {
                case.set_bytes(name, bytes).unwrap();
            }
        }
        match case.build_vec(&mut Ids::seeded(2)) {
            Err(error) if error.missing_input() == Some("sdp") || error.to_string().contains("needs a part") => {}
            built => drop(messages.insert(built.unwrap_or_else(|error| panic!("{case:?}: {error}")))),
        }
        if table.has_input("sdp") {
            case.set_bytes("sdp", OFFER.as_bytes()).unwrap();
            messages.insert(case.build_vec(&mut Ids::seeded(2)).unwrap_or_else(|error| panic!("{case:?}: {error}")));
        }
    }
    messages
}
