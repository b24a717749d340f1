//! SIPp plays one end of the eCall, from the scenarios in `oracles/`, and the example plays the other.

use std::net::{SocketAddr, TcpListener, UdpSocket};
use std::process::Command;
use std::time::{Duration, Instant};

use crate::process::{Ending, Process};

const TRANSPORTS: [&str; 2] = ["udp", "tcp"];

/// SIPp cannot be asked for a free port, so it gets one that was free a moment ago.
fn free_port(transport: &str) -> u16 {
    match transport {
        "udp" => UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port(),
        _ => TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port(),
    }
}

/// One call, with every socket of SIPp's on loopback.
fn sipp(scenario: &str, transport: &str, port: u16, callee: Option<SocketAddr>) -> Process {
    let mut command = Command::new("sipp");
    command
        .args(callee.map(|callee| callee.to_string()))
        .args(["-sf", &format!("{}/oracles/{scenario}", env!("CARGO_MANIFEST_DIR"))])
        .args(["-t", if transport == "udp" { "u1" } else { "t1" }, "-p", &port.to_string()])
        .args(["-i", "127.0.0.1", "-bind_local", "-ci", "127.0.0.1", "-mi", "127.0.0.1"])
        .args(["-m", "1", "-nostdin", "-timeout", "20s", "-timeout_error"])
        .current_dir(env!("CARGO_TARGET_TMPDIR"));
    Process::start(command)
}

/// Reads the kernel's table, since a probe would reach SIPp as a call or take its port.
fn starts_to_listen(transport: &str, port: u16) -> bool {
    let (socket, deadline) = (format!(":{port:04X} 00000000:0000"), Instant::now() + Duration::from_secs(20));
    while Instant::now() < deadline {
        if std::fs::read_to_string(format!("/proc/net/{transport}")).unwrap().contains(&socket) {
            return true;
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    false
}

/// How our vehicle and SIPp end.
fn call_sipp(transport: &str, options: &str) -> (Ending, Ending) {
    // Built now, so that SIPp's time does not run meanwhile.
    sip_template_tests::examples::path("ecall");
    let port = free_port(transport);
    let psap = sipp("sipp_psap.xml", transport, port, None);
    assert!(starts_to_listen(transport, port), "SIPp does not listen:\n{}", psap.end().output);
    let vehicle = Process::ecall(&format!("--role vehicle --peer 127.0.0.1:{port} --transport {transport} {options}"));
    (vehicle.end(), psap.end())
}

/// How our PSAP and SIPp end.
fn take_call_from_sipp(transport: &str, options: &str) -> (Ending, Ending) {
    let port = free_port(transport);
    let (psap, address) = Process::psap(&format!(
        "--transport {transport} --peer 127.0.0.1:{port} --set emergency_identity=sip:car@sipp.example \
         --set security_server=ipsec-3gpp;alg=hmac-sha-1-96;spi-c=1;spi-s=2 --set register_call_id=earlier {options}"
    ));
    let vehicle = sipp("sipp_vehicle.xml", transport, port, Some(address));
    (psap.end(), vehicle.end())
}

#[test]
#[ignore = "needs sipp (Debian's sip-tester)"]
fn our_vehicle_completes_an_ecall_with_sipp() {
    for transport in TRANSPORTS {
        for update in ["msd", "refusal"] {
            let (vehicle, psap) = call_sipp(transport, &format!("--update {update}"));
            vehicle.is(0, &["100 Trying", "180 Ringing", "PASS: all 6"]);
            psap.is(0, &[]);
        }
    }
}

#[test]
#[ignore = "needs sipp (Debian's sip-tester)"]
fn our_psap_completes_an_ecall_with_sipp() {
    for transport in TRANSPORTS {
        let (psap, vehicle) = take_call_from_sipp(transport, "");
        vehicle.is(0, &[]);
        psap.is(0, &["MSD v3 #1", "MSD v3 #2", "VIN WDB1240301A000007", "52.500000N 13.250000E", "PASS: all 5"]);
    }
}

#[test]
#[ignore = "needs sipp (Debian's sip-tester)"]
fn the_scenarios_notice_a_fault() {
    call_sipp("udp", "--fault wrong-urn").1.is(1, &["Failed regexp match", "INVITE urn:service:sos"]);
    take_call_from_sipp("udp", "--fault wrong-ack-ref").1.is(1, &["Failed regexp match", "ack received"]);
}
