//! White space and folding (RFC 3261 25.1).

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use sip_template_syntax::chars::trim;
use sip_template_syntax::element::Element;
use sip_template_syntax::header::Grammar;
use sip_template_syntax::host;

use super::{Pass, has_known_spellings};
use crate::suite::edit::{Edit, end_of, range_in};
use crate::suite::outline::{HeaderLine, parameters};

/// All the white space at a place where some may stand. It may be empty.
struct Gap<'m> {
    text: &'m [u8],
    is_optional: bool,
}

impl<'m> Pass<'_, 'm> {
    pub(super) fn no_white_space(&mut self) {
        for gap in self.lines().flat_map(gaps).filter(|gap| gap.is_optional) {
            self.maybe([Edit::remove(gap.text)]);
        }
    }

    /// MIME has none, so the parts keep their lines.
    pub(super) fn space_before_colon(&mut self) {
        self.outline.top().lines.iter().for_each(|line| self.maybe([Edit::after(line.name, " ")]));
    }

    pub(super) fn white_space(&mut self) {
        self.fill_gaps(&["  ", "\t", " \t "]);
    }

    pub(super) fn folding(&mut self) {
        self.fill_gaps(&["\r\n ", " \r\n\t", "\r\n   "]);
    }

    fn fill_gaps(&mut self, fillers: &[&str]) {
        for gap in self.lines().flat_map(gaps) {
            let filler = self.chooser.pick(fillers);
            self.maybe([Edit::replace(gap.text, filler)]);
        }
    }
}

fn gaps<'m>(line: &HeaderLine<'m>) -> Vec<Gap<'m>> {
    let text = trim(line.value);
    let mut places = if text.is_empty() { Vec::new() } else { vec![&text[..0]] };
    for value in line.values().iter().filter(|_| has_known_spellings(line.header)) {
        places.extend(places_in(line.header.grammar(), &value.element));
    }
    let mut runs: Vec<_> = places.into_iter().filter_map(|place| run_around(line.value, place)).collect();
    runs.sort_by_key(|run| run.start);
    runs.dedup();
    // Most grammars allow no white space at the end of a line.
    runs.retain(|run| run.end < line.value.len());
    let is_separator = |at: usize| b";,=/:".contains(&line.value[at]);
    let gap = |run: Range<usize>| Gap {
        is_optional: run.start == 0 || is_separator(run.start - 1) || is_separator(run.end),
        text: &line.value[run],
    };
    runs.into_iter().map(gap).collect()
}

/// The white space on both sides of an empty slice of `text`.
fn run_around(text: &[u8], place: &[u8]) -> Option<Range<usize>> {
    let at = range_in(text, place)?.start;
    Some(text[..at].trim_ascii_end().len()..text.len() - text[at..].trim_ascii_start().len())
}

/// The empty slices at which a value may have white space.
fn places_in<'m>(grammar: Grammar, element: &Element<'m>) -> Vec<&'m [u8]> {
    let mut pieces = vec![element.raw, element.display_name, element.sent_by, element.cseq_number, element.method];
    if matches!(grammar, Grammar::Via | Grammar::MediaType) {
        pieces.extend(element.value.split(|byte| *byte == b'/'));
    }
    if let Ok((sent_by, _)) = host::take_sent_by(element.sent_by) {
        pieces.extend([sent_by.host, sent_by.digits]);
    }
    pieces.extend(parameters(element).iter().flat_map(|parameter| [parameter.name, parameter.value]));
    pieces.retain(|piece| !piece.is_empty());
    let before_parameters = Some(&element.parameters[..0]).filter(|_| !element.parameters.is_empty());
    pieces.into_iter().flat_map(|piece| [&piece[..0], end_of(piece)]).chain(before_parameters).collect()
}
