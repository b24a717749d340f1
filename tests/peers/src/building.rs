//! A.2.19 built from a dialog. Every contender is handed the MSD as bytes, and all must write the same message.

use std::hint::black_box;

use sip_templates_3gpp::sip_template::input::Raw;
use sip_templates_3gpp::{Dialog, Ids, Message, MoEcallInfo, Setup, when};

use crate::timing::Contender;
use crate::{ECALL, ours, peers};

const TARGET: &str = "sip:psap@192.0.2.20:5060";
const ANSWER: &str = "SIP/2.0 200 OK\r\n\
    Record-Route: <sip:orig@scscf.3gpp.org;lr>, <sip:192.0.2.1:5066;lr>\r\n\
    From: <sip:+491701234567@ims.mnc001.mcc001.3gppnetwork.org>;tag=9fxced76sl\r\n\
    To: <urn:service:sos.ecall.manual>;tag=8321234356\r\n\
    Call-ID: 3848276298220188511@192.0.2.10\r\n\
    CSeq: 1 INVITE\r\n\
    Contact: <sip:psap@192.0.2.20:5060>\r\n\r\n";

pub struct Call {
    setup: Setup<'static>,
    dialog: Dialog,
    msd: &'static [u8],
    /// What our builder makes from the first seed. The peers are handed its identifiers and need make none.
    expected: Vec<u8>,
    branch: String,
    content_id: String,
    boundary: String,
    rsipstack_uris: [rsipstack::sip::Uri; 4],
    rsip_uris: [rsip::Uri; 4],
}

/// Fills the request of a peer: typed where a dialog's fields go in, plain text elsewhere.
macro_rules! peer_request {
    ($call:expr, $uris:expr, $sip:ident) => {{
        use $sip::headers::{self, Header};
        use $sip::{Method, Param, Request, Transport, Version, typed};

        let (call, [target, sent_by, local, remote]) = ($call, $uris);
        let mut body = format!(
            "--{}\r\nContent-Type: application/EmergencyCallData.eCall.MSD\r\nContent-ID: <{}>\r\nContent-Disposition: by-reference\r\n\r\n",
            call.boundary, call.content_id
        )
        .into_bytes();
        body.extend_from_slice(call.msd);
        body.extend_from_slice(format!("\r\n--{}--\r\n", call.boundary).as_bytes());
        let branch = Param::Branch($sip::param::Branch::new(call.branch.clone()));
        let tag = |tag: &str| vec![Param::Tag($sip::param::Tag::new(tag))];
        let headers: Vec<Header> = vec![
            typed::Via { version: Version::V2, transport: Transport::Udp, uri: sent_by.clone(), params: vec![branch] }.into(),
            headers::Route::new("<sip:192.0.2.1:5066;lr>, <sip:orig@scscf.3gpp.org;lr>").into(),
            headers::MaxForwards::new("70").into(),
            typed::From { display_name: None, uri: local.clone(), params: tag("9fxced76sl") }.into(),
            typed::To { display_name: None, uri: remote.clone(), params: tag("8321234356") }.into(),
            headers::CallId::new("3848276298220188511@192.0.2.10").into(),
            typed::CSeq { seq: 2, method: Method::Info }.into(),
            headers::CallInfo::new(format!("<cid:{}>;purpose=EmergencyCallData.eCall.MSD", call.content_id)).into(),
            Header::Other("Info-Package".into(), "EmergencyCallData.eCall.MSD".into()),
            headers::ContentType::new(format!("multipart/mixed;boundary={}", call.boundary)).into(),
            headers::ContentDisposition::new("Info-Package").into(),
            headers::ContentLength::new(body.len().to_string()).into(),
        ];
        Request { method: Method::Info, uri: target.clone(), version: Version::V2, headers: headers.into(), body }
    }};
}

