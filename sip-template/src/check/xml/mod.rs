//! An XML document against a template, in one pass over the document.
//!
//! Each open element of the document keeps, as bits, the template's elements that it may still be. When it closes,
//! those whose text and children held are passed up to its parent.

mod each;
mod explain;
mod hole;

use arrayvec::ArrayVec;
use sip_template_syntax::limits;
use sip_template_syntax::table::{Expect, Hole, XmlElement, XmlPattern, set_bits};
use sip_template_syntax::xml::{Event, MAX_DEPTH, Name, Reader, XmlError, XmlText};

use self::each::Repetition;
use self::explain::{Mismatch, unreadable};
use super::{Checker, Reporter};
use crate::Verdict;

/// The start and the end of a piece of the document.
type Span = (u32, u32);

/// The values so far of the attributes that `_unique` names, each with its element of the template.
type UniqueValues = ArrayVec<(u8, Span), { limits::XML_UNIQUE_VALUES }>;

/// An open element of the document. Each `u64` is a set of the template's elements.
#[derive(Clone, Copy, Default)]
struct Frame {
    /// Those that have its name.
    named: u64,
    /// Those whose attributes it has too.
    candidates: u64,
    /// What its further children may be.
    wanted: u64,
    /// What its children have turned out to be.
    matched: u64,
    /// What a child was named as, and did not match.
    missed: u64,
    /// What its children were named as.
    seen: u64,
    /// What two of its children were named as.
    repeated: u64,
    /// Where its start tag lies.
    tag: Span,
    has_children: bool,
    has_text: bool,
}

struct Matcher<'x, 'c, 'm> {
    checker: &'x Checker<'c, 'm>,
    pattern: &'static XmlPattern,
    document: &'m [u8],
    reporter: Reporter<'x>,
    /// The elements that may lie at any depth below their parent.
    anywhere: u64,
    /// For each element of the template, its first mismatch and where in the document that is.
    mismatches: ArrayVec<Option<(Mismatch, Span)>, { limits::XML_TEMPLATE_ELEMENTS }>,
    captured: ArrayVec<Option<&'m [u8]>, { limits::CAPTURES }>,
    /// The state of each element with `_each`.
    repetitions: ArrayVec<Repetition<'c>, { limits::XML_TEMPLATE_LISTS }>,
    /// `None` if the template has no `_unique`.
    unique_values: Option<&'x mut UniqueValues>,
    /// The worst verdict of what has matched. Only a value that is not unique makes it a failure.
    verdict: Verdict,
}

impl<'m> Checker<'_, 'm> {
    pub(super) fn xml(&self, pattern: &'static XmlPattern, document: &'m [u8], reporter: Reporter<'_>) -> Verdict {
        if pattern.elements.iter().any(|element| element.unique.is_some()) {
            self.xml_with_unique_values(pattern, document, reporter)
        } else {
            self.match_xml(pattern, document, reporter, None)
        }
    }

    #[inline(never)] // The values take kilobytes of stack, which other templates should not pay.
    fn xml_with_unique_values(
        &self,
        pattern: &'static XmlPattern,
        document: &'m [u8],
        reporter: Reporter<'_>,
    ) -> Verdict {
        self.match_xml(pattern, document, reporter, Some(&mut UniqueValues::new()))
    }

    fn match_xml(
        &self,
        pattern: &'static XmlPattern,
        document: &'m [u8],
        reporter: Reporter<'_>,
        unique_values: Option<&mut UniqueValues>,
    ) -> Verdict {
        let anywhere = pattern.elements.iter().enumerate().fold(0, |bits, (n, it)| bits | u64::from(it.anywhere) << n);
        let mut matcher = Matcher {
            checker: self,
            pattern,
            document,
            reporter,
            anywhere,
            mismatches: ArrayVec::new(),
            captured: ArrayVec::new(),
            repetitions: ArrayVec::new(),
            unique_values,
            verdict: Verdict::Pass,
        };
        pattern.elements.iter().for_each(|_| matcher.mismatches.push(None));
        self.exchange.table.captures.iter().for_each(|_| matcher.captured.push(None));
        if let Err(verdict) = matcher.prepare_repetitions() {
            return verdict;
        }
        match matcher.read() {
            Ok(true) => {
                let captured = matcher.captured.iter().zip(0..).filter(|(found, _)| found.is_some());
                captured.for_each(|(found, slot)| self.capture(Some(slot), *found));
                matcher.verdict
            }
            Ok(false) => matcher.explain(0),
            Err(error) => unreadable(document, error, reporter),
        }
    }
}

