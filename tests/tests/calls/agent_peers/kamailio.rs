//! Kamailio as registrar and proxy.

use std::net::SocketAddr;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};

use sip_template::agent::{Agent, Error, ErrorKind, SuiteOptions};
use sip_template::plain::{
    Ack, AckOfFailure, Bye, Cancel, ForwardedRequest, ForwardedResponse, Invite, Options, Response,
};
use sip_template::{Message, Transport, when};
use sip_template_tests::lab::{ANSWER, OFFER};

use super::{directory, free_address, oracle};
use crate::agent::{ALICE, BOB, Outcome, SECOND, assert_has, text};

struct Kamailio {
    process: Child,
    address: SocketAddr,
}

impl Kamailio {
    /// `defines` switch on parts of its configuration.
    fn start(defines: &[&str]) -> Result<Self, Error> {
        let (address, mut command) = (free_address(), Command::new("kamailio"));
        command.args(["-f", &oracle("kamailio_proxy.cfg"), "-DD", "-E", "-Y"]);
        command.arg(directory(&format!("kamailio-{}", address.port())));
        command.args(["-l", &format!("udp:{address}"), "-l", &format!("tcp:{address}")]);
        command.args(defines.iter().flat_map(|define| ["-A", define]));
        let process = command.stdin(Stdio::null()).stdout(Stdio::null()).process_group(0).spawn();
        let kamailio = Self { process: process.expect("kamailio cannot be run"), address };

        // The request is repeated until Kamailio is there.
        let watcher = Agent::udp("sip:watcher@example.test")?.proxy(address);
        watcher.send(Options::new().to("sip:example.test"))?.expect(200)?;
        Ok(kamailio)
    }

    fn agent(&self, uri: &str, transport: Transport) -> Result<Agent, Error> {
        Ok(Agent::bind(uri, transport, (self.address.ip(), 0))?.proxy(self.address))
    }

    /// Alice, and Bob, who has registered.
    fn agents(&self, transport: Transport) -> Result<(Agent, Agent), Error> {
        let (alice, bob) = (self.agent(ALICE, transport)?, self.agent(BOB, transport)?);
        bob.register("secret")?;
        Ok((alice, bob))
    }
}

/// Kamailio forks, so all of its process group has to end.
impl Drop for Kamailio {
    fn drop(&mut self) {
        let _ = Command::new("sh").args(["-c", &format!("kill -KILL -{}", self.process.id())]).status();
        let _ = self.process.wait();
    }
}

#[test]
#[ignore = "needs kamailio"]
fn kamailio_registers_us_with_and_without_qop() -> Outcome {
    let kamailio = Kamailio::start(&[])?;
    for (uri, has_qop) in [(BOB, true), ("sip:legacy@example.test", false)] {
        let agent = kamailio.agent(uri, Transport::Udp)?;
        for next_cseq in [3, 5] {
            assert_eq!(agent.register("secret")?.captures().expires.unwrap(), "3600");
            let registration = agent.registration().unwrap();
            assert_eq!(registration.credentials().unwrap().param("qop").is_some(), has_qop);
            assert_eq!(registration.next_cseq(), next_cseq);
        }
    }
    Ok(())
}

#[test]
#[ignore = "needs kamailio"]
fn kamailio_refuses_a_wrong_password() -> Outcome {
    let kamailio = Kamailio::start(&[])?;
    let bob = kamailio.agent(BOB, Transport::Udp)?;
    let (error, line) = (bob.register("guess").unwrap_err(), line!());
    assert_eq!((error.kind(), error.location().line()), (ErrorKind::Failed, line));
    assert_has(&error, &["got 401 to REGISTER"]);
    assert!(!error.to_string().contains("guess"));
    kamailio.agent(ALICE, Transport::Udp)?.send(Invite::new().to(&bob).sdp(OFFER))?.expect(404)?;
    Ok(())
}

fn call_through(kamailio: &Kamailio, transport: Transport) -> Result<(), Error> {
    let (alice, bob) = kamailio.agents(transport)?;
    let (request, response) = (ForwardedRequest::new(), ForwardedResponse::new());

    let invite = alice.call().build(Invite::new().to(&bob).sdp(OFFER))?;
    let a = alice.call().send_raw(text(&invite).replace("Max-Forwards", "Subject: lunch\r\nMax-Forwards"))?;
    let b = bob.expect(when!(ForwardedRequest: RecordRouting).original(&a))?;
    a.expect(response.original(&b.reply(180)?))?;
    a.expect(response.original(&b.reply(Response::new().status(200).sdp(ANSWER))?))?;
    b.expect(request.original(&a.send(Ack::new())?))?;
    let bye = a.expect(request.original(&b.send(Bye::new())?))?;
    b.expect(response.original(&a.reply(200)?))?;

    assert_eq!((bye.transport(), bye.message().unwrap().vias().count()), (transport, 2));
    alice.finish().and(bob.finish())
}

