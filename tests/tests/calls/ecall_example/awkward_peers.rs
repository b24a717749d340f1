//! One end of the example against a peer, played here, that repeats, drops, reorders and splits messages.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream, UdpSocket};
use std::time::Duration;

use sip_template::Case;
use sip_template_tests::lab::{self, ANSWER, OFFER};
use sip_templates_3gpp::ecall::{EcallInvite, EcallOk};
use sip_templates_3gpp::rfc::{Ack, Bye, Prack, Response};
use sip_templates_3gpp::{Dialog, Ids, Message, MoEcallInfo, MtEcallInfo, Ok200, Setup, Transport, assert_sip, when};

use crate::process::Process;

const PATIENCE: Option<Duration> = Some(Duration::from_secs(30));

struct Peer {
    socket: UdpSocket,
    ids: Ids,
}

impl Peer {
    fn new() -> Self {
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        socket.set_read_timeout(PATIENCE).unwrap();
        Self { socket, ids: Ids::seeded(7) }
    }

    fn address(&self) -> SocketAddr {
        self.socket.local_addr().unwrap()
    }

    fn build<const N: usize>(&mut self, template: &Case<'_, N>) -> Vec<u8> {
        template.build_vec(&mut self.ids).unwrap()
    }

    fn send(&self, messages: &[&[u8]]) {
        messages.iter().for_each(|message| assert_eq!(self.socket.send(message).unwrap(), message.len()));
    }

    /// The next message with this method in its CSeq. A slow machine may add retransmissions of others.
    fn next(&self, method: &str, is_request: bool) -> Vec<u8> {
        let mut buffer = [0; 4096];
        loop {
            let (length, source) = self.socket.recv_from(&mut buffer).expect(method);
            self.socket.connect(source).unwrap();
            let message = Message::parse(&buffer[..length]).unwrap();
            if message.cseq().unwrap().method == method && message.method().is_some() == is_request {
                return buffer[..length].to_vec();
            }
        }
    }

    fn request(&self, method: &str) -> Vec<u8> {
        self.next(method, true)
    }

    fn response(&self, method: &str) -> Vec<u8> {
        self.next(method, false)
    }
}

fn psap_setup(address: SocketAddr) -> Setup<'static> {
    lab::setup().pcscf_host(address.ip()).pcscf_protected_port(address.port()).callee_contact_uri("sip:psap@127.0.0.1")
}

fn vehicle_calling(psap: SocketAddr, more: &str) -> Process {
    Process::ecall(&format!("--role vehicle --peer {psap} --set callee_contact_uri=sip:psap@127.0.0.1 {more}"))
}

fn acceptance<'a>(setup: &'a Setup<'a>, invite: &'a [u8]) -> EcallOk<'a> {
    when!(EcallOk: SsImsSecurity, Emergency, MsdReceived).setup(setup).request(invite).sdp(ANSWER)
}

#[test]
fn the_vehicle_bears_with_loss_provisional_responses_and_repeats() {
    let mut psap = Peer::new();
    let (setup, vehicle) = (psap_setup(psap.address()), vehicle_calling(psap.address(), ""));

    let invite = psap.request("INVITE");
    assert_eq!(psap.request("INVITE"), invite, "an INVITE with no answer is sent again");
    let trying = psap.build(&when!(Response: Network, Trying).setup(&setup).request(&invite));
    let progress = when!(Response: Network, Reliable).setup(&setup).request(&invite).status(183);
    let progress = psap.build(&progress.dialog(Dialog::start(&invite).unwrap().callee()));
    let mut dialog = Dialog::new(&invite, &progress).unwrap();
    psap.send(&[b"\r\n\r\n", &trying, &progress, &progress]);

    let prack = psap.request("PRACK");
    assert_sip!(when!(Prack: Ue).setup(&setup).dialog(dialog.caller()), &prack);
    let ok = psap.build(&acceptance(&setup, &invite).dialog(dialog.callee()));
    let prack_ok = psap.build(&when!(Ok200: FromSs).request(&prack));
    psap.send(&[&ok, &prack_ok]);
    let ack = psap.request("ACK");
    psap.send(&[&trying, &ok]);
    assert_eq!(psap.request("ACK"), ack, "a repeated 200 OK gets the same ACK");
    dialog.update(&ok).unwrap();

    let ask = psap.build(&when!(MtEcallInfo).setup(&setup).dialog(dialog.callee()));
    dialog.update(&ask).unwrap();
    psap.send(&[&ask]);
    let (answer, update) = (psap.response("INFO"), psap.request("INFO"));
    assert_eq!(Message::parse(&update).unwrap().cseq().unwrap().number, 3, "the PRACK took a number");
    psap.send(&[&ask]);
    assert_eq!(psap.response("INFO"), answer, "a repeated request gets the same response");

    let bye = psap.build(&when!(Bye: Network).setup(&setup).dialog(dialog.callee()));
    let update_ok = psap.build(&when!(Ok200: FromSs).request(&update));
    psap.send(&[&bye, &update_ok]);
    psap.response("BYE");
    vehicle.end().is(0, &["sent again", "100 Trying", "repeated or late", "early, kept for its turn", "PASS: all 7"]);
}

