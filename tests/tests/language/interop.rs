//! The `bytes` and `rsip` features, and errors as `core::error::Error`.

use crate::probe::{Probe, message};
use bytes::{BufMut, Bytes, BytesMut};
use rsip::prelude::{HeadersExt, UntypedHeader};
use rsip::{Request, Response, SipMessage};
use sip_template::{Ids, Message, RsipErrorKind, RsipMessage, Verdict, when};
use sip_template_syntax::header::Header;
use sip_template_tests::lab;
use sip_templates_3gpp::ecall::{EcallInvite, EcallOk};
use sip_templates_3gpp::msd::Msd;

const ECALL: &[u8] = include_bytes!("../../messages/ecall.sip");

fn seed() -> Ids {
    Ids::seeded(1)
}

#[test]
fn a_message_is_appended_to_any_buf_mut_and_checked_there() {
    let (case, wire) = (when!(Probe), crate::probe::built(&when!(Probe)));
    let mut buffer = BytesMut::from("\r\n");
    assert_eq!(case.build_buf(&mut seed(), &mut buffer).unwrap(), wire.len());
    let appended = buffer.split_off(2);
    case.check(&appended).unwrap();
    let frozen: Bytes = appended.freeze();
    case.check(&frozen).unwrap();
    assert_eq!(frozen, wire);

    let (mut front, mut back) = ([0; 50], vec![0; wire.len() - 50]);
    let error = case.build_buf(&mut seed(), (&mut front[..]).chain_mut(&mut back[1..])).unwrap_err();
    assert_eq!((error.needed_size(), front), (Some(wire.len()), [0; 50]));
    case.build_buf(&mut seed(), (&mut front[..]).chain_mut(&mut back[..])).unwrap();
    assert_eq!([&front[..], &back].concat(), wire);
}

#[test]
fn a_stream_is_split_without_copying() {
    let mut stream = BytesMut::from(&[b"\r\n\r\n", ECALL, b"\r\n", &ECALL[..100]].concat()[..]);
    let start = stream[4..].as_ptr();
    let first = Message::split_from(&mut stream).unwrap().unwrap();
    assert_eq!((&first[..], first.as_ptr()), (ECALL, start));
    assert_eq!(Message::split_from(&mut stream), Ok(None));
    stream.extend_from_slice(&ECALL[100..]);
    assert_eq!(Message::split_from(&mut stream).unwrap().unwrap(), ECALL);
    assert!(stream.is_empty());

    stream.extend_from_slice(message("").as_bytes());
    assert!(Message::split_from(&mut stream).is_err());
    assert_eq!(stream, message(""));
}

#[test]
fn the_ecall_invite_goes_there_and_back_byte_for_byte() {
    let request = Request::from_wire(ECALL).unwrap();
    assert_eq!(request.to_wire(), ECALL);
    assert_eq!(SipMessage::from_wire(ECALL).unwrap().to_wire(), ECALL);
    assert_eq!((request.method, &request.body[..]), (rsip::Method::Invite, Message::parse(ECALL).unwrap().body()));
    assert_eq!(request.call_id_header().unwrap().value(), "3848276298220188511@192.0.2.10");
    // What rsip does by itself.
    assert!(Request::try_from(ECALL).is_err());
    assert_ne!(Vec::<u8>::from(request), ECALL);
}

#[test]
fn an_ecall_is_built_into_rsip_and_checked_from_it() {
    let (msd, location) = (lab::msd(), lab::location());
    for setup in lab::setups() {
        let invite = when!(EcallInvite: A7, A8, A20).setup(&setup).sdp(lab::OFFER).msd(&msd).location(&location);
        let mut request: Request = invite.build_rsip(&mut seed()).unwrap();
        invite.check_rsip(&request).unwrap();
        let wire = request.to_wire();
        assert_eq!(wire, invite.build_vec(&mut seed()).unwrap());
        assert_eq!(Msd::decode(invite.check(&wire).unwrap().msd.unwrap()), Ok(msd));

        let ok = when!(EcallOk: A1, A6, A13).setup(&setup).request(&wire).sdp(lab::ANSWER);
        let response: Response = ok.build_rsip(&mut seed()).unwrap();
        assert_eq!(response.status_code, rsip::StatusCode::OK);
        ok.check_rsip(&SipMessage::Response(response)).unwrap();

        request.headers.retain(|header| !matches!(header, rsip::Header::Require(_)));
        let (failure, line) = (invite.check_rsip(&request).unwrap_err(), line!());
        assert_eq!(failure.verdict(), Verdict::Fail);
        let text = failure.to_string();
        assert!(text.contains(&format!("{}:{line}:", file!())) && text.contains("\nFAIL Require  "), "{text}");
    }
}

#[track_caller]
fn survives(text: &str) {
    assert_eq!(String::from_utf8(SipMessage::from_wire(text).unwrap().to_wire()).unwrap(), text);
}

