//! Messages between their senders and receivers, drawn as text or as a web page.
//!
//! ```
//! use sip_template::ladder::{Arrow, Ladder};
//!
//! let mut ladder = Ladder::new("A ping");
//! ladder.push(Arrow::new("alice", "bob", "OPTIONS sip:bob@example.org SIP/2.0\r\nCSeq: 1 OPTIONS\r\n\r\n"));
//! ladder.push(Arrow::new("bob", "alice", "SIP/2.0 200 OK\r\nCSeq: 1 OPTIONS\r\n\r\n").remark("late"));
//! assert_eq!(ladder.to_string(), "\
//! A ping
//!   alice                                             bob
//!   ├─ OPTIONS sip:bob@example.org ──────────────────>│
//!   │<─ 200 OK (OPTIONS) ─────────────────────────────┤  late
//! ");
//!
//! let mut page = Vec::new();
//! ladder.write_html(&mut page)?;
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! Text from a message stays text: it can neither steer a terminal nor add markup to the page.

mod arrow;
mod escape;
mod listing;
mod page;
mod picture;
mod text;

use std::io::{self, Write};
use std::string::String;
use std::time::Duration;
use std::vec::Vec;

pub use self::arrow::Arrow;
pub use self::escape::printable;
pub use self::page::Page;
use crate::Verdict;

/// A sequence of [`Arrow`]s between named lifelines.
///
/// `Display` draws it as text, with verdicts but without findings. `{:#}` adds each message under its arrow.
#[derive(Clone, Debug)]
pub struct Ladder {
    title: String,
    lifelines: Vec<String>,
    rungs: Vec<Rung>,
}

/// An arrow, with the numbers of its two lifelines.
#[derive(Clone, Debug)]
struct Rung {
    arrow: Arrow,
    from: usize,
    to: usize,
}

impl Ladder {
    /// A ladder without arrows. An empty title is left out.
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), lifelines: Vec::new(), rungs: Vec::new() }
    }

    /// Adds a lifeline to the right of the others, unless there is one of this name. An arrow adds those that it
    /// names, so this only serves to fix their order.
    pub fn lifeline(&mut self, name: &str) {
        self.number_of(name);
    }

    /// Adds an arrow below the others.
    pub fn push(&mut self, arrow: Arrow) {
        let (from, to) = (self.number_of(&arrow.from), self.number_of(&arrow.to));
        self.rungs.push(Rung { arrow, from, to });
    }

    /// Writes a [`Page`] that has this ladder alone.
    ///
    /// # Errors
    /// If the writer fails.
    pub fn write_html(&self, writer: impl Write) -> io::Result<()> {
        let mut page = Page::start(writer, if self.title.is_empty() { "SIP messages" } else { &self.title })?;
        page.ladder_under(None, self)?;
        page.finish().map(drop)
    }

    fn number_of(&mut self, name: &str) -> usize {
        self.lifelines.iter().position(|known| known == name).unwrap_or_else(|| {
            self.lifelines.push(name.into());
            self.lifelines.len() - 1
        })
    }

    /// What stands before each arrow: its position, and the seconds since the earliest arrow.
    fn margins(&self) -> Vec<(&str, String)> {
        let start = self.rungs.iter().filter_map(|rung| rung.arrow.time).min().unwrap_or_default();
        let seconds = |time: Duration| std::format!("{:.3}", (time - start).as_secs_f64());
        let arrows = self.rungs.iter().map(|rung| &rung.arrow);
        arrows.map(|arrow| (&*arrow.position, arrow.time.map(seconds).unwrap_or_default())).collect()
    }
}

fn word(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Pass => "PASS",
        Verdict::Inconclusive => "INCONCLUSIVE",
        Verdict::Fail => "FAIL",
    }
}
