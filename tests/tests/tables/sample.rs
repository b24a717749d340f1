//! A message with all that its check needs.

use sip_template::{Case, Message, Party, Report, Row, Table, plain};
use sip_template_tests::lab;
use sip_templates_3gpp::{Dialog, Registration, Release, Setup, Verdict};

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

/// The inputs whose text is a message.
const MESSAGES: [&str; 3] = ["challenge", "proxy_challenge", "original"];

/// A table of the 3GPP crate, or with `plain::` before its name a plain one.
pub fn table(name: &str) -> &'static Table {
    match name.strip_prefix("plain::") {
        Some(name) => plain::TABLES.iter().copied().find(|table| table.name() == name),
        None => sip_templates_3gpp::table(name),
    }
    .expect(name)
}

#[derive(Clone)]
pub struct Sample {
    pub table: &'static str,
    pub conditions: String,
    pub release: Release,
    pub inputs: Vec<(&'static str, String)>,
    pub text: String,
    pub request: Option<String>,
    /// The call so far, from its INVITE on. A registration may come before it.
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

    /// With no conditions and no inputs.
    pub fn bare(table: &'static str, text: &str) -> Self {
        Self { inputs: Vec::new(), ..Self::new(table, "", text.into()) }
    }

    pub fn inputs(&self, inputs: &[(&'static str, &str)]) -> Self {
        inputs.iter().fold(self.clone(), |sample, (name, text)| sample.input(name, text))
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

    /// The earlier messages of the registration, or all others.
    fn earlier(&self, of_registration: bool) -> impl Iterator<Item = Vec<u8>> {
        let is_register = |bytes: &[u8]| Message::parse(bytes).unwrap().cseq().is_ok_and(|it| it.method == "REGISTER");
        self.earlier.iter().map(|text| wire(text)).filter(move |bytes| is_register(bytes) == of_registration)
    }

    /// What the earlier messages have made, if there are any.
    pub fn dialog(&self) -> Option<Dialog> {
        let mut messages = self.earlier(false);
        let mut dialog = Dialog::start(&messages.next()?).unwrap();
        messages.for_each(|message| dialog.update(&message).unwrap());
        Some(dialog)
    }

    fn registration(&self) -> Option<Registration> {
        let mut messages = self.earlier(true);
        let mut registration = Registration::start(&messages.next()?).unwrap();
        messages.for_each(|message| registration.update(&message).unwrap());
        Some(registration)
    }

    /// Hands `then` the case that the message is checked against.
    pub fn with_case<R>(&self, then: impl FnOnce(&Case<'_>) -> R) -> R {
        let table = table(self.table);
        let (request, dialog, registration) = (self.request.as_deref().map(wire), self.dialog(), self.registration());
        let settled = registration.as_ref().map(|registration| Setup::new().registration(registration));
        let (messages, texts): (Vec<_>, Vec<_>) = self.inputs.iter().partition(|(name, _)| MESSAGES.contains(name));
        let messages: Vec<_> = messages.into_iter().map(|(name, text)| (name, wire(text))).collect();
        let mut case = table.select(self.conditions.split_whitespace()).unwrap().release(self.release);
        texts.iter().for_each(|(name, text)| case.set(name, text).unwrap());
        messages.iter().for_each(|(name, bytes)| case.set_bytes(name, bytes).unwrap());
        case = settled.iter().fold(case, |case, setup| setup.give_to(case));
        case = request.iter().fold(case, |case, request| case.request(request));
        then(&dialog.iter().fold(case, |case, dialog| case.dialog(dialog.side(self.sender))))
    }

    /// Checks the message. It must be reported as `expected` says: the rows that fail, and with `?` before them
    /// those that stay unchecked, in any order. Returns the rows.
    pub fn check(&self, expected: &str) -> Result<Vec<Row>, String> {
        self.with_case(|case| self.compare(&case.report(&wire(&self.text)), expected))
    }

    pub fn compare(&self, report: &Report<'_>, expected: &str) -> Result<Vec<Row>, String> {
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