#[test]
#[ignore = "needs kamailio"]
fn kamailio_forwards_a_call_over_udp() -> Outcome {
    Ok(call_through(&Kamailio::start(&[])?, Transport::Udp)?)
}

#[test]
#[ignore = "needs kamailio"]
fn kamailio_forwards_a_call_over_tcp() -> Outcome {
    Ok(call_through(&Kamailio::start(&[])?, Transport::Tcp)?)
}

#[test]
#[ignore = "needs kamailio"]
fn kamailio_is_caught_dropping_a_header_or_skipping_record_route() -> Outcome {
    for (define, words) in [
        ("DROP_SUBJECT", ["FAIL other-headers", "Subject"]),
        ("SKIP_RECORD_ROUTE", ["FAIL Record-Route", "RecordRouting"]),
    ] {
        let error = call_through(&Kamailio::start(&[define])?, Transport::Udp).unwrap_err();
        assert_eq!(error.report().unwrap().findings().len(), 1, "{error}");
        assert_has(error.summary(), &words);
    }
    Ok(())
}

#[test]
#[ignore = "needs kamailio"]
fn kamailio_forwards_a_486_and_each_hop_acknowledges_it() -> Outcome {
    let kamailio = Kamailio::start(&[])?;
    let (alice, bob) = kamailio.agents(Transport::Udp)?;
    let a = alice.send(Invite::new().to(&bob).sdp(OFFER))?;
    let b = bob.expect(Invite::new())?;
    let busy = a.expect(ForwardedResponse::new().original(&b.reply(486)?))?;
    b.expect(AckOfFailure::new())?;

    // Kamailio would repeat the 486 after half a second if it did not accept our ACK.
    alice.expect_nothing(2 * SECOND)?;
    assert!(busy.repeats().len() < 2, "{}", alice.network().ladder());
    Ok(())
}

#[test]
#[ignore = "needs kamailio"]
fn kamailio_passes_a_cancel_on() -> Outcome {
    let kamailio = Kamailio::start(&[])?;
    let (alice, bob) = kamailio.agents(Transport::Udp)?;
    let a = alice.send(Invite::new().to(&bob).sdp(OFFER))?;
    let b = bob.expect(Invite::new())?;
    b.reply(180)?;
    a.expect(180)?;
    a.send(Cancel::new())?.expect(200)?;
    b.expect(Cancel::new())?.reply(200)?;
    b.reply(487)?;
    a.expect(487)?;
    b.expect(AckOfFailure::new())?;
    Ok(())
}

#[test]
#[ignore = "needs kamailio"]
fn kamailio_challenges_a_call_and_a_test_that_ends_hangs_it_up() -> Outcome {
    let kamailio = Kamailio::start(&["CHALLENGE_CALLS"])?;
    let (alice, bob) = kamailio.agents(Transport::Udp)?;
    let (alice, invite) = (alice.password("secret"), Invite::new().to(BOB).sdp(OFFER));
    let a = alice.send(invite)?;
    a.expect(407)?;
    a.send(invite)?;
    let b = bob.expect(Invite::new())?;
    b.reply(Response::new().status(200).sdp(ANSWER))?;
    a.expect(200)?;
    drop(alice);
    b.expect(Bye::new())?.reply(200)?;
    Ok(())
}

#[test]
#[ignore = "needs kamailio"]
fn kamailio_with_sanity_takes_the_respellings_and_refuses_some_violations() -> Outcome {
    let kamailio = Kamailio::start(&["SANITY"])?;
    let alice = kamailio.agent(ALICE, Transport::Udp)?;
    let results = alice.send_suite(Invite::new().to(BOB).sdp(OFFER), SuiteOptions::new())?;
    println!("{results}");
    assert_eq!(results.valid(), Some(486));

    // Kamailio 5.6 cannot read a CSeq that is folded before its method, though RFC 4475 3.1.1.1 has one.
    let has_folded_cseq = |bytes| Message::parse(bytes).unwrap().header("CSeq").unwrap().as_bytes().contains(&b'\n');
    let readable: Vec<_> = results.respellings().filter(|(sent, _)| !has_folded_cseq(sent.message())).collect();
    assert!(readable.len() > 10 && readable.iter().all(|(_, status)| *status == Some(486)), "{results}");

    for (words, expected) in [
        ("CSeq/method: another value", Some(400)),
        ("Content-Length/value: one less", Some(400)),
        ("From: the header is malformed", Some(400)),
        ("Call-ID: the header stands twice", None),
        ("Via: the header is missing", None),
        ("Contact: the header is missing", Some(486)),
        ("Max-Forwards: just above its range", Some(486)),
    ] {
        let result = results.violations().find(|(sent, _)| sent.to_string().starts_with(words));
        assert_eq!(result.map(|(_, status)| status), Some(expected), "{words}");
    }
    Ok(alice.finish()?)
}
