//! One value of a header, read in a single pass.

use crate::chars::{self, PARAMETER_VALUE, TOKEN, WORD, before, skip_space, trim};
use crate::error::{SyntaxErrorAt, SyntaxErrorKind};
use crate::header::{Count, Grammar, Header};
use crate::table::Field;
use crate::uri::{self, Uri};
use crate::{host, limits};

/// One value of a header: an entry of its list, or all of it.
#[derive(Clone, Copy, Default)]
pub struct Element<'a> {
    /// All of it, without white space at the ends.
    pub raw: &'a [u8],
    /// What the value starts with: a URI, a token, a media type, a number or Via's protocol.
    pub value: &'a [u8],
    /// The name before an address, with any quotes. Like the next three fields, it is empty if absent.
    pub display_name: &'a [u8],
    /// The host and port of a Via.
    pub sent_by: &'a [u8],
    /// The second number of RAck.
    pub cseq_number: &'a [u8],
    /// The method of CSeq or RAck.
    pub method: &'a [u8],
    /// The URI, where the grammar has one.
    pub uri: Option<Uri<'a>>,
    /// The parameters' text.
    pub parameters: &'a [u8],
    /// How many there are.
    pub parameter_count: usize,
}

/// A header parameter.
#[derive(Clone, Copy, Default)]
pub struct Parameter<'a> {
    /// The name.
    pub name: &'a [u8],
    /// The value with any quotes; empty for a flag.
    pub value: &'a [u8],
}

type Taken<'a, T> = Result<(T, &'a [u8]), SyntaxErrorAt<'a>>;

/// Reads the values of one header line.
#[derive(Clone)]
pub struct Elements<'a> {
    rest: Option<&'a [u8]>,
    grammar: Grammar,
    is_list: bool,
}

impl<'a> Elements<'a> {
    /// Reads `value`, which is what follows the colon.
    #[inline]
    pub fn new(header: Header, value: &'a [u8]) -> Self {
        let value = skip_space(value);
        let is_empty_list = value.is_empty() && header.count() == Count::ListOrEmpty;
        Self { rest: (!is_empty_list).then_some(value), grammar: header.grammar(), is_list: header.count().is_list() }
    }

    /// Reads `value` as a list of `grammar`.
    pub fn list(grammar: Grammar, value: &'a [u8]) -> Self {
        Self { rest: Some(skip_space(value)), grammar, is_list: true }
    }

    /// A reader with nothing to read.
    pub const fn empty() -> Self {
        Self { rest: None, grammar: Grammar::Opaque, is_list: false }
    }

    /// Whether the last value has been read.
    #[inline]
    pub fn is_done(&self) -> bool {
        self.rest.is_none()
    }

    /// Reads the next value into `element`, and as many of its parameters as fit into `kept`. `Ok(false)` is the end.
    ///
    /// A URI that is spelled as the one which `element` had is not read again.
    #[inline(never)]
    pub fn read(&mut self, element: &mut Element<'a>, kept: &mut [Parameter<'a>]) -> Result<bool, SyntaxErrorAt<'a>> {
        let Some(input) = self.rest.take() else { return Ok(false) };
        match skip_space(take(self.grammar, input, element, kept)?) {
            [] => {}
            rest @ [b',', ..] if !self.is_list => return Err(SyntaxErrorKind::SecondValue.at(rest)),
            rest @ [b',', next @ ..] => match skip_space(next) {
                [] | [b',', ..] => return Err(SyntaxErrorKind::EmptyItem.at(rest)),
                next => self.rest = Some(next),
            },
            rest => return Err(SyntaxErrorKind::Stray.at(rest)),
        }
        Ok(true)
    }
}

impl<'a> Iterator for Elements<'a> {
    type Item = Result<Element<'a>, SyntaxErrorAt<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut element = Element::default();
        self.read(&mut element, &mut []).map(|more| more.then_some(element)).transpose()
    }
}

/// All of `text` as one value.
pub fn parse(grammar: Grammar, text: &[u8]) -> Result<Element<'_>, SyntaxErrorAt<'_>> {
    let mut element = Element::default();
    Elements { rest: Some(skip_space(text)), grammar, is_list: false }.read(&mut element, &mut [])?;
    Ok(element)
}

impl<'a> Element<'a> {
    /// The parameters in order.
    pub fn each_parameter(&self) -> impl Iterator<Item = Parameter<'a>> + Clone + use<'a> {
        let mut rest = self.parameters;
        core::iter::from_fn(move || {
            let next = match skip_space(rest) {
                [] => return None,
                [b';' | b',', next @ ..] | next => next,
            };
            let (parameter, after) = take_parameter(next).ok()?;
            rest = after;
            Some(parameter)
        })
    }

