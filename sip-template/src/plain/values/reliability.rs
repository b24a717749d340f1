//! Whether a response may be reliable.

use crate::input::Kind;
use crate::value_type::{Arguments, Draft, Fault, Found};
use crate::{BuildError, ValueType};

/// `OfferedReliability(request)`: an RSeq, where the request is an INVITE with `100rel` in Supported or Require
/// (RFC 3262 3). It only checks, so put it after a form that writes.
pub struct OfferedReliability;

impl ValueType for OfferedReliability {
    const ARGUMENTS: &'static [Kind] = &[Kind::Message];
    const EXPECTED: &'static str = "no RSeq, unless the request is an INVITE with 100rel in Supported or Require";

    fn write(draft: &mut Draft<'_>, _: &Arguments<'_>) -> Result<(), BuildError> {
        Err(draft.refuse(0, "`OfferedReliability(…)` only checks, so put a form that writes before it"))
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        let request = arguments.message(0)?;
        let mut tags = request.values("Supported").chain(request.values("Require")).flatten();
        let is_offered = request.method() == Some("INVITE") && tags.any(|tag| tag.value().eq_ignore_case("100rel"));
        if is_offered { Ok(()) } else { Err(found.mismatch()) }
    }
}
