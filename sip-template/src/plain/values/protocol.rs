//! The protocol in a Via, where the transport is free.

use crate::input::Kind;
use crate::value_type::{Arguments, Draft, Fault, Found};
use crate::{BuildError, Sink, ValueType};

/// `AnyTransport(transport)`: SIP/2.0 over any transport, such as `SIP/2.0/WSS`. It writes the one that is given.
pub struct AnyTransport;

const PREFIX: &[u8] = b"SIP/2.0/";

impl ValueType for AnyTransport {
    const ARGUMENTS: &'static [Kind] = &[Kind::Transport];
    const EXPECTED: &'static str = "SIP/2.0 and any transport";

    fn write(draft: &mut Draft<'_>, _: &Arguments<'_>) -> Result<(), BuildError> {
        draft.put(PREFIX);
        draft.put_argument(0)
    }

    fn check(found: &Found<'_>, _: &Arguments<'_>) -> Result<(), Fault> {
        // White space may stand around each slash.
        let letters = found.bytes().iter().filter(|byte| !byte.is_ascii_whitespace()).map(u8::to_ascii_uppercase);
        if letters.take(PREFIX.len()).eq(PREFIX.iter().copied()) { Ok(()) } else { Err(found.mismatch()) }
    }
}
