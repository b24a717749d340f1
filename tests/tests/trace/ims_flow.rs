//! A registration with AKA and a call in each direction, written out by hand.

use sip_template::trace::Trace;
use sip_templates_3gpp::Verdict;
use sip_templates_3gpp::judge::Judge;

use crate::packets::*;

/// Whether the UE sends it, and the message.
pub type Flow = Vec<(bool, String)>;

pub const ACCESS: &str = "P-Access-Network-Info: 3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=0010100010019B01\n";
pub const SEC_AGREE: &str = "Require: sec-agree\nProxy-Require: sec-agree\n";
const CLIENT: &str = "Security-Client: ipsec-3gpp;alg=hmac-sha-1-96;spi-c=11;spi-s=12;port-c=5063;port-s=5064\n";
const SERVER: &str = "ipsec-3gpp;q=0.1;alg=hmac-sha-1-96;spi-c=21;spi-s=22;port-c=5065;port-s=5066\n";
pub const VERIFY: &str =
    "Security-Verify: ipsec-3gpp;q=0.1;alg=hmac-sha-1-96;spi-c=21;spi-s=22;port-c=5065;port-s=5066\n";
const NONCE: &str = "I1U8vpY3qJ0hiuZNrke/NVXzKLQ1d7m5Sp/6w1Tfr7M=";
const SDP: &str = "v=0\no=- 1 1 IN IP4 192.0.2.10\ns=-\nc=IN IP4 192.0.2.10\nt=0 0\nm=audio 49152 RTP/AVP 0\n";
const RECORD_ROUTE: &str = "Record-Route: <sip:192.0.2.1:5066;lr>\n";

pub const INVITE: usize = 4;
pub const BYE: usize = 7;
pub const UE_OK: usize = 10;

fn wire(head: &str, body: &str) -> String {
    let (head, body) = (head.replace('\n', "\r\n"), body.replace('\n', "\r\n"));
    let media_type = if body.is_empty() { "" } else { "Content-Type: application/sdp\r\n" };
    format!("{head}{media_type}Content-Length: {}\r\n\r\n{body}", body.len())
}

fn answer(request: &str, status: &str, more: &str, body: &str) -> String {
    let is_copied =
        |line: &&str| ["Via:", "From:", "To:", "Call-ID:", "CSeq:"].iter().any(|name| line.starts_with(name));
    let with_tag = |line: &str| {
        let tag = if line.starts_with("To:") && !line.contains("tag=") { ";tag=t" } else { "" };
        format!("{line}{tag}\n")
    };
    let copies: String = request.lines().filter(is_copied).map(with_tag).collect();
    wire(&format!("SIP/2.0 {status}\n{copies}{more}"), body)
}

fn contact(port: u16) -> String {
    format!("Contact: <sip:192.0.2.10:{port}>;+sip.instance=\"<urn:gsma:imei:35209900-176148-0>\";expires=600000\n")
}

fn register(cseq: u32, port: u16, more: &str) -> String {
    let head = format!(
        "REGISTER sip:ims.example SIP/2.0\nVia: SIP/2.0/UDP 192.0.2.10:{port};branch=z9hG4bKr{cseq};rport\nMax-Forwards: 70\n\
         From: <sip:alice@ims.example>;tag=r\nTo: <sip:alice@ims.example>\nCall-ID: r\nCSeq: {cseq} REGISTER\n\
         {}Supported: path\n{more}",
        contact(port)
    );
    wire(&head, "")
}

fn registered(register: &str, port: u16) -> String {
    let more = "P-Associated-URI: <sip:alice@ims.example>\nService-Route: <sip:orig@scscf.ims.example;lr>\n";
    answer(register, "200 OK", &format!("{}{more}", contact(port)), "")
}

/// The REGISTER of a UE with GIBA, and its 200.
pub fn giba_registration() -> Flow {
    let first = register(1, 5060, "");
    vec![(true, first.clone()), (false, registered(&first, 5060))]
}

