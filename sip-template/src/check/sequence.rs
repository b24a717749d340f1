//! Ordered lists: entry by entry, with none to spare.

use sip_template_syntax::element::{self, ListItems, split_list};
use sip_template_syntax::form::Form;
use sip_template_syntax::header::Grammar;
use sip_template_syntax::{compare, copy, text, uri};

use super::context::{FieldContext, HeaderContext, end_of};
use super::copy::values;
use super::{Checker, Detail, Reporter};
use crate::Verdict;
use crate::case::describe::{Described, Origin};
use crate::case::exchange::Need;
use crate::input::{Kind, Value};
use crate::message::{Lines, Name};
use sip_template_syntax::table::{DialogText, Expect, Place, Source};

/// The entries of a header that has proved well-formed.
struct Entries<'s, 'm> {
    lines: Option<Lines<'s, 'm>>,
    items: ListItems<'m>,
}

impl<'m> Iterator for Entries<'_, 'm> {
    type Item = &'m [u8];

    fn next(&mut self) -> Option<&'m [u8]> {
        loop {
            match self.items.next() {
                None => self.items = split_list(self.lines.as_mut()?.next()?),
                item => return item,
            }
        }
    }
}

/// A place among the entries.
struct Cursor<'s, 'm> {
    entries: Entries<'s, 'm>,
    grammar: Grammar,
    /// How many entries have been taken.
    count: usize,
    last: &'m [u8],
}

fn cursor<'s, 'm>(context: &FieldContext<'s, 'm>) -> Cursor<'s, 'm> {
    let entries = Entries { lines: context.header.map(HeaderContext::lines), items: ListItems::default() };
    let grammar = context.header.map_or(Grammar::Opaque, |header| header.rows.header.grammar());
    Cursor { entries, grammar, count: 0, last: context.anchor }
}

impl<'m> Cursor<'_, 'm> {
    #[inline]
    fn take(&mut self) -> Option<&'m [u8]> {
        self.count += 1;
        self.entries.next().inspect(|entry| self.last = entry)
    }

    #[cold]
    fn mismatch(&self, found: Option<&[u8]>, wanted: core::fmt::Arguments<'_>, reporter: Reporter<'_>) -> Verdict {
        let count = self.count;
        match found {
            Some(found) => reporter.fail(found, Detail::Expected(format_args!("entry {count}: {wanted}"))),
            None => reporter.fail(end_of(self.last), Detail::Lacking(format_args!("entry {count}: {wanted}"))),
        }
    }

    #[inline]
    fn finish(mut self, verdict: Verdict, reporter: Reporter<'_>) -> Verdict {
        match (self.count, self.take()) {
            (_, None) => verdict,
            (0, Some(spare)) => reporter.fail(spare, Detail::Expected(format_args!("no entry, so no header"))),
            (count, Some(spare)) => reporter.fail(spare, Detail::Expected(format_args!("nothing after entry {count}"))),
        }
    }
}

#[inline]
fn same_entry(grammar: Grammar, found: &[u8], wanted: &[u8]) -> bool {
    found == wanted
        || match (element::parse(grammar, found), element::parse(grammar, wanted)) {
            (Ok(found), Ok(wanted)) => compare::equals(grammar, &found, &wanted),
            _ => false,
        }
}

