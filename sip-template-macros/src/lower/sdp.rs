//! The lines of a session description.

use proc_macro2::TokenStream;
use quote::quote;
use sip_template_syntax::form::Form;
use sip_template_syntax::sdp;

use super::forms::range_of;
use super::ops::{Op, Style, option_tokens, text};
use super::pattern::{Hole, Segment, segments};
use super::source::Type;
use super::{CaptureType, FORMS, Lowerer, Meaning, Within, Write};
use crate::errors::{Checked, Reported, Spot, did_you_mean};
use crate::list::{List, Listing};
use crate::model::inputs::Kind;
use crate::model::{Field, NodeKind};
use crate::parse::{Value, ValueKind};

/// The numbers that RTP has for payload types.
pub(super) const PAYLOAD_TYPES: (u32, u32) = (0, 127);

/// A line so far: what matches it, what writes it, and an example of it.
struct Line {
    /// The head, then each item.
    stretches: Vec<Vec<TokenStream>>,
    write: Write,
    example: String,
}

impl Lowerer<'_, '_> {
    pub(super) fn sdp_line(&self, written: &str, spot: Spot) -> Checked<Meaning> {
        self.check_place(written, spot)?;
        let segments = segments(written, spot, self.errors)?;
        let mut line = Line { stretches: vec![Vec::new()], write: Write::Ops(Vec::new()), example: String::new() };
        for (index, segment) in segments.iter().enumerate() {
            match segment {
                Segment::Text(literal) => {
                    let is_last = index + 1 == segments.len();
                    // One channel is what no count means, and the matcher reads both alike.
                    let has_channels = written.starts_with("a=rtpmap:") && is_last && written.matches('/').count() == 2;
                    line.literal(literal, literal.strip_suffix("/1").filter(|_| has_channels).unwrap_or(literal));
                }
                Segment::Hole(hole) if matches!(segments.get(index + 1), Some(Segment::Hole(_))) => {
                    return self.errors.fail(
                        hole.cell.value.spot,
                        "two holes need text between them, or nothing tells where one ends",
                    );
                }
                Segment::Hole(hole) => self.sdp_hole(hole, index + 1 == segments.len(), &mut line)?,
            }
        }
        let example = if self.field == Field::MediaLine { line.example + " 0" } else { line.example };
        if let Err(flaw) = Form::SdpLine.check(example.as_bytes()) {
            return self.errors.fail(spot, format!("`{}` is no SDP line: {}", written.escape_debug(), flaw.kind));
        }
        self.traits.borrow_mut().has_formats = line.stretches.iter().skip(1).any(|item| !item.is_empty());
        let mut stretches = line.stretches.iter().filter(|it| !it.is_empty()).map(|tokens| quote!(&[#(#tokens),*]));
        let (head, payload) =
            (stretches.next(), option_tokens(self.traits.borrow().payload.first().map(|&row| row as u16)));
        Ok(Meaning {
            write: line.write,
            ..Meaning::checking(
                quote!(Line(__p::LinePattern { text: #written, head: #head, items: &[#(#stretches),*], payload: #payload })),
            )
        })
    }

    fn check_place(&self, written: &str, spot: Spot) -> Checked<()> {
        let node = &self.model.nodes[self.node()];
        let start = format!("m={} ", node.name);
        match (written.as_bytes(), &self.field) {
            (_, Field::MediaLine) if !written.starts_with(&start) => {
                self.errors.fail(spot, format!("the line of `.media({})` starts with \"{start}\"", node.name))
            }
            ([b'm', b'=', ..], Field::Line) => self.errors.fail(spot, "an m= line is the value of a `.media(…)` row"),
            ([letter, b'=', ..], _)
                if node.kind == NodeKind::Media && !b"micbka".contains(letter) && sdp::LINE_ORDER.contains(letter) =>
            {
                self.errors.fail(spot, "this line belongs under `.session`")
            }
            ([_, b'=', ..], _) => Ok(()),
            _ => self.errors.fail(spot, "an SDP line starts with a letter and =, as in \"a=ptime:20\""),
        }
    }

    fn sdp_hole(&self, hole: &Hole, is_last: bool, line: &mut Line) -> Checked<()> {
        let value = &hole.cell.value;
        let payload = self.model.field_rows(self.node(), &Field::Payload(value.text.clone()));
        let mut is_absence = false;
        value.visit(&mut |inner| {
            is_absence |= inner.is("optional") || inner.is("not_present") || inner.inside("optional").is_some();
        });
        let (token, write, example) = if hole.is_optional || is_absence {
            return self
                .errors
                .fail(value.spot, "no piece of an SDP line is optional; write `optional(\"…\")` around the line");
        } else if !payload.is_empty() {
            (quote!(Payload), self.payload(value, payload)?, "96")
        } else if self.is_unknown_payload(value, line) {
            return self.unknown_payload(value);
        } else if let Some(host) = value.inside("address") {
            let (source, op) = self.typed(host, Kind::Host, Style::SdpAddress)?;
            (quote!(Address(#source)), Write::Ops(vec![op]), "IP4 host.example")
        } else {
            let is_free_text =
                is_last && !["m=", "a=fmtp:", "a=rtpmap:"].iter().any(|start| line.example.starts_with(start));
            let mut lowerer = self.piece(Form::Content, if is_free_text { Within::SdpText } else { Within::SdpWord });
            let is_port = self.field == Field::MediaLine && line.example.matches(' ').count() == 1;
            lowerer.range.1 = if is_port { u16::MAX.into() } else { u32::MAX };
            let Meaning { mut expect, write } = lowerer.value(value)?;
            let is_number = is_port || self.is_number(value);
            if is_number && hole.cell.capture.is_some() {
                expect = quote!(__p::Expect::All(&[#expect, __p::Expect::Range(0, u32::MAX)]));
            }
            let kind = if is_number { CaptureType::Number } else { CaptureType::Text };
            let capture = option_tokens(hole.cell.capture.as_ref().map(|name| self.capture(name, kind)).transpose()?);
            (quote!(Hole(__p::Hole { expect: #expect, capture: #capture })), write, "1")
        };
        line.example += example;
        line.push(quote!(__p::LineToken::#token));
        match (&mut line.write, write) {
            (Write::Ops(ops), Write::Ops(more)) => ops.push_all(more),
            (Write::Nothing, _) | (_, Write::Nothing) => line.write = Write::Nothing,
            _ => line.write = Write::Unknown,
        }
        Ok(())
    }

    /// Whether a name stands where a payload type does, and is no input or value form either.
    fn is_unknown_payload(&self, value: &Value, line: &Line) -> bool {
        ["a=rtpmap:", "a=fmtp:"].contains(&line.example.as_str())
            && matches!(&value.kind, ValueKind::Word(word, None) if !FORMS.contains(&word.as_str()))
            && self.source_type(value).is_none()
    }

    fn unknown_payload<T>(&self, name: &Value) -> Checked<T> {
        if self.model.has_lost_rows {
            return Err(Reported);
        }
        let known = self.model.rows.iter().filter(|row| row.node == self.node()).filter_map(|row| {
            if let Field::Payload(known) = &row.field()?.field { Some(known.as_str()) } else { None }
        });
        let advice = did_you_mean(&name.text, &known.listed())
            .unwrap_or_else(|| format!("; add the row `payload({})` to its media section", name.text));
        self.errors.fail(name.spot, format!("there is no payload type `{}`{advice}", name.text))
    }

    /// Writes whichever of the payload type's rows counts.
    fn payload(&self, name: &Value, rows: Vec<usize>) -> Checked<Write> {
        let offered: Vec<usize> = rows.iter().copied().filter(|&row| !self.model.rows[row].is_negative()).listed();
        let is_offered = !offered.is_empty();
        let rows = if is_offered { offered } else { rows };
        let earlier = std::mem::replace(&mut self.traits.borrow_mut().payload, rows.clone());
        if self.field == Field::MediaLine {
            return self.errors.fail(name.spot, "each `.payload(…)` row adds itself to the m= line; leave it out here");
        } else if !earlier.is_empty() && earlier != rows {
            return self.errors.fail(name.spot, "a line can be about one payload type only");
        } else if !is_offered {
            return Ok(Write::Nothing);
        }
        let quiet = (crate::errors::Errors::default(), super::Shared::default());
        let choice = |row: usize| {
            let ops = super::lower_row(self.model, row, &quiet.1, &quiet.0)?.ops()?.to_vec();
            Some(Op::When(vec![row], ops))
        };
        Ok(rows.into_iter().map(choice).collect::<Option<_>>().map_or(Write::Unknown, Write::Ops))
    }

    fn is_number(&self, value: &Value) -> bool {
        let mut found = false;
        value.visit(&mut |inner| {
            found |= matches!(inner.kind, ValueKind::Number(_))
                || range_of(inner).is_some()
                || matches!(self.source_type(inner), Some(Type::Input(Kind::U16 | Kind::U32)));
        });
        found
    }
}

impl Line {
    fn push(&mut self, token: TokenStream) {
        self.stretches.last_mut().into_iter().for_each(|stretch| stretch.push(token.clone()));
    }

    /// Adds text. The formats of an `m=` line and the parameters of an `fmtp` line each start an item.
    fn literal(&mut self, written: &str, matched: &str) {
        let mut run = String::new();
        for c in matched.chars() {
            let spaces = self.example.matches(' ').count();
            let starts_item = match c {
                ' ' if self.example.starts_with("m=") => spaces >= 2,
                ' ' => self.example.starts_with("a=fmtp:") && (spaces == 0 || self.example.ends_with(';')),
                ';' => self.example.starts_with("a=fmtp:"),
                _ => false,
            };
            self.example.push(c);
            if starts_item {
                self.end_run(&mut run);
                self.stretches.push(Vec::new());
            } else {
                run.push(c);
            }
        }
        self.end_run(&mut run);
        if let Write::Ops(ops) = &mut self.write {
            ops.push(text(written));
        }
    }

    fn end_run(&mut self, run: &mut String) {
        if !run.is_empty() {
            self.push(quote!(__p::LineToken::Text(#run)));
            run.clear();
        }
    }
}
