//! Finding the messages in a file: a saved message, a log or a capture.

use std::fs::File;
use std::io::{self, Cursor, Read};

use sip_templates_3gpp::sip_template::trace::{Event, Format, Loss, Record, Trace, TraceErrorKind};
use sip_templates_3gpp::sip_template::{Case, Finding, Message, saved};

use crate::shared::{Unusable, complain};

/// A file that is longer than this is no single message, even in UTF-16.
const SAVED_BYTES: u64 = 4 << 20;

/// A message, with its record if the file is a log or a capture.
pub struct Found {
    pub bytes: Vec<u8>,
    pub record: Option<Record>,
}

enum Content {
    Saved(Vec<u8>),
    Trace(Box<Trace<'static>>),
}

/// The first message that fits the table's start line, or the loss that keeps it from being checked. A file's only
/// message is taken whatever it is, so that the report says what is wrong with it.
pub fn first_that_fits(file: &str, case: &Case<'_>) -> Result<Result<Found, Loss>, Unusable> {
    let trace = match open(file)? {
        Content::Saved(bytes) => return Ok(Ok(Found { bytes, record: None })),
        Content::Trace(trace) => trace,
    };
    let (mut others, mut last, mut lost) = (0, None, None);
    for event in trace {
        match event.map_err(|error| format!("{file}: {error}"))? {
            Event::Message(record) if fits(case, record.as_bytes()) => {
                if let Some(loss) = lost {
                    complain(format_args!("note: {file}: {loss}"));
                }
                if others > 0 {
                    complain(format_args!("note: {file}: the first message that fits is at {}", record.position()));
                }
                return Ok(found(record));
            }
            Event::Message(record) if record.is_retransmission() => {}
            Event::Message(record) => (others, last) = (others + 1, Some(record)),
            other => lost = lost.or(other.loss()),
        }
    }
    match (lost, last) {
        (Some(loss), _) => Ok(Err(loss)),
        (_, Some(only)) if others == 1 => Ok(found(only)),
        (_, None) => Err(format!("{file}: it holds no SIP message").into()),
        _ => Err(format!("{file}: none of its {others} messages fits the start line of {:?}", case.table()).into()),
    }
}

/// Every message of the file once.
pub fn all(file: &str) -> Result<Vec<Vec<u8>>, Unusable> {
    let messages = match open(file)? {
        Content::Saved(bytes) => return Ok(vec![bytes]),
        Content::Trace(trace) => trace.messages().map(|record| record.map(|record| record.as_bytes().to_vec())),
    };
    let messages: Vec<_> = messages.collect::<Result<_, _>>().map_err(|error| format!("{file}: {error}"))?;
    if messages.is_empty() { Err(format!("{file}: it holds no SIP message").into()) } else { Ok(messages) }
}

/// The file's first request. Without one it is its first message, which the check then refuses.
pub fn request(file: &str) -> Result<Vec<u8>, Unusable> {
    let mut messages = all(file)?;
    let is_request = |bytes: &Vec<u8>| Message::parse(bytes).is_ok_and(|message| message.method().is_some());
    Ok(messages.swap_remove(messages.iter().position(is_request).unwrap_or(0)))
}

fn found(record: Record) -> Result<Found, Loss> {
    record.loss().map_or_else(|| Ok(Found { bytes: record.as_bytes().into(), record: Some(record) }), Err)
}

/// Only the method or the status code counts. A message with any other fault must be checked, not passed over.
fn fits(case: &Case<'_>, message: &[u8]) -> bool {
    let mut words = message.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).map(String::from_utf8_lossy);
    let start_line = match words.next().unwrap_or_default().to_uppercase() {
        version if version.contains('/') => format!("SIP/2.0 {} OK\r\n\r\n", words.next().unwrap_or_default()),
        method => format!("{method} sip:any SIP/2.0\r\n\r\n"),
    };
    let is_other_kind = |finding: Finding<'_>| {
        let row = finding.row();
        finding.verdict() == sip_templates_3gpp::Verdict::Fail
            && matches!(row.header(), "Request-Line" | "Status-Line")
            && matches!(row.parameter(), None | Some("Method" | "Status-Code"))
    };
    !case.report(&start_line).findings().any(is_other_kind)
}

fn open(file: &str) -> Result<Content, Unusable> {
    read(file).map_err(|error| format!("{file}: {error}").into())
}

fn read(file: &str) -> Result<Content, Unusable> {
    let mut reader: Box<dyn Read> = if file == "-" { Box::new(io::stdin()) } else { Box::new(File::open(file)?) };
    let mut start = Vec::new();
    let is_whole = (reader.by_ref().take(SAVED_BYTES).read_to_end(&mut start)? as u64) < SAVED_BYTES;
    if is_whole && let Some(loaded) = as_saved(&start) {
        let (bytes, mends) = loaded?;
        if !mends.is_empty() {
            complain(format_args!("note: {file}: {mends}"));
        }
        return Ok(Content::Saved(bytes));
    }
    Ok(Content::Trace(Box::new(Trace::from_reader(Cursor::new(start).chain(reader))?)))
}

/// The loader's result if the text is one saved message, since only the loader says what it mended or refused.
fn as_saved(text: &[u8]) -> Option<Result<(Vec<u8>, saved::Mends), saved::LoadError>> {
    let loaded = saved::load_vec(text);
    if loaded.as_ref().is_ok_and(|(bytes, _)| ends_with_its_body(bytes)) {
        return Some(loaded);
    }
    let mut trace = Trace::from_reader(text).ok().filter(|trace| trace.format() == Format::Log)?;
    let (first, is_alone) = (trace.next()?, trace.next().is_none());
    let is_saved = match (&first, &loaded) {
        (Ok(Event::Message(record)), Ok((bytes, mends))) => {
            record.as_bytes() == bytes || mends.is_empty() && record.loss().is_none() && !shows_a_log(record, bytes)
        }
        (Ok(Event::Message(record)), Err(_)) => record.loss().is_some() && record.position().number() == 1,
        (Err(error), Ok((bytes, _))) => error.kind() == TraceErrorKind::UnknownFormat && Message::parse(bytes).is_ok(),
        _ => false,
    };
    (is_alone && is_saved).then_some(loaded)
}

/// Whether the bytes are a message whose Content-Length counts all that follows its head, whatever that looks like.
fn ends_with_its_body(bytes: &[u8]) -> bool {
    Message::parse(bytes).is_ok_and(|message| {
        let (body, length) = (message.body(), message.header("Content-Length"));
        let is_counted = length.is_some_and(|length| length.to_string().trim().parse() == Ok(body.len()));
        is_counted && body.as_ptr_range().end == bytes.as_ptr_range().end
    })
}

/// Whether the text has marks of a log around the record: something in its first line, or a rule or a time after it.
/// Any other text that the log's reader has dropped is the sender's.
fn shows_a_log(record: &Record, text: &[u8]) -> bool {
    let start_line = record.as_bytes().split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default();
    let tail = text.strip_prefix(record.as_bytes()).unwrap_or_default();
    !text.starts_with(start_line) || tail.iter().any(|byte| b"-=*#:".contains(byte))
}
