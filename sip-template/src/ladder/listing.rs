//! A message in the page: its lines with the faulty bytes marked, and each finding beside its line.

use std::io::{self, Write};
use std::ops::Range;
use std::vec::Vec;

use super::arrow::{Arrow, Mark};
use super::escape::html;
use super::page::class;

pub(super) fn write(out: &mut impl Write, arrow: &Arrow) -> io::Result<()> {
    let (message, lines) = (&arrow.message, lines(&arrow.message));
    // A finding without bytes stands beside the header that it names, or else at the end of the headers.
    let end_of_headers = lines.iter().skip(1).position(Range::is_empty).map_or(lines.len() - 1, |before| before + 1);
    let line_of = |mark: &Mark| match &mark.range {
        Some(range) => lines.partition_point(|line| line.start <= range.start) - 1,
        None => {
            lines[..end_of_headers].iter().position(|it| is_about(mark, &message[it.clone()])).unwrap_or(end_of_headers)
        }
    };
    write!(out, r#"<table class="message">"#)?;
    for (index, line) in lines.iter().enumerate() {
        let own = || arrow.marks.iter().filter(|mark| line_of(mark) == index);
        let worst = own().map(|mark| mark.verdict).max();
        write!(out, r#"<tr class="{}"><th>{}</th><td>"#, class(worst), index + 1)?;
        write_line(out, message, line, &arrow.marks)?;
        write!(out, "</td><td>")?;
        own().try_for_each(|mark| write_finding(out, mark))?;
        writeln!(out, "</td></tr>")?;
    }
    write!(out, "</table>")
}

/// A finding starts with its verdict and its row: `UNCHECKED Via/sent-by`.
fn is_about(mark: &Mark, line: &[u8]) -> bool {
    let name = line.split(|&byte| byte == b':').next().unwrap_or_default().trim_ascii_end();
    mark.text
        .split([' ', '/', '\n'])
        .nth(1)
        .is_some_and(|header| !name.is_empty() && name.eq_ignore_ascii_case(header.as_bytes()))
}

/// The lines without their ends. There is at least one, and the first starts at 0.
fn lines(message: &[u8]) -> Vec<Range<usize>> {
    let mut start = 0;
    let line = |whole: &[u8]| {
        let text = whole.strip_suffix(b"\n").map_or(whole, |text| text.strip_suffix(b"\r").unwrap_or(text));
        let range = start..start + text.len();
        start += whole.len();
        range
    };
    message.split_inclusive(|&byte| byte == b'\n').chain(message.is_empty().then_some(message)).map(line).collect()
}

/// Marks may overlap and span lines, so the line is cut wherever one starts or ends.
fn write_line(out: &mut impl Write, message: &[u8], line: &Range<usize>, marks: &[Mark]) -> io::Result<()> {
    let ranges = || marks.iter().filter_map(|mark| Some((mark.verdict, mark.range.as_ref()?)));
    let edges = ranges().flat_map(|(_, range)| [range.start, range.end]).filter(|edge| line.contains(edge));
    let mut cuts: Vec<usize> = edges.chain([line.start, line.end]).collect();
    cuts.sort_unstable();
    cuts.dedup();
    for (index, &start) in cuts.iter().enumerate() {
        if let Some(verdict) = ranges().filter(|(_, range)| **range == (start..start)).map(|it| it.0).max() {
            write!(out, r#"<mark class="{} gap"></mark>"#, class(Some(verdict)))?;
        }
        let Some(&end) = cuts.get(index + 1) else { break };
        let text = html(&message[start..end]);
        match ranges().filter(|(_, range)| range.contains(&start)).map(|it| it.0).max() {
            None => write!(out, "{text}"),
            worst => write!(out, r#"<mark class="{}">{text}</mark>"#, class(worst)),
        }?;
    }
    Ok(())
}

fn write_finding(out: &mut impl Write, mark: &Mark) -> io::Result<()> {
    let mut lines = mark.text.lines();
    let first = lines.next().unwrap_or_default();
    let (row, rest) = first.split_once("  ").unwrap_or((first, ""));
    write!(
        out,
        r#"<div class="finding {}"><b>{}</b> <span>{}</span>"#,
        class(Some(mark.verdict)),
        html(row),
        html(rest)
    )?;
    lines.try_for_each(|line| write!(out, "<br>{}", html(line.trim_start())))?;
    write!(out, "</div>")
}
