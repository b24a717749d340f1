//! What a script can say.

use sip_template::agent::{Agent, Error, ErrorKind, Network};
use sip_template::plain::{
    Ack, AckOfFailure, Bye, Cancel, Challenge, Info, InstantMessage, Invite, Notify, Options, Prack, ProxyChallenge,
    ReInvite, Register, Response, Setup, Subscribe,
};
use sip_template::{Transport, sip_template, when};
use sip_template_tests::lab::OFFER;

use super::{ALICE, BOB, Outcome, SECOND, assert_has, connect, pair, release, text};

#[test]
fn the_same_call_runs_on_sockets_and_in_memory_over_each_transport_and_family() -> Outcome {
    for network in [Network::sockets, || Network::in_memory(1)] {
        for transport in [Transport::Udp, Transport::Tcp] {
            for address in ["127.0.0.1:0", "[::1]:0"] {
                let (network, address) = (network(), address.parse::<std::net::SocketAddr>()?);
                let (alice, bob) = (network.bind(ALICE, transport, address)?, network.bind(BOB, transport, address)?);
                let (a, b) = connect(&alice, &bob)?;
                let info = b.send(Info::new())?;
                assert_has(text(info.bytes()), &[&format!("Via: SIP/2.0/{transport} {};", bob.address())]);
                assert_eq!(a.expect(Info::new())?.transport(), transport);
                a.reply(200)?;
                b.expect(200)?;
                release(&a, &b)?;
                assert_eq!(network.ladder().to_string().matches("PASS").count(), 7);
                alice.finish()?;
                bob.finish()?;
            }
        }
    }
    Ok(())
}

sip_template! {
    inputs Site { site: Text }

    template Ping uses Site {
        inputs { transport: Transport, host: Host, port: u16, from: Uri, to: Uri, floor: u32 }

        | Request-Line    | |                           | | |
        |  .Method        | | "PING"                    | | |
        |  .Request-URI   | | any(to)                   | | |
        | Via             | |                           | | |
        |  .sent-protocol | | "SIP/2.0/{transport}"     | | |
        |  .sent-by       | | build_only(host_port(host, port)) | | |
        |  .via-branch    | | starts_with("z9hG4bK")    | | |
        | Max-Forwards    | | 70                        | | |
        | From            | |                           | | |
        |  .addr-spec     | | any(from) => caller       | | |
        |  .tag           | | any                       | | |
        | To              | | any(to)                   | | |
        | Call-ID         | | any                       | | |
        | CSeq            | |                           | | |
        |  .value         | | any(1)                    | | |
        |  .method        | | "PING"                    | | |
        | Organization    | | site                      | | |
        | Expires         | | any(floor) => floor       | | |
    }
}

#[test]
fn a_template_of_the_users_own_gets_its_inputs_by_name_and_gives_typed_captures() -> Outcome {
    let (_, alice, bob) = pair();
    let alice = alice.setup(&Site::new().site(&String::from("Munich")));
    let sent = alice.send(Ping::new().to(&bob).floor(3))?;
    assert_has(text(sent.bytes()), &[&format!("UDP {};", alice.address()), "Organization: Munich"]);
    assert_eq!(sent.captures().floor, Some(3));

    let unchecked = bob.expect(Ping::new()).unwrap_err();
    assert_eq!(unchecked.kind(), ErrorKind::Inconclusive);
    assert_has(unchecked, &["UNCHECKED Organization", "needs site"]);

    // What the template has been given wins, and the step outlives it.
    let bob = bob.setup(&Site::new().site("Munich"));
    alice.send(Ping::new().to(&bob).floor(4).from("sip:carol@example.test").setup(&Site::new().site("Oslo")))?;
    let got = bob.expect(Ping::new().setup(&Site::new().site(&String::from("Oslo"))))?;
    assert_eq!((got.captures().floor, got.captures().caller.unwrap().as_str()), (Some(4), "sip:carol@example.test"));
    Ok(())
}