    /// The text of the field that a row speaks of, if this value has it.
    pub fn field(&self, field: Field) -> Option<&'a [u8]> {
        let text = match field {
            Field::Parameter(name) => return self.parameter(name.as_bytes()),
            Field::Value => self.value,
            Field::DisplayName => self.display_name,
            Field::SentBy => self.sent_by,
            Field::CSeqNumber => self.cseq_number,
            Field::Method => self.method,
            Field::AllParameters => self.parameters,
            _ => return Some(self.raw),
        };
        (!text.is_empty()).then_some(text)
    }

    /// The value of the first parameter of this name.
    pub fn parameter(&self, name: &[u8]) -> Option<&'a [u8]> {
        self.each_parameter().find(|it| chars::same_ignoring_case(it.name, name)).map(|found| found.value)
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn take<'a>(
    grammar: Grammar,
    input: &'a [u8],
    element: &mut Element<'a>,
    kept: &mut [Parameter<'a>],
) -> Result<&'a [u8], SyntaxErrorAt<'a>> {
    let mut rest = take_main_value(grammar, input, element)?;
    let parameters = rest;
    let mut count = 0;
    loop {
        let next = match (grammar, skip_space(rest)) {
            (Grammar::Credentials, next) if count == 0 => next,
            (Grammar::Credentials, [b',', next @ ..]) => next,
            (_, [b';', next @ ..]) if grammar != Grammar::Credentials && has_parameters(grammar) => next,
            _ => break,
        };
        let (parameter, after) = take_parameter(next)?;
        if let Some(slot) = kept.get_mut(count) {
            *slot = parameter;
        }
        count += 1;
        if count > limits::PARAMETERS {
            return Err(SyntaxErrorKind::TooManyParameters.within(parameter.name));
        }
        rest = after;
    }
    element.parameters = before(parameters, rest);
    element.parameter_count = count;
    element.raw = before(input, rest);
    Ok(rest)
}

/// Whether a value of this grammar may have parameters.
#[inline]
pub fn has_parameters(grammar: Grammar) -> bool {
    use Grammar::*;
    !matches!(grammar, Identity | Token | Method | Number | Hops | CSeq | RAck | CallId | ContentId | Service | Opaque)
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn take_main_value<'a>(
    grammar: Grammar,
    input: &'a [u8],
    element: &mut Element<'a>,
) -> Result<&'a [u8], SyntaxErrorAt<'a>> {
    use Grammar::*;
    *element = Element { uri: element.uri, ..Element::default() };
    if !matches!(grammar, Address | Route | Identity | Link) {
        element.uri = None;
    }
    if input.is_empty() && grammar != Opaque {
        return Err(SyntaxErrorKind::EmptyValue.within(input));
    }
    let mut rest;
    (element.value, rest) = match grammar {
        Contact if input.starts_with(b"*") && trim(input) == b"*" => input.split_at(1),
        Address | Contact | Route | Identity | Link => return take_address(grammar, input, element),
        Via => take_protocol(input)?,
        Token | Method | TokenWithParameters | Package | Credentials => take_token(input)?,
        MediaType => take_slashed(input, 2).ok_or_else(|| SyntaxErrorKind::MediaType.at(input))?,
        Number | NumberWithParameters | RAck => take_number(input, u32::MAX, SyntaxErrorKind::NumberTooLarge)?,
        CSeq => take_number(input, i32::MAX.cast_unsigned(), SyntaxErrorKind::NumberTooLarge)?,
        Hops => take_number(input, 255, SyntaxErrorKind::MaxForwards)?,
        CallId => take_call_id(input)?,
        ContentId => take_content_id(input)?,
        Preference if input.starts_with(b"*") => input.split_at(1),
        Preference => return Err(SyntaxErrorKind::Star.at(input)),
        Service => take_service(input)?,
        Opaque => {
            let text = trim(input);
            check_text(text)?;
            input.split_at(text.len())
        }
    };
    match grammar {
        Via => {
            let sent_by = take_space(rest)?;
            rest = host::take_sent_by(sent_by)?.1;
            element.sent_by = before(sent_by, rest);
        }
        CSeq => (element.method, rest) = take_token(take_space(rest)?)?,
        RAck => {
            (element.cseq_number, rest) = take_number(take_space(rest)?, u32::MAX, SyntaxErrorKind::NumberTooLarge)?;
            (element.method, rest) = take_token(take_space(rest)?)?;
        }
        _ => {}
    }
    Ok(rest)
}

