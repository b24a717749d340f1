//! An XML document against a template, in one pass over the document.
//!
//! Each open element of the document keeps, as bits, the template's elements that it may still be. When it closes,
//! those whose text and children held are passed up to its parent.

use arrayvec::ArrayVec;
use sip_template_syntax::form::Form;
use sip_template_syntax::limits;
use sip_template_syntax::xml::{Event, MAX_DEPTH, Name, Reader, XmlError, XmlText};

use super::context::FieldContext;
use super::{Checker, Detail, Reporter};
use crate::build::Output;
use crate::case::describe::{Described, ElementName};
use crate::input::Value;
use crate::{Sink, Verdict};
use sip_template_syntax::table::{Expect, Hole, XmlElement, XmlPattern, set_bits};

/// An open element of the document. Each `u64` is a set of the template's elements.
#[derive(Clone, Copy, Default)]
struct Frame {
    named: u64,
    candidates: u64,
    /// What its children may be.
    wanted: u64,
    matched: u64,
    missed: u64,
    seen: u64,
    repeated: u64,
    /// Where its start tag lies.
    tag: (u32, u32),
    children: u32,
    has_text: bool,
}

/// Why an element of the document was not one of the template.
#[derive(Clone, Copy)]
enum Miss {
    Attribute(u8),
    NoAttribute(u8),
    Text,
    StrayText,
    StrayChild,
    /// Something else stands where this child should.
    OtherChild(u8),
    Child(u8),
    Repeated(u8),
}

struct Matcher<'x, 'c, 'm> {
    checker: &'x Checker<'c, 'm>,
    pattern: &'static XmlPattern,
    document: &'m [u8],
    reporter: Reporter<'x>,
    /// The elements that may lie at any depth below their parent.
    anywhere: u64,
    /// For each element of the template, its first miss and where in the document that is.
    misses: ArrayVec<Option<(Miss, (u32, u32))>, { limits::XML_TEMPLATE_ELEMENTS }>,
    captured: ArrayVec<Option<&'m [u8]>, { limits::CAPTURES }>,
    verdict: Verdict,
}

impl<'m> Checker<'_, 'm> {
    pub(super) fn xml(&self, pattern: &'static XmlPattern, document: &'m [u8], reporter: Reporter<'_>) -> Verdict {
        let anywhere = pattern.elements.iter().enumerate().fold(0, |bits, (n, it)| bits | u64::from(it.anywhere) << n);
        let mut matcher = Matcher {
            checker: self,
            pattern,
            document,
            reporter,
            anywhere,
            misses: ArrayVec::new(),
            captured: ArrayVec::new(),
            verdict: Verdict::Pass,
        };
        pattern.elements.iter().for_each(|_| matcher.misses.push(None));
        self.exchange.table.captures.iter().for_each(|_| matcher.captured.push(None));
        match matcher.read() {
            Ok(true) => {
                let captured = matcher.captured.iter().zip(0..).filter(|(found, _)| found.is_some());
                captured.for_each(|(found, slot)| self.capture(Some(slot), *found));
                matcher.verdict
            }
            Ok(false) => matcher.explain(0),
            Err(error) => {
                let rest = document.get(error.offset()..).unwrap_or_default();
                reporter.fail(&rest[..rest.len().min(1)], Detail::Wrong(format_args!("ill-formed XML: {error}")))
            }
        }
    }

    /// A hole's value against text that may hold references.
    fn xml_hole(&self, hole: &'static Hole, text: XmlText<'m>, is_content: bool, reporter: Reporter<'_>) -> Verdict {
        let raw = if is_content { text.trim() } else { text }.raw().as_bytes();
        let is_plain = || !raw.iter().any(|byte| b"&<\t\r\n".contains(byte));
        let expect = if let Expect::Optional(inner) = &hole.expect { inner } else { &hole.expect };
        let judge = |text: &[u8]| match expect {
            // An input at either end may bring white space of its own.
            Expect::Pattern(pieces) if is_content => {
                let same = |wanted: &[u8]| wanted.trim_ascii() == text;
                self.against_pattern(pieces, text, Form::Content, reporter, same, || reporter.fail(text, Detail::Row))
            }
            _ => self.value(&hole.expect, Some(text), &FieldContext::bare(Form::Content, text), reporter),
        };
        if let Expect::Is(source) = expect
            && let Ok(Value::Bytes(wanted)) = self.resolve(source)
        {
            return reporter.require(same_decoded(text, wanted, is_content), raw);
        } else if matches!(expect, Expect::Any) || is_plain() {
            return judge(raw);
        }
        let mut buffer = [0; limits::PATTERN_BYTES];
        let mut decoded = Output::new(&mut buffer);
        text.chars().for_each(|c| decoded.put(c.encode_utf8(&mut [0; 4]).as_bytes()));
        let length = decoded.length();
        match buffer.get(..length) {
            Some(decoded) => judge(if is_content { decoded.trim_ascii() } else { decoded }),
            None if matches!(hole.expect, Expect::NonEmpty) => reporter.require(!text.is_blank(), raw),
            None => self.refuse_input("of a text", "the XML text decodes to more than 2048 bytes, which is the limit"),
        }
    }
}

