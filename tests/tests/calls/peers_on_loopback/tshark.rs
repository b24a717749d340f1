//! tshark reads our messages from a capture file that is written here.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

use sip_templates_3gpp::ecall::EcallInvite;
use sip_templates_3gpp::{Message, TABLES, Transport};

use super::every_message::built_by;
use crate::process::Process;

const PART_TYPES: &str = "mime_multipart.header.content-type";

/// A pcap file of raw IPv4 packets to port 5060. Each has its own source port, so no TCP segment continues another.
pub fn capture(messages: &[Vec<u8>], transport: Transport) -> Vec<u8> {
    const RAW_IP: u32 = 101;
    let mut file = [0xA1B2_C3D4, 0x0002_0004, 0, 0, 0xFFFF, RAW_IP].map(u32::to_be_bytes).concat();
    for (message, port) in messages.iter().zip(10_000u16..) {
        let length = u16::try_from(message.len()).unwrap();
        let (protocol, header) = match transport {
            Transport::Udp => (17, vec![port, 5060, 8 + length, 0]),
            _ => (6, vec![port, 5060, 0, 1, 0, 1, 0x5018, 0xFFFF, 0, 0]),
        };
        let total = 20 + 2 * header.len() as u16 + length;
        let ip = [0x4500, total, 0, 0, 0x4000 | protocol, 0, 0x7F00, 1, 0x7F00, 1];
        file.extend([port.into(), 0, total.into(), total.into()].map(u32::to_be_bytes).concat());
        file.extend(ip.iter().chain(&header).flat_map(|word| word.to_be_bytes()));
        file.extend(message);
    }
    file
}

/// What tshark holds against each message that it does not read cleanly, and every protocol that it saw.
fn read(name: &str, messages: &[Vec<u8>], transport: Transport) -> (Vec<String>, BTreeSet<String>) {
    let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}-{transport}.pcap"));
    std::fs::write(&file, capture(messages, transport)).unwrap();
    let fields =
        ["frame.protocols", "sip.Method", "sip.Status-Code", "_ws.malformed", "_ws.expert.message", PART_TYPES];
    let mut tshark = Command::new("tshark");
    tshark.arg("-r").arg(&file).args(["-n", "-T", "fields"]).args(fields.iter().flat_map(|field| ["-e", field]));
    let ending = Process::start(tshark).end();
    let rows: Vec<Vec<_>> = ending.is(0, &[]).output.lines().map(|line| line.split('\t').collect()).collect();
    let rows: Vec<[&str; 6]> = rows.into_iter().filter_map(|row| row.try_into().ok()).collect();
    assert_eq!(rows.len(), messages.len(), "{}", ending.output);

    let (mut complaints, mut seen) = (Vec::new(), BTreeSet::new());
    for (message, [protocols, method, status, malformed, notes, part_types]) in messages.iter().zip(rows) {
        seen.extend(protocols.split(':').map(String::from));
        let start = String::from_utf8_lossy(message);
        let is_recognised =
            start.starts_with(&format!("{method} ")) || start.starts_with(&format!("SIP/2.0 {status} "));
        let has_zero_byte = Message::parse(message).is_ok_and(|message| message.body().contains(&0));
        let is_tolerated = |note: &str| note.is_empty() || has_zero_byte && note == "Trailing stray characters";
        // tshark has no note for a multipart in which it finds too few parts.
        let has_every_part = part_types.matches('/').count() == start.matches("\nContent-Type:").skip(1).count();
        if !is_recognised || !has_every_part || !malformed.is_empty() || !notes.split(',').all(is_tolerated) {
            complaints.push(format!("{protocols} [{malformed}] [{notes}] in\n{start}"));
        }
    }
    (complaints, seen)
}

#[test]
#[ignore = "needs tshark"]
fn tshark_reads_every_kind_of_message_that_we_build() {
    for transport in [Transport::Udp, Transport::Tcp] {
        let mut messages = Vec::new();
        sip_template_tests::played::all(transport, &mut |_, message| messages.push(message.to_vec()));
        for table in TABLES.iter().filter(|table| !table.name().starts_with("Ims")) {
            let built = built_by(table, transport);
            assert!(!built.is_empty(), "{table:?} built nothing");
            messages.extend(built);
        }
        let types = |message| -> Vec<_> {
            Message::parse(message).unwrap().parts().unwrap().iter().map(|part| part.media_type().unwrap()).collect()
        };
        let bodies: BTreeSet<_> = messages.iter().map(|it| types(it).join(" ").replace("application/", "")).collect();
        let (msd, control) = ("EmergencyCallData.eCall.MSD", "EmergencyCallData.Control+xml");
        for body in ["", "sdp", "pidf+xml", "sdp pidf+xml", msd, control] {
            assert!(bodies.contains(body), "no message has the body `{body}`: {bodies:?}");
        }
        assert!([format!("sdp pidf+xml {msd}"), format!("sdp {control}")].iter().all(|body| bodies.contains(body)));

        let (complaints, seen) = read("ours", &messages, transport);
        println!("{transport}: {} messages, {seen:?}", messages.len());
        assert!(complaints.is_empty(), "{} of {}, first: {}", complaints.len(), messages.len(), complaints[0]);
        assert!(["sip", "sdp", "mime_multipart", "xml"].iter().all(|&it| seen.contains(it)), "{seen:?}");
    }
}

#[test]
#[ignore = "needs tshark"]
fn the_check_with_tshark_can_fail() {
    let good = built_by(EcallInvite::TABLE, Transport::Udp).into_iter().find(|invite| invite.contains(&0)).unwrap();
    let spoilt = [
        (" SIP/2.0\r\n", " SIX/2.0\r\n"),
        ("Max-Forwards:", "Max-Forwards "),
        (";boundary=", ";boundary=another"),
        ("m=audio 49152", "m=audio 4915x"),
    ];
    let mut messages = vec![good.clone()];
    for (old, new) in spoilt {
        let at = good.windows(old.len()).position(|window| window == old.as_bytes()).expect(old);
        messages.push([&good[..at], new.as_bytes(), &good[at + old.len()..]].concat());
    }
    let (complaints, _) = read("spoilt", &messages, Transport::Udp);
    assert_eq!(complaints.len(), spoilt.len(), "{complaints:#?}");
    for (complaint, (_, new)) in complaints.iter().zip(spoilt) {
        assert!(complaint.contains(new), "{complaint}");
    }
}
