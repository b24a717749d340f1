//! Gathering the messages of each call into a ladder.

use std::borrow::Cow;
use std::collections::{HashMap, VecDeque};
use std::time::Duration;

use sip_templates_3gpp::judge::{Issue, Judgement};
use sip_templates_3gpp::msd::Msd;
use sip_templates_3gpp::sip_template::ladder::{Arrow, Ladder};
use sip_templates_3gpp::sip_template::trace::{Position, Record};
use sip_templates_3gpp::{Message, Verdict};

use crate::lifelines::{self, Hop};

/// How many bytes may wait to be drawn. Beyond that the oldest call is drawn, and its later messages get a new ladder.
const HELD_BYTES: usize = 12 << 20;

#[derive(Default)]
pub struct Calls {
    order: VecDeque<String>,
    calls: HashMap<String, Vec<Seen>>,
    held_bytes: usize,
}

/// What a ladder shows of one message. Its lifelines can be named only when the whole call is known.
struct Seen {
    bytes: Vec<u8>,
    position: Position,
    time: Option<Duration>,
    hop: Hop,
    verdict: Option<Verdict>,
    caption: String,
    notes: Vec<String>,
    issues: Vec<Issue>,
}

impl Calls {
    pub fn add(&mut self, judgement: &Judgement<'_>, issues: Vec<Issue>) {
        let Some(record) = judgement.record() else { return };
        let message = record.message().ok();
        let call_id = call_id(record, message.as_ref()).map_or("(no Call-ID)".into(), Cow::into_owned);
        let kept: Vec<_> = judgement.also_keeps().into_iter().map(|(id, name)| spelled(id, name)).collect();
        let kept = (!kept.is_empty()).then(|| format!("would keep as well: {}", kept.join(", ")));
        let seen = Seen {
            bytes: record.as_bytes().into(),
            position: record.position(),
            time: record.time(),
            hop: Hop::of(judgement, record),
            verdict: judgement.verdict(),
            caption: caption(judgement, record),
            notes: message.iter().flat_map(crash_data).chain(kept).collect(),
            issues,
        };
        self.held_bytes += seen.held_bytes();
        self.calls
            .entry(call_id)
            .or_insert_with_key(|call_id| {
                self.order.push_back(call_id.clone());
                Vec::new()
            })
            .push(seen);
    }

    pub fn take_overflow(&mut self) -> Option<Ladder> {
        (self.held_bytes > HELD_BYTES).then(|| self.take_oldest())?
    }

    pub fn take_oldest(&mut self) -> Option<Ladder> {
        let call_id = self.order.pop_front()?;
        let messages = self.calls.remove(&call_id)?;
        self.held_bytes -= messages.iter().map(Seen::held_bytes).sum::<usize>();
        let mut ladder = Ladder::new(format!("Call-ID {call_id}"));
        let names = lifelines::names(&messages.iter().map(|seen| &seen.hop).collect::<Vec<_>>());
        messages.into_iter().zip(names).for_each(|(seen, names)| ladder.push(seen.into_arrow(names)));
        Some(ladder)
    }
}

impl Seen {
    fn into_arrow(self, [from, to]: [String; 2]) -> Arrow {
        let mut arrow = Arrow::new(from, to, self.bytes).position(self.position.to_string());
        if let Some(time) = self.time {
            arrow = arrow.time(time);
        }
        arrow = match self.verdict {
            Some(verdict) => arrow.verdict(verdict, self.caption),
            None => arrow.remark(self.caption),
        };
        arrow = self.notes.into_iter().fold(arrow, Arrow::note);
        self.issues.iter().fold(arrow, |arrow, issue| arrow.finding(issue.verdict(), issue.to_string(), issue.bytes()))
    }

    fn held_bytes(&self) -> usize {
        2 * size_of::<Self>() + self.bytes.len() + 400 * (self.issues.len() + self.notes.len())
    }
}

/// `MoInvite A1,A4 (guessed): Via/sent-by`
fn caption(judgement: &Judgement<'_>, record: &Record) -> String {
    let Some(table) = judgement.table() else {
        return record.loss().map_or("retransmission".into(), |loss| loss.kind().to_string());
    };
    let conditions: Vec<_> = judgement.conditions().map(|(id, _)| id).collect();
    let failed: Vec<_> = judgement.failed().collect();
    let mut caption = format!("{} {}", table.name(), conditions.join(",")).trim_end().to_string();
    caption.extend(judgement.guess().map(|_| " (guessed)"));
    caption.extend((!failed.is_empty()).then(|| format!(": {}", failed.join(", "))));
    caption.extend(record.loss().map(|loss| format!("; {}", loss.kind())));
    caption
}

fn spelled(id: &str, name: &str) -> String {
    if id == name { id.into() } else { format!("{id} ({name})") }
}

/// Each MSD of the message, decoded.
fn crash_data(message: &Message<'_>) -> Vec<String> {
    let Ok(parts) = message.parts() else { return Vec::new() };
    let is_msd = |media_type: &str| media_type.eq_ignore_ascii_case("application/EmergencyCallData.eCall.MSD");
    let msds =
        parts.iter().filter(|part| part.media_type().is_some_and(is_msd)).map(|part| Msd::decode(part.content()));
    msds.map(|msd| msd.map_or_else(|error| format!("an MSD that cannot be decoded: {error}"), |msd| msd.to_string()))
        .collect()
}

pub fn start_line(record: &Record) -> Cow<'_, str> {
    String::from_utf8_lossy(lines(record).next().unwrap_or_default())
}

/// Even a message that cannot be parsed belongs to a call.
pub fn call_id<'r>(record: &'r Record, message: Option<&Message<'r>>) -> Option<Cow<'r, str>> {
    let by_line = || {
        let mut headers = lines(record).skip(1).take_while(|line| !line.is_empty()).filter_map(|line| {
            let (name, value) = line.split_at(line.iter().position(|&byte| byte == b':')?);
            Some((name.trim_ascii(), value[1..].trim_ascii()))
        });
        headers
            .find(|(name, _)| name.eq_ignore_ascii_case(b"Call-ID") || name.eq_ignore_ascii_case(b"i"))
            .map(|it| it.1)
    };
    message.map_or_else(by_line, |message| Some(message.header("Call-ID")?.as_bytes())).map(String::from_utf8_lossy)
}

fn lines(record: &Record) -> impl Iterator<Item = &[u8]> {
    let lines = record.as_bytes().trim_ascii_start().split(|&byte| byte == b'\n');
    lines.map(|line| line.strip_suffix(b"\r").unwrap_or(line))
}
