//! Rules about URIs.

use crate::input::Kind;
use crate::value_type::{Arguments, Draft, Fault, Found};
use crate::{BuildError, Scheme, ValueType};

/// `Registrar(address_of_record)`: the Request-URI of a REGISTER (RFC 3261 10.2).
///
/// It writes the domain of the address, and accepts any SIP URI that has no user.
pub struct Registrar;

impl ValueType for Registrar {
    const ARGUMENTS: &'static [Kind] = &[Kind::Uri];
    const EXPECTED: &'static str = "a SIP URI with no user";

    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
        let address = arguments.uri(0)?;
        let host = address.host().ok_or_else(|| draft.refuse(0, "an address of record is a SIP URI"))?;
        write!(draft, "{}:{host}", if address.scheme() == Scheme::Sips { "sips" } else { "sip" });
        address.port().inspect(|port| write!(draft, ":{port}"));
        Ok(())
    }

    fn check(found: &Found<'_>, _: &Arguments<'_>) -> Result<(), Fault> {
        found.uri().filter(|uri| uri.is_sip() && uri.user().is_none()).map(drop).ok_or_else(|| found.mismatch())
    }
}
