//! What a test that goes wrong shows, and what it leaves behind.

use std::net::{TcpListener, UdpSocket};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::Command;

use sip_template::agent::{Agent, ErrorKind, Network};
use sip_template::plain::{Ack, Bye, Cancel, Info, Invite, Options, Response};
use sip_template::{Transport, trace};
use sip_template_tests::lab::OFFER;

use super::{ALICE, BOB, Outcome, Peer, SECOND, assert_has, connect, pair, release, response, text};
use crate::process::Process;

#[test]
fn a_failed_step_shows_its_line_the_report_and_the_ladder() -> Outcome {
    let (_, alice, bob) = pair();
    let a = alice.send(Invite::new().to(&bob))?;
    bob.expect(Invite::new())?.reply(486)?;
    let (error, line) = (a.expect(200).unwrap_err(), line!());
    assert_eq!((error.kind(), error.location().line()), (ErrorKind::Failed, line));
    assert_eq!(error.report().unwrap().findings()[0].row().to_string(), "Status-Line/Status-Code");
    assert_has(error.report().unwrap(), &[&format!("{}:{line}", file!())]);
    assert_has(
        format!("{error:?}"),
        &[
            &format!("at {}:{line}:", file!()),
            "alice: expected 200, and got 486 to INVITE from 127.0.0.1:49153\nFAIL Status-Line/Status-Code",
            "alice 127.0.0.1:49152",
            "INVITE sip:bob@example.test",
            "PASS Invite",
            "FAIL Response",
        ],
    );
    Ok(())
}

#[test]
fn a_time_out_takes_no_time_in_memory_and_names_what_waits() -> Outcome {
    let (network, alice, bob) = pair();
    let (a, b) = connect(&alice, &bob)?;
    b.send(Info::new())?;
    a.send(Info::new())?;
    let start = network.now();
    let (error, line) = (a.expect(200).unwrap_err(), line!());
    assert_eq!(
        (error.kind(), error.location().line(), network.now() - start),
        (ErrorKind::TimedOut, line, 32 * SECOND)
    );
    assert_has(error, &["expected 200, and timed out after 32s", "wait for another step:\n  INFO from", "sent again"]);
    a.expect(Info::new())?;
    b.expect(Info::new())?;
    Ok(())
}

#[test]
fn a_response_that_echoes_wrongly_is_judged_and_not_waited_out() -> Outcome {
    for (right, wrong, row) in
        [("CSeq: 1", "CSeq: 2", "CSeq"), ("Call-ID: ", "Call-ID: x", "Call-ID"), ("4bK", "4bKx", "Via")]
    {
        let (_, alice, bob) = pair();
        let ping = alice.send(Options::new().to(&bob))?;
        let got = bob.expect(Options::new())?;
        got.send_raw(text(&got.build(200)?).replace(right, wrong))?;
        assert_has(ping.expect(200).unwrap_err(), &[&format!("FAIL {row}")]);
    }
    Ok(())
}

#[test]
fn a_message_that_nobody_expected_fails_the_test_at_its_end() -> Outcome {
    for network in [Network::sockets(), Network::in_memory(1)] {
        let (alice, bob) = (network.udp(ALICE)?, network.udp(BOB)?);
        let ping = alice.send(Options::new().to(&bob))?;
        let panic = catch_unwind(AssertUnwindSafe(|| drop(bob))).unwrap_err();
        let words = ["failing.rs", "bob: no step expected these messages:\n  OPTIONS from", "nobody expected it"];
        assert_has(panic.downcast_ref::<String>().unwrap(), &words);
        ping.expect(480)?;
    }

    let (_, alice, bob) = pair();
    let (a, _b) = connect(&alice, &bob)?;
    a.send(Info::new())?;
    let (error, line) = (bob.finish().unwrap_err(), line!());
    assert_eq!((error.kind(), error.location().line()), (ErrorKind::Unexpected, line));
    Ok(())
}

#[test]
fn the_end_of_a_test_hides_no_error_and_a_handled_error_excuses_nothing() {
    let test = |is_handled: bool| -> Outcome {
        let (_, alice, bob) = pair();
        let ping = alice.send(Options::new().to(&bob))?;
        if is_handled {
            drop(ping.expect(200))
        } else {
            drop(ping.expect(200)?)
        }
        Ok(())
    };
    assert_has(test(false).unwrap_err(), &["expected 200, and timed out"]);
    assert_has(catch_unwind(|| drop(test(true))).unwrap_err().downcast_ref::<String>().unwrap(), &["no step expected"]);
}

