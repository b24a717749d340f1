//! Digest authentication with `qop=auth` and MD5 (RFC 2617).

use md5::{Digest, Md5};
use sip_template::input::Kind;
use sip_template::value_type::{self, Arguments, Draft, Fault, Found};
use sip_template::{BuildError, Sink, ValueType};

/// `DigestResponse("METHOD", password)`: the `response` of a header of credentials.
///
/// It is computed from the password and from the header's own other parameters, so a wrong realm or nonce fails its
/// own row and not this one. The formula is always that of `qop=auth` and MD5, so give those two rows of their own.
pub struct DigestResponse;

/// Streams a parameter of the header into a sink.
type Parameter<'p, E> = &'p dyn Fn(&'static str, &mut dyn Sink) -> Result<(), E>;

enum Piece<'p> {
    Parameter(&'static str),
    Bytes(&'p [u8]),
}

/// The MD5 of the pieces with colons between them, as hex digits.
fn hash<E>(pieces: &[Piece<'_>], parameter: Parameter<'_, E>) -> Result<[u8; 32], E> {
    let mut md5 = Md5::new();
    for (count, piece) in pieces.iter().enumerate() {
        md5.update(if count == 0 { "" } else { ":" });
        match piece {
            Piece::Parameter(name) => parameter(name, &mut value_type::sink(|bytes| md5.update(bytes)))?,
            Piece::Bytes(bytes) => md5.update(bytes),
        }
    }
    let digest = md5.finalize();
    Ok(core::array::from_fn(|at| b"0123456789abcdef"[usize::from(digest[at / 2] >> (4 - at % 2 * 4) & 0xF)]))
}

fn response<E>(method: &str, password: &str, parameter: Parameter<'_, E>) -> Result<[u8; 32], E> {
    use Piece::{Bytes, Parameter};
    let secret = hash(&[Parameter("username"), Parameter("realm"), Bytes(password.as_bytes())], parameter)?;
    let request = hash(&[Bytes(method.as_bytes()), Parameter("uri")], parameter)?;
    hash(
        &[Bytes(&secret), Parameter("nonce"), Parameter("nc"), Parameter("cnonce"), Parameter("qop"), Bytes(&request)],
        parameter,
    )
}

/// The field's digits, if it has `count` of them and they are `LHEX` (RFC 3261 25.1).
fn hex_digits<'a>(found: &Found<'a>, count: usize) -> Result<impl Iterator<Item = u8> + use<'a>, Fault> {
    let digits = found.text().bytes();
    if digits.clone().count() != count || !digits.clone().all(|digit| digit.is_ascii_hexdigit()) {
        Err(found.mismatch())
    } else if digits.clone().any(|digit| digit.is_ascii_uppercase()) {
        Err(found.wrong(found.bytes(), format_args!("upper-case hex digits, which RFC 3261 25.1 does not allow")))
    } else {
        Ok(digits)
    }
}

impl ValueType for DigestResponse {
    const ARGUMENTS: &'static [Kind] = &[Kind::Text, Kind::Password];
    const EXPECTED: &'static str = "the 32 hex digits that the password and the other parameters give";

    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
        let digits = response(arguments.text(0)?, arguments.text(1)?, &|name, sink| draft.parameter(name, sink))?;
        draft.put(&digits);
        Ok(())
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        let digits = hex_digits(found, 32)?;
        let wanted = response(arguments.text(0)?, arguments.text(1)?, &|name, sink| {
            let value = found.header_value().and_then(|credentials| credentials.param(name));
            let value =
                value.ok_or_else(|| found.wrong(found.bytes(), format_args!("no {name} to compute it from")))?;
            value.bytes().for_each(|byte| sink.put(&[byte]));
            Ok::<_, Fault>(())
        })?;
        if digits.eq(wanted) { Ok(()) } else { Err(found.mismatch()) }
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
}