#[test]
fn several_dialogs_keep_apart() -> Outcome {
    let (_, alice, bob) = pair();
    let calls: Vec<_> = (0..3).map(|_| connect(&alice, &bob)).collect::<Result<_, _>>()?;
    let byes: Vec<_> = calls.iter().map(|(a, _)| a.send(Bye::new())).collect::<Result<_, _>>()?;
    for ((a, b), bye) in calls.iter().zip(&byes).rev() {
        assert_eq!(b.expect(Bye::new())?.bytes(), bye.bytes());
        b.reply(200)?;
        a.expect(200)?;
    }
    Ok(())
}

#[test]
fn each_fork_has_its_own_dialog() -> Outcome {
    let (_, alice, bob) = pair();
    let a = alice.send(Invite::new().to(&bob).sdp(OFFER))?;
    let b = bob.expect(Invite::new())?;
    let (desk, mobile) = (b.new_fork().reply(180)?, b.new_fork().reply(180)?);
    assert_ne!(desk.captures().to_tag, mobile.captures().to_tag);
    let (to_desk, to_mobile) = (a.fork(&a.expect(180)?), a.fork(&a.expect(180)?));
    mobile.reply(Response::new().status(200).sdp(OFFER))?;
    desk.reply(Response::new().status(200).sdp(OFFER))?;
    for (caller, callee) in [(&to_desk, &desk), (&to_mobile, &mobile)] {
        assert_eq!(caller.expect(200)?.captures().to_tag, callee.captures().to_tag);
        caller.send(Ack::new())?;
        callee.expect(Ack::new())?;
    }
    release(&to_desk, &desk)?;
    release(&mobile, &to_mobile)?;
    Ok(bob.expect_nothing(60 * SECOND)?)
}

#[test]
fn an_optional_step_takes_its_message_or_leaves_the_next() -> Outcome {
    let (network, alice, bob) = pair();
    let a = alice.send(Invite::new().to(&bob))?;
    let b = bob.expect(Invite::new())?;
    b.reply(100)?;
    b.reply(183)?;
    b.reply(486)?;
    assert!(a.optional(180)?.is_none());
    assert_eq!(a.optional(183)?.unwrap().status(), Some(183));
    assert!(a.optional(183)?.is_none());
    assert_eq!(a.one_of([200, 486])?.status(), Some(486));
    assert!(network.now() < SECOND);
    assert!(b.within(SECOND).optional(Bye::new())?.is_none());
    b.expect(AckOfFailure::new())?;

    // A message of the right kind is never passed over because it is faulty.
    alice.send(Options::new().to(&bob))?;
    let faulty = bob.call().optional(Options::new().to("sip:carol@example.test")).unwrap_err();
    assert_has(faulty, &["FAIL To/addr-spec"]);
    Ok(())
}

#[test]
fn one_of_several_tells_which() -> Outcome {
    let (_, alice, bob) = pair();
    let (a, b) = connect(&alice, &bob)?;
    a.send(Info::new())?;
    b.expect(Info::new())?;
    b.send(Bye::new())?;
    let (ok, bye) = a.one_of((200, Bye::new()))?;
    assert_eq!((ok.is_none(), bye.unwrap().captures().cseq), (true, Some(1)));
    b.reply(481)?;
    assert_has(a.one_of((200, 202)).unwrap_err(), &["expected 200 or 202, and got 481 to INFO"]);
    assert_eq!(a.one_of([0; 0]).unwrap_err().kind(), ErrorKind::Usage);
    Ok(())
}

#[test]
fn steps_may_come_in_any_order() -> Outcome {
    for is_invite_first in [false, true] {
        let (_, alice, bob) = pair();
        let a = alice.send(Invite::new().to(&bob))?;
        let b = bob.expect(Invite::new())?;
        b.reply(180)?;
        a.expect(180)?;
        a.send(Cancel::new())?;
        b.expect(Cancel::new())?;
        if is_invite_first {
            b.about(&b).reply(487)?;
            b.reply(200)?;
        } else {
            b.reply(200)?;
            b.reply(487)?;
        }
        let [terminated, cancelled] = a.any_order([487, 200])?;
        assert_eq!(cancelled.message()?.cseq()?.method, "CANCEL");
        assert_eq!(terminated.message()?.cseq()?.method, "INVITE");
    }

    let (_, alice, bob) = pair();
    let (ping, text) = (alice.send(Options::new().to(&bob))?, alice.send(InstantMessage::new().to(&bob).body("Hi"))?);
    let (got_text, got_ping) = bob.call().any_order((InstantMessage::new(), Options::new()))?;
    got_ping.reply(200)?;
    got_text.reply(202)?;
    ping.expect(200)?;
    text.expect(202)?;
    Ok(())
}