fn take_address<'a>(
    grammar: Grammar,
    input: &'a [u8],
    element: &mut Element<'a>,
) -> Result<&'a [u8], SyntaxErrorAt<'a>> {
    let mut rest = input;
    if grammar != Grammar::Link && !rest.starts_with(b"<") {
        if rest.starts_with(b"\"") {
            rest = skip_space(take_quoted(rest)?.1);
        } else {
            while let ([_, ..], after) = TOKEN.split(rest) {
                rest = skip_space(after);
            }
        }
    }
    let text;
    if let [b'<', inside @ ..] = rest {
        if rest.len() < input.len() {
            element.display_name = trim(before(input, rest));
        }
        let end = chars::find(b'>', inside).ok_or_else(|| SyntaxErrorKind::UnclosedBracket.at(rest))?;
        (text, rest) = (&inside[..end], &inside[end + 1..]);
    } else if matches!(grammar, Grammar::Route | Grammar::Link) {
        return Err(SyntaxErrorKind::BracketsNeeded.at(input));
    } else if !rest.starts_with(b":") && (input.starts_with(b"\"") || rest.contains(&b'<')) {
        return Err(SyntaxErrorKind::DisplayName.at(rest));
    } else {
        // An identity has no parameters of its own, so a semicolon there still belongs to the URI.
        let ends = |byte: &u8| b", \t\r?".contains(byte) || *byte == b';' && grammar != Grammar::Identity;
        (text, rest) = input.split_at(input.iter().position(ends).unwrap_or(input.len()));
        if rest.starts_with(b"?") {
            return Err(SyntaxErrorKind::BracketsNeeded.at(rest));
        }
    }
    element.value = text;
    match &mut element.uri {
        Some(known) if chars::same(known.raw, text) => known.raw = text,
        slot => *slot = Some(uri::read(text)?),
    }
    Ok(rest)
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn take_space(input: &[u8]) -> Result<&[u8], SyntaxErrorAt<'_>> {
    let rest = skip_space(input);
    if rest.len() < input.len() { Ok(rest) } else { Err(SyntaxErrorKind::Space.at(input)) }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn take_token(input: &[u8]) -> Taken<'_, &[u8]> {
    match TOKEN.split(input) {
        ([], _) => Err(SyntaxErrorKind::Token.at(input)),
        taken => Ok(taken),
    }
}

/// `count` tokens with slashes between them.
#[cfg_attr(not(debug_assertions), inline(always))]
fn take_slashed(input: &[u8], count: usize) -> Option<(&[u8], &[u8])> {
    let mut rest = take_token(input).ok()?.1;
    for _ in 1..count {
        rest = take_token(skip_space(skip_space(rest).strip_prefix(b"/")?)).ok()?.1;
    }
    Some((before(input, rest), rest))
}

/// Splits a Via's `sent-protocol` off the front of `input`.
#[inline]
pub fn take_protocol(input: &[u8]) -> Taken<'_, &[u8]> {
    let rest = match input.strip_prefix(b"SIP/2.0/").map(|transport| TOKEN.split(transport)) {
        Some(([_, ..], rest)) => rest,
        _ => take_slashed(input, 3).ok_or_else(|| SyntaxErrorKind::Protocol.at(input))?.1,
    };
    Ok((before(input, rest), rest))
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn take_number(input: &[u8], most: u32, too_large: SyntaxErrorKind) -> Taken<'_, &[u8]> {
    match chars::take_decimal(input) {
        (_, [], _) => Err(SyntaxErrorKind::Number.at(input)),
        (number, digits, rest) if number <= most.into() => Ok((digits, rest)),
        (_, digits, _) => Err(too_large.within(digits)),
    }
}

fn take_call_id(input: &[u8]) -> Taken<'_, &[u8]> {
    let (word, mut rest) = WORD.split(input);
    if let [b'@', host @ ..] = rest
        && let ([_, ..], after) = WORD.split(host)
    {
        rest = after;
    }
    if word.is_empty() { Err(SyntaxErrorKind::CallId.at(input)) } else { Ok((before(input, rest), rest)) }
}

/// The slot is the identifier without its brackets.
fn take_content_id(input: &[u8]) -> Taken<'_, &[u8]> {
    match input.strip_prefix(b"<").map(|inside| chars::CONTENT_ID.split(inside)) {
        Some((id @ [_, ..], [b'>', rest @ ..])) => Ok((id, rest)),
        _ => Err(SyntaxErrorKind::ContentId.within(trim(input))),
    }
}

