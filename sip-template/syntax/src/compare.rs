//! When a field that was found means what was wanted.

use crate::chars::{self, same_ignoring_case};
use crate::element::{self, Element, Parameter};
use crate::form::Form;
use crate::header::Grammar;
use crate::text::{unquoted, verbatim};
use crate::{host, uri, uri_compare};

/// Whether the field `found`, as the message has it, means `wanted`, as a table or an input has it.
pub fn field(form: Form, found: &[u8], wanted: &[u8]) -> bool {
    let is_quoted = || found.starts_with(b"\"");
    match form {
        Form::DisplayName | Form::Parameter | Form::Quoted if is_quoted() => {
            // A value that is no token or host is quoted on both sides.
            if form == Form::Quoted || form == Form::Parameter && !chars::PARAMETER_VALUE.spans(wanted) {
                unquoted(found).bytes().eq(wanted.iter().copied())
            } else {
                lower(unquoted(found).bytes()).eq(lower(wanted.iter().copied()))
            }
        }
        _ if found == wanted => true,
        Form::Token | Form::Version => found.eq_ignore_ascii_case(wanted),
        Form::Parameter => found.eq_ignore_ascii_case(wanted) || same_address(found, wanted),
        Form::Number(_) | Form::StatusCode => same_number(found, wanted),
        Form::Protocol => same_without_space(found, wanted),
        Form::HostPort => same_sent_by(found, wanted),
        Form::Uri | Form::RequestUri => match (uri::parse(found), uri::parse(wanted)) {
            (Ok(found), Ok(wanted)) => uri_compare::satisfies(&found, &wanted),
            _ => false,
        },
        Form::Phrase | Form::DisplayName => words(found).eq(words(wanted)),
        Form::Value(grammar) => {
            element::parse(grammar, found).is_ok_and(|found| includes_text(grammar, &found, wanted))
        }
        _ => false,
    }
}

/// What every branch starts with (RFC 3261 8.1.1.7).
pub const BRANCH_COOKIE: &str = "z9hG4bK";

/// Whether both branches start with the magic cookie or neither does. Its case matters (RFC 3261 8.1.1.7).
pub fn same_cookie(a: &[u8], b: &[u8]) -> bool {
    let has_cookie = |branch| unquoted(branch).as_bytes().starts_with(BRANCH_COOKIE.as_bytes());
    has_cookie(a) == has_cookie(b)
}

/// Whether `found` has the value of `wanted` and at least its parameters.
pub fn includes(grammar: Grammar, found: &Element<'_>, wanted: &Element<'_>) -> bool {
    same_main_value(grammar, found, wanted) && wanted.each_parameter().all(|parameter| has_parameter(found, parameter))
}

/// [`includes`], for a `wanted` that has not been read. Text that breaks the grammar is included in nothing.
pub fn includes_text(grammar: Grammar, found: &Element<'_>, wanted: &[u8]) -> bool {
    let is_bare = matches!(
        grammar,
        Grammar::Token
            | Grammar::Method
            | Grammar::TokenWithParameters
            | Grammar::Package
            | Grammar::MediaType
            | Grammar::Service
    );
    if is_bare && chars::find(b';', wanted).is_none() {
        return same_bare_value(grammar, found.value, chars::trim(wanted));
    }
    // Only rows about parameters make an opaque value give up its own.
    let has_parameters = grammar == Grammar::Opaque && !found.parameters.is_empty();
    let grammar = if has_parameters { Grammar::TextWithParameters } else { grammar };
    element::parse(grammar, wanted).is_ok_and(|wanted| includes(grammar, found, &wanted))
}

/// Whether `found` has the value of `wanted` and just its parameters.
pub fn equals(grammar: Grammar, found: &Element<'_>, wanted: &Element<'_>) -> bool {
    found.raw == wanted.raw
        || includes(grammar, found, wanted) && found.each_parameter().all(|parameter| has_parameter(wanted, parameter))
}

/// Whether what stands before the parameters means the same. A display name does not count.
#[inline]
pub fn same_main_value(grammar: Grammar, found: &Element<'_>, wanted: &Element<'_>) -> bool {
    let (a, b) = (found.value, wanted.value);
    match (grammar, &found.uri, &wanted.uri) {
        (_, Some(found), Some(wanted)) => uri_compare::satisfies(found, wanted),
        (Grammar::Via, ..) => same_without_space(a, b) && same_sent_by(found.sent_by, wanted.sent_by),
        (Grammar::CSeq, ..) => same_number(a, b) && found.method == wanted.method,
        (Grammar::RAck, ..) => {
            same_number(a, b) && same_number(found.cseq_number, wanted.cseq_number) && found.method == wanted.method
        }
        _ => same_bare_value(grammar, a, b),
    }
}

/// Compares values of a grammar that has one field and no URI.
#[inline(always)]
pub fn same_bare_value(grammar: Grammar, a: &[u8], b: &[u8]) -> bool {
    match grammar {
        Grammar::Method | Grammar::Package | Grammar::CallId | Grammar::CallIdWithParameters | Grammar::ContentId => {
            a == b
        }
        Grammar::TokenOrQuoted => same_parameter_value(a, b),
        Grammar::Number | Grammar::Hops | Grammar::NumberWithParameters => same_number(a, b),
        Grammar::MediaType => same_media_type(a, b),
        Grammar::Opaque | Grammar::TextWithParameters => same_text(a, b),
        _ => same_ignoring_case(a, b),
    }
}

