//! Timers and repeats. The expected times are those of RFC 3261 17 and RFC 3262 3.

use sip_template::agent::{Agent, ErrorKind, Network};
use sip_template::plain::{Ack, AckOfFailure, Bye, Invite, Options, Prack, Response};
use sip_template::when;
use sip_template_tests::lab::{ANSWER, OFFER};

use super::{ALICE, BOB, Outcome, Peer, SECOND, assert_has, connect, offsets, pair, release, request, response, text};

const DOUBLING: [u128; 6] = [500, 1500, 3500, 7500, 15_500, 31_500];
const UP_TO_T2: [u128; 10] = [500, 1500, 3500, 7500, 11_500, 15_500, 19_500, 23_500, 27_500, 31_500];

#[test]
fn requests_are_repeated_by_timers_a_and_e_and_their_arrivals_are_timed() -> Outcome {
    let (network, alice, bob) = pair();
    let bob = bob.without_trying();
    let (invite, ping) = (alice.send(Invite::new().to(&bob))?, alice.send(Options::new().to(&bob))?);
    network.pause(100 * SECOND);
    let (got_invite, got_ping) = (bob.expect(Invite::new())?, bob.expect(Options::new())?);
    assert_eq!(offsets(invite.at(), vec![got_invite.at()]), [10]);
    assert_eq!(offsets(got_invite.at(), got_invite.repeats()), DOUBLING);
    assert_eq!(offsets(got_ping.at(), got_ping.repeats()), UP_TO_T2);
    assert_eq!(offsets(ping.at(), ping.repeats()), UP_TO_T2);
    assert_eq!(ping.expect(200).unwrap_err().kind(), ErrorKind::TimedOut);
    Ok(())
}

#[test]
fn a_provisional_response_stops_an_invite_and_slows_another_request() -> Outcome {
    let (network, alice, bob) = pair();
    let (invite, ping) = (alice.send(Invite::new().to(&bob))?, alice.send(Options::new().to(&bob))?);
    let (got_invite, got_ping) = (bob.expect(Invite::new())?, bob.expect(Options::new())?);
    got_ping.reply(100)?;
    network.pause(10 * SECOND);
    assert_eq!(offsets(invite.at(), vec![invite.expect(100)?.at()]), [220]);
    assert_eq!(got_invite.repeats(), []);
    assert_eq!(offsets(ping.at(), ping.repeats()), [500, 4500, 8500]);
    Ok(())
}

#[test]
fn over_tcp_only_what_goes_end_to_end_is_repeated() -> Outcome {
    let network = Network::in_memory(1);
    let (alice, bob) = (network.tcp(ALICE)?.without_ack(), network.tcp(BOB)?);
    let (ping, refused) = (alice.send(Options::new().to(&bob))?, alice.send(Invite::new().to(&bob))?);
    let accepted = alice.send(Invite::new().to(&bob).sdp(OFFER))?;
    bob.expect(Options::new())?;
    let refusal = bob.expect(Invite::new())?.reply(486)?;
    let ok = bob.expect(Invite::new())?.reply(Response::new().status(200).sdp(ANSWER))?;
    network.pause(100 * SECOND);
    assert_eq!((ping.repeats(), refusal.repeats()), (vec![], vec![]));
    assert_eq!(offsets(ok.at(), ok.repeats()), UP_TO_T2);
    refused.expect(486)?;
    accepted.expect(200)?;
    Ok(())
}

#[test]
fn a_withheld_ack_brings_the_response_again_until_it_is_sent() -> Outcome {
    let (network, alice, bob) = pair();
    let a = alice.call().without_ack().send(Invite::new().to(&bob))?;
    let b = bob.expect(Invite::new())?;
    b.reply(486)?;
    let refusal = a.expect(486)?;
    b.expect_nothing(4 * SECOND)?;
    a.send(AckOfFailure::new())?;
    b.expect(AckOfFailure::new())?;
    network.pause(60 * SECOND);
    assert_eq!(offsets(refusal.at(), refusal.repeats()), UP_TO_T2[..3]);

    let a = alice.send(Invite::new().to(&bob).sdp(OFFER))?;
    let b = bob.expect(Invite::new())?;
    b.reply(Response::new().status(200).sdp(ANSWER))?;
    let ok = a.expect(200)?;
    b.expect_nothing(2 * SECOND)?;
    a.send(Ack::new())?;
    b.expect(Ack::new())?;
    network.pause(60 * SECOND);
    assert_eq!(offsets(ok.at(), ok.repeats()), UP_TO_T2[..2]);
    Ok(())
}

#[test]
fn a_reliable_provisional_response_is_repeated_until_its_prack() -> Outcome {
    let (network, alice, bob) = pair();
    let a = alice.send(when!(Invite: Supports100rel).to(&bob))?;
    let b = bob.expect(Invite::new())?;
    b.reply(when!(Response: Reliable).status(183))?;
    let progress = a.expect(183)?;
    network.pause(16 * SECOND);
    a.send(Prack::new())?;
    b.expect(Prack::new())?.reply(200)?;
    a.expect(200)?;
    a.expect_nothing(60 * SECOND)?;
    assert_eq!(offsets(progress.at(), progress.repeats()), DOUBLING[..5]);
    Ok(())
}

