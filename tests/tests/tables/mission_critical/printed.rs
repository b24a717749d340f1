//! A call and its INFO, written from the printed table. xmlsec1 computed every digest and MAC here.

use std::sync::LazyLock;

use sip_template::{Dialog, Report, Verdict};
use sip_template_tests::lab;
use sip_templates_3gpp::{McInfo, Setup};

pub const SIGNATURES_ROW: &str = "Message-body/signatures.content";
pub const INFO_ID: &str = "info-1@mc.ims.example";
pub const PARAMS: &str = "<alert-ind>true</alert-ind>";
pub const DSIG: &str = "http://www.w3.org/2000/09/xmldsig#";
pub const C14N: &str = "http://www.w3.org/TR/2001/REC-xml-c14n-20010315";
pub const HMAC_SHA256: &str = "http://www.w3.org/2001/04/xmldsig-more#hmac-sha256";
pub const SHA256: &str = "http://www.w3.org/2001/04/xmlenc#sha256";

/// A part with its signature under the lab's key.
#[derive(Clone, Copy)]
pub struct Signed {
    pub id: &'static str,
    pub digest: &'static str,
    pub mac: &'static str,
}

impl Signed {
    pub fn signed_info(&self) -> String {
        let Self { id, digest, .. } = self;
        format!(
            "<SignedInfo>\r\n\
             <CanonicalizationMethod Algorithm=\"{C14N}\"/>\r\n\
             <SignatureMethod Algorithm=\"{HMAC_SHA256}\"/>\r\n\
             <Reference URI=\"cid:{id}\"><DigestMethod Algorithm=\"{SHA256}\"/>\
             <DigestValue>{digest}</DigestValue></Reference>\r\n\
             </SignedInfo>"
        )
    }

    pub fn signature(&self, number: usize) -> String {
        format!(
            "<Signature xmlns=\"{DSIG}\" Id=\"signature{number}\">\r\n{}\r\n\
             <SignatureValue>{}</SignatureValue>\r\n\
             <KeyInfo><KeyName>xpk-1</KeyName></KeyInfo>\r\n\
             </Signature>",
            self.signed_info(),
            self.mac
        )
    }
}

pub fn document(signatures: &[String]) -> String {
    format!("<signatures xmlns=\"urn:3gpp:ns:mcpttSignedDoc:1.0\">\r\n{}\r\n</signatures>", signatures.join("\r\n"))
}

pub fn part(media_type: &str, id: &str, content: &str) -> String {
    format!("Content-Type: {media_type}\r\nContent-ID: <{id}>\r\n\r\n{content}")
}

pub fn signatures_part(document: &str) -> String {
    format!("Content-Type: application/vnd.3gpp.mcptt-signed+xml\r\n\r\n{document}")
}

pub const LIST: &str = "<resource-lists xmlns=\"urn:ietf:params:xml:ns:resource-lists\"/>";
pub const SIGNED_LIST: Signed = Signed {
    id: "list-1@mc.ims.example",
    digest: "wwb2r8B3TUEvNKdgeCPu7DTjtI59stp27pSSj2tZvVU=",
    mac: "XbB3/OZm1PL9FsdxFqYuk4Z9Rk83+A6iJoMdus43OtM=",
};

pub fn list_part() -> String {
    part("application/resource-lists+xml", SIGNED_LIST.id, LIST)
}

#[derive(Clone, Copy)]
pub struct Service {
    pub name: &'static str,
    pub signed: Signed,
}

const fn service(name: &'static str, digest: &'static str, mac: &'static str) -> Service {
    Service { name, signed: Signed { id: INFO_ID, digest, mac } }
}

pub const MCPTT: Service =
    service("mcptt", "0dYOCPvX/fm2G/bwUWf1yplo2BjDjI+pH7D92ysUx4g=", "FWfLXSsrEHGeRNyP0gNXec46EVBJqfFM3o7mRYq2vS8=");
pub const SERVICES: [Service; 3] = [
    MCPTT,
    service("mcvideo", "MVagSkUwVR7dm9BP/sVrqM9NhumOQtjN7qc8QUphjRg=", "V9qkCRycwgixx9mRcb09gMUvh8ZtnuEwKZ8B4c/hsW0="),
    service("mcdata", "UhFsxFNLuqAGsyiMxAEu6GRNO730UWFtjVveY0bL6Ak=", "P+cxRIc+9Y3ySe9bqUIhTR/kPLwoSHPlTkm+lnXmjq0="),
];

