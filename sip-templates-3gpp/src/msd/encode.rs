//! Encodes an MSD as bytes.

use core::fmt;

use super::per::Writer;
use super::{Direction, MAX_LEN, Msd, MsdError, Position, Timestamp, UNKNOWN_OCCUPANTS, VehicleType, Version};

/// Where the fields start: after the version and the longer form of the length.
const BODY: usize = 3;

/// The bytes of an MSD, held inline.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct EncodedMsd {
    bytes: [u8; MAX_LEN + Writer::SLACK],
    start: u8,
    end: u8,
}

impl EncodedMsd {
    /// The whole message, at most 140 bytes.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes[self.start.into()..self.end.into()]
    }
}

impl AsRef<[u8]> for EncodedMsd {
    fn as_ref(&self) -> &[u8] {
        self.as_bytes()
    }
}

impl fmt::Debug for EncodedMsd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("EncodedMsd(")?;
        self.as_bytes().iter().try_for_each(|byte| write!(f, "{byte:02X}"))?;
        f.write_str(")")
    }
}

impl Msd {
    /// Writes the message in its shortest form, with no zero bytes after it.
    ///
    /// # Errors
    ///
    /// Refuses a vehicle type that the version lacks, version 3 without both recent locations, a recent
    /// location out of range, 255 occupants, and additional data that takes the message over 140 bytes.
    pub fn encode(&self) -> Result<EncodedMsd, MsdError> {
        let mut bytes = [0; MAX_LEN + Writer::SLACK];
        let mut writer = Writer::new(&mut bytes[BODY..]);
        self.write_presence(&mut writer)?;
        writer.bits(8, self.message_id.into());
        writer.flags([self.automatic, self.test_call, self.position_trusted]);
        self.write_vehicle(&mut writer)?;
        writer.bits(32, self.timestamp.map_or(0, Timestamp::unix).into());
        self.write_location(&mut writer)?;
        match self.occupants {
            Some(UNKNOWN_OCCUPANTS) => {
                let allowed = "0 to 254, or None for unknown";
                return Err(MsdError::OutOfRange { field: "occupant count", value: UNKNOWN_OCCUPANTS.into(), allowed });
            }
            Some(occupants) => writer.bits(8, occupants.into()),
            None => {}
        }
        if let Some(additional) = &self.additional_data {
            writer.short_bytes(additional.oid_bytes());
            writer.short_bytes(additional.data());
        }

        let len = writer.used();
        if BODY + len > MAX_LEN {
            return Err(MsdError::TooLong { len: BODY + len });
        }
        let version = self.version as u8;
        let (start, header) = if len < 0x80 { (1, [0, version, len as u8]) } else { (0, [version, 0x80, len as u8]) };
        bytes[..BODY].copy_from_slice(&header);
        Ok(EncodedMsd { bytes, start, end: (BODY + len) as u8 })
    }

    fn write_presence(&self, writer: &mut Writer<'_>) -> Result<(), MsdError> {
        let (message_extended, structure_extended) = (false, false);
        writer.flags([message_extended, self.additional_data.is_some(), structure_extended]);
        match (self.version, self.recent_locations.map(|delta| delta.is_some())) {
            (Version::V2, present) => writer.flags(present),
            (Version::V3, [true, true]) => {}
            (version, _) => return Err(MsdError::NotInVersion { version, what: "fewer than two recent locations" }),
        }
        writer.flags([self.occupants.is_some()]);
        Ok(())
    }

    fn write_vehicle(&self, writer: &mut Writer<'_>) -> Result<(), MsdError> {
        if let VehicleType::Extension(index) = self.vehicle_type {
            writer.flags([true]);
            writer.small_number(index);
        } else {
            let (width, listed) = self.version.vehicle_types();
            let Some(index) = listed.iter().position(|&listed| listed == self.vehicle_type) else {
                return Err(MsdError::NotInVersion { version: self.version, what: "a vehicle type after L7e" });
            };
            writer.bits(1 + width, index as u64);
        }
        let (first, last) = self.vin.pack();
        writer.bits(9 * 6, first);
        writer.bits(8 * 6, last);
        // Only the stores on board are marked present, so every value bit is a one.
        let (present, count) = (u64::from(self.propulsion.0), self.propulsion.0.count_ones());
        writer.bits(1 + 7 + count, present << count | ((1 << count) - 1));
        Ok(())
    }

    fn write_location(&self, writer: &mut Writer<'_>) -> Result<(), MsdError> {
        for mas in self.position.map_or([Position::UNKNOWN; 2], |at| [at.latitude_mas(), at.longitude_mas()]) {
            writer.bits(32, (mas ^ i32::MIN).cast_unsigned().into());
        }
        writer.bits(8, self.direction.map_or(Direction::UNKNOWN.into(), |to| u64::from(to.degrees() / 2)));
        for delta in self.recent_locations.iter().flatten() {
            let latitude = biased(delta.latitude, "recent location latitude")?;
            writer.bits(20, latitude << 10 | biased(delta.longitude, "recent location longitude")?);
        }
        Ok(())
    }
}

fn biased(steps: i16, field: &'static str) -> Result<u64, MsdError> {
    match steps {
        -512..512 => Ok((steps + 512) as u64),
        _ => Err(MsdError::OutOfRange { field, value: steps.into(), allowed: "-512 to 511" }),
    }
}