/// White space around an element's text makes no difference, on either side.
fn same_decoded(found: XmlText<'_>, wanted: &[u8], is_content: bool) -> bool {
    let Ok(wanted) = core::str::from_utf8(wanted) else { return false };
    let is_padding = |c: char| is_content && matches!(c, ' ' | '\t' | '\r' | '\n');
    let mut found = found.chars().skip_while(|&c| is_padding(c));
    wanted.trim_matches(is_padding).chars().all(|c| found.next() == Some(c)) && found.all(is_padding)
}

impl<'m> Matcher<'_, '_, 'm> {
    /// Whether the root matched.
    fn read(&mut self) -> Result<bool, XmlError> {
        // Borrowed where it lies, since it is too large to move.
        let mut begun = Reader::new(self.document);
        let reader = begun.as_mut().map_err(|error| *error)?;
        let mut frames = ArrayVec::<Frame, { MAX_DEPTH + 1 }>::new();
        frames.push(Frame { wanted: 1, ..Frame::default() });
        while let Some(event) = reader.read()? {
            match (event, &mut frames[..]) {
                (Event::Start { name, tag }, [.., parent]) => {
                    let frame = self.open(parent, &name, tag, reader);
                    frames.push(frame);
                }
                (Event::Text(text), [.., frame]) if self.pattern.is_exact => frame.has_text |= !text.is_blank(),
                (Event::End { content }, [.., parent, frame]) => {
                    self.close(frame, parent, content);
                    frames.pop();
                }
                _ => {}
            }
        }
        Ok(frames[0].matched & 1 == 1)
    }

    fn span(&self, text: &str) -> (u32, u32) {
        let start = sip_template_syntax::error::offset_in(self.document, text.as_bytes()).unwrap_or(0);
        (start as u32, (start + text.len()) as u32)
    }

    fn miss(&mut self, element: usize, miss: Miss, at: (u32, u32)) -> bool {
        self.misses[element].get_or_insert((miss, at));
        false
    }

    fn open(&mut self, parent: &mut Frame, name: &Name<'_>, tag: &str, reader: &Reader<'m>) -> Frame {
        let elements = self.pattern.elements;
        let mut frame = Frame { wanted: parent.wanted & self.anywhere, tag: self.span(tag), ..Frame::default() };
        let mut eligible = parent.wanted;
        if self.pattern.is_exact {
            eligible = set_bits(eligible).nth(parent.children as usize).map_or(0, |number| 1 << number);
        }
        parent.children += 1;
        for number in set_bits(eligible).filter(|&it| name.is(elements[it].namespace, elements[it].local)) {
            frame.named |= 1 << number;
            if self.attributes(number, reader, frame.tag) {
                frame.candidates |= 1 << number;
                frame.wanted |= elements[number].children;
            }
        }
        if frame.named == 0 && reader.depth() == 1 {
            self.miss(0, Miss::OtherChild(0), frame.tag);
        } else if frame.named == 0 && self.pattern.is_exact {
            for owner in set_bits(parent.candidates).filter(|&it| !elements[it].is_open) {
                let miss = set_bits(eligible).next().map_or(Miss::StrayChild, |child| Miss::OtherChild(child as u8));
                self.miss(owner, miss, frame.tag);
                parent.candidates &= !(1 << owner);
            }
        }
        frame
    }

