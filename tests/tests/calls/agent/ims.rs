//! IMS registration in one call on either side, and the calls that follow it.

use sip_template_tests::lab::{self, ANSWER, OFFER};
use sip_templates_3gpp::agent::{Error, ErrorKind, Network, Pcscf, Steps, Ue};
use sip_templates_3gpp::aka::SecurityAssociations;
use sip_templates_3gpp::ecall::{EcallInvite, EcallOk};
use sip_templates_3gpp::ims::{ImsBye, ImsChallenge, ImsInvite, ImsRegister, ImsRegistered, ImsSubscribe};
use sip_templates_3gpp::msd::Msd;
use sip_templates_3gpp::rfc::{Ack, Response};
use sip_templates_3gpp::sip_template::Condition;
use sip_templates_3gpp::{MoEcallInfo, MoInvite, MtEcallInfo, Ok200, Setup, Transport, when};

use super::{Outcome, assert_has};

fn subscriber() -> Setup<'static> {
    Setup::new()
        .private_identity("alice@ims.example")
        .aka_k("101112131415161718191a1b1c1d1e1f")
        .aka_opc("404142434445464748494a4b4c4d4e4f")
        .digest_password("open sesame")
        .imei("35209900-176148-0")
        .access_info("3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=0010100010019B01")
        .callee_uri("sip:bob@ims.example")
        .callee_contact_uri("sip:psap@127.0.0.1:9")
}

struct Lab {
    ue: Ue,
    pcscf: Pcscf,
}

impl Lab {
    fn new(network: &Network, transport: Transport, ue: &Setup<'_>, pcscf: &Setup<'_>) -> Result<Self, Error> {
        let bind = |uri| network.bind(uri, transport, ([127, 0, 0, 1], 0));
        let pcscf = Pcscf::new(bind("sip:ims.example")?, pcscf)?;
        Ok(Self { ue: Ue::new(bind("sip:alice@ims.example")?, pcscf.address(), ue)?, pcscf })
    }

    fn usual(network: &Network, transport: Transport) -> Result<Self, Error> {
        Self::new(network, transport, &subscriber(), &subscriber())
    }

