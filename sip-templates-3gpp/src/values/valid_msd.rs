//! The MSD as a body part.

use sip_template::input::{Content, Kind};
use sip_template::value_type::{Arguments, Draft, Fault, Found, Offers, ViolationKind};
use sip_template::{BuildError, Sink, ValueType};

use crate::msd::{MAX_LEN, Msd, MsdError};

/// `ValidMsd(msd)`: writes the input, and accepts any bytes that decode as an [`Msd`].
pub struct ValidMsd;

impl ValueType for ValidMsd {
    const ARGUMENTS: &'static [Kind] = &[Kind::Bytes];
    const EXPECTED: &'static str = "an MSD of version 2 or 3 (EN 15722)";

    fn write(draft: &mut Draft<'_>, _: &Arguments<'_>) -> Result<(), BuildError> {
        draft.put_argument(0)
    }

    fn check(found: &Found<'_>, _: &Arguments<'_>) -> Result<(), Fault> {
        Msd::decode(found.bytes()).map(drop).map_err(|error| found.wrong(found.bytes(), format_args!("{error}")))
    }

    fn violations(found: &Found<'_>, _: &Arguments<'_>, offers: &mut Offers<'_>) {
        let msd = found.bytes();
        // The VIN fills the bytes 5 to 16 in either version.
        let (Some(vin), Some(length)) = (msd.get(8..10), msd.get(1..2)) else { return };
        let end = &msd[msd.len()..];
        offers.replace(ViolationKind::OtherValue, "an MSD of the withdrawn version 1", &msd[..1], &[1]);
        offers.replace(ViolationKind::OutOfRange, "a character of the VIN is outside its alphabet", vin, &[0xFF; 2]);
        offers.replace(ViolationKind::Malformed, "the MSD lacks its last byte", &msd[msd.len() - 1..], b"");
        offers.replace(ViolationKind::Malformed, "the MSD's length is too small", length, &[length[0].wrapping_sub(1)]);
        offers.replace(ViolationKind::Forbidden, "a byte that is not zero follows the MSD", end, &[1]);
        let padding = &[0; MAX_LEN + 1][msd.len().min(MAX_LEN)..];
        offers.replace(ViolationKind::OutOfRange, "the MSD is padded to 141 bytes", end, padding);

        let nibble =
            |at: usize| msd.get(at / 2).map_or(0, |byte| if at.is_multiple_of(2) { byte >> 4 } else { byte & 0xF });
        let hex: [u8; 2 * MAX_LEN] = core::array::from_fn(|at| b"0123456789ABCDEF"[usize::from(nibble(at))]);
        offers.replace(ViolationKind::Malformed, "the MSD is hex text", msd, &hex[..hex.len().min(2 * msd.len())]);
    }
}

impl Content for Msd {
    fn write_to(&self, sink: &mut dyn Sink) -> Result<(), &'static str> {
        let encoded = self.encode().map_err(|error| match error {
            MsdError::TooLong { .. } => "the MSD would take more than 140 bytes",
            MsdError::NotInVersion { .. } => "the MSD holds something that its version cannot; Msd::encode says what",
            _ => "a field of the MSD is out of its range; Msd::encode says which",
        })?;
        sink.put(encoded.as_bytes());
        Ok(())
    }
}
