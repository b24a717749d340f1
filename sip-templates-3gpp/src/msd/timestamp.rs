//! The time of the incident.

use core::fmt;
use core::num::NonZeroU32;

/// A second between 1970 and 2106, shown as a UTC date such as `2023-11-14T22:13:20Z`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Timestamp(NonZeroU32);

impl Timestamp {
    /// Takes Unix seconds, and gives `None` for 0, which in an MSD means unknown.
    pub fn from_unix(seconds: u32) -> Option<Self> {
        NonZeroU32::new(seconds).map(Self)
    }

    /// Unix seconds.
    pub const fn unix(self) -> u32 {
        self.0.get()
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut day, second) = (self.unix() / 86_400, self.unix() % 86_400);
        // 2100 is the only year in range that breaks the four-year rule.
        let leap_day = |year: u32| u32::from(year.is_multiple_of(4) && year != 2100);
        let mut year = 1970;
        while day >= 365 + leap_day(year) {
            day -= 365 + leap_day(year);
            year += 1;
        }
        let mut month = 1;
        for len in [31, 28 + leap_day(year), 31, 30, 31, 30, 31, 31, 30, 31, 30] {
            if day < len {
                break;
            }
            day -= len;
            month += 1;
        }
        write!(f, "{year}-{month:02}-{:02}T{:02}:{:02}:{:02}Z", day + 1, second / 3600, second / 60 % 60, second % 60)
    }
}

impl fmt::Debug for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Timestamp({self})")
    }
}