#[test]
fn the_order_of_requests_is_checked_and_a_response_waits_for_its_turn() -> Outcome {
    let (_, alice, bob) = pair();
    let a = alice.send(when!(Invite: Supports100rel).to(&bob).sdp(OFFER))?;
    let b = bob.expect(Invite::new())?;
    b.reply(when!(Response: Reliable).status(183))?;
    a.expect(183)?;
    a.send(Prack::new())?;
    b.expect(Prack::new())?;
    b.about(&b).reply(Response::new().status(200).sdp(OFFER))?;
    b.reply(200)?;
    assert_eq!(a.expect(200)?.message()?.cseq()?.method, "PRACK");
    assert_eq!(a.expect(200)?.message()?.cseq()?.method, "INVITE");

    a.send(Info::new())?;
    a.send(Ack::new())?;
    a.send(ReInvite::new())?;
    b.expect(Ack::new())?;
    assert_has(b.expect(ReInvite::new()).unwrap_err(), &["expected ReInvite, and got INFO"]);
    b.expect(ReInvite::new())?;
    Ok(())
}

#[test]
fn standing_answers_need_no_step_and_leave_a_subscription_its_notify() -> Outcome {
    let (_, alice, bob) = pair();
    let bob = bob.always(Options::new(), 200).always(Notify::new(), 200);
    alice.send(Options::new().to(&bob))?.expect(200)?;
    alice.send(Notify::new().to(&bob).event("message-summary"))?.expect(200)?;
    let (a, b) = connect(&alice, &bob)?;
    a.send(Options::new())?.expect(200)?;
    release(&a, &b)?;

    let b = bob.send(Subscribe::new().to(&alice).event("presence").expires(60))?;
    let a = alice.expect(Subscribe::new())?;
    a.reply(200)?;
    a.send(Notify::new().event("presence"))?;
    b.expect(Notify::new().event("presence"))?.reply(200)?;
    b.expect(200)?;
    a.expect(200)?;
    Ok(bob.finish()?)
}

#[test]
fn a_request_that_fails_its_standing_check_fails_the_test() -> Outcome {
    let (_, alice, bob) = pair();
    let bob = bob.always(Options::new().to("sip:carol@example.test"), 200);
    alice.send(Options::new().to(&bob))?.expect(200)?;
    assert_has(bob.finish().unwrap_err(), &["for the standing answer at", "steps.rs", "FAIL To/addr-spec"]);
    Ok(())
}

#[test]
fn silence_is_a_step() -> Outcome {
    let (network, alice, bob) = pair();
    let ((a, b), (_, other)) = (connect(&alice, &bob)?, connect(&alice, &bob)?);
    let start = network.now();
    a.send(Info::new())?;
    other.expect_nothing(3600 * SECOND)?;
    assert_eq!(network.now() - start, 3600 * SECOND);
    let broken = b.expect_nothing(SECOND).unwrap_err();
    assert_eq!(broken.kind(), ErrorKind::Unexpected);
    assert_has(broken, &["expected nothing for 1s, and got INFO"]);

    alice.send(Options::new().to(&bob))?;
    assert_has(bob.expect_nothing(SECOND).unwrap_err(), &["got OPTIONS"]);
    Ok(())
}

#[test]
fn an_edited_message_is_sent_as_it_is_and_strictness_catches_what_no_row_mentions() -> Outcome {
    let (_, alice, bob) = pair();
    let spoiled = |alice: &Agent| {
        let call = alice.call();
        let built = text(&call.build(Options::new().to(BOB))?);
        call.send_raw(built.replace("Max-Forwards", "Expires: soon\r\nMax-Forwards"))
    };
    let first = spoiled(&alice)?;
    bob.call().lenient().expect(Options::new())?.reply(200)?;
    first.expect(200)?;
    spoiled(&alice)?;
    assert_has(bob.expect(Options::new()).unwrap_err(), &["FAIL Expires"]);
    Ok(())
}

