//! Where the vehicle is, where it was, and which way it was going.

use core::fmt;

use super::MsdError;

const MAS_PER_DEGREE: i32 = 3_600_000;

/// A point on the earth, exact to the milliarcsecond (mas). North and east are positive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Position {
    latitude_mas: i32,
    longitude_mas: i32,
}

impl Position {
    /// What a coordinate is sent as when it is unknown.
    pub(super) const UNKNOWN: i32 = i32::MAX;

    /// Refuses a latitude beyond ±90° and a longitude beyond ±180°.
    pub const fn from_mas(latitude: i32, longitude: i32) -> Result<Self, MsdError> {
        if latitude.unsigned_abs() > 90 * MAS_PER_DEGREE as u32 {
            let allowed = "at most 324000000 milliarcseconds (90°) either way";
            return Err(MsdError::OutOfRange { field: "latitude", value: latitude as i64, allowed });
        }
        if longitude.unsigned_abs() > 180 * MAS_PER_DEGREE as u32 {
            let allowed = "at most 648000000 milliarcseconds (180°) either way";
            return Err(MsdError::OutOfRange { field: "longitude", value: longitude as i64, allowed });
        }
        Ok(Self { latitude_mas: latitude, longitude_mas: longitude })
    }

    /// Rounds to the nearest milliarcsecond, about 3 cm. Refuses NaN, and what [`from_mas`](Self::from_mas) does.
    pub const fn from_degrees(latitude: f64, longitude: f64) -> Result<Self, MsdError> {
        // `f64::round` needs std.
        const fn mas(degrees: f64) -> i32 {
            (degrees * MAS_PER_DEGREE as f64 + 0.5f64.copysign(degrees)) as i32
        }
        if latitude.is_nan() || latitude.abs() > 90.0 {
            return Err(MsdError::Malformed { field: "latitude", reason: "is not between -90° and 90°" });
        }
        if longitude.is_nan() || longitude.abs() > 180.0 {
            return Err(MsdError::Malformed { field: "longitude", reason: "is not between -180° and 180°" });
        }
        Self::from_mas(mas(latitude), mas(longitude))
    }

    /// Degrees north.
    pub const fn latitude(self) -> f64 {
        self.latitude_mas as f64 / MAS_PER_DEGREE as f64
    }

    /// Degrees east.
    pub const fn longitude(self) -> f64 {
        self.longitude_mas as f64 / MAS_PER_DEGREE as f64
    }

    /// Milliarcseconds north, as sent.
    pub const fn latitude_mas(self) -> i32 {
        self.latitude_mas
    }

    /// Milliarcseconds east, as sent.
    pub const fn longitude_mas(self) -> i32 {
        self.longitude_mas
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let north = if self.latitude_mas < 0 { 'S' } else { 'N' };
        let east = if self.longitude_mas < 0 { 'W' } else { 'E' };
        write!(f, "{:.6}{north} {:.6}{east}", self.latitude().abs(), self.longitude().abs())
    }
}

/// A recent location, as its distance from the next later one in steps of 100 milliarcseconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Delta {
    /// Steps north, from -512 to 511.
    pub latitude: i16,
    /// Steps east, from -512 to 511.
    pub longitude: i16,
}

impl fmt::Display for Delta {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({:+}, {:+})", self.latitude, self.longitude)
    }
}

/// A direction of travel, clockwise from north.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Direction {
    degrees: u16,
}

impl Direction {
    /// What the direction is sent as when it is unknown.
    pub(super) const UNKNOWN: u8 = 255;

    /// Refuses all but the even numbers from 0 to 358, because an MSD counts in steps of two degrees.
    pub const fn from_degrees(degrees: u16) -> Result<Self, MsdError> {
        if degrees >= 360 || degrees % 2 == 1 {
            let allowed = "an even number of degrees from 0 to 358";
            return Err(MsdError::OutOfRange { field: "direction", value: degrees as i64, allowed });
        }
        Ok(Self { degrees })
    }

    /// An even number from 0 to 358.
    pub const fn degrees(self) -> u16 {
        self.degrees
    }
}

impl fmt::Display for Direction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}°", self.degrees)
    }
}