#[test]
fn uris_that_rsip_refuses_or_misreads_are_kept_whole() {
    let awkward =
        ["urn:service:sos", "tel:+49-1;x=y", "tel:112", "sip:u@[::1]:5060", "sip:a;b=c@h", "sip:h;Transport=tcp;LR"];
    for uri in awkward.into_iter().chain(["SIP:h:05060", "sips:u:pw@h", "sip:h;lr=on", "sip:%41@h", "nonsense"]) {
        survives(&message(&format!("OPTIONS {uri} SIP/2.0")));
    }
    let uri = |text| Request::from_wire(&message(&format!("OPTIONS {text} SIP/2.0"))).unwrap().uri;
    assert_eq!((uri("tel:112").scheme, uri("tel:112").host_with_port.port), (None, None));
    assert_eq!(uri("sip:bob@b.example:5070"), rsip::Uri::try_from("sip:bob@b.example:5070").unwrap());
}

#[test]
fn reason_phrases_and_methods_are_kept() {
    for status in ["200 OK", "200 Très bien", "100 ", "486 Busy Here", "404 NotFound", "699 Odd"] {
        let text = format!("SIP/2.0 {status}\r\n\r\n");
        survives(&text);
        assert_eq!(Response::from_wire(&text).unwrap().status_code.code().to_string(), status[..3]);
    }
    for method in
        "ACK BYE CANCEL INFO INVITE MESSAGE NOTIFY OPTIONS PRACK PUBLISH REFER REGISTER SUBSCRIBE UPDATE".split(' ')
    {
        survives(&format!("{method} sip:b SIP/2.0\r\n\r\n"));
    }
}

#[test]
fn every_header_keeps_its_name_and_all_its_values() {
    survives(&message(
        "Via: SIP/2.0/UDP a;branch=1, SIP/2.0/TCP [::1];branch=2\nContact: <sip:a>;x=\"a,b\"\nX-A: 1\n 2",
    ));
    for name in Header::KNOWN.iter().map(|header| header.name()) {
        let wire = SipMessage::from_wire(&format!("SIP/2.0 200 OK\r\n{name}: a, b\r\n\r\n")).unwrap().to_wire();
        assert_eq!(Message::parse(&wire).unwrap().header(name).map(|it| it.to_string()), Some("a, b".into()), "{name}");
    }
    let compact = Request::from_wire("BYE sip:b SIP/2.0\r\ni: c\r\n\r\n").unwrap();
    assert_eq!(compact.call_id_header().unwrap().value(), "c");
}

#[test]
fn what_rsip_cannot_hold_is_an_error() {
    for (bytes, error) in [
        (&b"PING sip:b SIP/2.0\r\n\r\n"[..], "rsip has no place for the method PING"),
        (b"bye sip:b SIP/2.0\r\n\r\n", "rsip has no place for the method bye"),
        (b"BYE sip:b SIP/3.0\r\n\r\n", "rsip has no place for the version SIP/3.0"),
        (b"BYE sip:b SIP/2.0\r\nX-A: \xFF\r\n\r\n", "rsip has no place for X-A, which is not UTF-8"),
        (b"SIP/2.0 200 OK\r\n\r\n", "the message is a response, so it is no rsip::Request"),
        (b"", "line 1, column 1: the message is empty"),
    ] {
        assert_eq!(Request::from_wire(bytes).unwrap_err().to_string(), error);
    }
    let error = when!(Probe).build_rsip::<Response>(&mut seed()).unwrap_err();
    assert_eq!(error.to_string(), "the message is a request, so it is no rsip::Response");
    assert_eq!(error.kind(), RsipErrorKind::NotAResponse);
    let error = Request::from_wire(b"").unwrap_err();
    assert_eq!(error.kind(), RsipErrorKind::Parse);
    assert!(core::error::Error::source(&error).unwrap().is::<sip_template::ParseError>());
}

#[test]
fn every_error_can_be_boxed_and_says_why() {
    fn says_why<T, E: core::error::Error + Send + Sync + 'static>(result: Result<T, E>) {
        let error: Box<dyn core::error::Error + Send + Sync> = result.err().expect("an error").into();
        assert!(error.to_string().contains(' '), "{error}");
    }
    says_why(Message::parse(b""));
    says_why(sip_template::Uri::parse(""));
    says_why(sip_template::input::Markup::new("<"));
    says_why(sip_template::Dialog::start(""));
    says_why(sip_template::saved::load_vec(b"\xFF\xFEa"));
    says_why(Request::from_wire(""));
    says_why(when!(Probe).build(&mut seed(), &mut []));
    says_why(when!(Probe).check("").map_err(sip_template::Failure::from));
    says_why(Probe::TABLE.select(["A1"]));
    says_why(Probe::TABLE.select([]).unwrap().set("a", ""));
    says_why(Msd::decode(&[]));
    says_why("".parse::<sip_templates_3gpp::msd::Vin>());
    says_why(sip_templates_3gpp::values::Location::new(91.0, 0.0));
}
