//! One JSON object a line for each message.

use std::fmt::{self, Display, Formatter, Write as _};
use std::io::{self, Write};

use sip_templates_3gpp::Verdict;
use sip_templates_3gpp::judge::Judgement;

use crate::calls::{call_id, start_line};

/// A retransmission is left out, and so is a loss that has left nothing of its message.
pub fn write(out: &mut impl Write, judgement: &Judgement<'_>) -> io::Result<()> {
    let Some(record) = judgement.record().filter(|record| !record.is_retransmission()) else { return Ok(()) };
    let message = record.message().ok();
    let cseq = message.as_ref().and_then(|message| message.cseq().ok());
    let verdict = match judgement.verdict() {
        Some(Verdict::Pass) => "pass",
        Some(Verdict::Fail) => "fail",
        Some(Verdict::Inconclusive) => "inconclusive",
        None => "unjudged",
    };
    write!(
        out,
        r#"{{"position":{},"from":{},"to":{},"start_line":{},"call_id":{},"cseq":{},"template":{},"conditions":"#,
        record.position().number(),
        OrNull(record.source()),
        OrNull(record.destination()),
        Quoted(start_line(record)),
        OrNull(call_id(record, message.as_ref())),
        OrNull(cseq.map(|cseq| format!("{} {}", cseq.number, cseq.method))),
        OrNull(judgement.table().map(|table| table.name())),
    )?;
    write_list(out, judgement.conditions().map(|(id, _)| id))?;
    write!(out, r#","verdict":"{verdict}","failed":"#)?;
    write_list(out, judgement.failed())?;
    judgement.guess().map_or(Ok(()), |guess| write!(out, r#","guessed":{}"#, Quoted(guess)))?;
    record.loss().map_or(Ok(()), |loss| write!(out, r#","lost":{}"#, Quoted(loss.kind())))?;
    out.write_all(b"}\n")
}

fn write_list(out: &mut impl Write, items: impl Iterator<Item = impl Display>) -> io::Result<()> {
    out.write_all(b"[")?;
    for (count, item) in items.enumerate() {
        write!(out, "{}{}", if count == 0 { "" } else { "," }, Quoted(item))?;
    }
    out.write_all(b"]")
}

struct OrNull<T>(Option<T>);

impl<T: Display> Display for OrNull<T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Some(value) => Quoted(value).fmt(f),
            None => f.write_str("null"),
        }
    }
}

/// A JSON string. It escapes more than JSON asks for, so that the line cannot steer a terminal either.
struct Quoted<T>(T);

impl<T: Display> Display for Quoted<T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str("\"")?;
        write!(Escaping(f), "{}", self.0)?;
        f.write_str("\"")
    }
}

struct Escaping<'f, 'w>(&'f mut Formatter<'w>);

impl fmt::Write for Escaping<'_, '_> {
    fn write_str(&mut self, mut text: &str) -> fmt::Result {
        while let Some(at) = text.bytes().position(|byte| !matches!(byte, b' '..=b'~') || byte == b'"' || byte == b'\\')
        {
            let (plain, mut rest) = (&text[..at], text[at..].chars());
            self.0.write_str(plain)?;
            let c = rest.next().unwrap_or_default();
            c.encode_utf16(&mut [0; 2]).iter().try_for_each(|unit| write!(self.0, "\\u{unit:04x}"))?;
            text = rest.as_str();
        }
        self.0.write_str(text)
    }
}
