//! The plain requests. The digests were computed with Python's `hashlib`.

use sip_template::Party::{Callee, Caller};

use super::plain_responses::{ok, response};
use super::{common, samples};
use crate::sample::Sample;
use crate::suite::{PASS, Suite};

const INVITE: &str = "\
INVITE sip:bob@pbx.example SIP/2.0
v: SIP/2.0/udp 192.0.2.10:5064;branch=z9hG4bK.one;keep
f: Alice <sip:alice@pbx.example>;tag=ue-7
t: <sip:bob@pbx.example>
i: call-1@ue.example
CSeq: 41 INVITE
Max-Forwards: 70
m: <sip:alice@192.0.2.10:5064>
l: {length}

";

const URI: &str = "Request-Line/Request-URI";
const CONTACT: &str = "Contact/addr-spec";
const MD5: &str = "d39233a6940a9bbd5e84e151a7b471ff";

pub fn invite() -> Sample {
    Sample::bare("plain::Invite", INVITE).input("transport", "udp")
}

/// The INVITE as a request of another method.
pub fn request(table: &'static str, method: &str) -> Sample {
    invite().against(table).edit_all("INVITE", method)
}

pub fn register() -> Sample {
    let register = request("plain::Register", "REGISTER").edit(" sip:bob@", " sip:");
    register.edit("<sip:bob", "<sip:alice").with_header("Expires: 60")
}

/// The caller's next request after the 200.
fn in_dialog(table: &'static str, method: &str) -> Sample {
    let routed_ok = ok().with_header("Record-Route: <sip:far.example;lr>,<sip:near.example;lr>");
    let request = request(table, method).after(&[&invite(), &routed_ok], Caller);
    let request = request.edit(" sip:bob@pbx.example", " sip:psap@192.0.2.1:5070").edit("K.one", "K.two");
    let request = request.edit("bob@pbx.example>", "bob@pbx.example>;tag=ss-9").edit("CSeq: 41", "CSeq: 42");
    request.with_header("Route: <sip:near.example;lr>,<sip:far.example;lr>")
}

pub fn add(suite: &mut Suite) {
    for add in [any_request, given_inputs, methods, registration, dialogs, cancel, credentials] {
        add(suite);
    }
}

fn any_request(suite: &mut Suite) {
    let (invite, other) = (invite(), request("plain::Request", "PUBLISH"));
    common::via(suite, &invite);
    common::length_by_transport(suite, &invite, &common::over_tcp(&invite));
    suite.required(&other, "Via From To Call-ID CSeq Max-Forwards");
    suite.optional(&other.with_header("Record-Route: <sip:near.example;lr>"), "Record-Route");
    suite.edits(
        &other.lacking("transport"),
        &[
            ("Request-Line", "PUBLISH sip:bob@pbx.example SIP/2.0", "SIP/2.0 200 OK"),
            ("Request-Line/SIP-Version", " SIP/2.0\n", " SIP/2.1\n"),
            (URI, " sip:bob@pbx.example", " <sip:bob@pbx.example>"),
            (PASS, "2.0/udp", "2.0/TLS"),
            ("Via/sent-protocol", "2.0/udp", "3.0/udp"),
            (PASS, ";keep", ",SIP/2.0/TCP far.example;branch=z9hG4bK.far"),
            ("From/tag", ";tag=ue-7", ""),
            ("?To/tag", "bob@pbx.example>", "bob@pbx.example>;tag=ss-9"),
            ("CSeq/method", "41 PUBLISH", "41 OPTIONS"),
            (PASS, "CSeq: 41", "CSeq: 2147483647"),
            ("CSeq", "CSeq: 41", "CSeq: 2147483648"),
        ],
    );
    suite.expect("Require/option-tag", &other.with_header("Require: 100rel"));
    suite.expect("Require", &other.with_header("Require: <100rel>"));
    suite.expect(PASS, &invite.with_header("Require: 100rel"));
    let supporting = invite.under("Supports100rel").with_header("Supported: 100rel");
    suite.required(&supporting, "Supported");
    suite.edits(&supporting, &[("Supported/option-tag", "100rel", "timer")]);
    suite.expect("?CSeq/method ?set-up", &request("plain::Request", "CANCEL"));
    suite.expect("CSeq/method", &request("plain::Request", "UPDATE").input("method", "UPDATE").without("Contact"));
    bodies(suite, &invite);
}

