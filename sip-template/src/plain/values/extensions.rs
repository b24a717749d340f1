//! The parameters of From and To that a response returns.

use sip_template_syntax::compare;

use crate::input::Kind;
use crate::value_type::{Arguments, Draft, Fault, Found};
use crate::{BuildError, ValueType};

/// `SameExtensions("From")`: each parameter beside the tag has the value that it has in this header of the request. One
/// that only one of the two has makes no difference (RFC 3261 20.20). It only checks, so put it after a form that writes.
pub struct SameExtensions;

impl ValueType for SameExtensions {
    const ARGUMENTS: &'static [Kind] = &[Kind::Text];
    const EXPECTED: &'static str = "no parameter with another value than in the request";

    fn write(draft: &mut Draft<'_>, _: &Arguments<'_>) -> Result<(), BuildError> {
        Err(draft.refuse(0, "`SameExtensions(…)` only checks, so put a form that writes before it"))
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        let header = arguments.text(0)?;
        let original = |name| arguments.request()?.values(header).next()?.ok()?.0.parameter(name);
        let parameters = found.header_value().into_iter().flat_map(|value| value.0.each_parameter());
        let changed = parameters
            .filter(|own| !own.name.eq_ignore_ascii_case(b"tag"))
            .find(|own| original(own.name).is_some_and(|original| !compare::same_parameter_value(own.value, original)));
        changed.map_or(Ok(()), |own| Err(found.wrong(own.name, format_args!("the request has another value for it"))))
    }
}
