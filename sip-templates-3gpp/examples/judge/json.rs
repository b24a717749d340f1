//! One JSON object a line for each message.

use std::fmt::{self, Display, Formatter};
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
        let text = self.0.to_string();
        let needs_escape = |c: char| !matches!(c, ' '..='~') || c == '"' || c == '\\';
        f.write_str("\"")?;
        let mut rest = &text[..];
        while let Some((at, c)) = rest.char_indices().find(|&(_, c)| needs_escape(c)) {
            f.write_str(&rest[..at])?;
            c.encode_utf16(&mut [0; 2]).iter().try_for_each(|unit| write!(f, "\\u{unit:04x}"))?;
            rest = &rest[at + c.len_utf8()..];
        }
        f.write_str(rest)?;
        f.write_str("\"")
    }
}
