//! A line on the terminal that shows how far a long file has been read.

use std::cell::Cell;
use std::io::{self, IsTerminal, Read, Write};
use std::time::{Duration, Instant};

const PERIOD: Duration = Duration::from_millis(500);

pub struct Progress {
    size: Option<u64>,
    bytes: Cell<u64>,
    events: Cell<u64>,
    /// When the line is drawn next. It is never drawn where it would end up in a file or among the results.
    due: Cell<Option<Instant>>,
    is_drawn: Cell<bool>,
}

impl Progress {
    pub fn new(size: Option<u64>, prints_each_message: bool) -> Self {
        let is_wanted = io::stderr().is_terminal() && !(prints_each_message && io::stdout().is_terminal());
        let due = Cell::new(is_wanted.then(|| Instant::now() + PERIOD));
        Self { size, bytes: Cell::new(0), events: Cell::new(0), due, is_drawn: Cell::new(false) }
    }

    /// A reader that moves the line on, also where a capture holds no SIP for long.
    pub fn counting(&self, reader: impl Read) -> impl Read {
        Counting { reader, progress: self }
    }

    pub fn tick(&self) {
        self.events.set(self.events.get() + 1);
    }

    pub fn clear(&self) {
        if self.is_drawn.take() {
            let _ = write!(io::stderr(), "\r{:60}\r", "");
        }
    }

    fn draw(&self) {
        if self.due.get().is_none_or(|due| Instant::now() < due) {
            return;
        }
        self.due.set(Some(Instant::now() + PERIOD));
        self.is_drawn.set(true);
        let (bytes, events) = (self.bytes.get(), self.events.get());
        let share = self.size.map(|size| format!("{}%, ", (bytes * 100 / size).min(100))).unwrap_or_default();
        let _ = write!(io::stderr(), "\rjudge: {share}{} MiB, {events} messages", bytes >> 20);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.clear();
    }
}

struct Counting<'a, R> {
    reader: R,
    progress: &'a Progress,
}

impl<R: Read> Read for Counting<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        self.progress.bytes.set(self.progress.bytes.get() + count as u64);
        self.progress.draw();
        Ok(count)
    }
}
