//! The MSD as a body part.

use sip_template::input::{Content, Kind};
use sip_template::value_type::{Arguments, Draft, Fault, Found};
use sip_template::{BuildError, Sink, ValueType};

use crate::msd::{Msd, MsdError};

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
