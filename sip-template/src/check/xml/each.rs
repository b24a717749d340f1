//! Elements that stand once for each item of a list, and attributes that must differ among them.

use sip_template_syntax::compare;
use sip_template_syntax::form::Form;
use sip_template_syntax::limits;
use sip_template_syntax::table::{Kind, Source, XmlEach, XmlPattern, set_bits};
use sip_template_syntax::xml::{Event, Reader, XmlText};

use super::explain::Mismatch;
use super::hole::{too_long_to_decode, with_decoded};
use super::{Frame, Matcher, Span};
use crate::Verdict;
use crate::case::list::UriList;
use crate::check::{Checker, Detail};

/// How far an element with `_each` has come through its list.
pub(super) struct Repetition<'c> {
    /// The element's number in the template.
    element: usize,
    input: u8,
    /// The list, unless the input was not given.
    list: Option<UriList<'c>>,
    /// The items that have had their element within the open parent, as bits.
    taken: u64,
    /// The item of the element that is open.
    item: Option<&'c [u8]>,
}

impl Repetition<'_> {
    /// Lets go of the item at the element's end, and starts the list anew at its parent's.
    pub fn close(&mut self, frame: &Frame, pattern: &XmlPattern) {
        if frame.named >> self.element & 1 == 1 {
            self.item = None;
        }
        let mut closed = set_bits(frame.named);
        if closed.any(|number| pattern.elements[number].children >> self.element & 1 == 1) {
            self.taken = 0;
        }
    }
}

impl<'m> Matcher<'_, '_, 'm> {
    /// Looks the lists up. One that passes its limit ends the check with a verdict.
    pub(super) fn prepare_repetitions(&mut self) -> Result<(), Verdict> {
        let exchange = self.checker.exchange;
        for (element, each) in self.pattern.elements.iter().enumerate().filter_map(|(n, it)| Some((n, it.each?))) {
            let list = exchange.uri_list(each.input).map_err(|need| self.verdict = self.reporter.needs(need)).ok();
            if let Some(Err(why)) = list.map(UriList::check_length) {
                return Err(self.checker.refuse_input(exchange.table.inputs[usize::from(each.input)].name, why));
            }
            self.repetitions.push(Repetition { element, input: each.input, list, taken: 0, item: None });
        }
        Ok(())
    }

    /// Hands `check` a checker to which each list whose element is open stands for that element's item.
    pub(super) fn with_items(&self, check: impl Fn(&Checker<'_, 'm>) -> Verdict) -> Verdict {
        let mut items = self.repetitions.iter().filter_map(|it| Some((it.input, it.item?))).peekable();
        if items.peek().is_none() {
            return check(self.checker);
        }
        self.checker.exchange.with_items(items, |exchange| check(&Checker { exchange, ..*self.checker }))
    }

    /// Gives the element that has just opened its item, and says whether it has one. An element that is for some
    /// other URI, where the template allows such elements, gets `None`.
    pub(super) fn take_item(&mut self, number: usize, each: XmlEach, reader: &Reader<'m>, tag: Span) -> Option<bool> {
        let index = self.repetitions.iter().position(|it| it.element == number)?;
        let Repetition { list: Some(list), taken, .. } = self.repetitions[index] else { return Some(true) };
        let key = self.key(each, reader);
        let item = key.and_then(|key| {
            with_decoded(key, each.key_attribute.is_none(), |found| item_named(list, taken, found)).unwrap_or_else(
                || {
                    self.verdict = self.verdict.max(too_long_to_decode(key.raw().as_bytes(), self.reporter));
                    None
                },
            )
        });
        let at = key.map_or(tag, |key| self.span(key.trim().raw()));
        match item {
            Some((position, uri)) if taken >> position & 1 == 0 => {
                self.repetitions[index].taken |= 1 << position;
                self.repetitions[index].item = Some(uri);
                Some(true)
            }
            Some(_) => Some(self.mismatch(number, Mismatch::RepeatedItem(each.input), at)),
            None if self.allows_no_others(number) => Some(self.mismatch(number, Mismatch::UnknownItem(each.input), at)),
            None => None,
        }
    }

    fn allows_no_others(&self, number: usize) -> bool {
        self.pattern.is_exact || self.pattern.elements[number].every
    }

