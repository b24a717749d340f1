//! Saying why a document does not fit its template.

use core::fmt;

use sip_template_syntax::table::{Expect, Source};
use sip_template_syntax::text;
use sip_template_syntax::xml::{self, XmlError, XmlErrorKind};

use super::Matcher;
use crate::Verdict;
use crate::case::describe::{Described, ElementName, Named, Origin};
use crate::check::{Detail, Reporter};

/// Why an element of the document was not one of the template. A number is an attribute's index or an element's.
#[derive(Clone, Copy)]
pub(super) enum Mismatch {
    Attribute(u8),
    NoAttribute(u8),
    Text,
    StrayText,
    StrayChild,
    /// Something else stands where this child should.
    OtherChild(u8),
    /// This child is missing or does not match.
    Child(u8),
    /// This child stands twice.
    Repeated(u8),
    /// The element is for no item of this list input.
    UnknownItem(u8),
    /// An earlier element was for the same item of this list input.
    RepeatedItem(u8),
    /// No such child is for the item at this position.
    MissingItem {
        child: u8,
        position: u8,
    },
}

/// A document that the reader does not implement may be right, so only an ill-formed one fails.
#[cold]
pub(super) fn unreadable(document: &[u8], error: XmlError, reporter: Reporter<'_>) -> Verdict {
    let rest = document.get(error.offset()..).unwrap_or_default();
    let at = &rest[..rest.len().min(1)];
    let encoding = xml::encoding_of(document).filter(|name| !name.eq_ignore_ascii_case("UTF-8"));
    match (error.kind(), encoding) {
        (XmlErrorKind::Unsupported, Some(name)) => {
            reporter.report(at, Detail::Undecided(format_args!("cannot read this XML in {name}: {error}")))
        }
        (XmlErrorKind::Unsupported | XmlErrorKind::Limit, _) => {
            reporter.report(at, Detail::Undecided(format_args!("cannot read this XML: {error}")))
        }
        _ => reporter.fail(at, Detail::Wrong(format_args!("ill-formed XML: {error}"))),
    }
}

impl Matcher<'_, '_, '_> {
    /// Tells the innermost reason why the element `number` had no match.
    #[cold]
    pub(super) fn explain(&self, number: usize) -> Verdict {
        let Some((mismatch, (start, end))) = self.mismatches[number] else {
            return self.reporter.fail(self.document, Detail::Row);
        };
        let (at, elements) = (&self.document[start as usize..end as usize], self.pattern.elements);
        let (element, exchange) = (&elements[number], self.checker.exchange);
        let (local, name) = (element.local, |child: u8| ElementName(&elements[usize::from(child)]));
        let expected = |what: fmt::Arguments<'_>| self.reporter.fail(at, Detail::Expected(what));
        let lacking = |what: fmt::Arguments<'_>| self.reporter.fail(at, Detail::Lacking(what));
        match mismatch {
            Mismatch::Child(child) if self.mismatches[usize::from(child)].is_some() => self.explain(child.into()),
            Mismatch::Child(child) => lacking(format_args!("{} within <{local}>", name(child))),
            Mismatch::OtherChild(child) => expected(format_args!("{}", name(child))),
            Mismatch::Repeated(child) => expected(format_args!("just one {} within <{local}>", name(child))),
            Mismatch::StrayChild => expected(format_args!("no further element within <{local}>")),
            Mismatch::StrayText => expected(format_args!("no text within <{local}>")),
            Mismatch::Text => {
                let expect = element.text.as_ref().map_or(&Expect::Any, |hole| &hole.expect);
                expected(format_args!("within <{local}>: {}", Described(exchange, expect)))
            }
            Mismatch::Attribute(index) | Mismatch::NoAttribute(index) => {
                let attribute = &element.attributes[usize::from(index)];
                let value = Described(exchange, &attribute.value.expect);
                expected(format_args!("attribute {} of <{local}>: {value}", attribute.local))
            }
            Mismatch::UnknownItem(list) => {
                expected(format_args!("a <{local}> for one of {}", Named(exchange, &Source::Input(list))))
            }
            Mismatch::RepeatedItem(list) => {
                expected(format_args!("just one <{local}> for each of {}", Named(exchange, &Source::Input(list))))
            }
            Mismatch::MissingItem { child, position } => {
                let list = elements[usize::from(child)].each.map_or(0, |each| each.input);
                let uri = exchange.uri_list(list).ok().and_then(|list| list.uris().nth(position.into()));
                let (uri, origin) = (text::verbatim(uri.unwrap_or_default()), &Source::Input(list));
                lacking(format_args!("{} for {uri}{} within <{local}>", name(child), Origin(exchange, origin)))
            }
        }
    }
}
