//! Decodes an MSD from its bytes.

use super::per::Reader;
use super::{AdditionalData, Delta, Direction, Position, Propulsion, Timestamp, VehicleType, Vin};
use super::{MAX_LEN, Msd, MsdError, UNKNOWN_OCCUPANTS, Version};

impl Msd {
    /// Reads a whole message: the version, the length, the fields, and any zero bytes after them.
    ///
    /// Extension additions, which a later edition may append to a sequence, are checked for form and skipped,
    /// so encoding the result leaves them out.
    ///
    /// # Errors
    ///
    /// Refuses hex or base64 text, another version, over 140 bytes, a length that disagrees with the fields or with the bytes
    /// present, padding that is not zero, a value out of range, and an encoding that X.691 does not allow.
    pub fn decode(bytes: &[u8]) -> Result<Self, MsdError> {
        let mut header = Reader::new(bytes);
        let version = match header.byte("version")? {
            2 => Version::V2,
            3 => Version::V3,
            _ if is_hex_text(bytes) => return Err(MsdError::HexText),
            _ if is_base64_text(bytes) => return Err(MsdError::Base64Text),
            other => return Err(MsdError::UnsupportedVersion(other)),
        };
        if bytes.len() > MAX_LEN {
            return Err(MsdError::TooLong { len: bytes.len() });
        }
        let declared = header.length("length")?;
        let start = header.used();
        let Some((body, padding)) = bytes[start..].split_at_checked(declared) else {
            return Err(MsdError::Truncated { declared, present: bytes.len() - start });
        };
        if let Some(at) = padding.iter().position(|&byte| byte != 0) {
            return Err(MsdError::NonZeroPadding { offset: start + declared + at });
        }

        let mut reader = Reader::new(body);
        let extended = reader.flag("presence bits")?;
        let has_additional_data = reader.flag("presence bits")?;
        let mut msd = structure(&mut reader, version)?;
        if has_additional_data {
            msd.additional_data = Some(AdditionalData::read(&mut reader)?);
        }
        if extended {
            reader.skip_additions("message extension")?;
        }

        if reader.used() < declared {
            return Err(MsdError::UnusedBytes { declared, used: reader.used() });
        }
        if !reader.is_padded() {
            return Err(MsdError::NonZeroPadding { offset: start + declared - 1 });
        }
        Ok(msd)
    }
}

/// Whether the bytes are hexadecimal digits in a common notation: `0324…`, `0x0324…`, `03 24 …` or `03:24:…`.
fn is_hex_text(bytes: &[u8]) -> bool {
    let words = bytes.split(|byte| byte.is_ascii_whitespace() || b":,-".contains(byte));
    let mut digits = words.flat_map(|word| word.strip_prefix(b"0x").or(word.strip_prefix(b"0X")).unwrap_or(word));
    digits.clone().count() >= 4 && digits.all(u8::is_ascii_hexdigit)
}

/// A first byte of 2 or 3 makes base64 start with `A`, and go on with one of the alphabet's last 32 characters.
fn is_base64_text(bytes: &[u8]) -> bool {
    matches!(bytes.trim_ascii(), [b'A', b'g'..=b'z' | b'0'..=b'9' | b'+' | b'/', _, _, ..])
        && bytes.iter().all(|byte| byte.is_ascii_alphanumeric() || byte.is_ascii_whitespace() || b"+/=".contains(byte))
}

fn structure(reader: &mut Reader<'_>, version: Version) -> Result<Msd, MsdError> {
    let extended = reader.flag("presence bits")?;
    let has_recent = match version {
        Version::V2 => [reader.flag("presence bits")?, reader.flag("presence bits")?],
        Version::V3 => [true; 2],
    };
    let has_occupants = reader.flag("presence bits")?;
    // Fields are evaluated in the order written, which is their order on the wire.
    let msd = Msd {
        version,
        message_id: reader.byte("message identifier")?,
        automatic: reader.flag("control flags")?,
        test_call: reader.flag("control flags")?,
        position_trusted: reader.flag("control flags")?,
        vehicle_type: vehicle_type(reader, version)?,
        vin: Vin::unpack(reader.bits(9 * 6, "VIN")?, reader.bits(8 * 6, "VIN")?)?,
        propulsion: propulsion(reader)?,
        timestamp: Timestamp::from_unix(reader.bits(32, "timestamp")? as u32),
        position: position(reader)?,
        direction: direction(reader)?,
        recent_locations: [
            if has_recent[0] { Some(delta(reader, "first recent location")?) } else { None },
            if has_recent[1] { Some(delta(reader, "second recent location")?) } else { None },
        ],
        occupants: if has_occupants {
            Some(reader.byte("occupants")?).filter(|&n| n != UNKNOWN_OCCUPANTS)
        } else {
            None
        },
        additional_data: None,
    };
    if extended {
        reader.skip_additions("structure extension")?;
    }
    Ok(msd)
}

fn vehicle_type(reader: &mut Reader<'_>, version: Version) -> Result<VehicleType, MsdError> {
    let field = "vehicle type";
    if reader.flag(field)? {
        return reader.small_number(field).map(VehicleType::Extension);
    }
    let (width, listed) = version.vehicle_types();
    let index = reader.bits(width, field)?;
    listed.get(index as usize).copied().ok_or_else(|| {
        let allowed = match version {
            Version::V2 => "an index from 0 to 12 in version 2",
            Version::V3 => "an index from 0 to 22",
        };
        MsdError::OutOfRange { field, value: index as i64, allowed }
    })
}

fn propulsion(reader: &mut Reader<'_>) -> Result<Propulsion, MsdError> {
    let extended = reader.flag("propulsion")?;
    let mut present = reader.bits(7, "propulsion")? as u8;
    let mut stores = 0;
    while present != 0 {
        let store = 1 << present.ilog2();
        stores |= store * u8::from(reader.flag("propulsion")?);
        present ^= store;
    }
    if extended {
        reader.skip_additions("propulsion extension")?;
    }
    Ok(Propulsion(stores))
}

fn position(reader: &mut Reader<'_>) -> Result<Option<Position>, MsdError> {
    let known = |sent: u64| Some(sent as i32 ^ i32::MIN).filter(|&mas| mas != Position::UNKNOWN);
    let latitude = known(reader.bits(32, "latitude")?);
    let longitude = known(reader.bits(32, "longitude")?);
    // One coordinate alone is no position, but it must still be in range.
    let position = Position::from_mas(latitude.unwrap_or(0), longitude.unwrap_or(0))?;
    Ok(latitude.and(longitude).and(Some(position)))
}

fn direction(reader: &mut Reader<'_>) -> Result<Option<Direction>, MsdError> {
    match reader.byte("direction")? {
        steps @ ..180 => Direction::from_degrees(u16::from(steps) * 2).map(Some),
        Direction::UNKNOWN => Ok(None),
        steps => {
            let allowed = "0 to 179 steps of two degrees, or 255 for unknown";
            Err(MsdError::OutOfRange { field: "direction", value: steps.into(), allowed })
        }
    }
}

fn delta(reader: &mut Reader<'_>, field: &'static str) -> Result<Delta, MsdError> {
    let both = reader.bits(20, field)?;
    Ok(Delta { latitude: (both >> 10) as i16 - 512, longitude: (both & 0x3FF) as i16 - 512 })
}
