//! Messages just inside and just outside of what a row allows.

use super::samples;
use crate::suite::{PASS, Suite};

pub fn add(suite: &mut Suite) {
    for add in [service_urns, identities, local_numbers, feature_tags, addresses, releases, missing_inputs] {
        add(suite);
    }
}

fn service_urns(suite: &mut Suite) {
    let call = samples::unregistered_call();
    for (is_accepted, urn) in [
        (true, "urn:service:sos"),
        (true, "urn:service:sos.animal-control.dog"),
        (false, "urn:service:sosx"),
        (false, "urn:service:sos-police"),
        (false, "urn:service:so"),
        (false, "urn:service:test.sos"),
        (false, "urn:other:sos"),
        (false, "tel:112;phone-context=ims.example"),
    ] {
        let expected = if is_accepted { PASS } else { "Request-Line/Request-URI To/addr-spec" };
        suite.expect(expected, &call.edit("urn:service:sos.police", urn).edit("urn:service:SOS.police", urn));
    }
    for urn in ["urn:service:sos.", "urn:service:sos..police", "urn:service:sos:ecall.automatic"] {
        suite.expect("Request-Line/Request-URI", &call.edit("urn:service:sos.police", urn));
    }
    let package = "Recv-Info/Info-package-type";
    suite.edits(&samples::ecall(), &[(package, "Info: Emergency", "Info: emergency")]);
    suite.edits(&samples::ecall_ok(), &[(package, "Info: Emergency", "Info: emergency")]);
    suite.edits(&samples::voice_call(), &[(package, " g.3gpp.state", " G.3gpp.state")]);
}

fn identities(suite: &mut Suite) {
    let call =
        samples::voice_call().input("public_identities", "tel:+4917, sip:alice@ims.example, sips:al@ims.example");
    let from = |uri| call.header("From", &format!("<{uri}>;tag=ue-7"));
    suite.expect("From/addr-spec", &from("tel:+4917").header("P-Preferred-Identity", "<tel:+4917>"));
    suite.expect("From/addr-spec", &from("sips:al@ims.example"));
    suite.expect(PASS, &from("sips:al@ims.example").header("P-Preferred-Identity", "<tel:+4917>"));
    suite.expect(PASS, &from("sips:al@ims.example").without("P-Preferred-Identity"));
    for stranger in ["sip:al@ims.example", "sip:Alice@ims.example", "sip:alice@ims.example:5070"] {
        suite.expect("From/addr-spec", &from(stranger).without("P-Preferred-Identity"));
    }
}

fn local_numbers(suite: &mut Suite) {
    let both = "Request-Line/Request-URI To/addr-spec";
    let call_to = |callee, uri: &str| {
        let call = samples::voice_call().input("callee_uri", callee);
        call.edit("sip:bob@IMS.example", uri).header("To", &format!("<{uri}>"))
    };
    for callee in ["tel:5550;phone-context=ims.example", "sip:5550;phone-context=ims.example@ims.example;user=phone"] {
        for (expected, uri) in [
            (PASS, "tel:55-50;phone-context=ims.example"),
            (PASS, "tel:5550;phone-context=geo-local.ims.example"),
            (PASS, "tel:5550;phone-context=001.01.eps.%69ms.example"),
            (PASS, "sip:5550;phone-context=ims.example@ims.example;user=phone"),
            (PASS, "sip:5550;phone-context=geo-local.ims.example@ims.example;user=dialstring"),
            (both, "sip:5550;phone-context=ims.example@ims.example"),
            (both, "sip:5550;phone-context=ims.example@ims.example;user=ip"),
            (both, "sip:5550@ims.example;user=phone"),
            (both, "tel:5550"),
            (both, "tel:+5550"),
            (both, "tel:55501;phone-context=ims.example"),
            (both, "tel:5550;ext=9;phone-context=ims.example"),
            (both, "tel:5550;phone-context=other.example"),
            (both, "tel:5550;phone-context=xims.example"),
            (both, "tel:5550;phone-context=ims.example.org"),
            (both, "sip:5550;phone-context=ims.example;phone-context=other.example@ims.example;user=phone"),
        ] {
            suite.expect(expected, &call_to(callee, uri));
        }
        let geo_local = call_to(callee, "tel:5550;phone-context=geo-local.ims.example");
        suite.expect("?Request-Line/Request-URI ?To/addr-spec", &geo_local.lacking("home_domain"));
    }
    suite.expect(PASS, &call_to("tel:+49305550", "tel:+49-30-5550"));
    suite.expect(both, &call_to("tel:+49305550", "tel:49305550;phone-context=ims.example"));
}

