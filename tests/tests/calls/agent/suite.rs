//! Sending a template's violations and respellings.

use std::collections::BTreeSet;
use std::io::{Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream, UdpSocket};
use std::thread;
use std::time::Duration;

use sip_template::agent::{Agent, Connection, ErrorKind, Network, Probe, SuiteOptions, SuiteResults};
use sip_template::plain::{Bye, Invite, Options};
use sip_template::{Message, Transport};
use sip_template_tests::lab::OFFER;

use super::{ALICE, BOB, Outcome, SECOND, assert_has, text};

/// Patient enough for a loaded machine, since these peers answer every request.
fn options() -> SuiteOptions {
    SuiteOptions::new().interval(Duration::ZERO).timeout(30 * SECOND).mixtures(1)
}

fn is_about(probe: &Probe, headers: &[&str]) -> bool {
    !matches!(probe, Probe::Violation(violation) if !headers.contains(&violation.row().header()))
}

/// A response that repeats whatever the request has of the headers that it must repeat.
fn response(request: &[u8], status: &str) -> Vec<u8> {
    let request = Message::parse(request).unwrap();
    let copy = |name: &str| request.header(name).map(|value| format!("{name}: {value}\r\n"));
    let to = request
        .header("To")
        .map(|to| format!("To: {to}{}\r\n", if to.to_string().contains("tag=") { "" } else { ";tag=b" }));
    let copies: String = ["Via", "From", "Call-ID", "CSeq"].into_iter().filter_map(copy).chain(to).collect();
    format!("SIP/2.0 {status}\r\n{copies}Contact: <{BOB}>\r\nContent-Length: 0\r\n\r\n").into()
}

/// Runs the suite against a peer that gives the responses of `answer`. Returns the different messages that it got.
fn against_udp_peer(
    options: SuiteOptions,
    mut answer: impl FnMut(&[u8]) -> Vec<Vec<u8>> + Send,
) -> (SuiteResults, Vec<Vec<u8>>) {
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    let address = socket.local_addr().unwrap();
    socket.set_read_timeout(Some(60 * SECOND)).unwrap();
    thread::scope(|scope| {
        let peer = scope.spawn(|| {
            let (mut buffer, mut heard) = ([0; 4096], Vec::<Vec<u8>>::new());
            while let Ok((length @ 1.., source)) = socket.recv_from(&mut buffer) {
                let message = &buffer[..length];
                answer(message).iter().for_each(|response| _ = socket.send_to(response, source));
                heard.extend((!heard.iter().any(|earlier| earlier == message)).then(|| message.to_vec()));
            }
            heard
        });
        let alice = Agent::udp(ALICE).unwrap().proxy(address);
        let results = alice.send_suite(Invite::new().to(BOB).sdp(OFFER), options);
        let finished = alice.finish();
        socket.send_to(&[], address).unwrap();
        finished.unwrap();
        (results.unwrap(), peer.join().unwrap())
    })
}

fn count(heard: &[Vec<u8>], method: &str) -> usize {
    heard.iter().filter(|message| message.starts_with(method.as_bytes())).count()
}

#[test]
fn each_message_is_a_new_call_and_gets_its_own_answer() {
    let options = options().only(|probe| !probe.message().starts_with(b"SIP/"));
    let (results, heard) = against_udp_peer(options, |request| match Message::parse(request).unwrap() {
        message if message.method() == Some("ACK") => Vec::new(),
        message if message.validate().is_ok() => vec![response(request, "486 Busy Here")],
        _ => vec![response(request, "400 Bad Request")],
    });
    assert_eq!(results.valid(), Some(486));
    assert!(results.respellings().count() > 10 && results.violations().count() > 100, "{results}");
    assert!(results.respellings().all(|(_, status)| status == Some(486)), "{results}");
    for (violation, status) in results.violations() {
        assert_eq!(status, Some(if violation.keeps_grammar() { 486 } else { 400 }), "{violation}");
    }
    assert_has(&results, &["486      the valid message\n", "\n400      From: the header is missing", "\nunsent   "]);

    let (mut call_ids, mut branches) = (BTreeSet::new(), BTreeSet::new());
    for result in &results {
        assert!(heard.iter().any(|message| message == result.probe().message()), "{result} did not arrive");
        let message = Message::parse(result.probe().message()).unwrap();
        let branch = message.vias().next().and_then(|via| via.ok()?.param("branch")).map(|it| it.to_string());
        assert!(message.call_id().ok().is_none_or(|call_id| call_ids.insert(call_id)), "{result}");
        assert!(branch.filter(|it| it.starts_with("z9hG4bK")).is_none_or(|it| branches.insert(it)), "{result}");
    }
}

