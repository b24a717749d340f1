//! Ladders as one web page that needs nothing else.

use std::io::{self, Write};

use super::escape::html;
use super::picture::Picture;
use super::{Ladder, Rung, listing, word};
use crate::Verdict;

/// An HTML page that is written ladder by ladder. It has no script and loads nothing.
///
/// Each arrow opens its message, with the faulty bytes marked and each finding beside its line. The first arrow that
/// failed is open from the start.
///
/// ```
/// use sip_template::Verdict;
/// use sip_template::ladder::{Arrow, Ladder, Page};
///
/// let mut ladder = Ladder::new("Call 1");
/// let bye = Arrow::new("alice", "bob", "BYE sip:bob@example.org SIP/2.0\r\nMax-Forwards: 0\r\n\r\n");
/// ladder.push(bye.verdict(Verdict::Fail, "Bye").finding(Verdict::Fail, "no hop is left", Some(47..48)));
///
/// let mut page = Page::start(Vec::new(), "Nightly run")?;
/// page.ladder(&ladder)?;
/// page.summary(Some(Verdict::Fail), "1 of 1 messages failed")?;
/// assert!(String::from_utf8_lossy(&page.finish()?).contains(r#"Max-Forwards: <mark class="fail">0</mark>"#));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Page<W> {
    out: W,
    has_open_arrow: bool,
}

impl<W: Write> Page<W> {
    /// Writes the start of the page. It makes many small writes, so give it a buffered writer.
    ///
    /// # Errors
    /// If the writer fails, as for every method.
    pub fn start(mut out: W, title: &str) -> io::Result<Self> {
        write!(
            out,
            r#"<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title><style>
{style}</style></head><body><h1>{title}</h1>
"#,
            title = html(title),
            style = include_str!("page.css"),
        )?;
        Ok(Self { out, has_open_arrow: false })
    }

    /// Adds a ladder below the others.
    pub fn ladder(&mut self, ladder: &Ladder) -> io::Result<()> {
        self.ladder_under(Some(&ladder.title), ladder)
    }

    /// Adds a line to the summary, which stands above all ladders whenever it is written. Further lines of the text
    /// are folded away under the first.
    pub fn summary(&mut self, verdict: Option<Verdict>, text: &str) -> io::Result<()> {
        let class = class(verdict);
        let Some((first, rest)) = text.trim_end().split_once('\n') else {
            return writeln!(self.out, r#"<p class="summary {class}">{}</p>"#, html(text.trim_end()));
        };
        write!(self.out, r#"<details class="summary {class}"><summary>{}</summary><pre>"#, html(first))?;
        rest.lines().try_for_each(|line| writeln!(self.out, "{}", html(line)))?;
        writeln!(self.out, "</pre></details>")
    }

    /// Ends the page, flushes the writer and gives it back.
    pub fn finish(mut self) -> io::Result<W> {
        writeln!(self.out, "</body></html>")?;
        self.out.flush().map(|()| self.out)
    }

    pub(super) fn ladder_under(&mut self, heading: Option<&str>, ladder: &Ladder) -> io::Result<()> {
        let picture = Picture::new(ladder.lifelines.len());
        write!(self.out, "<section>")?;
        heading.map_or(Ok(()), |heading| write!(self.out, "<h2>{}</h2>", html(heading)))?;
        write!(self.out, r#"<div class="row heads"><span class="margin"></span>"#)?;
        picture.write_heads(&mut self.out, &ladder.lifelines)?;
        writeln!(self.out, "</div>")?;
        for (rung, (position, time)) in ladder.rungs.iter().zip(ladder.margins()) {
            self.arrow(&picture, rung, position, &time)?;
        }
        writeln!(self.out, "</section>")
    }

    fn arrow(&mut self, picture: &Picture, rung: &Rung, position: &str, time: &str) -> io::Result<()> {
        let (out, arrow) = (&mut self.out, &rung.arrow);
        let is_open = arrow.verdict == Some(Verdict::Fail) && !std::mem::replace(&mut self.has_open_arrow, true);
        write!(out, r#"<details class="{}"{}><summary>"#, class(arrow.verdict), if is_open { " open" } else { "" })?;
        write!(out, r#"<span class="row"><span class="margin"><span>{}</span>{time}</span>"#, html(position))?;
        picture.write_arrow(out, rung)?;
        arrow.verdict.map_or(Ok(()), |verdict| write!(out, r#"<b class="verdict">{}</b>"#, word(verdict)))?;
        write!(out, r#"<span class="caption">{}</span></span>"#, html(&arrow.caption()))?;
        for note in &arrow.notes {
            write!(out, r#"<span class="note" style="max-width:{}px">{}</span>"#, picture.span(), html(note))?;
        }
        writeln!(out, "</summary>")?;
        listing::write(out, arrow)?;
        writeln!(out, "</details>")
    }
}

/// The style sheet's name for a verdict.
pub(super) fn class(verdict: Option<Verdict>) -> &'static str {
    match verdict {
        None => "none",
        Some(Verdict::Pass) => "pass",
        Some(Verdict::Inconclusive) => "inconclusive",
        Some(Verdict::Fail) => "fail",
    }
}
