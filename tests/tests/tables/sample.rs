//! A message with all that its check needs.

use sip_template::{Case, Party, Report, Row};
use sip_template_tests::lab;
use sip_templates_3gpp::{Dialog, Release, Verdict};

use sip_template_tests::printed::{over_ipv6, wire};

pub const COMPACT_NAMES: [(&str, &str); 9] = [
    ("a", "Accept-Contact"),
    ("c", "Content-Type"),
    ("f", "From"),
    ("i", "Call-ID"),
    ("k", "Supported"),
    ("l", "Content-Length"),
    ("m", "Contact"),
    ("t", "To"),
    ("v", "Via"),
];

pub fn long_name(name: &str) -> &str {
    COMPACT_NAMES.iter().find(|(compact, _)| *compact == name).map_or(name, |(_, long)| long)
}

#[derive(Clone)]
pub struct Sample {
    pub table: &'static str,
    pub conditions: String,
    pub release: Release,
    pub inputs: Vec<(&'static str, String)>,
    pub text: String,
    pub request: Option<String>,
    /// The call so far, from its INVITE on.
    pub earlier: Vec<String>,
    pub sender: Party,
}

impl Sample {
    /// With the lab's inputs, in the newest release.
    pub fn new(table: &'static str, conditions: &str, text: String) -> Self {
        let inputs = lab::INPUTS.iter().map(|(name, text)| (*name, text.to_string())).collect();
        let (conditions, release, sender) = (conditions.into(), Release::NEWEST, Party::Caller);
        Self { table, conditions, release, inputs, text, request: None, earlier: Vec::new(), sender }
    }

    pub fn against(&self, table: &'static str) -> Self {
        Self { table, ..self.clone() }
    }

    pub fn under(&self, conditions: &str) -> Self {
        Self { conditions: conditions.into(), ..self.clone() }
    }

    pub fn also(&self, conditions: &str) -> Self {
        self.under(&format!("{} {conditions}", self.conditions))
    }

    pub fn release(&self, number: u8) -> Self {
        Self { release: Release::new(number).unwrap(), ..self.clone() }
    }

    pub fn input(&self, name: &'static str, text: &str) -> Self {
        let mut sample = self.lacking(name);
        sample.inputs.push((name, text.into()));
        sample
    }

    /// Without these inputs, among which `dialog` and `request` count.
    pub fn lacking(&self, names: &str) -> Self {
        let is_kept = |name: &str| !names.split(' ').any(|lacking| lacking == name);
        let mut sample = self.clone();
        sample.inputs.retain(|(name, _)| is_kept(name));
        sample.earlier.retain(|_| is_kept("dialog"));
        sample.request.take_if(|_| !is_kept("request"));
        sample
    }

    pub fn answering(&self, request: &Self) -> Self {
        Self { request: Some(request.text.clone()), ..self.clone() }
    }

    pub fn after(&self, earlier: &[&Self], sender: Party) -> Self {
        Self { earlier: earlier.iter().map(|sample| sample.text.clone()).collect(), sender, ..self.clone() }
    }

    /// Replaces `old`, which must stand just once so that no edit lands in the wrong place.
    #[track_caller]
    pub fn edit(&self, old: &str, new: &str) -> Self {
        assert_eq!(self.text.matches(old).count(), 1, "{old:?} must stand once in\n{}", self.text);
        self.edit_all(old, new)
    }

    #[track_caller]
    pub fn edit_all(&self, old: &str, new: &str) -> Self {
        assert!(self.text.contains(old), "{old:?} is not in\n{}", self.text);
        Self { text: self.text.replace(old, new), ..self.clone() }
    }

    pub fn with_header(&self, line: &str) -> Self {
        Self { text: self.text.replacen('\n', &format!("\n{line}\n"), 1), ..self.clone() }
    }