/// The rows about the body, which requests and responses have alike.
pub fn bodies(suite: &mut Suite, sample: &Sample) {
    let with_sdp = sample.with_header("c: application/sdp").body("v=0\n");
    common::optional_sdp(suite, &with_sdp);
    suite.expect("Content-Type", &with_sdp.without("Content-Type"));
    let offer = with_sdp.input("sdp", "v=0\r\n");
    suite.edits(
        &offer,
        &[("Message-body/sdp.content", "v=0", "v=1"), ("Message-body/sdp.Content-Type.value", "n/sdp", "n/json")],
    );
    suite.expect("Message-body/sdp", &sample.input("sdp", "v=0\r\n"));
    let as_text = [("body", "hello"), ("content_type", "text/plain")];
    let text = sample.with_header("c: text/plain").body("hello").inputs(&as_text);
    suite.edits(
        &text,
        &[
            ("Message-body/other.content", "hello", "hallo"),
            ("Message-body/other.Content-Type.value", "/plain", "/html"),
        ],
    );
    suite.expect("Message-body/other", &sample.inputs(&as_text));
}

/// Each input passes with the message's value and fails its own row with another.
fn given_inputs(suite: &mut Suite) {
    let routed = request("plain::RequestWithContact", "PUBLISH").with_header("Route: <sip:near.example;lr>");
    for (row, input, right, wrong) in [
        ("Request-Line/Method", "method", "PUBLISH", "OPTIONS"),
        (URI, "request_uri", "sip:bob@pbx.example", "sip:bob@192.0.2.1"),
        ("Via/sent-by", "host", "192.0.2.10", "192.0.2.11"),
        ("Via/sent-by", "port", "5064", "5060"),
        ("Route/route-param", "route", "<sip:near.example;lr>", "<sip:far.example;lr>"),
        ("From/addr-spec", "from", "sip:alice@pbx.example", "sip:carol@pbx.example"),
        ("From/tag", "from_tag", "ue-7", "ue-8"),
        ("To/addr-spec", "to", "sip:bob@pbx.example", "sip:carol@pbx.example"),
        ("Call-ID/callid", "call_id", "call-1@ue.example", "Call-1@ue.example"),
        ("CSeq/value", "cseq", "41", "42"),
        (CONTACT, "contact", "sip:alice@192.0.2.10:5064", "sip:alice@192.0.2.10"),
    ] {
        suite.expect(PASS, &routed.input(input, right));
        suite.expect(row, &routed.input(input, wrong));
    }
    let placed = routed.inputs(&[("host", "192.0.2.10"), ("port", "5064")]);
    suite.edits(&placed, &[("Via/sent-by", ":5064;", ";"), ("Via/sent-by", "udp 192.0.2.10", "udp 192.0.2.11")]);
    suite.expect("Route", &routed.input("route", "<sip:near.example;lr>").without("Route"));
}

