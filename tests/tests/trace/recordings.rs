//! What our own agent records passes.

use std::error::Error;
use std::path::Path;

use sip_template::agent::{self, Agent, Network};
use sip_template::plain::{Ack, Bye, Cancel, Challenge, Invite, Prack, ProxyChallenge, Register, Response, Setup};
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