#[test]
fn a_probe_gets_the_final_status_or_silence() -> Outcome {
    let (network, alice, bob) = pair();
    let bob = bob.always(Invite::new(), 486);
    let call = alice.call();
    assert_eq!(call.probe(call.build(Invite::new().to(&bob))?)?.unwrap().status(), Some(486));

    let call = alice.call().within(SECOND);
    assert!(call.probe(call.build(Options::new().to(&bob))?)?.is_none());
    bob.expect(Options::new())?.reply(200)?;
    network.pause(60 * SECOND);
    assert_eq!(network.ladder().to_string().matches("sent again").count(), 1);
    Ok(alice.finish()?)
}

#[test]
fn two_scripts_run_together_and_a_failure_stops_the_other() -> Outcome {
    for network in [Network::sockets(), Network::in_memory(1)] {
        let (alice, bob) = (network.udp(ALICE)?, network.udp(BOB)?);
        let ping = || alice.send(Options::new().to(&bob))?.expect(200);
        let (ok, _) = network.together(ping, || bob.expect(Options::new())?.reply(200))?;
        assert_eq!(ok.status(), Some(200));

        let start = network.now();
        let error = network.together(ping, || bob.expect(Invite::new())).unwrap_err();
        assert_has(error, &["bob: expected Invite, and got OPTIONS"]);
        assert!(network.now() - start < 30 * SECOND);
    }
    Ok(())
}

#[test]
fn a_challenge_is_answered_in_the_same_call_and_the_answer_is_verified() -> Outcome {
    for (password, is_right) in [("secret", true), ("guess", false)] {
        let (_, alice, bob) = pair();
        let (alice, invite) = (alice.password(password), Invite::new().to(BOB).sdp(OFFER));
        let a = alice.send(invite)?;
        let b = bob.expect(Invite::new())?;
        b.reply(ProxyChallenge::new())?;
        a.expect(407)?;
        let again = a.send(invite)?;
        let (first, second) = (a.captures(), again.captures());
        assert_eq!((second.call_id, second.from_tag, second.cseq), (first.call_id, first.from_tag, Some(2)));

        let verified = b.expect(Invite::new().setup(&Setup::new().password("secret")));
        if !is_right {
            assert_has(verified.unwrap_err(), &["FAIL Proxy-Authorization/response"]);
            continue;
        }
        verified?.reply(Response::new().status(200).sdp(OFFER))?;
        a.expect(200)?;
        a.send(Ack::new())?;
        b.expect(Ack::new())?;
        release(&a, &b)?;
    }
    Ok(())
}

#[test]
fn a_registration_is_refreshed_under_its_call_id_and_gives_its_service_route() -> Outcome {
    let (network, alice, registrar) = pair();
    let alice = alice.proxy(registrar.address());
    let serve = || {
        let call = registrar.expect(Register::new())?;
        call.reply(Challenge::new())?;
        let answer = call.expect(Register::new().setup(&Setup::new().username("alice").password("secret")))?;
        let route = "Service-Route: <sip:home.example.test;lr>\r\nContent-Length";
        call.send_raw(text(&call.build(200)?).replace("Content-Length", route))?;
        Ok::<_, Error>((answer.captures().call_id.unwrap().to_string(), answer.captures().cseq))
    };
    let (_, (call_id, _)) = network.together(|| alice.register("secret"), serve)?;
    assert_eq!(network.together(|| alice.register("secret"), serve)?.1, (call_id, Some(4)));

    alice.send(Options::new().to("sip:carol@example.test"))?;
    let route = format!("Route: <sip:{};lr>, <sip:home.example.test;lr>", registrar.address());
    assert_has(text(registrar.expect(Options::new())?.bytes()), &[&route]);
    Ok(())
}

#[test]
fn a_registration_that_is_too_brief_is_asked_for_again() -> Outcome {
    let (network, alice, registrar) = pair();
    let alice = alice.proxy(registrar.address());
    let serve = || {
        let call = registrar.expect(Register::new().expires(3600))?;
        call.reply(Response::new().status(423).min_expires(7200))?;
        call.expect(Register::new().expires(7200))?.reply(200)
    };
    network.together(|| alice.register("secret"), serve)?;
    assert_eq!(alice.registration().unwrap().expires(), Some(7200));
    Ok(())
}
