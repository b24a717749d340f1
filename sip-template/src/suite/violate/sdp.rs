//! Breaking the rows of a session description.

use alloc::format;
use alloc::vec::Vec;

use sip_template_syntax::chars;
use sip_template_syntax::form::Form;
use sip_template_syntax::sdp::{DIRECTION, MediaLine, single_kind};
use sip_template_syntax::table::{Expect, Field, LinePattern, LineToken, Presence, SdpSection};

use super::sample;
use super::text::ANOTHER_VALUE;
use super::ways::Ways;
use crate::suite::edit::{Edit, join, span, splice};
use crate::suite::terms::{example, holes, terms};
use crate::value_type::ViolationKind::{Absent, Forbidden, Malformed, OtherValue, Twice};

/// A dynamic payload type that a description is unlikely to use.
const SPARE_FORMAT: &str = "125";

impl<'m> Ways<'_, 'm> {
    pub fn sdp(&mut self, description: &'m [u8], section: &'static SdpSection) {
        let found = sections(description, section);
        match (self.row.field, section.media) {
            (Field::Presence(Presence::Forbidden), Some(media)) => {
                let added = Edit::after(description, format!("m={media} 9 RTP/AVP 0\r\n"));
                self.add(Forbidden, "the section is there, though it must not be", [added]);
            }
            (Field::Presence(_), media) => {
                let removed = found.iter().filter(|_| media.is_some()).map(|own| Edit::remove(own));
                self.add(Absent, "the section is missing", removed);
                self.add(Malformed, "a line is no SDP", [Edit::after(description, "other\r\n")]);
                self.add(
                    Malformed,
                    "the description does not start with v=",
                    lines(description).take(1).map(Edit::remove),
                );
            }
            (Field::Payload(_), _) => self.at_each(&found, |ways, own| ways.payload(own, section)),
            _ => {
                let Some(pattern) = pattern_of(&self.row.expect) else { return };
                self.at_each(&found, |ways, own| ways.line_row(own, pattern));
                // A media section inherits some lines from the session, and can override them.
                self.line_row(description, pattern);
            }
        }
    }

    fn line_row(&mut self, section: &'m [u8], pattern: &'static LinePattern) {
        let of_its_kind: Vec<_> = lines(section).filter(|line| is_same_kind(pattern, line)).collect();
        if !matches!(self.row.expect, Expect::Not(_)) && !of_its_kind.is_empty() {
            return self.at_each(&of_its_kind, |ways, line| ways.line(line, pattern));
        }
        let media = lines(section).next().and_then(|line| MediaLine::parse(line.trim_ascii_end()).ok());
        let formats: Vec<_> = media.iter().flat_map(MediaLine::formats).chain([SPARE_FORMAT.as_bytes()]).collect();
        for line in formats.into_iter().map(|format| self.example_line(pattern, format)).collect::<Vec<_>>() {
            if matches!(self.row.expect, Expect::Not(_)) {
                self.add(Forbidden, "the line is there, though it must not be", [Edit::after(section, line)]);
                continue;
            }
            let wrong = words(&line).last().and_then(|last| splice(&line, &[Edit::replace(last, other_word(last))]));
            self.add(
                OtherValue,
                "the line is there with a wrong value",
                wrong.map(|wrong| Edit::after(section, wrong)),
            );
        }
    }

    fn line(&mut self, line: &'m [u8], pattern: &'static LinePattern) {
        self.add(Absent, "the line is missing", [Edit::remove(line)]);
        let ranges = holes(pattern_term(&self.row.expect).unwrap_or(&Expect::Any)).into_iter().flat_map(terms);
        let ranges: Vec<_> = ranges.filter(|term| matches!(term, Expect::Range(..))).collect();
        // The format at the start of a line says which payload type the line is about.
        for (word, number) in words(line).zip(1..).skip(usize::from(pattern.payload.is_some())) {
            let wrong = Edit::replace(word, other_word(word));
            let second = splice(line, core::slice::from_ref(&wrong)).map(|second| Edit::after(line, second));
            self.add(Twice, "a second such line says otherwise", second);
            self.within(&format!("word {number}"), |ways| {
                for range in ranges.iter().filter(|_| chars::decimal(word).is_some()) {
                    if let Expect::Range(least, most) = range {
                        ways.out_of_range(word, *least, *most);
                    }
                }
                ways.add(OtherValue, ANOTHER_VALUE, [wrong]);
            });
        }
    }

    fn payload(&mut self, own: &'m [u8], section: &'static SdpSection) {
        let first = lines(own).next().unwrap_or_default().trim_ascii_end();
        let Ok(media) = MediaLine::parse(first) else { return };
        if matches!(self.row.expect, Expect::Absent) {
            let table = self.survey.exchange.table;
            let patterns =
                self.survey.counting.among(section.lines).filter_map(|row| pattern_of(&table.row(row).expect));
            let its_own = patterns.filter(|it| it.payload.is_some_and(|row| table.row(row).group == self.row.group));
            let added: Vec<_> =
                its_own.flat_map(|pattern| self.example_line(pattern, SPARE_FORMAT.as_bytes())).collect();
            let edits = [Edit::after(own, added), Edit::after(first, join!(" ", SPARE_FORMAT))];
            return self.add(Forbidden, "the format is there, though it must not be", edits);
        }
        for format in media.formats() {
            let is_about_it = |line: &&'m [u8]| line.starts_with(b"a=") && words(line).next() == Some(format);
            let its_lines: Vec<_> = lines(own).filter(is_about_it).collect();
            let removed = its_lines.iter().map(|line| Edit::remove(line));
            let so_far = span(first, first, format);
            let listed = &so_far[so_far.len() - format.len() - 1..];
            self.add(Absent, "the format is missing", [Edit::remove(listed)].into_iter().chain(removed));
            // The lines about a format follow its number.
            for way in self.apart(|ways| ways.wrong_values(format, Form::Content, &ways.row.expect)) {
                for edits in way.alternatives {
                    let numbers = its_lines.iter().filter_map(|line| words(line).next());
                    let following: Vec<_> = numbers.map(|it| Edit::replace(it, edits[0].with.clone())).collect();
                    self.add(way.kind, &way.words, [edits, following].concat());
                }
            }
        }
    }

    /// A line that fits the pattern, with its end.
    fn example_line(&self, pattern: &LinePattern, format: &[u8]) -> Vec<u8> {
        let text = |tokens: &[LineToken]| -> Vec<u8> {
            let piece = |token: &LineToken| match token {
                LineToken::Text(text) => text.as_bytes().to_vec(),
                LineToken::Hole(hole) => example(self.survey.exchange, &hole.expect).unwrap_or_else(|| "1".into()),
                LineToken::Address(_) => join!("IP4 ", sample::IPV4_ADDRESSES[0]),
                _ => format.into(),
            };
            tokens.iter().flat_map(piece).collect()
        };
        let items: Vec<_> = pattern.items.iter().map(|item| text(item)).collect();
        join!(text(pattern.head), if items.is_empty() { "" } else { " " }, items.join(&b';'), "\r\n")
    }
}

