//! Addresses, routes, connections and keep-alives, against peers that are bare sockets.

use std::io::{Read, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::time::Duration;

use sip_template::agent::{Agent, Connection, ErrorKind};
use sip_template::plain::{Ack, Bye, Invite, Options};
use sip_template::{Message, Transport};

use super::{ALICE, BOB, Outcome, Peer, SECOND, assert_has, pair, request, response, text};

fn patient(stream: TcpStream) -> TcpStream {
    stream.set_read_timeout(Some(30 * SECOND)).unwrap();
    stream.set_nodelay(true).unwrap();
    stream
}

fn next_in(stream: &mut impl Read) -> String {
    let (mut message, mut byte) = (Vec::new(), [0]);
    while Message::frame(&message).unwrap().is_none() {
        stream.read_exact(&mut byte).unwrap();
        message.extend(byte);
    }
    text(&message)
}

#[test]
fn a_response_tells_the_source_and_goes_where_via_says() -> Outcome {
    let (bob, sender, listener) = (Agent::udp(BOB)?.always(Options::new(), 200), Peer::new(), Peer::new());
    let (source, listening) = (sender.address().port(), listener.address().port());
    for (id, via, receiver, stamped) in [
        (
            "a",
            "phone.example.test:9;rport".into(),
            &sender,
            format!(";rport={source};branch=z9hG4bKa;received=127.0.0.1"),
        ),
        ("b", format!("phone.example.test:{listening}"), &listener, ";branch=z9hG4bKb;received=127.0.0.1\r\n".into()),
        ("c", format!("127.0.0.1:{listening}"), &listener, format!("{listening};branch=z9hG4bKc\r\n")),
    ] {
        sender.send(bob.address(), request("OPTIONS", &format!("UDP {via}"), id));
        assert_has(receiver.next("SIP/2.0 200"), &[&stamped]);
    }
    Ok(())
}

#[test]
fn requests_in_a_dialog_follow_the_route_set_and_not_the_proxy() -> Outcome {
    for router in [";lr", "", "none"] {
        let (proxy, next_hop, target) = (Peer::new(), Peer::new(), Peer::new());
        let alice = Agent::udp(ALICE)?.proxy(proxy.address());
        let a = alice.send(Invite::new().to(BOB))?;
        let route = format!("Record-Route: <sip:far.example.test;lr>, <sip:{}{router}>\r\n", next_hop.address());
        let more = format!("Contact: <sip:{}>\r\n{}", target.address(), if router == "none" { "" } else { &route });
        proxy.send(alice.address(), response(&proxy.next("INVITE"), "200 OK", &more));
        a.expect(200)?;
        a.send(Ack::new())?;
        a.send(Bye::new())?;
        let receiver = if router == "none" { &target } else { &next_hop };
        let request_uri = if router.is_empty() { next_hop.address() } else { target.address() };
        assert_has(receiver.next("ACK"), &[&format!("ACK sip:{request_uri} ")]);
        receiver.send(alice.address(), response(&receiver.next("BYE"), "200 OK", ""));
        a.expect(200)?;
    }
    Ok(())
}

#[test]
fn several_connections_are_framed_apart_and_each_gets_its_own_answers() -> Outcome {
    let bob = Agent::tcp(BOB)?.always(Options::new(), 200);
    let mut streams = [0, 1].map(|_| patient(TcpStream::connect(bob.address()).unwrap()));
    let sent = ["a", "b"]
        .map(|id| [1, 2].map(|count| request("OPTIONS", "TCP 127.0.0.1:9", &format!("{id}{count}"))).concat());
    for (first, second) in sent[0].as_bytes().chunks(97).zip(sent[1].as_bytes().chunks(97)) {
        streams[0].write_all(first)?;
        streams[1].write_all(second)?;
        std::thread::sleep(Duration::from_millis(2));
    }
    for (stream, id) in [(0, "a1"), (0, "a2"), (1, "b1"), (1, "b2")] {
        assert_has(next_in(&mut streams[stream]), &["SIP/2.0 200", &format!("Call-ID: {id}")]);
    }
    Ok(bob.finish()?)
}

#[test]
fn keep_alives_are_answered_and_are_no_messages() -> Outcome {
    let bob = Agent::tcp(BOB)?;
    let (mut stream, mut pong) = (patient(TcpStream::connect(bob.address())?), [0; 2]);
    for piece in ["\r\n\r", "\n"] {
        stream.write_all(piece.as_bytes())?;
    }
    stream.read_exact(&mut pong)?;
    assert_eq!(&pong, b"\r\n");

    let (port, peer) = (bob.listen(Transport::Udp, (Ipv4Addr::LOCALHOST, 0))?, Peer::new());
    peer.send(port, "\r\n\r\n");
    peer.send(port, b"\x00\x01\x00\x00\x21\x12\xA4\x42twelve bytes");
    let masked_port = (peer.address().port() ^ 0x2112).to_be_bytes();
    let head = b"\x01\x01\x00\x0C\x21\x12\xA4\x42twelve bytes\x00\x20\x00\x08\x00\x01";
    assert_eq!(peer.receive(), [&head[..], &masked_port, b"\x5E\x12\xA4\x43"].concat());
    Ok(bob.finish()?)
}

#[test]
fn a_response_opens_a_connection_if_its_request_has_lost_its_own() -> Outcome {
    let (bob, listener) = (Agent::tcp(BOB)?, TcpListener::bind("127.0.0.1:0")?);
    let mut stream = patient(TcpStream::connect(bob.address())?);
    stream.write_all(request("OPTIONS", &format!("TCP {}", listener.local_addr()?), "one").as_bytes())?;
    stream.shutdown(std::net::Shutdown::Write)?;
    assert_eq!(stream.read(&mut [0])?, 0, "the agent closes its side too");
    bob.expect(Options::new())?.reply(200)?;
    assert_has(next_in(&mut patient(listener.accept()?.0)), &["SIP/2.0 200"]);
    Ok(())
}

#[test]
fn a_closed_or_refused_connection_is_named() -> Outcome {
    let network = sip_template::agent::Network::in_memory(1);
    let (alice, bob) = (network.tcp(ALICE)?, network.tcp(BOB)?);
    let (ping, address) = (alice.send(Options::new().to(&bob))?, bob.address());
    bob.expect(Options::new())?.reply(200)?;
    ping.expect(200)?;
    ping.send(Options::new())?;
    bob.expect(Options::new())?.send_raw("not SIP\r\n\r\n")?;
    assert_has(ping.expect(200).unwrap_err(), &["cannot be cut from the stream"]);
    let closed = ping.expect(200).unwrap_err();
    assert_eq!((closed.kind(), network.now() < 3 * SECOND), (ErrorKind::Disconnected, true));
    drop(bob);
    let refused = alice.call().towards(address).send(Options::new().to(BOB)).unwrap_err();
    assert_has(refused, &[&format!("cannot connect to {address}")]);
    Ok(())
}

#[test]
fn an_agent_holds_several_ports() -> Outcome {
    let (_, alice, bob) = pair();
    let [from, to] = [&alice, &bob].map(|agent| agent.listen(Transport::Udp, (Ipv4Addr::LOCALHOST, 0)).unwrap());
    let ping = alice.call().on(from).towards(to).send(Options::new().to(&bob))?;
    assert_has(text(ping.bytes()), &[&format!("UDP {from};")]);
    let got = bob.call().on(to).expect(Options::new())?;
    assert_eq!((got.remote(), got.reply(200)?.local(), ping.expect(200)?.remote()), (from, to, to));

    alice.send(Options::new().to(&bob))?;
    assert_has(bob.call().on(to).expect(Options::new()).unwrap_err(), &["FAIL Port", &format!("expected  {to}")]);
    Ok(())
}

/// Stands in for TLS: it cannot be split, and what it sends is no SIP to a reader without it.
struct Scrambled(TcpStream);

impl Read for Scrambled {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.0.read(buffer).inspect(|&length| buffer[..length].iter_mut().for_each(|byte| *byte = !*byte))
    }
}

