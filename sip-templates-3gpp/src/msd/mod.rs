//! The minimum set of data (MSD) that a vehicle sends with an eCall: EN 15722, versions 2 and 3.
//!
//! ```
//! use sip_templates_3gpp::msd::{Direction, Msd, Position, Propulsion, Timestamp};
//!
//! let mut msd = Msd::new("WVWZZZ1KZ6W000042".parse()?, Position::from_degrees(48.1372, 11.5756)?);
//! msd.automatic = true;
//! msd.propulsion = Propulsion::GASOLINE | Propulsion::ELECTRIC;
//! msd.timestamp = Timestamp::from_unix(1_700_000_000);
//! msd.direction = Some(Direction::from_degrees(270)?);
//! msd.occupants = Some(2);
//! assert_eq!(
//!     msd.to_string(),
//!     "MSD v3 #1: automatic, type M1, VIN WVWZZZ1KZ6W000042, gasoline+electric, 2023-11-14T22:13:20Z, \
//!      48.137200N 11.575600E, heading 270°, recent (+0, +0) (+0, +0), occupants 2",
//! );
//!
//! let encoded = msd.encode()?;
//! assert_eq!(Msd::decode(encoded.as_bytes())?, msd);
//!
//! let error = Msd::decode(&encoded.as_bytes()[..16]).unwrap_err();
//! assert_eq!(error.to_string(), "MSD declares 36 bytes and only 14 follow");
//! # Ok::<(), sip_templates_3gpp::msd::MsdError>(())
//! ```

mod additional;
mod decode;
mod encode;
mod error;
mod location;
mod per;
mod timestamp;
mod vehicle;

use core::fmt;

pub use additional::AdditionalData;
pub use encode::EncodedMsd;
pub use error::{MsdError, MsdErrorKind};
pub use location::{Delta, Direction, Position};
pub use timestamp::Timestamp;
pub use vehicle::{Propulsion, VehicleType, Vin};

/// The size limit of a whole message, with its version, length and padding.
pub(crate) const MAX_LEN: usize = 140;
const UNKNOWN_OCCUPANTS: u8 = 255;

/// What a vehicle tells the emergency centre about itself. See the [module](self) for an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Msd {
    /// The layout on the wire.
    pub version: Version,
    /// 1 for the first MSD of a call, one more for each update.
    pub message_id: u8,
    /// The vehicle started the call, not a person.
    pub automatic: bool,
    /// The call is a test, not an emergency.
    pub test_call: bool,
    /// The vehicle is confident of its position.
    pub position_trusted: bool,
    /// The vehicle's category.
    pub vehicle_type: VehicleType,
    /// The vehicle identification number.
    pub vin: Vin,
    /// The kinds of energy stored on board.
    pub propulsion: Propulsion,
    /// When the incident happened, if known.
    pub timestamp: Option<Timestamp>,
    /// Where the vehicle is. `None` if either coordinate is unknown.
    pub position: Option<Position>,
    /// Which way the vehicle was travelling, if known.
    pub direction: Option<Direction>,
    /// Where the vehicle was before, latest first. Version 3 requires both.
    pub recent_locations: [Option<Delta>; 2],
    /// How many people are on board, up to 254. `None` if left out or sent as unknown.
    pub occupants: Option<u8>,
    /// Data in a format that EN 15722 leaves to others.
    pub additional_data: Option<AdditionalData>,
}

impl Msd {
    /// The first version 3 MSD of a manual emergency call from a passenger car that has not moved.
    ///
    /// The position is trusted if there is one. Everything else is unknown or absent.
    pub fn new(vin: Vin, position: impl Into<Option<Position>>) -> Self {
        let position = position.into();
        Self {
            version: Version::V3,
            message_id: 1,
            automatic: false,
            test_call: false,
            position_trusted: position.is_some(),
            vehicle_type: VehicleType::M1,
            vin,
            propulsion: Propulsion::NONE,
            timestamp: None,
            position,
            direction: None,
            recent_locations: [Some(Delta::default()); 2],
            occupants: None,
            additional_data: None,
        }
    }
}

/// One line, which leaves out what is unknown, except for the position.
impl fmt::Display for Msd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let trigger = if self.automatic { "automatic" } else { "manual" };
        let test = if self.test_call { " test" } else { "" };
        write!(f, "MSD v{} #{}: {trigger}{test}", self.version as u8, self.message_id)?;
        write!(f, ", type {}, VIN {}", self.vehicle_type, self.vin)?;
        if self.propulsion != Propulsion::NONE {
            write!(f, ", {}", self.propulsion)?;
        }
        if let Some(timestamp) = self.timestamp {
            write!(f, ", {timestamp}")?;
        }
        match self.position {
            Some(position) if self.position_trusted => write!(f, ", {position}")?,
            Some(position) => write!(f, ", {position} (untrusted)")?,
            None => f.write_str(", position unknown")?,
        }
        if let Some(direction) = self.direction {
            write!(f, ", heading {direction}")?;
        }
        match self.recent_locations {
            [Some(first), Some(second)] => write!(f, ", recent {first} {second}")?,
            [Some(first), None] => write!(f, ", recent {first}")?,
            [None, Some(second)] => write!(f, ", recent - {second}")?,
            [None, None] => {}
        }
        if let Some(occupants) = self.occupants {
            write!(f, ", occupants {occupants}")?;
        }
        if let Some(data) = &self.additional_data {
            write!(f, ", additional data {data}")?;
        }
        Ok(())
    }
}

/// The layout of an MSD, which its first byte names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Version {
    /// The older layout: recent locations are optional, and vehicle types end at L7e.
    V2 = 2,
    /// The current layout.
    V3 = 3,
}

impl Version {
    /// The width of a vehicle type's index, and the types that it may name.
    fn vehicle_types(self) -> (u32, &'static [VehicleType]) {
        match self {
            Self::V2 => (4, &VehicleType::LISTED[..13]),
            Self::V3 => (5, &VehicleType::LISTED),
        }
    }
}
