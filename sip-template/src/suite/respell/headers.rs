//! Header names, lists, parameters and numbers (RFC 3261 7.3).

use alloc::vec::Vec;

use sip_template_syntax::chars::{TOKEN, trim};
use sip_template_syntax::header::{Grammar, Header};

use super::{Pass, has_identity, has_known_spellings};
use crate::suite::edit::{Edit, end_of, join, span};
use crate::suite::outline::{HeaderLine, parameters};

/// The parameters whose value is a keyword. Tags and branches are left alone, since peers use them as keys.
const KEYWORD_PARAMETERS: [&str; 8] = ["alg", "ealg", "prot", "mod", "purpose", "handling", "refresher", "charset"];

/// The lists whose order has no meaning.
const UNORDERED: [Header; 8] = {
    use Header::*;
    [Accept, Allow, AllowEvents, ProxyRequire, RecvInfo, Require, Supported, Unsupported]
};

impl<'m> Pass<'_, 'm> {
    pub(super) fn compact_names(&mut self) {
        // MIME has no compact names, so the parts keep theirs.
        for line in self.outline.top().lines.iter().filter(|line| line.header != Header::Extension) {
            if let Some(letter) = (b'a'..=b'z').find(|letter| Header::named(&[*letter]) == line.header) {
                self.maybe([Edit::replace(line.name, [letter])]);
            }
        }
    }

    pub(super) fn header_name_case(&mut self) {
        self.lines().for_each(|line| self.recase(line.name));
    }

    pub(super) fn parameter_name_case(&mut self) {
        for (_, value) in self.values() {
            value.element.each_parameter().for_each(|parameter| self.recase(parameter.name));
        }
    }

    pub(super) fn token_case(&mut self) {
        for (header, value) in self.values() {
            let main = value.element.value;
            match header.grammar() {
                Grammar::Token | Grammar::TokenWithParameters | Grammar::MediaType | Grammar::Credentials => {
                    self.recase(main);
                }
                Grammar::Via => self.recase(main.rsplit(|byte| *byte == b'/').next().unwrap_or(main)),
                _ => {}
            }
            for parameter in value.element.each_parameter().filter(|parameter| TOKEN.spans(parameter.value)) {
                if KEYWORD_PARAMETERS.iter().any(|name| name.as_bytes().eq_ignore_ascii_case(parameter.name)) {
                    self.recase(parameter.value);
                }
            }
        }
    }

    /// The lines of each header that is a comma list, unless one of them is empty or malformed.
    fn lists(&self) -> Vec<Vec<HeaderLine<'m>>> {
        let mut lines = self.outline.top().lines.clone();
        lines.retain(|line| line.header.count().is_list() && has_known_spellings(line.header));
        lines.sort_by_key(|line| line.header as usize);
        let lists = lines.chunk_by(|a, b| a.header == b.header);
        let is_plain = |line: &HeaderLine<'_>| !line.values().is_empty() && trim(line.value) != b"*";
        lists.filter(|lines| lines.iter().all(is_plain)).map(Vec::from).collect()
    }

    pub(super) fn joined_lists(&mut self) {
        for lines in self.lists() {
            let moved = lines[1..].iter().flat_map(|line| {
                [Edit::after(trim(lines[0].value), join!(", ", trim(line.value))), Edit::remove(line.whole)]
            });
            self.maybe(moved);
        }
    }

    pub(super) fn split_lists(&mut self) {
        for line in self.lists().into_iter().flatten() {
            for pair in line.values().windows(2) {
                let comma = span(line.whole, end_of(pair[0].element.raw), &pair[1].element.raw[..0]);
                self.maybe([Edit::replace(comma, join!("\r\n", line.name, ": "))]);
            }
        }
    }

    pub(super) fn list_order(&mut self) {
        for lines in self.lists().into_iter().filter(|lines| UNORDERED.contains(&lines[0].header)) {
            self.reorder(lines.iter().flat_map(HeaderLine::values).map(|value| value.element.raw));
        }
    }

    /// The lines of one header keep their order among themselves, wherever they come to stand.
    pub(super) fn header_order(&mut self) {
        for entity in self.entities() {
            let (mut turns, mut waiting) = (entity.lines.clone(), entity.lines.clone());
            self.chooser.reorder(&mut turns);
            for (place, turn) in entity.lines.iter().zip(turns) {
                let next = waiting.iter().position(|line| line.is(turn.header, turn.name));
                self.edits.extend(next.map(|next| Edit::replace(place.whole, waiting.remove(next).whole)));
            }
        }
    }

    pub(super) fn parameter_order(&mut self) {
        for (_, value) in self.values() {
            self.reorder(parameters(&value.element).iter().map(|parameter| parameter.whole));
        }
    }

    /// Other parameters keep their form: the grammar gives most of them just one.
    pub(super) fn quotes(&mut self) {
        let requoted = |text: &[u8]| match text {
            [b'"', bare @ .., b'"'] => TOKEN.spans(bare).then(|| bare.to_vec()),
            _ => TOKEN.spans(text).then(|| join!("\"", text, "\"")),
        };
        for (header, value) in self.values() {
            let name = value.element.display_name;
            // A name without quotes needs white space after it.
            self.maybe(requoted(name).map(|text| Edit::replace(name, join!(text, " "))));
            for parameter in value.element.each_parameter().filter(|_| header == Header::ContentType) {
                self.maybe(requoted(parameter.value).map(|text| Edit::replace(parameter.value, text)));
            }
        }
    }

    pub(super) fn leading_zeros(&mut self) {
        use Grammar::*;
        for (header, value) in self.values() {
            let is_signed = header == Header::CSeq && has_identity(self.outline);
            if matches!(header.grammar(), Number | Hops | NumberWithParameters | CSeq | RAck) && !is_signed {
                self.maybe([Edit::before(value.element.value, "00")]);
            }
        }
    }
}
