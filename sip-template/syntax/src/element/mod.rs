//! One value of a header, read in a single pass.

mod main_value;
mod mime;
mod parameter;
mod rules;

use arrayvec::ArrayVec;

pub(crate) use self::main_value::take_call_id;
use self::main_value::take_main_value;
pub use self::main_value::take_protocol;
pub use self::mime::type_and_subtype;
pub use self::parameter::{Parameter, take_parameter_value};
use self::parameter::{take_parameter, take_quoted};
pub use self::rules::{check_rules, is_feature_tag};
use crate::chars::{self, before, skip_space, trim};
use crate::error::{SyntaxErrorAt, SyntaxErrorKind};
use crate::header::{Count, Grammar, Header};
use crate::limits;
use crate::table::Field;
use crate::uri::Uri;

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
    /// Whether the value was read by MIME's grammar, so that comments may stand among its parameters.
    pub is_mime: bool,
}

/// An [`Element`] with its parameters at hand, so that nobody scans for them again. It is large, and is filled in place.
#[derive(Default)]
pub struct ParsedValue<'a> {
    /// The value.
    pub element: Element<'a>,
    /// Its parameters in order.
    pub parameters: ArrayVec<Parameter<'a>, { limits::PARAMETERS }>,
}

impl<'a> ParsedValue<'a> {
    /// The parameter of this name.
    #[inline(always)]
    pub fn parameter(&self, name: &[u8]) -> Option<&Parameter<'a>> {
        self.parameters.iter().find(|parameter| chars::same_ignoring_case(parameter.name, name))
    }

    /// The text of the field that a row speaks of, if this value has it.
    #[inline(always)]
    pub fn field(&self, field: &Field) -> Option<&'a [u8]> {
        match field {
            Field::Parameter(name) => self.parameter(name.as_bytes()).map(|parameter| parameter.value),
            _ => self.element.field(*field),
        }
    }
}

/// What was split off the front of a text, and the rest.
type Taken<'a, T> = Result<(T, &'a [u8]), SyntaxErrorAt<'a>>;

/// Reads the values of one header line.
#[derive(Clone)]
pub struct Elements<'a> {
    rest: Option<&'a [u8]>,
    grammar: Grammar,
    is_list: bool,
    is_mime: bool,
}

impl<'a> Elements<'a> {
    /// Reads `value`, which is what follows the colon.
    #[inline(always)]
    pub fn new(header: Header, value: &'a [u8]) -> Self {
        let value = skip_space(value);
        let is_empty_list = value.is_empty() && header.count() == Count::ListOrEmpty;
        Self {
            rest: (!is_empty_list).then_some(value),
            grammar: header.grammar(),
            is_list: header.count().is_list(),
            is_mime: false,
        }
    }

    /// Reads `value`, which is what follows the colon of a body part's header.
    #[inline(always)]
    pub fn in_part(header: Header, value: &'a [u8]) -> Self {
        Self { is_mime: mime::defines(header), ..Self::new(header, value) }
    }

    /// Reads `value` as a list of `grammar`.
    #[inline(always)]
    pub fn list(grammar: Grammar, value: &'a [u8]) -> Self {
        Self { rest: Some(skip_space(value)), grammar, is_list: true, is_mime: false }
    }

    /// Reads `value` as one value of `grammar`.
    #[inline]
    pub fn single(grammar: Grammar, value: &'a [u8]) -> Self {
        Self { rest: Some(skip_space(value)), grammar, is_list: false, is_mime: false }
    }

    /// What is left of the line, from the start of the next value.
    pub fn rest(&self) -> Option<&'a [u8]> {
        self.rest
    }

    /// A reader with nothing to read.
    #[inline]
    pub const fn empty() -> Self {
        Self { rest: None, grammar: Grammar::Opaque, is_list: false, is_mime: false }
    }

    /// Whether the last value has been read.
    #[inline]
    pub fn is_done(&self) -> bool {
        self.rest.is_none()
    }

    /// Reads the next value into `parsed`. `Ok(false)` is the end.
    pub fn read(&mut self, parsed: &mut ParsedValue<'a>) -> Result<bool, SyntaxErrorAt<'a>> {
        let Some(input) = self.rest.take() else { return Ok(false) };
        let rest =
            if self.is_mime { mime::take(self.grammar, input, parsed)? } else { take(self.grammar, input, parsed)? };
        match skip_space(rest) {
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
        let mut parsed = ParsedValue::default();
        match self.read(&mut parsed) {
            Ok(true) => Some(Ok(parsed.element)),
            Ok(false) => None,
            Err(error) => Some(Err(error)),
        }
    }
}

/// All of `text` as one value.
pub fn parse(grammar: Grammar, text: &[u8]) -> Result<Element<'_>, SyntaxErrorAt<'_>> {
    let mut parsed = ParsedValue::default();
    Elements::single(grammar, text).read(&mut parsed)?;
    Ok(parsed.element)
}

impl<'a> Element<'a> {
    /// The parameters in order.
    #[inline]
    pub fn each_parameter(&self) -> impl Iterator<Item = Parameter<'a>> + Clone + use<'a> {
        let (mut rest, is_mime) = (self.parameters, self.is_mime);
        core::iter::from_fn(move || {
            let next = match mime::skip_comments(rest) {
                [] => return None,
                [b';' | b',', next @ ..] | next => next,
            };
            let (parameter, after) = if is_mime { mime::take_parameter(next) } else { take_parameter(next) }.ok()?;
            rest = after;
            Some(parameter)
        })
    }

    /// The text of the field that a row speaks of, if this value has it.
    #[inline]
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

    /// The value of the parameter of this name.
    pub fn parameter(&self, name: &[u8]) -> Option<&'a [u8]> {
        self.each_parameter().find(|it| chars::same_ignoring_case(it.name, name)).map(|found| found.value)
    }
}