fn methods(suite: &mut Suite) {
    let subscribe = request("plain::Subscribe", "SUBSCRIBE").with_header("Event: presence").with_header("Expires: 60");
    let notify = request("plain::Notify", "NOTIFY").with_header("Event: presence");
    let notify = notify.with_header("Subscription-State: pending;expires=60");
    let refer = request("plain::Refer", "REFER").with_header("Refer-To: <sip:carol@pbx.example>");
    let (options, message) = (request("plain::Options", "OPTIONS"), request("plain::InstantMessage", "MESSAGE"));
    suite.expect("Contact", &message);
    let message = message.without("Contact");
    for sample in [&invite(), &register(), &options, &message, &subscribe, &notify, &refer] {
        let method = sample.text.split(' ').next().unwrap();
        suite.expect(PASS, sample);
        suite.expect("Request-Line/Method", &sample.edit_all(method, "PUBLISH"));
    }
    for sample in [&invite(), &common::over_tcp(&invite()), &subscribe, &notify, &refer] {
        suite.required(sample, "Contact");
        suite.edits(sample, &[(CONTACT, "sip:alice@192.0.2.10:5064", "tel:+491701234567")]);
    }
    suite.edits(
        &invite(),
        &[("To/tag", "bob@pbx.example>", "bob@pbx.example>;tag=ss-9"), (CONTACT, " sip:bob", " sips:bob")],
    );
    let secure = invite().with_header("Route: <sips:near.example;lr>").edit("sip:alice@192", "sips:alice@192");
    suite.edits(&secure, &[(CONTACT, "sips:alice", "sip:alice")]);

    for sample in [&subscribe, &notify] {
        suite.required(sample, "Event");
        suite.edits(&sample.input("event", "presence"), &[("Event/event-type", "presence", "dialog")]);
    }
    suite.required(&subscribe.input("expires", "60"), "Expires");
    suite.expect("Expires/value", &subscribe.input("expires", "61"));
    suite.required(&notify, "Subscription-State");
    suite.expect("Subscription-State/value", &notify.input("state", "terminated"));
    let lasting = "pending;expires=60";
    suite.edits(&notify, &[("Subscription-State/value", lasting, "Active"), (PASS, lasting, "terminated")]);
    suite.required(&refer, "Refer-To");
    suite.expect("Refer-To/addr-spec", &refer.input("refer_to", "sip:dave@pbx.example"));
    let text = message.with_header("c: text/html").body("hello").input("body", "hello");
    suite.edits(&text, &[("Message-body/other.content", "hello", "hallo")]);
}

fn registration(suite: &mut Suite) {
    let register = register();
    let with_user = (URI, " sip:pbx", " sip:alice@pbx");
    let tagged = ("To/tag", "t: <sip:alice@pbx.example>", "t: <sip:alice@pbx.example>;tag=ss-9");
    suite.edits(&register, &[with_user, tagged, ("To/addr-spec", "t: <sip:alice@pbx.example>", "t: <tel:+4917012>")]);
    suite.edits(
        &register.input("to", "sip:alice@pbx.example"),
        &[with_user, ("To/addr-spec", "t: <sip:a", "t: <sip:m")],
    );
    suite.edits(&register.input("request_uri", "sip:pbx.example"), &[(URI, " sip:pbx", " sip:other")]);
    suite.expect(PASS, &register.without("Contact Expires"));
    let bound = register.input("contact", "sip:alice@192.0.2.10:5064");
    suite.expect("Contact", &bound.without("Contact"));
    suite.edits(&bound, &[(CONTACT, ":5064>", ":5065>"), (PASS, "m: <", "m: <sip:desk@192.0.2.11>,<")]);

    let timed = register.input("expires", "60");
    suite.required(&timed, "Expires");
    suite.edits(&timed, &[("Expires/value", "s: 60", "s: 61"), ("Contact/expires", ":5064>", ":5064>;expires=61")]);
    suite.expect(PASS, &timed.edit("s: 60", "s: 61").edit(":5064>", ":5064>;expires=60"));
    for sample in [&timed, &common::over_tcp(&timed), &timed.input("contact", "sip:alice@192.0.2.10:5064")] {
        let moving = sample.edit("m: <", "m: <sip:old@192.0.2.11>;expires=0,<");
        suite.edits(&moving, &[(CONTACT, "s: 60", "s: 61"), (CONTACT, ":5064>", ":5064>;expires=61")]);
    }

    let all = register.header("Contact", "*").header("Expires", "0");
    suite.edits(&all, &[(CONTACT, "s: 0", "s: 60")]);
    suite.expect(CONTACT, &all.without("Expires"));
    suite.edits(&all.under("AllBindings"), &[("Expires/value", "s: 0", "s: 60"), (CONTACT, "*", "<sip:192.0.2.10>")]);
}

