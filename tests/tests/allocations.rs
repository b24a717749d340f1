//! Nothing on the default path touches the heap, on success or on failure.

use std::fmt::{self, Debug, Write};
use std::hint::black_box;

use sip_template::input::Markup;
use sip_template::{Case, Registration, Verdict, saved, value_type};
use sip_template_tests::allocations::{Counting, during};
use sip_template_tests::lab;
use sip_templates_3gpp::aka::{AkaResponse, Challenge, Milenage, SecurityAssociations, Sqn};
use sip_templates_3gpp::ecall::{EcallInvite, EcallOk};
use sip_templates_3gpp::msd::Msd;
use sip_templates_3gpp::{Dialog, Ids, McInfo, Message, MoEcallInfo, MoInvite, MtEcallInfo, Setup, sip_template, when};

#[global_allocator]
static ALLOCATOR: Counting = Counting;

const ECALL: &[u8] = include_bytes!("../messages/ecall.sip");

#[track_caller]
fn allocates_nothing(work: impl FnOnce()) {
    assert_eq!(during(work), 0);
}

/// Formats `it` and keeps only the length.
fn shown(it: impl Debug) -> usize {
    struct Length(usize);

    impl Write for Length {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            self.0 += text.len();
            Ok(())
        }
    }
    let mut length = Length(0);
    write!(length, "{it:?}").unwrap();
    length.0
}

/// Builds in every way, then checks what was built: as it is, without the set-up, and with bytes broken one by one.
fn exercise<'b, const N: usize>(case: &Case<'_, N>, uninformed: &Case<'_, N>, buffer: &'b mut [u8]) -> &'b [u8] {
    let mut ids = Ids::seeded(1);
    assert!(shown(format_args!("{} {case:?}", case.rows())) > 100);
    assert!(shown(case.build(&mut ids, &mut [0; 100]).unwrap_err()) > 0);
    assert!(shown(uninformed.length().unwrap_err()) > 0);
    let length = case.build_into(&mut ids, &mut value_type::sink(|bytes| _ = black_box(bytes))).unwrap();
    assert_eq!(case.build(&mut ids, buffer).unwrap().len(), length);

    let built = &mut buffer[..length];
    assert_eq!(case.report(&*built).verdict(), Verdict::Pass);
    let inconclusive = uninformed.report(&*built);
    assert_eq!((inconclusive.verdict(), shown(&inconclusive) > 100), (Verdict::Inconclusive, true));
    let mut failures = 0;
    for at in (0..length).step_by(7) {
        built[at] ^= 1;
        let report = case.report(&*built);
        failures += usize::from(report.verdict() == Verdict::Fail && shown(&report) > 50);
        built[at] ^= 1;
    }
    assert!(failures > length / 20);
    built
}

#[test]
fn the_counter_counts() {
    assert_eq!(during(|| drop(black_box(Box::new(1)))), 1);
    assert_eq!(during(|| drop(black_box(vec![0u8; 100]))), 1);
    assert_eq!(during(|| black_box(vec![1u8]).reserve(100)), 2);
    let report = when!(MoInvite: A6).report(ECALL);
    assert!(during(|| drop(report.to_string())) > 0);
}

#[test]
fn reading_a_message() {
    allocates_nothing(|| {
        let message = Message::parse(ECALL).unwrap();
        message.validate().unwrap();
        assert!(shown((message.request_uri(), message.from(), message.cseq(), message.vias().last(), &message)) > 0);
        let parts = message.parts().unwrap();
        assert!(shown(Msd::decode(parts.iter().last().unwrap().content()).unwrap()) > 0);
        assert_eq!(Message::frame(ECALL), Ok(Some(0..ECALL.len())));
        assert_eq!(Message::frame(&ECALL[..500]), Ok(None));
        assert!(shown(Message::parse(&ECALL[..500]).unwrap_err()) > 0);
        assert!(shown(Message::parse(&ECALL[..1500]).unwrap().validate().unwrap_err()) > 0);
    });
}

#[test]
fn loading_saved_text() {
    let text = include_str!("../messages/volte.sip").replace("\r\n", "\n");
    let utf16: Vec<u8> = "\u{FEFF}\n".encode_utf16().chain(text.encode_utf16()).flat_map(u16::to_be_bytes).collect();
    allocates_nothing(|| {
        for saved in [text.as_bytes(), &utf16] {
            let mut buffer = [0; 8000];
            assert!(shown(format_args!("{}", saved::load(saved, &mut buffer).unwrap().mends())) > 0);
            assert!(shown(saved::load(saved, &mut [0; 10]).err().unwrap()) > 0);
        }
    });
}

#[test]
fn choosing_by_name() {
    allocates_nothing(|| {
        let table = sip_templates_3gpp::table("a.2.1").unwrap();
        let mut case = table.select(["a7", "manual ecall"]).unwrap();
        lab::INPUTS.iter().for_each(|(name, text)| case.set(name, text).unwrap());
        assert!(shown((case.set("ue_host", "?").unwrap_err(), table.select(["A4", "A5"]).unwrap_err())) > 0);
    });
}

