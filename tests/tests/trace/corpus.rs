//! The shared captures and logs.

use std::fs;

use sip_template::Message;
use sip_template::trace::{Event, LossKind, Record, Trace};
use sip_template_tests::shared;

use crate::{events, outline, whole};

/// A message as a line of `messages.tsv`.
fn line(file: &str, record: &Record) -> String {
    let message = record.message().unwrap();
    let start_line = str::from_utf8(record.as_bytes().split(|&byte| byte == b'\r').next().unwrap()).unwrap();
    let (from, to) = (record.source().unwrap(), record.destination().unwrap());
    let (frame, transport) = (record.position().number(), record.transport().unwrap().to_string().to_lowercase());
    let (call_id, cseq) = (message.call_id().unwrap(), message.cseq().unwrap());
    format!("{file}\t{frame}\t{from}\t{to}\t{transport}\t{start_line}\t{call_id}\t{} {}", cseq.number, cseq.method)
}

#[test]
#[ignore = "needs the shared corpus"]
fn the_captures_give_every_listed_message_and_no_other() {
    let table = fs::read_to_string(shared("corpus/captures/messages.tsv")).unwrap();
    let rows: Vec<Vec<&str>> = table.lines().skip(1).map(|line| line.split('\t').collect()).collect();
    let (mut losses, mut retransmissions) = (Vec::new(), Vec::new());
    for rows in rows.chunk_by(|a, b| a[0] == b[0]) {
        let file = rows[0][0];
        let mut found = Vec::new();
        for event in Trace::open(shared(&format!("corpus/captures/{file}"))).unwrap().map(Result::unwrap) {
            match (&event, event.loss()) {
                (_, Some(loss)) => losses.push((file, loss.position().number(), loss.kind())),
                (Event::Message(record), _) if record.is_retransmission() => {
                    retransmissions.push((file, record.position().number()))
                }
                (Event::Message(record), _) => found.push(line(file, record)),
                _ => panic!("{event:?}"),
            }
        }
        // The table gives a second fork's messages as further frames of the first's, although their bytes differ.
        let is_forked = file.starts_with("ipv6");
        let frames = |row: &Vec<&str>| {
            row[1]
                .split(',')
                .take(if is_forked && row[1] != "26,27" { 2 } else { 1 })
                .map(|it| it.parse().unwrap())
                .collect::<Vec<u64>>()
        };
        let mut expected: Vec<_> =
            rows.iter().flat_map(|row| frames(row).into_iter().map(move |frame| (frame, row))).collect();
        expected.sort();
        let lines = expected.iter().map(|(frame, row)| format!("{file}\t{frame}\t{}", row[2..].join("\t")));
        assert_eq!(found, lines.collect::<Vec<_>>());
    }
    assert_eq!(rows.len(), 155);
    assert_eq!(losses, [("fragment_missing.pcap", 1, LossKind::MissingFragment)]);
    assert_eq!(retransmissions, [("ipv6_fragments_and_forks.pcap", 27)]);
}

#[test]
#[ignore = "needs the shared corpus"]
fn the_logs_give_the_same_invite() {
    let read = |name: &str| fs::read_to_string(shared(&format!("corpus/logs/{name}"))).unwrap();
    let two = read("two_messages.txt");
    let (invite, trying) = two.split_at(two.find("SIP/2.0 100").unwrap());
    let names: Vec<_> = fs::read_dir(shared("corpus/logs")).unwrap().map(|entry| entry.unwrap().file_name()).collect();
    assert_eq!(names.len(), 16);
    for name in names.iter().map(|name| name.to_str().unwrap()) {
        let expected = match name {
            "two_messages.txt" => vec![whole(invite), whole(trying)],
            "empty_reason_trimmed.txt" => vec![whole(&read(name).replace("500\r", "500 \r"))],
            _ => vec![whole(invite)],
        };
        assert_eq!(outline(read(name)), expected, "{name}");
    }
}

#[test]
#[ignore = "needs the shared corpus"]
fn each_torture_message_is_delivered_as_it_is() {
    let files = fs::read_dir(shared("corpus/rfc4475")).unwrap().map(|entry| entry.unwrap().path());
    let files: Vec<_> = files.filter(|path| path.extension().is_some_and(|extension| extension == "dat")).collect();
    assert!(files.len() >= 49);
    for path in files {
        let bytes = fs::read(&path).unwrap();
        let captured = crate::records(crate::packets::pcap([crate::packets::datagram(&bytes)]));
        assert!(matches!(&captured[..], [record] if record.as_bytes() == bytes), "{}", path.display());
        let Event::Message(saved) = &events(&bytes)[0] else { panic!("{} is lost", path.display()) };
        let is_same = saved.as_bytes().trim_ascii_end() == bytes.trim_ascii_end() || path.ends_with("dblreq.dat");
        assert!(is_same && saved.loss().is_none(), "{}: {saved:?}", path.display());
    }
}

#[test]
#[ignore = "needs the shared corpus"]
fn each_response_of_the_phones_has_its_request_and_their_requests_follow_their_dialogs() {
    let mut in_dialog = Vec::new();
    for file in ["phone_call.pcapng", "phone_registration.pcapng"] {
        for record in Trace::open(shared(&format!("corpus/captures/{file}"))).unwrap().messages().map(Result::unwrap) {
            let message = record.message().unwrap();
            if message.status().is_some() {
                let request = record.request().unwrap().message().unwrap();
                let branch = |message: &Message<'_>| {
                    message.vias().next().unwrap().unwrap().param("branch").unwrap().to_string()
                };
                assert_eq!(branch(&request), branch(&message), "{file} {}", record.position());
            } else if let Some(side) = record.dialog() {
                assert_eq!(side.route_set().count(), message.values("Route").count(), "{file} {}", record.position());
                in_dialog.push((record.position().number(), side.request_uri() == message.request_uri().ok()));
            }
        }
    }
    // The UPDATE goes to the Contact of the answer to a PRACK, which refreshes no target. The answer to the UPDATE has
    // a Contact that cannot be read, so the ACK has no dialog.
    assert_eq!(in_dialog, [(54, true), (83, false), (148, true)]);
}