impl<'m> Checker<'_, 'm> {
    pub(super) fn sequence(
        &self,
        items: &'static [Expect],
        context: &FieldContext<'_, 'm>,
        reporter: Reporter<'_>,
    ) -> Verdict {
        let mut found = cursor(context);
        let (grammar, mut verdict, mut left) = (found.grammar, Verdict::Pass, None);
        for item in items {
            let next = match item {
                Expect::Pattern(pieces) => {
                    let entry = found.take();
                    let mismatch =
                        || found.mismatch(entry, format_args!("{}", Described(self.exchange, item)), reporter);
                    entry.map_or_else(mismatch, |entry| {
                        let same = |wanted: &[u8]| same_entry(grammar, entry, wanted);
                        self.against_pattern(pieces, entry, context.form, reporter, same, mismatch)
                    })
                }
                Expect::Is(Source::DialogText(DialogText::InviteCredentials)) => {
                    return self.invite_credentials(context, reporter);
                }
                Expect::Is(source) => match self.exchange.resolve(source) {
                    Ok(Value::Bytes(list)) => self.listed(source, list, &mut found, reporter),
                    Ok(_) => return reporter.needs(Need::Argument),
                    // Only a route set or a list of routes can be empty.
                    Err(_)
                        if (grammar != Grammar::Route || self.exchange.kind(source) == Kind::Uris)
                            && found.take().is_none() =>
                    {
                        return reporter.fail(context.anchor, Detail::Absent);
                    }
                    Err(need) => return reporter.needs(need),
                },
                Expect::SameAs { original, .. } => match self.copied(original, left, &mut found, reporter) {
                    Ok(verdict) => verdict,
                    Err(need) => return reporter.needs(need),
                },
                Expect::AnyEntries => {
                    left = Some(cursor(context).entries.count().saturating_sub(found.count));
                    Verdict::Pass
                }
                Expect::HopsWithRows => {
                    let hops = context.header.into_iter().flat_map(|header| self.counting_entries(header.rows));
                    hops.for_each(|_| _ = found.take());
                    Verdict::Pass
                }
                _ => Verdict::Fail,
            };
            if next == Verdict::Fail {
                return next;
            }
            verdict = verdict.max(next);
        }
        found.finish(verdict, reporter)
    }

    #[inline]
    fn listed(&self, source: &Source, list: &[u8], found: &mut Cursor<'_, 'm>, reporter: Reporter<'_>) -> Verdict {
        let form = Form::Sequence(found.grammar);
        if list.is_empty() && found.grammar != Grammar::Route {
            return self.unfit_input(source, form, list).unwrap_or(Verdict::Pass);
        }
        // A list of URIs says nothing of display names and parameters.
        let (grammar, is_uris) = (found.grammar, self.exchange.kind(source) == Kind::Uris);
        let has_uri = |entry, wanted| {
            let uris =
                element::parse(grammar, entry).ok().and_then(|it| it.uri).zip(uri::list(wanted).flatten().next());
            uris.is_some_and(|(found, wanted)| found.satisfies(&wanted))
        };
        let same = |entry, wanted| if is_uris { has_uri(entry, wanted) } else { same_entry(grammar, entry, wanted) };
        for wanted in split_list(list) {
            let entry = found.take();
            if !entry.is_some_and(|entry| same(entry, wanted)) {
                let (wanted, origin) = (text::verbatim(wanted), Origin(self.exchange, source));
                let mismatch = || found.mismatch(entry, format_args!("{wanted}{origin}"), reporter);
                let unfit = if is_uris { None } else { self.unfit_input(source, form, list) };
                return unfit.unwrap_or_else(mismatch);
            }
        }
        Verdict::Pass
    }

    /// The entries that are copies of another message's list. With `left`, they are the last of that many entries.
    fn copied(
        &self,
        place: &Place,
        left: Option<usize>,
        found: &mut Cursor<'_, 'm>,
        reporter: Reporter<'_>,
    ) -> Result<Verdict, Need> {
        let (header, text) = place.header.ok_or(Need::Argument)?;
        let (name, message) = (Name { header, text }, self.exchange.message_name(place));
        self.exchange.with_message(place, |original| {
            if original.fields().values(name).any(|value| value.is_err()) {
                return Err(self.exchange.unreadable(place));
            }
            let removed = usize::try_from(-place.offset).unwrap_or(0);
            let spare = left.map_or(0, |left| left.saturating_sub(values(original, name).skip(removed).count()));
            if (0..spare.max(usize::try_from(place.offset).unwrap_or(0))).any(|_| found.take().is_none()) {
                return Ok(found.mismatch(None, format_args!("one that {message} does not have"), reporter));
            }
            for (number, wanted) in values(original, name).enumerate().skip(removed) {
                let (entry, is_via) = (found.take(), found.grammar == Grammar::Via);
                let changes = is_via.then(|| self.via_changes(original, number == 0, found.count == 1));
                let is_copy = |entry| copy::same_value(found.grammar, entry, wanted, changes.unwrap_or_default());
                if !entry.is_some_and(is_copy) {
                    let words = format_args!("{} (as in {message})", text::verbatim(wanted));
                    return Ok(found.mismatch(entry, words, reporter));
                }
            }
            Ok(Verdict::Pass)
        })
    }
}
