//! What an MSD says about the vehicle itself.

use core::fmt;
use core::ops::{BitOr, BitOrAssign};
use core::str::FromStr;

use super::MsdError;

/// A vehicle's type-approval category. Version 2 has those up to `L7e`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum VehicleType {
    /// A passenger car.
    M1,
    /// A light bus or coach.
    M2,
    /// A heavy bus or coach.
    M3,
    /// A light goods vehicle.
    N1,
    /// A medium goods vehicle.
    N2,
    /// A heavy goods vehicle.
    N3,
    /// A moped with two wheels.
    L1e,
    /// A moped with three wheels.
    L2e,
    /// A motorcycle.
    L3e,
    /// A motorcycle with a sidecar.
    L4e,
    /// A powered tricycle.
    L5e,
    /// A light quadricycle.
    L6e,
    /// A heavy quadricycle.
    L7e,
    /// A trailer.
    O,
    /// An agricultural trailer.
    R,
    /// Towed agricultural equipment.
    S,
    /// A wheeled tractor.
    T,
    /// An off-road vehicle.
    G,
    /// A motor caravan.
    Sa,
    /// An armoured vehicle.
    Sb,
    /// An ambulance.
    Sc,
    /// A hearse.
    Sd,
    /// None of the listed categories.
    Other,
    /// A category added after the version was published, by its index among the additions, from 0.
    Extension(u32),
}

impl VehicleType {
    /// The listed types stand in the order of their indices on the wire.
    pub(super) const LISTED: [Self; 23] = {
        use VehicleType::*;
        [M1, M2, M3, N1, N2, N3, L1e, L2e, L3e, L4e, L5e, L6e, L7e, O, R, S, T, G, Sa, Sb, Sc, Sd, Other]
    };
}

impl fmt::Display for VehicleType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Sa => f.write_str("SA"),
            Self::Sb => f.write_str("SB"),
            Self::Sc => f.write_str("SC"),
            Self::Sd => f.write_str("SD"),
            Self::Other => f.write_str("other"),
            Self::Extension(index) => write!(f, "extension {index}"),
            _ => write!(f, "{self:?}"),
        }
    }
}

/// A vehicle identification number: 17 digits and capitals, without I, O and Q.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Vin([u8; 17]);

const ALPHABET: &[u8; 33] = b"0123456789ABCDEFGHJKLMNPRSTUVWXYZ";
const NOT_IN_ALPHABET: u8 = 0xFF;

/// Each byte's place in the alphabet.
static INDEX: [u8; 256] = {
    let mut table = [NOT_IN_ALPHABET; 256];
    let mut index = 0;
    while index < ALPHABET.len() {
        table[ALPHABET[index] as usize] = index as u8;
        index += 1;
    }
    table
};

impl Vin {
    const BAD_CHARACTER: MsdError =
        MsdError::Malformed { field: "VIN", reason: "may hold only digits and capitals other than I, O and Q" };

    /// Checks the length and the characters. Check digits are a regional rule and are not checked.
    pub const fn new(text: &str) -> Result<Self, MsdError> {
        let (Some(bytes), 17) = (text.as_bytes().first_chunk::<17>(), text.len()) else {
            return Err(MsdError::OutOfRange { field: "VIN length", value: text.len() as i64, allowed: "17" });
        };
        let mut at = 0;
        while at < bytes.len() {
            if INDEX[bytes[at] as usize] == NOT_IN_ALPHABET {
                return Err(Self::BAD_CHARACTER);
            }
            at += 1;
        }
        Ok(Self(*bytes))
    }

    /// The 17 characters.
    pub fn as_str(&self) -> &str {
        // Both constructors admit only ASCII.
        str::from_utf8(&self.0).unwrap_or_default()
    }

    /// Makes a VIN from its first nine and its last eight characters, which have six bits each.
    pub(super) fn unpack(first: u64, last: u64) -> Result<Self, MsdError> {
        let mut text = [0; 17];
        for (at, character) in text.iter_mut().enumerate() {
            let index = if at < 9 { first >> (6 * (8 - at)) } else { last >> (6 * (16 - at)) } & 0x3F;
            *character = *ALPHABET.get(index as usize).ok_or(Self::BAD_CHARACTER)?;
        }
        Ok(Self(text))
    }

    pub(super) fn pack(&self) -> (u64, u64) {
        let pack = |text: &[u8]| text.iter().fold(0, |bits, &byte| bits << 6 | u64::from(INDEX[usize::from(byte)]));
        (pack(&self.0[..9]), pack(&self.0[9..]))
    }
}

impl FromStr for Vin {
    type Err = MsdError;

    fn from_str(text: &str) -> Result<Self, MsdError> {
        Self::new(text)
    }
}

impl fmt::Display for Vin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for Vin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Vin({self})")
    }
}

/// The set of energy stores on board. Join them with `|`.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Propulsion(pub(super) u8);

impl Propulsion {
    /// No store is reported.
    pub const NONE: Self = Self(0);
    /// A gasoline tank.
    pub const GASOLINE: Self = Self(0x40);
    /// A diesel tank.
    pub const DIESEL: Self = Self(0x20);
    /// Compressed natural gas.
    pub const NATURAL_GAS: Self = Self(0x10);
    /// Liquid propane.
    pub const PROPANE: Self = Self(0x08);
    /// A traction battery.
    pub const ELECTRIC: Self = Self(0x04);
    /// Hydrogen.
    pub const HYDROGEN: Self = Self(0x02);
    /// A store of another kind.
    pub const OTHER: Self = Self(0x01);

    /// Whether every store in `other` is in this set.
    pub const fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }
}

impl BitOr for Propulsion {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Propulsion {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl fmt::Display for Propulsion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const NAMES: [&str; 7] = ["gasoline", "diesel", "natural gas", "propane", "electric", "hydrogen", "other"];
        let mut names = (0..).zip(NAMES).filter(|(at, _)| self.0 & (0x40 >> at) != 0).map(|(_, name)| name);
        f.write_str(names.next().unwrap_or("none"))?;
        names.try_for_each(|name| write!(f, "+{name}"))
    }
}

impl fmt::Debug for Propulsion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Propulsion({self})")
    }
}
