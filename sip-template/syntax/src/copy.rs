//! When a field is a copy of another. Unlike a row's value, a copy may have no parameter to spare.

use crate::compare::{self, has_parameter, same_main_value};
use crate::element::{self, Element, Parameter};
use crate::form::Form;
use crate::header::Grammar;
use crate::text::unquoted;
use crate::{chars, host};

/// What the RFCs let a Via entry gain or lose on its way from one message into another.
#[derive(Clone, Copy, Default)]
pub struct ViaChanges {
    /// The receiver has set `received` and filled in `rport` (RFC 3261 18.2.1, RFC 3581).
    pub source: bool,
    /// A response has given `keep` a value, or taken its value away (RFC 6223 4.4).
    pub keep_value: bool,
    /// An ACK must leave `keep` out (RFC 6223 4.3).
    pub drops_keep: bool,
}

impl ViaChanges {
    /// Whether they decide about a parameter, and if so whether its two values fit.
    fn decide(self, name: &[u8], original: Option<&[u8]>, found: Option<&[u8]>) -> Option<bool> {
        let is = |known: &[u8]| name.eq_ignore_ascii_case(known);
        let is_changed = match (original, found) {
            _ if self.drops_keep && is(b"keep") => return Some(found.is_none()),
            (Some(_), Some(value)) if self.keep_value && is(b"keep") => {
                value.is_empty() || chars::decimal(value).is_some()
            }
            (_, Some(value)) if self.source && is(b"received") => matches!(host::parse(value), Ok(host::Host::Ip(_))),
            (Some([]), Some(value)) if self.source && is(b"rport") => matches!(host::take_port(value), Ok((_, []))),
            _ => false,
        };
        is_changed.then_some(true)
    }
}

/// Whether two fields, both as messages have them, mean the same.
pub fn same_field(form: Form, found: &[u8], original: &[u8]) -> bool {
    match form {
        Form::Quoted => unquoted(found) == unquoted(original),
        Form::Token => compare::field(form, unquoted(found).as_bytes(), unquoted(original).as_bytes()),
        Form::DisplayName | Form::Parameter if original.starts_with(b"\"") => {
            compare::same_parameter_value(found, original)
        }
        Form::Uri | Form::RequestUri => compare::field(form, found, original) && compare::field(form, original, found),
        Form::Value(grammar) => same_value(grammar, found, original, ViaChanges::default()),
        _ => compare::field(form, found, original),
    }
}

/// Whether two values of a header mean the same. A display name does not count (RFC 3261 20.20).
pub fn same_value(grammar: Grammar, found: &[u8], original: &[u8], changes: ViaChanges) -> bool {
    if found == original && !changes.drops_keep {
        return true;
    }
    let (Ok(found), Ok(original)) = (element::parse(grammar, found), element::parse(grammar, original)) else {
        return false;
    };
    same_main_value(grammar, &found, &original)
        && same_main_value(grammar, &original, &found)
        && changed_parameter(&found, &original, changes, |_| false).is_none()
}

/// Whether two values of a header have the same display name, or none.
pub fn same_display_name(grammar: Grammar, found: &[u8], original: &[u8]) -> bool {
    let name = |value| element::parse(grammar, value).map_or(&[][..], |value| value.display_name);
    found == original || same_field(Form::DisplayName, name(found), name(original))
}

/// The first parameter of `original` that `found` lacks or has otherwise, or else the first that `found` adds.
pub fn changed_parameter<'a>(
    found: &Element<'a>,
    original: &Element<'a>,
    changes: ViaChanges,
    is_exempt: impl Fn(&[u8]) -> bool,
) -> Option<Parameter<'a>> {
    let is_kept = |parameter: &Parameter<'_>, other: &Element<'_>| {
        let (before, after) = (original.parameter(parameter.name), found.parameter(parameter.name));
        is_exempt(parameter.name)
            || changes
                .decide(parameter.name, before, after)
                .unwrap_or_else(|| has_parameter(other, *parameter) && same_exact_parts(parameter.name, before, after))
    };
    let lost = original.each_parameter().find(|parameter| !is_kept(parameter, found));
    lost.or_else(|| found.each_parameter().find(|parameter| !is_kept(parameter, original)))
}

/// What comparing parameters by meaning leaves out: the case of a branch's cookie, and the value of a boundary.
fn same_exact_parts(name: &[u8], before: Option<&[u8]>, after: Option<&[u8]>) -> bool {
    match before.zip(after) {
        Some((before, after)) if name.eq_ignore_ascii_case(b"branch") => compare::same_cookie(before, after),
        Some((before, after)) if name.eq_ignore_ascii_case(b"boundary") => unquoted(before) == unquoted(after),
        _ => true,
    }
}
