//! What the earlier messages of a dialog demand of a later one.

use sip_template::Party::{Callee, Caller};
use sip_template_tests::printed::printed;

use super::samples::{ask_info, ecall, ecall_ok, incoming_call, re_invite, ss_ok, ue_ok, voice_call};
use crate::sample::Sample;
use crate::suite::{PASS, Suite};

pub fn add(suite: &mut Suite) {
    branches(suite);
    tags(suite);
    strict_routers(suite);
    suite.expect("Record-Route", &voice_call().with_header("Record-Route: sip:p.example"));
    let bare = ss_ok().under("A10");
    suite.optional(&bare, "Record-Route");
    suite.optional(&bare, "Contact");
}

fn branches(suite: &mut Suite) {
    suite.expect("Via/via-branch", &re_invite().edit("z9hG4bK.six", "z9hG4bK.ONE"));
    let info =
        Sample::new("A.2.19", "A1 A3", printed!("msd_info")).after(&[&ecall(), &ecall_ok(), &ask_info()], Caller);
    suite.edits(&info, &[("Via/via-branch", "z9hG4bK.eight", "z9hG4bK.five")]);
    let again = ask_info().edit("4711", "4712").after(&[&ecall(), &ecall_ok(), &ask_info()], Callee);
    suite.expect("Via/via-parm1.via-branch", &again);
    suite.expect(PASS, &again.edit("z9hG4bK.near", "z9hG4bK.next"));
}

fn tags(suite: &mut Suite) {
    let ringing = |ok: &Sample, tag: &str| ok.edit("200 OK", "180 Ringing").edit(tag, "tag=early");
    let changed = ue_ok().after(&[&incoming_call(), &ringing(&ue_ok(), "tag=ue-7")], Callee);
    suite.expect("To/tag", &changed);
    suite.expect(PASS, &changed.edit("tag=ue-7", "tag=early"));
    suite.expect(PASS, &ue_ok().after(&[&incoming_call()], Callee));
    // Behind the network another fork may answer.
    suite.expect(PASS, &ss_ok().after(&[&voice_call(), &ringing(&ss_ok(), "tag=ss-9")], Callee));
}

fn strict_routers(suite: &mut Suite) {
    let (router, target) = ("sip:192.0.2.1:5066", "sip:psap@192.0.2.1:5070");
    let loosely =
        re_invite().edit("5066;lr>", "5066>").after(&[&voice_call(), &ss_ok().edit("5066;lr>", "5066>")], Caller);
    suite.expect("Request-Line/Request-URI Route/route-param", &loosely);
    let last = "<sip:pcscf.other.com;lr>";
    let strictly =
        loosely.edit(&format!("<{router}>,"), "").edit(target, router).edit(last, &format!("{last},<{target}>"));
    suite.edits(&strictly, &[("Route/route-param", &format!(",<{target}>"), "")]);

    // The callee's route set is the INVITE's Record-Route.
    let invite = incoming_call().edit("5066;lr>", "5066>");
    let from_callee = re_invite()
        .edit("call-1@ue.example", "call-2@ss.example")
        .without("Route")
        .after(&[&invite, &ue_ok().edit("5066;lr>", "5066>")], Callee);
    let (second, target) = ("<sip:term@scscf.3gpp.org;lr>", "sip:bob@192.0.2.1:5070");
    let route = |request_uri: &str, route: String| {
        from_callee.edit("sip:psap@192.0.2.1:5070", request_uri).with_header(&format!("Route: {route}"))
    };
    suite.expect(PASS, &route(router, format!("{second}, <{target}>")));
    suite.expect("Request-Line/Request-URI Route/route-param", &route(target, format!("<{router}>, {second}")));

    // This table shows a request that has passed its routers.
    let arrived = ask_info().after(&[&ecall().with_header(&format!("Record-Route: <{router}>")), &ecall_ok()], Callee);
    suite.edits(&arrived, &[("Request-Line/Request-URI", "sip:ue@192.0.2.10:5064", router)]);
}