fn take_service(input: &[u8]) -> Taken<'_, &[u8]> {
    match chars::strip_prefix_ignoring_case(input, b"urn:urn-7:").map(|name| chars::HOST.split(name)) {
        Some(([_, ..], rest)) => Ok((before(input, rest), rest)),
        _ => Err(SyntaxErrorKind::ServiceId.at(input)),
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn take_parameter(input: &[u8]) -> Taken<'_, Parameter<'_>> {
    let input = skip_space(input);
    let (name, rest) = TOKEN.split(input);
    if name.is_empty() {
        return Err(SyntaxErrorKind::ParameterName.at(input));
    }
    let [b'=', value @ ..] = skip_space(rest) else { return Ok((Parameter { name, value: &rest[..0] }, rest)) };
    let (value, rest) = take_parameter_value(skip_space(value))?;
    Ok((Parameter { name, value }, rest))
}

/// Splits a token, a host or a quoted string off the front of `input`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn take_parameter_value(input: &[u8]) -> Taken<'_, &[u8]> {
    match TOKEN.split(input) {
        ([], [b'"', ..]) => take_quoted(input),
        (_, [b':' | b'[', ..]) => take_address_value(input),
        ([], _) => Err(SyntaxErrorKind::ParameterValue.at(input)),
        taken => Ok(taken),
    }
}

#[cold]
fn take_address_value(input: &[u8]) -> Taken<'_, &[u8]> {
    let (address, rest) = PARAMETER_VALUE.split(input);
    host::parse(address).map_err(|_| SyntaxErrorKind::ParameterValue.within(address))?;
    Ok((address, rest))
}

/// Splits a quoted string, quotes included, off `input`, which starts with its quote.
fn take_quoted(input: &[u8]) -> Taken<'_, &[u8]> {
    let mut rest = &input[1..];
    let mut is_ascii = true;
    loop {
        rest = match chars::PLAIN_QUOTED.split(rest).1 {
            [b'"', rest @ ..] => {
                let quoted = before(input, rest);
                if !is_ascii && core::str::from_utf8(quoted).is_err() {
                    return Err(SyntaxErrorKind::NotUtf8.within(quoted));
                }
                return Ok((quoted, rest));
            }
            [] | [b'\\'] => return Err(SyntaxErrorKind::UnclosedQuote.at(input)),
            [b'\\', 0..=9 | 11 | 12 | 14..=127, rest @ ..] | [b'\r', b'\n', b' ' | b'\t', rest @ ..] => rest,
            [128..=255, rest @ ..] => {
                is_ascii = false;
                rest
            }
            rest => return Err(SyntaxErrorKind::Stray.at(rest)),
        };
    }
}

/// Accepts UTF-8 text that has no control characters but tabs and folds.
pub fn check_text(text: &[u8]) -> Result<(), SyntaxErrorAt<'_>> {
    let mut rest = text;
    while let Some(at) = rest.iter().position(u8::is_ascii_control) {
        let after = skip_space(&rest[at..]);
        if after.len() == rest.len() - at {
            return Err(SyntaxErrorKind::Control.at(after));
        }
        rest = after;
    }
    core::str::from_utf8(text).map(drop).map_err(|error| SyntaxErrorKind::NotUtf8.at(&text[error.valid_up_to()..]))
}

/// Puts the values of a list of bare tokens or media types into `values`, and says how many there are. It says zero
/// for any list that is not so plain, valid or not.
#[inline]
pub fn split_plain_list<'a>(grammar: Grammar, mut text: &'a [u8], values: &mut [&'a [u8]]) -> usize {
    for (count, value) in values.iter_mut().enumerate() {
        let rest = match (grammar, TOKEN.split(text)) {
            (Grammar::Token, ([_, ..], rest)) => rest,
            (Grammar::MediaType, ([_, ..], [b'/', subtype @ ..])) => match TOKEN.split(subtype) {
                ([_, ..], rest) => rest,
                _ => return 0,
            },
            _ => return 0,
        };
        *value = before(text, rest);
        match rest {
            [] => return count + 1,
            [b',', b' ', next @ ..] | [b',', next @ ..] => text = next,
            _ => return 0,
        }
    }
    0
}

/// The trimmed items of a comma list, of any grammar. Commas within quotes or `<>` do not separate.
pub fn split_list(text: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    let mut rest = Some(trim(text)).filter(|text| !text.is_empty());
    core::iter::from_fn(move || {
        let text = rest.take()?;
        let mut tail = text;
        while let Some(at) = memchr::memchr3(b',', b'"', b'<', tail) {
            tail = match tail[at..].split_at(1) {
                (b",", after) => {
                    rest = Some(after);
                    return Some(trim(before(text, &tail[at..])));
                }
                (b"<", inside) => chars::split_once(inside, b'>').map_or(&[], |(_, after)| after),
                _ => take_quoted(&tail[at..]).map_or(&[], |(_, after)| after),
            };
        }
        Some(trim(text))
    })
}