fn dialogs(suite: &mut Suite) {
    let early = response("183 Wait").with_header("Require: 100rel").with_header("RSeq: 5");
    let early = early.with_header("Record-Route: <sip:far.example;lr>,<sip:near.example;lr>");
    let prack = in_dialog("plain::Prack", "PRACK").with_header("RAck: 5 41 INVITE").after(&[&invite(), &early], Caller);
    let (update, re_invite) = (in_dialog("plain::Update", "UPDATE"), in_dialog("plain::ReInvite", "INVITE"));
    let (bye, info) = (in_dialog("plain::Bye", "BYE"), in_dialog("plain::Info", "INFO"));
    for sample in [&in_dialog("plain::Options", "OPTIONS"), &in_dialog("plain::InDialog", "PUBLISH")] {
        common::in_dialog(suite, sample);
        suite.required(sample, "Route");
        let after_proxy = sample.without("Route").edit(";keep", ",SIP/2.0/UDP far.example;branch=z9hG4bK.far");
        suite.expect(PASS, &after_proxy);
        suite.expect(PASS, &after_proxy.input("remaining_route", ""));
        suite.expect("Route/route-param", &sample.input("remaining_route", "<sip:far.example;lr>"));
        suite
            .edits(sample, &[("Route/route-param", ",<sip:far.example;lr>", ""), ("Via/via-branch", "K.two", "K.one")]);
    }
    for sample in [&prack, &update, &re_invite, &bye, &info] {
        let method = sample.text.split(' ').next().unwrap();
        suite.edits(sample, &[("Request-Line/Method", &format!("{method} sip"), "PUBLISH sip")]);
    }
    suite.required(&prack, "RAck");
    suite.edits(
        &prack,
        &[
            ("RAck/response-num", "RAck: 5", "RAck: 6"),
            ("RAck/cseq-num", "5 41", "5 42"),
            ("RAck/method", "41 INVITE", "41 UPDATE"),
        ],
    );
    suite.required(&update, "Contact");
    suite.edits(&update, &[(CONTACT, "sip:alice@192.0.2.10:5064", "tel:+491701234567")]);
    suite.expect(CONTACT, &update.input("contact", "sip:moved@192.0.2.10"));
    suite.expect(PASS, &re_invite.with_header("Require: 100rel"));

    let ack = in_dialog("plain::Ack", "ACK").edit(";keep", "").edit("CSeq: 42", "CSeq: 41");
    suite.edits(
        &ack,
        &[
            ("Request-Line/Method", "ACK sip", "BYE sip"),
            ("CSeq/value", "CSeq: 41", "CSeq: 42"),
            ("CSeq/method", "41 ACK", "41 INVITE"),
            ("Via/via-branch", "K.two", "K.one"),
        ],
    );
    invites_credentials(suite, &ack);
    refused_invite(suite, &ack);

    // The NOTIFY overtakes the 200, so its tag is the first that the notifier tells.
    let subscribe = request("plain::Subscribe", "SUBSCRIBE").with_header("Event: presence");
    let notify = request("plain::Notify", "NOTIFY").with_header("Event: presence").after(&[&subscribe], Callee);
    let notify =
        notify.header("From", "<sip:bob@pbx.example>;tag=ss-9").header("To", "<sip:alice@pbx.example>;tag=ue-7");
    let notify = notify.edit(" sip:bob@pbx.example", " sip:alice@192.0.2.10:5064");
    let notify = notify.with_header("Subscription-State: active;expires=60");
    suite.edits(&notify, &[(PASS, "ss-9", "any"), ("To/tag", "ue-7", "ue-8")]);
    let event = "Event/event-type";
    suite.edits(&notify, &[(event, "presence", "dialog"), (event, "presence", "presence;id=1")]);
    let numbered = notify.after(&[&subscribe.edit("presence", "presence;id=1")], Callee);
    suite.edits(&numbered.edit("presence", "presence;id=1"), &[(event, ";id=1", "")]);

    // A second notifier makes a dialog of its own, whose numbers start anew (RFC 6665 4.1.2.4).
    let accepted = ok().edit("INVITE", "SUBSCRIBE");
    let forked = notify.after(&[&subscribe, &accepted, &notify], Callee).edit("K.one", "K.two").edit("ss-9", "fork");
    suite.expect("From/tag", &forked);
    let edits = [("To/tag", "ue-7", "ue-8"), ("CSeq/value", "fork", "ss-9")];
    suite.edits(&forked.under("Forked"), &edits);
    suite.expect("From/tag", &notify.under("Forked").edit(";tag=ss-9", ""));
}

