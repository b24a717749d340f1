//! The test agent.

mod failing;
mod ims;
mod standing;
mod steps;
mod suite;
mod transactions;
mod transports;

use std::net::{SocketAddr, UdpSocket};
use std::time::Duration;

use sip_template::agent::{Agent, Call, Error, Network};
use sip_template::plain::{Ack, Bye, Invite, Response};
use sip_template_tests::lab::{ANSWER, OFFER};

pub type Outcome = Result<(), Box<dyn std::error::Error>>;

pub const ALICE: &str = "sip:alice@example.test";
pub const BOB: &str = "sip:bob@example.test";
pub const SECOND: Duration = Duration::from_secs(1);

/// Alice and Bob over UDP in memory.
fn pair() -> (Network, Agent, Agent) {
    let network = Network::in_memory(1);
    let (alice, bob) = (network.udp(ALICE).unwrap(), network.udp(BOB).unwrap());
    (network, alice, bob)
}

/// A call that is up, as each side has it.
fn connect(alice: &Agent, bob: &Agent) -> Result<(Call, Call), Error> {
    let a = alice.send(Invite::new().to(bob).sdp(OFFER))?;
    let b = bob.expect(Invite::new().sdp(OFFER))?;
    b.reply(Response::new().status(200).sdp(ANSWER))?;
    a.expect(Response::new().status(200).sdp(ANSWER))?;
    a.send(Ack::new())?;
    b.expect(Ack::new())?;
    Ok((a.into_call(), b.into_call()))
}

fn release(from: &Call, to: &Call) -> Result<(), Error> {
    from.send(Bye::new())?;
    to.expect(Bye::new())?;
    to.reply(200)?;
    from.expect(200).map(drop)
}

#[track_caller]
pub fn assert_has(text: impl ToString, parts: &[&str]) {
    let text = text.to_string();
    parts.iter().for_each(|part| assert!(text.contains(part), "`{part}` is not in\n{text}"));
}

pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into()
}

/// Milliseconds after `start`.
fn offsets(start: Duration, times: Vec<Duration>) -> Vec<u128> {
    times.into_iter().map(|time| (time - start).as_millis()).collect()
}

/// A peer that is a bare socket, whose messages are written by hand.
struct Peer(UdpSocket);

impl Peer {
    fn new() -> Self {
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        socket.set_read_timeout(Some(30 * SECOND)).unwrap();
        Self(socket)
    }

    fn address(&self) -> SocketAddr {
        self.0.local_addr().unwrap()
    }

    fn send(&self, to: SocketAddr, bytes: impl AsRef<[u8]>) {
        self.0.send_to(bytes.as_ref(), to).unwrap();
    }

    fn receive(&self) -> Vec<u8> {
        let mut buffer = [0; 4096];
        let length = self.0.recv(&mut buffer).unwrap();
        buffer[..length].to_vec()
    }

    /// A slow machine may add retransmissions of other messages.
    fn next(&self, start: &str) -> String {
        std::iter::repeat_with(|| text(&self.receive())).find(|message| message.starts_with(start)).unwrap()
    }
}

/// A request outside a dialog. `via` is what follows `SIP/2.0/`.
fn request(method: &str, via: &str, call_id: &str) -> String {
    format!(
        "{method} {BOB} SIP/2.0\r\nVia: SIP/2.0/{via};branch=z9hG4bK{call_id}\r\nMax-Forwards: 70\r\n\
         From: <{ALICE}>;tag=a\r\nTo: <{BOB}>\r\nCall-ID: {call_id}\r\nCSeq: 1 {method}\r\nContent-Length: 0\r\n\r\n"
    )
}

/// A response without a body, which repeats the request's headers and adds a tag.
fn response(request: &str, status: &str, more: &str) -> String {
    let is_repeated = |line: &&str| ["Via:", "From:", "To:", "Call-ID:", "CSeq:"].iter().any(|it| line.starts_with(it));
    let tag = |line: &str| if line.starts_with("To:") && !line.contains("tag=") { ";tag=peer" } else { "" };
    let lines: String = request.lines().filter(is_repeated).map(|line| format!("{line}{}\r\n", tag(line))).collect();
    format!("SIP/2.0 {status}\r\n{lines}{more}Content-Length: 0\r\n\r\n")
}
