//! What a value type checks.

use core::cell::Cell;
use core::fmt;

use sip_template_syntax::element::Element;
use sip_template_syntax::form::Form;
use sip_template_syntax::header::Header;
use sip_template_syntax::table::Custom;
use sip_template_syntax::{text, uri};

use super::{Arguments, Fault, Reason, input_name};
use crate::check::{Checker, Detail, Reporter};
use crate::message::UnknownParts;
use crate::{HeaderValue, Message, Part, Text, Uri, Verdict};

/// The field that a value type is checking.
///
/// Only the [`Fault`] that the check returns counts. One that is made and dropped changes nothing.
pub struct Found<'a> {
    pub(crate) checker: &'a Checker<'a, 'a>,
    arguments: &'a Arguments<'a>,
    bytes: &'a [u8],
    form: Form,
    element: Option<&'a Element<'a>>,
    /// Whether the verdict rests on all parts being known.
    has_walked_parts: Cell<bool>,
    /// How many faults have been made. A fault cannot hold its words, so it is known by its number.
    faults: Cell<u32>,
    /// Set when the check looks beyond its field.
    looks_around: &'a Cell<bool>,
    /// The number of the fault that the value type is known to return, and who wants its words.
    explained: Option<(u32, Reporter<'a>)>,
}

impl<'a> Found<'a> {
    /// The field as the message has it.
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// The field as text, without the quotes of a parameter or a display name.
    pub fn text(&self) -> Text<'a> {
        let may_be_quoted = matches!(self.form, Form::Parameter | Form::Quoted | Form::DisplayName | Form::Token);
        if may_be_quoted { text::unquoted(self.bytes) } else { text::verbatim(self.bytes) }
    }

    /// The field as a URI, if it is one.
    pub fn uri(&self) -> Option<Uri<'a>> {
        let parsed = self.element.and_then(|element| element.uri);
        parsed.filter(|uri| core::ptr::eq(uri::bytes(uri), self.bytes)).or_else(|| uri::parse(self.bytes).ok())
    }

    /// The value of the header that the field is in, for reading its other parameters.
    pub fn header_value(&self) -> Option<HeaderValue<'a>> {
        self.looks_around.set(self.looks_around.get() || self.element.is_none());
        self.element.copied().map(HeaderValue)
    }

    /// The whole message.
    pub fn message(&self) -> &'a Message<'a> {
        self.looks_around.set(true);
        self.checker.message
    }

    /// The part of the message that the rows of a part argument were checked against, if it has one.
    pub fn part(&self, index: usize) -> Option<Part<'a>> {
        self.looks_around.set(true);
        self.checker.assigned_part(self.arguments.part(index).ok()?).copied().map(Part)
    }

    /// Every part of the body, as the rows see them; none if the table has no row about the body. Unlike
    /// [`Message::parts`], this does not depend on Content-Length or on the multipart's end being right, since those
    /// fail rows of their own.
    ///
    /// A check that calls this cannot pass by overlooking a part. Its row fails if the type of some part cannot be read,
    /// and is at best inconclusive if parts lie hidden in an encoded multipart or past a limit.
    pub fn parts(&self) -> impl Iterator<Item = Part<'a>> + Clone + use<'a> {
        self.looks_around.set(true);
        self.has_walked_parts.set(true);
        self.checker.body.parts().copied().map(Part)
    }

    /// The content of another part than the one that is being checked.
    ///
    /// # Errors
    /// If the part is [encoded](Part::encoding), which makes the row inconclusive.
    pub fn content(&self, part: &Part<'a>) -> Result<&'a [u8], Fault> {
        match part.encoding() {
            Some(name) => Err(self.undecided(format_args!("a part is encoded with {name}, which is not undone"))),
            None => Ok(part.content()),
        }
    }

    /// Fails the row with [`ValueType::EXPECTED`](super::ValueType::EXPECTED).
    pub fn mismatch(&self) -> Fault {
        self.fault(self.bytes, Detail::Row)
    }

    /// Fails the row, saying more exactly what was expected.
    pub fn expected(&self, what: fmt::Arguments<'_>) -> Fault {
        self.fault(self.bytes, Detail::Expected(what))
    }

    /// Fails the row, saying what is wrong with `at`, which is any slice of the message.
    pub fn wrong(&self, at: &[u8], what: fmt::Arguments<'_>) -> Fault {
        self.fault(at, Detail::Wrong(what))
    }

    /// Makes the row inconclusive, because the field may be right but uses something that the value type does not
    /// implement. The report prints `why` after `UNCHECKED` and the row's name.
    pub fn undecided(&self, why: fmt::Arguments<'_>) -> Fault {
        self.fault(self.bytes, Detail::Undecided(why))
    }

    /// Ends the check because an argument is of no use, which is the test's mistake and not the message's.
    pub fn refuse(&self, index: usize, why: &'static str) -> Fault {
        Fault(Reason::Unusable(index, why))
    }

    /// What a check has concluded from the parts holds only if it could see them all.
    fn allow_for_unknown_parts(&self, result: Result<(), Fault>) -> Result<(), Fault> {
        let unknown = self.has_walked_parts.get().then(|| self.checker.body.unknown_parts()).flatten();
        match (unknown, &result) {
            (None, _) | (_, Err(Fault(Reason::Unusable(..)))) => result,
            // The message's own Content-Type is one fault, and fails once.
            _ if self.checker.has_failed(self.checker.exchange.table.headers, Header::ContentType) => result,
            (Some(UnknownParts::Malformed(_)), Err(Fault(Reason::Field { verdict: Verdict::Fail, .. }))) => result,
            (Some(unknown), _) => Err(unknown.explain(|at, detail| self.fault(at, detail))),
        }
    }

    fn fault(&self, at: &[u8], detail: Detail<'_>) -> Fault {
        let number = self.faults.replace(self.faults.get().wrapping_add(1));
        if let Some((_, reporter)) = self.explained.filter(|(explained, _)| *explained == number) {
            reporter.report(at, detail);
        }
        Fault(Reason::Field { verdict: detail.verdict(), number })
    }
}

/// Runs a value type's check. For a report it runs twice: to learn which fault it returns, then for that fault's words.
pub(crate) fn check(
    checker: &Checker<'_, '_>,
    custom: &Custom,
    form: Form,
    bytes: &[u8],
    element: Option<&Element<'_>>,
    reporter: Reporter<'_>,
) -> Verdict {
    let arguments = &Arguments { exchange: checker.exchange, sources: custom.arguments };
    let looks_around = &Cell::new(false);
    let run = |explained| {
        let found = Found {
            checker,
            arguments,
            bytes,
            form,
            element,
            has_walked_parts: Cell::new(false),
            faults: Cell::new(0),
            looks_around,
            explained,
        };
        #[cfg(feature = "alloc")]
        checker.inspector().inspect(|inspector| inspector.value_type(custom, &found, arguments));
        let result = (checker.exchange.value_type(custom).check)(&found, arguments);
        found.allow_for_unknown_parts(result)
    };
    match run(None) {
        _ if looks_around.get() && checker.is_lone_field() => Verdict::Inconclusive,
        Ok(()) => Verdict::Pass,
        Err(Fault(Reason::Field { verdict, number })) => {
            if !matches!(reporter, Reporter::Silent) {
                let _ = run(Some((number, reporter)));
            }
            verdict
        }
        Err(Fault(Reason::Missing(missing))) => reporter.needs(missing.0),
        Err(Fault(Reason::Unusable(index, why))) => {
            checker.refuse_input(input_name(arguments, index).unwrap_or("of a value type"), why)
        }
    }
}