#[test]
fn a_whole_ecall_and_a_signed_info() {
    allocates_nothing(|| {
        let (setup, msd, location) = (lab::setup(), lab::msd(), lab::location());
        let [first, second, later] = &mut [[0; 4000]; 3];
        let invite = when!(EcallInvite: A7, A8, A20).sdp(lab::OFFER).msd(&msd).location(&location);
        let invite = exercise(&invite.setup(&setup), &invite, first);
        let ok = when!(EcallOk: A1, A6, A13).sdp(lab::ANSWER);
        let ok = exercise(&ok.setup(&setup).request(invite), &ok, second);
        let mut dialog = Dialog::new(invite, ok).unwrap();
        assert!(shown((&dialog, Dialog::start(ok).unwrap_err())) > 0);

        let ask = when!(MtEcallInfo);
        let ask = exercise(&ask.setup(&setup).dialog(dialog.callee()), &ask, later);
        dialog.update(ask).unwrap();
        for answer in [when!(MoEcallInfo: A1, A3).msd(&msd), when!(MoEcallInfo: A1, A4).reason("<busy>")] {
            exercise(&answer.setup(&setup).dialog(dialog.caller()), &answer, later);
        }
        let signed = when!(McInfo: MCPTT).params(Markup::new("<a>&amp;</a>").unwrap());
        exercise(&signed.setup(&setup).dialog(dialog.callee()), &signed, later);
    });
}

#[test]
fn digest_and_sdp_rows() {
    sip_template! {
        template Voice modifies MoInvite {
            | Message-body       | |                                          | | |
            |  .part(sdp)        | |                                          | | |
            |   ..session        | |                                          | | |
            |    ...line         | | "v=0"                                    | | |
            |                    | | "o=- 1 1 IN {address(ue_host)}"          | | |
            |                    | | "s=-"                                    | | |
            |                    | | "c=IN {address(ue_host)}"                | | |
            |                    | | "t=0 0"                                  | | |
            |   ..media(audio)   | | "m=audio {any(49152) => port} RTP/AVP"   | | |
            |    ...payload(amr) | | any(97)                                  | | |
            |    ...line         | | "a=rtpmap:{amr} AMR-WB/16000"            | | |
            |                    | | "a=fmtp:{amr} max-red=220;octet-align=1" | | |
        }
    }
    allocates_nothing(|| {
        let (setup, nothing, case) = (lab::setup(), Setup::new(), when!(Voice: A17, A4));
        let mut buffer = [0; 4000];
        let invite = exercise(&case.setup(&setup), &case.setup(&nothing), &mut buffer);
        assert!(shown(case.setup(&setup).check(invite).unwrap().port.unwrap()) > 0);
    });
}

sip_template! {
    /// An INVITE with credentials of AKA, which reach Milenage and a digest of the body.
    template AkaInvite modifies MoInvite {
        | Proxy-Authorization | A17 |                                      | | |
        |  .qop-value         | A17 | "auth-int"                           | | |
        |  .algorithm         | A17 | "AKAv1-MD5"                          | | |
        |  .response          | A17 | AkaResponse(aka_k, aka_opc, aka_res) | | |
    }
}

#[test]
fn registration_keys_and_forks_allocate_nothing() {
    let subscriber = Milenage::from_op(&[1; 16], &[2; 16]);
    let nonce = subscriber.challenge([3; 16], Sqn::from(32), [0x80, 0]);
    let ids = "To: <sip:alice@ims.example>\r\nCall-ID: r\r\nCSeq: 1 REGISTER\r\nContact: <sip:192.0.2.10>";
    let offer = "ipsec-3gpp;alg=hmac-md5-96;spi-c=1;spi-s=2;port-c=3;port-s=4";
    let register = format!("REGISTER sip:ims.example SIP/2.0\r\n{ids}\r\nSecurity-Client: {offer}\r\n\r\n");
    let challenge = format!("WWW-Authenticate: Digest realm=\"r\", nonce=\"{nonce}\", algorithm=AKAv1-MD5");
    let unauthorized = format!("SIP/2.0 401 Unauthorized\r\n{ids}\r\n{challenge}\r\nSecurity-Server: {offer}\r\n\r\n");
    let call = "From: <sip:a>;tag=1\r\nCall-ID: c\r\nCSeq: 7 INVITE\r\nRecord-Route: <sip:strict>\r\nTo: <sip:b>";
    let invite = format!("INVITE sip:b SIP/2.0\r\nVia: SIP/2.0/UDP a;branch=z9hG4bK1\r\n{call}\r\n\r\n");
    let answers = ["x", "y"].map(|tag| format!("SIP/2.0 180 Ringing\r\nm: <sip:{tag}>\r\n{call};tag={tag}\r\n\r\n"));
    let nonce = nonce.to_string();

    allocates_nothing(|| {
        let mut registration = Registration::start(&register).unwrap();
        registration.update(&unauthorized).unwrap();
        assert!(shown(&registration) > 100 && shown(registration.update(&invite).unwrap_err()) > 0);
        assert_eq!(SecurityAssociations::of(&registration).unwrap().from_ue_client.spi, 2);
        let challenge = Challenge::of(&registration).unwrap();
        subscriber.authenticate(&challenge, Sqn::from(0)).unwrap();
        assert!(shown(format_args!("{}", subscriber.auts(&challenge.rand(), Sqn::from(64)))) == 20);

        let setup = lab::setup().digest_nonce(&nonce).aka_k(&[1; 16]).aka_opc(subscriber.opc());
        let (setup, nothing) = (setup.registration(&registration), Setup::new());
        let case = when!(AkaInvite: A17, A4).sdp(lab::OFFER);
        exercise(&case.setup(&setup), &case.setup(&nothing), &mut [0; 2000]);

        let mut dialog = Dialog::new(&invite, &answers[0]).unwrap();
        dialog.update(&answers[1]).unwrap();
        assert_eq!(dialog.caller().fork("x").unwrap().request_uri().unwrap(), "sip:strict");
    });
}

#[test]
fn the_plain_and_the_ims_templates() {
    let mut count = 0;
    allocates_nothing(|| sip_template_tests::played::all(sip_template::Transport::Udp, &mut |_, _| count += 1));
    assert!(count > 80, "{count}");
}
