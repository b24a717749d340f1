//! The `ecall` example, run as a user runs it. All that it talks to is on loopback and started here.

mod awkward_peers;

use std::net::{TcpListener, UdpSocket};

use crate::process::{Ending, Process};

fn run(arguments: &str) -> Ending {
    Process::ecall(arguments).end()
}

/// Each arrow as `> title: what stands beside it`.
fn arrows(ending: &Ending) -> Vec<String> {
    let arrow = |line: &str| {
        let (direction, rest) =
            line.split_once("├─ ").map(|it| ('>', it.1)).or(line.split_once("│<─ ").map(|it| ('<', it.1)))?;
        let (title, beside) = (rest.split(" ─").next()?, rest.split_once(['│', '┤'])?.1);
        Some(format!("{direction} {title}: {}", beside.split_whitespace().collect::<Vec<_>>().join(" ")))
    };
    // A slow machine adds retransmissions and 100 Trying.
    let is_news = |arrow: &String| !arrow.contains("sent again") && !arrow.contains("100 Trying");
    ending.output.lines().filter_map(arrow).filter(is_news).collect()
}

#[track_caller]
fn assert_fits_the_page(ending: &Ending) {
    assert!(ending.output.lines().all(|line| line.chars().count() <= 100), "{}", ending.output);
}

#[test]
fn with_no_options_it_draws_the_whole_call_and_the_msd() {
    let ending = run("");
    ending.is(0, &["127.0.0.1:", "MSD v3 #1: automatic", "MSD v3 #2", "48.137200N 11.575600E", "PASS: all 13"]);
    assert_eq!(
        arrows(&ending),
        [
            "> REGISTER sip:ims.example: PASS ImsRegister",
            "< 401 Unauthorized (REGISTER): PASS ImsChallenge",
            "> REGISTER sip:ims.example: PASS ImsRegister",
            "< 200 OK (REGISTER): PASS ImsRegistered",
            "> INVITE urn:service:sos.ecall.automatic: PASS EcallInvite",
            "< 200 OK (INVITE): PASS EcallOk",
            "> ACK: PASS Ack",
            "< INFO: PASS MtEcallInfo",
            "> 200 OK (INFO): PASS Ok200",
            "> INFO: PASS MoEcallInfo",
            "< 200 OK (INFO): PASS Ok200",
            "< BYE: PASS ImsBye",
            "> 200 OK (BYE): PASS Ok200",
        ]
    );
    assert_fits_the_page(&ending);
    assert_fits_the_page(run("--help").is(0, &["--role", "--fault", "Exit status"]));
}

#[test]
fn options_choose_the_trigger_the_refusal_the_transport_and_ipv6() {
    run("--trigger manual --update=refusal --transport tcp --listen [::1]:0 --verbose").is(
        0,
        &[
            "INVITE urn:service:sos.ecall.manual",
            "MSD v3 #1: manual",
            "success=false",
            "Via: SIP/2.0/TCP [::1]:",
            "PASS: all 13",
        ],
    );
}

#[test]
fn each_fault_fails_its_own_row() {
    let help = run("--help");
    for (fault, row, cause) in [
        ("wrong-urn", "Request-Line/Request-URI", "expected  urn:service:sos.ecall.automatic"),
        ("cut-msd", "Message-body/msd.content", "MSD declares 36 bytes and only 11 follow"),
        ("dangling-cid", "Call-Info/cid-URL", "no part has this Content-ID"),
        ("unclosed-multipart", "Message-body", "the multipart is not closed"),
        ("ill-formed-xml", "Message-body/control.content", "ill-formed XML: the end tag does not match"),
        ("wrong-ack-ref", "Message-body/control.content", "attribute ref of <ack>"),
    ] {
        help.is(0, &[fault]);
        for transport in ["udp", "tcp"] {
            let ending = run(&format!("--fault {fault} --transport {transport}"));
            ending.is(1, &[&format!("\nFAIL {row}  ("), cause, "FAIL: 1 of"]);
            assert_eq!(ending.output.matches("\nFAIL ").count(), 1, "{}", ending.output);
            assert_fits_the_page(&ending);
        }
    }
}

