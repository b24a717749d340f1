//! An IMS registration. The nonce, AUTS and the digests were computed with OpenSSL's AES and Python's `hashlib`.

use sip_template::Party::Caller;

use super::common;
use crate::sample::Sample;
use crate::suite::{PASS, Suite};

const REGISTER: &str = r#"REGISTER sip:ims.example SIP/2.0
v: SIP/2.0/udp 192.0.2.10:5062;branch=z9hG4bK.one;rport
f: <sip:temp@ims.example>;tag=ue-7
t: <sip:temp@ims.example>
i: register@ue.example
CSeq: 41 REGISTER
Max-Forwards: 70
m: <sip:192.0.2.10:5062>;+sip.instance="<urn:gsma:imei:35209900-176148-0>";expires=600000
k: path
Require: sec-agree
Proxy-Require: sec-agree
Security-Client: sdes-srtp;mediasec,ipsec-3gpp;alg=hmac-md5-96;spi-c=11;spi-s=12;port-c=5063;port-s=5064
Security-Client: ipsec-3gpp;alg=hmac-sha-1-96;ealg=aes-cbc;prot=esp;mod=trans;spi-c=21;spi-s=22;port-c=5061;port-s=5064
Authorization: Digest username="alice@ims.example",realm="ims.example",uri="sip:ims.example",nonce="",response=""
l: {length}

"#;

const CHALLENGE: &str = r#"SIP/2.0 401 Who
v: SIP/2.0/udp 192.0.2.10:5062;branch=z9hG4bK.one;rport=5062
f: <sip:temp@ims.example>;tag=ue-7
t: <sip:temp@ims.example>;tag=ss-9
i: register@ue.example
CSeq: 41 REGISTER
WWW-Authenticate: Digest realm="ims.example",nonce="cHFyc3R1dnd4eXp7fH1+f0vCV+/yJ4AAiF1CWFk7krU=",algorithm=AKAv1-MD5,qop="auth",opaque="o1"
Security-Server: ipsec-3gpp;alg=hmac-sha-1-96;ealg=aes-cbc;prot=esp;mod=trans;spi-c=31;spi-s=32;port-c=5065;port-s=5066
l: {length}

"#;

const REGISTERED: &str = r#"SIP/2.0 200 OK
v: SIP/2.0/udp 192.0.2.10:5064;branch=z9hG4bK.two
f: <sip:temp@ims.example>;tag=ue-7
t: <sip:temp@ims.example>;tag=ss-9
i: register@ue.example
CSeq: 42 REGISTER
m: <sip:192.0.2.10:5064>;+sip.instance="<urn:gsma:imei:35209900-176148-0>";expires=3600
P-Associated-URI: <sip:alice@ims.example>,<tel:+491701234567>
Service-Route: <sip:orig@scscf.example;lr>
Path: <sip:term@pcscf.example;lr>
l: {length}

"#;

const NONCE: &str = "cHFyc3R1dnd4eXp7fH1+f0vCV+/yJ4AAiF1CWFk7krU=";
const WITH_RES: &str = "65ce53a6147d0c01906911d3a24b76c3";
pub const SECURITY_SERVER: &str =
    "ipsec-3gpp;alg=hmac-sha-1-96;ealg=aes-cbc;prot=esp;mod=trans;spi-c=31;spi-s=32;port-c=5065;port-s=5066";
pub const ACCESS: &str = "P-Access-Network-Info: 3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=0010100010019B01";
const KEYS: [(&str, &str); 2] =
    [("aka_k", "101112131415161718191a1b1c1d1e1f"), ("aka_opc", "404142434445464748494a4b4c4d4e4f")];
const CONTACT: &str = "Contact/addr-spec";

fn first() -> Sample {
    Sample::bare("ImsRegister", REGISTER).under("Aka Unprotected").inputs(&[
        ("transport", "udp"),
        ("home_domain", "ims.example"),
        ("private_identity", "alice@ims.example"),
        ("ue_host", "192.0.2.10"),
        ("imei", "35209900-176148-0"),
    ])
}

fn challenge() -> Sample {
    Sample::bare("ImsChallenge", CHALLENGE).under("Aka").input("transport", "udp").inputs(&KEYS).answering(&first())
}