#[test]
fn bytes_that_are_no_sip_fail_the_next_step_or_the_end() -> Outcome {
    let (_, alice, bob) = pair();
    let call = alice.call().towards(bob.address()).without_retransmission();
    call.send_raw("hello\x1b[2J")?;
    let error = bob.expect(Options::new()).unwrap_err();
    assert_has(&error, &["got no SIP from", "cannot be read"]);
    assert!(!error.to_string().contains('\x1b'));
    call.send_raw("hello again")?;
    assert_eq!(bob.finish().unwrap_err().kind(), ErrorKind::Failed);
    Ok(())
}

#[test]
fn a_test_that_panics_still_hangs_up_and_frees_its_ports() -> Outcome {
    let peer = Peer::new();
    let alice = Agent::udp(ALICE)?.proxy(peer.address());
    let (udp, tcp) = (alice.address(), alice.listen(Transport::Tcp, alice.address()).ok());
    let (answered, ringing) =
        (alice.send(Invite::new().to(BOB).sdp(OFFER))?, alice.send(Invite::new().to("sip:carol@example.test"))?);
    let contact = format!("Contact: <sip:{}>\r\n", peer.address());
    peer.send(udp, response(&text(answered.bytes()), "200 OK", &contact));
    peer.send(udp, response(&text(ringing.bytes()), "180 Ringing", &contact));
    ringing.expect(180)?;
    let test = std::thread::spawn(move || {
        let _alice = alice;
        panic!("the test's own fault");
    });
    assert_has(peer.next("ACK"), &["CSeq: 1 ACK", "tag=peer"]);
    peer.send(udp, response(&peer.next("BYE"), "200 OK", ""));
    peer.send(udp, response(&peer.next("CANCEL sip:carol"), "200 OK", ""));
    peer.send(udp, response(&text(ringing.bytes()), "487 Request Terminated", ""));
    assert_eq!(test.join().unwrap_err().downcast_ref(), Some(&"the test's own fault"));
    UdpSocket::bind(udp)?;
    tcp.map(TcpListener::bind).transpose()?;
    Ok(())
}

#[test]
fn hanging_up_fits_the_state_of_the_call() -> Outcome {
    let (_, alice, bob) = pair();
    let refused = alice.send(Invite::new().to(&bob))?;
    bob.expect(Invite::new())?.hang_up()?;
    refused.expect(480)?;

    let faulty = alice.send(Invite::new().to(&bob))?;
    bob.expect(Invite::new().sdp(OFFER)).unwrap_err();
    let ringing = bob.send(Invite::new().to(&alice))?;
    let called = alice.expect(Invite::new())?;
    called.reply(180)?;
    ringing.expect(180)?;
    let unacknowledged = bob.send(Invite::new().to(&alice).sdp(OFFER))?;
    let answered = alice.expect(Invite::new())?.reply(Response::new().status(200).sdp(OFFER))?;
    unacknowledged.expect(200)?;
    bob.finish()?;

    faulty.expect(400)?;
    called.expect(Cancel::new())?;
    answered.expect(Ack::new())?;
    answered.expect(Bye::new())?;
    Ok(alice.finish()?)
}

#[test]
fn a_test_may_end_with_its_call_up() -> Outcome {
    let (alice, bob) = (Agent::udp(ALICE)?, Agent::udp(BOB)?);
    let network = alice.network().clone();
    connect(&alice, &bob)?;
    bob.finish()?;
    assert_has(alice.expect_nothing(SECOND).unwrap_err(), &["got BYE"]);
    let carol = Agent::udp("sip:carol@example.test")?;
    connect(&alice, &carol)?;
    carol.finish()?;
    alice.finish()?;
    // Nothing goes to a port that has been freed.
    let ladder = network.ladder().to_string();
    assert_eq!((ladder.matches("hanging up").count(), ladder.contains("OK (BYE)")), (2, false), "{ladder}");
    Ok(())
}

#[test]
fn a_closing_agent_waits_a_little_for_the_ack_of_its_refusal() -> Outcome {
    let close = |is_acknowledged: bool| -> Result<_, Box<dyn std::error::Error>> {
        let network = Network::in_memory(1);
        let (alice, bob) = (network.tcp(ALICE)?, network.tcp(BOB)?);
        let alice = if is_acknowledged { alice } else { alice.without_ack() };
        let a = alice.send(Invite::new().to(&bob))?;
        bob.expect(Invite::new())?;
        let start = network.now();
        bob.finish()?;
        let waited = (network.now() - start).as_secs();
        a.expect(480)?;
        Ok((waited, network.ladder().to_string()))
    };
    let (waited, ladder) = close(true)?;
    assert_eq!((waited, ladder.contains("─ ACK"), ladder.contains("no ACK")), (0, true, false), "{ladder}");
    assert_eq!(close(false)?.0, 2);
    Ok(())
}

