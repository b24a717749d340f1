//! Digest authentication as A.2.1 has it: with `qop=auth` and MD5 (RFC 2617).

pub use sip_template::digest::NonceCount;
use sip_template::digest::{Algorithm, Calculation, Qop};
use sip_template::input::Kind;
use sip_template::value_type::{Arguments, Draft, Fault, Found, Missing, Offers};
use sip_template::{BuildError, Sink, ValueType};

/// `DigestResponse("METHOD", password)`: the `response` of a header of credentials.
///
/// It is computed from the password and from the header's own other parameters, so a wrong realm or nonce fails its
/// own row and not this one. The formula is always that of `qop=auth` and MD5, so give those two rows of their own.
/// [`Digest`](sip_template::digest::Digest) follows whatever the header names.
pub struct DigestResponse;

const MD5_WITH_AUTH: Calculation<'static> = Calculation::new().algorithm(Algorithm::Md5).qop(Qop::Auth);

fn put_password(arguments: &Arguments<'_>, out: &mut dyn Sink) -> Result<(), Missing> {
    arguments.bytes(1).map(|password| out.put(password))
}

impl ValueType for DigestResponse {
    const ARGUMENTS: &'static [Kind] = &[Kind::Text, Kind::Password];
    const EXPECTED: &'static str = "the 32 hex digits that the password and the other parameters give";

    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
        MD5_WITH_AUTH.method(arguments.text(0)?).write(draft, |out| Ok(put_password(arguments, out)?))
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        MD5_WITH_AUTH.method(arguments.text(0)?).check(found, |out| Ok(put_password(arguments, out)?))
    }

    fn violations(found: &Found<'_>, _: &Arguments<'_>, offers: &mut Offers<'_>) {
        Calculation::violations(found, offers);
    }
}
