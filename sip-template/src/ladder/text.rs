//! A ladder as text.

use std::fmt::{self, Display, Formatter};
use std::string::{String, ToString};
use std::vec::Vec;
use std::{format, vec};

use super::{Ladder, Rung, printable, word};

/// The columns from one lifeline to the next: `WIDTH` shared among them, but at least the least and at most the most.
const WIDTH: usize = 72;
const LEAST_GAP: usize = 20;
const MOST_GAP: usize = 50;

impl Display for Ladder {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if !self.title.is_empty() {
            writeln!(f, "{}", printable(&self.title))?;
        }
        let margins = margins(self);
        let blank = " ".repeat(margins.first().map_or(2, |margin| margin.chars().count()));
        let grid = Grid::new(self.lifelines.len());
        grid.heads(&self.lifelines).iter().try_for_each(|line| writeln!(f, "{blank}{line}"))?;
        for (rung, margin) in self.rungs.iter().zip(&margins) {
            let arrow = &rung.arrow;
            let verdict = arrow.verdict.map(|verdict| format!("{} ", word(verdict))).unwrap_or_default();
            writeln!(f, "{}", format!("{margin}{}  {verdict}{}", grid.arrow(rung), arrow.caption()).trim_end())?;
            for line in arrow.notes.iter().flat_map(|note| wrap(&printable(note).to_string(), grid.width() - 6)) {
                writeln!(f, "{blank}{}", grid.note(&line).trim_end())?;
            }
            if f.alternate() {
                for line in arrow.message.trim_ascii_end().split(|&byte| byte == b'\n').chain([&[][..]]) {
                    let line = printable(line.strip_suffix(b"\r").unwrap_or(line));
                    writeln!(f, "{}", format!("{blank}│    {line}").trim_end())?;
                }
            }
        }
        Ok(())
    }
}

/// The texts before the arrows, all of one width.
fn margins(ladder: &Ladder) -> Vec<String> {
    let margins = ladder.margins().into_iter().map(|(position, time)| [printable(position).to_string(), time]);
    let margins: Vec<_> = margins.collect();
    let width = |column: usize| margins.iter().map(|it| it[column].chars().count()).max().unwrap_or(0);
    let [left, right] = [0, 1].map(width).map(|width| if width == 0 { 0 } else { width + 2 });
    let margin = |[position, time]: &[String; 2]| {
        let time = if right == 0 { String::new() } else { format!("{time}  ") };
        format!("  {position:<left$}{time:>right$}")
    };
    margins.iter().map(margin).collect()
}

struct Grid {
    lifelines: usize,
    gap: usize,
}

impl Grid {
    fn new(lifelines: usize) -> Self {
        Self { lifelines, gap: (WIDTH / lifelines.saturating_sub(1).max(1)).clamp(LEAST_GAP, MOST_GAP) }
    }

    /// A single lifeline has room for its arrows to itself.
    fn width(&self) -> usize {
        self.gap * self.lifelines.saturating_sub(1).max(1) + 1
    }

    fn row(&self, lifelines: usize) -> Row {
        let mut row = vec![' '; self.width()];
        row.iter_mut().step_by(self.gap).take(lifelines).for_each(|cell| *cell = '│');
        Row(row)
    }

    /// The names on one line, or each on a line of its own if one is too long.
    fn heads(&self, names: &[String]) -> Vec<String> {
        let names: Vec<String> = names.iter().map(|name| printable(name).to_string()).collect();
        if names.iter().rev().skip(1).all(|name| name.chars().count() + 2 <= self.gap) {
            let line: String = names.iter().map(|name| format!("{name:<0$}", self.gap)).collect();
            return Vec::from_iter((!names.is_empty()).then(|| line.trim_end().into()));
        }
        names.iter().enumerate().map(|(at, name)| self.row(at).put(at * self.gap, name).trim_end().into()).collect()
    }

    fn arrow(&self, rung: &Rung) -> String {
        let (left, span) = (rung.from.min(rung.to) * self.gap, rung.from.abs_diff(rung.to) * self.gap);
        let label = |columns: usize| format!(" {} ", rung.arrow.label(columns));
        let text = match span {
            0 => format!("├<─{}", label(self.gap - 6)),
            _ if rung.from < rung.to => format!("├─{:─<1$}>│", label(span - 6), span - 3),
            _ => format!("│<─{:─<1$}┤", label(span - 6), span - 3),
        };
        self.row(self.lifelines).put(left, &text)
    }

    fn note(&self, line: &str) -> String {
        self.row(self.lifelines).put(3, &format!(" {line} "))
    }
}

struct Row(Vec<char>);

impl Row {
    fn put(self, column: usize, text: &str) -> String {
        let after = self.0.iter().skip(column + text.chars().count()).copied();
        self.0[..column].iter().copied().chain(text.chars()).chain(after).collect()
    }
}

/// Breaks a text at its spaces. A word that is longer than a line stays whole.
fn wrap(text: &str, columns: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if line.chars().count() + 1 + word.chars().count() <= columns => line.extend([" ", word]),
            _ => lines.push(word.into()),
        }
    }
    lines
}