pub fn flow() -> Flow {
    let credentials = |nonce: &str, rest: &str| {
        let user = r#"username="alice@ims.example",realm="ims.example",uri="sip:ims.example""#;
        format!("{SEC_AGREE}{CLIENT}Authorization: Digest {user},nonce=\"{nonce}\",{rest}\n")
    };
    let first = register(1, 5060, &credentials("", r#"response="""#));
    let challenge = format!(
        "WWW-Authenticate: Digest realm=\"ims.example\",nonce=\"{NONCE}\",algorithm=AKAv1-MD5\nSecurity-Server: {SERVER}"
    );
    let response = r#"algorithm=AKAv1-MD5,response="a686c2dfc6ba19182840b5d10eee6ea5""#;
    let second = register(2, 5064, &format!("{}{VERIFY}{ACCESS}", credentials(NONCE, response)));
    let request = |line: &str, cseq: &str, to_tag: &str, more: &str| {
        format!(
            "{line} SIP/2.0\nVia: SIP/2.0/UDP 192.0.2.10:5064;branch=z9hG4bK{}\nMax-Forwards: 70\n\
             From: <sip:alice@ims.example>;tag=a\nTo: <sip:bob@ims.example>{to_tag}\nCall-ID: c\nCSeq: {cseq}\n{more}",
            cseq.replace(' ', "")
        )
    };
    let more = format!(
        "Route: <sip:192.0.2.1:5066;lr>, <sip:orig@scscf.ims.example;lr>\n{SEC_AGREE}{VERIFY}{ACCESS}\
         Contact: <sip:192.0.2.10:5064>;+g.3gpp.srvcc-alerting\nSupported: 100rel, timer\n\
         Accept: application/sdp, application/3gpp-ims+xml\n"
    );
    let invite = wire(&request("INVITE sip:bob@ims.example", "1 INVITE", "", &more), SDP);
    let route = "Route: <sip:192.0.2.1:5066;lr>\n";
    let bye =
        wire(&request("BYE sip:bob@192.0.2.20", "2 BYE", ";tag=t", &format!("{route}{SEC_AGREE}{VERIFY}{ACCESS}")), "");
    let incoming = format!(
        "INVITE sip:192.0.2.10:5064 SIP/2.0\nVia: SIP/2.0/UDP 192.0.2.1:5066;branch=z9hG4bKp\n\
         Via: SIP/2.0/UDP 192.0.2.20;branch=z9hG4bKb\n{RECORD_ROUTE}Max-Forwards: 69\nFrom: <sip:bob@ims.example>;tag=b\n\
         To: <sip:alice@ims.example>\nCall-ID: d\nCSeq: 1 INVITE\nContact: <sip:bob@192.0.2.20>\n\
         P-Asserted-Identity: <sip:bob@ims.example>\n"
    );
    let incoming = wire(&incoming, SDP);
    vec![
        (true, first.clone()),
        (false, answer(&first, "401 Unauthorized", &challenge, "")),
        (true, second.clone()),
        (false, registered(&second, 5064)),
        (true, invite.clone()),
        (false, answer(&invite, "200 OK", &format!("{RECORD_ROUTE}Contact: <sip:bob@192.0.2.20>\n"), SDP)),
        (true, wire(&request("ACK sip:bob@192.0.2.20", "1 ACK", ";tag=t", route), "")),
        (true, bye.clone()),
        (false, answer(&bye, "200 OK", "", "")),
        (false, incoming.clone()),
        (true, answer(&incoming, "200 OK", &format!("{RECORD_ROUTE}Contact: <sip:192.0.2.10:5064>\n{ACCESS}"), SDP)),
    ]
}

/// The keys of the first Milenage test set, which made the flow's challenge.
pub const KEYS: [(&str, &str); 2] =
    [("aka_k", "465b5ce8b199b49faa5f0a2ee238a6bc"), ("aka_opc", "cd63cb71954a9f4e48a5994e37a02baf")];

pub fn with_keys() -> Judge {
    KEYS.into_iter().fold(Judge::new(), |judge, (name, text)| judge.set(name, text).unwrap())
}

/// The flow with one text of one message replaced.
#[track_caller]
pub fn edited(mut flow: Flow, index: usize, old: &str, new: &str) -> Flow {
    let [old, new] = [old, new].map(|text| text.replace('\n', "\r\n"));
    assert!(flow[index].1.contains(&old), "{old} is not in {}", flow[index].1);
    flow[index].1 = flow[index].1.replace(&old, &new);
    flow
}

/// Only a message with IPsec's ports in its top Via goes between those.
pub fn packets_of(flow: &[(bool, String)]) -> Vec<Vec<u8>> {
    let packet = |(id, (is_from_ue, text)): (u16, &(bool, String))| {
        let is_unprotected = text.lines().nth(1).is_some_and(|via| via.contains(":5060;"));
        let (ue, pcscf) = if is_unprotected { (5060, 5060) } else { (5064, 5066) };
        let (hosts, from, to) = if *is_from_ue { ([10, 1], ue, pcscf) } else { ([1, 10], pcscf, ue) };
        ipv4_with(hosts, id, 0, UDP, &udp(from, to, text))
    };
    (1..).zip(flow).map(packet).collect()
}

pub fn capture(flow: &[(bool, String)]) -> Vec<u8> {
    pcap(packets_of(flow))
}

/// Each event as `pass MoInvite A1,A4`, with a `?` after a guess and the rows that failed.
pub fn judged(judge: &Judge, file: impl AsRef<[u8]>) -> Vec<String> {
    let line = |judgement: sip_templates_3gpp::judge::Judgement<'_>| {
        let verdict = judgement.verdict().map_or("-".into(), |verdict: Verdict| format!("{verdict:?}").to_lowercase());
        let conditions: Vec<_> = judgement.conditions().map(|(id, _)| id).collect();
        let (table, guess) = (judgement.table().map_or("-", |it| it.name()), judgement.guess().map_or("", |_| "?"));
        let words = [verdict, table.into(), conditions.join(",") + guess].into_iter().chain(judgement.failed());
        words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
    };
    judge.judge(Trace::from_reader(file.as_ref()).unwrap()).map(Result::unwrap).map(line).collect()
}
