//! baresip as a phone.

use std::net::UdpSocket;
use std::process::Command;

use sip_template::agent::{Agent, Error, Step};
use sip_template::plain::{Ack, Bye, Challenge, Invite, Register, Response, Setup};

use super::{directory, free_address, oracle};
use crate::agent::{Outcome, assert_has, text};
use crate::process::Process;

const INSIDE: &str = "SIP_TEMPLATE_HAS_ONLY_LOOPBACK";

/// baresip binds its media and resolver sockets to every address, so the test runs again where there is only loopback.
fn with_only_loopback(name: &str, test: fn() -> Outcome) -> Outcome {
    if std::env::var_os(INSIDE).is_some() {
        return test();
    }
    let mut command = Command::new("unshare");
    command.args([
        "--map-root-user",
        "--net",
        "sh",
        "-c",
        r#"PATH=$PATH:/usr/sbin; ip link set lo up && exec "$@""#,
        "sh",
    ]);
    command.arg(std::env::current_exe()?).args(["--ignored", name]).env(INSIDE, "yes");
    Process::start(command).end().is(0, &["1 passed"]);
    Ok(())
}

fn baresip(name: &str, registrar: &Agent, arguments: &[&str]) -> std::io::Result<Process> {
    let (directory, port, peer) = (directory(name), free_address().port(), registrar.address().port());
    for file in ["accounts", "config"] {
        let text = std::fs::read_to_string(oracle(&format!("baresip/{file}")))?;
        std::fs::write(
            directory.join(file),
            text.replace("@PORT@", &port.to_string()).replace("@PEER@", &peer.to_string()),
        )?;
    }
    std::fs::write(directory.join("contacts"), "")?;
    let mut command = Command::new("baresip");
    command.args(["-4", "-t", "50", "-f"]).arg(directory).args(arguments);
    Ok(Process::start(command))
}

fn accept(register: &Step<Register<'static>>) -> Result<(), Error> {
    register.reply(Challenge::new())?;
    register.expect(Register::new().setup(&Setup::new().username("carol").password("secret")))?;
    register.reply(200).map(drop)
}

/// The audio goes to `media`, where nobody reads it.
fn sdp(media: &UdpSocket) -> String {
    let port = media.local_addr().unwrap().port();
    format!("v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\nm=audio {port} RTP/AVP 0\r\n")
}

#[test]
#[ignore = "needs baresip (Debian's baresip-core), unshare and ip"]
fn baresip_registers_with_us_and_calls_us() -> Outcome {
    with_only_loopback("baresip_registers_with_us_and_calls_us", || {
        let (pbx, media) = (Agent::udp("sip:test@127.0.0.1")?, UdpSocket::bind("127.0.0.1:0")?);
        let callee = format!("sip:test@{}", pbx.address());
        let _phone = baresip("baresip-caller", &pbx, &["-e", &format!("/dial {callee}")])?;

        let (register, call) = pbx.call().any_order((Register::new(), Invite::new().to(&callee)))?;
        accept(&register)?;
        assert!(pbx.registration().unwrap().is_registered());
        assert_has(text(call.captures().sdp.unwrap()), &["PCMU/8000"]);
        call.reply(180)?;
        call.reply(Response::new().status(200).sdp(&sdp(&media)))?;
        call.expect(Ack::new())?;
        call.send(Bye::new())?.expect(200)?;
        Ok(pbx.finish()?)
    })
}

#[test]
#[ignore = "needs baresip (Debian's baresip-core), unshare and ip"]
fn baresip_takes_our_call() -> Outcome {
    with_only_loopback("baresip_takes_our_call", || {
        let (pbx, media) = (Agent::udp("sip:test@127.0.0.1")?, UdpSocket::bind("127.0.0.1:0")?);
        let _phone = baresip("baresip-callee", &pbx, &[])?;
        accept(&pbx.expect(Register::new())?)?;

        let carol = pbx.registration().unwrap();
        let (name, contact) = (carol.address_of_record(), carol.contact().unwrap().uri());
        let call = pbx.send(Invite::new().to(name).request_uri(contact).sdp(&sdp(&media)))?;
        call.optional(180)?;
        assert_has(text(call.expect(200)?.captures().sdp.unwrap()), &["m=audio", "PCMU/8000"]);
        call.send(Ack::new())?;
        call.send(Bye::new())?.expect(200)?;
        Ok(pbx.finish()?)
    })
}
