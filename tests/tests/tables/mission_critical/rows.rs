//! A case for every row that breaks just that row.

use sip_template::{Row, Verdict};
use sip_templates_3gpp::McInfo;

use super::printed::{SERVICES, SIGNATURES_ROW, Service, Unsent, rows_with, signatures_part};

/// The rows that must fail, and the message. The case is for the first; any other cannot hold without it.
type Break = (&'static [&'static str], Unsent);

fn header_breaks(service: &Service) -> Vec<Break> {
    let message = service.message();
    let edit = |from: &str, to: &str| message.edit(from, to);
    let without = |header: &str| {
        Unsent(message.0.split_inclusive("\r\n").filter(|line| !line.starts_with(&format!("{header}:"))).collect())
    };
    let package = format!("g.3gpp.{}-info\r\n", service.name);
    vec![
        (&["Request-Line"], edit("INFO sip:192.0.2.10:5064 SIP/2.0", "SIP/2.0 200 OK")),
        (&["Request-Line/Method"], edit("INFO sip:", "MESSAGE sip:")),
        (&["Request-Line/Request-URI"], edit("INFO sip:192.0.2.10:5064", "INFO sip:unit7@ims.example")),
        (&["Request-Line/SIP-Version"], edit(":5064 SIP/2.0", ":5064 SIP/2.1")),
        (&["Via"], without("Via")),
        (&["Via"], edit("z9hG4bKsecond", "z9hG4bKsecond, SIP/2.0/UDP third.example;branch=z9hG4bKthird")),
        (&["Via/via-parm1.sent-protocol"], edit("SIP/2.0/UDP", "SIP/2.0/TCP")),
        (&["Via/via-parm1.sent-by"], edit("192.0.2.1:5066", "192.0.2.1:5068")),
        (&["Via/via-parm1.sent-by"], edit("192.0.2.1:5066", "192.0.2.2:5066")),
        (&["Via/via-parm1.via-branch"], edit("z9hG4bKfirst", "first")),
        (&["Via/via-parm2"], edit("Via: SIP/2.0/TCP mc.ims.example:5080;branch=z9hG4bKsecond\r\n", "")),
        (&["Via/via-parm2.sent-protocol"], edit("SIP/2.0/TCP", "SIP/3.0/TCP")),
        (&["Via/via-parm2.sent-by"], edit("mc.ims.example:5080", "other.ims.example:5080")),
        (&["Via/via-parm2.via-branch"], edit(";branch=z9hG4bKsecond", "")),
        (&["From"], without("From")),
        (&["From/addr-spec"], edit("<sip:dispatch@", "<sip:unit7@")),
        (&["From/tag"], edit("tag=ss1", "tag=1")),
        (&["To"], without("To")),
        (&["To/addr-spec"], edit("<sip:unit7@", "<sip:dispatch@")),
        (&["To/tag"], edit(";tag=ue1", "")),
        (&["Call-ID"], without("Call-ID")),
        (&["Call-ID/callid"], edit("call-9", "Call-9")),
        (&["CSeq"], without("CSeq")),
        (&["CSeq/value"], edit("41 INFO", "42 INFO")),
        (&["CSeq/method"], edit("41 INFO", "41 INVITE")),
        (&["Max-Forwards"], without("Max-Forwards")),
        (&["Max-Forwards/value"], edit("Max-Forwards: 68", "Max-Forwards: 70")),
        (&["Info-Package"], without("Info-Package")),
        (&["Info-Package/name"], edit(&package, &package.to_uppercase())),
        (&["Info-Package/params"], edit(&package, &package.replace('\r', ";x=1\r"))),
        (&["Content-Type"], edit("boundary=next\r\n", "boundary=next\r\nContent-Type: text/plain\r\n")),
        (&["Content-Type/media-type"], edit("multipart/mixed", "multipart/related")),
        (&["Content-Length"], without("Content-Length")),
        (&["Content-Length/value"], edit("LENGTH", "400")),
    ]
}

fn body_breaks(service: &Service) -> Vec<Break> {
    let message = service.message();
    let edit = |from: &str, to: &str| message.edit(from, to);
    let other = SERVICES.iter().find(|other| other.name != service.name).unwrap();
    let (info_type, signatures_type) = (service.media_type(), "application/vnd.3gpp.mcptt-signed+xml");
    let line = |media_type: &str| format!("Content-Type: {media_type}\r\n");
    vec![
        (&["Message-body"], edit("--next--\r\n", "")),
        (&["Message-body/info", SIGNATURES_ROW], service.with_parts(&[signatures_part(&service.document())])),
        (&["Message-body/info.Content-Type"], edit(&line(&info_type), "")),
        (&["Message-body/info.Content-Type.value"], edit(&info_type, &other.media_type())),
        (&["Message-body/info.Content-ID"], edit("example>\r\n\r\n", "example>\r\nContent-ID: <b@c>\r\n\r\n")),
        (&["Message-body/info.Content-ID", SIGNATURES_ROW], edit("Content-ID: <info-1@mc.ims.example>\r\n", "")),
        (&["Message-body/info.Content-ID.value", SIGNATURES_ROW], edit("<info-1@mc", "<info-1.mc")),
        (&["Message-body/info.content"], service.signed_by(&other.document()).edit(&service.info(), &other.info())),
        (&["Message-body/signatures"], service.with_parts(&[service.info_part()])),
        (&["Message-body/signatures.Content-Type"], edit(&line(signatures_type), "")),
        (&["Message-body/signatures.Content-Type.value"], edit(signatures_type, "application/xml")),
        (&[SIGNATURES_ROW], edit(service.signed.mac, other.signed.mac)),
    ]
}

#[test]
fn every_checked_row_fails_when_it_is_broken() {
    let (mut broken, mut surprises): (Vec<Row>, Vec<String>) = Default::default();
    for service in &SERVICES {
        for (rows, message) in header_breaks(service).into_iter().chain(body_breaks(service)) {
            let message = message.wire();
            let report = service.case().report(&message);
            if rows_with(&report, Verdict::Fail) != rows || report.findings().count() != rows.len() {
                surprises.push(format!("{rows:?} under {}: {report:?}", service.name));
            }
            broken.extend(report.findings().next().map(|finding| finding.row()));
        }
    }
    assert!(surprises.is_empty(), "{}", surprises.join("\n"));
    // The first hop is missing only where all of Via is, and that is one failure, of the header's row.
    let can_fail = |row: &Row| row.is_checked() && row.to_string() != "Via/via-parm1";
    let unbroken: Vec<Row> = McInfo::TABLE.rows().filter(can_fail).filter(|row| !broken.contains(row)).collect();
    assert!(unbroken.is_empty(), "no case breaks {unbroken:?}");
}
