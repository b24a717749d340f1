//! One JSON object a line for each message.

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
    write!(out, r#"{{"position":{}"#, record.position().number())?;
    for (name, address) in [("from", record.source()), ("to", record.destination())] {
        write_name(out, name)?;
        match address {
            Some(address) => write!(out, "\"{address}\"")?,
            None => out.write_all(b"null")?,
        }
    }
    write_field(out, "start_line", Some(start_line(record)))?;
    write_field(out, "call_id", call_id(record, message.as_ref()))?;
    write_field(out, "cseq", cseq.map(|cseq| format!("{} {}", cseq.number, cseq.method)))?;
    write_field(out, "template", judgement.table().map(|table| table.name()))?;
    write_list(out, "conditions", judgement.conditions().map(|(id, _)| id))?;
    write_field(out, "verdict", Some(verdict))?;
    write_list(out, "failed", judgement.failed())?;
    judgement.guess().map_or(Ok(()), |guess| write_field(out, "guessed", Some(guess)))?;
    record.loss().map_or(Ok(()), |loss| write_field(out, "lost", Some(loss.kind().to_string())))?;
    out.write_all(b"}\n")
}

fn write_name(out: &mut impl Write, name: &str) -> io::Result<()> {
    [",\"", name, "\":"].iter().try_for_each(|text| out.write_all(text.as_bytes()))
}

fn write_field(out: &mut impl Write, name: &str, value: Option<impl AsRef<str>>) -> io::Result<()> {
    write_name(out, name)?;
    match value {
        Some(text) => write_string(out, text.as_ref()),
        None => out.write_all(b"null"),
    }
}

fn write_list(out: &mut impl Write, name: &str, items: impl Iterator<Item = impl AsRef<str>>) -> io::Result<()> {
    write_name(out, name)?;
    out.write_all(b"[")?;
    for (count, item) in items.enumerate() {
        out.write_all(if count == 0 { b"" } else { b"," })?;
        write_string(out, item.as_ref())?;
    }
    out.write_all(b"]")
}

/// It escapes more than JSON asks for, so that the line cannot steer a terminal either.
fn write_string(out: &mut impl Write, mut text: &str) -> io::Result<()> {
    out.write_all(b"\"")?;
    while let Some(at) = text.bytes().position(|byte| !matches!(byte, b' '..=b'~') || byte == b'"' || byte == b'\\') {
        out.write_all(&text.as_bytes()[..at])?;
        let mut rest = text[at..].chars();
        let c = rest.next().unwrap_or_default();
        c.encode_utf16(&mut [0; 2]).iter().try_for_each(|unit| write!(out, "\\u{unit:04x}"))?;
        text = rest.as_str();
    }
    out.write_all(text.as_bytes())?;
    out.write_all(b"\"")
}