fn feature_tags(suite: &mut Suite) {
    const INSTANCE: &str = "Contact/c-p-instance";
    let call = samples::unregistered_call();
    suite.edits(
        &call,
        &[
            (INSTANCE, "-0>", "-0;svn=42>"),
            (INSTANCE, "-0>", "-0;vers=0>"),
            (INSTANCE, "-0>", "-7>"),
            (INSTANCE, "imei:", "imei: "),
            (INSTANCE, "35209900-176148-0", "352099001761480"),
            (INSTANCE, "35209900-176148-0", "3520990-0176148-0"),
            (INSTANCE, "<urn:gsma:imei:35209900-176148-0>", "urn:gsma:imei:35209900-176148-0"),
        ],
    );
    suite.expect(PASS, &call.input("imei", "352099001761487"));
    suite.expect(&format!("?set-up ?{INSTANCE}"), &call.input("imei", "3520990017"));

    let other = "urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt";
    suite.edits(
        &samples::voice_call(),
        &[
            (PASS, " = \"urn", &format!(" = \"{other},urn")),
            (PASS, "mmtel\";explicit", &format!("mmtel,{other}\";explicit")),
            (PASS, " = \"urn%3Aurn-7%3A", " = \"urn%3aurn-7%3a"),
            ("Contact/feature-param", " = \"urn", " = \"!urn"),
            ("Contact/feature-param", " = \"urn%3Aurn-7%3A", " = \"urn:urn-7:"),
            ("Contact/feature-param", "mmtel\"\n", "mmtel.hd-video\"\n"),
            ("Accept-Contact", "a: *;require", "a: require"),
        ],
    );
}

fn addresses(suite: &mut Suite) {
    let call = samples::voice_call();
    let (both, all) = ("Via/sent-by Contact/addr-spec", "Via/sent-by Contact/addr-spec Route/route-param");
    suite.edits(
        &call,
        &[
            (PASS, "5066;lr", "5066;lr=on"),
            (PASS, "org;lr", "org;lr=on"),
            ("Route/route-param", "5066;lr", "5066;lr=off"),
            ("Route/route-param", "5066;lr", "5066"),
            ("Route/route-param", "5066;lr>", "5066>;lr"),
            ("Route/route-param", "5066;lr", "5066;lr;maddr=192.0.2.99"),
        ],
    );

    let portless = call.edit_all(":5064", "").edit(":5066", "");
    suite.expect(all, &portless);
    suite.expect(PASS, &portless.input("ue_protected_port", "5060").input("pcscf_protected_port", "5060"));

    let named = call.edit_all("192.0.2.10", "ue.example");
    suite.expect(PASS, &named);
    suite.expect(PASS, &named.input("ue_host", "UE.example"));
    suite.expect(both, &named.input("ue_host", "other.example"));
    suite.expect(both, &call.input("ue_host", "ue.example"));
    suite.expect(both, &named.edit_all(":5064", ":5062"));
    suite.expect("Route/route-param", &call.edit("192.0.2.1:", "pcscf.example:"));
}

