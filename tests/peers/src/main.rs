//! Times sip-template and its peers side by side. `docs/performance.md` has the method and the figures.
//!
//! With a contender's name and a count as arguments, it only runs that one so often, for a profiler.

#[path = "../../src/allocations.rs"]
mod allocations;
mod building;
mod ours;
mod peers;
mod scaling;
mod timing;

use std::hint::black_box;

use timing::{Contender, Timings};

const VOLTE: &[u8] = include_bytes!("../../messages/volte.sip");
const ECALL: &[u8] = include_bytes!("../../messages/ecall.sip");

fn main() {
    let (voice, ecall) = (ours::passing_invite(VOLTE), ours::passing_invite(ECALL));
    let setup = ours::setup();
    let call = building::Call::new();
    assert_right_answers(&voice, &ecall, &call);
    let (voice, ecall, setup, call) = (&voice[..], &ecall[..], &setup, &call);

    let check =
        |name, message, check: fn(&[u8]) -> bool| Contender::new(name, move || assert!(check(black_box(message))));
    let mut contenders = vec![
        Contender::new("ours-check16", || assert!(ours::check16(black_box(VOLTE)))),
        check("rsipstack-check16", VOLTE, |message| peers::rsipstack_check16(message, peers::CALLEE)),
        check("rsip-check16", VOLTE, peers::rsip_check14),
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
    let timings = Timings::of(&mut contenders);
    print!("{timings}");
    println!("rsip cannot read the Contact of this message, so it makes the other 14 checks.\n");
    for (name, ours, peers) in [
        ("check16-vs-rsipstack", "ours-check16", &["rsipstack-check16"][..]),
        ("check16-vs-rsip", "ours-check16", &["rsip-check16"]),
        ("table-vs-rsipstack-parse", "ours-table", &["rsipstack-parse"]),
        ("ecall-vs-rsipstack-check16", "ours-ecall", &["rsipstack-ecall-check16"]),
        ("build-vs-fastest-peer", "ours-build", &["rsipstack-build", "rsip-build"]),
    ] {
        let fastest_peer = peers.iter().map(|peer| timings.median(peer)).fold(f64::INFINITY, f64::min);
        println!("ratio {name} {:.2}", fastest_peer / timings.median(ours));
    }
    scaling::print(setup, ecall);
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
