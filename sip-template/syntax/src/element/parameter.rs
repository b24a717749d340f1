//! Reading one parameter of a header value.

use super::Taken;
use crate::chars::{self, PARAMETER_VALUE, TOKEN, before, skip_space};
use crate::error::SyntaxErrorKind;
use crate::host;

/// A header parameter.
#[derive(Clone, Copy, Default)]
pub struct Parameter<'a> {
    /// The name.
    pub name: &'a [u8],
    /// The value with any quotes; empty for a flag.
    pub value: &'a [u8],
}

#[inline(always)]
pub(super) fn take_parameter(input: &[u8]) -> Taken<'_, Parameter<'_>> {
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
#[inline(always)]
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
pub(super) fn take_quoted(input: &[u8]) -> Taken<'_, &[u8]> {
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
