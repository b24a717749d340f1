//! Every input of the shipped tables.

use std::collections::BTreeSet;

use sip_template::input::Kind;
use sip_template::{Case, Transport, plain};
use sip_template_tests::{lab, played};
use sip_templates_3gpp::{Dialog, Ids, MoInvite, MtEcallInfo, Ok200, TABLES, rfc, table, when};

use super::structure::{Freedom, faults, hostile_texts};

/// Selections under which, between them, every input is written or checked.
const SELECTIONS: [(&str, &str); 13] = [
    ("MoInvite", "A17 A4"),
    ("MoInvite", "A7 A15 A20 A25"),
    ("MoInvite", "A6"),
    ("Ok200", "A1 A6 A13"),
    ("Ok200", "A1 A19"),
    ("Ok200", "A8 A22"),
    ("MoEcallInfo", "A1 A4"),
    ("MtEcallInfo", ""),
    ("McInfo", "MCPTT"),
    ("Request", "Ue"),
    ("Update", "Network"),
    ("Response", "Network WithContact"),
    ("MoInvite", "A2 A4"),
];

const MORE_INPUTS: [(&str, &str); 12] = [
    ("service_route", "<sip:s.example;lr>"),
    ("record_route", "<sip:r.example;lr>"),
    ("emergency_record_route", "<sip:e.example;lr>"),
    ("proxies", "<sip:p.example;lr>"),
    ("psap_host", "psap.example"),
    ("emergency_number", "911"),
    ("sdp", lab::OFFER),
    ("reason", "busy"),
    ("params", "<a>b</a>"),
    ("method", "MESSAGE"),
    ("contact", "sip:moved@ue.example"),
    ("status", "200"),
];

/// These are typed, and bytes in their place are sent as they are on purpose.
const TYPED: [&str; 2] = ["msd", "location"];

fn inputs() -> impl Iterator<Item = (&'static str, &'static str)> {
    lab::INPUTS.into_iter().chain(MORE_INPUTS)
}

/// Shows `observer` each of the selections and of `more`, with all its inputs and within an eCall.
pub fn each_selection(more: &[(&str, &str)], observer: &mut dyn FnMut(Case<'_>)) {
    let (setup, msd) = (lab::setup(), lab::msd());
    let (encoded, ids) = (msd.encode().unwrap(), &mut Ids::seeded(7));
    let invite = when!(MoInvite: A7, A20).setup(&setup).msd(&msd).build_vec(ids).unwrap();
    let ringing = when!(rfc::Response: Network, Reliable).setup(&setup).request(&invite).status(180);
    let mut dialog = Dialog::start(&invite).unwrap();
    dialog.update(&ringing.dialog(dialog.callee()).build_vec(ids).unwrap()).unwrap();
    let ok = when!(Ok200: A1, A6, A13).setup(&setup).request(&invite);
    dialog.update(&ok.dialog(dialog.callee()).build_vec(ids).unwrap()).unwrap();
    let ask = when!(MtEcallInfo).setup(&setup).dialog(dialog.callee()).build_vec(ids).unwrap();
    dialog.update(&ask).unwrap();

    for (name, conditions) in SELECTIONS.iter().chain(more) {
        let table = table(name).unwrap();
        let mut case = table.select(conditions.split_whitespace()).unwrap().dialog(dialog.caller()).request(&invite);
        inputs().filter(|it| table.has_input(it.0)).for_each(|(name, text)| case.set(name, text).unwrap());
        if table.has_input("msd") {
            case.set_bytes("msd", encoded.as_bytes()).unwrap();
        }
        observer(case);
    }
}

#[test]
fn no_input_of_a_shipped_table_changes_the_structure() {
    let (mut tried, mut found) = (BTreeSet::new(), Vec::new());
    each_selection(&[], &mut |case| {
        let (table, name) = (case.table(), case.table().name());
        let rows = case.rows().to_string();
        for (input, kind) in table.inputs().filter(|it| table.uses_input(it.0) && !TYPED.contains(&it.0)) {
            let Some((_, benign)) = inputs().find(|it| it.0 == input) else { continue };
            let texts = hostile_texts(benign, sip_template_tests::rounds(20));
            let has_effect = |text: &str| {
                let mut other = case;
                let build = |case: &sip_template::Case<'_>| case.build_vec(&mut Ids::seeded(1)).ok();
                other.set(input, text).is_ok() && (build(&other) != build(&case) || other.rows().to_string() != rows)
            };
            // Text that its setter does not hold against a grammar is tried in each table.
            let place = (input, matches!(kind, Kind::Text | Kind::HeaderValue | Kind::Bytes).then_some(name));
            if !tried.contains(&place) && ["1", "tcp", "sip:z", "<sip:z>", "z", "00"].into_iter().any(has_effect) {
                found.extend(faults(&case, input, &texts, freedom(kind)));
                tried.insert(place);
            }
        }
    });
    let mut tried: BTreeSet<_> = tried.into_iter().map(|it| it.0).collect();
    played::all(Transport::Udp, &mut |case, _| try_other_inputs(case, &mut tried, &mut found));

    let used = TABLES.iter().chain(plain::TABLES).flat_map(|table| table.inputs().filter(|it| table.uses_input(it.0)));
    let is_text = |(name, kind): &(&str, Kind)| !TYPED.contains(name) && benign_values(*kind).len() > 1;
    let untried: BTreeSet<_> = used.filter(is_text).map(|it| it.0).filter(|name| !tried.contains(name)).collect();
    assert_eq!(untried, BTreeSet::new());
    assert!(found.is_empty(), "{}", found.join("\n"));
}

fn freedom(kind: Kind) -> Freedom {
    match kind {
        Kind::Uri | Kind::Uris => Freedom::Uri,
        Kind::Routes | Kind::HeaderValue | Kind::Markup | Kind::Bytes => Freedom::Syntax,
        _ => Freedom::Text,
    }
}

/// A message is never written as it is, and neither is a key.
fn benign_values(kind: Kind) -> &'static [&'static str] {
    match kind {
        Kind::Message | Kind::Key => &[],
        _ => &["7", "sip:z@y.example", "<sip:z;lr>", "z", "z/y"],
    }
}

/// Tries each input that has not been tried yet, and that changes what this case builds.
fn try_other_inputs(case: &Case<'_>, tried: &mut BTreeSet<&'static str>, found: &mut Vec<String>) {
    let build = |case: &Case<'_>| case.build_vec(&mut Ids::seeded(1)).ok();
    for (input, kind) in case.table().inputs().filter(|it| case.table().uses_input(it.0)) {
        for benign in benign_values(kind) {
            let mut other = *case;
            if !tried.contains(input)
                && other.set(input, benign).is_ok()
                && build(&other)
                    .is_some_and(|built| Some(&built) != build(case).as_ref() && other.check(&built).is_ok())
            {
                found.extend(faults(&other, input, &hostile_texts(benign, 5), freedom(kind)));
                tried.insert(input);
            }
        }
    }
}
