//! What our own agent records passes.

use std::error::Error;
use std::path::Path;
use std::process::Command;

use sip_template::agent::{self, Agent, Network};
use sip_template::plain::{Ack, Bye, Cancel, Challenge, Invite, Prack, ProxyChallenge, Register, Response, Setup};
use sip_template_tests::examples;
use sip_template_tests::lab::{ANSWER, OFFER};
use sip_templates_3gpp::judge::Judge;

use crate::ims_flow::judged;

/// A registration, a call after a challenge, and a call that is cancelled.
fn play(network: &Network, alice: Agent, bob: &Agent) -> Result<(), agent::Error> {
    let alice = alice.proxy(bob.address()).password("secret");
    let keys = Setup::new().password("secret");
    let serve = || {
        let call = bob.expect(Register::new())?;
        call.reply(Challenge::new())?;
        call.expect(Register::new().setup(&keys))?.reply(200).map(drop)
    };
    network.together(|| alice.register("secret"), serve)?;

    let invite = sip_template::when!(Invite: Supports100rel).to(bob).sdp(OFFER);
    let a = alice.send(invite)?;
    let b = bob.expect(Invite::new())?;
    b.reply(ProxyChallenge::new())?;
    a.expect(407)?;
    a.send(invite)?;
    let again = b.expect(Invite::new().setup(&keys))?;
    b.reply(sip_template::when!(Response: Reliable).status(180))?;
    a.expect(180)?;
    a.send(Prack::new())?;
    b.expect(Prack::new().setup(&keys))?.reply(200)?;
    a.expect(200)?;
    b.about(&again).reply(Response::new().status(200).sdp(ANSWER))?;
    a.expect(200)?;
    a.send(Ack::new())?;
    b.expect(Ack::new().setup(&keys))?;
    b.send(Bye::new())?;
    a.expect(Bye::new())?.reply(200)?;
    b.expect(200)?;

    let a = alice.send(Invite::new().to(bob).sdp(OFFER))?;
    let b = bob.expect(Invite::new())?;
    b.reply(180)?;
    a.expect(180)?;
    a.send(Cancel::new())?;
    b.expect(Cancel::new())?.reply(200)?;
    b.about(&b).reply(487)?;
    a.any_order((200, 487)).map(drop)
}

#[test]
fn plain_calls_pass_on_each_transport_and_with_lost_datagrams() -> Result<(), Box<dyn Error>> {
    let networks =
        [("udp", Network::sockets()), ("tcp", Network::sockets()), ("lossy", Network::in_memory(3).loss(0.2))];
    for (name, network) in networks {
        let agent = |uri| if name == "tcp" { network.tcp(uri) } else { network.udp(uri) };
        play(&network, agent("sip:alice@example.test")?, &agent("sip:bob@example.test")?)?;
        let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("recorded_{name}.pcapng"));
        network.save_pcapng(&file)?;
        for judge in [Judge::new(), Judge::new().set("password", "secret")?] {
            let mut lines = judged(&judge, std::fs::read(&file)?);
            lines.retain(|line| line != "- -");
            assert!(lines.len() >= 21 && lines.iter().all(|line| line.starts_with("pass")), "{name}: {lines:#?}");
        }
        let lines = judged(&Judge::new().set("password", "guess")?, std::fs::read(&file)?);
        assert!(lines.contains(&"fail Register Authorization/response".into()), "{name}: {lines:#?}");
        assert!(lines.contains(&"fail Invite Proxy-Authorization/response".into()), "{name}: {lines:#?}");
    }
    Ok(())
}

/// The sample subscription of the `ecall` example.
const KEYS: [(&str, &str); 2] =
    [("aka_k", "000102030405060708090a0b0c0d0e0f"), ("aka_opc", "101112131415161718191a1b1c1d1e1f")];

fn judged_ecall(name: &str, options: &[&str]) -> Vec<String> {
    let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("recorded_ecall_{name}.pcapng"));
    Command::new(examples::path("ecall")).args(options).arg("--pcap").arg(&file).output().unwrap();
    let judge = KEYS.into_iter().fold(Judge::new(), |judge, (name, text)| judge.set(name, text).unwrap());
    let mut lines = judged(&judge, std::fs::read(file).unwrap());
    lines.retain(|line| line != "- -");
    lines
}

#[test]
fn the_ecall_passes_under_the_conditions_that_it_was_built_with() {
    let other = ["--transport", "tcp", "--trigger", "manual", "--update", "refusal"];
    for (name, options, tables) in [
        ("usual", &[][..], ["pass MoInvite A1,A4,A7,A21", "pass MoEcallInfo A2,A3"]),
        ("other", &other, ["pass MoInvite A1,A4,A7,A20", "pass MoEcallInfo A1,A4"]),
    ] {
        let lines = judged_ecall(name, options);
        assert!(lines.len() >= 13 && lines.iter().all(|line| line.starts_with("pass")), "{lines:#?}");
        assert!(tables.iter().all(|table| lines.iter().any(|line| line == table)), "{lines:#?}");
    }
}

#[test]
fn each_fault_in_the_vehicles_invite_is_found() {
    for fault in ["wrong-urn", "cut-msd", "dangling-cid", "unclosed-multipart"] {
        let lines = judged_ecall(fault, &["--fault", fault]);
        assert!(lines[4].starts_with("fail MoInvite A1,A4,A7,A21 "), "{fault}: {lines:#?}");
    }
}

#[test]
fn the_shipped_capture_passes_and_shows_its_crash_data() {
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/../sip-templates-3gpp/examples/ecall.pcapng");
    let run = |keys: &[(&str, &str)]| {
        let keys = keys.iter().map(|(name, text)| format!("--set={name}={text}"));
        let done = Command::new(examples::path("judge")).arg(file).args(keys).output().unwrap();
        (done.status.code(), String::from_utf8(done.stdout).unwrap())
    };
    let (status, output) = run(&KEYS);
    assert_eq!((status, output.matches("WVWZZZ1KZ6W000042").count()), (Some(0), 2), "{output}");
    let (status, output) = run(&[]);
    assert!(status == Some(3) && output.contains("\nUNCHECKED Authorization/response  needs aka_k"), "{output}");
}
