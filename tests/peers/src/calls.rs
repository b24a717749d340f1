//! Whole calls in a row over loopback, one at a time: the agent, and SIPp with its own `uac` and `uas` scenarios.

use std::io;
use std::net::UdpSocket;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use sip_templates_3gpp::sip_template::agent::{Agent, Error, Network};
use sip_templates_3gpp::sip_template::plain::{Ack, Bye, Invite, Response};

const CALLS: u32 = 10_000;
/// By then the recording and the transactions have reached their limits.
const WARM: u32 = 2_000;
const SDP: &str = "v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\nm=audio 9 RTP/AVP 0\r\n";

pub fn print() {
    for (name, network) in [("agent", Network::sockets()), ("agent-in-memory", Network::in_memory(1))] {
        let (elapsed, [warm, last]) = ours(network).unwrap();
        let rate = f64::from(CALLS) / elapsed.as_secs_f64();
        println!("calls {name} {rate:.0} a second; {warm} kB resident after {WARM} calls, {last} kB after {CALLS}");
        assert!(last < warm + warm / 10, "the memory is not flat");
    }
    match sipp() {
        Ok(elapsed) => println!("calls sipp {:.0} a second", f64::from(CALLS) / elapsed.as_secs_f64()),
        Err(error) => println!("SIPp was not timed, since `sipp` (Debian's sip-tester) cannot be run: {error}"),
    }
}

/// Both agents are in this thread, and each checks every message strictly.
fn ours(network: Network) -> Result<(Duration, [u64; 2]), Error> {
    let (alice, bob) = (network.udp("sip:alice@example.test")?, network.udp("sip:bob@example.test")?);
    let (start, mut resident) = (Instant::now(), [0; 2]);
    for (calls, resident) in [WARM, CALLS - WARM].into_iter().zip(&mut resident) {
        (0..calls).try_for_each(|_| call(&alice, &bob))?;
        *resident = resident_kilobytes();
    }
    let elapsed = start.elapsed();
    alice.finish().and(bob.finish()).map(|()| (elapsed, resident))
}

fn call(alice: &Agent, bob: &Agent) -> Result<(), Error> {
    let a = alice.send(Invite::new().to(bob).sdp(SDP))?;
    let b = bob.expect(Invite::new())?;
    b.reply(180)?;
    b.reply(Response::new().status(200).sdp(SDP))?;
    a.expect(180)?;
    a.expect(200)?;
    a.send(Ack::new())?;
    a.send(Bye::new())?;
    b.expect(Ack::new())?;
    b.expect(Bye::new())?.reply(200)?;
    a.expect(200).map(drop)
}

fn resident_kilobytes() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").expect("the benchmark needs Linux");
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).unwrap();
    line.trim_end_matches("kB").trim().parse().unwrap()
}

struct Sipp(Child);

impl Sipp {
    fn start(arguments: &[&str]) -> io::Result<(Self, u16)> {
        let port = UdpSocket::bind("127.0.0.1:0")?.local_addr()?.port();
        let mut command = Command::new("sipp");
        command.args(arguments).args(["-p", &port.to_string(), "-m", &CALLS.to_string(), "-timeout", "600s"]);
        command.args(["-i", "127.0.0.1", "-bind_local", "-ci", "127.0.0.1", "-mi", "127.0.0.1", "-nostdin"]);
        Ok((Self(command.stdin(Stdio::null()).stdout(Stdio::null()).spawn()?), port))
    }
}

impl Drop for Sipp {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

fn sipp() -> io::Result<Duration> {
    let (_callee, port) = Sipp::start(&["-sn", "uas"])?;
    std::thread::sleep(Duration::from_secs(1));
    let start = Instant::now();
    let (mut caller, _) =
        Sipp::start(&[&format!("127.0.0.1:{port}"), "-sn", "uac", "-l", "1", "-r", "1000000", "-d", "0"])?;
    assert!(caller.0.wait()?.success(), "a call of SIPp's has failed");
    Ok(start.elapsed())
}
