//! An attribute's value or an element's text against the value form of its hole.

use sip_template_syntax::form::Form;
use sip_template_syntax::limits;
use sip_template_syntax::table::{Expect, Hole, Kind, Source};
use sip_template_syntax::xml::XmlText;

use crate::build::Output;
use crate::check::context::FieldContext;
use crate::check::{Checker, Detail, Reporter};
use crate::input::Value;
use crate::{Sink, Verdict};

impl Checker<'_, '_> {
    pub(super) fn xml_hole(
        &self,
        hole: &'static Hole,
        text: XmlText<'_>,
        is_content: bool,
        reporter: Reporter<'_>,
    ) -> Verdict {
        let raw = if is_content { text.trim() } else { text }.raw().as_bytes();
        let expect = if let Expect::Optional(inner) = &hole.expect { inner } else { &hole.expect };
        let form = if self.compares_with_uri(expect) { Form::Uri } else { Form::Content };
        let judge = |text: &[u8]| match expect {
            // An input at either end may bring white space of its own.
            Expect::Pattern(pieces) if is_content => {
                let same = |wanted: &[u8]| wanted.trim_ascii() == text;
                self.against_pattern(pieces, text, Form::Content, reporter, same, || reporter.fail(text, Detail::Row))
            }
            _ => self.value(&hole.expect, Some(text), &FieldContext::bare(form, text), reporter),
        };
        // These forms need no buffer, so the text may have any length.
        match expect {
            Expect::Any => return Verdict::Pass,
            Expect::NonEmpty => return reporter.require(!text.is_blank(), raw),
            Expect::Is(source) if form == Form::Content => {
                if let Ok(Value::Bytes(wanted)) = self.resolve(source) {
                    return reporter.require(same_decoded(text, wanted, is_content), raw);
                }
            }
            _ => {}
        }
        with_decoded(text, is_content, judge).unwrap_or_else(|| too_long_to_decode(raw, reporter))
    }

    fn compares_with_uri(&self, expect: &Expect) -> bool {
        match expect {
            Expect::Is(Source::Field(place)) => place.form == Form::Uri,
            Expect::Is(source) => matches!(self.exchange.kind(source), Kind::Uri | Kind::Uris | Kind::Routes),
            Expect::Not(inner) => self.compares_with_uri(inner),
            Expect::All(terms) | Expect::OneOf(terms) => terms.iter().any(|term| self.compares_with_uri(term)),
            _ => false,
        }
    }
}

/// Hands `read` the bytes that the text stands for, unless they must be decoded and pass the limit.
pub(super) fn with_decoded<R>(text: XmlText<'_>, is_content: bool, read: impl FnOnce(&[u8]) -> R) -> Option<R> {
    let text = if is_content { text.trim() } else { text };
    if text.is_verbatim() {
        return Some(read(text.raw().as_bytes()));
    }
    let mut buffer = [0; limits::PATTERN_BYTES];
    let mut decoded = Output::new(&mut buffer);
    text.chars().for_each(|c| decoded.put(c.encode_utf8(&mut [0; 4]).as_bytes()));
    let length = decoded.length();
    buffer.get(..length).map(|decoded| read(if is_content { decoded.trim_ascii() } else { decoded }))
}

#[cold]
pub(super) fn too_long_to_decode(raw: &[u8], reporter: Reporter<'_>) -> Verdict {
    let most = limits::PATTERN_BYTES;
    reporter.report(
        raw,
        Detail::Undecided(format_args!("the XML text decodes to more than {most} bytes, which is the limit")),
    )
}

/// White space around an element's text makes no difference, on either side.
fn same_decoded(found: XmlText<'_>, wanted: &[u8], is_content: bool) -> bool {
    let Ok(wanted) = core::str::from_utf8(wanted) else { return false };
    let is_padding = |c: char| is_content && matches!(c, ' ' | '\t' | '\r' | '\n');
    let mut found = found.chars().skip_while(|&c| is_padding(c));
    wanted.trim_matches(is_padding).chars().all(|c| found.next() == Some(c)) && found.all(is_padding)
}
