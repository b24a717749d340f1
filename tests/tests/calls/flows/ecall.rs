//! The eCall procedure, TS 34.229-1 C.47.

use sip_template::Party::{Callee, Caller};
use sip_template_tests::lab::{self, ANSWER, OFFER};
use sip_templates_3gpp::ecall::{EcallInvite, EcallOk};
use sip_templates_3gpp::msd::Msd;
use sip_templates_3gpp::rfc::{Ack, Bye};
use sip_templates_3gpp::{MoEcallInfo, MtEcallInfo, Ok200, Verdict, when};

use super::call::{Call, Lab, Sent, labs};

pub const MSD: &str = "application/EmergencyCallData.eCall.MSD";
pub const CONTROL: &str = "application/EmergencyCallData.Control+xml";
const OK: &str = "SIP/2.0 200 OK";

/// An attribute of the control block's one element of this name, as an independent parser reads it.
fn control(message: &Sent, element: &str, attribute: &str) -> String {
    let document = roxmltree::Document::parse(str::from_utf8(message.content(CONTROL)).unwrap()).unwrap();
    let name = ("urn:ietf:params:xml:ns:EmergencyCallData:control", element);
    document.descendants().find(|node| node.has_tag_name(name)).unwrap().attribute(attribute).unwrap().into()
}

#[derive(Clone, Copy)]
struct Variant {
    is_automatic: bool,
    is_acknowledged: bool,
    sends_update: bool,
}

fn play(Lab { setup, transport, ue, ss }: &Lab, Variant { is_automatic, is_acknowledged, sends_update }: Variant) {
    let (started, trigger, urn) = match is_automatic {
        true => (EcallInvite::A21, MoEcallInfo::Automatic, "urn:service:sos.ecall.automatic"),
        false => (EcallInvite::A20, MoEcallInfo::Manual, "urn:service:sos.ecall.manual"),
    };
    let (mut call, mut msd, location) = (Call::new(), lab::msd(), lab::location());
    msd.automatic = is_automatic;
    let (pcscf, ecscf) = (format!("<sip:{ss}:5066;lr>"), "<sip:orig@ecscf.other.com;lr>");
    let route_set = format!("{pcscf}, {ecscf}");

    let invite = EcallInvite::select(&[EcallInvite::A7, EcallInvite::A8, started]).unwrap();
    let invite = call.send(Caller, &invite.setup(setup).sdp(OFFER).location(&location).msd(&msd));
    invite.has(
        &format!("INVITE {urn} SIP/2.0"),
        &[
            ("To", &format!("<{urn}>")),
            ("Route", &pcscf),
            ("Contact", &format!("<sip:{ue}:5064>")),
            ("Call-Info", &format!("<cid:{}>;purpose=EmergencyCallData.eCall.MSD", invite.content_id(MSD))),
            ("Geolocation", &format!("<cid:{}>", invite.content_id("application/pidf+xml"))),
            ("Recv-Info", "EmergencyCallData.eCall.MSD"),
            ("CSeq", "1 INVITE"),
        ],
    );
    assert_eq!(invite.via(), format!("SIP/2.0/{transport} {ue}:5064"));
    assert_eq!((Msd::decode(invite.content(MSD)), invite.content("application/sdp")), (Ok(msd), OFFER.as_bytes()));

    let (said, unsaid) = if is_acknowledged { (EcallOk::A13, EcallOk::A14) } else { (EcallOk::A14, EcallOk::A13) };
    let answer = |ack| EcallOk::select(&[EcallOk::A1, EcallOk::A6, ack]).unwrap().setup(setup).request(&invite.0);
    let ok = call.send(Callee, &answer(said).sdp(ANSWER));
    ok.has(
        OK,
        &[
            ("Via", &invite.header("Via")),
            ("Record-Route", &format!("{ecscf}, {pcscf}")),
            ("Contact", &format!("<sip:psap@{ss}:5070>;audio")),
            ("Call-Info", "<cid:psap@3gpp.org>;purpose=EmergencyCallData.Control"),
        ],
    );
    assert_eq!(control(&ok, "ack", "received"), is_acknowledged.to_string());
    assert_eq!(control(&ok, "ack", "ref"), invite.content_id(MSD));
    assert_eq!(answer(unsaid).report(&ok.0).verdict(), Verdict::Fail);

    let (vehicle, psap, call_id) = (invite.header("From"), ok.header("To"), invite.header("Call-ID"));
    let from_vehicle = [("From", &*vehicle), ("To", &psap), ("Call-ID", &call_id), ("Route", &route_set)];
    let from_psap = [("From", &*psap), ("To", &vehicle), ("Call-ID", &call_id), ("Route", "")];
    let vehicle_ok = when!(Ok200: UeInDialogNotCancel, Nr).setup(setup);

    let ack = call.send(Caller, &when!(Ack: Ue).setup(setup));
    assert_eq!(ack.has(&format!("ACK sip:psap@{ss}:5070 SIP/2.0"), &from_vehicle).header("CSeq"), "1 ACK");

    let ask = call.send(Callee, &when!(MtEcallInfo).setup(setup));
    assert_eq!(ask.has(&format!("INFO sip:{ue}:5064 SIP/2.0"), &from_psap).header("CSeq"), "1 INFO");
    assert_eq!(ask.via(), format!("SIP/2.0/{transport} {ss}:5066"));
    assert_eq!([control(&ask, "request", "action"), control(&ask, "request", "datatype")], ["send-data", "eCall.MSD"]);
    call.send(Caller, &vehicle_ok.request(&ask.0)).has(OK, &[("Via", &ask.header("Via")), ("CSeq", "1 INFO")]);

    msd.message_id = 2;
    let reply = if sends_update { MoEcallInfo::SendsMsd } else { MoEcallInfo::CannotSend };
    let update = MoEcallInfo::select(&[trigger, reply]).unwrap().setup(setup).msd(&msd).reason("damaged");
    let update = call.send(Caller, &update);
    assert_eq!(update.has(&format!("INFO sip:psap@{ss}:5070 SIP/2.0"), &from_vehicle).header("CSeq"), "2 INFO");
    let (part, purpose) = if sends_update { (MSD, "eCall.MSD") } else { (CONTROL, "Control") };
    let link = format!("<cid:{}>;purpose=EmergencyCallData.{purpose}", update.content_id(part));
    assert_eq!(update.header("Call-Info"), link);
    if sends_update {
        assert_eq!(Msd::decode(update.content(MSD)), Ok(msd));
    } else {
        assert_eq!(control(&update, "ack", "ref"), "test-info@3gpp.org");
        assert_eq!(["success", "reason"].map(|it| control(&update, "actionResult", it)), ["false", "damaged"]);
    }
    call.send(Callee, &when!(Ok200: FromSs).request(&update.0)).has(OK, &[("CSeq", "2 INFO"), ("Content-Length", "0")]);

    let bye = call.send(Callee, &when!(Bye: Network).setup(setup));
    assert_eq!(bye.has(&format!("BYE sip:{ue}:5064 SIP/2.0"), &from_psap).header("CSeq"), "2 BYE");
    call.send(Caller, &vehicle_ok.request(&bye.0)).has(OK, &[("From", &psap), ("To", &vehicle), ("CSeq", "2 BYE")]);
}

