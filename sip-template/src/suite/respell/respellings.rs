//! The respellings of a case, each confirmed by the matcher.

use alloc::string::{String, ToString};
use alloc::vec::Vec;
use alloc::{format, vec};
use core::fmt;

use fastrand::Rng;

use super::{Chooser, Scope, Spelling};
use crate::Row;
use crate::suite::baseline::{Baseline, keeps_grammar};
use crate::suite::outline::Outline;

/// Messages that mean the same as a valid one and pass its table. [`Case::respellings`](crate::Case::respellings)
/// makes one for each [`Spelling`] that changes anything, and [`mixtures`](Self::mixtures) adds more.
#[derive(Clone)]
pub struct Respellings<'a> {
    baseline: Baseline<'a>,
    respellings: Vec<Respelling>,
    withheld: Vec<Withheld>,
}

/// A valid message in another spelling. It displays as its name and what is spelled otherwise.
#[derive(Clone, PartialEq, Eq)]
pub struct Respelling {
    spellings: Vec<Spelling>,
    seed: Option<u64>,
    message: Vec<u8>,
}

/// A spelling that was left out because the table would not pass it, as when a row wants a body byte for byte.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Withheld {
    spelling: Spelling,
    rows: Vec<Row>,
}

impl<'a> Respellings<'a> {
    pub(in crate::suite) fn new(baseline: Baseline<'a>) -> Self {
        let mut all = Self { baseline, respellings: Vec::new(), withheld: Vec::new() };
        Spelling::ALL.iter().for_each(|spelling| all.add(&[*spelling], None));
        all
    }

    /// Adds a message for each seed, with all spellings at once, each at about half of its places.
    #[must_use]
    pub fn mixtures(mut self, seeds: impl IntoIterator<Item = u64>) -> Self {
        seeds.into_iter().for_each(|seed| self.add(Spelling::ALL, Some(seed)));
        self
    }

    /// The message in the spelling that it came in.
    pub fn valid(&self) -> &[u8] {
        &self.baseline.message
    }

    /// The single spellings in the order of [`Spelling::ALL`], then the mixtures.
    pub fn iter(&self) -> core::slice::Iter<'_, Respelling> {
        self.respellings.iter()
    }

    /// The spellings that were left out, each once.
    pub fn withheld(&self) -> &[Withheld] {
        &self.withheld
    }

    fn add(&mut self, spellings: &[Spelling], seed: Option<u64>) {
        let mut respelling = Respelling { spellings: Vec::new(), seed, message: self.baseline.message.clone() };
        let mut random = seed.map(Rng::with_seed);
        for &spelling in spellings {
            let chooser = random.as_mut().map_or_else(Chooser::everywhere, Chooser::here_and_there);
            match self.confirmed(&respelling.message, spelling, chooser) {
                Ok(message) if message == respelling.message => {}
                Ok(message) => {
                    respelling.message = message;
                    respelling.spellings.push(spelling);
                }
                Err(_) if self.withheld.iter().any(|withheld| withheld.spelling == spelling) => {}
                Err(rows) => self.withheld.push(Withheld { spelling, rows }),
            }
        }
        if !respelling.spellings.is_empty() {
            self.respellings.push(respelling);
        }
    }

    /// The respelled message, or the rows that would not pass it.
    fn confirmed(&self, message: &[u8], spelling: Spelling, chooser: Chooser) -> Result<Vec<u8>, Vec<Row>> {
        let (baseline, outline) = (&self.baseline, Outline::parse(message).ok_or(vec![])?);
        let respell = |scope| spelling.respell(&outline, chooser.clone(), scope);
        let confirm = |respelled: Vec<u8>| {
            let outcome = baseline.check(&respelled);
            let rows: Vec<_> = baseline.worsened(&outcome).into_iter().map(|row| baseline.row(row)).collect();
            let is_readable = outcome.error.is_none() && (keeps_grammar(&respelled) || !keeps_grammar(message));
            if rows.is_empty() && is_readable { Ok(respelled) } else { Err(rows) }
        };
        let (unsigned, everything) = (respell(Scope::Unsigned), respell(Scope::Everything));
        // Signed bytes change only where a row shows, by failing, that it can sign them anew.
        let signed_anew = (everything != unsigned).then(|| baseline.repair(&everything, None)).flatten();
        match signed_anew.map(confirm) {
            Some(Ok(respelled)) => Ok(respelled),
            _ if unsigned == message => Ok(unsigned),
            // A row may want the body byte for byte.
            _ => confirm(unsigned).or_else(|rows| {
                Some(respell(Scope::Headers)).filter(|respelled| respelled != message).map_or(Err(rows), confirm)
            }),
        }
    }
}

impl IntoIterator for Respellings<'_> {
    type Item = Respelling;
    type IntoIter = alloc::vec::IntoIter<Respelling>;

    fn into_iter(self) -> Self::IntoIter {
        self.respellings.into_iter()
    }
}

impl<'r> IntoIterator for &'r Respellings<'_> {
    type Item = &'r Respelling;
    type IntoIter = core::slice::Iter<'r, Respelling>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl fmt::Debug for Respellings<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self).entries(&self.withheld).finish()
    }
}

#[cfg(feature = "agent")]
impl Respelling {
    /// The same respelling of another message of the case, which has other identifiers.
    pub(crate) fn repeat_in(&self, case: crate::Case<'_>, valid: Vec<u8>) -> Option<Self> {
        let baseline = Baseline::new(case, valid).ok()?;
        let mut one = Respellings { baseline, respellings: Vec::new(), withheld: Vec::new() };
        one.add(if self.seed.is_some() { Spelling::ALL } else { &self.spellings }, self.seed);
        one.respellings.pop()
    }
}

impl Respelling {
    /// The message.
    pub fn message(&self) -> &[u8] {
        &self.message
    }

    /// What is spelled otherwise: one thing, or in a mixture many.
    pub fn spellings(&self) -> &[Spelling] {
        &self.spellings
    }

    /// The seed, if this is a mixture.
    pub fn seed(&self) -> Option<u64> {
        self.seed
    }

    /// A name that fits into a file's: `compact-names`, or `mixture-7`.
    pub fn name(&self) -> String {
        self.seed.map_or_else(|| self.spellings[0].to_string(), |seed| format!("mixture-{seed}"))
    }
}

impl AsRef<[u8]> for Respelling {
    fn as_ref(&self) -> &[u8] {
        &self.message
    }
}

impl fmt::Display for Respelling {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.seed, self.spellings[0]) {
            (Some(_), _) => write!(f, "{}: {} spellings at once", self.name(), self.spellings.len()),
            (None, only) => write!(f, "{only}: {} ({})", only.description(), only.reference()),
        }
    }
}

impl fmt::Debug for Respelling {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Withheld {
    /// The spelling.
    pub fn spelling(&self) -> Spelling {
        self.spelling
    }

    /// The rows that would not pass. There are none if the message would pass a limit, such as 256 header lines.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }
}

impl fmt::Display for Withheld {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.rows.first() {
            Some(row) => write!(f, "{}: {row} would not pass", self.spelling),
            None => write!(f, "{}: the message could not be read", self.spelling),
        }
    }
}