/// The UE called, and the SS has sent one request since.
static DIALOG: LazyLock<Dialog> = LazyLock::new(|| {
    let (ue, ss) = ("<sip:unit7@ims.example>;tag=ue1", "<sip:dispatch@ims.example>");
    let call = format!("Call-ID: call-9@192.0.2.10\r\nFrom: {ue}\r\nCSeq: 1 INVITE\r\nTo: {ss}");
    let invite = format!("INVITE sip:dispatch@ims.example SIP/2.0\r\nContact: <sip:192.0.2.10:5064>\r\n{call}\r\n\r\n");
    let ok = format!("SIP/2.0 200 OK\r\nContact: <sip:mc.ims.example>\r\n{call};tag=ss1\r\n\r\n");
    let earlier = format!(
        "INFO sip:192.0.2.10:5064 SIP/2.0\r\nCall-ID: call-9@192.0.2.10\r\n\
         From: {ss};tag=ss1\r\nTo: {ue}\r\nCSeq: 40 INFO\r\n\r\n"
    );
    let mut dialog = Dialog::new(&invite, &ok).unwrap();
    dialog.update(&earlier).unwrap();
    dialog
});

static SETUP: LazyLock<Setup<'static>> = LazyLock::new(lab::setup);

impl Service {
    pub fn case<'a>(&self) -> McInfo<'a> {
        let condition = match self.name {
            "mcptt" => McInfo::MCPTT,
            "mcvideo" => McInfo::MCVIDEO,
            _ => McInfo::MCDATA,
        };
        McInfo::select(&[condition]).unwrap().setup(&SETUP).dialog(DIALOG.callee())
    }

    pub fn media_type(&self) -> String {
        format!("application/vnd.3gpp.{}-info+xml", self.name)
    }

    pub fn info(&self) -> String {
        let name = self.name;
        format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\r\n<{name}info xmlns=\"urn:3gpp:ns:{name}Info:1.0\">\r\n\
             <{name}-Params>{PARAMS}</{name}-Params>\r\n</{name}info>\r\n"
        )
    }

    pub fn info_part(&self) -> String {
        part(&self.media_type(), INFO_ID, &self.info())
    }

    pub fn document(&self) -> String {
        document(&[self.signed.signature(1)])
    }

    pub fn message(&self) -> Unsent {
        self.signed_by(&self.document())
    }

    pub fn signed_by(&self, document: &str) -> Unsent {
        self.with_parts(&[self.info_part(), signatures_part(document)])
    }

    pub fn with_parts(&self, parts: &[String]) -> Unsent {
        let body: String = parts.iter().map(|part| format!("--next\r\n{part}\r\n")).collect();
        Unsent(format!(
            "INFO sip:192.0.2.10:5064 SIP/2.0\r\n\
             Via: SIP/2.0/UDP 192.0.2.1:5066;branch=z9hG4bKfirst\r\n\
             Via: SIP/2.0/TCP mc.ims.example:5080;branch=z9hG4bKsecond\r\n\
             From: <sip:dispatch@ims.example>;tag=ss1\r\n\
             To: <sip:unit7@ims.example>;tag=ue1\r\n\
             Call-ID: call-9@192.0.2.10\r\n\
             CSeq: 41 INFO\r\n\
             Max-Forwards: 68\r\n\
             Info-Package: g.3gpp.{}-info\r\n\
             Content-Type: multipart/mixed;boundary=next\r\n\
             Content-Length: LENGTH\r\n\
             \r\n\
             {body}--next--\r\n",
            self.name
        ))
    }
}

/// A message whose Content-Length is yet to be counted.
#[derive(Clone)]
pub struct Unsent(pub String);

impl Unsent {
    #[track_caller]
    pub fn edit(&self, from: &str, to: &str) -> Self {
        assert_eq!(self.0.matches(from).count(), 1, "{from:?} must stand just once in\n{}", self.0);
        Self(self.0.replace(from, to))
    }

    pub fn wire(&self) -> String {
        self.0.replacen("LENGTH", &self.0.split_once("\r\n\r\n").unwrap().1.len().to_string(), 1)
    }
}

pub fn rows_with(report: &Report<'_>, verdict: Verdict) -> Vec<String> {
    report.findings().filter(|it| it.verdict() == verdict).map(|it| it.row().to_string()).collect()
}

/// The lab without the key and its name.
pub fn keyless() -> Setup<'static> {
    lab_without(&["signing_key", "signing_key_name"])
}

pub fn lab_without(names: &[&str]) -> Setup<'static> {
    let mut setup = Setup::new();
    lab::INPUTS
        .iter()
        .filter(|(name, _)| !names.contains(name))
        .for_each(|(name, text)| setup.set(name, text).unwrap());
    setup
}

/// What the report has found in the signatures' row, which must fail.
#[track_caller]
pub fn complaint(report: &Report<'_>) -> String {
    let finding = report.findings().find(|it| it.row().to_string() == SIGNATURES_ROW && it.verdict() == Verdict::Fail);
    let text = finding.unwrap_or_else(|| panic!("the signatures do not fail: {report:?}")).to_string();
    text.lines().find_map(|line| line.strip_prefix("  found     ")).unwrap_or_else(|| panic!("{text}")).to_string()
}