/// Whether `element` has the parameter with this value. A boundary's value carries no meaning.
pub(crate) fn has_parameter(element: &Element<'_>, wanted: Parameter<'_>) -> bool {
    let is = |name: &[u8]| wanted.name.eq_ignore_ascii_case(name);
    let same_q = |value: &[u8]| is(b"q") && without_trailing_zeros(value) == without_trailing_zeros(wanted.value);
    let found = element.parameter(wanted.name);
    found.is_some_and(|found| is(b"boundary") || same_parameter_value(found, wanted.value) || same_q(found))
}

/// Whether a `q` parameter's value says "not acceptable".
pub fn is_zero_q(value: &[u8]) -> bool {
    without_trailing_zeros(value) == b"0"
}

fn without_trailing_zeros(mut number: &[u8]) -> &[u8] {
    if number.contains(&b'.') {
        while let [rest @ .., b'0'] = number {
            number = rest;
        }
    }
    number.strip_suffix(b".").unwrap_or(number)
}

/// Case matters only between two quoted strings (RFC 3261 7.3.1).
pub fn same_parameter_value(a: &[u8], b: &[u8]) -> bool {
    if a.starts_with(b"\"") && b.starts_with(b"\"") {
        return unquoted(a) == unquoted(b);
    }
    a == b || lower(unquoted(a).bytes()).eq(lower(unquoted(b).bytes())) || same_address(a, b)
}

/// Whether a feature tag's value `found` covers all that `wanted` lists (RFC 3840). No value means `TRUE`.
pub fn covers_feature(found: &[u8], wanted: &[u8]) -> bool {
    fn listed(value: &[u8]) -> impl Iterator<Item = &[u8]> {
        let value = if value.is_empty() { b"TRUE" } else { unquoted(value).as_bytes() };
        value.split(|&byte| byte == b',').map(chars::trim)
    }
    if found == wanted {
        return true;
    }
    if wanted.starts_with(b"\"<") {
        return unquoted(found) == unquoted(wanted);
    }
    listed(wanted).all(|wanted| {
        let is_wanted = |found: &[u8]| uri_compare::same_escaped_ignoring_case(found, wanted);
        listed(found).any(is_wanted)
    })
}

fn same_address(a: &[u8], b: &[u8]) -> bool {
    a.contains(&b':') && matches!((host::parse(a), host::parse(b)), (Ok(a), Ok(b)) if a == b)
}

fn same_number(a: &[u8], b: &[u8]) -> bool {
    chars::decimal(a).is_some_and(|a| chars::decimal(b) == Some(a))
}

/// The port that a sent-by or a SIP URI without one stands for.
pub const DEFAULT_PORT: u16 = 5060;

fn same_sent_by(a: &[u8], b: &[u8]) -> bool {
    let (Ok((a, _)), Ok((b, _))) = (host::take_sent_by(a), host::take_sent_by(b)) else { return false };
    host::view(a.host) == host::view(b.host) && a.port.unwrap_or(DEFAULT_PORT) == b.port.unwrap_or(DEFAULT_PORT)
}

/// Compares from the end, since media types tend to start alike. In a body part a comment may stand beside the slash.
#[inline(always)]
fn same_media_type(a: &[u8], b: &[u8]) -> bool {
    match (a, b) {
        ([.., a @ b'0'..=255], [.., b @ b'0'..=255]) if a | 0x20 != b | 0x20 => false,
        _ => a == b || same_respelled_media_type(a, b),
    }
}

fn same_respelled_media_type(a: &[u8], b: &[u8]) -> bool {
    let is_solid = |byte: &&u8| **byte > b' ';
    let (mut ours, mut theirs) = (a.iter().rev().filter(is_solid), b.iter().rev().filter(is_solid));
    loop {
        match (ours.next(), theirs.next()) {
            (Some(b')'), _) | (_, Some(b')')) => break,
            (Some(ours), Some(theirs)) if ours.eq_ignore_ascii_case(theirs) => {}
            ends => return ends == (None, None),
        }
    }
    let names = element::type_and_subtype(a).zip(element::type_and_subtype(b));
    names.is_some_and(|(a, b)| same_ignoring_case(a.0, b.0) && same_ignoring_case(a.1, b.1))
}

/// Compares slashed tokens, which may have white space around each slash.
#[inline]
fn same_without_space(a: &[u8], b: &[u8]) -> bool {
    fn solid(text: &[u8]) -> impl Iterator<Item = u8> {
        lower(text.iter().rev().copied().filter(|byte| *byte > b' '))
    }
    a == b || solid(a).eq(solid(b))
}

fn lower(bytes: impl Iterator<Item = u8>) -> impl Iterator<Item = u8> {
    bytes.map(|byte| byte.to_ascii_lowercase())
}

/// The text in lower case, with each run of white space as one space.
fn words(text: &[u8]) -> impl Iterator<Item = u8> {
    let words = text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    lower(words.flat_map(|word| word.iter().copied().chain(*b" ")))
}

/// Compares text of unknown grammar by RFC 3261 7.3.1: as a token with parameters if it is one, or else as words,
/// where case and runs of white space count only within quotes.
#[inline(never)]
fn same_text(a: &[u8], b: &[u8]) -> bool {
    fn quotations(text: &[u8]) -> impl Iterator<Item = u8> {
        let (mut inside, mut escaped) = (false, false);
        verbatim(text).bytes().filter(move |&byte| {
            inside ^= byte == b'"' && !escaped;
            escaped = inside && byte == b'\\' && !escaped;
            inside
        })
    }
    let as_parameters = |text| element::parse(Grammar::TokenWithParameters, text);
    if let (Ok(a), Ok(b)) = (as_parameters(a), as_parameters(b)) {
        return equals(Grammar::TokenWithParameters, &a, &b);
    }
    words(a).eq(words(b)) && quotations(a).eq(quotations(b))
}