/// Each row that has a Rel tag, in its first release and in the one before.
fn releases(suite: &mut Suite) {
    let (call, unregistered, ecall) = (samples::voice_call(), samples::unregistered_call(), samples::ecall());
    let ok = samples::ecall_ok();
    let plain_ok = ok.without("Call-Info Accept Recv-Info").header("Content-Type", "application/sdp").body("v=0\n");
    let ecall_rows = "Call-Info Recv-Info Accept/media-range";
    let uris = "Request-Line/Request-URI To/addr-spec";
    for (since, rows, sample) in [
        (7, "Accept", call.without("Accept")),
        (9, "Geolocation", unregistered.without("Geolocation")),
        (9, "Geolocation-Routing", unregistered.without("Geolocation-Routing")),
        (10, "Contact/c-p-instance", unregistered.edit("+sip.instance", "+sip.other")),
        (11, "Supported/option-tag", call.edit("norefersub,", "")),
        (11, "Accept/media-range", call.edit("mid-call+xml", "other+xml")),
        (11, "Accept/media-range", call.edit("event-info+xml", "other+xml")),
        (14, uris, ecall.edit_all(".ecall.manual", "")),
        (14, uris, ecall.under("A7 A21")),
        (14, uris, ecall.also("A25")),
        (14, ecall_rows, ecall.without("Call-Info Recv-Info").edit("calldata.control", "other")),
        (14, "Message-body/msd Call-Info/cid-URL", ecall.without_part("{msd}")),
        (14, "Call-Info Accept Recv-Info Content-Type/media-type Message-body/control", plain_ok),
    ] {
        suite.expect(rows, &sample.release(since));
        suite.expect(PASS, &sample.release(since - 1));
    }
    suite.expect(PASS, &samples::ask_info().release(14));
    suite.expect("?set-up", &samples::ask_info().release(13));
}

/// A row that lacks an input is unchecked, but still fails what no input could make right.
fn missing_inputs(suite: &mut Suite) {
    let (call, unregistered, digest) = (samples::voice_call(), samples::unregistered_call(), samples::digest_call());
    for (sample, input, row, old, new) in [
        (&call, "transport", "Via/sent-protocol", "2.0/udp", "2.1/udp"),
        (&call, "pcscf_host", "Route/route-param", "5066;lr", "5068;lr"),
        (&call, "pcscf_protected_port", "Route/route-param", "5066;lr", "5066"),
        (&call, "pcscf_host pcscf_protected_port", "Route/route-param", "scscf.3gpp", "other.3gpp"),
        (&call, "public_identities", "From/addr-spec", "\" <sip:alice@ims.example>", "\" <tel:+491701234567>"),
        (&call, "public_identities", "From/addr-spec", "\" <sip:alice@", "\" <sip:carol@"),
        (&unregistered, "imei", "Contact/c-p-instance", "-0>", "-0;svn=42>"),
        (&digest, "digest_password", "Proxy-Authorization/response", "080e", "080"),
    ] {
        suite.expect(&format!("?{row}"), &sample.lacking(input));
        suite.expect(row, &sample.lacking(input).edit(old, new));
    }
    for (input, row, header) in [
        ("security_server", "Security-Verify/sec-mechanism", "Security-Verify"),
        ("register_call_id", "Call-ID/callid", "Call-ID"),
    ] {
        suite.expect(&format!("?{row}"), &call.lacking(input));
        suite.required(&call.lacking(input), header);
    }
    let hostless = call.lacking("ue_host");
    suite.expect("?Via/sent-by ?Contact/addr-spec", &hostless);
    suite.expect("Via/sent-by ?Contact/addr-spec", &hostless.edit(":5064;keep", ":5062;keep"));
    let named = unregistered.lacking("ue_host").edit_all("192.0.2.10", "ue.example");
    suite.expect("Via/sent-by Contact/addr-spec", &named);
    suite.expect("?Content-Length ?Via/sent-protocol", &call.lacking("transport").without("Content-Length"));
    suite.expect("?Request-Line/Request-URI ?To/addr-spec", &call.lacking("callee_uri"));
    let to_a_service = call.lacking("callee_uri").edit("sip:bob@IMS.example", "urn:service:sos");
    suite.expect("Request-Line/Request-URI ?To/addr-spec", &to_a_service);

    let open = "?From/addr-spec ?From/tag ?To/addr-spec ?Call-ID/callid ?CSeq/value";
    let (again, ok) = (samples::re_invite().lacking("dialog"), samples::ss_ok().lacking("request"));
    for (sample, more) in [(again, "?Request-Line/Request-URI ?Route/route-param"), (ok, "?Via/via-parm ?CSeq/method")]
    {
        suite.expect(&format!("?To/tag {open} {more}"), &sample);
        suite.expect(&format!("To/tag {open} {more}"), &sample.edit(";tag=ss-9", ""));
    }
}
