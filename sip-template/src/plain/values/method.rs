//! The method of a template that takes any.

use arrayvec::ArrayVec;

use crate::input::Kind;
use crate::value_type::{Arguments, Draft, Fault, Found, sink};
use crate::{BuildError, Sink, ValueType};

/// `RequestMethod(method)`: the method in CSeq, which is that of the request line. An error blames the input `method`.
///
/// It refuses ACK and CANCEL, which copy another request's CSeq and so need rows of their own. Where `method` is given,
/// an INVITE or an UPDATE must have its Contact, and a PRACK its RAck.
pub struct RequestMethod;

const HAS_OWN_TEMPLATE: &str = "ACK and CANCEL repeat parts of the INVITE, so use `Ack`, `AckOfFailure` or `Cancel`";

fn has_own_template(method: &[u8]) -> bool {
    matches!(method, b"ACK" | b"CANCEL")
}

/// The header that a request of this method cannot do without, and the words for its absence.
fn needed_header(method: &[u8]) -> Option<(&'static str, &'static str)> {
    match method {
        b"INVITE" | b"UPDATE" => Some(("Contact", "this method needs a Contact, so use its own template")),
        b"PRACK" => Some(("RAck", "a PRACK needs an RAck, so use `Prack`")),
        _ => None,
    }
}

impl ValueType for RequestMethod {
    const ARGUMENTS: &'static [Kind] = &[Kind::Text];
    const EXPECTED: &'static str = "the method of the request line";

    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
        let (mut method, mut fits) = (ArrayVec::<u8, 256>::new(), true);
        draft.method(&mut sink(|bytes| fits &= method.try_extend_from_slice(bytes).is_ok()))?;
        if !fits {
            return Err(draft.refuse(0, "it is longer than 256 bytes"));
        }
        if has_own_template(&method) {
            return Err(draft.refuse(0, HAS_OWN_TEMPLATE));
        }
        if let Some((header, why)) = needed_header(&method).filter(|_| arguments.bytes(0).is_ok())
            && !draft.has_header(header)
        {
            return Err(draft.refuse(0, why));
        }
        draft.put(&method);
        Ok(())
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        match found.message().method().map(str::as_bytes) {
            Some(method) if method != found.bytes() => Err(found.mismatch()),
            Some(method) if has_own_template(method) => Err(found.refuse(0, HAS_OWN_TEMPLATE)),
            _ => match needed_header(found.bytes()).filter(|_| arguments.bytes(0).is_ok()) {
                Some((header, _)) if found.message().header(header).is_none() => {
                    Err(found.wrong(found.bytes(), format_args!("a request of this method needs {header}")))
                }
                _ => Ok(()),
            },
        }
    }
}
