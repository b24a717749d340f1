//! The IMEI as an instance identifier.

use sip_template::input::Kind;
use sip_template::value_type::{Arguments, Draft, Fault, Found, Offers, ViolationKind};
use sip_template::{BuildError, Sink, ValueType};

/// `ImeiUrn(imei)`: `<urn:gsma:imei:35209900-176148-0>`, with no parameters (RFC 7254).
///
/// The last digit is always 0, even where the input has the check digit from the label (RFC 7254 4.2.3).
pub struct ImeiUrn;

const NOT_AN_IMEI: &str = "an IMEI is 14 or 15 digits, with or without hyphens";

/// The digits that identify the equipment, which are all but the check digit.
fn identifying_digits(imei: &str) -> Option<[u8; 14]> {
    let mut digits = imei.bytes().filter(|&byte| byte != b'-');
    let is_imei = digits.clone().all(|byte| byte.is_ascii_digit()) && matches!(digits.clone().count(), 14 | 15);
    is_imei.then(|| core::array::from_fn(|_| digits.next().unwrap_or_default()))
}

impl ValueType for ImeiUrn {
    const ARGUMENTS: &'static [Kind] = &[Kind::Text];
    const EXPECTED: &'static str = "<urn:gsma:imei:…> with the UE's 8 and 6 digits, then 0, and no parameters";

    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
        let digits = identifying_digits(arguments.text(0)?).ok_or_else(|| draft.refuse(0, NOT_AN_IMEI))?;
        [b"<urn:gsma:imei:", &digits[..8], b"-", &digits[8..], b"-0>"].iter().for_each(|piece| draft.put(piece));
        Ok(())
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        const SHAPE: &[u8] = b"<urn:gsma:imei:########-######-0>";
        let shaped = || found.text().bytes().zip(SHAPE);
        let fits = |(byte, shape): (u8, &u8)| {
            if *shape == b'#' { byte.is_ascii_digit() } else { byte.eq_ignore_ascii_case(shape) }
        };
        if found.text().bytes().count() != SHAPE.len() || !shaped().all(fits) {
            return Err(found.mismatch());
        }
        let wanted = identifying_digits(arguments.text(0)?).ok_or_else(|| found.refuse(0, NOT_AN_IMEI))?;
        let digits = shaped().filter(|(_, shape)| **shape == b'#').map(|(digit, _)| digit);
        if digits.eq(wanted) { Ok(()) } else { Err(found.mismatch()) }
    }

    fn violations(found: &Found<'_>, _: &Arguments<'_>, offers: &mut Offers<'_>) {
        let Some(imei) = found.text().as_bytes().get("<urn:gsma:imei:".len()..) else { return };
        let Some((digits, end)) = imei.split_at_checked("35209900-176148-".len()) else { return };
        offers.alter(ViolationKind::NearMiss, "the IMEI of another device", digits);
        offers.replace(ViolationKind::NearMiss, "the IMEI has a check digit in place of 0", end, b"7>");
        offers.replace(ViolationKind::NearMiss, "the IMEI lacks a hyphen", &digits[8..9], b"");
        offers.replace(ViolationKind::Forbidden, "the IMEI has a software version", end, b"0;svn=42>");
    }
}