impl Write for Scrambled {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.write(&bytes.iter().map(|byte| !byte).collect::<Vec<_>>())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_call_runs_over_a_stream_of_the_users_own() -> Outcome {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let (opened, (accepted, _)) = (TcpStream::connect(listener.local_addr()?)?, listener.accept()?);
    let (client, server) = (opened.local_addr()?, opened.peer_addr()?);
    opened.set_read_timeout(Some(Duration::from_millis(2)))?;
    accepted.set_nonblocking(true)?;
    let alice = Agent::over(ALICE, Connection::opened(Scrambled(opened), Transport::Tls, client, server))?;
    let bob = Agent::udp(BOB)?;
    bob.attach(Connection::accepted(Scrambled(accepted), Transport::Tls, server, client))?;

    let (a, b) = super::connect(&alice, &bob)?;
    super::release(&b, &a)?;
    let ladder = format!("{:#}", alice.network().ladder());
    assert_has(&ladder, &[&format!("Via: SIP/2.0/TLS {server}"), &format!("<sip:alice@{client};transport=tls>")]);
    assert!(!ladder.contains("UDP"), "{ladder}");
    Ok(())
}

#[test]
fn what_cannot_work_is_refused_with_its_cause() {
    let (network, alice, _bob) = pair();
    let unspecified = (Ipv4Addr::UNSPECIFIED, 0);
    assert_has(network.udp("alice").unwrap_err(), &["`alice` is no URI"]);
    assert_has(network.bind(BOB, Transport::Udp, unspecified).unwrap_err(), &["name one address"]);
    assert_has(network.bind(BOB, Transport::Tls, alice.address()).unwrap_err(), &["bring a stream"]);
    assert_eq!(network.bind(BOB, Transport::Udp, alice.address()).unwrap_err().kind(), ErrorKind::Io);
    assert_has(alice.send(Options::new().to("sip:carol@example.test")).unwrap_err(), &["use `proxy` or `towards`"]);
    assert_has(alice.send(Options::new().to("sip:[::1]")).unwrap_err(), &["no port from which UDP reaches [::1]:5060"]);
    assert_has(alice.send(200).unwrap_err(), &["use `reply`"]);
    assert_has(alice.call().reply(200).unwrap_err(), &["no request to answer"]);
    assert_has(alice.expect(200).unwrap_err(), &["has sent no request"]);
    let unbuilt = alice.send(Bye::new()).unwrap_err();
    assert_eq!(unbuilt.kind(), ErrorKind::Build);
    assert_has(unbuilt, &["cannot send Bye", "dialog"]);
    let call = alice.call();
    drop(alice);
    assert_has(call.expect(Bye::new()).unwrap_err(), &["alice: has been dropped"]);
}
