//! The templates that need a registration, under each legal selection.

use sip_template::{Case, Table, Template, Transport};
use sip_template_tests::played;
use sip_templates_3gpp::ims::{ImsChallenge, ImsInvite, ImsNotify, ImsRegister, ImsRegistered, ImsSubscribe};
use sip_templates_3gpp::{Dialog, Ids, Registration, Setup, when};

use super::round_trip;

/// Each adds a member to a list, so they are tried all at once and not at all.
const MEMBERS: [&str; 4] = ["Mtsi", "AudioTag", "VideoTag", "SmsTag"];

/// Every legal selection but those with `Reliable`, which only an answer to an INVITE can be.
fn selections(table: &'static Table) -> impl Iterator<Item = (Vec<&'static str>, Case<'static>)> {
    let ids = table.conditions().map(|(id, _)| id).filter(|id| *id != "Reliable");
    let (members, kinds): (Vec<_>, Vec<_>) = ids.partition(|id| MEMBERS.contains(id));
    (0..1 << (kinds.len() + usize::from(!members.is_empty()))).filter_map(move |bits: usize| {
        let chosen = kinds.iter().enumerate().filter(|(at, _)| bits >> at & 1 == 1).map(|(_, id)| id);
        let chosen: Vec<_> = chosen.chain(members.iter().filter(|_| bits >> kinds.len() == 1)).copied().collect();
        let case = table.select(chosen.iter().copied()).ok()?;
        (case.conditions().count() == chosen.len()).then_some((chosen, case))
    })
}

fn built(template: impl Template) -> Vec<u8> {
    template.case().build_vec(&mut Ids::seeded(1)).unwrap()
}

/// A registration under AKA, once it is challenged and once it is complete.
fn register(ue: Setup<'_>, network: Setup<'_>) -> [Registration; 2] {
    let first = built(when!(ImsRegister: Aka, Unprotected).setup(&ue));
    let mut registration = Registration::start(&first).unwrap();
    registration.update(&built(when!(ImsChallenge: Aka).setup(&network).request(&first))).unwrap();
    let challenged = registration.clone();
    let second = when!(ImsRegister: Aka, Protected).setup(&ue.registration(&challenged)).build_vec(&mut Ids::seeded(2));
    let second = second.unwrap();
    registration.update(&second).unwrap();
    registration.update(&built(when!(ImsRegistered: Gruu).setup(&network).request(&second))).unwrap();
    [challenged, registration]
}

#[test]
fn what_an_ims_template_builds_passes_it() {
    let mut counts = [0; 6];
    for (transport, ue_host, pcscf_host) in
        [(Transport::Udp, "192.0.2.10", "192.0.2.1"), (Transport::Tcp, "2001:db8::10", "2001:db8::1")]
    {
        let ue = played::ue(transport).ue_host(ue_host).pcscf_host(pcscf_host).aka_sqn("000000000400");
        let network = played::network(transport).pcscf_host(pcscf_host);
        let [challenged, registered] = register(ue, network);
        let mut by_digest = Registration::start(challenged.request()).unwrap();
        let challenge = when!(ImsChallenge: Digest).setup(&network).request(challenged.request());
        by_digest.update(&built(challenge)).unwrap();

        let [answering, digesting, ue] = [&challenged, &by_digest, &registered].map(|it| ue.registration(it));
        let [without_ipsec, network] = [&by_digest, &registered].map(|it| network.registration(it));
        let leaving = built(when!(ImsRegister: Aka, Protected, Deregister).setup(&ue));
        let subscription = Dialog::start(&built(when!(ImsSubscribe: Aka).setup(&ue))).unwrap();

        let tables = [ImsRegister::TABLE, ImsChallenge::TABLE, ImsRegistered::TABLE];
        let tables = tables.into_iter().chain([ImsSubscribe::TABLE, ImsNotify::TABLE, ImsInvite::TABLE]);
        for (table, count) in tables.zip(&mut counts) {
            for (chosen, case) in selections(table) {
                let case = match table.name() {
                    "ImsRegister" if chosen.contains(&"Digest") => digesting.give_to(case),
                    "ImsRegister" => answering.give_to(case),
                    "ImsChallenge" => network.give_to(case).request(challenged.request()),
                    "ImsRegistered" if chosen.contains(&"Deregister") => network.give_to(case).request(&leaving),
                    "ImsRegistered" => network.give_to(case).request(registered.request()),
                    "ImsSubscribe" => ue.give_to(case),
                    "ImsNotify" => network.give_to(case).dialog(subscription.callee()),
                    _ if chosen.contains(&"Unprotected") => without_ipsec.give_to(case),
                    _ => network.give_to(case),
                };
                round_trip(&case, 3).unwrap_or_else(|fault| panic!("{table:?} {chosen:?} over {transport}: {fault}"));
                *count += 1;
            }
        }
    }
    assert_eq!(counts, [288, 16, 24, 12, 16, 8]);
}