#[test]
fn a_call_that_is_accepted_is_hung_up() {
    let options = options().only(|probe| is_about(probe, &["Max-Forwards"]));
    let (results, heard) = against_udp_peer(options, |request| match request.starts_with(b"ACK") {
        true => Vec::new(),
        false => vec![response(request, "200 OK")],
    });
    assert!(results.iter().all(|result| result.status() == Some(200)), "{results}");
    assert_eq!([count(&heard, "ACK"), count(&heard, "BYE")], [results.iter().len(); 2]);
}

#[test]
fn a_call_that_only_rings_has_that_status_and_is_cancelled() {
    let mut invite = Vec::new();
    let options = options().timeout(3 * SECOND).only(|probe| matches!(probe, Probe::Valid(_)));
    let (results, heard) = against_udp_peer(options, |request| match &request[..3] {
        b"INV" => {
            invite = request.into();
            vec![response(request, "180 Ringing")]
        }
        b"CAN" => vec![response(request, "200 OK"), response(&invite, "487 Request Terminated")],
        _ => Vec::new(),
    });
    assert_eq!((results.valid(), count(&heard, "CANCEL")), (Some(180), 1));
}

#[test]
fn the_pace_is_bounded_and_no_header_leads_a_message_elsewhere() -> Outcome {
    let (network, peer) = (Network::in_memory(1), SocketAddr::from(([192, 0, 2, 77], 5060)));
    let alice = network.udp(ALICE)?;
    let request = Options::new().to("sip:bob@192.0.2.77");
    for (interval, least) in [(SECOND, SECOND), (Duration::ZERO, Duration::from_millis(1))] {
        let start = network.now();
        let results = alice.send_suite(request, SuiteOptions::new().interval(interval).timeout(Duration::ZERO))?;
        assert!(results.iter().all(|result| result.status().is_none() && result.to_string().starts_with("silence  ")));
        assert!(results.violations().any(|(violation, _)| text(violation.message()).contains("sip:bob@198.51.100.99")));
        assert!(network.now() - start >= least * (results.iter().len() as u32 - 1));
    }
    let ladder = network.ladder().to_string();
    let lifelines = ladder.lines().find(|line| line.contains(&peer.to_string())).unwrap();
    assert_eq!(lifelines.matches(':').count(), 2, "{lifelines}");
    Ok(())
}

#[test]
fn over_tcp_a_wrong_length_does_not_spoil_the_next_message() -> Outcome {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let address = listener.local_addr()?;
    // It answers each head at once, and loses its place as any peer would.
    let serve = |mut stream: TcpStream| {
        let (mut pending, mut buffer) = (Vec::new(), [0; 4096]);
        while let Ok(length @ 1..) = stream.read(&mut buffer) {
            pending.extend(&buffer[..length]);
            if pending.ends_with(b"\r\n\r\n") {
                let is_framed = Message::frame(&pending).is_ok_and(|frame| frame == Some(0..pending.len()));
                let _ = stream.write_all(&response(&pending, if is_framed { "200 OK" } else { "400 Bad Request" }));
                pending.retain(|_| !is_framed);
            }
        }
    };
    thread::spawn(move || listener.incoming().flatten().for_each(|stream| _ = thread::spawn(move || serve(stream))));

    let options = options()
        .only(|probe| is_about(probe, &["Content-Length", "Message-body"]) && probe.message().ends_with(b"\r\n\r\n"));
    let results = Agent::tcp(ALICE)?.proxy(address).send_suite(Options::new().to(BOB), options)?;
    assert!(results.respellings().all(|(_, status)| status == Some(200)), "{results}");
    assert!(results.violations().filter(|(_, status)| *status == Some(400)).count() > 3, "{results}");
    for result in &results {
        let call_id = |bytes| Message::parse(bytes).unwrap().call_id().unwrap();
        assert_eq!(call_id(result.response().unwrap()), call_id(result.probe().message()), "{result}");
    }
    Ok(())
}

#[test]
fn what_cannot_be_sent_as_a_suite_is_refused() -> Outcome {
    let network = Network::in_memory(1);
    let alice = network.udp(ALICE)?.proxy(([192, 0, 2, 77], 5060));
    let (error, line) = (alice.send_suite(200, options()).unwrap_err(), line!());
    assert_eq!((error.kind(), error.location().line()), (ErrorKind::Usage, line));
    assert_eq!(alice.send_suite(Bye::new(), options()).unwrap_err().kind(), ErrorKind::Build);

    let listener = TcpListener::bind("127.0.0.1:0")?;
    let stream = TcpStream::connect(listener.local_addr()?)?;
    let (local, remote) = (stream.local_addr()?, stream.peer_addr()?);
    stream.set_read_timeout(Some(Duration::from_millis(10)))?;
    let carol = Agent::over(ALICE, Connection::opened(stream, Transport::Tls, local, remote))?;
    let error = carol.send_suite(Options::new().to(BOB), options()).unwrap_err();
    assert_has(error.summary(), &["Content-Length: the header is missing", "leave it out with `only`"]);
    Ok(())
}
