//! What a value type checks.

use core::fmt;

use sip_template_syntax::element::Element;
use sip_template_syntax::form::Form;
use sip_template_syntax::table::Custom;
use sip_template_syntax::{text, uri};

use super::{Arguments, Fault, Reason, input_name};
use crate::check::{Checker, Detail, Tell};
use crate::{HeaderValue, Message, Part, Text, Uri, Verdict};

/// The field that a value type is checking.
pub struct Found<'a> {
    checker: &'a Checker<'a, 'a>,
    arguments: &'a Arguments<'a>,
    bytes: &'a [u8],
    form: Form,
    element: Option<&'a Element<'a>>,
    tell: Tell<'a>,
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
        self.element.copied().map(HeaderValue)
    }

    /// The whole message.
    pub fn message(&self) -> &'a Message<'a> {
        self.checker.message
    }

    /// The part of the message that the rows of a part argument were checked against, if it has one.
    pub fn part(&self, index: usize) -> Option<Part<'a>> {
        self.checker.assigned_part(self.arguments.part(index).ok()?).copied().map(Part)
    }

    /// Every part of the body, as the rows see them; none if the table has no row about the body. Unlike [`Message::parts`], this does not depend on
    /// Content-Length or on the multipart's end being right, since those fail rows of their own.
    pub fn parts(&self) -> impl Iterator<Item = Part<'a>> + Clone + use<'a> {
        self.checker.body.parts().copied().map(Part)
    }

    /// Fails the row with [`ValueType::EXPECTED`].
    pub fn mismatch(&self) -> Fault {
        self.tell.fail(self.bytes, Detail::Row);
        Fault(Reason::Told)
    }

    /// Fails the row, saying more exactly what was expected.
    pub fn expected(&self, what: fmt::Arguments<'_>) -> Fault {
        self.tell.fail(self.bytes, Detail::Expected(what));
        Fault(Reason::Told)
    }

    /// Fails the row, saying what is wrong with `at`, which is any slice of the message.
    pub fn wrong(&self, at: &[u8], what: fmt::Arguments<'_>) -> Fault {
        self.tell.fail(at, Detail::Wrong(what));
        Fault(Reason::Told)
    }

    /// Ends the check because an argument is of no use, which is the test's mistake and not the message's.
    pub fn refuse(&self, index: usize, why: &'static str) -> Fault {
        Fault(Reason::Unusable(index, why))
    }
}

#[inline(never)]
pub(crate) fn check(
    checker: &Checker<'_, '_>,
    custom: &Custom,
    form: Form,
    bytes: &[u8],
    element: Option<&Element<'_>>,
    tell: Tell<'_>,
) -> Verdict {
    let arguments = &Arguments { exchange: checker.exchange, sources: custom.arguments };
    match (checker.exchange.value_type(custom).check)(
        &Found { checker, arguments, bytes, form, element, tell },
        arguments,
    ) {
        Ok(()) => Verdict::Pass,
        Err(Fault(Reason::Told)) => Verdict::Fail,
        Err(Fault(Reason::Missing(missing))) => tell.needs(missing.0),
        Err(Fault(Reason::Unusable(index, why))) => {
            checker.refuse_input(input_name(arguments, index).unwrap_or("of a value type"), why)
        }
    }
}
