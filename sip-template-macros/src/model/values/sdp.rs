//! The lines of a session description.

use sip_template_syntax::form::Form;
use sip_template_syntax::sdp;
use sip_template_syntax::table::{self, Escape, Expect, Kind, LinePattern, LineToken};

use super::conjunction::range_of;
use super::source::Type;
use super::{CaptureType, Meaning, Resolver, Step, ValueContext, Values, Write, text};
use crate::errors::{Checked, Reported, SpanRange, did_you_mean};
use crate::keep::{keep_all, keep_str};
use crate::model::{Field, Model, NodeId, NodeKind, Row};
use crate::parse::{Hole, Segment, Value, ValueForm, ValueKind, segments};

/// The numbers that RTP has for payload types.
pub(super) const PAYLOAD_TYPES: (u32, u32) = (0, 127);

/// A line so far: what matches it, what writes it, and an example of it.
struct Line {
    /// The head, then each item.
    stretches: Vec<Vec<LineToken>>,
    write: Write,
    example: String,
}

impl Resolver<'_, '_> {
    pub(super) fn sdp_line(&self, written: &str, span: SpanRange) -> Checked<Meaning> {
        self.check_place(written, span)?;
        let segments = segments(written, span, self.errors)?;
        let mut line = Line { stretches: vec![Vec::new()], write: Write::Steps(Vec::new()), example: String::new() };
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
                        hole.cell.value.span,
                        "two holes need text between them, or nothing tells where one ends",
                    );
                }
                Segment::Hole(hole) => self.sdp_hole(hole, index + 1 == segments.len(), &mut line)?,
            }
        }
        let example = if self.field == Field::MediaLine { line.example + " 0" } else { line.example };
        if let Err(flaw) = Form::SdpLine.check(example.as_bytes()) {
            return self.errors.fail(span, format!("`{}` is no SDP line: {}", written.escape_debug(), flaw.kind));
        }
        self.properties.borrow_mut().has_formats = line.stretches.iter().skip(1).any(|item| !item.is_empty());
        let mut stretches = line.stretches.into_iter().filter(|it| !it.is_empty()).map(keep_all);
        let (head, payload) =
            (stretches.next().unwrap_or_default(), self.properties.borrow().payload.first().map(|&row| row as u16));
        let pattern = LinePattern { text: keep_str(written), head, items: keep_all(stretches), payload };
        Ok(Meaning { expect: Expect::Line(pattern), write: line.write })
    }

    fn check_place(&self, written: &str, span: SpanRange) -> Checked<()> {
        let node = &self.model.nodes[self.node()];
        let start = format!("m={} ", node.name);
        match (written.as_bytes(), &self.field) {
            (_, Field::MediaLine) if !written.starts_with(&start) => {
                self.errors.fail(span, format!("the line of `.media({})` starts with \"{start}\"", node.name))
            }
            ([b'm', b'=', ..], Field::Line) => self.errors.fail(span, "an m= line is the value of a `.media(…)` row"),
            ([letter, b'=', ..], _)
                if node.kind == NodeKind::Media && !b"micbka".contains(letter) && sdp::LINE_ORDER.contains(letter) =>
            {
                self.errors.fail(span, "this line belongs under `.session`")
            }
            ([_, b'=', ..], _) => Ok(()),
            _ => self.errors.fail(span, "an SDP line starts with a letter and =, as in \"a=ptime:20\""),
        }
    }

    fn sdp_hole(&self, hole: &Hole, is_last: bool, line: &mut Line) -> Checked<()> {
        let value = &hole.cell.value;
        let payload = self.model.field_rows(self.node(), &Field::Payload(keep_str(&value.text)));
        let is_absence = value
            .contains(|inner| matches!(inner.kind, ValueKind::Form(ValueForm::Optional | ValueForm::NotPresent, _)));
        let (token, write, example) = if hole.is_optional || is_absence {
            return self
                .errors
                .fail(value.span, "no piece of an SDP line is optional; write `optional(\"…\")` around the line");
        } else if !payload.is_empty() {
            (LineToken::Payload, self.payload(value, payload)?, "96")
        } else if self.is_unknown_payload(value, line) {
            return self.unknown_payload(value);
        } else if let Some(host) = value.inside(ValueForm::Address) {
            let (source, step) = self.typed(host, Kind::Host, Escape::SdpAddress)?;
            (LineToken::Address(source), Write::Steps(vec![step]), "IP4 host.example")
        } else {
            let is_free_text =
                is_last && !["m=", "a=fmtp:", "a=rtpmap:"].iter().any(|start| line.example.starts_with(start));
            let mut resolver =
                self.piece(Form::Content, if is_free_text { ValueContext::SdpText } else { ValueContext::SdpWord });
            let is_port = self.field == Field::MediaLine && line.example.matches(' ').count() == 1;
            resolver.range.1 = if is_port { u16::MAX.into() } else { u32::MAX };
            let Meaning { mut expect, write } = resolver.value(value)?;
            let is_number = is_port || self.is_number(value);
            if is_number && hole.cell.capture.is_some() {
                expect = Expect::All(keep_all([expect, Expect::Range(0, u32::MAX)]));
            }
            let kind = if is_number { CaptureType::Number } else { CaptureType::Text };
            let capture = hole.cell.capture.as_ref().map(|name| self.capture(name, kind)).transpose()?;
            (LineToken::Hole(table::Hole { expect, capture }), write, "1")
        };
        line.example += example;
        line.push(token);
        match (&mut line.write, write) {
            (Write::Steps(steps), Write::Steps(more)) => steps.extend(more),
            (Write::Nothing, _) | (_, Write::Nothing) => line.write = Write::Nothing,
            _ => line.write = Write::Unknown,
        }
        Ok(())
    }

    /// Whether a name stands where a payload type does, and is no input or value form either.
    fn is_unknown_payload(&self, value: &Value, line: &Line) -> bool {
        ["a=rtpmap:", "a=fmtp:"].contains(&line.example.as_str())
            && matches!(value.kind, ValueKind::Name(_))
            && self.source_type(value).is_none()
    }

    fn unknown_payload<T>(&self, name: &Value) -> Checked<T> {
        if self.model.has_lost_rows {
            return Err(Reported);
        }
        let known = self
            .model
            .rows
            .iter()
            .filter(|row| row.node == self.node())
            .filter_map(|row| if let Field::Payload(known) = &row.field()?.field { Some(*known) } else { None });
        let advice = did_you_mean(&name.text, &known.collect::<Vec<_>>())
            .unwrap_or_else(|| format!("; add the row `payload({})` to its media section", name.text));
        self.errors.fail(name.span, format!("there is no payload type `{}`{advice}", name.text))
    }

    /// Writes whichever of the payload type's rows counts.
    fn payload(&self, name: &Value, rows: Vec<usize>) -> Checked<Write> {
        let offered: Vec<usize> = rows.iter().copied().filter(|&row| !self.model.rows[row].is_negative()).collect();
        let is_offered = !offered.is_empty();
        let rows = if is_offered { offered } else { rows };
        let earlier = std::mem::replace(&mut self.properties.borrow_mut().payload, rows.clone());
        if self.field == Field::MediaLine {
            return self.errors.fail(name.span, "each `.payload(…)` row adds itself to the m= line; leave it out here");
        } else if !earlier.is_empty() && earlier != rows {
            return self.errors.fail(name.span, "a line can be about one payload type only");
        } else if !is_offered {
            return Ok(Write::Nothing);
        }
        let quiet = (crate::errors::Errors::default(), super::Usage::default());
        let choice = |row: usize| {
            let steps = super::resolve_row(self.model, row, &quiet.1, &quiet.0)?.steps()?.to_vec();
            Some(Step::When(vec![row], steps))
        };
        Ok(rows.into_iter().map(choice).collect::<Option<_>>().map_or(Write::Unknown, Write::Steps))
    }

    fn is_number(&self, value: &Value) -> bool {
        value.contains(|inner| {
            matches!(inner.kind, ValueKind::Number(_))
                || range_of(inner).is_some()
                || matches!(self.source_type(inner), Some(Type::Input(Kind::U16 | Kind::U32)))
        })
    }
}

