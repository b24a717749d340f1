//! The messages of a dialog, written here and not by the builder.

use sip_template::{Case, Dialog, Ids, Message, Report, Side};

pub const ALICE: &str = "<sip:alice@a.example>;tag=a";
pub const BOB: &str = "<sip:bob@b.example>;tag=b";
pub const NO_TAG_YET: &str = "<sip:bob@b.example>";
pub const CAROL: &str = "<sip:bob@b.example>;tag=c";

/// The From, To and CSeq that a request and its responses share.
#[derive(Clone, Copy)]
pub struct Transaction<'a>(pub &'a str, pub &'a str, pub u32, pub &'a str);

pub const INVITE: Transaction = Transaction(ALICE, NO_TAG_YET, 10, "INVITE");
pub const BOBS_FORK: Transaction = Transaction(ALICE, BOB, 10, "INVITE");
pub const CAROLS_FORK: Transaction = Transaction(ALICE, CAROL, 10, "INVITE");

pub fn from_alice(cseq: u32, method: &str) -> Transaction<'_> {
    Transaction(ALICE, BOB, cseq, method)
}

pub fn from_bob(cseq: u32, method: &str) -> Transaction<'_> {
    Transaction(BOB, ALICE, cseq, method)
}

impl Transaction<'_> {
    pub fn request(self, headers: &[&str]) -> String {
        self.request_to("sip:peer.example", headers)
    }

    pub fn request_to(self, uri: &str, headers: &[&str]) -> String {
        self.message(&format!("{} {uri} SIP/2.0", self.3), headers)
    }

    pub fn response(self, status: u16, headers: &[&str]) -> String {
        self.message(&format!("SIP/2.0 {status} Whatever"), headers)
    }

    fn message(self, start: &str, headers: &[&str]) -> String {
        let Self(from, to, number, method) = self;
        let headers: String = headers.iter().map(|header| format!("{header}\r\n")).collect();
        format!("{start}\r\nFrom: {from}\r\nTo: {to}\r\nCall-ID: call\r\nCSeq: {number} {method}\r\n{headers}\r\n")
    }
}

pub fn invite() -> String {
    INVITE.request(&["Contact: <sip:alice@192.0.2.10>"])
}

pub fn ok() -> String {
    BOBS_FORK.response(200, &["Contact: <sip:bob@192.0.2.1>"])
}

#[track_caller]
pub fn after(messages: &[String]) -> Dialog {
    let mut dialog = Dialog::start(&invite()).unwrap();
    messages.iter().for_each(|message| dialog.update(message).unwrap());
    dialog
}

pub fn routes(side: Side<'_>) -> Vec<String> {
    side.route_set().map(|route| route.text().to_string()).collect()
}

/// Alice's, then Bob's.
pub fn targets(dialog: &Dialog) -> [&str; 2] {
    [dialog.callee(), dialog.caller()].map(|side| side.remote_target().map_or("none", |target| target.as_str()))
}

/// The lines of one header in the message that a template builds.
pub fn built<const N: usize>(case: &Case<'_, N>, header: &str) -> String {
    let bytes = case.build_vec(&mut Ids::seeded(1)).unwrap();
    let message = Message::parse(&bytes).unwrap();
    message.values(header).map(|value| value.unwrap().text().to_string()).collect::<Vec<_>>().join(", ")
}

/// The first two words of each finding: `FAIL To/tag`.
pub fn findings(report: &Report<'_>) -> Vec<String> {
    let text = report.to_string();
    let heads = text.lines().filter(|line| line.starts_with("FAIL") || line.starts_with("UNCHECKED"));
    heads.map(|line| line.split_whitespace().take(2).collect::<Vec<_>>().join(" ")).collect()
}

pub const NONE: [&str; 0] = [];
