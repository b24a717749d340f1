//! What tshark, ngrep and SIPp really print, and what tshark finds in the captures that these tests make.

use std::net::UdpSocket;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{fs, thread};

use sip_template::Transport;
use sip_template::trace::{LossKind, Record};

use crate::packets::{datagram, gtp, pcap};
use crate::{INVITE, RINGING, captures, records, tcp, with_body};

fn scratch(name: &str, content: &[u8]) -> PathBuf {
    let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
    fs::write(&path, content).unwrap();
    path
}

fn output(command: &mut Command) -> Vec<u8> {
    let output = command.stdin(Stdio::null()).output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

#[test]
#[ignore = "needs tshark"]
fn tshark_finds_the_same_messages_in_our_captures() {
    let wrappings = captures::wrappings().into_iter().map(|(name, _, file)| (name, file));
    for (name, file) in wrappings.chain(tcp::whole_streams()) {
        let mut tshark = Command::new("tshark");
        tshark.arg("-r").arg(scratch("cross-check.pcap", &file)).args(["-Y", "sip", "-T", "fields", "-e", "sip.CSeq"]);
        tshark.args([
            "-o",
            "esp.enable_null_encryption_decode_heuristic:TRUE",
            "-o",
            "tcp.reassemble_out_of_order:TRUE",
        ]);
        let fields = String::from_utf8(output(tshark.args(["-d", "tcp.port==5066,sip"]))).unwrap();
        let theirs: Vec<&str> = fields.trim().split(['\n', ',']).collect();
        let cseq = |record: &Record| record.message().unwrap().header("CSeq").unwrap().to_string();
        assert_eq!(records(&file).iter().map(cseq).collect::<Vec<_>>(), theirs, "{name}");
    }
}

/// Compares a tool's text for a capture with the capture itself.
fn compare(capture: &[u8], text: &[u8], losses: &[Option<LossKind>]) {
    let (captured, logged) = (records(capture), records(text));
    assert_eq!(logged.iter().map(|record| record.loss().map(|loss| loss.kind())).collect::<Vec<_>>(), losses);
    for (captured, logged) in captured.iter().zip(&logged) {
        let origin = |record: &Record| (record.source(), record.destination(), record.transport(), record.time());
        assert_eq!(origin(logged), origin(captured));
        assert!(logged.loss().is_some() || logged.as_bytes() == captured.as_bytes(), "{logged:?}");
    }
}

fn messages() -> [String; 7] {
    let sdp = INVITE.split_once("\r\n\r\n").unwrap().1;
    [
        INVITE.to_owned(),
        RINGING.replace("Contact: <", "Contact:\r\n <"),
        INVITE.replace(": 90", ": 92"),
        with_body("MESSAGE", "text/plain", "Hello,\r\nBob"),
        with_body(
            "INVITE",
            "multipart/mixed;boundary=b",
            &format!("--b\r\nContent-Type: application/sdp\r\n\r\n{sdp}\r\n--b--\r\n"),
        ),
        with_body("INFO", "application/octet-stream", "\x01\x02\x00\x03"),
        with_body("NOTIFY", "application/pidf+xml", "<a>\n<b/>\n</a>\n"),
    ]
}

#[test]
#[ignore = "needs tshark"]
fn the_tree_of_tshark_gives_the_messages_back() {
    let long = RINGING.replace("Call-ID", &format!("Subject: {}\r\nCall-ID", "long ".repeat(60)));
    let capture = pcap(messages().iter().chain([&long]).map(|message| gtp(&datagram(message))));
    let text = output(Command::new("tshark").arg("-Vr").arg(scratch("tree.pcap", &capture)));
    let lost = [LossKind::BinaryBody, LossKind::AlteredText, LossKind::CutText].map(Some);
    compare(&capture, &text, &[&[None; 5][..], &lost].concat());
}

#[test]
#[ignore = "needs ngrep"]
fn the_lines_of_ngrep_give_the_messages_back() {
    let capture = pcap(messages().map(datagram));
    let text = output(
        Command::new("ngrep").env("TZ", "UTC").args(["-t", "-W", "byline", "-I"]).arg(scratch("ngrep.pcap", &capture)),
    );
    compare(&capture, &text, &[None, None, None, None, None, Some(LossKind::BinaryBody), None]);
}

#[test]
#[ignore = "needs SIPp"]
fn the_message_trace_of_sipp_gives_the_messages_back() {
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    socket.set_read_timeout(Some(Duration::from_secs(20))).unwrap();
    let address = socket.local_addr().unwrap().to_string();
    let callee = thread::spawn(move || {
        let (mut buffer, mut exchanged) = ([0; 4096], Vec::<String>::new());
        while !exchanged.iter().any(|message| message.starts_with("BYE")) {
            let (length, peer) = socket.recv_from(&mut buffer).unwrap();
            let request = String::from_utf8(buffer[..length].to_vec()).unwrap();
            let response = format!("SIP/2.0 200 OK\r\n{}", request.split_once("\r\n").unwrap().1);
            let is_ack = request.starts_with("ACK");
            exchanged.push(request);
            if !is_ack {
                socket.send_to(response.as_bytes(), peer).unwrap();
                exchanged.push(response);
            }
        }
        exchanged
    });
    let log = scratch("sipp.log", b"");
    let mut sipp = Command::new("sipp");
    sipp.args(["-sn", "uac", "-m", "1", "-nr", "-nostdin", "-timeout", "20", "-i", "127.0.0.1", "-ci", "127.0.0.1"]);
    output(sipp.args(["-bind_local", "-trace_msg", "-message_file"]).arg(&log).arg(address));
    let logged = records(fs::read(log).unwrap());
    let texts: Vec<_> = logged.iter().map(|record| str::from_utf8(record.as_bytes()).unwrap()).collect();
    assert_eq!(texts, callee.join().unwrap());
    assert!(
        logged.iter().all(|it| it.loss().is_none() && it.transport() == Some(Transport::Udp) && it.time().is_some())
    );
}