impl Line {
    fn push(&mut self, token: LineToken) {
        self.stretches.last_mut().into_iter().for_each(|stretch| stretch.push(token));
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
        if let Write::Steps(steps) = &mut self.write {
            steps.push(text(written));
        }
    }

    fn end_run(&mut self, run: &mut String) {
        if !run.is_empty() {
            self.push(LineToken::Text(keep_str(run.as_str())));
            run.clear();
        }
    }
}

/// The letter that an SDP row's line starts with.
pub fn line_letter(row: &Row<'_>) -> Option<u8> {
    let value = row.value()?;
    value.unwrapped(&[ValueForm::Optional]).literal()?.bytes().next()
}

/// The session, then the media sections.
pub fn sdp_sections<'m>(model: &'m Model<'_>, part: NodeId) -> impl Iterator<Item = NodeId> + 'm {
    let of_kind = move |kind: NodeKind| model.children(Some(part)).filter(move |&node| model.nodes[node].kind == kind);
    of_kind(NodeKind::Session).chain(of_kind(NodeKind::Media))
}

/// Whether the SDP rows of a part say enough to write a description.
pub fn has_whole_sdp(model: &Model<'_>, values: &Values, part: NodeId) -> bool {
    let sections: Vec<NodeId> = sdp_sections(model, part).collect();
    let demands =
        model.rows_where(&|row| sections.contains(&row.node) && row.field().is_some() && !row.allows_absence());
    let has_line = |wanted: &u8| demands.iter().any(|&row| line_letter(&model.rows[row]) == Some(*wanted));
    let has_media_line = |&node: &NodeId| {
        model.nodes[node].kind == NodeKind::Session
            || model.presence_rows(node).iter().all(|&row| model.rows[row].allows_absence())
            || demands.iter().any(|&row| model.rows[row].node == node && model.rows[row].has(&Field::MediaLine))
    };
    b"vost".iter().all(has_line)
        && sections.iter().all(has_media_line)
        && demands.iter().all(|&row| values.steps(row).is_some())
}
