//! The rows of a ladder as SVG. Each row is a picture of its own, so that a message can open between two of them.

use std::io::{self, Write};

use super::Rung;
use super::escape::html;

/// All in pixels.
const WIDTH: usize = 600;
const LEAST_GAP: usize = 150;
const MOST_GAP: usize = 420;
const MARGIN: usize = 72;
const HEIGHT: usize = 30;
const SHAFT: usize = 22;
const CHARACTER: usize = 7;

pub(super) struct Picture {
    lifelines: usize,
    gap: usize,
}

impl Picture {
    pub fn new(lifelines: usize) -> Self {
        Self { lifelines, gap: (WIDTH / lifelines.saturating_sub(1).max(1)).clamp(LEAST_GAP, MOST_GAP) }
    }

    /// From the first lifeline to the last.
    pub fn span(&self) -> usize {
        self.gap * self.lifelines.saturating_sub(1).max(1)
    }

    fn width(&self) -> usize {
        2 * MARGIN + self.span()
    }

    pub fn write_heads(&self, out: &mut impl Write, names: &[impl AsRef<str>]) -> io::Result<()> {
        write!(out, r#"<div class="names" style="width:{}px">"#, self.width())?;
        for (number, name) in names.iter().enumerate() {
            let (width, space) = (2 * MARGIN, if number == 0 { 0 } else { self.gap - 2 * MARGIN });
            write!(out, r#"<b style="width:{width}px;margin-left:{space}px">{}</b>"#, html(name.as_ref()))?;
        }
        write!(out, "</div>")
    }

    pub fn write_arrow(&self, out: &mut impl Write, rung: &Rung) -> io::Result<()> {
        write!(out, r#"<svg width="{}" height="{HEIGHT}"><path class="life" d=""#, self.width())?;
        (0..self.lifelines).try_for_each(|number| write!(out, "M{}.5 0v{HEIGHT}", self.x(number)))?;
        let (from, to) = (self.x(rung.from), self.x(rung.to));
        let back = if from < to { -9 } else { 9 };
        let (left, room) = if from == to {
            write!(out, r#""/><path class="shaft" d="M{from} 8h18V{SHAFT}H{to}"/>"#)?;
            (from + 24, if rung.from + 1 == self.lifelines.max(2) { MARGIN } else { self.gap } - 24)
        } else {
            write!(out, r#""/><path class="shaft" d="M{from} {SHAFT}H{to}"/>"#)?;
            (from.min(to) + 14, from.abs_diff(to) - 20)
        };
        write!(out, r#"<path class="tip" d="M{to} {SHAFT}l{back} -4v8z"/>"#)?;
        write!(out, r#"<text x="{left}" y="16">{}</text></svg>"#, html(&rung.arrow.label(room / CHARACTER)))
    }

    fn x(&self, lifeline: usize) -> usize {
        MARGIN + lifeline * self.gap
    }
}
