//! Digest authentication (RFC 3261 22.4, RFC 2617, RFC 7616), as value types for the rows of credentials.
//!
//! [`Digest`] computes the `response` from the password and from what the header's other rows hold, so a wrong realm or
//! nonce fails its own row and not the response's.
//!
//! | Parameter | Implemented |
//! |---|---|
//! | `algorithm` | `MD5` (also where it is absent), `SHA-256`, `SHA-512-256`, and each with `-sess` |
//! | `qop` | absent, `auth`, `auth-int` |
//!
//! Any other value, `userhash=true` and `username*` make a check inconclusive.
//!
//! ```
//! use sip_template::digest::Digest;
//! use sip_template::{sip_template, when};
//!
//! sip_template! {
//!     template Authorized {
//!         check_only,
//!         inputs { nonce: Text, password: Password }
//!
//!         | Request-Line  | |                  | | |
//!         |  .Method      | | "REGISTER"       | | |
//!         | Authorization | |                  | | |
//!         |  .nonce       | | nonce            | | |
//!         |  .response    | | Digest(password) | | |
//!     }
//! }
//!
//! let register = "REGISTER sip:a.example SIP/2.0\r\nAuthorization: Digest username=\"bob\", realm=\"a.example\", \
//!     uri=\"sip:a.example\", nonce=\"7f\", response=\"4655760a2e185c980f8e22022fd265c0\"\r\n\r\n";
//! assert!(when!(Authorized).nonce("7f").password("sesame").check(register).is_ok());
//! assert!(when!(Authorized).nonce("7f").password("barley").check(register).is_err());
//! ```

mod calculation;
mod formula;

pub use self::calculation::Calculation;
use self::calculation::hex_digits;
pub use self::formula::{Algorithm, Qop};
use crate::input::Kind;
use crate::value_type::{Arguments, Draft, Fault, Found, Missing, Offers, ViolationKind};
use crate::{BuildError, Sink, Text, ValueType};

const RESPONSE: &str = "the hex digits that the password and the other parameters give";

/// `Digest(password)`: the `response` of credentials. The password is a `Password`, which is text.
pub struct Digest;

impl ValueType for Digest {
    const ARGUMENTS: &'static [Kind] = &[Kind::Password];
    const EXPECTED: &'static str = RESPONSE;

    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
        Calculation::new().write(draft, |out| Ok(put_password(arguments, out)?))
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        Calculation::new().check(found, |out| Ok(put_password(arguments, out)?))
    }

    fn violations(found: &Found<'_>, _: &Arguments<'_>, offers: &mut Offers<'_>) {
        Calculation::violations(found, offers);
    }
}

fn put_password(arguments: &Arguments<'_>, out: &mut dyn Sink) -> Result<(), Missing> {
    arguments.bytes(0).map(|password| out.put(password))
}

/// `BinaryDigest(password)`: the same as [`Digest`], for a password that is a `Key` and so may be any bytes.
pub struct BinaryDigest;

impl ValueType for BinaryDigest {
    const ARGUMENTS: &'static [Kind] = &[Kind::Key];
    const EXPECTED: &'static str = RESPONSE;

    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
        Calculation::new().write(draft, |out| Ok(arguments.key(0, out)?))
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        Calculation::new().check(found, |out| Ok(arguments.key(0, out)?))
    }

    fn violations(found: &Found<'_>, _: &Arguments<'_>, offers: &mut Offers<'_>) {
        Calculation::violations(found, offers);
    }
}

/// `ResponseAuth(password)`: the `rspauth` of Authentication-Info, by which a server shows that it knows the password
/// too (RFC 2617 3.2.3).
///
/// It is computed from the request's first Authorization, so the template needs a row that reads the request.
pub struct ResponseAuth;

impl ValueType for ResponseAuth {
    const ARGUMENTS: &'static [Kind] = &[Kind::Password];
    const EXPECTED: &'static str = "the hex digits that the password and the request's credentials give";

    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
        let credentials = arguments.request_value("Authorization")?;
        Calculation::new().method("").write_for(Some(credentials), draft, &|out| Ok(put_password(arguments, out)?))
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        let credentials = arguments.request_value("Authorization")?;
        Calculation::new().method("").check_for(Some(credentials), found, &|out| Ok(put_password(arguments, out)?))
    }

    fn violations(found: &Found<'_>, _: &Arguments<'_>, offers: &mut Offers<'_>) {
        Calculation::violations(found, offers);
    }
}

/// `NonceCount(count)`: the count as eight lower-case hex digits.
pub struct NonceCount;

impl ValueType for NonceCount {
    const ARGUMENTS: &'static [Kind] = &[Kind::U32];
    const EXPECTED: &'static str = "the count as 8 hex digits";

    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
        write!(draft, "{:08x}", arguments.number(0)?);
        Ok(())
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        let values = hex_digits(found, 8)?.filter_map(|digit| char::from(digit).to_digit(16));
        let count = values.fold(0, |count, value| count << 4 | value);
        if count == arguments.number(0)? { Ok(()) } else { Err(found.mismatch()) }
    }

    fn violations(found: &Found<'_>, _: &Arguments<'_>, offers: &mut Offers<'_>) {
        let digits = found.text().as_bytes();
        let zeros = digits.iter().take_while(|digit| **digit == b'0').count().min(7);
        offers.replace(ViolationKind::OutOfRange, "a count of zero", digits, b"00000000");
        offers.replace(ViolationKind::NearMiss, "the count lacks its leading zeros", &digits[..zeros], b"");
        offers.alter(ViolationKind::NearMiss, "another count", &digits[digits.len().saturating_sub(1)..]);
    }
}

/// `OfferedQop(options)`: one of the values that a challenge's `qop` lists, as in `auth,auth-int`. The builder takes
/// `auth` if it is offered, and else `auth-int`.
pub struct OfferedQop;

impl ValueType for OfferedQop {
    const ARGUMENTS: &'static [Kind] = &[Kind::Text];
    const EXPECTED: &'static str = "a qop that the challenge offers";

    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
        let qop = preferred_qop(arguments.text(0)?).ok_or_else(|| draft.refuse(0, NO_KNOWN_QOP))?;
        draft.put(qop.token().as_bytes());
        Ok(())
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        if offers_qop(arguments.text(0)?, found.text()) { Ok(()) } else { Err(found.mismatch()) }
    }
}

pub(crate) const NO_KNOWN_QOP: &str = "it offers neither auth nor auth-int";

pub(crate) fn preferred_qop(options: &str) -> Option<Qop> {
    Qop::ALL.into_iter().find(|qop| offered(options).any(|option| option.eq_ignore_ascii_case(qop.token())))
}

pub(crate) fn offers_qop(options: &str, qop: Text<'_>) -> bool {
    offered(options).any(|option| qop.eq_ignore_case(option))
}

/// The options may still have the quotes that a challenge puts around them.
fn offered(options: &str) -> impl Iterator<Item = &str> {
    options.trim_matches('"').split(',').map(str::trim).filter(|option| !option.is_empty())
}