impl Call {
    pub fn new() -> Self {
        let invite = Message::parse(ECALL).unwrap();
        let msd = invite.parts().unwrap().of_type("application/EmergencyCallData.eCall.MSD").unwrap().content();
        let uris = [TARGET, "192.0.2.10:5064", peers::CALLER, peers::ECALL_URN];
        // Neither peer reads a URN rightly, but each writes one that is put into the host's place.
        let whole =
            |text: &str| rsip::Uri { host_with_port: rsip::Host::Domain(text.into()).into(), ..Default::default() };
        let mut call = Self {
            setup: ours::setup(),
            dialog: Dialog::new(&invite, ANSWER).unwrap(),
            msd,
            expected: Vec::new(),
            branch: String::new(),
            content_id: String::new(),
            boundary: String::new(),
            rsipstack_uris: uris.map(|uri| uri.try_into().unwrap()),
            rsip_uris: uris.map(|uri| if uri.starts_with("urn:") { whole(uri) } else { uri.try_into().unwrap() }),
        };
        call.expected = call.ours(&mut Ids::seeded(1), &mut [0; 1500]).to_vec();
        let built = Message::parse(&call.expected).unwrap();
        call.branch = built.vias().next().unwrap().unwrap().param("branch").unwrap().to_string();
        call.content_id = built.parts().unwrap().iter().next().unwrap().content_id().unwrap().to_string();
        call.boundary = built.values("Content-Type").next().unwrap().unwrap().param("boundary").unwrap().to_string();
        call
    }

    fn info(&self) -> MoEcallInfo<'_> {
        when!(MoEcallInfo: Manual, SendsMsd).setup(&self.setup).dialog(self.dialog.caller()).msd(Raw(self.msd))
    }

    fn ours<'b>(&self, ids: &mut Ids, buffer: &'b mut [u8]) -> &'b [u8] {
        self.info().build(ids, buffer).unwrap()
    }

    fn ours_as_vec(&self, ids: &mut Ids) -> Vec<u8> {
        self.info().build_vec(ids).unwrap()
    }

    fn rsipstack(&self) -> Vec<u8> {
        use rsipstack::sip;
        peer_request!(self, &self.rsipstack_uris, sip).to_bytes()
    }

    /// rsip's own conversion corrupts a binary body, so the body is appended to its head.
    fn rsip(&self) -> Vec<u8> {
        use rsip::headers::UntypedHeader;
        let mut request = peer_request!(self, &self.rsip_uris, rsip);
        let body = std::mem::take(&mut request.body);
        let mut bytes = request.to_string().into_bytes();
        bytes.extend_from_slice(&body);
        bytes
    }

    pub fn assert_same_bytes(&self) {
        when!(MoEcallInfo: Manual, SendsMsd)
            .setup(&self.setup)
            .dialog(self.dialog.caller())
            .check(&self.expected)
            .unwrap();
        for built in [self.ours_as_vec(&mut Ids::seeded(1)), self.rsipstack(), self.rsip()] {
            assert_eq!(built.escape_ascii().to_string(), self.expected.escape_ascii().to_string());
        }
    }

    pub fn contenders(&self) -> [Contender<'_>; 5] {
        let (mut ids, mut buffer, mut copy) = (Ids::seeded(1), [0; 1500], [0; 1500]);
        let lines: Vec<&[u8]> = self.expected.split_inclusive(|&byte| byte == b'\n').collect();
        let (length, mut vec_ids) = (self.expected.len(), Ids::seeded(1));
        [
            Contender::new("ours-build", move || {
                assert_eq!(black_box(black_box(self).ours(&mut ids, &mut buffer)).len(), length)
            }),
            Contender::new("ours-build-vec", move || {
                assert_eq!(black_box(black_box(self).ours_as_vec(&mut vec_ids)).len(), length)
            }),
            Contender::new("rsipstack-build", move || assert_eq!(black_box(black_box(self).rsipstack()).len(), length)),
            Contender::new("rsip-build", move || assert_eq!(black_box(black_box(self).rsip()).len(), length)),
            Contender::new("copy_from_slice-lines", move || {
                black_box(&lines).iter().fold(0, |at, line| {
                    copy[at..at + line.len()].copy_from_slice(line);
                    at + line.len()
                });
                black_box(&copy);
            }),
        ]
    }
}