    fn register(&self, how: &[Condition<ImsRegister<'static>>]) -> Result<Steps, Error> {
        Ok(self.ue.network().together(|| self.ue.register(how), || self.pcscf.accept_registration(how))?.0)
    }

    fn finish(self) -> Result<(), Error> {
        self.ue.into_agent().finish().and(self.pcscf.into_agent().finish())
    }
}

fn statuses(steps: &Steps) -> Vec<u16> {
    steps.iter().filter_map(|step| step.status()).collect()
}

#[test]
fn a_ue_registers_subscribes_registers_again_and_leaves_under_each_method() -> Outcome {
    for (method, first) in
        [(ImsRegister::Aka, &[401, 200][..]), (ImsRegister::Digest, &[401, 200]), (ImsRegister::Giba, &[200])]
    {
        for (network, transport) in [(Network::sockets(), Transport::Udp), (Network::in_memory(1), Transport::Tcp)] {
            let lab = Lab::usual(&network, transport)?;
            assert_eq!(statuses(&lab.register(&[method, ImsRegister::Mtsi])?), first);
            let (steps, _) = network.together(|| lab.ue.subscribe(), || lab.pcscf.accept_subscription())?;
            assert_has(super::text(steps[2].bytes()), &["NOTIFY ", r#"aor="sip:alice@ims.example""#]);
            assert_eq!(statuses(&lab.register(&[method])?), [200]);
            assert!(lab.ue.registration().unwrap().is_registered());
            lab.register(&[method, ImsRegister::Deregister])?;
            assert!(!lab.pcscf.registration().unwrap().is_registered());
            lab.finish()?;
        }
    }
    Ok(())
}

#[test]
fn a_ue_whose_sequence_number_is_ahead_is_challenged_again() -> Outcome {
    let (ahead, resync) = (subscriber().aka_sqn("00000fff0000"), &[ImsRegister::Resync]);
    for accepting in [resync, &[ImsRegister::Aka]] {
        let network = Network::in_memory(1);
        let lab = Lab::new(&network, Transport::Udp, &ahead, &subscriber())?;
        let (steps, _) = network.together(|| lab.ue.register(resync), || lab.pcscf.accept_registration(accepting))?;
        assert_eq!(statuses(&steps), [401, 401, 200]);
        assert_eq!(statuses(&lab.register(&[ImsRegister::Aka])?), [200]);
        lab.finish()?;
    }

    let network = Network::in_memory(1);
    let lab = Lab::usual(&network, Transport::Udp)?;
    let unasked = network.together(|| lab.ue.register(&[ImsRegister::Aka]), || lab.pcscf.accept_registration(resync));
    assert_has(unasked.unwrap_err(), &["FAIL Authorization/auts"]);
    assert_has(lab.finish().unwrap_err(), &["403 to REGISTER"]);
    Ok(())
}

#[test]
fn a_ue_follows_one_423_before_or_after_the_challenge() -> Outcome {
    let (first, answer) = (when!(ImsRegister: Aka, Unprotected), when!(ImsRegister: Aka, Protected));
    let (too_brief, longer) =
        (when!(Response: Network).status(423).min_expires(1800), Setup::new().register_expiry(1800));
    let brief = subscriber().register_expiry(60);
    for is_late in [false, true] {
        let network = Network::in_memory(1);
        let lab = Lab::new(&network, Transport::Udp, &brief, &brief)?;
        let serve = || {
            let call = lab.pcscf.expect(first)?;
            if !is_late {
                call.reply(too_brief)?;
                call.expect(first.setup(&longer))?;
            }
            call.reply(when!(ImsChallenge: Aka))?;
            if is_late {
                call.expect(answer)?.reply(too_brief)?;
            }
            call.expect(answer.setup(&longer))?.reply(ImsRegistered::new())
        };
        let (steps, _) = network.together(|| lab.ue.register(&[ImsRegister::Aka]), serve)?;
        assert_eq!(statuses(&steps), if is_late { [401, 423, 200] } else { [423, 401, 200] });
        assert_eq!(lab.ue.registration().unwrap().expires(), Some(1800));

        let insist = || {
            let call = lab.pcscf.call();
            (0..2).try_for_each(|_| call.expect(answer.setup(&longer))?.reply(too_brief).map(drop))
        };
        assert_has(network.together(|| lab.ue.register(&[ImsRegister::Aka]), insist).unwrap_err(), &["423"]);
    }
    Ok(())
}

#[test]
fn a_subscription_outside_the_security_association_fails() -> Outcome {
    let lab = Lab::usual(&Network::in_memory(1), Transport::Udp)?;
    lab.register(&[ImsRegister::Aka])?;
    let call = lab.ue.call();
    let subscribe = call.build(when!(ImsSubscribe: Aka))?;
    call.towards(lab.pcscf.address()).send_raw(subscribe)?;
    let error = lab.pcscf.accept_subscription().unwrap_err();
    assert_has(&error, &["FAIL Port"]);
    assert_eq!(error.summary().matches("FAIL").count(), 1, "{error}");
    Ok(())
}

#[test]
fn after_registering_each_message_keeps_to_its_security_association() -> Outcome {
    let ports = subscriber().ue_protected_client_port(5063).ue_protected_port(5064);
    let ports = ports.pcscf_protected_client_port(5065).pcscf_protected_port(5066);
    let lab = Lab::new(&Network::in_memory(1), Transport::Udp, &ports, &ports)?;
    let steps = lab.register(&[ImsRegister::Aka])?;
    assert_eq!(SecurityAssociations::of(&lab.ue.registration().unwrap())?.from_ue_client.destination_port, 5066);

    let invite = when!(MoInvite: ImsSecurity, Initial);
    let outgoing = lab.ue.send(invite.sdp(OFFER))?;
    lab.pcscf.expect(invite)?.reply(when!(Response: Network).status(486))?;
    let busy = outgoing.expect(486)?;
    let incoming = lab.pcscf.send(ImsInvite::new().sdp(OFFER))?;
    let called = lab.ue.expect(ImsInvite::new())?;
    let refusal = called.reply(when!(Response: Ue).status(486))?;
    incoming.expect(486)?;

    let (up, down) = ((5063, 5066), (5064, 5065));
    assert_eq!([&steps[2], &steps[3]].map(|it| (it.local().port(), it.remote().port())), [up, down]);
    assert_eq!(
        [(outgoing.local().port(), outgoing.remote().port()), (busy.local().port(), busy.remote().port())],
        [up, down]
    );
    assert_eq!(
        [(called.local().port(), called.remote().port()), (refusal.local().port(), refusal.remote().port())],
        [down, up]
    );
    Ok(lab.finish()?)
}

#[test]
fn either_side_notices_a_wrong_secret() -> Outcome {
    let (network, wrong) = (Network::in_memory(1), subscriber().aka_k(&[7; 16]).digest_password("guess"));
    let lab = Lab::new(&network, Transport::Udp, &wrong, &subscriber())?;
    assert_has(lab.register(&[ImsRegister::Aka]).unwrap_err(), &["alice: the 401", "FAIL WWW-Authenticate/nonce"]);

    let lab = Lab::new(&network, Transport::Udp, &wrong, &subscriber())?;
    let refused = lab.register(&[ImsRegister::Digest]).unwrap_err();
    assert_has(&refused, &["agent/ims.rs", "FAIL Authorization/response"]);
    assert_eq!(lab.pcscf.registration().unwrap().status(), Some(403));

    assert_eq!(lab.ue.register(&[ImsRegister::Aka, ImsRegister::Giba]).unwrap_err().kind(), ErrorKind::Usage);
    assert_has(lab.ue.subscribe().unwrap_err(), &["needs a registration"]);
    // The 403 is still on its way to the UE, whose script was interrupted.
    assert_has(lab.finish().unwrap_err(), &["403 to REGISTER"]);
    Ok(())
}

fn ecall(network: &Network) -> Result<(), Box<dyn std::error::Error>> {
    let (lab, msd) = (Lab::usual(network, Transport::Udp)?, lab::msd());
    lab.register(&[ImsRegister::Aka, ImsRegister::Emergency])?;

    let invite = when!(EcallInvite: EmergencyImsSecurity, AutomaticEcall);
    let vehicle = lab.ue.send(invite.sdp(OFFER).msd(&msd))?;
    let psap = lab.pcscf.expect(invite)?;
    assert_eq!(Msd::decode(psap.captures().msd.unwrap())?, msd);
    let accepted = when!(EcallOk: SsImsSecurity, Emergency, MsdReceived);
    psap.reply(accepted.sdp(ANSWER))?;
    vehicle.expect(accepted)?;
    vehicle.send(when!(Ack: Ue))?;
    psap.expect(when!(Ack: Ue))?;

    let (vehicle_ok, psap_ok) = (when!(Ok200: UeInDialogNotCancel), when!(Ok200: FromSs));
    psap.send(when!(MtEcallInfo))?;
    vehicle.expect(when!(MtEcallInfo))?.reply(vehicle_ok)?;
    // The update may overtake the 200 before it.
    let update = when!(MoEcallInfo: Automatic, SendsMsd);
    vehicle.send(update.msd(&msd))?;
    psap.expect(vehicle_ok)?;
    psap.expect(update)?.reply(psap_ok)?;
    psap.send(when!(ImsBye: Network))?;
    vehicle.expect(psap_ok)?;
    vehicle.expect(when!(ImsBye: Network))?.reply(vehicle_ok)?;
    psap.expect(vehicle_ok)?;
    network.pause(60 * super::SECOND);
    Ok(lab.finish()?)
}

#[test]
fn registration_and_the_ecall_complete_with_a_fifth_of_the_datagrams_lost() {
    let (mut lost, mut all) = (0, 0);
    for seed in 0..60 {
        let network = Network::in_memory(seed).loss(0.2);
        let network = if seed % 2 == 0 { network } else { network.duplication(0.2).reordering(0.2) };
        ecall(&network).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        let ladder = network.ladder().to_string();
        assert_eq!(ladder.matches("PASS").count(), 13, "seed {seed}:\n{ladder}");
        if seed % 2 == 0 {
            (lost, all) = (lost + ladder.matches("lost").count(), all + ladder.matches(['├', '┤']).count());
        }
    }
    assert!((15..25).contains(&(100 * lost / all)), "{lost} of {all} were lost");
}

#[test]
fn a_seed_decides_all_of_a_registration_too() -> Outcome {
    let run = || {
        let network = Network::in_memory(3).loss(0.2);
        ecall(&network).map(|()| format!("{:#}", network.ladder()))
    };
    assert_eq!(run()?, run()?);
    Ok(())
}
