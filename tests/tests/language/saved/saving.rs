//! What editors and logs do to a message.

use sip_template::Message;
use sip_template::saved::Mend;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Ends {
    #[default]
    CrLf,
    Lf,
    Cr,
    /// The start line and every other line after it in LF.
    Mixed,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Encoding {
    #[default]
    Utf8,
    Utf16Le,
    Utf16Be,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Saving {
    pub ends: Ends,
    pub encoding: Encoding,
    pub mark: bool,
    pub before: &'static [&'static str],
    pub after: &'static [&'static str],
    /// Excludes `after`, whose first line would put the end back.
    pub strips: bool,
    pub indent: &'static str,
    pub indents_blank_lines: bool,
}

const ENDS: [Ends; 4] = [Ends::CrLf, Ends::Lf, Ends::Cr, Ends::Mixed];
const ENCODINGS: [Encoding; 3] = [Encoding::Utf8, Encoding::Utf16Le, Encoding::Utf16Be];
const BLANKS: [&[&str]; 4] = [&[], &[""], &["", "", ""], &[" \t ", ""]];
const INDENTS: [&str; 4] = ["", "    ", "\t", " "];

impl Saving {
    /// Each change alone.
    pub fn singles() -> Vec<Self> {
        let none = Self::default();
        let mut all = vec![Self { strips: true, ..none }];
        all.extend(ENDS.map(|ends| Self { ends, ..none }));
        all.extend(BLANKS.map(|before| Self { before, ..none }));
        all.extend(BLANKS.map(|after| Self { after, ..none }));
        for flag in [false, true] {
            all.extend(ENCODINGS.map(|encoding| Self { encoding, mark: flag, ..none }));
            all.extend(INDENTS.map(|indent| Self { indent, indents_blank_lines: flag, ..none }));
        }
        all
    }

    /// Each change alone, and seeded combinations.
    pub fn many() -> Vec<Self> {
        let mut rng = fastrand::Rng::with_seed(3261);
        let combinations = (0..sip_template_tests::rounds(400)).map(|_| {
            let strips = rng.u8(..3) == 0;
            Self {
                ends: rng.choice(ENDS).unwrap(),
                encoding: if rng.bool() { Encoding::Utf8 } else { rng.choice(ENCODINGS).unwrap() },
                mark: rng.bool(),
                before: rng.choice(BLANKS).unwrap(),
                after: if strips { &[] } else { rng.choice(BLANKS).unwrap() },
                strips,
                indent: rng.choice(INDENTS).unwrap(),
                indents_blank_lines: rng.bool(),
            }
        });
        Self::singles().into_iter().chain(combinations).collect()
    }

    pub fn apply(&self, wire: &[u8]) -> Vec<u8> {
        let mut lines: Vec<(Vec<u8>, &[u8])> = Vec::new();
        let mut rest = wire;
        let binaries = binaries(wire);
        while !rest.is_empty() {
            let binary = binaries.iter().find(|binary| binary.as_ptr() == rest.as_ptr()).map_or(0, |it| it.len());
            let end = rest[binary..].iter().position(|&byte| byte == b'\n').map_or(rest.len(), |at| binary + at + 1);
            let (line, after) = rest.split_at(end);
            let own_end = [&b"\r\n"[..], b"\n", b""].into_iter().find(|it| line[binary..].ends_with(it)).unwrap();
            let text = &line[..line.len() - own_end.len()];
            let indent = if text.is_empty() && !self.indents_blank_lines { "" } else { self.indent };
            let end = if own_end == b"\r\n" { self.end(lines.len()) } else { own_end };
            lines.push(([indent.as_bytes(), text].concat(), end));
            rest = after;
        }
        if self.strips {
            let (text, _) = lines.pop().unwrap();
            lines.extend((!text.trim_ascii().is_empty()).then_some((text, &b""[..])));
        }
        let blank = |text: &&str| (text.as_bytes().to_vec(), self.end(0));
        let lines = self.before.iter().map(blank).chain(lines).chain(self.after.iter().map(blank));
        let mut text = if self.mark { "\u{FEFF}".as_bytes().to_vec() } else { Vec::new() };
        text.extend(lines.flat_map(|(text, end)| [&text, end].concat()));
        match self.encoding {
            Encoding::Utf8 => text,
            Encoding::Utf16Le => String::from_utf8_lossy(&text).encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Encoding::Utf16Be => String::from_utf8_lossy(&text).encode_utf16().flat_map(u16::to_be_bytes).collect(),
        }
    }

    fn end(&self, line: usize) -> &'static [u8] {
        match self.ends {
            Ends::Lf => b"\n",
            Ends::Cr => b"\r",
            Ends::Mixed if line.is_multiple_of(2) => b"\n",
            Ends::Mixed | Ends::CrLf => b"\r\n",
        }
    }

    pub fn mends(&self, wire: &[u8]) -> Vec<Mend> {
        let has_body = !super::body(wire).is_empty();
        let all = [
            (Mend::Utf16, self.encoding != Encoding::Utf8),
            (Mend::ByteOrderMark, self.mark),
            (Mend::LeadingBlankLines, !self.before.is_empty()),
            (Mend::Indentation, !self.indent.is_empty()),
            (Mend::LineFeeds, matches!(self.ends, Ends::Lf | Ends::Mixed)),
            (Mend::CarriageReturns, self.ends == Ends::Cr),
            (Mend::LastLineEnd, self.strips && has_body),
            (Mend::EmptyLine, self.strips && !has_body),
            (Mend::TrailingBlankLines, !self.after.is_empty()),
        ];
        all.into_iter().filter_map(|(mend, is_made)| is_made.then_some(mend)).collect()
    }
}

/// The MSDs of a message, whatever its Content-Length says.
pub fn binaries(wire: &[u8]) -> Vec<&[u8]> {
    let body = super::body(wire);
    let right = super::with_length(wire, body.len());
    let Ok(parts) = Message::parse(&right).unwrap().parts() else { return Vec::new() };
    let msds = parts.iter().filter(|part| part.media_type().is_some_and(|it| it.ends_with("eCall.MSD")));
    msds.map(|part| {
        let from_end = right.as_ptr_range().end.addr() - part.content().as_ptr().addr();
        &wire[wire.len() - from_end..][..part.content().len()]
    })
    .collect()
}