/// Reads one value off the front of `input`, and returns the rest.
#[inline(always)]
fn take<'a>(grammar: Grammar, input: &'a [u8], parsed: &mut ParsedValue<'a>) -> Result<&'a [u8], SyntaxErrorAt<'a>> {
    let ParsedValue { element, parameters } = parsed;
    *element = Element::default();
    parameters.clear();
    let after_main_value = take_main_value(grammar, input, element)?;
    let may_have_parameters = has_parameters(grammar) && (!after_main_value.is_empty() || needs_parameters(grammar));
    let rest =
        if may_have_parameters { take_parameters(grammar, after_main_value, parameters)? } else { after_main_value };
    element.parameters = before(after_main_value, rest);
    element.raw = before(input, rest);
    Ok(rest)
}

/// Reads the parameters off the front of `rest`, and returns what follows them.
#[inline(never)]
fn take_parameters<'a>(
    grammar: Grammar,
    mut rest: &'a [u8],
    parameters: &mut ArrayVec<Parameter<'a>, { limits::PARAMETERS }>,
) -> Result<&'a [u8], SyntaxErrorAt<'a>> {
    let separator = if matches!(grammar, Grammar::Credentials | Grammar::AuthParameters) { b',' } else { b';' };
    let mut next = if needs_parameters(grammar) { Some(rest) } else { skip_space(rest).strip_prefix(&[separator]) };
    while let Some(input) = next {
        let parameter;
        (parameter, rest) = take_parameter(input)?;
        add_parameter(parameters, parameter)?;
        next = skip_space(rest).strip_prefix(&[separator]);
    }
    Ok(rest)
}

/// Whether a value has one parameter at least, with no separator before it.
#[inline]
fn needs_parameters(grammar: Grammar) -> bool {
    matches!(grammar, Grammar::Credentials | Grammar::AuthParameters | Grammar::Parameters)
}

#[inline(always)]
fn add_parameter<'a>(
    parameters: &mut ArrayVec<Parameter<'a>, { limits::PARAMETERS }>,
    parameter: Parameter<'a>,
) -> Result<(), SyntaxErrorAt<'a>> {
    if parameters.iter().any(|earlier| chars::same_ignoring_case(earlier.name, parameter.name)) {
        return Err(SyntaxErrorKind::RepeatedParameter.within(parameter.name));
    }
    parameters.try_push(parameter).map_err(|_| SyntaxErrorKind::TooManyParameters.within(parameter.name))
}

/// Whether a value of this grammar may have parameters.
#[inline]
pub fn has_parameters(grammar: Grammar) -> bool {
    use Grammar::*;
    !matches!(grammar, Identity | Token | Method | Number | Hops | CSeq | RAck | CallId | ContentId | Service | Opaque)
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

/// The trimmed items of a comma list, of any grammar. Commas within quotes or `<>` do not separate.
#[inline]
pub fn split_list(text: &[u8]) -> ListItems<'_> {
    ListItems(Some(trim(text)).filter(|text| !text.is_empty()))
}

/// The iterator of [`split_list`].
#[derive(Clone, Default)]
pub struct ListItems<'a>(Option<&'a [u8]>);

impl<'a> Iterator for ListItems<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        let text = self.0?;
        let comma = first_separator(text);
        self.0 = comma.map(|comma| &text[comma + 1..]);
        Some(trim(&text[..comma.unwrap_or(text.len())]))
    }
}

/// The position of the first comma outside quotes and `<>`.
fn first_separator(text: &[u8]) -> Option<usize> {
    // Most lists have one item, so their quotes and brackets need no reading.
    chars::find(b',', text)?;
    let mut tail = text;
    loop {
        tail = &tail[memchr::memchr3(b',', b'"', b'<', tail)?..];
        tail = match tail {
            [b',', ..] => return Some(text.len() - tail.len()),
            [b'<', inside @ ..] => chars::split_once(inside, b'>')?.1,
            _ => take_quoted(tail).ok()?.1,
        };
    }
}