/// The same ACK, where the dialog was early and a 486 has ended it.
pub fn refused_invite(suite: &mut Suite, ack: &Sample) {
    let (mut refused, ok) = (ack.clone(), &ack.earlier[1]);
    refused.earlier.splice(1.., ["180 Ringing", "486 Busy Here"].map(|status| ok.replacen("200 OK", status, 1)));
    suite.expect("CSeq/value", &refused);
    // A proxy passes on a 2xx even after it has sent a failure (RFC 3261 16.7).
    refused.earlier.push(ok.clone());
    suite.expect(PASS, &refused);
}

/// An ACK has the credentials of the INVITE that its dialog starts with.
pub fn invites_credentials(suite: &mut Suite, ack: &Sample) {
    for header in ["Authorization", "Proxy-Authorization"] {
        let line = format!("{header}: {}", answer(MD5));
        let mut repeating = ack.with_header(&line);
        repeating.earlier[0] = repeating.earlier[0].replacen('\n', &format!("\n{line}\n"), 1);
        suite.expect(header, &repeating.without(header));
        suite.edits(&repeating, &[(&format!("{header}/list"), "c0ffee", "decade")]);
    }
}

fn cancel(suite: &mut Suite) {
    let invite = samples::voice_call();
    let cancel = Sample::bare("plain::Cancel", &samples::cancel().text).answering(&invite);
    let busy = samples::ss_ok().edit("200 OK", "486 Busy Here");
    let ack = cancel.against("plain::AckOfFailure").after(&[&invite, &busy], Caller).edit_all("CANCEL", "ACK");
    let ack = ack.edit(";keep", "");
    suite.expect(PASS, &cancel);
    suite.expect("Content-Type", &cancel.body("hello"));
    suite.expect(PASS, &ack.edit("bob@ims.example>", "bob@ims.example>;tag=ss-9"));
}

fn answer(response: &str) -> String {
    format!(
        r#"Digest username="alice",realm="pbx.example",nonce="n1",uri="sip:bob@pbx.example",opaque="o1",response="{response}",qop=auth,nc=00000001,cnonce="c0ffee""#
    )
}

