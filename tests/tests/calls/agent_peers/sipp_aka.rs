//! SIPp as a UE that computes AKA by itself.

use std::process::Command;

use sip_templates_3gpp::agent::{Agent, ErrorKind, Pcscf};
use sip_templates_3gpp::aka::Milenage;
use sip_templates_3gpp::ims::{ImsChallenge, ImsRegister};
use sip_templates_3gpp::{Setup, when};

use super::{directory, free_address, oracle};
use crate::agent::{Outcome, SECOND, assert_has};
use crate::process::Process;

/// Those in the scenario. SIPp reads keys as text, so they are letters.
const K: &[u8; 16] = b"TheSubscriberKey";
const OP: &[u8; 16] = b"TheOperatorsCode";
const OTHER_K: &[u8; 16] = b"AnotherKeyAtHand";

fn network_with(key: &[u8; 16], agent: Agent) -> Result<Pcscf, Box<dyn std::error::Error>> {
    let subscriber = Milenage::from_op(key, OP);
    let setup = Setup::new()
        .private_identity("alice@ims.example")
        .imei("35209900-176148-0")
        .aka_k(key)
        .aka_opc(subscriber.opc());
    // SIPp cuts a RES at its first zero byte, and this RAND gives none.
    Ok(Pcscf::new(agent, &setup.aka_rand(b"NotRandomThisDay"))?)
}

fn sipp(pcscf: &Pcscf) -> Process {
    let mut command = Command::new("sipp");
    command
        .args([&pcscf.address().to_string(), "-sf", &oracle("sipp_aka.xml"), "-auth_uri", "ims.example"])
        .args(["-p", &free_address().port().to_string(), "-i", "127.0.0.1", "-bind_local"])
        .args(["-ci", "127.0.0.1", "-mi", "127.0.0.1", "-m", "1", "-nostdin", "-timeout", "30s", "-timeout_error"])
        .args(["-default_behaviors", "all,-bye"])
        .current_dir(directory("sipp"));
    Process::start(command)
}

#[test]
#[ignore = "needs sipp (Debian's sip-tester)"]
fn sipp_aka_answers_our_challenge() -> Outcome {
    let pcscf = network_with(K, Agent::udp("sip:ims.example")?)?;
    let sipp = sipp(&pcscf);
    let steps = pcscf.accept_registration(&[ImsRegister::Aka])?;
    assert_eq!(Vec::from_iter(steps.iter().map(|step| step.status())), [None, Some(401), None, Some(200)]);
    assert_eq!(steps[2].local(), pcscf.protected_address());
    sipp.end().is(0, &[]);
    Ok(())
}

#[test]
#[ignore = "needs sipp (Debian's sip-tester)"]
fn sipp_aka_is_refused_with_a_wrong_key() -> Outcome {
    // SIPp answers only a challenge that was made with its own key, so the network borrows that key for the 401.
    let pcscf = network_with(OTHER_K, Agent::udp("sip:ims.example")?)?;
    let (sipp, subscriber) = (sipp(&pcscf), Milenage::from_op(K, OP));
    let call = pcscf.expect(when!(ImsRegister: Aka, Unprotected))?;
    call.reply(when!(ImsChallenge: Aka).setup(&Setup::new().aka_k(K).aka_opc(subscriber.opc())))?;
    let refusal = call.expect(when!(ImsRegister: Aka, Protected)).unwrap_err();
    assert_eq!(refusal.report().unwrap().findings().len(), 1, "{refusal}");
    assert_has(refusal.summary(), &["FAIL Authorization/response"]);
    call.reply(403)?;
    sipp.end().is(1, &["403 Forbidden"]);
    assert!(!pcscf.registration().unwrap().is_registered());
    Ok(())
}

#[test]
#[ignore = "needs sipp (Debian's sip-tester)"]
fn sipp_aka_refuses_a_challenge_made_with_another_key() -> Outcome {
    let pcscf = network_with(OTHER_K, Agent::udp("sip:ims.example")?)?;
    let sipp = sipp(&pcscf);
    let call = pcscf.expect(when!(ImsRegister: Aka, Unprotected))?;
    call.reply(when!(ImsChallenge: Aka))?;
    assert_has(sipp.end().output, &["MAC != e"]);
    assert_eq!(call.within(SECOND / 10).peek().unwrap_err().kind(), ErrorKind::TimedOut);
    Ok(())
}