impl<'m> Matcher<'_, '_, 'm> {
    /// Whether the root matched.
    fn read(&mut self) -> Result<bool, XmlError> {
        // The reader is borrowed where it lies, since it is too large to move.
        let mut begun = Reader::new(self.document);
        let reader = begun.as_mut().map_err(|error| *error)?;
        let mut frames = ArrayVec::<Frame, { MAX_DEPTH + 1 }>::new();
        frames.push(Frame { wanted: 1, ..Frame::default() });
        while let Some(event) = reader.read().as_ref().map_err(|error| *error)? {
            match (event, &mut frames[..]) {
                (Event::Start { name, tag }, [.., parent]) => {
                    let frame = self.open(parent, name, tag, reader);
                    frames.push(frame);
                }
                (Event::Text(text), [.., frame]) if self.pattern.is_exact => frame.has_text |= !text.is_blank(),
                (Event::End { content }, [.., parent, frame]) => {
                    self.close(frame, parent, *content);
                    frames.pop();
                }
                _ => {}
            }
        }
        Ok(frames[0].matched & 1 == 1)
    }

    fn span(&self, text: &str) -> Span {
        let start = sip_template_syntax::error::offset_in(self.document, text.as_bytes()).unwrap_or(0);
        (start as u32, (start + text.len()) as u32)
    }

    /// Notes why an element of the document is not this one of the template, and returns false.
    fn mismatch(&mut self, element: usize, mismatch: Mismatch, at: Span) -> bool {
        self.mismatches[element].get_or_insert((mismatch, at));
        false
    }

    fn open(&mut self, parent: &mut Frame, name: &Name<'_>, tag: &str, reader: &Reader<'m>) -> Frame {
        let elements = self.pattern.elements;
        let mut frame = Frame { wanted: parent.wanted & self.anywhere, tag: self.span(tag), ..Frame::default() };
        let has_name = |number: usize| name.is(elements[number].namespace, elements[number].local);
        let eligible = if self.pattern.is_exact { self.next_in_order(parent, has_name) } else { parent.wanted };
        parent.has_children = true;
        for number in set_bits(eligible).filter(|&number| has_name(number)) {
            let element = &elements[number];
            if let Some(attribute) = element.unique {
                self.check_unique(number, attribute, reader);
            }
            let has_item = match element.each {
                None => true,
                Some(each) => match self.take_item(number, each, reader, frame.tag) {
                    Some(has_item) => has_item,
                    None => continue,
                },
            };
            frame.named |= 1 << number;
            if has_item && self.attributes(number, reader, frame.tag) {
                frame.candidates |= 1 << number;
                frame.wanted |= element.children;
            }
        }
        if frame.named == 0 && reader.depth() == 1 {
            self.mismatch(0, Mismatch::OtherChild(0), frame.tag);
        } else if frame.named == 0 && self.pattern.is_exact {
            for owner in set_bits(parent.candidates).filter(|&it| !elements[it].is_open) {
                let due = set_bits(eligible).next().map(|child| Mismatch::OtherChild(child as u8));
                self.mismatch(owner, due.unwrap_or(Mismatch::StrayChild), frame.tag);
                parent.candidates &= !(1 << owner);
            }
        }
        frame
    }

    /// The one element that the parent's next child must be. One with `_each` stays due while its name comes.
    fn next_in_order(&self, parent: &mut Frame, has_name: impl Fn(usize) -> bool) -> u64 {
        for number in set_bits(parent.wanted) {
            let is_repeated = self.pattern.elements[number].each.is_some();
            if is_repeated && has_name(number) {
                return 1 << number;
            }
            parent.wanted &= !(1 << number);
            if !is_repeated {
                return 1 << number;
            }
        }
        0
    }