    /// Puts what `change` makes of each line of a header, with its folds and its line end, in that line's place.
    #[track_caller]
    pub fn map_header(&self, header: &str, change: impl Fn(&str) -> String) -> Self {
        let (head, body) = self.text.split_at(self.text.find("\n\n").unwrap() + 1);
        let is_named = |line: &str| line.split_once(':').is_some_and(|(name, _)| long_name(name) == header);
        assert!(head.lines().any(is_named), "{header} is not in\n{head}");
        let head = head.replace("\n ", "\0");
        let lines = head.split_inclusive('\n').map(|line| if is_named(line) { change(line) } else { line.into() });
        Self { text: lines.collect::<String>().replace('\0', "\n ") + body, ..self.clone() }
    }

    #[track_caller]
    pub fn without(&self, headers: &str) -> Self {
        headers.split(' ').fold(self.clone(), |sample, header| sample.map_header(header, |_| String::new()))
    }

    #[track_caller]
    pub fn header(&self, header: &str, value: &str) -> Self {
        self.without(header).with_header(&format!("{header}: {value}"))
    }

    pub fn body(&self, body: &str) -> Self {
        Self { text: format!("{}\n\n{body}", self.text.split_once("\n\n").unwrap().0), ..self.clone() }
    }

    /// Without the part of the multipart that has `mark` in it.
    #[track_caller]
    pub fn without_part(&self, mark: &str) -> Self {
        let part = self.text.split("\n--").skip(1).find(|part| part.contains(mark)).expect(mark);
        self.edit(&format!("\n--{part}"), "")
    }

    pub fn over_ipv6(&self) -> Self {
        let mut sample = self.clone();
        let inputs = sample.inputs.iter_mut().map(|(_, text)| text);
        let texts = inputs.chain(&mut sample.request).chain(&mut sample.earlier).chain([&mut sample.text]);
        texts.for_each(|text| *text = over_ipv6(text));
        sample
    }

    /// What the earlier messages have made, if there are any.
    pub fn dialog(&self) -> Option<Dialog> {
        self.earlier.split_first().map(|(invite, later)| {
            let mut dialog = Dialog::start(&wire(invite)).unwrap();
            later.iter().for_each(|message| dialog.update(&wire(message)).unwrap());
            dialog
        })
    }

    /// Hands `then` the case that the message is checked against.
    pub fn with_case<R>(&self, then: impl FnOnce(&Case<'_>) -> R) -> R {
        let table = sip_templates_3gpp::table(self.table).unwrap();
        let (request, dialog) = (self.request.as_deref().map(wire), self.dialog());
        let mut case = table.select(self.conditions.split_whitespace()).unwrap().release(self.release);
        self.inputs.iter().for_each(|(name, text)| case.set(name, text).unwrap());
        case = request.iter().fold(case, |case, request| case.request(request));
        then(&dialog.iter().fold(case, |case, dialog| case.dialog(dialog.side(self.sender))))
    }

    /// Checks the message. It must be reported as `expected` says: the rows that fail, and with `?` before them
    /// those that stay unchecked, in any order. Returns the rows.
    pub fn check(&self, expected: &str) -> Result<Vec<Row>, String> {
        self.with_case(|case| self.compare(&case.report(&wire(&self.text)), expected))
    }

    fn compare(&self, report: &Report<'_>, expected: &str) -> Result<Vec<Row>, String> {
        let mark = |verdict| if verdict == Verdict::Fail { "" } else { "?" };
        let mut found: Vec<_> = report.findings().map(|it| format!("{}{}", mark(it.verdict()), it.row())).collect();
        found.extend(report.parse_error().map(|_| "Message".into()));
        found.extend(report.setup_error().map(|_| "?set-up".into()));
        let mut wanted: Vec<_> = expected.split_whitespace().collect();
        found.sort_unstable();
        wanted.sort_unstable();
        let verdicts =
            wanted.iter().map(|row| if row.starts_with('?') { Verdict::Inconclusive } else { Verdict::Fail });
        if found == wanted && report.verdict() == verdicts.max().unwrap_or(Verdict::Pass) {
            return Ok(report.findings().map(|finding| finding.row()).collect());
        }
        let Self { table, conditions, release, text, .. } = self;
        Err(format!("{table} [{conditions}] in {release}: wanted {wanted:?}, found {found:?}\n{report}\n{text}"))
    }
}