#[test]
fn refusals_that_go_on_do_not_keep_an_agent_from_closing() -> Outcome {
    let (bob, peer) = (Agent::udp(BOB)?.always(Invite::new(), 486), Peer::new());
    let (to, via) = (bob.address(), format!("UDP {}", peer.address()));
    let invite = |number: u32| {
        let invite = super::request("INVITE", &via, &number.to_string());
        peer.send(to, invite.replace("CSeq", "Contact: <sip:alice>\r\nCSeq"));
    };
    invite(0);
    peer.next("SIP/2.0 486");
    let closing = std::thread::spawn(|| bob.finish().is_ok());
    let mut calls = 0;
    while !closing.is_finished() && calls < 60 {
        calls += 1;
        invite(calls);
        std::thread::sleep(SECOND / 2);
    }
    assert!(calls < 60, "it has not closed in half a minute");
    Ok(())
}

#[test]
fn the_inbox_and_the_recording_say_when_they_are_full() -> Outcome {
    let (network, alice, bob) = pair();
    let (network, alice) = (network.record(100), alice.without_retransmission());
    for number in 0..1025 {
        alice.call().towards(bob.address()).send_raw(response(
            &super::request("INFO", "UDP a", &number.to_string()),
            "200 OK",
            "",
        ))?;
    }
    let full = bob.finish().unwrap_err();
    assert_eq!(full.kind(), ErrorKind::Limit);
    assert_has(full, &["1024 messages wait for a step", "and 984 more", "985 earlier messages are left out"]);

    let file = format!("{}/agent-full.pcapng", env!("CARGO_TARGET_TMPDIR"));
    assert_has(network.save_pcapng(&file).unwrap_err(), &["lacks the first 925 messages"]);
    assert_eq!(network.save_pcapng(format!("{file}/below")).unwrap_err().kind(), ErrorKind::Io);
    Ok(())
}

const CALL: [&str; 5] = ["INVITE", "200", "ACK", "BYE", "200"];

/// A call over each transport and each family of addresses, in one file.
fn save_calls(name: &str) -> Result<String, Box<dyn std::error::Error>> {
    let (network, file) = (Network::in_memory(1), format!("{}/{name}.pcapng", env!("CARGO_TARGET_TMPDIR")));
    for transport in [Transport::Udp, Transport::Tcp] {
        for [from, to] in [["192.0.2.1:5060", "192.0.2.2:5060"], ["[2001:db8::1]:5060", "[2001:db8::2]:5060"]] {
            let bind =
                |uri, address: &str| network.bind(uri, transport, address.parse::<std::net::SocketAddr>().unwrap());
            let (alice, bob) = (bind(ALICE, from)?, bind(BOB, to)?);
            let (a, b) = connect(&alice, &bob)?;
            release(&b, &a)?;
        }
    }
    network.save_pcapng(&file)?;
    Ok(file)
}

#[test]
fn the_saved_exchange_is_a_trace() -> Outcome {
    let mut found = Vec::new();
    for record in trace::Trace::open(save_calls("agent-trace")?)?.messages() {
        let record = record?;
        let message = sip_template::Message::parse(record.as_bytes())?;
        found.push(message.method().map_or_else(|| message.status().unwrap().to_string(), String::from));
    }
    assert_eq!(found, CALL.repeat(4));
    Ok(())
}

#[test]
#[ignore = "needs tshark"]
fn tshark_reads_the_saved_exchange_without_a_complaint() -> Outcome {
    let mut tshark = Command::new("tshark");
    tshark.args(["-n", "-r", &save_calls("agent-tshark")?, "-T", "fields", "-E", "separator=|"]);
    ["ip", "udp", "tcp"].iter().for_each(|it| _ = tshark.args(["-o", &format!("{it}.check_checksum:TRUE")]));
    tshark.args(["-e", "sip.Method", "-e", "sip.Status-Code", "-e", "_ws.expert.message"]);
    let output = Process::start(tshark).end().output;
    let found: Vec<_> = output.lines().filter(|line| line.contains('|')).map(|line| line.replace('|', "")).collect();
    assert_eq!(found, CALL.repeat(4));
    Ok(())
}
