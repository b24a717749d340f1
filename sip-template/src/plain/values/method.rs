//! The method of a template that takes any.

use arrayvec::ArrayVec;

use crate::input::Kind;
use crate::value_type::{Arguments, Draft, Fault, Found, sink};
use crate::{BuildError, Sink, ValueType};

/// `RequestMethod(method)`: the method in CSeq, which is that of the request line. An error blames the input `method`.
///
/// It refuses ACK and CANCEL, which copy another request's CSeq and so need rows of their own.
pub struct RequestMethod;

const HAS_OWN_TEMPLATE: &str = "ACK and CANCEL repeat parts of the INVITE, so use `Ack`, `AckOfFailure` or `Cancel`";

fn has_own_template(method: &[u8]) -> bool {
    matches!(method, b"ACK" | b"CANCEL")
}

impl ValueType for RequestMethod {
    const ARGUMENTS: &'static [Kind] = &[Kind::Text];
    const EXPECTED: &'static str = "the method of the request line";

    fn write(draft: &mut Draft<'_>, _: &Arguments<'_>) -> Result<(), BuildError> {
        let (mut method, mut fits) = (ArrayVec::<u8, 256>::new(), true);
        draft.method(&mut sink(|bytes| fits &= method.try_extend_from_slice(bytes).is_ok()))?;
        if !fits {
            return Err(draft.refuse(0, "it is longer than 256 bytes"));
        }
        if has_own_template(&method) {
            return Err(draft.refuse(0, HAS_OWN_TEMPLATE));
        }
        draft.put(&method);
        Ok(())
    }

    fn check(found: &Found<'_>, _: &Arguments<'_>) -> Result<(), Fault> {
        match found.message().method().map(str::as_bytes) {
            Some(method) if method != found.bytes() => Err(found.mismatch()),
            Some(method) if has_own_template(method) => Err(found.refuse(0, HAS_OWN_TEMPLATE)),
            _ => Ok(()),
        }
    }
}