    /// The text that names the item. It is read ahead, since all else in the element may depend on the item.
    #[inline(never)] // The second reader takes kilobytes of stack, which a template without lists should not pay.
    fn key(&self, each: XmlEach, reader: &Reader<'m>) -> Option<XmlText<'m>> {
        let holder = &self.pattern.elements[usize::from(each.key_element)];
        let (mut ahead, own_depth) = (reader.clone(), reader.depth());
        let key_depth = own_depth + usize::from(each.key_depth);
        let mut is_at_holder = each.key_depth == 0;
        while !is_at_holder {
            match ahead.read().ok()?? {
                Event::Start { name, .. } => {
                    is_at_holder = ahead.depth() == key_depth && name.is(holder.namespace, holder.local)
                }
                Event::End { .. } if ahead.depth() < own_depth => return None,
                _ => {}
            }
        }
        if let Some(wanted) = each.key_attribute.map(|index| &holder.attributes[usize::from(index)]) {
            return ahead.attributes().find(|found| found.name.is(wanted.namespace, wanted.local)).map(|it| it.value);
        }
        loop {
            if let Event::End { content } = ahead.read().ok()??
                && ahead.depth() < key_depth
            {
                return Some(content);
            }
        }
    }

    /// Whether the element of `frame`, which is to be `parent`, has had a fitting `child` for each item.
    pub(super) fn has_all_items(&mut self, parent: usize, child: usize, frame: &Frame) -> bool {
        let Some(&Repetition { input, list, taken, .. }) = self.repetitions.iter().find(|it| it.element == child)
        else {
            return false;
        };
        let has = |set: u64| set >> child & 1 == 1;
        let fits = match list {
            Some(_) => !has(frame.missed),
            // Without the list, it is known only that a list of `Uris` is never empty.
            None => {
                !(has(frame.missed) && self.allows_no_others(child))
                    && (has(frame.matched) || self.checker.exchange.kind(&Source::Input(input)) != Kind::Uris)
            }
        };
        let missing = list.and_then(|list| list.distinct_uris().find(|(position, _)| taken >> position & 1 == 0));
        let child = child as u8;
        match missing {
            _ if !fits => self.mismatch(parent, Mismatch::Child(child), frame.tag),
            Some((position, _)) => {
                self.mismatch(parent, Mismatch::MissingItem { child, position: position as u8 }, frame.tag)
            }
            None => true,
        }
    }

    /// A value that stands twice fails the document, whatever else its elements turn out to be.
    pub(super) fn check_unique(&mut self, number: usize, attribute: u8, reader: &Reader<'m>) {
        let element = &self.pattern.elements[number];
        let name = element.attributes[usize::from(attribute)].local;
        let Some(value) = reader.attribute(name) else { return };
        let span = self.span(value.raw());
        let values = self.unique_values.as_mut().expect("a template with `_unique` has room for its values");
        let text_at =
            |(start, end): Span| str::from_utf8(&self.document[start as usize..end as usize]).unwrap_or_default();
        let mut earlier = values.iter().filter(|(owner, _)| usize::from(*owner) == number);
        let (at, local, most) = (value.raw().as_bytes(), element.local, limits::XML_UNIQUE_VALUES);
        let verdict = if earlier.any(|(_, span)| XmlText::from_attribute(text_at(*span)) == value) {
            self.reporter.fail(
                at,
                Detail::Expected(format_args!("attribute {name} of <{local}>: a value that no other <{local}> has")),
            )
        } else if values.try_push((number as u8, span)).is_err() {
            self.reporter
                .report(at, Detail::Undecided(format_args!("more than {most} values must differ, which is the limit")))
        } else {
            Verdict::Pass
        };
        self.verdict = self.verdict.max(verdict);
    }
}

/// The item that `found` means. The same spelling comes first, and then an item that has had no element yet.
fn item_named<'c>(list: UriList<'c>, taken: u64, found: &[u8]) -> Option<(usize, &'c [u8])> {
    list.distinct_uris()
        .filter(|(_, uri)| compare::field(Form::Uri, found, uri))
        .min_by_key(|(position, uri)| (*uri != found, taken >> position & 1))
}
