//! Judging a whole capture or log, with each message's template and conditions chosen from the trace.
//!
//! ```
//! use sip_templates_3gpp::Verdict;
//! use sip_templates_3gpp::judge::Judge;
//! use sip_templates_3gpp::sip_template::trace::Trace;
//!
//! # let log = &include_bytes!("../../examples/invite.sip")[..];
//! let judge = Judge::new().claim("A26")?;
//! for judgement in judge.judge(Trace::from_reader(log)?) {
//!     let judgement = judgement?;
//!     assert_eq!(judgement.table().unwrap().name(), "MoInvite");
//!     // The log has no registration, so IMS security is only a guess.
//!     assert_eq!(judgement.verdict(), Some(Verdict::Inconclusive));
//!     assert!(judgement.guess().unwrap().starts_with("guessed A1 (ImsSecurity)"));
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [The manual](https://docs.rs/sip-template/latest/sip_template/trace/#judge-a-whole-trace) says how they are chosen.

mod choice;
mod error;
mod forwarded;
mod ims_tables;
mod inputs;
mod judgement;
mod plain_tables;
mod proxy_changes;
mod registering;
mod security;
mod signs;
mod ues;

use std::collections::VecDeque;
use std::fmt;
use std::string::String;
use std::vec::Vec;

use sip_template::trace::{Event, Record, Trace, TraceError};
use sip_template::{Release, Table};

pub use self::error::{JudgeError, JudgeErrorKind};
pub use self::judgement::{Issue, Judgement};
use self::ues::Ues;

/// How many events after a REGISTER are searched for its answer.
const LOOKAHEAD: usize = 256;

/// What a trace cannot tell: the conditions that the UE's vendor claims, the release, and inputs such as keys.
#[derive(Clone)]
pub struct Judge {
    /// The names of conditions, which mean the same in each table that has them.
    claims: Vec<&'static str>,
    release: Release,
    inputs: Vec<(String, String)>,
    is_strict: bool,
}

impl Default for Judge {
    fn default() -> Self {
        Self { claims: Vec::new(), release: Release::NEWEST, inputs: Vec::new(), is_strict: true }
    }
}

impl Judge {
    /// A judge that knows only what the trace shows. Its checks are [strict](sip_template::Case::strict).
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a condition that holds for each UE, by its number in A.2.1 (`A22`) or by its name in any of the UE's tables
    /// (`AudioTag`). It applies in each table that has a condition of that name.
    ///
    /// # Errors
    /// If there is no such condition, or it cannot hold together with the earlier ones.
    pub fn claim(mut self, condition: &str) -> Result<Self, JudgeError> {
        self.claims.push(ims_tables::condition_named(condition)?);
        ims_tables::check_claims(&self.claims).map(|()| self)
    }

    /// Chooses the release. Without this it is the newest.
    #[must_use]
    pub fn release(self, release: Release) -> Self {
        Self { release, ..self }
    }

    /// Sets an input of [`Setup`](crate::Setup) or of [`plain::Setup`](sip_template::plain::Setup), for each template
    /// that uses it. It wins over what the trace shows.
    ///
    /// # Errors
    /// If there is no such input, or the text does not fit its type.
    pub fn set(mut self, name: &str, text: &str) -> Result<Self, JudgeError> {
        inputs::check(name, text)?;
        self.inputs.push((name.into(), text.into()));
        Ok(self)
    }

    /// Checks only what the tables mention, and not the grammar of all other headers and parts.
    #[must_use]
    pub fn lenient(self) -> Self {
        Self { is_strict: false, ..self }
    }

    /// A judgement for each event of the trace, in its order. It streams as the trace does, but reads on from a
    /// REGISTER to its answer, which tells how the UE registers.
    pub fn judge<'j>(&'j self, trace: Trace<'j>) -> impl Iterator<Item = Result<Judgement<'j>, TraceError>> {
        let mut events = Lookahead { trace, ahead: VecDeque::new() };
        let mut ues = Ues::default();
        std::iter::from_fn(move || {
            let event = events.ahead.pop_front().or_else(|| events.trace.next())?;
            Some(event.map(|event| {
                let choice = match &event {
                    Event::Message(record) => choice::choose(self, record, &mut ues, || events.answer_to(record)),
                    _ => None,
                };
                Judgement::new(self, event, choice)
            }))
        })
    }

    fn claims(&self, name: &str) -> bool {
        self.claims.contains(&name)
    }

    /// Whether the input of this name, as the tables spell it, was set.
    fn sets(&self, name: &str) -> bool {
        self.inputs.iter().any(|(given, _)| is_same_name(given, name))
    }
}

/// Shows no values, since they may be keys.
impl fmt::Debug for Judge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Judge").field("claims", &self.claims).field("release", &self.release).finish_non_exhaustive()
    }
}

struct Lookahead<'r> {
    trace: Trace<'r>,
    ahead: VecDeque<Result<Event, TraceError>>,
}

impl Lookahead<'_> {
    /// The whole final response to a request.
    fn answer_to(&mut self, request: &Record) -> Option<Record> {
        let is_same = |other: &Record| other.as_bytes() == request.as_bytes();
        for index in 0..LOOKAHEAD {
            if index == self.ahead.len() {
                self.ahead.push_back(self.trace.next()?);
            }
            if let Ok(Event::Message(record)) = &self.ahead[index]
                && record.request().is_some_and(is_same)
                && record.loss().is_none()
                && record.message().is_ok_and(|message| message.status() >= Some(200))
            {
                return Some(record.clone());
            }
        }
        None
    }
}

/// As tables compare names: whatever their case, spaces, hyphens and underscores.
fn is_same_name(first: &str, second: &str) -> bool {
    let letters = |name| str::bytes(name).filter(u8::is_ascii_alphanumeric).map(|byte| byte.to_ascii_lowercase());
    letters(first).eq(letters(second))
}

fn has_condition(table: &Table, name: &str) -> bool {
    table.conditions().any(|(_, known)| known == name)
}