/// The next REGISTER as the UE would send it with no security, with this `response`.
fn answer(challenge: &Sample, response: &str) -> Sample {
    let credentials = format!(
        r#"nonce="{NONCE}",response="{response}",algorithm=AKAv1-MD5,opaque="o1",qop=auth,nc=00000001,cnonce="c0ffee""#
    );
    let next = Sample::bare("ImsRegister", REGISTER).input("transport", "udp").after(&[&first(), challenge], Caller);
    next.edit(r#"nonce="",response="""#, &credentials).edit("CSeq: 41", "CSeq: 42").edit("K.one", "K.two")
}

/// All that it is held to comes from the earlier messages.
fn second() -> Sample {
    let second = answer(&challenge(), WITH_RES).under("Aka Protected").inputs(&KEYS).edit_all(":5062", ":5064");
    second.edit(";rport", "").with_header(&format!("Security-Verify: {SECURITY_SERVER}")).with_header(ACCESS)
}

fn registered() -> Sample {
    Sample::bare("ImsRegistered", REGISTERED).input("transport", "udp").answering(&second())
}

/// The whole registration.
pub fn flow() -> [Sample; 4] {
    [first(), challenge(), second(), registered()]
}

pub fn add(suite: &mut Suite) {
    for add in [unprotected, options, protected, later, without_ipsec, challenged, accepted] {
        add(suite);
    }
}

/// Each `ipsec-3gpp` entry of the header needs its parameters. The edits are to the one with these numbers.
fn ipsec_entry(suite: &mut Suite, sample: &Sample, header: &str, [spi_c, spi_s, port_c, port_s]: [&str; 4]) {
    let entry = |name: &str| format!("{header}/ipsec-3gpp.{name}");
    let spoilt = |old: &str, new: &str| sample.map_header(header, |line| line.replace(old, new));
    suite.expect(&entry("prot"), &spoilt("=esp", "=ah"));
    suite.expect(&entry("mod"), &spoilt("=trans", "=tun"));
    for (name, number) in [("spi-c", spi_c), ("spi-s", spi_s), ("port-c", port_c), ("port-s", port_s)] {
        suite.expect(&entry(name), &spoilt(&format!(";{name}={number}"), ""));
        suite.expect(&entry(name), &spoilt(&format!(";{name}={number}"), &format!(";{name}=x")));
    }
    suite.expect(&entry("port-c"), &spoilt(&format!("port-c={port_c}"), "port-c=65536"));
    suite.expect(&format!("{header}/ipsec-3gpp"), &spoilt("ipsec-3gpp", "tls"));
}

fn unprotected(suite: &mut Suite) {
    let first = first();
    common::request(suite, &first);
    common::via(suite, &first);
    common::length_by_transport(suite, &first, &common::over_tcp(&first).edit(";rport", ""));
    suite.required(&first, "Max-Forwards Supported Require Proxy-Require Security-Client Authorization");
    suite.optional(&first.with_header(ACCESS), "P-Access-Network-Info");
    suite.expect("P-Access-Network-Info/access-net-spec", &first.with_header("P-Access-Network-Info: 3GPP-NR-FDD"));
    suite.expect("Security-Verify", &first.with_header(&format!("Security-Verify: {SECURITY_SERVER}")));
    ipsec_entry(suite, &first, "Security-Client", ["21", "22", "5061", "5064"]);
    suite.edits(
        &first,
        &[
            ("Request-Line/Request-URI Authorization/uri", "R sip:ims.example", "R sip:other.example"),
            ("Via/response-port", ";rport", ""),
            ("Via/via-branch", "K.one", "K"),
            ("Max-Forwards/value", "s: 70", "s: 0"),
            ("From/addr-spec", "f: <sip:temp", "f: <sip:other"),
            ("From/tag", ";tag=ue-7", ""),
            ("To/tag", "t: <sip:temp@ims.example>", "t: <sip:temp@ims.example>;tag=ss-9"),
            ("CSeq", "CSeq: 41", "CSeq: 2147483648"),
            (CONTACT, "<sip:192.0.2.10", "<sip:192.0.2.11"),
            (PASS, ":5062>", ":6000>"),
            ("Contact/c-p-instance", "176148", "176149"),
            ("Contact/expires", "=600000", "=3600"),
            ("Supported/option-tag", "path", "gruu"),
            ("Require/option-tag", "\nRequire: sec-agree", "\nRequire: path"),
            ("Proxy-Require/option-tag", "-Require: sec-agree", "-Require: path"),
            ("Security-Client/ipsec-3gpp.alg", "alg=hmac-sha-1-96;", ""),
            ("Authorization/auth-scheme", "Digest", "Bearer"),
            ("Authorization/username", "alice@", "carol@"),
            ("Authorization/realm", r#"m="ims"#, r#"m="other"#),
            ("Authorization/uri", r#"i="sip:ims"#, r#"i="sip:other"#),
            ("Authorization/nonce", r#"nonce="""#, r#"nonce="n1""#),
            ("Authorization/nonce", r#",nonce="""#, ""),
            ("Authorization/response", r#"response="""#, r#"response="00""#),
        ],
    );
    let by_header = first.edit(";expires=600000", "").with_header("Expires: 600000");
    suite.expect("Contact", &by_header.without("Contact"));
    suite.required(&by_header, "Expires");
    suite.edits(&by_header, &[("Expires/value", "600000", "3600")]);
    suite.expect(PASS, &first.with_header("Expires: 3600"));
    for sample in [&first, &second()] {
        let moving = sample.edit(";expires=600000", "").with_header("Contact: <sip:192.0.2.9>;expires=0");
        suite.edits(&moving.with_header("Expires: 600000"), &[(CONTACT, "600000", "3600")]);
        let two = sample.with_header("Contact: <sip:rcs@192.0.2.10:5064>;expires=600000;q=0.5");
        suite.edits(&two, &[(CONTACT, "600000;q", "3600;q"), (CONTACT, "expires=600000;q", "q")]);
    }
    suite.expect("Content-Type", &first.body("hello"));
    let named =
        first.also("Emergency").edit(":5062>", ":5062;sos>").input("emergency_identity", "sip:temp@ims.example");
    suite.edits(
        &named,
        &[("From/addr-spec", "f: <sip:temp", "f: <sip:x"), ("To/addr-spec", "t: <sip:temp", "t: <sip:x")],
    );
    for sample in [&first, &first.also("Emergency").edit(":5062>", ":5062;sos>")] {
        suite.expect("To/addr-spec", &sample.edit_all("sip:temp@ims.example", "tel:+491701234567"));
        suite.expect("From/addr-spec", &sample.edit("f: <sip:temp", "f: <sip:other"));
    }
}

fn options(suite: &mut Suite) {
    let first = first();
    for (condition, row, old, new) in [
        ("Emergency", "Contact/uri-parameter", ":5062>", ":5062;sos>"),
        ("Gruu", "Supported/option-tag", "path", "path,gruu"),
        (
            "Mtsi",
            "Contact/feature-param",
            ";exp",
            r#";+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mmtel";exp"#,
        ),
        ("AudioTag", "Contact/feature-param", ";exp", ";audio;exp"),
        ("VideoTag", "Contact/feature-param", ";exp", ";video;exp"),
        ("SmsTag", "Contact/feature-param", ";exp", ";+g.3gpp.smsip;exp"),
        ("Deregister", "Contact/expires", "=600000", "=0"),
    ] {
        suite.expect(row, &first.also(condition));
        suite.expect(PASS, &first.also(condition).edit(old, new));
    }
    let all = first.also("AllBindings").header("Contact", "*").with_header("Expires: 0");
    suite.required(&all, "Expires");
    suite.expect("Contact", &all.without("Contact"));
    suite.edits(&all, &[("Expires/value", "s: 0", "s: 60"), (CONTACT, "*", "<sip:192.0.2.10>")]);
}

/// The credentials that answer a challenge, where a change to most parameters spoils the response too.
fn credentials(suite: &mut Suite, sample: &Sample) {
    suite.required(sample, "Authorization");
    for (fields, old, new) in [
        ("auth-scheme", "Digest", "Bearer"),
        ("username response", "alice@", "carol@"),
        ("realm response", r#"m="ims"#, r#"m="other"#),
        ("uri response", r#"i="sip:ims"#, r#"i="sip:other"#),
        ("nonce response", "cHFy", "dHFy"),
        ("opaque", "o1", "o2"),
        ("qop response", "qop=auth", "qop=auth-int"),
        ("cnonce response", r#",cnonce="c0ffee""#, ""),
        ("nc response", "nc=00000001", "nc=00000002"),
        ("response", "c0ffee", "decade"),
    ] {
        let rows: Vec<_> = fields.split(' ').map(|field| format!("Authorization/{field}")).collect();
        suite.edits(sample, &[(&rows.join(" "), old, new)]);
    }
}

fn protected(suite: &mut Suite) {
    let second = second();
    credentials(suite, &second);
    suite.required(&second, "Security-Client Security-Verify P-Access-Network-Info");
    suite.expect(PASS, &second.lacking("aka_k aka_opc").input("aka_res", "b77e08dd9470b6ed"));
    suite.expect("?Authorization/response", &second.lacking("aka_k aka_opc"));
    suite.expect(PASS, &common::over_tcp(&second).edit(":5064;branch", ":5061;branch"));
    suite.expect("To/addr-spec From/addr-spec", &second.edit_all("sip:temp", "sip:other"));
    suite.edits(
        &second,
        &[
            ("Via/sent-by", ":5064;branch", ":5061;branch"),
            ("From/addr-spec", "f: <sip:temp", "f: <sip:other"),
            (PASS, "ue-7", "ue-8"),
            ("Via/via-branch", "K.two", "K.one"),
            ("Via/via-branch", "K.two", "K"),
            ("Call-ID/callid", "i: register", "i: other"),
            ("CSeq/value", "CSeq: 42", "CSeq: 43"),
            (CONTACT, ":5064>", ":5062>"),
            ("Security-Client/sec-mechanism", "spi-c=21", "spi-c=23"),
            ("Security-Verify/sec-mechanism", "spi-c=31", "spi-c=33"),
            ("P-Access-Network-Info/access-net-spec", ";utran-cell-id-3gpp=0010100010019B01", ""),
            ("Authorization/nonce", ",algorithm=AKAv1-MD5", ""),
            ("Authorization/auts", ",qop", r#",auts="DXs2Afg84u9OTIkTjUs=",qop"#),
        ],
    );
    let uninvited = second.after(&[&first(), &challenge().edit(r#",opaque="o1""#, "")], Caller);
    suite.edits(&uninvited.edit(r#""o1""#, r#""""#), &[("Authorization/opaque", r#"opaque="""#, r#"opaque="o1""#)]);
    let newer =
        format!(r#"WWW-Authenticate: Digest realm="ims.example",nonce="{NONCE}",algorithm=AKAv2-MD5,qop="auth""#);
    let both = challenge().map_header("WWW-Authenticate", |line| format!("{newer},opaque=\"o0\"\n{line}"));
    suite.edits(&second.after(&[&first(), &both], Caller), &[("Authorization/opaque", "o1", "o0")]);
    let without_qop = challenge().edit(r#",qop="auth""#, "");
    suite.expect("Authorization/qop", &second.after(&[&first(), &without_qop], Caller));

    // Without the earlier messages, inputs stand in for all but the CSeq.
    let alone = Sample { inputs: first().inputs, ..second.lacking("dialog") }.inputs(&KEYS).inputs(&[
        ("ue_protected_port", "5064"),
        ("register_call_id", "register@ue.example"),
        ("security_server", SECURITY_SERVER),
        ("digest_realm", "ims.example"),
        ("digest_nonce", NONCE),
    ]);
    suite.expect("?CSeq/value", &alone);
    suite.expect("Authorization/realm ?CSeq/value", &alone.input("digest_realm", "other.example"));
    suite.expect("Authorization/nonce ?CSeq/value", &alone.input("digest_nonce", "n1"));
    suite.expect("Authorization/algorithm ?CSeq/value", &alone.edit(",algorithm=AKAv1-MD5", ""));

    let resync = answer(&challenge(), "9038796b18e2c7e8d05dd15a7379d34d").under("Resync").inputs(&KEYS);
    let resync = resync.edit(",qop", r#",auts="DXs2Afg84u9OTIkTjUs=",qop"#);
    let stale = challenge().edit("CSeq: 41", "CSeq: 42").edit("K.one", "K.two");
    suite.expect("WWW-Authenticate/nonce", &stale.answering(&resync));
    suite.edits(
        &resync,
        &[
            (PASS, "spi-c=21", "spi-c=23"),
            ("Authorization/auts", "DXs2", "DXs3"),
            ("Authorization/response", "9038796b18e2c7e8d05dd15a7379d34d", WITH_RES),
        ],
    );
}

/// A re-registration offers new security associations, and may repeat its last credentials.
fn later(suite: &mut Suite) {
    let refresh = second().after(&flow().each_ref(), Caller).edit("CSeq: 42", "CSeq: 43").edit("K.two", "K.three");
    suite.edits(
        &refresh.edit("spi-c=21", "spi-c=23"),
        &[
            ("CSeq/value", "CSeq: 43", "CSeq: 42"),
            (PASS, "i: register", "i: other"),
            ("Security-Client/ipsec-3gpp.spi-s", ";spi-s=22", ""),
            ("Authorization/nc Authorization/response", ",nc=00000001", ""),
            ("Authorization/nc Authorization/response", "nc=00000001", "nc=00000000"),
        ],
    );
    suite.expect(PASS, &refresh.also("Deregister").edit("=600000", "=0"));

    let too_brief = challenge().edit("401 Who", "423 Longer").with_header("Min-Expires: 800000");
    let again = first().after(&[&first(), &too_brief], Caller).edit("CSeq: 41", "CSeq: 42");
    let again = again.edit("K.one", "K.two");
    suite.edits(&again.edit("=600000", "=800000"), &[("Contact/expires", "=800000", "=600000")]);
}

fn without_ipsec(suite: &mut Suite) {
    let sec_agree = "Require Proxy-Require Security-Client";
    let giba = first().under("Giba").without(sec_agree);
    suite.expect("Authorization", &giba);
    suite.expect(PASS, &giba.without("Authorization"));

    let challenge = challenge().under("Digest").without("Security-Server").edit("AKAv1-MD5", "MD5");
    suite.expect(PASS, &challenge);
    let digest = answer(&challenge, "c124c8765a6ba6442f2b0e9654400d54").under("Digest Protected").without(sec_agree);
    let digest = digest.edit("AKAv1-MD5", "MD5").with_header("P-Access-Network-Info: IEEE-802.3");
    let digest = digest.input("digest_password", "open sesame");
    credentials(suite, &digest);
    suite.edits(&digest, &[(PASS, ",algorithm=MD5", "")]);
    let unnamed = digest.after(&[&first().without("Authorization"), &challenge], Caller);
    suite.expect(PASS, &unnamed.input("digest_username", "alice@ims.example"));
    suite.expect("Authorization/username", &unnamed.input("digest_username", "carol@ims.example"));
    let fixed_line = first().under("Digest Unprotected").lacking("imei").without(sec_agree);
    suite.optional(&fixed_line.header("Contact", "<sip:192.0.2.10>;expires=600000"), "Authorization");
}

fn challenged(suite: &mut Suite) {
    let challenge = challenge();
    suite.required(&challenge, "WWW-Authenticate Security-Server");
    ipsec_entry(suite, &challenge, "Security-Server", ["31", "32", "5065", "5066"]);
    let (alg, other) =
        ("Security-Server/ipsec-3gpp.alg", "ipsec-3gpp;alg=aes-gmac;spi-c=31;spi-s=32;port-c=5065;port-s=5066");
    suite.edits(
        &challenge,
        &[
            ("WWW-Authenticate/nonce", "krU=", "krQ="),
            ("WWW-Authenticate/algorithm", "AKAv1-MD5", "MD5"),
            ("WWW-Authenticate/ck", ",qop", r#",ck="00",qop"#),
            ("WWW-Authenticate/ik", ",qop", r#",ik="00",qop"#),
            (alg, "hmac-sha-1-96", "aes-gmac"),
            (alg, "hmac-sha-1-96", "hmac-md5-96"),
            (PASS, "hmac-sha-1-96;ealg=aes-cbc", "hmac-md5-96;ealg=null"),
            (PASS, "Server: ", &format!("Server: {other},")),
        ],
    );
    let no_realm = challenge.input("home_domain", "ims.example").edit(r#"realm="ims.example","#, "");
    suite.expect("WWW-Authenticate/realm WWW-Authenticate/auth-scheme", &no_realm);
}

fn accepted(suite: &mut Suite) {
    let registered = registered();
    suite.expect("Contact", &registered.without("Contact"));
    suite.required(&registered, "P-Associated-URI Service-Route Path");
    suite.edits(
        &registered,
        &[
            ("Status-Line/Status-Code", "200 OK", "202 OK"),
            (PASS, "m: ", "m: <sip:192.0.2.11>;expires=9,"),
            (PASS, ":5064>", ":5064;alias=1>"),
            (CONTACT, ":5064>", ":5062>"),
            (CONTACT, "176148", "176149"),
            ("Contact/expires", ";expires=3600", ""),
            ("Contact/expires", "=3600", "=0"),
        ],
    );
    let tags = r#";audio;+g.3gpp.icsi-ref="a,b";exp"#;
    let tagged = registered.answering(&second().edit(";exp", tags)).edit(";exp", tags);
    suite.edits(&tagged, &[(PASS, "a,b", "B,a"), (CONTACT, "a,b", "a"), (CONTACT, "audio", r#"audio="FALSE""#)]);
    let still_bound = registered.under("Deregister").answering(&second().edit("=600000", "=0"));
    suite.edits(&still_bound.edit("=3600", "=0"), &[(CONTACT, "=0", "=3600")]);
    suite.expect("Contact/expires", &registered.input("expires", "60"));
    let with_gruu = registered.under("Gruu").input("public_gruu", "sip:alice@ims.example;gr=1");
    suite.expect("Contact/pub-gruu", &with_gruu);
    suite.expect(PASS, &with_gruu.edit(";exp", r#";pub-gruu="sip:alice@ims.example;gr=1";exp"#));
    suite.expect(PASS, &registered.under("Emergency").without("Service-Route"));
    suite.expect(PASS, &registered.under("Deregister").without("Contact P-Associated-URI Service-Route Path"));
}