#[test]
fn retransmission_can_be_switched_off_and_t1_changed() -> Outcome {
    let (network, alice, bob) = pair();
    let (alice, bob) = (alice.t1(SECOND / 10), bob.without_retransmission());
    let (once, quick) = (alice.call().without_retransmission(), alice.call());
    let (once, quick) = (once.send(Options::new().to(&bob))?, quick.send(Options::new().to(&bob))?);
    let from_bob = bob.send(Options::new().to(&alice))?;
    network.pause(60 * SECOND);
    assert_eq!((once.repeats(), from_bob.repeats()), (vec![], vec![]));
    assert_eq!(offsets(quick.at(), quick.repeats()), [100, 300, 700, 1500, 3100, 6300]);
    bob.call().any_order([Options::new(); 2])?;
    alice.expect(Options::new())?;
    Ok(())
}

#[test]
fn a_repeated_request_gets_the_same_response_while_the_test_does_something_else() -> Outcome {
    let (bob, peer) = (Agent::udp(BOB)?, Peer::new());
    let ping = request("OPTIONS", &format!("UDP {}", peer.address()), "one");
    peer.send(bob.address(), &ping);
    let got = bob.expect(Options::new())?;
    got.reply(200)?;
    let answer = peer.receive();
    peer.send(bob.address(), &ping);
    assert_eq!((peer.receive(), got.repeats().len()), (answer, 1));

    // A new request that reuses the branch must not pass for a repeat.
    peer.send(bob.address(), ping.replace("CSeq: 1", "CSeq: 2"));
    assert_eq!(bob.expect(Options::new())?.captures().cseq, Some(2));
    Ok(())
}

#[test]
fn a_failure_is_acknowledged_each_time_with_the_invites_branch() -> Outcome {
    let peer = Peer::new();
    let alice = Agent::udp(ALICE)?.proxy(peer.address());
    let a = alice.send(Invite::new().to(BOB))?;
    let invite = peer.next("INVITE");
    assert_eq!(peer.next("INVITE"), invite, "the timers run while no step waits");
    let busy = response(&invite, "486 Busy Here", "");
    peer.send(alice.address(), &busy);
    let ack = peer.next("ACK");
    let branch = format!("branch={}", a.captures().branch.unwrap());
    assert_has(&ack, &[&format!("ACK {BOB} SIP/2.0"), &branch, ";tag=peer\r\n", "CSeq: 1 ACK"]);
    peer.send(alice.address(), &busy);
    assert_eq!(peer.next("ACK"), ack);
    a.expect(486)?;
    Ok(alice.finish()?)
}

#[test]
fn a_repeat_with_another_body_fails_the_test() -> Outcome {
    for (old, new, is_lawful) in [("v=0", "v=1", false), ("Content-Length", "Subject: again\r\nContent-Length", true)] {
        let (_, alice, bob) = pair();
        let a = alice.send(Invite::new().to(&bob).sdp(OFFER))?;
        let b = bob.expect(Invite::new())?;
        let ok = b.reply(Response::new().status(200).sdp(ANSWER))?;
        a.expect(200)?;
        a.send(Ack::new())?;
        b.expect(Ack::new())?;
        for (sender, repeated, agent) in [(&*b, ok.bytes(), &alice), (&*a, a.bytes(), &bob)] {
            sender.without_retransmission().send_raw(text(repeated).replace(old, new))?;
            match agent.expect_nothing(SECOND) {
                Ok(()) => assert!(is_lawful),
                Err(error) if is_lawful => return Err(error.into()),
                Err(error) => assert_has(error, &["INVITE from", "has come again with another body"]),
            }
        }
    }
    Ok(())
}

#[test]
fn a_request_that_the_test_sends_twice_is_settled_by_one_response() -> Outcome {
    let (network, alice, bob) = pair();
    let first = alice.send(Invite::new().to(&bob))?;
    first.send_raw(first.bytes())?;
    bob.expect(Invite::new())?.reply(486)?;
    first.expect(486)?;
    network.pause(60 * SECOND);
    assert_eq!(first.repeats(), []);
    alice.finish()?;
    Ok(bob.expect_nothing(SECOND)?)
}

#[test]
fn a_second_final_response_is_no_repeat() -> Outcome {
    let (network, alice, bob) = pair();
    let ping = alice.send(Options::new().to(&bob))?;
    let got = bob.expect(Options::new())?;
    got.reply(200)?;
    got.about(&got).reply(500)?;
    ping.expect(200)?;
    network.pause(SECOND);
    assert_has(alice.finish().unwrap_err(), &["no step expected", "500 to OPTIONS"]);
    Ok(())
}

#[test]
fn calls_survive_loss_duplication_and_reordering_and_a_seed_decides_all() -> Outcome {
    let run = |seed| -> Result<String, sip_template::agent::Error> {
        let network = Network::in_memory(seed).loss(0.1).duplication(0.3).reordering(0.3);
        let (alice, bob) = (network.udp(ALICE)?, network.udp(BOB)?);
        let (a, b) = connect(&alice, &bob)?;
        release(&b, &a)?;
        assert_eq!(a.within(SECOND).expect(Bye::new()).unwrap_err().kind(), ErrorKind::TimedOut);
        alice.finish()?;
        bob.finish()?;
        Ok(format!("{:#}", network.ladder()))
    };
    let ladders: Vec<_> = (0..40).map(run).collect::<Result<_, _>>()?;
    assert_has(ladders.concat(), &["lost", "sent again", "repeated or late"]);
    assert_eq!(run(7)?, ladders[7]);
    assert_ne!(ladders[7], ladders[8]);
    Ok(())
}
