//! The counts of a trace, and each distinct finding once.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use sip_templates_3gpp::Verdict;
use sip_templates_3gpp::judge::{Issue, Judgement};
use sip_templates_3gpp::sip_template::trace::{LossKind, Position};

/// How many positions of a finding are named.
const PLACES: usize = 4;
/// How many reasons for an unchecked row are told apart. A reason may quote a message, so there is no end to them.
const REASONS: usize = 200;

#[derive(Default)]
pub struct Summary {
    /// The messages by their verdict. Retransmissions have none.
    verdicts: BTreeMap<Option<Verdict>, u64>,
    losses: BTreeMap<LossKind, Tally>,
    /// By template and row, with the text of the first.
    failures: HashMap<(&'static str, String), (String, Tally)>,
    /// By their reason, with the rows that it holds for.
    doubts: HashMap<String, (BTreeSet<String>, Tally)>,
    /// What ended the file early.
    pub damage: Option<String>,
}

#[derive(Default)]
struct Tally {
    count: u64,
    places: Vec<Position>,
}

impl Summary {
    pub fn count(&mut self, judgement: &Judgement<'_>) {
        if judgement.record().is_some() {
            *self.verdicts.entry(judgement.verdict()).or_default() += 1;
        }
        if let Some(loss) = judgement.event().loss() {
            self.losses.entry(loss.kind()).or_default().add(loss.position());
        }
    }

    pub fn note(&mut self, judgement: &Judgement<'_>, issues: &[Issue]) {
        let (template, position) = (judgement.table().map_or("", |table| table.name()), judgement.event().position());
        let mut reasons = BTreeMap::<String, Vec<String>>::new();
        for issue in issues {
            if issue.verdict() == Verdict::Fail {
                let first = || (issue.to_string(), Tally::default());
                self.failures.entry((template, issue.row().into())).or_insert_with(first).1.add(position);
            } else {
                reasons
                    .entry(issue.reason().map_or(issue.to_string(), String::from))
                    .or_default()
                    .push(issue.row().into());
            }
        }
        reasons.extend(judgement.guess().map(|guess| (format!("{guess}; --cond settles it"), Vec::new())));
        for (reason, rows) in reasons {
            let has_room = self.doubts.len() < REASONS || self.doubts.contains_key(&reason);
            let (known, tally) =
                self.doubts.entry(if has_room { reason } else { "for other reasons".into() }).or_default();
            known.extend(rows);
            tally.add(position);
        }
    }

    /// In the order of the file.
    pub fn failures(&self) -> Vec<String> {
        sorted(self.failures.values().map(|(text, tally)| {
            let (first, details) = text.split_at(text.find('\n').unwrap_or(text.len()));
            (tally, format!("{first}  [{}]{details}", tally.words()))
        }))
    }

    /// What was guessed or could not be checked, in the order of the file.
    pub fn doubts(&self) -> Vec<String> {
        sorted(self.doubts.iter().map(|(reason, (rows, tally))| {
            let rows: Vec<&str> = rows.iter().map(String::as_str).collect();
            let text = match reason.strip_prefix("guessed ") {
                Some(guess) => format!("GUESSED {guess}"),
                None => format!("UNCHECKED {}  {reason}", rows.join(", ")),
            };
            (tally, format!("{text}  [{}]", tally.words()))
        }))
    }

    pub fn losses(&self) -> Vec<String> {
        let losses = self.losses.iter().map(|(kind, tally)| format!("LOST {kind}  [{}]", tally.words()));
        let damage = self.damage.iter().map(|damage| format!("LOST the rest of the file: {damage}"));
        losses.chain(damage).collect()
    }

    /// The worst verdict, and the last line.
    pub fn total(&self) -> (Verdict, String) {
        let count = |verdict| self.verdicts.get(&verdict).copied().unwrap_or(0);
        let lost = self.losses.values().map(|tally| tally.count).sum::<u64>() + u64::from(self.damage.is_some());
        let worst = self.verdicts.keys().copied().max().flatten().max((lost > 0).then_some(Verdict::Inconclusive));
        let worst = worst.unwrap_or(Verdict::Inconclusive);
        let [pass, fail, open] = [Verdict::Pass, Verdict::Fail, Verdict::Inconclusive].map(|it| count(Some(it)));
        let word = format!("{worst:?}").to_uppercase();
        let mut text = format!(
            "{word}: {}: {pass} pass, {fail} fail, {open} inconclusive",
            counted(pass + fail + open, "message", "messages")
        );
        for (count, one, many) in [(count(None), "retransmission", "retransmissions"), (lost, "loss", "losses")] {
            text.extend((count > 0).then(|| format!("; {}", counted(count, one, many))));
        }
        (worst, text)
    }
}

impl Tally {
    fn add(&mut self, position: Position) {
        self.count += 1;
        if self.places.len() < PLACES {
            self.places.push(position);
        }
    }

    /// `3 times: packet 7, 9, 12`
    fn words(&self) -> String {
        let further: String = self.places[1..].iter().map(|place| format!(", {}", place.number())).collect();
        let more = if self.count > PLACES as u64 { ", …" } else { "" };
        format!("{}: {}{further}{more}", counted(self.count, "time", "times"), self.places[0])
    }
}

fn counted(count: u64, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

fn sorted<'a>(texts: impl Iterator<Item = (&'a Tally, String)>) -> Vec<String> {
    let mut texts: Vec<_> = texts.map(|(tally, text)| (tally.places[0], text)).collect();
    texts.sort();
    texts.into_iter().map(|(_, text)| text).collect()
}
