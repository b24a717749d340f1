//! The Timestamp that a 100 returns.

use sip_template_syntax::header::Header;

use crate::input::Kind;
use crate::value_type::{Arguments, Draft, Fault, Found};
use crate::{BuildError, Message, Sink, ValueType};

/// `ReturnedTimestamp(request)`: the request's time, to which a delay may be added (RFC 3261 8.2.6.1).
pub struct ReturnedTimestamp;

const NO_TIMESTAMP: &str = "it has no Timestamp";

impl ValueType for ReturnedTimestamp {
    const ARGUMENTS: &'static [Kind] = &[Kind::Message];
    const EXPECTED: &'static str = "the request's time, alone or with a delay in seconds";

    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
        let request = arguments.message(0)?;
        let time = time(&request).ok_or_else(|| draft.refuse(0, NO_TIMESTAMP))?;
        if !request.keeps_rules_of(Header::Timestamp.into()) {
            return Err(draft.refuse(0, "its Timestamp is malformed"));
        }
        draft.put(time);
        Ok(())
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        let time = time(&arguments.message(0)?).ok_or_else(|| found.refuse(0, NO_TIMESTAMP))?;
        let is_seconds =
            |word: &[u8]| word.splitn(2, |&byte| byte == b'.').all(|digits| digits.iter().all(u8::is_ascii_digit));
        let mut words = words(found.bytes());
        let fits = words.next() == Some(time) && words.next().is_none_or(is_seconds) && words.next().is_none();
        if fits { Ok(()) } else { Err(found.mismatch()) }
    }
}

fn time<'m>(request: &Message<'m>) -> Option<&'m [u8]> {
    words(request.header("Timestamp")?.as_bytes()).next()
}

fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}