    #[inline]
    fn attributes(&mut self, number: usize, reader: &Reader<'m>, tag: (u32, u32)) -> bool {
        self.pattern.elements[number].attributes.iter().zip(0..).all(|(wanted, index)| {
            match reader.attributes().find(|found| found.name.is(wanted.namespace, wanted.local)) {
                Some(found) => {
                    self.hole(&wanted.value, found.value, false)
                        || self.miss(number, Miss::Attribute(index), self.span(found.value.raw()))
                }
                None => {
                    matches!(wanted.value.expect, Expect::Optional(_) | Expect::Absent)
                        || self.miss(number, Miss::NoAttribute(index), tag)
                }
            }
        })
    }

    fn hole(&mut self, hole: &'static Hole, text: XmlText<'m>, is_content: bool) -> bool {
        let verdict = self.checker.xml_hole(hole, text, is_content, self.reporter.without_failures());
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
            Some(hole @ Hole { expect: Expect::NonEmpty, .. }) if element.is_open && frame.children > 0 => {
                self.keep(hole, content);
                true
            }
            Some(hole) => {
                self.hole(hole, content, true) || self.miss(number, Miss::Text, self.span(content.trim().raw()))
            }
            None => !frame.has_text || self.miss(number, Miss::StrayText, self.span(content.trim().raw())),
        };
        text_holds
            && set_bits(element.children).all(|child| {
                let has = |set: u64| set >> child & 1 == 1;
                if !has(frame.matched) || elements[child].every && has(frame.missed) {
                    self.miss(number, Miss::Child(child as u8), frame.tag)
                } else {
                    !(elements[child].once && has(frame.repeated))
                        || self.miss(number, Miss::Repeated(child as u8), frame.tag)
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

    /// Tells the innermost reason why the element `number` had no match.
    #[cold]
    fn explain(&self, number: usize) -> Verdict {
        let Some((miss, (start, end))) = self.misses[number] else {
            return self.reporter.fail(self.document, Detail::Row);
        };
        let (at, elements) = (&self.document[start as usize..end as usize], self.pattern.elements);
        let (element, exchange) = (&elements[number], self.checker.exchange);
        let (local, child) = (element.local, |child: u8| ElementName(&elements[usize::from(child)]));
        let expected = |what: core::fmt::Arguments<'_>| self.reporter.fail(at, Detail::Expected(what));
        match miss {
            Miss::Child(child) if self.misses[usize::from(child)].is_some() => self.explain(child.into()),
            Miss::Child(number) => {
                self.reporter.fail(at, Detail::Lacking(format_args!("{} within <{local}>", child(number))))
            }
            Miss::OtherChild(number) => expected(format_args!("{}", child(number))),
            Miss::Repeated(number) => expected(format_args!("just one {} within <{local}>", child(number))),
            Miss::StrayChild => expected(format_args!("no further element within <{local}>")),
            Miss::StrayText => expected(format_args!("no text within <{local}>")),
            Miss::Text => {
                let expect = element.text.as_ref().map_or(&Expect::Any, |hole| &hole.expect);
                expected(format_args!("within <{local}>: {}", Described(exchange, expect)))
            }
            Miss::Attribute(index) | Miss::NoAttribute(index) => {
                let attribute = &element.attributes[usize::from(index)];
                let value = Described(exchange, &attribute.value.expect);
                expected(format_args!("attribute {} of <{local}>: {value}", attribute.local))
            }
        }
    }
}