    #[inline]
    fn attributes(&mut self, number: usize, reader: &Reader<'m>, tag: Span) -> bool {
        self.pattern.elements[number].attributes.iter().zip(0..).all(|(wanted, index)| {
            match reader.attributes().find(|found| found.name.is(wanted.namespace, wanted.local)) {
                Some(found) => {
                    self.hole(&wanted.value, found.value, false)
                        || self.mismatch(number, Mismatch::Attribute(index), self.span(found.value.raw()))
                }
                None => {
                    matches!(wanted.value.expect, Expect::Optional(_) | Expect::Absent)
                        || self.mismatch(number, Mismatch::NoAttribute(index), tag)
                }
            }
        })
    }

    fn hole(&mut self, hole: &'static Hole, text: XmlText<'m>, is_content: bool) -> bool {
        let reporter = self.reporter.without_failures();
        let verdict = self.with_items(|checker| checker.xml_hole(hole, text, is_content, reporter));
        if verdict != Verdict::Fail {
            self.verdict = self.verdict.max(verdict);
            self.keep(hole, text);
        }
        verdict != Verdict::Fail
    }

    fn keep(&mut self, hole: &Hole, text: XmlText<'m>) {
        if let Some(slot) = hole.capture {
            self.captured[usize::from(slot)].get_or_insert(text.raw().as_bytes());
        }
    }

    fn close(&mut self, frame: &Frame, parent: &mut Frame, content: XmlText<'m>) {
        let matched =
            set_bits(frame.candidates).filter(|&it| self.holds(it, frame, content)).fold(0, |bits, it| bits | 1 << it);
        self.repetitions.iter_mut().for_each(|repetition| repetition.close(frame, self.pattern));
        let missed = frame.named & !matched;
        set_bits(missed).for_each(|number| self.forget_captures(number, frame.tag.0));
        let seen = frame.named | frame.seen & self.anywhere;
        parent.repeated |=
            parent.seen & seen | frame.named & frame.seen & self.anywhere | frame.repeated & self.anywhere;
        parent.seen |= seen;
        parent.matched |= matched | frame.matched & self.anywhere;
        parent.missed |= missed | frame.missed & self.anywhere;
    }

    fn holds(&mut self, number: usize, frame: &Frame, content: XmlText<'m>) -> bool {
        let elements = self.pattern.elements;
        let element = &elements[number];
        let text_holds = match &element.text {
            Some(hole @ Hole { expect: Expect::NonEmpty, .. }) if element.is_open && frame.has_children => {
                self.keep(hole, content);
                true
            }
            Some(hole) => {
                self.hole(hole, content, true) || self.mismatch(number, Mismatch::Text, self.span(content.trim().raw()))
            }
            None => !frame.has_text || self.mismatch(number, Mismatch::StrayText, self.span(content.trim().raw())),
        };
        text_holds
            && set_bits(element.children).all(|child| {
                let has = |set: u64| set >> child & 1 == 1;
                if elements[child].each.is_some() {
                    self.has_all_items(number, child, frame)
                } else if !has(frame.matched) || elements[child].every && has(frame.missed) {
                    self.mismatch(number, Mismatch::Child(child as u8), frame.tag)
                } else {
                    !(elements[child].once && has(frame.repeated))
                        || self.mismatch(number, Mismatch::Repeated(child as u8), frame.tag)
                }
            })
    }

    /// Drops what was captured within an element that turned out not to match.
    fn forget_captures(&mut self, number: usize, start: u32) {
        let element: &XmlElement = &self.pattern.elements[number];
        let holes = element.attributes.iter().map(|attribute| &attribute.value).chain(&element.text);
        for slot in holes.filter_map(|hole| hole.capture) {
            let captured = &mut self.captured[usize::from(slot)];
            captured.take_if(|text| text.as_ptr() >= self.document[start as usize..].as_ptr());
        }
        set_bits(element.children).for_each(|child| self.forget_captures(child, start));
    }
}
