//! Reading captures and logs.

mod also_keeps;
mod calls;
mod captures;
mod check_example;
mod check_suite;
mod check_traces;
mod corpus;
mod files;
mod forwarded;
mod ims_flow;
mod judge_example;
mod judging;
mod ladder;
mod log_faults;
mod log_forms;
mod log_guesses;
mod mutations;
mod packets;
mod phones;
mod recordings;
mod registrations;
mod tcp;
mod tools;

use sip_template::trace::{Event, LossKind, Record, Trace};

const INVITE: &str = "INVITE sip:bob@example.org SIP/2.0\r\n\
    Via: SIP/2.0/UDP 192.0.2.10:5064;branch=z9hG4bK1\r\n\
    From: \"Alice\" <sip:alice@example.org>;tag=a\r\n\
    To: <sip:bob@example.org>\r\n\
    Call-ID: c1\r\n\
    CSeq: 1 INVITE\r\n\
    Contact: <sip:alice@192.0.2.10:5064>\r\n\
    Max-Forwards: 70\r\n\
    Content-Type: application/sdp\r\n\
    Content-Length: 90\r\n\
    \r\n\
    v=0\r\no=- 1 1 IN IP4 192.0.2.10\r\ns=-\r\nc=IN IP4 192.0.2.10\r\nt=0 0\r\nm=audio 49152 RTP/AVP 0\r\n";

const RINGING: &str = "SIP/2.0 180 Ringing\r\n\
    Via: SIP/2.0/UDP 192.0.2.10:5064;branch=z9hG4bK1\r\n\
    From: \"Alice\" <sip:alice@example.org>;tag=a\r\n\
    To: <sip:bob@example.org>;tag=b\r\n\
    Call-ID: c1\r\n\
    CSeq: 1 INVITE\r\n\
    Contact: <sip:bob@192.0.2.1:5066>\r\n\
    Content-Length: 0\r\n\
    \r\n";

/// The INVITE's headers under another method and with another body.
fn with_body(method: &str, media_type: &str, body: &str) -> String {
    let head = INVITE.split_once("Content-Type").unwrap().0.replace("INVITE", method);
    format!("{head}Content-Type: {media_type}\r\nContent-Length: {}\r\n\r\n{body}", body.len())
}

fn events(file: impl AsRef<[u8]>) -> Vec<Event> {
    Trace::from_reader(file.as_ref()).unwrap().map(Result::unwrap).collect()
}

/// The messages of a file that has no loss without a message.
fn records(file: impl AsRef<[u8]>) -> Vec<Record> {
    let record = |event| match event {
        Event::Message(record) => record,
        other => panic!("{other:?}"),
    };
    events(file).into_iter().map(record).collect()
}

/// Each event as its text, which is empty for a loss alone, and its kind of loss. An error stands as its words.
fn outline(file: impl AsRef<[u8]>) -> Vec<(String, Option<LossKind>)> {
    let text = |event: &Event| match event {
        Event::Message(record) => String::from_utf8_lossy(record.as_bytes()).into_owned(),
        _ => String::new(),
    };
    let items = Trace::from_reader(file.as_ref()).unwrap();
    let outline = |event: Event| (text(&event), event.loss().map(|loss| loss.kind()));
    items.map(|item| item.map_or_else(|error| (error.to_string(), None), outline)).collect()
}

fn whole(message: &str) -> (String, Option<LossKind>) {
    (message.to_owned(), None)
}

fn damaged(message: &str, kind: LossKind) -> (String, Option<LossKind>) {
    (message.to_owned(), Some(kind))
}

fn lost(kind: LossKind) -> (String, Option<LossKind>) {
    damaged("", kind)
}