fn credentials(suite: &mut Suite) {
    let offer = r#"Digest realm="pbx.example",nonce="n1",opaque="o1",qop="auth",algorithm=MD5"#;
    for (input, status, asking, header) in [
        ("challenge", "401 Who", "WWW-Authenticate", "Authorization"),
        ("proxy_challenge", "407 Who", "Proxy-Authenticate", "Proxy-Authorization"),
    ] {
        let challenge = response(status).with_header(&format!("{asking}: {offer}"));
        let challenge = challenge.edit("CSeq: 41", "CSeq: 40").edit("K.one", "K.zero");
        let answering = |sample: &Sample, challenge: &Sample, value: &str| {
            let sample = sample.with_header(&format!("{header}: {value}"));
            sample.inputs(&[(input, &challenge.text), ("password", "sesame")])
        };
        let sample = answering(&invite(), &challenge, &answer(MD5));
        suite.required(&sample, header);
        let repeated = [("CSeq/value", "CSeq: 41", "CSeq: 40"), ("Via/via-branch", "K.one", "K.zero")];
        suite.edits(&sample, &repeated);
        suite.edits(&sample, &[("CSeq/value", "CSeq: 41", "CSeq: 39"), (PASS, "CSeq: 41", "CSeq: 45")]);
        suite.edits(&sample.edit("call-1", "call-2"), &repeated.map(|(_, old, new)| (PASS, old, new)));
        for (fields, old, new) in [
            ("auth-scheme", "Digest", "Bearer"),
            ("username response", r#"username="alice","#, ""),
            ("realm response", r#"m="pbx"#, r#"m="other"#),
            ("nonce response", "n1", "n2"),
            ("nonce response", "qop=auth", "qop=auth,algorithm=MD5-sess"),
            ("uri response", r#"uri="sip:bob@pbx.example","#, ""),
            ("opaque", "o1", "o2"),
            ("qop response", "qop=auth", "qop=auth-int"),
            ("cnonce response", r#",cnonce="c0ffee""#, ""),
            ("nc response", "nc=00000001,", ""),
            ("nc response", "nc=00000001", "nc=00000000"),
            ("response", "d392", "d393"),
        ] {
            let rows: Vec<_> = fields.split(' ').map(|field| format!("{header}/{field}")).collect();
            suite.edits(&sample, &[(&rows.join(" "), old, new)]);
        }
        suite.expect(&format!("{header}/username"), &sample.input("username", "carol"));
        suite.expect(&format!("{header}/nc"), &sample.input("nonce_count", "2"));
        suite.expect(&format!("?{header}/response"), &sample.lacking("password"));
        let unasked = sample.lacking(input);
        suite.optional(&unasked, header);
        suite.optional(&unasked.lacking("password"), header);
        suite.expect(&format!("{header}/response"), &unasked.input("password", "barley"));
        suite.expect(&format!("{header}/auth-scheme"), &unasked.edit("Digest", "Bearer"));
        suite.expect(&format!("{header}/username"), &unasked.input("username", "carol"));
        for name in ["username", "realm", "nonce", "uri"] {
            suite.expect(
                &format!("{header}/{name} {header}/response"),
                &unasked.edit_all(&format!("{name}=\""), &format!("x{name}=\"")),
            );
        }

        let old = answer("d0173d054c0b33055b26faf98e2d90e2").replace(r#",qop=auth,nc=00000001,cnonce="c0ffee""#, "");
        suite.expect(PASS, &answering(&invite(), &challenge.edit(r#",qop="auth""#, ""), &old));
        let (stronger, sha) = (
            offer.replace("MD5", "SHA-256"),
            answer("86defc96c807165bb316e0599f228313bd79c7dce53f1e1487811371ee3e17a8"),
        );
        let both = challenge.with_header(&format!("{asking}: {stronger}"));
        suite.expect(PASS, &answering(&invite(), &both, &answer(MD5)));
        suite.expect(PASS, &answering(&invite(), &both, &(sha + ",algorithm=SHA-256")));
        let after =
            |first: &str| answering(&invite(), &challenge.with_header(&format!("{asking}: {first}")), &answer(MD5));
        let (opaque, nonce) = (format!("{header}/opaque"), format!("{header}/nonce"));
        let own_terms = stronger.replace("o1", "o0").replace("pbx", "other").replace("auth", "auth-int");
        suite.edits(&after(&own_terms), &[(&opaque, "o1", "o0")]);
        suite.edits(&after(r#"Bearer realm="sso""#), &[(&opaque, "o1", "o0"), (&nonce, r#"opaque="o1","#, "")]);
        for (name, parameter) in [("qop", r#",qop="auth""#), ("opaque", r#",opaque="o1""#)] {
            let unasked = answering(&invite(), &challenge.edit(parameter, ""), &answer(MD5));
            suite.expect(&format!("{header}/{name}"), &unasked);
        }
        let downgraded = answering(&invite(), &challenge.edit("MD5", "SHA-256"), &answer(MD5));
        suite.expect(&format!("{header}/nonce"), &downgraded);

        let registering = answer("0df91a97f51b095b9c995b668e12f64a").replace("sip:bob@", "sip:");
        let registering = answering(&register(), &challenge, &registering);
        suite.required(&registering, header);
        suite.edits(&registering, &[(&format!("{header}/response"), "0df9", "0df8")]);
        suite.edits(&registering, &[(&format!("{header}/uri {header}/response"), r#"uri="sip:pbx.example","#, "")]);
    }
}
