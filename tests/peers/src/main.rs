//! Times sip-template and its peers side by side. `docs/performance.md` has the method and the figures.
//!
//! With a contender's name and a count as arguments, it only runs that one so often, for a profiler or for the script
//! `instructions`. Built without `--release`, it times only the first pair. With the argument `calls` it times only
//! whole calls.

#[path = "../../src/allocations.rs"]
mod allocations;
mod building;
mod calls;
mod ours;
mod peers;
mod scaling;
mod timing;
mod worst_cases;

use std::hint::black_box;

use timing::{Contender, Timings};

const VOLTE: &[u8] = include_bytes!("../../messages/volte.sip");
const ECALL: &[u8] = include_bytes!("../../messages/ecall.sip");

fn main() {
    if std::env::args().skip(1).eq(["calls"]) {
        return calls::print();
    }
    let (voice, ecall) = (ours::passing_invite(VOLTE), ours::passing_invite(ECALL));
    let setup = ours::setup();
    let call = building::Call::new();
    assert_right_answers(&voice, &ecall, &call);
    let (voice, ecall, setup, call) = (&voice[..], &ecall[..], &setup, &call);

    let (respelled, failing) = (&respelled(VOLTE)[..], &ours::replace(VOLTE, "5064;branch", "5065;branch")[..]);

    let check =
        |name, message, check: fn(&[u8]) -> bool| Contender::new(name, move || assert!(check(black_box(message))));
    let mut contenders = vec![
        Contender::new("ours-check16", || assert!(ours::check16(black_box(VOLTE)))),
        check("rsipstack-check16", VOLTE, |message| peers::rsipstack_check16(message, peers::CALLEE)),
        check("rsip-check16", VOLTE, peers::rsip_check14),
        check("ours-respelled", respelled, ours::check16),
        check("rsipstack-respelled", respelled, |message| peers::rsipstack_check16(message, peers::CALLEE)),
        check("ours-failing", failing, |message| !ours::check16(message)),
        check("rsipstack-failing", failing, |message| !peers::rsipstack_check16(message, peers::CALLEE)),
        check("httparse-headers", VOLTE, peers::httparse_headers),
        Contender::new("ours-table", || assert!(ours::voice_table(black_box(setup), black_box(voice)))),
        check("rsipstack-parse", voice, peers::rsipstack_parse),
        Contender::new("ours-ecall", || assert!(ours::ecall_table(black_box(setup), black_box(ecall)))),
        check("rsipstack-ecall-check16", ecall, |message| peers::rsipstack_check16(message, peers::ECALL_URN)),
    ];
    contenders.extend(call.contenders());

    if let [name, count] = &std::env::args().skip(1).collect::<Vec<_>>()[..] {
        let contender = contenders.iter_mut().find(|contender| contender.name == name).expect("no such contender");
        return contender.run(count.parse().expect("the count is a number"));
    }
    if cfg!(debug_assertions) {
        let timings = Timings::of(&mut contenders[..2]);
        let ratio = timings.median("rsipstack-check16") / timings.median("ours-check16");
        return println!("{timings}\nratio check16-vs-rsipstack-unoptimised {ratio:.2}");
    }
    let timings = Timings::of(&mut contenders);
    print!("{timings}");
    println!("rsip cannot read the Contact of this message, so it makes the other 14 checks.\n");
    for (name, ours, peers) in [
        ("check16-vs-rsipstack", "ours-check16", &["rsipstack-check16"][..]),
        ("check16-vs-rsip", "ours-check16", &["rsip-check16"]),
        ("table-vs-rsipstack-parse", "ours-table", &["rsipstack-parse"]),
        ("ecall-vs-rsipstack-check16", "ours-ecall", &["rsipstack-ecall-check16"]),
        ("respelled-vs-rsipstack", "ours-respelled", &["rsipstack-respelled"]),
        ("failing-vs-rsipstack", "ours-failing", &["rsipstack-failing"]),
        ("build-vs-fastest-peer", "ours-build", &["rsipstack-build", "rsip-build"]),
        ("build-vec-vs-fastest-peer", "ours-build-vec", &["rsipstack-build", "rsip-build"]),
    ] {
        let fastest_peer = peers.iter().map(|peer| timings.median(peer)).fold(f64::INFINITY, f64::min);
        println!("ratio {name} {:.2}", fastest_peer / timings.median(ours));
    }
    scaling::print(setup, ecall);
    worst_cases::print(setup, voice, ecall);
    calls::print();
}