#[test]
fn manual_and_automatic_with_ack_and_nack_and_with_msd_and_refusal() {
    for lab in labs() {
        for bits in 0..8 {
            play(
                &lab,
                Variant { is_automatic: bits & 1 > 0, is_acknowledged: bits & 2 > 0, sends_update: bits & 4 > 0 },
            );
        }
    }
}

#[test]
fn a_test_ecall_is_routed_as_an_ordinary_call() {
    for Lab { setup, ss, .. } in labs() {
        let (mut call, mut msd) = (Call::new(), lab::msd());
        msd.test_call = true;

        let invite = when!(EcallInvite: ImsSecurity, ManualEcall, TestEcall).setup(&setup).sdp(OFFER).msd(&msd);
        let invite = call.send(Caller, &invite);
        invite.has(
            "INVITE sip:ecall-test@ims.example SIP/2.0",
            &[
                ("To", "<sip:ecall-test@ims.example>"),
                ("Route", &format!("<sip:{ss}:5066;lr>, <sip:scscf.3gpp.org;lr>")),
            ],
        );
        assert!(Msd::decode(invite.content(MSD)).unwrap().test_call);

        let ok = when!(EcallOk: SsImsSecurity, MsdReceived).setup(&setup).request(&invite.0).sdp(ANSWER);
        let ok = call.send(Callee, &ok);
        assert_eq!(control(ok.has(OK, &[("P-Asserted-Identity", "")]), "ack", "ref"), invite.content_id(MSD));

        call.send(Caller, &when!(Ack: Ue).setup(&setup));
        let bye = call.send(Caller, &when!(Bye: Ue).setup(&setup));
        bye.has(&format!("BYE sip:psap@{ss}:5070 SIP/2.0"), &[("CSeq", "2 BYE")]);
        call.send(Callee, &when!(Ok200: FromSs).request(&bye.0));
    }
}