/// The sections of the description that a section of the table may stand for.
pub(super) fn sections<'m>(description: &'m [u8], section: &SdpSection) -> Vec<&'m [u8]> {
    let all: Vec<_> = lines(description).collect();
    let sections =
        all.chunk_by(|_, next| !next.starts_with(b"m=")).map(|it| span(description, it[0], it[it.len() - 1]));
    let is_it = |own: &&[u8]| match section.media {
        Some(media) => own.starts_with(&join!("m=", media, " ")),
        None => !own.starts_with(b"m="),
    };
    sections.filter(is_it).collect()
}

/// The lines of a section, each with its line end.
fn lines(section: &[u8]) -> impl Iterator<Item = &[u8]> {
    section.split_inclusive(|byte| *byte == b'\n')
}

/// What stands between the separators of a line's value. The name of an attribute is not among them.
fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    let value = line.get(2..).unwrap_or_default();
    let has_name = line.starts_with(b"a=") || line.starts_with(b"b=");
    let value = chars::split_once(value, b':').filter(|_| has_name).map_or(value, |(_, value)| value);
    let separators: &[u8] = if line.starts_with(b"m=") { b" \r\n" } else { b" /;=\r\n" };
    value.split(move |byte| separators.contains(byte)).filter(|word| !word.is_empty())
}

fn other_word(word: &[u8]) -> Vec<u8> {
    match (word, sample::other_values(word)) {
        (b"sendrecv", _) => "inactive".into(),
        (b"sendonly" | b"recvonly" | b"inactive", _) => "sendrecv".into(),
        (b"9", _) => "10".into(),
        _ if word.iter().all(u8::is_ascii_digit) => "9".into(),
        _ if word.iter().all(|byte| byte.is_ascii_digit() || *byte == b'.') => sample::IPV4_ADDRESSES[0].into(),
        (_, known) => known.iter().find(|it| it.as_bytes() != word).map_or("other", |it| it).into(),
    }
}

fn is_same_kind(pattern: &LinePattern, line: &[u8]) -> bool {
    let (text, line) = (pattern.text.as_bytes(), line.trim_ascii_end());
    match chars::split_once(text, b':') {
        _ if single_kind(text) == Some(DIRECTION) => single_kind(line) == Some(DIRECTION),
        Some((name, _)) if text.starts_with(b"a=") || text.starts_with(b"b=") => line.starts_with(&text[..=name.len()]),
        _ if text.starts_with(b"a=") && !text.contains(&b'{') => line == text,
        _ => line.get(..2) == text.get(..2),
    }
}

fn pattern_term(expect: &'static Expect) -> Option<&'static Expect> {
    terms(expect).into_iter().find(|term| matches!(term, Expect::Line(_)))
}

pub(super) fn pattern_of(expect: &'static Expect) -> Option<&'static LinePattern> {
    if let Expect::Line(pattern) = pattern_term(expect)? { Some(pattern) } else { None }
}