#[test]
fn a_call_that_fails_is_saved_too() {
    let [pcap, html] = ["pcapng", "html"].map(|kind| format!("{}/ecall-example.{kind}", env!("CARGO_TARGET_TMPDIR")));
    let mut command = std::process::Command::new(sip_template_tests::examples::path("ecall"));
    command.args(["--fault", "cut-msd", "--pcap", &pcap, "--html", &html]);
    Process::start(command).end().is(1, &["FAIL: 1 of 5"]);
    let messages = sip_template::trace::Trace::open(&pcap).unwrap().messages().map(Result::unwrap);
    assert!(messages.into_iter().any(|record| record.as_bytes().starts_with(b"SIP/2.0 400 ")));
    assert!(std::fs::read_to_string(&html).unwrap().contains("MSD declares 36 bytes"));
    run(&format!("--pcap {pcap}/below")).is(2, &["PASS: all 13", "cannot write"]);
}

#[test]
fn each_end_plays_alone() {
    for listen in ["127.0.0.1:0", "[::1]:0"] {
        for transport in ["udp", "tcp"] {
            let (psap, address) = Process::psap(&format!("--listen {listen} --transport {transport}"));
            run(&format!("--role vehicle --peer {address} --transport {transport}")).is(0, &["PASS: all 4"]);
            psap.end().is(0, &["MSD v3 #2", "PASS: all 5"]);
        }
    }
}

#[test]
fn a_lone_psap_rejects_a_faulty_invite() {
    let (psap, address) = Process::psap("");
    let vehicle = run(&format!("--role vehicle --peer {address} --fault cut-msd"));
    vehicle.is(1, &["MSD declares 36 bytes", "400 Bad Request (INVITE)", "FAIL Status-Line/Status-Code"]);
    assert_eq!(arrows(&vehicle).last().unwrap(), "> ACK: ");
    psap.end().is(1, &["FAIL Message-body/msd.content"]);
}

#[test]
fn an_unchecked_row_is_no_pass() {
    let (psap, address) = Process::psap("--set emergency_identity=sip:vehicle@ims.example");
    run(&format!("--role vehicle --peer {address}")).is(0, &[]);
    let psap = psap.end();
    psap.is(3, &["UNCHECKED Security-Verify/sec-mechanism  needs security_server", "INCONCLUSIVE: 1 of 5"]);
    assert_eq!(arrows(&psap)[0], "> INVITE urn:service:sos.ecall.automatic: INCONCLUSIVE EcallInvite");
    assert!(!psap.output.contains("PASS:"), "{}", psap.output);
    assert_fits_the_page(&psap);
}

#[test]
fn silence_is_a_time_out() {
    for transport in ["udp", "tcp"] {
        run(&format!("--role psap --transport {transport} --timeout 0.1")).is(2, &["timed out: no vehicle called"]);
    }
    let (udp, tcp) = (UdpSocket::bind("127.0.0.1:0").unwrap(), TcpListener::bind("127.0.0.1:0").unwrap());
    for (transport, peer) in [("udp", udp.local_addr().unwrap()), ("tcp", tcp.local_addr().unwrap())] {
        let ending = run(&format!("--role vehicle --transport {transport} --peer {peer} --timeout 0.2"));
        ending.is(2, &["INCOMPLETE", &peer.to_string(), "vehicle: expected EcallOk", "timed out after 200ms"]);
        run(&format!("--role psap --transport {transport} --listen {peer}")).is(2, &["cannot listen on"]);
    }
}

#[test]
fn a_bad_option_is_named() {
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    for (arguments, cause) in [
        ("--colour", "there is no option --colour"),
        ("--fault", "--fault needs a value"),
        ("--fault typo", "--fault takes one of wrong-urn, cut-msd,"),
        ("--transport sctp", "--transport takes one of udp, tcp, not `sctp`"),
        ("--trigger manual --trigger automatic", "--trigger is given twice"),
        ("--timeout 0", "--timeout takes 0.001 to 86400 seconds"),
        ("--timeout NaN", "--timeout takes 0.001 to 86400 seconds"),
        ("--listen 127.0.0.1", "--listen takes an address and a port"),
        ("--role vehicle", "--role vehicle needs --peer"),
        ("--peer OURS", "--peer needs --role"),
        ("--role vehicle --peer OURS --listen [::1]:0", "mix IPv4 and IPv6"),
        ("--role vehicle --peer OURS --listen 127.0.0.1:0 --transport tcp", "takes no --listen"),
        ("--role psap --fault cut-msd", "that --fault is the vehicle's"),
        ("--set ue_hots=x", "ue_hots"),
        ("--set ue_protected_port=70000", "ue_protected_port"),
    ] {
        let ending = run(&arguments.replace("OURS", &socket.local_addr().unwrap().to_string()));
        let first_line = ending.is(2, &[]).output.lines().next().unwrap();
        assert!(first_line.starts_with("ecall: ") && first_line.contains(cause), "{}", ending.output);
    }
}