#[test]
fn the_psap_repeats_its_answer_until_the_ack_and_checks_a_request_that_came_early() {
    let inputs = ["emergency_identity", "security_server", "register_call_id"];
    let inputs = lab::INPUTS.iter().filter(|(name, _)| inputs.contains(name));
    let (psap, address) =
        Process::psap(&inputs.map(|(name, text)| format!("--set {name}={text} ")).collect::<String>());
    let (mut vehicle, msd) = (Peer::new(), lab::msd());
    vehicle.socket.connect(address).unwrap();
    let setup = psap_setup(address).ue_host("127.0.0.1").ue_protected_port(vehicle.address().port());

    let invite = vehicle.build(&when!(EcallInvite: A7, A21).setup(&setup).sdp(OFFER).msd(&msd));
    vehicle.send(&[&invite]);
    let ok = vehicle.response("INVITE");
    assert_eq!(vehicle.response("INVITE"), ok, "a 200 OK with no ACK is sent again");
    let mut dialog = Dialog::new(&invite, &ok).unwrap();
    let ack = vehicle.build(&when!(Ack: Ue).setup(&setup).dialog(dialog.caller()));
    vehicle.send(&[&invite, &ack, &ack]);

    let ask = vehicle.request("INFO");
    dialog.update(&ask).unwrap();
    let answer = vehicle.build(&when!(Ok200: UeInDialogNotCancel).setup(&setup).request(&ask));
    let refusal = vehicle.build(&when!(MoEcallInfo: Automatic, CannotSend).setup(&setup).dialog(dialog.caller()));
    vehicle.send(&[&refusal, &answer]);

    assert_eq!(Message::parse(&vehicle.response("INFO")).unwrap().status(), Some(400), "an MSD was due");
    psap.end().is(1, &["repeated or late", "early, kept for its turn", "FAIL Message-body/msd", "FAIL: 1 of 4"]);
}

#[test]
fn a_response_with_the_wrong_cseq_fails_and_is_not_waited_out() {
    let mut psap = Peer::new();
    let (setup, vehicle) = (psap_setup(psap.address()), vehicle_calling(psap.address(), ""));
    let ok = psap.request("INVITE");
    let ok = String::from_utf8(psap.build(&acceptance(&setup, &ok))).unwrap();
    psap.send(&[ok.replace("CSeq: 1", "CSeq: 2").as_bytes()]);
    vehicle.end().is(1, &["FAIL CSeq/value"]);
}

/// A vehicle that has called over TCP, with its connection, the PSAP's set-up and its INVITE.
fn called_over_tcp() -> (Process, TcpStream, Setup<'static>, Vec<u8>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    let vehicle = vehicle_calling(address, "--transport tcp");
    let (connected, connection) = std::sync::mpsc::channel();
    std::thread::spawn(move || connected.send(listener.accept()));
    let (mut stream, _) = connection.recv_timeout(PATIENCE.unwrap()).unwrap().unwrap();
    stream.set_read_timeout(PATIENCE).unwrap();
    stream.set_nodelay(true).unwrap();
    let invite = next_in(&mut stream);
    (vehicle, stream, psap_setup(address).transport(Transport::Tcp), invite)
}

fn next_in(stream: &mut TcpStream) -> Vec<u8> {
    let (mut message, mut byte) = (Vec::new(), [0]);
    while Message::frame(&message).unwrap().is_none() {
        stream.read_exact(&mut byte).unwrap();
        message.extend(byte);
    }
    message
}

#[test]
fn a_stream_may_be_cut_anywhere_and_its_end_is_named() {
    let (vehicle, mut stream, setup, invite) = called_over_tcp();
    let mut ids = Ids::seeded(7);
    let trying = when!(Response: Network, Trying).setup(&setup).request(&invite).build_vec(&mut ids).unwrap();
    let ok = acceptance(&setup, &invite).build_vec(&mut ids).unwrap();
    for piece in [b"\r\n\r\n", &trying[..], &ok[..]].concat().chunks(trying.len() + 50) {
        stream.write_all(piece).unwrap();
        std::thread::sleep(Duration::from_millis(20));
    }
    assert!(next_in(&mut stream).starts_with(b"ACK sip:psap@127.0.0.1 SIP/2.0\r\n"));
    drop(stream);
    vehicle.end().is(2, &["100 Trying", "INCOMPLETE", "expected MtEcallInfo, but", "closed the connection"]);
}

#[test]
fn a_stream_that_cannot_be_framed_fails() {
    let (vehicle, mut stream, ..) = called_over_tcp();
    stream.write_all(b"SIP/2.0 100 Trying\r\nCSeq: 1 INVITE\r\n\r\n").unwrap();
    vehicle.end().is(1, &["cannot be cut from the stream", "Content-Length"]);
}
