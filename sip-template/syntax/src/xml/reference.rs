//! Entity and character references. The tokenizer's own decoder lets surrogates through as U+FFFD.

use xmltok::XmlCharExt;

use super::error::Cause;
use super::{Span, XmlError};

/// A namespace name is compared many times, so unbounded leading zeros would cost quadratic time.
pub(super) const MAX_DIGITS: usize = 64;

const ENTITIES: [(&str, char); 5] = [("amp;", '&'), ("lt;", '<'), ("gt;", '>'), ("quot;", '"'), ("apos;", '\'')];

/// Decodes the reference whose `&` came just before `text`, and returns what follows its `;`.
pub(super) fn decode(text: &str) -> Result<(char, &str), Cause> {
    if let Some(number) = text.strip_prefix('#') {
        return number.strip_prefix('x').map_or_else(|| character(number, 10), |hex| character(hex, 16));
    }
    ENTITIES.iter().find_map(|&(name, c)| Some((c, text.strip_prefix(name)?))).ok_or_else(|| {
        let after_name = text.trim_start_matches(|c: char| c.is_xml_name());
        if after_name.len() < text.len() && after_name.starts_with(';') {
            Cause::UnknownEntity
        } else {
            Cause::Ampersand
        }
    })
}

fn character(text: &str, radix: u32) -> Result<(char, &str), Cause> {
    let count = text.bytes().take_while(|&byte| char::from(byte).is_digit(radix)).count();
    if count > MAX_DIGITS {
        return Err(Cause::TooManyDigits);
    }
    let (digits, rest) = text.split_at(count);
    let c = u32::from_str_radix(digits, radix).ok().and_then(char::from_u32).filter(char::is_xml_char);
    c.zip(rest.strip_prefix(';')).ok_or(Cause::CharacterReference)
}

/// Checks every reference in a run of character data or an attribute value.
pub(super) fn check(input: &str, span: Span) -> Result<(), XmlError> {
    let mut rest = span.of(input);
    while let Some((_, reference)) = rest.split_once('&') {
        rest = decode(reference).map_err(|cause| cause.at(span.end() - reference.len() - 1))?.1;
    }
    Ok(())
}