/// The same message with compact names, other case and extra white space.
fn respelled(message: &[u8]) -> Vec<u8> {
    let (head, body) = str::from_utf8(message).unwrap().split_once("\r\n\r\n").unwrap();
    let (start_line, headers) = head.split_once("\r\n").unwrap();
    let header = |(number, line): (usize, &str)| {
        let (name, value) = line.split_once(": ").unwrap();
        let name = match name {
            "Via" => "v".into(),
            "From" => "f".into(),
            "To" => "t".into(),
            "Call-ID" => "i".into(),
            "Contact" => "m".into(),
            "Supported" => "k".into(),
            "Content-Type" => "c".into(),
            "Content-Length" => "l".into(),
            _ if number % 2 == 0 => name.to_lowercase(),
            _ => name.to_uppercase(),
        };
        let spellings =
            [("/UDP ", "/udp  "), (";branch", " ; BRANCH"), (";tag", " ; Tag"), (";+", " ; +"), (", ", " ,  ")];
        let value = spellings.iter().fold(value.to_string(), |value, (usual, other)| value.replace(usual, other));
        format!("{name} :  {value} \r\n")
    };
    format!("{start_line}\r\n{}\r\n{body}", headers.lines().enumerate().map(header).collect::<String>()).into_bytes()
}

/// Each side passes the good message and fails it with any one of the checked fields changed.
fn assert_right_answers(voice: &[u8], ecall: &[u8], call: &building::Call) {
    let changes = [
        ("INVITE sip", "UPDATE sip"),
        ("INVITE sip:+4989", "INVITE sip:+4988"),
        ("SIP/2.0/UDP", "SIP/2.0/TCP"),
        ("UDP 192.0.2.10", "UDP 192.0.2.11"),
        ("5064;branch", "5065;branch"),
        ("z9hG4bK", "z9hG4bX"),
        ("From: <sip:+49", "From: <sip:+48"),
        (";tag=9f", ";tog=9f"),
        ("To: <sip:+49", "To: <sip:+48"),
        (">\r\nCall-ID", ">;tag=1\r\nCall-ID"),
        ("1 INVITE", "1 UPDATE"),
        ("5066;lr", "5067;lr"),
        ("orig@scscf", "term@scscf"),
        ("Max-Forwards: 70", "Max-Forwards: 0"),
        ("Call-ID", "Cell-ID"),
        ("10:5064>", "10:5065>"),
        ("icsi.mmtel", "icsi.other"),
    ];
    for (number, (from, to)) in changes.into_iter().enumerate() {
        let broken = ours::replace(VOLTE, from, to);
        assert!(!ours::check16(&broken) && !peers::rsipstack_check16(&broken, peers::CALLEE), "{to}");
        let is_in_contact = number >= changes.len() - 2;
        assert_eq!(peers::rsip_check14(&broken), is_in_contact, "{to}");
    }
    let setup = ours::setup();
    assert!(!ours::voice_table(&setup, &ours::replace(voice, "100rel", "200rel")));
    assert!(!ours::ecall_table(&setup, &ours::replace(ecall, "usage-rules", "usage-tools")));
    assert!(!ours::ecall_table(&setup, &ours::replace(ecall, "\r\n\r\n\x03\x24", "\r\n\r\n\x04\x24")));
    call.assert_same_bytes();
}
