//! Bad messages that hold the right text, in the wrong place or beside its opposite.

use super::samples;
use crate::suite::{PASS, Suite};

pub fn add(suite: &mut Suite) {
    for add in [in_headers, across_values, in_bodies] {
        add(suite);
    }
}

fn in_headers(suite: &mut Suite) {
    suite.edits(
        &samples::voice_call(),
        &[
            ("Request-Line/Request-URI", "sip:bob@IMS.example", "<sip:bob@ims.example>"),
            ("Request-Line/Request-URI", "IMS.example", "ims.example?Subject=x"),
            ("Request-Line/Request-URI", "IMS.example", "ims.example;maddr=other.example"),
            ("Request-Line/Request-URI", "bob@IMS", "bob:secret@ims"),
            ("Via", "udp 192.0.2.10", "udp 198.51.100.256"),
            ("Via", ":5064;keep", ":70600;keep"),
            ("Via/via-branch", "branch=z9hG4bK.one", "x=\";branch=z9hG4bK.one\""),
            ("Via/via-branch", ";keep", ";branch=old"),
            ("From/addr-spec", "\"Alice\" <sip:alice@", "\"<sip:alice@ims.example>\" <sip:carol@"),
            ("From/tag", ">;tag=ue-7", ";tag=ue-7>"),
            ("To/tag", "t: sip:bob@ims.example", "t: sip:bob@ims.example;tag"),
            ("CSeq", "CSeq: 41", "CSeq: 4294967337"),
            ("Max-Forwards/value", "Forwards: 69", "Forwards: 00"),
            ("Supported", "gruu,100rel", "gruu 100rel"),
            ("Supported/option-tag", ",100rel", "\nX-Supported: 100rel"),
            ("Security-Verify", "q=0.1", "q=0.1;spi-c=1"),
            ("Contact/feature-param", ";audio;video", ";audio;x=\";video\""),
            ("Contact/feature-param", ";audio;video", ";audio;video;video=\"FALSE\""),
            ("Contact/feature-param", ";audio;video", ";audio;video=\"!TRUE\""),
            ("Contact/feature-param", ";audio;video", ";audio;video=\"\""),
            ("Contact/addr-spec", "<sip:ue@192.0.2.10:5064>", "<sip:ue@other.example;x=192.0.2.10:5064>"),
            ("Accept/media-range", "application/SDP", "application/*"),
            ("Accept/media-range", "application/SDP", "text/html;x=\",application/sdp\""),
            ("Accept-Contact/ac-value", "require;video", "require;video=\"FALSE\""),
        ],
    );
    suite.expect("Require", &samples::unregistered_call().with_header("Require:"));
    suite.edits(&samples::unregistered_call(), &[("Via/response-port", ";rport", ";rport=5062")]);
}

/// Rows about one value do not hold when each is met by another.
fn across_values(suite: &mut Suite) {
    suite.edits(
        &samples::ecall(),
        &[("Geolocation/locationURI", "Geolocation: ", "Geolocation: <sip:lis@ims.example>,")],
    );
    let split = "<tel:911>,<sip:psap@ims.example>";
    suite.expect("P-Asserted-Identity/uri-parameter", &samples::ecall_ok().header("P-Asserted-Identity", split));
    suite.expect("Contact", &samples::ss_ok().edit(";video;audio", ";video,<sip:psap@192.0.2.1:5070>;audio"));
    let unrouted = samples::re_invite();
    let unrouted =
        unrouted.after(&[&samples::voice_call(), &samples::ss_ok().without("Record-Route")], unrouted.sender);
    suite.expect("Route/route-param", &unrouted);
    suite.expect(PASS, &unrouted.without("Route"));
}

fn in_bodies(suite: &mut Suite) {
    const LOCATION: &str = "Message-body/location.content";
    const CONTROL: &str = "Message-body/control.content";
    let rules = "<usage-rules></usage-rules>";
    let decoy = "no crash data\n--cut\nContent-Type: application/EmergencyCallData.eCall.MSD\n\n{msd}";
    suite.edits(
        &samples::ecall(),
        &[
            ("Message-body/msd.content", "{msd}", decoy),
            (LOCATION, rules, &format!("<!--{rules}-->")),
            (LOCATION, rules, &format!("<![CDATA[{rules}]]>")),
            (LOCATION, rules, &format!("<other>{rules}</other>")),
            (LOCATION, rules, "<usage-rules xmlns=''/>"),
            (LOCATION, "<Point xmlns=\"http://www.opengis.net/gml\"><pos>52.52 13.40</pos></Point>", " <!--here--> "),
            ("?Message-body/location.content", "<?xml version='1.0'?>", "<!DOCTYPE presence>"),
        ],
    );
    suite.edits(
        &samples::ecall_ok(),
        &[
            (CONTROL, "received='true'", "received='false' received='true'"),
            (CONTROL, "received='true'", "received='TRUE'"),
            (CONTROL, "></e:ack>", ">text</e:ack>"),
            (CONTROL, "></e:ack>", "><e:actionResult/></e:ack>"),
            (CONTROL, "</e:EmergencyCallData.Control>", "</e:EmergencyCallData.Control><more/>"),
        ],
    );
    let sdp = "--cut\nContent-Type: application/sdp";
    let in_the_epilogue = samples::ecall().against("EcallInvite").edit(sdp, &format!("--cut--\n{sdp}"));
    suite.expect("Message-body/sdp", &in_the_epilogue);
    // No link leads anywhere in a multipart that cannot be read.
    for sample in [samples::ask_info(), samples::ecall_ok()] {
        suite.expect("Content-Type Message-body Call-Info/cid-URL", &sample.edit("; boundary=cut", ""));
        suite.expect("Message-body Call-Info/cid-URL", &sample.edit("boundary=cut", "boundary=CUT"));
    }
}
